//! Multiplies a loop's variable by a constant such as 31 or 33 with a shift and an addition, as a hash does in each round.
//!
//! That takes two cycles where a multiplication takes three, and each iteration waits for the one before.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::{Function, InstBuilder, InstructionData, Opcode};

use super::{Loop, constant};

pub(super) fn run(function: &mut Function, found: &Loop) {
    let mut cursor = FuncCursor::new(function).at_top(found.header);
    while let Some(inst) = cursor.next_inst() {
        if let InstructionData::Binary { opcode: Opcode::Imul, args: [variable, factor] } = cursor.func.dfg.insts[inst]
            && cursor.func.dfg.block_params(found.header).contains(&variable)
            && let Some(factor @ 3..=0x4000_0000) = constant(cursor.func, factor)
            && let Some(power) = [factor - 1, factor + 1].into_iter().find(|power| power.count_ones() == 1)
            && power.ilog2() < cursor.func.dfg.value_type(variable).bits()
        {
            let shifted = cursor.ins().ishl_imm_u(variable, i64::from(power.ilog2()));
            if power < factor {
                cursor.func.replace(inst).iadd(shifted, variable);
            } else {
                cursor.func.replace(inst).isub(shifted, variable);
            }
        }
    }
}
