//! Drives big-step rules, with a stack of the rules that wait on a premise.

use super::code::{Axiom, Code, Exit, Source};
use super::known::Known;
use super::registers::{Frame, Registers, put};
use super::{Machine, are_equal};
use crate::limits::{Budget, Limit};
use crate::rules::judgement::{Goal, JudgementId, Terms};
use crate::rules::proof::Raised;
use crate::rules::rule::RuleId;
use crate::syntax::Term;

pub enum Finish {
    Outputs(Terms),
    Error(Raised),
    /// This goal came back within its own derivation, and no other rule could have been tried.
    Repeated(Goal),
    /// The solver has to decide.
    Undecided,
}

/// Brent's method on the stack: one open goal is compared with each goal below it, and is chosen anew ever more rarely.
struct Landmark {
    goal: Option<Goal>,
    /// How many rules wait above it.
    depth: usize,
    /// The tick at which it is given up.
    until: u64,
}

impl Landmark {
    /// Whether this is the goal. If not, the goal may take its place.
    #[inline(always)]
    fn is_met(&mut self, judgement: JudgementId, inputs: &[Term], depth: usize, ticks: u64) -> bool {
        match &self.goal {
            Some(goal) if goal.judgement == judgement && are_equal(&goal.inputs, inputs) => return true,
            Some(_) if ticks < self.until => return false,
            Some(_) => self.until = 2 * ticks,
            None => {}
        }
        (self.goal, self.depth) = (Some(Goal { judgement, inputs: inputs.into() }), depth);
        false
    }
}

impl Machine<'_> {
    pub fn big_steps(&mut self, goal: Goal, budget: &mut Budget) -> Result<Finish, Limit> {
        let (grammar, code, mut judgement, mut base) = (self.grammar, self.code, goal.judgement, 0);
        let mut registers = Registers::new(goal.inputs);
        let mut waiting: Vec<(usize, usize)> = Vec::new();
        let mut known = Known::default();
        let mut landmark = Landmark { goal: None, depth: 0, until: 0 };
        loop {
            self.tick(budget, || size_of_val(&waiting[..]) + base * size_of::<Term>())?;
            let (table, mut frame) = (&code.tables[judgement.0], registers.frame(base));
            let mut at = table.entries[frame[table.subject].head().0] as usize;
            if table.may_repeat && landmark.is_met(judgement, &frame[..table.count], waiting.len(), self.ticks) {
                let repeated = landmark.goal.filter(|_| code.overlapping.is_empty());
                return Ok(repeated.map_or(Finish::Undecided, Finish::Repeated));
            }
            judgement = loop {
                let (exit, height) = code.execute(grammar, frame, &mut at, budget)?;
                let top = usize::from(height);
                match exit {
                    Exit::Call(callee, inputs) if let Some(output) = code.at_once(frame, *callee, inputs, &known) => {
                        let output = output.clone();
                        put(&mut frame[top], output);
                        budget.spend(1)?;
                    }
                    Exit::Call(callee, inputs) => {
                        waiting.push((at, base));
                        code.push_all(frame, height, inputs);
                        if inputs.len() == 1 {
                            known.expect(*callee, &frame[top], waiting.len());
                        }
                        base += top;
                        break *callee;
                    }
                    Exit::Tail(callee, inputs) => {
                        code.replace_all(frame, height, inputs);
                        break *callee;
                    }
                    Exit::Return(outputs) => {
                        code.replace_all(frame, height, outputs);
                        known.learn(&frame[..outputs.len()], waiting.len());
                        if waiting.len() == landmark.depth {
                            landmark.goal = None;
                        }
                        let Some(caller) = waiting.pop() else {
                            return Ok(Finish::Outputs(frame[..outputs.len()].into()));
                        };
                        (at, base) = caller;
                        frame = registers.frame(base);
                    }
                    Exit::Raise(rule) => return Ok(self.raised(*rule, frame).map_or(Finish::Undecided, Finish::Error)),
                    Exit::Descend(_) | Exit::Fail | Exit::Yield => return Ok(Finish::Undecided),
                }
            };
        }
    }

    /// The error that a rule concludes about the inputs in its frame.
    fn raised(&self, id: RuleId, frame: &Frame) -> Option<Raised> {
        let rule = self.language.rule(id);
        let subject = frame[self.language.judgement(rule.conclusion.judgement).subject].clone();
        Some(Raised { message: rule.error.clone()?, rule: Some(id), subject })
    }
}

impl Code {
    /// The one output of a premise that needs no registers of its own, since an axiom or an earlier answer has it.
    #[inline(always)]
    fn at_once<'t>(
        &'t self,
        frame: &'t Frame,
        callee: JudgementId,
        inputs: &[Source],
        known: &'t Known,
    ) -> Option<&'t Term> {
        let table = &self.tables[callee.0];
        let subject = self.look(frame, inputs[table.subject]);
        match table.axioms[subject.head().0] {
            Some(Axiom::Itself) => Some(subject),
            Some(Axiom::Lookup { map, default }) => {
                let found = self.look(frame, inputs[usize::from(map)]).as_map()?.get(subject);
                found.or_else(|| Some(self.look(frame, default?)))
            }
            None if inputs.len() == 1 => known.output(callee, subject),
            None => None,
        }
    }
}
