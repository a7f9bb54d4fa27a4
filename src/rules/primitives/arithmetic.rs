//! The arithmetic and logic of `⟦ ⟧`, on unbounded integers.

use dashu_int::IBig;
use dashu_int::ops::BitTest;

use crate::limits::{Budget, Limit};
use crate::syntax::computed::Primitive;
use crate::syntax::{Grammar, Origin, Term};

/// The operation that an operator's term stands for.
#[inline]
pub fn primitive(grammar: &Grammar, operator: &Term) -> Option<Primitive> {
    match operator {
        Term::Atom(ctor, _) => grammar.production(*ctor).primitive,
        _ => Primitive::named(operator.as_symbol()?.as_str()),
    }
}

/// `None` where the comparison is undefined. Only `=` and `≠` are defined on truth values.
#[inline]
pub fn compare(grammar: &Grammar, primitive: Primitive, left: &Term, right: &Term) -> Option<bool> {
    let order = match (left, right) {
        (Term::Int(left, _), Term::Int(right, _)) => left.cmp(right),
        (Term::Int(..) | Term::Big(..), _) => left.as_integer()?.cmp(&right.as_integer()?),
        _ if matches!(primitive, Primitive::Equal | Primitive::Unequal) => {
            grammar.as_boolean(left)?.cmp(&grammar.as_boolean(right)?)
        }
        _ => return None,
    };
    Some(match primitive {
        Primitive::Equal => order.is_eq(),
        Primitive::Unequal => order.is_ne(),
        Primitive::Less => order.is_lt(),
        Primitive::AtMost => order.is_le(),
        Primitive::Greater => order.is_gt(),
        Primitive::AtLeast => order.is_ge(),
        _ => return None,
    })
}

/// `None` where the operation is undefined, as on a zero divisor.
#[inline]
pub fn binary(
    grammar: &Grammar,
    budget: &mut Budget,
    primitive: Primitive,
    left: &Term,
    right: &Term,
) -> Result<Option<Term>, Limit> {
    if let Some(value) = small(primitive, left, right) {
        return Ok(Some(Term::Int(value, Origin::NONE)));
    }
    match primitive {
        Primitive::And | Primitive::Or => {
            let both = grammar.as_boolean(left).zip(grammar.as_boolean(right));
            Ok(both.and_then(|(left, right)| {
                grammar.boolean(if primitive == Primitive::And { left && right } else { left || right })
            }))
        }
        _ if primitive.is_comparison() => {
            Ok(compare(grammar, primitive, left, right).and_then(|truth| grammar.boolean(truth)))
        }
        _ => match left.as_integer().zip(right.as_integer()) {
            Some((left, right)) => large(budget, primitive, left, right),
            None => Ok(None),
        },
    }
}

/// The result of arithmetic, if it and its operands fit a machine word.
#[inline(always)]
pub fn small(primitive: Primitive, left: &Term, right: &Term) -> Option<i64> {
    let (&Term::Int(left, _), &Term::Int(right, _)) = (left, right) else { return None };
    match primitive {
        Primitive::Add => left.checked_add(right),
        Primitive::Subtract => left.checked_sub(right),
        Primitive::Multiply => left.checked_mul(right),
        Primitive::Divide => left.checked_div(right),
        Primitive::Remainder => left.checked_rem(right),
        _ => None,
    }
}

#[cold]
fn large(budget: &mut Budget, primitive: Primitive, left: IBig, right: IBig) -> Result<Option<Term>, Limit> {
    let (one, other) = (left.bit_len(), right.bit_len());
    budget.integer(if primitive == Primitive::Multiply { one + other } else { one.max(other) })?;
    // A number takes memory in proportion to its length, and a product or a quotient takes more time than that.
    let is_linear = matches!(primitive, Primitive::Add | Primitive::Subtract);
    budget
        .spend((one + other) as u64 / 64 + if is_linear { 0 } else { (one as u64 / 64) * (other as u64 / 64) / 256 })?;
    Ok(Some(Term::integer(match primitive {
        Primitive::Add => left + right,
        Primitive::Subtract => left - right,
        Primitive::Multiply => left * right,
        Primitive::Divide if right != IBig::ZERO => left / right,
        Primitive::Remainder if right != IBig::ZERO => left % right,
        _ => return Ok(None),
    })))
}

pub fn unary(grammar: &Grammar, primitive: Primitive, operand: &Term) -> Option<Term> {
    match primitive {
        Primitive::Not => grammar.boolean(!grammar.as_boolean(operand)?),
        Primitive::Subtract => Some(Term::integer(-operand.as_integer()?)),
        _ => None,
    }
}
