//! Lowers the test for room before a push, where the array's length is in a register.
//!
//! In a small loop the capacity is in one too. A larger loop has better uses for the register.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self as clif, InstBuilder};
use cranelift_frontend::Variable;
use rustc_hash::FxHashMap;

use super::emitter::{Emitter, WORD};
use crate::ir::analysis::merge_agreeing_params;
use crate::ir::edit::Substitution;
use crate::ir::loops::LoopNest;
use crate::ir::{BlockId, Function, HeapId, Inst, Op, Terminator, Value};

/// In instructions and terminators.
const LARGEST_LOOP: usize = 24;

/// The variables that hold the capacities of arrays during loops.
#[derive(Default)]
pub(super) struct Capacities {
    /// For the block before a loop, the arrays that it passes to the loop.
    entering: FxHashMap<BlockId, Vec<(Value, Variable)>>,
    /// By the result of an `ArrayGrow`.
    variables: FxHashMap<Value, Variable>,
}

impl Capacities {
    pub(super) fn plan(emitter: &mut Emitter, function: &Function) -> Capacities {
        let mut capacities = Capacities::default();
        if !function.insts().any(|inst| inst.op == Op::ArrayGrow) || !function.may_loop() {
            return capacities;
        }
        // The earliest version of each array from which only `ArrayGrow` has changed its capacity.
        let mut origins = Substitution::new(function);
        let changes = function.insts().filter(|inst| inst.op == Op::ArrayGrow || inst.op.changes_in_place());
        changes.for_each(|inst| origins.replace(inst.results[0], inst.args[0]));
        merge_agreeing_params(function, &mut origins);

        let nest = LoopNest::new(function);
        for (id, found) in nest.loops.all.iter().filter(|(_, found)| found.inner_count == 0) {
            let &[before, _] = nest.cfg.predecessors(found.header) else { continue };
            let Terminator::Jump(entry) = &function.block(before).terminator else { continue };
            let insts = || found.blocks.iter().flat_map(|&block| &function.block(block).insts);
            let calls = |inst: &Inst| matches!(inst.op, Op::Call(_) | Op::CallClosure | Op::CallRuntime(_));
            if nest.size(function, id) > LARGEST_LOOP || insts().any(calls) {
                continue;
            }
            for &array in &entry.args {
                let mut variable = None;
                for grow in insts().filter(|inst| inst.op == Op::ArrayGrow) {
                    if origins.resolve(grow.args[0]) == origins.resolve(array) {
                        let variable = *variable.get_or_insert_with(|| emitter.builder.declare_var(WORD));
                        capacities.variables.insert(grow.results[0], variable);
                    }
                }
                capacities.entering.entry(before).or_default().extend(variable.map(|variable| (array, variable)));
            }
        }
        capacities
    }

    /// Loads the capacities that are wanted at the end of a block.
    pub(super) fn leave(&self, emitter: &mut Emitter, block: BlockId, lowered: impl Fn(Value) -> clif::Value) {
        for &(array, variable) in self.entering.get(&block).into_iter().flatten() {
            let capacity = emitter.capacity(lowered(array));
            emitter.builder.def_var(variable, capacity);
        }
    }

    pub(super) fn variable_for(&self, inst: &Inst) -> Option<Variable> {
        self.variables.get(inst.results.first().filter(|_| inst.op == Op::ArrayGrow)?).copied()
    }
}

impl Emitter<'_> {
    pub(super) fn grow_if_full(&mut self, array: clif::Value, heap: HeapId, length: clif::Value) -> clif::Value {
        let variable = self.operands.capacity;
        let capacity = match variable {
            Some(variable) => self.builder.use_var(variable),
            None => self.capacity(array),
        };
        let is_full = self.ins().icmp(IntCC::Equal, length, capacity);
        self.unless_rarely(array, is_full, |emitter| {
            emitter.set_length(array, length);
            let one = emitter.word(1);
            let grown = emitter.grow(array, heap, one);
            if let Some(variable) = variable {
                let capacity = emitter.capacity(grown);
                emitter.builder.def_var(variable, capacity);
            }
            grown
        })
    }
}
