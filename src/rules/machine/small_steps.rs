//! Drives small-step rules. The search for the next step resumes where the last one was found.

use super::Machine;
use super::code::Exit;
use super::execute::VACANT;
use crate::limits::{Budget, Limit};
use crate::rules::judgement::{Goal, Terms};
use crate::syntax::Term;

/// Why the machine hands a configuration back.
#[derive(PartialEq, Eq)]
pub enum Pause {
    /// It found no step. The solver has to find one, or say why there is none.
    Undecided,
    /// The configuration came back.
    Repeated,
}

/// A term around the subterm in focus, and which child that is.
type Context = (Term, u8);

/// Brent's method on the part in focus. It holds while no context outside that part has changed.
struct Landmark {
    inputs: Terms,
    depth: usize,
    /// The step at which it is given up.
    until: u64,
}

impl Machine<'_> {
    /// Takes steps while it can, and leaves in `goal` the configuration reached.
    pub fn small_steps(&mut self, goal: &mut Goal, watches: bool, budget: &mut Budget) -> Result<Pause, Limit> {
        let (table, count) = (&self.code.tables[goal.judgement.0], goal.inputs.len());
        let mut contexts: Vec<Context> = Vec::new();
        // The outermost context whose rule might not be the one that applies after a step.
        let mut unstable = usize::MAX;
        let (mut steps, mut landmark) = (0u64, Landmark { inputs: Terms::new(), depth: usize::MAX, until: 1 });
        self.load(Goal { judgement: goal.judgement, inputs: std::mem::take(&mut goal.inputs) });
        let entry = |machine: &Machine| table.entries[machine.registers[table.subject].head().0] as usize;
        let pause = loop {
            let exit =
                self.tick(budget, size_of_val(&contexts[..])).and_then(|()| self.execute(&mut entry(self), 0, budget));
            match exit {
                Ok(&Exit::Descend { child, stable }) => {
                    self.keep(count);
                    unstable = if stable { unstable } else { unstable.min(contexts.len()) };
                    let inner = self.registers[table.subject].children()[usize::from(child)].clone();
                    contexts.push((std::mem::replace(&mut self.registers[table.subject], inner), child));
                }
                Ok(Exit::Return(inputs)) => {
                    self.replace_all(0, inputs);
                    steps += 1;
                    while (contexts.len() > unstable || entry(self) == 0)
                        && let Some(context) = contexts.pop()
                    {
                        self.plug(context, table.subject);
                    }
                    unstable = usize::MAX;
                    if contexts.len() == landmark.depth && landmark.inputs[..] == self.registers[..] && watches {
                        break Ok(Pause::Repeated);
                    }
                    if contexts.len() < landmark.depth || steps >= landmark.until {
                        let until = if steps >= landmark.until { 2 * steps } else { landmark.until };
                        landmark = Landmark { inputs: self.registers[..].into(), depth: contexts.len(), until };
                    }
                }
                Ok(_) => break Ok(Pause::Undecided),
                Err(limit) => break Err(limit),
            }
        };
        self.registers.truncate(count);
        contexts.into_iter().rev().for_each(|context| self.plug(context, table.subject));
        goal.inputs = self.registers.drain(..).collect();
        pause
    }

    /// Moves the focus out by one context.
    #[inline]
    fn plug(&mut self, (parent, child): Context, subject: usize) {
        let focus = std::mem::replace(&mut self.registers[subject], VACANT);
        self.registers[subject] = self.grammar.with_child(&parent, usize::from(child), focus);
    }
}
