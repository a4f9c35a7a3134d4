//! Lowers the making, reading and writing of what pointers point at.

use super::routine::{Application, Lowering, Operand, Operands};
use crate::check::types::Ty;
use crate::ir::{Constant, Op, Type, Value};

impl Lowering<'_, '_> {
    /// The type behind the last argument.
    pub(super) fn pointee(&self, application: &Application) -> Ty {
        self.specialiser.checked.types.arguments(application.inputs[application.inputs.len() - 1])[0]
    }

    pub(super) fn allocate(&mut self, application: &Application) -> Operands {
        let (record, pointee) = self.specialiser.layouts.pointee(application.inputs[0]);
        let mut fields = vec![Operand::Constant(Constant::Integer(0), Type::U8); pointee.record.len()];
        for (&field, scalar) in pointee.fields.iter().zip(&application.args[0]) {
            let value = self.value(scalar);
            fields[field as usize] = Operand::Value(self.resized(value, pointee.record[field as usize]));
        }
        let fields = self.values(&fields);
        [Operand::Value(self.emit_one(Op::PointerNew(record), &fields, Type::Pointer))].into()
    }

    /// Reads a `ty` whose scalars start at `first` among those of `owner`, which is what `pointer` points at.
    pub(super) fn load(&mut self, owner: Ty, pointer: &Operand, first: usize, ty: Ty) -> Operands {
        let (record, pointee) = self.specialiser.layouts.pointee(owner);
        let (pointer, layout) = (self.value(pointer), self.specialiser.layouts.of(ty));
        let read = |(&field, &ty): (&u32, &Type)| {
            let stored = self.emit_one(Op::PointerLoad(record, field), &[pointer], pointee.record[field as usize]);
            Operand::Value(self.resized(stored, ty))
        };
        pointee.fields[first..].iter().zip(&layout.scalars).map(read).collect()
    }

    pub(super) fn store(&mut self, owner: Ty, pointer: &Operand, first: usize, scalars: &[Operand]) {
        let (record, pointee) = self.specialiser.layouts.pointee(owner);
        let pointer = self.value(pointer);
        for (&field, value) in pointee.fields[first..].iter().zip(self.values(scalars)) {
            let stored = self.resized(value, pointee.record[field as usize]);
            self.emit(Op::PointerStore(record, field), &[pointer, stored], &[]);
        }
    }

    /// Only an enum has one width in memory and another as a value.
    fn resized(&mut self, value: Value, ty: Type) -> Value {
        if self.type_of(value) == ty { value } else { self.emit_one(Op::Convert, &[value], ty) }
    }
}
