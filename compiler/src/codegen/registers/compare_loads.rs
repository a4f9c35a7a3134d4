//! Keeps a load from becoming the memory operand of a comparison of float vectors.
//!
//! On x86-64, `cmpps` and `cmppd` fault unless that operand is aligned to 16 bytes, which an array's elements need not
//! be. Cranelift 0.135 knows this of every other instruction.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::{Function, InstBuilder, Opcode};

pub(in crate::codegen) fn separate_compared_loads(function: &mut Function) {
    let mut cursor = FuncCursor::new(function);
    while cursor.next_block().is_some() {
        while let Some(inst) = cursor.next_inst() {
            if cursor.func.dfg.insts[inst].opcode() != Opcode::Fcmp {
                continue;
            }
            for index in 0..2 {
                let dfg = &cursor.func.dfg;
                let operand = dfg.inst_args(inst)[index];
                let is_loaded = dfg.value_def(operand).inst().is_some_and(|def| dfg.insts[def].opcode().can_load());
                if is_loaded && dfg.value_type(operand).is_vector() {
                    // A load with two uses stays an instruction of its own.
                    cursor.func.dfg.inst_args_mut(inst)[index] = cursor.ins().bor(operand, operand);
                }
            }
        }
    }
}
