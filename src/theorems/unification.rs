//! The theorems of unification. They are checked on plain trees, which share no code with the algorithm.

use std::fmt;

use fastrand::Rng;

use super::search::{Finding, Options, Standing};
use crate::interpreters::unify::{Rule, Shape, Solver, TermId, Terms};
use crate::limits::{Budget, Limit};

const VARIABLES: [&str; 3] = ["x", "y", "z"];
/// Each with its number of arguments.
const SYMBOLS: [(&str, usize); 5] = [("a", 0), ("b", 0), ("f", 1), ("h", 1), ("g", 2)];

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Tree {
    Variable(usize),
    Apply(usize, Vec<Tree>),
}

type Equations = Vec<[Tree; 2]>;
/// The image of each variable.
pub type Substitution = [Tree; 3];
/// An algorithm: the unifier if it finds one, and the rules that it used.
pub type Algorithm = fn(&[[Tree; 2]]) -> (Option<Substitution>, Vec<Rule>);
/// Whether the algorithm's answer to the equations bears a theorem out. `None` if they do not meet its hypothesis.
type Property = fn(&[[Tree; 2]], Option<&Substitution>) -> Option<bool>;

pub const THEOREMS: [(&str, Property); 3] = [
    ("unifies", |equations, found| Some(unifies(equations, found?.each_ref()))),
    ("idempotent", |_, found| Some(absorbs(found?.each_ref(), found?))),
    ("most general", is_most_general),
];

impl Tree {
    fn random(random: &mut Rng, depth: u32) -> Tree {
        let symbol = match random.u32(..if depth == 0 { 5 } else { 12 }) as usize {
            variable @ 0..3 => return Tree::Variable(variable),
            drawn => [0, 1, 2, 2, 3, 4, 4, 4, 4][drawn - 3],
        };
        Tree::Apply(symbol, (0..SYMBOLS[symbol].1).map(|_| Tree::random(random, depth - 1)).collect())
    }

    /// The tree with some parts redrawn, so that the two often unify.
    fn blurred(&self, random: &mut Rng) -> Tree {
        match self {
            Tree::Apply(symbol, parts) if random.u32(..3) > 0 => {
                Tree::Apply(*symbol, parts.iter().map(|part| part.blurred(random)).collect())
            }
            _ => {
                let depth = random.u32(..3) / 2;
                Tree::random(random, depth)
            }
        }
    }

    /// The trees that have an argument in the place of one application.
    fn smaller(&self) -> Vec<Tree> {
        let Tree::Apply(symbol, parts) = self else { return Vec::new() };
        let with = |at: usize, part| Tree::Apply(*symbol, [&parts[..at], &[part], &parts[at + 1..]].concat());
        let inner =
            parts.iter().enumerate().flat_map(|(at, part)| part.smaller().into_iter().map(move |own| with(at, own)));
        parts.iter().cloned().chain(inner).collect()
    }

    fn store(&self, terms: &mut Terms) -> TermId {
        match self {
            Tree::Variable(variable) => terms.variable(VARIABLES[*variable]),
            Tree::Apply(symbol, parts) => {
                let parts: Vec<TermId> = parts.iter().map(|part| part.store(terms)).collect();
                terms.apply(SYMBOLS[*symbol].0, &parts)
            }
        }
    }

    fn load(terms: &Terms, term: TermId) -> Option<Tree> {
        Some(match terms.shape(term) {
            Shape::Variable(name) => Tree::Variable(VARIABLES.iter().position(|own| *own == &**name)?),
            Shape::Apply(name, parts) => Tree::Apply(
                SYMBOLS.iter().position(|own| own.0 == &**name)?,
                parts.iter().map(|&part| Tree::load(terms, part)).collect::<Option<_>>()?,
            ),
        })
    }
}

impl fmt::Display for Tree {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let mut terms = Terms::default();
        let term = self.store(&mut terms);
        formatter.write_str(&terms.print(term))
    }
}

/// A tree, and the substitution that is still to be applied to it.
type Instance<'a> = (&'a Tree, Option<[&'a Tree; 3]>);

fn equal(left: Instance, right: Instance) -> bool {
    match (left, right) {
        ((Tree::Variable(variable), Some(images)), other) | (other, (Tree::Variable(variable), Some(images))) => {
            equal((images[*variable], None), other)
        }
        ((Tree::Apply(f, ts), one), (Tree::Apply(g, us), other)) => {
            f == g && ts.iter().zip(us).all(|(t, u)| equal((t, one), (u, other)))
        }
        ((left, _), (right, _)) => left == right,
    }
}

fn unifies(equations: &[[Tree; 2]], images: [&Tree; 3]) -> bool {
    equations.iter().all(|[left, right]| equal((left, Some(images)), (right, Some(images))))
}

/// Whether θ = σθ. For an idempotent σ, that is so exactly when σ is at least as general as θ.
fn absorbs(theta: [&Tree; 3], sigma: &Substitution) -> bool {
    theta.iter().zip(sigma).all(|(own, image)| equal((own, None), (image, Some(theta))))
}

/// Tries every substitution whose images are among a few small terms.
fn is_most_general(equations: &[[Tree; 2]], found: Option<&Substitution>) -> Option<bool> {
    let (x, a, b) = (Tree::Variable(0), Tree::Apply(0, vec![]), Tree::Apply(1, vec![]));
    let mut images = vec![x.clone(), Tree::Variable(1), a.clone(), b.clone()];
    images.extend([(2, &x), (2, &a), (3, &x), (3, &b)].map(|(symbol, part)| Tree::Apply(symbol, vec![part.clone()])));
    images.extend([[&x, &x], [&a, &a], [&a, &b]].map(|parts| Tree::Apply(4, parts.map(Tree::clone).into())));
    let count = images.len();
    let all = (0..count.pow(3))
        .map(|number| [number, number / count, number / count / count].map(|own| &images[own % count]));
    let mut unifiers = all.filter(|&theta| unifies(equations, theta)).peekable();
    unifiers.peek()?;
    Some(found.is_some_and(|sigma| unifiers.all(|theta| absorbs(theta, sigma))))
}

/// The algorithm of the book.
pub fn by_the_rules(equations: &[[Tree; 2]]) -> (Option<Substitution>, Vec<Rule>) {
    let (mut terms, mut budget, mut used) = (Terms::default(), Budget::of(100_000), Vec::new());
    let stored: Vec<_> =
        equations.iter().map(|[left, right]| (left.store(&mut terms), right.store(&mut terms))).collect();
    let (mut solver, mut images) = (Solver::new(&stored), [0, 1, 2].map(Tree::Variable));
    while let Ok(Some(step)) = solver.step(&mut terms, &mut budget) {
        used.push(step.rule);
        if step.rule.fails() {
            return (None, used);
        }
    }
    for (left, right) in solver.equations() {
        if let (Some(Tree::Variable(variable)), Some(image)) = (Tree::load(&terms, left), Tree::load(&terms, right)) {
            images[variable] = image;
        }
    }
    (Some(images), used)
}

fn random_equations(random: &mut Rng) -> Equations {
    let count = random.u32(1..=3);
    let equation = |_| {
        let pattern = Tree::random(random, 2);
        [pattern.blurred(random), pattern.blurred(random)]
    };
    (0..count).map(equation).collect()
}

fn printed(equations: &Equations) -> String {
    equations.iter().map(|[left, right]| format!("{left} ≟ {right}")).collect::<Vec<_>>().join(", ")
}

/// A few random equations, none of which has the same term on both sides.
pub fn equations(random: &mut Rng) -> String {
    let mut equations = random_equations(random);
    equations.retain(|[left, right]| left != right);
    printed(&equations)
}

pub fn search((name, property): (&str, Property), algorithm: Algorithm, options: &Options) -> Result<Finding, Limit> {
    let (mut random, mut finding) = (Rng::with_seed(options.seed), Finding::new(name, true));
    let (mut attempts, mut missed) = (0, Rule::ALL.to_vec());
    while options.goes_on(attempts, finding.tested, missed.is_empty())? {
        attempts += 1;
        let equations = random_equations(&mut random);
        let (found, used) = algorithm(&equations);
        missed.retain(|rule| !used.contains(rule));
        let Some(holds) = property(&equations, found.as_ref()) else { continue };
        finding.tested += 1;
        if !holds {
            let least = shrink(equations, |own| property(own, algorithm(own).0.as_ref()) == Some(false));
            return Ok(Finding { standing: Standing::Refuted(printed(&least)), ..finding });
        }
    }
    finding.close(&missed.iter().map(|rule| rule.name()).collect::<Vec<_>>());
    Ok(finding)
}

fn shrink(mut equations: Equations, fails: impl Fn(&Equations) -> bool) -> Equations {
    loop {
        let mut candidates = Vec::new();
        for (at, [left, right]) in equations.iter().enumerate() {
            let lefts = left.smaller().into_iter().map(|left| vec![[left, right.clone()]]);
            let rights = right.smaller().into_iter().map(|right| vec![[left.clone(), right]]);
            let changes = [Vec::new()].into_iter().chain(lefts).chain(rights);
            candidates.extend(changes.map(|changed| [&equations[..at], &changed, &equations[at + 1..]].concat()));
        }
        match candidates.into_iter().find(&fails) {
            Some(smaller) => equations = smaller,
            None => return equations,
        }
    }
}
