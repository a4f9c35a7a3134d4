//! Boxed unions, and the reuse of their memory.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value, types};

use super::emitter::{Emitter, Values, WORD, block_args};
use super::memory::Memory;
use crate::codegen::layout::{self, Layout, heap_of};
use crate::codegen::symbol::{Static, Symbol};
use crate::ir::{HeapId, HeapType, Type};

impl Emitter<'_> {
    pub(super) fn variant_layout(&self, heap: HeapId, variant: u32) -> Layout {
        match self.unit.program.heap_type(heap) {
            HeapType::Boxed(variants) => Layout::variant(&variants[variant as usize]),
            other => unreachable!("{other:?} has no variants"),
        }
    }

    pub(super) fn tag(&mut self, object: Value) -> Value {
        self.load(Memory::Block, types::I32, object, layout::TAG)
    }

    /// A `cell` that is not null already has the count and the tag of the new box.
    pub(super) fn new_box(&mut self, heap: HeapId, variant: u32, cell: Option<Value>, payload: &[Value]) -> Value {
        if payload.is_empty() {
            return self.address_of(Symbol::Static(Static::Variant(variant)));
        }
        let layout = self.variant_layout(heap, variant);
        let object = match cell {
            None => self.allocate_box(&layout, variant),
            Some(cell) => {
                let (allocate, fill) = (self.new_block(&[]), self.new_block(&[WORD]));
                self.ins().brif(cell, fill, &block_args(&[cell]), allocate, &[]);
                self.enter(allocate);
                let object = self.allocate_box(&layout, variant);
                self.jump(fill, &[object]);
                self.enter(fill)[0]
            }
        };
        self.store_fields(Memory::Block, object, &layout.fields, payload);
        object
    }

    fn allocate_box(&mut self, layout: &Layout, variant: u32) -> Value {
        let (object, tag) = (self.allocate(layout.bytes), self.integer(Type::U32, i64::from(variant)));
        self.store(Memory::Block, tag, object, layout::TAG);
        object
    }

    /// See [`Op::BoxOpen`](crate::ir::Op::BoxOpen).
    pub(super) fn open_box(&mut self, object: Value, layout: &Layout, kept: u64, gives_cell: bool) -> Values {
        let is_kept = |index: u32| kept.checked_shr(index).is_some_and(|bits| bits & 1 == 1);
        let references = || (0..).zip(layout.fields.iter().copied()).filter(|(_, field)| field.ty.is_counted());
        let results = usize::from(gives_cell);
        let (last, shared, done) = (self.new_block(&[]), self.new_block(&[]), self.new_block(&[WORD][..results]));
        let is_last = self.compare_count_with_one(IntCC::Equal, object);
        self.branch(is_last, last, shared);

        self.enter(last);
        for (_, field) in references().filter(|&(index, _)| !is_kept(index)) {
            let part = self.load_field(Memory::Block, object, field);
            self.release(part, heap_of(field.ty));
        }
        if !gives_cell {
            self.deallocate(object, layout.bytes);
        }
        self.jump(done, &[object][..results]);

        self.enter(shared);
        self.add_to_count(object, -1);
        for (_, field) in references().filter(|&(index, _)| is_kept(index)) {
            let part = self.load_field(Memory::Block, object, field);
            self.retain(part);
        }
        let null = self.word(0);
        self.jump(done, &[null][..results]);
        self.enter(done)
    }
}
