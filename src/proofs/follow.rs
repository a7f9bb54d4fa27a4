//! Follows a written proof, line by line, and turns it into steps for the checker.

use std::rc::Rc;

use super::advice;
use super::cases::Label;
use super::phrases::{AND, Phrases, Scope, pieces};
use super::script::{Kind, Line, after_any};
use super::search::{Means, Node, Search};
use super::show::Writer;
use super::trusted::{self, Alternative, Atom, Branch, Expr, Fact, Formula, Goal, Height, Lemma, Measure, Relation};
use super::trusted::{Statement, Step, Theory};
use crate::limits::{Budget, Limit};
use crate::syntax;

/// The work that one step or one routine case may take.
const STEP_FUEL: u64 = 60_000;
/// Each line goes one call deeper.
const MOST_STEPS_IN_A_ROW: usize = 60;
const MOST_FLAWS: usize = 80;

/// A point in a proof.
#[derive(Clone)]
pub struct State<'t> {
    pub goal: Goal<'t>,
    pub scope: Scope,
    /// The numbers of the facts that the proof has taken apart.
    pub opened: Vec<u32>,
    /// The names of the cases that it lies in, the outermost first.
    pub path: Vec<String>,
    /// The case that it is, until a `case` line takes it.
    pub label: Option<Label>,
    pub depth: usize,
}

/// A step that is wrong, or a case that is open.
pub struct Flaw<'t> {
    pub is_wrong: bool,
    pub at: syntax::Statement,
    /// False if the line is only the nearest to a case that is open.
    pub is_about_its_line: bool,
    pub message: String,
    pub advice: Vec<String>,
    /// Where it is, and what could not be shown there.
    pub gap: Option<(State<'t>, Vec<Alternative>)>,
    pub path: Vec<String>,
}

/// A goal that the search proved, and its steps among all.
pub struct Routine<'t> {
    pub state: State<'t>,
    pub steps: std::ops::Range<usize>,
    pub line: usize,
}

pub struct Follower<'a, 't> {
    pub phrases: &'a Phrases<'a>,
    /// Those that the proof names, each with its position among the theorems.
    pub lemmas: Vec<(usize, Rc<Lemma>)>,
    pub budget: &'a mut Budget,
    pub steps: Vec<Step>,
    pub flaws: Vec<Flaw<'t>>,
    pub routines: Vec<Routine<'t>>,
    /// The outermost cases in which it has followed a line of a chapter.
    pub borrowed: Vec<String>,
    /// The limit that stopped it.
    pub limit: Option<Limit>,
}

/// Why a search found nothing.
pub struct Failure<'t> {
    pub is_spent: bool,
    pub stuck: Node<'t>,
}

impl<'t> State<'t> {
    pub fn with(&self, goal: Goal<'t>) -> State<'t> {
        State {
            goal,
            scope: self.scope.clone(),
            opened: self.opened.clone(),
            path: self.path.clone(),
            label: self.label.clone(),
            depth: self.depth,
        }
    }

    pub fn writer(&self) -> Writer<'t> {
        Writer::new(&self.goal, &self.scope)
    }

    /// The values of the new names for which these facts are known.
    pub fn find(&self, facts: &Alternative) -> Option<Vec<Expr>> {
        Search::new(&Means::default(), STEP_FUEL).first_match(&Node::new(self.goal.clone(), &[]), facts)
    }

    /// The same point, where the names that a rule shares with the theorem are the rule's.
    pub fn shadowed(&self) -> Option<State<'t>> {
        let mut other = Some(self).filter(|own| !own.scope.shadows.is_empty())?.clone();
        other.scope.names.extend(self.scope.shadows.iter().cloned());
        Some(other)
    }
}

impl<'t> Follower<'_, 't> {
    pub fn flaw(
        &mut self,
        line: &Line,
        state: &State<'t>,
        is_wrong: bool,
        message: impl Into<String>,
    ) -> &mut Flaw<'t> {
        let (is_wrong, at, path) = (is_wrong && !line.is_inherited, line.at.clone(), state.path.clone());
        self.flaws.push(Flaw {
            is_wrong,
            at,
            is_about_its_line: true,
            message: message.into(),
            advice: Vec::new(),
            gap: None,
            path,
        });
        let last = self.flaws.len() - 1;
        &mut self.flaws[last]
    }

    pub fn refuse(&mut self, line: &Line, state: &State<'t>, message: impl Into<String>) {
        self.flaw(line, state, true, message);
    }

    pub fn leave_open(&mut self, line: &Line, state: &State<'t>, message: &str) -> &mut Flaw<'t> {
        let flaw = self.flaw(line, state, false, message);
        flaw.is_about_its_line = false;
        flaw.gap = Some((state.clone(), state.goal.target().to_vec()));
        flaw
    }

    /// Follows the proof of each part, and gives the measures of the induction.
    pub fn statement(
        &mut self,
        theory: &'t Theory<'t>,
        statement: &Statement,
        heading: &Line,
        lines: &[Line],
    ) -> Vec<Option<Measure>> {
        let count = statement.parts().len();
        let lines_of = |part: usize| match lines.iter().find(|line| line.kind == Kind::Part(part + 1)) {
            Some(line) => &line.below[..],
            None if lines.iter().any(|line| matches!(line.kind, Kind::Part(_))) => &[],
            None => lines,
        };
        let start = |measures: &[Option<Measure>], part: usize| {
            let Branch { goal, values, .. } = trusted::start(theory, statement, measures, part).ok()??;
            let mut scope = Scope::default();
            for (var, value) in statement.parts()[part].all.iter().zip(&values).rev() {
                scope.bind(var.name, value);
            }
            scope.names.reverse();
            Some((State { goal, scope, opened: Vec::new(), path: Vec::new(), label: None, depth: 0 }, values))
        };
        let mut measures = vec![None; count];
        for (part, measure) in measures.iter_mut().enumerate() {
            if let Some(Kind::Induction(on, _)) = lines_of(part).first().map(|line| &line.kind)
                && let Some((state, values)) = start(&vec![None; count], part)
            {
                *measure = self.measure(&state, &statement.parts()[part].instance(&values), &values, on);
            }
        }
        for part in 0..count {
            let Some((mut state, values)) = start(&measures, part) else { continue };
            match (lines_of(part), measures[part]) {
                ([first, rest @ ..], Some(measure)) => {
                    let atom = match measure {
                        Measure::Derivation(_) => {
                            state.goal.laws().atoms().find(|own| own.height == Height::NoHigher).cloned()
                        }
                        Measure::Term(at) => {
                            let sort = statement.parts()[part].all[at].sort;
                            Some(Atom::new(Relation::Is(sort), [state.goal.normal(&values[at])]))
                        }
                    };
                    match atom {
                        Some(atom) => self.split(first, &Step::Cases(atom), state, rest),
                        None => self.follow(first, rest, state),
                    }
                }
                ([first @ Line { kind: Kind::Induction(on, _), .. }, ..], None) => {
                    let place = if count > 1 { format!(" in part {} of the theorem", part + 1) } else { String::new() };
                    let message = format!("`{on}` is neither a variable nor a judgement among the hypotheses{place}");
                    self.refuse(first, &state, message);
                }
                (lines, _) => {
                    state.path.extend((count > 1).then(|| format!("part {}", part + 1)));
                    self.block(heading, lines, state);
                }
            }
        }
        measures
    }

    /// The first of the things that an induction is on that this part of the theorem has.
    fn measure(&self, state: &State<'t>, part: &Formula, values: &[Expr], on: &str) -> Option<Measure> {
        let derivations = || {
            let is_one = |at: &usize| {
                part.given[*at].atom().is_some_and(|own| own.holds && matches!(own.relation, Relation::Derives(_)))
            };
            (0..part.given.len()).filter(is_one)
        };
        let one = |text: &str| -> Option<Option<Measure>> {
            let text = after_any(text, &["the"]).unwrap_or(text);
            let text = after_any(text, &["structure of", "derivation of", "term"]).unwrap_or(text);
            let ordinals = ["derivation", "first derivation", "second derivation", "third derivation"];
            if let Some(at) = ordinals.iter().position(|own| *own == text || text.is_empty()) {
                return Some(derivations().nth(at.saturating_sub(1)).map(Measure::Derivation));
            } else if let Some((name, _)) = self.phrases.language.grammar.metavariable(text) {
                return Some(values.iter().position(|own| state.scope.get(name) == Some(own)).map(Measure::Term));
            }
            let [Alternative { some, facts }] =
                &self.phrases.formula(&state.goal, &state.scope, text).ok()?.formula.alternatives[..]
            else {
                return None;
            };
            let written =
                facts.iter().filter_map(Fact::atom).rfind(|own| matches!(own.relation, Relation::Derives(_)))?;
            let is_it = |at: &usize| {
                let own = part.given[*at].atom().filter(|own| own.relation == written.relation);
                let equal = |(one, other)| Atom::pair(Relation::Equal, one, other);
                own.is_some_and(|own| {
                    state
                        .find(&Alternative {
                            some: some.clone(),
                            ..Alternative::of(own.terms.iter().zip(&written.terms).map(equal))
                        })
                        .is_some()
                })
            };
            Some(derivations().find(is_it).map(Measure::Derivation))
        };
        pieces(on, &[AND[0], " or ", AND[1]], &one)?.into_iter().find_map(|(_, measure)| measure)
    }

    /// Follows the lines under `heading`, of which there should be some.
    pub fn block(&mut self, heading: &Line, lines: &[Line], state: State<'t>) {
        if lines.is_empty() {
            self.leave_open(heading, &state, "nothing is written here yet");
        } else {
            self.follow(heading, lines, state);
        }
    }

    /// `last` is the line before these.
    pub fn follow(&mut self, last: &Line, lines: &[Line], mut state: State<'t>) {
        if let Err(limit) = self.budget.spend(100) {
            self.limit = Some(limit);
        }
        if self.limit.is_some() || self.flaws.len() > MOST_FLAWS {
            return;
        }
        state.depth += 1;
        let Some((line, rest)) = lines.split_first() else { return self.end(last, &state) };
        if !line.is_case() && !line.at.file.is_empty() {
            self.borrowed.extend(state.path.first().cloned());
        }
        match &line.kind {
            _ if state.depth > MOST_STEPS_IN_A_ROW => {
                self.flaw(line, &state, false, "this case is too long; make a lemma of it");
            }
            Kind::Case(_) | Kind::Others => self.dispatch(last, lines, state),
            Kind::Cases(on) => self.cases(line, on, state, rest),
            Kind::Step => self.step(line, state, rest),
            Kind::Routine(names) => match self.phrases.reasons(names) {
                Err(message) if !line.is_inherited => self.refuse(line, &state, message),
                _ => self.routine(line, &state),
            },
            Kind::Open => {
                self.leave_open(line, &state, "it is left to do");
            }
            Kind::Induction(..) => {
                let message = "an induction starts a proof; state what needs another one as a lemma";
                self.refuse(line, &state, message);
            }
            Kind::Assumed => self.refuse(line, &state, "only a whole theorem can be assumed"),
            Kind::Part(_) => self.refuse(line, &state, "the parts of a theorem come first in its proof"),
        }
    }

    /// After the last line, what is to be shown must be at hand.
    fn end(&mut self, last: &Line, state: &State<'t>) {
        if matches!(last.kind, Kind::Induction(..)) {
            return self.missing(last, state, last.is_inherited);
        }
        if self.search(state, &Means { inverts: true, ..Means::default() }).is_err() {
            self.leave_open(last, state, "it stops short of what is to be shown");
        }
    }

    pub fn search(&mut self, state: &State<'t>, means: &Means) -> Result<(), Box<Failure<'t>>> {
        let (fuel, node) = (STEP_FUEL.min(self.budget.left()), Node::new(state.goal.clone(), &state.opened));
        let mut search = Search::new(means, fuel);
        let is_closed = search.close(node.clone());
        if let Err(limit) = self.budget.spend(fuel - search.fuel + 1) {
            self.limit = Some(limit);
        }
        if !is_closed {
            return Err(Box::new(Failure { is_spent: search.fuel == 0, stuck: search.stuck.unwrap_or(node) }));
        }
        self.steps.append(&mut search.steps);
        Ok(())
    }

    pub fn all_means(&self) -> Means {
        let lemmas = self.lemmas.iter().map(|(_, lemma)| lemma.clone()).collect();
        Means { all_rules: true, rules: Vec::new(), inverts: true, hypothesis: true, lemmas }
    }

    pub fn routine(&mut self, line: &Line, state: &State<'t>) {
        let before = self.steps.len();
        match self.search(state, &self.all_means()) {
            Ok(()) => self.routines.push(Routine {
                state: state.clone(),
                steps: before..self.steps.len(),
                line: line.at.line,
            }),
            Err(failure) => {
                let message = if failure.is_spent { "the search for it ran out of fuel" } else { "it is not routine" };
                self.leave_open(line, state, message).advice = advice::on_the_hypothesis(state, &failure.stuck, false);
            }
        }
    }
}
