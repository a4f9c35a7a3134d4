//! Removes the instructions and block parameters that no effect, branch or result depends on.

use std::mem;

use cranelift_entity::SecondaryMap;
use smallvec::SmallVec;

use crate::ir::{Edge, Function, Value};

#[derive(Clone, Copy)]
enum Source<'f> {
    Inst(&'f [Value]),
    Param { incoming: &'f [&'f Edge], index: usize },
}

pub(crate) fn run(function: &mut Function) {
    let is_needed = needed_values(function);
    for block in function.blocks.values_mut() {
        block.insts.retain(|inst| inst.results.iter().any(|&result| is_needed[result]) || inst.op.has_effect());
    }
    if function.blocks.values().skip(1).flat_map(|block| &block.params).any(|&param| !is_needed[param]) {
        function.retain_params(|param| is_needed[param]);
    }
}

fn needed_values(function: &Function) -> SecondaryMap<Value, bool> {
    let mut incoming = function.per_block(SmallVec::<[&Edge; 2]>::new());
    function
        .blocks
        .values()
        .flat_map(|block| block.terminator.edges())
        .for_each(|edge| incoming[edge.target].push(edge));

    let mut sources = function.per_value(Source::Inst(&[]));
    let mut pending = Vec::new();
    for (block, incoming) in function.blocks.values().zip(incoming.values()) {
        for (index, &param) in block.params.iter().enumerate() {
            sources[param] = Source::Param { incoming, index };
        }
        for inst in &block.insts {
            inst.results.iter().for_each(|&result| sources[result] = Source::Inst(&inst.args));
            if inst.op.has_effect() {
                pending.extend_from_slice(&inst.args);
            }
        }
        pending.extend_from_slice(block.terminator.operands());
    }

    let mut is_needed = function.per_value(false);
    while let Some(value) = pending.pop() {
        match sources[value] {
            _ if mem::replace(&mut is_needed[value], true) => {}
            Source::Inst(args) => pending.extend_from_slice(args),
            Source::Param { incoming, index } => pending.extend(incoming.iter().map(|edge| edge.args[index])),
        }
    }
    is_needed
}
