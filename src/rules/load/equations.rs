//! Functions by equations. A function is a judgement that derivations hide, and an equation is one of its rules.

use super::Block;
use super::blocks::{Draft, premises};
use crate::rules::judgement::{Judgement, JudgementId, Notation, Part, Written};
use crate::rules::language::Language;
use crate::rules::rule::Rule;
use crate::sorting::Sorting;
use crate::syntax::{Ctor, Defined, Item, Meta, Statement, Symbol, Term, computed};

pub const NO_BAR: &str = "this rule has no bar: write `--- (NAME)` between its premises and its conclusion";
const OTHERWISE: &str = "otherwise";

/// Moves the `otherwise` equations that end a function in one language behind the equations that its extensions add.
pub fn put_defaults_last(language: &mut Language) {
    let rules = std::mem::take(&mut language.rules);
    let is_default = |rule: &Rule| language.is_function(rule.conclusion.judgement) && rule.name.ends_with(OTHERWISE);
    let is_last = |(at, rule): (usize, &Rule)| {
        let is_sibling =
            |own: &&Rule| own.conclusion.judgement == rule.conclusion.judgement && own.language == rule.language;
        is_default(rule) && rules[at..].iter().filter(is_sibling).all(is_default)
    };
    let are_last: Vec<bool> = rules.iter().enumerate().map(is_last).collect();
    let mut rules: Vec<(bool, Rule)> = are_last.into_iter().zip(rules).collect();
    rules.order_by_key(|(is_last, _)| *is_last);
    language.rules = rules.into_iter().map(|(_, rule)| rule).collect();
}

/// The position of the first `=` that no bracket encloses.
fn sign(text: &str) -> Option<usize> {
    let mut depth = 0;
    for (at, character) in text.char_indices() {
        depth += i32::from("([{⟦⟨".contains(character)) - i32::from(")]}⟧⟩".contains(character));
        if depth == 0 && character == '=' && (at == 0 || text[..at].ends_with(' ')) && !text[at + 1..].starts_with('>')
        {
            return Some(at);
        }
    }
    None
}

/// The equations of a paragraph. A line that is indented continues one, and a line that starts with `=` has its left side.
pub fn drafts(paragraph: &[Statement], block: &Block) -> Defined<Vec<Draft>> {
    let indent = |line: &Statement| line.text.len() - line.text.trim_start().len();
    let mut equations: Vec<Statement> = Vec::new();
    for line in paragraph {
        let text = line.text.trim();
        match equations.last_mut() {
            Some(last)
                if text.starts_with("= ")
                    && let Some(at) = sign(&last.text) =>
            {
                let text = format!("{}{text}", &last.text[..at]);
                equations.push(line.with(&text));
            }
            Some(last) if indent(line) > indent(&paragraph[0]) => {
                last.text += if last.text.ends_with('=') { " " } else { "  " };
                last.text += text;
            }
            _ => equations.push(line.with(text)),
        }
    }
    equations.iter().map(|equation| draft(equation, block).ok_or_else(|| paragraph[0].error(NO_BAR))).collect()
}

fn draft(equation: &Statement, block: &Block) -> Option<Draft> {
    let (left, right) = equation.text.split_at(sign(&equation.text)?);
    let (left, right) = (left.trim(), right[1..].trim());
    let (right, guard) = match right.strip_suffix(OTHERWISE).filter(|right| right.ends_with(' ')) {
        Some(right) => (right, OTHERWISE),
        None => right.find("  if ").map_or((right, ""), |at| (&right[..at], right[at..].trim())),
    };
    let conditions = equation.with(guard.strip_prefix("if ").unwrap_or_default());
    let words = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
    Some(Draft {
        name: words(&format!("{left} {guard}")),
        premises: premises(&conditions).collect(),
        conclusion: equation.with(&words(&format!("{left} = {right}"))),
        bar: equation.clone(),
        language: block.definition.language.clone(),
        layer: block.layer,
        is_equation: true,
    })
}

impl Language {
    /// Gives each function its judgement, `f(arguments) = result`.
    pub(super) fn declare_functions(&mut self) {
        for function in &self.grammar.functions {
            let mut form = self.grammar.production(function.ctor).form.clone();
            let mut inputs = Vec::new();
            for (item, _) in &mut form.items {
                if let Item::Hole(name, sort) = item {
                    *name = name.fresh(|own| inputs.iter().any(|part: &Part| part.name == own));
                    inputs.push(Part { name: *name, sort: *sort });
                }
            }
            if inputs.is_empty() {
                inputs.push(Part { name: Symbol::new("_"), sort: computed::ANY });
            }
            let letter = self.grammar.sort(function.result).names.first().map_or("_", |name| name.as_str());
            let result = Part { name: Symbol::new(&format!("{letter}_")), sort: function.result };
            form.items.extend([(Item::Token(Symbol::new("=")), true), (Item::Hole(result.name, result.sort), true)]);
            self.judgements.push(Judgement {
                name: function.name.to_string(),
                subject: inputs.iter().position(|part| self.is_term(part.sort)).unwrap_or(0),
                inputs,
                outputs: vec![result],
                notations: vec![Notation { form, printed: true, ends: None }],
                function: Some(function.ctor),
            });
        }
    }

    /// The judgement of the function that is written with this production.
    pub fn function(&self, ctor: Ctor) -> Option<JudgementId> {
        self.judgements.iter().position(|judgement| judgement.function == Some(ctor)).map(JudgementId)
    }

    /// The inputs of a call. A judgement needs one, so a constant gets one that is of no account.
    pub fn arguments(&self, call: &Term) -> Vec<Term> {
        match call.children() {
            [] => vec![self.grammar.node(computed::NO_ITEMS, [])],
            arguments => arguments.to_vec(),
        }
    }

    pub(super) fn read_equation(&self, equation: &Statement, metas: &mut Vec<Meta>) -> Defined<Written> {
        if self.grammar.functions.is_empty() {
            return Err(equation.error(format!("{NO_BAR}; an equation needs a `function` line in a `syntax` block")));
        }
        self.read_part(equation, metas, |parser| {
            let call = parser.call()?;
            let call = if call.ctor() == Some(computed::CALL) { call.children()[0].clone() } else { call };
            let judgement = call.ctor().and_then(|ctor| self.function(ctor));
            let judgement = judgement.ok_or_else(|| parser.unexpected("a function"))?;
            parser.expect("=")?;
            let result = parser.whole_term(self.grammar.whole(self.judgement(judgement).outputs[0].sort))?;
            let inputs = self.arguments(&call).into_iter().map(Some).collect();
            Ok(Written { judgement, inputs, outputs: vec![Some(result)], error: None })
        })
    }
}
