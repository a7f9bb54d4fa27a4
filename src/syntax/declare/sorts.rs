//! Reads `e ::= …` statements into sorts and productions.

use super::annotation::Annotation;
use super::{Declarations, Defined, Statement};
use crate::syntax::computed::ANY;
use crate::syntax::form::{ATOM, Fixity, Form, Item, Precedence, is_word_part, is_word_start};
use crate::syntax::grammar::{Membership, Production, Sort};
use crate::syntax::spellings::outline;
use crate::syntax::{Ctor, Grammar, Head, SortId, SortKind, Symbol};

/// More than any language needs, and few enough for the tables' small numbers.
const MOST: usize = 1000;

/// A production statement, cut into its parts.
pub struct Header<'a> {
    pub statement: &'a Statement,
    pub names: Vec<String>,
    pub noun: Option<String>,
    parent: Option<String>,
    pub alternatives: Vec<Alternative>,
}

pub struct Alternative {
    pub text: String,
    pub annotation: Annotation,
    pub line: Statement,
}

impl<'a> Header<'a> {
    pub fn read(statement: &'a Statement) -> Defined<Self> {
        let (left, right) = statement.text.split_once("::=").ok_or_else(|| statement.error("expected `::=`"))?;
        let left = left.replace("<:", "⊂").replace('⊆', "⊂");
        let (left, parent) =
            left.split_once('⊂').map_or((&*left, None), |(left, parent)| (left, Some(parent.trim().to_owned())));
        let (names, noun) = match left.split_once(['(', '∈']) {
            Some((names, noun)) => (names, Some(noun.trim().trim_end_matches(')').trim().to_owned())),
            None => (left, None),
        };
        let names: Vec<String> = names.split(',').map(|name| name.trim().to_owned()).collect();
        let is_name = |name: &&String| {
            name.starts_with(is_word_start) && name.chars().all(is_word_part) && name.ends_with(char::is_alphabetic)
        };
        if let Some(name) = names.iter().find(|name| !is_name(name)) {
            return Err(statement
                .error(format!("`{name}` cannot be a metavariable: write letters, as in `e (expression) ::=`")));
        }
        let mut alternatives = Vec::new();
        for (offset, (text, whole)) in right.lines().zip(statement.text.lines()).enumerate() {
            let line =
                Statement { line: statement.line + offset, text: whole.to_owned(), file: statement.file.clone() };
            let (text, annotation) = Annotation::split(text, &line)?;
            // Bars round `…` separate the items of a sequence.
            for text in format!(" {text} ")
                .replace(" | ... | ", r#" "|" ... "|" "#)
                .split(" | ")
                .map(str::trim)
                .filter(|text| !text.is_empty())
            {
                alternatives.push(Alternative {
                    text: text.to_owned(),
                    annotation: annotation.clone(),
                    line: line.clone(),
                });
            }
        }
        if alternatives.is_empty() {
            return Err(statement.error("nothing stands after `::=`"));
        }
        Ok(Header { statement, names, noun, parent, alternatives })
    }

    pub fn extends(&self) -> bool {
        self.alternatives[0].text == "..."
    }

    /// The inside of `<integer>` and its like. A production such as `<e, e>` has a comma after its first word.
    pub fn builtin(&self) -> Option<&str> {
        let [only] = &self.alternatives[..] else { return None };
        let inner = only.text.strip_prefix('<')?.strip_suffix('>')?;
        let word = inner.split(' ').next()?;
        (word.len() > 2 && word.chars().all(|letter| letter.is_ascii_lowercase())).then_some(inner)
    }
}

impl Declarations<'_> {
    fn sort_mut(&mut self, sort: SortId) -> &mut Sort {
        &mut self.grammar.sorts[usize::from(sort.0)]
    }

    /// Declares a statement's metavariables, so that any statement can use them.
    pub(super) fn name_sort(&mut self, header: &Header) -> Defined<SortId> {
        let (statement, first) = (header.statement, &header.names[0]);
        let id = match self.grammar.metavariables.get(first) {
            Some(&id) => id,
            None if header.extends() => {
                return Err(statement.error(format!("`{first}` is not declared, so `...` stands for nothing")));
            }
            None if self.grammar.sorts.len() > MOST => return Err(statement.error("this language has too many sorts")),
            None => {
                let kind = match &header.parent {
                    Some(parent) => {
                        SortKind::Subset { parent: self.sort_named(parent, statement)?, patterns: Vec::new() }
                    }
                    None => SortKind::Phrase,
                };
                let id = SortId(self.grammar.sorts.len() as u16);
                self.grammar.sorts.push(Sort::new(&format!("`{first}`"), kind, id));
                id
            }
        };
        for name in &header.names {
            match self.grammar.metavariables.insert(name.clone(), id) {
                None => self.sort_mut(id).names.push(Symbol::new(name)),
                Some(other) if other == id => {}
                Some(_) => return Err(statement.error(format!("`{name}` is a metavariable of another sort already"))),
            }
        }
        if let Some(noun) = &header.noun {
            self.sort_mut(id).noun.clone_from(noun);
        }
        Ok(id)
    }

    pub(super) fn define_sorts(&mut self, headers: Vec<(&Header, SortId)>) -> Defined<()> {
        for (header, id) in &headers {
            if let Some(builtin) = header.builtin() {
                self.sort_mut(*id).kind = self.builtin(*id, builtin, header.statement)?;
            }
        }
        let mut sequences = Vec::new();
        for (header, id) in &headers {
            let is_alone = headers.iter().filter(|(_, other)| other == id).count() == 1;
            if let ([only], SortKind::Phrase, true) = (&header.alternatives[..], &self.grammar.sort(*id).kind, is_alone)
                && self.name_sequence(*id, &only.text, &only.annotation, &only.line)?
            {
                sequences.push((*id, only));
            }
        }
        let mut annotated = Vec::new();
        for &(header, id) in headers.iter().filter(|(header, _)| header.builtin().is_none()) {
            let alternatives = &header.alternatives[usize::from(header.extends())..];
            for alternative in alternatives {
                self.check_notation(id, alternative)?;
            }
            if !header.extends() {
                self.sort_mut(id).written.clear();
                self.subsets.retain(|(sort, _)| *sort != id);
            }
            self.sort_mut(id).written.extend(alternatives.iter().map(|alternative| alternative.text.clone()));
            match self.grammar.sort(id).kind {
                SortKind::Subset { .. } => {
                    let lines = alternatives.iter().map(|own| Statement { text: own.text.clone(), ..own.line.clone() });
                    self.subsets.push((id, lines.collect()));
                }
                SortKind::Phrase => {
                    for alternative in alternatives {
                        annotated.extend(self.alternative(id, alternative)?.map(|ctor| (ctor, alternative)));
                    }
                }
                SortKind::Sequence(_) => {}
                _ => return Err(header.statement.error("a built-in sort cannot be extended")),
            }
        }
        self.find_operators(&annotated);
        self.join_families();
        for (ctor, alternative) in &annotated {
            self.settle(*ctor, alternative)?;
        }
        for (ctor, _) in annotated.iter().filter(|(_, alternative)| alternative.annotation.precedence.is_none()) {
            let production = self.grammar.production(*ctor);
            let precedence = self.grammar.usual_precedence(&production.form, production.sort);
            self.grammar.productions[usize::from(ctor.0)].form.precedence = precedence;
        }
        for (id, alternative) in sequences {
            let sequence = self.grammar.sort(id).sequence().filter(|sequence| sequence.brackets.is_none());
            if sequence.is_some_and(|own| self.grammar.starts_with_itself(&self.grammar.production(own.link).form, id))
            {
                return Err(alternative.line.error(endless(&alternative.text)));
            }
        }
        self.grammar.list_operators();
        self.grammar.settle_sequences();
        self.list_members();
        self.grammar.find_spaces();
        for (header, id) in headers.iter().rev() {
            self.part_names(*id, header.statement)?;
        }
        for (ctor, alternative) in &annotated {
            self.part_production(*ctor, &alternative.line)?;
        }
        Ok(())
    }

    /// Adds an alternative. One that is there already keeps its place and takes the new annotation.
    fn alternative(&mut self, id: SortId, alternative: &Alternative) -> Defined<Option<Ctor>> {
        let Alternative { text, annotation, line } = alternative;
        if text == "..." || text.len() > 1000 || self.grammar.productions.len() > MOST {
            return Err(line.error("`...` must come first, and a production must be of a modest size"));
        }
        if let [(Item::Hole(_, part), _)] = Form::read(text, &self.grammar).items[..] {
            let sort = self.grammar.sort(part);
            if sort.map().is_some() || sort.sequence().is_some() || self.grammar.whole(part) != part {
                return Err(
                    line.error(format!("`{text}` is a map, a sequence or a subset, so it cannot stand alone here"))
                );
            }
            self.sort_mut(id).includes.push(part);
            return Ok(None);
        }
        let production = self.production(id, text, annotation, line)?;
        if production.form.items.len() > 64 {
            return Err(line.error("a production must be of a modest size"));
        }
        if production.form.items.len() == 1 && !production.holes.is_empty() {
            return Err(
                line.error(format!("`{text}` may be empty, so it needs brackets, a keyword or a sort of its own"))
            );
        }
        let is_same = |ctor: &&Ctor| {
            let old = self.grammar.production(**ctor);
            old.shape == production.shape && old.holes == production.holes
        };
        if let Some(&ctor) = self.grammar.sort(id).productions.iter().find(is_same) {
            self.grammar.productions[usize::from(ctor.0)] = production;
            return Ok(Some(ctor));
        }
        let ctor = Ctor(self.grammar.productions.len() as u16);
        self.grammar.productions.push(production);
        self.sort_mut(id).productions.push(ctor);
        Ok(Some(ctor))
    }

    fn find_operators(&mut self, annotated: &[(Ctor, &Alternative)]) {
        for (ctor, _) in annotated.iter().filter(|(_, alternative)| alternative.annotation.precedence.is_some()) {
            let id = self.grammar.production(*ctor).sort;
            let sort = self.grammar.sort(id);
            if sort.includes.is_empty()
                && sort.productions.iter().all(|&own| self.grammar.production(own).form.items.len() == 1)
            {
                self.sort_mut(id).kind = SortKind::Operator;
            }
        }
    }

    fn join_families(&mut self) {
        let grammar = &self.grammar;
        let mut pairs = Vec::new();
        for id in grammar.sort_ids().filter(|&id| grammar.sort(id).sequence().is_none()) {
            let sort = grammar.sort(id);
            let leading = sort.productions.iter().filter_map(|&ctor| grammar.production(ctor).form.sort_at(0));
            let parts = leading.chain(sort.includes.iter().copied());
            pairs.extend(
                parts.filter(|&part| grammar.is_phrase(part)).chain([grammar.whole(id)]).map(|part| (id, part)),
            );
        }
        for (one, other) in pairs {
            let (one, other) = (self.grammar.sort(one).family, self.grammar.sort(other).family);
            for sort in self.grammar.sorts.iter_mut().filter(|sort| sort.family == one.max(other)) {
                sort.family = one.min(other);
            }
        }
    }

    fn settle(&mut self, ctor: Ctor, alternative: &Alternative) -> Defined<()> {
        let grammar = &self.grammar;
        let mut production = grammar.production(ctor).clone();
        grammar.find_edges(&mut production.form, production.sort).map_err(|message| alternative.line.error(message))?;
        production.form.precedence = alternative.annotation.precedence.unwrap_or(production.form.precedence);
        production.operator = production.holes.iter().position(|&sort| grammar.sort(sort).kind == SortKind::Operator);
        if production.form.open_right {
            self.grammar.spellings.open_shapes.push(outline(&production.form.items).collect());
        }
        self.grammar.productions[usize::from(ctor.0)] = production;
        Ok(())
    }

    /// Until its patterns are read, a subset counts as its whole sort.
    fn list_members(&mut self) {
        let grammar = &self.grammar;
        let members = |id: SortId| {
            let mut members =
                vec![if id == ANY { Membership::Always } else { Membership::Never }; grammar.head_count()];
            let (mut parts, mut next) = (vec![grammar.whole(id)], 0);
            while let Some(sort) = parts.get(next).map(|&part| grammar.sort(part)) {
                let built_in = sort.lexical().or(sort.map().map(|_| Head::MAP));
                for head in sort.productions.iter().map(|&ctor| Head::of(ctor)).chain(built_in) {
                    members[head.0] = Membership::Always;
                }
                sort.includes.iter().for_each(|part| parts.extend((!parts.contains(part)).then_some(*part)));
                next += 1;
            }
            members
        };
        let all: Vec<_> = [ANY].into_iter().chain(grammar.sort_ids()).map(members).collect();
        self.grammar.sorts.iter_mut().zip(all).for_each(|(sort, members)| sort.members = members);
    }
}

fn endless(text: &str) -> String {
    format!("`{text}` starts with a sequence whose items can start the same way; begin it with a token")
}

impl Grammar {
    fn is_phrase(&self, sort: SortId) -> bool {
        self.sort(self.whole(sort)).kind == SortKind::Phrase
    }

    /// Notes which ends of a form of `sort` are open.
    pub(super) fn find_edges(&self, form: &mut Form, sort: SortId) -> Result<(), String> {
        let is_open = |hole: SortId| self.is_phrase(hole) && self.sort(hole).family == self.sort(sort).family;
        let (first, last) = (form.sort_at(0), form.sort_at(form.items.len().saturating_sub(1)));
        (form.open_left, form.open_right) = (first.is_some_and(is_open), last.is_some_and(is_open));
        form.open_right |= last.is_some_and(|last| self.may_be_empty(last));
        if first.is_some_and(|first| self.sort(self.whole(first)).sequence().is_some())
            && self.starts_with_itself(form, self.sort(sort).family)
        {
            return Err(endless(&form.to_string()));
        }
        let is_foreign =
            first.is_some_and(|first| self.sort(first).map().is_some() || self.is_phrase(first) && !form.open_left);
        if is_foreign || form.items.len() < 1 + usize::from(form.open_left) {
            return Err(format!("`{form}` cannot be told from what starts it; begin it with a token"));
        }
        Ok(())
    }

    /// The level of the production that joins two terms like those of `sort` by the separator.
    pub(in crate::syntax) fn sequence_level(&self, sort: SortId) -> Option<u16> {
        let is_sequence = |production: &&Production| {
            production.form.open_left
                && production.form.precedence.level < ATOM
                && self.sort(production.sort).family == self.sort(sort).family
                && self.spellings.is_separated(&production.form)
        };
        self.productions.iter().find(is_sequence).map(|sequence| sequence.form.precedence.level)
    }

    /// The precedence of a form that declares none: as loose as can be while it still stops at a separator.
    pub(super) fn usual_precedence(&self, form: &Form, sort: SortId) -> Precedence {
        let floor = self.sequence_level(sort).map_or(0, |level| level + 10);
        match (form.open_left, form.open_right, form.items.len()) {
            (_, false, _) => Precedence::new(Fixity::Left, ATOM),
            (true, true, 2) => Precedence::new(Fixity::Left, 80),
            (false, true, 2) if form.sort_at(1).is_some_and(|last| !self.may_be_empty(last)) => {
                Precedence::new(Fixity::Prefix, 90)
            }
            (true, true, _) if self.spellings.is_separated(form) => Precedence::new(Fixity::Right, 10),
            // `i; c` can only group to the right.
            (true, true, length)
                if form.sort_at(0).is_some_and(|first| self.whole(first) != sort)
                    && form.sort_at(length - 1) == Some(sort) =>
            {
                Precedence::new(Fixity::Right, floor + 1)
            }
            (true, true, _) => Precedence::new(Fixity::Left, floor + 1),
            (false, true, _) => Precedence::new(Fixity::Prefix, floor),
        }
    }
}
