//! Says what a counterexample is, which hypotheses it meets, and which conclusions it does not.

use super::statement::{Assertion, Clause, Derivable, Property};
use super::trial::{Trial, Way};
use crate::rules::{Display, Explainer, Outcome};
use crate::syntax::{Meta, Term};

/// Values that share parts can be far longer in print than in memory.
const LONGEST_TEXT: usize = 1 << 16;

impl Trial<'_> {
    fn display(&self, way: &Way) -> Display<'_> {
        Display { unifier: way.unifier.clone(), ..Display::new(self.language, LONGEST_TEXT) }
    }

    fn print(&self, term: &Term, way: &Way) -> String {
        self.display(way).term(term).unwrap_or_default()
    }

    fn filled(&self, pattern: &Term, way: &Way) -> String {
        self.print(&self.display(way).fill(pattern, &way.slots, false), way)
    }

    /// `name = value` for each that has a value other than its own name.
    fn values(&self, metas: impl IntoIterator<Item = Meta>, way: &Way) -> String {
        let mut entries: Vec<String> = Vec::new();
        for meta in metas.into_iter().filter(|meta| !meta.name.as_str().starts_with('_')) {
            let text = way.value(meta).map(|value| self.print(value, way)).filter(|text| text != meta.name.as_str());
            let entry = text.map(|text| format!("{} = {text}", meta.name));
            entries.extend(entry.filter(|entry| !entries.contains(entry)));
        }
        entries.join(", ")
    }

    /// The program alone where there is one, with the store and whatever else is not empty.
    pub fn counterexample(&self, clause: &Clause, way: &Way) -> String {
        let language = self.language;
        let subject = clause.assertions().find_map(|assertion| match &assertion.property {
            Property::Derivable(Derivable { claim, .. }) => {
                Some(&claim.inputs[language.judgement(claim.judgement).subject])
            }
            Property::Denotes(denotes) => denotes.inputs().next(),
            _ => None,
        });
        let shown = clause.given.iter().copied().filter(|meta| way.value(*meta) != language.empty(meta.sort).as_ref());
        let others = || shown.clone().filter(|meta| subject.is_none_or(|own| own.metas().all(|own| own != *meta)));
        let is_program = |meta: Meta| language.grammar.program == Some(meta.sort);
        let Some(subject) = subject.filter(|_| !others().any(is_program)) else { return self.values(shown, way) };
        joined(self.filled(subject, way), "  with ", self.values(others(), way))
    }

    /// A line for each judgement among the hypotheses, and for the first part of each alternative that fails.
    pub fn reasons(&mut self, clause: &Clause, way: &Way) -> Vec<String> {
        let mut lines = Vec::new();
        let is_telling = |own: &&Assertion| matches!(own.property, Property::Derivable(_) | Property::Denotes(_));
        for hypothesis in clause.hypotheses.iter().filter(is_telling) {
            lines.push(format!("holds: {}", self.instance(hypothesis, clause, way)));
        }
        for alternative in &clause.alternatives {
            let mut way = way.clone();
            for assertion in alternative {
                self.asker.failure = None;
                if let Some(next) = self.meet(assertion, way.clone()).items.into_iter().next() {
                    way = next;
                    continue;
                }
                let reason = self.reason(assertion, &way).map(|reason| format!("  {reason}"));
                lines.push(format!("fails: {}", self.instance(assertion, clause, &way)));
                lines.extend(reason.filter(|reason| !lines.contains(reason)));
                break;
            }
        }
        lines
    }

    /// The assertion with the values of its metavariables: put in where it can be printed so, and listed otherwise.
    fn instance(&mut self, assertion: &Assertion, clause: &Clause, way: &Way) -> String {
        let no = if assertion.is_denied { "no " } else { "" };
        let metas: Vec<Meta> = match &assertion.property {
            Property::Derivable(derivable) => {
                let judgement = self.judgement(derivable, way).unwrap_or_default();
                let under = derivable.under.as_ref().map(|other| other.name.clone()).unwrap_or_default();
                let text = joined(format!("{no}{judgement}"), " under ", under);
                return text + &self.rules(derivable, way).map_or_else(String::new, |rules| format!("  [{rules}]"));
            }
            Property::Denotes(denotes) => return format!("{no}{}", denotes.show(|part| self.filled(part, way))),
            _ => assertion.metas(),
        };
        let found = metas.into_iter().filter(|meta| !clause.given.contains(meta));
        joined(assertion.text.clone(), "  where ", self.values(found, way))
    }

    fn judgement(&self, Derivable { claim, error, is_repeated, .. }: &Derivable, way: &Way) -> Option<String> {
        let mut display = self.display(way);
        let inputs: Vec<Term> = claim.inputs.iter().map(|input| display.fill(input, &way.slots, false)).collect();
        let any_error = display.error(claim.judgement, &inputs, "").ok()?;
        let arrow = any_error.strip_suffix(" error \"\"")?;
        let text = match error.as_deref() {
            None => display.claim(claim, &way.slots).ok()?,
            Some("") => format!("{arrow} error"),
            Some(message) => format!("{arrow} error \"{message}\""),
        };
        Some(match text.strip_prefix(arrow) {
            _ if !is_repeated => text,
            Some(outputs) => format!("{arrow}*{outputs}"),
            None => text + ", in any number of steps",
        })
    }

    /// The rules of a step that holds, or the last rule of an evaluation.
    fn rules(&mut self, derivable: &Derivable, way: &Way) -> Option<String> {
        let replies = self.replies(derivable, &mut way.clone()).ok().filter(|_| !derivable.is_repeated)?.items;
        let proof = replies.iter().find(|reply| !self.accept(derivable, reply, way).items.is_empty())?.proof?;
        let (language, solver) = (self.language, &self.asker.solver);
        let root = solver.proof(proof);
        match language.asks.steps {
            _ if language.asks.typing == Some(root.goal.judgement) => None,
            Some((step, _)) if step == root.goal.judgement => {
                Some(solver.redex(proof, language.subject(&root.goal)).0.join(", "))
            }
            _ => Some(language.rule(root.rule).name.clone()),
        }
    }

    /// What is so, in place of what a failed assertion says.
    fn reason(&mut self, assertion: &Assertion, way: &Way) -> Option<String> {
        let derivable = match &assertion.property {
            Property::Derivable(derivable) if !assertion.is_denied => derivable,
            Property::Denotes(denotes) => {
                let meaning = denotes.meaning(&mut self.asker, &mut way.slots.clone())?;
                return Some(format!("it is {}", denotes.image(meaning.as_ref(), |own| self.print(own, way))));
            }
            _ => return None,
        };
        let Some(reply) = self.replies(derivable, &mut way.clone()).ok()?.items.pop() else {
            return Some(Explainer::new(&self.asker.solver).explain(self.asker.failure?).message);
        };
        let way = Way { unifier: reply.unifier.unwrap_or_else(|| way.unifier.clone()), slots: Vec::new() };
        let outcome = match &reply.outcome {
            Outcome::Error(raised) => format!("the error \"{}\"", raised.message),
            Outcome::Values(outputs) => {
                let parts = outputs.iter().zip(&self.language.judgement(derivable.claim.judgement).outputs);
                let shown = parts.filter(|(output, part)| {
                    outputs.len() == 1 || self.language.empty(part.sort).as_ref() != Some(output)
                });
                shown.map(|(output, _)| self.print(output, &way)).collect::<Vec<_>>().join(", ")
            }
        };
        Some(format!("{} {outcome}", if derivable.is_repeated { "the steps end at" } else { "the rules give" }))
    }
}

fn joined(text: String, joint: &str, more: String) -> String {
    if more.is_empty() { text } else { text + joint + &more }
}
