//! How arguments and results travel.
//!
//! Stack functions use Cranelift's `tail` convention. Results beyond the return registers go to a return area, whose
//! address is the last argument. A tail call passes that address on.

use cranelift_codegen::ir::{AbiParam, Signature, types};
use cranelift_codegen::isa::CallConv;
use smallvec::SmallVec;
use stackc_runtime::abi::Kind;
use target_lexicon::Architecture;

use super::c_abi;
use super::calls::entry;
use super::emitter::{WORD, machine_type};
use super::rare::preserves_registers;
use crate::codegen::Unit;
use crate::codegen::symbol::{Routine, Symbol};
use crate::ir::{Extern, Function, Type};

/// Where each result of a Stack function goes.
pub(super) struct Results {
    /// Its offset in the return area, unless it is in a register.
    pub(super) offsets: SmallVec<[Option<u32>; 4]>,
    pub(super) area_bytes: u32,
}

impl Results {
    pub(super) fn of(types: &[Type], unit: Unit) -> Results {
        let (mut integers, mut floats) = match unit.isa.triple().architecture {
            Architecture::Riscv64(_) => (2, 2),
            Architecture::S390x => (4, 4),
            _ => (6, 8),
        };
        let mut area_bytes = 0;
        let place = |ty: &Type| {
            let registers = if ty.is_float() { &mut floats } else { &mut integers };
            if *registers > 0 {
                *registers -= 1;
                return None;
            }
            area_bytes += WORD.bytes();
            Some(area_bytes - WORD.bytes())
        };
        Results { offsets: types.iter().map(place).collect(), area_bytes }
    }
}

pub(super) fn param_types(function: &Function) -> SmallVec<[Type; 8]> {
    function.params().iter().map(|&param| function.type_of(param)).collect()
}

pub(super) fn of_symbol(symbol: &Symbol, unit: Unit) -> Signature {
    match symbol {
        Symbol::Routine(routine) => of_routine(*routine, unit),
        Symbol::Runtime(entry) => {
            let param = |&kind| match kind {
                Kind::F32 => AbiParam::new(types::F32),
                Kind::F64 => AbiParam::new(types::F64),
                Kind::Word | Kind::Borrowed | Kind::Owned => AbiParam::new(WORD),
            };
            let entry = entry.describe();
            of_c(entry.params.iter().map(param), entry.result.as_ref().map(param), unit)
        }
        Symbol::Extern(id) => {
            let Extern { params, result, .. } = &unit.program.externs[*id];
            of_c(c_abi::params(params, unit.isa), result.map(|ty| c_abi::in_register(ty, unit.isa)), unit)
        }
        Symbol::Static(_) | Symbol::Cell(_) | Symbol::Allocator => unreachable!("data is not called"),
    }
}

pub(super) fn of_routine(routine: Routine, unit: Unit) -> Signature {
    match routine {
        Routine::Function(id) => {
            let function = unit.program.function(id);
            of_stack(param_types(function), &function.results, unit)
        }
        Routine::EnterClosure(closure) => {
            let function = unit.program.function(closure.function);
            of_closure(&param_types(function)[closure.captures..], &function.results, unit)
        }
        Routine::Main => {
            let int = c_abi::in_register(Type::I32, unit.isa);
            of_c([int, AbiParam::new(WORD)], Some(int), unit)
        }
        Routine::Callable(_) | Routine::FreeClosure(_) => of_c([AbiParam::new(WORD)], None, unit),
        Routine::Fill(_) => {
            let call_conv = if preserves_registers(unit) { CallConv::PreserveAll } else { CallConv::Tail };
            Signature { params: vec![AbiParam::new(WORD)], returns: Vec::new(), call_conv }
        }
        Routine::Free(_) => of_stack([Type::Pointer], &[], unit),
        Routine::GrowSmall => of_routine(Routine::Preserving(entry("grow_array")), unit),
        Routine::UnshareSmall => of_routine(Routine::Preserving(entry("unshare_array")), unit),
        Routine::Preserving(entry) => {
            let count = entry.describe().params.len() + 1;
            Signature {
                params: vec![AbiParam::new(WORD); count],
                returns: Vec::new(),
                call_conv: CallConv::PreserveAll,
            }
        }
        Routine::RetainElements(_) | Routine::ReleaseElements(_) => of_c([AbiParam::new(WORD); 2], None, unit),
    }
}

/// The code of a closure takes the closure itself first.
pub(super) fn of_closure(params: &[Type], results: &[Type], unit: Unit) -> Signature {
    of_stack([Type::Pointer].into_iter().chain(params.iter().copied()), results, unit)
}

fn of_stack(params: impl IntoIterator<Item = Type>, results: &[Type], unit: Unit) -> Signature {
    let places = Results::of(results, unit);
    let area = (places.area_bytes > 0).then_some(Type::Pointer);
    let in_registers = results.iter().zip(places.offsets).filter(|(_, offset)| offset.is_none());
    Signature {
        params: params.into_iter().chain(area).map(|ty| AbiParam::new(machine_type(ty))).collect(),
        returns: in_registers.map(|(&ty, _)| AbiParam::new(machine_type(ty))).collect(),
        call_conv: CallConv::Tail,
    }
}

pub(super) fn of_c(params: impl IntoIterator<Item = AbiParam>, result: Option<AbiParam>, unit: Unit) -> Signature {
    let call_conv = unit.isa.default_call_conv();
    Signature { params: params.into_iter().collect(), returns: result.into_iter().collect(), call_conv }
}
