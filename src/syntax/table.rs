//! The parser's table: for each family of sorts, a trie of the forms that start a term and of those that continue one.

use std::cell::OnceCell;

use super::form::{ATOM, Form, Item};
use super::{Ctor, Grammar, Head, SortId, SortKind, Symbol, Term};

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
}

#[derive(Debug)]
pub struct Entry {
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
    pub keys: Vec<(Symbol, usize)>,
    pub leaves: Vec<(Leaf, usize)>,
    pub holes: Vec<Hole>,
    /// The entries that end here. The sorts of the children choose among them.
    pub ends: Vec<usize>,
    /// The tightest context in which this state may be entered.
    pub level: u16,
    /// The first entry that passes here, for messages.
    pub entry: usize,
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
            None => (grammar.sort(sort).kind == SortKind::Operator).then_some(Leaf::Operator(sort)),
        }
    }
}

impl Grammar {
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
    pub fn key(&self, key: Symbol) -> Option<usize> {
        self.keys.iter().find(|(own, _)| *own == key).map(|(_, next)| *next)
    }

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

    fn new(grammar: &Grammar, closers: usize) -> Table {
        let mut table = Table::default();
        table.states.resize_with(2 * grammar.sorts.len(), State::default);
        let hole = |sort: SortId| (Item::Hole(grammar.sort(sort).names[0], sort), false);
        for id in grammar.sort_ids() {
            let sort = grammar.sort(id);
            for &part in sort.includes.iter().chain([&id]).filter(|&&part| grammar.sort(part).lexical().is_some()) {
                table.add(grammar, id, Form::new(vec![hole(part)]), Build::Same);
            }
            if sort.family == id && sort.map().is_none() {
                let round = (Symbol::new("("), Symbol::new(")"));
                for &(opener, closer) in [&round].into_iter().chain(&grammar.spellings.brackets) {
                    let form = Form::new(vec![(Item::Token(opener), false), hole(id), (Item::Token(closer), false)]);
                    table.add(grammar, id, form, Build::Same);
                    table.entries.last_mut().into_iter().for_each(|entry| entry.holes[0] = super::computed::ANY);
                }
            }
        }
        for ctor in grammar.ctors() {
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
        for (position, &(item, _)) in form.items.iter().enumerate().skip(usize::from(form.open_left)) {
            let fresh = self.states.len();
            let state = &mut self.states[at];
            let leaf = form.sort_at(position).and_then(|sort| Leaf::of(grammar, sort));
            at = match (item, leaf) {
                (Item::Token(text), _) => edge(&mut state.keys, grammar.vocabulary.key(text), fresh),
                (_, Some(leaf)) if position == 0 || matches!(leaf, Leaf::Operator(_)) => {
                    edge(&mut state.leaves, leaf, fresh)
                }
                (Item::Hole(_, sort), _) => {
                    let level =
                        if form.open_right && position + 1 == form.items.len() { form.precedence.right() } else { 0 };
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
            if at == fresh {
                self.states.push(State { entry: self.entries.len(), ..State::default() });
            }
            // What follows a first hole is an operator, whether the hole is a whole term or a name.
            let is_operator = position == 1 && form.sort_at(0).is_some();
            let level = if is_operator { form.precedence.level } else { u16::MAX };
            self.states[at].level = self.states[at].level.max(if level == ATOM { u16::MAX } else { level });
        }
        self.states[at].ends.push(self.entries.len());
        self.entries.push(Entry { holes: form.holes().map(|(_, sort)| sort).collect(), form, build });
    }
}

fn edge<T: PartialEq>(edges: &mut Vec<(T, usize)>, label: T, fresh: usize) -> usize {
    edges.iter().find(|(own, _)| *own == label).map(|(_, next)| *next).unwrap_or_else(|| {
        edges.push((label, fresh));
        fresh
    })
}
