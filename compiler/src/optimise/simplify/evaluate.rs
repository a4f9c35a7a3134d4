//! Works out arithmetic on constants, exactly as the compiled code would.

use std::cmp::Ordering;

use crate::ir::analysis::Expression;
use crate::ir::{BinaryOp, Comparison, Constant, Function, Inst, Op, Type, UnaryOp, Value};

/// The result of a scalar instruction, if `expression_of` gives a constant for each argument.
pub(crate) fn evaluate(
    function: &Function,
    inst: &Inst,
    expression_of: impl Fn(Value) -> Expression,
) -> Option<Constant> {
    use Expression::{Float, Integer};
    let (&first, &result) = (inst.args.first()?, inst.results.first()?);
    let (from, to) = (function.type_of(first), function.type_of(result));
    let integer = |integer: i64| Some(Constant::Integer(to.wrap(integer)));
    match (&inst.op, expression_of(first), inst.args.get(1).map(|&second| expression_of(second))) {
        (&Op::Unary(op), Integer(a), _) => integer(integer_unary(op, from, a)?),
        (&Op::Unary(op), Float(a), _) => float(to, float_unary(op, a)?),
        (&Op::Binary(op), Integer(a), Some(Integer(b))) => integer(exact(op, from, a, b)? as i64),
        (&Op::Binary(op), Float(a), Some(Float(b))) => float(to, float_binary(op, a, b)?),
        (&Op::Compare(comparison), Integer(a), Some(Integer(b))) => {
            integer(holds(comparison, from.number(a).partial_cmp(&from.number(b))).into())
        }
        (&Op::Compare(comparison), Float(a), Some(Float(b))) => integer(holds(comparison, a.partial_cmp(&b)).into()),
        // Going through `f64` would round twice.
        (Op::Convert, Integer(a), _) if to == Type::F32 => float(to, f64::from(from.number(a) as f32)),
        (Op::Convert, Integer(a), _) if to == Type::F64 => float(to, from.number(a) as f64),
        (Op::Convert, Integer(a), _) if to.is_integer() => integer(a),
        (Op::Convert, Float(a), _) if to.is_float() => float(to, a),
        (Op::Convert, Float(a), _) if to.is_integer() => {
            let (least, greatest) = to.range();
            integer((a as i128).clamp(least, greatest) as i64)
        }
        (Op::Bitcast, Integer(a), _) if to.is_integer() => integer(a),
        _ => None,
    }
}

/// Whether arithmetic on constants stays within their type.
pub(crate) fn fits(op: BinaryOp, ty: Type, a: i64, b: i64) -> bool {
    let (least, greatest) = ty.range();
    exact(op, ty, a, b).is_some_and(|result| (least..=greatest).contains(&result))
}

/// The bits of a NaN depend on the processor, so making one is left to it.
fn float(ty: Type, number: f64) -> Option<Constant> {
    // An `f64` has over twice the digits of an `f32`, so rounding twice is harmless for these operations.
    let number = if ty == Type::F32 { f64::from(number as f32) } else { number };
    (!number.is_nan()).then(|| Constant::Float(number.to_bits()))
}

fn integer_unary(op: UnaryOp, ty: Type, a: i64) -> Option<i64> {
    let spare = 64 - 8 * ty.bytes();
    let bits = (a as u64) << spare >> spare;
    match op {
        UnaryOp::Neg => Some(a.wrapping_neg()),
        UnaryOp::Not => Some(!a),
        UnaryOp::LeadingZeros => Some((bits.leading_zeros() - spare).into()),
        UnaryOp::TrailingZeros => Some(bits.trailing_zeros().min(64 - spare).into()),
        UnaryOp::CountOnes => Some(bits.count_ones().into()),
        _ => None,
    }
}

/// A number whose low bits are the result. For `Add`, `Sub`, `Mul` and `Div` it is in range only if they do not wrap.
fn exact(op: BinaryOp, ty: Type, a: i64, b: i64) -> Option<i128> {
    let width = 8 * ty.bytes();
    let count = b as u32 % width;
    let (a, b) = (ty.number(a), ty.number(b));
    Some(match op {
        BinaryOp::Add => a + b,
        BinaryOp::Sub => a - b,
        BinaryOp::Mul => a.wrapping_mul(b),
        BinaryOp::Div => a.checked_div(b)?,
        BinaryOp::Rem => a.checked_rem(b)?,
        BinaryOp::MulHigh => a.wrapping_mul(b) >> width,
        BinaryOp::And => a & b,
        BinaryOp::Or => a | b,
        BinaryOp::Xor => a ^ b,
        BinaryOp::Shl => a << count,
        BinaryOp::Shr => a >> count,
        BinaryOp::RotateLeft => (a << count) | ((a & ((1 << width) - 1)) >> (width - count)),
    })
}

fn float_unary(op: UnaryOp, a: f64) -> Option<f64> {
    match op {
        UnaryOp::Neg => Some(-a),
        UnaryOp::Abs => Some(a.abs()),
        UnaryOp::Sqrt => Some(a.sqrt()),
        UnaryOp::Floor => Some(a.floor()),
        UnaryOp::Ceil => Some(a.ceil()),
        UnaryOp::Trunc => Some(a.trunc()),
        _ => None,
    }
}

fn float_binary(op: BinaryOp, a: f64, b: f64) -> Option<f64> {
    match op {
        BinaryOp::Add => Some(a + b),
        BinaryOp::Sub => Some(a - b),
        BinaryOp::Mul => Some(a * b),
        BinaryOp::Div => Some(a / b),
        _ => None,
    }
}

pub(super) fn holds(comparison: Comparison, ordering: Option<Ordering>) -> bool {
    let Some(ordering) = ordering else { return comparison == Comparison::Ne };
    match comparison {
        Comparison::Eq => ordering.is_eq(),
        Comparison::Ne => ordering.is_ne(),
        Comparison::Lt => ordering.is_lt(),
        Comparison::Le => ordering.is_le(),
        Comparison::Gt => ordering.is_gt(),
        Comparison::Ge => ordering.is_ge(),
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    macro_rules! agrees_with_rust {
        ($($name:ident: $rust:ty as $ty:expr;)*) => {proptest! {$(
            #[test]
            fn $name(a: $rust, b: $rust) {
                let ours = |op| exact(op, $ty, a as i64, b as i64).map(|result| result as $rust);
                prop_assert_eq!(ours(BinaryOp::Mul), Some(a.wrapping_mul(b)));
                prop_assert_eq!(ours(BinaryOp::Div), (b != 0).then(|| a.wrapping_div(b)));
                prop_assert_eq!(ours(BinaryOp::Rem), (b != 0).then(|| a.wrapping_rem(b)));
                prop_assert_eq!(ours(BinaryOp::Shl), Some(a.wrapping_shl(b as u32)));
                prop_assert_eq!(ours(BinaryOp::Shr), Some(a.wrapping_shr(b as u32)));
                prop_assert_eq!(ours(BinaryOp::RotateLeft), Some(a.rotate_left(b as u32)));
                prop_assert_eq!(fits(BinaryOp::Mul, $ty, a as i64, b as i64), a.checked_mul(b).is_some());
                prop_assert_eq!(fits(BinaryOp::Sub, $ty, a as i64, b as i64), a.checked_sub(b).is_some());
                prop_assert_eq!(integer_unary(UnaryOp::LeadingZeros, $ty, a as i64), Some(a.leading_zeros().into()));
                prop_assert_eq!(integer_unary(UnaryOp::TrailingZeros, $ty, a as i64), Some(a.trailing_zeros().into()));
            }
        )*}};
    }

    agrees_with_rust! {
        signed_bytes: i8 as Type::I8;
        unsigned_shorts: u16 as Type::U16;
        signed_words: i64 as Type::I64;
        unsigned_words: u64 as Type::U64;
    }
}
