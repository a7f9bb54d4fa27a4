//! Finds the sequences in a production, as in `{l1 = e1, …, ln = en}`, and makes a sort of lists for each.

use std::ops::Range;

use super::annotation::Annotation;
use super::{Declarations, Defined, Statement};
use crate::syntax::form::{Form, Item, pieces};
use crate::syntax::grammar::{Binder, Production, Sort};
use crate::syntax::index::DOTS;
use crate::syntax::{Ctor, Grammar, Sequence, SortId, SortKind, Symbol};

/// The brackets that can belong to a sort of sequences.
const BRACKETS: [(&str, &str); 5] = [("{", "}"), ("[", "]"), ("(", ")"), ("⟨", "⟩"), ("<", ">")];
const LONGEST_SEPARATOR: usize = 2;

type Pieces<'t> = [(&'t str, bool)];

/// A sequence as a production writes it.
struct Written {
    /// The pieces that it takes.
    extent: Range<usize>,
    text: String,
    item: Form,
    separator: Form,
    spaced: bool,
}

/// What an annotation says about the items of a sequence.
#[derive(PartialEq)]
struct Marks {
    distinct: Option<usize>,
    binders: Vec<Binder>,
}

fn text_of(pieces: &Pieces) -> String {
    let spaced = pieces.iter().map(|(piece, spaced)| format!("{}{piece}", if *spaced { " " } else { "" }));
    spaced.collect::<String>().trim().replace(DOTS, "…")
}

impl Grammar {
    /// The first sequence among the pieces.
    fn find_sequence(&self, pieces: &Pieces, line: &Statement) -> Defined<Option<Written>> {
        for dots in (0..pieces.len()).filter(|&at| pieces[at].0 == DOTS) {
            if let Some(written) = (0..=LONGEST_SEPARATOR).rev().find_map(|gap| self.sequence_at(pieces, dots, gap)) {
                return Ok(Some(written));
            }
            // Between two holes, as in `[e1 ... e2]`, the dots are a token.
            let is_hole = |at: usize| pieces.get(at).is_some_and(|(piece, _)| self.metavariable(piece).is_some());
            if !(dots > 0 && is_hole(dots - 1) && is_hole(dots + 1)) {
                return Err(line.error(format!(
                    "the `…` in `{}` stands for nothing: write one item on each side of it, as in `e1, …, en`, and \
                     give a sequence inside an item a sort of its own. For the token, write `\"...\"`",
                    text_of(pieces)
                )));
            }
        }
        Ok(None)
    }

    /// The sequence around `dots`, if its separator has `gap` tokens.
    fn sequence_at(&self, pieces: &Pieces, dots: usize, gap: usize) -> Option<Written> {
        let (end, start) = (dots.checked_sub(gap)?, dots + 1 + gap);
        let (separator, again) = (&pieces[end..dots], pieces.get(dots + 1..start)?);
        let is_repeated = |other: &Pieces| separator.iter().zip(other).all(|(own, other)| own.0 == other.0);
        if !is_repeated(again) || separator.iter().any(|(piece, _)| self.metavariable(piece).is_some()) {
            return None;
        }
        let fits = |length: &usize| self.are_alike(&pieces[end - length..end], &pieces[start..start + length]);
        let length = (1..=end.min(pieces.len() - start)).find(fits)?;
        let mut first = end - length;
        // In `e1, e2, …, en` the sequence starts at `e1`.
        while gap > 0
            && first >= length + gap
            && is_repeated(&pieces[first - gap..first])
            && self.are_alike(&pieces[first - gap - length..first - gap], &pieces[start..start + length])
        {
            first -= length + gap;
        }
        let mut item = Form::of_pieces(&pieces[first..first + length], self);
        item.items[0].1 = false;
        let (extent, separator) = (first..start + length, Form::of_pieces(separator, self));
        Some(Written { text: text_of(&pieces[extent.clone()]), extent, item, separator, spaced: pieces[start].1 })
    }

    /// Whether two items are the same, but that the last has a letter where the first has a number.
    fn are_alike(&self, first: &Pieces, last: &Pieces) -> bool {
        let mut differences = first.iter().zip(last).filter(|(first, last)| first.0 != last.0).peekable();
        differences.peek().is_some()
            && differences.all(|(first, last)| {
                self.numbered(first.0)
                    .zip(self.lettered(last.0))
                    .is_some_and(|(first, last)| first.family == last.family)
            })
    }

    /// The hole of an item that `name` stands for: `x`, `x1` and `xi` all name `x1`.
    fn item_hole(&self, item: &Form, name: &str) -> Option<usize> {
        let family = |word: &str| {
            let indexed = self.numbered(word).or_else(|| self.lettered(word));
            indexed.map_or_else(|| word.to_owned(), |indexed| indexed.family)
        };
        item.holes().position(|(own, _)| family(own.as_str()) == family(name))
    }

    fn add_production(&mut self, production: Production) -> Ctor {
        let ctor = Ctor(self.productions.len() as u16);
        self.sorts[usize::from(production.sort.0)].productions.push(ctor);
        self.productions.push(production);
        ctor
    }

    fn make_sequence(&mut self, id: SortId, written: Written, marks: Marks, brackets: Option<(Symbol, Symbol)>) {
        let Written { text, item, separator, spaced, .. } = written;
        let text = Symbol::new(&text);
        let items = item.items.iter().chain(&separator.items).copied().chain([(Item::Hole(text, id), spaced)]);
        let link = Production { binders: marks.binders, ..Production::new(id, Form::new(items.collect())) };
        let empty = self.add_production(Production::new(id, Form::new(vec![(Item::Token(Symbol::new("ε")), false)])));
        let link = self.add_production(link);
        self.sorts[usize::from(id.0)].kind = SortKind::Sequence(Sequence {
            empty,
            link,
            distinct: marks.distinct,
            text,
            item: item.items,
            separator: separator.items,
            spaced,
            brackets,
            level: 0,
        });
    }

    /// The sort of a sequence inside a production. Sequences that are written alike share one.
    fn sequence_sort(&mut self, written: Written, marks: Marks) -> SortId {
        let link = Form::new(written.item.items.iter().chain(&written.separator.items).copied().collect());
        let is_same = |sequence: &Sequence| {
            let own = Form::new(sequence.item.iter().chain(&sequence.separator).copied().collect());
            own.shape() == link.shape()
                && own.holes().map(|(_, sort)| sort).eq(link.holes().map(|(_, sort)| sort))
                && sequence.item.len() == written.item.items.len()
                && sequence.brackets.is_none()
                && sequence.distinct == marks.distinct
                && self.production(sequence.link).binders == marks.binders
        };
        if let Some(id) = self.sort_ids().find(|&id| self.sort(id).sequence().is_some_and(is_same)) {
            return id;
        }
        let id = SortId(self.sorts.len() as u16);
        self.sorts.push(Sort::generated(Symbol::new(&written.text), SortKind::Phrase, id));
        self.make_sequence(id, written, marks, None);
        id
    }

    /// Takes out of the annotation what it says about the items. `outer` is the production without its sequences.
    fn marks(&self, item: &Form, outer: &Pieces, annotation: &mut Annotation, line: &Statement) -> Defined<Marks> {
        let hole = |name: &str| self.item_hole(item, name).filter(|_| outer.iter().all(|(piece, _)| *piece != name));
        let distinct = annotation.distinct.iter().find_map(|name| self.item_hole(item, name));
        annotation.distinct.retain(|name| self.item_hole(item, name) != distinct || distinct.is_none());
        let holes: Vec<String> = item.holes().map(|(name, _)| name.to_string()).collect();
        let mut inner = Annotation::default();
        for (name, scope) in std::mem::take(&mut annotation.binds) {
            let Some(bound) = hole(&name) else {
                annotation.binds.push((name, scope));
                continue;
            };
            let scope: Option<Vec<String>> = scope.iter().map(|name| Some(holes[hole(name)?].clone())).collect();
            let scope = scope.ok_or_else(|| {
                line.error(format!("`{name}` stands in a sequence, so it can be bound only in its own item"))
            })?;
            inner.binds.push((holes[bound].clone(), scope));
        }
        Ok(Marks { distinct, binders: inner.binders(item, self, line)? })
    }

    /// The level at which an item of each sequence stops at its separator, though an operator is spelt the same.
    pub(super) fn settle_sequences(&mut self) {
        for id in self.sort_ids() {
            let Some(sequence) = self.sort(id).sequence() else { continue };
            let Some(&(Item::Hole(_, last), _)) = sequence.item.last() else { continue };
            let level = self.level_before(last, sequence.separator_token());
            if let SortKind::Sequence(sequence) = &mut self.sorts[usize::from(id.0)].kind {
                sequence.level = level;
            }
        }
    }

    /// Whether a sequence at the start of `form` can itself start with a term of `family`, so that reading never would.
    pub(super) fn starts_with_itself(&self, form: &Form, family: SortId) -> bool {
        let (mut reached, mut next) = (self.leading_families(form), 0);
        while let Some(&own) = reached.get(next) {
            next += 1;
            let productions = self.ctors().map(|ctor| self.production(ctor)).map(|own| (own.sort, &own.form));
            let spellings = self.spellings.forms.iter().map(|own| (own.sort, &own.form));
            for (sort, form) in productions.chain(spellings).filter(|(sort, _)| self.sort(*sort).family == own) {
                let has_brackets = self.sort(sort).sequence().is_some_and(|sequence| sequence.brackets.is_some());
                for part in self.leading_families(form).into_iter().filter(|_| !has_brackets) {
                    if !reached.contains(&part) {
                        reached.push(part);
                    }
                }
            }
        }
        reached.contains(&family)
    }

    /// The families of the holes that can hold a form's first token.
    fn leading_families(&self, form: &Form) -> Vec<SortId> {
        let mut families = Vec::new();
        for sort in (0..form.items.len()).map_while(|at| form.sort_at(at)) {
            families.push(self.sort(sort).family);
            if !self.may_be_empty(sort) {
                break;
            }
        }
        families
    }
}

impl Declarations<'_> {
    /// For a form that is no production.
    pub(super) fn refuse_sequences(&self, text: &str, statement: &Statement) -> Defined<()> {
        if !text.contains(DOTS) {
            return Ok(());
        }
        let Some(Written { text, .. }) = self.grammar.find_sequence(&pieces(text, &self.grammar), statement)? else {
            return Ok(());
        };
        Err(statement
            .error(format!("only a production can spell out `{text}`; give it a sort of its own, and name that")))
    }

    /// Makes `id` a sort of sequences if its one alternative is a sequence, alone or in brackets.
    pub(super) fn name_sequence(
        &mut self,
        id: SortId,
        text: &str,
        annotation: &Annotation,
        line: &Statement,
    ) -> Defined<bool> {
        let grammar = &mut self.grammar;
        let pieces = pieces(text, grammar);
        let Some(written) = grammar.find_sequence(&pieces, line)? else { return Ok(false) };
        let brackets = match (&pieces[..written.extent.start], &pieces[written.extent.end..]) {
            ([], []) => None,
            ([(opener, _)], [(closer, _)]) if BRACKETS.contains(&(*opener, *closer)) => {
                Some((Symbol::new(opener), Symbol::new(closer)))
            }
            _ => return Ok(false),
        };
        let mut annotation = annotation.clone();
        let marks = grammar.marks(&written.item, &[], &mut annotation, line)?;
        annotation.check_distinct(line)?;
        annotation.binders(&written.item, grammar, line)?;
        grammar.make_sequence(id, written, marks, brackets);
        Ok(true)
    }

    /// Reads a production, with a hole for each of its sequences.
    pub(super) fn production(
        &mut self,
        id: SortId,
        text: &str,
        annotation: &Annotation,
        line: &Statement,
    ) -> Defined<Production> {
        let grammar = &mut self.grammar;
        let pieces = pieces(text, grammar);
        let mut outer: Vec<(&str, bool)> = Vec::new();
        let (mut found, mut rest) = (Vec::new(), &pieces[..]);
        while let Some(written) = grammar.find_sequence(rest, line)? {
            outer.extend(&rest[..written.extent.start]);
            let (spaced, end) = (rest[written.extent.start].1, written.extent.end);
            found.push((outer.len(), spaced, written));
            rest = &rest[end..];
        }
        outer.extend(rest);
        let (mut form, mut annotation) = (Form::of_pieces(&outer, grammar), annotation.clone());
        for (earlier, (at, spaced, written)) in found.into_iter().enumerate() {
            let marks = grammar.marks(&written.item, &outer, &mut annotation, line)?;
            let name = Symbol::new(&written.text);
            // A variable that is bound in the items is bound in the whole sequence.
            for hole in annotation.binds.iter_mut().flat_map(|(_, scope)| scope) {
                if outer.iter().all(|(piece, _)| *piece != hole.as_str())
                    && grammar.item_hole(&written.item, hole).is_some()
                {
                    *hole = name.to_string();
                }
            }
            form.items.insert(at + earlier, (Item::Hole(name, grammar.sequence_sort(written, marks)), spaced));
        }
        if form.items.len() > outer.len() {
            annotation.check_distinct(line)?;
        }
        let binders = annotation.binders(&form, grammar, line)?;
        Ok(Production { binders, ..Production::new(id, form) })
    }
}
