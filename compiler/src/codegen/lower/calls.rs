//! Calls and returns: of Stack functions, the runtime and C.

use cranelift_codegen::ir::{self as clif, InstBuilder, StackSlotData, StackSlotKind, Value};
use stackc_runtime::abi::Entry;

use super::c_abi;
use super::convention::{self, Results};
use super::emitter::{Emitter, Values, WORD, machine_type};
use super::locations::Callee;
use super::memory::Memory;
use crate::codegen::symbol::{Routine, Symbol};
use crate::ir::{Extern, ExternId, FunctionId, Type};

pub(super) fn entry(name: &str) -> Entry {
    Entry::named(name).unwrap_or_else(|| panic!("the runtime has no entry `{name}`"))
}

impl Emitter<'_> {
    /// A call whose results are all in registers.
    pub(super) fn call(&mut self, symbol: Symbol, args: &[Value]) -> Values {
        let target = match symbol {
            Symbol::Routine(routine) => Callee::Routine(routine),
            Symbol::Runtime(entry) => Callee::Runtime(entry),
            Symbol::Extern(id) => Callee::Extern(id),
            _ => unreachable!("data is not called"),
        };
        let callee = self.callee(symbol);
        let call = self.ins().call(callee, args);
        self.locate_call(call, target);
        self.builder.inst_results(call).into()
    }

    pub(super) fn call_runtime(&mut self, name: &str, args: &[Value]) -> Values {
        self.call(Symbol::Runtime(entry(name)), args)
    }

    /// Cranelift's `call_memcpy` is not used, because it takes the absolute address of `memcpy`.
    pub(super) fn copy_bytes(&mut self, to: Value, from: Value, bytes: Value) {
        let signature = convention::of_c([clif::AbiParam::new(WORD); 3], None, self.unit);
        let memcpy = self.import(clif::ExternalName::LibCall(clif::LibCall::Memcpy), signature);
        let call = self.ins().call(memcpy, &[to, from, bytes]);
        self.locate_call(call, Callee::Memcpy);
    }

    pub(super) fn call_extern(&mut self, id: ExternId, args: &[Value]) -> Values {
        let Extern { params: types, is_silent, .. } = &self.unit.program.externs[id];
        if !is_silent {
            let function = self.word(id.as_u32() + 1);
            self.call_runtime("before_c_call", &[function]);
        }
        let params = c_abi::params(types, self.unit.isa);
        let pass = |((&arg, ty), param): ((&Value, &Type), clif::AbiParam)| match ty {
            Type::Ref(_) => self.call_runtime("c_string", &[arg])[0],
            Type::F32 if param.value_type.is_int() => self.bitcast(arg, Type::U32),
            Type::F64 if param.value_type.is_int() => self.bitcast(arg, Type::U64),
            _ => arg,
        };
        let args: Values = args.iter().zip(types).zip(params).map(pass).collect();
        self.call(Symbol::Extern(id), &args)
    }

    pub(super) fn call_function(&mut self, id: FunctionId, args: &[Value]) -> Values {
        let callee = self.callee(Symbol::Routine(Routine::Function(id)));
        let (target, results) = (Callee::Routine(Routine::Function(id)), &self.unit.program.function(id).results);
        self.call_stack(target, args, results, |emitter, args| emitter.ins().call(callee, args))
    }

    /// `args` ends with the address of the return area, if there is one.
    pub(super) fn tail_call_function(&mut self, id: FunctionId, args: &[Value]) {
        let callee = self.callee(Symbol::Routine(Routine::Function(id)));
        self.ins().return_call(callee, args);
    }

    /// Makes a call in Stack's convention: passes a return area if the results need one, and collects them afterwards.
    pub(super) fn call_stack(
        &mut self,
        target: Callee,
        args: &[Value],
        results: &[Type],
        call: impl FnOnce(&mut Self, &[Value]) -> clif::Inst,
    ) -> Values {
        let places = Results::of(results, self.unit);
        let area = (places.area_bytes > 0).then(|| self.reserve_return_area(places.area_bytes));
        let call = call(self, &args.iter().copied().chain(area).collect::<Values>());
        self.locate_call(call, target);
        let mut registers = Values::from(self.builder.inst_results(call)).into_iter();
        let fetch = |(&ty, offset): (&Type, Option<u32>)| match area.zip(offset) {
            Some((area, offset)) => self.load(Memory::Other, machine_type(ty), area, offset),
            None => registers.next().expect("the signature has a register for this result"),
        };
        results.iter().zip(places.offsets).map(fetch).collect()
    }

    /// One area serves every call, because results are read from it at once.
    pub(super) fn reserve_return_area(&mut self, bytes: u32) -> Value {
        let empty = StackSlotData::new(StackSlotKind::ExplicitSlot, 0, WORD.bytes().ilog2() as u8);
        let slot = *self.return_area.get_or_insert_with(|| self.builder.create_sized_stack_slot(empty));
        let size = &mut self.builder.func.sized_stack_slots[slot].size;
        *size = bytes.max(*size);
        self.ins().stack_addr(WORD, slot, 0)
    }

    pub(super) fn return_results(&mut self, values: &[Value], types: &[Type], area: Option<Value>) {
        let mut registers = Values::new();
        for (&value, offset) in values.iter().zip(Results::of(types, self.unit).offsets) {
            match area.zip(offset) {
                Some((area, offset)) => self.store(Memory::Other, value, area, offset),
                None => registers.push(value),
            }
        }
        self.ins().return_(&registers);
    }
}
