//! Finds the answers to a goal, those with the shortest derivations first.
//!
//! Each atom is solved once, in a table. A clause that needs the atom waits at that table and goes on with each of its
//! answers, so left recursion costs nothing, and the search ends whenever it meets finitely many atoms and answers.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::variants::{apart, discharge, mgu, standardise};
use super::{Clause, Goal, Predicate, predicate};
use crate::interpreters::unify::{TermId, Terms};
use crate::limits::{Budget, Limit};

/// The goal's own table.
const ROOT: usize = 0;

/// What is known of one atom. Its members are positions among the items.
#[derive(Default)]
struct Table {
    /// The fewest steps from the goal to this atom.
    distance: u64,
    /// The items with no premise left, each with its head apart.
    answers: Vec<(usize, TermId)>,
    /// The items whose next premise is this atom.
    waiting: Vec<usize>,
}

/// An instance of a clause, some of whose premises are derived.
struct Item {
    table: usize,
    /// Its head and the premises that remain, standard.
    atoms: Rc<[TermId]>,
    steps: u64,
    origin: Origin,
}

#[derive(Clone, Copy)]
enum Origin {
    Goal,
    Clause(usize),
    /// An item, and the answer to its next premise.
    Premise(usize, usize),
}

/// An answer to the goal.
pub struct Answer {
    /// The term for each of the goal's variables.
    pub images: Vec<TermId>,
    item: usize,
}

pub struct Search<'a> {
    clauses: &'a [Clause],
    by_predicate: FxHashMap<Predicate, Vec<usize>>,
    tables: Vec<Table>,
    table_of: FxHashMap<TermId, usize>,
    items: Vec<Item>,
    /// The items yet to be taken up, by the steps from the goal. Only finitely many lie within any number of steps.
    agenda: BinaryHeap<Reverse<(u64, usize)>>,
    taken: FxHashSet<(usize, Rc<[TermId]>)>,
    bytes: usize,
    /// The first atom that no clause's head unifies with.
    pub dead_end: Option<TermId>,
}

impl<'a> Search<'a> {
    pub fn new(terms: &mut Terms, clauses: &'a [Clause], goal: &Goal, budget: &mut Budget) -> Result<Self, Limit> {
        let mut search = Search {
            clauses,
            by_predicate: FxHashMap::default(),
            tables: vec![Table::default()],
            table_of: FxHashMap::default(),
            items: Vec::new(),
            agenda: BinaryHeap::new(),
            taken: FxHashSet::default(),
            bytes: 0,
            dead_end: None,
        };
        for (index, clause) in clauses.iter().enumerate() {
            search.by_predicate.entry(predicate(terms, clause.head)).or_default().push(index);
        }
        // The goal is a clause whose head holds its variables.
        let mut atoms = [&[terms.apply("?-", &goal.variables)], &goal.atoms[..]].concat();
        standardise(terms, &mut atoms, budget)?;
        search.add(Item { table: ROOT, atoms: atoms.into(), steps: 0, origin: Origin::Goal }, budget)?;
        Ok(search)
    }

    /// The next answer that is no variant of an earlier one. `None` means that there is no other.
    pub fn next(&mut self, terms: &mut Terms, budget: &mut Budget) -> Result<Option<Answer>, Limit> {
        while let Some(Reverse((_, item))) = self.agenda.pop() {
            let Item { table, ref atoms, .. } = self.items[item];
            if !self.taken.insert((table, atoms.clone())) {
                continue;
            }
            let head = atoms[0];
            if atoms.len() > 1 {
                self.wait(item, terms, budget)?;
            } else if table != ROOT {
                self.answer(item, terms, budget)?;
            } else {
                let images = terms.arguments(head).to_vec();
                if images.is_empty() {
                    // A goal with no variable has one answer at most.
                    self.agenda.clear();
                }
                return Ok(Some(Answer { images, item }));
            }
        }
        Ok(None)
    }

    /// The clause that each step of the answer's derivation uses, if each step takes the leftmost atom.
    pub fn clauses_used(&self, answer: &Answer, budget: &mut Budget) -> Result<Vec<&'a Clause>, Limit> {
        let (mut used, mut pending) = (Vec::new(), vec![answer.item]);
        while let Some(item) = pending.pop() {
            budget.spend(1)?;
            budget.hold(used.len() * size_of::<&Clause>())?;
            match self.items[item].origin {
                Origin::Goal => {}
                Origin::Clause(index) => used.push(&self.clauses[index]),
                Origin::Premise(earlier, answer) => pending.extend([answer, earlier]),
            }
        }
        Ok(used)
    }

    fn add(&mut self, item: Item, budget: &Budget) -> Result<(), Limit> {
        self.bytes += 4 * size_of::<Item>() + size_of_val(&*item.atoms);
        self.agenda.push(Reverse((self.tables[item.table].distance.saturating_add(item.steps), self.items.len())));
        self.items.push(item);
        budget.hold(self.bytes)
    }

    /// Has an item wait for the answers to its next premise.
    fn wait(&mut self, item: usize, terms: &mut Terms, budget: &mut Budget) -> Result<(), Limit> {
        let Item { table: own, ref atoms, steps, .. } = self.items[item];
        let mut premise = [atoms[1]];
        standardise(terms, &mut premise, budget)?;
        let table = match self.table_of.get(&premise[0]) {
            Some(&table) => table,
            None => self.open(premise[0], self.tables[own].distance.saturating_add(steps), terms, budget)?,
        };
        self.tables[table].waiting.push(item);
        for answer in self.tables[table].answers.clone() {
            self.go_on(item, answer, terms, budget)?;
        }
        Ok(())
    }

    /// Starts a table with each clause whose head unifies with `atom`.
    fn open(&mut self, atom: TermId, distance: u64, terms: &mut Terms, budget: &mut Budget) -> Result<usize, Limit> {
        let (table, items) = (self.tables.len(), self.items.len());
        self.tables.push(Table { distance, ..Table::default() });
        self.table_of.insert(atom, table);
        for index in self.by_predicate.get(&predicate(terms, atom)).cloned().unwrap_or_default() {
            let Clause { head, body, .. } = &self.clauses[index];
            if let Some(unifier) = mgu(terms, *head, atom, budget)? {
                let mut atoms = [&[atom], &body[..]].concat();
                terms.substitute(&mut atoms, &unifier, budget)?;
                standardise(terms, &mut atoms, budget)?;
                self.add(Item { table, atoms: atoms.into(), steps: 1, origin: Origin::Clause(index) }, budget)?;
            }
        }
        if self.items.len() == items {
            self.dead_end.get_or_insert(atom);
        }
        Ok(table)
    }

    /// Records an item's head as an answer of its table, and gives it to those that wait there.
    fn answer(&mut self, item: usize, terms: &mut Terms, budget: &mut Budget) -> Result<(), Limit> {
        let Item { table, ref atoms, .. } = self.items[item];
        let answer = (item, apart(terms, atoms[0], budget)?);
        self.tables[table].answers.push(answer);
        for waiting in self.tables[table].waiting.clone() {
            self.go_on(waiting, answer, terms, budget)?;
        }
        Ok(())
    }

    fn go_on(
        &mut self,
        item: usize,
        (answer, fact): (usize, TermId),
        terms: &mut Terms,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        let Item { table, ref atoms, steps, .. } = self.items[item];
        let Some(rest) = discharge(terms, atoms, fact, budget)? else { return Ok(()) };
        let steps = steps.saturating_add(self.items[answer].steps);
        self.add(Item { table, atoms: rest.into(), steps, origin: Origin::Premise(item, answer) }, budget)
    }
}
