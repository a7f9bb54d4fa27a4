//! The table of primitives: what a rule can compute or test that is no judgement.
//!
//! An entry says how much of each input must be known, how the results are found, and what a failure means.

pub mod arithmetic;
mod maps;
mod names;
mod schemes;
mod sequences;

pub use self::sequences::{items_of, list_of};
use smallvec::{SmallVec, smallvec};

use super::matcher::Matcher;
use super::unifier::Miss;
use crate::syntax::computed::Primitive as Operator;
use crate::syntax::{Ctor, SortId, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Primitive {
    /// left, operator, right
    Binary,
    /// operator, operand
    Unary,
    /// left, right
    Compare(Operator),
    /// map, key, and the value of an absent key if the map is total
    Lookup,
    /// map, key, value
    Update,
    /// map, key
    Remove,
    /// map, pairs
    UpdateEach,
    /// map, key
    InDomain(bool),
    /// Each key of a map.
    Keys,
    /// An address that a map lacks.
    Allocate,
    /// body, variable, replacement
    Substitute,
    /// body, map
    SubstituteAll,
    /// variable, list of terms
    Free(bool),
    /// list of terms
    Closed,
    /// variable, environment: it is neither a key nor free in a value.
    /// The flag says whether it can be renamed. If it is in use and cannot be, the answer is not known.
    Unused(bool),
    /// node, variable: the node with this binder called so.
    CallBinder(usize),
    /// `x̂`
    Hat,
    /// A variable that the derivation has not used.
    New(SortId),
    /// term, list
    Among(bool),
    /// Each item of a list.
    Items,
    Distinct,
    /// list, list
    Included,
    Append,
    Union,
    Length,
    /// Each way to cut a sequence in two.
    Splits,
    /// from, to: the list of those indices.
    Interval,
    /// The list of a family's indices.
    Indices,
    /// family, term: each index at which it stands.
    Find,
    /// Each way to see a term as a context around a subterm.
    Places(SortId),
    /// The context at one of those places.
    Context,
    /// context, term
    Plug,
    /// The most general unifier of a sequence of equations.
    Mgu,
    /// type, environment: the scheme, whose quantifier is this production.
    Generalise(Ctor),
    Instantiate,
    Unknown(bool),
}

/// How much of an input must be known. Until it is, the primitive is blocked.
#[derive(Clone, Copy)]
enum Mode {
    /// Nothing. The primitive only passes it on, or looks for itself.
    Any,
    /// Its outermost form.
    Root,
    /// All of it.
    Ground,
}

/// A test that holds has one result, which is of no account.
pub type Results = SmallVec<[Term; 1]>;

type Evaluate = fn(&mut Matcher, Primitive, &[Term]) -> Result<Results, Miss>;

struct Entry {
    modes: &'static [Mode],
    evaluate: Evaluate,
    /// What a failure means. `$0` and `$1` are inputs, and `$map` is the map as the rule writes it.
    wording: &'static str,
}

impl Primitive {
    fn entry(self) -> Entry {
        use Mode::{Any, Ground, Root};
        const FALSE: &str = "which is false";
        const UNDEFINED: &str = "which is undefined";
        let (modes, evaluate, wording): (&[Mode], Evaluate, _) = match self {
            Primitive::Binary => (&[Root, Root, Root], binary, UNDEFINED),
            Primitive::Unary => (&[Root, Root], unary, UNDEFINED),
            Primitive::Compare(_) => (&[Root, Root], compare, FALSE),
            Primitive::Lookup => (&[Root, Ground, Any], maps::lookup, "but `$1` is not in $map"),
            Primitive::Update => (&[Root, Ground, Any], maps::update, UNDEFINED),
            Primitive::Remove => (&[Root, Ground], maps::remove, UNDEFINED),
            Primitive::UpdateEach => (&[Root, Any], maps::update_each, UNDEFINED),
            Primitive::InDomain(true) => (&[Root, Ground], maps::in_domain, "but `$1` is not in $map"),
            Primitive::InDomain(false) => (&[Root, Ground], maps::in_domain, FALSE),
            Primitive::Keys => (&[Root], maps::keys, FALSE),
            Primitive::Allocate => (&[Root], maps::allocate, UNDEFINED),
            Primitive::Substitute => (&[Any, Root, Any], names::substitute, UNDEFINED),
            Primitive::SubstituteAll => (&[Any, Root], names::substitute_all, UNDEFINED),
            Primitive::Free(_) => (&[Root, Any], names::free, FALSE),
            Primitive::Closed => (&[Any], names::closed, "but `$free` is free"),
            Primitive::Unused(_) => (&[Root, Root], names::unused, "but `$0` is in use"),
            Primitive::CallBinder(_) => (&[Any, Any], names::call_binder, "but `$1` is free in `$0`"),
            Primitive::Hat => (&[Root], names::hat, UNDEFINED),
            Primitive::New(_) => (&[], names::new, UNDEFINED),
            Primitive::Among(_) => (&[Any, Any], sequences::among, FALSE),
            Primitive::Items => (&[Any], sequences::items, FALSE),
            Primitive::Distinct => (&[Ground], sequences::distinct, "but one of them comes twice"),
            Primitive::Included => (&[Ground, Ground], sequences::included, FALSE),
            Primitive::Append => (&[Any, Any], sequences::append, UNDEFINED),
            Primitive::Union => (&[Any, Any], sequences::append, UNDEFINED),
            Primitive::Length => (&[Any], sequences::length, UNDEFINED),
            Primitive::Splits => (&[Any], sequences::splits, FALSE),
            Primitive::Interval => (&[Root, Root], sequences::interval, UNDEFINED),
            Primitive::Indices => (&[Any], sequences::indices, UNDEFINED),
            Primitive::Find => (&[Any, Any], sequences::find, FALSE),
            Primitive::Places(_) => (&[Ground], sequences::places, FALSE),
            Primitive::Context => (&[Any], sequences::context, UNDEFINED),
            Primitive::Plug => (&[Ground, Any], sequences::plug, UNDEFINED),
            Primitive::Mgu => (&[Ground], schemes::mgu, "but the equations have no unifier"),
            Primitive::Generalise(_) => (&[Any, Any], schemes::generalise, UNDEFINED),
            Primitive::Instantiate => (&[Any], schemes::instantiate, UNDEFINED),
            Primitive::Unknown(_) => (&[Any], schemes::unknown, FALSE),
        };
        Entry { modes, evaluate, wording }
    }

    pub fn wording(self) -> &'static str {
        self.entry().wording
    }
}

impl Matcher<'_> {
    pub fn apply(&mut self, primitive: Primitive, mut inputs: SmallVec<[Term; 3]>) -> Result<Results, Miss> {
        let entry = primitive.entry();
        for (input, mode) in inputs.iter_mut().zip(entry.modes).filter(|(input, _)| !input.is_ground()) {
            *input = match (mode, self.unifier.walk(input)) {
                (Mode::Root, unknown @ Term::Unknown(..)) => return Err(Miss::Blocked(unknown.clone())),
                (Mode::Any | Mode::Root, term) => term.clone(),
                (Mode::Ground, term) => self.ground(term)?,
            };
        }
        (entry.evaluate)(self, primitive, &inputs)
    }
}

fn one(result: Option<Term>) -> Result<Results, Miss> {
    result.map(|result| smallvec![result]).ok_or(Miss::Undefined)
}

fn holds(truth: bool) -> Result<Results, Miss> {
    if truth { Ok(smallvec![Term::Blank]) } else { Err(Miss::No) }
}

fn binary(matcher: &mut Matcher, _: Primitive, inputs: &[Term]) -> Result<Results, Miss> {
    let operator = arithmetic::primitive(matcher.grammar, &inputs[1]).ok_or(Miss::Undefined)?;
    one(arithmetic::binary(matcher.grammar, matcher.budget, operator, &inputs[0], &inputs[2])?)
}

fn unary(matcher: &mut Matcher, _: Primitive, inputs: &[Term]) -> Result<Results, Miss> {
    let operator = arithmetic::primitive(matcher.grammar, &inputs[0]).ok_or(Miss::Undefined)?;
    one(arithmetic::unary(matcher.grammar, operator, &inputs[1]))
}

fn compare(matcher: &mut Matcher, primitive: Primitive, inputs: &[Term]) -> Result<Results, Miss> {
    let Primitive::Compare(operator) = primitive else { return Err(Miss::Undefined) };
    holds(arithmetic::compare(matcher.grammar, operator, &inputs[0], &inputs[1]).ok_or(Miss::Undefined)?)
}
