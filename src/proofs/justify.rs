//! Follows one step of a written proof: reads its reasons, and searches for its claim by those alone.

use std::rc::Rc;

use super::advice;
use super::cases::Label;
use super::follow::{Follower, State};
use super::phrases::{Claim, Read, Reason};
use super::script::Line;
use super::search::Means;
use super::show::Writer;
use super::trusted::{Atom, Branch, Fact, Formula, Step};

impl<'t> Follower<'_, 't> {
    /// A step is read with the theorem's names first, and then with those of the case's rule.
    pub fn step(&mut self, line: &Line, state: State<'t>, rest: &[Line]) {
        let (claim, reasons) = match self.phrases.step(&line.at.text) {
            Ok(step) => step,
            Err(message) => return self.refuse(line, &state, message),
        };
        if let (Claim::Target, [Reason::Inversion(Some(fact))]) = (claim, &reasons[..]) {
            return self.cases(line, fact, state, rest);
        }
        let before = (self.steps.len(), self.flaws.len(), self.routines.len());
        let mut left = self.justify(line, claim, &reasons, &state);
        if let Some(other) = state.shadowed().filter(|_| left.is_none()) {
            let flaws = self.flaws.len();
            self.steps.truncate(before.0);
            self.routines.truncate(before.2);
            left = self.justify(line, claim, &reasons, &other);
            self.flaws.truncate(flaws);
            if let Some(states) = &mut left {
                self.flaws.truncate(before.1);
                let (from, count) = (state.scope.names.len(), state.scope.shadows.len());
                for own in states {
                    own.scope.names.drain(from..from + count);
                }
            }
        }
        for state in left.into_iter().flatten() {
            self.follow(line, rest, state);
        }
    }

    /// Makes sure that a fact which a reason mentions is known, and gives its new names their values.
    pub fn recall(&self, text: &str, state: &mut State<'t>) -> Result<Vec<Atom>, String> {
        let Read { formula, names } = self.phrases.formula(&state.goal, &state.scope, text)?;
        let facts = formula.alternatives.first().filter(|_| names.len() == 1);
        let (facts, values) =
            facts.and_then(|own| Some((own, state.find(own)?))).ok_or(format!("`{text}` is not known here"))?;
        state.scope.bind_new(&names[0], &values);
        let atoms = facts.facts.iter().filter_map(Fact::atom);
        Ok(atoms.map(|atom| atom.map(&|term| state.goal.normal(&term.fill(&facts.some, &values)))).collect())
    }

    fn means(&self, reasons: &[Reason], state: &mut State<'t>) -> Result<Means, String> {
        let mut means = Means {
            inverts: reasons.iter().any(|own| !matches!(own, Reason::Laws | Reason::Known(_))),
            ..Means::default()
        };
        for reason in reasons {
            match reason {
                Reason::Routine => return Ok(self.all_means()),
                Reason::Rule(name) => means.rules.push(name.clone()),
                Reason::Lemma(at) => {
                    means.lemmas.extend(self.lemmas.iter().filter(|own| own.0 == *at).map(|own| own.1.clone()))
                }
                Reason::Inversion(Some(fact)) | Reason::Known(fact) => drop(self.recall(fact, state)?),
                Reason::Hypothesis(on) => {
                    means.hypothesis = true;
                    let objects = match on {
                        Some(fact) if self.phrases.is_fact(fact) => Some(Ok(self.recall(fact, state)?)),
                        Some(term) => self.phrases.pattern(&state.goal, &state.scope, term, None).map(|own| Err(own.0)),
                        None => None,
                    };
                    advice::is_smaller(state, objects)?;
                }
                Reason::Inversion(None) | Reason::Laws => {}
            }
        }
        Ok(means)
    }

    /// Proves what a line claims by its reasons. Gives the points at which the proof goes on, or notes a flaw.
    fn justify(&mut self, line: &Line, claim: Claim, reasons: &[Reason], state: &State<'t>) -> Option<Vec<State<'t>>> {
        let mut state = state.clone();
        let read = self.means(reasons, &mut state).and_then(|means| {
            let read = match claim {
                Claim::Facts(text) => Some(self.phrases.formula(&state.goal, &state.scope, text)?),
                Claim::Contradiction => Some(Read { formula: Formula::default(), names: Vec::new() }),
                Claim::Target => None,
            };
            Ok((means, read))
        });
        let (means, read) = read.map_err(|message| self.refuse(line, &state, message)).ok()?;
        let Some(Read { formula, names }) = read else { return self.by_reasons(line, &means, &state).then(Vec::new) };
        // What is known already only gets names, so that a premise stays a premise.
        if let ([facts], []) = (&formula.alternatives[..], &line.below[..])
            && state.goal.take(&Step::Have(Rc::new(formula.clone()))).is_ok()
            && let Some(values) = state.find(facts)
        {
            state.scope.bind_new(&names[0], &values);
            return Some(vec![state]);
        }
        let step = Step::Have(Rc::new(formula.clone()));
        let branches = state.goal.take(&step).map_err(|message| self.refuse(line, &state, message)).ok()?;
        self.steps.push(step);
        let mut left = Vec::new();
        for Branch { choice, values, goal } in branches {
            let mut next = state.with(goal);
            match choice {
                None if !line.below.is_empty() => self.follow(line, &line.below, State { label: None, ..next }),
                None if self.by_reasons(line, &means, &next) => {}
                None => return None,
                Some(choice) => {
                    next.scope.bind_new(&names[choice], &values);
                    if names.len() > 1 {
                        let own = &formula.alternatives[choice];
                        let facts = own.map(&|term| term.fill(&own.some, &values)).facts;
                        let mut writer = Writer::new(&state.goal, &state.scope);
                        next.path.push(writer.facts(&facts).replace('`', ""));
                        next.label = Some(Label::default());
                    }
                    left.push(next);
                }
            }
        }
        Some(left)
    }

    fn by_reasons(&mut self, line: &Line, means: &Means, state: &State<'t>) -> bool {
        let before = self.steps.len();
        let Err(failure) = self.search(state, means) else {
            let steps = &self.steps[before..];
            let is_idle = !means.rules.is_empty() && advice::uses_only_other_rules(&state.goal, steps, &means.rules);
            if is_idle {
                self.refuse(line, state, format!("this follows, but not by {}", means.rules.join(" or ")));
            }
            return !is_idle;
        };
        let mut advice = advice::on_rules(state, &means.rules);
        if means.hypothesis {
            advice.extend(advice::on_the_hypothesis(state, &failure.stuck, true));
        }
        advice.extend(means.lemmas.iter().filter_map(|lemma| advice::on_a_lemma(state, &failure.stuck, lemma)));
        if !failure.is_spent && !means.all_rules && self.search(state, &self.all_means()).is_ok() {
            advice.push(advice::on_what_it_takes(&state.goal, &self.steps.split_off(before)));
        }
        let message = match (failure.is_spent, means.inverts) {
            (true, _) => "the search for this step ran out of fuel; take a smaller one",
            (_, true) => "this does not follow for that reason",
            (_, false) => "this is not known, and needs a reason",
        };
        let flaw = self.flaw(line, state, !failure.is_spent, message);
        flaw.advice = advice;
        flaw.gap = Some((state.clone(), state.goal.target().to_vec()));
        false
    }
}
