//! The signatures of C functions, where a target's ABI asks for more than Cranelift does by itself.

use cranelift_codegen::ir::{AbiParam, types};
use cranelift_codegen::isa::{CallConv, TargetIsa};
use target_lexicon::Architecture;

use super::emitter::{WORD, machine_type};
use crate::ir::Type;

/// How many registers of each class carry arguments, on RISC-V and on arm64 alike.
const ARGUMENT_REGISTERS: usize = 8;

/// How each argument is passed. A float that is given an integer type travels as its bits.
pub(super) fn params(types: &[Type], isa: &dyn TargetIsa) -> Vec<AbiParam> {
    let is_apple_arm = isa.default_call_conv() == CallConv::AppleAarch64;
    let (mut integers, mut floats) = (0..ARGUMENT_REGISTERS, 0..ARGUMENT_REGISTERS);
    let pass = |&ty: &Type| {
        let is_in_register = if ty.is_float() { floats.next() } else { integers.next() }.is_some();
        match ty {
            _ if is_in_register => in_register(ty, isa),
            // RISC-V uses up the integer registers before it puts a float on the stack.
            Type::F32 if is_riscv(isa) && integers.next().is_some() => AbiParam::new(types::I32),
            Type::F64 if is_riscv(isa) && integers.next().is_some() => AbiParam::new(types::I64),
            // Apple packs the stack, and Cranelift would store an extended argument as a whole word.
            _ if is_apple_arm => AbiParam::new(machine_type(ty)),
            _ => in_register(ty, isa),
        }
    };
    types.iter().map(pass).collect()
}

/// A result, or an argument that has a register or a word of the stack to itself. A narrow integer is extended.
pub(super) fn in_register(ty: Type, isa: &dyn TargetIsa) -> AbiParam {
    let param = AbiParam::new(machine_type(ty));
    match ty {
        _ if ty.is_float() || ty.bytes() == WORD.bytes() => param,
        // RISC-V keeps every 32-bit integer sign-extended, even an unsigned one.
        _ if ty.is_signed() || (ty == Type::U32 && is_riscv(isa)) => param.sext(),
        _ => param.uext(),
    }
}

fn is_riscv(isa: &dyn TargetIsa) -> bool {
    matches!(isa.triple().architecture, Architecture::Riscv64(_))
}
