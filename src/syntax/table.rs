//! The parser's table: for each family of sorts, a trie of the forms that start a term and of those that continue one.

use std::cell::OnceCell;

use smallvec::SmallVec;

use super::computed::ANY;
use super::form::{ATOM, Form, Item};
use super::{Ctor, Grammar, Head, Sequence, SortId, SortKind, Symbol, Term};

/// What a finished form stands for.
#[derive(Clone, Debug)]
pub enum Build {
    /// Its one child.
    Same,
    Node(Ctor),
    /// A node that also has this operator as a child.
    Operator(Ctor, usize, Ctor),
    /// A pattern, in which the holes have the first slots.
    Template(Term),
    /// A list, whose children are the holes of any number of items.
    Sequence(Box<Sequence>),
}

#[derive(Debug)]
pub struct Entry {
    pub sort: SortId,
    pub form: Form,
    /// The sort that each child must have.
    pub holes: Vec<SortId>,
    pub build: Build,
}

/// A token that is a term by itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Leaf {
    Integer,
    Word,
    Address,
    /// In a rule, a metavariable for an operator.
    Operator(SortId),
}

/// A position within one or more forms.
#[derive(Debug, Default)]
pub struct State {
    pub keys: SmallVec<[(Symbol, usize); 1]>,
    pub leaves: SmallVec<[(Leaf, usize); 1]>,
    pub holes: SmallVec<[Hole; 1]>,
    /// The entries that end here. The sorts of the children choose among them.
    pub ends: SmallVec<[usize; 2]>,
    /// The tightest context in which this state may be entered.
    pub level: u16,
    /// The entries that pass here. Messages speak of the first.
    entries: SmallVec<[usize; 2]>,
    /// How many of their holes lie behind it.
    pub children: usize,
    /// Where an item of a sequence may start: the state that a whole list leads to, and the one that `…` does.
    pub splice: Option<usize>,
    pub dots: Option<usize>,
}

#[derive(Clone, Copy, Debug)]
pub struct Hole {
    pub sort: SortId,
    /// The loosest level that may fill it.
    pub level: u16,
    pub next: usize,
}

/// The states `2 × family` and `2 × family + 1` are a family's roots.
#[derive(Debug, Default)]
pub struct Table {
    /// Whether some form has a numeral as a token.
    pub has_numerals: bool,
    pub states: Vec<State>,
    pub entries: Vec<Entry>,
}

/// One table for each number of forms that require a closer. Each is built when first needed.
#[derive(Debug, Default)]
pub struct Tables(Vec<OnceCell<Table>>);

impl Leaf {
    pub fn of(grammar: &Grammar, sort: SortId) -> Option<Leaf> {
        match grammar.sort(sort).lexical() {
            Some(Head::INTEGER) => Some(Leaf::Integer),
            Some(Head::ADDRESS) => Some(Leaf::Address),
            Some(_) => Some(Leaf::Word),
            None => matches!(grammar.sort(sort).kind, SortKind::Operator).then_some(Leaf::Operator(sort)),
        }
    }
}

impl Grammar {
    /// The brackets that group the terms of a family. Those that a production puts round one, or round a sequence, do not.
    fn groups(&self, id: SortId) -> Vec<(Symbol, Symbol)> {
        let (sort, round) = (self.sort(id), (Symbol::new("("), Symbol::new(")")));
        if sort.family != id || sort.map().is_some() || sort.is_generated {
            return Vec::new();
        }
        if let Some(sequence) = sort.sequence() {
            let opener = sequence.brackets.map_or(sequence.item[0].0, |(opener, _)| Item::Token(opener));
            return if opener == Item::Token(round.0) { Vec::new() } else { vec![round] };
        }
        let is_taken = |opener: Symbol| {
            self.ctors().map(|ctor| &self.production(ctor).form).any(|form| {
                let encloses =
                    |own: SortId| self.may_be_empty(own) || form.items.len() == 3 && self.sort(own).family == id;
                form.items[0].0 == Item::Token(opener) && form.sort_at(1).is_some_and(encloses)
            })
        };
        let declared = self.spellings.brackets.iter().copied().filter(|&(opener, _)| !is_taken(opener));
        [round].into_iter().chain(declared).collect()
    }

    /// Forgets the tables, after a change to the grammar.
    pub(super) fn reset_tables(&mut self) {
        self.tables = Tables((0..=self.spellings.closers.len()).map(|_| OnceCell::new()).collect());
    }

    /// The table in which the first `closers` declarations of closers are in force.
    pub(super) fn table(&self, closers: usize) -> &Table {
        self.tables.0[closers].get_or_init(|| Table::new(self, closers))
    }
}

impl State {
    /// Whether its forms can only end.
    #[inline]
    pub fn only_ends(&self) -> bool {
        self.keys.is_empty() && self.leaves.is_empty() && self.holes.is_empty()
    }

    #[inline]
    pub fn key(&self, key: Symbol) -> Option<usize> {
        self.keys.iter().find(|(own, _)| *own == key).map(|(_, next)| *next)
    }

    #[inline]
    pub fn leaf(&self, leaf: Leaf) -> Option<usize> {
        self.leaves.iter().find(|(own, _)| *own == leaf).map(|(_, next)| *next)
    }
}

impl Table {
    pub fn start(family: SortId) -> usize {
        2 * usize::from(family.0)
    }

    pub fn continuation(family: SortId) -> usize {
        Table::start(family) + 1
    }

    pub fn entry_at(&self, state: usize) -> &Entry {
        &self.entries[self.states[state].entries.first().copied().unwrap_or(0)]
    }

    pub fn entries_at(&self, state: usize) -> impl Iterator<Item = &Entry> {
        self.states[state].entries.iter().map(|&entry| &self.entries[entry])
    }

    /// The sorts that the hole which leads to a state may have.
    pub fn last_holes(&self, state: usize) -> impl Iterator<Item = SortId> {
        let child = self.states[state].children - 1;
        self.entries_at(state).map(move |entry| entry.holes[child])
    }

    fn new(grammar: &Grammar, closers: usize) -> Table {
        let mut table = Table::default();
        // A spelling that repeats a part has many long forms, and moving their states would be much of the work.
        let spelt: usize = grammar.spellings.forms.iter().map(|spelling| spelling.form.items.len()).sum();
        table.states.reserve(2 * grammar.sorts.len() + 4 * grammar.productions.len() + spelt);
        table.states.resize_with(2 * grammar.sorts.len(), State::default);
        let hole = |sort: SortId| (Item::Hole(grammar.sort(sort).names[0], sort), false);
        for id in grammar.sort_ids() {
            let sort = grammar.sort(id);
            for &part in sort.includes.iter().chain([&id]).filter(|&&part| grammar.sort(part).lexical().is_some()) {
                table.add(grammar, id, Form::new(vec![hole(part)]), Build::Same);
            }
            if let Some(sequence) = sort.sequence() {
                table.add_sequence(grammar, id, sequence);
            }
            for (opener, closer) in grammar.groups(id) {
                let form = Form::new(vec![(Item::Token(opener), false), hole(id), (Item::Token(closer), false)]);
                table.add(grammar, id, form, Build::Same);
                table.entries.last_mut().into_iter().for_each(|entry| entry.holes[0] = ANY);
            }
        }
        for ctor in grammar.ctors().filter(|&ctor| grammar.sequence_of(ctor).is_none()) {
            table.add_production(grammar, ctor, closers);
        }
        for spelling in &grammar.spellings.forms {
            table.add(grammar, spelling.sort, spelling.form.clone(), Build::Template(spelling.meaning.clone()));
        }
        table
    }

    fn add_production(&mut self, grammar: &Grammar, ctor: Ctor, closers: usize) {
        let production = grammar.production(ctor);
        let mut form = production.form.clone();
        if let Some((words, _)) = grammar.spellings.closers[..closers].iter().find(|(_, closed)| *closed == ctor) {
            for &word in words {
                let items = form.items.iter().copied().chain([(Item::Token(word), true)]).collect();
                self.add(grammar, production.sort, Form::new(items), Build::Node(ctor));
            }
            return;
        }
        if let Some(child) = production.operator {
            let operators = production.holes[child];
            let at = (0..form.items.len()).find(|&at| form.sort_at(at) == Some(operators)).unwrap_or(0);
            for &operator in &grammar.sort(operators).productions {
                let (mut form, own) = (form.clone(), &grammar.production(operator).form);
                (form.items[at].0, form.precedence) = (own.items[0].0, own.precedence);
                self.add(grammar, production.sort, form, Build::Operator(ctor, child, operator));
            }
            form.precedence = grammar.loosest(operators);
        }
        self.add(grammar, production.sort, form, Build::Node(ctor));
    }

    fn add(&mut self, grammar: &Grammar, sort: SortId, form: Form, build: Build) {
        let family = grammar.sort(sort).family;
        let mut at = if form.open_left { Table::continuation(family) } else { Table::start(family) };
        self.states[Table::continuation(family)].children = 1;
        for (position, &(item, _)) in form.items.iter().enumerate().skip(usize::from(form.open_left)) {
            let leaf = form.sort_at(position).and_then(|sort| Leaf::of(grammar, sort));
            let leaf = leaf.filter(|leaf| position == 0 || matches!(leaf, Leaf::Operator(_)));
            let is_open = form.open_right && position + 1 == form.items.len();
            at = self.step(grammar, at, item, leaf, if is_open { form.precedence.right() } else { 0 });
            // What follows a first hole is an operator, whether the hole is a whole term or a name.
            let is_operator = position == 1 && form.sort_at(0).is_some_and(|first| !grammar.may_be_empty(first));
            let level = if is_operator { form.precedence.level } else { u16::MAX };
            self.states[at].level = self.states[at].level.max(if level == ATOM { u16::MAX } else { level });
        }
        self.states[at].ends.push(self.entries.len());
        self.entries.push(Entry { sort, holes: form.holes().map(|(_, sort)| sort).collect(), form, build });
    }

    /// The state that an item of the next entry leads to. A hole is read as `leaf`, or else as a term of `level`.
    fn step(&mut self, grammar: &Grammar, from: usize, item: Item, leaf: Option<Leaf>, level: u16) -> usize {
        let fresh = self.states.len();
        let state = &mut self.states[from];
        let children = state.children + usize::from(matches!(item, Item::Hole(..)));
        let next = match (item, leaf) {
            (Item::Token(text), _) => {
                self.has_numerals |= text.as_str().starts_with(|first: char| first.is_ascii_digit());
                edge(&mut state.keys, grammar.vocabulary.key(text), fresh)
            }
            (_, Some(leaf)) => edge(&mut state.leaves, leaf, fresh),
            (Item::Hole(_, sort), None) => {
                let family = grammar.sort(sort).family;
                match state.holes.iter_mut().find(|hole| grammar.sort(hole.sort).family == family) {
                    Some(hole) => {
                        hole.level = hole.level.max(level);
                        hole.next
                    }
                    None => {
                        state.holes.push(Hole { sort, level, next: fresh });
                        fresh
                    }
                }
            }
        };
        if next == fresh {
            self.states.push(State { children, ..State::default() });
        }
        self.states[next].entries.push(self.entries.len());
        next
    }

    /// The state that items of a sequence lead to. `level` is that of a hole which ends them.
    fn steps(&mut self, grammar: &Grammar, mut at: usize, items: &[(Item, bool)], level: u16) -> usize {
        for (position, &(item, _)) in items.iter().enumerate() {
            at = self.step(grammar, at, item, None, if position + 1 == items.len() { level } else { 0 });
            self.states[at].level = u16::MAX;
        }
        at
    }

    /// A sequence is a loop: from the state after an item, the separator leads to one that starts an item again.
    fn add_sequence(&mut self, grammar: &Grammar, id: SortId, sequence: &Sequence) {
        let (root, entry, is_named) = (Table::start(id), self.entries.len(), !grammar.sort(id).is_generated);
        let token = |text: Symbol| [(Item::Token(text), false)];
        let start = sequence.brackets.map_or(root, |(opener, _)| self.steps(grammar, root, &token(opener), 0));
        let after = self.steps(grammar, start, &sequence.item, sequence.level);
        let again = self.steps(grammar, after, &sequence.separator, 0);
        let dots = self.states.len();
        self.states.push(State { entries: smallvec::smallvec![entry], ..State::default() });
        let after_dots = self.steps(grammar, dots, &sequence.separator, 0);
        let (keys, holes) = (self.states[start].keys.clone(), self.states[start].holes.clone());
        for state in [again, after_dots] {
            self.states[state].keys.extend(keys.iter().copied());
            self.states[state].holes.extend_from_slice(&holes);
        }
        self.states[again].dots = Some(dots);
        for state in [start, again] {
            self.states[state].splice = is_named.then_some(after);
        }
        let mut ends = Vec::new();
        for state in [start, after] {
            ends.push(sequence.brackets.map_or(state, |(_, closer)| self.steps(grammar, state, &token(closer), 0)));
        }
        if is_named {
            let empty = Symbol::new(if sequence.brackets.is_some() { "∅" } else { "ε" });
            ends.push(self.steps(grammar, root, &token(empty), 0));
        }
        for end in ends {
            self.states[end].ends.push(entry);
        }
        let holes = Form::new(sequence.item.clone()).holes().map(|(_, sort)| sort).collect();
        let form = Form::new(vec![(Item::Hole(sequence.text, id), false)]);
        self.entries.push(Entry { sort: id, form, holes, build: Build::Sequence(Box::new(sequence.clone())) });
    }
}

fn edge<T: PartialEq>(edges: &mut SmallVec<[(T, usize); 1]>, label: T, fresh: usize) -> usize {
    edges.iter().find(|(own, _)| *own == label).map(|(_, next)| *next).unwrap_or_else(|| {
        edges.push((label, fresh));
        fresh
    })
}
