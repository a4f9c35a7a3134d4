//! Finding the elements of an array, and counting the references in a range of them.
//!
//! An element's *base* is the address to which the offset of a field, as `Layout::element` gives it, is added. The base
//! of the first is the array's storage.

use cranelift_codegen::ir::{InstBuilder, Value};

use super::emitter::Emitter;
use super::memory::Memory;
use crate::codegen::layout::{self, Field, Layout};
use crate::ir::HeapId;

impl Emitter<'_> {
    pub(super) fn element_base(&mut self, storage: Value, element: &Layout, index: Value) -> Value {
        let distance = self.bytes_of(element, index);
        self.ins().iadd(storage, distance)
    }

    pub(super) fn bytes_of(&mut self, element: &Layout, count: Value) -> Value {
        match element.bytes {
            1 => count,
            stride if stride.is_power_of_two() => self.ins().ishl_imm_u(count, i64::from(stride.ilog2())),
            stride => self.ins().imul_imm_u(count, i64::from(stride)),
        }
    }

    pub(super) fn element_field(&mut self, array: Value, heap: HeapId, index: Value, field: u32) -> (Value, Field) {
        let (element, storage) = (Layout::element(self.unit.program, heap), self.storage(array, heap));
        (self.element_base(storage, &element, index), element.fields[field as usize])
    }

    /// Gives `body` the base of each element from `start` up to `end`.
    pub(super) fn for_each_element(
        &mut self,
        storage: Value,
        element: &Layout,
        start: Value,
        end: Value,
        body: impl FnOnce(&mut Self, Value),
    ) {
        self.for_each(start, end, |emitter, index| {
            let base = emitter.element_base(storage, element, index);
            body(emitter, base);
        });
    }

    pub(super) fn retain_elements(&mut self, storage: Value, element: &Layout, start: Value, end: Value) {
        self.for_each_element(storage, element, start, end, |emitter, base| {
            for field in element.references() {
                let object = emitter.load_field(Memory::Block, base, field);
                emitter.retain(object);
            }
        });
    }

    pub(super) fn release_elements(&mut self, storage: Value, element: &Layout, start: Value, end: Value) {
        let release = |emitter: &mut Self, base| emitter.release_fields(Memory::Block, base, element);
        self.for_each_element(storage, element, start, end, release);
    }

    pub(super) fn define_retain_elements(&mut self, heap: HeapId, first: Value, count: Value) {
        let (storage, zero) = (self.ins().iadd_imm_s(first, -i64::from(layout::ELEMENTS)), self.word(0));
        self.retain_elements(storage, &Layout::element(self.unit.program, heap), zero, count);
        self.ins().return_(&[]);
    }

    pub(super) fn define_release_elements(&mut self, heap: HeapId, first: Value, count: Value) {
        let (storage, zero) = (self.ins().iadd_imm_s(first, -i64::from(layout::ELEMENTS)), self.word(0));
        self.release_elements(storage, &Layout::element(self.unit.program, heap), zero, count);
        self.ins().return_(&[]);
    }
}
