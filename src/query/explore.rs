//! The commands that follow every way that a program can go: `graph` and `run --all`.

use super::session::{Session, Subject};
use super::stop::{Asked, Stop};
use crate::explore::{self, Graph, Outcomes, Size};
use crate::limits::{Budget, Limit};
use crate::report::{self, Configuration, Fault, Outcome, Status, Transition};
use crate::rules::{End, Explanation, Goal, JudgementId, Run, Situation};

/// How many states of a graph that met a limit are listed.
const LISTED_AT_A_LIMIT: usize = 20;
/// About what a listed state, transition or outcome takes besides its terms.
const ITEM_BYTES: usize = 24;

impl Session<'_> {
    pub(super) fn graph(&mut self) -> Asked<()> {
        let subject = self.subject()?;
        let (judgement, situation) = (self.evaluation(&subject)?, self.situation(subject.term())?);
        self.admit(&subject, &situation, Some(judgement))?;
        self.report.ty = None;
        let start = self.language.goal(judgement, subject.term(), &situation);
        let mut budget = self.budget(Graph::DEFAULT_FUEL);
        if self.request.count {
            let (size, explored) = Graph::count(self.language, &start, &mut budget);
            self.report.graph = Some(counts(&size));
            return Ok(explored?);
        }
        let mut graph = Graph::new(self.language);
        let explored = graph.state(&start, &mut budget).and_then(|_| graph.expand_to(usize::MAX, &mut budget));
        let mut found = counts(&graph.size());
        let count = if graph.is_whole() { found.state_count } else { found.state_count.min(LISTED_AT_A_LIMIT) };
        let listed = self.list(&graph, count, &mut found);
        self.report.graph = Some(found);
        explored?;
        listed.map_err(|limit| {
            let mut stop = Stop::from(limit);
            stop.1.notes.push("the counts are exact; --count leaves out the lists".to_owned());
            stop
        })
    }

    /// Lists the first `count` states, and the transitions between them.
    fn list(&mut self, graph: &Graph, count: usize, found: &mut report::Graph) -> Result<(), Limit> {
        let (mut states, mut transitions) = (Vec::new(), Vec::new());
        let mut budget = self.budget(Run::DEFAULT_FUEL);
        for state in 0..count as u32 {
            let (goal, edges) = (graph.configuration(state), graph.system.edges(state));
            let mut listed = self.listed(goal)?;
            listed.errors = graph.errors(state).map(|raised| raised.message.to_string()).collect();
            if graph.is_end(state) {
                listed.status = Some(status(&self.language.run(goal.clone(), &mut budget).end));
            } else if !graph.system.is_expanded(state) || edges.iter().any(|edge| edge.target as usize >= count) {
                listed.status = Some(Status::Limit);
            }
            states.push(listed);
            for edge in edges.iter().filter(|edge| (edge.target as usize) < count) {
                self.display.printer.charge(ITEM_BYTES)?;
                let label = graph.label(edge.label).map(|label| self.display.term(label)).transpose()?;
                transitions.push(Transition { source: state as usize, label, target: edge.target as usize });
            }
        }
        found.states = Some(states);
        found.transitions = Some(transitions);
        Ok(())
    }

    pub(super) fn listed(&mut self, goal: &Goal) -> Result<Configuration, Limit> {
        self.display.printer.charge(ITEM_BYTES)?;
        let step = self.configuration(goal)?;
        let printed = self.language.printed(&goal.inputs);
        let mut output = printed.map(|item| self.display.term(item)).collect::<Result<Vec<_>, _>>()?;
        output.reverse();
        Ok(Configuration { term: step.term, store: step.store, output, ..Configuration::default() })
    }

    /// The outcomes of a goal by the rules.
    pub(super) fn outcomes(&self, goal: Goal, budget: &mut Budget) -> Outcomes {
        if self.is_deterministic() {
            return self.language.run(goal, budget).into();
        }
        explore::outcomes(self.language, &goal, budget, |_| false)
    }

    /// The default fuel for [`Session::outcomes`].
    pub(super) fn outcomes_fuel(&self, judgement: JudgementId) -> u64 {
        let makes_graph = self.language.is_step(judgement) && !self.is_deterministic();
        if makes_graph { Graph::DEFAULT_FUEL } else { Run::DEFAULT_FUEL }
    }

    pub(super) fn run_all(&mut self, subject: &Subject, situation: &Situation, goal: Goal) -> Asked<()> {
        let Outcomes { runs, limit } = if self.is_deterministic() {
            self.run(subject, situation, goal).into()
        } else {
            let fuel = self.outcomes_fuel(goal.judgement);
            self.outcomes(goal, &mut self.budget(fuel))
        };
        let mut outcomes = Vec::new();
        let printed = runs.iter().try_for_each(|run| self.outcome(run).map(|outcome| outcomes.push(outcome)));
        outcomes.sort_by_cached_key(order);
        outcomes.dedup();
        self.report.outcomes = Some(outcomes);
        match limit.or(printed.err()) {
            Some(limit) => Err(limit.into()),
            None => Ok(()),
        }
    }

    fn outcome(&mut self, run: &Run) -> Result<Outcome, Limit> {
        self.display.printer.charge(ITEM_BYTES)?;
        let mut outcome = Outcome { status: status(&run.end), ..Outcome::default() };
        match (&run.end, &run.term) {
            (End::Diverges(_), _) => return Ok(outcome),
            (End::Error(raised), _) => outcome.message = Some(raised.message.to_string()),
            (End::Done, Some(value)) => outcome.value = Some(self.display.term(value)?),
            (_, Some(term)) => outcome.term = Some(self.display.term(term)?),
            (_, None) => {}
        }
        outcome.store = run.store.as_ref().map(|store| self.bindings(store)).transpose()?;
        outcome.output = run.output.iter().map(|item| self.display.term(item)).collect::<Result<_, _>>()?;
        Ok(outcome)
    }

    /// `first` took the first step each time. If it never ended, other steps may: this is the best run that ends.
    pub(super) fn best_run(&self, start: &Goal, first: Run) -> Run {
        let fuel = match first.end {
            End::Diverges(_) => Graph::DEFAULT_FUEL,
            // Most such programs have only one way to go, so little more is spent on them.
            End::Limit(Limit::Fuel(_)) => Graph::DEFAULT_FUEL / 20,
            _ => return first,
        };
        if self.is_deterministic() || !self.language.asks.steps.is_some_and(|(step, _)| step == start.judgement) {
            return first;
        }
        let is_done = |run: &Run| matches!(run.end, End::Done);
        let Outcomes { runs, limit } = explore::outcomes(self.language, start, &mut self.budget(fuel), is_done);
        // A cycle comes last, and stands for all runs only if the whole graph was seen.
        match (runs.iter().find(|run| is_done(run)).or(runs.first()), &first.end, limit) {
            (Some(run), ..) if !matches!(run.end, End::Diverges(_)) => run.clone(),
            (_, End::Diverges(_), Some(limit)) => Run { end: End::Limit(limit), ..first },
            (Some(Run { end: End::Diverges(cycle), .. }), End::Limit(_), None) => {
                let message = format!("{}, and no other steps lead to an end", cycle.message);
                Run { end: End::Diverges(Explanation { message, ..cycle.clone() }), ..first }
            }
            _ => first,
        }
    }

    /// A trace that goes round a cycle shows that its program diverges only if no other steps end.
    pub(super) fn judge_trace(&self, start: &Goal, trace: Run) -> Asked<Run> {
        let End::Diverges(cycle) = &trace.end else { return Ok(trace) };
        let best = self.best_run(start, trace.clone());
        if matches!(best.end, End::Diverges(_) | End::Limit(_)) {
            return Ok(best);
        }
        let message = "this trace never ends, but other steps from the same program do; see `run --all`";
        Err(Stop::new(Status::Limit, Fault { notes: vec![cycle.message.clone()], ..Fault::new(message) }))
    }
}

fn counts(size: &Size) -> report::Graph {
    report::Graph { state_count: size.states, transition_count: size.transitions, ..report::Graph::default() }
}

fn status(end: &End) -> Status {
    match end {
        End::Done => Status::Ok,
        End::Stuck(_) => Status::Stuck,
        End::Error(_) => Status::RuntimeError,
        End::Diverges(_) => Status::Diverges,
        End::Limit(_) => Status::Limit,
    }
}

/// An order that does not depend on the search. A shorter text comes first, so 9 is before 10.
fn order(outcome: &Outcome) -> (u8, Vec<(usize, String)>) {
    let store = outcome.store.iter().flat_map(|store| &store.0).flat_map(|(key, value)| [key, value]);
    let texts = outcome.value.iter().chain(&outcome.message).chain(&outcome.term).chain(store).chain(&outcome.output);
    (outcome.status as u8, texts.map(|text| (text.len(), text.clone())).collect())
}
