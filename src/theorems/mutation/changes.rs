//! The ways in which a rule is changed. Some of the results are ill formed, and the loader refuses those.

use super::patterns::{self, Leaf, term_of};
use crate::rules::{Display, Language, Premise, Rule, is_family};
use crate::syntax::{Kind, MapKind, Meta, Mode, SortId, SortKind, Term, computed};

pub struct Changes<'a> {
    language: &'a Language,
    rule: &'a Rule,
    /// The metavariables in the rule's text. The others stand for parts that it leaves out.
    written: Vec<Meta>,
    found: Vec<(String, Rule)>,
}

/// Adds a metavariable of `sort` to a rule.
fn fresh(language: &Language, rule: &mut Rule, sort: SortId) -> Meta {
    let name = language.grammar.sort(sort).names[0].fresh(|name| rule.metas.iter().any(|meta| meta.name == name));
    let meta = Meta { name, sort, slot: rule.metas.len() as u16 };
    rule.metas.push(meta);
    meta
}

impl<'a> Changes<'a> {
    /// Each changed rule, after the words for its change.
    pub fn of(language: &'a Language, rule: &'a Rule) -> Vec<(String, Rule)> {
        let tokens = rule.written.iter().flat_map(|part| language.grammar.tokens(&part.text, Mode::Rule)).flatten();
        let kinds: Vec<Kind> = tokens.map(|token| token.kind).collect();
        let is_written = |meta: &Meta| is_family(*meta) || kinds.contains(&Kind::Meta(meta.name, meta.sort));
        let written = rule.metas.iter().copied().filter(is_written);
        let mut changes = Changes { language, rule, written: written.collect(), found: Vec::new() };
        changes.drop_premises();
        changes.loosen_outputs();
        changes.widen_inputs();
        changes.keep_old_states();
        changes.swap_metavariables();
        changes.found
    }

    fn add(&mut self, words: String, change: impl FnOnce(&mut Rule)) {
        let mut rule = self.rule.clone();
        change(&mut rule);
        self.found.push((words, rule));
    }

    fn print(&self, pattern: &Term) -> String {
        Display::new(self.language, usize::MAX).term(pattern).unwrap_or_default()
    }

    fn drop_premises(&mut self) {
        for at in 0..self.rule.premises.len() {
            self.add(format!("drop {}", self.rule.written[at].text), |rule| {
                rule.premises.remove(at);
                rule.written.remove(at);
            });
        }
    }

    /// Lets a premise give any output, where the rule asks for a certain one.
    fn loosen_outputs(&mut self) {
        let (language, original) = (self.language, self.rule);
        for (at, claim) in original.premises.iter().enumerate().filter_map(|(at, own)| Some((at, own.claim()?))) {
            for (output, part) in language.judgement(claim.judgement).outputs.iter().enumerate() {
                if claim.outputs[output].metas().any(|meta| !self.written.contains(&meta)) {
                    continue;
                }
                self.add(format!("loosen {}", original.written[at].text), |rule| {
                    let any = term_of(fresh(language, rule, part.sort));
                    if let Premise::Derive(claim) = &mut rule.premises[at] {
                        claim.outputs[output] = any;
                    }
                });
            }
        }
    }

    /// Lets a value or a constant among the conclusion's inputs be any term that its place allows.
    fn widen_inputs(&mut self) {
        let (language, grammar, conclusion) = (self.language, &self.language.grammar, &self.rule.conclusion);
        let judgement = language.judgement(conclusion.judgement);
        for (input, (pattern, part)) in conclusion.inputs.iter().zip(&judgement.inputs).enumerate() {
            for Leaf { term, hole, path } in patterns::leaves(grammar, pattern, part.sort) {
                let words = format!("widen {}", self.print(term));
                match term.as_meta() {
                    _ if hole == computed::ANY => {}
                    Some(meta) if meta.sort == hole || self.needs_its_sort(meta) => {}
                    Some(meta) => self.add(words, |rule| {
                        let wide = Meta { slot: meta.slot, ..fresh(language, &mut rule.clone(), hole) };
                        rule.metas[usize::from(meta.slot)] = wide;
                        patterns::rename(grammar, rule.terms_mut(), |own| if own == meta { wide } else { own });
                    }),
                    None => self.add(words, |rule| {
                        let any = term_of(fresh(language, rule, hole));
                        rule.conclusion.inputs[input] = patterns::replace_at(grammar, pattern, &path, any);
                    }),
                }
            }
        }
    }

    /// Whether the rule calculates with it or uses it as a name or a key, which no wider term could serve for.
    fn needs_its_sort(&self, meta: Meta) -> bool {
        let mut parts = self.rule.premises.iter().flat_map(Premise::terms).chain(&self.rule.conclusion.outputs);
        let is_demanding = |part: &Term| {
            matches!(part.ctor(), Some(computed::CALCULATE | computed::LOOKUP)) && part.metas().any(|own| own == meta)
        };
        self.language.grammar.sort(meta.sort).kind == SortKind::Variable
            || parts.any(|pattern| pattern.subterms().any(is_demanding))
    }

    /// Concludes with the store that the rule started from, and likewise with any other state that it writes out.
    fn keep_old_states(&mut self) {
        let (grammar, conclusion) = (&self.language.grammar, &self.rule.conclusion);
        let judgement = self.language.judgement(conclusion.judgement);
        for (output, pattern) in conclusion.outputs.iter().enumerate() {
            let Some(input) = judgement.earlier(output).filter(|&input| input != judgement.subject) else { continue };
            let part = judgement.inputs[input];
            let is_store = grammar.sort(part.sort).map().is_some_and(|map| map.kind == MapKind::Store);
            if is_store || pattern.metas().all(|meta| self.written.contains(&meta)) {
                let old = conclusion.inputs[input].clone();
                self.add(format!("return the old {}", part.name), |rule| rule.conclusion.outputs[output] = old);
            }
        }
    }

    /// Exchanges two metavariables in one part of the rule. In all of it, that would only rename them.
    fn swap_metavariables(&mut self) {
        let (grammar, original, written) = (&self.language.grammar, self.rule, self.written.clone());
        for (position, &one) in written.iter().enumerate() {
            for &other in written[position + 1..]
                .iter()
                .filter(|other| other.sort == one.sort && is_family(**other) == is_family(one))
            {
                let words = |place: &str| format!("swap {} and {} in {place}", one.name, other.name);
                let partner = |meta| [(one, other), (other, one)].into_iter().find(|(own, _)| *own == meta);
                let swap = |patterns: Vec<&mut Term>| {
                    patterns::rename(grammar, patterns, |meta| partner(meta).map_or(meta, |(_, new)| new));
                };
                self.add(words("the result"), |rule| swap(rule.conclusion.outputs.iter_mut().collect()));
                self.add(words("the goal"), |rule| swap(rule.conclusion.inputs.iter_mut().collect()));
                for (at, part) in original.written.iter().enumerate().take(original.premises.len()) {
                    self.add(words(&part.text), |rule| swap(rule.premises[at].terms_mut()));
                }
            }
        }
    }
}
