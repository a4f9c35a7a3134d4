//! Calls that are seldom made, such as to grow an array.
//!
//! On x86-64 they go through a routine that saves every register, so the code around them keeps its values.

use cranelift_codegen::ir::{InstBuilder, Value};
use stackc_runtime::abi::Entry;
use target_lexicon::{Architecture, OperatingSystem};

use super::calls::entry;
use super::emitter::{Emitter, Values, WORD};
use super::memory::Memory;
use crate::codegen::Unit;
use crate::codegen::symbol::{Routine, Symbol};

/// Other processors have registers to spare, and Cranelift cannot describe such a routine's frame to Windows.
pub(super) fn preserves_registers(unit: Unit) -> bool {
    let triple = unit.isa.triple();
    triple.architecture == Architecture::X86_64 && triple.operating_system != OperatingSystem::Windows
}

impl Emitter<'_> {
    /// The `PreserveAll` convention has no results, so a last argument gives the address at which to leave the one
    /// result.
    pub(super) fn call_runtime_rarely(&mut self, name: &str, args: &[Value]) -> Value {
        if !preserves_registers(self.unit) {
            return self.call_runtime(name, args)[0];
        }
        let area = self.reserve_return_area(WORD.bytes());
        let args: Values = args.iter().copied().chain([area]).collect();
        let routine = match name {
            "grow_array" => Routine::GrowSmall,
            "unshare_array" => Routine::UnshareSmall,
            _ => Routine::Preserving(entry(name)),
        };
        self.call(Symbol::Routine(routine), &args);
        self.load(Memory::Other, WORD, area, 0)
    }

    pub(super) fn define_preserving(&mut self, callee: Entry, params: &[Value]) {
        let (&area, args) = params.split_last().expect("the last parameter is for the result");
        let result = self.call(Symbol::Runtime(callee), args)[0];
        self.store(Memory::Other, result, area, 0);
        self.ins().return_(&[]);
    }
}
