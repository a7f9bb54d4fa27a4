//! Drives big-step rules, with a stack of the rules that wait on a premise.

use super::Machine;
use super::code::{Axiom, Exit, Source};
use super::known::Known;
use crate::limits::{Budget, Limit};
use crate::rules::judgement::{Goal, JudgementId, Terms};
use crate::rules::proof::Raised;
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

impl Machine<'_> {
    pub fn big_steps(&mut self, goal: Goal, budget: &mut Budget) -> Result<Finish, Limit> {
        let (code, mut judgement, mut base) = (self.code, goal.judgement, 0);
        let mut waiting: Vec<(usize, usize)> = Vec::new();
        let mut known = Known::default();
        let mut landmark = Landmark { goal: None, depth: 0, until: 0 };
        self.load(goal);
        loop {
            self.tick(budget, size_of_val(&waiting[..]))?;
            let table = &code.tables[judgement.0];
            if table.may_repeat && self.repeats(&mut landmark, judgement, base, waiting.len()) {
                return Ok(landmark.goal.filter(|_| code.exclusive).map_or(Finish::Undecided, Finish::Repeated));
            }
            let mut at = table.entries[self.registers[base + table.subject].head().0] as usize;
            judgement = loop {
                match self.execute(&mut at, base, budget)? {
                    Exit::Call(callee, inputs) if let Some(output) = self.at_once(*callee, base, inputs, &known) => {
                        self.registers.push(output.clone());
                        budget.spend(1)?;
                    }
                    Exit::Call(callee, inputs) => {
                        waiting.push((at, base));
                        let top = self.registers.len();
                        self.push_all(base, inputs);
                        known.expect(*callee, &self.registers[top..], waiting.len());
                        base = top;
                        break *callee;
                    }
                    Exit::Tail(callee, inputs) => {
                        self.replace_all(base, inputs);
                        break *callee;
                    }
                    Exit::Return(outputs) => {
                        self.replace_all(base, outputs);
                        known.learn(&self.registers[base..], waiting.len());
                        if waiting.len() == landmark.depth {
                            landmark.goal = None;
                        }
                        let Some(caller) = waiting.pop() else {
                            return Ok(Finish::Outputs(self.registers.drain(..).collect()));
                        };
                        (at, base) = caller;
                    }
                    Exit::Raise(rule) => return Ok(self.raised(*rule, base).map_or(Finish::Undecided, Finish::Error)),
                    Exit::Descend { .. } | Exit::Yield => return Ok(Finish::Undecided),
                }
            };
        }
    }

    /// The one output of a premise that needs no registers of its own, since an axiom or an earlier answer has it.
    #[inline(always)]
    fn at_once<'t>(
        &'t self,
        callee: JudgementId,
        base: usize,
        inputs: &[Source],
        known: &'t Known,
    ) -> Option<&'t Term> {
        let table = &self.code.tables[callee.0];
        let subject = self.look(base, inputs[table.subject]);
        match table.axioms[subject.head().0] {
            Some(Axiom::Itself) => Some(subject),
            Some(Axiom::Lookup { map, default }) => {
                let found = self.look(base, inputs[usize::from(map)]).as_map()?.get(subject);
                found.or_else(|| Some(self.look(base, default?)))
            }
            None if inputs.len() == 1 => known.output(callee, subject),
            None => None,
        }
    }

    #[inline]
    fn repeats(&self, landmark: &mut Landmark, judgement: JudgementId, base: usize, depth: usize) -> bool {
        let inputs = &self.registers[base..];
        match &landmark.goal {
            Some(goal) if goal.judgement == judgement && goal.inputs[..] == *inputs => return true,
            Some(_) if self.ticks < landmark.until => return false,
            Some(_) => landmark.until = 2 * self.ticks,
            None => {}
        }
        (landmark.goal, landmark.depth) = (Some(Goal { judgement, inputs: inputs.into() }), depth);
        false
    }

    /// The error that a rule concludes about the inputs at `base`.
    pub(super) fn raised(&self, id: crate::rules::rule::RuleId, base: usize) -> Option<Raised> {
        let rule = self.language.rule(id);
        let subject = self.registers[base + self.language.judgement(rule.conclusion.judgement).subject].clone();
        Some(Raised { message: rule.error.clone()?, rule: Some(id), subject })
    }
}
