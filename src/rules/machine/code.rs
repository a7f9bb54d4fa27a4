//! The machine's instructions.

use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use crate::rules::judgement::JudgementId;
use crate::rules::rule::RuleId;
use crate::syntax::computed::Primitive;
use crate::syntax::{Ctor, SortId, Term};

/// Where an operand is. A rule numbers its registers in the order in which it fills them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Register(u8),
    /// A register at its last use. It is moved, so that a store with one owner is updated in place.
    Last(u8),
    Child(u8, u8),
    Constant(u16),
}

pub type Sources = Box<[Source]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Fixed(Primitive),
    Found(Source),
}

/// An operation that stays within one rule. A test passes or fails, and the rest fill the next register.
#[derive(Clone, Debug, PartialEq)]
#[repr(u8)]
pub enum Op {
    /// Whether the term's head is among these.
    Head(Source, Box<[bool]>),
    Member(Source, SortId),
    /// Whether the terms' being equal is as the flag says.
    Same(Source, Source, bool),
    Compare(Primitive, Source, Source),
    /// Whether the key's being in the map is as the flag says.
    InDomain {
        key: Source,
        map: Source,
        present: bool,
    },
    Load(Source),
    /// The subject of a small step, with the children that it has now.
    Whole {
        subject: u8,
        children: Range<u8>,
    },
    Node(Ctor, Sources),
    Binary(Operator, Source, Source),
    Unary(Operator, Source),
    Lookup {
        map: Source,
        key: Source,
        default: Option<Source>,
    },
    Update {
        map: Source,
        key: Source,
        value: Source,
    },
    Substitute {
        body: Source,
        name: Source,
        replacement: Source,
        /// Whether the result may be a delayed term.
        may_wait: bool,
    },
    FreeAddress(Source),
    Leave(Exit),
}

/// An operation that hands control to the loop that drives the rules.
#[derive(Clone, Debug, PartialEq)]
pub enum Exit {
    /// Solves a premise, whose outputs fill the next registers. It commits to the rule.
    Call(JudgementId, Sources),
    /// Solves a last premise whose outputs are the conclusion's.
    Tail(JudgementId, Sources),
    /// Gives the outputs. A small step gives the next inputs.
    Return(Sources),
    Raise(RuleId),
    /// Looks for the small step in a child. It fails if the child is known to have none.
    Descend(Descent),
    /// Says that the subject has no small step, whatever the other inputs are.
    Fail,
    /// Leaves the goal to the solver.
    Yield,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Descent {
    /// The register of the child.
    pub child: u8,
    /// Where the child's rules are.
    pub table: usize,
    /// What tells it from the other descents from this head.
    pub bit: u32,
    /// Whether the next step is sure to be in the child while it has one.
    pub is_stable: bool,
}

#[derive(Debug)]
pub struct Instruction {
    pub op: Op,
    /// How many registers are filled before it.
    pub height: u8,
    /// Where to go on if it fails.
    pub otherwise: u32,
}

/// Where all code has an [`Exit::Yield`].
pub const YIELD: u32 = 0;
/// Where it has an [`Exit::Fail`].
pub const FAIL: u32 = 1;

#[derive(Debug, Default)]
pub struct Code {
    pub instructions: Vec<Instruction>,
    pub constants: Vec<Term>,
    /// By judgement, and then one for each rule that looks for a step along a sequence.
    pub tables: Vec<Table>,
    /// Which of those tables each such rule has.
    pub walks: FxHashMap<RuleId, usize>,
    /// The big-step judgements of which two rules may apply to one goal. With none, a repeated goal proves divergence.
    pub overlapping: Vec<JudgementId>,
}

#[derive(Debug)]
pub struct Table {
    pub subject: usize,
    /// How many inputs there are.
    pub count: usize,
    pub may_repeat: bool,
    /// Where to start, by the head of the subject.
    pub entries: Vec<u32>,
    /// By the head too, what the code there amounts to, if it is this simple.
    pub axioms: Vec<Option<Axiom>>,
    /// By the head too, the children that no small step looks into, as bits. They may be delayed terms.
    pub unseen: Vec<u128>,
}

/// A first rule that has no premise and one output.
#[derive(Clone, Copy, Debug)]
pub enum Axiom {
    /// The subject is its own value.
    Itself,
    /// The subject is looked up in the input at `map`.
    Lookup { map: u8, default: Option<Source> },
}

impl Source {
    pub fn register(self) -> Option<u8> {
        match self {
            Source::Register(register) | Source::Last(register) | Source::Child(register, _) => Some(register),
            Source::Constant(_) => None,
        }
    }
}

impl Op {
    pub fn can_fail(&self) -> bool {
        match self {
            Op::Lookup { default, .. } => default.is_none(),
            Op::Load(_) | Op::Whole { .. } | Op::Node(..) => false,
            Op::Update { .. } | Op::Substitute { .. } | Op::FreeAddress(_) => false,
            Op::Leave(exit) => matches!(exit, Exit::Descend(_) | Exit::Fail | Exit::Yield),
            _ => true,
        }
    }

    pub fn is_call(&self) -> bool {
        matches!(self, Op::Leave(Exit::Call(..) | Exit::Tail(..)))
    }

    /// The operands that are only looked at.
    pub fn reads(&self) -> SmallVec<[Source; 4]> {
        let found = |operator: &Operator| if let Operator::Found(source) = operator { Some(*source) } else { None };
        match self {
            Op::Head(source, _) | Op::Member(source, _) | Op::Load(source) | Op::FreeAddress(source) => {
                smallvec![*source]
            }
            Op::Same(one, other, _) | Op::Compare(_, one, other) => smallvec![*one, *other],
            Op::InDomain { key, map, .. } | Op::Lookup { map, key, .. } => smallvec![*key, *map],
            Op::Binary(operator, left, right) => [*left, *right].into_iter().chain(found(operator)).collect(),
            Op::Unary(operator, operand) => [*operand].into_iter().chain(found(operator)).collect(),
            Op::Substitute { body, name, replacement, .. } => smallvec![*body, *name, *replacement],
            Op::Whole { subject, children } => children.clone().chain([*subject]).map(Source::Register).collect(),
            Op::Node(..) | Op::Update { .. } | Op::Leave(_) => SmallVec::new(),
        }
    }

    /// The operands that are kept, in the order in which they are fetched.
    pub fn keeps(&mut self) -> Vec<&mut Source> {
        match self {
            Op::Node(_, sources)
            | Op::Leave(Exit::Call(_, sources) | Exit::Tail(_, sources) | Exit::Return(sources)) => {
                sources.iter_mut().collect()
            }
            Op::Update { map, key, value } => vec![key, value, map],
            _ => Vec::new(),
        }
    }

    /// Those of both kinds.
    pub fn operands(&self) -> SmallVec<[Source; 4]> {
        match self {
            Op::Node(_, sources)
            | Op::Leave(Exit::Call(_, sources) | Exit::Tail(_, sources) | Exit::Return(sources)) => sources[..].into(),
            Op::Update { map, key, value } => smallvec![*key, *value, *map],
            _ => self.reads(),
        }
    }

    /// Whether the two tests cannot both pass.
    pub fn contradicts(&self, other: &Op) -> bool {
        match (self, other) {
            (Op::Head(one, these), Op::Head(other, those)) => {
                one == other && these.iter().zip(those).all(|(a, b)| !(a & b))
            }
            (Op::Same(one, this, true), Op::Same(other, that, true)) => {
                one == other && this != that && matches!((this, that), (Source::Constant(_), Source::Constant(_)))
            }
            (Op::Same(one, this, wanted), Op::Same(other, that, also)) => {
                (one, this) == (other, that) && wanted != also
            }
            _ => false,
        }
    }
}
