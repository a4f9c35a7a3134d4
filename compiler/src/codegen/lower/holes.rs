//! Lowers the emptying of a place in an array that may be shared.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::emitter::Emitter;
use super::memory::Memory;
use crate::codegen::symbol::{Static, Symbol};
use crate::ir::HeapId;

impl Emitter<'_> {
    pub(super) fn clear_element(&mut self, array: Value, heap: HeapId, index: Value, field: u32) -> Value {
        let done = self.new_block(&[]);
        self.require_unique(array, heap, done);
        let length = self.length(array);
        let is_outside = self.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, index, length);
        self.leave_if(is_outside, done);
        let (base, field) = self.element_field(array, heap, index, field);
        let empty = self.address_of(Symbol::Static(Static::Empty));
        self.replace_field(Memory::Block, base, field, empty);
        self.jump(done, &[]);
        self.enter(done);
        array
    }
}
