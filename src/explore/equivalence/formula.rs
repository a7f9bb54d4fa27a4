//! Formulas of Hennessy-Milner logic that tell two states apart. Each is a winning strategy for the attacker.

use std::collections::BTreeMap;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::moves::Moves;
use super::partition::{Class, Partition};
use crate::explore::system::{Label, State};
use crate::limits::{Budget, Limit};
use crate::sorting::Sorting;

/// `<label>` before the conjunction of the parts, or `[label]` before their disjunction.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Modality<Part> {
    pub is_box: bool,
    pub label: Label,
    pub parts: Vec<Part>,
}

/// A formula whose equal parts are shared.
#[derive(Default)]
pub struct Formula {
    /// Each comes after its parts, and the last is the whole.
    pub(super) nodes: IndexSet<Modality<usize>, FxBuildHasher>,
    is_weak: bool,
}

impl Formula {
    /// That a state can take these labels in turn, or with `is_box` that it cannot.
    pub(super) fn of_trace(labels: &[Label], is_box: bool) -> Formula {
        let mut formula = Formula::default();
        for &label in labels.iter().rev() {
            let parts = formula.nodes.len().checked_sub(1).into_iter().collect();
            formula.nodes.insert(Modality { is_box, label, parts });
        }
        formula
    }

    /// A formula of the least depth that holds of the first state and not of the second. The partition has them apart.
    pub(super) fn separating(
        pair: [State; 2],
        partition: &Partition,
        moves: &mut Moves,
        budget: &mut Budget,
    ) -> Result<Formula, Limit> {
        let mut formula = Formula { is_weak: moves.is_weak(), ..Formula::default() };
        let mut written = FxHashMap::<[State; 2], usize>::default();
        let mut open = vec![(pair, attack(pair, partition, moves, budget)?)];
        while let Some((pair, Modality { is_box, label, parts })) = open.last() {
            budget.spend(1 + parts.len() as u64)?;
            if let Some(&part) = parts.iter().find(|part| !written.contains_key(*part)) {
                open.push((part, attack(part, partition, moves, budget)?));
                continue;
            }
            let mut parts: Vec<usize> = parts.iter().map(|part| written[part]).collect();
            parts.order();
            parts.dedup();
            written.insert(*pair, formula.nodes.insert_full(Modality { is_box: *is_box, label: *label, parts }).0);
            open.pop();
        }
        Ok(formula)
    }

    /// The formula as text, if that takes no more than `most` bytes.
    pub fn text(&self, label: &mut dyn FnMut(Label) -> Result<String, Limit>, most: usize) -> Result<String, Limit> {
        enum Task {
            Node(usize),
            Text(&'static str),
        }
        let mut text = String::new();
        let mut tasks: Vec<Task> = self.nodes.len().checked_sub(1).map(Task::Node).into_iter().collect();
        while let Some(task) = tasks.pop() {
            if text.len() > most {
                return Err(Limit::Output(most));
            }
            let node = match task {
                Task::Node(index) => &self.nodes[index],
                Task::Text(piece) => {
                    text += piece;
                    continue;
                }
            };
            let (open, close, joint, unit) =
                if node.is_box { ("[", "]", " or ", "ff") } else { ("<", ">", " and ", "tt") };
            let times = if self.is_weak { 2 } else { 1 };
            text.extend([open.repeat(times), label(node.label)?, close.repeat(times)]);
            match &node.parts[..] {
                [] => text += unit,
                [only] => tasks.push(Task::Node(*only)),
                [first, others @ ..] => {
                    text += "(";
                    tasks.push(Task::Text(")"));
                    for &part in others.iter().rev() {
                        tasks.extend([Task::Node(part), Task::Text(joint)]);
                    }
                    tasks.push(Task::Node(*first));
                }
            }
        }
        Ok(text)
    }
}

/// A move of one state that the other cannot answer, with the pair that each of its replies leads to. Those pairs came
/// apart in earlier rounds. Of such moves, it is one with the fewest replies.
fn attack(
    pair: [State; 2],
    partition: &Partition,
    moves: &mut Moves,
    budget: &mut Budget,
) -> Result<Modality<[State; 2]>, Limit> {
    let before = partition.separation(pair).map_or(0, |round| round - 1);
    // One target stands for its class, since no formula of a smaller depth tells its members apart.
    let mut targets: [BTreeMap<(Label, Class), State>; 2] = Default::default();
    for (state, targets) in pair.into_iter().zip(&mut targets) {
        for edge in moves.from(state, budget)? {
            budget.spend(1)?;
            targets.entry((edge.label, partition.class_after(before, edge.target))).or_insert(edge.target);
        }
    }
    let mut best = Modality { is_box: false, label: 0, parts: Vec::new() };
    let mut fewest = usize::MAX;
    for (is_box, attacker, defender) in [(false, &targets[0], &targets[1]), (true, &targets[1], &targets[0])] {
        for (&(label, _), &target) in attacker.iter().filter(|(key, _)| !defender.contains_key(key)) {
            let replies = defender.range((label, 0)..=(label, Class::MAX));
            let parts: Vec<_> =
                replies.map(|(_, &reply)| if is_box { [reply, target] } else { [target, reply] }).collect();
            budget.spend(parts.len() as u64)?;
            if parts.len() < fewest {
                fewest = parts.len();
                best = Modality { is_box, label, parts };
            }
        }
    }
    Ok(best)
}
