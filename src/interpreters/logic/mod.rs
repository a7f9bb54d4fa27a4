//! Horn clauses: reading them, answering a goal, and their immediate consequences.
//!
//! An atom is a term whose root is a predicate. Terms and their unifier are those of `unify`.

mod consequences;
mod parse;
mod resolution;
mod search;
mod tokens;
mod variants;

use std::rc::Rc;

use rustc_hash::FxHashSet;

pub use consequences::Consequences;
pub use parse::read;
pub use resolution::{Resolution, resolve};
pub use search::{Answer, Search};
pub use variants::{is_instance, standardise};

use super::unify::{Shape, TermId, Terms};
use crate::syntax::Span;

/// `head :- body.`, which is a fact if the body is empty.
pub struct Clause {
    pub head: TermId,
    pub body: Vec<TermId>,
    /// Its predicate and its number among the clauses of that name, as in `sum 2`.
    pub name: String,
}

/// `?- atoms.`
pub struct Goal {
    pub atoms: Vec<TermId>,
    /// The variables that an answer reports: all but each `_`, in order of first appearance.
    pub variables: Vec<TermId>,
    pub span: Span,
}

/// Clauses, and perhaps a goal.
#[derive(Default)]
pub struct Program {
    pub clauses: Vec<Clause>,
    pub goal: Option<Goal>,
    /// The names that are taken as variables, sorted.
    pub variables: Vec<String>,
    /// Doubts about the text, each with its place.
    pub warnings: Vec<(Span, String)>,
}

/// `_1`, `_2` and so on, for variables that nobody has named.
pub struct SpareNames {
    taken: FxHashSet<String>,
    count: usize,
}

impl SpareNames {
    pub fn besides<'a>(names: impl Iterator<Item = &'a str>) -> Self {
        SpareNames { taken: names.filter(|name| name.starts_with('_')).map(str::to_owned).collect(), count: 0 }
    }

    pub fn next_name(&mut self) -> String {
        loop {
            self.count += 1;
            let name = format!("_{}", self.count);
            if !self.taken.contains(&name) {
                return name;
            }
        }
    }
}

/// A name and a number of arguments.
type Predicate = (Rc<str>, usize);

fn predicate(terms: &Terms, atom: TermId) -> Predicate {
    let (Shape::Apply(name, _) | Shape::Variable(name)) = terms.shape(atom);
    (name.clone(), terms.arguments(atom).len())
}
