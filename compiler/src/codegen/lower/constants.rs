//! Constants that are worked out on first use. Each has a *cell*: a header, and a word for each scalar of its value.

use std::mem::offset_of;

use cranelift_codegen::ir::{InstBuilder, Value};
use stackc_runtime::abi::layout::IMMORTAL;
use stackc_runtime::run::CellHeader;

use super::emitter::{Emitter, WORD, machine_type};
use super::memory::Memory;
use crate::codegen::layout;
use crate::codegen::symbol::{Routine, Static, Symbol};
use crate::ir::{FunctionId, Type};

/// The size of a cell with this many scalars, which is also where the next one would lie.
pub(crate) fn cell_bytes(scalars: usize) -> usize {
    size_of::<CellHeader>() + scalars * WORD.bytes() as usize
}

impl Emitter<'_> {
    /// Gives the constant's cell, filled.
    pub(super) fn force(&mut self, id: FunctionId, site: Value) -> Value {
        let cell = self.cell(id);
        let is_filled = self.load(Memory::Other, WORD, cell, offset_of!(CellHeader, is_filled) as u32);
        let (fill, next) = (self.new_cold_block(), self.new_block(&[]));
        self.branch(is_filled, next, fill);
        self.enter(fill);
        self.call(Symbol::Routine(Routine::Fill(id)), &[site]);
        self.jump(next, &[]);
        self.enter(next);
        cell
    }

    pub(super) fn read_cell(&mut self, cell: Value, index: u32, ty: Type) -> Value {
        self.load(Memory::Other, machine_type(ty), cell, cell_bytes(index as usize) as u32)
    }

    /// Calls the constant's function and keeps its results. Their objects become immortal, so a use need not count
    /// them, and a change always copies them.
    pub(super) fn define_fill(&mut self, id: FunctionId, site: Value) {
        let function = self.unit.program.function(id);
        let (cell, name) =
            (self.cell(id), self.address_of(Symbol::Static(Static::Text(function.name.as_str().into()))));
        self.call_runtime("open_constant", &[cell, name, site]);
        for (index, (value, ty)) in self.call_function(id, &[site]).into_iter().zip(&function.results).enumerate() {
            self.store(Memory::Other, value, cell, cell_bytes(index) as u32);
            if ty.is_counted() {
                let count = self.word(IMMORTAL as i64);
                self.store(Memory::Block, count, value, layout::COUNT);
            }
        }
        self.call_runtime("close_constant", &[cell]);
        self.ins().return_(&[]);
    }

    fn cell(&mut self, id: FunctionId) -> Value {
        match self.unit.program.function(id).shared_cell {
            Some(address) => self.word(address as i64),
            None => self.address_of(Symbol::Cell(id)),
        }
    }
}
