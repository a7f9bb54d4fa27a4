//! Finds which sorts are contexts.
//!
//! `E ::= [] | E e` is one and `ρ ::= [] | ρ, x ↦ v` is not, though they look alike. A sort is a context if each of its
//! alternatives can be read as a term of another sort with one hole in it. That is tried on a grammar of the other sorts.

use super::sorts::Header;
use super::{Declarations, Defined, Statement};
use crate::syntax::computed::HOLE;
use crate::syntax::form::{Form, pieces};
use crate::syntax::{Grammar, SortId, SortKind, Term};

/// The spellings of the hole. No grammar has a use of its own for the last.
const HOLES: [&str; 7] = ["[]", "[ ]", "[·]", "[×]", "[•]", "□", "◻"];

/// The statements of each sort.
type Sorts<'h, 'a> = [(&'h Header<'a>, SortId)];

fn has_hole(text: &str) -> bool {
    HOLES.iter().any(|hole| text.contains(hole))
}

/// The alternatives that a sort has in the end, each as a statement.
fn alternatives(sorts: &Sorts, id: SortId) -> Vec<Statement> {
    let mut found = Vec::new();
    for (header, _) in sorts.iter().filter(|(_, own)| *own == id) {
        if !header.extends() {
            found.clear();
        }
        let own = &header.alternatives[usize::from(header.extends())..];
        found.extend(
            own.iter().map(|alternative| Statement { text: alternative.text.clone(), ..alternative.line.clone() }),
        );
    }
    found
}

/// The text with the hole in place of each metavariable of these sorts.
fn with_holes(text: &str, contexts: &[SortId], grammar: &Grammar) -> String {
    let mut replaced = String::new();
    for (piece, spaced) in pieces(text, grammar) {
        let is_context = grammar.metavariable(piece).is_some_and(|(_, sort)| contexts.contains(&sort));
        replaced += if spaced { " " } else { "" };
        replaced += if is_context { "◻" } else { piece };
    }
    replaced
}

/// How many holes a pattern has, besides those of the contexts that it keeps.
fn count_holes(pattern: &Term, grammar: &Grammar) -> usize {
    match pattern.ctor() {
        Some(HOLE) => 1,
        Some(ctor) => (pattern.children().iter().zip(&grammar.production(ctor).holes))
            .map(|(child, &sort)| if grammar.is_context(sort) { 0 } else { count_holes(child, grammar) })
            .sum(),
        None => 0,
    }
}

impl<'a> Declarations<'a> {
    /// Makes each context a subset of the sort of its terms. `directives` are the statements that are no productions.
    pub(super) fn find_contexts(&mut self, sorts: &Sorts, directives: &[&'a Statement]) -> Defined<()> {
        let mut candidates: Vec<SortId> = self.grammar.sort_ids().collect();
        loop {
            while let Some(at) = candidates.iter().position(|&id| !self.may_be_context(id, &candidates, sorts)) {
                candidates.remove(at);
            }
            let has_own_hole = |&id: &SortId| alternatives(sorts, id).iter().any(|own| has_hole(&own.text));
            if !candidates.iter().any(has_own_hole) {
                return Ok(());
            }
            // A fault in the other sorts is reported when they are read in earnest.
            let Ok(trial) = Declarations::without(&candidates, sorts, directives) else { return Ok(()) };
            let parents: Vec<_> = candidates.iter().map(|&id| trial.parent_of(id, sorts)).collect();
            // One that names another may fail only because that other is no context.
            let names_another = |at: &usize| {
                let others: Vec<SortId> = candidates.iter().copied().filter(|&id| id != candidates[*at]).collect();
                let lines = alternatives(sorts, candidates[*at]);
                lines.iter().any(|line| with_holes(&line.text, &others, &self.grammar).contains('◻'))
            };
            let Some(at) = (0..parents.len()).filter(|&at| parents[at].is_err()).min_by_key(names_another) else {
                for (id, parent) in candidates.into_iter().zip(parents) {
                    self.declare_context(id, parent?, sorts);
                }
                return Ok(());
            };
            let id = candidates.remove(at);
            if let Err(error) = &parents[at] {
                // A subset with a hole in it can be nothing else.
                let whole = self.grammar.whole(id);
                let read = |line: &Statement| trial.any_pattern(&line.text, Some(whole), &Form::new(Vec::new()), line);
                if whole != id && alternatives(sorts, id).iter().any(|line| read(line).is_ok_and(|own| own.has_hole()))
                {
                    return Err(error.clone());
                }
                self.grammar.near_contexts.push((id, error.message.clone()));
            }
        }
    }

    /// Only a subset, a context or an environment may be defined anew.
    pub(super) fn refuse_redefinitions(&self, sorts: &Sorts) -> Defined<()> {
        for (at, (header, id)) in sorts.iter().enumerate() {
            let Some((earlier, _)) = sorts[..at].iter().find(|(_, own)| own == id) else { continue };
            let is_environment = |header: &Header| header.builtin().is_some_and(|own| own.starts_with("environment"));
            let may_replace = self.grammar.whole(*id) != *id || is_environment(header) && is_environment(earlier);
            if !header.extends() && !may_replace {
                let name = &header.names[0];
                let message = format!("`{name}` is declared already; add to it with `{name} ::= ... | …`");
                return Err(header.statement.error(message));
            }
        }
        Ok(())
    }

    /// Whether the text alone allows it: every alternative has a hole or a context, and nothing treats it as a list.
    fn may_be_context(&self, id: SortId, candidates: &[SortId], sorts: &Sorts) -> bool {
        let grammar = &self.grammar;
        let is_named = |word: &str| grammar.metavariable(word).is_some_and(|(_, sort)| sort == id);
        let is_stream = self.others.iter().any(|statement| match statement.keyword() {
            ("input" | "output", name) => is_named(name),
            _ => false,
        });
        let is_ruled_out = |(header, own): &(&Header, SortId)| {
            if *own == id {
                header.alternatives.iter().any(|alternative| alternative.annotation.precedence.is_some())
            } else {
                !candidates.contains(own) && header.alternatives.iter().any(|alternative| is_named(&alternative.text))
            }
        };
        alternatives(sorts, id).iter().all(|line| has_hole(&with_holes(&line.text, candidates, grammar)))
            && grammar.program != Some(id)
            && !is_stream
            && !sorts.iter().any(is_ruled_out)
    }

    /// The grammar in which the candidates are contexts with no alternatives.
    fn without(candidates: &[SortId], sorts: &Sorts, directives: &[&'a Statement]) -> Defined<Declarations<'a>> {
        let (mut trial, _) = Declarations::named(sorts.iter().map(|(header, _)| *header), directives)?;
        trial.grammar.contexts = candidates.to_vec();
        trial.define_sorts(sorts.iter().copied().filter(|(_, id)| !candidates.contains(id)).collect())?;
        trial.reserve_tokens(&[], &[]);
        trial.grammar.reset_tables();
        Ok(trial)
    }

    /// The sort of which every alternative of `id` is a term with one hole.
    fn parent_of(&self, id: SortId, sorts: &Sorts) -> Defined<SortId> {
        let (grammar, lines) = (&self.grammar, alternatives(sorts, id));
        let read = |line: &Statement, sort| {
            let text = with_holes(&line.text, &grammar.contexts, grammar);
            let pattern = self.any_pattern(&text, sort, &Form::new(Vec::new()), line);
            pattern
                .map_err(|_| line.error(format!("`{}` is not a term of the other sorts with a hole in it", line.text)))
        };
        let mut parent = Some(grammar.whole(id)).filter(|&whole| whole != id);
        if parent.is_none() {
            let mut found = Vec::new();
            for line in &lines {
                let pattern = read(line, None)?;
                found.extend(pattern.ctor().filter(|&ctor| ctor != HOLE).map(|_| grammar.sort_of(&pattern)));
            }
            let holds_all = |&sort: &SortId| found.iter().all(|&own| grammar.is_within(own, sort));
            parent = grammar.program.iter().chain(&found).copied().find(holds_all).or(found.first().copied());
        }
        for line in &lines {
            if count_holes(&read(line, parent)?, grammar) != 1 {
                let advice = if line.text == "[]" { "; `[]` is a term here, so write the hole as `□`" } else { "" };
                return Err(line.error(format!("`{}` does not have exactly one hole{advice}", line.text)));
            }
        }
        let lacks_terms = || sorts[0].0.statement.error("the language has no `program` statement");
        parent.map(|parent| grammar.whole(parent)).ok_or_else(lacks_terms)
    }

    fn declare_context(&mut self, id: SortId, parent: SortId, sorts: &Sorts) {
        let grammar = &mut self.grammar;
        grammar.sorts[usize::from(id.0)].kind = SortKind::Subset { parent, patterns: Vec::new() };
        grammar.contexts.push(id);
        if alternatives(sorts, id).iter().any(|line| line.text.contains('□')) {
            grammar.productions[usize::from(HOLE.0)].form = Form::read("□", grammar);
        }
    }
}
