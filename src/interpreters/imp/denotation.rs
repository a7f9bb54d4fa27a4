//! IMP's denotation: 𝒜, ℬ and 𝒞, from their equations. Nothing here depends on the operational rules.

use super::syntax::{Arithmetic, Boolean, Command, Phrase};
use crate::interpreters::machine::{Operator, Stop, Value};
use crate::interpreters::tree::{Id, Meanings, Tree};
use crate::limits::Budget;
use crate::syntax::Origin;

/// What a phrase denotes at one store.
pub enum Image {
    Value(Value),
    Store(Vec<Value>),
    /// ⊥, because this loop, at this store, is read as Γ⁰(⊥).
    Exhausted(Origin, Vec<Value>),
    /// ⊥, because the denotation at this loop and store is defined by itself alone.
    Circular(Origin, Vec<Value>),
}

/// A function on stores that is still to be applied.
struct Pending {
    command: Id,
    /// With `n`, each outermost loop of the command is read as Γⁿ(⊥). Without, the function is 𝒞⟦command⟧.
    approximant: Option<u64>,
}

pub struct Denoter<'a> {
    /// σ, in the order of the variables' registers.
    store: Vec<Value>,
    /// The sum of the store's digests, which tells most stores apart at once.
    digest: u64,
    numbers: Meanings<Value>,
    truths: Meanings<bool>,
    budget: &'a mut Budget,
}

impl<'a> Denoter<'a> {
    /// Applies the denotation of `phrase` to `store`. With `approximant` N, each outermost loop is read as Γᴺ(⊥).
    pub fn apply(
        phrase: &Phrase,
        store: Vec<Value>,
        approximant: Option<u64>,
        budget: &'a mut Budget,
    ) -> Result<Image, Stop> {
        budget.spend(store.len() as u64)?;
        let mut denoter = Denoter { store, digest: 0, numbers: Tree::default(), truths: Tree::default(), budget };
        Ok(match phrase {
            Phrase::Arithmetic(a) => Image::Value(denoter.arithmetic(a)?),
            Phrase::Boolean(b) => Image::Value(Value::boolean(denoter.boolean(b)?)),
            Phrase::Command(c) => denoter.command(c, approximant)?,
        })
    }

    /// 𝒜⟦a⟧σ
    fn arithmetic(&mut self, a: &Tree<Arithmetic>) -> Result<Value, Stop> {
        self.budget.spend(a.size() as u64)?;
        a.fold(&mut self.numbers, |node, meaning| match *node {
            // 𝒜⟦n⟧σ = n
            Arithmetic::Number(ref n) => Ok(n.clone()),
            // 𝒜⟦x⟧σ = σ x
            Arithmetic::Variable(x) => Ok(match &self.store[x.0 as usize] {
                Value::Unset => Value::Int(0),
                value => value.clone(),
            }),
            // 𝒜⟦a0 op a1⟧σ = (𝒜⟦a0⟧σ) op (𝒜⟦a1⟧σ)
            Arithmetic::Binary(a0, operator, a1) => operator.apply(&meaning[a0], &meaning[a1], self.budget),
        })
    }

    /// ℬ⟦b⟧σ
    fn boolean(&mut self, b: &Tree<Boolean>) -> Result<bool, Stop> {
        self.budget.spend(b.size() as u64)?;
        let mut truths = std::mem::take(&mut self.truths);
        let truth = b.fold(&mut truths, |node, meaning| match *node {
            // ℬ⟦v⟧σ = v
            Boolean::Truth(v) => Ok(v),
            // ℬ⟦a0 = a1⟧σ = (𝒜⟦a0⟧σ = 𝒜⟦a1⟧σ), and likewise for ≤
            Boolean::Compare(ref a0, comparison, ref a1) => {
                let (n0, n1) = (self.arithmetic(a0)?, self.arithmetic(a1)?);
                Operator::Compare(comparison).apply(&n0, &n1, self.budget).map(|holds| holds.is_true())
            }
            // ℬ⟦¬b⟧σ = ¬(ℬ⟦b⟧σ)
            Boolean::Not(b) => Ok(!meaning[b]),
            // ℬ⟦b0 ∨ b1⟧σ = (ℬ⟦b0⟧σ) ∨ (ℬ⟦b1⟧σ)
            Boolean::Binary(b0, Operator::Or, b1) => Ok(meaning[b0] || meaning[b1]),
            // ℬ⟦b0 ∧ b1⟧σ = (ℬ⟦b0⟧σ) ∧ (ℬ⟦b1⟧σ)
            Boolean::Binary(b0, _, b1) => Ok(meaning[b0] && meaning[b1]),
        });
        self.truths = truths;
        truth
    }

    /// 𝒞⟦c⟧σ. The pending functions are composed lifted: φ* ⊥ = ⊥, so the first ⊥ is the result.
    fn command(mut self, tree: &Tree<Command>, approximant: Option<u64>) -> Result<Image, Stop> {
        let mut pending = vec![Pending { command: Id::ROOT, approximant }];
        let mut landmark = Landmark::default();
        while let Some(Pending { command: id, approximant: n }) = pending.pop() {
            self.budget.spend(1)?;
            let part = |command| Pending { command, approximant: n };
            match tree[id] {
                // 𝒞⟦skip⟧σ = σ
                Command::Skip => {}
                // 𝒞⟦x := a⟧σ = σ[𝒜⟦a⟧σ / x]
                Command::Assign(x, ref a) => {
                    let n = self.arithmetic(a)?;
                    self.update(x.0 as usize, n);
                }
                // 𝒞⟦c0; c1⟧σ = 𝒞⟦c1⟧* (𝒞⟦c0⟧σ)
                Command::Sequence(c0, c1) => pending.extend([part(c1), part(c0)]),
                // 𝒞⟦if b then c0 else c1⟧σ = ℬ⟦b⟧σ → 𝒞⟦c0⟧σ, 𝒞⟦c1⟧σ
                Command::If(ref b, c0, c1) => pending.push(part(if self.boolean(b)? { c0 } else { c1 })),
                // Γ⁰(⊥) σ = ⊥
                Command::While(_, _, origin) if n == Some(0) => return Ok(Image::Exhausted(origin, self.store)),
                Command::While(_, _, origin) if landmark.is_met_again(id, &self) => {
                    return Ok(Image::Circular(origin, self.store));
                }
                // Γ φ σ = ℬ⟦b⟧σ → φ* (𝒞⟦c⟧σ), σ, where φ is Γⁿ⁻¹(⊥), or fix Γ again.
                // The body has its exact meaning in every approximant, so a loop inside it is not cut.
                Command::While(ref b, c, _) => {
                    if self.boolean(b)? {
                        pending.push(Pending { command: id, approximant: n.map(|n| n - 1) });
                        pending.push(Pending { command: c, approximant: None });
                    }
                }
            }
        }
        Ok(Image::Store(self.store))
    }

    fn update(&mut self, variable: usize, value: Value) {
        let digest = |value: &Value| {
            let word = match value {
                Value::Int(small) => *small,
                _ => value.as_integer().map_or(0, |big| big.as_sign_words().1.first().map_or(0, |&low| low as i64)),
            };
            let mixed = (word as u64 ^ (variable as u64) << 32).wrapping_mul(0x9E37_79B9_7F4A_7C15);
            mixed ^ mixed >> 29
        };
        self.digest = self.digest.wrapping_sub(digest(&self.store[variable])).wrapping_add(digest(&value));
        self.store[variable] = value;
    }
}

/// A loop and a store that were met earlier, renewed after 1, 2, 4, … meetings (Brent's method).
///
/// What follows a loop is fixed by its place in the program. So if both come back, they come back
/// for ever, no approximant is defined there, and neither is their limit.
#[derive(Default)]
struct Landmark {
    place: Option<(Id, u64)>,
    store: Vec<Value>,
    meetings: u64,
}

impl Landmark {
    fn is_met_again(&mut self, id: Id, denoter: &Denoter) -> bool {
        let place = Some((id, denoter.digest));
        let same = |(old, new): (&Value, &Value)| old.as_integer() == new.as_integer();
        if self.place == place && self.store.iter().zip(&denoter.store).all(same) {
            return true;
        }
        self.meetings += 1;
        if self.meetings.is_power_of_two() {
            (self.place, self.store) = (place, denoter.store.clone());
        }
        false
    }
}
