//! A written proof as a page shows it: each line with its formulas and its rules marked.

use super::phrases::{AND, Claim, Phrases, Reason, pieces};
use super::script::{Kind, Line, Script};
use crate::report::{WrittenLine, WrittenProof};

/// The text with each of these parts, which come in any order, between its marks.
fn marked(text: &str, mut parts: Vec<(String, [&str; 2])>) -> String {
    let (mut result, mut rest) = (String::new(), text);
    let is_edge = |character: Option<char>| character.is_none_or(|own| " ,:".contains(own));
    loop {
        let place = |part: &str| {
            let is_whole =
                |at: &usize| is_edge(rest[..*at].chars().last()) && is_edge(rest[at + part.len()..].chars().next());
            rest.match_indices(part).map(|(at, _)| at).find(is_whole).filter(|_| !part.is_empty())
        };
        let places = parts
            .iter()
            .enumerate()
            .filter_map(|(index, (part, _))| Some((place(part)?, usize::MAX - part.len(), index)));
        let Some((at, _, index)) = places.min() else { break };
        let (part, [open, close]) = parts.remove(index);
        result += &format!("{}{open}{part}{close}", &rest[..at]);
        rest = &rest[at + part.len()..];
    }
    (result + rest).split_whitespace().collect::<Vec<_>>().join(" ")
}

const FORMULA: [&str; 2] = ["`", "`"];
const RULE: [&str; 2] = ["‹", "›"];

impl Phrases<'_> {
    /// The rules, facts and terms of a list.
    fn items(&self, text: &str) -> Vec<(String, [&'static str; 2])> {
        let item = |own: &str| {
            let name = own.strip_suffix(" renamed").unwrap_or(own);
            let is_formula = || self.is_fact(own) || self.term(own, None, &mut Vec::new()).is_some();
            self.rule(name).map(|_| (name.to_owned(), RULE)).or_else(|| is_formula().then(|| (own.to_owned(), FORMULA)))
        };
        let named = text
            .split_once(": ")
            .and_then(|(rule, fact)| Some(vec![item(rule).filter(|own| own.1 == RULE)?, item(fact)?]));
        let listed = || Some(pieces(text, &AND, &item)?.into_iter().map(|(_, own)| own).collect());
        named.or_else(listed).unwrap_or_default()
    }

    fn parts(&self, line: &Line) -> Vec<(String, [&'static str; 2])> {
        let (claim, reasons) = match &line.kind {
            Kind::Induction(on, _) | Kind::Cases(on) | Kind::Case(on) => return self.items(on),
            Kind::Step => self.step(&line.at.text).unwrap_or((Claim::Target, Vec::new())),
            _ => return Vec::new(),
        };
        let facts = if let Claim::Facts(text) = claim { self.facts(text).unwrap_or_default() } else { Vec::new() };
        let objects = reasons.into_iter().filter_map(|reason| match reason {
            Reason::Hypothesis(Some(text)) | Reason::Inversion(Some(text)) | Reason::Known(text) => {
                Some((text, FORMULA))
            }
            Reason::Rule(name) => Some((name, RULE)),
            _ => None,
        });
        facts.into_iter().map(|(_, fact)| (fact.to_owned(), FORMULA)).chain(objects).collect()
    }

    fn lines(&self, lines: &[Line], above: usize, depth: usize, found: &mut Vec<WrittenLine>) {
        // A step on the line of its case is shown with that line.
        for line in lines.iter().filter(|line| line.at.line != above) {
            let text = marked(&line.at.text, self.parts(line));
            found.push(WrittenLine { depth, line: line.at.line, is_case: matches!(line.kind, Kind::Case(_)), text });
            self.lines(&line.below, line.at.line, depth + 1, found);
        }
    }

    pub fn written(&self, script: &Script) -> WrittenProof {
        let mut lines = Vec::new();
        self.lines(&script.lines, usize::MAX, 0, &mut lines);
        let name = self.theorem(&script.name.text).map_or(&script.name.text, |at| &self.theorems[at].name);
        WrittenProof { name: name.clone(), lines }
    }
}
