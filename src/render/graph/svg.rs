//! Draws a graph as SVG, on one line. It needs no style sheet, and takes the colour of the text round it.

use unicode_width::UnicodeWidthStr;

use super::placement::{Curve, Link, Placement, Point, place};
use crate::render::html::{each, escape};
use crate::report::{Configuration, Graph, Status};
use crate::sorting::Sorting;

/// A picture of more states or transitions than these cannot be read, so it shows only the nearest.
const MOST_STATES: usize = 48;
const MOST_TRANSITIONS: usize = 100;
/// A picture that would be wider than this shows the states by their numbers.
const WIDEST: f64 = 1100.0;
/// A text is broken at this many columns, and cut after this many lines.
const COLUMNS: usize = 30;
const MOST_LINES: usize = 4;
/// The size of a character, and the room between a text and its box.
const CHARACTER: Point = Point { x: 7.3, y: 15.0 };
const PADDING: Point = Point { x: 16.0, y: 10.0 };

pub fn svg(graph: &Graph) -> String {
    let states = &graph.states.as_deref().unwrap_or_default()[..drawn(graph)];
    let links = links(graph, states.len());
    let mut lines: Vec<Vec<String>> = states.iter().map(lines).collect();
    let (mut sizes, mut placement) = arrange(&lines, &links);
    if bounds(&placement, &sizes).1.x > WIDEST {
        lines = (0..states.len()).map(|number| vec![number.to_string()]).collect();
        (sizes, placement) = arrange(&lines, &links);
    }
    let mut content = each(&placement.curves, arrow);
    content += &each(&placement.labels, |(middle, label)| words(std::slice::from_ref(label), *middle));
    for (number, state) in states.iter().enumerate() {
        let is_cut = graph.transitions_from(number).iter().any(|transition| transition.target >= states.len());
        let status = if is_cut { Some(Status::Limit) } else { state.status };
        let middle = placement.middles[number];
        let title = escape(&format!("{number}: {}", state.text()));
        let frame = frame(middle, sizes[number], status, number == 0);
        let status = each(status, |status| format!(" data-status=\"{}\"", status.name()));
        content += &format!("<g{status}><title>{title}</title>{frame}{}</g>", words(&lines[number], middle));
    }
    let (corner, mut extent) = bounds(&placement, &sizes);
    let mut name = format!("A graph of {} states", graph.state_count);
    if states.len() < graph.state_count {
        name = format!("The first {} states that were found", states.len());
        let caption = [name.clone()];
        extent = Point::new(extent.x.max(size(&caption).x), extent.y + 2.0 * CHARACTER.y);
        content += &words(&caption, Point::new(corner.x + extent.x / 2.0, corner.y + extent.y - CHARACTER.y));
    }
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" role=\"img\" aria-label=\"{name}\" viewBox=\"{:.0} {:.0} {width:.0} \
         {height:.0}\" width=\"{width:.0}\" height=\"{height:.0}\" style=\"--rb-width: {width:.0}px\" \
         font-family=\"monospace\" font-size=\"12\" text-anchor=\"middle\" fill=\"currentColor\">{content}</svg>",
        corner.x,
        corner.y,
        width = extent.x,
        height = extent.y,
    )
}

/// The size of the box round each text, and where everything goes.
fn arrange(texts: &[Vec<String>], links: &[Link]) -> (Vec<Point>, Placement) {
    let sizes: Vec<Point> = texts.iter().map(|lines| size(lines).add(PADDING)).collect();
    let placement = place(&sizes, links);
    (sizes, placement)
}

/// How many states are drawn.
fn drawn(graph: &Graph) -> usize {
    let mut count = graph.states.as_ref().map_or(0, Vec::len).min(MOST_STATES);
    while count > 1 && links(graph, count).len() > MOST_TRANSITIONS {
        count -= 1;
    }
    count
}

/// The arrows among the first `count` states. Transitions between the same two states share one.
fn links(graph: &Graph, count: usize) -> Vec<Link> {
    let mut links = Vec::new();
    for source in 0..count {
        let mut transitions: Vec<_> = graph.transitions_from(source).iter().filter(|it| it.target < count).collect();
        transitions.order_by_key(|transition| transition.target);
        for parallel in transitions.chunk_by(|one, other| one.target == other.target) {
            let labels: Vec<&str> = parallel.iter().filter_map(|transition| transition.label.as_deref()).collect();
            links.push((source, parallel[0].target, cut(&labels.join(", "))));
        }
    }
    links
}

fn lines(state: &Configuration) -> Vec<String> {
    if state.term.is_empty() {
        return wrapped(&state.text());
    }
    let mut lines = wrapped(&state.term);
    if let Some(store) = state.store.as_ref().filter(|store| !store.0.is_empty()) {
        lines.extend(wrapped(&store.as_store()));
    }
    if !state.output.is_empty() {
        lines.push(cut(&format!("printed {}", state.output.join(" "))));
    }
    lines.extend(state.errors.iter().map(|message| cut(&format!("→ error \"{message}\""))));
    lines
}

fn wrapped(text: &str) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ') {
        let is_last = lines.len() == MOST_LINES;
        match lines.last_mut() {
            Some(line) if is_last && line.width() > COLUMNS => break,
            Some(line) if is_last || line.width() + 1 + word.width() <= COLUMNS => line.extend([" ", word]),
            _ => lines.push(word.to_owned()),
        }
    }
    lines.iter().map(|line| cut(line)).collect()
}

fn cut(line: &str) -> String {
    if line.chars().count() <= COLUMNS { line.to_owned() } else { line.chars().take(COLUMNS).chain(['…']).collect() }
}

fn size(lines: &[String]) -> Point {
    let columns = lines.iter().map(|line| line.width()).max().unwrap_or(0);
    Point::new((columns as f64 * CHARACTER.x).ceil(), lines.len() as f64 * CHARACTER.y)
}

fn words(lines: &[String], middle: Point) -> String {
    let first_baseline = middle.y - size(lines).y / 2.0 + 0.76 * CHARACTER.y;
    each(lines.iter().enumerate(), |(row, line)| {
        let baseline = first_baseline + row as f64 * CHARACTER.y;
        format!("<text x=\"{:.1}\" y=\"{baseline:.1}\">{}</text>", middle.x, escape(line))
    })
}

/// A box. The start is shaded, an end is bold, and a state whose steps are left out is dashed.
fn frame(middle: Point, size: Point, status: Option<Status>, is_start: bool) -> String {
    let corner = middle.sub(size.scale(0.5));
    let shade = if is_start { 0.1 } else { 0.0 };
    let border = match status {
        Some(Status::Limit) => " stroke-dasharray=\"4 3\"",
        Some(_) => " stroke-width=\"2.5\"",
        None => "",
    };
    format!(
        "<rect x=\"{:.1}\" y=\"{:.1}\" width=\"{:.0}\" height=\"{:.0}\" rx=\"5\" fill-opacity=\"{shade}\" \
         stroke=\"currentColor\"{border}/>",
        corner.x, corner.y, size.x, size.y
    )
}

fn arrow(Curve { points, is_backward }: &Curve) -> String {
    let at = |point: Point| format!("{:.1} {:.1}", point.x, point.y);
    let [(start, leaving), (first_control, first_end), ..] = points[..] else { return String::new() };
    let mut path = format!("M{} C{} {} {}", at(start), at(leaving), at(first_control), at(first_end));
    for &(control, end) in &points[2..] {
        path += &format!(" S{} {}", at(control), at(end));
    }
    let (behind, tip) = if *is_backward { (leaving, start) } else { points[points.len() - 1] };
    let back = behind.sub(tip).scale(8.0 / behind.distance_to(tip).max(1.0));
    let [left, right] = [0.38, -0.38].map(|angle| at(tip.add(back.rotate(angle))));
    format!("<path d=\"{path}\" fill=\"none\" stroke=\"currentColor\"/><path d=\"M{} L{left} L{right} Z\"/>", at(tip))
}

/// The corner and the size of the least box round the whole picture, with a margin.
fn bounds(placement: &Placement, sizes: &[Point]) -> (Point, Point) {
    const MARGIN: f64 = 6.0;
    let mut parts: Vec<(Point, Point)> = placement.middles.iter().copied().zip(sizes.iter().copied()).collect();
    parts.extend(placement.labels.iter().map(|(middle, label)| (*middle, size(std::slice::from_ref(label)))));
    for &(one, other) in placement.curves.iter().flat_map(|curve| &curve.points) {
        parts.extend([(one, Point::zero()), (other, Point::zero())]);
    }
    let first = parts.first().map_or(Point::zero(), |(middle, _)| *middle);
    let (mut least, mut most) = (first, first);
    for (middle, size) in parts {
        let (low, high) = (middle.sub(size.scale(0.5)), middle.add(size.scale(0.5)));
        least = Point::new(least.x.min(low.x), least.y.min(low.y));
        most = Point::new(most.x.max(high.x), most.y.max(high.y));
    }
    (least.sub(Point::splat(MARGIN)), most.sub(least).add(Point::splat(2.0 * MARGIN)))
}
