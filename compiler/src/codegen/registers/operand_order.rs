//! Orders the operands of the instructions that update a loop's variable, so that x86-64 can update it where it is.
//!
//! Its instructions overwrite their first operand. If that does not come from the variable, the loop ends in
//! `je out; mov; jmp top`.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::condcodes::CondCode;
use cranelift_codegen::ir::{Function, InstBuilder, InstructionData, Opcode, Value};

use super::{Latch, Loop};

/// How many instructions an update may take. A step of a hash has two or three.
const LONGEST_UPDATE: u32 = 4;

pub(super) fn run(function: &mut Function, found: &Loop, Latch { back, .. }: Latch) {
    let nexts = back.args(&function.dfg.value_lists).map(|arg| arg.as_value());
    for (variable, next) in function.dfg.block_params(found.header).iter().copied().zip(nexts).collect::<Vec<_>>() {
        if let Some(next) = next.filter(|_| function.dfg.value_type(variable).is_int()) {
            overwrite(function, variable, next, LONGEST_UPDATE);
        }
    }
}

/// Gives whether `value` now comes from `variable` by at most this many instructions, each of which overwrites the
/// last.
fn overwrite(function: &mut Function, variable: Value, value: Value, steps: u32) -> bool {
    use Opcode::{Band, Bor, Bxor, Iadd, Imul, Ishl, Isub, Rotl, Select, Smax, Smin, Sshr, Umax, Umin, Ushr};
    if value == variable {
        return true;
    }
    let Some(inst) = function.dfg.value_def(value).inst().filter(|_| steps > 0) else { return false };
    match function.dfg.insts[inst] {
        InstructionData::Binary { opcode: Isub | Ishl | Sshr | Ushr | Rotl, args: [first, _] } => {
            overwrite(function, variable, first, steps - 1)
        }
        InstructionData::Binary { opcode: Iadd | Band | Bor | Bxor | Imul | Smin | Smax | Umin | Umax, args } => {
            // The variable itself is the best choice, since it has to live until here.
            let chosen = args.iter().position(|&arg| arg == variable);
            let chosen = chosen.or_else(|| args.iter().position(|&arg| overwrite(function, variable, arg, steps - 1)));
            chosen.inspect(|&index| function.dfg.inst_args_mut(inst).swap(0, index)).is_some()
        }
        InstructionData::Ternary { opcode: Select, args: [condition, kept, overwritten] } => {
            if kept == variable
                && let Some(test) = function.dfg.value_def(condition).inst()
                && let InstructionData::IntCompare { cond, args: [a, b], .. } = function.dfg.insts[test]
            {
                let opposite = FuncCursor::new(function).at_inst(inst).ins().icmp(cond.complement(), a, b);
                function.dfg.inst_args_mut(inst).copy_from_slice(&[opposite, overwritten, kept]);
                return true;
            }
            overwritten == variable
        }
        _ => false,
    }
}
