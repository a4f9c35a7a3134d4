//! Growing and copying a small array without the runtime.
//!
//! Saving every register for a call of the runtime costs more than this work does. These routines save only the few that
//! they use, and pass anything unusual on. Each has the parameters of the entry that it stands for, and a return area.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use stackc_runtime::abi::layout::{Allocator, ElementType, LARGEST_SMALL_BLOCK, SMALLEST_CAPACITY};

use super::calls::entry;
use super::emitter::{Emitter, WORD};
use super::heap::ALLOCATIONS;
use super::memory::Memory;
use crate::codegen::layout;
use crate::codegen::symbol::{Routine, Symbol};

const FREE_LISTS: u32 = offset_of!(Allocator, free_lists) as u32;
const COPIED_BYTES: u32 = offset_of!(Allocator, copied_bytes) as u32;

impl Emitter<'_> {
    pub(super) fn define_grow_small(&mut self, params: &[Value]) {
        let &[array, extra, stride, _, area] = params else { unreachable!("these are `grow_array`'s") };
        let unusual = self.new_cold_block();
        let (length, capacity) = (self.length(array), self.capacity(array));
        let needs_more = self.ins().icmp(IntCC::UnsignedGreaterThan, extra, capacity);
        self.leave_if(needs_more, unusual);
        let (doubled, bytes) = (self.ins().iadd(capacity, capacity), self.ins().imul(capacity, stride));
        let grown = self.copy_to_small_block(array, bytes, [length, doubled, stride], unusual);
        let list = self.free_list_for(bytes);
        let first = self.load(Memory::Allocator, WORD, list, FREE_LISTS);
        self.store(Memory::Block, first, array, layout::COUNT);
        self.store(Memory::Allocator, array, list, FREE_LISTS);
        self.store(Memory::Other, grown, area, 0);
        self.pass_on(unusual, "grow_array", params);
    }

    pub(super) fn define_unshare_small(&mut self, params: &[Value]) {
        let &[array, ty, area] = params else { unreachable!("these are `unshare_array`'s") };
        let unusual = self.new_cold_block();
        let [stride, retain] = [offset_of!(ElementType, stride), offset_of!(ElementType, retain)]
            .map(|offset| self.load(Memory::Other, WORD, ty, offset as u32));
        let (length, smallest) = (self.length(array), self.word(SMALLEST_CAPACITY as i64));
        let has_references = self.ins().umin(length, retain);
        self.leave_if(has_references, unusual);
        let (capacity, bytes) = (self.ins().select(length, length, smallest), self.ins().imul(length, stride));
        let copy = self.copy_to_small_block(array, bytes, [length, capacity, stride], unusual);
        // It is no view, so it has another reference.
        self.add_to_count(array, -1);
        let allocator = self.address_of(Symbol::Allocator);
        let copied = self.load(Memory::Allocator, WORD, allocator, COPIED_BYTES);
        let copied = self.ins().iadd(copied, bytes);
        self.store(Memory::Allocator, copied, allocator, COPIED_BYTES);
        self.store(Memory::Other, copy, area, 0);
        self.pass_on(unusual, "unshare_array", params);
    }

    /// A new array with this many bytes of the old one's elements. Goes to `unusual`, with nothing done, if the old one
    /// has a skew or no small block is ready.
    fn copy_to_small_block(&mut self, array: Value, bytes: Value, sizes: [Value; 3], unusual: Block) -> Value {
        let [length, capacity, stride] = sizes;
        let (skew, room) = (self.load(Memory::Block, WORD, array, layout::SKEW), self.ins().imul(capacity, stride));
        self.leave_if(skew, unusual);
        let most = LARGEST_SMALL_BLOCK as i64 - i64::from(layout::ELEMENTS);
        let is_large = self.ins().icmp_imm_u(IntCC::UnsignedGreaterThan, room, most);
        self.leave_if(is_large, unusual);
        let list = self.free_list_for(room);
        let new = self.load(Memory::Allocator, WORD, list, FREE_LISTS);
        let is_missing = self.ins().icmp_imm_u(IntCC::Equal, new, 0);
        self.leave_if(is_missing, unusual);

        let (next, allocator) =
            (self.load(Memory::Block, WORD, new, layout::COUNT), self.address_of(Symbol::Allocator));
        self.store(Memory::Allocator, next, list, FREE_LISTS);
        self.add_to(Memory::Allocator, allocator, ALLOCATIONS, 1);
        let (zero, one) = (self.word(0), self.word(1));
        for (offset, word) in
            [(layout::COUNT, one), (layout::LENGTH, length), (layout::CAPACITY, capacity), (layout::SKEW, zero)]
        {
            self.store(Memory::Block, word, new, offset);
        }
        let words = self.words_for(bytes);
        self.for_each(zero, words, |emitter, index| {
            let distance = emitter.ins().ishl_imm_u(index, 3);
            let [from, to] = [array, new].map(|block| emitter.ins().iadd(block, distance));
            let word = emitter.load(Memory::Block, WORD, from, layout::ELEMENTS);
            emitter.store(Memory::Block, word, to, layout::ELEMENTS);
        });
        new
    }

    fn words_for(&mut self, bytes: Value) -> Value {
        let rounded = self.ins().iadd_imm_u(bytes, 7);
        self.ins().ushr_imm_u(rounded, 3)
    }

    /// The address to which [`FREE_LISTS`] is added, for the list of arrays with this many bytes of elements.
    fn free_list_for(&mut self, bytes: Value) -> Value {
        let (block_bytes, allocator) =
            (self.ins().iadd_imm_u(bytes, i64::from(layout::ELEMENTS)), self.address_of(Symbol::Allocator));
        let class = self.words_for(block_bytes);
        let distance = self.ins().ishl_imm_u(class, 3);
        self.ins().iadd(allocator, distance)
    }

    /// Ends the routine, and fills in the block that leaves the work to the runtime.
    fn pass_on(&mut self, unusual: Block, name: &str, params: &[Value]) {
        self.ins().return_(&[]);
        self.enter(unusual);
        self.call(Symbol::Routine(Routine::Preserving(entry(name))), params);
        self.ins().return_(&[]);
    }
}
