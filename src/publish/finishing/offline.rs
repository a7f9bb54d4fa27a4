//! Writes the service worker that keeps a site for offline use. It lists the edition's files, each with its digest.

use std::collections::BTreeMap;

use serde_json::json;
use sha2::{Digest, Sha256};

use super::Files;

const SCRIPT: &str = "offline-worker.js";

/// Must come after every other change to the files.
pub fn add(files: &mut Files) {
    let Some(script) = files.remove(&format!("site/{SCRIPT}")) else { return };
    let served = files.iter().filter(|(path, _)| is_served(path));
    let digests: BTreeMap<_, _> = served.map(|(path, bytes)| (path, digest(bytes))).collect();
    let name = digest(json!([digests, digest(&script)]).to_string().as_bytes());
    let edition = format!("self.edition = {};\n", json!({ "name": name, "files": digests }));
    files.insert(SCRIPT.to_owned(), [edition.as_bytes(), &script].concat());
}

/// A host keeps to itself such files as `.nojekyll`, `CNAME` and its page for a missing address.
fn is_served(path: &str) -> bool {
    let name = path.rsplit('/').next().unwrap_or(path);
    name.contains('.') && path != "404.html" && !path.split('/').any(|part| part.starts_with('.'))
}

fn digest(bytes: &[u8]) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}
