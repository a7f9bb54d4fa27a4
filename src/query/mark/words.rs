//! Answers of a word or two: yes, no, and the ways in which a program can fail.

use super::{Marked, wrong};
use crate::query::{Command, Request};
use crate::report::{Report, Status};
use crate::syntax::normalise;

#[derive(Clone, Copy)]
pub enum Word {
    /// Whether the answer is yes, and whether it is spelt as a truth value, which a program may also give.
    Verdict(bool, bool),
    /// The statuses that it may mean.
    Failure(&'static [Status]),
}

/// Each meaning with its spellings, in lower case and with a space between words.
const WORDS: [(Word, &str); 13] = [
    (Word::Verdict(true, false), "yes, ok, correct, valid, equivalent, canonical, unrefuted, well typed, sim, sì, si"),
    (Word::Verdict(false, false), "no, refuted, wrong, incorrect, invalid, not equivalent, not canonical, não, nao"),
    (Word::Verdict(true, true), "true"),
    (Word::Verdict(false, true), "false"),
    (
        Word::Failure(&[Status::TypeError]),
        "type error, ill typed, untypable, untypeable, not typable, not typeable, not well typed, no type, has no type",
    ),
    (Word::Failure(&[Status::Stuck]), "stuck, gets stuck, is stuck"),
    (Word::Failure(&[Status::RuntimeError]), "runtime error, run time error"),
    (Word::Failure(&[Status::NoUnifier]), "no unifier, not unifiable, no solution, no mgu"),
    (
        Word::Failure(&[Status::Diverges, Status::Bottom]),
        "diverges, diverge, divergent, loops, loops for ever, loops forever, does not terminate, never ends, \
         no canonical form, bottom, undefined, ⊥, ↑",
    ),
    (Word::Failure(&[Status::SyntaxError]), "syntax error"),
    (Word::Failure(&[Status::Unfinished]), "unfinished"),
    (Word::Failure(&[Status::Limit]), "limit"),
    (Word::Failure(&[Status::RuntimeError, Status::NoUnifier]), "error, fails, fail, failure"),
];

/// Whether the exercise asks a question whose answer is yes or no.
pub fn is_question(request: &Request) -> bool {
    matches!(request.command, Command::Canonical | Command::Equiv | Command::Check | Command::Theorems)
        || request.command == Command::Ask && !request.programs.concat().contains('?')
        || request.is.is_some()
}

impl Word {
    /// A reason may follow the word, after a colon or a comma.
    pub fn read(answer: &str) -> Option<Word> {
        let plain = normalise(answer).to_lowercase().replace("_|_", "⊥").replace(['-', '_'], " ");
        let (first, reason) = plain.split_once([':', ',']).unwrap_or((&plain, ""));
        let words: Vec<&str> = first.trim().trim_end_matches(['.', '!']).split_whitespace().collect();
        let phrase = words.strip_prefix(&["it"]).unwrap_or(&words).join(" ");
        let (word, _) = WORDS.iter().find(|(_, spellings)| spellings.split(", ").any(|own| own == phrase))?;
        // In `no := 1` and `true, {l ↦ 1}`, the word starts something else.
        Some(*word)
            .filter(|word| !reason.starts_with('=') && (reason.is_empty() || !matches!(word, Word::Verdict(_, true))))
    }

    /// Whether the word is an answer to this exercise, and not a term.
    pub fn applies(self, request: &Request, truth: &Report) -> bool {
        match self {
            Word::Verdict(_, is_term) if is_term => is_question(request),
            _ => request.command != Command::Fv && (truth.term.is_none() || truth.status != Status::Ok),
        }
    }

    pub fn mark(self, request: &Request, truth: &Report) -> Marked {
        let is_yes = matches!(truth.status, Status::Ok | Status::Unrefuted);
        let is_right = match self {
            Word::Verdict(said, _) if is_question(request) => truth.status != Status::Limit && said == is_yes,
            // To "has it a type?" or "is there a unifier?", only a no is the whole answer.
            Word::Verdict(false, _) if matches!(request.command, Command::Type | Command::Unify) => !is_yes,
            Word::Verdict(..) => return Err(super::unfinished("give the result, or say how the program fails")),
            Word::Failure(statuses) => {
                if truth.status == Status::Limit && statuses.contains(&Status::Diverges) {
                    return Ok("that agrees with the run, which does not end within its limits".to_owned());
                }
                statuses.contains(&truth.status)
            }
        };
        match self {
            _ if is_right => Ok("right".to_owned()),
            Word::Failure(_) => Err(wrong("that is not what happens; follow the rules one at a time")),
            Word::Verdict(..) => Err(wrong("that is not the answer; look for the rule that decides it")),
        }
    }
}
