//! Prints judgements and side conditions.

use super::elaborate::is_list;
use super::judgement::{Goal, JudgementId, Position};
use super::language::Language;
use super::matcher::{Slots, index, slot, value_of};
use super::primitives::items_of;
use super::proof::Outcome;
use super::rule::{Claim, Condition, Premise, Test};
use super::unifier::Unifier;
use crate::limits::Limit;
use crate::syntax::computed::{self, Primitive};
use crate::syntax::{Form, Item, Origin, Printer, Term};

/// A printer that knows a language's judgements, and reads unknowns through a unifier.
pub struct Display<'a> {
    pub language: &'a Language,
    pub printer: Printer<'a>,
    pub unifier: Unifier,
    /// Cuts each text short, as for a message, in place of counting it against the output limit.
    pub brief: bool,
}

/// No more items of a range are put in.
const LONGEST_RANGE: usize = 100_000;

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
        let is_done = |output: usize| outputs.get(output).and_then(Term::ctor) == Some(computed::DONE);
        if let Some(last) = judgement.notations.iter().find(|notation| notation.ends.is_some_and(is_done)) {
            return &last.form;
        }
        let printed = judgement.notations.iter().filter(|notation| notation.printed && notation.ends.is_none());
        let mut forms = printed.map(|notation| &notation.form);
        forms.find(is_enough).unwrap_or(&judgement.notations[judgement.notations.len() - 1].form)
    }

    /// A judgement. An output that is missing is printed as `?`.
    pub fn judgement(&mut self, id: JudgementId, inputs: &[Term], outputs: &[Term]) -> Result<String, Limit> {
        let (judgement, form) = (self.language.judgement(id), self.notation(id, inputs, outputs));
        let blank = Term::Blank;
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

    /// The term of a configuration, or all of it if it has several.
    pub fn configuration(&mut self, goal: &Goal) -> Result<String, Limit> {
        let judgement = self.language.judgement(goal.judgement);
        let has_several = self.language.has_several_terms(goal.judgement);
        match has_several.then(|| judgement.halves(self.notation(goal.judgement, &goal.inputs, &[]))) {
            Some(Some((form, _))) => {
                let input = |(name, _)| goal.inputs.get(judgement.inputs.iter().position(|part| part.name == name)?);
                self.form(&form, &form.holes().filter_map(input).collect::<Vec<_>>())
            }
            _ if self.language.subject(goal).ctor() == Some(computed::DONE) => Ok(String::new()),
            _ => self.term(self.language.subject(goal)),
        }
    }

    /// The arrow of a step as the language writes it, if the language has labels, several terms or last steps.
    pub fn arrow(&mut self, id: JudgementId, label: Option<&Term>) -> Result<Option<String>, Limit> {
        let (language, judgement) = (self.language, self.language.judgement(id));
        if label.is_none() && !language.has_several_terms(id) && !language.has_last_steps() {
            return Ok(None);
        }
        let form = &judgement.notations[judgement.notations.len() - 1].form;
        let Some((_, mut arrow)) = judgement.halves(form) else { return Ok(None) };
        let is_next = |(item, _): &(Item, bool)| match item {
            Item::Hole(name, _) => {
                !matches!(judgement.position(*name), Some(Position::Output(own)) if language.replaced(id, own).is_none())
            }
            Item::Token(token) => token.as_str() == "⟨",
        };
        arrow.items.truncate(arrow.items.iter().position(is_next).unwrap_or(1));
        let labels: Vec<&Term> = match label {
            Some(labels) if is_list(labels) => items_of(labels).collect(),
            label => label.into_iter().collect(),
        };
        self.form(&arrow, &labels).map(Some)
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
        let grammar = &self.language.grammar;
        match (pattern, value_of(pattern, slots)) {
            (_, Some(value)) if !lettered || value.as_map().is_none() => value.clone(),
            (Term::Node(computed::ELEMENT, ..), _) => pattern.clone(),
            (Term::Node(computed::RANGE, ..), _) => self.fill_range(pattern, slots).unwrap_or_else(|| pattern.clone()),
            (Term::Node(ctor, node, _), _) => {
                grammar.node(*ctor, node.children.iter().map(|child| self.fill(child, slots, lettered)))
            }
            _ => pattern.clone(),
        }
    }

    /// The items of a range, if its bounds are known.
    fn fill_range(&self, range: &Term, slots: &Slots) -> Option<Term> {
        let [cell, counter, from, to, rest] = range.children() else { return None };
        let (mut sequence, mut slots) = (self.fill(rest, slots, false), slots.clone());
        let (from, to, item) = (index(from, &slots)?, index(to, &slots)?, cell.children().split_last()?.1);
        for next in (from..=to).take(LONGEST_RANGE).collect::<Vec<_>>().into_iter().rev() {
            *slots.get_mut(slot(counter.as_meta()?))? = Some(Term::Int(next, Origin::NONE));
            let parts = item.iter().map(|part| self.fill(part, &slots, false));
            sequence = self.language.grammar.node(cell.ctor()?, parts.chain([sequence]));
        }
        Some(sequence)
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
            Premise::No(claim) => Ok(format!("no {}", self.claim(claim, slots)?)),
            Premise::ForAll(claim, body) => {
                Ok(format!("for all {}: {}", self.claim(claim, slots)?, self.body(body, slots)?))
            }
            Premise::ForEach { counter, bounds, body } => {
                let mut head = self.term(counter)?;
                if let [from, to] = &bounds[..] {
                    let [from, to] = [from, to].map(|bound| self.fill(bound, slots, true));
                    head = format!("{head} ∈ {}..{}", self.term(&from)?, self.term(&to)?);
                }
                Ok(format!("for each {head}: {}", self.body(body, slots)?))
            }
        }
    }

    /// The sign between a key and its value, in the condition that a map has that entry.
    fn entry_sign(&self, terms: &[Term]) -> &'static str {
        let sort_of = |at: usize| terms[at].metas().next().map(|meta| meta.sort);
        let map = sort_of(2).and_then(|sort| self.language.grammar.sort(sort).map());
        let entry = map.and_then(|map| map.other_entries.iter().find(|entry| Some(entry.key) == sort_of(0)));
        entry.and_then(|entry| entry.value).map_or(":", |(sign, _)| sign.as_str())
    }

    fn body(&mut self, body: &[Premise], slots: &Slots) -> Result<String, Limit> {
        Ok(body.iter().map(|premise| self.premise(premise, slots)).collect::<Result<Vec<_>, _>>()?.join(" and "))
    }

    pub fn condition(&mut self, condition: &Condition, slots: &Slots) -> Result<String, Limit> {
        let mut texts = Vec::new();
        for term in &condition.terms {
            let filled = self.fill(term, slots, true);
            texts.push(if is_list(term) { self.list(&filled)? } else { self.term(&filled)? });
        }
        let sign = |present| if present { "∈" } else { "∉" };
        let (first, rest) = (&texts[0], texts[1..].join(", "));
        Ok(match condition.test {
            Test::Compare(primitive) => format!("{first} {} {rest}", comparison(primitive)),
            Test::InDomain(present) => format!("{first} {} Dom({rest})", sign(present)),
            Test::Entry => format!("{first} {} {}", self.entry_sign(&condition.terms), texts[1..].join(" ∈ ")),
            Test::Among(present) => format!("{first} {} {{{rest}}}", sign(present)),
            Test::Free(present) => format!("{first} {} fv({rest})", sign(present)),
            Test::Closed => format!("{} closed", texts.join(" closed, ")),
            Test::Member(present) => format!("{first} {} {rest}", sign(present)),
            Test::Between => format!("{first} ∈ {}", texts[1..].join("..")),
            Test::Included => {
                let side =
                    |(term, text): (&Term, &String)| if is_list(term) { format!("{{{text}}}") } else { text.clone() };
                condition.terms.iter().zip(&texts).map(side).collect::<Vec<_>>().join(" ⊆ ")
            }
            Test::Distinct => format!("{} distinct", texts.join(", ")),
            Test::New => format!("{} new", texts.join(", ")),
            Test::Unknown(is_unknown) => format!("{} {}known", texts.join(", "), if is_unknown { "un" } else { "" }),
            Test::Any => format!("any {}", texts.join(", ")),
        })
    }

    fn list(&mut self, list: &Term) -> Result<String, Limit> {
        if list.children().is_empty() { Ok(String::new()) } else { self.term(list) }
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
