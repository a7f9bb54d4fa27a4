//! Checks each step of a trace by following the rules that it names, and sees how the trace ends.

use rustc_hash::FxHashSet;

use super::fit::{Fitting, is_met};
use super::flaw::{Fit, Flaw};
use super::script::{Node, Said, Step};
use super::{Checker, Halt, Mistake, Shape, Stops};
use crate::limits::Limit;
use crate::rules::Finished;
use crate::rules::interpreter::Request;
use crate::rules::judgement::{Goal, Terms};
use crate::rules::proof::Outcome;
use crate::rules::rule::Rule;
use crate::rules::unifier::{Miss, Unifier};
use crate::syntax::{Map, Span, Term};

/// The outputs of a step, or the message of its error.
type Taken = Result<Terms, String>;

/// The rules of a step that are under way, the outermost first.
struct Chain<'a> {
    fittings: Vec<Fitting<'a>>,
    unifier: Unifier,
}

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
                |said: &Said| matches!(language.result(goal.judgement, &said.outputs), Some(Term::Unknown(..)));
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
            Err(_) => match self.language.finished(goal) {
                Finished::Done(_) => Stops::AtValue,
                Finished::Error(_) => Stops::AtError,
                Finished::Stuck => Stops::Stuck,
            },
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
        let verdict =
            inputs.chain(outputs).try_for_each(|(part, (written, found))| self.unite(part.sort, written, found));
        let is_blank = matches!(self.language.result(goal.judgement, &said.outputs), Some(Term::Unknown(..)));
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
        self.expect(&said.outputs);
        let rules = line.names.iter().map(|name| language.rule_named(name).ok_or_else(|| Flaw::unnamed(name)));
        let flaw = match rules.collect::<Fit<Vec<_>>>().and_then(|rules| Ok((self.follow(goal, &rules)?, rules))) {
            Ok((steps, rules)) => {
                for taken in &steps {
                    if self.says(said, goal, taken)? {
                        return Ok(self.known(taken));
                    }
                }
                let (needed, written) = (steps.first().map(|own| self.step_text(goal, own)), line.head.of(self.text));
                let gives =
                    |needed| Flaw::of(rules[rules.len() - 1], format!("gives `{needed}`, but `{written}` is written"));
                needed.transpose()?.map(gives)
            }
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
        let answers = self.solver.answers(goal, None, MOST_WAYS);
        if let Some(limit) = answers.limit {
            return Err(limit);
        }
        let way = |answer: crate::rules::proof::Answer| {
            let (names, _) = self.solver.redex(answer.proof?, self.language.subject(goal));
            Some(match answer.outcome {
                Outcome::Values(outputs) => (names, Ok(outputs)),
                Outcome::Error(raised) => (names, Err(raised.message.to_string())),
            })
        };
        Ok(answers.found.into_iter().filter_map(way).collect())
    }

    /// A step with what the line that says it tells of its unknowns.
    fn known(&self, taken: &Taken) -> Taken {
        taken.clone().map(|outputs| outputs.iter().map(|output| self.resolve(output)).collect())
    }

    /// The steps that these rules make, the outermost first. No rules make none.
    fn follow(&mut self, goal: &Goal, rules: &[&'a Rule]) -> Fit<Vec<Taken>> {
        self.start_afresh();
        let Some(first) = rules.first() else { return Ok(Vec::new()) };
        let start = self.enter(first, &first.clause, goal)?;
        let mut chains = vec![Chain { fittings: vec![start], unifier: self.solver.matcher.unifier.clone() }];
        let (mut steps, mut furthest) = (Vec::new(), None::<(usize, Flaw)>);
        while let Some(Chain { mut fittings, unifier }) = chains.pop().filter(|_| steps.len() < MOST_WAYS) {
            self.solver.matcher.unifier = unifier;
            match self.follow_one(&mut fittings, rules, &mut chains) {
                Ok(taken) => steps.push(self.known(&taken)),
                Err(limit @ Flaw::Limit(_)) => return Err(limit),
                Err(flaw) if furthest.as_ref().is_none_or(|(depth, _)| fittings.len() > *depth) => {
                    furthest = Some((fittings.len(), flaw));
                }
                Err(_) => {}
            }
        }
        furthest.filter(|_| steps.is_empty()).map_or(Ok(steps), |(_, flaw)| Err(flaw))
    }

    /// Follows one way through the rules. The other ways that it passes go on `chains`.
    fn follow_one(
        &mut self,
        fittings: &mut Vec<Fitting<'a>>,
        rules: &[&'a Rule],
        chains: &mut Vec<Chain<'a>>,
    ) -> Fit<Taken> {
        let language = self.language;
        loop {
            let depth = fittings.len() - 1;
            let (fitting, next) = (&mut fittings[depth], rules.get(depth + 1));
            let (rule, inner) = (fitting.rule, language.inner_step(fitting.rule).map(|(at, ..)| at));
            let request = match self.proceed(fitting) {
                Ok(Request::Call(goal)) if Some(fitting.using.state.at) != inner => {
                    self.search_premise(fitting, &goal).map(|()| None)
                }
                Ok(request) => Ok(Some(request)),
                Err(Miss::Undecided) => Err(Limit::Undecided.into()),
                Err(miss) => Err(self.flaw(fitting, miss)),
            };
            for branch in std::mem::take(&mut fittings[depth].using.others) {
                self.solver.matcher.budget.spend(fittings.len() as u64)?;
                let mut fittings = fittings.clone();
                fittings[depth].using.state = branch.state;
                chains.push(Chain { fittings, unifier: branch.unifier });
            }
            let fault = match (request?, next) {
                (None, _) => continue,
                (Some(Request::Call(goal)), next) => {
                    let (part, known) = (language.subject(&goal), self.solver.matcher.unifier.clone());
                    let is_done = language.is_value(part) && self.ways(&goal)?.is_empty();
                    self.solver.matcher.unifier = known;
                    match next {
                        _ if is_done => {
                            format!("needs `{}` to take a step, but it is a value", language.grammar.print(part))
                        }
                        None => format!(
                            "needs `{}` to take a step, and no rule is named for it",
                            language.grammar.print(part)
                        ),
                        Some(next) => {
                            fittings.push(self.enter(next, &next.clause, &goal)?);
                            continue;
                        }
                    }
                }
                (_, Some(next)) if inner.is_none() => {
                    format!("has no step as a premise, so {} cannot follow it", next.name)
                }
                (Some(Request::Return(outputs)), _) if depth > 0 => {
                    fittings.pop();
                    fittings[depth - 1].using.state.resume(outputs);
                    continue;
                }
                (Some(Request::Return(outputs)), _) => return Ok(Ok(outputs)),
                (Some(_), _) => return Ok(Err(rule.error.as_deref().unwrap_or_default().to_owned())),
            };
            return Err(Flaw::of(rule, fault));
        }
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
