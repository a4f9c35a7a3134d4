//! The part of a function that gets to a return with little work, such as the base case of a recursion.

use cranelift_entity::SecondaryMap;

use crate::ir::{Block, BlockId, Function, FunctionId, Inst, Op, Terminator, Values};

/// The most instructions and terminators that are looked at.
const LARGEST: usize = 24;

/// A stub to inline in place of a call. It has the function's fast paths, and calls the function on any other path.
/// `None` if there are no fast paths. The blocks must be sorted.
pub(super) fn with_only_fast_paths(function: &Function, id: FunctionId) -> Option<Function> {
    let is_fast = fast_blocks(function);
    if !is_fast[BlockId::ENTRY] {
        return None;
    }
    let mut stub = function.clone();
    let results: Values = function.results.iter().map(|&ty| stub.new_value(ty)).collect();
    let call = Inst::new(Op::Call(id), function.params(), &results, function.position);
    let slow = stub.add_block(Block { insts: vec![call], terminator: Terminator::Return(results), ..Block::default() });
    for block in function.block_ids() {
        for edge in stub.block_mut(block).terminator.edges_mut() {
            if edge.target <= block || !is_fast[edge.target] {
                edge.target = slow;
                edge.args.clear();
            }
        }
    }
    stub.sort_blocks();
    Some(stub)
}

/// The blocks on short paths to a return. They only read and check, so the full function may safely repeat their work.
fn fast_blocks(function: &Function) -> SecondaryMap<BlockId, bool> {
    let only_reads = |inst: &Inst| match inst.op {
        Op::BoxNew(_) => inst.args.is_empty(),
        Op::Unary(_) | Op::Binary(_) | Op::Compare(_) | Op::Convert | Op::Bitcast | Op::Select => true,
        Op::IsAscii | Op::CharAt => true,
        Op::ArrayLength | Op::CharCount | Op::ArrayGet(_) | Op::BoxTag | Op::BoxGet { .. } | Op::CheckIndex => true,
        _ => false,
    };
    let mut is_fast = function.per_block(false);
    let mut is_reached = function.per_block(false);
    let mut room = LARGEST;
    for (id, block) in &function.blocks {
        if id != BlockId::ENTRY {
            let size = block.insts.len() + 1;
            if !is_reached[id] || size > room || !block.insts.iter().all(only_reads) {
                continue;
            }
            room -= size;
        }
        is_fast[id] = true;
        block.terminator.edges().for_each(|edge| is_reached[edge.target] = true);
    }
    for id in function.block_ids().rev() {
        let terminator = &function.block(id).terminator;
        is_fast[id] &= matches!(terminator, Terminator::Return(_))
            || terminator.edges().any(|edge| edge.target > id && is_fast[edge.target]);
    }
    is_fast
}
