//! Drives small-step rules. The search for the next step resumes where the last one was found.

use super::code::Exit;
use super::registers::MOST;
use super::zipper::Zipper;
use super::{Machine, are_equal};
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

/// Brent's method on the part in focus. It holds while no context outside that part has changed.
struct Landmark {
    state: Vec<Term>,
    /// How many contexts were around it. It is `usize::MAX` once the focus has left them.
    depth: usize,
    /// The step at which it is given up.
    until: u64,
}

impl Landmark {
    /// Whether the state after `steps` steps is this one. If not, it may take this one's place.
    #[inline(always)]
    fn is_met(&mut self, zipper: &mut Zipper, steps: u64) -> bool {
        let depth = zipper.depth();
        if depth == self.depth && are_equal(&self.state, zipper.state()) {
            return true;
        }
        if depth < self.depth || steps >= self.until {
            let until = if steps >= self.until { 2 * steps } else { self.until };
            *self = Landmark { state: zipper.state().to_vec(), depth, until };
        }
        false
    }
}

impl<'a> Machine<'a> {
    /// Takes steps while it can, and leaves in `goal` the configuration reached.
    pub fn small_steps(&mut self, goal: &mut Goal, watches: bool, budget: &mut Budget) -> Result<Pause, Limit> {
        if goal.inputs.len() > MOST {
            return Ok(Pause::Undecided);
        }
        let inputs: Terms = std::mem::take(&mut goal.inputs);
        let mut zipper = Zipper::open(self.grammar, self.code, Goal { judgement: goal.judgement, inputs });
        let pause = self.step_on(&mut zipper, watches, budget);
        goal.inputs = zipper.close();
        pause
    }

    fn step_on(&mut self, zipper: &mut Zipper<'a>, watches: bool, budget: &mut Budget) -> Result<Pause, Limit> {
        let (grammar, code) = (self.grammar, self.code);
        let (mut steps, mut landmark) = (0, Landmark { state: Vec::new(), depth: usize::MAX, until: 1 });
        loop {
            self.tick(budget, || zipper.bytes())?;
            let (frame, mut at, dead) = zipper.start();
            let (exit, height) = loop {
                match code.execute(grammar, frame, &mut at, budget)? {
                    (Exit::Descend(descent), _) if dead & descent.bit != 0 => {
                        at = code.instructions[at - 1].otherwise as usize;
                    }
                    exit => break exit,
                }
            };
            match exit {
                Exit::Descend(descent) => zipper.descend(descent, height),
                Exit::Return(inputs) => {
                    code.replace_all(frame, height, inputs);
                    zipper.settle();
                    steps += 1;
                    if watches && landmark.is_met(zipper, steps) {
                        return Ok(Pause::Repeated);
                    }
                }
                Exit::Fail => {
                    if !zipper.give_up() {
                        return Ok(Pause::Undecided);
                    }
                    if zipper.depth() < landmark.depth {
                        landmark.depth = usize::MAX;
                    }
                }
                _ => return Ok(Pause::Undecided),
            }
        }
    }
}
