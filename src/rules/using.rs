//! The use of one clause outside the search: by `check`, a theorem, the generator or the table of equations.
//!
//! Its user meets each judgement in its own way. Functions, `no` and `for all` are always left to the search.

use super::core::{Action, Clause};
use super::elaborate::{Elaborator, computes};
use super::interpreter::{Branch, Request, State};
use super::judgement::{Goal, Terms};
use super::matcher::Slots;
use super::primitives::Primitive;
use super::proof::{FailureId, ProofId};
use super::rule::Premise;
use super::search::Solver;
use super::unifier::{Miss, Unifier};
use crate::syntax::Term;

/// The most answers of one call, and the most ways through one clause, that are followed.
const MOST_WAYS: usize = 256;

#[derive(Clone)]
pub struct Use<'c> {
    pub clause: &'c Clause,
    pub state: State,
    /// The ways on that are left, the next one last.
    pub others: Vec<Branch>,
    /// Whether those are all the ways that there are.
    pub is_complete: bool,
    /// Why the last goal that was searched has no derivation, if it has none.
    pub failure: Option<FailureId>,
}

/// One way through a clause.
pub struct Way {
    pub slots: Slots,
    pub unifier: Unifier,
    pub outputs: Terms,
    /// The derivations that it needed, if the solver records.
    pub proofs: Vec<ProofId>,
}

/// The ways through a clause that were found.
pub struct Ways {
    pub found: Vec<Way>,
    pub is_complete: bool,
    /// Why the first way that failed did, with the state at that step.
    pub miss: Option<(Miss, State)>,
    pub failure: Option<FailureId>,
}

impl<'c> Use<'c> {
    pub fn new(clause: &'c Clause, state: State) -> Self {
        Use { clause, state, others: Vec::new(), is_complete: true, failure: None }
    }

    pub fn start(clause: &'c Clause, inputs: &[Term]) -> Self {
        Use::new(clause, State::start(clause, inputs))
    }
}

impl Solver<'_> {
    /// Takes steps up to the next judgement, or to the end.
    pub fn proceed(&mut self, using: &mut Use) -> Result<Request, Miss> {
        loop {
            if let Some(request) = self.take_step(using)? {
                return Ok(request);
            }
        }
    }

    /// Takes one step, and gives what it needs of the user, if anything.
    pub fn take_step(&mut self, using: &mut Use) -> Result<Option<Request>, Miss> {
        match self.matcher.step(using.clause, &mut using.state, &mut using.others)? {
            Some(Request::Call(goal)) if self.language.is_function(goal.judgement) => {
                if self.matcher.choices.is_some() {
                    goal.inputs.iter().try_for_each(|input| self.matcher.ground(input).map(drop))?;
                }
                self.search_call(using, &goal).map(|()| None)
            }
            Some(Request::Gather(goal)) => {
                let answers = self.answers(&goal, None, usize::MAX);
                let verdict =
                    self.matcher.resume_all(using.clause, &mut using.state, &answers.found, answers.is_complete);
                match (verdict, answers.limit) {
                    (Err(Miss::Undecided), Some(limit)) => Err(limit.into()),
                    (verdict, _) => verdict.map(|()| None),
                }
            }
            Some(Request::Commit) => Ok(None),
            request => Ok(request),
        }
    }

    /// Meets a call by the search. Its later answers become other ways on.
    pub fn search_call(&mut self, using: &mut Use, goal: &Goal) -> Result<(), Miss> {
        let (language, unifier) = (self.language, &self.matcher.unifier);
        let is_function = language.is_function(goal.judgement);
        let has_one = is_function && unifier.unknowns(&goal.inputs).is_empty();
        let wanted = self.matcher.wanted(using.clause, &using.state).filter(|_| !is_function);
        let is_determined =
            wanted.as_ref().is_some_and(|wanted| wanted.iter().chain(&goal.inputs).all(Term::is_ground));
        let most = if has_one || is_determined { 1 } else { MOST_WAYS };
        let answers = self.answers(goal, wanted.as_deref(), most);
        using.is_complete &= answers.is_complete || most == 1 && !answers.found.is_empty();
        using.failure = answers.failure;
        let mut ways = Vec::new();
        for answer in answers.found.into_iter().chain(answers.other.filter(|_| answers.is_complete)) {
            if let Some(outputs) = answer.outcome.values() {
                let mut state = using.state.clone();
                state.premises.extend(answer.proof);
                state.resume(outputs.into());
                ways.push(Branch { state, unifier: answer.unifier });
            }
        }
        match answers.limit {
            Some(limit) if ways.is_empty() => Err(limit.into()),
            _ if ways.is_empty() && is_function => Err(Miss::Undefined),
            _ => self.matcher.take_first(ways, &mut using.state, &mut using.others),
        }
    }

    /// Passes over the next step, with unknowns for what it would find, and gives the state to take it from later.
    /// A step that shapes the rest of the rule cannot be passed over.
    pub fn postpone(&mut self, using: &mut Use) -> Option<State> {
        use Primitive::{Find, Indices, Interval, Places};
        let Use { clause, state, .. } = using;
        let length = match &clause.steps[state.at].action {
            Action::Apply { primitive: Find | Indices | Interval | Places(_), .. } => return None,
            Action::Receive(_) | Action::Match { .. } | Action::Differ { .. } | Action::Apply { .. } => 1,
            Action::Gather { list: None, .. } => 1,
            Action::Call { judgement, .. } if self.language.is_function(*judgement) => 2,
            _ => return None,
        };
        for pattern in clause.steps[state.at + length - 1].matched() {
            self.matcher.build(pattern, &mut state.slots).ok()?;
        }
        let held = state.clone();
        state.at += length;
        Some(held)
    }

    /// Takes the next way on, if there is one.
    pub fn backtrack(&mut self, using: &mut Use) -> bool {
        let Some(branch) = using.others.pop() else { return false };
        using.state = branch.state;
        self.matcher.unifier = branch.unifier;
        true
    }

    /// Up to `most` ways through a clause, each of whose judgements is searched.
    pub fn ways(&mut self, mut using: Use, most: usize) -> Ways {
        let mut ways = Ways { found: Vec::new(), is_complete: true, miss: None, failure: None };
        loop {
            let outputs = match self.proceed(&mut using) {
                Ok(Request::Call(goal)) => match self.search_call(&mut using, &goal) {
                    Ok(()) => continue,
                    Err(miss) => Err(miss),
                },
                Ok(Request::Return(outputs)) => Ok(outputs),
                Ok(_) => Err(Miss::No),
                Err(miss) => Err(miss),
            };
            let state = std::mem::take(&mut using.state);
            let is_stopped = matches!(outputs, Err(Miss::Limit(_)));
            match outputs {
                Ok(outputs) => {
                    let unifier = self.matcher.unifier.clone();
                    ways.found.push(Way { slots: state.slots, unifier, outputs, proofs: state.premises });
                }
                Err(miss) if ways.miss.is_none() || !miss.is_certain() => {
                    ways.is_complete &= miss.is_certain();
                    ways.miss = Some((miss, state));
                    ways.failure = using.failure;
                }
                Err(_) => {}
            }
            if is_stopped || ways.found.len() >= most.min(MOST_WAYS) || !self.backtrack(&mut using) {
                ways.is_complete &= using.is_complete && using.others.is_empty();
                return ways;
            }
        }
    }

    /// The ways to match `terms`, meet some premises and build some patterns, given the values in `slots`.
    pub fn fragment(
        &mut self,
        matched: [&[Term]; 2],
        premises: &[Premise],
        built: &[Term],
        slots: &Slots,
        most: usize,
    ) -> Ways {
        let [patterns, terms] = matched;
        let known = slots.iter().map(Option::is_some).collect();
        let clause = Elaborator::new(self.language, known).clause(patterns, premises, built);
        let mut ways = self.ways(Use::new(&clause, State::among(&clause, slots.clone(), terms)), most);
        ways.found.iter_mut().for_each(|way| way.slots.truncate(slots.len()));
        ways
    }

    fn first_way(&mut self, ways: Ways, slots: &mut Slots) -> Result<Terms, Miss> {
        let Some(way) = ways.found.into_iter().next() else {
            let miss = ways.miss.map(|(miss, _)| miss).filter(|miss| ways.is_complete || !miss.is_certain());
            return Err(miss.unwrap_or(Miss::Undecided));
        };
        *slots = way.slots;
        self.matcher.unifier = way.unifier;
        Ok(way.outputs)
    }

    /// The terms that some patterns of a rule or a theorem stand for.
    pub fn evaluate(&mut self, patterns: &[Term], slots: &mut Slots) -> Result<Terms, Miss> {
        if !patterns.iter().any(computes) {
            return self.matcher.build_all(patterns, slots);
        }
        let ways = self.fragment([&[], &[]], &[], patterns, slots, 1);
        self.first_way(ways, slots)
    }

    /// Matches such patterns, in the first way that they match.
    pub fn agree(&mut self, patterns: &[Term], terms: &[Term], slots: &mut Slots) -> Result<(), Miss> {
        if !patterns.iter().any(computes) {
            return self.matcher.bind_all(patterns, terms, slots);
        }
        let ways = self.fragment([patterns, terms], &[], &[], slots, 1);
        self.first_way(ways, slots).map(drop)
    }
}
