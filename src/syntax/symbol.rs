//! Interned names.

use std::fmt;
use std::sync::{LazyLock, Mutex, OnceLock, PoisonError};

use rustc_hash::FxHashMap;

/// A name that is compared in one instruction. Its order is that of interning, not of the alphabet.
///
/// Its highest bits are its name space, so a term's variable and a type's differ though they are written alike.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Symbol(u32);

static SYMBOLS: LazyLock<Mutex<FxHashMap<&'static str, Symbol>>> = LazyLock::new(Mutex::default);

/// The text of each symbol, on shelves that double in size. So a text never moves, and is read with no lock.
static TEXTS: [OnceLock<Vec<OnceLock<&'static str>>>; 32] = [const { OnceLock::new() }; 32];

/// Each ASCII character is the symbol of its own code. Most signs and variables are one, and need no table.
const ASCII: &str = {
    const CODES: [u8; 128] = {
        let (mut codes, mut code) = ([0; 128], 0);
        while code < codes.len() {
            codes[code] = code as u8;
            code += 1;
        }
        codes
    };
    if let Ok(text) = str::from_utf8(&CODES) { text } else { "" }
};

/// The size of the first shelf.
const FIRST_SHELF: u32 = 1 << 9;

#[inline]
fn place(number: u32) -> &'static OnceLock<&'static str> {
    let shelf = (number + FIRST_SHELF).ilog2();
    let places = TEXTS[shelf as usize].get_or_init(|| vec![OnceLock::new(); 1 << shelf]);
    &places[(number + FIRST_SHELF - (1 << shelf)) as usize]
}

/// The bits of a symbol that number its text.
const TEXT_BITS: u32 = 27;
const TEXT_MASK: u32 = (1 << TEXT_BITS) - 1;

impl Symbol {
    /// How many name spaces there are.
    pub const SPACES: usize = 1 << (u32::BITS - TEXT_BITS);

    #[inline]
    pub fn new(text: &str) -> Self {
        if let &[code] = text.as_bytes() { Symbol(u32::from(code)) } else { Symbol::intern(text) }
    }

    fn intern(text: &str) -> Self {
        let mut symbols = SYMBOLS.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&symbol) = symbols.get(text) {
            return symbol;
        }
        let symbol = Symbol((ASCII.len() + symbols.len()) as u32);
        symbols.insert(place(symbol.0).get_or_init(|| String::leak(text.to_owned())), symbol);
        symbol
    }

    #[inline]
    pub fn as_str(self) -> &'static str {
        let number = self.0 & TEXT_MASK;
        let character = ASCII.get(number as usize..number as usize + 1);
        character.or_else(|| place(number).get().copied()).unwrap_or_default()
    }

    /// Whether this is its text.
    #[inline(always)]
    pub fn is(self, text: &str) -> bool {
        if let &[code] = text.as_bytes() { self.0 & TEXT_MASK == u32::from(code) } else { self.as_str() == text }
    }

    #[inline]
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
