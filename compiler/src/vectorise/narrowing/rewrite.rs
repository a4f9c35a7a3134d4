//! Puts each operation in terms of those that vectors have on every target.

use super::Narrowed;
use crate::ir::BinaryOp::{Add, And, Div, Mul, Or, Rem, RotateLeft, Shl, Shr, Sub, Xor};
use crate::ir::{BinaryOp, Comparison, Op, Type, UnaryOp};
use crate::optimise::ranges::interval::Interval;
use crate::vectorise::graph::{Kind, NodeId};

impl Narrowed {
    pub(super) fn rewrite(&mut self, op: &Op, operands: &[NodeId], ty: Type) -> Option<NodeId> {
        let from = self[operands[0]].node.ty;
        let constant = operands.get(1).filter(|_| ty.is_integer()).and_then(|&id| self[id].range.only());
        match (op, operands) {
            (Op::Binary(Div), &[a, _]) if !ty.is_float() => self.quotient(a, constant.filter(|&it| it > 0)?),
            (Op::Binary(Rem), &[a, _]) => self.remainder(a, constant.filter(|&it| it > 0)?),
            (Op::Binary(Mul), &[a, _]) if let Some(factor) = constant => Some(self.multiple(a, factor)),
            (Op::Binary(RotateLeft), &[a, _]) if !ty.is_signed() => {
                let (left, right) = (self.with(Shl, a, constant?), self.with(Shr, a, -constant?));
                Some(self.binary(Or, left, right))
            }
            (Op::Binary(Shl | Shr), &[_, count]) if self[count].node.step() != Some(0) => None,
            // The lanes may have more bits than the number.
            (Op::Unary(UnaryOp::Not), &[a]) if ty.is_integer() => {
                let ones = self.integer(ty, -1);
                Some(self.binary(Sub, ones, a))
            }
            (Op::Compare(comparison), &[a, b]) if from == Type::Bool => {
                let differs = self.binary(Xor, a, b);
                match comparison {
                    Comparison::Ne => Some(differs),
                    Comparison::Eq => Some(self.op(Op::Unary(UnaryOp::Not), &[differs], ty)),
                    _ => None,
                }
            }
            (Op::Select, &[condition, a, b]) if let Some(known) = self[condition].range.only() => {
                Some(if known != 0 { a } else { b })
            }
            (Op::Convert | Op::Bitcast, _) if ty == Type::Bool => None,
            (Op::Convert, &[a]) if from == ty => Some(a),
            (Op::Convert, &[a]) if from.is_float() && !ty.is_float() => self.float_to_integer(a, ty),
            (Op::Convert, &[a]) if ty.is_float() && !from.is_float() => {
                let is_exact = self[a].range.fits(if ty == Type::F32 { Type::I32 } else { Type::I64 });
                let a = if from == Type::Bool { self.op(Op::Convert, &[a], Type::I32) } else { a };
                is_exact.then(|| self.op(Op::Convert, &[a], ty))
            }
            (Op::Bitcast, _) if !from.is_float() && !ty.is_float() => Some(self.op(Op::Convert, operands, ty)),
            (Op::Unary(UnaryOp::Neg | UnaryOp::Not | UnaryOp::Abs | UnaryOp::Sqrt), _)
            | (Op::Binary(Add | Sub | Mul | Div | And | Or | Xor | Shl | Shr), _)
            | (Op::Compare(_) | Op::Convert | Op::Bitcast | Op::Select | Op::Minimum | Op::Maximum, _) => {
                Some(self.op(op.clone(), operands, ty))
            }
            _ => None,
        }
    }

    fn binary(&mut self, op: BinaryOp, a: NodeId, b: NodeId) -> NodeId {
        self.op(Op::Binary(op), &[a, b], self[a].node.ty)
    }

    fn with(&mut self, op: BinaryOp, a: NodeId, constant: i128) -> NodeId {
        let constant = self.integer(self[a].node.ty, constant);
        self.binary(op, a, constant)
    }

    /// Only 16-bit lanes are quick to multiply everywhere, so a shift and an addition are better where they will do.
    fn multiple(&mut self, a: NodeId, factor: i128) -> NodeId {
        let ty = self[a].node.ty;
        let range = Interval::binary(Mul, ty, self[a].range, Interval::exactly(factor));
        let is_power = |number: i128| number > 0 && number.count_ones() == 1;
        let lowest_bit = factor & -factor;
        let mut shifted = |power: i128| if power == 1 { a } else { self.with(Shl, a, power.ilog2().into()) };
        let (op, high, low) = match factor {
            _ if is_power(factor) => return shifted(factor),
            _ if is_power(factor - lowest_bit) => (Add, shifted(factor - lowest_bit), shifted(lowest_bit)),
            _ if is_power(factor + lowest_bit) && factor + lowest_bit < ty.range().1 => {
                (Sub, shifted(factor + lowest_bit), shifted(lowest_bit))
            }
            _ => return self.with(Mul, a, factor),
        };
        let product = self.binary(op, high, low);
        self.within(product, range)
    }

    fn quotient(&mut self, a: NodeId, divisor: i128) -> Option<NodeId> {
        let (ty, Interval { least, greatest }) = (self[a].node.ty, self[a].range);
        let quotient = if divisor.count_ones() == 1 {
            // A shift rounds down, so a negative number is first raised.
            let sign = if least < 0 { self.with(Shr, a, (8 * ty.bytes() - 1).into()) } else { self.integer(ty, 0) };
            let raise = self.with(And, sign, divisor - 1);
            let raised = if least < 0 { self.binary(Add, a, raise) } else { a };
            self.with(Shr, raised, divisor.ilog2().into())
        } else if least < 0 {
            let wide = self.op(Op::Convert, &[a], Type::I64);
            let sign = self.with(Shr, wide, 63);
            let size = self.with_sign(wide, sign);
            let size = self.within(size, Interval::new(0, greatest.max(-least)));
            let quotient = Some(size).filter(|&it| self[it].range.least >= 0 && least > i64::MIN.into());
            let quotient = self.quotient(quotient?, divisor)?;
            let signed = self.with_sign(quotient, sign);
            self.op(Op::Convert, &[signed], ty)
        } else {
            let (factor, shift) = reciprocal(greatest, divisor)?;
            let wide = self.op(Op::Convert, &[a], Type::U64);
            let product = self.with(Mul, wide, factor);
            let quotient = self.with(Shr, product, shift.into());
            self.op(Op::Convert, &[quotient], ty)
        };
        Some(self.within(quotient, Interval::new(least / divisor, greatest / divisor)))
    }

    /// Negates the lanes in which `sign` is -1, and leaves those in which it is 0.
    fn with_sign(&mut self, a: NodeId, sign: NodeId) -> NodeId {
        let flipped = self.binary(Xor, a, sign);
        self.binary(Sub, flipped, sign)
    }

    pub(super) fn remainder(&mut self, a: NodeId, divisor: i128) -> Option<NodeId> {
        let (ty, Interval { least, greatest }) = (self[a].node.ty, self[a].range);
        if least >= 0 && divisor.count_ones() == 1 {
            return Some(self.with(And, a, divisor - 1));
        }
        let excess = if least >= 0 && greatest < 2 * divisor {
            let [divisor, zero] = [divisor, 0].map(|constant| self.integer(ty, constant));
            let is_below = self.op(Op::Compare(Comparison::Lt), &[a, divisor], Type::Bool);
            self.rewrite(&Op::Select, &[is_below, zero, divisor], ty)?
        } else {
            let quotient = self.quotient(a, divisor)?;
            self.multiple(quotient, divisor)
        };
        let remainder = self.binary(Sub, a, excess);
        Some(self.within(remainder, Interval::new(least.clamp(1 - divisor, 0), greatest.clamp(0, divisor - 1))))
    }

    /// Vectors saturate only to `I32`.
    fn float_to_integer(&mut self, a: NodeId, ty: Type) -> Option<NodeId> {
        let range = Some(Interval::of(ty)).filter(|range| range.fits(Type::I32))?;
        let mut integer = self.push(Kind::Op(Op::Convert, [a][..].into()), Type::I32, Interval::of(Type::I32), 4);
        if ty != Type::I32 {
            for (op, end) in [(Op::Maximum, range.least), (Op::Minimum, range.greatest)] {
                let end = self.integer(Type::I32, end);
                integer = self.op(op, &[integer, end], Type::I32);
            }
        }
        Some(self.op(Op::Convert, &[integer], ty))
    }
}

/// The least factor, with its shift, such that `x * factor >> shift` is `x / divisor` for all `x` from 0 to `greatest`.
/// The product fits 64 bits.
fn reciprocal(greatest: i128, divisor: i128) -> Option<(i128, u32)> {
    let greatest = Some(greatest).filter(|&greatest| greatest <= u32::MAX.into())?;
    let factors = (0..64).map(|shift| (((1 << shift) + divisor - 1) / divisor, shift));
    // The factor is rounded up. Its error must stay below the gap from any `x / divisor` to the next whole number.
    let mut exact = factors.filter(|&(factor, shift)| (factor * divisor - (1 << shift)) * greatest < 1 << shift);
    exact.next().filter(|&(factor, _)| factor * greatest <= u64::MAX.into())
}

#[cfg(test)]
mod tests {
    #[test]
    fn reciprocals_are_exact() {
        for (greatest, divisor) in [1, 255, 765, 9999].into_iter().flat_map(|it| (3..300).map(move |by| (it, by))) {
            let (factor, shift) = super::reciprocal(greatest, divisor).unwrap();
            assert!((0..=greatest).all(|x| (x * factor) >> shift == x / divisor), "{greatest} by {divisor}");
        }
    }
}
