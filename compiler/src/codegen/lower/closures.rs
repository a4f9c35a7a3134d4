//! Making, calling and freeing closures.

use cranelift_codegen::ir::{self as clif, InstBuilder, Value};

use super::convention::{self, param_types};
use super::emitter::{Emitter, Values, WORD};
use super::locations::Callee;
use super::memory::Memory;
use crate::codegen::layout::{self, Layout, heap_of};
use crate::codegen::symbol::{Closure, Routine, Static, Symbol};
use crate::ir::{FunctionId, HeapType, Signature, Type};

impl<'a> Emitter<'a> {
    pub(super) fn make_closure(&mut self, function: FunctionId, captures: &[Value]) -> Value {
        if captures.is_empty() {
            return self.address_of(Symbol::Static(Static::Closure(function)));
        }
        let closure = Closure { function, captures: captures.len() };
        let layout = self.closure_layout(closure);
        let object = self.allocate(layout.bytes);
        for (routine, offset) in [
            (Routine::EnterClosure(closure), layout::CLOSURE_CODE),
            (Routine::FreeClosure(closure), layout::CLOSURE_FREE),
        ] {
            let address = self.address_of(Symbol::Routine(routine));
            self.store(Memory::Block, address, object, offset);
        }
        self.store_fields(Memory::Block, object, &layout.fields, captures);
        object
    }

    /// `args` starts with the closure, whose type is `ty`.
    pub(super) fn call_closure(&mut self, ty: Type, args: &[Value]) -> Values {
        let (signature, code) = self.closure_code(ty, args[0]);
        let results = &self.closure_signature(ty).results;
        self.call_stack(Callee::Unknown, args, results, |emitter, args| {
            emitter.ins().call_indirect(signature, code, args)
        })
    }

    /// `args` starts with the closure, and ends with the address of the return area if there is one.
    pub(super) fn tail_call_closure(&mut self, ty: Type, args: &[Value]) {
        let (signature, code) = self.closure_code(ty, args[0]);
        self.ins().return_call_indirect(signature, code, args);
    }

    /// Loads the captures and calls the closure's function. If this was the closure's last reference they are moved,
    /// not retained, so that the function may change them in place.
    pub(super) fn define_enter_closure(&mut self, closure: Closure, object: Value, args: &[Value]) {
        let layout = self.closure_layout(closure);
        let mut all: Values =
            layout.fields.iter().map(|&field| self.load_field(Memory::Block, object, field)).collect();
        all.extend_from_slice(args);
        if closure.captures > 0 {
            let (shared, last) = (self.new_block(&[]), self.new_block(&[]));
            let count = self.add_to_count(object, -1);
            self.branch(count, shared, last);
            self.enter(shared);
            for (field, &value) in layout.fields.iter().zip(&all) {
                if field.ty.is_counted() {
                    self.retain(value);
                }
            }
            self.tail_call_function(closure.function, &all);
            self.enter(last);
            self.deallocate(object, layout.bytes);
        }
        self.tail_call_function(closure.function, &all);
    }

    pub(super) fn define_free_closure(&mut self, closure: Closure, object: Value) {
        let layout = self.closure_layout(closure);
        self.release_fields(Memory::Block, object, &layout);
        self.deallocate(object, layout.bytes);
        self.ins().return_(&[]);
    }

    fn closure_layout(&self, closure: Closure) -> Layout {
        Layout::closure(&param_types(self.unit.program.function(closure.function))[..closure.captures])
    }

    fn closure_signature(&self, ty: Type) -> &'a Signature {
        match self.unit.program.heap_type(heap_of(ty)) {
            HeapType::Closure(signature) => signature,
            other => unreachable!("{other:?} cannot be called"),
        }
    }

    fn closure_code(&mut self, ty: Type, object: Value) -> (clif::SigRef, Value) {
        let Signature { params, results } = self.closure_signature(ty);
        let signature = self.builder.import_signature(convention::of_closure(params, results, self.unit));
        (signature, self.load(Memory::Block, WORD, object, layout::CLOSURE_CODE))
    }
}
