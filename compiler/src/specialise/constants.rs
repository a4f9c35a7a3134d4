//! Lowers the uses of constants that have an instance of their own.

use super::routine::{Lowering, Operand, Operands};
use crate::check::InstanceId;
use crate::check::types::Ty;
use crate::ir::{Op, Type};

impl Lowering<'_, '_> {
    pub(super) fn use_constant(&mut self, instance: InstanceId, outputs: &[Ty]) -> Operands {
        let (id, site) = (self.specialiser.function_for(instance), self.site());
        let cell = self.emit_one(Op::Force(id), &[site], Type::Pointer);
        let scalars = (0..).zip(self.specialiser.layouts.flatten(outputs));
        scalars.map(|(index, ty)| Operand::Value(self.emit_one(Op::CellGet(index), &[cell], ty))).collect()
    }
}
