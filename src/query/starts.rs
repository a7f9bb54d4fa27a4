//! The stores and inputs from which `equiv` runs two programs, the simplest first.

use dashu_int::IBig;
use rustc_hash::FxHashSet;

use crate::rules::{Language, Situation};
use crate::syntax::{MapKind, SortKind, Term};

pub struct Starts {
    base: Situation,
    /// The locations whose values vary.
    locations: Vec<Term>,
    /// How many items of input vary.
    inputs: usize,
    has_input: bool,
    /// The values to try, the likeliest first, and the lengths of the prefixes that are searched in turn.
    values: Vec<Term>,
    tiers: Vec<usize>,
}

impl Starts {
    pub const DEFAULT_COUNT: u64 = 4000;
    /// How many of the programs' constants are combined with each other.
    const COMBINED: usize = 8;
    const INPUTS: usize = 8;

    /// With `is_given`, the locations of `base` keep their values.
    pub fn new(language: &Language, programs: &[Term], base: Situation, is_given: bool) -> Self {
        let grammar = &language.grammar;
        let parts = || programs.iter().flat_map(Term::shared_subterms);
        let store = grammar.map_sort(MapKind::Store).map(|(_, store)| store);
        let store = store.filter(|store| grammar.sort(store.key).kind != SortKind::Address);
        let varies = |part: &&Term| {
            store.is_some_and(|store| grammar.contains(store.key, part))
                && !(is_given && base.store.get(part).is_some())
        };
        let locations = distinct(parts().filter(varies).cloned());
        let (mut values, mut tiers) = (Vec::new(), Vec::new());
        let others = parts().filter(|part| matches!(part, Term::Atom(..))).chain(grammar.truth.iter().flatten());
        let others: Vec<Term> = store.map_or_else(Vec::new, |_| distinct(others.cloned()));
        for tier in numbers(&distinct(parts().filter_map(Term::as_integer))) {
            let tier = tier.into_iter().map(Term::integer).chain(others.iter().cloned());
            let fits = |value: &Term| store.is_none_or(|store| grammar.contains(store.value, value));
            values = distinct(values.into_iter().chain(tier.filter(fits)));
            tiers.extend(Some(values.len()).filter(|&length| length > 0));
        }
        Starts { base, locations, inputs: 0, has_input: language.asks.input.is_some(), values, tiers }
    }

    /// Whether nothing varies, so that one run of each program settles the question.
    pub fn is_single(&self) -> bool {
        self.locations.is_empty()
    }

    /// Lets the input vary too, if the language has one.
    pub fn vary_input(&mut self) -> bool {
        self.inputs = if self.has_input { Self::INPUTS } else { 0 };
        self.has_input
    }

    /// At most `count` different starts. Each tier of values gets an equal share.
    pub fn choose(&self, count: u64, seed: u64) -> impl Iterator<Item = Situation> {
        let width = self.locations.len() + self.inputs;
        let share = count.div_ceil(self.tiers.len().max(1) as u64);
        let mut seen = FxHashSet::default();
        let choices = self.tiers.iter().flat_map(move |&size| choices(size as u64, width, share, seed));
        choices.filter(move |choice| seen.insert(choice.clone())).zip(0..count).map(|(choice, _)| {
            let (mut start, mut values) =
                (self.base.clone(), choice.iter().map(|&at| self.values[at as usize].clone()));
            for (location, value) in self.locations.iter().zip(&mut values) {
                start.store.insert(location.clone(), value);
            }
            start.input.extend(values);
            start
        })
    }
}

/// `count` lists of `width` numbers below `size`: all of them if that is enough, and otherwise each
/// number alone in each place, then lists at random.
fn choices(size: u64, width: usize, count: u64, seed: u64) -> impl Iterator<Item = Vec<u32>> {
    let all = size.checked_pow(width as u32).filter(|&all| all <= count);
    let alone = (size * width as u64).min(count / 2);
    let mut random = fastrand::Rng::with_seed(seed ^ size);
    (0..all.unwrap_or(count)).map(move |number| {
        let choice = |place: u64| match all {
            Some(_) => number / size.pow(place as u32) % size,
            None if number < alone => u64::from(number / size == place) * (number % size),
            None => random.u64(..size),
        };
        (0..width as u64).map(choice).map(|choice| choice as u32).collect()
    })
}

/// Small numbers; the constants; their neighbours and opposites; and the solutions of `x op c = d`.
fn numbers(constants: &[IBig]) -> [Vec<IBig>; 4] {
    let near = |number: IBig| [number.clone(), -number].into_iter().flat_map(|n| [n.clone(), &n + 1, n - 1]);
    let few = &constants[..constants.len().min(Starts::COMBINED)];
    let solutions = |(c, d): (&IBig, &IBig)| [d + c, d - c, d * c, if c.is_zero() { d.clone() } else { d / c }];
    let combined = few.iter().flat_map(|c| few.iter().map(move |d| (c, d))).flat_map(solutions).flat_map(near);
    [
        [0, 1, -1, 2].map(IBig::from).into(),
        constants.to_vec(),
        [-2, 3, -3].map(IBig::from).into_iter().chain(constants.iter().cloned().flat_map(near)).collect(),
        (4..=12).flat_map(|number| [number, -number]).map(IBig::from).chain(combined).collect(),
    ]
}

fn distinct<T: Clone + Eq + std::hash::Hash>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut seen = FxHashSet::default();
    items.filter(|item| seen.insert(item.clone())).collect()
}
