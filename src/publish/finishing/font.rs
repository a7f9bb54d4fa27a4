//! Gives a site a mathematical font, without which a browser cannot place a formula's scripts or stretch its brackets.
//!
//! The font is STIX Two Math. Most of its glyphs are left out, since no page of the book needs them.

use std::collections::BTreeSet;
use std::hash::BuildHasher;
use std::ops::RangeInclusive;

use latex_rust::STIX_TWO_MATH_OTF;
use rustc_hash::FxBuildHasher;

use super::{Files, opentype};

/// The style sheet that names the font's two families.
const STYLE_SHEET: &str = "site/notation.css";

/// Arrows, operators and brackets. Rules and programs take them from this font too.
const SYMBOLS: [RangeInclusive<char>; 2] = ['\u{2190}'..='\u{22ff}', '\u{27e6}'..='\u{27ff}'];

/// What is kept even if no page holds it. A browser draws the sign of a root, and makes a formula's letters italic.
const ALWAYS: [RangeInclusive<char>; 8] = [
    ' '..='~',
    '\u{a0}'..='\u{a0}',
    'ℎ'..='ℎ',
    '√'..='√',
    '→'..='→',
    '\u{1d434}'..='\u{1d467}', // Latin
    '\u{1d6a4}'..='\u{1d6a5}', // i and j without their dots
    '\u{1d6e2}'..='\u{1d71b}', // Greek
];

pub fn add(files: &mut Files) {
    let mut characters: BTreeSet<char> = ALWAYS.into_iter().flatten().collect();
    for (_, page) in files.iter().filter(|(path, _)| path.ends_with(".html")) {
        characters.extend(String::from_utf8_lossy(page).chars().filter(|character| !character.is_ascii()));
    }
    let Some(font) = opentype::reduced_woff(STIX_TWO_MATH_OTF, &characters) else { return };
    // The name changes with the glyphs, so that no browser sets a new edition in the font of an old one.
    let name = format!("math-{:08x}.woff", FxBuildHasher.hash_one(&font) as u32);
    let symbols = SYMBOLS.into_iter().flatten().filter(|symbol| characters.contains(symbol)).collect();
    let faces = face("Rulebook Math", &name, &characters) + &face("Symbols", &name, &symbols);
    files.entry(STYLE_SHEET.to_owned()).or_default().extend(faces.bytes());
    files.insert(format!("site/{name}"), font);
}

/// The rule lists the characters, so that a browser takes any other from another font and does not draw it blank.
fn face(family: &str, file: &str, characters: &BTreeSet<char>) -> String {
    let codes: Vec<u32> = characters.iter().map(|&character| character.into()).collect();
    let runs = codes.chunk_by(|code, next| code + 1 == *next);
    let ranges: Vec<_> = runs.map(|run| format!("U+{:X}-{:X}", run[0], run[run.len() - 1])).collect();
    format!(
        "\n@font-face {{ font-family: \"{family}\"; src: url(\"{file}\"); font-display: swap; unicode-range: {}; }}\n",
        ranges.join(", ")
    )
}
