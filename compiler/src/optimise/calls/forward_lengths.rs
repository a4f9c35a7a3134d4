//! Carries the length of an array across a call that changes only its elements, as a search or a sort does.
//!
//! An index that was checked before the call then needs no check after it, and a loop around it has an invariant length.
//!
//! Needs: simplified code. It must run before `tail-calls`.
//! Proves: a result of the callee is always one of its parameters, with at most some elements replaced.
//!
//! ```text
//! b = Call mark a i      n = ArrayLength a
//! n = ArrayLength b      b = Call mark a i
//! ```

use rustc_hash::FxHashMap;

use super::returned::{Question, Returned, Source};
use crate::ir::analysis::{Context, length_origins, merge_agreeing_params};
use crate::ir::edit::Substitution;
use crate::ir::{BlockId, Function, HeapType, Inst, Op, Pass, Program, Run, Type, Value};
use crate::optimise::simplify::simplify;

pub(crate) static PASS: Pass = Pass {
    name: "forward-lengths",
    summary: "carries the length of an array across a call that keeps it",
    run: Run::OnProgram(run),
};

fn run(program: &mut Program) -> bool {
    let is_array: Vec<_> = program.heap_types.values().map(|heap| matches!(heap, HeapType::Array(_))).collect();
    let question = Question {
        is_asked: &|_, ty| ty.heap().is_some_and(|heap| is_array[heap.as_u32() as usize]),
        looks_through: |op| matches!(op, Op::ArraySet(_) | Op::ArrayTake(_) | Op::ArrayVacate(_) | Op::ArrayReserve),
        ties: |_, _| Vec::new(),
    };
    let returned = question.answer(program);
    let changed: Vec<_> = program.function_ids().filter(|&id| forward(&mut program.functions[id], &returned)).collect();
    if !changed.is_empty() {
        let context = Context::new(program);
        changed.iter().for_each(|&id| simplify(&mut program.functions[id], &context));
    }
    !changed.is_empty()
}

fn forward(function: &mut Function, returned: &Returned) -> bool {
    // Each result of a call that is as long as an argument, with that argument.
    let mut kept = Vec::new();
    for inst in function.insts() {
        let Op::Call(callee) = inst.op else { continue };
        for (&result, &source) in inst.results.iter().zip(&returned[callee]) {
            if let Source::Parameter(position) = source {
                kept.push((result, inst.args[position]));
            }
        }
    }
    if kept.is_empty() {
        return false;
    }
    let (mut local, mut origins) = (length_origins(function), length_origins(function));
    kept.into_iter().for_each(|(result, arg)| origins.replace(result, arg));
    merge_agreeing_params(function, &mut origins);

    let asked = function.insts().filter(|inst| inst.op == Op::ArrayLength).map(|inst| (inst.results[0], inst.args[0]));
    let asked: Vec<_> = asked.filter(|&(_, array)| origins.resolve(array) != local.resolve(array)).collect();
    let (mut substitution, mut lengths) = (Substitution::new(function), FxHashMap::default());
    for &(old, array) in &asked {
        substitution
            .replace(old, *lengths.entry(origins.resolve(array)).or_insert_with(|| function.new_value(Type::I64)));
    }
    substitution.apply(function);
    function.block_ids().for_each(|block| measure_on_definition(function, block, &lengths));
    !asked.is_empty()
}

/// Asking any later could keep an old version of the array alive.
fn measure_on_definition(function: &mut Function, block: BlockId, lengths: &FxHashMap<Value, Value>) {
    let measure =
        |array: &Value| Some(Inst::new(Op::ArrayLength, &[*array], &[*lengths.get(array)?], Default::default()));
    let block = function.block_mut(block);
    let mut insts: Vec<_> = block.params.iter().filter_map(measure).collect();
    for inst in block.insts.drain(..) {
        let measures: Vec<_> = inst.results.iter().filter_map(measure).collect();
        insts.push(inst);
        insts.extend(measures);
    }
    block.insts = insts;
}
