//! Prints judgements and side conditions.

use super::judgement::{Goal, JudgementId, Position};
use super::language::Language;
use super::matcher::Slots;
use super::proof::Outcome;
use super::rule::{Claim, Condition, Premise, Test};
use super::unifier::Unifier;
use crate::limits::Limit;
use crate::syntax::computed::Primitive;
use crate::syntax::{Form, Printer, Term};

/// A printer that knows a language's judgements, and reads unknowns through a unifier.
pub struct Display<'a> {
    pub language: &'a Language,
    pub printer: Printer<'a>,
    pub unifier: Unifier,
    /// Cuts each text short, as for a message, in place of counting it against the output limit.
    pub brief: bool,
}

impl<'a> Display<'a> {
    pub fn new(language: &'a Language, limit: usize) -> Self {
        Display { language, printer: Printer::new(&language.grammar, limit), unifier: Unifier::default(), brief: false }
    }

    pub fn term(&mut self, term: &Term) -> Result<String, Limit> {
        let term = self.unifier.resolve(&self.language.grammar, term);
        if self.brief { Ok(self.printer.brief(&term)) } else { self.printer.term(&term) }
    }

    fn form(&mut self, form: &Form, parts: &[&Term]) -> Result<String, Limit> {
        let parts: Vec<Term> = parts.iter().map(|part| self.unifier.resolve(&self.language.grammar, part)).collect();
        let parts: Vec<&Term> = parts.iter().collect();
        if self.brief { Ok(self.printer.brief_form(form, &parts)) } else { self.printer.form(form, &parts) }
    }

    /// The shortest printed form that leaves out nothing but what is empty.
    fn notation(&self, id: JudgementId, inputs: &[Term], outputs: &[Term]) -> &'a Form {
        let (language, judgement) = (self.language, self.language.judgement(id));
        let parts = || judgement.inputs.iter().zip(inputs).chain(judgement.outputs.iter().zip(outputs));
        let is_enough = |form: &&Form| {
            parts().all(|(part, term)| {
                form.holes().any(|(name, _)| name == part.name)
                    || term.as_meta().is_some()
                    || language.empty(part.sort).as_ref() == Some(term)
            })
        };
        let mut forms = judgement.notations.iter().filter(|notation| notation.printed).map(|notation| &notation.form);
        forms.find(is_enough).unwrap_or(&judgement.notations[judgement.notations.len() - 1].form)
    }

    /// A judgement. An output that is missing is printed as `?`.
    pub fn judgement(&mut self, id: JudgementId, inputs: &[Term], outputs: &[Term]) -> Result<String, Limit> {
        let (judgement, form) = (self.language.judgement(id), self.notation(id, inputs, outputs));
        let blank = Term::BLANK;
        let part = |(name, _)| match judgement.position(name) {
            Some(Position::Input(input)) => &inputs[input],
            Some(Position::Output(output)) => outputs.get(output).unwrap_or(&blank),
            None => &blank,
        };
        self.form(form, &form.holes().map(part).collect::<Vec<_>>())
    }

    pub fn goal(&mut self, goal: &Goal) -> Result<String, Limit> {
        self.judgement(goal.judgement, &goal.inputs, &[])
    }

    pub fn conclusion(&mut self, goal: &Goal, outcome: &Outcome) -> Result<String, Limit> {
        match outcome {
            Outcome::Values(outputs) => self.judgement(goal.judgement, &goal.inputs, outputs),
            Outcome::Error(raised) => self.error(goal.judgement, &goal.inputs, &raised.message),
        }
    }

    /// A judgement that concludes an error.
    pub fn error(&mut self, id: JudgementId, inputs: &[Term], message: &str) -> Result<String, Limit> {
        let (judgement, mut form) = (self.language.judgement(id), self.notation(id, inputs, &[]).clone());
        form.items.truncate(judgement.before_outputs(&form).unwrap_or(0));
        let input = |(name, _)| {
            if let Some(Position::Input(input)) = judgement.position(name) { inputs.get(input) } else { None }
        };
        Ok(format!("{} error \"{message}\"", self.form(&form, &form.holes().filter_map(input).collect::<Vec<_>>())?))
    }

    /// The pattern with the values of its metavariables put in, and nothing computed. A map keeps its letter if `lettered`.
    pub fn fill(&self, pattern: &Term, slots: &Slots, lettered: bool) -> Term {
        self.language.grammar.fill(pattern, &mut |meta| {
            let value = slots.get(usize::from(meta.slot)).cloned().flatten();
            value.filter(|value| !lettered || value.as_map().is_none()).unwrap_or(Term::Meta(meta, Default::default()))
        })
    }

    pub fn claim(&mut self, claim: &Claim, slots: &Slots) -> Result<String, Limit> {
        let fill =
            |patterns: &[Term]| patterns.iter().map(|pattern| self.fill(pattern, slots, false)).collect::<Vec<_>>();
        let (inputs, outputs) = (fill(&claim.inputs), fill(&claim.outputs));
        self.judgement(claim.judgement, &inputs, &outputs)
    }

    pub fn premise(&mut self, premise: &Premise, slots: &Slots) -> Result<String, Limit> {
        match premise {
            Premise::Derive(claim) => self.claim(claim, slots),
            Premise::Check(condition) => self.condition(condition, slots),
        }
    }

    pub fn condition(&mut self, condition: &Condition, slots: &Slots) -> Result<String, Limit> {
        let mut texts = Vec::new();
        for term in &condition.terms {
            texts.push(self.term(&self.fill(term, slots, true))?);
        }
        let sign = |present| if present { "∈" } else { "∉" };
        let (first, rest) = (&texts[0], texts[1..].join(", "));
        Ok(match condition.test {
            Test::Compare(primitive) => format!("{first} {} {rest}", comparison(primitive)),
            Test::InDomain(present) => format!("{first} {} Dom({rest})", sign(present)),
            Test::Entry => format!("{first} : {}", texts[1..].join(" ∈ ")),
            Test::Among(present) => format!("{first} {} {{{rest}}}", sign(present)),
            Test::Free(present) => format!("{first} {} fv({rest})", sign(present)),
            Test::Closed => format!("{} closed", texts.join(" closed, ")),
        })
    }
}

fn comparison(primitive: Primitive) -> &'static str {
    match primitive {
        Primitive::Unequal => "≠",
        Primitive::Less => "<",
        Primitive::AtMost => "≤",
        Primitive::Greater => ">",
        Primitive::AtLeast => "≥",
        _ => "=",
    }
}
