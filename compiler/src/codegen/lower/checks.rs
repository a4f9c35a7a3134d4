//! The tests that raise run-time errors. What reports a failure lies in a cold block, away from the usual path.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::emitter::Emitter;
use crate::ir::{BinaryOp, Type};

impl Emitter<'_> {
    pub(super) fn check_index(&mut self, index: Value, length: Value, site: Value) {
        let is_outside = self.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, index, length);
        self.fail_if(is_outside, "fail_index", |_| [index, length, site]);
    }

    pub(super) fn check_divisor(&mut self, ty: Type, dividend: Value, divisor: Value, site: Value) {
        let is_zero = self.ins().icmp_imm_u(IntCC::Equal, divisor, 0);
        self.fail_if(is_zero, "fail_divisor", |emitter| {
            [emitter.widen(dividend, ty), emitter.word(ty.is_signed()), site]
        });
    }

    pub(super) fn check_overflow(&mut self, op: BinaryOp, ty: Type, a: Value, b: Value, site: Value) {
        let operator = match op {
            BinaryOp::Add => b'+',
            BinaryOp::Sub => b'-',
            BinaryOp::Mul => b'*',
            BinaryOp::Div if ty.is_signed() => b'/',
            _ => return,
        };
        let overflows = self.overflows(op, ty, a, b);
        self.fail_if(overflows, "fail_overflow", |emitter| {
            let [a, b] = [a, b].map(|operand| emitter.widen(operand, ty));
            [a, b, emitter.word(operator), emitter.word(8 * ty.bytes()), emitter.word(ty.is_signed()), site]
        });
    }

    /// Cranelift's instructions that report overflow are missing from some of its back ends.
    fn overflows(&mut self, op: BinaryOp, ty: Type, a: Value, b: Value) -> Value {
        if op == BinaryOp::Div {
            let (least, minus_one) = (self.integer(ty, -1 << (8 * ty.bytes() - 1)), self.integer(ty, -1));
            let is_least = self.ins().icmp(IntCC::Equal, a, least);
            let is_minus_one = self.ins().icmp(IntCC::Equal, b, minus_one);
            return self.ins().band(is_least, is_minus_one);
        }
        let wrapped = self.binary(op, ty, a, b);
        if ty.bytes() < 8 {
            let [a, b, wrapped] = [a, b, wrapped].map(|value| self.widen(value, ty));
            let exact = self.binary(op, Type::I64, a, b);
            return self.ins().icmp(IntCC::NotEqual, exact, wrapped);
        }
        match op {
            BinaryOp::Mul => {
                let high = self.binary(BinaryOp::MulHigh, ty, a, b);
                let extension = if ty.is_signed() { self.ins().sshr_imm_u(wrapped, 63) } else { self.word(0) };
                self.ins().icmp(IntCC::NotEqual, high, extension)
            }
            BinaryOp::Add if !ty.is_signed() => self.ins().icmp(IntCC::UnsignedLessThan, wrapped, a),
            BinaryOp::Sub if !ty.is_signed() => self.ins().icmp(IntCC::UnsignedLessThan, a, b),
            _ => {
                // A sum has overflowed if its sign differs from that of both addends. For `a - b`, the sum is `a =
                // wrapped + b`.
                let (sum, addend) = if op == BinaryOp::Add { (wrapped, a) } else { (a, wrapped) };
                let [first, second] = [addend, b].map(|addend| self.ins().bxor(sum, addend));
                let both = self.ins().band(first, second);
                self.ins().icmp_imm_s(IntCC::SignedLessThan, both, 0)
            }
        }
    }

    pub(super) fn fail_if<const N: usize>(
        &mut self,
        condition: Value,
        entry: &str,
        args: impl FnOnce(&mut Self) -> [Value; N],
    ) {
        let (fail, next) = (self.new_cold_block(), self.new_block(&[]));
        self.branch(condition, fail, next);
        self.enter(fail);
        let args = args(self);
        self.call_runtime(entry, &args);
        self.unreachable();
        self.enter(next);
    }
}
