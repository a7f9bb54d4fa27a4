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
/// `[variable ↦ replacement]body`
pub const SUBSTITUTE_ARROW: Ctor = Ctor(10);
/// `map body`, which replaces all the map's keys at once
pub const SUBSTITUTE_ALL: Ctor = Ctor(11);
/// `map, key`, an entry with no value
pub const DECLARE: Ctor = Ctor(12);
/// `map, pairs`
pub const UPDATE_EACH: Ctor = Ctor(13);
/// `context[term]`
pub const PLUG: Ctor = Ctor(14);
/// A function's own form, with its arguments
pub const CALL: Ctor = Ctor(15);
/// `left ++ right`
pub const APPEND: Ctor = Ctor(16);
/// `left ∪ right`
pub const UNION: Ctor = Ctor(17);
/// `|sequence|`
pub const LENGTH: Ctor = Ctor(18);
/// `mgu(equations)`
pub const MGU: Ctor = Ctor(19);
/// `gen(type, environment)`
pub const GENERALISE: Ctor = Ctor(20);
/// `inst(scheme)`
pub const INSTANTIATE: Ctor = Ctor(21);
/// A family and an index, as in `ei`
pub const ELEMENT: Ctor = Ctor(22);
/// `e1, …, en`: one cell of the sequence, the index that it counts by, its first and last value, and what follows
pub const RANGE: Ctor = Ctor(23);

// The rest are terms, which every grammar has and no program writes.

/// `[]`, the hole of a context
pub const HOLE: Ctor = Ctor(24);
/// What a last step gives in place of the next term
pub const DONE: Ctor = Ctor(25);
/// The value of an entry that has none
pub const DECLARED: Ctor = Ctor(26);
/// The end of a list that has no sort of its own
pub const NO_ITEMS: Ctor = Ctor(27);
/// `item, rest`
pub const ITEM: Ctor = Ctor(28);
/// `key ↦ value, rest`
pub const PAIR: Ctor = Ctor(29);

const FORMS: [&str; 30] = [
    "⟦_⟧",
    "_ _ _",
    "_ _",
    "{_/_}_",
    "_[_/_]",
    "_(_)",
    "_[_/_]",
    "_[_ ↦ _]",
    "_, _:_",
    "_\u{302}",
    "[_ ↦ _]_",
    "__",
    "_, _",
    "_, _",
    "_[_]",
    "_",
    "_ ++ _",
    "_ ∪ _",
    "|_|",
    "mgu(_)",
    "gen(_, _)",
    "inst(_)",
    "__",
    "_____",
    "[]",
    "✓",
    "·",
    "ε",
    "_, _",
    "_ ↦ _, _",
];

/// The sort of their holes, to which every term belongs.
pub const ANY: SortId = SortId(0);

pub fn is_computed(ctor: Ctor) -> bool {
    ctor < HOLE
}

/// Whether every grammar has it, and no chapter declares it.
pub fn is_built_in(ctor: Ctor) -> bool {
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
        let open_right = matches!(Ctor(index), BINARY | UNARY | SUBSTITUTE_BEFORE | SUBSTITUTE_ARROW | SUBSTITUTE_ALL);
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
            "×" | "*" | "·" | "•" => Primitive::Multiply,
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
