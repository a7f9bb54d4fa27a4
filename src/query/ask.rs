//! The `ask` command: whether a judgement holds, and for which values of its unknowns.

use rustc_hash::FxHashSet;

use super::Layout;
use super::session::Session;
use super::stop::{Asked, Stop};
use crate::limits::Limit;
use crate::report::{Bindings, Fault, Status};
use crate::rules::{Answers, Explainer, Goal, Outcome, Situation, Solver, Written};
use crate::sorting::Sorting;
use crate::syntax::{Grammar, Map, MapNames, Meta, Origin, SortId, SortKind, Symbol, Term};

const MOST_UNKNOWNS: usize = 1000;
const MOST_ANSWERS: usize = 100_000;
/// How many answers are compared with a question up to their new names.
const MOST_RENAMED: usize = 16;

/// A judgement as it was asked.
struct Question {
    goal: Goal,
    /// What the text says of each output, unless it leaves that output out.
    outputs: Vec<Option<Term>>,
    /// The message, if the text claims an error in place of the outputs.
    error: Option<String>,
    /// Each `?` from left to right: its metavariable, with the sort of its hole, and the unknown that stands there.
    /// Those of one name share a slot. One with no name has a slot of its own.
    unknowns: Vec<(Meta, Term)>,
}

impl Question {
    /// The unknowns that an answer lists: those with a name, each once, or else the nameless ones.
    fn reported(&self) -> Vec<(String, Term)> {
        let mut named = Vec::new();
        for (position, (meta, unknown)) in self.unknowns.iter().enumerate() {
            if !meta.name.as_str().is_empty() && usize::from(meta.slot) == position {
                named.push((meta.name.to_string(), unknown.clone()));
            }
        }
        match &self.unknowns[..] {
            _ if !named.is_empty() => named,
            [(_, only)] => vec![("?".to_owned(), only.clone())],
            all => (1..).zip(all).map(|(number, (_, unknown))| (format!("?{number}"), unknown.clone())).collect(),
        }
    }

    /// Gives each unknown its sort, and makes those of one name one. False if they cannot be.
    fn bind(&self, solver: &mut Solver) -> Result<bool, Limit> {
        solver.matcher.unknowns = MOST_UNKNOWNS as u32;
        let mut slots = vec![None; self.unknowns.len()];
        for (meta, unknown) in &self.unknowns {
            match solver.matcher.bind(&Term::Meta(*meta, Origin::NONE), unknown, &mut slots) {
                Ok(()) => {}
                Err(miss) if miss.is_certain() => return Ok(false),
                Err(_) => return Err(Limit::Undecided),
            }
        }
        Ok(true)
    }

    /// Up to `most` answers that fit the question.
    fn solve(&self, solver: &mut Solver, most: usize) -> Result<Answers, Limit> {
        if !self.bind(solver)? {
            return Ok(Answers { is_complete: true, ..Answers::default() });
        }
        if let Some(message) = &self.error {
            let mut answers = solver.answers(&self.goal, None, usize::MAX);
            answers.other = answers.found.first().cloned();
            answers.found.retain(|own| matches!(&own.outcome, Outcome::Error(raised) if *raised.message == **message));
            return Ok(answers);
        }
        let parts = solver.language.judgement(self.goal.judgement).outputs.iter().zip(&self.outputs);
        let wanted: Vec<Term> =
            parts.map(|(part, own)| own.clone().unwrap_or_else(|| solver.matcher.fresh(part.sort))).collect();
        Ok(solver.answers(&self.goal, Some(&wanted), most))
    }

    /// Whether some answer would fit the question, had the search chosen other names where a rule says `X new`,
    /// or for a binder whose name is let out.
    fn differs_in_new_names(&self, solver: &mut Solver) -> bool {
        if !solver.matcher.has_chosen && !solver.language.depends_on_names(self.goal.judgement) {
            return false;
        }
        let grammar = solver.matcher.grammar;
        let is_given = |name: &Term| self.goal.inputs.iter().any(|own| grammar.free_occurrences(own).contains(name));
        let sort_of = |name: &Term| {
            grammar.sort_ids().find(|&own| grammar.sort(own).kind == SortKind::Variable && grammar.contains(own, name))
        };
        solver.answers(&self.goal, None, MOST_RENAMED).found.into_iter().any(|answer| {
            let outputs = answer.outcome.values().unwrap_or_default().iter();
            let outputs: Vec<Term> = outputs.map(|own| answer.unifier.resolve(grammar, own)).collect();
            let names = outputs.iter().flat_map(|own| grammar.free_occurrences(own)).filter(|name| !is_given(name));
            let open: Map =
                names.filter_map(|name| Some((name.clone(), solver.matcher.fresh(sort_of(&name)?)))).collect();
            solver.matcher.unifier = answer.unifier;
            let mut pairs = outputs.iter().zip(&self.outputs).filter_map(|(own, asked)| Some((own, asked.as_ref()?)));
            let mut clashes = |(own, asked): (&Term, &Term)| {
                solver.matcher.unify(&grammar.substitute_all(own, &open), asked).is_err_and(|miss| miss.is_certain())
            };
            !open.is_empty() && !pairs.any(&mut clashes)
        })
    }
}

impl Session<'_> {
    pub(super) fn ask(&mut self) -> Asked<()> {
        let question = self.question()?;
        let undefined = self.undefined_names(&question.goal.inputs);
        self.report.warnings.extend(undefined.into_iter().map(|(_, message)| message));
        let mut budget = self.budget(Solver::OPEN_FUEL);
        let mut solver = Solver::new(self.language, &mut budget, true);
        self.report.answers = Some(Vec::new());
        let is_all = self.request.all && !question.unknowns.is_empty();
        let mut answers = question.solve(&mut solver, if is_all { MOST_ANSWERS } else { 1 })?;
        let (grammar, found) = (&self.language.grammar, answers.found.len());
        answers.found.retain(|answer| {
            let values = question.goal.inputs.iter().chain(question.outputs.iter().flatten());
            values.into_iter().all(|term| grammar.has_distinct_labels(&answer.unifier.resolve(grammar, term)))
        });
        if answers.found.len() < found && !answers.is_complete {
            answers.limit.get_or_insert(Limit::Undecided);
        }
        if answers.found.is_empty() {
            return Err(match answers.limit {
                Some(limit) => limit.into(),
                None if question.differs_in_new_names(&mut solver) => {
                    let mut stop = Stop::from(Limit::Undecided);
                    let note = "the rules give this with other new names; `check` takes a derivation with any";
                    stop.1.notes.push(note.to_owned());
                    stop
                }
                None => self.deny(&mut solver, &question.goal, answers)?,
            });
        }
        let (reported, mut seen) = (question.reported(), FxHashSet::default());
        for mut answer in answers.found {
            self.display.unifier = answer.unifier.clone();
            self.display.printer.unknowns.clear();
            let mut values = Vec::new();
            for (name, unknown) in &reported {
                values.push((name.clone(), self.display.term(unknown)?));
            }
            if seen.insert(values.clone()) {
                self.report.answers.get_or_insert_default().push(Bindings(values));
            }
            if !self.request.all {
                self.report.layout.get_or_insert(Layout::Tree);
                solver.instantiate(&mut answer)?;
                return Ok(self.show(&solver, &question.goal, &Ok(answer))?);
            }
        }
        match answers.limit {
            _ if answers.is_complete || !is_all => Ok(()),
            Some(limit) => Err(limit.into()),
            None => Err(Limit::Answers(MOST_ANSWERS).into()),
        }
    }

    /// The goal that `ask` solves, with the outputs that it asks for.
    pub(super) fn asked_root(&mut self, solver: &mut Solver) -> Asked<(Goal, Vec<Option<Term>>, Situation)> {
        let question = self.question()?;
        if self.language.is_function(question.goal.judgement) {
            return Err(Stop::usage("an equation is computed, and has no derivation to build"));
        }
        if !question.bind(solver)? {
            return Err(Stop::new(Status::Refuted, Fault::new("an unknown stands for terms of two sorts")));
        }
        let situation = self.setting(self.language.subject(&question.goal))?;
        Ok((question.goal, question.outputs, situation))
    }

    /// Says why a judgement does not hold: its goal has no derivation, or gives other outputs.
    fn deny(&mut self, solver: &mut Solver, goal: &Goal, answers: Answers) -> Asked<Stop> {
        match answers.other.map(Ok).or(answers.failure.map(Err)) {
            None => Ok(Stop::new(Status::Refuted, Fault::new("no derivation concludes that"))),
            Some(Ok(other)) => {
                self.display.unifier = other.unifier.clone();
                let derived = self.display.conclusion(goal, &other.outcome)?;
                let message = format!("no derivation concludes that; the rules give `{derived}`");
                Ok(Stop::new(Status::Refuted, Fault::new(message)))
            }
            Some(Err(failure)) => {
                self.show(solver, goal, &Err(failure))?;
                let explanation = Explainer::new(solver).explain(failure);
                let fault =
                    Fault { rule: explanation.rule, notes: explanation.notes, ..Fault::new(explanation.message) };
                Ok(Stop::new(Status::Refuted, fault))
            }
        }
    }

    /// Reads the request's text as a judgement. An input that it leaves out is as `--store`, `--env` and `--input` say.
    fn question(&mut self) -> Asked<Question> {
        let (language, request) = (self.language, self.request);
        let [text] = &request.programs[..] else { return Err(Stop::usage("`ask` reads one judgement")) };
        if text.len() > request.limits.source {
            return Err(Limit::Source(request.limits.source).into());
        }
        let read = language.grammar.read_loosely(text, request.limits, &|parser| {
            parser.maps = Some(MapNames::default());
            parser.unknown_names = Some(Vec::new());
            let written = language.read_question(parser)?;
            let mut names = parser.unknown_names.take().unwrap_or_default();
            names.truncate(parser.unknowns as usize);
            Ok((written, names))
        });
        let (Written { judgement, inputs, outputs, error }, names) =
            read.map_err(|error| Stop::syntax(*error, text, None))?;
        let subject = inputs.get(language.judgement(judgement).subject).cloned().flatten().unwrap_or(Term::Blank);
        let mut goal = language.usual_goal(judgement, &subject, &self.setting(&subject)?);
        for (input, given) in goal.inputs.iter_mut().zip(inputs) {
            if let Some(given) = given {
                *input = given;
            }
        }
        if names.len() > MOST_UNKNOWNS {
            return Err(Stop::usage(format!("a judgement may have {MOST_UNKNOWNS} unknowns at most")));
        }
        let parts = language.judgement(judgement);
        let inputs = goal.inputs.iter().zip(&parts.inputs);
        let written = outputs.iter().zip(&parts.outputs).filter_map(|(output, part)| Some((output.as_ref()?, part)));
        let holes = inputs.chain(written).map(|(term, part)| (term, part.sort)).collect();
        let unknowns = metavariables(&language.grammar, holes, &names);
        Ok(Question { goal, outputs, error, unknowns })
    }
}

/// The metavariable of each unknown in the terms, which stand in holes of the given sorts.
fn metavariables(grammar: &Grammar, mut pending: Vec<(&Term, SortId)>, names: &[String]) -> Vec<(Meta, Term)> {
    let mut found = Vec::new();
    while let Some((term, sort)) = pending.pop() {
        match term {
            _ if term.is_ground() => {}
            Term::Unknown(number, ..) => found.push((*number, sort, term)),
            Term::Node(ctor, node, _) => {
                pending.extend(node.children.iter().zip(grammar.production(*ctor).holes.iter().copied()));
            }
            Term::Map(map) => {
                let values = grammar.sort(sort).map().map_or(sort, |map| map.value);
                pending.extend(map.entries().into_iter().map(|(_, value)| (value, values)));
            }
            _ => {}
        }
    }
    found.order_by_key(|(number, ..)| *number);
    found.dedup_by_key(|(number, ..)| *number);
    let mut unknowns: Vec<(Meta, Term)> = Vec::new();
    for (number, sort, unknown) in found {
        let name = Symbol::new(names.get(number as usize - 1).map_or("", String::as_str));
        let first = unknowns.iter().position(|(meta, _)| meta.name == name && !name.as_str().is_empty());
        let slot = first.unwrap_or(unknowns.len()) as u16;
        unknowns.push((Meta { name, sort, slot }, unknown.clone()));
    }
    unknowns
}
