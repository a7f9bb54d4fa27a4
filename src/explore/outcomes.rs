//! Every way in which a program can end.

use super::Graph;
use super::successors::results;
use crate::limits::{Budget, Limit};
use crate::rules::{End, Explanation, Goal, Language, Run};

pub struct Outcomes {
    /// One run for each way to end, perhaps with repeats.
    pub runs: Vec<Run>,
    /// Why there may be more.
    pub limit: Option<Limit>,
}

impl From<Run> for Outcomes {
    /// The outcomes of a program that can go only one way.
    fn from(run: Run) -> Outcomes {
        match run.end {
            End::Limit(limit) => Outcomes { runs: Vec::new(), limit: Some(limit) },
            _ => Outcomes { runs: vec![run], limit: None },
        }
    }
}

/// The outcomes of a goal, by small steps or by big ones. Small steps stop early at a run that `is_enough`.
///
/// Under small steps, a cycle that can be reached is an outcome. Big steps cannot see one beside a result.
pub fn outcomes(language: &Language, goal: &Goal, budget: &mut Budget, is_enough: fn(&Run) -> bool) -> Outcomes {
    if !language.asks.steps.is_some_and(|(step, _)| step == goal.judgement) {
        return results(language, goal, budget);
    }
    let (mut graph, mut runs) = (Graph::new(language), Vec::new());
    let mut search = || {
        graph.state(goal, budget)?;
        while let Some(state) = graph.expand(budget)? {
            let last = graph.configuration(state);
            runs.extend(graph.errors(state).map(|raised| Run::stopped(language, last, End::Error(raised.clone()))));
            if graph.is_end(state) {
                let run = language.run(last.clone(), budget);
                if let End::Limit(limit) = run.end {
                    return Err(limit);
                }
                runs.push(run);
                if runs.last().is_some_and(is_enough) {
                    break;
                }
            }
        }
        Ok(())
    };
    let limit = search().err();
    if graph.system.has_cycle() {
        let message = "a configuration comes back".to_owned();
        let cycle = Explanation { message, rule: None, subject: language.subject(goal).clone(), notes: Vec::new() };
        runs.push(Run { end: End::Diverges(cycle), term: None, store: None, output: Vec::new() });
    }
    Outcomes { runs, limit }
}
