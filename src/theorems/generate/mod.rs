//! Makes up programs, stores and inputs from a language's grammar and typing rules.
//!
//! The functions here recurse, but only as deep as the size that is asked for, which is bounded.

mod backward;
mod catalogue;
mod drawing;
mod grammatical;

use fastrand::Rng;

use self::backward::Plan;
pub use self::backward::Typist;
pub use self::catalogue::Catalogue;
use crate::limits::Budget;
use crate::rules::{JudgementId, Language, Rule};
use crate::syntax::computed::{PLUG, RANGE, is_computed};
use crate::syntax::{Ctor, Grammar, MapKind, SortId, SortKind, Term};

/// The largest size that can be asked for.
const LARGEST: u32 = 200;

pub struct Generator<'a> {
    pub language: &'a Language,
    pub catalogue: Catalogue,
    /// Whether a variable may stand outside every binder of its name.
    pub is_open: bool,
    /// Whether a program may start with addresses in its text and in its store.
    pub has_addresses: bool,
    random: Rng,
    /// By rule. One that has a construct which is left out has none.
    plans: std::rc::Rc<[Option<Plan>]>,
    /// How much the present case favours each production and rule. Features that crowd each other out in an even
    /// mix get cases of their own this way.
    taste: u64,
    /// How many maps are being filled.
    open_maps: u32,
}

impl<'a> Generator<'a> {
    /// A generator that never uses the productions `without`.
    pub fn new(language: &'a Language, seed: u64, without: &[Ctor]) -> Self {
        let grammar = &language.grammar;
        let store_key = grammar.map_sort(MapKind::Store).map(|(_, store)| &grammar.sort(store.key).kind);
        let plan = |rule| (!uses(rule, without)).then(|| Plan::of(language, rule));
        Generator {
            language,
            catalogue: Catalogue::new(grammar, without),
            is_open: !grammar.has_binders() || store_key == Some(&SortKind::Variable),
            has_addresses: true,
            random: Rng::with_seed(seed),
            plans: language.rules.iter().map(plan).collect(),
            taste: 0,
            open_maps: 0,
        }
    }

    fn grammar(&self) -> &'a Grammar {
        &self.language.grammar
    }

    /// Starts a case, whose terms `make` can relate by their types.
    pub fn case<T>(&mut self, make: impl FnOnce(&mut Typist) -> Option<T>) -> Option<T> {
        self.taste = self.random.u64(..);
        let mut budget = Budget::of(Typist::FUEL);
        make(&mut Typist::new(self, &mut budget))
    }

    /// The shape of the subject in one of a judgement's rules, or in one that such a rule uses within a context.
    pub fn subject_of_a_rule(&mut self, judgement: JudgementId) -> Option<Term> {
        let language = self.language;
        let own = language.rules.iter().filter(|rule| rule.conclusion.judgement == judgement);
        let inner: Vec<JudgementId> = own.filter_map(|rule| Some(language.inner_step(rule)?.1)).collect();
        let sort = language.subject_sort(judgement);
        let mut subjects = Vec::new();
        for (rule, plan) in language.rules.iter().zip(self.plans.iter()) {
            let id = rule.conclusion.judgement;
            if plan.is_some() && (id == judgement || inner.contains(&id) && language.subject_sort(id) == sort) {
                subjects.push(&rule.conclusion.inputs[language.judgement(id).subject]);
            }
        }
        let subject = *self.pick(&subjects)?;
        Some(self.shape(subject, sort))
    }

    /// The pattern without its contexts, with a few items for each range, and a plain hole for each other computed form.
    fn shape(&mut self, pattern: &Term, sort: SortId) -> Term {
        let grammar = self.grammar();
        match (pattern.ctor(), pattern.children()) {
            (Some(PLUG), [_, inner]) => self.shape(inner, sort),
            (Some(RANGE), [cell, .., rest]) if let Some(link) = cell.ctor() => {
                let mut list = self.shape(rest, sort);
                for _ in 0..self.below(4) {
                    let item = self.shape(cell, sort);
                    let holes = item.children().len() - 1;
                    list = grammar.node(link, item.children()[..holes].iter().cloned().chain([list]));
                }
                list
            }
            (Some(ctor), _) if is_computed(ctor) => {
                catalogue::hole(pattern.pattern_meta().map_or(sort, |own| own.sort))
            }
            (Some(ctor), children) => {
                let holes = children.iter().zip(&grammar.production(ctor).holes);
                grammar.node(ctor, holes.map(|(child, &hole)| self.shape(child, hole)))
            }
            (None, _) => pattern.clone(),
        }
    }

    /// A number below `bound`, the same on every platform.
    pub fn below(&mut self, bound: usize) -> usize {
        self.random.u32(..bound.max(1) as u32) as usize
    }

    fn pick<'t, T>(&mut self, items: &'t [T]) -> Option<&'t T> {
        items.get(self.below(items.len()))
    }

    /// The weight, in this case, of the production or rule with this number.
    fn favour(&self, number: usize) -> u32 {
        [1, 4, 4, 12][(self.taste >> (number % 32 * 2)) as usize & 3]
    }

    /// One of `ways` random shares of `left`, which is taken from it.
    fn share(&mut self, left: &mut u32, ways: usize) -> u32 {
        let share = if ways <= 1 { *left } else { self.random.u32(..=*left * 2 / ways as u32).min(*left) };
        *left -= share;
        share
    }
}

impl Generator<'_> {
    /// A closed program of about `size` constructs, with its store and input. It is almost always well typed.
    pub fn program(&mut self, size: u32) -> Option<(Term, crate::rules::Situation)> {
        let (language, sort) = (self.language, self.grammar().program?);
        let attempt = |typist: &mut Typist| {
            let (store, typing) = typist.store()?;
            let shape = catalogue::hole(sort);
            let term = typist.typed(&shape, &typing, size)?;
            let (term, store) = (typist.ground(&term), typist.ground(&Term::Map(store)).as_map()?.clone());
            let stream = language.asks.input;
            let list = stream.and_then(|stream| typist.generator.term(stream.sort, 7));
            let input = stream.iter().zip(&list).flat_map(|(stream, list)| stream.items(list)).cloned().collect();
            Some((term, crate::rules::Situation { store, input, ..Default::default() }))
        };
        (0..100).find_map(|_| self.case(attempt))
    }
}

/// Whether a rule mentions one of the productions.
pub fn uses(rule: &Rule, ctors: &[Ctor]) -> bool {
    rule.terms().flat_map(Term::subterms).filter_map(Term::ctor).any(|ctor| ctors.contains(&ctor))
}
