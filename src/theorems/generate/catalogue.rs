//! The alternatives of each sort as patterns, with the smallest term of each.

use std::rc::Rc;

use crate::syntax::{Ctor, Grammar, Map, Meta, Origin, Sort, SortId, SortKind, Symbol, Term};

pub struct Alternative {
    pub pattern: Term,
    pub smallest: Term,
}

/// By sort. The alternatives of a sort of names are a few names, so that they are often used again.
#[derive(Clone)]
pub struct Catalogue(Rc<[Vec<Alternative>]>);

/// A pattern for any term of the sort.
pub fn hole(sort: SortId) -> Term {
    Term::Meta(Meta { name: Symbol::new("_"), sort, slot: 0 }, Origin::NONE)
}

fn patterns(grammar: &Grammar, sort: &Sort) -> Vec<Term> {
    let names = || {
        let spare = sort.names.iter().map(|name| name.variant(2));
        // The names that rules speak of are the ones that matter, so they leave room for just one other.
        let others = if sort.constants.is_empty() { sort.names.len().clamp(2, 3) } else { 1 };
        sort.constants.iter().copied().chain(sort.names.iter().copied().chain(spare).take(others))
    };
    match &sort.kind {
        SortKind::Integer => [0, 1].map(|number| Term::Int(number, Origin::NONE)).into(),
        SortKind::Variable => names().map(|name| Term::variable(name.in_space(sort.space))).collect(),
        SortKind::Name => names().map(|name| Term::Name(name, Origin::NONE)).collect(),
        SortKind::Address => (0..3).map(|address| Term::Address(address, Origin::NONE)).collect(),
        SortKind::Map(_) => vec![Term::Map(Map::default())],
        SortKind::Subset { patterns, .. } => patterns.clone(),
        SortKind::Phrase | SortKind::Sequence(_) | SortKind::Operator => {
            let node = |&ctor| grammar.node(ctor, grammar.production(ctor).holes.iter().copied().map(hole));
            sort.includes.iter().copied().map(hole).chain(sort.productions.iter().map(node)).collect()
        }
    }
}

impl Catalogue {
    pub fn new(grammar: &Grammar, without: &[Ctor]) -> Self {
        let is_allowed =
            |pattern: &Term| !pattern.subterms().filter_map(Term::ctor).any(|ctor| without.contains(&ctor));
        let allowed = |sort| patterns(grammar, sort).into_iter().filter(is_allowed).collect();
        let patterns: Vec<Vec<Term>> = grammar.sorts.iter().map(allowed).collect();
        let mut smallest: Vec<Option<Term>> = vec![None; patterns.len()];
        let instance = |pattern: &Term, smallest: &[Option<Term>]| {
            let of = |meta: Meta| smallest[usize::from(meta.sort.0)].clone();
            let is_possible = pattern.metas().all(|meta| of(meta).is_some());
            is_possible.then(|| grammar.fill(pattern, &mut |meta| of(meta).unwrap_or(Term::Blank)))
        };
        // Each round settles at least one more sort. A sort that has no finite term stays empty.
        for _ in 0..patterns.len() {
            let least = |own: &Vec<Term>| own.iter().filter_map(|own| instance(own, &smallest)).min_by_key(Term::size);
            smallest = patterns.iter().map(least).collect();
        }
        let alternative = |pattern: Term| Some(Alternative { smallest: instance(&pattern, &smallest)?, pattern });
        Catalogue(patterns.into_iter().map(|own| own.into_iter().filter_map(alternative).collect()).collect())
    }

    pub fn alternatives(&self, sort: SortId) -> &[Alternative] {
        &self.0[usize::from(sort.0)]
    }

    /// The smallest term of each alternative of the sort, and of the sorts that it includes.
    pub fn small_terms(&self, sort: SortId) -> Vec<Term> {
        let (mut sorts, mut found, mut next) = (vec![sort], Vec::new(), 0);
        while let Some(&sort) = sorts.get(next) {
            for alternative in self.alternatives(sort) {
                match alternative.pattern.as_meta() {
                    Some(meta) if sorts.contains(&meta.sort) => {}
                    Some(meta) => sorts.push(meta.sort),
                    None => found.push(alternative.smallest.clone()),
                }
            }
            next += 1;
        }
        found
    }

    /// Whether the sort has a term with children.
    pub fn grows(&self, sort: SortId) -> bool {
        self.alternatives(sort).iter().any(|alternative| alternative.smallest.size() > 1)
    }
}
