//! Finds the metavariables that a statement is about: those that are needed before anything gives them a value.

use super::statement::{Assertion, Clause, Property};
use crate::rules::{Condition, Language, Part, Test};
use crate::syntax::computed::{APPEND, ELEMENT, PLUG, Primitive, RANGE, is_computed};
use crate::syntax::{Defined, MapKind, Meta, Origin, Statement, Term};

/// The metavariable with a part's name, which gets the next slot if it is new.
pub fn implied(metas: &mut Vec<Meta>, Part { name, sort }: Part) -> Meta {
    metas.iter().find(|meta| meta.name == name).copied().unwrap_or_else(|| {
        metas.push(Meta { name, sort, slot: metas.len() as u16 });
        metas[metas.len() - 1]
    })
}

/// Fills in `given`.
pub fn quantify(language: &Language, mut clause: Clause, statement: &Statement) -> Defined<Clause> {
    let mut flow = Flow::default();
    clause.hypotheses.iter().for_each(|hypothesis| flow.pass(hypothesis));
    let after_hypotheses = flow.known.clone();
    for alternative in &clause.alternatives {
        flow.known.clone_from(&after_hypotheses);
        for assertion in alternative {
            if let Some(idle) = flow.idle(language, assertion).filter(|_| alternative.len() == 1) {
                return Err(statement.error(format!(
                    "nothing else in the statement determines `{}`, so `{}` is always true",
                    idle.name, assertion.text
                )));
            }
            flow.pass(assertion);
        }
    }
    clause.given = flow.given;
    type_the_store(language, &mut clause);
    Ok(clause)
}

/// A random store typing would fit no store, so one that nothing determines is taken as that of the store.
fn type_the_store(language: &Language, clause: &mut Clause) {
    let grammar = &language.grammar;
    let Some((sort, _)) = grammar.map_sort(MapKind::Store) else { return };
    let is_typing = |meta: &mut Meta| grammar.sort(meta.sort).map().is_some_and(|map| map.kind == MapKind::Typing);
    for typing in clause.given.extract_if(.., is_typing).collect::<Vec<_>>() {
        let store = clause.given.iter().copied().find(|meta| meta.sort == sort).unwrap_or_else(|| {
            let store = implied(&mut clause.metas, Part { name: grammar.sort(sort).names[0], sort });
            clause.given.push(store);
            store
        });
        let property = Property::StoreTyping { typing, store };
        clause.hypotheses.insert(0, Assertion { text: String::new(), is_denied: false, property });
    }
}

#[derive(Default)]
struct Flow {
    /// Those that an assertion has determined.
    known: Vec<Meta>,
    given: Vec<Meta>,
}

impl Flow {
    fn has(&self, pattern: &Term) -> bool {
        pattern.metas().all(|meta| self.known.contains(&meta) || self.given.contains(&meta))
    }

    fn needs(&mut self, pattern: &Term) {
        for meta in pattern.metas() {
            if !self.known.contains(&meta) && !self.given.contains(&meta) {
                self.given.push(meta);
            }
        }
    }

    fn gives(&mut self, pattern: &Term) {
        match pattern {
            Term::Meta(meta, _) => self.known.push(*meta),
            Term::Node(RANGE | ELEMENT | PLUG | APPEND, ..) => self.known.extend(pattern.metas()),
            Term::Node(ctor, ..) if is_computed(*ctor) => self.needs(pattern),
            _ => pattern.children().iter().for_each(|child| self.gives(child)),
        }
    }

    fn pass(&mut self, assertion: &Assertion) {
        let (known, term) = (self.known.len(), |meta: &Meta| Term::Meta(*meta, Origin::NONE));
        match &assertion.property {
            Property::Derivable(derivable) => {
                derivable.claim.inputs.iter().for_each(|input| self.needs(input));
                derivable.claim.outputs.iter().for_each(|output| self.gives(output));
            }
            Property::Condition(condition) => self.condition(condition),
            Property::StoreTyping { typing, store } => {
                self.needs(&term(store));
                self.gives(&term(typing));
            }
            Property::Included { part, whole, .. } => [part, whole].into_iter().for_each(|map| self.needs(&term(map))),
            Property::Named { .. } => assertion.metas().iter().for_each(|meta| self.needs(&term(meta))),
            Property::Denotes(denotes) => {
                denotes.inputs().for_each(|input| self.needs(input));
                denotes.result.iter().for_each(|result| self.gives(result));
            }
        }
        if assertion.is_denied {
            self.known.truncate(known);
        }
    }

    fn condition(&mut self, Condition { test, terms }: &Condition) {
        match (test, &terms[..]) {
            (Test::Compare(Primitive::Equal), [left, right]) => {
                let (value, pattern) = if self.has(right) { (right, left) } else { (left, right) };
                self.needs(value);
                self.gives(pattern);
            }
            (Test::Entry, [key, value, map]) => {
                [key, map].into_iter().for_each(|term| self.needs(term));
                self.gives(value);
            }
            _ => terms.iter().for_each(|term| self.needs(term)),
        }
    }

    /// A new metavariable that matches whatever it is equated with. It is most likely a slip for another.
    fn idle(&self, language: &Language, assertion: &Assertion) -> Option<Meta> {
        let Property::Condition(Condition { test: Test::Compare(Primitive::Equal), terms }) = &assertion.property
        else {
            return None;
        };
        let (new, old) = if self.has(&terms[0]) { (&terms[1], &terms[0]) } else { (&terms[0], &terms[1]) };
        let (meta, other) = new.as_meta().zip(old.as_meta())?;
        (self.has(old) && !self.has(new) && language.grammar.is_within(other.sort, meta.sort)).then_some(meta)
    }
}
