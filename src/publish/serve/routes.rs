//! Answers one HTTP request: a file of the site, the state of the build, or a message for the engine.

use std::io::{Cursor, Read};
use std::sync::{Arc, Mutex};

use serde_json::json;
use tiny_http::{Header, Method, Request, Response};

use super::engine::Engine;
use super::{Shelf, lock};
use crate::publish::links::decoded;

/// The longest message, in bytes.
const LONGEST: usize = 4 << 20;
const JSON: &str = "application/json";

type Answer = Response<Cursor<Vec<u8>>>;

pub struct Routes {
    shelf: Arc<Mutex<Shelf>>,
    engine: Engine,
}

fn answer(status: u16, kind: &str, body: impl Into<Vec<u8>>) -> Answer {
    let headers = [("Content-Type", kind), ("Cache-Control", "no-store"), ("X-Content-Type-Options", "nosniff")];
    let headers = headers.into_iter().filter_map(|(name, value)| Header::from_bytes(name, value).ok());
    let response = Response::from_data(body).with_status_code(status).with_chunked_threshold(usize::MAX);
    headers.fold(response, Response::with_header)
}

fn refusal(status: u16, reason: &str) -> Answer {
    answer(status, media_type(".txt"), reason)
}

fn header<'a>(request: &'a Request, name: &'static str) -> Option<&'a str> {
    request.headers().iter().find(|header| header.field.equiv(name)).map(|header| header.value.as_str())
}

/// Whether the request comes from our own pages. Another site's page names its origin, or its host if it has pointed
/// its own name at this machine. The port may be any, since a tunnel changes it.
fn is_ours(request: &Request) -> bool {
    let Some(host) = header(request, "Host") else { return false };
    let name = host.rsplit_once(':').map_or(host, |(name, _)| name);
    matches!(name, "127.0.0.1" | "localhost")
        && header(request, "Origin").is_none_or(|origin| origin.strip_prefix("http://") == Some(host))
}

fn media_type(path: &str) -> &'static str {
    match path.rsplit('.').next().unwrap_or_default() {
        "html" => "text/html; charset=utf-8",
        "css" => "text/css; charset=utf-8",
        "js" | "mjs" => "text/javascript; charset=utf-8",
        "txt" => "text/plain; charset=utf-8",
        "json" => JSON,
        "svg" => "image/svg+xml",
        "png" => "image/png",
        "jpg" | "jpeg" => "image/jpeg",
        "gif" => "image/gif",
        "webp" => "image/webp",
        "pdf" => "application/pdf",
        "woff2" => "font/woff2",
        _ => "application/octet-stream",
    }
}

impl Routes {
    pub fn new(shelf: Arc<Mutex<Shelf>>) -> Self {
        Routes { shelf, engine: Engine::start() }
    }

    pub fn respond(&self, mut request: Request) {
        let url = request.url().to_owned();
        let (path, run) = url.split_once('?').unwrap_or((&url, ""));
        let response = match (request.method(), path) {
            _ if !is_ours(&request) => refusal(403, "this server answers its own pages only"),
            (Method::Post, "/site/answer") => self.ask(&mut request, run),
            (Method::Post, "/site/stop") => {
                self.engine.stop(run);
                answer(200, JSON, "{}")
            }
            (Method::Get, "/site/build") => {
                let shelf = lock(&self.shelf);
                answer(200, JSON, json!({"version": shelf.version, "failure": shelf.failure}).to_string())
            }
            (Method::Get | Method::Head, _) => self.file(path),
            _ => refusal(405, "this address takes no such method"),
        };
        // A reader who has left wants no answer.
        let _ = request.respond(response);
    }

    /// Files come from memory, so no address can reach the disk.
    fn file(&self, path: &str) -> Answer {
        let site = Arc::clone(&lock(&self.shelf).site);
        let name = decoded(path.trim_start_matches('/')) + if path.ends_with('/') { "index.html" } else { "" };
        match (site.files.get(&name), site.files.get("404.html")) {
            (Some(bytes), _) => answer(200, media_type(&name), bytes.clone()),
            (None, Some(page)) => answer(404, media_type(".html"), page.clone()),
            (None, None) => refusal(404, "the book has no such page"),
        }
    }

    fn ask(&self, request: &mut Request, run: &str) -> Answer {
        if !header(request, "Content-Type").is_some_and(|kind| kind.starts_with(JSON)) {
            return refusal(415, "a message is JSON");
        }
        let mut message = Vec::new();
        if request.as_reader().take(LONGEST as u64 + 1).read_to_end(&mut message).is_err() {
            return refusal(400, "the message broke off");
        }
        if message.len() > LONGEST {
            return refusal(413, &format!("the server takes at most {LONGEST} bytes; use the command line"));
        }
        let site = Arc::clone(&lock(&self.shelf).site);
        match self.engine.ask(site, run, message) {
            Some(reply) => answer(200, JSON, reply),
            None => refusal(503, "the engine is too busy to answer; try again"),
        }
    }
}
