//! Answers that are a number, a name or a choice.

use super::words::Word;
use super::{Marked, Marker, wrong};
use crate::chapter::{Kind, Question};
use crate::interpreters::unify;
use crate::query::Command;
use crate::query::stop::{Asked, Stop};
use crate::query::working::rules_by_line;
use crate::report::{Report, Status};

const NUMERALS: [&str; 13] = [
    "zero none never",
    "one once first",
    "two twice second",
    "three thrice third",
    "four fourth",
    "five fifth",
    "six sixth",
    "seven seventh",
    "eight eighth",
    "nine ninth",
    "ten tenth",
    "eleven",
    "twelve",
];

/// The number in an answer such as `4`, `4 cells` or `twice`.
pub fn number(answer: &str) -> Asked<i128> {
    let answer = answer.to_lowercase().replace('−', "-");
    let words: Vec<&str> = answer.split_whitespace().map(|word| word.trim_end_matches(['.', '!'])).collect();
    let read = |word: &str| {
        let spelt = NUMERALS.iter().position(|spellings| spellings.split(' ').any(|own| own == word));
        word.parse().ok().or(spelt.map(|number| number as i128))
    };
    let numbers: Vec<i128> = words.iter().filter_map(|word| read(word)).collect();
    let is_noun = |word: &&str| word.chars().all(char::is_alphabetic) && !["not", "no", "than", "at"].contains(word);
    match numbers[..] {
        [number] if words.len() <= 3 && words.iter().all(|word| read(word).is_some() || is_noun(word)) => Ok(number),
        _ => Err(Stop::usage("that is not one number")),
    }
}

/// A name or a choice, without its capitals and its punctuation.
pub fn plain(name: &str) -> String {
    name.to_lowercase().replace(|character: char| !character.is_alphanumeric(), "")
}

fn compare(given: i128, wanted: i128) -> Marked {
    match given.cmp(&wanted) {
        std::cmp::Ordering::Equal => Ok("the number is right".to_owned()),
        std::cmp::Ordering::Less => Err(wrong("that is too few")),
        std::cmp::Ordering::Greater => Err(wrong("that is too many")),
    }
}

/// Marks an answer by what the author states.
pub fn stated(question: &Question, answer: &str) -> Marked {
    if question.kind == Kind::Number {
        let given = number(answer)?;
        let mut right = question.replies.iter().filter(|reply| reply.is_right);
        let is_right = right.any(|reply| number(&reply.text).is_ok_and(|own| own == given));
        return if is_right { Ok("the number is right".to_owned()) } else { Err(wrong("it is another number")) };
    }
    match question.replies.iter().find(|reply| reply.text == answer.trim()) {
        Some(reply) if reply.is_right => Ok("that is so".to_owned()),
        Some(_) => Err(wrong("it is another of the choices")),
        None => Err(Stop::usage("that is none of the choices")),
    }
}

impl Marker<'_> {
    /// The name that the book gives to the rule which an answer names.
    pub(super) fn rule_named(&self, name: &str) -> Asked<String> {
        let name = name.trim();
        let inner = name.strip_prefix(['(', '[']).and_then(|name| name.strip_suffix([')', ']'])).unwrap_or(name);
        let rule = match self.language.as_ref().filter(|_| self.request.command != Command::Unify) {
            Some(language) => language.rule_named(name).or(language.rule_named(inner)).map(|rule| rule.name.as_str()),
            None => unify::Rule::ALL
                .iter()
                .map(|rule| rule.name())
                .find(|own| plain(own) == plain(inner).replace("occurs", "occur")),
        };
        rule.map(str::to_owned).ok_or_else(|| Stop::usage(format!("no rule is called `{inner}`")))
    }

    pub(super) fn mark_rule(&self, answer: &str) -> Marked {
        let rule = self.rule_named(answer)?;
        let Some(fault) = &self.truth.error else { return Err(wrong("no rule fails here")) };
        // Where several rules are for one construct, each of them fails, and the notes tell of the others.
        let is_noted = fault.notes.iter().any(|note| note.starts_with(&format!("{rule} needs ")));
        if fault.rule.as_ref() == Some(&rule) || is_noted {
            Ok(format!("{rule} fails"))
        } else {
            Err(wrong(format!("the fault is not in {rule}: look for the innermost rule whose premise cannot be met")))
        }
    }

    /// The line that `check` blames, and the premise that it cannot use.
    pub(super) fn wrong_lines(&self) -> Vec<usize> {
        let places = self.truth.error.iter().flat_map(|fault| fault.place.iter().chain(&fault.related));
        places.map(|place| place.line).collect()
    }

    pub(super) fn mark_line(&self, answer: &str) -> Marked {
        let lines = self.wrong_lines();
        match (Word::read(answer), lines.first()) {
            (Some(Word::Nothing | Word::Verdict(true)), None) => return Ok("every line follows its rule".to_owned()),
            (Some(Word::Nothing | Word::Verdict(true)), _) => return Err(wrong("a line does not follow its rule")),
            _ => {}
        }
        let count = self.request.programs.first().map_or(0, |text| text.lines().count());
        let line = usize::try_from(number(answer)?).ok().filter(|line| (1..=count).contains(line));
        let line = line.ok_or_else(|| Stop::usage(format!("the lines are numbered from 1 to {count}")))?;
        match lines.first() {
            _ if lines.contains(&line) => Ok("that is the line".to_owned()),
            Some(&first) if first < line => Err(wrong("a line before that one is wrong already")),
            _ => Err(wrong("that line follows its rule")),
        }
    }

    /// The answer names theorems that fail.
    pub(super) fn mark_theorems(&self, answer: &str) -> Marked {
        let all = self.truth.theorems.as_deref().unwrap_or_default();
        let named = |name: &str| all.iter().find(|theorem| plain(&theorem.name) == plain(name));
        let names: Vec<&str> = match named(answer) {
            Some(_) => vec![answer],
            None => answer.trim().split([',', '\n']).flat_map(|names| names.split(" and ")).collect(),
        };
        for name in names {
            let theorem = named(name).ok_or_else(|| Stop::usage(format!("no theorem is called `{}`", name.trim())))?;
            if theorem.status != Status::Refuted {
                return Err(wrong(format!("the search finds no counterexample to {}", theorem.name)));
            }
        }
        Ok("that fails".to_owned())
    }

    pub(super) fn mark_count(&self, kind: &Kind, answer: &str) -> Marked {
        compare(number(answer)?, self.count(kind)? as i128)
    }

    pub(super) fn count(&self, kind: &Kind) -> Asked<usize> {
        if *kind == Kind::Cells {
            let store = self.truth.store.as_ref().ok_or_else(|| Stop::usage("the program leaves no store"))?;
            return Ok(store.0.len());
        }
        let working = self.working(self.request.limits.output);
        match (&working.error, working.status) {
            (Some(fault), Status::Limit) => return Err(Stop::new(Status::Limit, fault.clone())),
            (_, Status::Diverges) => return Err(Stop::usage("the run does not end, so there is nothing to count")),
            _ => {}
        }
        let lines = rules_by_line(&working);
        match kind {
            Kind::Uses(name) => {
                let rule = self.rule_named(name)?;
                Ok(lines.into_iter().flatten().filter(|own| **own == rule).count())
            }
            _ if working.steps.is_some() || working.unification.is_some() => Ok(lines.len()),
            _ => Err(Stop::usage("the command above it takes no steps")),
        }
    }

    /// The trace or the derivation behind the request's answer, as far as `bytes` allow.
    pub(super) fn working(&self, bytes: usize) -> Report {
        let mut request = self.request.clone();
        request.limits.output = bytes;
        self.library.working(&request, self.watch.clone())
    }
}
