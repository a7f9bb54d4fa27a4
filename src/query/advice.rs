//! Says what was probably meant by a program that cannot be read or typed: a usual slip, a construct that the language lacks,
//! another sort or another language.
//!
//! Each guess is tried, and is offered only if the program then gets further.

use std::rc::Rc;

use super::lacks::{Lack, likeness};
use super::session::Session;
use super::stop::Stop;
use super::{Command, Request};
use crate::limits::Limit;
use crate::report::Status;
use crate::rules::Language;
use crate::sorting::Sorting;
use crate::syntax::{Mode, Program, SortId, Span, Term, offset, position};

/// The work that checking one version of a program may take.
const CHECKING_FUEL: u64 = 30_000;
const CHECKING_FUEL_BY_BYTE: u64 = 20;

/// How far a text gets, with the byte at which it fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Standing {
    Unreadable(u32),
    Untyped(u32),
    Fine,
}

/// No guesses are tried on a longer program.
const LONGEST_GUESS: usize = 1 << 15;

impl Session<'_> {
    /// Adds advice to a type error in the request's only program.
    pub(super) fn advise_on_types(&self, mut stop: Stop) -> Stop {
        if let (Status::TypeError, [text], Some(place)) = (stop.0, &self.request.programs[..], &stop.1.place)
            && place.file.is_none()
            && self.request.is.is_none()
            && let Ok(sort) = self.program_sort()
        {
            let (start, end) = (offset(text, place.line, place.column), offset(text, place.end_line, place.end_column));
            let fault = Span { start, end };
            let advice =
                self.recursion(text, sort, fault).or_else(|| self.advise(text, sort, fault, Standing::Untyped(start)));
            stop.1.message.extend(advice.map(|advice| format!("; {advice}")));
        }
        stop
    }

    /// The program, and its free variable that stands at `fault`.
    fn unbound(&self, text: &str, sort: SortId, fault: Span) -> Option<(Program, Term)> {
        let grammar = &self.language.grammar;
        let program = grammar.read_program(text, sort, self.request.limits).ok()?;
        let name = grammar
            .free_occurrences(&program.term)
            .into_iter()
            .find(|own| program.span(own.origin()) == Some(fault))?;
        Some((program, name))
    }

    /// Advice for a free variable that stands in a function which the definition of its own name holds.
    fn recursion(&self, text: &str, sort: SortId, fault: Span) -> Option<String> {
        let grammar = &self.language.grammar;
        let form = &grammar.production(grammar.spellings.recursion.filter(|_| text.len() <= LONGEST_GUESS)?).form;
        let (program, name) = self.unbound(text, sort, fault)?;
        let encloses = |node: &&Term| {
            program.span(node.origin()).is_some_and(|own| own.start < fault.start && fault.end <= own.end)
        };
        let bound = program.term.shared_subterms().filter(encloses).flat_map(|node| {
            let binders = node.ctor().into_iter().flat_map(|ctor| &grammar.production(ctor).binders);
            binders.map(|binder| &node.children()[binder.name])
        });
        bound.skip_while(|own| **own != name).nth(1)?;
        Some(format!("the definition of `{}` names itself, and recursion needs `{form}`", name.as_symbol()?))
    }

    /// The likeliest reason why `text` gets no further than `now`.
    pub(super) fn advise(&self, text: &str, sort: SortId, fault: Span, now: Standing) -> Option<String> {
        if text.len() > LONGEST_GUESS {
            return None;
        }
        if let Some(advice) = self.swallowed(text, sort, now) {
            return Some(advice);
        }
        // A text that can be read is taken for another language's only if it has a word that means nothing here.
        let is_read = !matches!(now, Standing::Unreadable(_));
        let is_foreign = !is_read || self.unbound(text, sort, fault).is_some();
        let lack = is_foreign.then(|| self.lack(text, fault, is_read)).flatten();
        let mut partial = None::<(Standing, String)>;
        for suspicion in self.language.grammar.suspicions(text, fault) {
            let Some(mended) = suspicion.mended else {
                return Some(lack.filter(|lack| lack.is_declared).map_or(suspicion.says, Lack::said));
            };
            let after = self.standing(self.language, &mended.text, sort);
            let grown = (mended.text.len().saturating_sub(text.len())) as u32;
            let is_progress = match (now, after) {
                (_, Standing::Fine) => return Some(suspicion.says),
                (Standing::Unreadable(old), Standing::Unreadable(new)) => new > mended.beyond && new > old + grown,
                (Standing::Untyped(_), Standing::Untyped(new)) => new > fault.end + grown,
                _ => after > now,
            };
            if is_progress && partial.as_ref().is_none_or(|(best, _)| after > *best) {
                partial = Some((after, suspicion.says));
            }
        }
        if let Some(advice) = self.other_sort(text, sort, now) {
            return Some(advice);
        }
        // A program that starts well, or has a construct that its author may expect, is not an unrelated language's.
        let is_stray = self.fails_at_once(text, fault) && lack.as_ref().is_none_or(|lack| !lack.is_declared);
        let other = is_foreign.then(|| self.other_language(text, now, is_stray)).flatten();
        match lack {
            Some(lack) => Some(Lack { elsewhere: other.or(lack.elsewhere), ..lack }.said()),
            None => other.or(partial.map(|(_, says)| says)),
        }
    }

    /// Advice for a text that cannot be read because a comment took a part of it.
    fn swallowed(&self, text: &str, sort: SortId, now: Standing) -> Option<String> {
        let Standing::Unreadable(old) = now else { return None };
        let comment = self.doubtful_comments(text).into_iter().find(|comment| {
            let Some(mended) = &comment.mended else { return true };
            match self.standing(self.language, mended, sort) {
                Standing::Unreadable(new) => {
                    !comment.is_prose && new as usize + text.len() > old.max(comment.span.end) as usize + mended.len()
                }
                Standing::Untyped(_) => !comment.is_prose,
                Standing::Fine => true,
            }
        })?;
        Some(format!("on line {}, {}", position(text, comment.span.start).0, comment.says))
    }

    /// Whether the fault is at one of the first two tokens, opening parentheses aside.
    fn fails_at_once(&self, text: &str, fault: Span) -> bool {
        let tokens = self.language.grammar.tokens(text, Mode::Program).unwrap_or_default();
        tokens.iter().filter(|token| token.span.start < fault.start && !token.is("(")).count() < 2
    }

    fn other_sort(&self, text: &str, asked: SortId, now: Standing) -> Option<String> {
        let language = self.language;
        let sorts = language.asks.derive.iter().map(|&id| language.subject_sort(id));
        let mut sorts = sorts.filter(|&sort| sort != asked && matches!(now, Standing::Unreadable(_)));
        let sort = language.grammar.sort(sorts.find(|&sort| self.standing(language, text, sort) == Standing::Fine)?);
        Some(format!("to ask about it as {}, add `--as {}`", sort.a_noun(), sort.names[0]))
    }

    /// A language in which the text is a well-typed program. One with a like name comes first, and no other
    /// is named unless the text `is_stray`.
    fn other_language(&self, text: &str, now: Standing, is_stray: bool) -> Option<String> {
        let (own, mut names) = (&self.language.name, self.library.languages());
        // `imp-repeat` is a variant of `imp`. One that accepts more may do so because a rule of it is broken.
        let family = own.split('-').next().unwrap_or("");
        let is_read = !matches!(now, Standing::Unreadable(_));
        names
            .retain(|name| !name.contains('-') && *name != family && (likeness(name, own) > 0 || !is_read && is_stray));
        names.order_by_key(|name| std::cmp::Reverse(likeness(name, own)));
        let is_sound = |other: &Rc<Language>| {
            // A language with binders and no types takes almost any words for a program.
            let is_telling = other.asks.typing.is_some() || !is_read && !other.grammar.has_binders();
            let Some(sort) = other.grammar.program.filter(|_| is_telling) else { return false };
            // `x = 1` is a definition in a language that has them, and is hardly meant as one here.
            other.grammar.read_program(text, sort, self.request.limits).is_ok_and(|program| !program.is_definition)
                && self.standing(other, text, sort) == Standing::Fine
        };
        let other = names.iter().filter_map(|name| self.library.language(name).ok()).find(is_sound)?;
        Some(format!("it is a program of `{}`, not of `{own}`", other.name))
    }

    pub(super) fn standing(&self, language: &Language, text: &str, sort: SortId) -> Standing {
        let mut request = Request { unchecked: false, show: None, ..self.request.clone() };
        if language.name != self.language.name {
            request.command = Command::Run;
            (request.store, request.input, request.sort) = (None, None, None);
        }
        let subject = match language.grammar.read_program(text, sort, request.limits) {
            Ok(program) => super::session::Subject { text, sort, program },
            Err(error) => return Standing::Unreadable(error.reached),
        };
        // Advice is not worth a long wait, and an ill-typed program can take all the fuel of a declarative system.
        let (most, outer) = (CHECKING_FUEL + CHECKING_FUEL_BY_BYTE * text.len() as u64, self.watch.clone());
        let watch = move |spent: u64| {
            if spent > most { Err(Limit::Fuel(most)) } else { outer.as_ref().map_or(Ok(()), |watch| watch(spent)) }
        };
        let mut session = Session::new(self.library, &request, language, Some(Rc::new(watch)));
        let takes_open_terms = matches!(request.command, Command::Type | Command::Parse | Command::Subst | Command::Fv);
        let judgement = session.evaluation(&subject).ok().filter(|_| !takes_open_terms);
        let situation = session.configure(&subject).and_then(|()| session.setting(subject.term()));
        match situation.and_then(|situation| session.admit(&subject, &situation, judgement)) {
            Ok(()) => Standing::Fine,
            Err(Stop(_, fault)) => {
                Standing::Untyped(fault.place.map_or(0, |place| offset(text, place.line, place.column)))
            }
        }
    }
}
