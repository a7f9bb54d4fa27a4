//! Answers that are a type, which is right up to the names of its variables.

use rustc_hash::FxHashMap;

use super::{Marked, is_unread, wrong};
use crate::query::session::Session;
use crate::query::stop::{Asked, Stop};
use crate::report::Report;
use crate::syntax::{Grammar, Kind, Origin, SortId, Symbol, Term, latex};

/// A type, and those of the free variables.
type Typing = (Term, Vec<(Symbol, Term)>);

/// Whether `special` is `general` with types put for its variables.
pub fn is_instance(grammar: &Grammar, special: &[Term], general: &[Term]) -> bool {
    let nameless = |types: &[Term]| -> Vec<Term> { types.iter().map(|own| grammar.nameless(own)).collect() };
    let (special, general) = (nameless(special), nameless(general));
    let mut images: FxHashMap<Symbol, &Term> = FxHashMap::default();
    let mut pending: Vec<(&Term, &Term)> = general.iter().zip(&special).collect();
    while let Some((general, special)) = pending.pop() {
        match general {
            Term::Name(name, _) if *images.entry(*name).or_insert(special) == special => {}
            Term::Name(..) => return false,
            _ if general.same_root(special) => pending.extend(general.children().iter().zip(special.children())),
            _ => return false,
        }
    }
    true
}

/// The first part of `given` whose outermost form is not that of `wanted` in the same place.
fn clash<'t>(given: &'t Term, wanted: &'t Term) -> Option<&'t Term> {
    let mut pending = vec![(given, wanted)];
    while let Some((given, wanted)) = pending.pop() {
        match (given, wanted) {
            (Term::Name(..), _) | (_, Term::Name(..)) | (Term::Variable(..), Term::Variable(..)) => {}
            _ if given.same_root(wanted) => pending.extend(given.children().iter().zip(wanted.children()).rev()),
            _ => return Some(given),
        }
    }
    None
}

/// The name of a type variable that is more likely a word than a variable.
fn long_name(term: &Term) -> Option<Symbol> {
    let Term::Name(name, _) = term else { return None };
    let letters = name.as_str().trim_end_matches(|mark: char| !mark.is_alphabetic());
    let is_letter = |text: &str| text.chars().count() == 1;
    let is_variable =
        letters.starts_with('\'') || is_letter(letters) || is_letter(&latex::printed(&format!("\\{letters}")));
    (!is_variable).then_some(*name)
}

impl Session<'_> {
    pub(super) fn types(&self) -> Asked<SortId> {
        self.language.grammar.types.ok_or_else(|| self.lacks("typing rules"))
    }

    /// Where a grammar has its own type variables, those that the exercise does not fix may be renamed too.
    fn loosened(&self, mut own: Term) -> Term {
        let (grammar, request) = (&self.language.grammar, self.request);
        for name in grammar.free_variables(&own) {
            let program = request.programs.first().zip(self.program_sort().ok());
            let program = program.and_then(|(text, sort)| grammar.read_program(text, sort, request.limits).ok());
            let given = self.environment().unwrap_or_default();
            let mut fixed =
                program.iter().map(|program| &program.term).chain(given.entries().into_iter().map(|(_, own)| own));
            if !fixed.any(|term| grammar.mentions(term, name)) {
                own = grammar.substitute(&own, name, &Term::Name(name, Origin::NONE));
            }
        }
        own
    }

    /// Reads `TYPE`, with any `where x : TYPE, …` after it.
    pub(super) fn typing(&self, text: &str) -> Asked<Typing> {
        let types = self.types()?;
        let read = |text: &str| {
            self.reply(text, &|parser| {
                let (own, mut free) = (self.loosened(parser.term(types)?), Vec::new());
                while (parser.eat("where") || parser.eat("with") || parser.eat(",")) && !parser.is_done() {
                    let Kind::Word(name) = parser.peek().kind else { return Err(parser.unexpected("a variable")) };
                    parser.at += 1;
                    parser.expect(":")?;
                    free.push((name, self.loosened(parser.term(types)?)));
                }
                Ok((own, free))
            })
        };
        let typing = read(text);
        // A keyboard has no `×`, and its nearest letter is often typed for it.
        if is_unread(&typing) { read(&text.replace(" x ", " × ").replace(" X ", " × ")).or(typing) } else { typing }
    }

    /// Whether two texts are the same type up to the names of its variables.
    pub(super) fn is_same_type(&self, one: &str, other: &str) -> Asked<bool> {
        let (one, other) = ([self.typing(one)?.0], [self.typing(other)?.0]);
        Ok(is_instance(&self.language.grammar, &one, &other) && is_instance(&self.language.grammar, &other, &one))
    }

    pub(super) fn mark_type(&self, truth: &Report, answer: &str) -> Marked {
        let (own, free) = self.typing(answer)?;
        let is_in_exercise = |name: &Symbol| self.refuse_strangers([name.to_string()]).is_ok();
        let word = own.shared_subterms().filter_map(long_name).find(|name| !is_in_exercise(name));
        let is_lone = own.children().is_empty();
        match (self.compare_types(truth, own, free), word) {
            (marked, Some(word)) if is_lone || marked.is_err() => {
                Err(Stop::usage(format!("no type is called `{word}`, and a type variable is one letter")))
            }
            (marked, _) => marked,
        }
    }

    fn compare_types(&self, truth: &Report, own: Term, free: Vec<(Symbol, Term)>) -> Marked {
        let principal = truth.ty.as_ref().ok_or_else(|| wrong("the rules do not give the program that type"))?;
        let (mut given, mut wanted) = (vec![own], vec![self.typing(principal)?.0]);
        for (name, own) in free {
            let inferred = truth.environment.as_ref().and_then(|types| types.get(name.as_str()));
            let inferred = inferred.ok_or_else(|| wrong(format!("no type is to be found for `{name}`")))?;
            given.push(own);
            wanted.push(self.typing(inferred)?.0);
        }
        match (
            is_instance(&self.language.grammar, &given, &wanted),
            is_instance(&self.language.grammar, &wanted, &given),
        ) {
            (true, true) => Ok("the type is right".to_owned()),
            (true, false) => Err(wrong(
                "the program has that type, but it is an instance of a more general one, so it is not principal",
            )),
            (false, true) => Err(wrong("that type is too general: the rules force more than it says")),
            (false, false) => {
                let reason = match clash(&given[0], &wanted[0]) {
                    Some(part) if std::ptr::eq(part, &given[0]) => String::new(),
                    Some(part) => format!(": look again at its part `{}`", self.language.grammar.print(part)),
                    None => ": look at which of its parts the rules force to be equal".to_owned(),
                };
                Err(wrong(format!("the rules do not give the program that type{reason}")))
            }
        }
    }
}
