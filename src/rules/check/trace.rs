//! Checks each step of a trace by following the rules that it names, and sees how the trace ends.

use rustc_hash::FxHashSet;

use super::fit::{Fit, Flaw, is_met};
use super::script::{Node, Said, Step};
use super::{Checker, Halt, Mistake, Shape, Stops};
use crate::limits::Limit;
use crate::rules::judgement::{Goal, Terms};
use crate::rules::proof::Outcome;
use crate::rules::rule::Rule;
use crate::syntax::{Map, Span, Term};

/// The outputs of a step, or the message of its error.
type Taken = Result<Terms, String>;

/// The most ways of taking one step that are looked at.
const MOST_WAYS: usize = 64;

impl<'a> Checker<'a> {
    pub fn trace(&mut self, (mut last, start): (Span, Said), steps: Vec<Step>) -> Result<Shape, Halt> {
        let (language, count) = (self.language, steps.len());
        let (mut goal, mut is_lost) = (start.goal, false);
        let (mut met, mut stops) = (FxHashSet::default(), None);
        if !goal.inputs.iter().all(Term::is_ground) {
            self.gaps.push((last, "this line has a part left to fill in".to_owned()));
            is_lost = true;
        } else if let Err(flaw) = self.require(&goal) {
            return Err(flaw.at(last, None, Vec::new()));
        }
        for Step { node, mut derivation } in steps {
            last = node.line.span;
            if stops.is_some() {
                let message = "no step follows an error".to_owned();
                return Err(Mistake { span: last, message, ..Mistake::default() }.into());
            }
            met.insert(self.nameless(&goal));
            let names_rules = !node.line.names.is_empty() || !derivation.is_empty();
            let says_nothing =
                |said: &Said| matches!(language.result(goal.judgement, &said.outputs), Some(Term::Unknown(_)));
            let Some(said) = node.said.as_ref().filter(|said| names_rules || !says_nothing(said)) else {
                self.gaps.push((last, "the steps here are left as `?`".to_owned()));
                is_lost = true;
                continue;
            };
            if said.is_open || !names_rules {
                let lack =
                    if said.is_open { "this step has a part left to fill in" } else { "this step names no rule" };
                self.gaps.push((last, lack.to_owned()));
            }
            let taken = if is_lost { self.resume(&goal, said) } else { self.step(&goal, &node, said)? };
            if !is_lost {
                self.step_derivation(&goal, &taken, &mut derivation)?;
            }
            match taken {
                Ok(outputs) => goal = language.next_goal(&goal, &outputs),
                Err(_) => stops = Some(Stops::AtError),
            }
            is_lost = !goal.inputs.iter().all(Term::is_ground);
        }
        let stops = match stops {
            Some(stops) => stops,
            None if is_lost => Stops::Early,
            None => self.ending(&goal, met.contains(&self.nameless(&goal)))?,
        };
        if stops == Stops::Early {
            self.gaps.push((last, "the trace stops here, but a rule still applies".to_owned()));
        }
        Ok(Shape::Trace { steps: count, stops, printed: language.printed(&goal.inputs).cloned().collect() })
    }

    fn nameless(&self, goal: &Goal) -> Terms {
        goal.inputs.iter().map(|input| self.language.grammar.nameless(input)).collect()
    }

    fn ending(&mut self, goal: &Goal, repeats: bool) -> Result<Stops, Limit> {
        self.start_afresh();
        Ok(match self.solver.solve(goal)?.map(|answer| answer.outcome) {
            Ok(Outcome::Error(_)) => Stops::AtError,
            Ok(_) if repeats => Stops::InCycle,
            Ok(_) => Stops::Early,
            Err(_) if self.language.is_value(self.language.subject(goal)) => Stops::AtValue,
            Err(_) => Stops::Stuck,
        })
    }

    /// After steps that were left out, the trace goes on from what is written.
    fn resume(&self, goal: &Goal, said: &Said) -> Taken {
        let judgement = self.language.judgement(goal.judgement);
        let output = |(at, output): (usize, &Term)| match judgement.earlier(at) {
            Some(input) if said.omitted.contains(output) => goal.inputs[input].clone(),
            _ => output.clone(),
        };
        said.error.clone().map_or_else(|| Ok(said.outputs.iter().enumerate().map(output).collect()), Err)
    }

    /// Whether a line says that `goal` leads to `taken`.
    fn says(&mut self, said: &Said, goal: &Goal, taken: &Taken) -> Result<bool, Limit> {
        self.start_afresh();
        let judgement = self.language.judgement(goal.judgement);
        let inputs = judgement.inputs.iter().zip(said.goal.inputs.iter().zip(&goal.inputs));
        let outputs = judgement.outputs.iter().zip(said.outputs.iter().zip(taken.iter().flatten()));
        let verdict = inputs.chain(outputs).try_for_each(|(part, (written, found))| {
            let default = self.language.grammar.sort(part.sort).map().and_then(|map| map.default.as_ref());
            self.unite(default, written, found)
        });
        let is_blank = matches!(self.language.result(goal.judgement, &said.outputs), Some(Term::Unknown(_)));
        let is_alike = said.error.is_some() == taken.is_err() || is_blank;
        Ok(is_met(verdict)? && is_alike && said.goal.judgement == goal.judgement)
    }

    fn step_text(&self, goal: &Goal, taken: &Taken) -> Result<String, Limit> {
        match taken {
            Ok(outputs) => self.display().judgement(goal.judgement, &goal.inputs, outputs),
            Err(message) => self.display().error(goal.judgement, &goal.inputs, message),
        }
    }

    fn step(&mut self, goal: &Goal, node: &Node, said: &Said) -> Result<Taken, Halt> {
        let (language, line) = (self.language, &node.line);
        self.written.clone_from(&said.outputs);
        let rules = line.names.iter().map(|name| language.rule_named(name).ok_or_else(|| Flaw::unnamed(name)));
        let flaw = match rules.collect::<Fit<Vec<_>>>().and_then(|rules| Ok((self.follow(goal, &rules)?, rules))) {
            Ok((Some(taken), _)) if self.says(said, goal, &taken)? => return Ok(taken),
            Ok((Some(taken), rules)) => {
                let (needed, written) = (self.step_text(goal, &taken)?, line.head.of(self.text));
                Some(Flaw::of(rules[rules.len() - 1], format!("gives `{needed}`, but `{written}` is written")))
            }
            Ok((None, _)) => None,
            Err(flaw) => Some(flaw),
        };
        let (ways, mut fitting) = (self.ways(goal)?, None);
        for (names, taken) in &ways {
            if fitting.is_none() && self.says(said, goal, taken)? {
                fitting = Some((&names[..], taken));
            }
        }
        let subject = language.subject(goal);
        let message = match (flaw, fitting) {
            (Some(flaw), fitting) => {
                let fitting = fitting.map(|(names, _)| names);
                // Even if the term after the step is wrong too, the rules that apply show a confusion.
                let applying = fitting.or(ways.first().map(|(names, _)| &names[..])).unwrap_or_default();
                let notes = language.notes_on_names(&line.names, applying);
                return Err(flaw.at(line.span, fitting.map(|names| format!("[{}]", names.join(", "))), notes));
            }
            (None, Some((_, taken))) => return Ok(taken.clone()),
            (None, None) => match ways.first() {
                Some((_, taken)) => {
                    format!(
                        "the rules give `{}`, but `{}` is written",
                        self.step_text(goal, taken)?,
                        line.head.of(self.text)
                    )
                }
                None => format!("no rule applies to `{}`", language.grammar.print(subject)),
            },
        };
        Err(Mistake { span: line.span, message, ..Mistake::default() }.into())
    }

    /// Each way in which the rules let `goal` step, with their names.
    fn ways(&mut self, goal: &Goal) -> Result<Vec<(Vec<String>, Taken)>, Limit> {
        self.start_afresh();
        let answers = self.solver.answers(goal, MOST_WAYS)?.unwrap_or_default();
        let way = |answer: crate::rules::proof::Answer| {
            let (names, _) = self.solver.redex(answer.proof?, self.language.subject(goal));
            Some(match answer.outcome {
                Outcome::Values(outputs) => (names, Ok(outputs)),
                Outcome::Error(raised) => (names, Err(raised.message.to_string())),
            })
        };
        Ok(answers.into_iter().filter_map(way).collect())
    }

    /// Takes the step that these rules make, the outermost first. No rules make none.
    fn follow(&mut self, goal: &Goal, rules: &[&'a Rule]) -> Fit<Option<Taken>> {
        self.start_afresh();
        let (language, mut goal, mut waiting) = (self.language, goal.clone(), Vec::new());
        for (index, &rule) in rules.iter().enumerate() {
            let (mut slots, premises) = (self.enter(rule, &goal)?, rule.checked());
            let claims = premises.iter().enumerate().filter_map(|(at, premise)| Some((at, premise.claim()?)));
            let inner = claims.into_iter().find(|(_, claim)| claim.judgement == goal.judgement);
            self.meet(rule, &premises[..inner.map_or(premises.len(), |(at, _)| at)], &mut slots)?;
            if let Some((_, claim)) = inner {
                goal = self.goal_of(rule, claim, &mut slots)?;
            }
            let (part, next) = (language.subject(&goal), rules.get(index + 1));
            let fault = match (inner, next) {
                (Some(_), _) if language.is_value(part) && self.ways(&goal)?.is_empty() => {
                    format!("needs `{}` to take a step, but it is a value", language.grammar.print(part))
                }
                (Some(_), None) => {
                    format!("needs `{}` to take a step, and no rule is named for it", language.grammar.print(part))
                }
                (None, Some(next)) => format!("has no step as a premise, so {} cannot follow it", next.name),
                _ => {
                    waiting.push((rule, slots, inner, goal.clone()));
                    continue;
                }
            };
            return Err(Flaw::of(rule, fault));
        }
        let mut outputs = None;
        for (rule, mut slots, inner, goal) in waiting.into_iter().rev() {
            if let Some(((at, claim), outputs)) = inner.zip(outputs) {
                let found = Said { goal, outputs, error: None, omitted: Terms::new(), is_open: false };
                self.claim(rule, "the premise", claim, &found, &mut slots)?;
                self.meet(rule, &rule.checked()[at + 1..], &mut slots)?;
            }
            if let Some(message) = &rule.error {
                return Ok(Some(Err(message.to_string())));
            }
            outputs = Some(self.build(rule, &rule.conclusion.outputs, &mut slots)?);
        }
        Ok(outputs.map(Ok))
    }

    /// Checks the derivation that stands below a step, which must conclude that step.
    fn step_derivation(&mut self, goal: &Goal, taken: &Taken, nodes: &mut [Node]) -> Result<(), Halt> {
        if let Some(Node { said: Some(said), line, .. }) = nodes.first_mut() {
            if !self.says(said, goal, taken)? {
                let message =
                    format!("the derivation below a step must conclude it: `{}`", self.step_text(goal, taken)?);
                let rule = line.names.first().cloned();
                return Err(Mistake { span: line.span, message, rule, ..Mistake::default() }.into());
            }
            said.supply(|part| self.resolve(part));
        }
        self.derivation(nodes, &Map::default())
    }
}
