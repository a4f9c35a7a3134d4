//! Blocks of memory, reference counts and pointers.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};
use stackc_runtime::abi::layout::{Allocator, LARGEST_SMALL_BLOCK, WeakHeader, size_class};

use super::emitter::{Emitter, WORD};
use super::memory::Memory;
use crate::codegen::layout::{self, Field, Layout, heap_of};
use crate::codegen::symbol::{Routine, Symbol};
use crate::ir::{HeapId, HeapType, RecordId};

pub(super) const ALLOCATIONS: u32 = offset_of!(Allocator, allocations) as u32;

/// Where in the allocator the list of free blocks of this size starts, if they are small enough to have one.
fn free_list(bytes: u32) -> Option<u32> {
    let offset = offset_of!(Allocator, free_lists) + size_class(bytes as usize) * size_of::<usize>();
    (bytes as usize <= LARGEST_SMALL_BLOCK).then_some(offset as u32)
}

impl Emitter<'_> {
    /// A new object with one reference.
    pub(super) fn allocate(&mut self, bytes: u32) -> Value {
        let size = self.word(bytes);
        let object = match free_list(bytes) {
            None => self.call_runtime("allocate_block", &[size])[0],
            Some(list) => {
                let (take, refill, done) = (self.new_block(&[]), self.new_cold_block(), self.new_block(&[WORD]));
                let allocator = self.address_of(Symbol::Allocator);
                let first = self.load(Memory::Allocator, WORD, allocator, list);
                self.branch(first, take, refill);
                self.enter(take);
                let next = self.load(Memory::Block, WORD, first, layout::COUNT);
                self.store(Memory::Allocator, next, allocator, list);
                self.add_to(Memory::Allocator, allocator, ALLOCATIONS, 1);
                self.jump(done, &[first]);
                self.enter(refill);
                let block = self.call_runtime_rarely("allocate_block", &[size]);
                self.jump(done, &[block]);
                self.enter(done)[0]
            }
        };
        let one = self.word(1);
        self.store(Memory::Block, one, object, layout::COUNT);
        object
    }

    pub(super) fn deallocate(&mut self, object: Value, bytes: u32) {
        if let Some(list) = free_list(bytes) {
            let allocator = self.address_of(Symbol::Allocator);
            let first = self.load(Memory::Allocator, WORD, allocator, list);
            self.store(Memory::Block, first, object, layout::COUNT);
            self.store(Memory::Allocator, object, allocator, list);
        } else {
            let bytes = self.word(bytes);
            self.call_runtime("free_block", &[object, bytes]);
        }
    }

    pub(super) fn add_to(&mut self, memory: Memory, base: Value, offset: u32, amount: i64) -> Value {
        let old = self.load(memory, WORD, base, offset);
        let new = self.ins().iadd_imm_s(old, amount);
        self.store(memory, new, base, offset);
        new
    }

    /// Gives the new count.
    pub(super) fn add_to_count(&mut self, object: Value, amount: i64) -> Value {
        self.add_to(Memory::Block, object, layout::COUNT, amount)
    }

    pub(super) fn compare_count_with_one(&mut self, comparison: IntCC, object: Value) -> Value {
        let count = self.load(Memory::Block, WORD, object, layout::COUNT);
        self.ins().icmp_imm_u(comparison, count, 1)
    }

    pub(super) fn retain(&mut self, object: Value) {
        self.add_to_count(object, 1);
    }

    pub(super) fn release(&mut self, object: Value, heap: HeapId) {
        self.release_with(object, |emitter| match emitter.unit.program.heap_type(heap) {
            HeapType::String => drop(emitter.call_runtime("free_string", &[object])),
            HeapType::Closure(_) => drop(emitter.call_runtime("free_closure", &[object])),
            HeapType::Weak => emitter.deallocate(object, size_of::<WeakHeader>() as u32),
            HeapType::Array(record) if !record.iter().any(|ty| ty.is_counted()) => emitter.free_array(object, heap),
            _ => drop(emitter.call(Symbol::Routine(Routine::Free(heap)), &[object])),
        });
    }

    /// Gives up a reference, and runs `free` if it was the last.
    pub(super) fn release_with(&mut self, object: Value, free: impl FnOnce(&mut Self)) {
        let count = self.add_to_count(object, -1);
        let is_dead = self.ins().icmp_imm_u(IntCC::Equal, count, 0);
        self.when(is_dead, free);
    }

    pub(super) fn release_fields(&mut self, memory: Memory, base: Value, layout: &Layout) {
        for field in layout.references() {
            let object = self.load_field(memory, base, field);
            self.release(object, heap_of(field.ty));
        }
    }

    /// Stores a value, and releases the one that was there.
    pub(super) fn replace_field(&mut self, memory: Memory, base: Value, field: Field, value: Value) {
        let old = field.ty.is_counted().then(|| self.load_field(memory, base, field));
        self.store(memory, value, base, field.offset);
        if let Some(old) = old {
            self.release(old, heap_of(field.ty));
        }
    }

    pub(super) fn pointee_layout(&self, record: RecordId) -> Layout {
        Layout::record(&self.unit.program.records[record])
    }

    pub(super) fn new_pointer(&mut self, record: RecordId, fields: &[Value]) -> Value {
        let layout = self.pointee_layout(record);
        let args = [self.word(layout.bytes), self.site()];
        let pointer = self.call_runtime("allocate_pointee", &args)[0];
        self.store_fields(Memory::Other, pointer, &layout.fields, fields);
        pointer
    }

    pub(super) fn free_pointer(&mut self, record: RecordId, pointer: Value) {
        let layout = self.pointee_layout(record);
        self.when(pointer, |emitter| {
            emitter.release_fields(Memory::Other, pointer, &layout);
            emitter.call_runtime("free_pointee", &[pointer]);
        });
    }
}
