//! Takes a row out of an array of arrays for the whole of a loop that changes only that row.
//!
//! The outer array is then the same in every iteration, so the other rows and all the lengths can be hoisted.
//!
//! Needs: a small innermost loop, with its indices hoisted by `licm`. `simplify` must follow, to remove the copies.
//! Proves: the loop uses only the latest version of the outer array, and reads and stores rows only at invariant
//! indices. Tests before a copy of the loop show that those are in range, and that the other rows are not this one.
//!
//! ```text
//! loop: row = ArrayGet t r                     t, row = ArrayTake t r
//!       t = ArraySet t r (ArraySet row i x)    loop: row = ArraySet row i x
//!                                              t = ArraySet t r row
//! ```

use std::mem;

use super::version_chain::VersionChain;
use crate::ir::analysis::{Context, Uses};
use crate::ir::edit::restore_ssa;
use crate::ir::loops::{LoopId, LoopNest};
use crate::ir::{BlockId, Comparison, Function, Inst, Op, Pass, Position, Run, Value, Values};
use crate::optimise::loops::guards::{Guards, is_worth_copying};

pub(crate) static PASS: Pass = Pass {
    name: "hold-rows",
    summary: "takes a row out of a table for the whole of a loop that changes only that row",
    run: Run::OnFunction(run),
};

struct Plan {
    /// Which parameter of the header the outer array is.
    position: usize,
    index: Value,
    field: u32,
    /// A value of the row's type.
    sample: Value,
    /// The indices of the other rows that are read.
    others: Values,
    versions: Values,
    /// The edges on which the row goes back: their blocks, their targets and the latest version there.
    exits: Vec<(BlockId, BlockId, Value)>,
}

fn run(function: &mut Function, _: &Context) -> bool {
    if !function.insts().any(|inst| matches!(inst.op, Op::ArraySet(_)) && function.type_of(inst.args[2]).is_counted()) {
        return false;
    }
    let Some(nest) = LoopNest::prepare(function) else { return false };
    let uses = Uses::new(function);
    let plan_for = |id| {
        let mut positions = 0..function.block(nest.header(id)).params.len();
        Some((id, positions.find_map(|position| Plan::new(function, &nest, &uses, id, position))?))
    };
    let plans: Vec<_> =
        nest.loops.ids().filter(|&id| is_worth_copying(function, &nest, id)).filter_map(plan_for).collect();
    for (id, plan) in &plans {
        plan.carry_out(function, &nest, *id);
    }
    if !plans.is_empty() {
        restore_ssa(function);
    }
    !plans.is_empty()
}

impl Plan {
    fn new(function: &Function, nest: &LoopNest, uses: &Uses, id: LoopId, position: usize) -> Option<Plan> {
        let array = Some(function.block(nest.header(id)).params[position])
            .filter(|&array| function.type_of(array).is_counted())?;
        let chain = VersionChain::follow(function, nest, id, array)?;
        let (index, field, sample) = chain.steps.iter().find_map(|(_, _, inst)| match inst.op {
            Op::ArraySet(field) if function.type_of(inst.args[2]).is_counted() => {
                Some((inst.args[1], field, inst.args[2]))
            }
            _ => None,
        })?;
        let mut others = Values::new();
        for (_, _, inst) in &chain.steps {
            match inst.op {
                Op::ArrayLength => {}
                Op::ArrayGet(other) if other != field => {}
                Op::ArrayGet(which) | Op::ArraySet(which) | Op::ArrayTake(which)
                    if which == field && inst.args[1] == index && nest.is_invariant(id, index) => {}
                Op::ArrayGet(_) if nest.is_invariant(id, inst.args[1]) => others.push(inst.args[1]),
                _ => return None,
            }
        }

        let mut versions: Values = chain.versions.iter().copied().collect();
        versions.sort_unstable();
        let is_used_outside = |version| uses.of(function, version).any(|(block, _)| !nest.loops.contains(id, block));
        let mut exits = Vec::new();
        for &block in &nest.loops.all[id].blocks {
            for edge in function.block(block).terminator.edges().filter(|edge| !nest.loops.contains(id, edge.target)) {
                let target = function.block(edge.target);
                let is_needed = |version: Value| match target.is_dead_end() {
                    _ if edge.args.contains(&version) => true,
                    true => target.uses().any(|value| value == version),
                    false => nest.dominators.dominates(nest.def_blocks[version], block) && is_used_outside(version),
                };
                if versions.iter().any(|&version| version != chain.at_end[&block] && is_needed(version)) {
                    return None;
                }
                exits.push((block, edge.target, chain.at_end[&block]));
            }
        }
        Some(Plan { position, index, field, sample, others, versions, exits })
    }

    /// In the copy of the loop, reads and stores of the row become reads and assignments of a variable.
    fn carry_out(&self, function: &mut Function, nest: &LoopNest, id: LoopId) {
        let mut guards = Guards::before(function, nest, id);
        let whole = guards.entry.args[self.position];
        guards.require_element(whole, self.index);
        // The other rows are read before the take, so that nothing reads this field of the array while it has a hole.
        let mut others = Vec::new();
        for &other in &self.others {
            guards.require(other, Comparison::Ne, self.index);
            guards.require_element(whole, other);
            let ty = guards.function.type_of(self.sample);
            others.push((other, guards.add(Op::ArrayGet(self.field), &[whole, other], ty)));
        }
        let taken = guards.function.values_like(&[whole, self.sample]);
        let take = Inst::new(Op::ArrayTake(self.field), &[whole, self.index], &taken, Position::default());
        guards.function.block_mut(guards.block).insts.push(take);
        guards.entry.args[self.position] = taken[0];
        let row = taken[1];

        let copies = guards.copy_loop(nest, id);
        for &block in copies.values() {
            let insts = mem::take(&mut function.block_mut(block).insts);
            insts.into_iter().for_each(|inst| self.rewrite(inst, row, &others, &mut function.block_mut(block).insts));
        }
        for &(block, target, latest) in &self.exits {
            for landing in function.split_edges(copies[&block], |_, edge| edge.target == target) {
                let put_back =
                    Inst::new(Op::ArraySet(self.field), &[latest, self.index, row], &[latest], Position::default());
                function.block_mut(landing).insts.push(put_back);
            }
        }
    }

    /// `others` has the index of each other row, and the row.
    fn rewrite(&self, inst: Inst, row: Value, others: &[(Value, Value)], output: &mut Vec<Inst>) {
        let assign = Inst::assignment;
        match (&inst.op, inst.args.as_slice()) {
            (_, [array, ..]) if !self.versions.contains(array) => output.push(inst),
            (&Op::ArrayGet(field), &[_, index])
                if field == self.field
                    && let Some(&(_, other)) = others.iter().find(|other| other.0 == index) =>
            {
                output.push(assign(inst.results[0], other));
            }
            (&Op::ArrayGet(field), _) if field == self.field => output.push(assign(inst.results[0], row)),
            (Op::ArrayTake(_), &[array, _]) => {
                output.extend([assign(inst.results[0], array), assign(inst.results[1], row)])
            }
            (Op::ArraySet(_), &[array, _, new]) => output.extend([assign(inst.results[0], array), assign(row, new)]),
            _ => output.push(inst),
        }
    }
}
