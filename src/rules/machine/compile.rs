//! Compiles one rule, for subjects with one head, to a straight line of operations.

use super::code::{Exit, Op, Operator, Source, Sources};
use super::congruence;
use crate::rules::core::Action;
use crate::rules::elaborate::is_temporary;
use crate::rules::judgement::JudgementId;
use crate::rules::language::Language;
use crate::rules::primitives::{Primitive, arithmetic, items_of};
use crate::rules::rule::{Rule, RuleId};
use crate::syntax::computed::{self, ANY};
use crate::syntax::{Grammar, Head, Membership, SortId, Term};

/// An operation, and how many registers are filled before it.
#[derive(Clone, Debug, PartialEq)]
pub struct Line {
    pub op: Op,
    pub height: u16,
    /// Whether its failure is left to the solver, which can meet a freshness condition by renaming.
    pub yields: bool,
}

struct Compiler<'a> {
    language: &'a Language,
    grammar: &'a Grammar,
    constants: &'a mut Vec<Term>,
    lines: Vec<Line>,
    height: u16,
    /// Whether a failure from here on is left to the solver.
    yields: bool,
    /// Whether it is a typing rule. Those run only on terms that have every annotation.
    is_typing: bool,
    /// Each pattern that was matched or built, with where its term is.
    known: Vec<(Term, Source)>,
}

/// Where the rule needs something that the machine lacks, its line ends in [`Exit::Yield`].
pub fn compile(language: &Language, id: RuleId, head: Head, constants: &mut Vec<Term>) -> Vec<Line> {
    let height = language.rule(id).conclusion.inputs.len() as u16;
    let mut compiler = Compiler {
        language,
        grammar: &language.grammar,
        constants,
        lines: Vec::new(),
        height,
        yields: false,
        is_typing: language.asks.typing == Some(language.rule(id).conclusion.judgement),
        known: Vec::new(),
    };
    let exit = compiler.rule(id, head).unwrap_or(Exit::Yield);
    compiler.emit(Op::Leave(exit), 0);
    compiler.lines
}

impl Compiler<'_> {
    /// Adds an operation that fills `filled` registers, and gives the first of them.
    fn emit(&mut self, op: Op, filled: u16) -> Source {
        self.lines.push(Line { op, height: self.height, yields: self.yields });
        self.height += filled;
        Source::Register(self.height - filled)
    }

    fn rule(&mut self, id: RuleId, head: Head) -> Option<Exit> {
        let (language, rule) = (self.language, self.language.rule(id));
        let judgement = language.judgement(rule.conclusion.judgement);
        for (register, (pattern, part)) in (0..).zip(rule.clause.inputs().iter().zip(&judgement.inputs)) {
            let head = (usize::from(register) == judgement.subject).then_some(head);
            self.matches(pattern, Source::Register(register), self.grammar.whole(part.sort), head)?;
        }
        let is_step = language.is_step(rule.conclusion.judgement);
        if let Some(child) = congruence::child(language, rule).filter(|_| is_step) {
            let steps = self.heads(|head| !language.candidates(rule.conclusion.judgement, head).is_empty());
            self.emit(Op::Head(Source::Child(judgement.subject as u16, child as u8), steps), 0);
            return Some(Exit::Descend { child: child as u8, stable: congruence::is_stable(language, id, child) });
        }
        let mut is_committed = false;
        for (at, step) in rule.clause.steps.iter().enumerate().skip(1) {
            self.yields = is_committed || !step.renames.is_empty();
            match &step.action {
                Action::Match { value, pattern } => {
                    let source = self.build(value)?;
                    self.matches(pattern, source, ANY, None)?;
                }
                Action::Differ { value, pattern } => {
                    let op = Op::Same(self.build(pattern)?, self.build(value)?, false);
                    self.emit(op, 0);
                }
                Action::Apply { primitive, inputs, output } => self.apply(*primitive, inputs, output.as_ref())?,
                // The step relation is compiled for its own loop, and a program that is run may lack annotations.
                Action::Call { judgement, .. } if is_step || language.is_step(*judgement) => return None,
                Action::Call { judgement, .. } if language.asks.typing == Some(*judgement) && !self.is_typing => {
                    return None;
                }
                Action::Call { judgement, inputs } => self.call(*judgement, inputs, rule.clause.received(at))?,
                Action::Receive(_) => {}
                Action::Commit => is_committed = true,
                Action::Return(outputs) => {
                    let outputs = self.build_all(outputs)?;
                    self.yields = false;
                    return Some(if is_step {
                        Exit::Return(self.next_inputs(rule, &outputs))
                    } else {
                        self.give(outputs)
                    });
                }
                Action::Raise(_) => return Some(Exit::Raise(id)),
                _ => return None,
            }
        }
        None
    }

    fn next_inputs(&self, rule: &Rule, outputs: &[Source]) -> Sources {
        let id = rule.conclusion.judgement;
        let mut inputs: Sources = (0..self.language.judgement(id).inputs.len() as u16).map(Source::Register).collect();
        for (output, source) in outputs.iter().enumerate() {
            if let Some(input) = self.language.replaced(id, output) {
                inputs[input] = *source;
            }
        }
        inputs
    }

    /// A premise whose outputs are passed on as they are replaces its parent.
    fn give(&mut self, outputs: Sources) -> Exit {
        let passes_on = |line: &mut Line| {
            line.op.is_call() && outputs.iter().copied().eq((line.height..self.height).map(Source::Register))
        };
        match self.lines.pop_if(passes_on) {
            Some(Line { op: Op::Leave(Exit::Call(judgement, inputs)), height, .. }) => {
                self.height = height;
                Exit::Tail(judgement, inputs)
            }
            _ => Exit::Return(outputs),
        }
    }

    fn call(&mut self, judgement: JudgementId, inputs: &[Term], outputs: &[Term]) -> Option<()> {
        let (inputs, first) = (self.build_all(inputs)?, self.height);
        self.emit(Op::Leave(Exit::Call(judgement, inputs)), outputs.len() as u16);
        for (output, pattern) in outputs.iter().enumerate() {
            self.matches(pattern, Source::Register(first + output as u16), self.output_sort(judgement, output), None)?;
        }
        Some(())
    }

    /// The declared sort of an output if every rule keeps to it, and otherwise its whole sort.
    fn output_sort(&self, judgement: JudgementId, output: usize) -> SortId {
        let (grammar, sort) = (self.grammar, self.language.judgement(judgement).outputs[output].sort);
        let always = |head| matches!(grammar.membership(sort, head), Membership::Always);
        let keeps_to_it = |pattern: &Term| match pattern {
            Term::Meta(meta, _) => grammar.is_within(meta.sort, sort),
            Term::Node(computed::CALCULATE, ..) => {
                always(Head::INTEGER) && grammar.truth.iter().flatten().all(|truth| always(truth.head()))
            }
            _ => always(pattern.head()),
        };
        let rules = self.language.rules.iter().filter(|rule| rule.conclusion.judgement == judgement);
        if rules.filter_map(|rule| rule.conclusion.outputs.get(output)).all(keeps_to_it) {
            sort
        } else {
            grammar.whole(sort)
        }
    }

    fn heads(&self, is_wanted: impl Fn(Head) -> bool) -> Box<[bool]> {
        (0..self.grammar.head_count()).map(|head| is_wanted(Head(head))).collect()
    }

    fn find(&self, pattern: &Term) -> Option<Source> {
        self.known.iter().find(|(known, _)| known == pattern).map(|(_, source)| *source)
    }

    /// Tests a term that is known to be of `sort`, and perhaps to have `head`.
    fn matches(&mut self, pattern: &Term, source: Source, sort: SortId, head: Option<Head>) -> Option<()> {
        let grammar = self.grammar;
        let is_new = pattern.as_meta().is_some() && self.find(pattern).is_none();
        match pattern {
            Term::Meta(meta, _) if is_new && is_temporary(*meta) => {}
            Term::Node(computed::ELEMENT, ..) => return None,
            // Two total maps may be equal though their entries differ.
            Term::Meta(meta, _)
                if !is_new && grammar.sort(meta.sort).map().is_some_and(|map| map.default.is_some()) =>
            {
                return None;
            }
            Term::Meta(meta, _) if is_new => {
                let is_sure =
                    head.is_some_and(|head| matches!(grammar.membership(meta.sort, head), Membership::Always));
                let is_deep =
                    grammar.sort(meta.sort).members.iter().any(|member| matches!(member, Membership::Matching(_)));
                if !is_sure && !grammar.is_within(sort, meta.sort) {
                    let heads = self.heads(|head| grammar.admits(meta.sort, head));
                    self.emit(if is_deep { Op::Member(source, meta.sort) } else { Op::Head(source, heads) }, 0);
                }
            }
            // A type may be blank, which only the solver can match.
            _ if grammar.types == Some(sort) && !self.is_typing => return None,
            Term::Atom(ctor, _) | Term::Node(ctor, ..) => {
                if head != Some(pattern.head()) {
                    self.emit(Op::Head(source, self.heads(|head| head == pattern.head())), 0);
                }
                let is_loaded = matches!(source, Source::Register(_)) || pattern.children().is_empty();
                let parent = if is_loaded { source } else { self.emit(Op::Load(source), 1) };
                for (position, (child, hole)) in
                    (0..).zip(pattern.children().iter().zip(&grammar.production(*ctor).holes))
                {
                    self.matches(child, Source::Child(parent.register()?, position), grammar.whole(*hole), None)?;
                }
            }
            _ => {
                let wanted = self.build(pattern)?;
                self.emit(Op::Same(source, wanted, true), 0);
            }
        }
        self.known.push((pattern.clone(), source));
        Some(())
    }

    fn build_all(&mut self, patterns: &[Term]) -> Option<Sources> {
        patterns.iter().map(|pattern| self.build(pattern)).collect()
    }

    fn constant(&mut self, term: &Term) -> Source {
        let index = self.constants.iter().position(|constant| constant == term).unwrap_or_else(|| {
            self.constants.push(term.clone());
            self.constants.len() - 1
        });
        Source::Constant(index as u16)
    }

    fn build(&mut self, pattern: &Term) -> Option<Source> {
        let ctor = match pattern {
            Term::Meta(..) => return self.find(pattern),
            Term::Node(ctor, ..) => *ctor,
            _ => return Some(self.constant(pattern)),
        };
        if let Some(source) = self.find(pattern) {
            return Some(source);
        }
        if ctor == computed::ELEMENT {
            return None;
        }
        let children = self.build_all(pattern.children())?;
        let source = self.emit(Op::Node(ctor, children), 1);
        self.known.push((pattern.clone(), source));
        Some(source)
    }

    fn apply(&mut self, primitive: Primitive, inputs: &[Term], output: Option<&Term>) -> Option<()> {
        if let (Primitive::Among(is_in), [term, list]) = (primitive, inputs) {
            let choices: Vec<&Term> = items_of(list).collect();
            let heads = self.heads(|head| choices.iter().any(|choice| choice.head() == head) == is_in);
            let source = self.build(term).filter(|_| choices.iter().all(|choice| matches!(choice, Term::Atom(..))))?;
            self.emit(Op::Head(source, heads), 0);
            return Some(());
        }
        let sources = self.build_all(inputs)?;
        let operator = |at: usize| {
            arithmetic::primitive(self.grammar, &inputs[at]).map_or(Operator::Found(sources[at]), Operator::Fixed)
        };
        let op = match (primitive, &sources[..]) {
            (Primitive::Binary, &[left, _, right]) => Op::Binary(operator(1), left, right),
            (Primitive::Unary, &[_, operand]) => Op::Unary(operator(0), operand),
            (Primitive::Compare(operator), &[left, right]) => Op::Compare(operator, left, right),
            (Primitive::Substitute, &[body, name, replacement]) => Op::Substitute { body, name, replacement },
            (Primitive::Lookup, &[map, key, ref default @ ..]) => {
                Op::Lookup { map, key, default: default.first().copied() }
            }
            (Primitive::Update, &[map, key, value]) => Op::Update { map, key, value },
            (Primitive::InDomain(present), &[map, key]) => Op::InDomain { key, map, present },
            (Primitive::Allocate, &[map]) => Op::FreeAddress(map),
            _ => return None,
        };
        let source = self.emit(op, u16::from(output.is_some()));
        let head = (primitive == Primitive::Allocate).then_some(Head::ADDRESS);
        output.map_or(Some(()), |output| self.matches(output, source, ANY, head))
    }
}
