//! Checks that a function is well formed, so that a faulty pass is caught where it runs.
//!
//! This file checks the graph and single assignment, `typing` the types, `holes` that an emptied place is not read, and
//! `references` that each reference is released once.

mod holes;
mod references;
#[cfg(test)]
mod tests;
mod typing;

use cranelift_entity::SecondaryMap;

use super::analysis::{Cfg, Dominators};
use super::{BlockId, Function, Program, Value};

/// The error says what is wrong, for someone who works on the compiler.
pub(crate) fn verify(program: &Program, function: &Function) -> Result<(), String> {
    let cfg = Cfg::new(function);
    if !cfg.predecessors(BlockId::ENTRY).is_empty() {
        return Err("an edge leads to the entry".into());
    }
    let dominators = Dominators::new(function, &cfg);
    verify_definitions(function, &cfg, &dominators)?;
    for &id in &cfg.order {
        if cfg.predecessors(id).iter().any(|&from| cfg.rank(from) >= cfg.rank(id) && !dominators.dominates(id, from)) {
            return Err(format!("the loop at {id} has another way in"));
        }
        let block = function.block(id);
        if let Some(inst) = block.insts.iter().find(|inst| !typing::inst_fits(program, function, inst)) {
            return Err(format!("wrong types in {id}: {}", program.show_inst(function, inst)));
        }
        if !typing::terminator_fits(program, function, &block.terminator) {
            return Err(format!("wrong types in the terminator of {id}"));
        }
    }
    holes::verify(program, function)?;
    if program.counts_references && function.has_references() {
        references::verify(program, function, &cfg, &dominators)?;
    }
    Ok(())
}

/// Each value is defined once, on every path to each of its uses.
fn verify_definitions(function: &Function, cfg: &Cfg, dominators: &Dominators) -> Result<(), String> {
    type DefBlocks = SecondaryMap<Value, Option<BlockId>>;
    let mut def_blocks: DefBlocks = function.per_value(None);
    for &id in &cfg.order {
        let define = |def_blocks: &mut DefBlocks, value: Value| match def_blocks[value].replace(id) {
            Some(first) => Err(format!("{value} is defined in {first} and again in {id}")),
            None => Ok(()),
        };
        let require = |def_blocks: &DefBlocks, value: Value| match def_blocks[value] {
            Some(def_block) if dominators.dominates(def_block, id) => Ok(()),
            _ => Err(format!("{value} is used in {id}, where it may be undefined")),
        };
        let block = function.block(id);
        block.params.iter().try_for_each(|&param| define(&mut def_blocks, param))?;
        for inst in &block.insts {
            inst.args.iter().try_for_each(|&arg| require(&def_blocks, arg))?;
            inst.results.iter().try_for_each(|&result| define(&mut def_blocks, result))?;
        }
        block.terminator.uses().try_for_each(|value| require(&def_blocks, value))?;
    }
    Ok(())
}
