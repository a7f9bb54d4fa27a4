//! Chooses the passes of a search.
//!
//! A program is run with no bound on depth: first with each premise's first answer, and if that fails with them all.
//! Any other goal may have endless branches, so passes with growing bounds take turns with those, and share the fuel.

use rustc_hash::FxHashSet;

use super::pass::{Bounds, End, Pass};
use super::table::{Call, Entry, canonical};
use super::{Answers, Solver};
use crate::limits::Limit;
use crate::rules::judgement::{Goal, Terms};
use crate::rules::machine::Machine;
use crate::rules::proof::Outcome;
use crate::rules::unifier::{Miss, Unifier};
use crate::syntax::Term;

/// The most fuel of a strategy's first turn.
const FIRST_TURN: u64 = 50_000;
/// A search whose bounds have grown this far without its doing more work is given up.
const DEEPEST: u32 = 1 << 24;
const MOST_GUESSES: u32 = 200;

const UNBOUNDED: Bounds = Bounds {
    is_eager: false,
    is_directed: false,
    depth: 2,
    counts_ground: false,
    rounds: 3,
    guesses: 0,
    is_narrow: false,
    is_lenient: false,
};
const FAIR: Bounds = Bounds { depth: 1, counts_ground: true, rounds: 2, guesses: 1, ..UNBOUNDED };

struct Strategy {
    bounds: Bounds,
    /// The fuel of its next turn, and what its turns have taken.
    allowance: u64,
    spent: u64,
    /// What its last whole pass took, and how much deeper the next one goes.
    last: u64,
    stride: u32,
}

impl Strategy {
    fn new(bounds: Bounds, allowance: u64) -> Self {
        Strategy { bounds, allowance, spent: 0, last: 0, stride: 1 }
    }

    /// Widens the bounds so that the next pass takes about twice the work.
    fn deepen(&mut self, used: u64) {
        let is_slow = used < self.last + self.last / 2;
        self.stride = if is_slow { self.stride * 2 } else { self.stride.div_ceil(2) };
        self.last = used;
        self.reach(self.bounds.depth + self.stride);
    }

    /// Goes half of the way back after a pass that took too long.
    fn retreat(&mut self) {
        self.reach(self.bounds.depth - self.stride / 2);
        self.stride = self.stride.div_ceil(2);
    }

    fn reach(&mut self, depth: u32) {
        self.bounds = Bounds { depth, rounds: depth + 1, guesses: depth.min(MOST_GUESSES), ..self.bounds };
    }
}

/// One question, and what has been found for it.
struct Search<'q> {
    goal: &'q Goal,
    wanted: Option<&'q [Term]>,
    most: usize,
    known: Unifier,
    answers: Answers,
    seen: FxHashSet<(Terms, Option<std::rc::Rc<str>>)>,
}

impl<'a> Solver<'a> {
    /// The answers to the goal with the bound names that it has.
    pub(super) fn answers_as_written(&mut self, goal: &Goal, wanted: Option<&[Term]>, most: usize) -> Answers {
        let (language, known) = (self.language, self.matcher.unifier.clone());
        let outer = (self.matcher.guesses, self.matcher.infers, self.matcher.choices.take());
        if language.facts[goal.judgement.0].is_impure && language.makes_names {
            goal.inputs.iter().chain(wanted.unwrap_or_default()).for_each(|term| self.matcher.avoid(term));
        }
        let mut search = Search { goal, wanted, most, known, answers: Answers::default(), seen: FxHashSet::default() };
        let (strategies, is_patient) = self.strategies(&search);
        let mut ending = self.take_turns(&mut search, strategies);
        // An endless branch may have hidden a derivation behind it.
        if let Err(Limit::Fuel(_) | Limit::Memory(_) | Limit::Integer(_)) = ending
            && is_patient
            && search.answers.found.is_empty()
            && !(language.asks.derive.contains(&goal.judgement) && Machine::new(language).is_exclusive(goal.judgement))
        {
            let reserve = self.matcher.budget.reserve();
            let spent = std::mem::replace(self.matcher.budget, reserve);
            let strategies = self.with_fair(&search, Vec::new());
            match self.take_turns(&mut search, strategies) {
                Ok(()) => ending = Ok(()),
                Err(Limit::Interrupted) => ending = Err(Limit::Interrupted),
                Err(_) => {}
            }
            *self.matcher.budget = spent;
        }
        (self.matcher.guesses, self.matcher.infers, self.matcher.choices) = outer;
        self.matcher.unifier = search.known;
        Answers { limit: ending.err(), ..search.answers }
    }

    /// The strategies, and whether one of them may take all the fuel.
    fn strategies(&self, search: &Search) -> (Vec<Strategy>, bool) {
        let (language, goal) = (self.language, search.goal);
        let is_structural = self.is_structural(goal);
        if !is_structural && !self.matcher.resolve(language.subject(goal)).is_ground() {
            return (self.with_fair(search, Vec::new()), false);
        }
        let is_patient =
            is_structural || language.runs(goal.judgement) || !language.facts[goal.judgement.0].is_open_ended;
        let turn = (self.matcher.budget.left() / 3).min(FIRST_TURN);
        let allowance = |is_patient| if is_patient { u64::MAX } else { turn };
        let mut strategies = Vec::with_capacity(6);
        if search.most == 1 {
            strategies.push(Strategy::new(Bounds { is_eager: true, ..UNBOUNDED }, allowance(is_patient)));
        }
        let is_aimed = search.wanted.is_some() && !is_structural;
        strategies.push(Strategy::new(UNBOUNDED, allowance(is_patient && !is_aimed)));
        // An error in one part of a term must not be hidden by endless guesses in another.
        if is_structural && search.wanted.is_none() && !language.facts[goal.judgement.0].raises {
            strategies.push(Strategy::new(Bounds { is_lenient: true, ..UNBOUNDED }, u64::MAX));
        }
        (self.with_fair(search, strategies), is_patient && !is_structural)
    }

    /// Adds the strategies whose bounds grow.
    fn with_fair(&self, search: &Search, mut strategies: Vec<Strategy>) -> Vec<Strategy> {
        let (language, turn) = (self.language, (self.matcher.budget.left() / 4).min(FIRST_TURN));
        strategies.push(Strategy::new(FAIR, turn));
        // A premise that is asked for certain outputs would not pass on its error.
        let may_direct = search.wanted.is_some() || !language.facts[search.goal.judgement.0].raises;
        if may_direct && language.judgements.iter().any(|judgement| !judgement.outputs.is_empty()) {
            strategies.push(Strategy::new(Bounds { is_directed: true, ..FAIR }, turn));
        }
        if search.most == 1 {
            strategies.push(Strategy::new(Bounds { is_narrow: true, ..strategies[strategies.len() - 1].bounds }, turn));
        }
        strategies
    }

    /// Gives each turn to the strategy that has had the least fuel, until one settles the question.
    fn take_turns(&mut self, search: &mut Search, mut strategies: Vec<Strategy>) -> Result<(), Limit> {
        let mut limit = None;
        while let Some(at) = (0..strategies.len()).min_by_key(|&at| strategies[at].spent) {
            let (strategy, before) = (&mut strategies[at], self.matcher.budget.spent());
            let (kept, found) = ((self.derivations.len(), self.failures.len()), search.count());
            let stop = before.saturating_add(strategy.allowance);
            let mut end = self.priced(|solver| solver.pass(search, strategy.bounds, stop));
            let used = 1 + self.matcher.budget.spent() - before;
            strategy.spent += used;
            strategy.allowance = strategy.allowance.max(strategy.spent.saturating_mul(3));
            match end {
                Ok((End::Enough, _)) if strategy.bounds.is_lenient => drop(strategies.remove(at)),
                Ok((End::Enough, _)) => return Ok(()),
                Ok((End::Spent, _)) if strategy.bounds.counts_ground => strategy.retreat(),
                // Another strategy may need less room.
                Err(Limit::Memory(_)) if strategy.allowance < u64::MAX => {
                    strategies.remove(at);
                    limit = std::mem::replace(&mut end, Ok((End::Spent, false))).err();
                }
                Ok((End::Spent, _)) | Err(_) => {}
                Ok((End::Finished(ref table), is_sure)) => {
                    let table = table.borrow();
                    if table.is_complete && is_sure {
                        search.answers.is_complete = true;
                        let is_aimed = strategy.bounds.is_directed && search.wanted.is_some();
                        search.answers.failure = table.failure.filter(|_| table.entries.is_empty() && !is_aimed);
                        return Ok(());
                    }
                    if strategy.bounds.counts_ground && table.is_cut && strategy.bounds.depth < DEEPEST {
                        strategy.deepen(used);
                    } else {
                        strategies.remove(at);
                    }
                }
            }
            if search.count() == found {
                self.derivations.truncate(kept.0);
            }
            self.failures.truncate(kept.1);
            end?;
        }
        Err(limit.unwrap_or(Limit::Undecided))
    }

    /// How the pass ended, and whether each of its answers was known to have the wanted outputs or not.
    fn pass(&mut self, search: &mut Search, bounds: Bounds, stop: u64) -> Result<(End, bool), Limit> {
        self.matcher.unifier.clone_from(&search.known);
        let (mut goal, is_structural) = (search.goal.clone(), self.is_structural(search.goal));
        if bounds.is_directed && !self.language.is_function(goal.judgement) {
            goal.inputs.extend(search.wanted.unwrap_or_default().iter().cloned());
        }
        let (call, mut is_sure) = (self.call(goal, is_structural)?, true);
        let mut accept = |solver: &mut Solver<'a>, entry: &Entry| {
            if bounds.is_lenient {
                return Ok(true);
            }
            match search.accept(solver, &call, entry) {
                Ok(()) => Ok(search.answers.found.len() >= search.most),
                Err(Miss::Limit(limit)) => Err(limit),
                Err(miss) => {
                    is_sure &= miss.is_certain();
                    Ok(false)
                }
            }
        };
        let end = Pass::new(self, bounds).run(&call, stop, &mut accept)?;
        Ok((end, is_sure))
    }
}

impl Search<'_> {
    /// How many answers are kept, whose derivations must be too.
    fn count(&self) -> usize {
        self.answers.found.len() + usize::from(self.answers.other.is_some())
    }

    fn accept(&mut self, solver: &mut Solver, call: &Call, entry: &Entry) -> Result<(), Miss> {
        let mut answer = solver.import(call, entry);
        if let Some(wanted) = self.wanted {
            solver.matcher.unifier.clone_from(&answer.unifier);
            let outputs = answer.outcome.values().ok_or(Miss::No);
            if let Err(miss) = outputs.and_then(|own| solver.matcher.unify_outputs(self.goal.judgement, wanted, own)) {
                self.answers.other.get_or_insert(answer);
                return Err(miss);
            }
            answer.unifier.clone_from(&solver.matcher.unifier);
        }
        if solver.matcher.has_presumed && !solver.keeps_scopes(&mut answer)? {
            return Err(Miss::Undecided);
        }
        if self.most > 1 {
            let (outputs, message) = match &answer.outcome {
                Outcome::Values(outputs) => (&outputs[..], None),
                Outcome::Error(raised) => (std::slice::from_ref(&raised.subject), Some(raised.message.clone())),
            };
            let open = self.goal.inputs.iter().filter(|input| !input.is_ground());
            let (terms, _) = canonical(solver.matcher.grammar, &answer.unifier, open.chain(outputs));
            if !self.seen.insert((terms, message)) {
                return Ok(());
            }
        }
        self.answers.found.push(answer);
        Ok(())
    }
}
