//! Takes a sequence apart into families, and puts one together from them.

use super::core::Range;
use super::interpreter::{Branch, State};
use super::matcher::{Matcher, Slots, index, is_minus, slot};
use super::unifier::Miss;
use crate::syntax::{Children, Origin, Term};

/// Gives the one index in `pattern` that has no value the one that makes it `value`. No index is negative.
fn solve(pattern: &Term, value: i64, slots: &mut Slots) -> bool {
    match (pattern, pattern.children()) {
        _ if let Some(known) = index(pattern, slots) => known == value,
        (Term::Meta(meta, _), _) => {
            slots[slot(*meta)] = Some(Term::Int(value, Origin::NONE));
            value >= 0
        }
        (_, [left, sign, right]) => match (index(left, slots), is_minus(sign), index(right, slots)) {
            (None, false, Some(known)) => solve(left, value - known, slots),
            (None, true, Some(known)) => solve(left, value + known, slots),
            (Some(known), false, None) => solve(right, value - known, slots),
            (Some(known), true, None) => solve(right, known - value, slots),
            _ => false,
        },
        _ => false,
    }
}

impl Range {
    /// The patterns of one item.
    pub fn item(&self) -> &[Term] {
        self.cell.children().split_last().map_or(&[], |(_, item)| item)
    }

    /// Whether the pattern is the end of such a sequence.
    fn ends_with(&self, rest: &Term) -> bool {
        self.cell.children().last() == Some(rest)
    }
}

impl Matcher<'_> {
    /// Each way to match the range against the front of the sequence, the shortest first.
    pub fn unpack(&mut self, sequence: &Term, range: &Range, rest: &Term, state: &State) -> Result<Vec<Branch>, Miss> {
        let before = self.unifier.clone();
        let mut ways = Vec::new();
        let verdict = self.unpack_into(&mut ways, sequence, range, rest, State { at: state.at + 1, ..state.clone() });
        // A guess is made in what was known before, so it must be at an unknown that was there then.
        let known = std::mem::replace(&mut self.unifier, before);
        match verdict {
            Err(Miss::Blocked(unknown)) => {
                let older = self.unifier.unknowns(state.slots.iter().flatten());
                Err(older.into_iter().find(|own| *known.walk(own) == unknown).map_or(Miss::Undecided, Miss::Blocked))
            }
            Err(miss) if !miss.is_certain() || ways.is_empty() => Err(miss),
            _ => Ok(ways),
        }
    }

    fn unpack_into(
        &mut self,
        ways: &mut Vec<Branch>,
        sequence: &Term,
        range: &Range,
        rest: &Term,
        mut state: State,
    ) -> Result<(), Miss> {
        let (grammar, link) = (self.grammar, range.cell.ctor().ok_or(Miss::Undefined)?);
        let mut left = self.build(sequence, &mut state.slots)?;
        let mut next = index(&range.from, &state.slots).ok_or(Miss::Undecided)?;
        let last = index(&range.to, &state.slots);
        loop {
            self.budget.spend(1)?;
            left = self.unifier.walk(&left).clone();
            let is_unknown = matches!(left, Term::Unknown(..));
            if is_unknown && last.is_none() {
                return Err(Miss::Blocked(left));
            }
            let is_link = left.ctor() == Some(link);
            let may_stop = last.map_or(!is_link || !range.ends_with(rest), |last| next == last + 1);
            if may_stop {
                self.stop_at(next - 1, &left, range, rest, &state, ways)?;
            }
            if last.is_some_and(|last| next > last) || !is_link && !is_unknown {
                return Ok(());
            }
            if is_unknown {
                let cell = grammar.node(link, grammar.production(link).holes.iter().map(|&hole| self.fresh(hole)));
                self.unify(&left, &cell)?;
                left = cell;
            }
            state.slots[slot(range.counter)] = Some(Term::Int(next, Origin::NONE));
            self.bind_all(range.item(), left.children(), &mut state.slots)?;
            left = left.children().last().cloned().ok_or(Miss::Undefined)?;
            next += 1;
        }
    }

    /// Adds the way in which the range ends at the index `last`, if there is one.
    fn stop_at(
        &mut self,
        last: i64,
        left: &Term,
        range: &Range,
        rest: &Term,
        state: &State,
        ways: &mut Vec<Branch>,
    ) -> Result<(), Miss> {
        let (before, mut state) = (self.unifier.clone(), state.clone());
        state.slots[slot(range.counter)] = None;
        let verdict = if solve(&range.to, last, &mut state.slots) {
            self.bind(rest, left, &mut state.slots)
        } else {
            Err(Miss::No)
        };
        let unifier = std::mem::replace(&mut self.unifier, before);
        match verdict {
            Ok(()) => ways.push(Branch { state, unifier }),
            Err(miss) if miss.is_certain() => {}
            Err(miss) => return Err(miss),
        }
        Ok(())
    }

    pub(super) fn pack(&mut self, range: &Range, rest: &Term, slots: &mut Slots) -> Result<Term, Miss> {
        let link = range.cell.ctor().ok_or(Miss::Undefined)?;
        let (first, last) = index(&range.from, slots).zip(index(&range.to, slots)).ok_or(Miss::Undecided)?;
        if last < first - 1 {
            return Err(Miss::Undefined);
        }
        let mut items: Vec<Children> = Vec::new();
        for next in first..=last {
            self.budget.spend(1)?;
            self.budget.hold(items.len() * size_of::<[Term; 16]>())?;
            slots[slot(range.counter)] = Some(Term::Int(next, Origin::NONE));
            items.push(self.build_all(range.item(), slots)?);
        }
        slots[slot(range.counter)] = None;
        let mut sequence = self.build(rest, slots)?;
        for item in items.into_iter().rev() {
            sequence = self.grammar.node(link, item.into_iter().chain([sequence]));
        }
        Ok(sequence)
    }
}
