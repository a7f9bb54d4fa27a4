//! Rebuilds a term with other names for its binders: renaming apart, nameless terms, and simultaneous substitution.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{Children, Grammar, Map, Symbol, Term};

/// What each variable becomes at some place in a term.
#[derive(Default)]
struct Images {
    /// The innermost is last.
    of: FxHashMap<Symbol, Vec<Term>>,
    /// How many binders are open.
    depth: usize,
}

impl Images {
    /// What a variable becomes, if that is not itself.
    fn get(&self, name: Symbol) -> Option<&Term> {
        self.of.get(&name)?.last().filter(|image| !matches!(image, Term::Variable(own, _) if *own == name))
    }
}

/// Which subterms a renaming has to visit.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reach {
    /// Every occurrence of each.
    Occurrences,
    /// Each, but one that is shared may be done once.
    Subterms,
    /// Only those in which a free variable changes.
    Changes,
}

/// Picks a binder's new name, given its place among the binders of its node, the old name and the node.
/// The name must capture nothing.
type Choose<'c> = &'c mut dyn FnMut(usize, Symbol, &Term, &Images) -> Symbol;

/// A node or a map whose parts are being rebuilt.
struct Visit<'t> {
    term: &'t Term,
    parts: SmallVec<[&'t Term; 4]>,
    /// The new name of each of its binders, unless the name is not known yet.
    names: SmallVec<[Option<Symbol>; 2]>,
    rebuilt: Children,
}

impl Grammar {
    /// The term with no name bound twice, or both bound and free. The first use of a name keeps it.
    pub fn rename_apart(&self, term: &Term) -> Term {
        let mut taken = self.names_in(term);
        let mut tried: FxHashMap<Symbol, usize> = self.free_variables(term).into_iter().map(|name| (name, 0)).collect();
        self.rename(term, Images::default(), Reach::Occurrences, &mut |_, name, _, _| {
            let Some(count) = tried.get_mut(&name) else {
                tried.insert(name, 0);
                return name;
            };
            loop {
                let variant = name.variant(*count);
                *count += 1;
                if taken.insert(variant) {
                    return variant;
                }
            }
        })
    }

    /// The term with each binder named after its depth, by a name that no program can write.
    pub fn nameless(&self, term: &Term) -> Term {
        if !self.has_binders() {
            return term.clone();
        }
        self.rename(term, Images::default(), Reach::Subterms, &mut |place, name, _, images| {
            Symbol::new(&format!("#{}.{place}", images.depth)).in_space(name.space())
        })
    }

    /// `term` with the map's value for each free variable that is a key, all at once. A binder is renamed only if it
    /// would capture.
    pub fn substitute_all(&self, term: &Term, map: &Map) -> Term {
        let (mut images, mut exposed) = (Images::default(), FxHashSet::default());
        for name in self.free_variables(term) {
            if let Some(value) = map.get(&Term::variable(name)) {
                images.of.insert(name, vec![value.clone()]);
                exposed.extend(self.free_variables(value));
            }
        }
        if images.of.is_empty() {
            return term.clone();
        }
        let mut taken = None;
        self.rename(term, images, Reach::Changes, &mut |_, name, node, images| {
            let brings_it = |free: Symbol| images.get(free).is_some_and(|image| self.mentions(image, name));
            if !exposed.contains(&name) || !self.free_variables(node).into_iter().any(brings_it) {
                return name;
            }
            let taken = taken.get_or_insert_with(|| self.names_in(term));
            let fresh = name.fresh(|other| taken.contains(&other) || exposed.contains(&other));
            taken.insert(fresh);
            fresh
        })
    }

    /// Every name that stands in the term, free or bound.
    pub(super) fn names_in(&self, term: &Term) -> FxHashSet<Symbol> {
        let (mut names, mut visited, mut pending) = (FxHashSet::default(), FxHashSet::default(), vec![term]);
        while let Some(term) = pending.pop() {
            names.extend(term.as_symbol());
            if term.identity().is_some_and(|identity| visited.insert(identity)) {
                pending.extend(term.parts());
            }
        }
        names
    }

    fn rename(&self, term: &Term, mut images: Images, reach: Reach, choose: Choose) -> Term {
        // What became of the maps and large nodes that were met under no binder.
        let mut done: FxHashMap<Option<usize>, Term> = FxHashMap::default();
        let is_remembered = |term: &Term, images: &Images| {
            reach != Reach::Occurrences && images.depth == 0 && (term.size() > 32 || term.as_map().is_some())
        };
        let mut visits: Vec<Visit> = Vec::new();
        let mut next = term;
        loop {
            let stays = |free: &[Symbol]| free.iter().all(|&name| images.get(name).is_none());
            let mut finished = match next {
                Term::Variable(name, origin) => Some(match images.get(*name) {
                    Some(Term::Variable(new, _)) => Term::Variable(*new, *origin),
                    image => image.unwrap_or(next).clone(),
                }),
                _ if next.identity().is_none() || next.as_map().is_some_and(Map::is_flat) => Some(next.clone()),
                _ if reach == Reach::Changes && next.free().exact().is_some_and(stays) => Some(next.clone()),
                _ if is_remembered(next, &images) && done.contains_key(&next.identity()) => {
                    done.get(&next.identity()).cloned()
                }
                _ => {
                    let old = self.binders_of(next).iter().map(|binder| next.children()[binder.name].as_symbol());
                    let names =
                        old.enumerate().map(|(place, name)| Some(choose(place, name?, next, &images))).collect();
                    visits.push(Visit { term: next, parts: next.parts(), names, rebuilt: Children::new() });
                    None
                }
            };
            next = loop {
                let Some(visit) = visits.last_mut() else { return finished.unwrap_or_else(|| term.clone()) };
                let binders = || self.binders_of(visit.term).iter().zip(&visit.names);
                let over = |position: usize| {
                    (binders().filter(move |(binder, _)| binder.scope.contains(&position)))
                        .filter_map(|(binder, new)| visit.parts[binder.name].as_symbol().zip(*new))
                };
                if let Some(part) = finished.take() {
                    for (old, _) in over(visit.rebuilt.len()) {
                        images.of.entry(old).or_default().pop();
                        images.depth -= 1;
                    }
                    visit.rebuilt.push(part);
                }
                let position = visit.rebuilt.len();
                match (visit.parts.get(position), binders().find(|(binder, _)| binder.name == position)) {
                    (Some(part), Some((_, Some(new)))) => visit.rebuilt.push(Term::Variable(*new, part.origin())),
                    (Some(&part), _) => {
                        for (old, new) in over(position) {
                            images.of.entry(old).or_default().push(Term::variable(new));
                            images.depth += 1;
                        }
                        break part;
                    }
                    (None, _) => {
                        let built = self.with_parts(visit.term, std::mem::take(&mut visit.rebuilt));
                        if is_remembered(visit.term, &images) {
                            done.insert(visit.term.identity(), built.clone());
                        }
                        finished = Some(built);
                        visits.pop();
                    }
                }
            };
        }
    }
}
