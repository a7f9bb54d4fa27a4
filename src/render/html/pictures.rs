//! Puts pictures in a page, each with its text for a reader who cannot see it.

use super::{each, element, escape, scrolling, unless_empty};
use crate::render::picture::{self, Picture};
use crate::render::text;
use crate::report::Report;

pub fn figure(picture: &Picture) -> String {
    element("div", "rb-picture", &scrolling(&picture.svg()))
}

/// The trees, side by side where they fit, and the store that a run ends in.
pub fn pictures(report: &Report) -> String {
    let trees = each(&report.trees, |tree| figure(&picture::syntax_tree(tree)));
    let outlines = each(&report.trees, |tree| {
        format!("<p><samp>{}</samp></p>", escape(&format!("{}\n{}", tree.term, text::outline(tree).trim_end())))
    });
    let outlines = element("details", "rb-outlines", &format!("<summary>As text</summary>{outlines}"));
    let trees = unless_empty(&trees, |trees| element("div", "rb-trees", trees) + &outlines);
    trees + &each(picture::ending(report), |store| figure(&store))
}
