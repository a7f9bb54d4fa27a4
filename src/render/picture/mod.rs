//! Draws syntax trees and stores as SVG, on one line. A picture takes the colour of the text round it.

mod store;
mod syntax_tree;

use unicode_width::UnicodeWidthStr;

pub use self::store::store;
pub use self::syntax_tree::syntax_tree;
use super::html::escape;
use crate::report::{Report, Step};

/// The width of a character, and the height of a box round a line of them.
const CHARACTER: f64 = 7.8;
const BOX: f64 = 22.0;
/// The room between a text and the side of its box.
const PADDING: f64 = 6.0;
const MARGIN: f64 = 4.0;
/// The length of an arrow's head.
const HEAD: f64 = 7.0;

/// Shapes that lie between the origin and a corner.
#[derive(Default)]
pub struct Picture {
    width: f64,
    height: f64,
    shapes: String,
    /// What it shows, for a reader who cannot see it.
    description: String,
}

fn width(text: &str) -> f64 {
    text.width() as f64 * CHARACTER
}

impl Picture {
    fn reach(&mut self, x: f64, y: f64) {
        self.width = self.width.max(x);
        self.height = self.height.max(y);
    }

    /// A text whose left end is halfway up at this point. It takes exactly its [`width`], whatever the font.
    fn text(&mut self, class: &str, (x, y): (f64, f64), text: &str) {
        let x = x + width(text) - width(text.trim_start());
        let (text, length) = (escape(text.trim()), width(text.trim()));
        if !text.is_empty() {
            let baseline = y + 4.5;
            self.shapes += &format!(
                "<text class=\"{class}\" x=\"{x:.1}\" y=\"{baseline:.1}\" textLength=\"{length:.1}\">{text}</text>"
            );
            self.reach(x + length, y + BOX / 2.0);
        }
    }

    /// A box whose left side is halfway up at this point.
    fn frame(&mut self, class: &str, (x, y): (f64, f64), width: f64, is_shaded: bool) {
        let (top, shade) = (y - BOX / 2.0, if is_shaded { 0.15 } else { 0.0 });
        self.shapes += &format!(
            "<rect class=\"{class}\" x=\"{x:.1}\" y=\"{top:.1}\" width=\"{width:.1}\" height=\"{BOX}\" rx=\"3\" \
             fill-opacity=\"{shade}\" stroke=\"currentColor\"/>"
        );
        self.reach(x + width, top + BOX);
    }

    fn line(&mut self, class: &str, path: &str) {
        self.shapes += &format!("<path class=\"{class}\" d=\"{path}\" fill=\"none\" stroke=\"currentColor\"/>");
    }

    /// The head of an arrow. Its base is `rise` above its tip.
    fn head(&mut self, (x, y): (f64, f64), rise: f64) {
        self.shapes += &format!("<path class=\"rb-pointer\" d=\"M{x:.1} {y:.1} l-3.5 {} h7 Z\"/>", -rise);
    }

    /// An arrow that goes down to the height `lane`, along it, and up to its tip.
    fn arrow_under(&mut self, (x, y): (f64, f64), lane: f64, tip: (f64, f64)) {
        let (turn, end, base) = ((tip.0 - x).clamp(-10.0, 10.0) / 2.0, tip.0, tip.1 + HEAD);
        let (above, after, before) = (lane - 5.0, x + turn, end - turn);
        let path = format!(
            "M{x:.1} {y:.1} V{above:.1} Q{x:.1} {lane:.1} {after:.1} {lane:.1} H{before:.1} \
             Q{end:.1} {lane:.1} {end:.1} {above:.1} V{base:.1}"
        );
        self.line("rb-pointer", &path);
        self.head(tip, -HEAD);
        self.reach(x.max(end), lane);
    }

    pub fn svg(&self) -> String {
        let (width, height) = ((self.width + 2.0 * MARGIN).ceil(), (self.height + 2.0 * MARGIN).ceil());
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" role=\"img\" aria-label=\"{}\" viewBox=\"-{MARGIN} -{MARGIN} \
             {width} {height}\" width=\"{width}\" height=\"{height}\" style=\"--rb-width: {width}px\" \
             font-family=\"monospace\" font-size=\"13\" fill=\"currentColor\">{}</svg>",
            escape(&self.description),
            self.shapes
        )
    }
}

/// The store after a step. The cells that differ from those of the step `before` are shaded.
pub fn step(step: &Step, before: Option<&Step>) -> Option<Picture> {
    let earlier = before.and_then(|before| before.store.as_ref());
    Some(store(Some(&step.term), step.store.as_ref()?, earlier, step.pointers.as_ref()?))
}

/// The store that a run ends in.
pub fn ending(report: &Report) -> Option<Picture> {
    let term = report.value.as_deref().or(report.term.as_deref());
    let cells = report.store.as_ref().filter(|_| report.start.is_none())?;
    Some(store(term, cells, None, report.pointers.as_ref()?))
}

/// All the pictures of a report as one, each below the last.
pub fn all(report: &Report) -> Option<Picture> {
    let steps: Vec<&Step> = report.start.iter().chain(report.steps.iter().flatten()).collect();
    let stores = steps.iter().enumerate().filter_map(|(at, own)| step(own, at.checked_sub(1).map(|at| steps[at])));
    let pictures = report.trees.iter().map(syntax_tree).chain(stores).chain(ending(report));
    pictures.reduce(|mut whole, next| {
        let top = whole.height + BOX;
        whole.shapes += &format!("<g transform=\"translate(0 {top:.1})\">{}</g>", next.shapes);
        whole.description += &format!(" {}", next.description);
        whole.reach(next.width, top + next.height);
        whole
    })
}
