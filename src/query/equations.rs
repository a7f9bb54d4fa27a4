//! `type --show equations`: collects equations between types, and solves them by unification. They come from the
//! judgement that the language names, or else from reading its typing rules as equations.

use rustc_hash::FxHashMap;

use super::session::Session;
use super::unify;
use crate::interpreters::unify::{Infix, TermId, Terms};
use crate::limits::Limit;
use crate::report::Unification;
use crate::rules::{Goal, JudgementId, Matcher, Miss, Request, Solver, Use};
use crate::syntax::{Fixity, Grammar, Item, MapKind, Term};

/// About what a rule that waits on a premise takes.
const FRAME_BYTES: usize = 400;

/// Two types that must be equal for the subterm `from` to have a type.
struct Equation {
    sides: [Term; 2],
    from: Term,
}

/// A rule whose premises are being visited.
struct Frame<'a> {
    using: Use<'a>,
    subject: Term,
    /// The types that premises gave, each with the pattern that the rule needs it to fit.
    needs: Vec<(Term, &'a Term)>,
}

impl Session<'_> {
    /// The equations of a typing goal and their solution. There are none if they would not decide it as the rules did.
    pub(super) fn equations(&mut self, goal: &Goal, is_typable: bool) -> Result<Option<Unification>, Limit> {
        let (language, grammar) = (self.language, &self.language.grammar);
        let (mut goal, mut budget) = (goal.clone(), self.budget(Solver::DEFAULT_FUEL));
        let mut solver = Solver::new(language, &mut budget, language.asks.equations.is_some());
        if grammar.map_sort(MapKind::Environment).is_none() {
            let subject = &mut goal.inputs[language.judgement(goal.judgement).subject];
            *subject = grammar.rename_apart(subject);
            let given = self.environment().unwrap_or_default();
            let given = given.entries().into_iter().filter_map(|(name, ty)| Some((name.as_symbol()?, ty.clone())));
            solver.matcher.hats = given.collect();
        }
        let found = match language.asks.equations {
            Some(judgement) => collect(&mut solver, judgement, &goal),
            None => gather(&mut solver, &goal),
        };
        let (equations, whole) = match found {
            Ok(found) => found,
            Err(Miss::Limit(limit)) => return Err(limit),
            Err(_) => return Ok(None),
        };
        let matcher = &solver.matcher;
        let mut translation = Translation::new(matcher, whole);
        if language.asks.equations.is_some() {
            translation.name_variables(&equations, &goal);
        }
        let mut translate = |side| translation.term(&matcher.unifier.resolve(grammar, side));
        let pairs: Vec<_> =
            equations.iter().map(|Equation { sides: [left, right], .. }| (translate(left), translate(right))).collect();
        let mut solved = unify::solve(&mut translation.terms, &pairs, &mut self.budget(unify::DEFAULT_FUEL))?;
        for (shown, equation) in solved.shown.equations.iter_mut().zip(&equations) {
            let from = self.display.printer.brief(&equation.from);
            self.display.printer.charge(from.len())?;
            shown.from = Some(from);
        }
        Ok((solved.unifier.is_ok() == is_typable).then_some(solved.shown))
    }
}

/// The equations that `judgement` gives for the inputs of a typing goal, and then one for the whole term's type.
fn collect(solver: &mut Solver, judgement: JudgementId, typing: &Goal) -> Result<(Vec<Equation>, Term), Miss> {
    let (language, goal) = (solver.language, Goal { judgement, inputs: typing.inputs.clone() });
    let mut answer = solver.solve(&goal)?.map_err(|_| Miss::No)?;
    solver.instantiate(&mut answer)?;
    let Some([found, set]) = answer.outcome.values() else { return Err(Miss::No) };
    // A parent is visited before its premises, so the last subterm to claim an equation is one that added it.
    let (mut sources, mut pending) = (FxHashMap::default(), Vec::from_iter(answer.proof));
    while let Some(id) = pending.pop() {
        let proof = solver.proof(id);
        pending.extend(&proof.premises);
        if let Some([_, own]) = proof.outcome.values().filter(|_| proof.goal.judgement == judgement) {
            let (own, subject) = (pairs(own), language.subject(&proof.goal).clone());
            solver.matcher.budget.spend(own.len() as u64 / 4)?;
            sources.extend(own.into_iter().map(|sides| (sides, subject.clone())));
        }
    }
    let (program, whole) = (language.subject(&goal), solver.matcher.fresh_type());
    let all = pairs(set).into_iter().chain([[whole.clone(), found.clone()]]);
    let equations = all.map(|sides| Equation { from: sources.get(&sides).unwrap_or(program).clone(), sides });
    Ok((equations.collect(), whole))
}

fn pairs(mut sequence: &Term) -> Vec<[Term; 2]> {
    let mut found = Vec::new();
    while let [left, right, rest] = sequence.children() {
        found.push([left.clone(), right.clone()]);
        sequence = rest;
    }
    found
}

/// The equations, innermost subterms first, and the unknown that the last of them makes the whole term's type.
fn gather(solver: &mut Solver, goal: &Goal) -> Result<(Vec<Equation>, Term), Miss> {
    solver.matcher.infers = true;
    let (mut equations, mut waiting) = (Vec::new(), Vec::new());
    let (mut frame, mut request) = enter(solver, goal)?;
    loop {
        solver.matcher.budget.spend(1)?;
        match request {
            Request::Call(premise) if premise.judgement == goal.judgement => {
                let (child, first) = enter(solver, &premise)?;
                waiting.push(std::mem::replace(&mut frame, child));
                solver.matcher.budget.hold(waiting.len() * FRAME_BYTES)?;
                request = first;
            }
            Request::Return(outputs) if outputs.len() == 1 => {
                let found = &outputs[0];
                frame.conclude(&mut solver.matcher, &mut equations)?;
                let Some(parent) = waiting.pop() else {
                    let whole = solver.matcher.fresh_type();
                    equations.push(Equation { sides: [whole.clone(), found.clone()], from: frame.subject });
                    return Ok((equations, whole));
                };
                frame = parent;
                frame.receive(found.clone());
                request = solver.proceed(&mut frame.using)?;
            }
            _ => return Err(Miss::No),
        }
    }
}

/// Starts on the one rule that fits the goal. With a choice of rules, there is no one set of equations.
fn enter<'a>(solver: &mut Solver<'a>, goal: &Goal) -> Result<(Frame<'a>, Request), Miss> {
    let (language, mut fitting) = (solver.language, Vec::new());
    let subject = language.subject(goal);
    for rule in language.candidates(goal.judgement, subject.head()).iter().map(|&id| language.rule(id)) {
        let mut using = Use::start(&rule.whole, &goal.inputs);
        match solver.proceed(&mut using) {
            Ok(request) => fitting.push((Frame { using, subject: subject.clone(), needs: Vec::new() }, request)),
            Err(miss) if miss.is_certain() => {}
            Err(miss) => return Err(miss),
        }
    }
    fitting.pop().filter(|_| fitting.is_empty()).ok_or(Miss::No)
}

impl Frame<'_> {
    /// Takes the type of the current premise, and goes past the step that would compare it. A metavariable that has no
    /// value yet just names it.
    fn receive(&mut self, found: Term) {
        let state = &mut self.using.state;
        let pattern = &self.using.clause.received(state.at)[0];
        match pattern.as_meta().map(|meta| &mut state.slots[usize::from(meta.slot)]) {
            Some(slot @ None) => *slot = Some(found),
            _ => self.needs.push((found, pattern)),
        }
        state.at += 2;
    }

    /// Adds the rule's equations, but for those whose sides are the same.
    fn conclude(&mut self, matcher: &mut Matcher, equations: &mut Vec<Equation>) -> Result<(), Miss> {
        for (found, pattern) in self.needs.drain(..) {
            let needed = matcher.build(pattern, &mut self.using.state.slots)?;
            if found != needed {
                equations.push(Equation { sides: [found, needed], from: self.subject.clone() });
            }
        }
        Ok(())
    }
}

/// Turns a language's types into the terms of the unification algorithm.
struct Translation<'a> {
    grammar: &'a Grammar,
    terms: Terms,
    done: FxHashMap<Term, TermId>,
    /// How many unknowns were given a number.
    numbered: usize,
}

impl<'a> Translation<'a> {
    /// The unknown of `x` is called `x̂`, and `whole` takes the letter of types.
    fn new(matcher: &Matcher<'a>, whole: Term) -> Self {
        let grammar = matcher.grammar;
        let types = grammar.types.map(|types| grammar.sort(types));
        let forms = || types.iter().flat_map(|sort| &sort.productions).map(|&ctor| &grammar.production(ctor).form);
        let infixes = forms().filter_map(|form| {
            let [(Item::Hole(..), _), (Item::Token(symbol), _), (Item::Hole(..), _)] = form.items[..] else {
                return None;
            };
            let looser = forms().filter(|other| other.precedence.level < form.precedence.level).count();
            let groups_right = form.precedence.fixity == Fixity::Right && !form.precedence.shown;
            Some(Infix { symbol: symbol.as_str(), precedence: looser.min(100) as u8, groups_right })
        });
        let (mut terms, mut done) = (Terms::with_infixes(&infixes.collect::<Vec<_>>()), FxHashMap::default());
        done.insert(whole, terms.variable(types.map_or("τ", |sort| sort.names[0].as_str())));
        for (name, hat) in matcher.hats.iter().filter(|(_, hat)| matches!(hat, Term::Unknown(..))) {
            let (first, rest) = name.as_str().split_at(name.as_str().ceil_char_boundary(1));
            done.insert(hat.clone(), terms.variable(&format!("{first}\u{302}{rest}")));
        }
        Translation { grammar, terms, done, numbered: 0 }
    }

    /// Makes an unknown of each type variable that collecting brought in. Those of the goal stay constants.
    fn name_variables(&mut self, equations: &[Equation], goal: &Goal) {
        let grammar = self.grammar;
        let given: Vec<_> = goal.inputs.iter().flat_map(|input| grammar.free_variables(input)).collect();
        for variable in equations.iter().flat_map(|own| &own.sides).flat_map(|side| grammar.free_occurrences(side)) {
            if variable.as_symbol().is_some_and(|name| !given.contains(&name)) {
                let image = self.terms.variable(&grammar.print(&variable));
                self.done.insert(variable, image);
            }
        }
    }

    fn term(&mut self, root: &Term) -> TermId {
        let mut pending = vec![root];
        while let Some(&term) = pending.last() {
            if let Some(child) = term.children().iter().find(|child| !self.done.contains_key(child)) {
                pending.push(child);
                continue;
            }
            pending.pop();
            if !self.done.contains_key(term) {
                let image = self.root(term);
                self.done.insert(term.clone(), image);
            }
        }
        self.done[root]
    }

    /// Translates a term whose children are done.
    fn root(&mut self, term: &Term) -> TermId {
        match term {
            Term::Unknown(..) => {
                self.numbered += 1;
                self.terms.variable(&format!("α{}", self.numbered))
            }
            Term::Node(ctor, node, _) => {
                let symbol: String = self.grammar.production(*ctor).form.tokens().map(|token| token.as_str()).collect();
                self.terms.apply(&symbol, &node.children.iter().map(|child| self.done[child]).collect::<Vec<_>>())
            }
            _ => self.terms.apply(&self.grammar.print(term), &[]),
        }
    }
}
