//! Checks the proofs that chapters write. Knows no language.
//!
//! Only `trusted/` decides that a theorem is proved. `script`, `phrases`, `follow` and `cases` turn a written proof into
//! its steps, `search/` finds those that are routine, and the rest words the result.

mod advice;
mod cases;
mod follow;
mod justify;
mod phrases;
mod refute;
pub mod script;
mod search;
mod show;
mod trusted;
mod unfold;
mod verdict;
mod written;

use std::rc::Rc;

use self::follow::Follower;
pub use self::phrases::{Phrases, is_named};
use self::script::{Kind, Line, Script};
use self::trusted::{Lemma, Relation, Statement, Theory};
use crate::limits::Budget;
use crate::report::{Fault, Proof, Status};
use crate::rules::Language;
use crate::syntax::{self, Defined};
use crate::theorems::Theorem;

/// The work that all the proofs of one request may take, unless it says otherwise.
pub const DEFAULT_FUEL: u64 = 3_000_000;
/// An assumed lemma is tested on so many cases whenever a proof rests on it.
const ASSUMED_CASES: u64 = 200;
const LONGEST_CHAIN: usize = 64;

#[derive(Clone, Copy, Default)]
pub struct Options {
    /// Whether routine cases are written out.
    pub unfolds: bool,
    /// Whether counterexamples are looked for, to what is open or wrong and to what is assumed.
    pub refutes: bool,
}

/// The proof in force for each theorem. A proof that has only cases adds them to the one before it.
///
/// `given` is a text whose proofs take the place of the language's own.
pub fn scripts(
    language: &Language,
    theorems: &[Theorem],
    given: Option<&[syntax::Statement]>,
) -> Defined<Vec<Option<Script>>> {
    let (phrases, mut found) = (Phrases { language, theorems }, vec![None::<Script>; theorems.len()]);
    let blocks = language.proofs.iter().map(|(own, lines)| (&lines[..], *own != language.name));
    for (block, is_inherited) in blocks.chain(given.map(|lines| (lines, false))) {
        for mut script in script::read(block, is_inherited)? {
            let Some(at) = phrases.theorem(&script.name.text) else {
                if is_inherited {
                    continue;
                }
                let names: Vec<&str> = theorems.iter().map(|own| own.name.as_str()).collect();
                let (language, name) = (&language.name, &script.name.text);
                let message =
                    format!("a proof starts with its theorem's name, and `{language}` has no theorem `{name}`");
                return Err(script.name.error(if names.is_empty() {
                    message
                } else {
                    format!("{message}; it has {}", names.join(", "))
                }));
            };
            if let Some(mut earlier) =
                found[at].take().filter(|_| !script.lines.is_empty() && script.lines.iter().all(Line::is_case))
            {
                let cases =
                    earlier.lines.iter().position(|line| line.is_case() || matches!(line.kind, Kind::Routine(_)));
                let mut rest = earlier.lines.split_off(cases.unwrap_or(earlier.lines.len()));
                if let Some(first) = rest.first().filter(|line| !line.is_case()) {
                    rest = vec![Line { kind: Kind::Others, below: rest.clone(), ..first.clone() }];
                }
                rest.retain(|line| script.lines.iter().all(|own| own.kind != line.kind));
                script.lines = [earlier.lines, script.lines, rest].concat();
            }
            found[at] = Some(script);
        }
    }
    Ok(found)
}

impl Script {
    pub fn is_assumed(&self) -> bool {
        matches!(self.lines[..], [Line { kind: Kind::Assumed, .. }])
    }
}

struct Prover<'a, 't> {
    theory: &'t Result<Theory<'t>, String>,
    phrases: &'a Phrases<'a>,
    scripts: &'a [Option<Script>],
    options: Options,
    budget: &'a mut Budget,
    /// For each theorem that has been looked at, its entry, and what other proofs may use of it.
    results: Vec<Option<(Proof, Option<Rc<Lemma>>)>>,
    citations: Vec<Option<Vec<(usize, &'a Line)>>>,
}

/// The entries of the theorems at these positions.
pub fn prove(
    phrases: &Phrases,
    scripts: &[Option<Script>],
    wanted: &[usize],
    options: Options,
    budget: &mut Budget,
) -> Vec<Proof> {
    let (theory, count) = (Theory::new(phrases.language), scripts.len());
    let mut prover = Prover {
        theory: &theory,
        phrases,
        scripts,
        options,
        budget,
        results: vec![None; count],
        citations: vec![None; count],
    };
    wanted.iter().map(|&at| prover.result(at, 0).0).collect()
}

impl<'a, 't> Prover<'a, 't> {
    fn citations(&mut self, at: usize) -> Vec<(usize, &'a Line)> {
        let (phrases, script) = (self.phrases, &self.scripts[at]);
        self.citations[at]
            .get_or_insert_with(|| script.iter().flat_map(|own| phrases.citations(&own.lines)).collect())
            .clone()
    }

    /// The line at which a proof names a theorem that leads back to it.
    fn circle(&mut self, at: usize) -> Option<(usize, &'a Line)> {
        self.citations(at).into_iter().find(|(first, _)| {
            let (mut reached, mut next) = (vec![*first], 0);
            while let Some(&own) = reached.get(next) {
                next += 1;
                for (cited, _) in self.citations(own) {
                    if !reached.contains(&cited) {
                        reached.push(cited);
                    }
                }
            }
            reached.contains(&at)
        })
    }

    fn result(&mut self, at: usize, depth: usize) -> (Proof, Option<Rc<Lemma>>) {
        if self.results[at].is_none() {
            let theorem = &self.phrases.theorems[at];
            let mut entry = Proof {
                name: theorem.name.clone(),
                status: Status::Absent,
                is_lemma: theorem.is_lemma,
                ..Proof::default()
            };
            let lemma = self.settle(at, depth, &mut entry).map(Rc::new);
            self.results[at] = Some((entry, lemma));
        }
        self.results[at].clone().unwrap_or_default()
    }

    /// The theorem as formulas, unless the checker declines it or a rule that it depends on.
    fn statement(
        &self,
        theorem: &Theorem,
        is_assumed: bool,
    ) -> Result<(&'t Theory<'t>, Statement), (Option<String>, String)> {
        let theory = self.theory.as_ref().map_err(|reason| (None, reason.clone()))?;
        let rules = |judgement| {
            let (rule, reason) = theory.declined(judgement)?;
            Some((Some(rule.clone()), format!("the checker has no laws for {reason}, which the rule {rule} has")))
        };
        let statement = Statement::new(theory, theorem, is_assumed);
        let statement = statement
            .map_err(|reason| (None, format!("the checker has no laws for {reason}, which the statement has")))?;
        let facts: Vec<_> = statement.parts().iter().map(|part| trusted::Fact::Formula(part.clone())).collect();
        let declined = facts.iter().flat_map(trusted::Fact::atoms).find_map(|atom| match atom.relation {
            Relation::Derives(judged) => rules(judged.judgement),
            _ => None,
        });
        declined.map_or(Ok((theory, statement)), Err)
    }

    /// Fills in the entry. A theorem that is not proved is still given to other proofs, which then say that they assume it.
    fn settle(&mut self, at: usize, depth: usize, entry: &mut Proof) -> Option<Lemma> {
        let (theorem, script) = (&self.phrases.theorems[at], self.scripts[at].as_ref());
        entry.assumed = script.is_some_and(Script::is_assumed);
        let statement = self.statement(theorem, entry.assumed);
        if entry.assumed
            && self.options.refutes
            && let Some(found) = refute::counterexample(self.phrases.language, theorem, ASSUMED_CASES)
        {
            entry.status = Status::Refuted;
            entry.flaws.push(Fault {
                notes: verdict::counterexample("counterexample", found),
                ..Fault::new("it is assumed, and it is false")
            });
        }
        let Some(script) = script.filter(|_| !entry.assumed) else {
            return statement.ok().map(|own| Lemma::assumed(own.1));
        };
        entry.status = Status::Unfinished;
        let (theory, statement) = match statement {
            Ok(found) => found,
            Err((rule, message)) => {
                entry.open.extend(rule.clone());
                entry.flaws.push(Fault { rule, ..Fault::new(message) });
                return None;
            }
        };
        if let Some((cited, line)) = self.circle(at) {
            let message = match &self.phrases.theorems[cited].name {
                _ if cited == at => {
                    "a proof cannot use its own theorem; for a smaller case, use the induction hypothesis".to_owned()
                }
                name => format!("this is circular: the proof of {name} rests on {}", theorem.name),
            };
            entry.status = Status::Refuted;
            entry.flaws.push(verdict::fault(&line.at, message));
            return Some(Lemma::assumed(statement));
        } else if depth > LONGEST_CHAIN {
            entry.flaws.push(Fault::new("too many lemmas rest on each other"));
            return Some(Lemma::assumed(statement));
        }
        let mut lemmas = Vec::new();
        for (cited, _) in self.citations(at) {
            lemmas.extend(self.result(cited, depth + 1).1.map(|lemma| (cited, lemma)));
        }
        let (steps, flaws, routines, borrowed) = Default::default();
        let mut follower = Follower {
            phrases: self.phrases,
            lemmas,
            budget: self.budget,
            steps,
            flaws,
            routines,
            borrowed,
            limit: None,
        };
        let heading = Line { kind: Kind::Step, ..Line::new(&script.name, false) };
        let measures = follower.statement(theory, &statement, &heading, &script.lines);
        verdict::describe(&follower, script, theorem, self.options, entry);
        let checked = entry.flaws.is_empty().then(|| trusted::check(theory, &statement, &measures, &follower.steps));
        match checked {
            Some(Ok(lemma)) => {
                self.conclude(&lemma, entry);
                return Some(lemma);
            }
            Some(Err(reason)) => entry.flaws.push(Fault::new(format!("the checker refused the steps: {reason}"))),
            None => {}
        }
        Some(Lemma::assumed(statement))
    }

    /// A checked proof proves its theorem if all that it assumes is marked as assumed, and stands.
    fn conclude(&self, lemma: &Lemma, entry: &mut Proof) {
        entry.assumes = lemma.assumes().to_vec();
        for (other, _) in self.results.iter().flatten().filter(|(own, _)| lemma.assumes().contains(&own.name)) {
            let state = match other.status {
                Status::Absent if other.assumed => continue,
                Status::Absent => "has no proof; give it one, or mark it `assumed`",
                Status::Refuted if other.assumed => "is false",
                _ => "is not proved",
            };
            entry.flaws.push(Fault::new(format!("it rests on {}, which {state}", other.name)));
        }
        if entry.flaws.is_empty() {
            entry.status = Status::Proved;
        }
    }
}
