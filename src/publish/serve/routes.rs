//! Answers one HTTP request: a file of the site, the state of the build, or a message for the engine.

use std::ops::Range;
use std::sync::{Arc, Mutex};

use serde_json::json;

use super::engine::Engine;
use super::http::{Request, Response};
use super::{Shelf, lock};
use crate::publish::links::decoded;

const JSON: &str = "application/json";

pub struct Routes {
    shelf: Arc<Mutex<Shelf>>,
    engine: Engine,
}

fn json(body: String) -> Response {
    Response::new(200, JSON, body.into_bytes())
}

/// Whether the request comes from our own pages. Another site's page names its origin, or its host if it has pointed
/// its own name at this machine. The port may be any, since a tunnel changes it.
fn is_ours(request: &Request) -> bool {
    let Some(host) = request.header("Host").map(str::to_ascii_lowercase) else { return false };
    let name = host.rsplit_once(':').map_or(&*host, |(name, _)| name);
    matches!(name, "127.0.0.1" | "localhost")
        && request.header("Origin").is_none_or(|origin| origin.eq_ignore_ascii_case(&format!("http://{host}")))
}

fn takes_only(methods: &str) -> Response {
    Response::refusal(405, "this address takes no such method").with("Allow", methods)
}

fn media_type(path: &str) -> String {
    match mime_guess::from_path(path).first_raw().unwrap_or("application/octet-stream") {
        "application/javascript" => "text/javascript; charset=utf-8".to_owned(),
        text if text.starts_with("text/") => format!("{text}; charset=utf-8"),
        other => other.to_owned(),
    }
}

/// The bytes that a `Range` header asks of a file of this `length`. Any other kind than one range is ignored.
fn range(header: &str, length: usize) -> Option<Range<usize>> {
    match header.strip_prefix("bytes=")?.split_once('-')? {
        ("", count) => Some(length.saturating_sub(count.parse().ok()?)..length),
        (first, "") => Some(first.parse().ok()?..length),
        (first, last) => Some(first.parse().ok()?..length.min(last.parse::<usize>().ok()?.saturating_add(1))),
    }
}

/// A file, or the part that is asked for, without which a browser cannot seek in a video.
fn content(name: &str, bytes: &[u8], request: &Request) -> Response {
    let length = bytes.len();
    match request.header("Range").and_then(|header| range(header, length)) {
        None => Response::new(200, &media_type(name), bytes.to_vec()).with("Accept-Ranges", "bytes"),
        Some(range) if range.is_empty() => {
            Response::refusal(416, "the file has no such part").with("Content-Range", &format!("bytes */{length}"))
        }
        Some(Range { start, end }) => Response::new(206, &media_type(name), bytes[start..end].to_vec())
            .with("Content-Range", &format!("bytes {start}-{}/{length}", end - 1)),
    }
}

impl Routes {
    pub fn new(shelf: Arc<Mutex<Shelf>>) -> Self {
        Routes { shelf, engine: Engine::start() }
    }

    pub fn respond(&self, request: Request) -> Response {
        let (path, run) = request.url.split_once('?').unwrap_or((&request.url, ""));
        let is_json = request.header("Content-Type").is_some_and(|kind| kind.to_ascii_lowercase().starts_with(JSON));
        match (request.method.as_str(), path) {
            _ if !is_ours(&request) => Response::refusal(403, "this server answers its own pages only"),
            ("POST", "/site/answer") if !is_json => Response::refusal(415, "a message is JSON"),
            ("POST", "/site/answer") => {
                let site = Arc::clone(&lock(&self.shelf).site);
                let reply = self.engine.ask(site, run, request.body);
                reply.map_or_else(|| Response::refusal(503, "the engine could not answer; try again"), json)
            }
            ("POST", "/site/stop") => {
                self.engine.stop(run);
                json("{}".to_owned())
            }
            ("GET" | "HEAD", "/site/build") => {
                let shelf = lock(&self.shelf);
                json(json!({"version": shelf.version, "failure": shelf.failure}).to_string())
            }
            (_, "/site/answer" | "/site/stop") => takes_only("POST"),
            ("GET" | "HEAD", _) => self.file(path, &request),
            _ => takes_only("GET, HEAD"),
        }
    }

    /// Files come from memory, so no address can reach the disk.
    fn file(&self, path: &str, request: &Request) -> Response {
        let site = Arc::clone(&lock(&self.shelf).site);
        let (query, inside) = (&request.url[path.len()..], path.trim_start_matches('/'));
        let name = decoded(inside) + if path.ends_with('/') { "index.html" } else { "" };
        if let Some(bytes) = site.files.get(&name) {
            content(&name, bytes, request)
        } else if site.files.contains_key(&format!("{name}/index.html")) {
            // The page's own links are relative to the folder, so the browser must learn of the slash.
            Response::refusal(301, "this is a folder").with("Location", &format!("/{inside}/{query}"))
        } else if let Some(page) = site.files.get("404.html") {
            Response::new(404, &media_type("404.html"), page.clone())
        } else {
            Response::refusal(404, "the book has no such page")
        }
    }
}
