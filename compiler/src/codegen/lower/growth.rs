//! Lowers the test for room before a push, where the array's length is in a register.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::emitter::Emitter;
use crate::ir::HeapId;

impl Emitter<'_> {
    /// The capacity stays in memory: comparing with it there costs no more, and leaves a register free.
    pub(super) fn grow_if_full(&mut self, array: Value, heap: HeapId, length: Value) -> Value {
        let capacity = self.capacity(array);
        let is_full = self.ins().icmp(IntCC::Equal, length, capacity);
        self.unless_rarely(array, is_full, |emitter| {
            emitter.set_length(array, length);
            let one = emitter.word(1);
            emitter.grow(array, heap, one)
        })
    }
}
