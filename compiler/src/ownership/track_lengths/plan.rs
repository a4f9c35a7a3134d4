//! Decides which block parameters carry the length of their array along, and which truncations need no code.

use rustc_hash::{FxHashMap, FxHashSet};

use super::room::Room;
use crate::ir::analysis::{Context, Expression, Expressions};
use crate::ir::edit::Substitution;
use crate::ir::loops::LoopNest;
use crate::ir::{Function, Inst, Op, Value};

pub(super) struct Plan {
    pub(super) room: Room,
    /// The block parameters that gain another for their length.
    pub(super) carried: FxHashSet<Value>,
    /// The results of the truncations that cut off no reference.
    pub(super) plain_truncations: FxHashSet<Value>,
}

/// Whether it is a push or a truncation, of an array other than a string.
pub(super) fn resizes(function: &Function, context: &Context, inst: &Inst) -> bool {
    matches!(inst.op, Op::ArrayPush | Op::ArrayTruncate) && context.element(function.type_of(inst.args[0])).is_some()
}

/// Whether the first result is an array as long as the first argument, whose length is not needed to make it.
pub(super) fn keeps_length(op: &Op) -> bool {
    matches!(op, Op::ArraySet(_) | Op::ArrayRestore(_) | Op::ArrayTake(_) | Op::ArrayVacate(_) | Op::MakeUnique)
}

impl Plan {
    pub(super) fn new(
        function: &Function,
        context: &Context,
        nest: &LoopNest,
        expressions: &Expressions,
        room: Room,
    ) -> Plan {
        let mut carried = resized_params(function, context, nest);
        carried.retain(|param| {
            !room.pinned.contains(param) && !function.borrowed.contains(param) && !room.counters.contains_key(param)
        });
        Plan { room, carried, plain_truncations: plain_truncations(function, context, expressions) }
    }
}

/// The parameters in each loop whose arrays that loop itself resizes. Any other length would only take up a register.
fn resized_params(function: &Function, context: &Context, nest: &LoopNest) -> FxHashSet<Value> {
    let mut params = FxHashSet::default();
    // The versions of one array within one loop resolve to the same value.
    let mut versions = Substitution::new(function);
    for (id, found) in &nest.loops.all {
        let blocks = || found.blocks.iter().map(|&block| function.block(block));
        let insts = || blocks().flat_map(|block| &block.insts);
        let resized: Vec<_> = insts().filter(|inst| resizes(function, context, inst)).map(|it| it.results[0]).collect();
        if resized.is_empty() {
            continue;
        }
        let changes = insts().filter(|inst| inst.op.changes_array() || inst.op == Op::MakeUnique);
        let passed = blocks()
            .flat_map(|block| block.terminator.edges())
            .flat_map(|edge| function.block(edge.target).params.iter().copied().zip(edge.args.iter().copied()));
        for (later, earlier) in changes.map(|inst| (inst.results[0], inst.args[0])).chain(passed) {
            if function.type_of(later).is_counted() && !nest.is_invariant(id, earlier) {
                let (later, earlier) = (versions.resolve(later), versions.resolve(earlier));
                versions.replace(later, earlier);
            }
        }
        let resized: FxHashSet<_> = resized.into_iter().map(|array| versions.resolve(array)).collect();
        let all = blocks().flat_map(|block| &block.params);
        params.extend(all.filter(|&&param| resized.contains(&versions.resolve(param))));
    }
    params
}

/// Those of elements without references, and those of `pop`, which has moved the references out of the last element.
fn plain_truncations(function: &Function, context: &Context, expressions: &Expressions) -> FxHashSet<Value> {
    let steps = function.insts().filter(|inst| matches!(inst.op, Op::ArrayVacate(_) | Op::MakeUnique));
    let steps: FxHashMap<_, _> = steps.map(|inst| (inst.results[0], inst)).collect();
    let is_plain = |inst: &&Inst| {
        let (mut array, length) = (inst.args[0], inst.args[1]);
        let Some(element) = context.element(function.type_of(array)) else { return false };
        let mut held: Vec<u32> = (0..).zip(element).filter(|(_, ty)| ty.is_counted()).map(|(field, _)| field).collect();
        if held.is_empty() {
            return true;
        }
        let (old_length, offset) = expressions.split_offset(length);
        while expressions.of(old_length) != Expression::Length(array) {
            let Some(step) = steps.get(&array) else { return false };
            held.retain(|&field| step.op != Op::ArrayVacate(field) || step.args[1] != length);
            array = step.args[0];
        }
        offset == -1 && held.is_empty()
    };
    function.insts().filter(|inst| inst.op == Op::ArrayTruncate).filter(is_plain).map(|inst| inst.results[0]).collect()
}
