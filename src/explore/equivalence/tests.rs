//! Compares the algorithms with the definitions, on small random systems.

use std::collections::BTreeSet;

use super::moves::Moves;
use super::traces::Search;
use super::{Formula, distinguish};
use crate::explore::system::{Edge, Label, State, System};
use crate::limits::Budget;

const SILENT: Label = 0;
const LABELS: Label = 3;
const PAIR: [State; 2] = [0, 1];

fn random_edges(seed: u64) -> Vec<Vec<Edge>> {
    let mut random = fastrand::Rng::with_seed(seed);
    let (count, labels) = (random.u32(2..9), random.u32(1..=LABELS));
    let mut edges = || {
        let degree = random.usize(..4);
        (0..degree).map(|_| Edge { label: random.u32(..labels), target: random.u32(..count) }).collect()
    };
    (0..count).map(|_| edges()).collect()
}

fn system_of(edges: &[Vec<Edge>]) -> System {
    let mut system = System::default();
    for own in edges {
        system.push(own.clone());
    }
    system
}

fn after(system: &System, states: &BTreeSet<State>, label: Label) -> BTreeSet<State> {
    let edges = states.iter().flat_map(|&state| system.edges(state));
    edges.filter(|edge| edge.label == label).map(|edge| edge.target).collect()
}

fn targets(system: &System, state: State, label: Label, is_weak: bool) -> BTreeSet<State> {
    let silently = |mut states: BTreeSet<State>| {
        for _ in 0..system.expanded() {
            states.extend(after(system, &states, SILENT));
        }
        states
    };
    match (is_weak, label) {
        (false, _) => after(system, &[state].into(), label),
        (true, SILENT) => silently([state].into()),
        (true, _) => silently(after(system, &silently([state].into()), label)),
    }
}

/// The largest relation in which each transition of one state is answered by a move of the other.
fn is_bisimilar(system: &System, is_weak: bool) -> bool {
    let states = 0..system.expanded() as State;
    let mut related: BTreeSet<_> =
        states.clone().flat_map(|one| states.clone().map(move |other| (one, other))).collect();
    loop {
        let before = related.clone();
        let answers = |one: State, other: State| {
            system.edges(one).iter().all(|edge| {
                targets(system, other, edge.label, is_weak).iter().any(|&reply| before.contains(&(edge.target, reply)))
            })
        };
        related.retain(|&(one, other)| answers(one, other) && answers(other, one));
        if related == before {
            return related.contains(&(0, 1));
        }
    }
}

fn holds(formula: &Formula, node: usize, system: &System, state: State, is_weak: bool) -> bool {
    let node = &formula.nodes[node];
    let mut targets = targets(system, state, node.label, is_weak).into_iter();
    let part_holds = |target: State, part: usize| holds(formula, part, system, target, is_weak);
    if node.is_box {
        targets.all(|target| node.parts.iter().any(|&part| part_holds(target, part)))
    } else {
        targets.any(|target| node.parts.iter().all(|&part| part_holds(target, part)))
    }
}

fn separates(formula: &Formula, system: &System, is_weak: bool) -> bool {
    PAIR.map(|state| holds(formula, formula.nodes.len() - 1, system, state, is_weak)) == [true, false]
}

fn formula_for(system: &System, states: usize, is_weak: bool) -> Option<Formula> {
    let mut budget = Budget::of(u64::MAX);
    let mut moves = Moves::new(system, states, is_weak.then_some(SILENT), &mut budget).unwrap();
    distinguish(&mut moves, PAIR, 0, &mut budget).unwrap()
}

#[test]
fn refinement_agrees_with_the_definition_and_its_formula_separates() {
    let mut verdicts = BTreeSet::new();
    for (seed, is_weak) in (0..1000).flat_map(|seed| [(seed, false), (seed, true)]) {
        let system = system_of(&random_edges(seed));
        let formula = formula_for(&system, system.expanded(), is_weak);
        assert_eq!(formula.is_none(), is_bisimilar(&system, is_weak), "seed {seed}, weak: {is_weak}");
        verdicts.insert((is_weak, formula.is_none()));
        assert!(formula.is_none_or(|formula| separates(&formula, &system, is_weak)), "seed {seed}, weak: {is_weak}");
    }
    assert_eq!(verdicts.len(), 4);
}

#[test]
fn a_formula_from_part_of_a_system_separates_in_the_whole() {
    let mut found = 0;
    for (seed, is_weak) in (0..1000).flat_map(|seed| [(seed, false), (seed, true)]) {
        let edges = random_edges(seed);
        for known in 0..edges.len() {
            if let Some(formula) = formula_for(&system_of(&edges[..known]), edges.len(), is_weak) {
                assert!(separates(&formula, &system_of(&edges), is_weak), "seed {seed}, weak: {is_weak}");
                found += 1;
            }
        }
    }
    assert!(found > 1000, "{found}");
}

/// The length of a shortest trace of at most `depth` labels that only one of the sets has.
fn shortest_difference(system: &System, one: &BTreeSet<State>, other: &BTreeSet<State>, depth: usize) -> Option<usize> {
    match (one.is_empty(), other.is_empty()) {
        (true, false) | (false, true) => Some(0),
        _ if depth == 0 || one == other => None,
        _ => {
            let longer = |label| (after(system, one, label), after(system, other, label));
            let rest =
                (0..LABELS).map(longer).filter_map(|(one, other)| shortest_difference(system, &one, &other, depth - 1));
            rest.min().map(|length| length + 1)
        }
    }
}

#[test]
fn the_search_for_a_trace_finds_a_shortest_difference() {
    const DEPTH: usize = 6;
    for seed in 0..500 {
        let system = system_of(&random_edges(seed));
        let (mut search, mut formula) = (Search::new(PAIR), None);
        while formula.is_none() && search.furthest_state().is_some() {
            formula = search.advance(&system, &mut Budget::of(u64::MAX)).unwrap();
        }
        let length = formula.as_ref().map(|formula| formula.nodes.len()).filter(|&length| length <= DEPTH);
        assert_eq!(length, shortest_difference(&system, &[0].into(), &[1].into(), DEPTH), "seed {seed}");
        assert!(formula.is_none_or(|formula| separates(&formula, &system, false)), "seed {seed}");
    }
}
