//! The limits on a request, and the budget that enforces them while it runs.

use std::rc::Rc;

use serde::{Deserialize, Serialize};

/// How much work a request may do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Fuel {
    /// Enough for a few seconds on the engine that answers.
    #[default]
    Default,
    /// This many units: rule applications, or instructions on the fast engine.
    Units(u64),
    /// No bound.
    None,
}

/// The sizes past which the answer is `limit`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Limits {
    /// The budget of work.
    pub fuel: Fuel,
    /// The length of a program, in bytes.
    pub source: usize,
    /// How deeply a program's constructs may nest.
    pub nesting: usize,
    /// The size of an integer, in bits.
    pub integer: usize,
    /// The length of everything that a report prints, in bytes.
    pub output: usize,
    /// The memory of a run, in MiB.
    pub memory: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Limits {
            fuel: Fuel::Default,
            source: 8 << 20,
            nesting: 500_000,
            integer: 1 << 20,
            output: 32 << 20,
            memory: 700,
        }
    }
}

/// The limit that a request reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Limit {
    #[error("the fuel ran out after {0} units of work, so the answer is unknown; raise it with --fuel")]
    Fuel(u64),
    #[error("the program is longer than the source size limit of {0} bytes; raise it with --max-source")]
    Source(usize),
    #[error("the program is deeper than the nesting limit of {0} levels; raise it with --max-nesting")]
    Nesting(usize),
    #[error("a number outgrew the integer size limit of {0} bits; raise it with --max-integer")]
    Integer(usize),
    #[error("the answer is longer than the output size limit of {0} bytes; raise it with --max-output")]
    Output(usize),
    #[error("the run outgrew the memory limit of {0} MiB, so the answer is unknown; raise it with --max-memory")]
    Memory(usize),
    #[error(
        "a rule depends on a term that nothing determines, or on answers that are not all known, so the answer is unknown"
    )]
    Undecided,
    #[error("there are at least {0} answers, and no more are listed")]
    Answers(usize),
    #[error("the derivation has more than {0} judgements, which is as many as are followed goal by goal")]
    Lines(usize),
    #[error("the run was interrupted, so the answer is unknown")]
    Interrupted,
}

impl Limit {
    pub fn name(self) -> &'static str {
        match self {
            Limit::Fuel(_) => "fuel",
            Limit::Source(_) => "source",
            Limit::Nesting(_) => "nesting",
            Limit::Integer(_) => "integer",
            Limit::Output(_) => "output",
            Limit::Memory(_) => "memory",
            Limit::Answers(_) => "answers",
            Limit::Lines(_) => "lines",
            Limit::Undecided => "undecided",
            Limit::Interrupted => "interrupted",
        }
    }
}

/// Called now and then with the work done so far. An error stops the run.
pub type Watch = Rc<dyn Fn(u64) -> Result<(), Limit>>;

/// Counts the work of one run.
pub struct Budget {
    pub limits: Limits,
    /// The work that may be done before the next look at the total and the watch.
    slice: u64,
    /// The units that each piece of work takes.
    price: u64,
    /// Units handed out so far, the current slice included.
    granted: u64,
    total: u64,
    watch: Option<Watch>,
}

impl Budget {
    const SLICE: u64 = 1 << 15;

    /// `default_fuel` stands in for [`Fuel::Default`], since a unit costs each engine a different time.
    pub fn new(limits: Limits, default_fuel: u64, watch: Option<Watch>) -> Self {
        let total = match limits.fuel {
            Fuel::Default => default_fuel,
            Fuel::Units(units) => units,
            Fuel::None => u64::MAX,
        };
        Budget { limits, slice: 0, price: 1, granted: 0, total, watch }
    }

    /// A budget of `units`, with the default sizes.
    pub fn of(units: u64) -> Self {
        Budget::new(Limits::default(), units, None)
    }

    /// A second budget under the same limits and watch, for work that may be given up.
    pub fn spare(&self, default_fuel: u64) -> Self {
        Budget::new(self.limits, default_fuel, self.watch.clone())
    }

    /// An eighth as much again, for a last try of another kind.
    pub fn reserve(&self) -> Self {
        let units = (self.total / 8).min(2_000_000);
        Budget::new(Limits { fuel: Fuel::Units(units), ..self.limits }, units, self.watch.clone())
    }

    pub fn left(&self) -> u64 {
        self.total - self.spent()
    }

    /// The same budget, with no fewer than `units`.
    pub fn at_least(self, units: u64) -> Self {
        Budget { total: self.total.max(units), ..self }
    }

    /// Makes all work from now on take so many times the fuel. That is for a slower engine on a faster one's budget.
    pub fn set_price(&mut self, price: u64) {
        let spent = self.spent();
        self.slice = (self.granted - spent) / price;
        self.granted = spent + self.slice * price;
        self.price = price;
    }

    #[inline]
    pub fn spend(&mut self, units: u64) -> Result<(), Limit> {
        match self.slice.checked_sub(units) {
            Some(left) => {
                self.slice = left;
                Ok(())
            }
            None => self.next_slice(units),
        }
    }

    #[cold]
    fn next_slice(&mut self, units: u64) -> Result<(), Limit> {
        let spent = self.spent().saturating_add(units.saturating_mul(self.price));
        if spent > self.total {
            return Err(Limit::Fuel(self.total));
        }
        self.slice = Self::SLICE.min(self.total - spent) / self.price;
        self.granted = spent + self.slice * self.price;
        self.watch.as_ref().map_or(Ok(()), |watch| watch(spent))
    }

    pub fn spent(&self) -> u64 {
        self.granted - self.slice * self.price
    }

    /// Refuses a structure, such as a stack, that has grown to `bytes`.
    #[inline]
    pub fn hold(&self, bytes: usize) -> Result<(), Limit> {
        if bytes >> 20 >= self.limits.memory { Err(Limit::Memory(self.limits.memory)) } else { Ok(()) }
    }

    /// Accounts for making an integer of `bits`. Call it before the arithmetic.
    pub fn integer(&mut self, bits: usize) -> Result<(), Limit> {
        if bits > self.limits.integer {
            return Err(Limit::Integer(self.limits.integer));
        }
        self.spend(bits as u64 / 256)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_price_applies_only_to_the_work_that_is_done_under_it() {
        let mut budget = Budget::of(100);
        assert_eq!(budget.spend(3), Ok(()));
        budget.set_price(6);
        assert_eq!(budget.spend(15), Ok(()));
        assert_eq!(budget.spent(), 93);
        assert_eq!(budget.spend(2), Err(Limit::Fuel(100)));
        budget.set_price(1);
        assert_eq!(budget.spend(7), Ok(()));
        assert_eq!(budget.spend(1), Err(Limit::Fuel(100)));
    }
}
