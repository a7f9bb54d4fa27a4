//! Makes the mutants of a rule: the rules that one small slip would have given in its place.

mod changes;
mod patterns;

use self::changes::Changes;
use self::patterns::is_same_rule;
use crate::rules::{Display, Language, Rule};

/// A language in which one rule is changed or deleted.
pub struct Mutant {
    /// What was changed, in words that are unique among the rule's mutants.
    pub change: String,
    pub language: Language,
    /// The changed rule on one line, unless it was deleted.
    pub text: Option<String>,
}

/// The well-formed mutants of the rule at `index`. Those that only rename or reorder it, or each other, are left out.
pub fn mutants(language: &Language, index: usize) -> Vec<Mutant> {
    let original = &language.rules[index];
    let mutant = |change: String, rule: Option<&Rule>| {
        let mut rules = language.rules.clone();
        rules.splice(index..=index, rule.cloned());
        let text = rule.and_then(|rule| one_line(language, rule));
        let mutated = language.with_rules(rules).ok()?;
        let is_vaguer = rule.is_some() && inventions(language, &mutated.rules[index]) > inventions(language, original);
        (!is_vaguer).then_some(Mutant { change, language: mutated, text })
    };
    let mut found = Vec::from_iter(mutant("delete".to_owned(), None));
    let mut seen = vec![original.clone()];
    for (change, rule) in Changes::of(language, original) {
        if seen.iter().any(|other| is_same_rule(&language.grammar, other, &rule)) {
            continue;
        }
        let is_taken = |name: &String| found.iter().any(|other| other.change == *name);
        let mut names = [change.clone()].into_iter().chain((2..).map(|count| format!("{change} ({count})")));
        if let Some(new) = names.find(|name| !is_taken(name)).and_then(|name| mutant(name, Some(&rule))) {
            found.push(new);
            seen.push(rule);
        }
    }
    found
}

/// How many terms, other than types, nothing in the rule determines.
fn inventions(language: &Language, rule: &Rule) -> usize {
    rule.whole.invented.iter().filter(|meta| language.grammar.types != Some(meta.sort)).count()
}

fn one_line(language: &Language, rule: &Rule) -> Option<String> {
    let (mut display, slots, conclusion) = (Display::new(language, usize::MAX), Vec::new(), &rule.conclusion);
    let conclusion = match &rule.error {
        Some(message) => display.error(conclusion.judgement, &conclusion.inputs, message),
        None => display.claim(conclusion, &slots),
    };
    let premises: Vec<_> = rule.premises.iter().map(|own| display.premise(own, &slots).ok()).collect::<Option<_>>()?;
    let lead = if premises.is_empty() { "" } else { "  if  " };
    Some(format!("{}{lead}{}", conclusion.ok()?, premises.join("    ")))
}
