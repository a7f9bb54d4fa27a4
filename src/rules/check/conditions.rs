//! Compares the side conditions that are written with those of the rule, which were decided already.
//!
//! People word a condition freely, so one is wrong only if it is the rule's own with another value in it.

use super::flaw::Flaw;
use super::script::Node;
use super::{Checker, Halt};
use crate::rules::judgement::Goal;
use crate::rules::matcher::Slots;
use crate::rules::rule::Rule;
use crate::sorting::Sorting;
use crate::syntax::{Grammar, Kind, Mode, Parser, SortKind, Span, Token, normalise};

/// One condition, as the tokens that matter.
pub struct Wording {
    span: Span,
    /// Each token's text, and whether it is a value, such as a number or a type.
    tokens: Vec<(String, bool)>,
}

impl Wording {
    /// The conditions between the commas of a text.
    pub fn all(grammar: &Grammar, text: &str) -> Vec<Wording> {
        let (tokens, mut depth) = (grammar.tokens(text, Mode::Notation).unwrap_or_default(), 0);
        let is_any = |token: &Token, signs: [&str; 4]| signs.iter().any(|sign| token.is(sign));
        let (opens, closes) = (["(", "[", "{", "⟦"], [")", "]", "}", "⟧"]);
        let parts = tokens.split(|token| {
            depth += i32::from(is_any(token, opens)) - i32::from(is_any(token, closes));
            token.kind == Kind::End || depth == 0 && token.is(",")
        });
        let is_atom = |key: &str| {
            let sort = grammar.find(key).map(|ctor| grammar.sort(grammar.production(ctor).sort));
            sort.is_some_and(|sort| sort.kind != SortKind::Operator)
        };
        let piece = |token: &Token| match token.kind {
            _ if token.is("in") => ("∈".to_owned(), false),
            Kind::Key(key) => (key.to_string(), is_atom(key.as_str())),
            Kind::Word(word) => {
                (grammar.metavariable(word.as_str()).map_or(word, |(name, _)| name).as_str().to_lowercase(), false)
            }
            _ => (normalise(token.span.of(text)), true),
        };
        let wording = |part: &[Token]| {
            // Without the word, `t0, t1 closed` is the same as `t0 closed, t1 closed`.
            let kept =
                part.iter().filter(|token| !is_any(token, opens) && !is_any(token, closes) && !token.is("closed"));
            Some(Wording { span: part.first()?.span.to(part.last()?.span), tokens: kept.map(piece).collect() })
        };
        parts.filter_map(wording).collect()
    }

    pub fn is_like(&self, other: &Wording, with_values: bool) -> bool {
        self.sorted(with_values) == other.sorted(with_values)
    }

    /// The tokens in no order, so that the sides of an equation may be swapped.
    fn sorted(&self, with_values: bool) -> Vec<&str> {
        let texts =
            self.tokens.iter().map(|(text, is_value)| if *is_value && !with_values { "" } else { text.as_str() });
        let mut texts: Vec<&str> = texts.collect();
        texts.order();
        texts
    }
}

impl Checker<'_> {
    pub fn side_conditions(&mut self, rule: &Rule, slots: &Slots, node: &Node) -> Result<(), Halt> {
        if node.conditions.is_empty() || self.undecided {
            return Ok(());
        }
        let (grammar, mut display) = (&self.language.grammar, self.display());
        display.brief = false;
        display.printer = crate::syntax::Printer::new(grammar, self.solver.matcher.budget.limits.output);
        let own = rule.premises.iter().filter(|premise| !premise.has_derivations());
        let own = own.map(|premise| display.premise(premise, slots)).collect::<Result<Vec<_>, _>>()?.join(", ");
        let needed = Wording::all(grammar, &own);
        for whole in &node.conditions {
            for written in Wording::all(grammar, whole.of(self.text)) {
                let span = written.span.shifted(whole.start);
                let text = span.of(self.text);
                let like = |with_values| needed.iter().find(|own| own.is_like(&written, with_values));
                let flaw = match (like(true), like(false)) {
                    (Some(_), _) => continue,
                    _ if written.tokens.iter().any(|(text, _)| text == "?") => {
                        self.gaps.push((node.line.span, "this line has a side condition left to fill in".to_owned()));
                        continue;
                    }
                    (_, Some(needed)) => format!("needs `{}`, but `{text}` is written", needed.span.of(&own)),
                    _ => match self.holds(text)? {
                        Some(true) => continue,
                        Some(false) => format!("is said to have `{text}`, which the rules do not give"),
                        None => {
                            let checked = if own.is_empty() { "none".to_owned() } else { format!("`{own}`") };
                            let warning =
                                format!("`{text}` was not read; the side conditions of {} are {checked}", rule.name);
                            self.warnings.push((span, warning));
                            continue;
                        }
                    },
                };
                return Err(Flaw::of(rule, flaw).at(node.line.span, None, Vec::new()));
            }
        }
        Ok(())
    }

    /// Whether a condition that is a whole judgement has a derivation.
    fn holds(&mut self, text: &str) -> Result<Option<bool>, Halt> {
        let (language, tokens) =
            (self.language, self.language.grammar.tokens(text, Mode::Notation).unwrap_or_default());
        let read = (!tokens.is_empty())
            .then(|| language.read_judgement(&mut Parser::new(&language.grammar, text, &tokens, Mode::Notation)));
        let Some(Ok(written)) = read else { return Ok(None) };
        let Some(inputs) = written.inputs.into_iter().collect() else { return Ok(None) };
        self.start_afresh();
        let parts = language.judgement(written.judgement).outputs.iter().zip(written.outputs);
        let wanted: Vec<_> =
            parts.map(|(part, own)| own.unwrap_or_else(|| self.solver.matcher.fresh(part.sort))).collect();
        Ok(Some(self.solver.solve_for(&Goal { judgement: written.judgement, inputs }, &wanted)?.is_ok()))
    }
}
