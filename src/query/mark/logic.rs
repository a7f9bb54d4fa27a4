//! Answers about a logic program: substitutions for a goal's variables, and sets of atoms.

use super::{Marked, Marker, unfinished, wrong};
use crate::chapter::Kind;
use crate::interpreters::logic::{self, Program, is_instance, standardise};
use crate::interpreters::unify::{TermId, Terms, is_in_name};
use crate::limits::Budget;
use crate::query::logic::DEFAULT_FUEL;
use crate::query::stop::{Asked, Stop};
use crate::query::{Command, Request};
use crate::report::{Report, Status};
use crate::sorting::Sorting;
use crate::syntax::{SyntaxError, normalise};

/// The predicate that holds an answer's terms.
const ANSWER: &str = "answer";

/// The answers, as a reader would give them.
pub fn listed_answers(report: &Report) -> String {
    report.answers.iter().flatten().map(|found| found.pairs(" = ").join(", ")).collect::<Vec<_>>().join("; ")
}

/// The parts of a text between the `separators` that lie outside all brackets.
fn parts<'t>(text: &'t str, separators: &str) -> Vec<&'t str> {
    let mut depth = 0;
    let parts = text.split(|character: char| {
        depth += i32::from("([".contains(character)) - i32::from(")]".contains(character));
        depth == 0 && separators.contains(character)
    });
    parts.map(str::trim).filter(|part| !part.is_empty()).collect()
}

fn unreadable(error: SyntaxError) -> Stop {
    error.limit.map_or_else(|| Stop::usage(error.message), Stop::from)
}

/// Reads answers in the terms of one program. Each becomes a standard atom.
struct Reading<'a> {
    request: &'a Request,
    program: Program,
    terms: Terms,
    budget: Budget,
    /// The words of the program.
    words: Vec<String>,
}

impl<'a> Reading<'a> {
    fn of(request: &'a Request) -> Asked<Self> {
        let (mut terms, budget) = (Terms::default(), Budget::new(request.limits, DEFAULT_FUEL, None));
        let text = request.programs.first().map_or("", String::as_str);
        let program =
            logic::read(text, request.vars.as_deref(), &mut terms, &budget).map_err(|error| unreadable(*error))?;
        let words = terms.names().map(str::to_owned).collect();
        Ok(Reading { request, program, terms, budget, words })
    }

    fn read(&mut self, kind: &Kind, text: &str) -> Asked<Vec<TermId>> {
        let text = normalise(text).replace("answer:", " ").replace(['{', '}', '∅'], " ").replace('↦', "=");
        let atoms = match kind {
            Kind::Atoms => parts(&text, ",.\n").into_iter().map(str::to_owned).collect(),
            _ if self.request.all => {
                parts(&text, ";\n").into_iter().map(|line| self.as_atom(line)).collect::<Asked<_>>()?
            }
            _ => vec![self.as_atom(&text)?],
        };
        let facts: String = atoms.iter().flat_map(|atom| [atom, ".\n"]).collect();
        // A word that the program lacks may be a variable that the answer leaves open.
        let mut variables = self.program.variables.clone();
        for word in facts.split(|letter| !is_in_name(letter)).filter(|word| self.words.iter().all(|own| own != word)) {
            if word.starts_with(|first: char| first.is_uppercase() || ('u'..='z').contains(&first)) {
                variables.push(word.to_owned());
            } else if word.starts_with(char::is_alphabetic) && word != ANSWER {
                return Err(Stop::usage(format!("the program has no `{word}`")));
            }
        }
        let read = logic::read(&facts, Some(&variables.join(",")), &mut self.terms, &self.budget)
            .map_err(|error| unreadable(*error))?;
        if read.clauses.len() < atoms.len() {
            return Err(Stop::usage("that is a comment, and not a term or an atom"));
        }
        if read.goal.is_some() || read.clauses.iter().any(|clause| !clause.body.is_empty()) {
            return Err(Stop::usage("that is more than a term or an atom"));
        }
        let mut atoms = Vec::new();
        for clause in read.clauses {
            let mut head = [clause.head];
            standardise(&mut self.terms, &mut head, &mut self.budget)?;
            atoms.extend(head);
        }
        atoms.order();
        atoms.dedup();
        Ok(atoms)
    }

    /// `x = a, y = b` as `answer(a, b)`. A variable that is left out stays as it is, and a lone one needs no name.
    fn as_atom(&self, answer: &str) -> Asked<String> {
        let goal = self.program.goal.iter().flat_map(|goal| &goal.variables);
        let names: Vec<String> = goal.map(|&variable| self.terms.print(variable)).collect();
        let mut images = vec![None; names.len()];
        for binding in parts(answer, ",\n") {
            let (name, image) = match (binding.split_once('='), &names[..]) {
                (Some((name, image)), _) => (name.trim(), image),
                (None, [name]) => (name.as_str(), binding),
                (None, _) => return Err(Stop::usage(format!("say which variable `{binding}` is for"))),
            };
            let place = names.iter().position(|own| own == name);
            let place = place.ok_or_else(|| Stop::usage(format!("`{name}` is no variable of the goal")))?;
            if images[place].replace(image).is_some() {
                return Err(Stop::usage(format!("`{name}` is given two terms in one answer")));
            }
        }
        let images: Vec<&str> = images.iter().zip(&names).map(|(image, name)| image.unwrap_or(name)).collect();
        Ok(format!("{ANSWER}({})", images.join(", ")))
    }

    /// Whether each of `atoms` is an instance of one of the `others`.
    fn covers(&mut self, others: &[TermId], atoms: &[TermId]) -> Asked<bool> {
        for &atom in atoms.iter().filter(|atom| others.binary_search(atom).is_err()) {
            let mut is_covered = false;
            for &other in others {
                is_covered = is_covered || is_instance(&mut self.terms, atom, other, &mut self.budget)?;
            }
            if !is_covered {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

impl Marker<'_> {
    /// What a command gives, if it is about a logic program.
    pub(super) fn kind_in_logic(&self) -> Option<Kind> {
        self.request.language.as_ref().filter(|name| self.library.is_logic(name))?;
        let has_variables = || {
            let reading = Reading::of(self.request);
            reading.is_ok_and(|reading| reading.program.goal.is_some_and(|goal| !goal.variables.is_empty()))
        };
        Some(match self.request.command {
            Command::Denote => Kind::Atoms,
            Command::Run | Command::Derive if has_variables() => Kind::Answers,
            _ => Kind::Verdict,
        })
    }

    pub(super) fn mark_answers(&self, answer: &str) -> Marked {
        let mut reading = Reading::of(self.request)?;
        let given = reading.read(&Kind::Answers, answer)?;
        let wants_one = !self.request.all && self.truth.status == Status::Ok;
        if wants_one && given == reading.read(&Kind::Answers, &listed_answers(&self.truth))? {
            return Ok("that is an answer".to_owned());
        }
        let every = Request { command: Command::Run, all: true, show: None, ..self.request.clone() };
        let truth = self.ask(&every);
        reading.request = &every;
        let found = reading.read(&Kind::Answers, &listed_answers(&truth))?;
        match truth.error.filter(|_| truth.status == Status::Limit) {
            _ if wants_one && given.iter().all(|own| found.contains(own)) => Ok("that is an answer".to_owned()),
            Some(fault) => Err(Stop::new(Status::Limit, fault)),
            None if !reading.covers(&found, &given)? => Err(wrong("with that put in, the goal has no derivation")),
            None if given.iter().any(|own| !found.contains(own)) => {
                Err(wrong("the goal then holds, but that decides something which the clauses leave open"))
            }
            None if reading.covers(&given, &found)? => Ok("those are all the answers".to_owned()),
            None => Err(unfinished("right so far, but there is another answer")),
        }
    }

    pub(super) fn mark_atoms(&self, answer: &str) -> Marked {
        let mut reading = Reading::of(self.request)?;
        let given = reading.read(&Kind::Atoms, answer)?;
        let found = reading.read(&Kind::Atoms, self.truth.value.as_deref().unwrap_or_default())?;
        if !reading.covers(&found, &given)? {
            Err(wrong("one of those atoms is not in the set"))
        } else if !reading.covers(&given, &found)? {
            Err(wrong("the set has more than that"))
        } else {
            Ok("that is the set".to_owned())
        }
    }

    pub(super) fn is_same_in_logic(&self, kind: &Kind, one: &str, other: &str) -> Asked<bool> {
        let mut reading = Reading::of(self.request)?;
        Ok(reading.read(kind, one)? == reading.read(kind, other)?)
    }
}
