//! Lowers the operations on arrays. One that changes an array may assume that nothing else refers to it.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use stackc_runtime::abi::layout::{LARGEST_SMALL_BLOCK, VIEW};

use super::emitter::{Emitter, WORD};
use super::memory::Memory;
use crate::codegen::layout::{self, Layout};
use crate::codegen::symbol::{Static, Symbol};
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
        self.store(Memory::Block, zero, array, layout::SKEW);
        array
    }

    /// A new array, unless an operand has no other reference: then a second reference to that, with its length at 0.
    /// An operand with a skew will not do, since the new array's type may be one that never has any.
    pub(super) fn recycle_array(&mut self, heap: HeapId, capacity: Value, operands: &[Value]) -> Value {
        let done = self.new_block(&[WORD]);
        for &operand in operands {
            let (take, next) = (self.new_block(&[]), self.new_block(&[]));
            let is_shared = self.compare_count_with_one(IntCC::NotEqual, operand);
            let skew = self.load(Memory::Block, WORD, operand, layout::SKEW);
            let is_sliced = self.ins().icmp_imm_u(IntCC::NotEqual, skew, 0);
            let is_unfit = self.ins().bor(is_shared, is_sliced);
            self.branch(is_unfit, next, take);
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
        self.unless_rarely(array, is_short, |emitter| emitter.grow(array, heap, extra))
    }

    pub(super) fn grow(&mut self, array: Value, heap: HeapId, extra: Value) -> Value {
        let args = [array, extra, self.stride(heap), self.site()];
        let Some(slot) = self.operands.slot else { return self.call_runtime_rarely("grow_array", &args) };
        let (in_frame, done) = (self.new_block(&[]), self.new_block(&[WORD]));
        self.leave_if_in_frame(array, slot, in_frame);
        let grown = self.call_runtime_rarely("grow_array", &args);
        self.jump(done, &[grown]);
        self.enter(in_frame);
        let moved = self.call_runtime_rarely("outgrow_frame", &args);
        self.jump(done, &[moved]);
        self.enter(done)[0]
    }

    pub(super) fn push(&mut self, array: Value, heap: HeapId, fields: &[Value]) -> Value {
        let element = Layout::element(self.unit.program, heap);
        let (length, one) = (self.length(array), self.word(1));
        let array = self.reserve(array, heap, one);
        let storage = self.storage(array, heap);
        let base = self.element_base(storage, &element, length);
        self.store_fields(Memory::Block, base, &element.fields, fields);
        let length = self.ins().iadd(length, one);
        self.set_length(array, length);
        array
    }

    pub(super) fn truncate(&mut self, array: Value, heap: HeapId, length: Value) {
        let element = Layout::element(self.unit.program, heap);
        if element.has_references() {
            let (storage, end) = (self.storage(array, heap), self.length(array));
            self.release_elements(storage, &element, length, end);
        }
        self.set_length(array, length);
    }

    pub(super) fn extend(&mut self, array: Value, heap: HeapId, source: Value, start: Value, count: Value) -> Value {
        let element = Layout::element(self.unit.program, heap);
        let length = self.length(array);
        let grown = self.reserve(array, heap, count);
        let [storage, source] = [grown, source].map(|array| self.storage(array, heap));
        let [to, from] = [(storage, length), (source, start)].map(|(storage, index)| {
            let base = self.element_base(storage, &element, index);
            self.ins().iadd_imm_u(base, i64::from(layout::ELEMENTS))
        });
        let bytes = self.bytes_of(&element, count);
        self.copy_bytes(to, from, bytes);
        let end = self.ins().iadd(length, count);
        self.set_length(grown, end);
        if element.has_references() {
            self.retain_elements(storage, &element, length, end);
        }
        grown
    }

    pub(super) fn call_with_element_type(&mut self, entry: &str, heap: HeapId, args: &[Value]) -> Value {
        let element = self.address_of(Symbol::Static(Static::ElementType(heap)));
        self.call_runtime(entry, &[args, &[element]].concat())[0]
    }

    /// Goes to `shared` unless the array's elements may be changed where they are. Those of a view may not, even if it has
    /// only one reference, since they are its owner's.
    pub(super) fn require_unique(&mut self, array: Value, heap: HeapId, shared: Block) {
        let is_shared = self.compare_count_with_one(IntCC::NotEqual, array);
        self.leave_if(is_shared, shared);
        if self.may_be_slice(heap) {
            let capacity = self.capacity(array);
            let is_view = self.ins().icmp_imm_s(IntCC::Equal, capacity, VIEW as i64);
            self.leave_if(is_view, shared);
        }
    }

    pub(super) fn make_unique(&mut self, array: Value, heap: HeapId) -> Value {
        let (shared, done) = (self.new_cold_block(), self.new_block(&[WORD]));
        self.require_unique(array, heap, shared);
        self.jump(done, &[array]);
        self.enter(shared);
        let element = self.address_of(Symbol::Static(Static::ElementType(heap)));
        let unique = self.call_runtime_rarely("unshare_array", &[array, element]);
        self.jump(done, &[unique]);
        self.enter(done)[0]
    }
}
