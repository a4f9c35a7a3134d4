//! Leads edges past empty blocks, and joins blocks that always run one after the other.

use std::cell::LazyCell;
use std::mem;

use cranelift_entity::PrimaryMap;

use crate::ir::analysis::{incoming_counts, use_counts};
use crate::ir::edit::Substitution;
use crate::ir::{Block, BlockId, Edge, Function, Terminator, Value, Values};

/// The blocks must be sorted, and stay so. Gives whether a branch became a jump, because all its edges were the same.
pub(super) fn run(function: &mut Function) -> bool {
    join_chains(function);
    let (bypassed, removed_branch) = bypass_empty_blocks(function);
    if bypassed {
        function.sort_blocks();
    }
    removed_branch
}

fn join_chains(function: &mut Function) {
    let incoming = incoming_counts(function);
    let (mut is_joined, mut substitution) = (false, None);
    for id in function.block_ids().skip(1) {
        while let Terminator::Jump(edge) = &function.block(id).terminator
            && incoming[edge.target] == 1
        {
            let (target, args) = (edge.target, Values::from_slice(&edge.args));
            let Block { params, mut insts, terminator, .. } = mem::take(function.block_mut(target));
            if !params.is_empty() {
                substitution.get_or_insert_with(|| Substitution::new(function)).replace_all(&params, &args);
            }
            function.block_mut(id).insts.append(&mut insts);
            function.block_mut(id).terminator = terminator;
            is_joined = true;
        }
    }
    if is_joined {
        function.sort_blocks();
    }
    if let Some(substitution) = substitution {
        substitution.apply(function);
    }
}

/// Gives whether any edge changed, and whether a branch became a jump.
fn bypass_empty_blocks(function: &mut Function) -> (bool, bool) {
    let can_bypass = bypassable_blocks(function);
    let (mut bypassed, mut removed_branch) = (false, false);
    for id in function.block_ids().rev() {
        if function.block(id).terminator.edges().any(|edge| can_bypass[edge.target]) {
            let mut terminator = mem::take(&mut function.block_mut(id).terminator);
            for edge in terminator.edges_mut().filter(|edge| can_bypass[edge.target]) {
                *edge = onward_edge(function, edge);
            }
            function.block_mut(id).terminator = terminator;
            bypassed = true;
        }
        if let Some(only) = repeated_edge(&function.block(id).terminator) {
            function.block_mut(id).terminator = Terminator::Jump(only);
            removed_branch = true;
        }
    }
    (bypassed, removed_branch)
}

/// The edge of a branch or a switch that has no other.
fn repeated_edge(terminator: &Terminator) -> Option<Edge> {
    let mut edges = terminator.edges();
    let first = edges.next().filter(|_| !matches!(terminator, Terminator::Jump(_)))?;
    edges.all(|edge| edge == first).then(|| first.clone())
}

/// Where an edge to a block that only jumps ends up.
fn onward_edge(function: &Function, edge: &Edge) -> Edge {
    let forwarder = function.block(edge.target);
    let passed = |value| forwarder.params.iter().position(|&param| param == value).map_or(value, |at| edge.args[at]);
    Edge { target: forwarder.jump().target, args: forwarder.jump().args.iter().copied().map(passed).collect() }
}

/// The blocks that do nothing but jump. Loop headers, preheaders and latches that join several edges must stay.
fn bypassable_blocks(function: &Function) -> PrimaryMap<BlockId, bool> {
    let (incoming, uses) = (LazyCell::new(|| incoming_counts(function)), LazyCell::new(|| use_counts(function)));
    let mut is_header = function.per_block(false);
    for (id, block) in &function.blocks {
        block.terminator.edges().for_each(|edge| is_header[edge.target] |= edge.target <= id);
    }
    let can_bypass = |id: BlockId| {
        let Block { params, insts, terminator: Terminator::Jump(edge), .. } = function.block(id) else { return false };
        let is_only_passed_on =
            |&param: &Value| edge.args.iter().filter(|&&arg| arg == param).count() == uses[param] as usize;
        let shapes_loop = || is_header[id] || (is_header[edge.target] && (edge.target > id || incoming[id] > 1));
        insts.is_empty() && !shapes_loop() && params.iter().all(is_only_passed_on)
    };
    function.block_ids().map(can_bypass).collect()
}
