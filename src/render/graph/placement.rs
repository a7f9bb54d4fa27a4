//! Places boxes in layers, and routes the arrows between them. `layout-rs` does the work.

use layout::core::base::Orientation;
use layout::core::format::{ClipHandle, RenderBackend};
pub use layout::core::geometry::Point;
use layout::core::geometry::Position;
use layout::core::style::StyleAttr;
use layout::std_shapes::shapes::{Arrow, Element, ShapeKind};
use layout::topo::layout::VisualGraph;

/// The room round a box, across and down.
const GAP: Point = Point { x: 18.0, y: 34.0 };
/// The room that a character of a label takes.
const LABEL_CHARACTER: usize = 8;

/// How far an arrow from a box to itself reaches out on the right.
const LOOP: f64 = 30.0;

/// An arrow between two boxes, by their positions, with its label.
pub type Link = (usize, usize, String);

#[derive(Default)]
pub struct Placement {
    /// The middle of each box.
    pub middles: Vec<Point>,
    pub curves: Vec<Curve>,
    /// The middle of each label, and its text.
    pub labels: Vec<(Point, String)>,
}

/// A chain of Bézier curves.
pub struct Curve {
    /// The start and its control point, then a control point and an end for each piece.
    pub points: Vec<(Point, Point)>,
    /// Whether the arrow's head is at the start.
    pub is_backward: bool,
}

pub fn place(sizes: &[Point], links: &[Link]) -> Placement {
    if sizes.is_empty() {
        return Placement::default();
    }
    let mut graph = VisualGraph::new(Orientation::TopToBottom);
    let mut boxes = Vec::new();
    let (loops, links): (Vec<&Link>, Vec<&Link>) = links.iter().partition(|(source, target, _)| source == target);
    let width = |label: &str| (label.chars().count() * LABEL_CHARACTER) as f64;
    for (at, &size) in sizes.iter().enumerate() {
        let beside = loops.iter().find(|own| own.0 == at).map_or(0.0, |(.., label)| LOOP + width(label));
        // A label takes the orientation of its box, and this one puts it beside its arrow.
        let mut element = Element::create(ShapeKind::new_box(""), StyleAttr::simple(), Orientation::LeftToRight, size);
        element.pos = Position::new(Point::zero(), size, Point::zero(), GAP.add(Point::new(2.0 * beside, 0.0)));
        boxes.push(graph.add_node(element));
    }
    for (source, target, label) in links {
        let mut arrow = Arrow::simple(label);
        arrow.look.font_size = LABEL_CHARACTER;
        graph.add_edge(arrow, boxes[*source], boxes[*target]);
    }
    let mut placement = Placement::default();
    graph.do_it(false, false, false, &mut placement);
    placement.middles = boxes.iter().map(|&handle| graph.pos(handle).center()).collect();
    for (at, _, label) in loops {
        let side = placement.middles[*at].add(Point::new(sizes[*at].x / 2.0, 0.0));
        let point = |x, y| side.add(Point::new(x, y));
        let points = vec![(point(0.0, -6.0), point(LOOP, -18.0)), (point(LOOP, 18.0), point(0.0, 6.0))];
        placement.curves.push(Curve { points, is_backward: false });
        placement.draw_text(point(LOOP + width(label) / 2.0, 0.0), label, &StyleAttr::simple());
    }
    placement
}

/// Keeps the labels and the arrows. The boxes are drawn from their middles.
impl RenderBackend for Placement {
    fn draw_text(&mut self, middle: Point, text: &str, _: &StyleAttr) {
        if !text.is_empty() {
            self.labels.push((middle, text.to_owned()));
        }
    }

    fn draw_arrow(
        &mut self,
        path: &[(Point, Point)],
        _: bool,
        (is_backward, _): (bool, bool),
        _: &StyleAttr,
        _: Option<String>,
        _: &str,
    ) {
        self.curves.push(Curve { points: path.to_vec(), is_backward });
    }

    fn draw_rect(&mut self, _: Point, _: Point, _: &StyleAttr, _: Option<String>, _: Option<ClipHandle>) {}

    fn draw_line(&mut self, _: Point, _: Point, _: &StyleAttr, _: Option<String>) {}

    fn draw_circle(&mut self, _: Point, _: Point, _: &StyleAttr, _: Option<String>) {}

    fn create_clip(&mut self, _: Point, _: Point, _: usize) -> ClipHandle {
        0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_boxes_of_random_graphs_do_not_overlap() {
        for seed in 0..300 {
            let mut random = fastrand::Rng::with_seed(seed);
            let count = random.usize(1..12);
            let mut size = || Point::new(f64::from(random.u8(20..)), f64::from(random.u8(20..70)));
            let sizes: Vec<Point> = (0..count).map(|_| size()).collect();
            let mut pairs: Vec<(usize, usize)> = (1..count).map(|target| (random.usize(..target), target)).collect();
            for _ in 0..random.usize(..2 * count) {
                pairs.push((random.usize(..count), random.usize(..count)));
            }
            pairs.sort_unstable();
            pairs.dedup();
            let label = if seed % 2 == 0 { "" } else { "tau" };
            let links: Vec<Link> = pairs.iter().map(|&(source, target)| (source, target, label.to_owned())).collect();
            let Placement { middles, curves, .. } = place(&sizes, &links);
            assert_eq!(curves.len(), links.len(), "seed {seed}");
            for one in 0..count {
                for other in 0..one {
                    let (apart, room) = (middles[one].sub(middles[other]), sizes[one].add(sizes[other]).scale(0.5));
                    assert!(apart.x.abs() >= room.x || apart.y.abs() >= room.y, "seed {seed}");
                }
            }
        }
    }
}
