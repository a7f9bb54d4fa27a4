//! The threads that answer the pages' messages, each within a budget.

use std::panic::{self, AssertUnwindSafe};
use std::rc::Rc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use super::lock;
use crate::limits::{Limit, Limits};
use crate::publish::Site;
use crate::web::{Allowance, Session};

const THREADS: usize = 2;
/// How many messages may wait for a thread.
const QUEUE: usize = 32;
/// The longest that one message may run, whatever fuel it asks for.
const PATIENCE: Duration = Duration::from_secs(30);

struct Job {
    site: Arc<Site>,
    message: Vec<u8>,
    stopped: Arc<AtomicBool>,
    reply: mpsc::Sender<String>,
}

pub struct Engine {
    jobs: mpsc::SyncSender<Job>,
    /// The messages that have no reply yet, by the names that their pages gave them.
    running: Mutex<Vec<(String, Arc<AtomicBool>)>>,
}

impl Engine {
    pub fn start() -> Self {
        let (jobs, queue) = mpsc::sync_channel(QUEUE);
        let queue = Arc::new(Mutex::new(queue));
        for _ in 0..THREADS {
            let queue = Arc::clone(&queue);
            // A fault in the engine costs one reply, and the thread starts afresh.
            thread::spawn(move || while panic::catch_unwind(AssertUnwindSafe(|| work(&queue))).is_err() {});
        }
        Engine { jobs, running: Mutex::default() }
    }

    /// The reply to `message`, unless the queue is full.
    pub fn ask(&self, site: Arc<Site>, run: &str, message: Vec<u8>) -> Option<String> {
        let stopped = Arc::new(AtomicBool::new(false));
        lock(&self.running).push((run.to_owned(), Arc::clone(&stopped)));
        let (reply, replies) = mpsc::channel();
        let sent = self.jobs.try_send(Job { site, message, stopped: Arc::clone(&stopped), reply }).ok();
        let reply = sent.and_then(|()| replies.recv().ok());
        lock(&self.running).retain(|(_, other)| !Arc::ptr_eq(other, &stopped));
        reply
    }

    pub fn stop(&self, run: &str) {
        for (_, stopped) in lock(&self.running).iter().filter(|(name, _)| name == run) {
            stopped.store(true, Ordering::Relaxed);
        }
    }
}

fn work(queue: &Mutex<mpsc::Receiver<Job>>) {
    let mut current: Option<(Arc<Site>, Session)> = None;
    let next = || lock(queue).recv().ok();
    while let Some(Job { site, message, stopped, reply }) = next() {
        current.take_if(|(known, _)| !Arc::ptr_eq(known, &site));
        let (_, session) = current.get_or_insert_with(|| (Arc::clone(&site), Session::new(site.catalogue.clone())));
        let started = Instant::now();
        let watch = Rc::new(move |spent| match () {
            () if stopped.load(Ordering::Relaxed) => Err(Limit::Interrupted),
            () if started.elapsed() > PATIENCE => Err(Limit::Fuel(spent)),
            () => Ok(()),
        });
        // The page may have gone.
        let _ = reply.send(session.reply(&message, Some(Allowance { limits: Limits::default(), watch })));
    }
}
