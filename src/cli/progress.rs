//! Shows that a long run is alive, and lets Ctrl-C stop it with a report.

use std::cell::Cell;
use std::io::{self, IsTerminal, Write};
use std::rc::Rc;
use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::console::is_dumb;
use crate::limits::{Limit, Watch};

/// A shorter run does not pay for a signal handler's thread.
const BRIEF: Duration = Duration::from_millis(50);
const FIRST_UPDATE: Duration = Duration::from_secs(1);
const BETWEEN_UPDATES: Duration = Duration::from_millis(200);

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// From now on Ctrl-C asks the run to stop. A second one ends the process, in case the run does not listen.
pub fn catch_interrupts() {
    static HANDLER: Once = Once::new();
    HANDLER.call_once(|| {
        // Without the handler Ctrl-C still ends the process.
        let _ = ctrlc::set_handler(|| {
            if INTERRUPTED.swap(true, Ordering::Relaxed) {
                std::process::exit(130);
            }
        });
    });
}

/// The state of one run.
pub struct Progress {
    started: Instant,
    visible: bool,
    next_update: Cell<Duration>,
}

impl Progress {
    /// `quiet` is for a run whose own output already shows that it is alive.
    pub fn start(quiet: bool) -> Rc<Self> {
        INTERRUPTED.store(false, Ordering::Relaxed);
        let visible = !quiet && io::stderr().is_terminal() && !is_dumb();
        Rc::new(Progress { started: Instant::now(), visible, next_update: Cell::new(FIRST_UPDATE) })
    }

    pub fn watch(self: &Rc<Self>) -> Watch {
        let progress = Rc::clone(self);
        Rc::new(move |work| {
            let elapsed = progress.started.elapsed();
            if progress.visible && elapsed >= progress.next_update.get() {
                progress.next_update.set(elapsed + BETWEEN_UPDATES);
                redraw(&format!("{work} units of work in {} s; Ctrl-C stops", elapsed.as_secs()));
            }
            progress.may_go_on()
        })
    }

    pub fn may_go_on(&self) -> Result<(), Limit> {
        if self.started.elapsed() >= BRIEF {
            catch_interrupts();
        }
        if INTERRUPTED.load(Ordering::Relaxed) { Err(Limit::Interrupted) } else { Ok(()) }
    }

    /// Takes the progress line off the screen.
    pub fn finish(&self) {
        if self.next_update.get() > FIRST_UPDATE {
            redraw("");
        }
    }
}

fn redraw(line: &str) {
    let _ = write!(io::stderr(), "\r\x1b[K{line}");
}
