//! Serves a book on the loopback address, and builds it again when its files change.

mod engine;
mod http;
mod routes;
mod watch;

use std::net::{Ipv4Addr, SocketAddr, TcpListener};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;

use self::watch::Watch;
use super::{Failure, Live, Manuscript, Publisher, Site};

/// What the server has to tell.
pub enum News<'a> {
    /// Its address, then what became of each later build.
    Outcome(&'a str),
    Warning(&'a str),
}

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

    /// Serves until the process ends.
    pub fn run(self, manuscript: &Manuscript, tell: &mut dyn FnMut(News)) -> Result<(), Failure> {
        let mut publisher = Publisher::default();
        publisher.answers.is_hasty = true;
        let mut build = |tell: &mut dyn FnMut(News)| {
            let built = publisher.build(manuscript, Live::Server);
            publisher.warnings.iter().for_each(|warning| tell(News::Warning(warning)));
            built.map(|site| (site, publisher.answers.has_trusted))
        };
        // A watch starts before its build, so that an edit during the build is not missed.
        let mut watch = Watch::start(manuscript);
        let (site, has_trusted) = build(tell)?;
        let site = Arc::new(site);
        let version = u64::from(std::process::id()) << 20;
        let shelf = Arc::new(Mutex::new(Shelf { site, version, failure: None }));
        let routes = Arc::new(routes::Routes::new(Arc::clone(&shelf)));
        tell(News::Outcome(&format!("serving the book at http://{}/ (Ctrl-C stops it)", self.address)));
        thread::spawn(move || {
            for stream in self.listener.incoming().flatten() {
                let routes = Arc::clone(&routes);
                // An error here means that a reader has left, or that there is no thread to spare for one.
                let _ =
                    thread::Builder::new().spawn(move || http::exchange(&stream, |request| routes.respond(request)));
            }
        });
        // The pages gain the searches' typeset results, which is no reason to reload one that is being read.
        if has_trusted && let Ok((site, _)) = build(&mut |_| {}) {
            lock(&shelf).site = Arc::new(site);
        }
        loop {
            watch.wait();
            watch = Watch::start(manuscript);
            let built = build(tell);
            let mut shelf = lock(&shelf);
            match built {
                Ok((site, _)) => *shelf = Shelf { site: Arc::new(site), version: shelf.version + 1, failure: None },
                Err(failure) => shelf.failure = Some(failure.to_string()),
            }
            tell(News::Outcome(shelf.failure.as_deref().unwrap_or("rebuilt the book")));
        }
    }
}
