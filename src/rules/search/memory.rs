//! Keeps finished tables from one search for the next. The states of a graph share most of their subterms.

use rustc_hash::FxHashMap;

use super::table::{Key, Shared, Status};
use crate::rules::judgement::Goal;
use crate::syntax::Term;

/// Past this many answers it starts afresh. They take about 100 MiB.
const MOST_ANSWERS: usize = 300_000;

/// Complete tables of goals that have no unknown. It is for searches that keep no derivation and explain no failure.
#[derive(Default)]
pub struct Memory {
    tables: FxHashMap<Goal, Shared>,
    answers: usize,
}

/// Whether a goal is solved apart from its caller, or under a unifier that knows nothing.
fn stands_alone(key: &Key) -> bool {
    key.version.is_none_or(|version| version == 0) && key.goal.inputs.iter().all(Term::is_ground)
}

impl Memory {
    pub(super) fn get(&self, key: &Key) -> Option<Shared> {
        self.tables.get(&key.goal).filter(|_| stands_alone(key)).cloned()
    }

    pub(super) fn keep(&mut self, key: &Key, shared: &Shared) {
        let mut table = shared.borrow_mut();
        let is_plain = table.entries.iter().all(|entry| entry.is_plain());
        if table.status != Status::Done || !table.is_complete || !is_plain || !stands_alone(key) {
            return;
        }
        if self.answers > MOST_ANSWERS {
            *self = Memory::default();
        }
        table.failure = None;
        self.answers += 1 + table.entries.len();
        self.tables.insert(key.goal.clone(), shared.clone());
    }
}
