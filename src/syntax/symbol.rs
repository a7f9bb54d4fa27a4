//! Interned names.

use std::fmt;
use std::sync::{LazyLock, PoisonError, RwLock};

use rustc_hash::FxHashMap;

/// A name that is compared in one instruction. Its order is that of interning, not of the alphabet.
///
/// Its highest bits are its name space, so a term's variable and a type's differ though they are written alike.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Symbol(u32);

#[derive(Default)]
struct Interner {
    symbols: FxHashMap<&'static str, Symbol>,
    texts: Vec<&'static str>,
}

static INTERNER: LazyLock<RwLock<Interner>> = LazyLock::new(RwLock::default);

/// The bits of a symbol that number its text.
const TEXT_BITS: u32 = 27;
const TEXT_MASK: u32 = (1 << TEXT_BITS) - 1;

impl Symbol {
    /// How many name spaces there are.
    pub const SPACES: usize = 1 << (u32::BITS - TEXT_BITS);

    pub fn new(text: &str) -> Self {
        let mut interner = INTERNER.write().unwrap_or_else(PoisonError::into_inner);
        if let Some(&symbol) = interner.symbols.get(text) {
            return symbol;
        }
        let text: &'static str = String::leak(text.to_owned());
        let symbol = Symbol(interner.texts.len() as u32);
        interner.texts.push(text);
        interner.symbols.insert(text, symbol);
        symbol
    }

    pub fn as_str(self) -> &'static str {
        INTERNER.read().unwrap_or_else(PoisonError::into_inner).texts[(self.0 & TEXT_MASK) as usize]
    }

    pub fn index(self) -> u32 {
        self.0
    }

    #[inline]
    pub fn space(self) -> u8 {
        (self.0 >> TEXT_BITS) as u8
    }

    #[must_use]
    pub fn in_space(self, space: u8) -> Symbol {
        Symbol(self.0 & TEXT_MASK | u32::from(space) << TEXT_BITS)
    }

    /// The `n`th name to try in place of this one: `x'`, `x''`, then `x1`, `x2` and so on.
    pub fn variant(self, n: usize) -> Symbol {
        let text = self.as_str();
        let variant = match n {
            0 | 1 => Symbol::new(&format!("{text}{}", "'".repeat(n + 1))),
            _ => Symbol::new(&format!("{}{}", text.trim_end_matches('\''), n - 1)),
        };
        variant.in_space(self.space())
    }

    /// The first variant of this name that is not `taken`.
    pub fn fresh(self, taken: impl Fn(Symbol) -> bool) -> Symbol {
        (0..).map(|n| self.variant(n)).find(|&name| !taken(name)).unwrap_or(self)
    }
}

impl fmt::Display for Symbol {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(self.as_str())
    }
}

impl fmt::Debug for Symbol {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}
