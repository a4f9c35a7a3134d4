//! What the passes that make a version of some code for ASCII text share: the two ways to read a char.

use std::mem;

use stackc_runtime::abi::Entry;

use crate::ir::{BinaryOp, BlockId, Function, Inst, Op, Type, Value};

/// Rewrites a block for strings that are known to be ASCII.
pub(super) fn assume_ascii(function: &mut Function, block: BlockId, strings: &[Value]) {
    rewrite_reads(function, block, strings, read_byte);
}

/// Rewrites a block for strings that are probably not.
pub(super) fn expect_wide(function: &mut Function, block: BlockId, strings: &[Value]) {
    rewrite_reads(function, block, strings, decode_char);
}

/// Replaces each `CharAt` of these strings by the instructions that `read` gives.
fn rewrite_reads(
    function: &mut Function,
    block: BlockId,
    strings: &[Value],
    read: fn(&mut Function, &Inst) -> Vec<Inst>,
) {
    for inst in mem::take(&mut function.block_mut(block).insts) {
        if inst.op == Op::CharAt && strings.contains(&inst.args[0]) {
            let insts = read(function, &inst);
            function.block_mut(block).insts.extend(insts);
        } else {
            function.block_mut(block).insts.push(inst);
        }
    }
}

/// The mask changes nothing, but lets later passes know that the char is ASCII.
fn read_byte(function: &mut Function, inst: &Inst) -> Vec<Inst> {
    let (byte, masked) = (function.new_value(Type::U8), function.new_value(Type::U8));
    let mask = function.integer(Type::U8, 0x7F);
    vec![
        Inst::new(Op::ArrayGet(0), &inst.args, &[byte], inst.position),
        Inst::new(Op::Binary(BinaryOp::And), &[byte, mask], &[masked], inst.position),
        Inst::new(Op::Convert, &[masked], &inst.results, inst.position),
    ]
}

/// `CharAt` is compiled on the guess that its string is ASCII, and is slow if that is wrong.
fn decode_char(function: &mut Function, inst: &Inst) -> Vec<Inst> {
    let (entry, code) = (Entry::named("char_at").expect("the runtime has this entry"), function.new_value(Type::I64));
    vec![
        Inst::new(Op::CallRuntime(entry), &inst.args, &[code], inst.position),
        Inst::new(Op::Convert, &[code], &inst.results, inst.position),
    ]
}
