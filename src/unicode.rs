//! Unicode's normal forms, a character at a time. In a browser they come from the browser, because their tables would
//! be a tenth of the engine's download.

#[cfg(all(feature = "web", target_arch = "wasm32"))]
pub use browser::*;
#[cfg(not(all(feature = "web", target_arch = "wasm32")))]
pub use tables::*;

pub const SUBSCRIPTS: &str = "₀₁₂₃₄₅₆₇₈₉₊₋₌ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜᵤᵥₓ";
pub const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁼ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖʳˢᵗᵘᵛʷˣʸᶻᴬᴮᴰᴱᴳᴴᴵᴶᴷᴸᴹᴺᴼᴾᴿᵀᵁᵂ";

/// The character that a subscript or a superscript is a small form of.
pub fn unscripted(script: char) -> char {
    nfkc(script).next().map_or(script, |plain| if plain == '−' { '-' } else { plain })
}

#[cfg(not(all(feature = "web", target_arch = "wasm32")))]
mod tables {
    use unicode_normalization::UnicodeNormalization;
    pub use unicode_normalization::char::{compose, is_combining_mark};

    /// The plain letters behind a ligature, a subscript or a styled letter.
    pub fn nfkc(character: char) -> impl Iterator<Item = char> {
        std::iter::once(character).nfkc()
    }

    /// A letter, then its accents.
    pub fn nfd(character: char) -> impl Iterator<Item = char> {
        std::iter::once(character).nfd()
    }
}

#[cfg(all(feature = "web", target_arch = "wasm32"))]
#[expect(unsafe_code, reason = "the lint counts every import, though these pass only numbers")]
mod browser {
    /// No character.
    const NONE: u32 = u32::MAX;

    /// In the order of the worker's list.
    #[derive(Clone, Copy)]
    enum Form {
        Composed,
        Decomposed,
        Compatible,
    }

    #[link(wasm_import_module = "unicode")]
    unsafe extern "C" {
        /// The character at `index` in a normal form of one or two characters.
        safe fn normalised(form: u32, first: u32, second: u32, index: u32) -> u32;
        safe fn is_mark(character: u32) -> u32;
    }

    fn normal(form: Form, first: char, second: Option<char>) -> impl Iterator<Item = char> {
        (0..).map_while(move |index| match second {
            None if first.is_ascii() => (index == 0).then_some(first),
            _ => char::from_u32(normalised(form as u32, first.into(), second.map_or(NONE, u32::from), index)),
        })
    }

    pub fn nfkc(character: char) -> impl Iterator<Item = char> {
        normal(Form::Compatible, character, None)
    }

    pub fn nfd(character: char) -> impl Iterator<Item = char> {
        normal(Form::Decomposed, character, None)
    }

    pub fn compose(letter: char, accent: char) -> Option<char> {
        let mut characters = normal(Form::Composed, letter, Some(accent));
        characters.next().filter(|_| characters.next().is_none())
    }

    pub fn is_combining_mark(character: char) -> bool {
        !character.is_ascii() && is_mark(character.into()) != 0
    }
}
