//! Holds the parts of one rule to written terms, in which a `?` may stand for anything, and words what differs.

use super::script::Said;
use super::{Checker, Halt, Mistake};
use crate::limits::Limit;
use crate::rules::display::Display;
use crate::rules::explain::Explainer;
use crate::rules::judgement::{Goal, Terms};
use crate::rules::matcher::{Slots, default_of};
use crate::rules::rule::{Claim, Condition, Premise, Rule, Test};
use crate::rules::unifier::Miss;
use crate::syntax::{Origin, Span, Term, computed};

/// Why a rule does not fit.
pub enum Flaw {
    Need {
        rule: String,
        message: String,
        /// The premise at fault, if it has a line.
        premise: Option<Span>,
    },
    Limit(Limit),
}

pub type Fit<T> = Result<T, Flaw>;

impl From<Limit> for Flaw {
    fn from(limit: Limit) -> Flaw {
        Flaw::Limit(limit)
    }
}

impl Flaw {
    /// `rest` is a sentence whose subject is the rule.
    pub fn of(rule: &Rule, rest: impl std::fmt::Display) -> Flaw {
        Flaw::Need { rule: rule.name.clone(), message: format!("{} {rest}", rule.name), premise: None }
    }

    pub fn unnamed(name: &str) -> Flaw {
        Flaw::Need { rule: name.to_owned(), message: format!("no rule is called `{name}`"), premise: None }
    }

    pub fn in_premise(self, span: Span) -> Flaw {
        match self {
            Flaw::Need { rule, message, .. } => Flaw::Need { rule, message, premise: Some(span) },
            limit => limit,
        }
    }

    /// The mistake of a line. `fitting` is what could have been named there.
    pub fn at(self, span: Span, fitting: Option<String>, notes: Vec<String>) -> Halt {
        match self {
            Flaw::Need { rule, mut message, premise } => {
                message.extend(fitting.map(|fitting| format!("; {fitting} would fit")));
                Mistake { span, message, rule: Some(rule), related: premise, notes }.into()
            }
            Flaw::Limit(limit) => limit.into(),
        }
    }
}

/// Whether something matched. Only a limit is an error.
pub fn is_met<T>(verdict: Result<T, Miss>) -> Result<bool, Limit> {
    if let Err(Miss::Limit(limit)) = verdict { Err(limit) } else { Ok(verdict.is_ok()) }
}

/// A total map without the entries that it would have anyway.
pub fn without(default: Option<&Term>, term: &Term) -> Term {
    let Some((default, map)) = default.zip(term.as_map()) else { return term.clone() };
    let kept = map.entries().into_iter().filter(|(_, value)| *value != default);
    Term::Map(kept.map(|(key, value)| (key.clone(), value.clone())).collect())
}

fn computes(pattern: &Term) -> bool {
    pattern.ctor().is_some_and(computed::is_computed)
}

impl<'a> Checker<'a> {
    pub fn resolve(&self, term: &Term) -> Term {
        self.solver.matcher.unifier.resolve(&self.language.grammar, term)
    }

    /// Whether a `?` stands in the way of computing with the patterns. A type that is not known yet does not.
    fn waits(&self, patterns: &[Term], slots: &mut Slots) -> bool {
        let mut waits = false;
        for meta in patterns.iter().flat_map(Term::metas) {
            if let Some(value) = slots[usize::from(meta.slot)].as_mut().filter(|value| !value.is_ground()) {
                *value = self.resolve(value);
                waits |= !value.is_ground() && self.language.grammar.types != Some(meta.sort);
            }
        }
        waits
    }

    /// Makes an unknown of each metavariable that has no value.
    pub fn leave_open(&mut self, patterns: &[Term], slots: &mut Slots) {
        for meta in patterns.iter().flat_map(Term::metas) {
            slots[usize::from(meta.slot)].get_or_insert_with(|| self.solver.matcher.fresh());
        }
    }

    /// Makes two terms one, up to bound names. `default` is the value of a key that a map lacks.
    pub fn unite(&mut self, default: Option<&Term>, one: &Term, other: &Term) -> Result<(), Miss> {
        let (grammar, matcher) = (&self.language.grammar, &mut self.solver.matcher);
        if let Some((default, (one, other))) = default.zip(one.as_map().zip(other.as_map())).filter(|_| one != other) {
            return one.entries().into_iter().chain(other.entries()).try_for_each(|(key, _)| {
                matcher.unify(one.get(key).unwrap_or(default), other.get(key).unwrap_or(default))
            });
        }
        match matcher.unify(one, other) {
            Err(Miss::No) if !(one.is_ground() && other.is_ground()) => {
                matcher.unify(&grammar.nameless(one), &grammar.nameless(other))
            }
            verdict => verdict,
        }
    }

    fn agree(&mut self, pattern: &Term, term: &Term, slots: &mut Slots) -> Result<(), Miss> {
        let (grammar, term) = (&self.language.grammar, self.solver.matcher.unifier.walk(term).clone());
        let alone = std::slice::from_ref(pattern);
        let is_determined = pattern.metas().all(|meta| slots[usize::from(meta.slot)].is_some());
        match pattern {
            Term::Meta(meta, _) if !is_determined => {
                if term.is_ground() || !grammar.admits(meta.sort, term.head()) {
                    return self.solver.matcher.bind(pattern, &term, slots);
                }
                slots[usize::from(meta.slot)] = Some(term);
                return Ok(());
            }
            Term::Meta(..) => {}
            _ if computes(pattern) => {}
            // Compared whole, a binder may have another name.
            _ if is_determined && !(pattern.subterms().any(computes) && self.waits(alone, slots)) => {}
            _ if matches!(term, Term::Unknown(_)) => self.leave_open(alone, slots),
            _ if pattern.same_root(&term) => return self.agree_all(pattern.children(), term.children(), slots),
            _ => return Err(Miss::No),
        }
        if pattern.subterms().any(computes) && self.waits(alone, slots) {
            self.undecided = true;
            return Ok(());
        }
        let built = self.solver.matcher.build(pattern, slots)?;
        self.unite(default_of(grammar, pattern), &built, &term)
    }

    fn agree_all(&mut self, patterns: &[Term], terms: &[Term], slots: &mut Slots) -> Result<(), Miss> {
        patterns.iter().zip(terms).try_for_each(|(pattern, term)| self.agree(pattern, term, slots))
    }

    /// Matches the inputs of a rule's conclusion.
    pub fn enter(&mut self, rule: &Rule, goal: &Goal) -> Fit<Slots> {
        let mut slots = vec![None; rule.metas.len()];
        self.solver.matcher.budget.spend(1)?;
        self.solver.matcher.infers = Some(goal.judgement) == self.language.asks.typing;
        let is_its_judgement = rule.conclusion.judgement == goal.judgement;
        if is_its_judgement && is_met(self.agree_all(&rule.conclusion.inputs, &goal.inputs, &mut slots))? {
            return Ok(slots);
        }
        let reason = is_its_judgement.then(|| Explainer::new(&self.solver).unmatched(rule, goal)).flatten();
        Err(match reason {
            Some((message, _)) => Flaw::Need { rule: rule.name.clone(), message, premise: None },
            None => {
                let (form, subject) = (&rule.written[rule.written.len() - 1].text, self.language.subject(goal));
                Flaw::of(
                    rule,
                    format!("concludes `{form}`, which does not fit `{}`", self.language.grammar.print(subject)),
                )
            }
        })
    }

    pub fn condition(&mut self, rule: &Rule, condition: &Condition, slots: &mut Slots) -> Fit<()> {
        if self.waits(&condition.terms, slots) {
            self.undecided = true;
            self.leave_open(&condition.terms, slots);
            return Ok(());
        }
        self.choose_fresh(condition, slots);
        let before = slots.clone();
        if is_met(self.solver.matcher.check(rule, condition, slots))? {
            return Ok(());
        }
        let need = Explainer::new(&self.solver).premise(&Premise::Check(condition.clone()), &before);
        Err(Flaw::of(rule, format!("needs {need}")))
    }

    /// A rule that asks for a location outside the store allows any, so the one that was written is taken.
    fn choose_fresh(&mut self, condition: &Condition, slots: &mut Slots) {
        if let (Test::InDomain(false), [Term::Meta(meta, _), map]) = (condition.test, &condition.terms[..])
            && slots[usize::from(meta.slot)].is_none()
            && let Ok(Term::Map(map)) = self.solver.matcher.build(map, slots)
        {
            let mut keys = self.written.iter().filter_map(Term::as_map).flat_map(|written| written.entries());
            let key = keys.find(|(key, _)| self.language.grammar.contains(meta.sort, key) && map.get(key).is_none());
            slots[usize::from(meta.slot)] = key.map(|(key, _)| key.clone());
        }
    }

    /// Holds a premise, or the conclusion, to what was written for it. `role` says which it is.
    pub fn claim(&mut self, rule: &Rule, role: &str, claim: &Claim, said: &Said, slots: &mut Slots) -> Fit<()> {
        let (before, known) = (slots.clone(), self.solver.matcher.unifier.clone());
        let is_conclusion = std::ptr::eq(claim, &rule.conclusion);
        let fits = claim.judgement == said.goal.judgement
            && (is_conclusion || is_met(self.agree_all(&claim.inputs, &said.goal.inputs, slots))?);
        let inherited = self.solver.matcher.unifier.clone();
        if fits && is_met(self.agree_all(&claim.outputs, &said.outputs, slots))? {
            return Ok(());
        }
        self.solver.matcher.unifier = if fits { inherited } else { known };
        let needed = self.wanted(claim, &before)?;
        Err(Flaw::of(rule, format!("needs {role} `{needed}`, but `{}` is written", self.show(said)?)))
    }

    /// Meets premises that have no line of their own, by a search.
    pub fn meet(&mut self, rule: &Rule, premises: &[Premise], slots: &mut Slots) -> Fit<()> {
        for premise in premises {
            match premise {
                Premise::Check(condition) => self.condition(rule, condition, slots)?,
                Premise::Derive(claim) if self.waits(&claim.inputs, slots) => {
                    self.undecided = true;
                    self.leave_open(&claim.outputs, slots);
                }
                Premise::Derive(claim) => {
                    let (before, goal) = (slots.clone(), self.goal_of(rule, claim, slots)?);
                    let reason = match self.solver.solve(&goal)? {
                        Ok(answer) => {
                            self.solver.matcher.unifier = answer.unifier;
                            let outputs = answer.outcome.values();
                            if is_met(
                                outputs.map_or(Err(Miss::No), |found| self.agree_all(&claim.outputs, found, slots)),
                            )? {
                                continue;
                            }
                            format!("the rules give `{}`", self.display().conclusion(&goal, &answer.outcome)?)
                        }
                        Err(failure) => Explainer::new(&self.solver).explain(failure).message,
                    };
                    let need = self.display().claim(claim, &before)?;
                    return Err(Flaw::of(rule, format!("needs `{need}`, which fails: {reason}")));
                }
            }
        }
        Ok(())
    }

    pub fn goal_of(&mut self, rule: &Rule, claim: &Claim, slots: &mut Slots) -> Fit<Goal> {
        Ok(Goal { judgement: claim.judgement, inputs: self.build(rule, &claim.inputs, slots)? })
    }

    pub fn build(&mut self, rule: &Rule, patterns: &[Term], slots: &mut Slots) -> Fit<Terms> {
        self.solver.matcher.build_all(patterns, slots).map_err(|miss| match miss {
            Miss::Limit(limit) => limit.into(),
            _ => Flaw::of(rule, "computes something that has no value here"),
        })
    }

    /// A premise or a conclusion, as far as it is known.
    pub fn wanted(&mut self, claim: &Claim, slots: &Slots) -> Result<String, Limit> {
        let (inputs, outputs) = (self.instances(&claim.inputs, slots), self.instances(&claim.outputs, slots));
        self.display().judgement(claim.judgement, &inputs, &outputs)
    }

    /// Patterns for a message: as much of each as is known is put in and computed.
    fn instances(&mut self, patterns: &[Term], slots: &Slots) -> Terms {
        let mut instances = Terms::new();
        for pattern in patterns {
            let is_known = pattern.metas().all(|meta| slots[usize::from(meta.slot)].is_some());
            let built = is_known.then(|| self.solver.matcher.build(pattern, &mut slots.clone()).ok()).flatten();
            instances.push(built.unwrap_or_else(|| match pattern {
                Term::Node(ctor, node, _) => {
                    let children = self.instances(&node.children, slots).into_iter().collect();
                    self.language.grammar.node_at(*ctor, children, Origin::NONE)
                }
                _ => pattern.clone(),
            }));
        }
        instances
    }

    /// Prints what is not known as `?`.
    pub fn display(&self) -> Display<'a> {
        let mut display = Display { brief: true, ..Display::new(self.language, usize::MAX) };
        display.unifier = self.solver.matcher.unifier.clone();
        display.printer.anonymous = true;
        display
    }

    /// A judgement in the book's spelling. A part that is left out, and still not known, is taken as empty.
    pub fn show(&self, said: &Said) -> Result<String, Limit> {
        let judgement = self.language.judgement(said.goal.judgement);
        let shown = |(part, term): (&crate::rules::judgement::Part, &Term)| match self.resolve(term) {
            Term::Unknown(_) if said.omitted.contains(term) => self.language.empty(part.sort).unwrap_or(Term::BLANK),
            known => known,
        };
        let inputs: Terms = judgement.inputs.iter().zip(&said.goal.inputs).map(shown).collect();
        let outputs: Terms = judgement.outputs.iter().zip(&said.outputs).map(shown).collect();
        match &said.error {
            Some(message) => self.display().error(said.goal.judgement, &inputs, message),
            None => self.display().judgement(said.goal.judgement, &inputs, &outputs),
        }
    }
}
