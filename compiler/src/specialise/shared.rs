//! Lowers the reading and writing of `Shared` cells. A cell has a field for each scalar of its value.

use super::loans;
use super::routine::{Lowering, Operand, Operands};
use crate::check::types::Ty;
use crate::ir::{Op, Type, Value};

impl Lowering<'_, '_> {
    /// Reads a `ty` whose scalars start at `first` among those of the cell's value.
    pub(super) fn read_cell(&mut self, cell: &Operand, first: usize, ty: Ty) -> Operands {
        let cell = self.checked_cell(cell);
        self.read_fields(cell, first, ty, |field, _| Op::SharedLoad(field))
    }

    pub(super) fn write_cell(&mut self, cell: &Operand, first: usize, scalars: &[Operand]) {
        let cell = self.checked_cell(cell);
        for (field, value) in (first as u32..).zip(self.values(scalars)) {
            self.emit(Op::SharedStore(field), &[cell, value], &[]);
        }
    }

    /// As `read_cell`, but locks the cell and moves the references out. This starts a [loan](loans).
    pub(super) fn lend_cell(&mut self, cell: &Operand, first: usize, ty: Ty) -> Operands {
        let cell = self.checked_cell(cell);
        self.emit(loans::START, &[cell], &[]);
        self.specialiser.has_loans = true;
        self.read_fields(
            cell,
            first,
            ty,
            |field, ty| if ty.is_counted() { Op::SharedTake(field) } else { Op::SharedLoad(field) },
        )
    }

    fn checked_cell(&mut self, cell: &Operand) -> Value {
        let args = [self.value(cell), self.site()];
        self.emit(Op::SharedCheck, &args, &[]);
        args[0]
    }

    fn read_fields(&mut self, cell: Value, first: usize, ty: Ty, op: fn(u32, Type) -> Op) -> Operands {
        let layout = self.specialiser.layouts.of(ty);
        let fields = (first as u32..).zip(&layout.scalars);
        fields.map(|(field, &ty)| Operand::Value(self.emit_one(op(field, ty), &[cell], ty))).collect()
    }
}
