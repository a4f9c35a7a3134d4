//! Lowers the operations on arrays. One that changes an array may assume that nothing else refers to it.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};
use stackc_runtime::abi::layout::LARGEST_SMALL_BLOCK;

use super::emitter::{Emitter, WORD};
use super::memory::Memory;
use crate::codegen::layout::{self, Field, Layout};
use crate::codegen::symbol::Rare;
use crate::ir::HeapId;

impl Emitter<'_> {
    pub(super) fn length(&mut self, array: Value) -> Value {
        self.load(Memory::Block, WORD, array, layout::LENGTH)
    }

    pub(super) fn set_length(&mut self, array: Value, length: Value) {
        self.store(Memory::Block, length, array, layout::LENGTH);
    }

    pub(super) fn capacity(&mut self, array: Value) -> Value {
        self.load(Memory::Block, WORD, array, layout::CAPACITY)
    }

    /// The base address of the element at `index`: adding the offset of a field in `element` gives that field's
    /// address.
    pub(super) fn element_base(&mut self, array: Value, element: &Layout, index: Value) -> Value {
        let distance = self.bytes_of(element, index);
        self.ins().iadd(array, distance)
    }

    fn bytes_of(&mut self, element: &Layout, count: Value) -> Value {
        match element.bytes {
            1 => count,
            stride if stride.is_power_of_two() => self.ins().ishl_imm_u(count, i64::from(stride.ilog2())),
            stride => self.ins().imul_imm_u(count, i64::from(stride)),
        }
    }

    pub(super) fn element_field(&mut self, array: Value, heap: HeapId, index: Value, field: u32) -> (Value, Field) {
        let element = Layout::element(self.unit.program, heap);
        (self.element_base(array, &element, index), element.fields[field as usize])
    }

    fn stride(&mut self, heap: HeapId) -> Value {
        self.word(Layout::element(self.unit.program, heap).bytes)
    }

    pub(super) fn new_array(&mut self, heap: HeapId, capacity: Value) -> Value {
        let stride = u64::from(Layout::element(self.unit.program, heap).bytes);
        // Elements that take no room need the runtime's test of their number all the same.
        let count = self.known(capacity).filter(|&count| count <= LARGEST_SMALL_BLOCK as u64);
        let bytes = count.and_then(|count| count.checked_mul(stride)?.checked_add(layout::ELEMENTS.into()));
        let Some(bytes) = bytes.filter(|&bytes| bytes <= LARGEST_SMALL_BLOCK as u64) else {
            let args = [capacity, self.stride(heap), self.site()];
            return self.call_runtime("allocate_array", &args)[0];
        };
        let (array, zero) = (self.allocate(bytes as u32), self.word(0));
        self.set_length(array, zero);
        self.store(Memory::Block, capacity, array, layout::CAPACITY);
        array
    }

    /// A new array, unless an operand has no other reference: then a second reference to that, with its length at 0.
    pub(super) fn recycle_array(&mut self, heap: HeapId, capacity: Value, operands: &[Value]) -> Value {
        let done = self.new_block(&[WORD]);
        for &operand in operands {
            let (take, next) = (self.new_block(&[]), self.new_block(&[]));
            let is_unique = self.compare_count_with_one(IntCC::Equal, operand);
            self.branch(is_unique, take, next);
            self.enter(take);
            self.retain(operand);
            let zero = self.word(0);
            self.set_length(operand, zero);
            self.jump(done, &[operand]);
            self.enter(next);
        }
        let array = self.new_array(heap, capacity);
        self.jump(done, &[array]);
        self.enter(done)[0]
    }

    /// Frees the array's block, but not its elements.
    pub(super) fn free_array(&mut self, array: Value, heap: HeapId) {
        let stride = self.stride(heap);
        self.call_runtime("free_array", &[array, stride]);
    }

    pub(super) fn reserve(&mut self, array: Value, heap: HeapId, extra: Value) -> Value {
        let (length, capacity) = (self.length(array), self.capacity(array));
        let is_short = if self.known(extra) == Some(1) {
            self.ins().icmp(IntCC::Equal, length, capacity)
        } else {
            let room = self.ins().isub(capacity, length);
            self.ins().icmp(IntCC::UnsignedLessThan, room, extra)
        };
        self.unless_rarely(array, is_short, |emitter| {
            let args = [array, extra, emitter.stride(heap), emitter.site()];
            emitter.call_runtime_rarely("grow_array", &args)
        })
    }

    pub(super) fn push(&mut self, array: Value, heap: HeapId, fields: &[Value]) -> Value {
        let element = Layout::element(self.unit.program, heap);
        let (length, one) = (self.length(array), self.word(1));
        let array = self.reserve(array, heap, one);
        let base = self.element_base(array, &element, length);
        self.store_fields(Memory::Block, base, &element.fields, fields);
        let length = self.ins().iadd(length, one);
        self.set_length(array, length);
        array
    }

    pub(super) fn truncate(&mut self, array: Value, heap: HeapId, length: Value) {
        let element = Layout::element(self.unit.program, heap);
        if element.has_references() {
            let end = self.length(array);
            let release = |emitter: &mut Self, base| emitter.release_fields(Memory::Block, base, &element);
            self.for_each_element(array, &element, length, end, release);
        }
        self.set_length(array, length);
    }

    pub(super) fn extend(&mut self, array: Value, heap: HeapId, source: Value, start: Value, count: Value) -> Value {
        let element = Layout::element(self.unit.program, heap);
        let length = self.length(array);
        let grown = self.reserve(array, heap, count);
        let [to, from] = [(grown, length), (source, start)].map(|(array, index)| {
            let base = self.element_base(array, &element, index);
            self.ins().iadd_imm_u(base, i64::from(layout::ELEMENTS))
        });
        let bytes = self.bytes_of(&element, count);
        self.copy_bytes(to, from, bytes);
        let end = self.ins().iadd(length, count);
        self.set_length(grown, end);
        self.retain_elements(grown, &element, length, end);
        grown
    }

    pub(super) fn make_unique(&mut self, array: Value, heap: HeapId) -> Value {
        let is_shared = self.compare_count_with_one(IntCC::NotEqual, array);
        self.unless_rarely(array, is_shared, |emitter| emitter.call_rarely(Rare::Unshare(heap), &[array]))
    }

    pub(super) fn define_unshare(&mut self, heap: HeapId, array: Value) {
        let stride = self.stride(heap);
        let copy = self.call_runtime("copy_array", &[array, stride])[0];
        let (start, end) = (self.word(0), self.length(copy));
        self.retain_elements(copy, &Layout::element(self.unit.program, heap), start, end);
        self.ins().return_(&[copy]);
    }

    fn retain_elements(&mut self, array: Value, element: &Layout, start: Value, end: Value) {
        if element.has_references() {
            self.for_each_element(array, element, start, end, |emitter, base| {
                for field in element.references() {
                    let object = emitter.load_field(Memory::Block, base, field);
                    emitter.retain(object);
                }
            });
        }
    }

    /// Gives `body` the base of each element from `start` up to `end`.
    pub(super) fn for_each_element(
        &mut self,
        array: Value,
        element: &Layout,
        start: Value,
        end: Value,
        body: impl FnOnce(&mut Self, Value),
    ) {
        self.for_each(start, end, |emitter, index| {
            let base = emitter.element_base(array, element, index);
            body(emitter, base);
        });
    }
}
