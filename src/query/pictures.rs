//! Finds what `--draw` shows: a term's tree with its binders, and the pointers into a store.

use super::session::Session;
use crate::limits::Limit;
use crate::report::{Occurrence, Pointer, SyntaxNode, SyntaxTree};
use crate::syntax::{Grammar, Item, Map, Sequence, Symbol, Term};

/// A picture of more than these cannot be read.
const MOST_NODES: u32 = 200;
const MOST_POINTERS: usize = 32;

/// Some items of a form, with `_` for each hole but the one that `operator` fills.
fn shape(items: &[(Item, bool)], operator: Option<(usize, &str)>) -> String {
    let (mut label, mut holes) = (String::new(), 0);
    for (position, (item, is_spaced)) in items.iter().enumerate() {
        if *is_spaced && position > 0 {
            label.push(' ');
        }
        label += match item {
            Item::Token(token) => token.as_str(),
            Item::Hole(..) => {
                holes += 1;
                operator.filter(|(hole, _)| hole + 1 == holes).map_or("_", |(_, text)| text)
            }
        };
    }
    label
}

/// An infix operator is drawn alone, since its children are on its two sides.
fn without_operands(label: String) -> String {
    let inside = label.strip_prefix('_').and_then(|rest| rest.strip_suffix('_')).map(str::trim);
    match inside {
        Some(operator) if !operator.is_empty() && !operator.contains('_') => operator.to_owned(),
        _ => label,
    }
}

/// A binder whose scope the walk is in.
struct Open {
    name: Symbol,
    /// Which child of its construct it is.
    hole: usize,
    /// The nodes that it has been found to bind.
    uses: Vec<usize>,
}

struct Grower<'g> {
    grammar: &'g Grammar,
    /// Whether the whole term is a type. If not, each closed type in it is one leaf.
    is_type: bool,
    nodes: Vec<SyntaxNode>,
    /// The innermost comes last.
    scope: Vec<Open>,
}

impl Grower<'_> {
    fn add(&mut self, label: String) -> usize {
        self.nodes.push(SyntaxNode { label, ..SyntaxNode::default() });
        self.nodes.len() - 1
    }

    /// Adds the nodes of a term, and gives the position of the first. [`MOST_NODES`] bounds the recursion.
    fn grow(&mut self, term: &Term) -> usize {
        let grammar = self.grammar;
        let Term::Node(ctor, ..) = term else { return self.leaf(term) };
        let production = grammar.production(*ctor);
        let is_annotation =
            Some(production.sort) == grammar.types && !self.is_type && grammar.free_variables(term).is_empty();
        if is_annotation {
            return self.leaf(term);
        }
        if let Some(sequence) = grammar.sequence_of(*ctor) {
            return self.list(term, sequence);
        }
        let parts = term.children();
        let operator = production.operator.map(|hole| (hole, grammar.print(&parts[hole])));
        let label = shape(&production.form.items, operator.as_ref().map(|(hole, text)| (*hole, text.as_str())));
        let node = self.add(without_operands(label));
        // A binder may follow its scope, as in `e where x = 1`, so its position is known only afterwards.
        let mut children = vec![0; parts.len()];
        let mut closed = Vec::new();
        for (hole, part) in parts.iter().enumerate().filter(|(hole, _)| Some(*hole) != production.operator) {
            let outer = self.scope.len();
            for binder in production.binders_over(hole) {
                if let Some(name) = parts[binder.name].as_symbol() {
                    self.scope.push(Open { name, hole: binder.name, uses: Vec::new() });
                }
            }
            children[hole] = match part.as_symbol().filter(|_| production.is_binder(hole)) {
                Some(name) => {
                    let binder = self.add(name.to_string());
                    self.nodes[binder].occurrence = Some(Occurrence::Binder);
                    binder
                }
                None => self.grow(part),
            };
            closed.extend(self.scope.drain(outer..));
        }
        for Open { hole, uses, .. } in closed {
            for position in uses {
                self.nodes[position].occurrence = Some(Occurrence::BoundBy(children[hole]));
            }
        }
        if let Some(hole) = production.operator {
            children.remove(hole);
        }
        self.nodes[node].children = children;
        node
    }

    fn leaf(&mut self, term: &Term) -> usize {
        let node = self.add(self.grammar.print(term));
        if let Term::Variable(name, _) = term
            && self.grammar.has_binders()
        {
            match self.scope.iter_mut().rev().find(|binder| binder.name == *name) {
                Some(binder) => binder.uses.push(node),
                None => self.nodes[node].occurrence = Some(Occurrence::Free),
            }
        }
        node
    }

    /// A list is one node, and not a chain.
    fn list(&mut self, list: &Term, sequence: &Sequence) -> usize {
        let items: Vec<&[Term]> = sequence.items(list).collect();
        let separator = shape(&sequence.separator, None) + " ";
        let node = self.add(vec![shape(&sequence.item, None); items.len()].join(&separator));
        self.nodes[node].children = items.into_iter().flatten().map(|part| self.grow(part)).collect();
        node
    }
}

impl Session<'_> {
    /// Adds a term's tree to the report, if pictures are asked for.
    pub(super) fn draw_tree(&mut self, term: &Term) -> Result<(), Limit> {
        if !self.request.draw {
            return Ok(());
        }
        if term.size() > MOST_NODES {
            self.report.warnings.push(format!("a term of more than {MOST_NODES} nodes is not drawn"));
            return Ok(());
        }
        let grammar: &Grammar = &self.language.grammar;
        let is_type = Some(grammar.sort_of(term)) == grammar.types;
        let mut grower = Grower { grammar, is_type, nodes: Vec::new(), scope: Vec::new() };
        grower.grow(term);
        let tree = SyntaxTree { term: self.display.term(term)?, nodes: grower.nodes };
        self.report.trees.push(tree);
        Ok(())
    }

    /// The first pointers in a term and in the cells of its store, if pictures are asked for.
    pub(super) fn pointers(&mut self, term: Option<&Term>, store: Option<&Map>) -> Result<Option<Vec<Pointer>>, Limit> {
        let Some(store) = store.filter(|_| self.request.draw) else { return Ok(None) };
        let cells = store.sorted().into_iter().map(|(cell, value)| (Some(cell), value));
        let mut pointers = Vec::new();
        for (holder, whole) in term.map(|term| (None, term)).into_iter().chain(cells) {
            let mut pending = vec![whole];
            while let Some(part) = pending.pop().filter(|_| pointers.len() < MOST_POINTERS) {
                match part {
                    Term::Map(map) => pending.extend(map.entries().into_iter().rev().map(|(_, value)| value)),
                    Term::Address(..) | Term::Name(..) if store.get(part).is_some() => {
                        let Some(at) = self.display.printer.marked(whole, part) else { continue };
                        let from = holder.map(|cell| self.display.term(cell)).transpose()?;
                        pointers.push(Pointer { from, at, to: self.display.term(part)? });
                    }
                    _ => pending.extend(part.children().iter().rev()),
                }
            }
        }
        Ok(Some(pointers))
    }
}
