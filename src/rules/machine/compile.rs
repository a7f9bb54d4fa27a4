//! Compiles one rule, for subjects with one head, to a straight line of operations.

use super::code::{Exit, Op, Operator, Source, Sources};
use super::congruence;
use crate::rules::arithmetic;
use crate::rules::language::Language;
use crate::rules::matcher::default_of;
use crate::rules::rule::{Claim, Condition, Premise, Rule, RuleId, Test};
use crate::syntax::computed::{self, ANY, Primitive};
use crate::syntax::{Grammar, Head, Membership, SortId, SortKind, Term};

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
    /// Each pattern that was matched or built, with where its term is.
    known: Vec<(Term, Source)>,
}

/// Where the rule needs something that the machine lacks, its line ends in [`Exit::Yield`].
pub fn compile(language: &Language, id: RuleId, head: Head, constants: &mut Vec<Term>) -> Vec<Line> {
    let height = language.rule(id).conclusion.inputs.len() as u16;
    let mut compiler =
        Compiler { language, grammar: &language.grammar, constants, lines: Vec::new(), height, known: Vec::new() };
    let exit = compiler.rule(id, head).unwrap_or(Exit::Yield);
    compiler.emit(Op::Leave(exit), 0);
    compiler.lines
}

impl Compiler<'_> {
    /// Adds an operation that fills `filled` registers, and gives the first of them.
    fn emit(&mut self, op: Op, filled: u16) -> Source {
        self.lines.push(Line { op, height: self.height, yields: false });
        self.height += filled;
        Source::Register(self.height - filled)
    }

    fn rule(&mut self, id: RuleId, head: Head) -> Option<Exit> {
        let (language, rule) = (self.language, self.language.rule(id));
        let judgement = language.judgement(rule.conclusion.judgement);
        for (register, (pattern, part)) in (0..).zip(rule.conclusion.inputs.iter().zip(&judgement.inputs)) {
            let head = (usize::from(register) == judgement.subject).then_some(head);
            self.matches(pattern, Source::Register(register), self.grammar.whole(part.sort), head)?;
        }
        let is_step = language.asks.steps.is_some_and(|(step, _)| step == rule.conclusion.judgement);
        if let Some(child) = congruence::child(language, rule).filter(|_| is_step) {
            let steps = self.heads(|head| !language.candidates(rule.conclusion.judgement, head).is_empty());
            self.emit(Op::Head(Source::Child(judgement.subject as u16, child as u8), steps), 0);
            return Some(Exit::Descend { child: child as u8, stable: congruence::is_stable(language, id, child) });
        }
        for premise in rule.checked() {
            match premise {
                Premise::Check(condition) => self.condition(condition)?,
                Premise::Derive(claim) if is_step || !self.can_call(claim) => return None,
                Premise::Derive(claim) => self.call(claim)?,
            }
        }
        if rule.error.is_some() {
            return Some(Exit::Raise(id));
        }
        let outputs = self.build_all(&rule.conclusion.outputs)?;
        Some(if is_step { Exit::Return(self.next_inputs(rule, &outputs)) } else { self.give(outputs) })
    }

    /// The step relation is compiled for its own loop, and types need unknowns.
    fn can_call(&self, claim: &Claim) -> bool {
        let asks = &self.language.asks;
        asks.typing != Some(claim.judgement) && asks.steps.is_none_or(|(step, _)| step != claim.judgement)
    }

    fn next_inputs(&self, rule: &Rule, outputs: &[Source]) -> Sources {
        let judgement = self.language.judgement(rule.conclusion.judgement);
        let mut inputs: Sources = (0..judgement.inputs.len() as u16).map(Source::Register).collect();
        for (output, source) in outputs.iter().enumerate() {
            inputs[judgement.earlier(output).unwrap_or(judgement.subject)] = *source;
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

    fn call(&mut self, claim: &Claim) -> Option<()> {
        let (inputs, first) = (self.build_all(&claim.inputs)?, self.height);
        self.emit(Op::Leave(Exit::Call(claim.judgement, inputs)), claim.outputs.len() as u16);
        for (output, pattern) in claim.outputs.iter().enumerate() {
            self.matches(pattern, Source::Register(first + output as u16), self.output_sort(claim, output), None)?;
        }
        Some(())
    }

    /// The declared sort of an output if every rule keeps to it, and otherwise its whole sort.
    fn output_sort(&self, claim: &Claim, output: usize) -> SortId {
        let (grammar, sort) = (self.grammar, self.language.judgement(claim.judgement).outputs[output].sort);
        let always = |head| matches!(grammar.membership(sort, head), Membership::Always);
        let keeps_to_it = |pattern: &Term| match pattern {
            Term::Meta(meta, _) => grammar.is_within(meta.sort, sort),
            Term::Node(computed::CALCULATE, ..) => {
                always(Head::INTEGER) && grammar.truth.iter().flatten().all(|truth| always(truth.head()))
            }
            _ => always(pattern.head()),
        };
        let rules = self.language.rules.iter().filter(|rule| rule.conclusion.judgement == claim.judgement);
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

    fn is_determined(&self, pattern: &Term) -> bool {
        pattern.subterms().all(|part| part.as_meta().is_none() || self.find(part).is_some())
    }

    /// Tests a term that is known to be of `sort`, and perhaps to have `head`.
    fn matches(&mut self, pattern: &Term, source: Source, sort: SortId, head: Option<Head>) -> Option<()> {
        let grammar = self.grammar;
        let is_new = pattern.as_meta().is_some() && self.find(pattern).is_none();
        match pattern {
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
            _ if grammar.types == Some(sort) => return None,
            Term::Atom(ctor, _) | Term::Node(ctor, ..) if !computed::is_computed(*ctor) => {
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
        let children = self.build_all(pattern.children())?;
        let operator = |at: usize| {
            arithmetic::primitive(self.grammar, &pattern.children()[at])
                .map_or(Operator::Found(children[at]), Operator::Fixed)
        };
        let op = match (ctor, &children[..]) {
            (computed::CALCULATE, &[value]) => return Some(value),
            (computed::BINARY, &[left, _, right]) => Op::Binary(operator(1), left, right),
            (computed::UNARY, &[_, operand]) => Op::Unary(operator(0), operand),
            (computed::SUBSTITUTE_BEFORE, &[replacement, name, body])
            | (computed::SUBSTITUTE_AFTER, &[body, replacement, name]) => Op::Substitute { body, name, replacement },
            (computed::LOOKUP, &[map, key]) => Op::Lookup {
                map,
                key,
                default: default_of(self.grammar, pattern).map(|default| self.constant(default)),
            },
            (computed::UPDATE_OVER, &[map, value, key]) | (computed::UPDATE | computed::EXTEND, &[map, key, value]) => {
                Op::Update { map, key, value }
            }
            _ if computed::is_computed(ctor) => return None,
            _ => Op::Node(ctor, children),
        };
        let source = self.emit(op, 1);
        self.known.push((pattern.clone(), source));
        Some(source)
    }

    fn condition(&mut self, Condition { test, terms }: &Condition) -> Option<()> {
        let op = match (*test, &terms[..]) {
            (Test::Compare(Primitive::Equal), [left, right]) => {
                let (given, pattern) = if self.is_determined(right) { (right, left) } else { (left, right) };
                let source = self.build(given)?;
                return self.matches(pattern, source, ANY, None);
            }
            (Test::Compare(Primitive::Unequal), [left, right]) => {
                Op::Same(self.build(left)?, self.build(right)?, false)
            }
            (Test::Compare(primitive), [left, right]) => Op::Compare(primitive, self.build(left)?, self.build(right)?),
            (Test::InDomain(false), [key, map]) if !self.is_determined(key) => {
                let map = self.build(map)?;
                let source = self.emit(Op::FreeAddress(map), 1);
                return self.matches(key, source, ANY, Some(Head::ADDRESS));
            }
            (Test::InDomain(present), [key, map]) => {
                Op::InDomain { key: self.build(key)?, map: self.build(map)?, present }
            }
            (Test::Entry, [key, value, map]) => {
                let lookup = Op::Lookup { key: self.build(key)?, map: self.build(map)?, default: None };
                let source = self.emit(lookup, 1);
                return self.matches(value, source, ANY, None);
            }
            (Test::Among(present), [term, choices @ ..])
                if choices.iter().all(|choice| matches!(choice, Term::Atom(..))) =>
            {
                Op::Head(
                    self.build(term)?,
                    self.heads(|head| choices.iter().any(|choice| choice.head() == head) == present),
                )
            }
            _ => return None,
        };
        let is_variable =
            |term: &Term| term.as_meta().is_some_and(|meta| self.grammar.sort(meta.sort).kind == SortKind::Variable);
        let yields = matches!(op, Op::Same(..)) && terms.iter().any(is_variable);
        self.lines.push(Line { op, height: self.height, yields });
        Some(())
    }
}
