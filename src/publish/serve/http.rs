//! As much of HTTP as a browser on the same machine needs: one request and one response on each connection.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::time::Duration;

/// The longest head and the longest body of a request, in bytes.
const LONGEST_HEAD: u64 = 64 << 10;
const LONGEST_BODY: u64 = 4 << 20;
/// How long a connection may stay silent.
const SILENCE: Duration = Duration::from_secs(30);

pub struct Request {
    pub method: String,
    pub url: String,
    headers: Vec<(String, String)>,
    pub body: Vec<u8>,
}

impl Request {
    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.iter().find(|(field, _)| field.eq_ignore_ascii_case(name)).map(|(_, value)| value.as_str())
    }
}

pub struct Response {
    pub status: u16,
    pub headers: Vec<(&'static str, String)>,
    pub body: Vec<u8>,
}

impl Response {
    pub fn new(status: u16, media_type: &str, body: Vec<u8>) -> Self {
        Response { status, headers: vec![("Content-Type", media_type.to_owned())], body }
    }

    pub fn refusal(status: u16, reason: &str) -> Self {
        Response::new(status, "text/plain; charset=utf-8", reason.into())
    }

    pub fn with(mut self, header: &'static str, value: &str) -> Self {
        self.headers.push((header, value.to_owned()));
        self
    }
}

/// A request that breaks off is malformed. If its sender has gone, writing the refusal will tell.
impl From<io::Error> for Response {
    fn from(_: io::Error) -> Self {
        malformed()
    }
}

fn malformed() -> Response {
    Response::refusal(400, "the request is malformed")
}

/// Reads the connection's request, and writes what `respond` makes of it.
pub fn exchange(mut stream: &TcpStream, respond: impl FnOnce(Request) -> Response) -> io::Result<()> {
    stream.set_read_timeout(Some(SILENCE))?;
    stream.set_write_timeout(Some(SILENCE))?;
    stream.set_nodelay(true)?;
    let mut reader = BufReader::new(stream);
    // A browser opens connections ahead of need, and may never use one.
    reader.fill_buf()?;
    let request = read_head(&mut reader).and_then(|request| {
        if request.header("Expect").is_some_and(|wish| wish.eq_ignore_ascii_case("100-continue")) {
            stream.write_all(b"HTTP/1.1 100 \r\n\r\n")?;
        }
        Ok(Request { body: read_body(&mut reader, &request)?, ..request })
    });
    let wants_body = !request.as_ref().is_ok_and(|request| request.method == "HEAD");
    let Response { status, headers, body } = request.map_or_else(|refusal| refusal, respond);
    let headers: String = headers.iter().flat_map(|(name, value)| [name, ": ", value, "\r\n"]).collect();
    let head = format!(
        "HTTP/1.1 {status} \r\n{headers}Content-Length: {}\r\nConnection: close\r\n\
         Cache-Control: no-store\r\nX-Content-Type-Options: nosniff\r\n\r\n",
        body.len(),
    );
    stream.write_all(head.as_bytes())?;
    stream.write_all(if wants_body { &body } else { &[] })?;
    // Closing with a refused body unread would reset the connection, and the refusal would be lost.
    stream.shutdown(Shutdown::Write)?;
    io::copy(&mut reader.take(16 * LONGEST_BODY), &mut io::sink()).map(drop)
}

/// The lines up to an empty one.
fn read_fields(reader: &mut impl BufRead) -> io::Result<Vec<u8>> {
    let (mut fields, mut limited) = (Vec::new(), reader.take(LONGEST_HEAD));
    while limited.read_until(b'\n', &mut fields)? > "\r\n".len() {}
    Ok(fields)
}

fn read_head(reader: &mut impl BufRead) -> Result<Request, Response> {
    let head = read_fields(reader)?;
    let mut fields = [httparse::EMPTY_HEADER; 64];
    let mut parsed = httparse::Request::new(&mut fields);
    let (Ok(httparse::Status::Complete(_)), Some(method), Some(url)) =
        (parsed.parse(&head), parsed.method, parsed.path)
    else {
        return Err(malformed());
    };
    let headers = parsed.headers.iter().map(|it| (it.name.to_owned(), String::from_utf8_lossy(it.value).into_owned()));
    Ok(Request { method: method.into(), url: url.into(), headers: headers.collect(), body: Vec::new() })
}

fn read_body(reader: &mut impl BufRead, request: &Request) -> Result<Vec<u8>, Response> {
    let mut body = Vec::new();
    match request.header("Transfer-Encoding") {
        None => {
            let length = request.header("Content-Length").map_or(Ok(0), str::parse).map_err(|_| malformed())?;
            read_more(reader, length, &mut body)?;
        }
        Some(coding) if coding.eq_ignore_ascii_case("chunked") => loop {
            let mut line = Vec::new();
            reader.take(LONGEST_HEAD).read_until(b'\n', &mut line)?;
            let Ok(httparse::Status::Complete((_, length))) = httparse::parse_chunk_size(&line) else {
                return Err(malformed());
            };
            read_more(reader, length, &mut body)?;
            // An empty line ends a chunk, and after the last chunk it ends any further headers.
            let end = read_fields(reader)?;
            if length == 0 {
                break;
            } else if end != b"\r\n" {
                return Err(malformed());
            }
        },
        Some(_) => return Err(Response::refusal(501, "a body is plain or chunked")),
    }
    Ok(body)
}

/// Adds `length` bytes to `body`.
fn read_more(reader: &mut impl BufRead, length: u64, body: &mut Vec<u8>) -> Result<(), Response> {
    if length > LONGEST_BODY - body.len() as u64 {
        let reason = format!("the server takes at most {LONGEST_BODY} bytes; use the command line");
        return Err(Response::refusal(413, &reason));
    }
    if reader.take(length).read_to_end(body)? as u64 == length { Ok(()) } else { Err(malformed()) }
}
