//! The routines through which a program is entered from outside.

use cranelift_codegen::ir::{InstBuilder, Value, types};

use super::convention::param_types;
use super::emitter::{Emitter, Values, WORD};
use super::memory::Memory;
use crate::codegen::symbol::{Routine, Static, Symbol};
use crate::ir::{FunctionId, Type};

impl Emitter<'_> {
    pub(super) fn define_main(&mut self, argument_count: Value, arguments: Value) {
        let program = self.unit.program;
        let argument_count = self.ins().uextend(WORD, argument_count);
        let code = self.address_of(Symbol::Routine(Routine::Callable(program.entries[0])));
        let files = self.address_of(Symbol::Static(Static::Text(program.files.join("\0").into())));
        let calls = self.address_of(Symbol::Static(Static::CallTable));
        let status = self.call_runtime("start", &[argument_count, arguments, code, files, calls])[0];
        let status = self.ins().ireduce(types::I32, status);
        self.ins().return_(&[status]);
    }

    pub(super) fn define_callable(&mut self, id: FunctionId, slots: Value) {
        let function = self.unit.program.function(id);
        let offsets = || (0..).step_by(WORD.bytes() as usize);
        let mut args = Values::new();
        for (ty, offset) in param_types(function).into_iter().zip(offsets()) {
            let slot = self.load(Memory::Other, WORD, slots, offset);
            let bits = self.convert(slot, Type::U64, as_integer(ty));
            args.push(self.bitcast(bits, ty));
        }
        let results = self.call_function(id, &args);
        for ((result, &ty), offset) in results.into_iter().zip(&function.results).zip(offsets()) {
            let bits = self.bitcast(result, as_integer(ty));
            let slot = self.widen(bits, as_integer(ty));
            self.store(Memory::Other, slot, slots, offset);
        }
        self.ins().return_(&[]);
    }
}

fn as_integer(ty: Type) -> Type {
    match ty {
        Type::F32 => Type::U32,
        Type::F64 => Type::U64,
        other => other,
    }
}
