//! Gives blocks of their own to the edges that need them.

use cranelift_codegen::Context;
use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::{Block, BlockArg, Function, Inst, InstBuilder, Opcode};

use super::destinations;

/// Splits two kinds of edge of a conditional branch, and gives whether there were any.
///
/// One enters a loop, which needs a place for work that is done only if it runs. The other is the less likely, first
/// edge, if it leads to a join. Cranelift would put the moves for that right after the branch, for the likelier way to
/// jump over. A block is laid out next to the join.
pub(super) fn split_branches(context: &mut Context) -> bool {
    let Context { func, cfg, loop_analysis, .. } = context;
    let mut edges = Vec::new();
    for block in func.layout.blocks() {
        let branch = func.layout.last_inst(block).expect("a block ends in a branch");
        if func.dfg.insts[branch].opcode() != Opcode::Brif {
            continue;
        }
        for (index, call) in destinations(func, branch).iter().enumerate() {
            let target = call.block(&func.dfg.value_lists);
            let is_wanted = match loop_analysis.is_loop_header(target) {
                Some(id) => !loop_analysis.is_in_loop(block, id),
                None => {
                    let is_usual = !func.layout.is_cold(block) && !func.layout.is_cold(target);
                    index == 0 && is_usual && cfg.pred_iter(target).nth(1).is_some()
                }
            };
            edges.extend(is_wanted.then_some((branch, target)));
        }
    }
    edges.iter().for_each(|&(branch, target)| _ = split(func, branch, target));
    !edges.is_empty()
}

/// Leads the first edge from a branch to `target` through a new block, and gives that block's jump.
pub(super) fn split(function: &mut Function, branch: Inst, target: Block) -> Inst {
    let pool = &function.dfg.value_lists;
    let index =
        destinations(function, branch).iter().position(|call| call.block(pool) == target).expect("it is a successor");
    let args: Vec<BlockArg> = destinations(function, branch)[index].args(pool).collect();
    let forwarder = function.dfg.make_block();
    function.layout.insert_block(forwarder, target);
    let jump = FuncCursor::new(function).at_bottom(forwarder).ins().jump(target, &args);
    let call = function.dfg.block_call(forwarder, &[]);
    let dfg = &mut function.dfg;
    dfg.insts[branch].branch_destination_mut(&mut dfg.jump_tables, &mut dfg.exception_tables)[index] = call;
    jump
}
