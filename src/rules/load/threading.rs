//! Fills in the parts that a rule leaves out. A store is threaded through the premises, and a context is passed to each.

use super::premise::Stated;
use crate::rules::judgement::{Part, Terms, Written};
use crate::rules::language::Language;
use crate::rules::rule::{Claim, Premise};
use crate::syntax::{Meta, Origin, Symbol, Term};

struct Threads<'a> {
    language: &'a Language,
    metas: &'a mut Vec<Meta>,
    /// The latest pattern for each input of the conclusion.
    current: Vec<(Part, Term)>,
}

pub fn fill(
    language: &Language,
    stated: Vec<Stated>,
    conclusion: Written,
    metas: &mut Vec<Meta>,
) -> Result<(Vec<Premise>, Claim), String> {
    let judgement = language.judgement(conclusion.judgement);
    let mut threads = Threads { language, metas, current: Vec::new() };
    let inputs: Terms = (judgement.inputs.iter().zip(conclusion.inputs))
        .map(|(part, term)| term.unwrap_or_else(|| threads.fresh(*part)))
        .collect();
    threads.current = judgement.inputs.iter().copied().zip(inputs.iter().cloned()).collect();
    let premises = threads.premises(stated)?;
    let mut outputs = Terms::new();
    for (output, term) in conclusion.outputs.into_iter().enumerate().filter(|_| conclusion.error.is_none()) {
        let threaded = judgement.earlier(output).map(|input| threads.current[input].1.clone());
        outputs.push(
            term.or(threaded)
                .ok_or_else(|| format!("the conclusion leaves out `{}`", judgement.outputs[output].name))?,
        );
    }
    Ok((premises, Claim { judgement: conclusion.judgement, inputs, outputs }))
}

/// A premise that belongs to no rule, so that what it leaves out is empty.
pub fn alone(language: &Language, stated: Stated, metas: &mut Vec<Meta>) -> Result<Premise, String> {
    Threads { language, metas, current: Vec::new() }.premise(stated)
}

impl Threads<'_> {
    fn premises(&mut self, stated: Vec<Stated>) -> Result<Vec<Premise>, String> {
        stated.into_iter().map(|premise| self.premise(premise)).collect()
    }

    /// No state comes out of a premise that is denied or repeated.
    fn premise(&mut self, stated: Stated) -> Result<Premise, String> {
        let before = self.current.clone();
        let premise = match stated {
            Stated::Judgement(written) => return self.claim(written).map(Premise::Derive),
            Stated::Condition(condition) => Premise::Check(condition),
            Stated::No(written) => Premise::No(self.claim(written)?),
            Stated::ForAll(written, body) => Premise::ForAll(self.claim(written)?, self.premises(body)?),
            Stated::ForEach { counter, bounds, body } => {
                let count = self.metas.len();
                let body = self.premises(body)?;
                let is_threaded = |term: &Term| term.as_meta().is_some_and(|meta| usize::from(meta.slot) >= count);
                if let Some((part, _)) = self.current.iter().find(|(_, term)| is_threaded(term)) {
                    let name = part.name;
                    return Err(format!(
                        "`for each` cannot leave `{name}` out: write `{name}_{{i-1}}` before and `{name}i` after"
                    ));
                }
                Premise::ForEach { counter, bounds, body }
            }
        };
        self.current = before;
        Ok(premise)
    }

    fn fresh(&mut self, part: Part) -> Term {
        let taken = |name: Symbol| self.metas.iter().any(|meta| meta.name == name);
        let name = if taken(part.name) { part.name.fresh(taken) } else { part.name };
        let meta = Meta { name, sort: part.sort, slot: self.metas.len() as u16 };
        self.metas.push(meta);
        Term::Meta(meta, Origin::NONE)
    }

    fn claim(&mut self, written: Written) -> Result<Claim, String> {
        let judgement = self.language.judgement(written.judgement);
        let mut inputs = Terms::new();
        for (part, term) in judgement.inputs.iter().zip(written.inputs) {
            let passed = || self.current.iter().find(|(own, _)| own == part).map(|(_, term)| term.clone());
            let term = term.or_else(passed).or_else(|| self.language.empty(part.sort));
            inputs.push(term.ok_or_else(|| format!("a premise leaves out `{}`", part.name))?);
        }
        let mut outputs = Terms::new();
        for (output, term) in written.outputs.into_iter().enumerate() {
            let term = term.unwrap_or_else(|| self.fresh(judgement.outputs[output]));
            let earlier = judgement.earlier(output).map(|input| judgement.inputs[input]);
            if let Some((_, current)) = self.current.iter_mut().find(|(own, _)| Some(*own) == earlier) {
                *current = term.clone();
            }
            outputs.push(term);
        }
        Ok(Claim { judgement: written.judgement, inputs, outputs })
    }
}
