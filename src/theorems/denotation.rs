//! Lets a theorem speak of a denotation, which may be ⊥ or an approximant, as in `𝒞⟦c⟧σ = σ' within n`.

use super::ask::{Asker, budget, reduced};
use super::generate::Catalogue;
use crate::interpreters::hofl::{self, Shape};
use crate::interpreters::imp;
use crate::rules::{Denotation, Goal, JudgementId, Language, Slots};
use crate::syntax::{Ctor, Defined, MapKind, Meta, Statement, Term, normalise};

/// `𝒞⟦phrase⟧store = result within approximant`, or HOFL's `⟦phrase⟧ρ = ⌊result⌋`.
pub struct Denotes {
    function: Function,
    /// What stands before the brackets.
    name: String,
    phrase: Term,
    store: Option<Term>,
    /// With `within n`, each outermost loop is read as Γⁿ(⊥).
    approximant: Option<Term>,
    /// `None` is ⊥.
    pub result: Option<Term>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Function {
    /// One that `denote asks`.
    Equations(JudgementId),
    /// The hand-written ones.
    Imp,
    Hofl,
}

/// The denotation sees a cycle later than the rules do, and counts finer units, so it gets this many times their fuel.
const ALLOWANCE: u64 = 4;

/// IMP's functions, each with its ASCII spelling.
const LETTERS: [[&str; 2]; 3] = [["𝒜", "A"], ["ℬ", "B"], ["𝒞", "C"]];

impl Denotes {
    /// `None` if the text does not start as a denotation does.
    pub fn read(language: &Language, part: &Statement, metas: &mut Vec<Meta>) -> Option<Defined<Denotes>> {
        let text = part.text.replace("[[", "⟦").replace("]]", "⟧");
        let (name, text) = text.split_once('⟦')?;
        let (phrase, rest) = closed(text)?;
        let letter = LETTERS.into_iter().find(|spellings| spellings.contains(&name));
        let name = letter.map_or(name, |[letter, _]| letter);
        let is_named = |id: &JudgementId| normalise(&language.judgement(*id).name) == normalise(name);
        let function = match language.asks.denote.iter().copied().find(is_named) {
            Some(id) => Function::Equations(id),
            None if language.read_part(part, &mut metas.clone(), |parser| parser.call()).is_ok() => return None,
            None if letter.is_some() => Function::Imp,
            None if name.is_empty() && (rest.starts_with('ρ') || rest.starts_with("rho")) => Function::Hofl,
            None => return None,
        };
        let usage = || match function {
            Function::Hofl => {
                part.error("write a denotation as `⟦t⟧ρ = ⌊n⌋` or `⟦t⟧ρ = ⊥`, and then perhaps `within n`")
            }
            _ => part.error("write a denotation as `𝒞⟦c⟧σ = σ'` or `𝒞⟦c⟧σ = ⊥`, and then perhaps `within n`"),
        };
        let mut read = || {
            let (store, rest) = rest.split_once('=').ok_or_else(usage)?;
            let (result, approximant) = rest.split_once(" within ").map_or((rest, None), |(own, n)| (own, Some(n)));
            let result = result.trim().trim_start_matches('⌊').trim_end_matches('⌋');
            let mut term = |text: &str| language.read_part(&part.with(text.trim()), metas, |parser| parser.any_term());
            let denotes = Denotes {
                function,
                name: name.to_owned(),
                phrase: term(phrase)?,
                store: (function != Function::Hofl && !store.trim().is_empty()).then(|| term(store)).transpose()?,
                approximant: approximant.map(&mut term).transpose()?,
                result: (!["⊥", "bottom"].contains(&result)).then(|| term(result)).transpose()?,
            };
            let arguments = match function {
                Function::Equations(id) => language.judgement(id).inputs.len(),
                Function::Imp => 2,
                Function::Hofl => 1,
            };
            if 1 + usize::from(denotes.store.is_some()) == arguments { Ok(denotes) } else { Err(usage()) }
        };
        Some(read())
    }

    /// The phrase, and then the rest of what the denotation is applied to.
    pub fn inputs(&self) -> impl Iterator<Item = &Term> {
        [&self.phrase].into_iter().chain(&self.store).chain(&self.approximant)
    }

    /// The equation, with each pattern as `print` gives it.
    pub fn show(&self, print: impl Fn(&Term) -> String) -> String {
        let result = self.image(self.result.as_ref(), &print);
        let within = self.approximant.as_ref().map_or_else(String::new, |own| format!(" within {}", print(own)));
        let store =
            if self.function == Function::Hofl { Some("ρ".to_owned()) } else { self.store.as_ref().map(&print) };
        format!("{}⟦{}⟧{} = {result}{within}", self.name, print(&self.phrase), store.unwrap_or_default())
    }

    /// A result of this denotation, as text.
    pub fn image(&self, result: Option<&Term>, print: impl Fn(&Term) -> String) -> String {
        match result {
            None => "⊥".to_owned(),
            Some(Term::Blank) => "neither ⊥ nor an integer".to_owned(),
            Some(result) if self.function == Function::Hofl => format!("⌊{}⌋", print(result)),
            Some(result) => print(result),
        }
    }

    /// What the phrase denotes, with `Some(None)` for ⊥, and a blank for an element that no term stands for. `None` if
    /// that is not found out.
    pub fn meaning(&self, asker: &mut Asker, slots: &mut Slots) -> Option<Option<Term>> {
        let (language, solver) = (asker.solver.language, &mut asker.solver);
        let mut build = |pattern: &Term| solver.evaluate(std::slice::from_ref(pattern), slots).ok()?.pop();
        let (grammar, phrase) = (&language.grammar, build(&self.phrase)?);
        let store = match &self.store {
            Some(pattern) => Some(build(pattern)?),
            None => None,
        };
        let n = match &self.approximant {
            Some(pattern) => Some(u64::try_from(build(pattern)?.as_integer()?).ok()?),
            None => None,
        };
        let mut budget = budget(asker.fuel.saturating_mul(ALLOWANCE));
        let denotation = match self.function {
            Function::Equations(_) if language.part_without_equation(&phrase).is_some() => return None,
            Function::Equations(judgement) => {
                *solver.matcher.budget = budget;
                let goal = Goal { judgement, inputs: [phrase].into_iter().chain(store).collect() };
                let denotation = solver.denote(goal, n, &mut Vec::new());
                asker.refuel();
                denotation.ok()?
            }
            Function::Imp => imp::Meaning::of(grammar, &phrase)?.at(store?.as_map()?, n, &mut budget).ok()?,
            Function::Hofl => match hofl::Meaning::of(grammar, &phrase)?.look(&[], n, &mut budget).ok()? {
                Shape::Bottom(bottom) => Denotation::Bottom(bottom),
                Shape::Integer(n) => Denotation::Value(n),
                Shape::Pair | Shape::Function => Denotation::Value(Term::Blank),
                Shape::Meaningless => return None,
            },
        };
        Some(match denotation {
            Denotation::Value(value) => Some(value),
            Denotation::Store(store) => Some(reduced(language, grammar.map_sort(MapKind::Store)?.0, Term::Map(store))),
            Denotation::Bottom(_) => None,
        })
    }

    /// The productions that have no denotation, and a note that says what is covered, unless that is everything.
    pub fn left_out(&self, language: &Language) -> (Vec<Ctor>, Option<&'static str>) {
        let grammar = &language.grammar;
        let lacks = |term: &Term| match self.function {
            Function::Equations(_) => language.part_without_equation(term).is_some(),
            Function::Imp => imp::Meaning::of(grammar, term).is_none(),
            Function::Hofl => {
                grammar.program.is_some_and(|sort| grammar.contains(sort, term))
                    && hofl::Meaning::of(grammar, term).is_none()
            }
        };
        let catalogue = Catalogue::new(grammar, &[]);
        let alternatives = grammar.sort_ids().flat_map(|sort| catalogue.alternatives(sort));
        let without: Vec<Ctor> =
            alternatives.filter(|own| lacks(&own.smallest)).filter_map(|own| own.pattern.ctor()).collect();
        let note = match self.function {
            _ if without.is_empty() => None,
            Function::Equations(_) => Some("covers the constructs that have an equation"),
            _ => Some("covers the constructs that the hand-written denotation knows"),
        };
        (without, note)
    }
}

/// The text up to the `⟧` that closes a bracket which is open, and the text after it.
fn closed(text: &str) -> Option<(&str, &str)> {
    let mut depth = 1;
    let (at, _) = text.char_indices().find(|&(_, character)| {
        depth += i32::from(character == '⟦') - i32::from(character == '⟧');
        depth == 0
    })?;
    Some((&text[..at], &text[at + '⟧'.len_utf8()..]))
}
