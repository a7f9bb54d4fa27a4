//! What a proof speaks of: terms with variables, atomic facts, and formulas.

use std::rc::Rc;

use crate::rules::JudgementId;
use crate::syntax::computed::Primitive as Operator;
use crate::syntax::{Ctor, SortId, Symbol, Term};

/// A variable of the logic. It stands for a well-formed member of its sort.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Var {
    pub id: u32,
    pub sort: SortId,
    pub name: Symbol,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Expr {
    /// A variable of the goal.
    Free(Var),
    /// A variable that a formula quantifies. What is put in its place never holds one, so nothing is captured.
    Bound(Var),
    /// A numeral or a name.
    Leaf(Term),
    Apply(Symbolic, Rc<[Expr]>),
}

/// What stands at the root of a compound term. Only productions are injective and distinct.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Symbolic {
    Production(Ctor),
    /// The result of a lookup or a calculation that has none. It is of no sort.
    Undefined,
    Empty,
    /// map, key, value
    Update,
    /// map, key, for maps of this sort
    Lookup(SortId),
    /// body, variable, replacement
    Substitute,
    /// operator, then one operand or two
    Calculate,
    Sign(Operator),
    /// The lowest address, of this sort, that a map lacks.
    Lowest(SortId),
    /// The name that one step of one rule gives a binder. It is a function of the terms that the rule has then.
    Fresh(u32, SortId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Judged {
    pub judgement: JudgementId,
    /// Whether it ends in an error, whose message then stands in place of the outputs.
    pub fails: bool,
    /// Whether it takes any number of steps.
    pub repeats: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    /// inputs, outputs
    Derives(Judged),
    /// The very same term, bound names included. Maps are equal if their lookups are.
    Equal,
    /// Equal up to bound names.
    Alike,
    Is(SortId),
    /// term, choices
    Among,
    Less,
    /// variable, term: it is free there.
    Free,
    /// variable, term: it occurs there, free or not.
    Named,
    Closed,
    /// The first term has fewer nodes than the second.
    Smaller,
    /// Each entry of a map of the first sort is in one of the second.
    Entries(SortId, SortId),
    /// The same of each key.
    Keys(SortId, SortId),
    /// `Σ ⊢ σ`, with the sorts of both.
    Typed(SortId, SortId),
}

/// How high a derivation is, beside the one that the induction is on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Height {
    Lower,
    NoHigher,
    Any,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Atom {
    pub relation: Relation,
    pub terms: Vec<Expr>,
    /// False if it says that the relation does not hold.
    pub holds: bool,
    pub height: Height,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Fact {
    Atom(Atom),
    Formula(Rc<Formula>),
}

/// For all values of `all` that meet `given`, one of the alternatives holds. With none, it is a denial.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Formula {
    pub all: Vec<Var>,
    pub given: Vec<Fact>,
    pub alternatives: Vec<Alternative>,
}

/// For some values of `some`, all the facts hold.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Alternative {
    pub some: Vec<Var>,
    pub facts: Vec<Fact>,
}

pub type Change<'a> = &'a dyn Fn(&Expr) -> Expr;

impl Expr {
    pub fn apply(root: Symbolic, parts: impl Into<Vec<Expr>>) -> Expr {
        Expr::Apply(root, parts.into().into())
    }

    pub fn undefined() -> Expr {
        Expr::apply(Symbolic::Undefined, [])
    }

    /// A term of the engine that has no parts.
    pub fn constant(term: &Term) -> Expr {
        term.ctor().map_or_else(|| Expr::Leaf(term.clone()), |ctor| Expr::apply(Symbolic::Production(ctor), []))
    }

    pub fn root(&self) -> Option<Symbolic> {
        if let Expr::Apply(root, _) = self { Some(*root) } else { None }
    }

    pub fn ctor(&self) -> Option<Ctor> {
        if let Expr::Apply(Symbolic::Production(ctor), _) = self { Some(*ctor) } else { None }
    }

    pub fn parts(&self) -> &[Expr] {
        if let Expr::Apply(_, parts) = self { parts } else { &[] }
    }

    /// Whether its root is what it seems, whatever its variables stand for.
    pub fn is_rigid(&self) -> bool {
        matches!(self, Expr::Leaf(_) | Expr::Apply(Symbolic::Production(_) | Symbolic::Undefined, _))
    }

    pub fn is_function(&self) -> bool {
        !self.is_rigid() && !self.parts().is_empty()
    }

    /// Whether it may be undefined.
    pub fn is_partial(&self) -> bool {
        matches!(self.root(), Some(Symbolic::Lookup(_) | Symbolic::Calculate | Symbolic::Undefined | Symbolic::Sign(_)))
    }

    pub fn size(&self) -> usize {
        1 + self.parts().iter().map(Expr::size).sum::<usize>()
    }

    pub fn any(&self, test: &dyn Fn(&Expr) -> bool) -> bool {
        test(self) || self.parts().iter().any(|part| part.any(test))
    }

    /// Whether `part` lies strictly inside it, with only productions on the way.
    pub fn encloses(&self, part: &Expr) -> bool {
        self.ctor().is_some() && self.parts().iter().any(|own| own == part || own.encloses(part))
    }

    /// The term with `value` of each variable that has one in its place.
    pub fn replace(&self, value: &dyn Fn(&Expr) -> Option<Expr>) -> Expr {
        match self {
            Expr::Apply(root, parts) if !parts.is_empty() => {
                Expr::Apply(*root, parts.iter().map(|part| part.replace(value)).collect())
            }
            Expr::Free(_) | Expr::Bound(_) => value(self).unwrap_or_else(|| self.clone()),
            _ => self.clone(),
        }
    }

    pub fn fill(&self, variables: &[Var], values: &[Expr]) -> Expr {
        self.replace(&|own| values.get(variables.iter().position(|var| Expr::Bound(*var) == *own)?).cloned())
    }
}

impl Atom {
    pub fn new(relation: Relation, terms: impl Into<Vec<Expr>>) -> Atom {
        Atom { relation, terms: terms.into(), holds: true, height: Height::Any }
    }

    pub fn pair(relation: Relation, left: &Expr, right: &Expr) -> Atom {
        Atom::new(relation, [left.clone(), right.clone()])
    }

    #[must_use]
    pub fn opposite(&self) -> Atom {
        Atom { holds: !self.holds, ..self.clone() }
    }

    #[must_use]
    pub fn map(&self, change: Change) -> Atom {
        Atom { terms: self.terms.iter().map(change).collect(), ..*self }
    }
}

impl From<Atom> for Fact {
    fn from(atom: Atom) -> Fact {
        Fact::Atom(atom)
    }
}

impl From<Formula> for Fact {
    fn from(formula: Formula) -> Fact {
        Fact::Formula(Rc::new(formula))
    }
}

impl Fact {
    pub fn atom(&self) -> Option<&Atom> {
        if let Fact::Atom(atom) = self { Some(atom) } else { None }
    }

    #[must_use]
    pub fn map(&self, change: Change) -> Fact {
        match self {
            Fact::Atom(atom) => atom.map(change).into(),
            Fact::Formula(formula) => formula.map(change).into(),
        }
    }

    /// Each atom, however deep it lies.
    pub fn atoms(&self) -> Vec<&Atom> {
        match self {
            Fact::Atom(atom) => vec![atom],
            Fact::Formula(formula) => {
                let concluded = formula.alternatives.iter().flat_map(|alternative| &alternative.facts);
                formula.given.iter().chain(concluded).flat_map(Fact::atoms).collect()
            }
        }
    }
}

impl Alternative {
    pub fn of(atoms: impl IntoIterator<Item = Atom>) -> Alternative {
        Alternative { some: Vec::new(), facts: atoms.into_iter().map(Fact::from).collect() }
    }

    #[must_use]
    pub fn map(&self, change: Change) -> Alternative {
        Alternative { some: self.some.clone(), facts: self.facts.iter().map(|fact| fact.map(change)).collect() }
    }
}

impl Formula {
    #[must_use]
    pub fn map(&self, change: Change) -> Formula {
        Formula {
            all: self.all.clone(),
            given: self.given.iter().map(|fact| fact.map(change)).collect(),
            alternatives: self.alternatives.iter().map(|alternative| alternative.map(change)).collect(),
        }
    }

    /// What it says of these values of `all`.
    #[must_use]
    pub fn instance(&self, values: &[Expr]) -> Formula {
        Formula { all: Vec::new(), ..self.map(&|term| term.fill(&self.all, values)) }
    }
}
