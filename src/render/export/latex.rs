//! Markup for pdflatex: trees with `ebproof`, rules with `mathpartir`.

use std::collections::BTreeSet;

use super::symbols::{self, command};
use super::{Markup, Node, Page, Row, Rule};
use crate::render::pieces::{Face, Name, Piece};

pub struct Latex;

/// Each package that not every document needs, after the markup that calls for it.
const PACKAGES: [(&str, &str); 4] = [
    ("{longtable}", "array,longtable"),
    ("max width=", "adjustbox"),
    ("{prooftree}", "ebproof"),
    ("{mathpar}", "mathpartir"),
];

/// What starts the code of a character that pdflatex cannot draw. No text can produce it, since `\` is escaped.
const MISSING: &str = "\\texttt{U+";

impl Latex {
    fn name(&self, name: &Name) -> String {
        let letter = match name.letter() {
            Some(letter) if letter.is_ascii_alphabetic() => Some(letter.to_string()),
            letter => letter.and_then(command),
        };
        let face = match name.face {
            Face::Keyword => "textsf",
            Face::Variable => "textit",
            Face::Upright => "textrm",
        };
        let mut markup = letter.unwrap_or_else(|| format!("\\{face}{{{}}}", self.text(name.stem)));
        for mark in name.accents.chars() {
            markup = match symbols::accent(mark) {
                Some(accent) => format!("\\{}{{{markup}}}", accent.latex),
                None => markup + &self.symbol(&mark.to_string()),
            };
        }
        markup += &"'".repeat(name.primes);
        for (sign, script) in [('^', &name.superscript), ('_', &name.subscript)] {
            if !script.is_empty() {
                markup += &format!("{sign}{{{}}}", self.script(script));
            }
        }
        markup
    }

    /// Each character in a group of its own, so that no space comes between them.
    fn grouped(&self, text: &str) -> String {
        text.split_inclusive(|_| true).map(|character| format!("{{{}}}", self.symbol(character))).collect()
    }

    fn script(&self, text: &str) -> String {
        let is_plain = text.chars().all(|character| character.is_ascii_alphanumeric() || "+-=".contains(character));
        if is_plain { text.to_owned() } else { self.grouped(text) }
    }

    fn symbol(&self, symbol: &str) -> String {
        match symbol {
            "{" | "}" => format!("\\{symbol}"),
            "!" | "?" => format!("{{{symbol}}}"),
            "::=" | ":=" | "::" => format!("\\mathrel{{{symbol}}}"),
            "," | ";" => format!("{symbol}\\allowbreak"),
            _ if symbol.chars().count() > 1 => format!("\\mathrel{{{}}}", self.grouped(symbol)),
            "\\" => "\\backslash".to_owned(),
            _ if "()[]+-*/=<>:.|@".contains(symbol) || symbol.starts_with(|it: char| it.is_ascii_alphanumeric()) => {
                symbol.to_owned()
            }
            _ => symbol.parse().ok().and_then(command).unwrap_or_else(|| format!("\\text{{{}}}", self.text(symbol))),
        }
    }
}

fn environment(name: &str, options: &str, content: &str) -> String {
    format!("\\begin{{{name}}}{options}\n{content}\\end{{{name}}}\n")
}

fn dollars(formula: &str) -> String {
    if formula.is_empty() { String::new() } else { format!("${formula}$") }
}

impl Markup for Latex {
    fn text(&self, text: &str) -> String {
        let mut markup = String::new();
        for character in text.chars() {
            match character {
                '#' | '$' | '%' | '&' | '_' | '{' | '}' => markup.extend(['\\', character]),
                '\\' => markup += "\\textbackslash{}",
                '~' => markup += "\\textasciitilde{}",
                '^' | '\u{302}' => markup += "\\textasciicircum{}",
                '<' | '>' | '|' => markup += &format!("${character}$"),
                // A bracket would be read as an optional argument after `\\`, and two hyphens as a dash.
                '[' | ']' => markup.extend(['{', character, '}']),
                '-' if markup.ends_with('-') => markup += "{}-",
                _ if character.is_whitespace() => markup.push(' '),
                _ if let Some(command) = command(character) => markup += &dollars(&command),
                _ if let Some(letter) = symbols::in_text(character) => markup += &letter,
                _ => markup += &format!("{MISSING}{:04X}}}", u32::from(character)),
            }
        }
        markup
    }

    fn math(&self, pieces: &[Piece]) -> String {
        let words = pieces.iter().map(|piece| match piece {
            Piece::Name(name) => self.name(name),
            Piece::Number(digits) if digits.is_ascii() => (*digits).to_owned(),
            Piece::Number(digits) => self.grouped(digits),
            Piece::Symbol(symbol) => self.symbol(symbol),
            Piece::Sign => "{-}".to_owned(),
            Piece::Space(_) => "\\;".to_owned(),
            Piece::Text(text) => format!("\\text{{{}}}", self.text(text)),
        });
        let mut markup = String::new();
        let mut line_start = 0;
        for word in words {
            // TeX reads a line at a time, into a buffer of a fixed size.
            if markup.len() - line_start > 1000 {
                markup.push('\n');
                line_start = markup.len();
            } else if !markup.is_empty()
                && !markup.ends_with(['(', '['])
                && !word.starts_with([')', ']', ',', ';', '.'])
            {
                markup.push(' ');
            }
            markup += &word;
        }
        markup
    }

    fn subscripted(&self, base: &str, subscript: &str) -> String {
        format!("{base}_{{{subscript}}}")
    }

    fn gap(&self) -> &'static str {
        " \\;\\allowbreak "
    }

    fn new_page(&self) -> &'static str {
        "\\newpage\n"
    }

    fn heading(&self, title: &str) -> String {
        format!("\\subsection*{{{title}}}\n")
    }

    fn paragraph(&self, content: &str) -> String {
        environment("flushleft", "", &format!("{content}\n"))
    }

    fn lines(&self, rows: &[Row]) -> String {
        let columns =
            "{@{}r@{\\ }>{\\raggedright}p{0.7\\linewidth}>{\\raggedright\\small\\arraybackslash}p{0.23\\linewidth}@{}}";
        let row = |Row { lead, indent, formula, note }: &Row| {
            let indent = if *indent > 0 { format!("\\leftskip={}pt ", 6 * indent) } else { String::new() };
            format!("  {} & {indent}{} & {note} \\\\[2pt]\n", dollars(lead), dollars(formula))
        };
        environment("longtable", columns, &rows.iter().map(row).collect::<String>())
    }

    fn table(&self, header: &[String], rows: &[Vec<String>]) -> String {
        let row = |cells: &[String]| format!("  {} \\\\\n", cells.join(" & "));
        let body: String = rows.iter().map(|cells| row(cells)).collect();
        environment(
            "longtable",
            &format!("{{{}}}", "l".repeat(header.len())),
            &(row(header) + "  \\hline\\endhead\n" + &body),
        )
    }

    fn tree(&self, nodes: &[Node]) -> String {
        let node = |Node { rule, formula }: &Node| match rule {
            Some((name, premises)) => format!("  \\infer{{{premises}}}[\\small({name})]{{{formula}}}\n"),
            None => format!("  \\hypo{{{formula}}}\n"),
        };
        let tree = environment("prooftree", "", &nodes.iter().map(node).collect::<String>());
        environment(
            "center",
            "",
            &environment("adjustbox", "{max width=\\linewidth,max totalheight=0.9\\textheight}", &tree),
        )
    }

    fn rules(&self, rules: &[Rule]) -> String {
        let rule = |Rule { name, premises, conclusion, long }: &Rule| {
            let premises = if premises.is_empty() { " ".to_owned() } else { premises.join(" \\\\ ") };
            let rule =
                format!("\\inferrule*[right={{\\textnormal{{({name})}}}}]\n    {{{premises}}}\n    {{{conclusion}}}");
            if *long { format!("  \\adjustbox{{max width=\\linewidth}}{{${rule}$}}\n") } else { format!("  {rule}\n") }
        };
        environment("mathpar", "", &rules.iter().map(rule).collect::<Vec<_>>().join("  \\and\n"))
    }

    fn lacks(&self, markup: &str) -> BTreeSet<char> {
        let character = |after: &str| char::from_u32(u32::from_str_radix(after.split_once('}')?.0, 16).ok()?);
        markup.split(MISSING).skip(1).filter_map(character).collect()
    }

    fn warning(&self, character: char) -> String {
        let code = u32::from(character);
        format!("pdflatex has no symbol for `{}`, so it is shown as U+{code:04X}", character.escape_debug())
    }

    fn document(&self, body: &str, page: Option<Page>) -> String {
        let needed = PACKAGES.iter().filter(|(sign, _)| body.contains(sign)).map(|&(_, package)| package);
        let needed = symbols::needs_stmaryrd(body).then_some("stmaryrd").into_iter().chain(needed);
        let mut packages = format!(
            "\\usepackage{{{}}}",
            ["amsmath", "amssymb", "lmodern"].into_iter().chain(needed).collect::<Vec<_>>().join(",")
        );
        for character in self.lacks(body) {
            packages += &format!("\n% Warning: pdflatex has no symbol for U+{:04X}.", u32::from(character));
        }
        let Some(page) = page else { return format!("% Needs \\usepackage[T1]{{fontenc}} {packages}\n{body}") };
        let turn = if page == Page::Landscape { ",landscape" } else { "" };
        format!(
            "\\documentclass{{article}}\n\\usepackage[a4paper,margin=2cm{turn}]{{geometry}}\n\
             \\usepackage[T1]{{fontenc}}\n{packages}\n\\pagestyle{{empty}}\n{}",
            environment("document", "", body)
        )
    }
}
