//! Reads clauses and a goal, and decides which of their names are variables.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::tokens::{Kind, Token, tokens};
use super::{Clause, Goal, Program, SpareNames, predicate};
use crate::interpreters::unify::{EMPTY_LIST, LINK, TermId, Terms, variables_among};
use crate::limits::{Budget, Limit};
use crate::syntax::{Normal, Parsed, Span, SyntaxError};

/// Reads `text` into `terms`. `chosen` lists the variables, in place of the convention.
pub fn read(text: &str, chosen: Option<&str>, terms: &mut Terms, budget: &Budget) -> Parsed<Program> {
    if text.len() > budget.limits.source {
        return Err(SyntaxError::past(Limit::Source(budget.limits.source), Span::default()));
    }
    let normal = Normal::new(text);
    let as_typed = |span: &mut Span| *span = normal.span(span.start as usize, span.end as usize);
    let mut program =
        tokens(&normal.text).and_then(|tokens| Reader::new(&normal.text, tokens, terms, budget).program(chosen));
    match &mut program {
        Ok(Program { goal, warnings, .. }) => {
            warnings
                .iter_mut()
                .map(|(span, _)| span)
                .chain(goal.as_mut().map(|goal| &mut goal.span))
                .for_each(as_typed);
        }
        Err(error) => error.related.iter_mut().map(|(span, _)| span).chain([&mut error.span]).for_each(as_typed),
    }
    program
}

struct Reader<'a> {
    text: &'a str,
    tokens: Vec<Token>,
    at: usize,
    terms: &'a mut Terms,
    budget: &'a Budget,
    /// The variable that was made for each `_`.
    anonymous: FxHashSet<TermId>,
    spare: SpareNames,
    /// Each atom of a body or of the goal, with the place of its predicate.
    calls: Vec<(TermId, Span)>,
    program: Program,
}

/// A bracket that is still open.
struct Open<'a> {
    kind: Bracket<'a>,
    span: Span,
    /// Where its own terms start among those that are finished.
    first: usize,
}

#[derive(PartialEq)]
enum Bracket<'a> {
    /// The arguments of this symbol.
    Arguments(&'a str),
    Elements,
    /// A list, after its `|`.
    Tail,
}

impl<'a> Reader<'a> {
    fn new(text: &'a str, tokens: Vec<Token>, terms: &'a mut Terms, budget: &'a Budget) -> Self {
        let (anonymous, calls, program) = Default::default();
        let spare = SpareNames::besides(tokens.iter().map(|token| token.span.of(text)));
        Reader { text, tokens, at: 0, terms, budget, anonymous, spare, calls, program }
    }

    fn program(mut self, chosen: Option<&str>) -> Parsed<Program> {
        self.choose_variables(chosen)?;
        let mut counts = FxHashMap::default();
        while self.next().kind != Kind::End {
            if self.next().kind == Kind::Ask {
                self.goal()?;
                continue;
            }
            let head = self.atom()?;
            let body = if self.accept(Kind::If) { self.atoms()? } else { Vec::new() };
            self.stop(if body.is_empty() { "`:-` or `.`" } else { "`,` or `.`" })?;
            let (name, _) = predicate(self.terms, head);
            let number = counts.entry(name.clone()).and_modify(|count| *count += 1).or_insert(1_usize);
            self.program.clauses.push(Clause { head, body, name: format!("{name} {number}") });
        }
        self.warn_of_missing_predicates();
        Ok(self.program)
    }

    /// Only a name that stands as an argument can be a variable.
    fn choose_variables(&mut self, chosen: Option<&str>) -> Parsed<()> {
        let (mut bare, mut applied, mut depth) = (BTreeMap::new(), BTreeMap::new(), 0_usize);
        for (token, next) in self.tokens.iter().zip(&self.tokens[1..]) {
            match token.kind {
                Kind::Open | Kind::OpenList => depth += 1,
                Kind::Close | Kind::CloseList => depth = depth.saturating_sub(1),
                Kind::Name if depth > 0 => {
                    let uses = if next.kind == Kind::Open { &mut applied } else { &mut bare };
                    uses.entry(token.span.of(self.text).to_owned()).or_insert(token.span);
                }
                _ => {}
            }
        }
        self.program.variables = variables_among(bare.keys(), chosen);
        let is_lettered = |name: &str| {
            name.starts_with(|first| ('u'..='z').contains(&first))
                && name.chars().filter(|own| own.is_alphabetic()).count() == 1
        };
        let constant = bare.iter().find(|(name, _)| is_lettered(name) && !self.program.variables.contains(name));
        if let Some(((name, &span), capital)) =
            constant.zip(self.program.variables.first()).filter(|_| chosen.is_none())
        {
            let reason = format!("is read as a constant, since `{capital}` makes the capitals the variables");
            self.program.warnings.push((span, format!("`{name}` {reason}; --vars chooses others")));
        }
        for name in &self.program.variables {
            if let Some(&span) = applied.get(name) {
                let reason = "is taken as a variable, and a variable cannot have arguments; --vars chooses others";
                return Err(SyntaxError::new(format!("`{name}` {reason}"), span));
            }
            let is_a_word = name.chars().take_while(|letter| letter.is_lowercase()).count() > 2;
            if let Some(&span) = bare.get(name).filter(|_| is_a_word && chosen.is_none()) {
                let reason = "is read as a variable, since it starts with one of `u` to `z`; --vars chooses others";
                self.program.warnings.push((span, format!("`{name}` {reason}")));
            }
        }
        Ok(())
    }

    fn warn_of_missing_predicates(&mut self) {
        let mut known: FxHashSet<_> =
            self.program.clauses.iter().map(|clause| predicate(self.terms, clause.head)).collect();
        for &(atom, span) in &self.calls {
            let (name, count) = predicate(self.terms, atom);
            if known.insert((name.clone(), count)) {
                let arguments = if count == 1 { "argument" } else { "arguments" };
                self.program.warnings.push((span, format!("no clause is about `{name}` with {count} {arguments}")));
            }
        }
    }

    fn next(&self) -> Token {
        self.tokens[self.at]
    }

    fn accept(&mut self, kind: Kind) -> bool {
        let is_there = self.next().kind == kind;
        if is_there {
            self.at += 1;
        }
        is_there
    }

    fn expected(&self, what: &str, opener: Option<Span>) -> Box<SyntaxError> {
        let Token { kind, span } = self.next();
        let found = match kind {
            Kind::End => "the text ends".to_owned(),
            _ => format!("found `{}`", span.of(self.text)),
        };
        let advice = advice(&self.text[span.start as usize..]).filter(|_| kind != Kind::End);
        let advice = advice.map(|advice| format!("; {advice}")).unwrap_or_default();
        let mut error = SyntaxError::new(format!("expected {what}, but {found}{advice}"), span);
        error.related = opener.map(|span| (span, "opened here".to_owned()));
        error
    }

    /// The last full stop of a text may be left out.
    fn stop(&mut self, what: &str) -> Parsed<()> {
        if self.accept(Kind::Stop) || self.next().kind == Kind::End { Ok(()) } else { Err(self.expected(what, None)) }
    }

    fn goal(&mut self) -> Parsed<()> {
        let start = self.next().span;
        if let Some(first) = &self.program.goal {
            let mut error = SyntaxError::new("a program has one goal; join the two with a comma, or remove one", start);
            error.related = Some((first.span, "the first goal".to_owned()));
            return Err(error);
        }
        self.accept(Kind::Ask);
        let atoms = self.atoms()?;
        let span = start.to(self.tokens[self.at - 1].span);
        let mut variables = self.terms.variables(atoms.iter().copied());
        variables.retain(|variable| !self.anonymous.contains(variable));
        self.program.goal = Some(Goal { atoms, variables, span });
        self.stop("`,` or `.`")
    }

    fn atoms(&mut self) -> Parsed<Vec<TermId>> {
        let mut atoms = Vec::new();
        loop {
            let (span, atom) = (self.next().span, self.atom()?);
            self.calls.push((atom, span));
            atoms.push(atom);
            if !self.accept(Kind::Comma) {
                return Ok(atoms);
            }
        }
    }

    fn atom(&mut self) -> Parsed<TermId> {
        if self.next().kind != Kind::Name {
            return Err(self.expected("an atom such as `p` or `sum(0, y, y)`", None));
        }
        let (mut open, mut finished) = (Vec::<Open>::new(), Vec::new());
        loop {
            let span = self.next().span;
            self.budget.hold(self.terms.bytes()).map_err(|limit| SyntaxError::past(limit, span))?;
            if open.len() > self.budget.limits.nesting {
                return Err(SyntaxError::past(Limit::Nesting(self.budget.limits.nesting), span));
            }
            if self.accept(Kind::Name) {
                let (name, bracket) = (span.of(self.text), self.next().span);
                if self.accept(Kind::Open) {
                    open.push(Open { kind: Bracket::Arguments(name), span: bracket, first: finished.len() });
                    continue;
                }
                finished.push(if open.is_empty() { self.terms.apply(name, &[]) } else { self.leaf(name) });
            } else if !self.accept(Kind::OpenList) {
                return Err(self.expected("a term such as `x`, `0`, `s(x)` or `[a, b]`", None));
            } else if self.accept(Kind::CloseList) {
                finished.push(self.terms.apply(EMPTY_LIST, &[]));
            } else {
                open.push(Open { kind: Bracket::Elements, span, first: finished.len() });
                continue;
            }
            self.close(&mut open, &mut finished)?;
            if let (&[atom], []) = (&finished[..], &open[..]) {
                return Ok(atom);
            }
        }
    }

    fn leaf(&mut self, name: &str) -> TermId {
        if name == "_" {
            let variable = self.terms.variable(&self.spare.next_name());
            self.anonymous.insert(variable);
            variable
        } else if name.starts_with('_')
            || self.program.variables.binary_search_by(|known| known.as_str().cmp(name)).is_ok()
        {
            self.terms.variable(name)
        } else {
            self.terms.apply(name, &[])
        }
    }

    /// Closes brackets, until none is open or a comma or a bar calls for another term.
    fn close(&mut self, open: &mut Vec<Open>, finished: &mut Vec<TermId>) -> Parsed<()> {
        while let Some(Open { kind, span, first }) = open.last_mut() {
            if *kind != Bracket::Tail && self.accept(Kind::Comma) {
                break;
            }
            if *kind == Bracket::Elements && self.accept(Kind::Bar) {
                *kind = Bracket::Tail;
                break;
            }
            let (closer, what) = match kind {
                Bracket::Arguments(symbol) => (Kind::Close, format!("`,` or `)` in the arguments of `{symbol}`")),
                Bracket::Elements => (Kind::CloseList, "`,`, `|` or `]` in the list".to_owned()),
                Bracket::Tail => (Kind::CloseList, "`]` after the list's tail".to_owned()),
            };
            if !self.accept(closer) {
                return Err(self.expected(&what, Some(*span)));
            }
            let mut parts = finished.split_off(*first);
            finished.push(match kind {
                Bracket::Arguments(symbol) => self.terms.apply(symbol, &parts),
                _ => {
                    let tail = if *kind == Bracket::Tail { parts.pop() } else { None };
                    let tail = tail.unwrap_or_else(|| self.terms.apply(EMPTY_LIST, &[]));
                    parts.into_iter().rfold(tail, |rest, element| self.terms.apply(LINK, &[element, rest]))
                }
            });
            open.pop();
        }
        Ok(())
    }
}

/// What to do without the construct of Prolog's at the start of `text`.
fn advice(text: &str) -> Option<&'static str> {
    let starts = |signs: &[&str]| signs.iter().any(|sign| text.starts_with(sign));
    if starts(&["\\+", "\\=", "=\\=", "¬", "≠", "not "]) {
        Some("a Horn clause has no negation")
    } else if starts(&["is ", "+", "*", "<", ">", "=<", "=:=", "≤", "≥"]) {
        Some("there is no arithmetic, so write numbers with `0` and `s`, and operations as predicates")
    } else if starts(&["="]) {
        Some("there is no `=`, so use one variable twice, or state the fact `same(X, X).`")
    } else if starts(&[";", "∨"]) {
        Some("write each alternative as a clause of its own")
    } else if starts(&["!"]) {
        Some("there is no cut, since every clause is tried")
    } else if starts(&[":-"]) {
        Some("a clause has one head, a goal starts with `?-`, and there are no directives")
    } else {
        None
    }
}
