//! `Shared` cells. Their `Weak`s are the runtime's.

use cranelift_codegen::ir::{InstBuilder, Value, types};

use super::emitter::{Emitter, WORD};
use super::memory::Memory;
use crate::codegen::layout::{self, Field, Layout};
use crate::codegen::symbol::{Static, Symbol};
use crate::ir::{HeapId, HeapType, Type};

impl Emitter<'_> {
    pub(super) fn shared_layout(&self, heap: HeapId) -> Layout {
        match self.unit.program.heap_type(heap) {
            HeapType::Shared(fields) => Layout::shared(fields),
            other => unreachable!("{other:?} is no cell"),
        }
    }

    pub(super) fn shared_field(&self, heap: HeapId, index: u32) -> Field {
        self.shared_layout(heap).fields[index as usize]
    }

    pub(super) fn new_shared(&mut self, heap: HeapId, fields: &[Value]) -> Value {
        let layout = self.shared_layout(heap);
        let (cell, null, unmarked) = (self.allocate(layout.bytes), self.word(0), self.integer(Type::U32, 0));
        self.store(Memory::Block, null, cell, layout::SHARED_WEAK);
        self.store(Memory::Block, unmarked, cell, layout::SHARED_SHOWN);
        self.lock_shared(cell, false);
        self.store_fields(Memory::Block, cell, &layout.fields, fields);
        cell
    }

    pub(super) fn check_shared(&mut self, cell: Value, site: Value) {
        let is_out = self.load(Memory::Block, types::I8, cell, layout::SHARED_IS_OUT);
        self.fail_if(is_out, "fail_cell_in_use", |_| [site]);
    }

    pub(super) fn lock_shared(&mut self, cell: Value, is_out: bool) {
        let is_out = self.ins().iconst(types::I8, i64::from(is_out));
        self.store(Memory::Block, is_out, cell, layout::SHARED_IS_OUT);
    }

    pub(super) fn take_shared(&mut self, cell: Value, field: Field) -> Value {
        let taken = self.load_field(Memory::Block, cell, field);
        let empty = self.address_of(Symbol::Static(Static::Empty));
        self.store(Memory::Block, empty, cell, field.offset);
        taken
    }

    /// Tells the `Weak` of a dead cell, if it has one.
    pub(super) fn orphan_weak(&mut self, cell: Value) {
        let weak = self.load(Memory::Block, WORD, cell, layout::SHARED_WEAK);
        self.when(weak, |emitter| drop(emitter.call_runtime("orphan_weak", &[weak])));
    }
}
