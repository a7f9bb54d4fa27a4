//! Executes the operations within a rule.

use super::code::{Code, Exit, Op, Operator, Source};
use super::registers::{Frame, put, take};
use super::{delay, zipper};
use crate::limits::{Budget, Limit};
use crate::rules::primitives::arithmetic;
use crate::syntax::computed::Primitive;
use crate::syntax::{Children, Grammar, Origin, Term};

impl Code {
    #[inline(always)]
    pub fn look<'t>(&'t self, frame: &'t Frame, source: Source) -> &'t Term {
        match source {
            Source::Register(register) | Source::Last(register) => &frame[usize::from(register)],
            Source::Child(register, child) => &frame[usize::from(register)].children()[usize::from(child)],
            Source::Constant(index) => &self.constants[usize::from(index)],
        }
    }

    #[inline(always)]
    fn fetch(&self, frame: &mut Frame, source: Source) -> Term {
        match source {
            Source::Last(register) => take(&mut frame[usize::from(register)]),
            _ => self.look(frame, source).clone(),
        }
    }

    /// Puts `sources` in the registers from `height` on.
    #[inline(always)]
    pub fn push_all(&self, frame: &mut Frame, height: u8, sources: &[Source]) {
        let mut register = height;
        for &source in sources {
            let term = self.fetch(frame, source);
            put(&mut frame[usize::from(register)], term);
            register = register.wrapping_add(1);
        }
    }

    /// Puts `sources` in place of the rule's registers, of which there are `height`.
    ///
    /// The rest are emptied, so that a store that they held can be updated in place.
    #[inline(always)]
    pub fn replace_all(&self, frame: &mut Frame, height: u8, sources: &[Source]) {
        match *sources {
            [only] => {
                let term = self.fetch(frame, only);
                put(&mut frame[0], term);
            }
            [first, Source::Last(1)] => {
                let term = self.fetch(frame, first);
                put(&mut frame[0], term);
            }
            [first, second] => {
                let (first, second) = (self.fetch(frame, first), self.fetch(frame, second));
                put(&mut frame[0], first);
                put(&mut frame[1], second);
            }
            _ => {
                self.push_all(frame, height, sources);
                for register in 0..sources.len() {
                    let term = take(&mut frame[usize::from(height) + register]);
                    put(&mut frame[register], term);
                }
            }
        }
        for register in sources.len() as u8..height {
            put(&mut frame[usize::from(register)], Term::Blank);
        }
    }

    #[inline(always)]
    fn operator(&self, grammar: &Grammar, frame: &Frame, operator: Operator) -> Option<Primitive> {
        match operator {
            Operator::Fixed(primitive) => Some(primitive),
            Operator::Found(source) => arithmetic::primitive(grammar, self.look(frame, source)),
        }
    }

    /// Runs from `at` up to an exit, and leaves `at` after it. It also gives how many registers are filled there.
    #[inline(always)]
    pub fn execute(
        &self,
        grammar: &Grammar,
        frame: &mut Frame,
        at: &mut usize,
        budget: &mut Budget,
    ) -> Result<(&Exit, u8), Limit> {
        loop {
            let instruction = &self.instructions[*at];
            *at += 1;
            let passes = match &instruction.op {
                Op::Leave(exit) => return Ok((exit, instruction.height)),
                Op::Head(source, heads) => heads[self.look(frame, *source).head().0],
                Op::Binary(operator, left, right)
                    if let Some(primitive) = self.operator(grammar, frame, *operator)
                        && let Some(value) =
                            arithmetic::small(primitive, self.look(frame, *left), self.look(frame, *right)) =>
                {
                    put(&mut frame[usize::from(instruction.height)], Term::Int(value, Origin::NONE));
                    true
                }
                op => self.perform(grammar, frame, op, instruction.height, budget)?,
            };
            if !passes {
                *at = instruction.otherwise as usize;
            }
        }
    }

    /// Whether an operation passes. If it is no test, it fills the register `target`.
    ///
    /// These are kept out of the loop above, which leaves the processor's registers to the commonest ones.
    #[inline(never)]
    fn perform(
        &self,
        grammar: &Grammar,
        frame: &mut Frame,
        op: &Op,
        target: u8,
        budget: &mut Budget,
    ) -> Result<bool, Limit> {
        let look = |source: &Source| self.look(frame, *source);
        let value = match op {
            Op::Leave(_) | Op::Head(..) => None,
            Op::Member(source, sort) => return Ok(grammar.contains(*sort, look(source))),
            Op::Same(one, other, wanted) => return Ok(grammar.alpha_equal(look(one), look(other)) == *wanted),
            Op::Compare(primitive, left, right) => {
                return Ok(arithmetic::compare(grammar, *primitive, look(left), look(right)) == Some(true));
            }
            Op::InDomain { key, map, present } => {
                return Ok(look(map).as_map().is_some_and(|map| map.get(look(key)).is_some() == *present));
            }
            Op::Load(source) => Some(look(source).clone()),
            Op::Whole { subject, children } => {
                let children = &frame[usize::from(children.start)..usize::from(children.end)];
                Some(zipper::packed(grammar, &frame[usize::from(*subject)], children))
            }
            Op::Node(ctor, sources) => {
                let mut children = Children::new();
                for &source in sources {
                    children.push(self.fetch(frame, source));
                }
                Some(grammar.node_at(*ctor, children, Origin::NONE))
            }
            Op::Binary(operator, left, right) => match self.operator(grammar, frame, *operator) {
                Some(primitive) => arithmetic::binary(grammar, budget, primitive, look(left), look(right))?,
                None => None,
            },
            Op::Unary(operator, operand) => self
                .operator(grammar, frame, *operator)
                .and_then(|primitive| arithmetic::unary(grammar, primitive, look(operand))),
            Op::Lookup { map, key, default } => {
                look(map).as_map().and_then(|map| map.get(look(key))).or_else(|| default.as_ref().map(look)).cloned()
            }
            Op::Update { map, key, value } => {
                let (key, value) = (self.fetch(frame, *key), self.fetch(frame, *value));
                let mut map = self.fetch(frame, *map);
                if let Term::Map(map) = &mut map {
                    map.insert(key, value);
                }
                Some(map)
            }
            Op::Substitute { body, name, replacement, may_wait } => look(name)
                .as_symbol()
                .map(|name| delay::substitute(grammar, look(body), name, look(replacement), *may_wait)),
            Op::FreeAddress(map) => look(map).as_map().map(|map| Term::Address(map.first_free_address(), Origin::NONE)),
        };
        let Some(value) = value else { return Ok(false) };
        put(&mut frame[usize::from(target)], value);
        Ok(true)
    }
}
