//! Counts the nodes of terms as they are made and dropped, so that a run can be held to its fuel and memory.

use std::cell::Cell;

use crate::limits::{Budget, Limit};

thread_local! {
    static MADE: Cell<u64> = const { Cell::new(0) };
    static DROPPED: Cell<u64> = const { Cell::new(0) };
}

/// About what a node, or an entry of a map, takes.
const NODE_BYTES: u64 = 128;
/// How many new nodes cost as much as one rule.
const NODES_PER_UNIT: u64 = 4;

/// Counts work that takes as long as making `nodes` nodes, and keeps no memory.
#[inline]
pub(super) fn count_work(nodes: u64) {
    MADE.set(MADE.get() + nodes);
    DROPPED.set(DROPPED.get() + nodes);
}

/// Counts as one node for as long as it lives.
#[derive(Debug)]
pub struct Counted(());

impl Default for Counted {
    #[inline]
    fn default() -> Counted {
        MADE.set(MADE.get() + 1);
        Counted(())
    }
}

impl Clone for Counted {
    #[inline]
    fn clone(&self) -> Counted {
        Counted::default()
    }
}

impl Drop for Counted {
    #[inline]
    fn drop(&mut self) {
        DROPPED.set(DROPPED.get() + 1);
    }
}

/// Watches the nodes that one run makes.
pub struct Meter {
    /// The nodes that were alive before the run.
    alive: u64,
    /// The nodes made up to the last charge.
    charged: u64,
}

impl Meter {
    pub fn start() -> Meter {
        Meter { alive: MADE.get() - DROPPED.get(), charged: MADE.get() }
    }

    /// What the nodes take that were made since the start, and are still alive.
    #[inline]
    pub fn bytes(&self) -> usize {
        let alive = (MADE.get() - DROPPED.get()).saturating_sub(self.alive);
        usize::try_from(alive * NODE_BYTES).unwrap_or(usize::MAX)
    }

    /// Spends fuel for the nodes made since the last charge. `held` is the bytes that the run holds besides terms.
    #[inline]
    pub fn charge(&mut self, budget: &mut Budget, held: usize) -> Result<(), Limit> {
        let units = (MADE.get() - self.charged) / NODES_PER_UNIT;
        self.charged += units * NODES_PER_UNIT;
        budget.spend(units)?;
        budget.hold(self.bytes().saturating_add(held))
    }
}
