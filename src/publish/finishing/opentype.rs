//! Makes an OpenType font small enough to send with a page.
//!
//! Cutting glyphs out would renumber the rest, and the crates that do so drop the MATH table. Here an unwanted glyph
//! keeps its number and its place, and its outline becomes one repeated byte, which compresses to almost nothing.

use std::collections::BTreeSet;

use miniz_oxide::deflate::compress_to_vec_zlib;
use ttf_parser::gsub::{SingleSubstitution, SubstitutionSubtable};
use ttf_parser::{Face, GlyphId, Tag};

/// The instruction that ends an outline.
const END_OF_GLYPH: u8 = 14;
/// The key under which a CFF table says where its outlines are.
const CHAR_STRINGS: u8 = 17;

/// A font with CFF outlines as a WOFF file that can draw only `characters`.
pub fn reduced_woff(font: &[u8], characters: &BTreeSet<char>) -> Option<Vec<u8>> {
    let face = Face::parse(font, 0).ok()?;
    let mut tables = Vec::new();
    for record in face.raw_face().table_records {
        let mut table = face.raw_face().table(record.tag)?.to_vec();
        match &record.tag.to_bytes() {
            // A signature would no longer hold.
            b"DSIG" => continue,
            b"CFF " => blank_others(&mut table, &glyphs_for(&face, characters))?,
            _ => {}
        }
        tables.push((record.tag, table));
    }
    Some(woff(&tables))
}

/// The characters' own glyphs, their forms for scripts and accents, and the larger forms and pieces of all these.
fn glyphs_for(face: &Face, characters: &BTreeSet<char>) -> BTreeSet<GlyphId> {
    let mut waiting: Vec<GlyphId> = characters.iter().filter_map(|&character| face.glyph_index(character)).collect();
    let substitutions = substitutions(face);
    let mut glyphs = BTreeSet::from([GlyphId(0)]);
    while let Some(glyph) = waiting.pop() {
        if glyphs.insert(glyph) {
            waiting.extend(substitutions.iter().filter_map(|table| substitutes(table, glyph)).flatten());
            waiting.extend(stretched(face, glyph));
        }
    }
    glyphs
}

/// The font's substitutions, less those that only an alternative style asks for. Our primes are those of `ss04`.
fn substitutions<'f>(face: &Face<'f>) -> Vec<SubstitutionSubtable<'f>> {
    let Some(table) = face.tables().gsub else { return Vec::new() };
    let is_style = |tag: Tag| {
        let name = &tag.to_bytes();
        name != b"ss04" && matches!(name, b"aalt" | [b's', b's', b'0'..=b'9', _] | [b'c', b'v', ..])
    };
    let lookups_of = |styles: bool| -> BTreeSet<u16> {
        let features = table.features.into_iter().filter(|feature| is_style(feature.tag) == styles);
        features.flat_map(|feature| feature.lookup_indices).collect()
    };
    // A lookup that no feature names is called by another lookup.
    let (optional, usual) = (lookups_of(true), lookups_of(false));
    let wanted = (0..table.lookups.len()).filter(|index| usual.contains(index) || !optional.contains(index));
    wanted.filter_map(|index| table.lookups.get(index)).flat_map(|lookup| lookup.subtables.into_iter()).collect()
}

fn substitutes(table: &SubstitutionSubtable, glyph: GlyphId) -> Option<Vec<GlyphId>> {
    let index = table.coverage().get(glyph)?;
    Some(match table {
        SubstitutionSubtable::Single(SingleSubstitution::Format1 { delta, .. }) => {
            vec![GlyphId(glyph.0.wrapping_add_signed(*delta))]
        }
        SubstitutionSubtable::Single(SingleSubstitution::Format2 { substitutes, .. }) => vec![substitutes.get(index)?],
        SubstitutionSubtable::Multiple(table) => table.sequences.get(index)?.substitutes.into_iter().collect(),
        SubstitutionSubtable::Alternate(table) => table.alternate_sets.get(index)?.alternates.into_iter().collect(),
        SubstitutionSubtable::Ligature(table) => {
            table.ligature_sets.get(index)?.into_iter().map(|ligature| ligature.glyph).collect()
        }
        _ => return None,
    })
}

fn stretched(face: &Face, glyph: GlyphId) -> Vec<GlyphId> {
    let Some(variants) = face.tables().math.and_then(|math| math.variants) else { return Vec::new() };
    let mut glyphs = Vec::new();
    for constructions in [variants.vertical_constructions, variants.horizontal_constructions] {
        let Some(construction) = constructions.get(glyph) else { continue };
        glyphs.extend(construction.variants.into_iter().map(|variant| variant.variant_glyph));
        if let Some(assembly) = construction.assembly {
            glyphs.extend(assembly.parts.into_iter().map(|part| part.glyph_id));
        }
    }
    glyphs
}

/// A CFF table starts with a header, a list of names and a list of dictionaries, whose first leads to the outlines.
fn blank_others(cff: &mut [u8], kept: &BTreeSet<GlyphId>) -> Option<()> {
    let names = list(cff, usize::from(*cff.get(2)?))?;
    let dictionaries = list(cff, *names.last()?)?;
    let dictionary = cff.get(*dictionaries.first()?..*dictionaries.get(1)?)?;
    let outlines = list(cff, look_up(dictionary, CHAR_STRINGS)?)?;
    for (glyph, bounds) in (0..=u16::MAX).map(GlyphId).zip(outlines.windows(2)) {
        if !kept.contains(&glyph) {
            cff.get_mut(bounds[0]..bounds[1])?.fill(END_OF_GLYPH);
        }
    }
    Some(())
}

fn big_endian(bytes: &[u8]) -> usize {
    bytes.iter().fold(0, |number, &byte| number << 8 | usize::from(byte))
}

/// Where each item of the list (an INDEX) at `start` begins, and where the last one ends.
fn list(cff: &[u8], start: usize) -> Option<Vec<usize>> {
    let count = big_endian(cff.get(start..start + 2)?);
    let width = usize::from(*cff.get(start + 2)?).max(1);
    let items = start + 3 + (count + 1) * width;
    // Offsets count from 1.
    Some(cff.get(start + 3..items)?.chunks(width).map(|offset| items + big_endian(offset) - 1).collect())
}

/// The offset that a dictionary holds under `key`. Each key follows its operands, whose first byte gives their length.
fn look_up(mut dictionary: &[u8], key: u8) -> Option<usize> {
    let mut operand = None;
    loop {
        let (&first, rest) = dictionary.split_first()?;
        let length = match first {
            _ if first == key => return operand,
            12 | 247..=254 => 1,
            28 => 2,
            29 => 4,
            30 => 1 + rest.iter().position(|byte| byte & 0xf == 0xf)?,
            _ => 0,
        };
        operand = matches!(first, 28 | 29).then_some(big_endian(rest.get(..length)?));
        dictionary = &rest[length..];
    }
}

/// Packs tables as WOFF 1.0 asks: a header, a directory, then each table compressed and padded to four bytes.
fn woff(tables: &[(Tag, Vec<u8>)]) -> Vec<u8> {
    let words = |numbers: &[usize]| numbers.iter().flat_map(|&it| (it as u32).to_be_bytes()).collect::<Vec<u8>>();
    let start = 44 + 20 * tables.len();
    let mut unpacked = 12 + 16 * tables.len();
    let (mut directory, mut data) = (Vec::new(), Vec::new());
    for (tag, table) in tables {
        let compressed = compress_to_vec_zlib(table, 6);
        let stored = if compressed.len() < table.len() { &compressed } else { table };
        directory.extend(tag.to_bytes());
        directory.extend(words(&[start + data.len(), stored.len(), table.len()]));
        directory.extend(checksum(*tag, table).to_be_bytes());
        data.extend(stored);
        data.resize(data.len().next_multiple_of(4), 0);
        unpacked += table.len().next_multiple_of(4);
    }
    let header = words(&[start + data.len(), tables.len() << 16, unpacked, 0, 0, 0, 0, 0, 0]);
    [b"wOFFOTTO".as_slice(), &header, &directory, &data].concat()
}

fn checksum(tag: Tag, table: &[u8]) -> u32 {
    let mut sum = 0_u32;
    for (index, bytes) in table.chunks(4).enumerate() {
        // The third word of `head` is the checksum of the whole font.
        if index != 2 || tag != Tag::from_bytes(b"head") {
            sum = sum.wrapping_add((big_endian(bytes) as u32) << (8 * (4 - bytes.len())));
        }
    }
    sum
}

#[cfg(test)]
mod tests {
    use latex_rust::STIX_TWO_MATH_OTF;

    use super::*;

    #[test]
    fn a_wanted_glyph_keeps_its_outline_and_its_larger_forms_and_another_loses_it() {
        let whole = Face::parse(STIX_TWO_MATH_OTF, 0).unwrap();
        let record = whole.raw_face().table_records.into_iter().find(|it| &it.tag.to_bytes() == b"CFF ").unwrap();
        let mut font = STIX_TWO_MATH_OTF.to_vec();
        blank_others(&mut font[record.offset as usize..], &glyphs_for(&whole, &BTreeSet::from(['{']))).unwrap();
        let reduced = Face::parse(&font, 0).unwrap();

        let brace = whole.glyph_index('{').unwrap();
        assert!(stretched(&whole, brace).len() > 10);
        for glyph in stretched(&whole, brace).into_iter().chain([brace]) {
            assert_eq!(reduced.glyph_bounding_box(glyph).unwrap(), whole.glyph_bounding_box(glyph).unwrap());
        }
        assert_eq!(reduced.glyph_bounding_box(whole.glyph_index('∮').unwrap()), None);
    }
}
