//! Joins the rules for each head into one tree, so that what they share is done once, and lays the trees out as code.

use super::code::{Axiom, Code, Exit, FAIL, Instruction, Op, Source, Table, YIELD};
use super::compile::{Line, compile, compile_link};
use super::congruence::{Congruence, Walk};
use super::delay;
use super::registers::MOST;
use crate::rules::judgement::JudgementId;
use crate::rules::language::Language;
use crate::rules::rule::RuleId;
use crate::syntax::Head;

/// An operation, and the ways on from it in the order of the rules.
struct Branch {
    line: Line,
    next: Vec<Branch>,
}

/// Without `has_typing`, the typing rules are left to the solver.
pub fn lay_out(language: &Language, has_typing: bool) -> Code {
    let mut code = Code::default();
    for exit in [Exit::Yield, Exit::Fail] {
        code.instructions.push(Instruction { op: Op::Leave(exit), height: 0, otherwise: YIELD });
    }
    let ids = (0..language.judgements.len()).map(JudgementId);
    code.tables.extend(ids.clone().map(|id| empty_table(language, id)));
    for (index, rule) in language.rules.iter().enumerate() {
        if language.is_step(rule.conclusion.judgement)
            && let Some(Congruence { walk: Some(walk), .. }) = Congruence::of(language, rule)
        {
            code.walks.insert(RuleId(index), code.tables.len());
            add_walk(language, rule.conclusion.judgement, &walk, &mut code);
        }
    }
    for id in ids.filter(|&id| has_typing || language.asks.typing != Some(id)) {
        for head in (0..language.grammar.head_count()).map(Head).filter(|&head| head != Head::UNKNOWN) {
            let rules: Vec<_> =
                language.candidates(id, head).iter().map(|&rule| compile(language, rule, head, &mut code)).collect();
            if language.is_step(id) {
                add_small_steps(language, id, head, rules, &mut code);
            } else {
                add_big_steps(language, id, head, rules, &mut code);
            }
        }
    }
    code
}

fn empty_table(language: &Language, id: JudgementId) -> Table {
    let (judgement, heads) = (language.judgement(id), language.grammar.head_count());
    Table {
        subject: judgement.subject,
        count: judgement.inputs.len(),
        may_repeat: !language.facts[id.0].shrinks_subject,
        entries: vec![YIELD; heads],
        axioms: vec![None; heads],
        unseen: vec![0; heads],
    }
}

fn add_walk(language: &Language, id: JudgementId, walk: &Walk, code: &mut Code) {
    let (mut table, rules) = (empty_table(language, id), compile_link(language, id, walk, code));
    table.entries[Head::of(walk.link).0] = join(rules.into(), FAIL, code);
    code.tables.push(table);
}

fn add_big_steps(language: &Language, id: JudgementId, head: Head, rules: Vec<Vec<Line>>, code: &mut Code) {
    let is_apart = |at: usize| rules[at + 1..].iter().all(|later| excludes(&rules[at], later));
    let is_first_match = |&rule: &_| language.is_function(id) && language.rule(rule).premises.is_empty();
    let is_exclusive = (0..rules.len()).all(is_apart) || language.candidates(id, head).iter().all(is_first_match);
    if !is_exclusive && !code.overlapping.contains(&id) {
        code.overlapping.push(id);
    }
    let subject = language.judgement(id).subject as u8;
    code.tables[id.0].axioms[head.0] = rules.first().and_then(|first| axiom(first, subject));
    code.tables[id.0].entries[head.0] = join(rules, YIELD, code);
}

fn add_small_steps(language: &Language, id: JudgementId, head: Head, mut rules: Vec<Vec<Line>>, code: &mut Code) {
    let Table { subject, count, .. } = code.tables[id.0];
    rules.iter_mut().for_each(|lines| delay::allow(lines, subject));
    let ops = || rules.iter().flatten().map(|line| &line.op);
    let width =
        head.ctor().filter(|_| !rules.is_empty()).map_or(0, |ctor| language.grammar.production(ctor).holes.len());
    if count + width <= MOST {
        let is_unseen = |child: &usize| ops().all(|op| delay::is_unseen(op, (count + child) as u8, subject));
        code.tables[id.0].unseen[head.0] = (0..width).filter(is_unseen).map(|child| 1 << child).sum();
    }
    // A failure lasts only if it does not depend on what later steps can change.
    let is_other_input =
        |source: &Source| source.register().map(usize::from).is_some_and(|own| own < count && own != subject);
    let lasts = ops().all(|op| matches!(op, Op::Leave(_)) || !op.operands().iter().any(is_other_input));
    code.tables[id.0].entries[head.0] = join(rules, if lasts { FAIL } else { YIELD }, code);
}

/// Adds the code of some rules, and gives where it starts. It goes to `last_resort` when no rule is left.
fn join(rules: Vec<Vec<Line>>, last_resort: u32, code: &mut Code) -> u32 {
    let start = if rules.is_empty() { last_resort } else { code.instructions.len() as u32 };
    let mut roots = Vec::new();
    rules.into_iter().for_each(|lines| add(&mut roots, lines));
    emit(roots, last_resort, &mut code.instructions);
    start
}

fn axiom(lines: &[Line], subject: u8) -> Option<Axiom> {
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

    fn uses(&self, register: u8) -> bool {
        self.line.op.operands().iter().any(|source| source.register() == Some(register))
            || matches!(self.line.op, Op::Leave(Exit::Raise(_)))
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

fn emit(branches: Vec<Branch>, last_resort: u32, instructions: &mut Vec<Instruction>) {
    let count = branches.len();
    for (position, mut branch) in branches.into_iter().enumerate() {
        let sibling = instructions.len() as u32 + branch.size();
        let otherwise = if position + 1 < count { sibling } else { last_resort };
        branch.mark_last_uses();
        let after = if branch.line.op.is_call() { YIELD } else { otherwise };
        let Line { op, height, yields } = branch.line;
        instructions.push(Instruction { op, height, otherwise: if yields { YIELD } else { otherwise } });
        emit(branch.next, after, instructions);
    }
}
