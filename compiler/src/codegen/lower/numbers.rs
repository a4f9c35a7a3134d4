//! Constants, arithmetic, comparisons and conversions.

use std::cmp::Ordering;

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::{self as clif, InstBuilder, InstructionData, MemFlagsData, Opcode, Value};

use super::emitter::{Emitter, WORD, machine_type};
use crate::codegen::symbol::{Static, Symbol};
use crate::ir::{BinaryOp, Comparison, Constant, Type, UnaryOp};

impl Emitter<'_> {
    pub(super) fn constant(&mut self, constant: &Constant, ty: Type) -> Value {
        match *constant {
            Constant::Integer(value) => self.integer(ty, value),
            Constant::Float(bits) if ty == Type::F32 => self.ins().f32const(f64::from_bits(bits) as f32),
            Constant::Float(bits) => self.ins().f64const(f64::from_bits(bits)),
            _ => self.address_of(Symbol::Static(Static::of(constant, ty).expect("the constant is not a number"))),
        }
    }

    pub(super) fn unary(&mut self, op: UnaryOp, ty: Type, a: Value) -> Value {
        let ins = self.ins();
        match op {
            UnaryOp::Neg if ty.is_float() => ins.fneg(a),
            UnaryOp::Neg => ins.ineg(a),
            UnaryOp::Not if ty == Type::Bool => ins.icmp_imm_u(IntCC::Equal, a, 0),
            UnaryOp::Not => ins.bnot(a),
            UnaryOp::LeadingZeros => ins.clz(a),
            UnaryOp::TrailingZeros => ins.ctz(a),
            UnaryOp::CountOnes => ins.popcnt(a),
            UnaryOp::Abs => ins.fabs(a),
            UnaryOp::Sqrt => ins.sqrt(a),
            UnaryOp::Floor => ins.floor(a),
            UnaryOp::Ceil => ins.ceil(a),
            UnaryOp::Trunc => ins.trunc(a),
        }
    }

    pub(super) fn binary(&mut self, op: BinaryOp, ty: Type, a: Value, b: Value) -> Value {
        match op {
            BinaryOp::Add if ty.is_float() => self.ins().fadd(a, b),
            BinaryOp::Sub if ty.is_float() => self.ins().fsub(a, b),
            BinaryOp::Mul if ty.is_float() => self.ins().fmul(a, b),
            BinaryOp::Div if ty.is_float() => self.ins().fdiv(a, b),
            BinaryOp::Add => self.ins().iadd(a, b),
            BinaryOp::Sub => self.ins().isub(a, b),
            BinaryOp::Mul => self.ins().imul(a, b),
            BinaryOp::Div | BinaryOp::Rem | BinaryOp::MulHigh if ty.bytes() < 4 => self.in_32_bits(op, ty, a, b),
            BinaryOp::Div if ty.is_signed() => self.signed_quotient(ty, a, b),
            BinaryOp::Div => self.ins().udiv(a, b),
            BinaryOp::Rem if ty.is_signed() => self.ins().srem(a, b),
            BinaryOp::Rem => self.ins().urem(a, b),
            BinaryOp::MulHigh if ty.is_signed() => self.ins().smulhi(a, b),
            BinaryOp::MulHigh => self.ins().umulhi(a, b),
            BinaryOp::And => self.ins().band(a, b),
            BinaryOp::Or => self.ins().bor(a, b),
            BinaryOp::Xor => self.ins().bxor(a, b),
            BinaryOp::Shl => self.ins().ishl(a, b),
            BinaryOp::Shr if ty.is_signed() => self.ins().sshr(a, b),
            BinaryOp::Shr => self.ins().ushr(a, b),
            BinaryOp::RotateLeft => self.ins().rotl(a, b),
        }
    }

    /// Does a narrow operation in 32 bits. It cannot overflow there, and Cranelift turns division by a constant into
    /// multiplication only from that width up.
    fn in_32_bits(&mut self, op: BinaryOp, ty: Type, a: Value, b: Value) -> Value {
        let wide = if ty.is_signed() { Type::I32 } else { Type::U32 };
        let [a, b] = [a, b].map(|operand| self.convert(operand, ty, wide));
        let result = match op {
            BinaryOp::MulHigh => {
                let product = self.ins().imul(a, b);
                self.ins().ushr_imm_u(product, i64::from(8 * ty.bytes()))
            }
            BinaryOp::Div if ty.is_signed() => self.ins().sdiv(a, b),
            _ => self.binary(op, wide, a, b),
        };
        self.convert(result, wide, ty)
    }

    /// Cranelift's division traps on `MIN / -1`, where Stack's wraps.
    fn signed_quotient(&mut self, ty: Type, a: Value, b: Value) -> Value {
        let minus_one = self.integer(ty, -1);
        if self.known(b).is_some() {
            return if self.known(b) == self.known(minus_one) { self.ins().ineg(a) } else { self.ins().sdiv(a, b) };
        }
        let (negate, divide, done) = (self.new_cold_block(), self.new_block(&[]), self.new_block(&[machine_type(ty)]));
        let is_minus_one = self.ins().icmp(IntCC::Equal, b, minus_one);
        self.branch(is_minus_one, negate, divide);
        self.enter(negate);
        let negated = self.ins().ineg(a);
        self.jump(done, &[negated]);
        self.enter(divide);
        let quotient = self.ins().sdiv(a, b);
        self.jump(done, &[quotient]);
        self.enter(done)[0]
    }

    pub(super) fn compare(&mut self, comparison: Comparison, ty: Type, a: Value, b: Value) -> Value {
        let (float, signed) = match comparison {
            // These test for NaN, which takes x86-64 one jump where equality takes two.
            Comparison::Eq if a == b => (FloatCC::Ordered, IntCC::Equal),
            Comparison::Ne if a == b => (FloatCC::Unordered, IntCC::NotEqual),
            Comparison::Eq => (FloatCC::Equal, IntCC::Equal),
            Comparison::Ne => (FloatCC::NotEqual, IntCC::NotEqual),
            Comparison::Lt => (FloatCC::LessThan, IntCC::SignedLessThan),
            Comparison::Le => (FloatCC::LessThanOrEqual, IntCC::SignedLessThanOrEqual),
            Comparison::Gt => (FloatCC::GreaterThan, IntCC::SignedGreaterThan),
            Comparison::Ge => (FloatCC::GreaterThanOrEqual, IntCC::SignedGreaterThanOrEqual),
        };
        if ty.is_float() {
            self.ins().fcmp(float, a, b)
        } else {
            self.ins().icmp(if ty.is_signed() { signed } else { signed.unsigned() }, a, b)
        }
    }

    pub(super) fn convert(&mut self, value: Value, from: Type, to: Type) -> Value {
        let target = machine_type(to);
        match (from.is_float(), to.is_float(), to.bytes().cmp(&from.bytes())) {
            (true, false, _) => self.float_to_integer(value, to),
            // Every narrower integer fits an `i64`, which processors convert in one instruction.
            (false, true, _) if from.is_signed() || from.bytes() < 8 => {
                let wide = self.widen(value, from);
                self.ins().fcvt_from_sint(target, wide)
            }
            (false, true, _) => self.ins().fcvt_from_uint(target, value),
            (_, _, Ordering::Equal) => value,
            (true, true, Ordering::Greater) => self.ins().fpromote(target, value),
            (true, true, Ordering::Less) => self.ins().fdemote(target, value),
            (false, false, Ordering::Greater) if let Some(word) = self.extended_as_loaded(value, from) => {
                self.convert(word, Type::I64, to)
            }
            (false, false, Ordering::Greater) if from.is_signed() => self.ins().sextend(target, value),
            (false, false, Ordering::Greater) => self.ins().uextend(target, value),
            (false, false, Ordering::Less) => self.ins().ireduce(target, value),
        }
    }

    /// If a narrow integer comes from a load, perhaps masked, has that load extend it to a word. On x86-64 Cranelift
    /// would extend it twice.
    fn extended_as_loaded(&mut self, value: Value, ty: Type) -> Option<Value> {
        let extending = match ty {
            Type::U8 => Opcode::Uload8,
            Type::I8 => Opcode::Sload8,
            Type::U16 => Opcode::Uload16,
            Type::I16 => Opcode::Sload16,
            _ => return None,
        };
        let made_by = |function: &clif::Function, value| function.dfg.value_def(value).inst();
        let inst = made_by(self.builder.func, value)?;
        match self.builder.func.dfg.insts[inst] {
            InstructionData::Load { opcode: Opcode::Load, arg, flags, offset } => {
                let position = self.builder.func.srcloc(inst);
                let mut cursor = FuncCursor::new(self.builder.func).at_inst(inst).with_srcloc(position);
                let (load, dfg) = cursor.ins().Load(extending, WORD, flags, offset, arg);
                let word = dfg.first_result(load);
                self.builder.func.replace(inst).ireduce(machine_type(ty), word);
                Some(word)
            }
            InstructionData::Unary { opcode: Opcode::Ireduce, arg } => {
                let (function, dfg) = (&*self.builder.func, &self.builder.func.dfg);
                (dfg.insts[made_by(function, arg)?].opcode() == extending && dfg.value_type(arg) == WORD).then_some(arg)
            }
            InstructionData::Binary { opcode: Opcode::Band, args: [masked, mask] } if !ty.is_signed() => {
                let mask = self.known(mask)?;
                let word = self.extended_as_loaded(masked, ty)?;
                Some(self.ins().band_imm_u(word, mask as i64))
            }
            _ => None,
        }
    }

    /// Extends an integer to a word.
    pub(super) fn widen(&mut self, value: Value, ty: Type) -> Value {
        self.convert(value, ty, Type::I64)
    }

    fn float_to_integer(&mut self, value: Value, to: Type) -> Value {
        if to.bytes() >= 4 {
            let ins = self.ins();
            let target = machine_type(to);
            return if to.is_signed() {
                ins.fcvt_to_sint_sat(target, value)
            } else {
                ins.fcvt_to_uint_sat(target, value)
            };
        }
        // Not every back end of Cranelift saturates to fewer than 32 bits.
        let bits = 8 * to.bytes();
        let limits = if to.is_signed() { [-1 << (bits - 1), (1 << (bits - 1)) - 1] } else { [0, (1 << bits) - 1] };
        let [least, greatest] = limits.map(|limit| self.integer(Type::I32, limit));
        let wide = self.float_to_integer(value, Type::I32);
        let raised = self.ins().smax(wide, least);
        let clamped = self.ins().smin(raised, greatest);
        self.convert(clamped, Type::I32, to)
    }

    pub(super) fn bitcast(&mut self, value: Value, to: Type) -> Value {
        self.reinterpret(value, machine_type(to))
    }

    pub(super) fn reinterpret(&mut self, value: Value, target: clif::Type) -> Value {
        if self.builder.func.dfg.value_type(value) == target {
            value
        } else {
            self.ins().bitcast(target, MemFlagsData::new(), value)
        }
    }
}
