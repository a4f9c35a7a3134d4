//! Splits live ranges at the edges of a loop without calls, by giving the loop its own copy of each value that it uses.
//!
//! Calls make the register allocator split the live ranges that cross them. After a few splits it spills the value, and
//! loads it at every use. A copy that lives only in the loop crosses no call, and so stays in a register.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::dominator_tree::DominatorTree;
use cranelift_codegen::entity::SecondaryMap;
use cranelift_codegen::flowgraph::ControlFlowGraph;
use cranelift_codegen::ir::{Block, Function, Inst, InstBuilder, InstructionData, MemFlagsData, Opcode, Value, types};
use cranelift_codegen::isa::CallConv;
use rustc_hash::FxHashMap;

use super::{Loop, def_block, destinations, edges};

/// A loop that uses more values from outside than this has to keep some in memory anyway.
const MOST_COPIES: usize = 24;

pub(super) fn run(function: &mut Function, cfg: &ControlFlowGraph, dominators: &DominatorTree, loops: &[Loop]) {
    if !function.layout.blocks().any(|block| overwrites_registers(function, block)) {
        return;
    }
    let chosen = loops.iter().filter(|found| {
        is_counted(function, found) && !found.blocks.iter().any(|&block| overwrites_registers(function, block))
    });
    let chosen: Vec<_> = chosen.collect();
    copy_on_leaving(function, cfg, dominators, &chosen);
    chosen.iter().for_each(|found| copy_on_entering(function, cfg, found));
}

/// Passes copies to the calls in cold blocks. An argument must be in a fixed register, and the allocator would
/// otherwise try to keep the original there for all of its life.
pub(super) fn copy_rare_arguments(function: &mut Function) {
    let cold = function.layout.blocks().filter(|&block| function.layout.is_cold(block));
    let insts = cold.flat_map(|block| function.layout.block_insts(block));
    for call in insts.filter(|&inst| function.dfg.insts[inst].opcode().is_call()).collect::<Vec<_>>() {
        for index in 0..function.dfg.inst_args(call).len() {
            function.dfg.inst_args_mut(call)[index] = copy(function, function.dfg.inst_args(call)[index], call);
        }
    }
}

/// Whether a loop adds to a parameter in each iteration. Others are often over too soon to pay for the copies.
fn is_counted(function: &Function, found: &Loop) -> bool {
    let dfg = &function.dfg;
    let is_step_of = |param: Value, next: Value| match dfg.value_def(next).inst().map(|inst| dfg.insts[inst]) {
        Some(InstructionData::Binary { opcode: Opcode::Iadd | Opcode::Isub, args }) => args.contains(&param),
        _ => false,
    };
    let branches = found.blocks.iter().filter_map(|&block| function.layout.last_inst(block));
    let mut back = branches
        .flat_map(|branch| destinations(function, branch))
        .filter(|call| call.block(&dfg.value_lists) == found.header);
    back.any(|call| {
        let mut pairs = dfg.block_params(found.header).iter().zip(call.args(&dfg.value_lists));
        pairs.any(|(&param, next)| next.as_value().is_some_and(|next| is_step_of(param, next)))
    })
}

/// Whether a block makes a call that clobbers registers and returns.
fn overwrites_registers(function: &Function, block: Block) -> bool {
    let convention =
        |inst| function.dfg.call_signature(inst).map(|signature| function.dfg.signatures[signature].call_conv);
    !is_failure(function, block)
        && function
            .layout
            .block_insts(block)
            .filter_map(convention)
            .any(|convention| convention != CallConv::PreserveAll)
}

fn is_failure(function: &Function, block: Block) -> bool {
    function.layout.last_inst(block).is_some_and(|last| function.dfg.insts[last].opcode() == Opcode::Trap)
}

fn copy_on_entering(function: &mut Function, cfg: &ControlFlowGraph, found: &Loop) {
    let is_own_failure = |&block: &Block| is_failure(function, block) && cfg.pred_iter(block).count() == 1;
    let failures = found.blocks.iter().flat_map(|&block| cfg.succ_iter(block)).filter(is_own_failure);
    let insts_of = |block| function.layout.block_insts(block);
    let usual: Vec<Inst> = found
        .blocks
        .iter()
        .filter(|&&block| !function.layout.is_cold(block))
        .flat_map(|&block| insts_of(block))
        .collect();
    let all: Vec<Inst> = found.blocks.iter().copied().chain(failures).flat_map(insts_of).collect();

    let mut copies = FxHashMap::default();
    for inst in usual {
        // Only operands are copied. The arguments of an exit edge are not needed until the loop ends.
        for value in function.dfg.inst_args(inst).to_vec() {
            if copies.len() < MOST_COPIES && !found.defines(function, value) && !copies.contains_key(&value) {
                copies.insert(value, copy(function, value, found.entry));
            }
        }
        // Cranelift rematerialises a constant in each block that uses it. For a float that takes two instructions, so
        // it is hoisted.
        if matches!(function.dfg.insts[inst].opcode(), Opcode::F32const | Opcode::F64const) {
            function.layout.remove_inst(inst);
            function.layout.insert_inst(inst, found.entry);
        }
    }
    for inst in all {
        function.dfg.map_inst_values(inst, |value| copies.get(&value).copied().unwrap_or(value));
    }
    copy_arguments(function, found.entry, found.header);
}

fn copy_on_leaving(function: &mut Function, cfg: &ControlFlowGraph, dominators: &DominatorTree, loops: &[&Loop]) {
    // For each block of a loop, the exits that lead to blocks with no other way in.
    let mut exits: FxHashMap<Block, Vec<Block>> = FxHashMap::default();
    for found in loops {
        let mut own = Vec::new();
        for (block, target) in
            found.blocks.iter().flat_map(|&block| cfg.succ_iter(block).map(move |target| (block, target)))
        {
            let branch = function.layout.last_inst(block).expect("a block ends in a branch");
            if found.contains(target)
                || is_failure(function, target)
                || function.dfg.insts[branch].opcode() != Opcode::Brif
            {
                continue;
            }
            if cfg.pred_iter(target).count() == 1 {
                own.push(target);
            }
            if !function.dfg.block_params(target).is_empty() {
                let jump = edges::split(function, branch, target);
                copy_arguments(function, jump, target);
            }
        }
        exits.extend(found.blocks.iter().map(|&block| (block, own.clone())));
    }

    let (mut copies, mut values) = (FxHashMap::default(), Vec::new());
    let mut is_after_exit = SecondaryMap::new();
    exits.values().flatten().for_each(|&exit| is_after_exit[exit] = true);
    for &block in dominators.cfg_rpo() {
        is_after_exit[block] |= dominators.idom(block).is_some_and(|parent| is_after_exit[parent]);
        if !is_after_exit[block] {
            continue;
        }
        for inst in function.layout.block_insts(block).collect::<Vec<_>>() {
            function.dfg.inst_values(inst).for_each(|value| values.push(value));
            for value in &mut values {
                let own = def_block(function, *value).and_then(|def_block| exits.get(&def_block));
                if let Some(&exit) = own.into_iter().flatten().find(|&&exit| dominators.block_dominates(exit, block)) {
                    let first = function.layout.first_inst(exit).expect("a block ends in a branch");
                    *value = *copies.entry((*value, exit)).or_insert_with(|| copy(function, *value, first));
                }
            }
            function.dfg.overwrite_inst_values(inst, values.drain(..));
        }
    }
}

/// Makes a branch pass copies to `target`.
fn copy_arguments(function: &mut Function, branch: Inst, target: Block) {
    for mut call in destinations(function, branch).to_vec() {
        if call.block(&function.dfg.value_lists) == target {
            let args: Vec<_> = call.args(&function.dfg.value_lists).collect();
            let copies: Vec<_> =
                args.into_iter().map(|arg| arg.map_value(|value| copy(function, value, branch))).collect();
            let mut copies = copies.into_iter();
            call.update_args(&mut function.dfg.value_lists, |old| copies.next().unwrap_or(old));
        }
    }
}

/// Copies a number into a value of its own. Instruction selection would remove any simpler kind of copy.
fn copy(function: &mut Function, value: Value, before: Inst) -> Value {
    let ty = function.dfg.value_type(value);
    let opcode = function.dfg.value_def(value).inst().map(|inst| function.dfg.insts[inst].opcode());
    let mut cursor = FuncCursor::new(function).at_inst(before);
    match ty {
        _ if matches!(opcode, Some(Opcode::Iconst | Opcode::F32const | Opcode::F64const)) => value,
        types::I32 | types::I64 => {
            // This becomes one `lea`. The casts take no code, and keep the sum from being folded into its neighbours.
            let value = if opcode.is_some() { cursor.ins().bitcast(ty, MemFlagsData::new(), value) } else { value };
            let sum = cursor.ins().iadd_imm_u(value, 0);
            cursor.ins().bitcast(ty, MemFlagsData::new(), sum)
        }
        types::F32 | types::F64 => cursor.ins().bor(value, value),
        // Any other vector may be part of a pattern that instruction selection looks for.
        _ if opcode == Some(Opcode::Splat) => cursor.ins().bor(value, value),
        _ => value,
    }
}
