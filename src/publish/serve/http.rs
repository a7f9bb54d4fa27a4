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
    pub media_type: &'static str,
    pub body: Vec<u8>,
}

impl Response {
    pub fn refusal(status: u16, reason: &str) -> Self {
        Response { status, media_type: "text/plain; charset=utf-8", body: reason.into() }
    }
}

/// Reads the connection's request, and writes what `respond` makes of it.
pub fn exchange(mut stream: &TcpStream, respond: impl FnOnce(Request) -> Response) -> io::Result<()> {
    stream.set_read_timeout(Some(SILENCE))?;
    stream.set_write_timeout(Some(SILENCE))?;
    stream.set_nodelay(true)?;
    let mut reader = BufReader::new(stream);
    let request = read(&mut reader)?;
    let wants_body = !request.as_ref().is_ok_and(|request| request.method == "HEAD");
    let Response { status, media_type, body } = request.map_or_else(|refusal| refusal, respond);
    let head = format!(
        "HTTP/1.1 {status} \r\nContent-Type: {media_type}\r\nContent-Length: {}\r\nConnection: close\r\n\
         Cache-Control: no-store\r\nX-Content-Type-Options: nosniff\r\n\r\n",
        body.len(),
    );
    stream.write_all(head.as_bytes())?;
    stream.write_all(if wants_body { &body } else { &[] })?;
    // Closing with a refused body unread would reset the connection, and the refusal would be lost.
    stream.shutdown(Shutdown::Write)?;
    io::copy(&mut reader.take(16 * LONGEST_BODY), &mut io::sink()).map(drop)
}

/// The request, or the refusal of one that is malformed or too long.
fn read(reader: &mut impl BufRead) -> io::Result<Result<Request, Response>> {
    let mut head = Vec::new();
    let mut limited = reader.take(LONGEST_HEAD);
    while limited.read_until(b'\n', &mut head)? > "\r\n".len() {}
    let mut fields = [httparse::EMPTY_HEADER; 64];
    let mut parsed = httparse::Request::new(&mut fields);
    let (Ok(httparse::Status::Complete(_)), Some(method), Some(url)) =
        (parsed.parse(&head), parsed.method, parsed.path)
    else {
        return Ok(Err(Response::refusal(400, "the request is malformed")));
    };
    let headers = parsed.headers.iter().map(|it| (it.name.to_owned(), String::from_utf8_lossy(it.value).into_owned()));
    let mut request = Request { method: method.into(), url: url.into(), headers: headers.collect(), body: Vec::new() };
    let Ok(length @ ..=LONGEST_BODY) = request.header("Content-Length").map_or(Ok(0), str::parse) else {
        let reason = format!("the server takes at most {LONGEST_BODY} bytes; use the command line");
        return Ok(Err(Response::refusal(413, &reason)));
    };
    reader.take(length).read_to_end(&mut request.body)?;
    Ok(Ok(request))
}
