//! HOFL's lazy denotation, from its equations. Nothing here substitutes, or depends on the operational rules.
//!
//! An element of a domain may be infinite or ⊥, so it is kept as a recipe: a term with the elements of its free
//! variables. It is worked out only as far as somebody looks. Equal recipes are one cell, so an element that needs
//! itself is noticed, and the least solution of such an equation is ⊥.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::syntax::{Form, Node, lower};
use crate::interpreters::machine::{Stop, Value};
use crate::interpreters::tree::{Id, Tree};
use crate::limits::{Budget, Limit};
use crate::rules::{Bottom, Cause, Language};
use crate::syntax::{Grammar, Origin, Symbol, Term};

/// About what a cell takes, with its place in the table and on the stack, and what an entry of ρ adds.
const CELL_BYTES: usize = 160;
const ENTRY_BYTES: usize = 16;

/// ⟦t⟧ρ, for a closed term.
pub struct Meaning<'a> {
    grammar: &'a Grammar,
    tree: Tree<Node<'a>>,
}

/// A way to look into an element.
#[derive(Clone, Copy)]
pub enum Probe {
    /// π1 is 0 and π2 is 1.
    Project(u32),
    /// Applies a function to ⌊n⌋, or to ⊥.
    Apply(Option<i64>),
}

/// The outermost layer of an element.
pub enum Shape {
    Bottom(Bottom),
    Integer(Term),
    Pair,
    Function,
    /// The term or a probe is ill typed, so no element is meant.
    Meaningless,
}

type Cell = usize;
type Environment = SmallVec<[(Symbol, Cell); 2]>;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Recipe {
    /// ⟦term⟧ρ. With `cut` n, each outermost `rec` of the term is read as Γⁿ(⊥).
    Term { term: Id, cut: Option<u64>, environment: Environment },
    /// What a probe gives to a function.
    Argument(Option<i64>),
}

/// The `d` of an element ⌊d⌋.
#[derive(Clone)]
enum Lifted {
    Integer(Value),
    Pair([Cell; 2]),
    /// The cell of an abstraction.
    Function(Cell),
}

enum Knowledge {
    None,
    /// It is being worked out.
    Wanted,
    Known(Lifted),
}

/// Why an equation gives no ⌊d⌋.
enum Halt {
    /// It must first be known whether this cell is ⊥.
    Needs(Cell),
    Bottom(Cause, Origin),
    Meaningless,
    Limit(Limit),
}

impl From<Limit> for Halt {
    fn from(limit: Limit) -> Self {
        Halt::Limit(limit)
    }
}

impl<'a> Meaning<'a> {
    /// Whether a language applies its functions as HOFL does. An eager one needs other domains.
    pub fn suits(language: &Language) -> bool {
        language.rules.iter().any(|rule| rule.name == "lazy") && language.grammar.find("rec _ . _").is_some()
    }

    /// Nothing, if the term has a construct that HOFL's equations do not cover.
    pub fn of(grammar: &'a Grammar, term: &'a Term) -> Option<Self> {
        Some(Meaning { grammar, tree: lower(grammar, term)? })
    }

    pub fn has_recursion(&self) -> bool {
        let rec = self.grammar.find("rec _ . _");
        self.tree[Id::ROOT].source.shared_subterms().any(|part| part.ctor() == rec)
    }

    /// What the probes lead to, one after another. With `approximant` N, each outermost `rec` is read as Γᴺ(⊥).
    pub fn look(&self, probes: &[Probe], approximant: Option<u64>, budget: &mut Budget) -> Result<Shape, Limit> {
        let mut cells = Cells { meaning: self, cells: IndexMap::default(), bytes: 0, budget };
        Ok(match cells.follow(probes, approximant) {
            Ok(Lifted::Integer(n)) => n.as_literal(self.grammar).map_or(Shape::Meaningless, Shape::Integer),
            Ok(Lifted::Pair(_)) => Shape::Pair,
            Ok(Lifted::Function(_)) => Shape::Function,
            Err(Halt::Bottom(cause, origin)) => Shape::Bottom(Bottom { cause, origin, store: None }),
            Err(Halt::Meaningless | Halt::Needs(_)) => Shape::Meaningless,
            Err(Halt::Limit(limit)) => return Err(limit),
        })
    }
}

struct Cells<'a> {
    meaning: &'a Meaning<'a>,
    cells: IndexMap<Recipe, Knowledge, FxBuildHasher>,
    bytes: usize,
    budget: &'a mut Budget,
}

impl Cells<'_> {
    /// The right side of the cell's equation. `lifted` is `let d ⇐ …`: it goes on only with what is not ⊥.
    fn equation(&mut self, cell: Cell) -> Result<Lifted, Halt> {
        let (term, cut, ref rho) = match self.recipe(cell) {
            Recipe::Term { term, cut, environment } => (*term, *cut, environment.clone()),
            Recipe::Argument(Some(n)) => return Ok(Lifted::Integer(Value::Int(*n))),
            Recipe::Argument(None) => return Err(Halt::Bottom(Cause::Undefined, Origin::NONE)),
        };
        let node = &self.meaning.tree[term];
        let result = match node.form {
            // ⟦n⟧ρ = ⌊n⌋
            Form::Number(ref n) => return Ok(Lifted::Integer(n.clone())),
            Form::Variable(_) => self.denotation(term, cut, rho)?,
            // ⟦t0 op t1⟧ρ = ⟦t0⟧ρ op⊥ ⟦t1⟧ρ
            Form::Binary(t0, operator, t1) => {
                let (n0, n1) = (self.integer(t0, cut, rho)?, self.integer(t1, cut, rho)?);
                return match operator.apply(&n0, &n1, self.budget) {
                    Ok(n) => Ok(Lifted::Integer(n)),
                    Err(Stop::Limit(limit)) => Err(limit.into()),
                    Err(_) => Err(Halt::Meaningless),
                };
            }
            // ⟦if t then t0 else t1⟧ρ = Cond(⟦t⟧ρ, ⟦t0⟧ρ, ⟦t1⟧ρ)
            Form::If(t, t0, t1) => {
                let is_zero = matches!(self.integer(t, cut, rho)?, Value::Int(0));
                self.denotation(if is_zero { t0 } else { t1 }, cut, rho)?
            }
            // ⟦(t0, t1)⟧ρ = ⌊(⟦t0⟧ρ, ⟦t1⟧ρ)⌋
            Form::Pair(t0, t1) => {
                return Ok(Lifted::Pair([self.denotation(t0, cut, rho)?, self.denotation(t1, cut, rho)?]));
            }
            // ⟦fst(t)⟧ρ = let d ⇐ ⟦t⟧ρ. π1 d, and likewise for snd
            Form::Project(side, t) => {
                let pair = self.denotation(t, cut, rho)?;
                project(self.lifted(pair)?, side)?
            }
            // ⟦λx. t⟧ρ = ⌊λd. ⟦t⟧ρ[d/x]⌋
            Form::Lambda(..) => return Ok(Lifted::Function(cell)),
            // ⟦t1 t0⟧ρ = let φ ⇐ ⟦t1⟧ρ. φ(⟦t0⟧ρ)
            Form::Apply(t1, t0) => {
                let function = self.denotation(t1, cut, rho)?;
                let (function, argument) = (self.lifted(function)?, self.denotation(t0, cut, rho)?);
                self.apply(function, argument)?
            }
            // Γ⁰(⊥) = ⊥
            Form::Rec(..) if cut == Some(0) => return Err(Halt::Bottom(Cause::Exhausted, node.source.origin())),
            // ⟦rec x. t⟧ρ = fix Γ = Γ(fix Γ), and Γⁿ(⊥) = Γ(Γⁿ⁻¹(⊥)), where Γ = λd. ⟦t⟧ρ[d/x]
            Form::Rec(x, t) => {
                let d = self.denotation(term, cut.map(|n| n - 1), rho)?;
                self.denotation(t, None, &updated(rho, x, d))?
            }
        };
        self.lifted(result)
    }

    /// The cell of ⟦term⟧ρ, which depends on ρ only at the term's free variables.
    fn denotation(&mut self, term: Id, cut: Option<u64>, rho: &Environment) -> Result<Cell, Halt> {
        let Node { form, source } = &self.meaning.tree[term];
        self.budget.spend(1 + rho.len() as u64)?;
        // ⟦x⟧ρ = ρ(x)
        if let Form::Variable(x) = form {
            return rho.iter().find(|(own, _)| own == x).map(|&(_, cell)| cell).ok_or(Halt::Meaningless);
        }
        let mut environment = rho.clone();
        if let Some(free) = source.free().exact() {
            environment.retain(|(x, _)| free.contains(x));
        } else if !environment.is_empty() {
            self.budget.spend(source.size().into())?;
            let free = self.meaning.grammar.free_variables(source);
            environment.retain(|(x, _)| free.contains(x));
        }
        self.cell(Recipe::Term { term, cut, environment })
    }

    fn cell(&mut self, recipe: Recipe) -> Result<Cell, Halt> {
        let entries = if let Recipe::Term { environment, .. } = &recipe { environment.len() } else { 0 };
        let count = self.cells.len();
        let entry = self.cells.entry(recipe);
        let cell = entry.index();
        entry.or_insert(Knowledge::None);
        if cell == count {
            self.bytes += CELL_BYTES + entries * ENTRY_BYTES;
            self.budget.hold(self.bytes)?;
        }
        Ok(cell)
    }

    fn recipe(&self, cell: Cell) -> &Recipe {
        self.cells.get_index(cell).map_or(&Recipe::Argument(None), |(recipe, _)| recipe)
    }

    fn lifted(&self, cell: Cell) -> Result<Lifted, Halt> {
        match &self.cells[cell] {
            Knowledge::Known(lifted) => Ok(lifted.clone()),
            _ => Err(Halt::Needs(cell)),
        }
    }

    fn integer(&mut self, term: Id, cut: Option<u64>, rho: &Environment) -> Result<Value, Halt> {
        let cell = self.denotation(term, cut, rho)?;
        if let Lifted::Integer(n) = self.lifted(cell)? { Ok(n) } else { Err(Halt::Meaningless) }
    }

    fn apply(&mut self, function: Lifted, argument: Cell) -> Result<Cell, Halt> {
        if let Lifted::Function(cell) = function
            && let Recipe::Term { term, cut, environment } = self.recipe(cell)
            && let Form::Lambda(x, body) = self.meaning.tree[*term].form
        {
            return self.denotation(body, *cut, &updated(environment, x, argument));
        }
        Err(Halt::Meaningless)
    }

    /// Works a cell out, with each that its equation needs first. If one of those is ⊥, so are all that wait for it.
    fn work_out(&mut self, wanted: Cell) -> Result<Lifted, Halt> {
        let mut waiting = vec![wanted];
        while let Some(&cell) = waiting.last() {
            self.budget.spend(1)?;
            self.cells[cell] = Knowledge::Wanted;
            match self.equation(cell) {
                Ok(lifted) => {
                    self.cells[cell] = Knowledge::Known(lifted);
                    waiting.pop();
                }
                Err(Halt::Needs(other)) => match (&self.cells[other], self.recipe(other)) {
                    (Knowledge::Wanted, Recipe::Term { term, .. }) => {
                        return Err(Halt::Bottom(Cause::Circular, self.meaning.tree[*term].source.origin()));
                    }
                    _ => waiting.push(other),
                },
                Err(halt) => return Err(halt),
            }
        }
        self.lifted(wanted)
    }

    fn follow(&mut self, probes: &[Probe], approximant: Option<u64>) -> Result<Lifted, Halt> {
        let mut cell = self.denotation(Id::ROOT, approximant, &Environment::new())?;
        for &probe in probes {
            let lifted = self.work_out(cell)?;
            cell = match probe {
                Probe::Project(side) => project(lifted, side)?,
                Probe::Apply(argument) => {
                    let argument = self.cell(Recipe::Argument(argument))?;
                    self.apply(lifted, argument)?
                }
            };
        }
        self.work_out(cell)
    }
}

fn project(pair: Lifted, side: u32) -> Result<Cell, Halt> {
    if let Lifted::Pair(parts) = pair { Ok(parts[side as usize]) } else { Err(Halt::Meaningless) }
}

/// ρ[d/x]
fn updated(rho: &Environment, x: Symbol, d: Cell) -> Environment {
    rho.iter().copied().filter(|(own, _)| *own != x).chain([(x, d)]).collect()
}
