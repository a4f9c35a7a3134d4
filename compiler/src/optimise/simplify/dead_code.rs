//! Removes the instructions and block parameters that no effect, branch or result depends on.

use std::mem;

use cranelift_entity::SecondaryMap;

use crate::ir::analysis::incoming_edges;
use crate::ir::{BlockId, Function, Inst, Value};

#[derive(Clone, Copy)]
enum Source<'f> {
    /// An instruction with an effect, whose arguments are needed in any case.
    Effect,
    Inst(&'f Inst),
    Param {
        block: BlockId,
        index: u32,
    },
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
    let mut sources = function.per_value(Source::Effect);
    let mut needed = Needed { all: function.per_value(false), pending: Vec::with_capacity(function.value_types.len()) };
    for (id, block) in &function.blocks {
        for (index, &param) in (0..).zip(&block.params) {
            sources[param] = Source::Param { block: id, index };
        }
        for inst in &block.insts {
            if inst.op.has_effect() {
                inst.args.iter().for_each(|&arg| needed.add(arg));
            } else {
                inst.results.iter().for_each(|&result| sources[result] = Source::Inst(inst));
            }
        }
        block.terminator.operands().iter().for_each(|&operand| needed.add(operand));
    }

    let incoming = incoming_edges(function);
    while let Some(value) = needed.pending.pop() {
        match sources[value] {
            Source::Effect => {}
            Source::Inst(inst) => inst.args.iter().for_each(|&arg| needed.add(arg)),
            Source::Param { block, index } => {
                incoming[block].iter().for_each(|edge| needed.add(edge.args[index as usize]));
            }
        }
    }
    needed.all
}

struct Needed {
    all: SecondaryMap<Value, bool>,
    /// Those whose sources have yet to be looked at.
    pending: Vec<Value>,
}

impl Needed {
    fn add(&mut self, value: Value) {
        if !mem::replace(&mut self.all[value], true) {
            self.pending.push(value);
        }
    }
}
