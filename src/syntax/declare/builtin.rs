//! Reads the built-in sorts, such as `<integer>` and `<environment x : T, X>`.

use super::{Declarations, Defined, Statement};
use crate::syntax::computed::ANY;
use crate::syntax::form::{Form, Item, is_word_part, is_word_start};
use crate::syntax::grammar::{EntryForm, MapSort};
use crate::syntax::{Grammar, MapKind, SortId, SortKind, Symbol};

const USAGE: &str = "the built-in sorts are <integer>, <variable>, <name>, <address>, <environment x : T>, \
                     <store l ↦ n>, <typing l : T> and <substitution X ↦ T>";

impl Declarations<'_> {
    /// `text` is what stands between the angles.
    pub(super) fn builtin(&mut self, id: SortId, text: &str, statement: &Statement) -> Defined<SortKind> {
        let (word, rest) = text.split_once(' ').unwrap_or((text, ""));
        let kind = match (word, rest.trim()) {
            ("integer", "") => return Ok(SortKind::Integer),
            ("address", "") => return Ok(SortKind::Address),
            ("variable", rest) => return self.constants(id, rest, statement).map(|()| SortKind::Variable),
            ("name", rest) => return self.constants(id, rest, statement).map(|()| SortKind::Name),
            ("environment", _) => MapKind::Environment,
            ("store", _) => MapKind::Store,
            ("typing", _) => MapKind::Typing,
            ("substitution", _) => MapKind::Substitution,
            _ => return Err(statement.error(USAGE)),
        };
        let mut entries = Vec::new();
        let mut left = rest.trim();
        while !left.is_empty() {
            if let Some((word @ ("initially" | "default"), value)) = left.split_once(' ') {
                self.fillers.push((id, word == "default", Statement { text: value.to_owned(), ..statement.clone() }));
                break;
            }
            let (text, rest) = left.split_once(',').unwrap_or((left, ""));
            if !entries.is_empty() && kind != MapKind::Environment {
                return Err(statement.error("after the comma, write `initially VALUE` or `default VALUE`"));
            }
            entries.push(self.entry_form(&text.replace(['{', '}'], " "), statement)?);
            left = rest.trim();
        }
        let first = entries.first().copied().filter(|first| first.value.is_some() || kind == MapKind::Environment);
        let first = first.ok_or_else(|| statement.error(USAGE))?;
        if first.value.is_some_and(|(link, _)| [":", "↦", "|->"].contains(&link.as_str())) {
            entries.remove(0);
        }
        Ok(SortKind::Map(MapSort {
            kind,
            key: first.key,
            value: first.value.map_or(ANY, |(_, value)| value),
            other_entries: entries,
            has_braces: matches!(kind, MapKind::Store | MapKind::Substitution) || text.contains('{'),
            initially: None,
            default: None,
        }))
    }

    /// Reads the rest of `<variable such as this>`, which lets a rule write the word.
    fn constants(&mut self, id: SortId, text: &str, statement: &Statement) -> Defined<()> {
        if text.is_empty() {
            return Ok(());
        }
        for word in text.strip_prefix("such as ").ok_or_else(|| statement.error(USAGE))?.split(',').map(str::trim) {
            let is_word = word.starts_with(is_word_start) && word.chars().all(is_word_part);
            if !is_word || self.grammar.metavariable(word).is_some() {
                return Err(statement.error(format!("after `such as`, `{word}` must be a word and no metavariable")));
            }
            self.grammar.sorts[usize::from(id.0)].constants.push(Symbol::new(word));
        }
        Ok(())
    }

    fn entry_form(&self, text: &str, statement: &Statement) -> Defined<EntryForm> {
        let sort = |(Item::Hole(word, _) | Item::Token(word)): Item| self.sort_named(word.as_str(), statement);
        match Form::read(text, &self.grammar).items[..] {
            [(key, _)] => Ok(EntryForm { key: sort(key)?, value: None }),
            [(key, _), (Item::Token(link), _), (value, _)] => {
                Ok(EntryForm { key: sort(key)?, value: Some((link, sort(value)?)) })
            }
            // The sign may be left out of the first entry.
            [(key, _), (value, _)] => Ok(EntryForm { key: sort(key)?, value: Some((Symbol::new(":"), sort(value)?)) }),
            _ => Err(statement.error(USAGE)),
        }
    }

    /// Lets an environment declare a variable of its types, as in `Γ, X`, unless a comma after it means something else.
    pub(super) fn allow_bare_entries(&mut self, judgements: &[Form]) {
        let grammar = &self.grammar;
        let forms: Vec<&Form> =
            grammar.productions.iter().map(|production| &production.form).chain(judgements).collect();
        let mut found = Vec::new();
        for id in grammar.sort_ids() {
            let Some(map) = grammar.sort(id).map().filter(|map| map.kind == MapKind::Environment) else { continue };
            let has_comma = |form: &&Form| {
                let is_comma = |at: usize| form.items[at].0 == Item::Token(Symbol::new(","));
                (1..form.items.len()).any(|at| form.sort_at(at - 1) == Some(id) && is_comma(at))
            };
            let is_declared = map.other_entries.iter().any(|entry| entry.value.is_none());
            if let Some(key) = type_variables(grammar, map).filter(|_| !is_declared && !forms.iter().any(has_comma)) {
                found.push((id, EntryForm { key, value: None }));
            }
        }
        for (id, entry) in found {
            if let SortKind::Map(map) = &mut self.grammar.sorts[usize::from(id.0)].kind {
                map.other_entries.push(entry);
            }
        }
    }
}

/// The sort of the variables that stand for the map's values, or else one in another space than its keys.
fn type_variables(grammar: &Grammar, map: &MapSort) -> Option<SortId> {
    let variables = || grammar.sort_ids().filter(|&sort| grammar.sort(sort).kind == SortKind::Variable);
    let includes = &grammar.sort(map.value).includes;
    (variables().find(|sort| includes.contains(sort)))
        .or_else(|| variables().find(|&sort| grammar.sort(sort).space != grammar.sort(map.key).space))
}
