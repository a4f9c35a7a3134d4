//! Makes a `map` from an array to another of its type change the first, when nothing uses that afterwards.
//!
//! Then no array is allocated, and a field that keeps its value is not even stored. [`filter`] does the same for a `filter`.
//!
//! Needs: simplified loops that are not yet rotated. A loop without branches over single numbers is left to
//! `reuse-arrays`.
//! Proves: each iteration reads only its own element of the operand, before it pushes; and the operand is not live
//! after the loop. Either operand of a `zip_with` will do.
//!
//! ```text
//! b = ArrayNew (ArrayLength a)                  b = a
//! loop i: b = ArrayPush b (f (ArrayGet a i))    loop i: b = ArraySet b i (f (ArrayGet b i))
//! ```

mod filter;

use std::mem;

use rustc_hash::FxHashSet;

use super::element_loop::{Analyses, FillingLoop};
use super::live_range::live_in;
use crate::ir::analysis::{Context, Expression, length_origins};
use crate::ir::edit::Substitution;
use crate::ir::{BlockId, Function, Inst, Op, Pass, Run, Terminator, Value};
use filter::Filter;

pub(crate) static PASS: Pass = Pass {
    name: "map-in-place",
    summary: "makes a map or a filter change its operand, when nothing uses that afterwards",
    run: Run::OnFunction(run),
};

struct Plan {
    source: Value,
    /// The count of the loop, unless the source is known to have just that length.
    shortened_to: Option<Value>,
    /// The parameter of the header that holds the result so far, and its position there.
    array: Value,
    position: usize,
    index: Value,
    push: Value,
    /// The references to move out of the element, so that the block may change them in place too.
    taken: Vec<Value>,
    preheader: BlockId,
    blocks: Vec<BlockId>,
}

fn run(function: &mut Function, context: &Context) -> bool {
    if !function.insts().any(|inst| inst.op == Op::ArrayPush) {
        return false;
    }
    let Some(analyses) = Analyses::new(function, context) else { return false };
    let filling = analyses.nest.loops.ids().filter_map(|id| analyses.filling_loop(id));
    let mut origins = length_origins(analyses.function);
    let plans: Vec<_> = filling.filter_map(|filling| Plan::new(&analyses, &mut origins, &filling)).collect();
    let shared = likely_shared(analyses.function, &plans);
    let filter = |id| Filter::new(&analyses, &mut origins, |array| shared.contains(&array), id);
    let filters: Vec<_> = analyses.nest.loops.ids().filter_map(filter).collect();
    plans.iter().for_each(|plan| plan.carry_out(function));
    if !filters.is_empty() {
        filter::carry_out(function, &filters);
    }
    !plans.is_empty() || !filters.is_empty()
}

/// The arrays that a caller, a container or a constant probably still holds.
fn likely_shared(function: &Function, plans: &[Plan]) -> FxHashSet<Value> {
    let held = function.insts().filter(|inst| inst.op.gives_alias() || inst.is_immortal() || inst.op == Op::ArraySlice);
    let values = held.map(|inst| inst.results[0]).chain(function.params().iter().copied());
    let mut arrays: FxHashSet<_> = values.filter(|&value| function.type_of(value).is_counted()).collect();
    plans.iter().flat_map(|plan| &plan.taken).for_each(|taken| _ = arrays.remove(taken));
    arrays
}

impl Plan {
    fn new(analyses: &Analyses, origins: &mut Substitution, filling: &FillingLoop) -> Option<Plan> {
        let (Analyses { function, nest, uses, .. }, FillingLoop { elements, array, push }) = (analyses, filling);
        let (id, ty) = (elements.id, function.type_of(*array));
        let element = analyses.context.element(ty)?;
        let is_push = |inst: &Inst| inst.results == push.results;
        let latch = function.block(nest.latch(id));
        let after_push = &latch.insts[latch.insts.iter().position(is_push)?..];

        // A plain loop over numbers is left to `reuse-arrays`, which needs no copy if the operand turns out to be
        // shared.
        let is_plain = matches!(element, [only] if !only.is_counted()) && elements.body.target == nest.latch(id);
        let is_only_pushed_to = (uses.of(function, *array))
            .all(|(block, inst)| inst.is_some_and(is_push) || analyses.is_after(&elements.exit, block));
        (!is_plain && is_only_pushed_to && uses.of(function, push.results[0]).count() == 1).then_some(())?;

        // Only the library reads without a check, and only an array that is long enough.
        let unchecked = function.block(elements.body.target).insts.iter().take_while(|inst| inst.op != Op::CheckIndex);
        let is_own_read = |inst: &Inst| matches!(inst.op, Op::ArrayGet(_)) && inst.args[1] == elements.index;
        let mut operands = unchecked.filter(|inst| is_own_read(inst)).map(|inst| inst.args[0]);
        let source = operands.find(|&source| {
            let users = || uses.of(function, source);
            function.type_of(source) == ty
                && nest.is_invariant(id, source)
                && (nest.def_blocks[source] != BlockId::ENTRY || function.params().contains(&source))
                && users().all(|(block, inst)| !nest.loops.contains(id, block) || inst.is_some_and(is_own_read))
                && !after_push.iter().any(|inst| inst.args.contains(&source))
                && !live_in(nest, source, users().map(|(block, _)| block)).contains(&elements.exit.target)
        })?;
        let is_as_long = matches!(analyses.expressions.of(elements.count),
            Expression::Length(measured) if origins.resolve(measured) == origins.resolve(source));
        let reads = || uses.of(function, source).filter(|&(block, _)| nest.loops.contains(id, block));
        let is_replaced = |read: &&Inst| {
            matches!(read.op, Op::ArrayGet(field) if element[field as usize].is_counted()
                && push.args[1 + field as usize] != read.results[0])
                && reads().filter(|(_, other)| other.is_some_and(|other| other.op == read.op)).count() == 1
        };
        let first_reads = reads().filter_map(|(block, inst)| inst.filter(|_| block == elements.body.target));
        Some(Plan {
            taken: first_reads.filter(is_replaced).map(|read| read.results[0]).collect(),
            source,
            shortened_to: (!is_as_long).then_some(elements.count),
            array: *array,
            position: function.block(nest.header(id)).params.iter().position(|param| param == array)?,
            index: elements.index,
            push: push.results[0],
            preheader: nest.preheader(id),
            blocks: nest.blocks(id),
        })
    }

    fn carry_out(&self, function: &mut Function) {
        let start = self.shortened_to.map_or(self.source, |count| {
            function.append(self.preheader, Op::ArrayTruncate, &[self.source, count], function.type_of(self.source))
        });
        if let Terminator::Jump(entry) = &mut function.block_mut(self.preheader).terminator {
            entry.args[self.position] = start;
        }
        let mut latest = self.array;
        for &block in &self.blocks {
            for mut inst in mem::take(&mut function.block_mut(block).insts) {
                if inst.results.first() == Some(&self.push) {
                    self.set_fields(function, block, latest, &inst);
                    continue;
                }
                inst.args.iter_mut().filter(|arg| **arg == self.source).for_each(|arg| *arg = latest);
                if let Op::ArrayGet(field) = inst.op
                    && self.taken.contains(&inst.results[0])
                {
                    latest = function.new_value(function.type_of(latest));
                    inst.op = Op::ArrayTake(field);
                    inst.results.insert(0, latest);
                }
                function.block_mut(block).insts.push(inst);
            }
        }
    }

    fn set_fields(&self, function: &mut Function, block: BlockId, array: Value, push: &Inst) {
        let ty = function.type_of(array);
        let set = |array, (field, &value)| function.append(block, Op::ArraySet(field), &[array, self.index, value], ty);
        let array = (0..).zip(&push.args[1..]).fold(array, set);
        function.block_mut(block).insts.push(Inst::assignment(self.push, array));
    }
}
