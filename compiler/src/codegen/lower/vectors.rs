//! The operations that only the vectoriser places. Arithmetic on vectors is lowered in `numbers`, like that on scalars.

use cranelift_codegen::ir::{self as clif, InstBuilder, Value};

use super::emitter::{Emitter, machine_type};
use super::memory::Memory;
use crate::codegen::layout;
use crate::ir::{HeapId, Type, VECTOR_BYTES};

impl Emitter<'_> {
    /// Cranelift would widen the splat of a constant by itself, and then not recognise a widening multiplication.
    pub(super) fn splat(&mut self, ty: Type, scalar: Value) -> Value {
        let Some(known) = self.known(scalar) else { return self.ins().splat(machine_type(ty), scalar) };
        let lane = known.to_le_bytes().into_iter().take(ty.scalar().bytes() as usize);
        let constant = self.builder.func.dfg.constants.insert(lane.cycle().take(VECTOR_BYTES as usize).collect());
        self.ins().vconst(machine_type(ty), constant)
    }

    pub(super) fn extreme(&mut self, is_minimum: bool, ty: Type, a: Value, b: Value) -> Value {
        match (is_minimum, ty.scalar().is_signed()) {
            (true, true) => self.ins().smin(a, b),
            (true, false) => self.ins().umin(a, b),
            (false, true) => self.ins().smax(a, b),
            (false, false) => self.ins().umax(a, b),
        }
    }

    pub(super) fn is_unique(&mut self, array: Value, heap: HeapId) -> Value {
        let (shared, done) = (self.new_cold_block(), self.new_block(&[machine_type(Type::Bool)]));
        self.require_unique(array, heap, shared);
        let yes = self.integer(Type::Bool, 1);
        self.jump(done, &[yes]);
        self.enter(shared);
        let no = self.integer(Type::Bool, 0);
        self.jump(done, &[no]);
        self.enter(done)[0]
    }

    pub(super) fn lane_indices(&mut self, ty: Type) -> Value {
        let zero = self.integer(ty.scalar(), 0);
        let zeros = self.ins().splat(machine_type(ty), zero);
        (1..machine_type(ty).lane_count() as u8).fold(zeros, |vector, lane| {
            let index = self.integer(ty.scalar(), lane.into());
            self.ins().insertlane(vector, index, lane)
        })
    }

    /// Gives the element's address minus [`layout::ELEMENTS`]. Loads and stores add that back as their offset, which is
    /// what selects their alias region.
    pub(super) fn element_address(&mut self, array: Value, heap: HeapId, index: Value) -> Value {
        self.element_field(array, heap, index, 0).0
    }

    pub(super) fn load_vector(&mut self, ty: Type, address: Value, distance: Value, vectors: u32) -> Value {
        let base = self.ins().iadd(address, distance);
        self.load(Memory::Block, machine_type(ty), base, layout::ELEMENTS + vectors * VECTOR_BYTES)
    }

    pub(super) fn store_vector(&mut self, vector: Value, address: Value, distance: Value, vectors: u32) {
        let base = self.ins().iadd(address, distance);
        self.store(Memory::Block, vector, base, layout::ELEMENTS + vectors * VECTOR_BYTES);
    }

    pub(super) fn select_lanes(&mut self, ty: Type, mask: Value, a: Value, b: Value) -> Value {
        let mask = self.bitcast(mask, ty);
        self.ins().bitselect(mask, a, b)
    }

    /// x86-64 has no such instruction, so the low and the high byte of each pair are multiplied as 16-bit lanes.
    pub(super) fn multiply_bytes(&mut self, a: Value, b: Value) -> Value {
        // A bitcast between vectors must name a byte order. Both pair the same bytes, and the target's own costs
        // nothing.
        let order = clif::MemFlagsData::new().with_endianness(self.unit.isa.endianness());
        let [a, b] = [a, b].map(|bytes| self.ins().bitcast(clif::types::I16X8, order, bytes));
        let (eight, low_byte) = (self.word(8), self.ins().iconst(clif::types::I16, 0xFF));
        let low_bytes = self.ins().splat(clif::types::I16X8, low_byte);
        let low = self.ins().imul(a, b);
        let (a_high, b_high) = (self.ins().ushr(a, eight), self.ins().band_not(b, low_bytes));
        let high = self.ins().imul(a_high, b_high);
        let pairs = self.ins().bitselect(low_bytes, low, high);
        self.ins().bitcast(clif::types::I8X16, order, pairs)
    }
}
