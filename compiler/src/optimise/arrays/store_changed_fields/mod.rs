//! Stores a field of an element only on the paths that change it. If only those need the field, its load moves there too.
//!
//! Needs: simplified code. It follows `if-conversion`, since a select and a store are better than a branch that may be
//! mispredicted. For the same reason it leaves arrays of single numbers to the vectoriser.
//! Proves: on some path the value that is put back is the one that was read. From the first new store on, the array is
//! used only to put the element back and to read other fields, so nothing needs its old version.
//!
//! ```text
//! b1():  x = ArrayGet a i; Branch c b2 b3(x)    b1():  x = ArrayGet a i; Branch c b2 b3(a)
//! b2():  Jump b3(Neg x)                         b2():  Jump b3(ArraySet a i (Neg x))
//! b3(y): b = ArraySet a i y                     b3(b):
//! ```

mod plan;

use rustc_hash::{FxHashMap, FxHashSet};

use super::element_loop::Analyses;
use crate::ir::analysis::{Context, Expressions, Uses};
use crate::ir::edit::restore_ssa;
use crate::ir::loops::LoopNest;
use crate::ir::{BlockId, Function, Inst, Op, Pass, Run};
use plan::Move;

pub(crate) static PASS: Pass = Pass {
    name: "store-changed-fields",
    summary: "stores a field of an element only on the paths that change it",
    run: Run::OnFunction(run),
};

fn run(function: &mut Function, context: &Context) -> bool {
    if candidates(function, context).is_empty() {
        return false;
    }
    let (nest, expressions, uses) = (LoopNest::new(function), Expressions::new(function), Uses::new(function));
    let analyses = Analyses { function, context, nest, expressions, uses };
    let sets = candidates(analyses.function, context);
    let moves: Vec<_> = sets.into_iter().filter_map(|(block, set)| Move::plan(&analyses, block, set)).collect();
    if moves.is_empty() {
        return false;
    }
    let replaced: FxHashSet<_> = moves.iter().map(|found| found.replaced).collect();
    for inst in function.blocks.values_mut().flat_map(|block| &mut block.insts) {
        if inst.results.first().is_some_and(|result| replaced.contains(result)) {
            *inst = Inst::assignment(inst.results[0], inst.args[0]);
        }
    }
    // Reading a row again would lose the stores that another move makes to it.
    let assigned: FxHashSet<_> = moves.iter().flat_map(|found| &found.stores).map(|(_, it)| it.results[0]).collect();
    let reads = moves.iter().flat_map(|found| &found.reads);
    for (block, read) in reads.filter(|(_, read)| !assigned.contains(&read.results[0])) {
        function.block_mut(*block).insts.insert(0, read.clone());
    }
    let mut landings = FxHashMap::default();
    for ((from, index), store) in moves.into_iter().flat_map(|found| found.stores) {
        let split = || function.split_edges(from, |other, _| other == index)[0];
        let landing = *landings.entry((from, index)).or_insert_with(split);
        function.block_mut(landing).insts.push(store);
    }
    restore_ssa(function);
    true
}

/// The stores of block parameters into elements of several fields.
fn candidates<'f>(function: &'f Function, context: &Context) -> Vec<(BlockId, &'f Inst)> {
    let is_wide = |array| context.element(function.type_of(array)).is_some_and(|element| element.len() > 1);
    let insts = function.blocks.iter().flat_map(|(id, block)| block.insts.iter().map(move |inst| (id, inst)));
    let mut sets: Vec<_> = insts.filter(|(_, it)| matches!(it.op, Op::ArraySet(_)) && is_wide(it.args[0])).collect();
    if !sets.is_empty() {
        let params: FxHashSet<_> = function.blocks.values().skip(1).flat_map(|block| &block.params).collect();
        sets.retain(|(_, set)| params.contains(&set.args[2]));
    }
    sets
}
