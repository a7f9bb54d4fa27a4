//! Turns a finished form into a term, once its children are seen to have the right sorts.

use super::indentation::has_body;
use super::run::Frame;
use super::{Operand, Parser};
use crate::syntax::computed::{ANY, RANGE, is_built_in};
use crate::syntax::form::{Fixity, Form};
use crate::syntax::grammar::Case;
use crate::syntax::table::{Build, Entry};
use crate::syntax::{Children, Head, Mode, Origin, Parsed, SortId, SortKind, Symbol, SyntaxError, Term};

/// The most nodes that a rule's pattern may have. Patterns are walked by recursion.
const LARGEST_PATTERN: u32 = 200;

impl Parser<'_> {
    /// Ends the frame's form as the entry `only`, or else as the first that its children fit.
    pub(super) fn reduce(&mut self, frame: &mut Frame, operands: &mut [Operand], only: Option<usize>) -> Parsed<Term> {
        let table = self.table;
        let ends = if only.is_some() { only.as_slice() } else { &table.states[frame.state].ends };
        let entry = self.choose(ends.iter().map(|&entry| &table.entries[entry]), operands)?;
        let precedence = entry.form.precedence;
        frame.unchained = (precedence.fixity == Fixity::Nonassoc).then_some(precedence.level);
        if let Some(body) = operands.last().filter(|_| has_body(&entry.form)) {
            self.note_body(&entry.form, frame.first, body);
        }
        let children = |operands: &mut [Operand]| {
            let mut children = Children::new();
            operands.iter_mut().for_each(|operand| children.push(std::mem::replace(&mut operand.term, Term::Blank)));
            children
        };
        let term = match &entry.build {
            Build::Same => return Ok(std::mem::replace(&mut operands[0].term, Term::Blank)),
            Build::Node(ctor) => self.grammar.node_at(*ctor, children(operands), Origin::NONE),
            Build::Operator(ctor, position, operator) => {
                let mut children = children(operands);
                children.insert(*position, self.grammar.node(*operator, []));
                self.grammar.node(*ctor, children)
            }
            Build::Template(pattern) => self.expand(pattern, &children(operands), frame.first),
            Build::Sequence(sequence) => self.sequence(sequence, entry, operands)?,
        };
        if self.mode == Mode::Rule && term.size() > LARGEST_PATTERN {
            return Err(SyntaxError::new("this pattern is too large for a rule", self.span(frame.first, self.at)));
        }
        Ok(term.at(self.origin(frame.first)))
    }

    /// The first entry whose holes the children fit.
    fn choose<'t>(&self, entries: impl Iterator<Item = &'t Entry>, children: &mut [Operand]) -> Parsed<&'t Entry> {
        let mut complaint = None;
        for entry in entries {
            if matches!(entry.build, Build::Sequence(_)) {
                return Ok(entry);
            }
            // A leading word was read before its sort was known.
            if let (Some(first), Some(sort)) = (children.first_mut(), entry.form.sort_at(0))
                && let Some(name) = first.term.as_symbol()
            {
                if let Some(case) = self.grammar.sort(sort).case.filter(|&case| case != Case::of(name)) {
                    complaint = complaint.or_else(|| Some(self.wrong_case(first, sort, case)));
                    continue;
                }
                first.term = match self.grammar.sort(sort).kind {
                    SortKind::Name => Term::Name(name, first.term.origin()),
                    SortKind::Variable => Term::Variable(name, first.term.origin()),
                    _ => first.term.clone(),
                };
            }
            let mut misfit = None;
            for (at, (child, &sort)) in children.iter_mut().zip(&entry.holes).enumerate() {
                if let Term::Variable(name, origin) = child.term {
                    child.term = self.grammar.in_space_of(sort, Term::Variable(name, origin));
                }
                if misfit.is_none() && !self.fits(&child.term, sort) {
                    misfit = Some(at);
                }
            }
            let Some(at) = misfit else { return Ok(entry) };
            complaint = complaint.or_else(|| Some(self.wrong_sort(&children[at], entry.holes[at], Some(&entry.form))));
        }
        Err(complaint.unwrap_or_else(|| self.leftover()))
    }

    pub(super) fn check_sort(&self, operand: &Operand, sort: SortId, within: Option<&Form>) -> Parsed<()> {
        if self.fits(&operand.term, sort) { Ok(()) } else { Err(self.wrong_sort(operand, sort, within)) }
    }

    /// A rule may put any member of the whole sort where a subset is declared, so that it can be wrong.
    #[inline]
    pub(super) fn fits(&self, term: &Term, sort: SortId) -> bool {
        match (self.mode, term) {
            _ if sort == ANY => true,
            (Mode::Program, Term::Int(..)) => self.grammar.contains(sort, term),
            (Mode::Program, Term::Variable(..)) => self.grammar.admits(sort, Head::VARIABLE),
            (Mode::Program, &Term::Node(ctor, ..) | &Term::Atom(ctor, _)) if !is_built_in(ctor) => {
                self.grammar.contains(sort, term)
            }
            _ => self.other_fits(term, sort),
        }
    }

    fn other_fits(&self, term: &Term, sort: SortId) -> bool {
        let (grammar, whole) = (self.grammar, self.grammar.whole(sort));
        match term {
            Term::Unknown(..) => true,
            Term::Name(..) if grammar.types == Some(whole) && !grammar.admits(whole, Head::NAME) => {
                self.mode == Mode::Notation
            }
            // A variable gets its name space from the hole that it is put in.
            Term::Variable(..) => grammar.admits(if self.mode == Mode::Rule { whole } else { sort }, Head::VARIABLE),
            _ if let Some(meta) = term.pattern_meta() => grammar.is_within(meta.sort, whole),
            Term::Node(RANGE, node, _) => self.fits(&node.children[0], sort),
            _ if let Some(fits) = self.computed_fits(term, sort) => fits,
            _ if self.mode == Mode::Rule => grammar.admits(whole, term.head()),
            _ => grammar.contains(sort, term),
        }
    }

    /// The meaning of another spelling. A binder that the text lacks gets an unused name, and all else is left blank.
    fn expand(&mut self, pattern: &Term, children: &[Term], first: usize) -> Term {
        let grammar = self.grammar;
        match pattern {
            Term::Meta(meta, _) => children.get(usize::from(meta.slot)).cloned().unwrap_or_else(|| {
                let taken = |name| children.iter().any(|child| grammar.mentions(child, name));
                match (&grammar.sort(meta.sort).kind, Symbol::new("_").in_space(grammar.sort(meta.sort).space)) {
                    (SortKind::Variable, name) => Term::variable(if taken(name) { name.fresh(taken) } else { name }),
                    _ => Term::Blank,
                }
            }),
            Term::Node(ctor, node, _) => {
                let parts = node.children.iter().map(|part| self.expand(part, children, first)).collect();
                grammar.node_at(*ctor, parts, self.origin(first))
            }
            _ => pattern.clone().at(self.origin(first)),
        }
    }
}
