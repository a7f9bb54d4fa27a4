//! The six rules, each applied to the leftmost equation that is not yet solved.

use rustc_hash::FxHashSet;

use super::{Shape, TermId, Terms};
use crate::limits::{Budget, Limit};

/// The left and the right side.
pub type Equation = (TermId, TermId);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    Delete,
    Eliminate,
    Swap,
    Decompose,
    Conflict,
    OccurCheck,
}

impl Rule {
    pub const ALL: [Rule; 6] =
        [Rule::Delete, Rule::Eliminate, Rule::Swap, Rule::Decompose, Rule::Conflict, Rule::OccurCheck];

    pub fn name(self) -> &'static str {
        match self {
            Rule::Delete => "delete",
            Rule::Eliminate => "eliminate",
            Rule::Swap => "swap",
            Rule::Decompose => "decompose",
            Rule::Conflict => "conflict",
            Rule::OccurCheck => "occur-check",
        }
    }

    /// Whether the rule shows that there is no unifier.
    pub fn fails(self) -> bool {
        matches!(self, Rule::Conflict | Rule::OccurCheck)
    }
}

/// One use of a rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Step {
    pub rule: Rule,
    pub on: Equation,
    /// The position, among the equations first given, of the one that `on` descends from.
    pub source: usize,
}

/// A set of equations on its way to solved form.
pub struct Solver {
    equations: Vec<(Equation, usize)>,
    /// This many equations at the front are `x ≟ t` with `x` nowhere else. No rule undoes that.
    solved: usize,
}

impl Solver {
    pub fn new(equations: &[Equation]) -> Self {
        let mut solver = Solver { equations: equations.iter().copied().zip(0..).collect(), solved: 0 };
        solver.remove_repeats();
        solver
    }

    /// The current set. Once no rule applies, it is the most general unifier.
    pub fn equations(&self) -> impl Iterator<Item = Equation> {
        self.equations.iter().map(|&(equation, _)| equation)
    }

    /// Applies one rule, if any applies. A rule that fails leaves the set as it is.
    pub fn step(&mut self, terms: &mut Terms, budget: &mut Budget) -> Result<Option<Step>, Limit> {
        while let Some(&(on, source)) = self.equations.get(self.solved) {
            budget.spend(1 + self.equations.len() as u64 / 16)?;
            if let Some(rule) = self.apply(on, source, terms, budget)? {
                budget.spend(self.equations.len() as u64)?;
                self.remove_repeats();
                return Ok(Some(Step { rule, on, source }));
            }
        }
        Ok(None)
    }

    fn apply(
        &mut self,
        (left, right): Equation,
        source: usize,
        terms: &mut Terms,
        budget: &mut Budget,
    ) -> Result<Option<Rule>, Limit> {
        let at = self.solved;
        Ok(Some(match (terms.shape(left), terms.shape(right)) {
            _ if left == right => {
                self.equations.remove(at);
                Rule::Delete
            }
            (Shape::Apply(f, ts), Shape::Apply(g, us)) if f == g && ts.len() == us.len() => {
                self.equations.splice(at..=at, ts.iter().zip(us.iter()).map(|(&t, &u)| ((t, u), source)));
                Rule::Decompose
            }
            (Shape::Apply(..), Shape::Apply(..)) => Rule::Conflict,
            (Shape::Apply(..), Shape::Variable(_)) => {
                self.equations[at].0 = (right, left);
                Rule::Swap
            }
            (Shape::Variable(_), _) => return self.eliminate((left, right), terms, budget),
        }))
    }

    /// A variable occurs in a term exactly when replacing it changes the term.
    fn eliminate(&mut self, binding: Equation, terms: &mut Terms, budget: &mut Budget) -> Result<Option<Rule>, Limit> {
        let mut image = binding.1;
        terms.substitute([&mut image], &[binding], budget)?;
        if image != binding.1 {
            return Ok(Some(Rule::OccurCheck));
        }
        let mut equations = self.equations.clone();
        terms.substitute(equations.iter_mut().flat_map(|((left, right), _)| [left, right]), &[binding], budget)?;
        equations[self.solved].0 = binding;
        self.solved += 1;
        let before = std::mem::replace(&mut self.equations, equations);
        Ok((before != self.equations).then_some(Rule::Eliminate))
    }

    fn remove_repeats(&mut self) {
        let mut seen = FxHashSet::default();
        self.equations.retain(|&(equation, _)| seen.insert(equation));
    }
}
