//! Makes the test at the end of a loop cheap. A `for` loop tests `i + 1 != n + 1` in place of `i != n`.
//!
//! Testing the old value keeps it alive beside the new one, which costs a move and a jump in each iteration. This
//! cannot be done any earlier, because Cranelift's optimiser would turn it back.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Function, InstBuilder, InstructionData, Opcode};

use super::{Latch, Loop, constant};

pub(super) fn move_after_step(function: &mut Function, found: &Loop, Latch { branch, back }: Latch) -> Option<()> {
    let dfg = &function.dfg;
    let made_by = |value| dfg.value_def(value).inst().map(|inst| dfg.insts[inst]);
    let InstructionData::IntCompare { cond: test @ (IntCC::Equal | IntCC::NotEqual), args: [a, b], .. } =
        made_by(dfg.inst_args(branch)[0])?
    else {
        return None;
    };
    let params = dfg.block_params(found.header);
    let (counter, limit) = if params.contains(&a) { (a, b) } else { (b, a) };
    let next = back.args(&dfg.value_lists).nth(params.iter().position(|&param| param == counter)?)?.as_value()?;
    let InstructionData::Binary { opcode: Opcode::Iadd, args: [base, step] } = made_by(next)? else { return None };
    let constant = |value| constant(function, value);
    let (ty, step) = (dfg.value_type(counter), constant(step).filter(|_| base == counter)?);
    // The limit as a value plus a constant. Cranelift computes such a sum again in each block that uses it.
    let (outer, offset) = match made_by(limit) {
        _ if let Some(known) = constant(limit) => (None, known),
        Some(InstructionData::Binary { opcode: opcode @ (Opcode::Iadd | Opcode::Isub), args: [value, amount] })
            if let Some(amount) = constant(amount) =>
        {
            (Some(value), if opcode == Opcode::Iadd { amount } else { amount.wrapping_neg() })
        }
        _ => (Some(limit), 0),
    };
    if outer.is_some_and(|value| found.defines(function, value)) {
        return None;
    }

    let offset = offset.wrapping_add(step) & (u64::MAX >> (64 - ty.bits())) as i64;
    let mut cursor = FuncCursor::new(function);
    let beyond = match outer {
        None => {
            cursor.goto_inst(branch);
            cursor.ins().iconst(ty, offset)
        }
        Some(value) if offset == 0 => value,
        Some(value) => {
            cursor.goto_inst(found.entry);
            let offset = cursor.ins().iconst(ty, offset);
            cursor.ins().iadd(value, offset)
        }
    };
    cursor.goto_inst(branch);
    let condition = cursor.ins().icmp(test, next, beyond);
    function.dfg.inst_args_mut(branch)[0] = condition;
    Some(())
}
