//! The binary operators, on unbounded integers and on booleans.

use std::cmp::Ordering;

use dashu_int::IBig;
use dashu_int::ops::BitTest;

use super::{Stop, Value, heap_bytes};
use crate::limits::Budget;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    /// Truncates toward zero.
    Divide,
    /// Takes the sign of the dividend.
    Remainder,
    Compare(Comparison),
    And,
    Or,
}

/// The orderings for which a comparison holds: one bit each for less, equal and greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Comparison(u8);

impl Comparison {
    pub const LESS: Comparison = Comparison(0b001);
    pub const EQUAL: Comparison = Comparison(0b010);
    pub const AT_MOST: Comparison = Comparison(0b011);

    #[inline(always)]
    pub fn holds(self, ordering: Ordering) -> bool {
        self.holds_between(ordering as i64, 0)
    }

    #[inline(always)]
    pub fn holds_between(self, left: i64, right: i64) -> bool {
        let bit = if left < right { 0b001 } else { 0b100 };
        self.0 & (if left == right { 0b010 } else { bit }) != 0
    }

    pub fn negated(self) -> Comparison {
        Comparison(self.0 ^ 0b111)
    }

    /// The same comparison with its sides exchanged.
    pub fn mirrored(self) -> Comparison {
        Comparison(self.0.reverse_bits() >> 5)
    }
}

impl Operator {
    /// The operator that the book writes as `symbol`.
    pub fn written(symbol: &str) -> Option<Operator> {
        Some(match symbol {
            "+" => Operator::Add,
            "-" => Operator::Subtract,
            "*" | "×" => Operator::Multiply,
            "/" => Operator::Divide,
            "mod" => Operator::Remainder,
            "=" => Operator::Compare(Comparison::EQUAL),
            "≠" => Operator::Compare(Comparison::EQUAL.negated()),
            "<" => Operator::Compare(Comparison::LESS),
            "≥" => Operator::Compare(Comparison::LESS.negated()),
            "≤" => Operator::Compare(Comparison::AT_MOST),
            ">" => Operator::Compare(Comparison::AT_MOST.negated()),
            "and" => Operator::And,
            "or" => Operator::Or,
            _ => return None,
        })
    }

    #[inline]
    pub fn apply(self, left: &Value, right: &Value, budget: &mut Budget) -> Result<Value, Stop> {
        let result = match (left, right) {
            (&Value::Int(left), &Value::Int(right)) => self.on_small(left, right),
            (Value::Unset, &Value::Int(right)) => self.on_small(0, right),
            (&Value::Int(left), Value::Unset) => self.on_small(left, 0),
            (Value::False | Value::True, _) => self.on_booleans(left.is_true(), right.is_true()).map(Value::boolean),
            _ => None,
        };
        result.map_or_else(|| self.on_big(left, right, budget), Ok)
    }

    /// Nothing if the result is no small value.
    #[inline]
    fn on_small(self, left: i64, right: i64) -> Option<Value> {
        match self {
            Operator::Add => left.checked_add(right).map(Value::Int),
            Operator::Subtract => left.checked_sub(right).map(Value::Int),
            Operator::Multiply => left.checked_mul(right).map(Value::Int),
            Operator::Divide => left.checked_div(right).map(Value::Int),
            Operator::Remainder => left.checked_rem(right).map(Value::Int),
            Operator::Compare(comparison) => Some(Value::boolean(comparison.holds_between(left, right))),
            Operator::And | Operator::Or => None,
        }
    }

    #[inline]
    fn on_booleans(self, left: bool, right: bool) -> Option<bool> {
        match self {
            Operator::And => Some(left && right),
            Operator::Or => Some(left || right),
            Operator::Compare(comparison) => Some(comparison.holds(left.cmp(&right))),
            _ => None,
        }
    }

    #[cold]
    fn on_big(self, left: &Value, right: &Value, budget: &mut Budget) -> Result<Value, Stop> {
        let (left, right) = (&*left.as_integer()?, &*right.as_integer()?);
        budget.spend(self.cost(left, right))?;
        let result = match self {
            Operator::Add => left + right,
            Operator::Subtract => left - right,
            Operator::Multiply => left * right,
            Operator::Divide | Operator::Remainder if right.is_zero() => return Err(Stop::DivisionByZero),
            Operator::Divide => left / right,
            Operator::Remainder => left % right,
            Operator::Compare(comparison) => return Ok(Value::boolean(comparison.holds(left.cmp(right)))),
            Operator::And | Operator::Or => return Err(Stop::Unsupported),
        };
        // Both operands are within the limit, so the result is at most twice past it.
        budget.integer(result.bit_len())?;
        budget.hold(heap_bytes())?;
        Ok(Value::integer(result))
    }

    /// The fuel for an operation on big integers, so that fuel stays in step with time.
    fn cost(self, left: &IBig, right: &IBig) -> u64 {
        const ALLOCATION: u64 = 20;
        let words = |number: &IBig| number.bit_len() as u64 / 64 + 1;
        let (long, short) = (words(left).max(words(right)), words(left).min(words(right)));
        let product = long * short.min(4 * short.isqrt());
        ALLOCATION
            + match self {
                Operator::Multiply => product,
                Operator::Divide | Operator::Remainder => 2 * product,
                _ => long / 2,
            }
    }
}
