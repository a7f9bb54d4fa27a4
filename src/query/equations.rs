//! `type --show equations`: reads the typing rules as equations between types, and solves those by unification.

use rustc_hash::FxHashMap;

use super::session::Session;
use super::unify;
use crate::interpreters::unify::{Infix, TermId, Terms};
use crate::limits::Limit;
use crate::report::Unification;
use crate::rules::{Goal, Matcher, Miss, Premise, Rule, Slots, Solver};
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
    rule: &'a Rule,
    subject: Term,
    slots: Slots,
    at: usize,
    /// The types that premises gave, each with the pattern that the rule needs it to fit.
    needs: Vec<(Term, &'a Term)>,
}

impl Session<'_> {
    /// The equations of a typing goal and their solution. There are none if they would not decide it as the rules did.
    pub(super) fn equations(&mut self, goal: &Goal, is_typable: bool) -> Result<Option<Unification>, Limit> {
        let (language, grammar) = (self.language, &self.language.grammar);
        let (mut goal, mut budget) = (goal.clone(), self.budget(Solver::DEFAULT_FUEL));
        let mut matcher = Matcher::new(language, &mut budget);
        matcher.infers = true;
        if grammar.map_sort(MapKind::Environment).is_none() {
            let subject = &mut goal.inputs[language.judgement(goal.judgement).subject];
            *subject = grammar.rename_apart(subject);
            let given = self.environment().unwrap_or_default();
            let given = given.entries().into_iter().filter_map(|(name, ty)| Some((name.as_symbol()?, ty.clone())));
            matcher.hats = given.collect();
        }
        let (equations, whole) = match gather(&mut matcher, &goal) {
            Ok(found) => found,
            Err(Miss::Limit(limit)) => return Err(limit),
            Err(_) => return Ok(None),
        };
        let mut translation = Translation::new(&matcher, whole);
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

/// The equations, innermost subterms first, and the unknown that the last of them makes the whole term's type.
fn gather(matcher: &mut Matcher, goal: &Goal) -> Result<(Vec<Equation>, Term), Miss> {
    let (mut equations, mut waiting) = (Vec::new(), Vec::new());
    let mut frame = enter(matcher, goal)?;
    loop {
        matcher.budget.spend(1)?;
        match frame.rule.premises.get(frame.at) {
            Some(Premise::Check(condition)) => matcher.check(frame.rule, condition, &mut frame.slots)?,
            Some(Premise::Derive(claim)) if claim.judgement == goal.judgement => {
                let inputs = matcher.build_all(&claim.inputs, &mut frame.slots)?;
                let child = enter(matcher, &Goal { judgement: goal.judgement, inputs })?;
                waiting.push(std::mem::replace(&mut frame, child));
                matcher.budget.hold(waiting.len() * FRAME_BYTES)?;
                continue;
            }
            Some(Premise::Derive(_)) => return Err(Miss::No),
            None => {
                let found = frame.conclude(matcher, &mut equations)?;
                let Some(parent) = waiting.pop() else {
                    let whole = matcher.fresh();
                    equations.push(Equation { sides: [whole.clone(), found], from: frame.subject });
                    return Ok((equations, whole));
                };
                frame = parent;
                frame.receive(found)?;
            }
        }
        frame.at += 1;
    }
}

/// Starts on the one rule that fits the goal. With a choice of rules, there is no one set of equations.
fn enter<'a>(matcher: &mut Matcher<'a>, goal: &Goal) -> Result<Frame<'a>, Miss> {
    let (language, mut fitting) = (matcher.language, Vec::new());
    let subject = language.subject(goal);
    for rule in language.candidates(goal.judgement, subject.head()).iter().map(|&id| language.rule(id)) {
        let (mut slots, mut at) = (vec![None; rule.metas.len()], 0);
        let mut fits = matcher.bind_all(&rule.conclusion.inputs, &goal.inputs, &mut slots);
        while let (Ok(()), Some(Premise::Check(condition))) = (fits, rule.premises.get(at)) {
            (fits, at) = (matcher.check(rule, condition, &mut slots), at + 1);
        }
        match fits {
            Ok(()) => fitting.push(Frame { rule, subject: subject.clone(), slots, at, needs: Vec::new() }),
            Err(miss @ Miss::Limit(_)) => return Err(miss),
            Err(_) => {}
        }
    }
    fitting.pop().filter(|_| fitting.is_empty()).ok_or(Miss::No)
}

impl Frame<'_> {
    /// Takes the type of the current premise. A metavariable that has no value yet just names it.
    fn receive(&mut self, found: Term) -> Result<(), Miss> {
        let outputs = self.rule.premises[self.at].claim().map(|claim| &claim.outputs[..]);
        let Some([pattern]) = outputs else { return Err(Miss::No) };
        match pattern.as_meta().map(|meta| &mut self.slots[usize::from(meta.slot)]) {
            Some(slot @ None) => *slot = Some(found),
            _ => self.needs.push((found, pattern)),
        }
        Ok(())
    }

    /// Adds the rule's equations, but for those whose sides are the same, and gives its type.
    fn conclude(&mut self, matcher: &mut Matcher, equations: &mut Vec<Equation>) -> Result<Term, Miss> {
        for (found, pattern) in self.needs.drain(..) {
            let needed = matcher.build(pattern, &mut self.slots)?;
            if found != needed {
                equations.push(Equation { sides: [found, needed], from: self.subject.clone() });
            }
        }
        let [output] = &self.rule.conclusion.outputs[..] else { return Err(Miss::No) };
        matcher.build(output, &mut self.slots)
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
        for (name, hat) in matcher.hats.iter().filter(|(_, hat)| matches!(hat, Term::Unknown(_))) {
            let (first, rest) = name.as_str().split_at(name.as_str().ceil_char_boundary(1));
            done.insert(hat.clone(), terms.variable(&format!("{first}\u{302}{rest}")));
        }
        Translation { grammar, terms, done, numbered: 0 }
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
            Term::Unknown(_) => {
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
