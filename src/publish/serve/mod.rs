//! Serves a book on the loopback address, and builds it again when its files change.

mod engine;
mod http;
mod routes;

use std::net::{Ipv4Addr, SocketAddr, TcpListener};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};
use std::time::Duration;
use std::{fs, thread};

use notify::{Event, RecursiveMode, Watcher};

use super::{Failure, Live, Manuscript, Publisher, Site};

/// How long the files must rest before a build starts. An editor saves in several steps.
const QUIET: Duration = Duration::from_millis(120);

/// What the pages are served from.
#[derive(Default)]
struct Shelf {
    /// The last build that succeeded.
    site: Arc<Site>,
    /// Changes with `site`, and differs from that of any earlier server.
    version: u64,
    /// Why the last build failed, if it did.
    failure: Option<String>,
}

/// No holder of these locks leaves its value half changed, so a panic elsewhere spoils nothing.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub struct Server {
    listener: TcpListener,
    address: SocketAddr,
}

impl Server {
    pub fn bind(port: u16) -> Result<Server, Failure> {
        let bound = TcpListener::bind((Ipv4Addr::LOCALHOST, port));
        bound.and_then(|listener| Ok(Server { address: listener.local_addr()?, listener })).map_err(|error| {
            Failure::Unusable(format!("cannot listen on port {port}: {error}; choose another with --port"))
        })
    }

    /// Serves until the process ends. `tell` receives the address, then the outcome of each later build.
    pub fn run(self, manuscript: &Manuscript, tell: &mut dyn FnMut(&str)) -> Result<(), Failure> {
        // The watch starts first, so that an edit during the first build is not missed.
        let (sender, changes) = mpsc::channel();
        let _watcher = manuscript.root().map(|root| watch(manuscript, root, sender.clone())).transpose()?;
        let mut publisher = Publisher::default();
        let site = Arc::new(publisher.build(manuscript, Live::Server)?);
        let version = u64::from(std::process::id()) << 20;
        let shelf = Arc::new(Mutex::new(Shelf { site, version, failure: None }));
        let routes = Arc::new(routes::Routes::new(Arc::clone(&shelf)));
        tell(&format!("serving the book at http://{}/ (Ctrl-C stops it)", self.address));
        thread::spawn(move || {
            for stream in self.listener.incoming().flatten() {
                let routes = Arc::clone(&routes);
                // An error here means that a reader has left, or that there is no thread to spare for one.
                let _ =
                    thread::Builder::new().spawn(move || http::exchange(&stream, |request| routes.respond(request)));
            }
        });
        while changes.recv().is_ok() {
            while changes.recv_timeout(QUIET).is_ok() {}
            let built = publisher.build(manuscript, Live::Server);
            let mut shelf = lock(&shelf);
            match built {
                Ok(site) => *shelf = Shelf { site: Arc::new(site), version: shelf.version + 1, failure: None },
                Err(failure) => shelf.failure = Some(failure.to_string()),
            }
            tell(shelf.failure.as_deref().unwrap_or("rebuilt the book"));
        }
        Ok(())
    }
}

/// Sends a signal for each change to the book's sources.
fn watch(manuscript: &Manuscript, root: &Path, sender: mpsc::Sender<()>) -> Result<impl Watcher + use<>, Failure> {
    let root = fs::canonicalize(root).map_err(Failure::to("watch", root))?;
    let config = manuscript.open()?.config;
    let (output, top) = (root.join(&config.build.build_dir), root.clone());
    let matters = move |path: &PathBuf| {
        let mut parts = path.strip_prefix(&top).unwrap_or(Path::new("")).iter().map(|part| part.to_string_lossy());
        !path.starts_with(&output) && !parts.any(|part| part.starts_with('.') || part.ends_with('~'))
    };
    let handler = move |event: notify::Result<Event>| {
        if event.is_ok_and(|event| !event.kind.is_access() && event.paths.iter().any(&matters)) {
            // Nobody listens once the server has stopped.
            let _ = sender.send(());
        }
    };
    let unwatchable = |error| Failure::Unusable(format!("cannot watch {}: {error}", root.display()));
    let mut watcher = notify::recommended_watcher(handler).map_err(unwatchable)?;
    let folders = [config.book.src.clone(), config.html_config().unwrap_or_default().theme_dir(&root)];
    watcher.watch(&root, RecursiveMode::NonRecursive).map_err(unwatchable)?;
    for folder in folders.iter().chain(&config.build.extra_watch_dirs).map(|folder| root.join(folder)) {
        if folder.is_dir() {
            watcher.watch(&folder, RecursiveMode::Recursive).map_err(unwatchable)?;
        }
    }
    Ok(watcher)
}
