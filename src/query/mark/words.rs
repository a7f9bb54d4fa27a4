//! Answers of a word or two: yes, no, and the ways in which a program can fail.

use super::{Marked, unfinished, wrong};
use crate::chapter::Kind;
use crate::report::{Report, Status};
use crate::syntax::normalise;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Word {
    Verdict(bool),
    /// A yes or no that may also be a term.
    Truth(bool),
    /// There is no such thing as the question asks for.
    Nothing,
    /// The run gives a result.
    Ends,
    /// The statuses that it may mean.
    Failure(&'static [Status]),
}

/// Each meaning with its spellings, in lower case and with a space between words.
const WORDS: [(Word, &str); 15] = [
    (Word::Verdict(true), "yes, ok, correct, valid, equivalent, canonical, unrefuted, well typed, sim, sì, si"),
    (Word::Verdict(false), "no, refuted, wrong, incorrect, invalid, not equivalent, not canonical, não, nao"),
    (Word::Truth(true), "true"),
    (Word::Truth(false), "false"),
    (Word::Nothing, "none, nothing, there is none, has none, does not exist, nenhum, nenhuma, nessuno, nessuna"),
    (Word::Ends, "ends, ends normally, terminates, converges, gives a value, reaches a value"),
    (
        Word::Failure(&[Status::TypeError]),
        "type error, ill typed, untypable, untypeable, not typable, not typeable, not well typed, no type, has no type",
    ),
    (Word::Failure(&[Status::Stuck]), "stuck, gets stuck"),
    (Word::Failure(&[Status::RuntimeError]), "runtime error, run time error, stops with an error"),
    (Word::Failure(&[Status::NoUnifier]), "no unifier, not unifiable, no solution, no mgu"),
    (
        Word::Failure(&[Status::Diverges, Status::Bottom]),
        "diverges, diverge, divergent, divergence, loops, loops for ever, loops forever, runs for ever, runs forever, \
         infinite loop, does not terminate, doesn't terminate, does not end, doesn't end, never ends, \
         never terminates, non termination, nontermination, no canonical form, has no canonical form, bottom, bot, \
         \\bot, undefined, ⊥, ↑",
    ),
    (Word::Failure(&[Status::SyntaxError]), "syntax error"),
    (Word::Failure(&[Status::Unfinished]), "unfinished"),
    (Word::Failure(&[Status::Limit]), "limit"),
    (
        Word::Failure(&[Status::RuntimeError, Status::TypeError, Status::NoUnifier]),
        "error, an error, fails, fail, failure",
    ),
];

/// What may lead up to a result besides the name of its kind, as in "the value is 6".
const LEADS: &str = "the its it final principal most general answer result set mgu \
                     is gives returns prints = -> → => ⇒ :";

/// The answer with spaces in place of the words that lead up to it and of the marks around it.
pub fn bare(kind: &Kind, answer: &str) -> String {
    let answer = answer.trim_end().trim_end_matches('.').replace(['`', '$'], " ");
    let (mut rest, noun) = (answer.trim_start(), kind.name());
    loop {
        let length = rest.find([' ', ':', '=']).map_or(rest.len(), |at| at.max(1));
        let length = if rest.starts_with("=>") { 2 } else { length };
        let (word, after) = rest.split_at(length);
        if after.trim().is_empty()
            || !LEADS.split(' ').chain([noun.as_str()]).any(|lead| lead.eq_ignore_ascii_case(word))
        {
            break;
        }
        rest = after.trim_start();
    }
    let skipped = &answer[..answer.len() - rest.len()];
    skipped.chars().map(|own| if own == '\n' { own } else { ' ' }).chain(rest.chars()).collect()
}

impl Word {
    /// A reason may follow the word, after a colon or a comma.
    pub fn read(answer: &str) -> Option<Word> {
        let plain = normalise(answer).to_lowercase().replace("_|_", "⊥").replace(['-', '_'], " ").replace('’', "'");
        let (first, reason) = plain.split_once([':', ',']).unwrap_or((&plain, ""));
        let words: Vec<&str> = first.trim().trim_end_matches(['.', '!']).split_whitespace().collect();
        let words = words.strip_prefix(&["it"]).or(words.strip_prefix(&["it's"])).unwrap_or(&words);
        let phrase = words.strip_prefix(&["is"]).unwrap_or(words).join(" ");
        let (word, _) = WORDS.iter().find(|(_, spellings)| spellings.split(", ").any(|own| own == phrase))?;
        // In `no := 1`, the word starts something else.
        Some(*word).filter(|_| !reason.starts_with('='))
    }

    /// The mark, unless the word is no answer to this kind of question.
    pub fn mark(self, kind: &Kind, truth: &Report) -> Option<Marked> {
        let is_yes = truth.status.exit_code() == 0;
        let is_result = matches!(kind, Kind::Value | Kind::Store | Kind::Term | Kind::TidyTerm);
        let may_not_exist = matches!(kind, Kind::Type | Kind::Unifier | Kind::Unknowns | Kind::Answers);
        let exists = if *kind == Kind::Type { truth.ty.is_some() } else { is_yes };
        let verdict =
            |is_right: bool, reason: &str| if is_right { Ok("that is so".to_owned()) } else { Err(wrong(reason)) };
        Some(match (self, kind) {
            (Word::Verdict(said) | Word::Truth(said), Kind::Verdict) => {
                verdict(said == is_yes, "look for the rule that decides it")
            }
            (Word::Verdict(true), _) if may_not_exist && exists => Err(unfinished("there is one; now give it")),
            (Word::Verdict(true), _) if may_not_exist => Err(wrong("try to find it, one rule at a time")),
            (Word::Verdict(false) | Word::Nothing, _) if may_not_exist => verdict(!exists, "there is one"),
            (Word::Nothing | Word::Ends, Kind::Value) | (Word::Ends, Kind::Store) => {
                match (self == Word::Ends, truth.status) {
                    (true, Status::Ok) => Err(unfinished("it does end; now give its result")),
                    (false, Status::Diverges | Status::Bottom) => Ok("there is none".to_owned()),
                    (true, _) | (false, Status::Ok) => Err(wrong("that is not what happens")),
                    (false, _) => Err(unfinished("there is none; now say how the program fails")),
                }
            }
            (Word::Ends, Kind::Outcome) => verdict(is_yes, "the run does not come to a result"),
            (Word::Failure(statuses), _) if may_not_exist && exists => {
                verdict(statuses.contains(&truth.status), "no rule fails here")
            }
            (Word::Failure(statuses), _)
                if is_result || may_not_exist || matches!(kind, Kind::Outcome | Kind::Verdict) =>
            {
                verdict(statuses.contains(&truth.status), denial(statuses[0]))
            }
            _ => return None,
        })
    }
}

fn denial(status: Status) -> &'static str {
    match status {
        Status::Stuck => "it never comes to an unfinished term that no rule applies to",
        Status::RuntimeError => "no rule for an error is ever applied",
        Status::Diverges => "the rules do not go on for ever here",
        Status::TypeError => "no typing rule fails here",
        _ => "that is not what happens",
    }
}
