//! Brings a function back to single assignment.
//!
//! This lets a pass copy blocks as they are, or treat a value as a variable by defining it in several places.

use std::mem;

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use crate::ir::analysis::{Cfg, Dominators, Groups};
use crate::ir::{BlockId, Constant, Function, Type, Value};

/// The blocks that define each value. One that has several is a variable.
type DefBlocks = Groups<Value, BlockId>;

/// Gives each definition a value of its own, and each use the one that reaches it.
pub(crate) fn restore_ssa(function: &mut Function) {
    function.sort_blocks();
    let cfg = Cfg::new(function);
    let dominators = Dominators::new(function, &cfg);
    let mut definitions = Vec::with_capacity(function.value_types.len());
    for (id, block) in &function.blocks {
        block.definitions().for_each(|value| definitions.push((value, id)));
    }
    let def_blocks = DefBlocks::new(function.value_types.len(), &definitions);
    add_params(function, &cfg, &dominators, &def_blocks);

    // For each variable, a stack of its definitions. Those that do not dominate this block are popped when it is next
    // used.
    let mut reaching: FxHashMap<Value, SmallVec<[(BlockId, Value); 4]>> = FxHashMap::default();
    let is_variable = |value: Value| def_blocks[value].len() > 1;
    let starts_defined = |value: Value| def_blocks[value][0] == BlockId::ENTRY;
    for value in function.block(BlockId::ENTRY).definitions().filter(|&value| is_variable(value)) {
        reaching.insert(value, smallvec![(BlockId::ENTRY, value)]);
    }
    for &id in &dominators.preorder(&cfg)[1..] {
        let mut block = mem::take(function.block_mut(id));
        let mut rename = |value: Value, is_definition: bool| {
            if !is_variable(value) {
                return value;
            }
            let (ty, definitions) = (function.type_of(value), reaching.entry(value).or_default());
            while definitions.last().is_some_and(|&(def_block, _)| !dominators.dominates(def_block, id)) {
                definitions.pop();
            }
            if is_definition {
                definitions.push((id, function.new_value(ty)));
            }
            definitions.last().map_or_else(|| function.constant(ty, placeholder(ty)), |&(_, latest)| latest)
        };
        block.params.iter_mut().for_each(|param| *param = rename(*param, true));
        for inst in &mut block.insts {
            inst.args.iter_mut().for_each(|arg| *arg = rename(*arg, false));
            inst.results.iter_mut().for_each(|result| *result = rename(*result, true));
        }
        block.terminator.replace_uses(|value| rename(value, false));
        *function.block_mut(id) = block;
    }
    let mut entry = mem::take(&mut function.block_mut(BlockId::ENTRY).terminator);
    entry.replace_uses(|value| match function.type_of(value) {
        ty if is_variable(value) && !starts_defined(value) => function.constant(ty, placeholder(ty)),
        _ => value,
    });
    function.block_mut(BlockId::ENTRY).terminator = entry;
}

/// A value that is never read, such as that of a variable on a path that has not defined it.
pub(crate) fn placeholder(ty: Type) -> Constant {
    match ty {
        Type::Ref(_) => Constant::Empty,
        Type::F32 | Type::F64 => Constant::Float(0),
        _ => Constant::Integer(0),
    }
}

/// Makes each variable a block parameter wherever two of its definitions meet and it is live. This is pruned SSA.
///
/// Without the test of liveness, a row of `if`s would give each block a parameter for every variable before it.
fn add_params(function: &mut Function, cfg: &Cfg, dominators: &Dominators, def_blocks: &DefBlocks) {
    let frontiers = frontiers(function, cfg, dominators);
    let mut added = Vec::new();
    let mut pending = Vec::new();
    // A block has one of these properties if it is marked with the current variable, so the tables need no clearing.
    let [mut defines, mut is_live_in, mut is_met] = [(); 3].map(|()| function.per_block(None));
    for uses in exposed_uses(function, def_blocks).chunk_by(|a, b| a.0 == b.0) {
        let variable = uses[0].0;
        let mark = Some(variable);
        def_blocks[variable].iter().for_each(|&def_block| defines[def_block] = mark);
        pending.extend(uses.iter().map(|&(_, block)| block));
        while let Some(block) = pending.pop() {
            if is_live_in[block].replace(variable) != mark {
                pending.extend(cfg.predecessors(block).iter().filter(|&&from| defines[from] != mark));
            }
        }
        pending.extend(&def_blocks[variable]);
        while let Some(block) = pending.pop() {
            for &join in &frontiers[block] {
                if is_live_in[join] == mark && is_met[join].replace(variable) != mark {
                    added.push((join, variable));
                    pending.push(join);
                }
            }
        }
    }
    let added = Groups::new(function.blocks.len(), &added);
    for (id, block) in &mut function.blocks {
        added[id].iter().for_each(|&variable| block.params.push(variable));
        for edge in block.terminator.edges_mut() {
            added[edge.target].iter().for_each(|&variable| edge.args.push(variable));
        }
    }
}

/// The upward-exposed uses, sorted: each variable with each block that uses it without defining it first.
fn exposed_uses(function: &Function, def_blocks: &DefBlocks) -> Vec<(Value, BlockId)> {
    let mut exposed = Vec::new();
    let mut defined_in = function.per_value(None);
    for (id, block) in &function.blocks {
        let mut note_use = |defined_in: &SecondaryMap<Value, Option<BlockId>>, value: Value| {
            if def_blocks[value].len() > 1 && defined_in[value] != Some(id) {
                exposed.push((value, id));
            }
        };
        block.params.iter().for_each(|&param| defined_in[param] = Some(id));
        for inst in &block.insts {
            inst.args.iter().for_each(|&arg| note_use(&defined_in, arg));
            inst.results.iter().for_each(|&result| defined_in[result] = Some(id));
        }
        block.terminator.uses().for_each(|value| note_use(&defined_in, value));
    }
    exposed.sort_unstable();
    exposed
}

/// The dominance frontier of each block: the joins at which its dominance ends.
fn frontiers(function: &Function, cfg: &Cfg, dominators: &Dominators) -> Groups<BlockId, BlockId> {
    let (mut frontiers, mut latest) = (Vec::with_capacity(function.blocks.len()), function.per_block(None));
    for &join in &cfg.order {
        for mut block in cfg.predecessors(join).iter().copied() {
            while block != dominators.parent(join) && latest[block].replace(join) != Some(join) {
                frontiers.push((block, join));
                block = dominators.parent(block);
            }
        }
    }
    Groups::new(function.blocks.len(), &frontiers)
}
