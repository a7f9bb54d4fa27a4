//! Reads what no production lists: metavariables, computed forms, the hole of a context, type variables and `?`.

use super::Parser;
use crate::syntax::computed::{self, ANY};
use crate::syntax::form::ATOM;
use crate::syntax::table::Table;
use crate::syntax::{Head, Kind, MapKind, Mode, Origin, Parsed, SortId, SortKind, Symbol, SyntaxError, Term};

/// What starts at the cursor, other than a production or a call.
#[derive(Clone, Copy)]
enum Special {
    /// With the number of its tokens.
    Hole(usize),
    Metavariable,
    /// `E[e]`, or `E` alone.
    Context(SortId),
    /// `σ(x)`
    Lookup(SortId),
    Hat(Symbol, SortId),
    Calculation,
    /// `[x ↦ v]e` or `{v/x}e`
    Substitution,
    /// `θT`
    Application,
    Length,
    Unifier,
    Generalisation,
    Instance,
    TypeVariable(Symbol),
    Unknown,
}

impl Parser<'_> {
    #[inline]
    pub(super) fn starts_special(&self, sort: SortId) -> bool {
        if self.mode == Mode::Program {
            !self.grammar.contexts.is_empty() && self.hole_here(sort).is_some()
        } else {
            self.starts_notation(sort)
        }
    }

    fn starts_notation(&self, sort: SortId) -> bool {
        let starts_map = match (self.mode, self.peek().kind) {
            (Mode::Rule, Kind::Meta(_, own)) => own == sort,
            (Mode::Notation, Kind::Word(_)) => {
                self.grammar.sort(sort).map().is_some_and(|own| self.starts_entry(own, 0))
            }
            (Mode::Notation, _) => true,
            _ => false,
        };
        starts_map && self.grammar.sort(sort).map().is_some()
            || self.special_here(sort).is_some()
            || self.mode == Mode::Rule && !self.calls_for(sort).is_empty()
    }

    fn special_here(&self, sort: SortId) -> Option<Special> {
        let grammar = self.grammar;
        if let Some(length) = self.hole_here(sort) {
            return Some(Special::Hole(length));
        }
        match (self.mode, self.peek().kind) {
            (Mode::Program, _) => None,
            (Mode::Rule, _) if self.starts_application(sort) => Some(Special::Application),
            (Mode::Rule, _) if self.starts_substitution(sort) => Some(Special::Substitution),
            (Mode::Rule, _) if grammar.sort(sort).map().is_some() => {
                (grammar.is_substitution(sort) && self.is_word_before_bracket("mgu")).then_some(Special::Unifier)
            }
            (Mode::Rule, _) => self.computed_here(sort),
            (Mode::Notation, Kind::Word(name)) => {
                let is_type = grammar.types == Some(grammar.whole(sort)) && !grammar.admits(sort, Head::VARIABLE);
                let root = &self.table.states[Table::start(self.family(sort))];
                (is_type && self.key_edge(root).is_none()).then_some(Special::TypeVariable(name))
            }
            (Mode::Notation, _) => self.peek().is("?").then_some(Special::Unknown),
        }
    }

    /// The sort of the computed form at the cursor, if it is no term of `sort` by itself, as in `σ(x) : s`.
    pub(super) fn computed_token(&self, sort: SortId) -> Option<SortId> {
        let grammar = self.grammar;
        let own = match self.special_here(sort)? {
            Special::Lookup(map) => grammar.sort(map).map()?.value,
            Special::Calculation => grammar.sort_ids().find(|&own| grammar.sort(own).kind == SortKind::Integer)?,
            _ => return None,
        };
        (!self.may_stand(own, sort)).then_some(own)
    }

    fn computed_here(&self, sort: SortId) -> Option<Special> {
        let (grammar, token) = (self.grammar, self.peek());
        let root = &self.table.states[Table::start(self.family(sort))];
        let is_phrase = grammar.sort(grammar.whole(sort)).kind == SortKind::Phrase;
        match token.kind {
            Kind::Meta(_, own) if grammar.sort(own).map().is_some() => {
                (self.look(1).is("(") || self.look(1).is("[")).then_some(Special::Lookup(own))
            }
            // One that can lead a longer form, as `x` leads `x := a`, is the table's to read.
            Kind::Meta(..) if self.leaf_edge(root).is_some() => None,
            Kind::Meta(_, own) if self.family(own) != self.family(sort) && !grammar.is_within(own, sort) => None,
            Kind::Meta(_, own) if self.plugs && self.look(1).is("[") => Some(Special::Context(own)),
            Kind::Meta(..) => Some(Special::Metavariable),
            Kind::Hat(name, own) => Some(Special::Hat(name, own)),
            _ if token.is("⟦") => Some(Special::Calculation),
            _ if self.starts_length() && self.key_edge(root).is_none() && self.has_numbers(sort) => {
                Some(Special::Length)
            }
            _ if is_phrase && self.is_word_before_bracket("gen") => Some(Special::Generalisation),
            _ if is_phrase && self.is_word_before_bracket("inst") => Some(Special::Instance),
            _ => None,
        }
    }

    /// Reads one of these forms, if one starts here. A declared function comes first.
    pub(super) fn special(&mut self, sort: SortId) -> Parsed<Option<Term>> {
        let calls = if self.mode == Mode::Rule { self.calls_for(sort) } else { Vec::new() };
        let special = self.special_here(sort);
        if calls.is_empty() {
            return special.map(|special| self.read_special(special, sort)).transpose();
        }
        let root = &self.table.states[Table::start(self.family(sort))];
        match (self.call_among(&calls), special) {
            (Ok(call), _) => Ok(Some(call)),
            (Err(error), Some(special)) => {
                self.read_special(special, sort).map(Some).map_err(|later| SyntaxError::furthest(Some(error), later))
            }
            (Err(_), None) if self.key_edge(root).or_else(|| self.leaf_edge(root)).is_some() => Ok(None),
            (Err(error), None) => Err(error),
        }
    }

    fn read_special(&mut self, special: Special, sort: SortId) -> Parsed<Term> {
        let grammar = self.grammar;
        match special {
            Special::Hole(length) => {
                self.at += length;
                Ok(grammar.node(computed::HOLE, []))
            }
            Special::Metavariable => self.leaf(),
            Special::Context(own) => self.plugged(own),
            Special::Lookup(own) => self.lookup(own),
            Special::Hat(name, own) => {
                self.at += 1;
                Ok(grammar.node(computed::HAT, [Term::Meta(self.meta(name, own), Origin::NONE)]))
            }
            Special::Calculation => {
                self.at += 1;
                let inner = self.calculation(0)?;
                self.expect("⟧").map(|()| grammar.node(computed::CALCULATE, [inner]))
            }
            Special::Substitution => self.nested(|parser| parser.substitution_before(sort)),
            Special::Application => self.nested(|parser| parser.application(sort)),
            Special::Length => self.length(),
            Special::Unifier => {
                let is_equations = |own: &SortId| {
                    grammar.sort(*own).sequence().is_some_and(|list| grammar.production(list.link).holes.len() == 3)
                };
                self.at += 2;
                let sorts = grammar.sort_ids().filter(is_equations).collect();
                let equations = self.term_among(sorts, "a sequence of equations", |parser| parser.peek().is(")"))?;
                self.expect(")").map(|()| grammar.node(computed::MGU, [equations]))
            }
            Special::Generalisation => {
                self.at += 2;
                let body = self.term_among(self.phrase_sorts(sort), "a type", |parser| parser.peek().is(","))?;
                self.expect(",")?;
                let sorts = grammar.sort_ids().filter(|&own| grammar.sort(own).map().is_some()).collect();
                let environment = self.term_among(sorts, "an environment", |parser| parser.peek().is(")"))?;
                self.expect(")").map(|()| grammar.node(computed::GENERALISE, [body, environment]))
            }
            Special::Instance => {
                self.at += 2;
                let scheme = self.term_among(self.phrase_sorts(sort), "a scheme", |parser| parser.peek().is(")"))?;
                self.expect(")").map(|()| grammar.node(computed::INSTANTIATE, [scheme]))
            }
            Special::TypeVariable(name) => {
                self.at += 1;
                Ok(Term::Name(name, Origin::NONE))
            }
            Special::Unknown => {
                self.at += 1;
                Ok(self.unknown())
            }
        }
    }

    pub(super) fn unknown(&mut self) -> Term {
        let (next, last) = (self.peek().span, self.tokens[self.at.saturating_sub(1)]);
        let word = next.of(self.text);
        let is_name = last.is("?") && last.span.end == next.start && word.starts_with(char::is_alphanumeric);
        if let Some(names) = &mut self.unknown_names {
            // A reading that was given up may have left names behind.
            names.truncate(self.unknowns as usize);
            names.push(if is_name { word.to_owned() } else { String::new() });
        }
        self.at += usize::from(is_name);
        self.unknowns += 1;
        Term::Unknown(self.unknowns, computed::ANY)
    }

    /// Whether a word that the language has no use for stands before `(`.
    fn is_word_before_bracket(&self, word: &str) -> bool {
        matches!(self.peek().kind, Kind::Word(own) if own.is(word)) && self.look(1).is("(")
    }

    /// How many tokens the hole at the cursor has. A production that is spelt alike comes first.
    fn hole_here(&self, sort: SortId) -> Option<usize> {
        let grammar = self.grammar;
        let is_term = || grammar.sort(sort).lexical().is_none() && grammar.sort(sort).map().is_none();
        if grammar.contexts.is_empty() || !is_term() || grammar.sort(grammar.whole(sort)).sequence().is_some() {
            return None;
        }
        let own = self.key_edge(&self.table.states[Table::start(self.family(sort))]);
        let token = self.peek();
        if token.is("□") || token.is("◻") {
            own.is_none().then_some(1)
        } else if token.is("[") && self.look(1).is("]") {
            let is_nil = |next: usize| {
                let state = &self.table.states[next];
                state.key(Symbol::new("]")).is_some()
                    || state.holes.iter().any(|hole| grammar.sort(grammar.whole(hole.sort)).sequence().is_some())
            };
            (!own.is_some_and(is_nil)).then_some(2)
        } else {
            let is_dot = ["·", "×", "•"].iter().any(|dot| self.look(1).is(dot));
            (token.is("[") && is_dot && self.look(2).is("]")).then_some(3)
        }
    }

    /// Reads a metavariable, and the term in brackets after it if it is a context.
    fn plugged(&mut self, sort: SortId) -> Parsed<Term> {
        let (grammar, context) = (self.grammar, self.leaf()?);
        let is_production = self.key_edge(&self.table.states[Table::continuation(self.family(sort))]).is_some();
        if !grammar.is_context(sort) || self.encloses_stroke() {
            let reason = grammar.near_contexts.iter().find(|(own, _)| *own == sort);
            return match reason.filter(|_| !is_production && self.touches_last(0) && !self.encloses_stroke()) {
                Some((_, reason)) => {
                    let message = format!("`{}` is no context, since {reason}", grammar.sort(sort).names[0]);
                    Err(SyntaxError::new(message, self.peek().span))
                }
                None => Ok(context),
            };
        }
        // In `E [T]` the brackets may be a production's.
        let (bracket, whole) = (self.at, grammar.whole(sort));
        let sorts = if is_production { vec![whole] } else { self.phrase_sorts(whole) };
        self.at += 1;
        match self.term_among(sorts, "a term for the hole", |parser| parser.peek().is("]")) {
            Ok(inner) => self.expect("]").map(|()| grammar.node(computed::PLUG, [context, inner])),
            Err(_) if is_production => {
                self.at = bracket;
                Ok(context)
            }
            Err(error) => Err(error),
        }
    }

    /// Whether the bar at the cursor opens `|c|`, and is no bar of a judgement, as that of `t | μ` is.
    fn starts_length(&self) -> bool {
        let grammar = self.grammar;
        let is_sequence = |sort: SortId| grammar.sort(grammar.whole(sort)).sequence().is_some();
        self.peek().is("|")
            && self.touches_last(1)
            && (matches!(self.look(1).kind, Kind::Meta(_, own) if is_sequence(own))
                || grammar.functions.iter().any(|own| is_sequence(own.result) && self.starts_call(own, 1)))
    }

    /// Reads `|c|`, the length of a sequence or the size of a map.
    pub(super) fn length(&mut self) -> Parsed<Term> {
        let grammar = self.grammar;
        let has_length = |&sort: &SortId| grammar.sort(sort).sequence().is_some() || grammar.sort(sort).map().is_some();
        self.at += 1;
        let sorts = grammar.sort_ids().filter(has_length).collect();
        let inner = self.term_among(sorts, "a sequence", |parser| parser.peek().is("|"))?;
        self.expect("|").map(|()| grammar.node(computed::LENGTH, [inner]))
    }

    fn has_numbers(&self, sort: SortId) -> bool {
        let grammar = self.grammar;
        grammar.sort_ids().any(|own| grammar.sort(own).kind == SortKind::Integer && self.may_stand(own, sort))
    }

    /// Whether a term of sort `part` can start one of `sort`.
    pub(super) fn may_stand(&self, part: SortId, sort: SortId) -> bool {
        let grammar = self.grammar;
        grammar.sort_ids().any(|own| self.family(own) == self.family(sort) && grammar.is_within(part, own))
    }

    /// The sorts that productions give, with `first` before the rest.
    fn phrase_sorts(&self, first: SortId) -> Vec<SortId> {
        let others = self.grammar.sort_ids().filter(|&sort| self.grammar.sort(sort).kind == SortKind::Phrase);
        [first].into_iter().chain(others).collect()
    }

    /// Reads a term of the first of these sorts after which `is_over` holds.
    pub(super) fn term_among(&mut self, sorts: Vec<SortId>, wanted: &str, is_over: fn(&Self) -> bool) -> Parsed<Term> {
        let mut distinct: Vec<SortId> = Vec::new();
        for sort in sorts {
            let may_start = self.grammar.sort(sort).kind != SortKind::Phrase || self.can_start(sort);
            if may_start && distinct.iter().all(|&earlier| self.family(earlier) != self.family(sort)) {
                distinct.push(sort);
            }
        }
        if distinct.is_empty() {
            return Err(self.unexpected(wanted));
        }
        self.first_of(distinct.len(), |parser, index| {
            let term = parser.phrase(distinct[index], 0)?;
            if is_over(parser) { Ok(term) } else { Err(parser.leftover()) }
        })
    }

    /// Reads an operand that no operator may continue, as the `T` of `θT` is.
    pub(super) fn tight(&mut self, sort: SortId) -> Parsed<Term> {
        let own = self.grammar.sort(self.grammar.whole(sort));
        if own.map().is_none() && own.sequence().is_none() {
            return self.phrase(sort, ATOM);
        }
        if let Some(term) = self.special(sort)? {
            Ok(term)
        } else if self.eat("(") {
            let inner = self.phrase(sort, 0)?;
            self.expect(")").map(|()| inner)
        } else if own.map().is_some() && matches!(self.peek().kind, Kind::Meta(_, own) if own == sort) {
            self.leaf().and_then(|map| self.updates(map, sort))
        } else {
            self.phrase(sort, ATOM)
        }
    }

    /// The sort of what a pattern stands for, or `ANY` if the place where it stands decides.
    pub(super) fn sort_given(&self, term: &Term) -> SortId {
        let grammar = self.grammar;
        match (term.ctor(), term.children()) {
            (Some(computed::SUBSTITUTE_BEFORE | computed::SUBSTITUTE_ARROW | computed::SUBSTITUTE_ALL), [.., body])
            | (Some(computed::SUBSTITUTE_AFTER | computed::APPEND | computed::UNION), [body, ..])
            | (Some(computed::RANGE | computed::ELEMENT), [body, ..]) => self.sort_given(body),
            (Some(computed::PLUG), [context, _]) => grammar.whole(self.sort_given(context)),
            (Some(computed::CALL), [call]) => {
                call.ctor().and_then(|ctor| grammar.function(ctor)).map_or(ANY, |function| function.result)
            }
            _ => grammar.sort_of(term),
        }
    }

    /// Whether a form that no production lists may stand for a term of `sort`. `None` for any other term.
    pub(super) fn computed_fits(&self, term: &Term, sort: SortId) -> Option<bool> {
        let grammar = self.grammar;
        let whole = grammar.whole(sort);
        Some(match (term.ctor()?, term.children()) {
            (computed::SUBSTITUTE_BEFORE | computed::SUBSTITUTE_ARROW | computed::SUBSTITUTE_ALL, [.., body])
            | (computed::SUBSTITUTE_AFTER | computed::APPEND | computed::UNION, [body, ..]) => self.fits(body, sort),
            (computed::PLUG | computed::CALL, _) => grammar.is_within(self.sort_given(term), whole),
            (computed::HOLE, _) => whole == sort || self.mode == Mode::Rule || grammar.contains(sort, term),
            (computed::HAT, _) => grammar.types == Some(whole),
            (computed::CALCULATE, _) => {
                let truth = grammar.boolean(true).map(|truth| truth.head());
                truth.into_iter().chain([Head::INTEGER]).any(|head| grammar.admits(whole, head))
            }
            (computed::LENGTH, _) => grammar.admits(whole, Head::INTEGER),
            (computed::GENERALISE | computed::INSTANTIATE, _) => grammar.sort(whole).kind == SortKind::Phrase,
            (computed::MGU, _) => grammar.sort(sort).map().is_some_and(|map| map.kind == MapKind::Substitution),
            (computed::LOOKUP, [map, _]) => {
                let shape = map.metas().next().and_then(|map| grammar.sort(map.sort).map());
                shape.is_none_or(|shape| shape.value_sorts().any(|value| grammar.is_within(value, whole)))
            }
            (
                computed::UPDATE_OVER | computed::UPDATE | computed::EXTEND | computed::DECLARE | computed::UPDATE_EACH,
                _,
            ) => grammar.sort(sort).map().is_some(),
            _ => return None,
        })
    }
}
