//! Rewrite rules for arithmetic, comparisons and checks.
//!
//! They give a canonical form, which other passes rely on: a constant operand stands on the right, subtracting a
//! constant is adding its negation, and there is no `Gt` or `Ge`. What only picks better instructions is left to
//! Cranelift.

use std::cmp::Ordering;

use super::evaluate::{evaluate, fits, holds};
use super::value_numbering::{Rewrite, Simplifier};
use crate::ir::BinaryOp::{self, Add, And, Div, Mul, MulHigh, Or, Rem, RotateLeft, Shl, Shr, Sub, Xor};
use crate::ir::Comparison::{self, Eq, Ge, Gt, Le, Lt, Ne};
use crate::ir::UnaryOp::Not;
use crate::ir::analysis::Expression;
use crate::ir::{Constant, Inst, Op, Type, Value, Values};

fn becomes(op: Op, args: &[Value]) -> Option<Rewrite> {
    Some(Rewrite::Inst(op, Values::from_slice(args)))
}

fn is(value: Value) -> Option<Rewrite> {
    Some(Rewrite::Value(value))
}

impl Simplifier<'_> {
    pub(super) fn rewrite_scalar(&mut self, inst: &Inst) -> Option<Rewrite> {
        let ty = self.function.type_of(*inst.args.first()?);
        let integer = |index: usize| self.expressions.integer(inst.args[index]);
        match (&inst.op, inst.args.as_slice()) {
            (Op::Unary(Not), &[a]) => self.rewrite_not(a),
            (&Op::Binary(op), &[a, b]) if ty.is_float() => self.rewrite_float(op, ty, a, b),
            (&Op::Binary(op), &[a, b]) => self.rewrite_integer(op, ty, a, b),
            (&Op::Compare(comparison @ (Gt | Ge)), &[a, b]) => becomes(Op::Compare(comparison.swapped()), &[b, a]),
            (&Op::Compare(comparison), &[a, b]) if !ty.is_float() => {
                self.rewrite_comparison(comparison, ty, a, b).or_else(|| self.compare_choices(inst))
            }
            (Op::Copy, &[a]) => is(a),
            (Op::Convert | Op::Bitcast, &[a]) => self.rewrite_conversion(a, self.function.type_of(inst.results[0])),
            (Op::Select, &[condition, a, b]) => self.rewrite_select(condition, a, b),
            (Op::CheckIndex, _) => (0..integer(1)?).contains(&integer(0)?).then_some(Rewrite::Nothing),
            (Op::CheckDivisor, _) => (integer(1)? != 0).then_some(Rewrite::Nothing),
            (Op::CheckOverflow(Div), _) if !ty.is_signed() || integer(1).is_some_and(|divisor| divisor != -1) => {
                Some(Rewrite::Nothing)
            }
            (&Op::CheckOverflow(op), _) => fits(op, ty, integer(0)?, integer(1)?).then_some(Rewrite::Nothing),
            _ => None,
        }
    }

    fn rewrite_not(&self, a: Value) -> Option<Rewrite> {
        match self.expressions.of(a) {
            Expression::Unary(Not, original) => is(original),
            Expression::Compare(comparison, x, y)
                if matches!(comparison, Eq | Ne) || !self.function.type_of(x).is_float() =>
            {
                becomes(Op::Compare(comparison.negated()), &[x, y])
            }
            _ => None,
        }
    }

    /// Dividing by a power of two is exactly multiplying by its reciprocal.
    fn rewrite_float(&mut self, op: BinaryOp, ty: Type, a: Value, b: Value) -> Option<Rewrite> {
        let (Div, Expression::Float(divisor)) = (op, self.expressions.of(b)) else { return None };
        let is_power_of_two = divisor.to_bits().trailing_zeros() >= f64::MANTISSA_DIGITS - 1;
        if !is_power_of_two || !(1e-30..1e30).contains(&divisor.abs()) {
            return None;
        }
        becomes(Op::Binary(Mul), &[a, self.constant(ty, Constant::Float(divisor.recip().to_bits()))])
    }

    fn rewrite_integer(&mut self, op: BinaryOp, ty: Type, a: Value, b: Value) -> Option<Rewrite> {
        if let Some(constant) = self.expressions.integer(b) {
            return self.rewrite_with_constant(op, ty, a, b, constant);
        }
        if matches!(op, Add | Mul | MulHigh | And | Or | Xor) && (self.expressions.integer(a).is_some() || a > b) {
            return becomes(Op::Binary(op), &[b, a]);
        }
        match (op, self.expressions.of(a), self.expressions.of(b)) {
            (Sub | Xor, ..) if a == b => is(self.integer(ty, 0)),
            (And | Or, ..) if a == b => is(a),
            (Sub, Expression::Binary(Add, x, y), _) if y == b => is(x),
            (Sub, Expression::Binary(Add, x, y), _) if x == b => is(y),
            (Add, Expression::Binary(Sub, x, y), _) if y == b => is(x),
            (Add, _, Expression::Binary(Sub, x, y)) if y == a => is(x),
            _ => None,
        }
    }

    /// `b` holds `constant`.
    fn rewrite_with_constant(&mut self, op: BinaryOp, ty: Type, a: Value, b: Value, constant: i64) -> Option<Rewrite> {
        let is_all_ones = constant == ty.wrap(-1);
        match (op, constant, self.expressions.of(a)) {
            (Add | Sub | Or | Xor | Shl | Shr | RotateLeft, 0, _) | (Mul | Div, 1, _) => is(a),
            (Mul | And, 0, _) => is(b),
            (And, ..) if is_all_ones => is(a),
            (Or, ..) if is_all_ones => is(b),
            (Xor, ..) if is_all_ones => becomes(Op::Unary(Not), &[a]),
            (Sub, ..) => becomes(Op::Binary(Add), &[a, self.integer(ty, constant.wrapping_neg())]),
            (Add | Mul | And | Or | Xor, _, Expression::Binary(inner, x, y))
                if inner == op && self.expressions.integer(y).is_some() =>
            {
                becomes(Op::Binary(op), &[x, self.emit(Op::Binary(op), &[y, b], ty)])
            }
            _ => None,
        }
    }

    fn rewrite_comparison(&mut self, comparison: Comparison, ty: Type, a: Value, b: Value) -> Option<Rewrite> {
        let is_equality = matches!(comparison, Eq | Ne);
        if a == b {
            return is(self.integer(Type::Bool, holds(comparison, Some(Ordering::Equal)).into()));
        }
        if is_equality && self.expressions.are_distinct(a, b) {
            return is(self.integer(Type::Bool, (comparison == Ne).into()));
        }
        let never_negative = |value| !ty.is_signed() || matches!(self.expressions.of(value), Expression::Length(_));
        match (comparison, self.expressions.of(a), self.expressions.of(b)) {
            (Eq | Ne, Expression::Integer(_), _) => becomes(Op::Compare(comparison), &[b, a]),
            (Lt, _, Expression::Integer(0)) if never_negative(a) => is(self.integer(Type::Bool, 0)),
            (Le, Expression::Integer(0), _) if never_negative(b) => is(self.integer(Type::Bool, 1)),
            (_, _, Expression::Integer(truth)) if is_equality && ty == Type::Bool => self.truth(a, comparison, truth),
            (_, Expression::Convert(flag), Expression::Integer(truth @ (0 | 1)))
                if is_equality && self.function.type_of(flag) == Type::Bool =>
            {
                self.truth(flag, comparison, truth)
            }
            (Eq | Ne, Expression::Binary(Rem, number, divisor), Expression::Integer(0)) => {
                self.rewrite_divisibility(comparison, number, self.expressions.integer(divisor)?)
            }
            (Eq | Ne, Expression::Binary(Rem, ..), Expression::Integer(1..)) if ty.is_signed() => {
                becomes(Op::Compare(comparison), &[self.positive_remainder(a)?, b])
            }
            _ => None,
        }
    }

    /// A `Bool` tested for equality or inequality with a constant.
    fn truth(&self, flag: Value, comparison: Comparison, constant: i64) -> Option<Rewrite> {
        if (comparison == Eq) == (constant == 1) { is(flag) } else { becomes(Op::Unary(Not), &[flag]) }
    }

    /// Folds a comparison into a `Select` of constants: `(Select c 1 2) < 2` becomes `Select c true false`.
    fn compare_choices(&mut self, inst: &Inst) -> Option<Rewrite> {
        let (choice, condition, a, b) = inst.args.iter().find_map(|&arg| match self.expressions.of(arg) {
            Expression::Select(condition, a, b) => Some((arg, condition, a, b)),
            _ => None,
        })?;
        let given =
            |chosen| evaluate(self.function, inst, |arg| self.expressions.of(if arg == choice { chosen } else { arg }));
        let (a, b) = (given(a)?, given(b)?);
        becomes(Op::Select, &[condition, self.constant(Type::Bool, a), self.constant(Type::Bool, b)])
    }

    fn rewrite_conversion(&self, a: Value, to: Type) -> Option<Rewrite> {
        let from = self.function.type_of(a);
        match self.expressions.of(a) {
            _ if from == to => is(a),
            // The second conversion keeps only bits that the first did, so one conversion does for both.
            Expression::Convert(original)
                if self.function.type_of(original).is_integer()
                    && from.is_integer()
                    && to.is_integer()
                    && to.bytes() <= from.bytes() =>
            {
                becomes(Op::Convert, &[original])
            }
            _ => None,
        }
    }

    fn rewrite_select(&mut self, condition: Value, a: Value, b: Value) -> Option<Rewrite> {
        let ty = self.function.type_of(a);
        match (self.expressions.of(condition), self.expressions.integer(a), self.expressions.integer(b)) {
            _ if a == b => is(a),
            (Expression::Integer(truth), ..) => is(if truth == 1 { a } else { b }),
            (Expression::Unary(Not, opposite), ..) => becomes(Op::Select, &[opposite, b, a]),
            (_, Some(1), Some(0)) if ty.is_integer() => becomes(Op::Convert, &[condition]),
            _ if self.expressions.split_offset(a) == (b, 1) => {
                becomes(Op::Binary(Add), &[b, self.emit(Op::Convert, &[condition], ty)])
            }
            _ if ty != Type::Bool => self.modulo_as_mask(condition, a, b).map(Rewrite::Value),
            (_, when_true, _) if when_true == Some(1) || a == condition => becomes(Op::Binary(Or), &[condition, b]),
            (_, _, when_false) if when_false == Some(0) || b == condition => becomes(Op::Binary(And), &[condition, a]),
            (_, Some(0), _) => becomes(Op::Binary(And), &[self.emit(Op::Unary(Not), &[condition], ty), b]),
            (_, _, Some(1)) => becomes(Op::Binary(Or), &[self.emit(Op::Unary(Not), &[condition], ty), a]),
            _ => None,
        }
    }
}
