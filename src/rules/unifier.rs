//! What is known about the unknowns of a search. It is persistent, so a failed rule is undone by dropping its copy.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::limits::{Budget, Limit};
use crate::syntax::{Children, Grammar, Map, Term};

#[derive(Clone, Debug, Default)]
pub struct Unifier(Map);

/// Why a pattern does not match, or cannot be built.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Miss {
    /// Two terms differ, or a condition is false.
    No,
    /// An unknown would have to contain itself.
    Occurs,
    /// A computed form has no value.
    Undefined,
    Limit(Limit),
}

impl From<Limit> for Miss {
    fn from(limit: Limit) -> Miss {
        Miss::Limit(limit)
    }
}

/// The identity of a node. Terms that share subterms can be exponentially larger than their memory.
fn address(term: &Term) -> *const Term {
    term.children().as_ptr()
}

impl Unifier {
    /// Whether nothing was learnt between the two.
    pub fn is(&self, other: &Unifier) -> bool {
        self.0.is(&other.0)
    }

    /// The term, or the value of the unknown that it is.
    #[inline]
    pub fn walk<'a>(&'a self, mut term: &'a Term) -> &'a Term {
        while let Term::Unknown(_) = term
            && let Some(value) = self.0.get(term)
        {
            term = value;
        }
        term
    }

    /// Makes two terms equal, up to bound names. On a miss, some unknowns may have been bound.
    pub fn unify(&mut self, grammar: &Grammar, budget: &mut Budget, left: &Term, right: &Term) -> Result<(), Miss> {
        if left.is_ground() && right.is_ground() {
            return if grammar.alpha_equal(left, right) { Ok(()) } else { Err(Miss::No) };
        }
        let (mut pending, mut met) = (vec![(left.clone(), right.clone())], FxHashSet::default());
        while let Some((left, right)) = pending.pop() {
            budget.spend(1)?;
            match (self.walk(&left).clone(), self.walk(&right).clone()) {
                (Term::Unknown(0), _) | (_, Term::Unknown(0)) => {}
                (Term::Unknown(one), Term::Unknown(other)) if one == other => {}
                (Term::Unknown(one), Term::Unknown(other)) => {
                    self.0.insert(Term::Unknown(one.max(other)), Term::Unknown(one.min(other)))
                }
                (Term::Unknown(unknown), term) | (term, Term::Unknown(unknown)) => {
                    self.refuse_cycle(budget, unknown, &term)?;
                    self.0.insert(Term::Unknown(unknown), term);
                }
                (left, right) if left.is_ground() && right.is_ground() => self.unify(grammar, budget, &left, &right)?,
                (Term::Map(left), Term::Map(right)) if left.len() == right.len() => {
                    for (key, value) in left.entries() {
                        pending.push((value.clone(), right.get(key).ok_or(Miss::No)?.clone()));
                    }
                }
                (left, right) if !left.same_root(&right) => return Err(Miss::No),
                (left, right) if met.insert((address(&left), address(&right))) => {
                    pending.extend(left.children().iter().cloned().zip(right.children().iter().cloned()).rev());
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// The occur check.
    fn refuse_cycle(&self, budget: &mut Budget, unknown: u32, term: &Term) -> Result<(), Miss> {
        let (mut pending, mut met) = (vec![term], FxHashSet::default());
        while let Some(term) = pending.pop() {
            match self.walk(term) {
                Term::Unknown(other) if *other == unknown => return Err(Miss::Occurs),
                term @ Term::Node(..) if !term.is_ground() && met.insert(address(term)) => {
                    budget.spend(1)?;
                    pending.extend(term.children());
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// The term with each unknown that has a value replaced by it. What was shared stays shared.
    pub fn resolve(&self, grammar: &Grammar, term: &Term) -> Term {
        if term.is_ground() || self.0.is_empty() {
            return term.clone();
        }
        let mut done: FxHashMap<*const Term, Term> = FxHashMap::default();
        let mut frames: Vec<(&Term, Children)> = Vec::new();
        let mut next = self.walk(term);
        loop {
            let mut finished = match next {
                _ if next.is_ground() => Some(next.clone()),
                Term::Map(map) => {
                    let entries = map.entries().into_iter();
                    Some(Term::Map(entries.map(|(key, value)| (key.clone(), self.resolve(grammar, value))).collect()))
                }
                Term::Node(..) => done.get(&address(next)).cloned().or_else(|| {
                    frames.push((next, Children::new()));
                    None
                }),
                _ => Some(next.clone()),
            };
            next = loop {
                let Some((node, children)) = frames.last_mut() else { return finished.unwrap_or_else(|| term.clone()) };
                children.extend(finished.take());
                if let Some(child) = node.children().get(children.len()) {
                    break self.walk(child);
                }
                finished = node.ctor().map(|ctor| grammar.node_at(ctor, std::mem::take(children), node.origin()));
                done.extend(finished.clone().map(|built| (address(node), built)));
                frames.pop();
            };
        }
    }
}
