//! Markup for Typst. It draws its own proof trees, so it needs no package.

use std::collections::BTreeSet;

use super::{Markup, Node, Page, Row, Rule, symbols};
use crate::render::pieces::{Face, Name, Piece};

pub struct Typst;

const PROOFTREE: &str = include_str!("prooftree.typ");
/// The italics of mathematics have no accented letters, so a name is set in those of the text.
const WORD: &str = "#let word(name) = box(text(font: \"New Computer Modern\", style: \"italic\", name))\n";

fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}

fn name(name: &Name) -> String {
    let face = match name.face {
        Face::Keyword => "sans",
        Face::Variable => "word",
        Face::Upright => "upright",
    };
    let letter = name.letter().filter(|letter| letter.is_ascii_alphabetic() || ('Α'..='ω').contains(letter));
    let mut markup = letter.map_or_else(|| format!("{face}({})", quoted(name.stem)), String::from);
    for accent in name.accents.chars().filter_map(symbols::accent) {
        markup = format!("{}({markup})", accent.typst);
    }
    markup += &"'".repeat(name.primes);
    for (sign, script) in [('^', &name.superscript), ('_', &name.subscript)] {
        if script.chars().all(|digit| digit.is_ascii_digit()) && !script.is_empty() {
            markup += &format!("{sign}({script})");
        } else if !script.is_empty() {
            markup +=
                &format!("{sign}({})", script.split_inclusive(|_| true).map(symbol).collect::<Vec<_>>().join(" "));
        }
    }
    markup
}

/// Brackets are escaped, since a matched pair would grow, would not break across lines, and could start a call.
fn symbol(symbol: &str) -> String {
    match symbol {
        ":=" | "::=" => symbol.to_owned(),
        _ if symbol.chars().count() > 1 => format!("class(\"relation\", {})", quoted(symbol)),
        "!" | "|" | "?" | "@" => format!("class(\"normal\", \\{symbol})"),
        _ if "()[]{}⟨⟩⟦⟧⟪⟫⌊⌋⌈⌉⦃⦄⦇⦈⟅⟆⌜⌝⌞⌟/".contains(symbol) => {
            format!("\\{symbol}")
        }
        _ if "\\\"'#$&_^~`%√∛∜".contains(symbol) || symbol.contains(char::is_control) => quoted(symbol),
        _ => symbol.to_owned(),
    }
}

fn dollars(formula: &str) -> String {
    format!("${formula}$")
}

fn prooftree(nodes: &[Node]) -> String {
    let node = |Node { rule, formula }: &Node| match rule {
        Some((name, premises)) => format!("  (${formula}$, [{name}], {premises}),\n"),
        None => format!("  (${formula}$,),\n"),
    };
    format!("#prooftree(\n{})", nodes.iter().map(node).collect::<String>())
}

impl Markup for Typst {
    fn text(&self, text: &str) -> String {
        let mut markup = String::new();
        for character in text.chars() {
            if "\\#$*_`<>@[]~/=+-\"'.".contains(character) {
                markup.push('\\');
            }
            markup.push(if character.is_control() { ' ' } else { character });
        }
        markup
    }

    /// Typst shows a space that stands beside a word, so one is written only where two pieces would run together.
    fn math(&self, pieces: &[Piece]) -> String {
        let mut markup = String::new();
        let mut after_word = false;
        for piece in pieces {
            let written = match piece {
                Piece::Name(word) => name(word),
                Piece::Number(digits) => (*digits).to_owned(),
                Piece::Symbol(sign) => symbol(sign),
                Piece::Sign => "class(\"unary\", -)".to_owned(),
                Piece::Space(_) => "thick".to_owned(),
                Piece::Text(text) => quoted(text),
            };
            let is_word = written.contains('"') && matches!(piece, Piece::Name(_) | Piece::Text(_));
            let joins = markup.ends_with(char::is_alphanumeric) && written.starts_with(char::is_alphanumeric);
            if !markup.is_empty() && (joins || !(is_word || after_word)) {
                markup.push(' ');
            }
            markup += &written;
            after_word = is_word;
        }
        markup
    }

    fn subscripted(&self, base: &str, subscript: &str) -> String {
        format!("scripts({base})_({subscript})")
    }

    fn gap(&self) -> &'static str {
        " thick "
    }

    fn new_page(&self) -> &'static str {
        "#pagebreak()\n"
    }

    fn heading(&self, title: &str) -> String {
        format!("== {title}\n")
    }

    fn paragraph(&self, content: &str) -> String {
        format!("{content}\n")
    }

    fn lines(&self, rows: &[Row]) -> String {
        let row = |Row { lead, indent, formula, note }: &Row| {
            let formula =
                if *indent > 0 { format!("pad(left: {}pt, ${formula}$)", 6 * indent) } else { dollars(formula) };
            format!("  {}, {formula}, text(0.9em)[{note}],\n", dollars(lead))
        };
        format!("#grid(\n  columns: (auto, 3fr, 1fr), gutter: 0.9em,\n{})\n", rows.iter().map(row).collect::<String>())
    }

    fn table(&self, header: &[String], rows: &[Vec<String>]) -> String {
        let row = |cells: &[String]| {
            (0..header.len())
                .map(|at| format!("[{}],", cells.get(at).map_or("", String::as_str)))
                .collect::<Vec<_>>()
                .join(" ")
        };
        let body: String = rows.iter().map(|cells| format!("  {}\n", row(cells))).collect();
        let (columns, header) = (header.len(), row(header));
        format!(
            "#table(\n  columns: {columns}, stroke: none,\n  table.header({header}),\n  table.hline(stroke: 0.4pt),\n{body})\n"
        )
    }

    fn tree(&self, nodes: &[Node]) -> String {
        format!("#align(center)[{}]\n", prooftree(nodes))
    }

    fn rules(&self, rules: &[Rule]) -> String {
        let rule = |Rule { name, premises, conclusion, .. }: &Rule| {
            let mut nodes: Vec<Node> = premises.iter().map(|it| Node { rule: None, formula: it.clone() }).collect();
            nodes.push(Node { rule: Some((name.clone(), premises.len())), formula: conclusion.clone() });
            prooftree(&nodes)
        };
        let rules = rules.iter().map(rule).collect::<Vec<_>>().join(" #h(2em, weak: true)\n");
        format!("#block(width: 100%, inset: (y: 0.8em), align(center, par(leading: 1.6em)[\n{rules}\n]))\n")
    }

    /// Typst comes with fonts for Latin, Greek, Cyrillic, Hebrew and mathematics.
    fn lacks(&self, markup: &str) -> BTreeSet<char> {
        let is_covered = |character: char| {
            matches!(character, ..'\u{600}' | '\u{1d00}'..'\u{2400}' | '\u{27c0}'..'\u{2800}' | '\u{2900}'..'\u{2b00}')
                || symbols::command(character).is_some()
        };
        markup.chars().filter(|&character| !is_covered(character)).collect()
    }

    fn warning(&self, character: char) -> String {
        format!("Typst's own fonts may lack `{}`, so install one that has it", character.escape_debug())
    }

    fn document(&self, body: &str, page: Option<Page>) -> String {
        let setup = page.map(|page| {
            let flipped = page == Page::Landscape;
            format!("#set page(margin: 2cm, flipped: {flipped})\n#set text(10pt, font: \"New Computer Modern\")\n\n")
        });
        let used = [("#prooftree(", PROOFTREE), ("word(", WORD)].into_iter().filter(|(call, _)| body.contains(call));
        setup.into_iter().chain(used.map(|(_, helper)| format!("{helper}\n"))).collect::<String>() + body
    }
}
