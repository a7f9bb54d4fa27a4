//! Elaborates a rule to the core. This folder is the only place that knows what a notation means.
//!
//! A premise is in `premises`, a side condition in `conditions`, a form that is built in `values`, and a form that is
//! matched in `patterns`. Each step is emitted once its inputs have values, and points back to what the author wrote.

mod conditions;
mod leaks;
mod modes;
mod patterns;
mod premises;
mod values;

pub use self::modes::elaborate;
use super::core::{Action, Binder, Clause, Source, Step};
use super::judgement::Terms;
use super::language::Language;
use super::matcher::slot;
use super::primitives::Primitive;
use super::rule::{Condition, Premise};
use crate::syntax::computed::{self, ANY};
use crate::syntax::{Grammar, Meta, Origin, SortId, Symbol, Term};

/// The name of every metavariable that holds what a form computes.
const TEMPORARY: &str = "_";

pub struct Elaborator<'a> {
    language: &'a Language,
    grammar: &'a Grammar,
    steps: Vec<Step>,
    /// By slot, whether it has a value when the next step is taken.
    known: Vec<bool>,
    /// What the next step stands for.
    source: Source,
    /// The forms that were matched as a whole, and are still to be taken apart or compared.
    waiting: Vec<Waiting>,
    /// The conditions that are about something that has no value yet.
    deferred: Vec<(Condition, Source)>,
    /// The contexts that are only built if they are used, each with its place.
    contexts: Vec<(Meta, Term)>,
    /// The binders that were matched.
    binders: Vec<Binder>,
    /// Those of them that are asked to be fresh when it is too late to rename them.
    late: Vec<Binder>,
    /// The families that were matched, in that order.
    families: Vec<Meta>,
    inventions: Vec<Invention>,
    /// The metavariables of the conclusion's outputs.
    concluded: Vec<Meta>,
    /// Why the rule cannot run, with the part at fault.
    refusal: Option<(Option<usize>, String)>,
}

struct Waiting {
    /// The temporary that holds the term.
    value: Term,
    form: Term,
    source: Source,
}

/// A metavariable that is needed before anything gives it a value.
struct Invention {
    meta: Meta,
    source: Source,
}

pub fn is_temporary(meta: Meta) -> bool {
    meta.name.as_str() == TEMPORARY
}

pub fn is_family(meta: Meta) -> bool {
    meta.name.as_str().ends_with("[]")
}

fn is_index(meta: Meta) -> bool {
    meta.name.as_str().starts_with('#')
}

fn term_of(meta: Meta) -> Term {
    Term::Meta(meta, Origin::NONE)
}

/// Whether a pattern has a form that the core lacks.
pub fn computes(pattern: &Term) -> bool {
    match pattern {
        Term::Node(ctor, node, _) => computed::is_computed(*ctor) || node.children.iter().any(computes),
        _ => false,
    }
}

impl<'a> Elaborator<'a> {
    /// `known` says which of the metavariables have values already.
    pub fn new(language: &'a Language, known: Vec<bool>) -> Self {
        Elaborator {
            language,
            grammar: &language.grammar,
            steps: Vec::new(),
            known,
            source: Source::default(),
            waiting: Vec::new(),
            deferred: Vec::new(),
            contexts: Vec::new(),
            binders: Vec::new(),
            late: Vec::new(),
            families: Vec::new(),
            inventions: Vec::new(),
            concluded: Vec::new(),
            refusal: None,
        }
    }

    /// The clause that matches `inputs`, meets the premises and builds `outputs`.
    pub fn clause(mut self, inputs: &[Term], premises: &[Premise], outputs: &[Term]) -> Clause {
        self.open(inputs, premises);
        let outputs = self.close(outputs);
        self.finish(Action::Return(outputs))
    }

    fn open(&mut self, inputs: &[Term], premises: &[Premise]) {
        self.receive(inputs);
        self.premises(premises, true);
        self.source = Source { part: Some(premises.len()), ..Source::default() };
        self.force();
    }

    fn close(&mut self, outputs: &[Term]) -> Terms {
        let outputs = self.values(outputs);
        self.force();
        outputs
    }

    fn finish(&mut self, last: Action) -> Clause {
        self.emit(last);
        self.unpack_late();
        Clause {
            leaks: self.leaks_a_binder(),
            needs_names_apart: self.needs_names_apart(),
            steps: std::mem::take(&mut self.steps),
            slots: self.known.len(),
            invented: self.inventions.iter().map(|invention| invention.meta).collect(),
            families: std::mem::take(&mut self.families),
            late: std::mem::take(&mut self.late),
        }
    }

    fn emit(&mut self, action: Action) {
        self.steps.push(Step { action, source: self.source.clone(), renames: Vec::new() });
    }

    /// Emits a step that computes `form`, or takes it apart.
    fn emit_for(&mut self, form: &Term, action: Action) {
        let source = Source { form: Some(form.clone()), ..self.source.clone() };
        self.steps.push(Step { action, source, renames: Vec::new() });
    }

    fn test(&mut self, primitive: Primitive, inputs: impl IntoIterator<Item = Term>) {
        self.emit(Action::Apply { primitive, inputs: inputs.into_iter().collect(), output: None });
    }

    /// Emits a primitive whose result is a new temporary, and gives that.
    fn compute(&mut self, form: &Term, primitive: Primitive, inputs: impl IntoIterator<Item = Term>) -> Term {
        let result = self.temporary(self.total_map_of(form));
        let (inputs, output) = (inputs.into_iter().collect(), Some(result.clone()));
        self.emit_for(form, Action::Apply { primitive, inputs, output });
        result
    }

    /// The sort of an update of a total map, since two such maps are compared in their own way.
    fn total_map_of(&self, form: &Term) -> SortId {
        let updates = matches!(form.ctor(), Some(computed::UPDATE | computed::UPDATE_OVER | computed::EXTEND));
        let is_total = |meta: &Meta| self.grammar.sort(meta.sort).map().is_some_and(|map| map.default.is_some());
        form.metas().next().filter(|meta| updates && is_total(meta)).map_or(ANY, |meta| meta.sort)
    }

    fn temporary(&mut self, sort: SortId) -> Term {
        self.known.push(true);
        term_of(Meta { name: Symbol::new(TEMPORARY), sort, slot: (self.known.len() - 1) as u16 })
    }

    fn learn(&mut self, meta: Meta) {
        self.known[slot(meta)] = true;
        if is_family(meta) && !self.families.contains(&meta) {
            self.families.push(meta);
        }
    }

    /// The metavariables of a pattern that have no value yet. A range gives its own counter one.
    fn lacks(&self, pattern: &Term) -> Vec<Meta> {
        let ranges = pattern.subterms().filter(|part| part.ctor() == Some(computed::RANGE));
        let counters: Vec<Meta> = ranges.filter_map(|range| range.children()[1].as_meta()).collect();
        let mut lacking = Vec::new();
        for meta in pattern.metas() {
            if !self.known[slot(meta)] && !counters.contains(&meta) && !lacking.contains(&meta) {
                lacking.push(meta);
            }
        }
        lacking
    }

    fn is_known(&self, pattern: &Term) -> bool {
        self.lacks(pattern).is_empty()
    }

    /// Emits each form and condition that can now be met.
    fn settle(&mut self) {
        let outer = self.source.clone();
        loop {
            if let Some(at) = self.waiting.iter().position(|waiting| self.can_take_apart(&waiting.form)) {
                let waiting = self.waiting.remove(at);
                self.take_apart(waiting);
            } else if let Some(at) = self.deferred.iter().position(|(condition, _)| self.can_decide(condition)) {
                let (condition, source) = self.deferred.remove(at);
                self.source = source;
                self.condition(&condition);
            } else {
                self.source = outer;
                return;
            }
        }
    }

    /// Emits all that is left, and invents what it needs.
    fn force(&mut self) {
        let outer = self.source.clone();
        self.settle();
        while !self.waiting.is_empty() || !self.deferred.is_empty() {
            if self.waiting.is_empty() {
                let (condition, source) = self.deferred.remove(0);
                self.source = source;
                self.condition(&condition);
            } else {
                let waiting = self.waiting.remove(0);
                self.take_apart(waiting);
            }
            self.settle();
        }
        self.source = outer;
    }

    fn refuse(&mut self, message: String) {
        self.refusal.get_or_insert((self.source.part, message));
    }

    /// A list that has no sort of its own. A condition with a range in it is one already.
    fn list(&self, items: &[Term]) -> Term {
        match items {
            [whole] if is_list(whole) => whole.clone(),
            _ => super::primitives::list_of(self.grammar, items.to_vec()),
        }
    }
}

/// Whether the term is a whole list of a side condition.
pub fn is_list(term: &Term) -> bool {
    match term.ctor() {
        Some(computed::RANGE) => is_list(&term.children()[0]),
        ctor => matches!(ctor, Some(computed::ITEM | computed::NO_ITEMS)),
    }
}
