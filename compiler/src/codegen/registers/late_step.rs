//! Steps a counter once more, just before the loop's branch, if the body uses both its old value and its new one.
//!
//! Otherwise the two overlap and need different registers. The move from one to the other then gets a block of its own on
//! the way back, and the loop ends in `je out; mov; jmp top`.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::{Function, Inst, InstBuilder, InstructionData, Opcode, Value};

use super::{Latch, Loop, constant};

pub(super) fn run(function: &mut Function, found: &Loop, Latch { branch, back }: Latch) {
    for (index, counter) in function.dfg.block_params(found.header).to_vec().into_iter().enumerate() {
        let dfg = &function.dfg;
        let made_by = |value| dfg.value_def(value).inst().map(|inst| (inst, dfg.insts[inst]));
        let passed = back.args(&dfg.value_lists).nth(index).and_then(|arg| arg.as_value());
        if let Some(early) = passed
            && let Some((step, InstructionData::Binary { opcode: opcode @ (Opcode::Iadd | Opcode::Isub), args })) =
                made_by(early)
            && args[0] == counter
            && (constant(function, args[1]).is_some() || !found.defines(function, args[1]))
            && is_used_between(function, found, counter, step, branch)
        {
            let test = made_by(dfg.inst_args(branch)[0]).map(|(_, test)| test);
            let mut cursor = FuncCursor::new(function).at_inst(branch);
            let late = if opcode == Opcode::Iadd {
                cursor.ins().iadd(counter, args[1])
            } else {
                cursor.ins().isub(counter, args[1])
            };
            let renew = |value| if value == early { late } else { value };
            if let Some(InstructionData::IntCompare { cond, args: [a, b], .. }) = test {
                let condition = cursor.ins().icmp(cond, renew(a), renew(b));
                function.dfg.inst_args_mut(branch)[0] = condition;
            }
            function.dfg.map_inst_values(branch, renew);
        }
    }
}

fn is_used_between(function: &Function, found: &Loop, value: Value, first: Inst, last: Inst) -> bool {
    let insts = found.blocks.iter().flat_map(|&block| function.layout.block_insts(block));
    let mut between = insts.skip_while(|&inst| inst != first).skip(1).take_while(|&inst| inst != last);
    between.any(|inst| function.dfg.inst_values(inst).any(|used| used == value))
}
