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

use cranelift_entity::{PrimaryMap, SecondaryMap};

use super::tail_calls::blocks_ending_in_tail_calls;
use crate::ir::analysis::{Context, callees, components, is_recursive};
use crate::ir::edit::Substitution;
use crate::ir::{Function, FunctionId, Op, Pass, Program, Run, Terminator, Value};
use crate::optimise::simplify::simplify;

pub(crate) static PASS: Pass = Pass {
    name: "prune-results",
    summary: "removes results that are always a parameter, unchanged",
    run: Run::OnProgram(run),
};

/// Where a value comes from, on the paths seen so far.
#[derive(Clone, Copy, PartialEq)]
enum Source {
    Unseen,
    Parameter(usize),
    Other,
}

/// The source of each result of each function.
type Returned = PrimaryMap<FunctionId, Vec<Source>>;

fn run(program: &mut Program) -> bool {
    let (escapes, callees) = (program.escaping_functions(), callees(program));
    let initial = |(id, function): (FunctionId, &Function)| {
        let is_taken = |ty| function.params().iter().any(|&param| function.type_of(param) == ty);
        function
            .results
            .iter()
            .map(|&ty| if !escapes[id] && is_taken(ty) { Source::Unseen } else { Source::Other })
            .collect()
    };
    let mut returned: Returned = program.functions.iter().map(initial).collect();
    for group in components(&callees) {
        let is_recursive = is_recursive(&group, &callees);
        let tail_calls = if is_recursive { tail_calls_within(program, &group) } else { Vec::new() };
        loop {
            let mut changed = false;
            group.iter().for_each(|&id| changed |= follow(program.function(id), id, &mut returned));
            if !changed || !is_recursive {
                // What is still unseen belongs to a function that never returns.
                for &id in &group {
                    returned[id].iter_mut().filter(|source| **source == Source::Unseen).for_each(|source| {
                        (*source, changed) = (Source::Other, true);
                    });
                }
            }
            // A caller that still gave the result would have work left after the call.
            for &(caller, callee) in &tail_calls {
                for index in 0..returned[caller].len() {
                    if returned[caller][index] == Source::Other {
                        changed |= meet(&mut returned[callee][index], Source::Other);
                    }
                }
            }
            if !changed || !is_recursive {
                break;
            }
        }
    }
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
fn tail_calls_within(program: &Program, group: &[FunctionId]) -> Vec<(FunctionId, FunctionId)> {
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

/// Gives whether this is news.
fn meet(known: &mut Source, new: Source) -> bool {
    let met = match (*known, new) {
        (Source::Unseen, only) | (only, Source::Unseen) => only,
        (old, new) if old == new => old,
        _ => Source::Other,
    };
    mem::replace(known, met) != met
}

/// Follows the parameters of a function to its returns. Gives whether that changed what is known of its results.
fn follow(function: &Function, id: FunctionId, returned: &mut Returned) -> bool {
    if returned[id].iter().all(|&source| source == Source::Other) {
        return false;
    }
    let mut sources: SecondaryMap<Value, _> = function.per_value(Source::Unseen);
    function.params().iter().enumerate().for_each(|(index, &param)| sources[param] = Source::Parameter(index));
    let mut changed = true;
    while mem::take(&mut changed) {
        for block in function.blocks.values() {
            for inst in &block.insts {
                for (index, &result) in inst.results.iter().enumerate() {
                    let source =
                        match if let Op::Call(callee) = inst.op { returned[callee][index] } else { Source::Other } {
                            Source::Parameter(position) => sources[inst.args[position]],
                            other => other,
                        };
                    changed |= meet(&mut sources[result], source);
                }
            }
            for edge in block.terminator.edges() {
                for (&param, &arg) in function.block(edge.target).params.iter().zip(&edge.args) {
                    let source = sources[arg];
                    changed |= meet(&mut sources[param], source);
                }
            }
        }
    }
    for block in function.blocks.values() {
        if let Terminator::Return(values) = &block.terminator {
            returned[id].iter_mut().zip(values).for_each(|(known, &value)| changed |= meet(known, sources[value]));
        }
    }
    changed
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
