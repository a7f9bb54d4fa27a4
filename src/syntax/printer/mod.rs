//! Terms to text, in the book's spelling, with the parentheses that reading it back needs.

mod lists;

use std::fmt::Write;

use rustc_hash::FxHashMap;

use super::computed::{self, ANY};
use super::form::{ATOM, Form, Item, Precedence, is_word_start};
use super::index::element_text;
use super::{Grammar, Map, Sequence, SortId, SortKind, Symbol, Term};
use crate::limits::Limit;

/// Prints the terms of one answer. They share a budget of bytes, and the names of their unknowns.
pub struct Printer<'g> {
    pub grammar: &'g Grammar,
    /// Shows every grouping.
    pub parens: bool,
    /// Writes every unknown as `?`.
    pub anonymous: bool,
    limit: usize,
    left: usize,
    /// The text of each unknown met so far.
    pub unknowns: FxHashMap<u32, String>,
    /// Terms that are printed as a name.
    pub abbreviations: FxHashMap<Term, Symbol>,
    /// The subterm to find, by its address, and the characters at which it was printed.
    mark: Option<(*const Term, Option<(usize, usize)>)>,
}

/// What surrounds a term.
#[derive(Clone, Copy)]
struct Context {
    sort: SortId,
    /// The loosest level that needs no parentheses.
    level: u16,
    /// Whether nothing follows that the term could swallow.
    last: bool,
    /// Whether a form such as `let` may then stand bare, whatever its level.
    welcoming: bool,
    /// Whether it is an operand of a juxtaposition.
    beside: bool,
    /// The token that follows it.
    follower: Option<Symbol>,
    /// Whether it is a sequence that its production writes out, so that the empty one is no text at all.
    inline: bool,
}

enum Task<'t> {
    Text(&'static str),
    /// A token, and whether a space stands before it and after it.
    Token(bool, &'static str, bool),
    Written(String),
    Print(&'t Term, Context),
    EndMark(usize),
}

impl<'t> Task<'t> {
    /// The tasks that print a term, with room for those of its parts.
    fn only(term: &'t Term) -> Vec<Task<'t>> {
        let mut tasks = Vec::with_capacity(if term.size() > 1 { 24 } else { 1 });
        tasks.push(Task::Print(term, Context::open(ANY)));
        tasks
    }
}

impl Context {
    fn open(sort: SortId) -> Context {
        Context { sort, level: 0, last: true, welcoming: false, beside: false, follower: None, inline: false }
    }
}

impl Grammar {
    /// The term's text for a message. A long one is cut short.
    pub fn print(&self, term: &Term) -> String {
        Printer::new(self, usize::MAX).brief(term)
    }
}

impl<'g> Printer<'g> {
    /// The most bytes of a term that a message quotes.
    const BRIEF: usize = 240;

    pub fn new(grammar: &'g Grammar, limit: usize) -> Self {
        let (unknowns, abbreviations) = Default::default();
        Printer { grammar, parens: false, anonymous: false, limit, left: limit, unknowns, abbreviations, mark: None }
    }

    /// Counts other text of the answer against the budget.
    pub fn charge(&mut self, bytes: usize) -> Result<(), Limit> {
        self.left = self.left.checked_sub(bytes).ok_or(Limit::Output(self.limit))?;
        Ok(())
    }

    /// Starts the budget again, once what was printed has been handed on.
    pub fn refill(&mut self) {
        self.left = self.limit;
    }

    pub fn term(&mut self, term: &Term) -> Result<String, Limit> {
        self.whole(Task::only(term))
    }

    /// A form, such as a judgement's, with these terms in its holes.
    pub fn form(&mut self, form: &Form, children: &[&Term]) -> Result<String, Limit> {
        let mut tasks = Vec::new();
        self.push_items(&mut tasks, form, form.precedence, children, Context::open(ANY));
        self.whole(tasks)
    }

    /// The characters that `part` takes in the text of `term`, from which it must be borrowed. It costs no budget.
    pub fn marked(&mut self, term: &Term, part: &Term) -> Option<(usize, usize)> {
        self.mark = Some((part, None));
        let text = self.run(Task::only(term), self.limit);
        let (start, end) = self.mark.take()?.1?;
        Some((text[..start].chars().count(), text[..end].chars().count()))
    }

    /// The start of the term's text, which costs nothing of the budget.
    pub fn brief(&mut self, term: &Term) -> String {
        self.cut(Task::only(term))
    }

    pub fn brief_form(&mut self, form: &Form, children: &[&Term]) -> String {
        let mut tasks = Vec::new();
        self.push_items(&mut tasks, form, form.precedence, children, Context::open(ANY));
        self.cut(tasks)
    }

    fn cut(&mut self, tasks: Vec<Task>) -> String {
        let text = self.run(tasks, Printer::BRIEF);
        if text.len() > Printer::BRIEF {
            format!("{} …", &text[..text.floor_char_boundary(Printer::BRIEF)])
        } else {
            text
        }
    }

    fn whole(&mut self, tasks: Vec<Task>) -> Result<String, Limit> {
        let text = self.run(tasks, self.left);
        self.charge(text.len()).map(|()| text)
    }

    /// Stops once the text is longer than `most`.
    fn run(&mut self, mut tasks: Vec<Task>, most: usize) -> String {
        let mut text = String::with_capacity(if tasks.capacity() > 1 { 128 } else { 16 });
        while let Some(task) = tasks.pop().filter(|_| text.len() <= most && !matches!(self.mark, Some((_, Some(_))))) {
            match task {
                Task::Text(piece) => text.push_str(piece),
                Task::Token(before, piece, after) => {
                    if before {
                        text.push(' ');
                    }
                    text.push_str(piece);
                    if after {
                        text.push(' ');
                    }
                }
                Task::Written(piece) => text.push_str(&piece),
                Task::EndMark(start) => self.mark = Some((std::ptr::null(), Some((start, text.len())))),
                Task::Print(term, context) => self.print(term, context, &mut text, &mut tasks),
            }
        }
        text
    }

    fn print<'t>(&mut self, term: &'t Term, mut context: Context, text: &mut String, tasks: &mut Vec<Task<'t>>) {
        if !self.abbreviations.is_empty()
            && let Some(name) = self.abbreviations.get(term)
        {
            return text.push_str(name.as_str());
        }
        if let (Some(computed::EXTEND), [map, key, value]) = (term.ctor(), term.children()) {
            self.push_entry(tasks, key, value, ":");
            if !map.as_map().is_some_and(Map::is_empty) {
                tasks.extend([Task::Text(", "), Task::Print(map, context)]);
            }
            return;
        }
        if let (Some(computed::ELEMENT), [Term::Meta(family, _), index]) = (term.ctor(), term.children()) {
            return text.push_str(&element_text(family.name, index));
        }
        if self.push_any_list(tasks, term, context) {
            return;
        }
        let layout = self.layout(term);
        let is_negative =
            matches!(term, Term::Int(..0, _)) || matches!(term, Term::Big(big, _) if big.signum() < 0.into());
        let needs_parens = match &layout {
            Some((form, precedence, _)) => needs_parens(form, *precedence, context) || self.swallows(form, context),
            None => is_negative && (context.beside || context.level >= ATOM),
        };
        if needs_parens {
            text.push('(');
            tasks.push(Task::Text(")"));
            context = Context::open(context.sort);
        }
        if self.mark.is_some_and(|(part, _)| std::ptr::eq(part, term)) {
            self.mark = None;
            tasks.push(Task::EndMark(text.len()));
        }
        if let Some((form, precedence, children)) = layout {
            return self.push_items(tasks, form, precedence, &children, context);
        }
        // Writing to a string cannot fail.
        let _ = match term {
            &Term::Int(digit @ 0..=9, _) => text.write_char(char::from(b'0' + digit as u8)),
            Term::Int(value, _) => write!(text, "{value}"),
            Term::Big(value, _) => write!(text, "{value}"),
            Term::Variable(name, _) | Term::Name(name, _) => text.write_str(name.as_str()),
            Term::Meta(meta, _) => text.write_str(meta.name.as_str().trim_start_matches('#')),
            Term::Address(address, _) => write!(text, "@{address}"),
            Term::Unknown(id, sort) => text.write_str(self.unknown(*id, *sort)),
            Term::Blank => text.write_str("?"),
            Term::Map(map) => return self.push_map(tasks, map, context.sort),
            Term::Atom(..) | Term::Node(..) => Ok(()),
        };
    }

    /// Whether the form ends in a sequence that would take in what follows it.
    fn swallows(&self, form: &Form, context: Context) -> bool {
        let last = form.sort_at(form.items.len() - 1).and_then(|sort| self.grammar.sort(sort).sequence());
        match last.filter(|sequence| sequence.brackets.is_none()).map(Sequence::separator_token) {
            Some(Some(separator)) => context.follower == Some(separator),
            Some(None) => !context.last,
            None => false,
        }
    }

    /// An unknown type reads as a type variable, and any other unknown as a question.
    fn unknown(&mut self, id: u32, sort: SortId) -> &str {
        let letter = match (self.grammar.types, self.grammar.sort(sort).names.first()) {
            (Some(types), own) if own.is_none() || self.grammar.whole(sort) == types => {
                self.grammar.sort(types).names[0].to_string()
            }
            (_, own) => format!("?{}", own.map_or("", |own| own.as_str())),
        };
        let number = self.unknowns.len();
        if self.anonymous { "?" } else { self.unknowns.entry(id).or_insert_with(|| format!("{letter}{number}")) }
    }

    /// The form that a node is written in, its precedence, and what fills its holes.
    fn layout<'t>(&self, term: &'t Term) -> Option<(&'g Form, Precedence, smallvec::SmallVec<[&'t Term; 4]>)> {
        let grammar = self.grammar;
        let production = grammar.production(term.ctor()?);
        if let Some((form, children)) = grammar.spellings.written_form(term) {
            return Some((form, form.precedence, children));
        }
        let precedence = match production.operator.map(|child| (term.children()[child].ctor(), production.holes[child]))
        {
            Some((Some(operator), _)) => grammar.production(operator).form.precedence,
            Some((None, operators)) => grammar.loosest(operators),
            None if term.children().is_empty() && production.form.items.len() == 1 => Form::new(Vec::new()).precedence,
            None => production.form.precedence,
        };
        let mut children = smallvec::SmallVec::new();
        for child in term.children() {
            children.push(child);
        }
        Some((&production.form, precedence, children))
    }

    fn push_items<'t>(
        &self,
        tasks: &mut Vec<Task<'t>>,
        form: &Form,
        own: Precedence,
        children: &[&'t Term],
        outer: Context,
    ) {
        let mut children = children.iter().rev();
        // Whether a space may stand before the item that was pushed last.
        let mut space = None;
        for (position, &(item, spaced)) in form.items.iter().enumerate().rev() {
            let task = match item {
                Item::Token(token) => Task::Token(false, token.as_str(), space == Some(true)),
                Item::Hole(name, sort) => {
                    let Some(child) = children.next() else { continue };
                    if let Some(text) = self.plain_token(child, sort) {
                        tasks.push(Task::Token(false, text, space == Some(true)));
                        space = Some(spaced);
                        continue;
                    }
                    let is_token = matches!(child, Term::Int(0.., _) | Term::Name(..) | Term::Variable(..));
                    let mut context =
                        if is_token { Context::open(sort) } else { self.context(form, own, position, sort, outer) };
                    let sequence = self.grammar.sort(sort).sequence();
                    context.inline = sequence.is_some() && name.as_str().contains('…');
                    if context.inline && child.ctor() == sequence.map(|sequence| sequence.empty) {
                        space = space.map(|after| after && spaced);
                        continue;
                    }
                    match tasks.last_mut() {
                        _ if space != Some(true) => {}
                        Some(Task::Token(before, ..)) => *before = true,
                        _ => tasks.push(Task::Text(" ")),
                    }
                    Task::Print(child, context)
                }
            };
            tasks.push(task);
            space = Some(spaced);
        }
    }

    /// The text of a name or an operator in a hole of `sort`, if printing it takes nothing more.
    fn plain_token(&self, term: &Term, sort: SortId) -> Option<&'static str> {
        let grammar = self.grammar;
        if !self.abbreviations.is_empty() || self.mark.is_some_and(|(part, _)| std::ptr::eq(part, term)) {
            return None;
        }
        match (term, &grammar.sort(sort).kind) {
            (Term::Name(name, _) | Term::Variable(name, _), _) => Some(name.as_str()),
            (Term::Atom(ctor, _), SortKind::Operator) if grammar.spellings.written_form(term).is_none() => {
                let [(Item::Token(token), _)] = grammar.production(*ctor).form.items[..] else { return None };
                Some(token.as_str())
            }
            _ => None,
        }
    }

    /// The level that keeps a hole apart from a neighbour of its family, when what is between them is also an operator.
    fn level_apart(&self, form: &Form, position: usize, sort: SortId) -> u16 {
        let family = self.grammar.sort(sort).family;
        let is_kin = |at: usize| form.sort_at(at).is_some_and(|own| self.grammar.sort(own).family == family);
        // Most forms are plain operators.
        if form.items.len() <= 3 && (form.open_left && !is_kin(1) || form.items.len() == 2 && !is_kin(0)) {
            return 0;
        }
        // Between the hole at `at` and the next. An operator's own precedence parts its operands.
        let level_after = |at: usize| match form.items.get(at + 1) {
            None => 0,
            _ if at == 0 && form.open_left || !is_kin(at) => 0,
            Some((Item::Hole(..), _)) if is_kin(at + 1) => self.grammar.level_before(sort, None),
            Some((Item::Token(token), _)) if is_kin(at + 2) => self.grammar.level_before(sort, Some(*token)),
            _ => 0,
        };
        (position.saturating_sub(2)..position + 1).map(level_after).fold(0, u16::max)
    }

    /// The context of the hole at `position`.
    fn context(&self, form: &Form, own: Precedence, position: usize, sort: SortId, outer: Context) -> Context {
        let mut context = Context { beside: form.is_juxtaposition(), ..Context::open(sort) };
        let is_last = position + 1 == form.items.len();
        context.follower = match form.items.get(position + 1) {
            Some((Item::Token(token), _)) => Some(*token),
            Some((Item::Hole(..), _)) => None,
            None => outer.follower,
        };
        let leads = matches!(form.items[0].0, Item::Token(_));
        if self.grammar.may_be_empty(sort) {
            if is_last && form.open_right {
                (context.level, context.last) = (own.right(), outer.last);
            }
            return context;
        }
        if position == 0 && form.open_left {
            (context.level, context.last) = (own.left().max(own.level + u16::from(own.shown)).min(ATOM), false);
        } else if is_last && form.open_right {
            let is_sequence = self.grammar.spellings.is_separated(form);
            context.level =
                if leads && position == 1 { ATOM } else { own.right().max(own.level + u16::from(own.shown)) };
            (context.last, context.welcoming) = (outer.last, is_sequence || leads && position > 1 && own.level < ATOM);
        } else if form.open_right && leads && own.level < ATOM && sort != ANY {
            // Between `then` and `else` a sequence would read back, but is clearer in parentheses.
            let family = |sort| self.grammar.sort(sort).family;
            if form.sort_at(form.items.len() - 1).map(family) == Some(family(sort)) {
                context.level = own.level + u16::from(self.grammar.spellings.is_dangling(form, position));
            }
        }
        let is_enclosed = |at: Option<usize>| matches!(at.and_then(|at| form.items.get(at)), Some((Item::Token(token), _)) if matches!(token.as_str(), "(" | ")" | "⟦" | "⟧"));
        let is_bare = || !(is_enclosed(position.checked_sub(1)) && is_enclosed(Some(position + 1)));
        let apart = self.level_apart(form, position, sort);
        if apart > context.level {
            (context.level, context.welcoming) = (apart, false);
        }
        if self.parens && is_bare() {
            (context.level, context.welcoming) = (ATOM, false);
        } else if leads && own.level < ATOM && context.level == 0 && form.holes_after(position) && is_bare() {
            // So is a sequence between `=` and `in`.
            (context.level, context.welcoming) = (self.grammar.sequence_level(sort).map_or(0, |level| level + 1), true);
        }
        context
    }

    fn push_map<'t>(&self, tasks: &mut Vec<Task<'t>>, map: &'t Map, sort: SortId) {
        let has_braces = self.grammar.sort(sort).map().is_none_or(|map| map.has_braces);
        if has_braces {
            tasks.push(Task::Text("}"));
        } else if map.is_empty() {
            tasks.push(Task::Text("∅"));
        }
        let entries = if has_braces { map.sorted() } else { map.entries() };
        for (position, (key, value)) in entries.into_iter().enumerate().rev() {
            self.push_entry(tasks, key, value, if has_braces { " ↦ " } else { ":" });
            if position > 0 {
                tasks.push(Task::Text(", "));
            }
        }
        if has_braces {
            tasks.push(Task::Text("{"));
        }
    }

    fn push_entry<'t>(&self, tasks: &mut Vec<Task<'t>>, key: &'t Term, value: &'t Term, usual_sign: &'static str) {
        let open = Context::open(ANY);
        if value.ctor() != Some(computed::DECLARED) {
            tasks.push(Task::Print(value, open));
            match self.grammar.sign_after(key) {
                Some(sign) => tasks.extend([" ", sign.as_str(), " "].map(Task::Text)),
                None => tasks.push(Task::Text(usual_sign)),
            }
        }
        tasks.push(Task::Print(key, open));
    }
}

fn needs_parens(form: &Form, own: Precedence, context: Context) -> bool {
    let leading = if let Item::Token(token) = form.items[0].0 { Some(token) } else { None };
    if context.beside
        && own.level < ATOM
        && let Some(token) = leading
    {
        // `f (not b)` and `(!r) x` would read back without them, but nobody would be sure how.
        if token.as_str().starts_with(is_word_start) || !context.last && form.open_right {
            return true;
        }
    }
    let is_calculation = form.sort_at(0) == Some(computed::ANY) && own.level < ATOM;
    own.level < context.level && !(context.last && context.welcoming && leading.is_some() && !is_calculation)
}
