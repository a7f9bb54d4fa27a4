//! Theorems, as data.

use std::rc::Rc;

use super::denotation::Denotes;
use crate::rules::{Claim, Condition, Language, RuleId};
use crate::syntax::{Meta, Term};

pub struct Theorem {
    pub name: String,
    /// Whether the chapter marks it as true.
    pub claimed: bool,
    /// Whether it is stated for the sake of a proof.
    pub is_lemma: bool,
    /// It holds if all of these do.
    pub clauses: Vec<Clause>,
    /// The rules that the search need not reach.
    pub excepted: Vec<RuleId>,
}

/// For all values of `given`, each way to meet the hypotheses meets one of the alternatives.
#[derive(Default)]
pub struct Clause {
    pub hypotheses: Vec<Assertion>,
    pub alternatives: Vec<Vec<Assertion>>,
    /// By slot.
    pub metas: Vec<Meta>,
    /// The metavariables that nothing determines, for which the search makes up values.
    pub given: Vec<Meta>,
}

pub struct Assertion {
    /// As it is written. Empty for one that is only implied.
    pub text: String,
    /// Whether it says that there is no way to meet its property.
    pub is_denied: bool,
    pub property: Property,
}

pub enum Property {
    Derivable(Derivable),
    Condition(Condition),
    /// `Σ ⊢ σ`
    StoreTyping {
        typing: Meta,
        store: Meta,
    },
    /// `Σ ⊆ Σ'`, or `Dom(Σ) ⊆ Dom(σ)`
    Included {
        part: Meta,
        whole: Meta,
        keys_only: bool,
    },
    /// `x ∈ names(e)`: the variable occurs in the term, free or not.
    Named {
        variable: Meta,
        term: Meta,
    },
    Denotes(Denotes),
}

/// A judgement has a derivation.
pub struct Derivable {
    /// With an error, it has no outputs.
    pub claim: Claim,
    /// The message of the error that it concludes. An empty one stands for any.
    pub error: Option<String>,
    /// Whether it takes any number of steps, as `→*` does.
    pub is_repeated: bool,
    /// The language whose rules are asked, if it is another.
    pub under: Option<Rc<Language>>,
}

impl Clause {
    pub fn assertions(&self) -> impl Iterator<Item = &Assertion> {
        self.hypotheses.iter().chain(self.alternatives.iter().flatten())
    }
}

impl Theorem {
    pub fn assertions(&self) -> impl Iterator<Item = &Assertion> {
        self.clauses.iter().flat_map(Clause::assertions)
    }
}

impl Assertion {
    /// Its metavariables, with repeats.
    pub fn metas(&self) -> Vec<Meta> {
        match &self.property {
            Property::Derivable(own) => {
                own.claim.inputs.iter().chain(&own.claim.outputs).flat_map(Term::metas).collect()
            }
            Property::Condition(condition) => condition.terms.iter().flat_map(Term::metas).collect(),
            Property::StoreTyping { typing, store } => vec![*typing, *store],
            Property::Included { part, whole, .. } => vec![*part, *whole],
            Property::Named { variable, term } => vec![*variable, *term],
            Property::Denotes(denotes) => denotes.inputs().chain(&denotes.result).flat_map(Term::metas).collect(),
        }
    }

    pub fn derivable(&self) -> Option<&Derivable> {
        if let Property::Derivable(derivable) = &self.property { Some(derivable) } else { None }
    }
}
