//! Answers questions about a remainder by a constant, such as whether it is 0, without working it out.

use super::value_numbering::{Rewrite, Simplifier};
use crate::ir::BinaryOp::{Add, And, Mul, Rem, RotateLeft};
use crate::ir::analysis::Expression;
use crate::ir::{BinaryOp, Comparison, Op, Type, Value, Values};

impl Simplifier<'_> {
    /// For `number % divisor` compared with 0 by `Eq` or `Ne`.
    pub(super) fn rewrite_divisibility(
        &mut self,
        comparison: Comparison,
        number: Value,
        divisor: i64,
    ) -> Option<Rewrite> {
        let ty = self.function.type_of(number);
        let divisor = u64::try_from(divisor).ok().filter(|&divisor| divisor > 0)?;
        let (comparison, tested, bound) = if divisor.is_power_of_two() {
            (comparison, self.with_constant(And, number, divisor - 1), self.integer(ty, 0))
        } else if ty.bytes() == 8 {
            let Recipe { factor, offset, rotation, greatest } = Recipe::new(divisor, ty.is_signed());
            let bits = self.emit(Op::Convert, &[number], Type::U64);
            let steps = [(Mul, factor), (Add, offset), (RotateLeft, rotation.into())];
            let tested = steps.into_iter().fold(bits, |value, (op, constant)| self.with_constant(op, value, constant));
            let comparison = if comparison == Comparison::Eq { Comparison::Le } else { Comparison::Gt };
            (comparison, tested, self.integer(Type::U64, greatest as i64))
        } else {
            return None;
        };
        Some(Rewrite::Inst(Op::Compare(comparison), Values::from_slice(&[tested, bound])))
    }

    /// For a signed remainder by a power of two, a value that equals it if it is positive, and else is not positive.
    pub(super) fn positive_remainder(&mut self, remainder: Value) -> Option<Value> {
        let (number, divisor) = self.by_power_of_two(remainder)?;
        let (sign_bit, _) = self.function.type_of(number).range();
        Some(self.with_constant(And, number, sign_bit as u64 | (divisor - 1) as u64))
    }

    /// For a select that adds the divisor to a negative remainder by a power of two, as `modulo` does.
    pub(super) fn modulo_as_mask(&mut self, condition: Value, raised: Value, remainder: Value) -> Option<Value> {
        let (number, divisor) = self.by_power_of_two(remainder)?;
        let Expression::Compare(Comparison::Lt, tested, zero) = self.expressions.of(condition) else { return None };
        let tests_sign = tested == remainder && self.expressions.integer(zero) == Some(0);
        let is_modulo = tests_sign && self.expressions.split_offset(raised) == (remainder, divisor);
        is_modulo.then(|| self.with_constant(And, number, (divisor - 1) as u64))
    }

    /// The dividend and the divisor, if this is a remainder by a positive power of two.
    fn by_power_of_two(&self, remainder: Value) -> Option<(Value, i64)> {
        let Expression::Binary(Rem, number, divisor) = self.expressions.of(remainder) else { return None };
        let divisor = self.expressions.integer(divisor)?;
        (divisor > 0 && divisor.count_ones() == 1).then_some((number, divisor))
    }

    fn with_constant(&mut self, op: BinaryOp, value: Value, constant: u64) -> Value {
        let ty = self.function.type_of(value);
        let constant = self.integer(ty, constant as i64);
        self.emit(Op::Binary(op), &[value, constant], ty)
    }
}

/// `n` is a multiple of the divisor exactly when `rotate_left(n * factor + offset, rotation) <= greatest`, unsigned.
///
/// `factor` is the inverse, modulo 2^64, of the divisor's odd part. It maps the multiples of that part to their
/// quotients, which are small, and every other number to something larger. `offset` lifts the negative quotients to 0
/// and above. The rotation moves to the top the low bits that must be 0 if the divisor is even.
struct Recipe {
    factor: u64,
    offset: u64,
    rotation: u32,
    greatest: u64,
}

impl Recipe {
    /// The divisor is not a power of two.
    fn new(divisor: u64, is_signed: bool) -> Recipe {
        let twos = divisor.trailing_zeros();
        let odd = divisor >> twos;
        // An odd number is its own inverse in three bits, and each of Newton's steps doubles that.
        let factor =
            (0..5).fold(odd, |inverse: u64, _| inverse.wrapping_mul(2u64.wrapping_sub(odd.wrapping_mul(inverse))));
        let multiples = if is_signed { i64::MAX as u64 / divisor } else { 0 };
        let greatest = if is_signed { 2 * multiples } else { u64::MAX / divisor };
        Recipe { factor, offset: multiples << twos, rotation: (64 - twos) % 64, greatest }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_the_remainder() {
        for divisor in [3, 5, 6, 10, 12, 15, 1000, 1_000_000_007, i64::MAX - 1, i64::MAX] {
            let near = |centre: i64| (-2000..2000).map(move |offset| centre.wrapping_add(offset));
            for number in [0, i64::MAX, divisor, i64::MIN / divisor * divisor].into_iter().flat_map(near) {
                let divides = |is_signed| {
                    let Recipe { factor, offset, rotation, greatest } = Recipe::new(divisor as u64, is_signed);
                    (number as u64).wrapping_mul(factor).wrapping_add(offset).rotate_left(rotation) <= greatest
                };
                assert_eq!(divides(true), number % divisor == 0, "{number} by {divisor}");
                assert_eq!(divides(false), (number as u64).is_multiple_of(divisor as u64), "{number} by {divisor}");
            }
        }
    }
}
