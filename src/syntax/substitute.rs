//! Capture-avoiding substitution.

use rustc_hash::FxHashMap;

use super::computed::ITEM;
use super::meter::count_work;
use super::{Children, Free, Grammar, Origin, Symbol, Term};

const SMALL: u32 = 128;

/// Whether a term is shallow enough for recursion. Its size leaves out what its maps hold, so it must need none of that.
#[inline]
fn is_small(term: &Term) -> bool {
    match term {
        Term::Node(_, node, _) => term.size() <= SMALL && !matches!(node.free, Free::Unknown),
        _ => term.as_map().is_none(),
    }
}

struct Substitution<'a> {
    grammar: &'a Grammar,
    whole: &'a Term,
    name: Symbol,
    replacement: &'a Term,
    /// The replacement's free variables, which no binder may capture.
    free: Vec<Symbol>,
    /// The new name of each binder that had to be renamed.
    renamed: FxHashMap<Symbol, Symbol>,
}

impl Grammar {
    /// `term` with `replacement` for each free `name`. A binder is renamed only if it would capture.
    #[inline]
    pub fn substitute(&self, term: &Term, name: Symbol, replacement: &Term) -> Term {
        if !term.may_mention(name) {
            return term.clone();
        }
        let free = self.free_variables(replacement);
        if free.is_empty() && is_small(term) {
            return self.replace(term, name, replacement);
        }
        Substitution { grammar: self, whole: term, name, replacement, free, renamed: FxHashMap::default() }.run()
    }

    /// Substitutes a closed term into a small one that may mention `name`.
    fn replace(&self, term: &Term, name: Symbol, replacement: &Term) -> Term {
        let Term::Node(ctor, node, origin) = term else { return replacement.clone() };
        let mut children = Children::new();
        for (position, child) in node.children.iter().enumerate() {
            let reached = self.reaches(term, position, name);
            children.push(if reached { self.replace(child, name, replacement) } else { child.clone() });
        }
        self.node_at(*ctor, children, *origin)
    }

    /// Whether a free `name` of the node may lie in the child at `position`.
    #[inline]
    fn reaches(&self, node: &Term, position: usize, name: Symbol) -> bool {
        let children = node.children();
        children[position].may_mention(name)
            && node.ctor().map(|ctor| self.production(ctor)).is_some_and(|production| {
                !production.is_binder(position)
                    && production.binders_over(position).all(|binder| children[binder.name].as_symbol() != Some(name))
            })
    }

    /// The node with its binder number `index` called `fresh`, a name that does not occur in it.
    pub fn rename_binder(&self, node: &Term, index: usize, fresh: Symbol) -> Term {
        let Some(ctor) = node.ctor() else { return node.clone() };
        let binders = &self.production(ctor).binders;
        let mut children: Children = node.children().into();
        let Some(old) = children[binders[index].name].as_symbol() else { return node.clone() };
        for &position in &binders[index].scope {
            let hidden = (binders[index + 1..].iter())
                .any(|later| later.scope.contains(&position) && children[later.name].as_symbol() == Some(old));
            if !hidden {
                children[position] = self.substitute(&children[position], old, &Term::variable(fresh));
            }
        }
        let binder = &mut children[binders[index].name];
        *binder = Term::Variable(fresh, binder.origin());
        self.node_at(ctor, children, node.origin())
    }
}

impl Substitution<'_> {
    fn run(mut self) -> Term {
        // Each frame is a node as it was met, the same with its binders made safe, and its children so far.
        let mut frames: Vec<(Term, Term, Children)> = Vec::new();
        // Large shared subterms are done once. Each entry keeps its node alive, so that the address stays its own.
        let mut done: FxHashMap<Option<usize>, (Term, Term)> = FxHashMap::default();
        let mut next = self.whole.clone();
        loop {
            let mut finished = match &next {
                Term::Node(..) if self.free.is_empty() && is_small(&next) => {
                    Some(self.grammar.replace(&next, self.name, self.replacement))
                }
                Term::Node(..) | Term::Map(_) => {
                    done.get(&next.identity()).map(|(_, built)| built.clone()).or_else(|| {
                        // This walk takes several times as long as `replace` does.
                        count_work(12);
                        frames.push((next.clone(), self.make_safe(&next), Children::new()));
                        None
                    })
                }
                _ => Some(self.replacement.clone()),
            };
            next = loop {
                let Some((_, node, children)) = frames.last_mut() else { return finished.unwrap_or(next) };
                children.extend(finished.take());
                match node.children().get(children.len()) {
                    Some(child) if self.grammar.reaches(node, children.len(), self.name) => break child.clone(),
                    Some(child) => children.push(child.clone()),
                    None => {
                        let Some((met, _, children)) = frames.pop() else { continue };
                        let built = self.grammar.with_parts(&met, children);
                        if met.size() > SMALL && met.is_shared() || met.as_map().is_some() {
                            done.insert(met.identity(), (met, built.clone()));
                        }
                        finished = Some(built);
                    }
                }
            };
        }
    }

    /// Renames each binder of the node that would capture a variable of the replacement. A map is taken as a node whose
    /// children are its values.
    fn make_safe(&mut self, node: &Term) -> Term {
        if node.as_map().is_some() {
            return Term::node(ITEM, node.parts().into_iter().cloned().collect(), Free::Unknown, false, Origin::NONE);
        }
        let (grammar, mut node) = (self.grammar, node.clone());
        for (index, binder) in grammar.binders_of(&node).iter().enumerate() {
            let Some(old) = node.children()[binder.name].as_symbol().filter(|old| self.free.contains(old)) else {
                continue;
            };
            let is_reached = |&position: &usize| {
                grammar.reaches(&node, position, self.name) && grammar.mentions(&node.children()[position], self.name)
            };
            if binder.scope.iter().any(is_reached) {
                node = grammar.rename_binder(&node, index, self.fresh(old));
            }
        }
        node
    }

    fn fresh(&mut self, old: Symbol) -> Symbol {
        if let Some(&fresh) = self.renamed.get(&old) {
            return fresh;
        }
        let mut taken = self.grammar.names_in(self.whole);
        taken.extend(self.free.iter().chain(self.renamed.values()));
        let fresh = old.fresh(|name| taken.contains(&name));
        self.renamed.insert(old, fresh);
        fresh
    }
}
