//! Orders the operands of the instruction that updates a loop's variable, so that x86-64 can update it where it is.
//!
//! Its instructions overwrite one operand. If that is not the variable, the loop ends in `je out; mov; jmp top`.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::condcodes::CondCode;
use cranelift_codegen::ir::{Function, InstBuilder, InstructionData, Opcode};

use super::{Latch, Loop};

pub(super) fn run(function: &mut Function, found: &Loop, Latch { back, .. }: Latch) {
    use Opcode::{Band, Bor, Bxor, Imul, Select, Smax, Smin, Umax, Umin};
    let nexts = back.args(&function.dfg.value_lists).map(|arg| arg.as_value());
    for (variable, next) in function.dfg.block_params(found.header).iter().copied().zip(nexts).collect::<Vec<_>>() {
        let made_by = |value| function.dfg.value_def(value).inst();
        let Some(inst) = next.and_then(made_by).filter(|_| function.dfg.value_type(variable).is_int()) else {
            continue;
        };
        match function.dfg.insts[inst] {
            InstructionData::Binary {
                opcode: Band | Bor | Bxor | Imul | Smin | Smax | Umin | Umax,
                args: [_, kept],
            } if kept == variable => {
                function.dfg.inst_args_mut(inst).swap(0, 1);
            }
            InstructionData::Ternary { opcode: Select, args: [condition, kept, overwritten] }
                if kept == variable
                    && let Some(test) = made_by(condition)
                    && let InstructionData::IntCompare { cond, args: [a, b], .. } = function.dfg.insts[test] =>
            {
                let opposite = FuncCursor::new(function).at_inst(inst).ins().icmp(cond.complement(), a, b);
                function.dfg.inst_args_mut(inst).copy_from_slice(&[opposite, overwritten, kept]);
            }
            _ => {}
        }
    }
}
