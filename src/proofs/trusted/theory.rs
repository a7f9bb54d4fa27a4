//! The ways in which an atom can hold: the rules of a judgement, and the definitions of the other relations.

use std::cell::Cell;
use std::rc::Rc;

use super::logic::{Alternative, Atom, Expr, Fact, Formula, Judged, Relation, Symbolic, Var};
use super::sorts::Sorts;
use super::terms::{Laws, head};
use super::translate::{Run, Translated, plain};
use crate::rules::{Action, JudgementId, Language, Primitive, Rule};
use crate::syntax::computed::ANY;
use crate::syntax::{Ctor, Head, MapKind, Membership, Origin, SortId, Symbol, Term};

/// An atom holds exactly when, for one of its ways, its terms are `terms` and the facts hold.
#[derive(Clone, Default)]
pub struct Way {
    /// The name of its rule, if it has one.
    pub rule: String,
    /// Whether the rule renames a binder first.
    pub renames: bool,
    /// A definition has none, since its facts speak of the atom's own terms.
    pub terms: Vec<Expr>,
    pub body: Alternative,
}

pub struct Theory<'l> {
    pub sorts: Sorts<'l>,
    rules: Vec<(Judged, Rc<[Way]>)>,
    /// For each judgement, a rule that it depends on and that is declined, with the reason.
    declined: Vec<Option<(String, String)>>,
    numbers: Cell<u32>,
}

impl<'l> Theory<'l> {
    pub fn new(language: &'l Language) -> Result<Self, String> {
        let count = language.judgements.len();
        let sorts = Sorts::new(language)?;
        let mut theory = Theory { sorts, rules: Vec::new(), declined: Vec::new(), numbers: Cell::new(2) };
        let (mut raises, mut declined, mut ways) = (vec![false; count], vec![None; count], Vec::new());
        for _ in 0..count {
            for rule in &language.rules {
                let can_fail = rule.error.is_some() || rule.clause.calls().any(|(callee, _)| raises[callee.0]);
                raises[rule.conclusion.judgement.0] |= can_fail;
            }
        }
        for (at, rule) in language.rules.iter().enumerate() {
            match theory.translate(rule, &language.rules[..at], &raises) {
                Ok(more) => ways.extend(more),
                Err(reason) => drop(declined[rule.conclusion.judgement.0].get_or_insert((rule.name.clone(), reason))),
            }
        }
        for _ in 0..count {
            for rule in &language.rules {
                let reason = rule.clause.calls().find_map(|(callee, _)| declined[callee.0].clone());
                let own = &mut declined[rule.conclusion.judgement.0];
                *own = own.take().or(reason);
            }
        }
        for (judgement, fails) in (0..count).flat_map(|id| [(JudgementId(id), false), (JudgementId(id), true)]) {
            let judged = Judged { judgement, fails, repeats: false };
            theory
                .rules
                .push((judged, ways.iter().filter(|(own, _)| *own == judged).map(|own| own.1.clone()).collect()));
            let repeated = Judged { repeats: true, ..judged };
            theory.rules.extend(theory.repetition(repeated).map(|ways| (repeated, ways)));
        }
        theory.declined = declined;
        Ok(theory)
    }

    /// A number that no other quantified variable has. The definitions below keep 0 and 1 for theirs.
    pub fn number(&self) -> u32 {
        self.numbers.replace(self.numbers.get() + 1)
    }

    /// The rule that keeps the checker from reasoning about a judgement, and what it has no laws for.
    pub fn declined(&self, judgement: JudgementId) -> Option<&(String, String)> {
        self.declined[judgement.0].as_ref()
    }

    /// Each way through a rule: to its end, to the error of a premise, and with a binder renamed.
    fn translate(&self, rule: &Rule, earlier: &[Rule], raises: &[bool]) -> Translated<Vec<(Judged, Way)>> {
        let (steps, judged) = (&rule.clause.steps, plain(rule.conclusion.judgement));
        let mut start = Run::new(self, vec![None; rule.clause.slots]);
        start.invented.clone_from(&rule.clause.invented);
        let laws = start.laws();
        let inputs = start.all_matched(rule.clause.inputs(), &laws.signature(Relation::Derives(judged)))?;
        if self.sorts.language.is_function(judged.judgement) {
            for other in earlier.iter().filter(|other| other.conclusion.judgement == judged.judgement) {
                self.rule_out(&mut start, other, &inputs)?;
            }
        }
        let (mut found, mut pending) = (Vec::new(), vec![(start, 1, false)]);
        while let Some((mut run, at, renames)) = pending.pop() {
            let mut end = |run: Run, fails, outputs: Vec<Expr>| {
                let (terms, body) =
                    ([&inputs[..], &outputs].concat(), Alternative { some: run.variables, facts: run.facts });
                found.push((Judged { fails, ..judged }, Way { rule: rule.name.clone(), renames, terms, body }));
            };
            match &steps[at].action {
                Action::Return(outputs) => {
                    let outputs = run.all_built(outputs)?;
                    end(run, false, outputs);
                    continue;
                }
                Action::Raise(text) => {
                    end(run, true, vec![message(text)]);
                    continue;
                }
                Action::Commit if has_choices(self.sorts.language, rule, at) => {
                    return Err("a guard that can be met in several ways".to_owned());
                }
                Action::Commit => {
                    pending.push((run, at + 1, renames));
                    continue;
                }
                Action::Call { judgement, inputs } if raises[judgement.0] => {
                    let mut twin = run.clone();
                    let (mut terms, error) = (twin.all_built(inputs)?, twin.unnamed(ANY));
                    terms.push(error.clone());
                    twin.state(Atom::new(Relation::Derives(Judged { fails: true, ..plain(*judgement) }), terms));
                    end(twin, true, vec![error]);
                }
                _ => {}
            }
            if !steps[at].renames.is_empty() {
                if renames {
                    return Err("renaming two binders".to_owned());
                }
                let mut renamed = run.clone();
                renamed.rename(steps, at)?;
                renamed.take(steps, at)?;
                pending.push((renamed, at + 1, true));
            }
            run.take(steps, at)?;
            pending.push((run, at + 1, renames));
        }
        if !found.iter().all(|(judged, way)| is_sensible(laws, *judged, way)) {
            return Err("a term that may be of the wrong sort for its place".to_owned());
        }
        Ok(found)
    }

    /// An equation applies only where no earlier one does.
    fn rule_out<'t>(&'t self, run: &mut Run<'t>, earlier: &Rule, inputs: &[Expr]) -> Translated<()> {
        let (steps, laws) = (&earlier.clause.steps, run.laws());
        let mut other = Run::new(self, vec![None; earlier.clause.slots]);
        let places = laws.signature(Relation::Derives(plain(earlier.conclusion.judgement)));
        for (own, input) in other.all_matched(earlier.clause.inputs(), &places)?.iter().zip(inputs) {
            if laws.are_apart(own, input) {
                return Ok(());
            }
            other.state(Atom::pair(Relation::Equal, input, own));
        }
        for at in (1..steps.len()).take_while(|&at| !matches!(steps[at].action, Action::Commit)) {
            if !steps[at].renames.is_empty() {
                return Err("an equation that renames a binder and overlaps a later one".to_owned());
            }
            other.take(steps, at)?;
        }
        run.facts.push(Formula { all: other.variables, given: other.facts, alternatives: Vec::new() }.into());
        Ok(())
    }

    /// The two rules of `→*`, if each output of a step is an input of the next.
    fn repetition(&self, judged: Judged) -> Option<Rc<[Way]>> {
        let (language, once) = (self.sorts.language, plain(judged.judgement));
        let judgement = language.judgement(judged.judgement);
        let replaced = (0..judgement.outputs.len()).map(|output| language.replaced(judged.judgement, output));
        let replaced: Vec<usize> = replaced.collect::<Option<_>>().filter(|_| !language.has_last_steps())?;
        let mut run = Run::new(self, Vec::new());
        let mut variable = |at: usize, primes: &str| {
            let part = judgement.inputs[at];
            run.variable(Symbol::new(&format!("{}{primes}", part.name)), self.sorts.grammar.whole(part.sort))
        };
        let inputs: Vec<Expr> = (0..judgement.inputs.len()).map(|at| variable(at, "")).collect();
        let middle: Vec<Expr> = replaced.iter().map(|&at| variable(at, "''")).collect();
        let mut ends: Vec<Expr> = replaced.iter().filter(|_| !judged.fails).map(|&at| variable(at, "'")).collect();
        ends.extend(judged.fails.then(|| run.unnamed(ANY)));
        let mut next = inputs.clone();
        replaced.iter().zip(&middle).for_each(|(&at, term)| next[at] = term.clone());
        let atom = |judged, from: &[Expr], to: &[Expr]| Atom::new(Relation::Derives(judged), [from, to].concat());
        let way = |rule: &str, outputs: &[Expr], atoms: Vec<Atom>| {
            let terms = [&inputs[..], outputs].concat();
            let is_used = |var: &&Var| {
                atoms.iter().flat_map(|own| &own.terms).chain(&terms).any(|own| *own == Expr::Bound(**var))
            };
            let some = run.variables.iter().filter(is_used).copied().collect();
            Way { rule: rule.to_owned(), renames: false, terms, body: Alternative { some, ..Alternative::of(atoms) } }
        };
        let stop = match judged.fails {
            true => way("stop", &ends, vec![atom(Judged { fails: true, ..once }, &inputs, &ends)]),
            false => way("stop", &replaced.iter().map(|&at| inputs[at].clone()).collect::<Vec<_>>(), Vec::new()),
        };
        let ways = [stop, way("step", &ends, vec![atom(once, &inputs, &middle), atom(judged, &next, &ends)])];
        ways.iter().all(|way| is_sensible(run.laws(), judged, way)).then(|| ways.into())
    }

    /// `None` if the checker has no laws that tell.
    pub fn ways(&self, laws: Laws, atom: &Atom) -> Option<Rc<[Way]>> {
        let grammar = self.sorts.grammar;
        let equal = |left: &Expr, right: &Expr| Alternative::of([Atom::pair(Relation::Equal, left, right)]);
        let bodies = match (atom.relation, &atom.terms[..], atom.holds) {
            (Relation::Derives(judged), _, true) if self.declined(judged.judgement).is_none() => {
                return self.rules.iter().find(|(own, _)| *own == judged).map(|(_, ways)| ways.clone());
            }
            (Relation::Is(sort), [term], true) => self.forms(term, sort)?,
            (Relation::Among, [term, choices @ ..], true) => choices.iter().map(|choice| equal(term, choice)).collect(),
            (Relation::Less, [left, right], false) => {
                vec![Alternative::of([Atom::pair(Relation::Less, right, left)]), equal(left, right)]
            }
            (Relation::Free, [name, term], true) => {
                let in_part = |(part, binders): (&Expr, Vec<&Expr>)| {
                    let differences = binders.into_iter().map(|own| Atom::pair(Relation::Equal, name, own).opposite());
                    Alternative::of(differences.chain([Atom::pair(Relation::Free, name, part)]))
                };
                laws.scopes(term)?.into_iter().map(in_part).collect()
            }
            (Relation::Closed, [term], true) => {
                let none_free = |sort| {
                    let name = self.quantified(0, sort);
                    let given = vec![Atom::pair(Relation::Free, &Expr::Bound(name), term).into()];
                    Formula { all: vec![name], given, alternatives: Vec::new() }.into()
                };
                vec![Alternative { some: Vec::new(), facts: self.sorts.of_variables().map(none_free).collect() }]
            }
            (
                Relation::Entries(one, other) | Relation::Keys(one, other) | Relation::Typed(one, other),
                [left, right],
                true,
            ) => {
                let at = |sort, map: &Expr, key: &Expr| Expr::apply(Symbolic::Lookup(sort), [map.clone(), key.clone()]);
                let has = |sort, map, key: &Expr| {
                    Atom::pair(Relation::Equal, &at(sort, map, key), &Expr::undefined()).opposite()
                };
                let facts = match atom.relation {
                    Relation::Entries(..) => {
                        vec![self.for_entries(one, left, &|key, value| Some(equal(&at(other, right, key), value)))?]
                    }
                    Relation::Keys(..) => {
                        vec![self.for_entries(one, left, &|key, _| Some(Alternative::of([has(other, right, key)])))?]
                    }
                    _ => {
                        let is_typed = |key: &Expr, kind: &Expr| {
                            let sort = grammar.sort(other).map()?.value;
                            let value = Var { id: u32::MAX, sort, name: self.sorts.letter(sort) };
                            let held = Atom::pair(Relation::Equal, &at(other, right, key), &Expr::Bound(value));
                            let typing = self.typing(laws, one, left, &Expr::Bound(value), kind)?;
                            Some(Alternative { some: vec![value], ..Alternative::of([held, typing]) })
                        };
                        let is_listed = |key: &Expr, _: &Expr| Some(Alternative::of([has(one, left, key)]));
                        vec![self.for_entries(one, left, &is_typed)?, self.for_entries(other, right, &is_listed)?]
                    }
                };
                vec![Alternative { some: Vec::new(), facts }]
            }
            _ => return None,
        };
        Some(bodies.into_iter().map(|body| Way { body, ..Way::default() }).collect())
    }

    fn quantified(&self, id: u32, sort: SortId) -> Var {
        Var { id, sort, name: self.sorts.letter(sort) }
    }

    /// That something holds of each key of a map, with its value.
    fn for_entries(
        &self,
        sort: SortId,
        map: &Expr,
        then: &dyn Fn(&Expr, &Expr) -> Option<Alternative>,
    ) -> Option<Fact> {
        let shape = self.sorts.grammar.sort(sort).map()?;
        let all = vec![self.quantified(0, shape.key), self.quantified(1, shape.value)];
        let (key, value) = (Expr::Bound(all[0]), Expr::Bound(all[1]));
        let entry =
            Atom::pair(Relation::Equal, &Expr::apply(Symbolic::Lookup(sort), [map.clone(), key.clone()]), &value);
        Some(Formula { all, given: vec![entry.into()], alternatives: vec![then(&key, &value)?] }.into())
    }

    /// That a location which holds `value` may have the type `kind` in the store typing `types`.
    fn typing(&self, laws: Laws, sort: SortId, types: &Expr, value: &Expr, kind: &Expr) -> Option<Atom> {
        let (language, grammar) = (self.sorts.language, self.sorts.grammar);
        if let Some(fixed) = &grammar.sort(sort).map()?.initially {
            return fixed.children().is_empty().then(|| Atom::pair(Relation::Equal, kind, &Expr::constant(fixed)));
        }
        let id = language.asks.typing.filter(|&id| self.declined(id).is_none() && !language.has_start(id))?;
        let input = |(at, part): (usize, &crate::rules::Part)| match grammar.sort(part.sort).map() {
            Some(map) if map.kind == MapKind::Typing => Some(types.clone()),
            Some(_) => Some(Expr::apply(Symbolic::Empty, [])),
            None => (at == language.judgement(id).subject).then(|| value.clone()),
        };
        let mut terms: Vec<Expr> =
            language.judgement(id).inputs.iter().enumerate().map(input).collect::<Option<_>>()?;
        terms.push(kind.clone());
        let (relation, places) = (Relation::Derives(plain(id)), laws.signature(Relation::Derives(plain(id))));
        let fit = places.len() == terms.len() && terms.iter().zip(places).all(|(term, place)| laws.fits(term, place));
        fit.then(|| Atom::new(relation, terms))
    }

    /// Each form that a term of the sort can have.
    fn forms(&self, term: &Expr, sort: SortId) -> Option<Vec<Alternative>> {
        let (grammar, mut found) = (self.sorts.grammar, Vec::new());
        for own in self.sorts.heads(sort).filter(|own| head(term).is_none_or(|head| head == *own)) {
            let ctor = grammar.ctors().find(|&ctor| Head::of(ctor) == own);
            let patterns = match (grammar.membership(sort, own), ctor) {
                (Membership::Matching(patterns), _) => patterns.clone(),
                (_, Some(ctor)) => vec![self.general(ctor)],
                _ => {
                    let is_it =
                        |&part: &SortId| grammar.sort(part).lexical() == Some(own) && self.sorts.is_within(part, sort);
                    vec![self.stand_in(grammar.sort_ids().find(is_it)?)]
                }
            };
            for pattern in patterns {
                let mut some = Vec::new();
                let form = linear(&pattern, &mut some);
                found.push(Alternative { some, ..Alternative::of([Atom::pair(Relation::Equal, term, &form)]) });
            }
        }
        Some(found)
    }

    fn stand_in(&self, sort: SortId) -> Term {
        Term::Meta(crate::syntax::Meta { name: self.sorts.letter(sort), sort, slot: 0 }, Origin::NONE)
    }

    /// A production with a metavariable in each hole.
    fn general(&self, ctor: Ctor) -> Term {
        let hole = |(name, sort)| Term::Meta(crate::syntax::Meta { name, sort, slot: 0 }, Origin::NONE);
        let production = self.sorts.grammar.production(ctor);
        let names = production.form.holes().map(|(name, _)| name);
        self.sorts.grammar.node(ctor, names.zip(production.holes.iter().copied()).map(hole))
    }
}

/// A pattern of the grammar, with a variable of its own for each place where a metavariable stands.
fn linear(pattern: &Term, variables: &mut Vec<Var>) -> Expr {
    match pattern {
        Term::Meta(meta, _) => {
            variables.push(Var { id: variables.len() as u32, sort: meta.sort, name: meta.name });
            Expr::Bound(variables[variables.len() - 1])
        }
        Term::Node(ctor, node, _) => {
            Expr::Apply(Symbolic::Production(*ctor), node.children.iter().map(|own| linear(own, variables)).collect())
        }
        _ => Expr::constant(pattern),
    }
}

pub fn message(text: &str) -> Expr {
    Expr::Leaf(Term::Name(Symbol::new(text), Origin::NONE))
}

/// A rule that passes this makes only well-formed terms from well-formed ones.
fn is_sensible(laws: Laws, judged: Judged, way: &Way) -> bool {
    let conclusion = Atom::new(Relation::Derives(judged), way.terms.clone()).into();
    way.body.facts.iter().chain([&conclusion]).all(|fact| laws.is_sensible(fact, &way.body.some, &|_| false))
}

/// An equation keeps only the first way to meet its guard, which ends at `commit`.
fn has_choices(language: &Language, rule: &Rule, commit: usize) -> bool {
    !rule.clause.invented.is_empty()
        || rule.clause.steps[..commit].iter().any(|step| match step.action {
            Action::Call { judgement, .. } => !language.is_function(judgement),
            Action::Apply { primitive, .. } => matches!(primitive, Primitive::Keys | Primitive::Items),
            _ => false,
        })
}
