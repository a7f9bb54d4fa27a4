//! Lets a theorem speak of IMP's hand-written denotation, as in `𝒞⟦c⟧σ = σ'`.

use super::ask::{Asker, budget, reduced};
use super::generate::Catalogue;
use crate::interpreters::imp::{Denotation, Meaning};
use crate::rules::{Language, Slots};
use crate::syntax::{Ctor, Defined, Grammar, MapKind, Meta, Statement, Term};

/// `𝒞⟦phrase⟧store = result within approximant`
pub struct Denotes {
    letter: char,
    phrase: Term,
    store: Term,
    /// With `within n`, each outermost loop is read as Γⁿ(⊥).
    approximant: Option<Term>,
    /// `None` is ⊥.
    pub result: Option<Term>,
}

/// The denotation sees a cycle later than the rules do, so it gets this many times their fuel.
const ALLOWANCE: u64 = 4;

impl Denotes {
    /// `None` if the text does not start as a denotation does.
    pub fn read(language: &Language, part: &Statement, metas: &mut Vec<Meta>) -> Option<Defined<Denotes>> {
        // A language that gives the equations itself is not asked about the hand-written ones.
        if language.read_part(part, &mut metas.clone(), |parser| parser.call()).is_ok() {
            return None;
        }
        let text = part.text.replace("[[", "⟦").replace("]]", "⟧");
        let (letter, plain) =
            [('𝒜', 'A'), ('ℬ', 'B'), ('𝒞', 'C')].into_iter().find(|own| text.starts_with([own.0, own.1]))?;
        let text = text.strip_prefix([letter, plain])?.strip_prefix('⟦')?;
        let mut read = || {
            let usage = || part.error("write a denotation as `𝒞⟦c⟧σ = σ'` or `𝒞⟦c⟧σ = ⊥`, and then perhaps `within n`");
            let (phrase, rest) = text.split_once('⟧').ok_or_else(usage)?;
            let (store, rest) = rest.split_once('=').ok_or_else(usage)?;
            let (result, approximant) = rest.split_once(" within ").map_or((rest, None), |(own, n)| (own, Some(n)));
            let mut term = |text: &str| {
                let part = Statement { text: text.trim().to_owned(), ..part.clone() };
                language.read_part(&part, metas, |parser| parser.any_term())
            };
            Ok(Denotes {
                letter,
                phrase: term(phrase)?,
                store: term(store)?,
                approximant: approximant.map(&mut term).transpose()?,
                result: (!["⊥", "bottom"].contains(&result.trim())).then(|| term(result)).transpose()?,
            })
        };
        Some(read())
    }

    /// The phrase, and then the rest of what the denotation is applied to.
    pub fn inputs(&self) -> impl Iterator<Item = &Term> {
        [&self.phrase, &self.store].into_iter().chain(&self.approximant)
    }

    /// The equation, with each pattern as `print` gives it.
    pub fn show(&self, print: impl Fn(&Term) -> String) -> String {
        let result = self.result.as_ref().map_or_else(|| "⊥".to_owned(), &print);
        let within = self.approximant.as_ref().map_or_else(String::new, |own| format!(" within {}", print(own)));
        format!("{}⟦{}⟧{} = {result}{within}", self.letter, print(&self.phrase), print(&self.store))
    }

    /// What the phrase denotes, with `Some(None)` for ⊥. `None` if that is not found out.
    pub fn meaning(&self, asker: &mut Asker, slots: &mut Slots) -> Option<Option<Term>> {
        let (language, solver) = (asker.solver.language, &mut asker.solver);
        let mut build = |pattern: &Term| solver.evaluate(std::slice::from_ref(pattern), slots).ok()?.pop();
        let grammar = &language.grammar;
        let meaning = Meaning::of(grammar, &build(&self.phrase)?)?;
        let store = build(&self.store)?.as_map()?.clone();
        let approximant = match &self.approximant {
            Some(pattern) => Some(u64::try_from(build(pattern)?.as_integer()?).ok()?),
            None => None,
        };
        let mut budget = budget(asker.fuel.saturating_mul(ALLOWANCE));
        Some(match meaning.at(&store, approximant, &mut budget).ok()? {
            Denotation::Value(value) => Some(value),
            Denotation::Store(store) => Some(reduced(language, grammar.map_sort(MapKind::Store)?.0, Term::Map(store))),
            Denotation::Bottom(_) => None,
        })
    }
}

/// The productions that have no denotation.
pub fn unknown(grammar: &Grammar) -> Vec<Ctor> {
    let catalogue = Catalogue::new(grammar, &[]);
    let smallest =
        grammar.sort_ids().flat_map(|sort| catalogue.alternatives(sort)).filter(|own| own.pattern.ctor().is_some());
    let unknown = smallest.filter(|own| Meaning::of(grammar, &own.smallest).is_none());
    unknown.filter_map(|alternative| alternative.pattern.ctor()).collect()
}
