//! Conversions between vectors, and changes in the order of their lanes.
//!
//! Each is written in a form for which Cranelift has a rule on SSE2. For any other shuffle it would call a function.

use cranelift_codegen::ir::{self as clif, InstBuilder, Value, types};

use super::emitter::{Emitter, machine_type};
use crate::ir::{Type, VECTOR_BYTES};

impl Emitter<'_> {
    /// Between integers and floats of one size.
    pub(super) fn convert_lanes(&mut self, to: Type, vector: Value) -> Value {
        if to.scalar().is_float() {
            self.ins().fcvt_from_sint(machine_type(to), vector)
        } else {
            self.ins().fcvt_to_sint_sat(machine_type(to), vector)
        }
    }

    pub(super) fn widen_lanes(&mut self, is_low: bool, from: Type, to: Type, vector: Value) -> Value {
        if to.scalar() != Type::F64 {
            return self.widen_integers(is_low, from, vector);
        }
        let low = if is_low { vector } else { self.shuffle([vector; 2], &[2, 3, 2, 3], machine_type(from)) };
        if from.scalar() == Type::F32 {
            return self.ins().fvpromote_low(low);
        }
        let wide = self.ins().swiden_low(low);
        self.convert_lanes(to, wide)
    }

    fn widen_integers(&mut self, is_low: bool, from: Type, vector: Value) -> Value {
        match (is_low, from.scalar().is_signed()) {
            (true, true) => self.ins().swiden_low(vector),
            (true, false) => self.ins().uwiden_low(vector),
            (false, true) => self.ins().swiden_high(vector),
            (false, false) => self.ins().uwiden_high(vector),
        }
    }

    pub(super) fn multiply_wide(&mut self, is_low: bool, from: Type, factors: &[Value]) -> Value {
        let [a, b] = [factors[0], factors[1]].map(|factor| self.widen_integers(is_low, from, factor));
        self.ins().imul(a, b)
    }

    pub(super) fn narrow_lanes(&mut self, from: Type, to: Type, [a, b]: [Value; 2]) -> Value {
        match from.scalar() {
            Type::F64 => {
                let halves = [a, b].map(|floats| self.narrow_floats(to, floats));
                self.shuffle(halves, &[0, 2], machine_type(to))
            }
            Type::I64 => self.shuffle([a, b], &[0, 2, 4, 6], machine_type(to)),
            _ if to.scalar().is_signed() => self.ins().snarrow(a, b),
            _ => self.ins().unarrow(a, b),
        }
    }

    /// Fills the first half of a vector.
    fn narrow_floats(&mut self, to: Type, floats: Value) -> Value {
        if to.scalar() == Type::F32 {
            return self.ins().fvdemote(floats);
        }
        let integers = self.ins().fcvt_to_sint_sat(types::I64X2, floats);
        let zeros = self.builder.func.dfg.constants.insert([0; VECTOR_BYTES as usize][..].into());
        let zeros = self.ins().vconst(types::I64X2, zeros);
        self.ins().snarrow(integers, zeros)
    }

    pub(super) fn reverse_lanes(&mut self, ty: Type, mut vector: Value) -> Value {
        let bytes = ty.scalar().bytes();
        if bytes == 1 {
            let pairs = self.regroup(vector, types::I16X8);
            let (raised, lowered) = (self.ins().ishl_imm_u(pairs, 8), self.ins().ushr_imm_u(pairs, 8));
            vector = self.ins().bor(raised, lowered);
        }
        if bytes <= 2 {
            vector = self.shuffle([vector; 2], &[3, 2, 1, 0, 4, 5, 6, 7], types::I8X16);
            vector = self.shuffle([vector; 2], &[0, 1, 2, 3, 7, 6, 5, 4], types::I8X16);
        }
        self.shuffle([vector; 2], if bytes == 4 { &[3, 2, 1, 0] } else { &[2, 3, 0, 1] }, machine_type(ty))
    }

    /// Cuts each vector into as many pieces as there are picks, and numbers those of both in turn.
    fn shuffle(&mut self, vectors: [Value; 2], picks: &[u8], result: clif::Type) -> Value {
        let size = VECTOR_BYTES as u8 / picks.len() as u8;
        let mask = picks.iter().flat_map(|&pick| pick * size..(pick + 1) * size).collect();
        let mask = self.builder.func.dfg.immediates.push(mask);
        let [a, b] = vectors.map(|vector| self.regroup(vector, types::I8X16));
        let shuffled = self.ins().shuffle(a, b, mask);
        self.regroup(shuffled, result)
    }

    /// The same bits in other lanes, with the low part of a larger lane first on every target.
    fn regroup(&mut self, vector: Value, ty: clif::Type) -> Value {
        if self.builder.func.dfg.value_type(vector) == ty {
            return vector;
        }
        self.ins().bitcast(ty, clif::MemFlagsData::new().with_endianness(clif::Endianness::Little), vector)
    }
}
