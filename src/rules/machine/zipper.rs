//! A configuration that is open at the subterm in which the next small step is looked for.
//!
//! Each term on the way to that subterm has a frame of registers: the inputs, and then its children. A step replaces a
//! child there, so the term in the subject's register may be out of date. It is built anew only when it is needed whole.

use super::code::{Code, Descent, FAIL, Table};
use super::delay;
use super::registers::{Frame, Registers, put, take};
use crate::rules::judgement::{Goal, Terms};
use crate::syntax::{Grammar, Term};

/// Where a term's frame lies, and what is known of it.
#[derive(Clone, Copy)]
struct Place<'a> {
    base: usize,
    table: &'a Table,
    /// The descents that are known to find no step, as bits.
    dead: u32,
}

pub struct Zipper<'a> {
    grammar: &'a Grammar,
    code: &'a Code,
    registers: Registers,
    /// Which input is the subject, and how many inputs there are.
    subject: u8,
    count: u8,
    focus: Place<'a>,
    /// The terms around the focus, outermost first, each with the way in which it was left.
    contexts: Vec<(Place<'a>, &'a Descent)>,
    /// The outermost context whose rule might not be the one that applies after a step.
    unstable: usize,
}

/// The node that has the root of `old`, and these children.
pub fn packed(grammar: &Grammar, old: &Term, children: &[Term]) -> Term {
    let is_kept = |(old, new): (&Term, &Term)| old.identity() == new.identity() && old.same_root(new);
    match old {
        Term::Node(ctor, node, origin) if !node.children.iter().zip(children).all(is_kept) => {
            grammar.node_at(*ctor, children.iter().map(|child| delay::force(grammar, child)).collect(), *origin)
        }
        _ => old.clone(),
    }
}

impl<'a> Zipper<'a> {
    pub fn open(grammar: &'a Grammar, code: &'a Code, goal: Goal) -> Self {
        let table = &code.tables[goal.judgement.0];
        let mut zipper = Zipper {
            grammar,
            code,
            subject: table.subject as u8,
            count: table.count as u8,
            registers: Registers::new(goal.inputs),
            focus: Place { base: 0, table, dead: 0 },
            contexts: Vec::new(),
            unstable: usize::MAX,
        };
        zipper.unpack();
        zipper
    }

    /// The inputs of the whole configuration.
    pub fn close(mut self) -> Terms {
        self.pack();
        while self.ascend().is_some() {
            self.pack();
        }
        self.registers.frame(0)[..usize::from(self.count)].iter_mut().map(take).collect()
    }

    #[inline(always)]
    pub fn depth(&self) -> usize {
        self.contexts.len()
    }

    /// The bytes that it holds, besides terms.
    #[inline(always)]
    pub fn bytes(&self) -> usize {
        size_of_val(&self.contexts[..]) + self.focus.base * size_of::<Term>()
    }

    /// The registers of the focus, and where its rules start.
    #[inline(always)]
    pub fn start(&mut self) -> (&mut Frame, usize, u32) {
        let frame = self.registers.frame(self.focus.base);
        let at = self.focus.table.entries[frame[usize::from(self.subject)].head().0];
        (frame, at as usize, self.focus.dead)
    }

    /// All that the next steps depend on, while they stay within the focus.
    #[inline(always)]
    pub fn state(&mut self) -> &[Term] {
        let frame = self.registers.frame(self.focus.base);
        let width = usize::from(self.count) + frame[usize::from(self.subject)].children().len();
        frame.get(..width).unwrap_or(frame)
    }

    /// Moves the focus to a child. The present frame has `height` registers.
    #[inline(always)]
    pub fn descend(&mut self, descent: &'a Descent, height: u8) {
        if !descent.is_stable {
            self.unstable = self.unstable.min(self.contexts.len());
        }
        self.contexts.push((self.focus, descent));
        self.exchange(self.focus.base, height, descent);
        self.focus =
            Place { base: self.focus.base + usize::from(height), table: &self.code.tables[descent.table], dead: 0 };
        self.unpack();
    }

    /// Goes on after a step has put a new subject in the focus. It moves out to where the next step may be.
    #[inline(always)]
    pub fn settle(&mut self) {
        let (table, is_stable) = (self.focus.table, self.contexts.len() <= self.unstable);
        let subject = &mut self.registers.frame(self.focus.base)[usize::from(self.subject)];
        self.focus.dead = 0;
        if let Some((_, body)) = delay::parts(subject) {
            if is_stable && table.unseen[body.head().0] != 0 {
                return self.unpack_delayed();
            }
            *subject = delay::force(self.grammar, subject);
        }
        let has_rules = table.entries[subject.head().0] > FAIL;
        if has_rules && is_stable || self.ascend().is_none() {
            return self.unpack();
        }
        while self.contexts.len() > self.unstable {
            self.pack();
            self.ascend();
        }
    }

    /// Moves out of a focus that has no step, and never will. It is false if that was the whole term.
    pub fn give_up(&mut self) -> bool {
        if self.contexts.is_empty() {
            return false;
        }
        self.pack();
        self.focus.dead |= self.ascend().map_or(0, |descent| descent.bit);
        true
    }

    /// Moves the focus, which is packed, out by one context.
    #[inline(always)]
    fn ascend(&mut self) -> Option<&'a Descent> {
        let (parent, descent) = self.contexts.pop()?;
        self.exchange(parent.base, (self.focus.base - parent.base) as u8, descent);
        self.focus = parent;
        if self.unstable == self.contexts.len() {
            self.unstable = usize::MAX;
        }
        Some(descent)
    }

    /// Swaps a child and the other inputs between the frame at `base` and the one `height` above it.
    #[inline(always)]
    fn exchange(&mut self, base: usize, height: u8, descent: &Descent) {
        let frame = self.registers.frame(base);
        for input in 0..self.count {
            let own = if input == self.subject { descent.child } else { input };
            frame.swap(usize::from(own), usize::from(height.wrapping_add(input)));
        }
    }

    /// The subject of the focus, and the registers from its first child on.
    #[inline(always)]
    fn parts(&mut self) -> (&mut Term, &mut [Term]) {
        let (inputs, children) = self.registers.frame(self.focus.base).split_at_mut(usize::from(self.count));
        (&mut inputs[usize::from(self.subject)], children)
    }

    #[inline(always)]
    fn unpack(&mut self) {
        let (subject, registers) = self.parts();
        for (register, child) in registers.iter_mut().zip(subject.children()) {
            put(register, child.clone());
        }
    }

    #[cold]
    fn unpack_delayed(&mut self) {
        let (grammar, table) = (self.grammar, self.focus.table);
        let (subject, registers) = self.parts();
        let whole = take(subject);
        let Some((map, body)) = delay::parts(&whole) else { return };
        for (position, register) in registers[..body.children().len()].iter_mut().enumerate() {
            *register = delay::child(grammar, map, body, position, table.unseen[body.head().0] >> position & 1 == 1);
        }
        *subject = body.clone();
    }

    /// Brings the subject up to date with its children, whose registers are emptied.
    fn pack(&mut self) {
        let grammar = self.grammar;
        let (subject, registers) = self.parts();
        let width = subject.children().len().min(registers.len());
        *subject = packed(grammar, subject, &registers[..width]);
        registers[..width].fill(Term::Blank);
    }
}
