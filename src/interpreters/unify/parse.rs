//! Reads a set of equations, and decides which of its names are variables.

use std::collections::BTreeMap;

use super::tokens::{INFIXES, Kind, Token, Tokens};
use super::{Equation, TermId, Terms};
use crate::limits::{Budget, Limit};
use crate::sorting::Sorting;
use crate::syntax::{Normal, Parsed, Span, SyntaxError, latex};

/// Equations, as they were read.
#[derive(Default)]
pub struct Problem {
    pub terms: Terms,
    pub equations: Vec<Equation>,
    /// Where each equation is in the text.
    pub spans: Vec<Span>,
    pub warnings: Vec<String>,
}

/// Reads `text`. `chosen` lists the variables, in place of the convention.
pub fn read(text: &str, chosen: Option<&str>, budget: &Budget) -> Parsed<Problem> {
    if text.len() > budget.limits.source {
        return Err(SyntaxError::past(Limit::Source(budget.limits.source), Span::default()));
    }
    let normal = Normal::new(text).without_latex(&|rest| usize::from(rest.starts_with('{')));
    let as_typed = |span: &mut Span| {
        *span = normal.span(span.start as usize, span.end as usize);
    };
    let mut problem = read_plain(&normal.text, chosen, budget);
    match &mut problem {
        Ok(problem) => problem.spans.iter_mut().for_each(as_typed),
        Err(error) => error.related.iter_mut().map(|(span, _)| span).chain([&mut error.span]).for_each(as_typed),
    }
    problem
}

/// The variables, sorted, given the names that stand without arguments. `chosen` lists them, in place of the convention.
pub fn variables_among<'a>(names: impl Iterator<Item = &'a String> + Clone, chosen: Option<&str>) -> Vec<String> {
    let mut variables: Vec<String> = match chosen {
        Some(chosen) => {
            let chosen = latex::printed(chosen);
            let listed = chosen.split(|letter: char| letter.is_whitespace() || ",;{}".contains(letter));
            listed.filter(|name| !name.is_empty()).map(str::to_owned).collect()
        }
        None if names.clone().any(|name| is_capital(name)) => names.filter(|name| is_capital(name)).cloned().collect(),
        None if names.clone().any(|name| is_late(name)) => names.filter(|name| is_late(name)).cloned().collect(),
        None => names.filter(|name| name.starts_with(|first| ('α'..='ω').contains(&first))).cloned().collect(),
    };
    variables.order();
    variables
}

fn is_capital(name: &str) -> bool {
    name.starts_with(char::is_uppercase)
}

fn is_late(name: &str) -> bool {
    name.starts_with(|first| ('u'..='z').contains(&first))
}

fn read_plain(text: &str, chosen: Option<&str>, budget: &Budget) -> Parsed<Problem> {
    let mut tokens = Tokens::new(text);
    let next = tokens.next()?;
    let problem = Problem { terms: Terms::with_infixes(&INFIXES), ..Problem::default() };
    let mut reader = Reader { text, tokens, next, last_end: 0, variables: Vec::new(), problem, budget };
    reader.skip_name_of_set()?;
    reader.choose_variables(chosen)?;
    reader.set()?;
    Ok(reader.problem)
}

struct Reader<'a> {
    text: &'a str,
    tokens: Tokens<'a>,
    next: Token,
    last_end: u32,
    /// Sorted.
    variables: Vec<String>,
    problem: Problem,
    budget: &'a Budget,
}

/// A parenthesis that is still open.
struct Open {
    /// The function symbol before it. Without one it only groups.
    symbol: Option<String>,
    span: Span,
    first_argument: usize,
    /// How many infix symbols were waiting when it opened.
    waiting: usize,
}

/// The most tokens from the name of a set to its brace, as in `G ::= {`.
const LONGEST_SIGN: usize = 4;

fn opens_arguments(token: &Token) -> bool {
    token.kind == Kind::Open && !token.starts_line
}

impl Reader<'_> {
    /// Passes over the `G ≜` of `G ≜ {…}`. No term starts with a brace, so any sign will do.
    fn skip_name_of_set(&mut self) -> Parsed<()> {
        if self.next.kind != Kind::Name {
            return Ok(());
        }
        let mut tokens = self.tokens.clone();
        for _ in 0..LONGEST_SIGN {
            let token = tokens.next()?;
            match token.kind {
                Kind::Equals | Kind::Other => {}
                Kind::Name if token.span.of(self.text).trim_start_matches('_') == "def" => {}
                Kind::OpenBrace => {
                    self.tokens = tokens;
                    self.next = token;
                    break;
                }
                _ => break,
            }
        }
        Ok(())
    }

    fn choose_variables(&mut self, chosen: Option<&str>) -> Parsed<()> {
        let (mut bare, mut applied) = (BTreeMap::new(), BTreeMap::new());
        let (mut tokens, mut token) = (self.tokens.clone(), self.next);
        while token.kind != Kind::End {
            let next = tokens.next()?;
            if token.kind == Kind::Name {
                let uses = if opens_arguments(&next) { &mut applied } else { &mut bare };
                uses.entry(token.span.of(self.text).to_owned()).or_insert(token.span);
            }
            token = next;
        }
        self.variables = variables_among(bare.keys(), chosen);
        if chosen.is_some() {
            let absent = self.variables.iter().filter(|&name| !bare.contains_key(name));
            self.problem.warnings.extend(absent.map(|name| format!("`{name}` is in --vars, but in no equation")));
        } else {
            let warning =
                |name| format!("`{name}` has arguments, so it is read as a function symbol despite its capital");
            self.problem.warnings.extend(applied.keys().find(|name| is_capital(name)).map(warning));
        }
        match self.variables.iter().find_map(|name| applied.get_key_value(name)) {
            Some((name, span)) => Err(SyntaxError::new(
                format!("`{name}` is taken as a variable, and a variable cannot have arguments; --vars chooses others"),
                *span,
            )),
            None => Ok(()),
        }
    }

    fn advance(&mut self) -> Parsed<Token> {
        self.last_end = self.next.span.end;
        let next = self.tokens.next()?;
        Ok(std::mem::replace(&mut self.next, next))
    }

    fn accept(&mut self, kind: Kind) -> Parsed<Option<Span>> {
        Ok(if self.next.kind == kind { Some(self.advance()?.span) } else { None })
    }

    fn expected(&self, what: &str, opener: Option<Span>) -> Box<SyntaxError> {
        let found = match self.next.kind {
            Kind::End => "the text ends".to_owned(),
            _ => format!("found `{}`", self.next.span.of(self.text).escape_debug()),
        };
        let mut error = SyntaxError::new(format!("expected {what}, but {found}"), self.next.span);
        error.related = opener.map(|span| (span, "opened here".to_owned()));
        error
    }

    /// Passes over commas and stops, and tells whether there were any.
    fn separators(&mut self) -> Parsed<bool> {
        let start = self.last_end;
        while self.accept(Kind::Comma)?.is_some() || self.accept(Kind::Stop)?.is_some() {}
        Ok(self.last_end > start)
    }

    fn set(&mut self) -> Parsed<()> {
        let brace = self.accept(Kind::OpenBrace)?;
        let mut more = brace.is_none() || self.next.kind != Kind::CloseBrace;
        while more {
            self.equation()?;
            let separated = self.separators()? || self.next.starts_line;
            more = !matches!(self.next.kind, Kind::End | Kind::CloseBrace);
            if more && !separated {
                return Err(self.expected("`,` or a new line after the equation", None));
            }
        }
        if brace.is_some() && self.accept(Kind::CloseBrace)?.is_none() {
            return Err(self.expected("`}` to close the set", brace));
        }
        self.separators()?;
        if self.next.kind == Kind::End { Ok(()) } else { Err(self.expected("nothing more after the set", None)) }
    }

    fn equation(&mut self) -> Parsed<()> {
        let start = self.next.span.start;
        let left = self.term()?;
        let questioned = self.accept(Kind::Question)?.is_some();
        if self.accept(Kind::Equals)?.is_none() {
            return Err(self.expected("`=` between the two sides of the equation", None));
        }
        if !questioned {
            self.accept(Kind::Question)?;
        }
        let right = self.term()?;
        self.problem.equations.push((left, right));
        self.problem.spans.push(Span { start, end: self.last_end });
        Ok(())
    }

    fn term(&mut self) -> Parsed<TermId> {
        // The infix symbols that wait for their right argument are kept by their places in `INFIXES`.
        let (mut open, mut finished, mut waiting) = (Vec::<Open>::new(), Vec::new(), Vec::new());
        loop {
            self.budget.hold(self.problem.terms.bytes()).map_err(|limit| SyntaxError::past(limit, self.next.span))?;
            if open.len() + waiting.len() > self.budget.limits.nesting {
                return Err(SyntaxError::past(Limit::Nesting(self.budget.limits.nesting), self.next.span));
            }
            let symbol = self.accept(Kind::Name)?.map(|span| span.of(self.text).to_owned());
            match symbol {
                Some(name) if !opens_arguments(&self.next) => finished.push(self.leaf(&name)),
                _ => {
                    let span = self.accept(Kind::Open)?;
                    let span = span.ok_or_else(|| self.expected("a term such as `x`, `a` or `f(x, a)`", None))?;
                    let is_constant = symbol.is_some() && self.next.kind == Kind::Close;
                    open.push(Open { symbol, span, first_argument: finished.len(), waiting: waiting.len() });
                    if !is_constant {
                        continue;
                    }
                }
            }
            self.close(&mut open, &mut finished, &mut waiting)?;
            if let (&[term], [], []) = (&finished[..], &open[..], &waiting[..]) {
                return Ok(term);
            }
        }
    }

    fn leaf(&mut self, name: &str) -> TermId {
        match self.variables.binary_search_by(|variable| variable.as_str().cmp(name)) {
            Ok(_) => self.problem.terms.variable(name),
            Err(_) => self.problem.terms.apply(name, &[]),
        }
    }

    /// Applies the symbols after the first `kept` that bind tighter than the next token. Takes that if it is infix.
    fn infix(&mut self, finished: &mut Vec<TermId>, waiting: &mut Vec<usize>, kept: usize) -> Parsed<bool> {
        let next = if let Kind::Infix(place) = self.next.kind { Some(place) } else { None };
        let lowest = next.map_or(0, |place| INFIXES[place].precedence + u8::from(INFIXES[place].groups_right));
        while waiting.len() > kept
            && let Some(place) = waiting.pop_if(|place| INFIXES[*place].precedence >= lowest)
        {
            let arguments = finished.split_off(finished.len() - 2);
            finished.push(self.problem.terms.apply(INFIXES[place].symbol, &arguments));
        }
        let Some(place) = next else { return Ok(false) };
        waiting.push(place);
        self.advance().map(|_| true)
    }

    /// Closes parentheses, until none is open, or a comma or an infix symbol calls for another argument.
    fn close(&mut self, open: &mut Vec<Open>, finished: &mut Vec<TermId>, waiting: &mut Vec<usize>) -> Parsed<()> {
        while !self.infix(finished, waiting, open.last().map_or(0, |open| open.waiting))?
            && let Some(Open { symbol, span, first_argument, .. }) = open.last()
        {
            if symbol.is_some() && self.accept(Kind::Comma)?.is_some() {
                break;
            }
            if self.accept(Kind::Close)?.is_none() {
                let what =
                    symbol.as_ref().map_or("`)`".to_owned(), |name| format!("`,` or `)` in the arguments of `{name}`"));
                return Err(self.expected(&what, Some(*span)));
            }
            if let Some(symbol) = symbol {
                let arguments = finished.split_off(*first_argument);
                finished.push(self.problem.terms.apply(symbol, &arguments));
            }
            open.pop();
        }
        Ok(())
    }
}
