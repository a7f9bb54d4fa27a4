//! Joins the rules for each head into one tree, so that what they share is done once, and lays the trees out as code.

use super::code::{Axiom, Code, Exit, Instruction, Op, Source, Table};
use super::compile::{Line, compile};
use crate::rules::judgement::JudgementId;
use crate::rules::language::Language;
use crate::syntax::Head;

/// Where a failure goes when no rule is left: to the first instruction.
const YIELD: (u32, u16) = (0, u16::MAX);

/// An operation, and the ways on from it in the order of the rules.
struct Branch {
    line: Line,
    next: Vec<Branch>,
}

/// Without `has_typing`, the typing rules are left to the solver.
pub fn lay_out(language: &Language, has_typing: bool) -> Code {
    let mut code = Code { exclusive: true, ..Code::default() };
    code.instructions.push(Instruction { op: Op::Leave(Exit::Yield), otherwise: YIELD });
    for (index, judgement) in language.judgements.iter().enumerate() {
        let (id, mut entries) = (JudgementId(index), vec![0; language.grammar.head_count()]);
        let is_step = language.asks.steps.is_some_and(|(step, _)| step == id);
        let mut axioms = vec![None; entries.len()];
        for head in (0..entries.len())
            .map(Head)
            .filter(|head| *head != Head::UNKNOWN && (has_typing || language.asks.typing != Some(id)))
        {
            let rules: Vec<_> = language
                .candidates(id, head)
                .iter()
                .map(|&rule| compile(language, rule, head, &mut code.constants))
                .collect();
            let is_apart = |at: usize| rules[at + 1..].iter().all(|later| excludes(&rules[at], later));
            let is_first_match = |&rule: &_| language.is_function(id) && language.rule(rule).premises.is_empty();
            code.exclusive &=
                is_step || (0..rules.len()).all(is_apart) || language.candidates(id, head).iter().all(is_first_match);
            axioms[head.0] =
                rules.first().filter(|_| !is_step).and_then(|first| axiom(first, judgement.subject as u16));
            let mut roots = Vec::new();
            rules.into_iter().for_each(|lines| add(&mut roots, lines));
            entries[head.0] = if roots.is_empty() { 0 } else { code.instructions.len() as u32 };
            emit(roots, YIELD, &mut code.instructions);
        }
        code.tables.push(Table {
            axioms,
            subject: judgement.subject,
            may_repeat: !language.facts[index].shrinks_subject,
            entries,
        });
    }
    code
}

fn axiom(lines: &[Line], subject: u16) -> Option<Axiom> {
    let ops: Vec<&Op> = lines.iter().map(|line| &line.op).collect();
    let gives =
        |op: &Op, register| matches!(op, Op::Leave(Exit::Return(outputs)) if **outputs == [Source::Register(register)]);
    match ops[..] {
        [last] if gives(last, subject) => Some(Axiom::Itself),
        [&Op::Lookup { map: Source::Register(map), key, default }, last]
            if key == Source::Register(subject)
                && default.is_none_or(|own| own.register().is_none())
                && gives(last, lines[0].height) =>
        {
            Some(Axiom::Lookup { map, default })
        }
        _ => None,
    }
}

/// Whether, once each of two rules has parted from the other, it passes a test that rules the other out.
fn excludes(one: &[Line], other: &[Line]) -> bool {
    let shared = one.iter().zip(other).take_while(|(one, other)| one == other).count();
    let Some(height) = one.get(shared).map(|line| line.height) else { return false };
    let is_shared =
        |line: &&Line| line.op.reads().iter().all(|source| source.register().is_none_or(|register| register < height));
    let tests = |lines: &[Line]| {
        lines[shared..].iter().take_while(|line| !line.op.is_call()).filter(is_shared).cloned().collect::<Vec<_>>()
    };
    tests(one).iter().any(|test| tests(other).iter().any(|rival| test.op.contradicts(&rival.op)))
}

/// A rule shares only with the one before it, which keeps their order.
fn add(mut branches: &mut Vec<Branch>, lines: Vec<Line>) {
    for line in lines {
        if branches.last().is_none_or(|last| last.line != line) {
            branches.push(Branch { line, next: Vec::new() });
        }
        let last = branches.len() - 1;
        branches = &mut branches[last].next;
    }
}

impl Branch {
    fn size(&self) -> u32 {
        1 + self.next.iter().map(Branch::size).sum::<u32>()
    }

    fn can_fail(&self) -> bool {
        self.line.op.can_fail() || self.next.iter().any(Branch::can_fail)
    }

    fn uses(&self, register: u16) -> bool {
        let mut op = self.line.op.clone();
        let is_it = |source: &Source| source.register() == Some(register);
        op.reads().iter().any(is_it)
            || op.keeps().into_iter().any(|source| is_it(source))
            || matches!(op, Op::Leave(Exit::Raise(_)))
            || self.next.iter().any(|next| next.uses(register))
    }

    /// Marks each register that nothing after this operation can need.
    fn mark_last_uses(&mut self) {
        if !self.line.op.is_call() && self.can_fail() {
            return;
        }
        let mut later = Vec::new();
        for source in self.line.op.keeps().into_iter().rev() {
            if let Source::Register(register) = *source
                && !later.contains(&register)
                && !self.next.iter().any(|next| next.uses(register))
            {
                *source = Source::Last(register);
            }
            later.extend(source.register());
        }
    }
}

fn emit(branches: Vec<Branch>, last_resort: (u32, u16), instructions: &mut Vec<Instruction>) {
    let count = branches.len();
    for (position, mut branch) in branches.into_iter().enumerate() {
        let sibling = (instructions.len() as u32 + branch.size(), branch.line.height);
        let otherwise = if position + 1 < count { sibling } else { last_resort };
        branch.mark_last_uses();
        let after = if branch.line.op.is_call() { YIELD } else { otherwise };
        instructions
            .push(Instruction { op: branch.line.op, otherwise: if branch.line.yields { YIELD } else { otherwise } });
        emit(branch.next, after, instructions);
    }
}
