//! The other ways to take a line: with its binders renamed as its premises name them, or its premises in another order.

use crate::syntax::computed::is_computed;
use crate::syntax::{Grammar, Symbol, Term};

/// The most renamings of one conclusion that are tried, and the most premises that are reordered.
const MOST_RENAMINGS: usize = 64;
const MOST_REORDERED: usize = 4;
/// The size up to which a term is searched for the binder that a sequence or a context holds.
const LARGEST_SEARCHED: u32 = 500;

/// Every order of `count` premises, the written one first.
pub fn orders(count: usize) -> Vec<Vec<usize>> {
    let mut orders = vec![Vec::from_iter(0..count)];
    for last in (1..count).filter(|_| count <= MOST_REORDERED) {
        for order in orders.clone() {
            orders.extend((0..last).map(|earlier| {
                let mut order = order.clone();
                order.swap(earlier, last);
                order
            }));
        }
    }
    orders
}

/// The term, then the same with the binders that `pattern` takes apart called by some of `names`.
pub fn renamings(grammar: &Grammar, pattern: &Term, term: &Term, names: &[Symbol]) -> Vec<Term> {
    if pattern.ctor().is_some_and(is_computed) && term.size() <= LARGEST_SEARCHED {
        return renamings_within(grammar, pattern, term, names);
    }
    let mut found = vec![term.clone()];
    let Some(ctor) = pattern.ctor().filter(|_| pattern.same_root(term)) else { return found };
    for (position, (pattern, child)) in pattern.children().iter().zip(term.children()).enumerate() {
        let inner = renamings(grammar, pattern, child, names);
        let with = |(node, child): (&Term, &Term)| {
            let children = node.children().iter().enumerate();
            grammar.node(ctor, children.map(|(at, own)| if at == position { child } else { own }.clone()))
        };
        let pairs = found.iter().flat_map(|node| inner[1..].iter().map(move |child| (node, child)));
        found.extend(pairs.take(MOST_RENAMINGS).map(with).collect::<Vec<_>>());
    }
    for binder in 0..grammar.production(ctor).binders.len() {
        let renamed =
            found.iter().flat_map(|node| names.iter().map(move |&name| grammar.rename_binder(node, binder, name)));
        let safe = renamed.filter(|node| node != term && grammar.alpha_equal(node, term));
        found.extend(safe.take(MOST_RENAMINGS).collect::<Vec<_>>());
    }
    found.truncate(MOST_RENAMINGS);
    found
}

/// The same for a pattern such as `Γ1, ∀x. A, Γ2`, which does not say where its binder is.
fn renamings_within(grammar: &Grammar, pattern: &Term, term: &Term, names: &[Symbol]) -> Vec<Term> {
    let mut found = vec![term.clone()];
    for own in pattern.subterms().filter(|own| !grammar.binders_of(own).is_empty()) {
        found.extend(renamings(grammar, own, term, names).into_iter().skip(1));
    }
    for (position, child) in term.children().iter().enumerate() {
        let inner = renamings_within(grammar, pattern, child, names).into_iter().skip(1);
        found.extend(inner.map(|child| grammar.with_child(term, position, child)));
    }
    found.truncate(MOST_RENAMINGS);
    found
}
