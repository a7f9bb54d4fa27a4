//! `rulebook serve`, asked over HTTP.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, ChildStdout, Command, Stdio};

use serde_json::{Value, json};

use crate::publishing::book;
use crate::support::Scratch;

pub const JSON: &str = "Content-Type: application/json\r\n";

pub struct Server {
    scratch: Scratch,
    child: Child,
    news: BufReader<ChildStdout>,
    host: String,
}

impl Server {
    fn start(text: &str) -> Self {
        let scratch = book(text);
        Server::of(scratch.command(&["serve", "course", "--port", "0"]), scratch)
    }

    /// Starts `command`, which serves a book in `scratch`.
    pub fn of(mut command: Command, scratch: Scratch) -> Self {
        let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
        let news = BufReader::new(child.stdout.take().unwrap());
        let mut server = Server { scratch, child, news, host: String::new() };
        server.host = server.wait_for("http://127.0.0.1:").split('/').nth(2).unwrap().to_owned();
        server
    }

    fn wait_for(&mut self, text: &str) -> String {
        self.news.by_ref().lines().map(Result::unwrap).find(|line| line.contains(text)).expect("the server goes on")
    }

    /// The status and the body. The host is the server's own unless `headers` name another.
    pub fn send(&self, line: &str, headers: &str, body: &str) -> (u16, String) {
        let host = if headers.contains("Host:") { String::new() } else { format!("Host: {}\r\n", self.host) };
        let length = body.len();
        let response =
            self.exchange(&format!("{line} HTTP/1.0\r\n{host}{headers}Content-Length: {length}\r\n\r\n{body}"));
        (response[9..12].parse().unwrap(), response.split_once("\r\n\r\n").unwrap().1.to_owned())
    }

    /// The whole response to a whole request.
    fn exchange(&self, request: &str) -> String {
        let mut stream = TcpStream::connect(&self.host).unwrap();
        stream.write_all(request.as_bytes()).unwrap();
        let mut response = String::new();
        stream.read_to_string(&mut response).unwrap();
        response
    }

    /// Writes a file of the book, and waits until `page` shows what was written.
    fn change(&mut self, file: &str, text: &str, page: &str) {
        self.scratch.write(&format!("course/{file}"), text);
        while !self.send(&format!("GET /{page}"), "", "").1.contains(text) {
            self.wait_for("rebuilt");
        }
    }

    pub fn ask(&self, message: &Value) -> Value {
        serde_json::from_str(&self.send("POST /site/answer", JSON, &message.to_string()).1).unwrap()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.child.kill().and_then(|()| self.child.wait()).expect("the server ends");
    }
}

#[test]
fn a_change_rebuilds_the_book_and_a_fault_keeps_the_last_build() {
    let mut server = Server::start("before");
    assert!(server.send("GET /", "", "").1.contains("before"));
    server.scratch.write("course/src/part/one.md", "after");
    server.wait_for("rebuilt");
    server.scratch.write("course/src/part/one.md", "```l1\n1\n--- run\n2\n```\n");
    server.wait_for("it was not built");
    assert!(server.send("GET /part/one.html", "", "").1.contains("after"));
    assert!(server.send("GET /site/build", "", "").1.contains("one.md:3"));
}

#[test]
fn every_file_that_the_book_is_made_of_is_watched() {
    let scratch = book("{{#include ../../notes/far.txt}}");
    scratch.write("course/notes/far.txt", "");
    scratch.write("course/looks/own.css", "");
    scratch.write("course/book.toml", "[output.html]\nadditional-css = [\"looks/own.css\"]\nhash-files = false\n");
    let mut server = Server::of(scratch.command(&["serve", "course", "--port", "0"]), scratch);
    server.change("notes/far.txt", "an included word", "part/one.html");
    server.change("looks/own.css", "p { color: teal }", "looks/own.css");
    server.change("theme/head.hbs", "<meta name=\"later\">", "two.html");

    let course = server.scratch.path().join("course");
    server.scratch.write("course/fresh/SUMMARY.md", "- [Two](two.md)\n");
    server.scratch.write("course/fresh/two.md", "");
    std::fs::rename(course.join("src"), course.join("old")).unwrap();
    std::fs::rename(course.join("fresh"), course.join("src")).unwrap();
    server.change("src/two.md", "a first edit", "two.html");
    server.change("src/two.md", "and a second one", "two.html");
}

#[test]
fn the_server_speaks_http_as_other_clients_do() {
    let scratch = book("");
    for name in ["UPPER.SVG", "film.mp4", "folder/index.html"] {
        scratch.write(&format!("course/src/{name}"), "0123456789");
    }
    let server = Server::of(scratch.command(&["serve", "course", "--port", "0"]), scratch);
    let (start, end) = (r#"{"request": {"command": "run", "#, r#""language": "l1", "programs": ["6 * 7"]}}"#);
    let chunks = format!("{:x}\r\n{start}\r\n{:X};note\r\n{end}\r\n0\r\n\r\n", start.len(), end.len());
    let chunked = format!("{JSON}Transfer-Encoding: chunked\r\n");
    for (line, headers, body, status, part) in [
        ("POST /site/answer", &*chunked, &*chunks, 200, "42"),
        ("POST /site/answer", &chunked, "zz\r\n", 400, "malformed"),
        ("GET /UPPER.SVG", "", "", 200, "Content-Type: image/svg+xml"),
        ("GET /film.mp4", "", "", 200, "Content-Type: video/mp4"),
        ("GET /film.mp4", "Range: bytes=2-4\r\n", "", 206, "\r\n\r\n234"),
        ("GET /film.mp4", "Range: bytes=10-\r\n", "", 416, "bytes */10"),
        ("GET /folder?a=1", "", "", 301, "Location: /folder/?a=1\r\n"),
        ("PUT /two.html", "", "", 405, "Allow: GET, HEAD\r\n"),
        ("GET /site/answer", "", "", 405, "Allow: POST\r\n"),
    ] {
        let response = server.exchange(&format!("{line} HTTP/1.1\r\nHost: LocalHost\r\n{headers}\r\n{body}"));
        assert!(response.starts_with(&format!("HTTP/1.1 {status} ")) && response.contains(part), "{line}: {response}");
    }
}

#[test]
fn only_the_book_s_own_pages_are_answered() {
    let server = Server::start("");
    let message = json!({"request": {"command": "run", "language": "l1", "programs": ["1"]}}).to_string();
    let status = |headers: &str| server.send("POST /site/answer", headers, &message).0;
    assert_eq!(status(&format!("{JSON}Origin: http://{}\r\n", server.host)), 200);
    assert_eq!(status(&format!("{JSON}Origin: http://elsewhere.example\r\n")), 403);
    assert_eq!(status(&format!("{JSON}Origin: http://elsewhere.example\r\nHost: elsewhere.example\r\n")), 403);
    assert_eq!(status("Content-Type: text/plain\r\n"), 415);
    assert_eq!(server.send("POST /site/answer", JSON, &" ".repeat(5 << 20)).0, 413);
    assert_eq!(server.send("NO SUCH LINE", "", "").0, 400);
    assert_eq!(server.send("GET /../book.toml", "", "").0, 404);
    let port = server.host.rsplit(':').next().unwrap();
    assert!(
        server.scratch.rulebook(&["serve", "course", "--port", port]).stderr.contains("choose another with --port")
    );
}

#[test]
fn a_message_gets_its_answer_within_the_server_s_limits() {
    let server = Server::start("");
    let run = |program: &str| json!({"command": "run", "language": "imp", "programs": [program]});
    assert!(server.ask(&json!({"request": run("x := 6 * 7")}))["content"].as_str().unwrap().contains("x ↦ 42"));
    assert_eq!(server.ask(&json!({"request": run("x := )")}))["place"]["column"], 6);
    assert_eq!(server.ask(&json!({"request": 7}))["status"], "syntax-error");

    let mut greedy = run("x := 2; while true do x := x * x");
    greedy["limits"] = json!({"fuel": "none", "integer": 1_u64 << 40});
    let reply = server.ask(&json!({"request": greedy}));
    assert!(reply["content"].as_str().unwrap().contains("integer size limit of 1048576 bits"), "{reply}");
}
