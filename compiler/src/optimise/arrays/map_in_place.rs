//! Makes a `map` from an array to another of its type change the first, when nothing uses that afterwards.
//!
//! Then no array is allocated, and a field that keeps its value is not even stored.
//!
//! Needs: simplified loops that are not yet rotated, over elements that hold no references. A loop
//! without branches over single numbers is left to `reuse-arrays`.
//! Proves: each iteration reads only its own element of the operand, before it pushes; and nothing uses the operand
//! after the loop.
//!
//! ```text
//! b = ArrayNew (ArrayLength a)                  b = a
//! loop i: b = ArrayPush b (f (ArrayGet a i))    loop i: b = ArraySet b i (f (ArrayGet b i))
//! ```

use std::mem;

use super::element_loop::{Analyses, FillingLoop};
use crate::ir::analysis::{Context, Expression};
use crate::ir::{BlockId, Function, Inst, Op, Pass, Run, Terminator, Value};

pub(crate) static PASS: Pass = Pass {
    name: "map-in-place",
    summary: "makes a map change its operand, when nothing uses that afterwards",
    run: Run::OnFunction(run),
};

struct Plan {
    source: Value,
    /// The parameter of the header that holds the result so far, and its position there.
    array: Value,
    position: usize,
    index: Value,
    push: Value,
    preheader: BlockId,
    blocks: Vec<BlockId>,
}

fn run(function: &mut Function, context: &Context) -> bool {
    if !function.insts().any(|inst| inst.op == Op::ArrayPush) {
        return false;
    }
    let Some(analyses) = Analyses::new(function, context) else { return false };
    let filling = analyses.nest.loops.ids().filter_map(|id| analyses.filling_loop(id));
    let plans: Vec<_> = filling.filter_map(|filling| Plan::new(&analyses, &filling)).collect();
    plans.iter().for_each(|plan| plan.carry_out(function));
    !plans.is_empty()
}

impl Plan {
    fn new(analyses: &Analyses, FillingLoop { elements, array, push }: &FillingLoop) -> Option<Plan> {
        let Analyses { function, nest, uses, .. } = analyses;
        let (id, ty) = (elements.id, function.type_of(*array));
        let Expression::Length(source) = analyses.expressions.of(elements.count) else { return None };
        let element = analyses.context.element(ty).filter(|_| function.type_of(source) == ty)?;
        let is_push = |inst: &Inst| inst.results == push.results;
        let latch = function.block(nest.latch(id));
        let after_push = &latch.insts[latch.insts.iter().position(is_push)?..];

        // A plain loop over numbers is left to `reuse-arrays`, which needs no copy if the operand turns out to be
        // shared.
        let is_plain = element.len() == 1 && elements.body.target == nest.latch(id);
        let outer = nest.loops.all[id].parent;
        // A use after an enclosing loop is harmless if its header leaves that loop, since the map has then not run on
        // this source.
        let mut outer_exits: Vec<_> =
            outer.iter().flat_map(|&outer| function.block(nest.header(outer)).terminator.edges()).collect();
        outer_exits.retain(|edge| outer.is_some_and(|outer| !nest.loops.contains(outer, edge.target)));
        let is_only_read_in_turn = uses.of(function, source).all(|(block, inst)| match inst {
            Some(inst) if nest.loops.contains(id, block) => {
                matches!(inst.op, Op::ArrayGet(_)) && inst.args[1] == elements.index
            }
            _ if nest.dominators.dominates(block, nest.preheader(id)) => {
                inst.is_some() || outer.map(|outer| nest.header(outer)) == Some(block)
            }
            _ => outer_exits.iter().any(|exit| analyses.is_after(exit, block)),
        });
        let is_only_pushed_to = (uses.of(function, *array))
            .all(|(block, inst)| inst.is_some_and(is_push) || analyses.is_after(&elements.exit, block));
        let fits = !is_plain
            && !element.iter().any(|field| field.is_counted())
            && is_only_read_in_turn
            && is_only_pushed_to
            && uses.of(function, push.results[0]).count() == 1
            && !after_push.iter().any(|inst| inst.args.contains(&source));
        // A source from outside an enclosing loop would be needed again in that loop's next iteration.
        let is_made_afresh = nest.loops.innermost(nest.def_blocks[source]) == outer;
        let position = function.block(nest.header(id)).params.iter().position(|param| param == array)?;
        (fits && is_made_afresh).then(|| Plan {
            source,
            array: *array,
            position,
            index: elements.index,
            push: push.results[0],
            preheader: nest.preheader(id),
            blocks: nest.blocks(id),
        })
    }

    fn carry_out(&self, function: &mut Function) {
        if let Terminator::Jump(entry) = &mut function.block_mut(self.preheader).terminator {
            entry.args[self.position] = self.source;
        }
        for &block in &self.blocks {
            for mut inst in mem::take(&mut function.block_mut(block).insts) {
                if inst.results.first() == Some(&self.push) {
                    self.set_fields(function, block, &inst);
                    continue;
                }
                inst.args.iter_mut().filter(|arg| **arg == self.source).for_each(|arg| *arg = self.array);
                function.block_mut(block).insts.push(inst);
            }
        }
    }

    fn set_fields(&self, function: &mut Function, block: BlockId, push: &Inst) {
        let ty = function.type_of(self.array);
        let set = |array, (field, &value)| function.append(block, Op::ArraySet(field), &[array, self.index, value], ty);
        let array = (0..).zip(&push.args[1..]).fold(self.array, set);
        function.block_mut(block).insts.push(Inst::assignment(self.push, array));
    }
}
