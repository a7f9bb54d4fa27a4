//! Finds the small-step rules that only pass a step on from a part, and when the next step must be in the same part.

use crate::rules::core::{Action, Clause, Range};
use crate::rules::language::Language;
use crate::rules::matcher::{Slots, index, slot};
use crate::rules::primitives::Primitive;
use crate::rules::rule::{Rule, RuleId};
use crate::syntax::computed::ELEMENT;
use crate::syntax::{Ctor, Grammar, Head, Meta, Origin, SortId, Term};

/// A rule that does nothing but put back a part that steps, and hands all else to its one premise.
pub struct Congruence {
    /// The child that steps, or that is the sequence in which an item does.
    pub child: usize,
    pub walk: Option<Walk>,
}

/// How a rule such as the one for `{v1, …, ej, …, en}` goes along a sequence.
pub struct Walk {
    pub link: Ctor,
    /// The part of an item that steps.
    pub hole: usize,
    /// The sort that each part of an earlier item must have.
    pub passed: Vec<SortId>,
}

/// A term before a step, and after it.
type Change<'t> = (&'t Term, &'t Term);

impl Congruence {
    pub fn of(language: &Language, rule: &Rule) -> Option<Congruence> {
        let (id, clause, grammar) = (rule.conclusion.judgement, &rule.clause, &language.grammar);
        let judgement = language.judgement(id);
        let (inputs, outputs) = only_premise(rule)?;
        // A last step leaves no term to put back.
        let result = (0..clause.outputs().len())
            .find(|&output| language.replaced(id, output) == Some(judgement.subject) && !language.has_last_steps())?;
        let is_plain = |term: &Term, sort| term.as_meta().is_some() && is_any(grammar, term, sort);
        let passes_inputs = (judgement.inputs.iter().enumerate().filter(|(at, _)| *at != judgement.subject))
            .all(|(at, part)| is_plain(&inputs[at], part.sort) && inputs[at] == clause.inputs()[at]);
        let passes_outputs = (judgement.outputs.iter().enumerate().filter(|(at, _)| *at != result))
            .all(|(at, part)| is_plain(&outputs[at], part.sort) && outputs[at] == clause.outputs()[at]);
        if !passes_inputs || !passes_outputs || clause.inputs().iter().any(crate::rules::computes) {
            return None;
        }
        let whole = (&clause.inputs()[judgement.subject], &clause.outputs()[result]);
        let part = (&inputs[judgement.subject], &outputs[result]);
        let mut matched: Vec<Meta> = clause.inputs().iter().flat_map(Term::metas).collect();
        matched.extend(outputs.iter().filter_map(Term::pattern_meta));
        let congruence = if clause.steps.len() == 4 {
            let child = stepping_child(grammar, whole, part, None).filter(|_| part.1.as_meta().is_some())?;
            Congruence { child, walk: None }
        } else {
            along_a_sequence(grammar, clause, whole, part, &mut matched)?
        };
        let is_new = |at: usize| !matched[..at].contains(&matched[at]);
        (0..matched.len()).all(is_new).then_some(congruence)
    }

    /// Whether no earlier rule can come to apply while the child has a step, whatever becomes of it and the store.
    pub fn is_stable(&self, language: &Language, id: RuleId) -> bool {
        let (grammar, judgement) = (&language.grammar, language.rule(id).conclusion.judgement);
        let subject = |rule: &Rule| rule.clause.inputs()[language.judgement(judgement).subject].clone();
        let steps = |head: &Head| match &self.walk {
            Some(walk) => *head == Head::of(walk.link),
            None => *head != Head::UNKNOWN && !language.candidates(judgement, *head).is_empty(),
        };
        let own = subject(language.rule(id));
        language.candidates(judgement, own.head()).iter().take_while(|earlier| **earlier != id).all(|&earlier| {
            let rule = language.rule(earlier);
            let Some(part) = subject(rule).children().get(self.child).cloned() else { return false };
            let fits = |head: Head| part.as_meta().map_or(part.head() == head, |meta| grammar.admits(meta.sort, head));
            let takes_any = part
                .as_meta()
                .zip(own.children()[self.child].as_meta())
                .is_some_and(|(its, own)| grammar.is_within(own.sort, its.sort));
            !(0..grammar.head_count()).map(Head).filter(steps).any(fits)
                || takes_any && Congruence::of(language, rule).is_some_and(|other| other.child != self.child)
        })
    }
}

/// The inputs and outputs of the rule's one premise, if that asks the rule's own judgement and there is no condition.
fn only_premise(rule: &Rule) -> Option<(&[Term], &[Term])> {
    let (clause, mut premise) = (&rule.clause, None);
    for (at, step) in clause.steps.iter().enumerate() {
        match &step.action {
            Action::Call { judgement, inputs } if *judgement == rule.conclusion.judgement && premise.is_none() => {
                premise = Some((&inputs[..], clause.received(at)));
            }
            // This asks that a family has an element, which the rest of the match shows.
            Action::Apply { primitive: Primitive::InDomain(true), inputs, .. }
                if inputs[0].as_meta().is_some_and(|meta| clause.families.contains(&meta)) => {}
            Action::Receive(_) | Action::Unpack { .. } | Action::Pack { .. } | Action::Return(_) => {}
            _ => return None,
        }
    }
    premise
}

/// Whether the pattern is a metavariable, or an element of a family, that matches every term of the sort.
fn is_any(grammar: &Grammar, pattern: &Term, sort: SortId) -> bool {
    pattern.pattern_meta().is_some_and(|meta| grammar.is_within(sort, meta.sort))
}

/// The position of `part` in a node in which nothing else changes, but for `also`.
fn changed_child((before, after): Change, part: Change, also: Option<Change>) -> Option<usize> {
    let child = before.children().iter().position(|child| child == part.0)?;
    let changes = [Some(part), also];
    let expected = (before.children().iter())
        .map(|old| changes.iter().flatten().find(|(own, _)| *own == old).map_or(old, |(_, new)| *new));
    (before.same_root(after) && expected.eq(after.children())).then_some(child)
}

/// The same, if any term may stand there both before and after.
fn stepping_child(grammar: &Grammar, whole: Change, part: Change, also: Option<Change>) -> Option<usize> {
    let child = changed_child(whole, part, also)?;
    let hole = grammar.whole(grammar.production(whole.0.ctor()?).holes[child]);
    (is_any(grammar, part.0, hole) && is_any(grammar, part.1, hole)).then_some(child)
}

/// Reads a rule that takes a sequence apart into a front, one item and a back, and puts it together in the same way.
/// It adds to `matched` the metavariables that must differ from the rest.
fn along_a_sequence(
    grammar: &Grammar,
    clause: &Clause,
    whole: Change,
    part: Change,
    matched: &mut Vec<Meta>,
) -> Option<Congruence> {
    let mut ranges = clause
        .steps
        .iter()
        .map(|step| &step.action)
        .filter(|own| matches!(own, Action::Unpack { .. } | Action::Pack { .. }));
    let (
        Action::Unpack { sequence, range: front, rest: middle },
        Action::Unpack { sequence: tail, range: back, rest: end },
        Action::Pack { range: new_back, rest: new_end, output: new_tail },
        Action::Pack { range: new_front, rest: new_middle, output: new_sequence },
        None,
    ) = (ranges.next()?, ranges.next()?, ranges.next()?, ranges.next()?, ranges.next())
    else {
        return None;
    };
    let link = front.cell.ctor()?;
    let holes = &grammar.production(link).holes;
    let (_, item) = middle.children().split_last().filter(|(rest, _)| *rest == tail && middle.ctor() == Some(link))?;
    let takes_any =
        |item: &[Term]| item.iter().zip(holes).all(|(own, &hole)| is_any(grammar, own, grammar.whole(hole)));
    let is_whole = back.cell.children().last() == Some(end) && new_end == end;
    if !is_whole
        || !is_same(front, new_front)
        || !is_same(back, new_back)
        || !takes_any(item)
        || !takes_any(back.item())
    {
        return None;
    }
    let child = changed_child(whole, (sequence, new_sequence), None)?;
    let hole = stepping_child(grammar, (middle, new_middle), part, Some((tail, new_tail)))?;
    let (before, after) = (families(front)?, families(back)?);
    let (count, last) = (front.to.metas().next()?, back.to.as_meta()?);
    let parts = [before.clone(), item.iter().filter_map(Term::pattern_meta).collect(), after];
    let indices = |value: i64| {
        let mut slots: Slots = std::iter::repeat_n(None, clause.slots).collect();
        slots[slot(count)] = Some(Term::Int(value, Origin::NONE));
        let is_at_count = |own: &Term| own.ctor() != Some(ELEMENT) || index(&own.children()[1], &slots) == Some(value);
        let ends = [&front.from, &front.to, &back.from].map(|own| index(own, &slots));
        item.iter().chain([part.1]).all(is_at_count).then_some(ends)
    };
    let fits = |ends: fn(i64) -> [i64; 3]| [1, 2].into_iter().all(|j| indices(j) == Some(ends(j).map(Some)));
    if fits(|j| [1, j - 1, j + 1]) {
        // The three parts have no index in common, so they may share a family.
        for (at, own) in parts.iter().enumerate() {
            let is_first = |position: usize| !own[..position].contains(&own[position]);
            (0..own.len()).all(is_first).then_some(())?;
            let is_shared = |meta: &&Meta| parts[..at].iter().any(|earlier| earlier.contains(meta));
            matched.extend(own.iter().filter(|meta| !is_shared(meta)));
        }
    } else if fits(|n| [1, n, 1]) {
        matched.extend(parts.concat());
    } else {
        return None;
    }
    matched.extend([count, last]);
    let passed = before.iter().map(|family| family.sort).collect();
    Some(Congruence { child, walk: Some(Walk { link, hole, passed }) })
}

/// The family of each part of the range's items, if each is just an element at the range's own index.
fn families(range: &Range) -> Option<Vec<Meta>> {
    let family = |part: &Term| match (part.ctor(), part.children()) {
        (Some(ELEMENT), [family, index]) if index.as_meta() == Some(range.counter) => family.as_meta(),
        _ => None,
    };
    range.item().iter().map(family).collect()
}

fn is_same(one: &Range, other: &Range) -> bool {
    let link = |range: &Range| range.cell.ctor();
    link(one) == link(other) && families(one) == families(other) && one.from == other.from && one.to == other.to
}
