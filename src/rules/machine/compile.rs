//! Compiles one rule, for subjects with one head, to a straight line of operations.

use super::code::{Code, Descent, Exit, Op, Operator, Source, Sources};
use super::congruence::{Congruence, Walk};
use super::registers::MOST;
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
    pub height: u8,
    /// Whether its failure is left to the solver, which can meet a freshness condition by renaming.
    pub yields: bool,
}

struct Compiler<'a> {
    language: &'a Language,
    grammar: &'a Grammar,
    code: &'a mut Code,
    lines: Vec<Line>,
    height: usize,
    /// Whether a failure from here on is left to the solver.
    yields: bool,
    /// Whether it is a typing rule. Those run only on terms that have every annotation.
    is_typing: bool,
    /// Each pattern that was matched or built, with where its term is.
    known: Vec<(Term, Source)>,
    /// The pattern of a small step's subject, and what builds that from its children.
    whole: Option<(Term, Op)>,
}

/// Where the rule needs something that the machine lacks, its line ends in [`Exit::Yield`].
pub fn compile(language: &Language, id: RuleId, head: Head, code: &mut Code) -> Vec<Line> {
    let judgement = language.rule(id).conclusion.judgement;
    let mut compiler = Compiler::new(language, judgement, head, code);
    let exit = compiler.rule(id, head).unwrap_or(Exit::Yield);
    compiler.end(exit)
}

/// The two rules of a link in a sequence: its item steps, or else the item is passed and the rest steps.
pub fn compile_link(language: &Language, judgement: JudgementId, walk: &Walk, code: &mut Code) -> [Vec<Line>; 2] {
    let (head, first, table) = (Head::of(walk.link), language.judgement(judgement).inputs.len(), code.tables.len());
    let mut item = Compiler::new(language, judgement, head, code);
    let child = (first + walk.hole) as u8;
    item.emit(Op::Head(Source::Register(child), item.steps(judgement)), 0);
    let item = item.end(Exit::Descend(Descent { child, table: judgement.0, bit: 1, is_stable: true }));
    let mut rest = Compiler::new(language, judgement, head, code);
    for (position, (&sort, &hole)) in walk.passed.iter().zip(&language.grammar.production(walk.link).holes).enumerate()
    {
        rest.belongs(Source::Register((first + position) as u8), language.grammar.whole(hole), sort);
    }
    let child = (first + walk.passed.len()) as u8;
    rest.emit(Op::Head(Source::Register(child), rest.heads(|own| own == head)), 0);
    [item, rest.end(Exit::Descend(Descent { child, table, bit: 2, is_stable: true }))]
}

impl<'a> Compiler<'a> {
    fn new(language: &'a Language, judgement: JudgementId, head: Head, code: &'a mut Code) -> Self {
        let grammar = &language.grammar;
        let unpacked = head.ctor().filter(|_| language.is_step(judgement));
        Compiler {
            language,
            grammar,
            code,
            lines: Vec::new(),
            height: language.judgement(judgement).inputs.len()
                + unpacked.map_or(0, |ctor| grammar.production(ctor).holes.len()),
            yields: false,
            is_typing: language.asks.typing == Some(judgement),
            known: Vec::new(),
            whole: None,
        }
    }

    fn end(mut self, exit: Exit) -> Vec<Line> {
        self.emit(Op::Leave(exit), 0);
        if self.height > MOST || self.lines.iter().any(|line| line.op.operands().len() > MOST) {
            return vec![Line { op: Op::Leave(Exit::Yield), height: 0, yields: false }];
        }
        self.lines
    }

    /// Adds an operation that fills `filled` registers, and gives the first of them.
    fn emit(&mut self, op: Op, filled: usize) -> Source {
        let height = self.height as u8;
        self.lines.push(Line { op, height, yields: self.yields });
        self.height += filled;
        Source::Register(height)
    }

    /// The heads that have rules.
    fn steps(&self, judgement: JudgementId) -> Box<[bool]> {
        self.heads(|head| !self.language.candidates(judgement, head).is_empty())
    }

    /// Matches the subject of a small step, whose children are in the registers from `first` on.
    fn matches_unpacked(&mut self, pattern: &Term, subject: u8, first: usize, sort: SortId, head: Head) -> Option<()> {
        let holes = head.ctor().map_or(&[][..], |ctor| &self.grammar.production(ctor).holes);
        if holes.is_empty() {
            return self.matches(pattern, Source::Register(subject), sort, Some(head));
        }
        let whole = Op::Whole { subject, children: first as u8..(first + holes.len()) as u8 };
        if pattern.head() != head || self.grammar.types == Some(sort) {
            let source = self.emit(whole, 1);
            return self.matches(pattern, source, sort, Some(head));
        }
        for (position, (child, hole)) in pattern.children().iter().zip(holes).enumerate() {
            self.matches(child, Source::Register((first + position) as u8), self.grammar.whole(*hole), None)?;
        }
        self.whole = Some((pattern.clone(), whole));
        Some(())
    }

    fn descend(&mut self, id: RuleId, head: Head, congruence: &Congruence) -> Option<Exit> {
        let (language, judgement) = (self.language, self.language.rule(id).conclusion.judgement);
        let position = language.candidates(judgement, head).iter().position(|&own| own == id)?;
        let bit = 1u32.checked_shl(position as u32)?;
        let child = (language.judgement(judgement).inputs.len() + congruence.child) as u8;
        let (heads, table) = match &congruence.walk {
            Some(walk) => (self.heads(|head| head == Head::of(walk.link)), self.code.walks[&id]),
            None => (self.steps(judgement), judgement.0),
        };
        self.emit(Op::Head(Source::Register(child), heads), 0);
        Some(Exit::Descend(Descent { child, table, bit, is_stable: congruence.is_stable(language, id) }))
    }

    fn rule(&mut self, id: RuleId, head: Head) -> Option<Exit> {
        let (language, rule) = (self.language, self.language.rule(id));
        let judgement = language.judgement(rule.conclusion.judgement);
        let is_step = language.is_step(rule.conclusion.judgement);
        for (input, (pattern, part)) in rule.clause.inputs().iter().zip(&judgement.inputs).enumerate() {
            let (register, sort) = (input as u8, self.grammar.whole(part.sort));
            if input != judgement.subject {
                self.matches(pattern, Source::Register(register), sort, None)?;
            } else if is_step {
                self.matches_unpacked(pattern, register, judgement.inputs.len(), sort, head)?;
            } else {
                self.matches(pattern, Source::Register(register), sort, Some(head))?;
            }
        }
        if is_step && let Some(congruence) = Congruence::of(language, rule) {
            return self.descend(id, head, &congruence);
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
                        Exit::Return(self.next_inputs(rule, &outputs)?)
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

    fn next_inputs(&self, rule: &Rule, outputs: &[Source]) -> Option<Sources> {
        let (id, judgement) = (rule.conclusion.judgement, self.language.judgement(rule.conclusion.judgement));
        // A subject that stays as it is may be out of date in its register.
        (0..outputs.len()).find(|&output| self.language.replaced(id, output) == Some(judgement.subject))?;
        let mut inputs: Sources = (0..judgement.inputs.len() as u8).map(Source::Register).collect();
        for (output, source) in outputs.iter().enumerate() {
            if let Some(input) = self.language.replaced(id, output) {
                inputs[input] = *source;
            }
        }
        Some(inputs)
    }

    /// A premise whose outputs are passed on as they are replaces its parent.
    fn give(&mut self, outputs: Sources) -> Exit {
        let passes_on = |line: &mut Line| {
            line.op.is_call() && outputs.iter().copied().eq((line.height..self.height as u8).map(Source::Register))
        };
        match self.lines.pop_if(passes_on) {
            Some(Line { op: Op::Leave(Exit::Call(judgement, inputs)), height, .. }) => {
                self.height = usize::from(height);
                Exit::Tail(judgement, inputs)
            }
            _ => Exit::Return(outputs),
        }
    }

    fn call(&mut self, judgement: JudgementId, inputs: &[Term], outputs: &[Term]) -> Option<()> {
        let (inputs, first) = (self.build_all(inputs)?, self.height);
        self.emit(Op::Leave(Exit::Call(judgement, inputs)), outputs.len());
        for (output, pattern) in outputs.iter().enumerate() {
            self.matches(pattern, Source::Register((first + output) as u8), self.output_sort(judgement, output), None)?;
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

    /// Tests that a term of the sort `known` is of the sort `wanted`.
    fn belongs(&mut self, source: Source, known: SortId, wanted: SortId) {
        let grammar = self.grammar;
        if grammar.is_within(known, wanted) {
            return;
        }
        let is_deep = grammar.sort(wanted).members.iter().any(|member| matches!(member, Membership::Matching(_)));
        let heads = self.heads(|head| grammar.admits(wanted, head));
        self.emit(if is_deep { Op::Member(source, wanted) } else { Op::Head(source, heads) }, 0);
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
                if !is_sure {
                    self.belongs(source, sort, meta.sort);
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
        let index = self.code.constants.iter().position(|constant| constant == term).unwrap_or_else(|| {
            self.code.constants.push(term.clone());
            self.code.constants.len() - 1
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
        let op = match self.whole.take_if(|(whole, _)| whole == pattern) {
            Some((_, op)) => op,
            None => Op::Node(ctor, self.build_all(pattern.children())?),
        };
        let source = self.emit(op, 1);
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
            (Primitive::Substitute, &[body, name, replacement]) => {
                Op::Substitute { body, name, replacement, may_wait: false }
            }
            (Primitive::Lookup, &[map, key, ref default @ ..]) => {
                Op::Lookup { map, key, default: default.first().copied() }
            }
            (Primitive::Update, &[map, key, value]) => Op::Update { map, key, value },
            (Primitive::InDomain(present), &[map, key]) => Op::InDomain { key, map, present },
            (Primitive::Allocate, &[map]) => Op::FreeAddress(map),
            _ => return None,
        };
        // A lookup with no default fails by itself where the key is absent.
        if let Op::Lookup { map, key, default: None } = op {
            self.lines.pop_if(|line| line.op == Op::InDomain { key, map, present: true } && line.yields == self.yields);
        }
        let source = self.emit(op, usize::from(output.is_some()));
        let head = (primitive == Primitive::Allocate).then_some(Head::ADDRESS);
        output.map_or(Some(()), |output| self.matches(output, source, ANY, head))
    }
}
