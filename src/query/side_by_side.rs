//! Searches a language's theorems on every core. Each search has its own seeded generator, so it finds the same alone.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use super::Library;
use crate::chapter::Chapter;
use crate::limits::Limit;
use crate::sorting::Sorting;
use crate::theorems::{self, Finding, Options, Theorem};

/// As much as a main thread has.
const STACK_BYTES: usize = 8 << 20;
/// How often the watch is looked at.
const GLANCE: Duration = Duration::from_millis(50);

impl Library {
    /// Hands `keep` the findings for the theorems with these numbers, in order. It stops early if threads cannot help.
    pub(super) fn search_side_by_side(
        &self,
        name: &str,
        stated: &[Theorem],
        numbers: &[usize],
        options: &Options,
        keep: &mut dyn FnMut(Finding),
    ) -> Result<(), Limit> {
        let cores = thread::available_parallelism().map_or(1, usize::from);
        if cores == 1 {
            return Ok(());
        }
        let (&Options { seed, cases, fuel, .. }, is_stopped) = (options, Arc::new(AtomicBool::new(false)));
        // Terms cannot be shared between threads, so each loads the language for itself.
        let chapters: Vec<(&Chapter, usize)> = self.chapters.iter().map(|(own, layer)| (&**own, *layer)).collect();
        let (layers, touched, next) = (self.layers, &self.touched, AtomicUsize::new(0));
        // A long search that started last would run alone, and a longer statement tends to take longer.
        let mut order: Vec<usize> = (0..numbers.len()).collect();
        order.order_by_key(|&at| Reverse(stated[numbers[at]].assertions().count()));
        let work = |results: mpsc::Sender<(usize, Finding)>| {
            let chapters = chapters.iter().map(|&(own, layer)| (Rc::new(own.clone()), layer)).collect();
            let library = Library { chapters, layers, touched: touched.clone(), ..Library::default() };
            let language = library.language(name).ok()?;
            let is_stopped = is_stopped.clone();
            let watch = move |_| if is_stopped.load(Ordering::Relaxed) { Err(Limit::Interrupted) } else { Ok(()) };
            let (stated, options) =
                (library.theorems(&language).ok()?, Options { seed, cases, fuel, watch: Some(Rc::new(watch)) });
            loop {
                let at = *order.get(next.fetch_add(1, Ordering::Relaxed))?;
                let finding = theorems::search(&language, &stated[numbers[at]], &options).ok()?;
                results.send((at, finding)).ok()?;
            }
        };
        thread::scope(|scope| {
            let (sender, results) = mpsc::channel();
            for sender in vec![sender; numbers.len().min(cores)] {
                let work = &work;
                let work = move || -> Option<()> { work(sender) };
                thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work).ok();
            }
            let (mut early, mut kept) = (BTreeMap::new(), 0);
            while kept < numbers.len() {
                match results.recv_timeout(GLANCE) {
                    Ok((at, finding)) => drop(early.insert(at, finding)),
                    Err(RecvTimeoutError::Timeout) => {}
                    Err(RecvTimeoutError::Disconnected) => break,
                }
                while let Some(finding) = early.remove(&kept) {
                    keep(finding);
                    kept += 1;
                }
                if let Some(watch) = &options.watch {
                    watch(0).inspect_err(|_| is_stopped.store(true, Ordering::Relaxed))?;
                }
            }
            Ok(())
        })
    }
}
