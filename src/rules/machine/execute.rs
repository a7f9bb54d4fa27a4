//! Executes the operations within a rule.

use super::Machine;
use super::code::{Exit, Op, Operator, Source};
use crate::limits::{Budget, Limit};
use crate::rules::primitives::arithmetic;
use crate::syntax::computed::{self, Primitive};
use crate::syntax::{Children, Origin, Term};

/// What is left in a register that was moved from.
pub const VACANT: Term = Term::Atom(computed::NO_ITEMS, Origin::NONE);

impl<'a> Machine<'a> {
    #[inline(always)]
    pub(super) fn look(&self, base: usize, source: Source) -> &Term {
        match source {
            Source::Register(register) | Source::Last(register) => &self.registers[base + usize::from(register)],
            Source::Child(register, child) => {
                &self.registers[base + usize::from(register)].children()[usize::from(child)]
            }
            Source::Constant(index) => &self.code.constants[usize::from(index)],
        }
    }

    #[inline(always)]
    fn fetch(&mut self, base: usize, source: Source) -> Term {
        match source {
            Source::Last(register) => std::mem::replace(&mut self.registers[base + usize::from(register)], VACANT),
            _ => self.look(base, source).clone(),
        }
    }

    #[inline(always)]
    pub(super) fn push_all(&mut self, base: usize, sources: &[Source]) {
        for &source in sources {
            let term = self.fetch(base, source);
            self.registers.push(term);
        }
    }

    /// Drops all but the first `count` registers. Few go at a time, for which `truncate` is slow.
    #[inline(always)]
    pub(super) fn keep(&mut self, count: usize) {
        while self.registers.len() > count {
            self.registers.pop();
        }
    }

    /// Puts `sources` in place of all the registers from `base` on.
    #[inline(always)]
    pub(super) fn replace_all(&mut self, base: usize, sources: &[Source]) {
        if let [Source::Last(register)] = *sources
            && base + usize::from(register) + 1 == self.registers.len()
        {
            if register > 0 {
                self.registers.swap_remove(base);
            }
            return self.keep(base + 1);
        }
        if let [only] = *sources {
            let term = self.fetch(base, only);
            self.keep(base);
            return self.registers.push(term);
        }
        if let [first, second] = *sources {
            let (first, second) = (self.fetch(base, first), self.fetch(base, second));
            self.keep(base);
            self.registers.push(first);
            return self.registers.push(second);
        }
        let top = self.registers.len();
        self.push_all(base, sources);
        for offset in 0..sources.len() {
            self.registers.swap(base + offset, top + offset);
        }
        self.keep(base + sources.len());
    }

    #[inline(always)]
    fn operator(&self, base: usize, operator: Operator) -> Option<Primitive> {
        match operator {
            Operator::Fixed(primitive) => Some(primitive),
            Operator::Found(source) => arithmetic::primitive(self.grammar, self.look(base, source)),
        }
    }

    /// Runs from `at` up to an exit, and leaves `at` after it. The rule's registers start at `base`.
    #[inline(always)]
    pub(super) fn execute(&mut self, at: &mut usize, base: usize, budget: &mut Budget) -> Result<&'a Exit, Limit> {
        let (grammar, code) = (self.grammar, self.code);
        loop {
            let instruction = &code.instructions[*at];
            *at += 1;
            let look = |source: &Source| self.look(base, *source);
            let value = match &instruction.op {
                Op::Leave(exit) => return Ok(exit),
                Op::Head(source, heads) if heads[look(source).head().0] => continue,
                Op::Member(source, sort) if grammar.contains(*sort, look(source)) => continue,
                Op::Same(one, other, wanted) if grammar.alpha_equal(look(one), look(other)) == *wanted => continue,
                Op::Compare(primitive, left, right)
                    if arithmetic::compare(grammar, *primitive, look(left), look(right)) == Some(true) =>
                {
                    continue;
                }
                Op::InDomain { key, map, present }
                    if look(map).as_map().is_some_and(|map| map.get(look(key)).is_some() == *present) =>
                {
                    continue;
                }
                Op::Head(..) | Op::Member(..) | Op::Same(..) | Op::Compare(..) | Op::InDomain { .. } => None,
                Op::Load(source) => Some(look(source).clone()),
                Op::Node(ctor, sources) => {
                    let mut children = Children::new();
                    sources.iter().for_each(|&source| children.push(self.fetch(base, source)));
                    Some(grammar.node_at(*ctor, children, Origin::NONE))
                }
                Op::Binary(operator, left, right) => match self.operator(base, *operator) {
                    Some(primitive) if let Some(value) = arithmetic::small(primitive, look(left), look(right)) => {
                        self.registers.push(Term::Int(value, Origin::NONE));
                        continue;
                    }
                    Some(primitive) => arithmetic::binary(grammar, budget, primitive, look(left), look(right))?,
                    None => None,
                },
                Op::Unary(operator, operand) => self
                    .operator(base, *operator)
                    .and_then(|primitive| arithmetic::unary(grammar, primitive, look(operand))),
                Op::Lookup { map, key, default } => look(map)
                    .as_map()
                    .and_then(|map| map.get(look(key)))
                    .or_else(|| default.as_ref().map(look))
                    .cloned(),
                Op::Update { map, key, value } => {
                    let (key, value, mut map) =
                        (self.fetch(base, *key), self.fetch(base, *value), self.fetch(base, *map));
                    if let Term::Map(map) = &mut map {
                        map.insert(key, value);
                    }
                    Some(map)
                }
                Op::Substitute { body, name, replacement } => {
                    look(name).as_symbol().map(|name| grammar.substitute(look(body), name, look(replacement)))
                }
                Op::FreeAddress(map) => {
                    look(map).as_map().map(|map| Term::Address(map.first_free_address(), Origin::NONE))
                }
            };
            match value {
                Some(value) => self.registers.push(value),
                None => {
                    *at = instruction.otherwise.0 as usize;
                    self.keep(base + usize::from(instruction.otherwise.1));
                }
            }
        }
    }
}
