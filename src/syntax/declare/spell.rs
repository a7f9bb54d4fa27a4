//! Reads the statements that give a pattern another spelling.

use super::annotation::Annotation;
use super::{Declarations, Defined, Statement, slip};
use crate::syntax::dividers::Divider;
use crate::syntax::form::{Fixity, Form, Item, Precedence, pieces, unquoted};
use crate::syntax::spellings::Spelling;
use crate::syntax::{Ctor, Grammar, Symbol, Term};

/// How many times a `[…]+` part can be written.
const MOST_REPEATS: usize = 8;
const MOST_OPTIONS: usize = 4;

/// The two sides of `KEYWORD WRITTEN  for  MEANING`, and the annotation.
pub fn sides(statement: &Statement) -> Defined<(&str, &str, Annotation)> {
    let (keyword, rest) = statement.keyword();
    let (written, meaning) = (rest.split_once("  for ").or_else(|| rest.split_once(" for ")))
        .ok_or_else(|| statement.error(format!("write this as `{keyword} …  for  …`")))?;
    let (meaning, annotation) = Annotation::split(meaning.trim(), statement)?;
    Ok((written.trim(), meaning, annotation))
}

/// The text with each `[…]+` part written `repeats` times, and each `[…]?` part kept if its bit is set in `options`.
fn expand(text: &str, repeats: usize, mut options: usize, grammar: &Grammar) -> String {
    let (mut expanded, mut rest) = (String::with_capacity(text.len() * repeats), text);
    while let Some(close) = rest.as_bytes().windows(2).position(|pair| matches!(pair, b"]?" | b"]+"))
        && let Some(open) = rest[..close].rfind('[')
    {
        let part = &rest[open + 1..close];
        expanded += &rest[..open];
        if rest[close..].starts_with("]?") {
            expanded += if options & 1 == 1 { part } else { "" };
            options >>= 1;
        } else {
            let pieces = pieces(part, grammar);
            let are_holes: Vec<bool> = pieces.iter().map(|(piece, _)| grammar.metavariable(piece).is_some()).collect();
            for copy in 0..repeats {
                for (position, &(piece, spaced)) in pieces.iter().enumerate() {
                    expanded += if spaced || position == 0 && copy > 0 { " " } else { "" };
                    expanded += piece;
                    if copy > 0 && are_holes[position] {
                        expanded.extend(['_', char::from(b'0' + copy as u8)]);
                    }
                }
            }
        }
        rest = &rest[close + 2..];
    }
    expanded + rest
}

impl Declarations<'_> {
    pub(super) fn pattern_directive(&mut self, statement: &Statement) -> Defined<()> {
        match statement.keyword() {
            ("truth", words) => {
                let mut terms = words
                    .split_whitespace()
                    .rev()
                    .map(|word| self.pattern(word, None, &Form::new(Vec::new()), statement));
                if let (Some(no), Some(yes)) = (terms.next().transpose()?, terms.next().transpose()?) {
                    if !matches!((&no, &yes), (Term::Atom(..) | Term::Int(..), Term::Atom(..) | Term::Int(..))) {
                        return Err(statement.error("a truth value must be a keyword or a number"));
                    }
                    self.grammar.truth = Some([no, yes]);
                }
            }
            ("recursion", form) => self.grammar.spellings.recursion = Some(self.production_named(form, statement)?),
            ("slip", _) => {
                for slip in slip::read(statement, &self.grammar)? {
                    let (spellings, wrong) = (&mut self.grammar.spellings, slip.wrong.to_string());
                    if spellings.comments.iter().any(|own| own.closer.is_none() && wrong.starts_with(&own.opener)) {
                        spellings.comment_slips.push(slip);
                    } else {
                        spellings.slips.push(slip);
                    }
                }
            }
            ("missing", _) => {
                let omission = slip::read_missing(statement, &self.grammar)?;
                self.grammar.spellings.omissions.push(omission);
            }
            ("lacks", _) => {
                let lacks = slip::read_lacks(statement, &self.grammar)?;
                self.grammar.spellings.lacks.extend(lacks);
            }
            ("divider", _) => {
                let divider = self.divider(statement)?;
                self.grammar.spellings.dividers.push(divider);
            }
            ("closers", _) => {
                let (words, form, _) = sides(statement)?;
                let ctor = self.production_named(form, statement)?;
                if self.grammar.production(ctor).form.sort_at(0).is_some() {
                    return Err(statement.error("only a form that starts with a keyword can have closers"));
                }
                self.grammar.spellings.closers.push((words.split_whitespace().map(Symbol::new).collect(), ctor));
            }
            (keyword, _) => self.spell(statement, keyword == "write")?,
        }
        Ok(())
    }

    fn divider(&self, statement: &Statement) -> Defined<Divider> {
        let (token, form, _) = sides(statement)?;
        self.production_named(form, statement)?;
        let items: Vec<Item> = Form::read(form, &self.grammar).items.iter().map(|(item, _)| *item).collect();
        let is_one_token = |item: &Item| match item {
            Item::Token(_) => true,
            Item::Hole(_, sort) => self.grammar.sort(*sort).lexical().is_some(),
        };
        match &items[..] {
            [opening @ .., Item::Hole(_, part), Item::Token(own), Item::Hole(..)]
                if matches!(opening, [Item::Token(_), ..]) && opening.iter().all(is_one_token) =>
            {
                Ok(Divider { token: Symbol::new(unquoted(token)), opening: opening.to_vec(), part: *part, own: *own })
            }
            _ => {
                Err(statement
                    .error("a divider is for a form like `fn x:T ⇒ e`: a keyword, names, a part, a token, a part"))
            }
        }
    }

    fn production_named(&self, text: &str, statement: &Statement) -> Defined<Ctor> {
        let shape = Form::read(text, &self.grammar).shape();
        self.grammar
            .find(&shape)
            .ok_or_else(|| statement.error(format!("`{text}` is not a production of this language")))
    }

    fn spell(&mut self, statement: &Statement, is_written: bool) -> Defined<()> {
        let (written, meaning, annotation) = sides(statement)?;
        let options = written.matches("]?").count();
        if options > MOST_OPTIONS {
            return Err(statement.error(format!("a spelling can have at most {MOST_OPTIONS} optional parts")));
        }
        for repeats in 1..=if written.contains("]+") { MOST_REPEATS } else { 1 } {
            let meant = expand(meaning, repeats, usize::MAX, &self.grammar);
            // The holes for which the meaning was last read. An optional part seldom has any.
            let mut last: Option<(Vec<_>, Term)> = None;
            for options in 0..1 << options {
                let grammar = &self.grammar;
                let mut form = Form::read(&expand(written, repeats, options, grammar), grammar);
                let meaning = match &last {
                    Some((holes, meaning)) if form.holes().eq(holes.iter().copied()) => meaning.clone(),
                    _ => self.pattern(&meant, None, &form, statement)?,
                };
                last = Some((form.holes().collect(), meaning.clone()));
                if let Some((_, (name, _))) =
                    (0..).zip(form.holes()).find(|(slot, _)| meaning.metas().all(|meta| meta.slot != *slot))
                {
                    return Err(statement.error(format!("`{name}` must stand once before `for`, and again after it")));
                }
                let sort = grammar.sort_of(&meaning);
                grammar.find_edges(&mut form, sort).map_err(|message| statement.error(message))?;
                form.precedence = annotation.precedence.unwrap_or_else(|| precedence(grammar, &form, &meaning));
                let spelling = Spelling { sort, form, meaning };
                self.grammar.spellings.written.extend(is_written.then(|| spelling.clone()));
                self.grammar.spellings.forms.push(spelling);
            }
        }
        Ok(())
    }
}

/// A spelling groups as its meaning does. One that only drops a closing word reaches as far as it can.
fn precedence(grammar: &Grammar, form: &Form, meaning: &Term) -> Precedence {
    let own = meaning.ctor().map(|ctor| grammar.production(ctor));
    let operator = own.and_then(|own| meaning.children()[own.operator?].ctor()).map(|ctor| grammar.production(ctor));
    match own.map(|own| &own.form) {
        Some(own) if (own.open_left, own.open_right) == (form.open_left, form.open_right) => {
            operator.map_or(own.precedence, |operator| operator.form.precedence)
        }
        Some(own) if !form.open_left && form.open_right && !own.open_right && form.items.len() > 2 => {
            Precedence::new(Fixity::Prefix, 0)
        }
        _ => grammar.usual_precedence(form, grammar.sort_of(meaning)),
    }
}
