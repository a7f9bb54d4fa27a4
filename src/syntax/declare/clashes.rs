//! Finds the productions that no text could be read as. Each is told apart from its rival, or else refused.

use super::sorts::Alternative;
use super::{Declarations, Defined, Statement};
use crate::syntax::form::{Form, Item, pieces};
use crate::syntax::grammar::{Case, Production};
use crate::syntax::vocabulary::spellings_of;
use crate::syntax::{Ctor, Grammar, Head, SortId, Symbol};
use crate::unicode::nfd;

/// The accents with which textbooks write a sequence: a macron, an overline and an arrow.
const BARS: [char; 3] = ['\u{304}', '\u{305}', '\u{20d7}'];

impl Declarations<'_> {
    /// Refuses an alternative in which some notation would be taken for tokens.
    pub(super) fn check_notation(&self, id: SortId, alternative: &Alternative) -> Defined<()> {
        let (grammar, text) = (&self.grammar, &*alternative.text);
        let words: Vec<&str> = pieces(text, grammar).into_iter().map(|(piece, _)| piece).collect();
        let is_hole = |word: &&str| grammar.metavariable(word).is_some();
        let is_barred = |word: &&str| {
            let bare: String = word.chars().flat_map(nfd).filter(|mark| !BARS.contains(mark)).collect();
            !is_hole(word) && grammar.metavariable(&bare).is_some()
        };
        let is_remark = |(_, tail): (&str, &str)| {
            tail.split_whitespace().all(|word| word.chars().all(char::is_alphanumeric) && !is_hole(&word))
        };
        let message = match words[..] {
            [only] if grammar.metavariable(only).is_some_and(|(_, sort)| sort == id) => {
                format!("`{only}` stands alone as its own alternative; for a bar that is a token, write `\"|\"`")
            }
            [_, .., "left" | "right" | "nonassoc" | "prefix", level] if level.parse::<u16>().is_ok() => {
                "an annotation needs two spaces before it".to_owned()
            }
            _ if text.rsplit_once("   ").is_some_and(is_remark) => {
                format!("the end of `{text}` is no annotation; for tokens, leave one space before them")
            }
            _ if words.iter().any(is_barred) || text.replace(' ', "").contains("∈1..") => {
                format!("in `{text}`, write the sequence with its two ends, as in `e1, …, en`")
            }
            [_, "|", _, ..] if !words.iter().any(is_hole) => {
                format!(
                    "in `{text}`, put spaces round a `|` between alternatives, and quotes round one that is a token"
                )
            }
            _ => return Ok(()),
        };
        Err(alternative.line.error(message))
    }

    /// Tells variables from names where both stand alone in one sort.
    pub(super) fn part_names(&mut self, id: SortId, statement: &Statement) -> Defined<()> {
        let grammar = &self.grammar;
        let (mut parts, mut next) = (vec![id], 0);
        while let Some(&part) = parts.get(next) {
            next += 1;
            for &included in &grammar.sort(part).includes {
                if !parts.contains(&included) {
                    parts.push(included);
                }
            }
        }
        let first = |head| parts.iter().copied().find(|&part| grammar.sort(part).lexical() == Some(head));
        let (Some(variable), Some(name)) = (first(Head::VARIABLE), first(Head::NAME)) else { return Ok(()) };
        if self.grammar.part_by_case(variable, name) || !self.grammar.is_in_programs(id) {
            return Ok(());
        }
        let [sort, variable, name] = [id, variable, name].map(|own| self.grammar.sort(own).names[0]);
        Err(statement
            .error(format!("`{variable}` and `{name}` clash, since in `{sort}` a word could be either; {ADVICE}")))
    }

    /// Checks that a production is not hidden by an earlier one of its sort.
    pub(super) fn part_production(&mut self, ctor: Ctor, line: &Statement) -> Defined<()> {
        let later = self.grammar.production(ctor).clone();
        let rivals = self.grammar.sort(later.sort).productions.clone();
        for rival in rivals.into_iter().take_while(|&rival| rival != ctor) {
            let earlier = self.grammar.production(rival);
            if !self.grammar.hides(earlier, &later) {
                continue;
            }
            let earlier = earlier.clone();
            let grammar = &mut self.grammar;
            if let Some((one, other)) = earlier.form.tokens().zip(later.form.tokens()).find(|(one, other)| one != other)
            {
                grammar.vocabulary.keep_apart(one, other);
                continue;
            }
            let mut holes = earlier.holes.iter().copied().zip(later.holes.iter().copied());
            let words = holes.find(|&(one, other)| one != other && grammar.is_word(one) && grammar.is_word(other));
            if words.is_some_and(|(one, other)| grammar.part_by_case(one, other)) || !grammar.is_in_programs(later.sort)
            {
                continue;
            }
            let advice = if words.is_some() { ADVICE } else { "declare the narrower one first, or give it a token" };
            return Err(line.error(format!(
                "`{}` and `{}` clash, since every text of the second is read as the first; {advice}",
                earlier.form, later.form
            )));
        }
        Ok(())
    }
}

const ADVICE: &str =
    "put a token before one, or write just one of the two metavariables with a capital, as its names then are";

impl Grammar {
    fn is_word(&self, sort: SortId) -> bool {
        matches!(self.sort(sort).lexical(), Some(Head::VARIABLE | Head::NAME))
    }

    /// The sorts of which these can have a part, and they themselves.
    pub(super) fn reachable(&self, mut sorts: Vec<SortId>) -> Vec<SortId> {
        let mut next = 0;
        while let Some(sort) = sorts.get(next).map(|&id| self.sort(id)) {
            next += 1;
            let holes = sort.productions.iter().flat_map(|&ctor| &self.production(ctor).holes);
            for part in holes.chain(&sort.includes).map(|&part| self.whole(part)) {
                if !sorts.contains(&part) {
                    sorts.push(part);
                }
            }
        }
        sorts
    }

    fn is_in_programs(&self, sort: SortId) -> bool {
        self.reachable(self.program.into_iter().collect()).contains(&sort)
    }

    /// Whether every text of `later` is one of `earlier` too.
    fn hides(&self, earlier: &Production, later: &Production) -> bool {
        let covers = |(wide, narrow): (&(Item, bool), &(Item, bool))| match (wide.0, narrow.0) {
            (Item::Token(one), Item::Token(other)) => {
                one == other || spellings_of(one.as_str()).contains(&other.as_str())
            }
            (Item::Hole(_, wide), Item::Hole(_, narrow)) if self.is_word(wide) => self.is_word(narrow),
            // A subset's members are not known yet.
            (Item::Hole(_, wide), Item::Hole(_, narrow)) => {
                wide == narrow || self.whole(wide) == wide && self.is_within(narrow, wide)
            }
            _ => false,
        };
        let (earlier, later) = (&earlier.form.items, &later.form.items);
        earlier.len() == later.len() && earlier.iter().zip(later).all(covers)
    }

    /// If the metavariables of two sorts differ in case, requires the same of their members.
    fn part_by_case(&mut self, one: SortId, other: SortId) -> bool {
        let cases = [one, other].map(|sort| Case::of(self.sort(sort).names[0]));
        if cases[0] != cases[1] {
            self.sorts[usize::from(one.0)].case = Some(cases[0]);
            self.sorts[usize::from(other.0)].case = Some(cases[1]);
        }
        cases[0] != cases[1]
    }

    /// A comment gives way to a token that starts with its opener. It stays before a space, if the token never has one.
    pub(super) fn narrow_comments(&mut self, form: &Form) {
        for (position, &(item, _)) in form.items.iter().enumerate() {
            let Item::Token(token) = item else { continue };
            let touches_next = form.items.get(position + 1).is_some_and(|(_, spaced)| !spaced);
            self.spellings.comments.retain_mut(|comment| {
                let Some(rest) = token.as_str().strip_prefix(&comment.opener) else { return true };
                comment.spaced = true;
                touches_next || !rest.is_empty()
            });
        }
    }

    /// Whether a production has these tokens with one hole between each two, or side by side if `gap` is 0.
    pub(in crate::syntax) fn production_with(&self, tokens: &[&str], gap: usize) -> Option<(&Form, usize)> {
        let tokens: Vec<Item> = tokens.iter().map(|token| Item::Token(Symbol::new(token))).collect();
        self.ctors().map(|ctor| &self.production(ctor).form).find_map(|form| {
            let is_at = |start: &usize| {
                form.items[*start..].iter().step_by(gap + 1).map(|(item, _)| item).take(tokens.len()).eq(&tokens)
            };
            Some((form, (0..form.items.len()).find(is_at)?))
        })
    }
}
