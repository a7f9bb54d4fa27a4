//! A search's derivation as report data. A failed search gives as much of one as it built.

use super::session::Session;
use super::{Layout, goals};
use crate::limits::{Budget, Limit};
use crate::report::{Derivation, Inference, State};
use crate::rules::{
    Attempt, Failure, FailureId, Goal, Premise, Proof, ProofId, Reason, Rule, Slots, Solver, Use, Verdict,
};

/// What stands at a node that is still to be printed.
#[derive(Clone, Copy)]
enum Pending {
    Proof(ProofId),
    /// The goal at this position of the failure's trail.
    Failure(usize),
}

/// About what a node takes in a report, besides its text.
const NODE_BYTES: usize = 40;

impl Session<'_> {
    /// Puts in the report the work that led to a verdict, if a layout is asked for.
    pub fn show(&mut self, solver: &Solver, goal: &Goal, verdict: &Verdict) -> Result<(), Limit> {
        if self.report.layout == Some(Layout::Goals) {
            self.report.goals = Some(goals::lines(&mut self.display, solver, goal, verdict)?);
            return Ok(());
        }
        if self.report.layout == Some(Layout::Equations) {
            self.report.unification = self.equations(goal, verdict.is_ok())?;
            if self.report.unification.is_some() {
                return Ok(());
            }
            let doubt = "equations alone do not decide this program's type, so its derivation is shown instead";
            self.report.warnings.push(doubt.to_owned());
            self.report.layout = Some(Layout::Outline);
        }
        let root = verdict.as_ref().map(|answer| answer.proof).map_err(|failure| *failure).transpose();
        if let Some(root) = root.filter(|_| self.report.layout.is_some()) {
            self.report.derivation = Some(self.derivation(solver, root)?);
        }
        Ok(())
    }

    pub fn derivation(&mut self, solver: &Solver, root: Result<ProofId, FailureId>) -> Result<Derivation, Limit> {
        root.into_iter().for_each(|proof| self.note_equations(solver, proof));
        let trail = root.err().map_or_else(Vec::new, |failure| solver.trail(failure));
        if let Some(attempt) = trail.iter().rev().find_map(|(_, attempt)| *attempt) {
            self.display.unifier = attempt.unifier.clone();
        }
        let mut nodes: Vec<Inference> = Vec::new();
        let mut pending = vec![(root.map_or(Pending::Failure(0), Pending::Proof), None::<usize>)];
        while let Some((next, parent)) = pending.pop() {
            let (mut node, premises, inner) = match next {
                Pending::Proof(id) => (self.derived(solver.proof(id))?, &solver.proof(id).premises[..], None),
                Pending::Failure(at) => {
                    let (failure, attempt) = trail[at];
                    let inner = (at + 1 < trail.len()).then_some(Pending::Failure(at + 1));
                    (
                        self.failed(failure, attempt, inner.is_some())?,
                        attempt.map_or(&[][..], |own| &own.premises),
                        inner,
                    )
                }
            };
            let position = nodes.len();
            if let Some(parent) = parent {
                node.depth = nodes[parent].depth + 1;
                nodes[parent].premises.push(position);
            }
            // Every layout indents a node, or nests it, by its depth.
            self.display.printer.charge(NODE_BYTES + node.depth.min(NODE_BYTES))?;
            nodes.push(node);
            let children = premises.iter().map(|&id| Pending::Proof(id)).chain(inner);
            pending.extend(children.rev().map(|child| (child, Some(position))));
        }
        Ok(Derivation { nodes })
    }

    /// Notes the equations that a derivation hides, for the test that every rule is used.
    pub(super) fn note_equations(&mut self, solver: &Solver, proof: ProofId) {
        let language = self.language;
        if language.grammar.functions.is_empty() {
            return;
        }
        for rule in solver.rules_of(proof).into_iter().map(|id| language.rule(id)) {
            if language.is_function(rule.conclusion.judgement) && !self.report.equations.contains(&rule.name) {
                self.report.equations.push(rule.name.clone());
            }
        }
    }

    fn derived(&mut self, proof: &Proof) -> Result<Inference, Limit> {
        let rule = self.language.rule(proof.rule);
        let conclusion = self.display.conclusion(&proof.goal, &proof.outcome)?;
        let conditions = if rule.assumed {
            self.assumed(rule, &proof.goal)?
        } else {
            // A rule that passes on an error stopped at the premise that raised it.
            let mut claims = (0..rule.premises.len()).filter(|&at| rule.premises[at].claim().is_some());
            let stopped = claims
                .nth(proof.premises.len().wrapping_sub(1))
                .filter(|_| proof.outcome.values().is_none() && rule.error.is_none());
            self.conditions(&rule.premises[..stopped.unwrap_or(rule.premises.len())], &proof.slots)?
        };
        Ok(Inference { rule: rule.name.clone(), conclusion, conditions, ..Inference::default() })
    }

    fn failed(&mut self, failure: &Failure, attempt: Option<&Attempt>, waits: bool) -> Result<Inference, Limit> {
        let state = if failure.repeated {
            State::Repeated
        } else if waits {
            State::Open
        } else {
            State::Failed
        };
        let mut node = Inference { conclusion: self.display.goal(&failure.goal)?, state, ..Inference::default() };
        if let Some(attempt) = attempt {
            let rule = self.language.rule(attempt.rule);
            let reached = attempt.at + usize::from(matches!(attempt.reason, Reason::Condition));
            node.rule.clone_from(&rule.name);
            node.conditions = self.conditions(&rule.checked()[..reached.min(rule.checked().len())], &attempt.slots)?;
        }
        Ok(node)
    }

    fn conditions(&mut self, premises: &[Premise], slots: &Slots) -> Result<Vec<String>, Limit> {
        premises
            .iter()
            .filter(|premise| !premise.has_derivations())
            .map(|premise| self.display.premise(premise, slots))
            .collect()
    }

    /// The search skipped these premises. They are solved now, only so that their outputs can be shown.
    fn assumed(&mut self, rule: &Rule, goal: &Goal) -> Result<Vec<String>, Limit> {
        let mut budget = Budget::of(Solver::DEFAULT_FUEL);
        let mut solver = Solver::new(self.language, &mut budget, false);
        let mut ways = solver.ways(Use::start(&rule.whole, &goal.inputs), 1);
        let slots =
            ways.found.pop().map(|way| way.slots).or(ways.miss.map(|(_, state)| state.slots)).unwrap_or_default();
        // Their unknowns are their own, and are numbered afresh at each axiom.
        let outer = (
            std::mem::replace(&mut self.display.unifier, solver.matcher.unifier),
            std::mem::take(&mut self.display.printer.unknowns),
        );
        let shown = rule.premises.iter().map(|premise| self.display.premise(premise, &slots)).collect();
        (self.display.unifier, self.display.printer.unknowns) = outer;
        shown
    }
}
