//! Finds dead and idle code, in any language: by what its rules throw away, and by running the program with a part changed.

use super::drafts::Author;
use crate::query::{Command, Request};
use crate::report::{Report, Status};
use crate::rules::{Language, Rule};
use crate::syntax::{Ctor, Grammar, SortId, SortKind, Term};

/// The size of the largest branch that a run may pass by.
const LARGEST_BRANCH: u32 = 6;
/// How many random terms are tried in a part's place, besides the smallest of each form.
const RANDOM_STAND_INS: usize = 3;

/// What a language's rules of evaluation do with its constructs.
pub struct Habits {
    /// The subjects of the rules that throw a part away, as those for a conditional do.
    choices: Vec<Term>,
    /// The constructs that a rule comes back to.
    loops: Vec<Ctor>,
}

pub fn subject<'r>(language: &Language, rule: &'r Rule) -> &'r Term {
    &rule.conclusion.inputs[language.judgement(rule.conclusion.judgement).subject]
}

/// Whether a hole holds code, and not a type, a name or an operator.
fn is_code(grammar: &Grammar, sort: SortId) -> bool {
    let whole = grammar.whole(sort);
    grammar.sort(whole).kind == SortKind::Phrase && grammar.types != Some(whole)
}

impl Habits {
    pub fn of(language: &Language) -> Habits {
        let (asks, mut habits) = (&language.asks, Habits { choices: Vec::new(), loops: Vec::new() });
        let evaluates = |id| asks.steps.is_some_and(|(step, _)| step == id) || asks.derive.contains(&id);
        for rule in language.rules.iter().filter(|rule| evaluates(rule.conclusion.judgement) && rule.error.is_none()) {
            let subject = subject(language, rule);
            let rest = rule.premises.iter().flat_map(|premise| premise.terms()).chain(&rule.conclusion.outputs);
            let rest: Vec<&Term> = rest.flat_map(Term::subterms).collect();
            let is_dropped = |part: &Term| {
                part.as_meta().is_some_and(|meta| is_code(&language.grammar, meta.sort)) && !rest.contains(&part)
            };
            if subject.children().iter().skip(1).any(is_dropped) {
                habits.choices.push(subject.clone());
            }
            if subject.children().len() > 1
                && rest.contains(&subject)
                && rule.conclusion.outputs.iter().all(|own| own != subject)
            {
                habits.loops.extend(subject.ctor());
            }
        }
        habits
    }

    /// Whether a rule may throw away one of the term's later parts, depending on its first.
    fn is_choice(&self, term: &Term) -> bool {
        let is_like = |subject: &&Term| subject.ctor() == term.ctor();
        let tests: Vec<&Term> = self.choices.iter().filter(is_like).map(|subject| &subject.children()[0]).collect();
        // One rule for one constant, as where an exception is passed on, makes no choice.
        tests.len() > 1 || tests.iter().any(|test| test.as_meta().is_some())
    }
}

/// Whether a test is a constant, or is made of truth values alone.
fn is_constant(grammar: &Grammar, term: &Term) -> bool {
    let is_truth = |part: &Term| [true, false].into_iter().any(|truth| grammar.boolean(truth).as_ref() == Some(part));
    let is_operator = |part: &Term| grammar.sort(grammar.sort_of(part)).kind == SortKind::Operator;
    let mut leaves = term.subterms().filter(|part| part.children().is_empty());
    term.as_integer().is_some()
        || matches!(term, Term::Atom(..))
        || leaves.all(|leaf| is_truth(leaf) || is_operator(leaf))
}

fn replaced(grammar: &Grammar, term: &Term, path: &[usize], part: &Term) -> Term {
    let (Some((&at, below)), Some(ctor)) = (path.split_first(), term.ctor()) else { return part.clone() };
    let mut children = term.children().to_vec();
    children[at] = replaced(grammar, &children[at], below, part);
    grammar.node(ctor, children)
}

/// Whether two runs end alike, as far as the locations of the first tell.
fn ends_alike(first: &Report, other: &Report) -> bool {
    let mut entries = first.store.iter().flat_map(|store| &store.0);
    (first.status, &first.value, &first.output) == (other.status, &other.value, &other.output)
        && entries.all(|(key, value)| other.store.as_ref().and_then(|store| store.get(key)) == Some(value))
}

impl Author<'_> {
    /// Whether every binder is used, and no choice is made by a constant or between equal branches.
    pub fn wastes_nothing(&self, term: &Term) -> bool {
        let grammar = &self.language.grammar;
        term.subterms().all(|part| {
            let (Some(ctor), children @ [first, later @ ..]) = (part.ctor(), part.children()) else { return true };
            let is_used = grammar.production(ctor).binders.iter().all(|binder| {
                let name = children[binder.name].as_symbol();
                name.is_none_or(|name| binder.scope.iter().any(|&child| grammar.mentions(&children[child], name)))
            });
            let is_decided = is_constant(grammar, first) || matches!(later, [one, other] if one == other);
            is_used && !(self.habits.is_choice(part) && is_decided)
        })
    }

    /// The same, for a whole problem. One about types alone has a binder, if the language has any.
    pub fn looks_useful(&self, term: &Term, command: Command) -> bool {
        let grammar = &self.language.grammar;
        let binds = |part: &Term| part.ctor().is_some_and(|ctor| !grammar.production(ctor).binders.is_empty());
        let needs_binder = matches!(command, Command::Type | Command::Fv | Command::Subst) && grammar.has_binders();
        (!needs_binder || term.subterms().any(binds)) && self.wastes_nothing(term)
    }

    /// Whether each part of the program has a bearing on its `result`, but for a small branch that is not taken.
    pub fn all_matters(&mut self, term: &Term, request: &Request, result: &Report) -> bool {
        let (library, grammar) = (self.library, &self.language.grammar);
        let run = |path: &[usize], part: &Term| {
            let programs = vec![grammar.print(&replaced(grammar, term, path, part))];
            library.answer(&Request { command: Command::Run, show: None, unchecked: true, programs, ..request.clone() })
        };
        let mut pending = vec![(term, self.programs, Vec::new(), false)];
        while let Some((part, sort, path, is_branch)) = pending.pop() {
            if is_code(grammar, sort) && !path.is_empty() {
                let mut others = self.generator.catalogue.small_terms(sort);
                others.extend((0..RANDOM_STAND_INS).filter_map(|_| self.generator.term(sort, 3)));
                let changes = |other: &Term| {
                    let report = run(&path, other);
                    matches!(report.status, Status::Ok | Status::Diverges) && !ends_alike(result, &report)
                };
                if !others.iter().any(changes) {
                    if is_branch && part.size() <= LARGEST_BRANCH {
                        continue;
                    }
                    return false;
                }
            }
            let Some(ctor) = part.ctor() else { continue };
            let (is_choice, is_loop) = (self.habits.is_choice(part), self.habits.loops.contains(&ctor));
            let does_as_well = |child: &Term| grammar.contains(sort, child) && ends_alike(result, &run(&path, child));
            if !is_choice && !is_loop && part.children().iter().any(does_as_well) {
                return false;
            }
            for (at, (child, &hole)) in part.children().iter().zip(&grammar.production(ctor).holes).enumerate() {
                pending.push((child, hole, [&path[..], &[at]].concat(), is_choice && !is_loop && at > 0));
            }
        }
        true
    }
}
