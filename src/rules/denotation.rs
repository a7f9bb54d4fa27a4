//! Applies the functions that `denote asks`, by their equations. A recursive equation means its least solution.
//!
//! A *loop* is a production with an equation that calls its own function on that production again. Its Nth approximant
//! allows N such calls, the first included. Every call is strict, so the first ⊥ is the result.

use super::core::{Action, Clause};
use super::interpreter::Request;
use super::judgement::{Goal, JudgementId};
use super::language::Language;
use super::rule::RuleId;
use super::search::Solver;
use super::unifier::Miss;
use super::using::Use;
use crate::limits::Limit;
use crate::syntax::{Map, Meter, Origin, SortId, Term};

/// What a phrase denotes at one store.
pub enum Denotation {
    Value(Term),
    Store(Map),
    Bottom(Bottom),
}

/// The phrase and the store at which a denotation was found to be ⊥.
pub struct Bottom {
    pub cause: Cause,
    pub origin: Origin,
    pub store: Option<Map>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// The meaning is defined by itself alone.
    Circular,
    /// The approximant has no turn left.
    Exhausted,
    /// No equation applies, or the one that does has no value.
    Undefined,
}

/// A call that has no result yet. Its last call takes its place, so a loop needs constant memory.
struct Frame<'a> {
    goal: Goal,
    /// Where its phrase was typed, or else the nearest caller's.
    origin: Origin,
    /// With `n`, each outermost loop of the goal's phrase is read as Γⁿ(⊥).
    approximant: Option<u64>,
    is_loop: bool,
    /// The equation that is being tried, unless none has been yet, and those after it.
    equation: Option<(RuleId, Use<'a>)>,
    later: &'a [RuleId],
    is_committed: bool,
    history: History,
}

/// Some of the goals that have had one place on the stack. None of them has a result yet.
struct History {
    first: Goal,
    /// It is renewed after 1, 2, 4, … goals, so every cycle meets it in the end (Brent's method).
    landmark: Goal,
    count: u64,
}

/// About what a frame takes, with its metavariables.
const FRAME_BYTES: usize = 700;

impl Language {
    /// The function that gives a meaning to the phrases of this sort.
    pub fn denotation(&self, sort: SortId) -> Option<JudgementId> {
        self.asks.denote.iter().copied().find(|&id| self.grammar.is_within(sort, self.subject_sort(id)))
    }

    /// A part of the phrase that should have an equation, and whose production has none.
    pub fn part_without_equation<'t>(&self, phrase: &'t Term) -> Option<&'t Term> {
        phrase.shared_subterms().find(|part| {
            let mut functions = self.asks.denote.iter();
            functions.any(|&id| {
                self.grammar.admits(self.subject_sort(id), part.head()) && self.candidates(id, part.head()).is_empty()
            })
        })
    }

    /// Whether this step of an equation for the goal is the call by which a loop goes round.
    fn turns_again(&self, goal: &Goal, action: &Action) -> bool {
        let Action::Call { judgement, inputs } = action else { return false };
        let production = inputs[self.judgement(*judgement).subject].ctor();
        *judgement == goal.judgement && production.is_some() && production == self.subject(goal).ctor()
    }
}

/// Whether all that is left to do after the call at this step is to return its result.
fn is_last_call(clause: &Clause, at: usize) -> bool {
    let [receive, last] = &clause.steps[at + 1..] else { return false };
    matches!((&receive.action, &last.action), (Action::Receive(got), Action::Return(given))
        if got == given && got.iter().all(|term| term.as_meta().is_some()))
}

impl<'a> Frame<'a> {
    fn new(
        language: &'a Language,
        goal: Goal,
        caller: Origin,
        approximant: Option<u64>,
        history: Option<History>,
    ) -> Self {
        let origin = Some(language.subject(&goal).origin()).filter(|own| *own != Origin::NONE).unwrap_or(caller);
        let later = language.candidates(goal.judgement, language.subject(&goal).head());
        let mut steps = later.iter().flat_map(|&equation| &language.rule(equation).clause.steps);
        let is_loop = approximant.is_some()
            && language.asks.denote.contains(&goal.judgement)
            && steps.any(|step| language.turns_again(&goal, &step.action));
        let history = history.unwrap_or_else(|| History { first: goal.clone(), landmark: goal.clone(), count: 1 });
        Frame { goal, origin, approximant, is_loop, equation: None, later, is_committed: false, history }
    }

    fn bottom(&self, cause: Cause) -> Bottom {
        Bottom { cause, origin: self.origin, store: self.goal.inputs.iter().find_map(Term::as_map).cloned() }
    }
}

impl<'a> Solver<'a> {
    /// The value of a call. With `approximant` N, each outermost loop is read as Γᴺ(⊥). Its equations join `used`.
    pub fn denote(
        &mut self,
        goal: Goal,
        approximant: Option<u64>,
        used: &mut Vec<RuleId>,
    ) -> Result<Denotation, Limit> {
        let (language, mut meter) = (self.language, Meter::start());
        let mut stack = vec![Frame::new(language, goal, Origin::NONE, approximant, None)];
        // The innermost call that turned out to be undefined, while its callers are being given up.
        let mut undefined: Option<Bottom> = None;
        loop {
            self.matcher.budget.spend(1)?;
            meter.charge(self.matcher.budget, stack.len() * FRAME_BYTES)?;
            let Some(frame) = stack.last_mut() else { return Err(Limit::Undecided) };
            if frame.is_loop && frame.approximant == Some(0) {
                return Ok(Denotation::Bottom(frame.bottom(Cause::Exhausted)));
            }
            let request = match self.next_request(frame, undefined.is_some())? {
                Some(request) => request,
                None => {
                    let bottom = undefined.take().unwrap_or_else(|| frame.bottom(Cause::Undefined));
                    stack.pop();
                    if stack.is_empty() {
                        return Ok(Denotation::Bottom(bottom));
                    }
                    undefined = Some(bottom);
                    continue;
                }
            };
            undefined = None;
            let Some((equation, using)) = &frame.equation else { return Err(Limit::Undecided) };
            match request {
                Request::Commit => {
                    frame.is_committed = true;
                    if !used.contains(equation) {
                        used.push(*equation);
                    }
                }
                Request::Call(goal) => {
                    let approximant = match frame.approximant {
                        outer if !frame.is_loop => outer,
                        Some(n) if language.turns_again(&frame.goal, &using.clause.steps[using.state.at].action) => {
                            Some(n - 1)
                        }
                        // The body has its exact meaning in every approximant.
                        _ => None,
                    };
                    let (origin, is_last) = (frame.origin, is_last_call(using.clause, using.state.at));
                    let mut history = if is_last { stack.pop().map(|frame| frame.history) } else { None };
                    let is_circular = match &mut history {
                        Some(history) => history.meets_again(&goal),
                        None => stack[(1 << stack.len().ilog2()) - 1].history.first == goal,
                    };
                    let callee = Frame::new(language, goal, origin, approximant, history);
                    if is_circular {
                        return Ok(Denotation::Bottom(callee.bottom(Cause::Circular)));
                    }
                    stack.push(callee);
                }
                Request::Return(outputs) => {
                    stack.pop();
                    match (stack.last_mut().and_then(|caller| caller.equation.as_mut()), &outputs[..]) {
                        (Some((_, using)), _) => using.state.resume(outputs),
                        (None, [Term::Map(store)]) => return Ok(Denotation::Store(store.clone())),
                        (None, [value]) if value.is_ground() => return Ok(Denotation::Value(value.clone())),
                        _ => return Err(Limit::Undecided),
                    }
                }
                Request::Gather(_) | Request::Raise(_) => return Err(Limit::Undecided),
            }
        }
    }

    /// Goes on with the frame's equation, or the next that applies. `None` means that the call is undefined.
    /// `has_failed` says that the call which it was waiting for is.
    fn next_request(&mut self, frame: &mut Frame<'a>, mut has_failed: bool) -> Result<Option<Request>, Limit> {
        loop {
            if let Some((_, using)) = &mut frame.equation {
                if !has_failed {
                    match self.up_to_function(using) {
                        Ok(request) => return Ok(Some(request)),
                        Err(Miss::Limit(limit)) => return Err(limit),
                        Err(miss) if !miss.is_certain() || !using.is_complete => return Err(Limit::Undecided),
                        Err(_) => {}
                    }
                }
                has_failed = false;
                if frame.is_committed {
                    return Ok(None);
                } else if self.backtrack(using) {
                    continue;
                }
            }
            let Some((&equation, later)) = frame.later.split_first() else { return Ok(None) };
            frame.later = later;
            frame.equation = Some((equation, Use::start(&self.language.rule(equation).clause, &frame.goal.inputs)));
        }
    }

    /// Takes steps up to the next call of a function. Any other judgement is left to the search.
    fn up_to_function(&mut self, using: &mut Use) -> Result<Request, Miss> {
        loop {
            let request = match using.clause.steps[using.state.at].action {
                Action::Gather { .. } => self.take_step(using)?,
                _ => self.matcher.step(using.clause, &mut using.state, &mut using.others)?,
            };
            match request {
                Some(Request::Call(goal)) if !self.language.is_function(goal.judgement) => {
                    self.search_call(using, &goal)?;
                }
                Some(request) => return Ok(request),
                None => {}
            }
        }
    }
}

impl History {
    fn meets_again(&mut self, goal: &Goal) -> bool {
        if self.landmark == *goal {
            return true;
        }
        self.count += 1;
        if self.count.is_power_of_two() {
            self.landmark = goal.clone();
        }
        false
    }
}
