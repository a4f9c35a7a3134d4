//! Loads and stores, and their alias regions. With those, Cranelift can reuse a load across a store to another region.
//!
//! Cranelift assumes that accesses in different regions never overlap. A freed block may come back in the same function
//! as another kind of object, with no call between, so the region of a word cannot depend on what it holds. It depends
//! on the word's offset in its block, which never changes. The text of a short string is the exception: it counts as
//! contents, though it starts within the header's offsets. That is safe because a string is always freed by a call.

use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData, Value};

use super::emitter::{Emitter, machine_type};
use crate::codegen::layout::{self, Field};

#[derive(Clone, Copy)]
pub(super) enum Memory {
    /// A counted object or a free block. An access to an element gives the offset that the first element would have.
    Block,
    /// The runtime's free lists.
    Allocator,
    /// The stack, and what pointers point at.
    Other,
}

impl Memory {
    /// The number and name of the region at an offset.
    fn region(self, offset: u32) -> (u32, &'static str) {
        match self {
            // The count, or the link of a free block.
            Memory::Block if offset < layout::LENGTH => (0, "count"),
            // An array's length, capacity and skew, a closure's code, or the rest of the header and the first fields of
            // a box or a cell.
            Memory::Block if offset < layout::ELEMENTS => (1, "header"),
            Memory::Block => (2, "contents"),
            Memory::Allocator => (3, "allocator"),
            Memory::Other => (4, "other"),
        }
    }
}

impl Emitter<'_> {
    /// No access claims to be aligned, since x86 would then insist on it for vectors.
    fn flags(&mut self, memory: Memory, offset: u32) -> MemFlagsData {
        let (user_id, description) = memory.region(offset);
        let data = clif::AliasRegionData { user_id, description: description.into() };
        let region = self.builder.func.dfg.alias_regions.insert(data);
        MemFlagsData::new().with_notrap().with_alias_region(Some(region))
    }

    pub(super) fn load(&mut self, memory: Memory, ty: clif::Type, base: Value, offset: u32) -> Value {
        let flags = self.flags(memory, offset);
        self.ins().load(ty, flags, base, offset as i32)
    }

    pub(super) fn store(&mut self, memory: Memory, value: Value, base: Value, offset: u32) {
        let flags = self.flags(memory, offset);
        self.ins().store(flags, value, base, offset as i32);
    }

    pub(super) fn load_field(&mut self, memory: Memory, base: Value, field: Field) -> Value {
        self.load(memory, machine_type(field.ty), base, field.offset)
    }

    pub(super) fn store_fields(&mut self, memory: Memory, base: Value, fields: &[Field], values: &[Value]) {
        for (field, &value) in fields.iter().zip(values) {
            self.store(memory, value, base, field.offset);
        }
    }
}
