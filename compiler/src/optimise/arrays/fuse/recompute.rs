//! Works out each element of an array where it is read, in place of the loop that filled the array.

use std::mem;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::analysis::Purity;
use crate::ir::edit::Substitution;
use crate::ir::{BinaryOp, BlockId, Edge, Function, Inst, Op, Terminator, Value, Values};
use crate::optimise::arrays::element_loop::{Analyses, FillingLoop};

/// A recipe of this many additions and multiplications, the step of the index included, costs no more than storing
/// the element and loading it.
const LARGEST_CHEAP_RECIPE: usize = 4;

/// How to get from an index to the fields of an element.
pub(super) struct Recipe {
    index: Value,
    insts: Vec<Inst>,
    fields: Values,
    header: BlockId,
    exit: Edge,
}

/// The arrays that can be removed, each with the recipe for its elements.
pub(super) fn plan(analyses: &Analyses) -> FxHashMap<Value, Recipe> {
    let mut recipes = FxHashMap::default();
    let mut readers = FxHashSet::default();
    for filling in analyses.nest.loops.ids().rev().filter_map(|id| analyses.filling_loop(id)) {
        // If this loop reads an array that is being removed, its recipe is about to change. It waits for the next run.
        if !readers.contains(&filling.elements.body.target)
            && let Some(recipe) = recipe(analyses, &filling)
        {
            readers.extend(analyses.uses.of(analyses.function, filling.array).map(|(block, _)| block));
            recipes.insert(filling.array, recipe);
        }
    }
    recipes
}

fn recipe(analyses: &Analyses, filling: &FillingLoop) -> Option<Recipe> {
    let Analyses { function, nest, .. } = analyses;
    let FillingLoop { elements, array, push } = filling;
    let (header, body) = (nest.header(elements.id), elements.body.target);
    let is_push = |inst: &Inst| inst.results == push.results;
    let is_simple = body == nest.latch(elements.id)
        && matches!(function.block(body).terminator, Terminator::Jump(_))
        && function.block(body).params.is_empty()
        && function.block(header).params.len() == 2
        && analyses
            .uses
            .of(function, elements.index)
            .all(|(block, inst)| block == body || (block == header && inst.is_some()));
    if !is_simple {
        return None;
    }

    let insts: Vec<_> = function.block(body).insts.iter().filter(|inst| !is_push(inst)).cloned().collect();
    let is_scalar = |&value: &Value| !function.type_of(value).is_counted();
    // Reading later keeps the source alive for longer. At worst it is copied, which costs no more than this loop did.
    let can_wait = |inst: &Inst| match inst.op {
        Op::ArrayGet(_) => inst.args[1] == elements.index && is_scalar(&inst.results[0]),
        _ => analyses.context.purity(&inst.op) == Purity::Total && inst.args.iter().chain(&inst.results).all(is_scalar),
    };

    let mut reads = Vec::new();
    for (block, inst) in analyses.uses.of(function, *array).filter(|(_, inst)| !inst.is_some_and(is_push)) {
        let read =
            inst.filter(|inst| matches!(inst.op, Op::ArrayGet(_)) && analyses.is_after(&elements.exit, block))?;
        reads.push((block, read.args[1]));
    }
    reads.dedup();
    let is_read_once_each = match *reads.as_slice() {
        [] => true,
        [(block, index)] => {
            nest.loops.innermost(block).and_then(|id| analyses.element_loop(id)).is_some_and(|reader| {
                reader.index == index && nest.loops.all[reader.id].parent == nest.loops.all[elements.id].parent
            })
        }
        _ => false,
    };
    // Within another loop the recipe would be followed again and again. Only a sum of integers is then as quick as a
    // load, in vectors too.
    let depth = |block| nest.loops.around(block).count();
    let is_repeated = reads.iter().any(|&(block, _)| depth(block) > depth(body));
    let is_quick = |inst: &Inst| match inst.op {
        Op::Binary(BinaryOp::Add | BinaryOp::Sub) if function.type_of(inst.results[0]).is_integer() => true,
        Op::Convert | Op::Binary(BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul) => !is_repeated,
        _ => false,
    };
    let is_cheap = insts.len() <= LARGEST_CHEAP_RECIPE && insts.iter().all(is_quick);
    (insts.iter().all(can_wait) && (is_cheap || is_read_once_each)).then(|| Recipe {
        index: elements.index,
        insts,
        fields: Values::from_slice(&push.args[1..]),
        header,
        exit: elements.exit.clone(),
    })
}

pub(super) fn carry_out(function: &mut Function, recipes: &FxHashMap<Value, Recipe>) {
    let mut substitution = Substitution::new(function);
    for id in function.block_ids() {
        for inst in mem::take(&mut function.block_mut(id).insts) {
            match inst.op {
                Op::ArrayGet(field) if let Some(recipe) = recipes.get(&inst.args[0]) => {
                    let value = recipe.follow(function, id, inst.args[1], field);
                    substitution.replace(inst.results[0], value);
                }
                _ => function.block_mut(id).insts.push(inst),
            }
        }
    }
    for recipe in recipes.values() {
        function.block_mut(recipe.header).terminator = Terminator::Jump(recipe.exit.clone());
    }
    substitution.apply(function);
}

impl Recipe {
    /// Appends the recipe to a block, and gives one field of the element.
    fn follow(&self, function: &mut Function, block: BlockId, index: Value, field: u32) -> Value {
        let mut copies = FxHashMap::from_iter([(self.index, index)]);
        for inst in &self.insts {
            let args = inst.args.iter().map(|arg| *copies.get(arg).unwrap_or(arg)).collect();
            let results = function.values_like(&inst.results);
            copies.extend(inst.results.iter().copied().zip(results.iter().copied()));
            function.block_mut(block).insts.push(Inst { args, results, ..inst.clone() });
        }
        let value = self.fields[field as usize];
        copies.get(&value).copied().unwrap_or(value)
    }
}
