//! Words why a draft does not take a choice.

use super::Draft;
use crate::limits::Limit;
use crate::rules::explain::Explainer;
use crate::rules::interpreter::State;
use crate::rules::rule::Rule;
use crate::rules::search::Solver;
use crate::rules::unifier::Miss;

#[derive(Clone, Debug)]
pub enum Refusal {
    /// The rule does not fit the goal.
    Unfit(String),
    /// It fits, but what it finds is not what an earlier rule needs.
    Clash(String),
    Limit(Limit),
}

impl From<Limit> for Refusal {
    fn from(limit: Limit) -> Refusal {
        Refusal::Limit(limit)
    }
}

impl std::fmt::Display for Refusal {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Refusal::Unfit(reason) | Refusal::Clash(reason) => out.write_str(reason),
            Refusal::Limit(limit) => limit.fmt(out),
        }
    }
}

impl<'a> Draft<'a> {
    pub(super) fn explainer<'s>(&self, solver: &'s Solver<'a>) -> Explainer<'s, 'a> {
        let mut explainer = Explainer::new(solver);
        explainer.display = self.brief();
        explainer
    }

    /// The refusal of a rule whose conclusion is about something else.
    pub(super) fn misfit(&self, solver: &Solver<'a>, line: usize, rule: &Rule) -> Refusal {
        Refusal::Unfit(self.explainer(solver).misfit(rule, &self.goal(line)))
    }

    /// The refusal for a step that failed in the rule of a line. `chosen` is the line that the choice was about.
    pub(super) fn refusal(
        &self,
        solver: &Solver<'a>,
        line: usize,
        state: &State,
        miss: &Miss,
        chosen: Option<usize>,
    ) -> Refusal {
        let (own, mut display) = (&self.lines[line], self.brief());
        let Some(rule) = own.rule else { return Limit::Undecided.into() };
        let (clause, step) = (&rule.clause, &rule.clause.steps[state.at]);
        let endless = if *miss == Miss::Occurs { ", and no finite term is both (the occur check)" } else { "" };
        let reason = if state.at == 0 {
            self.explainer(solver).misfit(rule, &self.goal(line))
        } else if state.at + 1 == clause.steps.len() {
            let given: Vec<_> = clause.outputs().iter().map(|own| display.fill(own, &state.slots, false)).collect();
            let [given, wanted] = [&given[..], &own.outputs]
                .map(|outputs| display.judgement(own.goal.judgement, &own.goal.inputs, outputs).unwrap_or_default());
            format!("{} concludes `{given}`, but the goal is `{wanted}`{endless}", rule.name)
        } else if step.source.part == Some(rule.premises.len())
            && *miss == Miss::No
            && let Ok(results) = self.results(&mut display, line)
            && let Some(result) = results.iter().find(|result| !result.is_open)
        {
            format!("{} needs `{} = {}`, which is false", rule.name, result.formula, result.value)
        } else {
            format!(
                "{} needs {}{endless}",
                rule.name,
                self.explainer(solver).need(rule, clause, state.at, &state.slots)
            )
        };
        match chosen.and_then(|chosen| Some((chosen, self.lines[chosen].rule?))) {
            Some((chosen, _)) if chosen == line => Refusal::Unfit(reason),
            Some((_, fitting)) => Refusal::Clash(format!("{} fits this goal, but then {reason}", fitting.name)),
            None => Refusal::Clash(reason),
        }
    }
}
