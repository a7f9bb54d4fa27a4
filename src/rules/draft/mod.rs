//! A derivation that a person builds from its root, by choosing a goal and a rule.
//!
//! Each call of the rule becomes an open goal whose outputs are unknowns. A step that needs one of them waits, and is
//! taken when a later choice fills it in. A draft is a value: a choice gives a new one, so nothing has to be undone.

mod advice;
mod refusal;
mod shown;
mod steps;

use rustc_hash::FxHashMap;

pub use self::advice::Truth;
pub use self::refusal::Refusal;
use self::steps::Task;
use super::interpreter::State;
use super::judgement::{Goal, JudgementId, Part, Terms};
use super::language::Language;
use super::letters::Names;
use super::matcher::Slots;
use super::rule::Rule;
use super::search::Solver;
use super::unifier::Unifier;
use crate::syntax::computed::ANY;
use crate::syntax::{Symbol, Term};

/// The most judgements in a draft. Each choice copies them.
const MOST_LINES: usize = 600;

/// A choice, in a form that outlasts the draft. Saved work holds these, so a key may be added but none may change.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(default)]
pub struct Choice {
    /// Which open goal it is about, counted from the left and from 0.
    pub goal: usize,
    /// With none, the search finishes the goal's branch.
    pub rule: Option<String>,
    /// Which of the ways in which the rule fits.
    pub way: usize,
}

/// A judgement of the draft.
#[derive(Clone)]
pub struct Line<'a> {
    pub goal: Goal,
    pub outputs: Terms,
    /// An open goal has none.
    pub rule: Option<&'a Rule>,
    pub premises: Vec<usize>,
    pub parent: Option<usize>,
    /// The error that it concludes in place of its outputs.
    pub error: Option<std::rc::Rc<str>>,
    slots: Slots,
    /// The step of its parent's rule that asked for it.
    call: Option<usize>,
    /// Which of the draft's tables gives its `x̂`.
    scope: usize,
}

#[derive(Clone)]
pub struct Draft<'a> {
    language: &'a Language,
    /// The root is first, and a premise comes after its conclusion. An error leaves some that the root does not reach.
    pub lines: Vec<Line<'a>>,
    pub unifier: Unifier,
    waiting: Vec<Task>,
    /// The types of variables, for each part of the derivation that is typed by itself.
    hats: Vec<FxHashMap<Symbol, Term>>,
    /// Whether the root's outputs were given, so that it may not end in an error.
    pub is_aimed: bool,
    taken: Names,
    /// The name of each unknown that is shown.
    names: FxHashMap<u32, String>,
    /// Those of them that have no value, the oldest first. One that only awaits a computed form is left out.
    named: Vec<Term>,
}

impl<'a> Draft<'a> {
    /// A lone goal, under what the solver knows. An output that is not `wanted` is an unknown.
    pub fn new(solver: &mut Solver<'a>, goal: Goal, wanted: &[Option<Term>]) -> Self {
        goal.inputs.iter().for_each(|input| solver.matcher.avoid(input));
        let mut draft = Draft {
            language: solver.language,
            lines: Vec::new(),
            unifier: solver.matcher.unifier.clone(),
            waiting: Vec::new(),
            hats: vec![solver.matcher.hats.clone()],
            is_aimed: wanted.iter().flatten().any(|output| !matches!(output, Term::Unknown(..))),
            taken: Names::apart_from(&goal, std::iter::empty()),
            names: FxHashMap::default(),
            named: Vec::new(),
        };
        draft.add(solver, goal, None);
        for (output, wanted) in draft.lines[0].outputs.iter_mut().zip(wanted) {
            if let Some(wanted) = wanted {
                *output = wanted.clone();
            }
        }
        draft.name_unknowns(0);
        draft
    }

    /// Adds an open goal, as a premise of a line at a step of its rule.
    fn add(&mut self, solver: &mut Solver, mut goal: Goal, asker: Option<(usize, usize)>) -> usize {
        let (language, parent) = (self.language, asker.map(|(parent, _)| parent));
        let has_hats = |judgement: JudgementId| language.facts[judgement.0].has_hats;
        let mut scope = parent.map_or(0, |parent| self.lines[parent].scope);
        if has_hats(goal.judgement) && !parent.is_some_and(|parent| has_hats(self.lines[parent].goal.judgement)) {
            let subject = &mut goal.inputs[language.judgement(goal.judgement).subject];
            *subject = language.grammar.rename_apart(&solver.matcher.resolve(subject));
            let mut hats = self.hats[scope].clone();
            hats.retain(|&name, _| language.grammar.mentions(subject, name));
            scope = self.hats.len();
            self.hats.push(hats);
        }
        // After a last step there is no term, of any sort.
        let may_end = language.is_step(goal.judgement) && language.has_last_steps();
        let sort =
            |part: &Part| if may_end && language.is_term(part.sort) { ANY } else { language.grammar.whole(part.sort) };
        let outputs =
            language.judgement(goal.judgement).outputs.iter().map(|part| solver.matcher.fresh(sort(part))).collect();
        let (position, call) = (self.lines.len(), asker.map(|(_, call)| call));
        let (premises, slots) = Default::default();
        self.lines.push(Line { goal, outputs, rule: None, premises, parent, error: None, slots, call, scope });
        if let Some(parent) = parent {
            self.lines[parent].premises.push(position);
        }
        position
    }

    /// A line and all that it rests on, each before its premises.
    pub fn branch(&self, line: usize) -> Vec<usize> {
        let (mut pending, mut found) = (vec![line], Vec::new());
        while let Some(next) = pending.pop() {
            found.push(next);
            pending.extend(self.lines[next].premises.iter().rev());
        }
        found
    }

    /// The lines that have no rule yet, from left to right.
    pub fn open_goals(&self) -> Vec<usize> {
        let mut lines = self.branch(0);
        lines.retain(|&line| self.lines[line].rule.is_none());
        lines
    }

    pub fn is_finished(&self) -> bool {
        self.waiting.is_empty() && self.open_goals().is_empty()
    }

    pub fn resolve(&self, term: &Term) -> Term {
        self.unifier.resolve(&self.language.grammar, term)
    }

    /// The goal of a line, as far as it is known.
    pub fn goal(&self, line: usize) -> Goal {
        let Goal { judgement, inputs } = &self.lines[line].goal;
        Goal { judgement: *judgement, inputs: inputs.iter().map(|input| self.resolve(input)).collect() }
    }

    /// The rules that conclude the judgement of a line.
    pub fn rules_for(&self, line: usize) -> impl Iterator<Item = &'a Rule> + use<'a> {
        let judgement = self.lines[line].goal.judgement;
        self.language.rules.iter().filter(move |rule| rule.conclusion.judgement == judgement)
    }

    /// The drafts that a rule makes of this one at an open goal: one for each way in which it fits.
    pub fn apply(&self, solver: &mut Solver<'a>, line: usize, rule: &'a Rule) -> Result<Vec<Self>, Refusal> {
        let goal = self.goal(line);
        if rule.conclusion.judgement != goal.judgement {
            return Err(self.misfit(solver, line, rule));
        }
        if matches!(self.language.subject(&goal), Term::Unknown(..)) && self.open_goals().first() != Some(&line) {
            return Err(Refusal::Unfit("the term of this goal is not known yet; an earlier goal gives it".to_owned()));
        }
        let mut draft = self.clone();
        draft.lines[line].rule = Some(rule);
        let task = Task { line, state: State::start(&rule.clause, &goal.inputs), end: None };
        let mut ways = draft.ways_on(solver, Some(task))?;
        ways.iter_mut().for_each(|way| way.name_unknowns(line));
        Ok(ways)
    }

    /// The line that a choice is about, and the draft after it.
    pub fn take(&self, solver: &mut Solver<'a>, choice: &Choice) -> Result<(usize, Self), Refusal> {
        let absent = |what: &str| Refusal::Unfit(format!("there is no such {what}"));
        let line = *self.open_goals().get(choice.goal).ok_or_else(|| absent("goal"))?;
        let Some(name) = &choice.rule else { return Ok((line, self.finish(solver, line)?)) };
        let rule = self.language.rule_named(name).ok_or_else(|| absent("rule"))?;
        Ok((line, self.apply(solver, line, rule)?.into_iter().nth(choice.way).ok_or_else(|| absent("way"))?))
    }

    /// The draft under more knowledge of its unknowns.
    pub fn knowing(&self, solver: &mut Solver<'a>, unifier: Unifier) -> Result<Self, Refusal> {
        Ok(Draft { unifier, ..self.clone() }.ways_on(solver, None)?.swap_remove(0))
    }

    /// Makes a line conclude an error, and so each line that waits for it. Their later premises are never reached.
    fn raise(&mut self, mut line: usize, message: &std::rc::Rc<str>) {
        self.lines[line].error = Some(message.clone());
        while let Some(parent) = self.lines[line].parent {
            let before = self.lines[parent].premises.iter().take_while(|&&premise| premise != line).count();
            self.lines[parent].premises.truncate(before + 1);
            self.lines[parent].error = Some(message.clone());
            self.waiting.retain(|task| task.line != parent || task.state.met <= before);
            line = parent;
        }
        let reached = self.branch(0);
        self.waiting.retain(|task| reached.contains(&task.line));
    }
}
