//! Removes each result that is always one of the function's own parameters. The callers use their argument instead.
//!
//! A struct that is threaded through calls then returns only the fields that may change, and the others can be borrowed.
//!
//! Needs: simplified code. It must run before `tail-calls`.
//! Proves: every call of the function is in sight, and every return gives that parameter, perhaps by way of loops and
//! other calls. It is optimistic, so this holds through recursion. A tail call in a cycle stays one.
//!
//! ```text
//! main():        t, j = Call skip s i; …    main():        j = Call skip s i; t = s; …
//! skip(text, i): Return(text, Add i 1)      skip(text, i): Return(Add i 1)
//! ```

use std::mem;

use super::returned::{Call, Question, Returned, Source};
use super::tail_calls::blocks_ending_in_tail_calls;
use crate::ir::analysis::Context;
use crate::ir::edit::Substitution;
use crate::ir::{Function, FunctionId, Op, Pass, Program, Run, Terminator};
use crate::optimise::simplify::simplify;

pub(crate) static PASS: Pass = Pass {
    name: "prune-results",
    summary: "removes results that are always a parameter, unchanged",
    run: Run::OnProgram(run),
};

fn run(program: &mut Program) -> bool {
    let escapes = program.escaping_functions();
    let question = Question {
        is_asked: &|id, _| !escapes[id],
        looks_through: |_| false,
        // A caller that still gave the result would have work left after the call.
        ties: tail_calls_within,
    };
    let returned = question.answer(program);
    if returned.values().flatten().all(|&source| source == Source::Other) {
        return false;
    }
    let context = Context::new(program);
    for (id, function) in &mut program.functions {
        if prune(function, id, &returned) {
            simplify(function, &context);
        }
    }
    true
}

/// Each caller and callee in a group of functions, where the call is in tail position.
fn tail_calls_within(program: &Program, group: &[FunctionId]) -> Vec<Call> {
    let mut calls = Vec::new();
    for &id in group.iter().filter(|_| group.len() > 1) {
        let mut copy = program.function(id).clone();
        for block in blocks_ending_in_tail_calls(&mut copy) {
            if let Some(&Op::Call(callee)) = copy.block(block).insts.last().map(|inst| &inst.op) {
                calls.extend(group.contains(&callee).then_some((id, callee)));
            }
        }
    }
    calls
}

/// Removes the results of a function and of its calls. Gives whether there were any to remove.
fn prune(function: &mut Function, id: FunctionId, returned: &Returned) -> bool {
    let loses_any = |id: FunctionId| returned[id].iter().any(|&source| source != Source::Other);
    if !loses_any(id) && !function.insts().any(|inst| matches!(inst.op, Op::Call(callee) if loses_any(callee))) {
        return false;
    }
    let mut substitution = Substitution::new(function);
    for block in function.blocks.values_mut() {
        for inst in &mut block.insts {
            let Op::Call(callee) = inst.op else { continue };
            for (result, &source) in mem::take(&mut inst.results).into_iter().zip(&returned[callee]) {
                match source {
                    Source::Parameter(position) => substitution.replace(result, inst.args[position]),
                    _ => inst.results.push(result),
                }
            }
        }
        if let Terminator::Return(values) = &mut block.terminator {
            *values = kept(values, &returned[id]).collect();
        }
    }
    function.results = kept(&function.results, &returned[id]).collect();
    substitution.apply(function);
    true
}

fn kept<T: Copy>(items: &[T], sources: &[Source]) -> impl Iterator<Item = T> {
    items.iter().zip(sources).filter(|&(_, &source)| source == Source::Other).map(|(&item, _)| item)
}
