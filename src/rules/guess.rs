//! Guesses at an unknown that a step depends on: one way on for each form that its sort has.

use super::interpreter::{Branch, State};
use super::matcher::Matcher;
use super::unifier::Miss;
use crate::sorting::Sorting;
use crate::syntax::{Head, Map, Membership, Origin, SortId, Symbol, Term};

/// The most names or numbers of the rule's own terms that are tried.
const MOST_AT_HAND: usize = 32;

impl Matcher<'_> {
    /// Each way on takes the blocked step again.
    pub(super) fn guess(&mut self, unknown: &Term, state: &mut State, others: &mut Vec<Branch>) -> Result<(), Miss> {
        let &Term::Unknown(_, sort) = unknown else { return Err(Miss::Undecided) };
        let mut forms = self.forms(sort);
        forms.extend(self.tokens(sort, state));
        forms.order_by_key(Term::size);
        self.budget.spend(forms.len() as u64)?;
        let mut ways = Vec::new();
        for form in forms {
            let mut unifier = self.unifier.clone();
            unifier.insert(unknown.clone(), form);
            ways.push(Branch { state: State { guesses: state.guesses + 1, ..state.clone() }, unifier });
        }
        self.take_first(ways, state, others)
    }

    /// The productions of a sort, with an unknown in each hole.
    fn forms(&mut self, sort: SortId) -> Vec<Term> {
        let (grammar, mut forms) = (self.grammar, Vec::new());
        for head in (0..grammar.head_count()).map(Head) {
            match (grammar.membership(sort, head), grammar.ctors().find(|&ctor| Head::of(ctor) == head)) {
                (Membership::Matching(patterns), _) => forms.extend(patterns.iter().map(|own| self.instance(own))),
                (Membership::Always, Some(ctor)) => {
                    forms.push(grammar.node(ctor, grammar.production(ctor).holes.iter().map(|&hole| self.fresh(hole))));
                }
                _ => {}
            }
        }
        forms
    }

    /// Some of the numbers, names and maps of a sort. There are always more.
    fn tokens(&mut self, sort: SortId, state: &State) -> Vec<Term> {
        let grammar = self.grammar;
        let takes_all = |head| matches!(grammar.membership(sort, head), Membership::Always);
        let heads = [Head::INTEGER, Head::VARIABLE, Head::NAME, Head::ADDRESS, Head::MAP];
        if !heads.into_iter().any(takes_all) && !grammar.is_context(sort) {
            return Vec::new();
        }
        self.has_skipped = true;
        let values: Vec<Term> = state.slots.iter().flatten().chain(&state.given).map(|own| self.resolve(own)).collect();
        let keys = values.iter().filter_map(Term::as_map).flat_map(|map| map.entries()).map(|(key, _)| key);
        let mut tokens: Vec<Term> = Vec::new();
        for term in keys.chain(values.iter().flat_map(Term::shared_subterms)) {
            let is_token = heads[..4].contains(&term.head()) && takes_all(term.head());
            let is_stranger = matches!(term, Term::Variable(name, _) if !grammar.may_hold(sort, *name));
            if is_token && !is_stranger && !tokens.contains(term) && tokens.len() < MOST_AT_HAND {
                tokens.push(term.clone());
            }
        }
        let unused = |name: Symbol| {
            let is_taken = |name: Symbol| tokens.iter().any(|token| token.as_symbol() == Some(name));
            if is_taken(name) { name.fresh(is_taken) } else { name }
        };
        let mut more = Vec::new();
        for own in grammar.sort_ids().filter(|&own| grammar.is_within(own, sort)) {
            let letter = || grammar.sort(own).names[0];
            match grammar.sort(own).lexical() {
                Some(Head::INTEGER) => {
                    let sizes = 0..=i64::from(self.guesses);
                    more.extend(sizes.flat_map(|size| [size, -size]).map(|value| Term::Int(value, Origin::NONE)));
                }
                Some(Head::VARIABLE) => {
                    let name = grammar.variable(own, letter().as_str()).as_symbol();
                    more.extend(name.map(unused).map(Term::variable));
                }
                Some(Head::NAME) => more.push(Term::Name(unused(letter()), Origin::NONE)),
                Some(_) => more.push(Term::Address(0, Origin::NONE)),
                None if grammar.sort(own).map().is_some() => more.push(Term::Map(Map::default())),
                None => {}
            }
        }
        for term in more {
            if !tokens.contains(&term) {
                tokens.push(term);
            }
        }
        tokens
    }
}
