//! Checks a derivation, a goal-oriented one or a trace that a person wrote against the rules that it names.

mod choices;
mod conditions;
mod derivation;
mod fit;
mod flaw;
mod goals;
mod lines;
mod premises;
mod script;
mod trace;
mod truth;
mod variants;

pub use goals::Goals;
pub use script::Script;

use super::judgement::{Goal, Terms};
use super::language::{Language, Situation};
use super::search::Solver;
use crate::limits::{Budget, Limit};
use crate::sorting::Sorting;
use crate::syntax::{Span, Symbol, SyntaxError, Term};

/// How much searching the lines of one text get, unless the request sets the fuel.
const SPARE_FUEL: u64 = 500_000;

/// A line that does not follow the rules.
#[derive(Clone, Debug, Default)]
pub struct Mistake {
    pub span: Span,
    pub message: String,
    pub rule: Option<String>,
    /// The premise that the rule cannot use.
    pub related: Option<Span>,
    pub notes: Vec<String>,
}

/// Why a check ends early.
#[derive(Debug)]
pub enum Halt {
    Unreadable(Box<SyntaxError>),
    Wrong(Box<Mistake>),
    Limit(Limit),
}

/// Where a trace or a goal-oriented derivation stops.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stops {
    AtValue,
    Stuck,
    AtError,
    /// At a configuration that it has been through.
    InCycle,
    Early,
}

#[derive(Clone, Debug)]
pub enum Shape {
    /// What the root concludes, which is nothing if that is an error.
    Derivation {
        lines: usize,
        outputs: Terms,
    },
    Goals {
        steps: usize,
        stops: Stops,
        outputs: Terms,
    },
    /// `printed` is the output, last item first.
    Trace {
        steps: usize,
        stops: Stops,
        printed: Vec<Term>,
    },
}

/// A text in which nothing is wrong.
#[derive(Clone, Debug)]
pub struct Checked {
    pub shape: Shape,
    /// Each line that has something left to do, and what that is.
    pub gaps: Vec<(Span, String)>,
    pub warnings: Vec<(Span, String)>,
}

struct Checker<'a> {
    language: &'a Language,
    text: &'a str,
    solver: Solver<'a>,
    /// The fuel for asking whether lines are false.
    spare: Budget,
    unchecked: bool,
    /// Whether a `?` kept the rule that was last tried from being checked in full.
    undecided: bool,
    /// The new names of the lines that were accepted, and of the rule that last fitted.
    made: Vec<Symbol>,
    making: Vec<Symbol>,
    gaps: Vec<(Span, String)>,
    warnings: Vec<(Span, String)>,
}

impl From<Limit> for Halt {
    fn from(limit: Limit) -> Halt {
        Halt::Limit(limit)
    }
}

impl From<Box<SyntaxError>> for Halt {
    fn from(error: Box<SyntaxError>) -> Halt {
        error.limit.map_or(Halt::Unreadable(error), Halt::Limit)
    }
}

impl From<Mistake> for Halt {
    fn from(mistake: Mistake) -> Halt {
        Halt::Wrong(Box::new(mistake))
    }
}

impl<'a> Checker<'a> {
    fn new(language: &'a Language, text: &'a str, unchecked: bool, budget: &'a mut Budget) -> Self {
        let spare = budget.spare(SPARE_FUEL);
        let solver = Solver::new(language, budget, true);
        let (made, making, gaps, warnings) = Default::default();
        Checker { language, text, solver, spare, unchecked, undecided: false, made, making, gaps, warnings }
    }
}

impl Script<'_> {
    /// Checks every line. `situation` holds what the first line leaves out, or names by a letter.
    ///
    /// `unchecked` waives what a judgement requires of its inputs, such as that a term is closed.
    pub fn check(&self, situation: &Situation, unchecked: bool, budget: &mut Budget) -> Result<Checked, Halt> {
        let (work, unknowns) = self.read(situation)?;
        let mut checker = Checker::new(self.language, self.text, unchecked, budget);
        checker.solver.matcher.unknowns = unknowns;
        let shape = match work {
            script::Work::Derivation(mut nodes) => {
                checker.derivation(&mut nodes, &situation.environment)?;
                let outputs = nodes[0].said.take().map(|said| said.outputs).unwrap_or_default();
                Shape::Derivation { lines: nodes.len(), outputs }
            }
            script::Work::Trace(start, steps) => checker.trace(*start, steps)?,
        };
        checker.gaps.order_by_key(|(span, _)| span.start);
        checker.gaps.dedup_by_key(|(span, _)| span.start);
        Ok(Checked { shape, gaps: checker.gaps, warnings: checker.warnings })
    }
}

impl Language {
    /// Whether two goals differ at most in bound names, and in entries that a total map has anyway.
    pub fn same_goal(&self, one: &Goal, other: &Goal) -> bool {
        let parts = self.judgement(one.judgement).inputs.iter().zip(one.inputs.iter().zip(&other.inputs));
        one.judgement == other.judgement
            && parts.into_iter().all(|(part, (one, other))| self.same(part.sort, one, other))
    }

    /// Whether two terms of a sort differ at most in those ways.
    pub fn same(&self, sort: crate::syntax::SortId, one: &Term, other: &Term) -> bool {
        let default = self.grammar.sort(sort).map().and_then(|map| map.default.as_ref());
        self.grammar.alpha_equal(&without(default, one), &without(default, other))
    }
}

/// A total map without the entries that it would have anyway.
fn without(default: Option<&Term>, term: &Term) -> Term {
    let Some((default, map)) = default.zip(term.as_map()) else { return term.clone() };
    let kept = map.entries().into_iter().filter(|(_, value)| *value != default);
    Term::Map(kept.map(|(key, value)| (key.clone(), value.clone())).collect())
}
