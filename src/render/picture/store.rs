//! Draws a store as a row of cells under its term, with an arrow from each location to the cell that it names.

use std::ops::Range;

use super::{BOX, CHARACTER, HEAD, PADDING, Picture, width};
use crate::report::{Bindings, Pointer};
use crate::sorting::Sorting;

const MOST_CELLS: usize = 12;
/// A text of more characters than these keeps only `CONTEXT` of them on each side of a pointer.
const LONGEST_TERM: usize = 48;
const LONGEST_VALUE: usize = 24;
const CONTEXT: usize = 9;
/// The distances between the term and the cells, between two cells, and between two arrows.
const DROP: f64 = 34.0;
const GAP: f64 = 18.0;
const LANE: f64 = 8.0;

/// A text in pieces, some of which are pointers to the cell at a position.
struct Line(Vec<(String, Option<usize>)>);

impl Line {
    fn new(text: &str, longest: usize, pointers: &[((usize, usize), usize)]) -> Self {
        let characters: Vec<char> = text.chars().collect();
        let part = |range: Range<usize>| String::from_iter(characters.get(range).unwrap_or_default());
        let between = |start: usize, end: usize| {
            let kept = if pointers.is_empty() { longest / 2 } else { CONTEXT };
            if characters.len() <= longest || end <= start + 2 * kept + 3 {
                return part(start..end);
            }
            format!("{} … {}", part(start..start + kept).trim_end(), part(end - kept..end).trim_start())
        };
        let (mut pieces, mut done) = (Vec::new(), 0);
        for &((start, end), cell) in pointers {
            pieces.extend([(between(done, start), None), (part(start..end), Some(cell))]);
            done = end;
        }
        pieces.push((between(done, characters.len()), None));
        Line(pieces)
    }

    fn width(&self) -> f64 {
        self.0.iter().map(|(text, _)| width(text)).sum()
    }

    /// Gives the middle of each pointer, with its cell.
    fn draw(&self, picture: &mut Picture, (mut x, y): (f64, f64)) -> Vec<(f64, usize)> {
        let mut pointers = Vec::new();
        for (text, cell) in &self.0 {
            picture.text(if cell.is_some() { "rb-pointer" } else { "rb-name" }, (x, y), text);
            pointers.extend(cell.map(|cell| (x + width(text) / 2.0, cell)));
            x += width(text);
        }
        pointers
    }
}

fn times(count: usize) -> String {
    match count {
        1 => String::new(),
        2 => " twice".to_owned(),
        _ => format!(" {count} times"),
    }
}

fn description(cells: &[(String, String)], pointers: &[Pointer]) -> String {
    if cells.is_empty() {
        return "The store is empty.".to_owned();
    }
    let sentence = |(name, value): &(String, String)| {
        let own = || pointers.iter().filter(|pointer| pointer.to == *name);
        let mut text = format!("Cell {name} holds {value}.");
        let in_term = own().filter(|pointer| pointer.from.is_none()).count();
        if in_term > 0 {
            text += &format!(" The term points to it{}.", times(in_term));
        }
        let mut holders: Vec<&String> = own().filter_map(|pointer| pointer.from.as_ref()).collect();
        holders.dedup();
        text.extend(holders.iter().map(|holder| format!(" Cell {holder} points to it.")));
        text
    };
    cells.iter().map(sentence).collect::<Vec<_>>().join(" ")
}

/// The cells that differ from those `before` are shaded.
pub fn store(term: Option<&str>, store: &Bindings, before: Option<&Bindings>, pointers: &[Pointer]) -> Picture {
    let cells = &store.0[..store.0.len().min(MOST_CELLS)];
    let line = |text: &str, longest: usize, holder: Option<&String>| {
        let own = pointers.iter().filter(|pointer| pointer.from.as_ref() == holder);
        let placed = own.filter_map(|it| Some((it.at, cells.iter().position(|(name, _)| *name == it.to)?)));
        let mut placed: Vec<_> = placed.collect();
        placed.order();
        Line::new(text, longest, &placed)
    };
    let mut picture = Picture { description: description(cells, pointers), ..Picture::default() };
    let y = BOX / 2.0 + if term.is_some() { BOX + DROP } else { 0.0 };
    let (mut x, mut boxes, mut inner) = (0.0, Vec::new(), Vec::new());
    for (name, value) in cells {
        let content = line(value, LONGEST_VALUE, Some(name));
        let (left, size) = (x + width(name) + PADDING, content.width().max(3.0 * CHARACTER) + 2.0 * PADDING);
        let is_changed = before.is_some_and(|before| before.get(name) != Some(value));
        picture.text("rb-address", (x, y), name);
        picture.frame(if is_changed { "rb-written" } else { "rb-name" }, (left, y), size, is_changed);
        inner.extend(content.draw(&mut picture, (left + (size - content.width()) / 2.0, y)));
        boxes.push((left, size));
        x = left + size + GAP;
    }
    if store.0.len() > cells.len() {
        let rest = format!("and {} more", store.0.len() - cells.len());
        picture.text("rb-address", (x, y), &rest);
        picture.description += &format!(" There are {} more cells.", store.0.len() - cells.len());
    }
    let outer = term.map(|term| line(term, LONGEST_TERM, None).draw(&mut picture, (0.0, BOX / 2.0)));
    for (from, cell) in outer.unwrap_or_default() {
        let (to, top) = (boxes[cell].0 + boxes[cell].1 / 2.0, y - BOX / 2.0);
        let (halfway, base) = ((BOX + top - HEAD) / 2.0, top - HEAD);
        let path = format!("M{from:.1} {BOX} C{from:.1} {halfway:.1} {to:.1} {halfway:.1} {to:.1} {base:.1}");
        picture.line("rb-pointer", &path);
        picture.head((to, top), HEAD);
    }
    // An arrow arrives near a cell's corner, clear of any that leaves it.
    for (lane, (from, cell)) in inner.into_iter().enumerate() {
        let bottom = y + BOX / 2.0;
        let lane = bottom + HEAD + LANE * (lane + 1) as f64;
        picture.arrow_under((from, bottom - 3.0), lane, (boxes[cell].0 + PADDING, bottom));
    }
    picture
}
