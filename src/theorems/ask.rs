//! Asks the rules for every answer to a goal, within a budget. A spent budget leaves the list incomplete.

use rustc_hash::FxHashSet;

use crate::limits::{Budget, Fuel, Limits};
use crate::rules::{FailureId, Goal, Language, Outcome, ProofId, RuleId, Solver, Unifier, Use};
use crate::syntax::{SortId, Term};

/// A term that grows past this size is not looked at, since substitution can make one exponentially large.
const LARGEST_TERM: u32 = 600;
const LARGEST_INTEGER_BITS: usize = 512;
const MOST_ANSWERS: usize = 16;

/// What a search found, and whether that is all there is.
#[derive(Clone)]
pub struct Found<T> {
    pub items: Vec<T>,
    pub is_complete: bool,
}

impl<T> Found<T> {
    pub fn all(items: impl IntoIterator<Item = T>) -> Self {
        Found { items: items.into_iter().collect(), is_complete: true }
    }

    pub fn unknown() -> Self {
        Found { items: Vec::new(), is_complete: false }
    }
}

#[derive(Clone)]
pub struct Reply {
    pub outcome: Outcome,
    pub proof: Option<ProofId>,
    /// What is now known of the unknowns, if the answer depends on any.
    pub unifier: Option<Unifier>,
}

pub struct Asker<'a> {
    pub solver: Solver<'a>,
    /// For each question.
    pub fuel: u64,
    /// The rules of the derivations that were found.
    pub used: Vec<RuleId>,
    /// Why the last goal that had no derivation had none.
    pub failure: Option<FailureId>,
    remembered: Vec<(Goal, Found<Reply>)>,
}

pub fn budget(fuel: u64) -> Budget {
    Budget::new(Limits { fuel: Fuel::Units(fuel), integer: LARGEST_INTEGER_BITS, ..Limits::default() }, fuel, None)
}

/// A total store without the entries that only repeat its default, so that equal stores are equal maps.
pub fn reduced(language: &Language, sort: SortId, term: Term) -> Term {
    let default = language.grammar.sort(sort).map().and_then(|map| map.default.as_ref());
    let Some((map, default)) = term.as_map().zip(default) else { return term };
    let entries = map.entries().into_iter().filter(|(_, value)| *value != default);
    Term::Map(entries.map(|(key, value)| (key.clone(), value.clone())).collect())
}

fn is_manageable(term: &Term) -> bool {
    match term.as_map() {
        Some(map) => map.entries().into_iter().all(|(_, value)| value.size() <= LARGEST_TERM),
        None => term.size() <= LARGEST_TERM,
    }
}

impl<'a> Asker<'a> {
    pub fn new(language: &'a Language, budget: &'a mut Budget, fuel: u64) -> Self {
        let solver = Solver::new(language, budget, true);
        Asker { solver, fuel, used: Vec::new(), failure: None, remembered: Vec::new() }
    }

    pub fn refuel(&mut self) {
        *self.solver.matcher.budget = budget(self.fuel);
    }

    /// The outcomes of the goal's derivations, or if `is_repeated`, of any number of steps from it.
    pub fn ask(&mut self, goal: &Goal, is_repeated: bool) -> Found<Reply> {
        if let Some((_, found)) = self.remembered.iter().find(|(own, _)| !is_repeated && own == goal) {
            return found.clone();
        }
        self.refuel();
        let found = match goal.inputs.iter().all(is_manageable).then(|| self.admits(goal)).flatten() {
            None => return Found::unknown(),
            Some(false) => return Found::all([]),
            Some(true) if is_repeated => return self.reach(goal),
            Some(true) => self.derive(goal, None),
        };
        if !found.items.is_empty() && found.items.iter().all(|reply| reply.unifier.is_none()) {
            self.remembered.push((goal.clone(), found.clone()));
        }
        found
    }

    /// Whether the goal meets what its judgement requires. `None` if the budget does not tell.
    fn admits(&mut self, goal: &Goal) -> Option<bool> {
        let mut requirements = self.solver.language.requirements.iter();
        let Some(requirement) = requirements.find(|own| own.conclusion.judgement == goal.judgement) else {
            return Some(true);
        };
        let known = self.solver.matcher.unifier.clone();
        let ways = self.solver.ways(Use::start(&requirement.clause, &goal.inputs), 1);
        if ways.found.is_empty() {
            self.failure = ways.failure;
            return ways.is_complete.then_some(false);
        }
        self.solver.matcher.unifier = known;
        self.refuel();
        Some(true)
    }

    /// The answers that have these outputs. They may be found where all the answers are too many.
    pub fn ask_for(&mut self, goal: &Goal, wanted: &[Term]) -> Found<Reply> {
        self.refuel();
        match goal.inputs.iter().all(is_manageable).then(|| self.admits(goal)).flatten() {
            Some(true) => self.derive(goal, Some(wanted)),
            _ => Found::unknown(),
        }
    }

    fn derive(&mut self, goal: &Goal, wanted: Option<&[Term]>) -> Found<Reply> {
        let language = self.solver.language;
        let answers = self.solver.answers(goal, wanted, if wanted.is_some() { 1 } else { MOST_ANSWERS });
        self.failure = answers.failure.or(self.failure);
        let is_closed = || language.grammar.free_variables(language.subject(goal)).is_empty();
        let stands_alone =
            goal.inputs.iter().all(Term::is_ground) && (self.solver.matcher.hats.is_empty() || is_closed());
        let mut found = Found { items: Vec::new(), is_complete: answers.is_complete };
        for mut answer in answers.found {
            if let Outcome::Values(outputs) = &mut answer.outcome {
                for (output, part) in outputs.iter_mut().zip(&language.judgement(goal.judgement).outputs) {
                    *output = reduced(language, part.sort, answer.unifier.resolve(&language.grammar, output));
                }
            }
            let outputs = answer.outcome.values().unwrap_or_default();
            if !outputs.iter().all(is_manageable) {
                found.is_complete = false;
                continue;
            }
            self.used.extend(answer.proof.into_iter().flat_map(|proof| self.solver.rules_of(proof)));
            let unifier = (!stands_alone || !outputs.iter().all(Term::is_ground)).then_some(answer.unifier);
            found.items.push(Reply { outcome: answer.outcome, proof: answer.proof, unifier });
        }
        found
    }

    /// Every configuration that steps lead to, the first included, and every error.
    fn reach(&mut self, start: &Goal) -> Found<Reply> {
        let (language, judgement) = (self.solver.language, self.solver.language.judgement(start.judgement));
        let unchanged =
            |output| language.replaced(start.judgement, output).map_or(Term::Blank, |own| start.inputs[own].clone());
        let outcome = Outcome::Values((0..judgement.outputs.len()).map(unchanged).collect());
        let mut found = Found::all([Reply { outcome, proof: None, unifier: None }]);
        let (mut seen, mut next) = (FxHashSet::default(), 0);
        while let Some(reply) = found.items.get(next) {
            next += 1;
            let goal = reply.outcome.values().map(|outputs| language.next_goal(start, outputs));
            if let Some(goal) = goal.filter(|goal| seen.insert(goal.clone())) {
                let step = self.derive(&goal, None);
                found.is_complete &= step.is_complete;
                found.items.extend(step.items);
            }
        }
        found
    }
}
