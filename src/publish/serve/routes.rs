//! Answers one HTTP request: a file of the site, the state of the build, or a message for the engine.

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
    Response { status: 200, media_type: JSON, body: body.into_bytes() }
}

/// Whether the request comes from our own pages. Another site's page names its origin, or its host if it has pointed
/// its own name at this machine. The port may be any, since a tunnel changes it.
fn is_ours(request: &Request) -> bool {
    let Some(host) = request.header("Host") else { return false };
    let name = host.rsplit_once(':').map_or(host, |(name, _)| name);
    matches!(name, "127.0.0.1" | "localhost")
        && request.header("Origin").is_none_or(|origin| origin.strip_prefix("http://") == Some(host))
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

    pub fn respond(&self, request: Request) -> Response {
        let (path, run) = request.url.split_once('?').unwrap_or((&request.url, ""));
        let is_json = request.header("Content-Type").is_some_and(|kind| kind.starts_with(JSON));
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
            ("GET", "/site/build") => {
                let shelf = lock(&self.shelf);
                json(json!({"version": shelf.version, "failure": shelf.failure}).to_string())
            }
            ("GET" | "HEAD", _) => self.file(path),
            _ => Response::refusal(405, "this address takes no such method"),
        }
    }

    /// Files come from memory, so no address can reach the disk.
    fn file(&self, path: &str) -> Response {
        let files = &lock(&self.shelf).site.files;
        let name = decoded(path.trim_start_matches('/')) + if path.ends_with('/') { "index.html" } else { "" };
        let found = [(200, name.as_str()), (404, "404.html")].into_iter().find_map(|(status, name)| {
            Some(Response { status, media_type: media_type(name), body: files.get(name)?.clone() })
        });
        found.unwrap_or_else(|| Response::refusal(404, "the book has no such page"))
    }
}
