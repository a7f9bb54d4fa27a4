//! The primitives on sequences, families and contexts. A sequence is a chain of links, each with the rest last.

use rustc_hash::FxHashSet;

use super::{Primitive, Results, holds, one};
use crate::rules::matcher::Matcher;
use crate::rules::unifier::Miss;
use crate::syntax::{Children, Grammar, Origin, Term, computed};

/// The list of some terms, which has no sort of its own.
pub fn list_of(grammar: &Grammar, items: Vec<Term>) -> Term {
    let link = |rest, item| grammar.node(computed::ITEM, [item, rest]);
    items.into_iter().rev().fold(grammar.node(computed::NO_ITEMS, []), link)
}

/// The first child of each link.
pub fn items_of(mut list: &Term) -> impl Iterator<Item = &Term> {
    std::iter::from_fn(move || {
        let [first, .., rest] = list.children() else { return None };
        list = rest;
        Some(first)
    })
}

fn item(link: &Term) -> &[Term] {
    link.children().split_last().map_or(&[], |(_, item)| item)
}

fn joined(grammar: &Grammar, links: &[Term], mut rest: Term) -> Term {
    for link in links.iter().rev() {
        if let Some(ctor) = link.ctor() {
            rest = grammar.node(ctor, item(link).iter().cloned().chain([rest]));
        }
    }
    rest
}

fn number(value: usize) -> Term {
    Term::Int(value as i64, Origin::NONE)
}

impl Matcher<'_> {
    /// The links of a sequence, and its end.
    pub(super) fn links(&mut self, sequence: &Term) -> Result<(Vec<Term>, Term), Miss> {
        let (mut links, mut left) = (Vec::new(), self.unifier.walk(sequence));
        while let Some(rest) = left.children().last() {
            links.push(left.clone());
            left = self.unifier.walk(rest);
        }
        self.budget.spend(links.len() as u64 / 4)?;
        if let Term::Unknown(..) = left { Err(Miss::Blocked(left.clone())) } else { Ok((links, left.clone())) }
    }

    /// Whether the items of two of the links could still turn out to be the same.
    fn may_coincide(&mut self, links: &[Term]) -> Result<bool, Miss> {
        for (at, link) in links.iter().enumerate().filter(|(_, link)| !item(link).iter().all(Term::is_ground)) {
            for other in links[..at].iter().chain(&links[at + 1..]) {
                let before = self.unifier.clone();
                let verdict = item(link).iter().zip(item(other)).try_for_each(|(one, other)| self.unify(one, other));
                self.unifier = before;
                match verdict {
                    Err(Miss::Limit(limit)) => return Err(limit.into()),
                    Err(miss) if miss.is_certain() => {}
                    _ => return Ok(true),
                }
            }
        }
        Ok(false)
    }
}

pub fn among(matcher: &mut Matcher, primitive: Primitive, inputs: &[Term]) -> Result<Results, Miss> {
    let (term, mut blocked) = (&inputs[0], None);
    for link in matcher.links(&inputs[1])?.0 {
        let choice = &link.children()[0];
        let before = matcher.unifier.clone();
        let verdict = matcher.unify(choice, term);
        let is_same = std::mem::replace(&mut matcher.unifier, before).version() == matcher.unifier.version();
        match verdict {
            Ok(()) if is_same => return holds(primitive == Primitive::Among(true)),
            Err(Miss::Limit(limit)) => return Err(limit.into()),
            Err(miss) if miss.is_certain() => {}
            _ => blocked = blocked.or(matcher.unifier.unknowns([term, choice]).into_iter().next()),
        }
    }
    blocked.map_or_else(|| holds(primitive == Primitive::Among(false)), |unknown| Err(Miss::Blocked(unknown)))
}

pub fn items(matcher: &mut Matcher, _: Primitive, inputs: &[Term]) -> Result<Results, Miss> {
    Ok(matcher.links(&inputs[0])?.0.iter().map(|link| link.children()[0].clone()).collect())
}

/// The parts of a link's item, up to their bound names.
fn nameless_item(matcher: &Matcher, link: &Term) -> Children {
    item(link).iter().map(|part| matcher.grammar.nameless(&matcher.resolve(part))).collect()
}

pub fn distinct(matcher: &mut Matcher, _: Primitive, inputs: &[Term]) -> Result<Results, Miss> {
    let mut met = FxHashSet::default();
    holds(matcher.links(&inputs[0])?.0.iter().all(|link| met.insert(nameless_item(matcher, link))))
}

pub fn included(matcher: &mut Matcher, _: Primitive, inputs: &[Term]) -> Result<Results, Miss> {
    let (part, whole) = (matcher.links(&inputs[0])?.0, matcher.links(&inputs[1])?.0);
    let whole: FxHashSet<Children> = whole.iter().map(|link| nameless_item(matcher, link)).collect();
    holds(part.iter().all(|link| whole.contains(&nameless_item(matcher, link))))
}

/// A union keeps the order too, and leaves out what the first has already.
pub fn append(matcher: &mut Matcher, primitive: Primitive, inputs: &[Term]) -> Result<Results, Miss> {
    let (mut links, _) = matcher.links(&inputs[0])?;
    if primitive == Primitive::Append {
        return one(Some(joined(matcher.grammar, &links, inputs[1].clone())));
    }
    let (more, end) = matcher.links(&inputs[1])?;
    links.extend(more);
    let mut met = FxHashSet::default();
    links.retain(|link| met.insert(nameless_item(matcher, link)));
    matcher.has_skipped |= matcher.may_coincide(&links)?;
    one(Some(joined(matcher.grammar, &links, end)))
}

pub fn length(matcher: &mut Matcher, _: Primitive, inputs: &[Term]) -> Result<Results, Miss> {
    match inputs[0].as_map() {
        Some(map) => one(Some(number(map.len()))),
        None => one(Some(number(matcher.links(&inputs[0])?.0.len()))),
    }
}

pub fn splits(matcher: &mut Matcher, _: Primitive, inputs: &[Term]) -> Result<Results, Miss> {
    let (grammar, (links, end)) = (matcher.grammar, matcher.links(&inputs[0])?);
    matcher.budget.spend((links.len() as u64).pow(2) / 2)?;
    let split = |at: usize| {
        let back = links.get(at).unwrap_or(&end).clone();
        list_of(grammar, vec![joined(grammar, &links[..at], end.clone()), back])
    };
    Ok((0..=links.len()).map(split).collect())
}

pub fn interval(matcher: &mut Matcher, _: Primitive, inputs: &[Term]) -> Result<Results, Miss> {
    let (Term::Int(from, _), Term::Int(to, _)) = (&inputs[0], &inputs[1]) else { return Err(Miss::Undefined) };
    let count = to.saturating_sub(*from).max(0) as u64;
    matcher.budget.spend(count)?;
    matcher.budget.hold(usize::try_from(count).unwrap_or(usize::MAX).saturating_mul(size_of::<[Term; 8]>()))?;
    one(Some(list_of(matcher.grammar, (*from..=*to).map(|index| Term::Int(index, Origin::NONE)).collect())))
}

fn elements(family: &Term) -> Vec<(&Term, &Term)> {
    family.as_map().map(|family| family.sorted()).unwrap_or_default()
}

pub fn indices(matcher: &mut Matcher, _: Primitive, inputs: &[Term]) -> Result<Results, Miss> {
    one(Some(list_of(matcher.grammar, elements(&inputs[0]).into_iter().map(|(index, _)| index.clone()).collect())))
}

/// An element that is not known yet may be the one. The step after this one matches it.
pub fn find(matcher: &mut Matcher, _: Primitive, inputs: &[Term]) -> Result<Results, Miss> {
    let (wanted, elements) = (&inputs[1], elements(&inputs[0]));
    matcher.budget.spend(elements.len() as u64 / 16)?;
    let may_be = |own: &Term| !own.is_ground() || !wanted.is_ground() || matcher.grammar.alpha_equal(own, wanted);
    Ok(elements.into_iter().filter(|(_, element)| may_be(element)).map(|(index, _)| index.clone()).collect())
}

pub fn places(matcher: &mut Matcher, primitive: Primitive, inputs: &[Term]) -> Result<Results, Miss> {
    let (grammar, Primitive::Places(sort)) = (matcher.grammar, primitive) else { return Err(Miss::Undefined) };
    Ok(grammar.places(sort, &inputs[0]).into_iter().map(|(path, part)| list_of(grammar, vec![path, part])).collect())
}

pub fn context(matcher: &mut Matcher, _: Primitive, inputs: &[Term]) -> Result<Results, Miss> {
    one(Some(matcher.grammar.context_at(&inputs[0])))
}

pub fn plug(matcher: &mut Matcher, _: Primitive, inputs: &[Term]) -> Result<Results, Miss> {
    one(matcher.grammar.plug(&inputs[0], &inputs[1]))
}
