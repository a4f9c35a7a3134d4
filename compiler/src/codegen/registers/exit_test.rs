//! Makes the test at the end of a loop cheap. A `for` loop tests `i + 1 != n + 1` in place of `i != n`.
//!
//! Testing the old value keeps it alive beside the new one, which costs a move and a jump in each iteration. This
//! cannot be done any earlier, because Cranelift's optimiser would turn it back.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Function, InstBuilder, InstructionData, Opcode, Value};

use super::{Latch, Loop};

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
    let constant = |value: Value| match made_by(value)? {
        InstructionData::UnaryImm { opcode: Opcode::Iconst, imm } => Some(imm.bits()),
        _ => None,
    };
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

/// Cranelift works out a limit such as `n & -4` again in each iteration, since it takes that to be cheaper than a register.
pub(super) fn hoist_limit(function: &mut Function, found: &Loop, Latch { branch, .. }: Latch) -> Option<()> {
    let dfg = &function.dfg;
    let test = dfg.value_def(dfg.inst_args(branch)[0]).inst().filter(|&it| dfg.insts[it].opcode() == Opcode::Icmp)?;
    let (side, value, mask) = dfg.inst_args(test).iter().enumerate().find_map(|(side, &limit)| {
        let made_by = |value| dfg.value_def(value).inst().map(|inst| dfg.insts[inst]);
        let InstructionData::Binary { opcode: Opcode::Band, args: [value, mask] } = made_by(limit)? else {
            return None;
        };
        let InstructionData::UnaryImm { opcode: Opcode::Iconst, imm } = made_by(mask)? else { return None };
        (found.defines(function, limit) && !found.defines(function, value)).then_some((side, value, imm))
    })?;
    let ty = dfg.value_type(value);
    let mut cursor = FuncCursor::new(function).at_inst(found.entry);
    let mask = cursor.ins().iconst(ty, mask);
    let limit = cursor.ins().band(value, mask);
    function.dfg.inst_args_mut(test)[side] = limit;
    Some(())
}
