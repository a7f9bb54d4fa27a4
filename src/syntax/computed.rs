//! The forms that a rule may write and a program may not: arithmetic, substitution and operations on maps.
//!
//! They are the first productions of every grammar, so that a rule's patterns are ordinary terms.

use super::form::{ATOM, Fixity, Form, Item, Precedence};
use super::{Ctor, SortId, Symbol};

/// `⟦calculation⟧`
pub const CALCULATE: Ctor = Ctor(0);
/// `left operator right`, inside a calculation
pub const BINARY: Ctor = Ctor(1);
/// `operator operand`, inside a calculation
pub const UNARY: Ctor = Ctor(2);
/// `{replacement/variable}body`
pub const SUBSTITUTE_BEFORE: Ctor = Ctor(3);
/// `body[replacement/variable]`
pub const SUBSTITUTE_AFTER: Ctor = Ctor(4);
/// `map(key)`
pub const LOOKUP: Ctor = Ctor(5);
/// `map[value/key]`
pub const UPDATE_OVER: Ctor = Ctor(6);
/// `map[key ↦ value]`
pub const UPDATE: Ctor = Ctor(7);
/// `map, key:value`
pub const EXTEND: Ctor = Ctor(8);
/// `x̂`, the one unknown that belongs to a name
pub const HAT: Ctor = Ctor(9);

const FORMS: [&str; 10] =
    ["⟦_⟧", "_ _ _", "_ _", "{_/_}_", "_[_/_]", "_(_)", "_[_/_]", "_[_ ↦ _]", "_, _:_", "_\u{302}"];

/// The sort of their holes, to which every term belongs.
pub const ANY: SortId = SortId(0);

pub fn is_computed(ctor: Ctor) -> bool {
    usize::from(ctor.0) < FORMS.len()
}

pub(super) fn forms() -> impl Iterator<Item = Form> {
    FORMS.iter().zip(0..).map(|(text, index)| {
        let mut items = Vec::new();
        let mut spaced = false;
        for character in text.chars() {
            let symbol = Symbol::new(character.encode_utf8(&mut [0; 4]));
            match character {
                ' ' => {}
                '_' => items.push((Item::Hole(symbol, ANY), spaced)),
                _ => items.push((Item::Token(symbol), spaced)),
            }
            spaced = character == ' ';
        }
        let precedence = match Ctor(index) {
            BINARY | UNARY => Precedence::new(Fixity::Nonassoc, ATOM - 2),
            SUBSTITUTE_AFTER => Precedence::new(Fixity::Left, ATOM),
            _ => Precedence::new(Fixity::Prefix, ATOM),
        };
        let open_left = matches!(Ctor(index), BINARY | SUBSTITUTE_AFTER);
        let open_right = matches!(Ctor(index), BINARY | UNARY | SUBSTITUTE_BEFORE);
        Form { items, precedence, open_left, open_right }
    })
}

/// An operation that a calculation or a side condition may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Primitive {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    And,
    Or,
    Not,
}

impl Primitive {
    /// The operation that a symbol usually stands for.
    pub fn named(symbol: &str) -> Option<Primitive> {
        Some(match symbol {
            "+" => Primitive::Add,
            "-" => Primitive::Subtract,
            "×" | "*" => Primitive::Multiply,
            "/" | "div" => Primitive::Divide,
            "mod" | "%" => Primitive::Remainder,
            "=" | "==" => Primitive::Equal,
            "≠" | "<>" | "!=" => Primitive::Unequal,
            "<" => Primitive::Less,
            "≤" | "<=" => Primitive::AtMost,
            ">" => Primitive::Greater,
            "≥" | ">=" => Primitive::AtLeast,
            "∧" | "and" | "&&" => Primitive::And,
            "∨" | "or" | "||" => Primitive::Or,
            "¬" | "not" => Primitive::Not,
            _ => return None,
        })
    }

    /// How tightly it binds inside a calculation.
    pub fn level(self) -> u8 {
        match self {
            Primitive::Or => 1,
            Primitive::And => 2,
            Primitive::Not => 3,
            Primitive::Add | Primitive::Subtract => 5,
            Primitive::Multiply | Primitive::Divide | Primitive::Remainder => 6,
            _ => 4,
        }
    }

    pub fn is_comparison(self) -> bool {
        self.level() == Primitive::Equal.level()
    }
}
