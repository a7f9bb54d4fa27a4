//! Typesets the theorems that a `syntax` block states.

use super::notation::math;
use super::{Typesetter, each, element, escape};
use crate::report::{Kind, Proof, Token};

impl Typesetter<'_> {
    /// Each `theorem` or `claim` line of a block as a heading, over the indented lines that follow it.
    /// It needs the tokens of each line, trimmed.
    pub fn statements(self, block: &str, checked: Option<&[Proof]>) -> String {
        let mut lines =
            block.lines().filter(|line| !line.trim().is_empty() && !line.trim().starts_with("//")).peekable();
        let mut html = String::new();
        while let Some(line) = lines.next() {
            let Some(heading) = heading(line, checked) else { continue };
            let clauses = std::iter::from_fn(|| lines.next_if(|line| line.starts_with(char::is_whitespace)));
            html += &element("div", "rb-statement rb-math", &(heading + &self.clauses(clauses)));
        }
        html
    }

    /// A conclusion that no hypothesis comes before is labelled "always" in place of "then".
    fn clauses<'a>(self, lines: impl Iterator<Item = &'a str>) -> String {
        let mut html = String::new();
        let mut has_hypothesis = false;
        // An `except` line speaks to the tester, and would read as part of the claim.
        for line in lines.map(str::trim).filter(|line| !line.starts_with("except ")) {
            let word = line.split_whitespace().next().unwrap_or_default();
            let tokens = self.tokens.of(line);
            let start = tokens.iter().position(|token| token.kind == Kind::Space).map_or(tokens.len(), |at| at + 1);
            let label = match word {
                "and" if html.is_empty() => "if",
                "then" if !has_hypothesis => "always",
                _ => word,
            };
            match label {
                "if" => has_hypothesis = true,
                "then" => has_hypothesis = false,
                _ => {}
            }
            html += &clause(label, &tokens[start..]);
        }
        html
    }
}

/// Two spaces or a tab part the formulas of a line.
fn clause(word: &str, tokens: &[Token]) -> String {
    let parts = tokens.split(|token| token.kind == Kind::Space && token.text != " ");
    let parts = each(parts.filter(|part| !part.is_empty()).enumerate(), |(index, part)| {
        let and = if index > 0 { "<i>and</i> " } else { "" };
        let formula = match part.iter().rposition(|token| token.text == "under") {
            Some(at) => {
                let language: String = part[at + 1..].iter().map(|token| token.text).collect();
                format!("{} <i>under</i> <code>{}</code>", math(&part[..at]), escape(language.trim()))
            }
            None => math(part),
        };
        element("span", "rb-part", &format!("{and}{formula}")) + " "
    });
    format!("<i>{}</i><div>{parts}</div>", escape(word))
}

fn heading(line: &str, checked: Option<&[Proof]>) -> Option<String> {
    let (keyword, name) =
        line.trim_end().split_once(' ').filter(|(word, _)| ["theorem", "lemma", "claim"].contains(word))?;
    let marked = [(" is false", "False claim"), (" is dropped", "No longer claimed")]
        .into_iter()
        .find_map(|(mark, title)| Some((title, name.strip_suffix(mark)?)));
    let plain = match keyword {
        "claim" => "Claim",
        "lemma" => "Lemma",
        _ => "Theorem",
    };
    let (title, name) = marked.unwrap_or((plain, name.trim()));
    let mark =
        each(checked.filter(|_| marked.is_none()), |all| super::proofs::mark(all.iter().find(|own| own.name == name)));
    Some(format!("<p><b>{title}</b> ({}){mark}</p>", escape(name.trim())))
}
