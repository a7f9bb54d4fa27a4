//! Words why a rule does not fit what is written.

use super::fit::Fitting;
use super::script::Said;
use super::{Checker, Halt, Mistake};
use crate::limits::Limit;
use crate::rules::display::Display;
use crate::rules::explain::Explainer;
use crate::rules::judgement::{Goal, Part, Terms};
use crate::rules::matcher::{Slots, slot};
use crate::rules::primitives::Primitive;
use crate::rules::rule::{Claim, Premise, Rule};
use crate::rules::unifier::Miss;
use crate::rules::{Action, computes};
use crate::syntax::{Span, Term, computed};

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

impl<'a> Checker<'a> {
    /// The flaw of a rule whose conclusion does not match.
    pub fn misfit(&self, rule: &Rule, goal: &Goal) -> Flaw {
        Flaw::Need { rule: rule.name.clone(), message: Explainer::new(&self.solver).misfit(rule, goal), premise: None }
    }

    /// The flaw of a step that missed.
    pub fn flaw(&mut self, fitting: &mut Fitting<'a>, miss: Miss) -> Flaw {
        let (rule, clause, state) = (fitting.rule, fitting.using.clause, &mut fitting.using.state);
        let step = &clause.steps[state.at];
        let is_search = matches!(step.action, Action::Apply { primitive: Primitive::Find, .. });
        if let Miss::Limit(limit) = miss {
            return limit.into();
        }
        if step.source.part.is_none() && !is_search {
            return self.misfit(rule, &fitting.goal);
        }
        if let Some((judgement, inputs)) = self.language.compared_call(clause, state.at).filter(|_| !is_search) {
            let inputs: Terms = self.solver.matcher.build_all(inputs, &mut state.slots).unwrap_or_default();
            let found = self.display().judgement(judgement, &inputs, &state.given).unwrap_or_default();
            return self.failed_premise(fitting, &format!("the rules give `{found}`"));
        }
        let mut explainer = Explainer::new(&self.solver);
        explainer.display.unifier = self.solver.matcher.unifier.clone();
        Flaw::of(rule, format!("needs {}", explainer.need(rule, clause, state.at, &state.slots)))
    }

    /// The flaw of a premise for which the search found nothing.
    pub fn underivable(&mut self, fitting: &Fitting, goal: &Goal) -> Flaw {
        let reason = match fitting.using.failure {
            Some(failure) => Explainer::new(&self.solver).explain(failure).message,
            None => format!("no derivation of `{}` gives that", self.display().goal(goal).unwrap_or_default()),
        };
        self.failed_premise(fitting, &reason)
    }

    fn failed_premise(&self, fitting: &Fitting, reason: &str) -> Flaw {
        let state = &fitting.using.state;
        let premise = fitting.using.clause.steps[state.at].source.premise.as_deref();
        let need = premise.and_then(|own| self.display().premise(own, &state.slots).ok()).unwrap_or_default();
        Flaw::of(fitting.rule, format!("needs `{need}`, which fails: {reason}"))
    }

    /// The flaw of a premise, or of the conclusion, that is written otherwise. `role` says which it is.
    pub fn differs(&mut self, rule: &Rule, role: &str, claim: &Claim, slots: &Slots, said: &Said) -> Flaw {
        match self.wanted(claim, slots).and_then(|needed| Ok((needed, self.show(said)?))) {
            Ok((needed, shown)) => Flaw::of(rule, format!("needs {role} `{needed}`, but `{shown}` is written")),
            Err(limit) => limit.into(),
        }
    }

    /// The judgement that the rule writes for its next step.
    pub fn claim_at(&self, fitting: &Fitting<'a>) -> Option<&'a Claim> {
        fitting.using.clause.steps[fitting.using.state.at].source.premise.as_deref().and_then(Premise::claim)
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
            let is_known = pattern.metas().all(|meta| slots[slot(meta)].is_some());
            let built = is_known.then(|| self.solver.evaluate(std::slice::from_ref(pattern), &mut slots.clone()).ok());
            instances.push(match (built.flatten(), pattern.ctor()) {
                (Some(mut built), _) => built.remove(0),
                (None, Some(ctor)) if computes(pattern) && ![computed::RANGE, computed::ELEMENT].contains(&ctor) => {
                    self.language.grammar.node(ctor, self.instances(pattern.children(), slots))
                }
                (None, _) => self.display().fill(pattern, slots, false),
            });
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
        let shown = |(part, term): (&Part, &Term)| match self.resolve(term) {
            Term::Unknown(..) if said.omitted.contains(term) => self.language.empty(part.sort).unwrap_or(Term::Blank),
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
