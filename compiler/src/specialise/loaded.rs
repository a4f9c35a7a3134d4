//! Calls that leave the program for the rest of its process: code that was loaded earlier, and words written in Rust.

use stackc_runtime::abi::Entry;

use super::routine::{Application, Lowering, Operand, Operands};
use crate::check::types::Ty;
use crate::ir::{Constant, Op, Type, Value};

impl Lowering<'_, '_> {
    /// Calls the immortal closure at `address`, whose last parameter is `site` if there is one.
    pub(super) fn call_loaded(&mut self, address: usize, application: &Application, site: Option<Value>) -> Operands {
        let inputs: Vec<Ty> = application.inputs.iter().copied().chain(site.map(|_| Ty::I64)).collect();
        let effect = self.specialiser.checked.types.function(&inputs, &application.outputs);
        let (address, ty) = (self.word(address), self.specialiser.layouts.of(effect).scalars[0]);
        let mut args = vec![self.emit_one(runtime("closure_at"), &[address], ty)];
        args.extend(self.values(application.args.iter().flatten()).into_iter().chain(site));
        let results = self.specialiser.layouts.flatten(&application.outputs);
        self.emit(Op::CallClosure, &args, &results).into_iter().map(Operand::Value).collect()
    }

    /// Scalars cross one at a time, each in the 64 bits that the slot of an entry would hold.
    pub(super) fn call_host(&mut self, word: u32, application: &Application) -> Operands {
        for value in self.values(application.args.iter().flatten()) {
            if self.type_of(value).is_counted() {
                self.emit(runtime("put_reference"), &[value], &[]);
            } else {
                let slot = self.widened(value);
                self.emit(runtime("put_word"), &[slot], &[]);
            }
        }
        let args = [self.word(word as usize), self.site()];
        self.emit(runtime("call_host"), &args, &[]);
        let results = self.specialiser.layouts.flatten(&application.outputs);
        results.into_iter().map(|ty| Operand::Value(self.take_result(ty))).collect()
    }

    /// A scalar that is not counted, as the slot of an entry would hold it.
    pub(super) fn widened(&mut self, value: Value) -> Value {
        let bits = self.change(value, Op::Bitcast, as_integer(self.type_of(value)));
        self.change(bits, Op::Convert, Type::U64)
    }

    fn take_result(&mut self, ty: Type) -> Value {
        if ty.is_counted() {
            return self.emit_one(runtime("take_reference"), &[], ty);
        }
        let slot = self.emit_one(runtime("take_word"), &[], Type::U64);
        let bits = self.change(slot, Op::Convert, as_integer(ty));
        self.change(bits, Op::Bitcast, ty)
    }

    fn change(&mut self, value: Value, op: Op, ty: Type) -> Value {
        if self.type_of(value) == ty { value } else { self.emit_one(op, &[value], ty) }
    }

    fn word(&mut self, number: usize) -> Value {
        self.emit_one(Op::Const(Constant::Integer(number as i64)), &[], Type::U64)
    }
}

pub(super) fn runtime(name: &str) -> Op {
    Op::CallRuntime(Entry::named(name).expect("the runtime has the entries of a host"))
}

/// The integer type of the same size.
fn as_integer(ty: Type) -> Type {
    match ty {
        Type::F32 => Type::U32,
        Type::F64 => Type::U64,
        Type::Bool => Type::U8,
        other => other,
    }
}
