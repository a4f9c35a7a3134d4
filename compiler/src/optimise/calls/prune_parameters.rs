//! Removes the parameters that a function never uses, and those to which every call gives the same constant.
//!
//! Needs: simplified code, with its constants in the entry block. It must run before `tail-calls`.
//! Proves: every call of the function is in sight: it is neither an entry nor the code of a closure. It is optimistic
//! about a parameter that recursive functions only hand on to each other.
//!
//! ```text
//! main(x):     Call f x 3 x       main(x): Call f x
//! f(n, k, no): Return(Mul n k)    f(n):    Return(Mul n 3)
//! ```

use std::mem;

use cranelift_entity::PrimaryMap;
use rustc_hash::FxHashMap;

use crate::ir::analysis::{Context, callees, components};
use crate::ir::{BlockId, Constant, Function, FunctionId, Inst, Op, Pass, Position, Program, Run, Value, Values};
use crate::optimise::simplify::simplify;

pub(crate) static PASS: Pass = Pass {
    name: "prune-parameters",
    summary: "removes parameters that are unused, or always the same constant",
    run: Run::OnProgram(run),
};

/// What the calls seen so far pass for a parameter.
#[derive(Clone, PartialEq)]
enum Passed {
    Nothing,
    Always(Constant),
    Various,
}

/// By function and position.
type PerParameter<T> = PrimaryMap<FunctionId, Vec<T>>;

fn run(program: &mut Program) -> bool {
    let context = Context::new(program);
    let escapes = program.escaping_functions();
    let groups = components(&callees(program));
    let initial = |(id, function): (FunctionId, &Function)| {
        vec![if escapes[id] { Passed::Various } else { Passed::Nothing }; function.params().len()]
    };
    let mut passed: PerParameter<_> = program.functions.iter().map(initial).collect();
    for group in groups.iter().rev() {
        let is_inside = |callee| group.contains(&callee);
        while group.iter().filter(|&&id| note_arguments(program.function(id), id, is_inside, &mut passed)).count() > 0 {
        }
        for &id in group {
            let function = &mut program.functions[id];
            if bind_constants(function, &passed[id]) {
                simplify(function, &context);
            }
            note_arguments(function, id, |callee| !is_inside(callee), &mut passed);
        }
    }

    let mut is_used: PerParameter<_> = passed.values().map(|params| vec![true; params.len()]).collect();
    for group in &groups {
        for &id in group {
            let function = &mut program.functions[id];
            if drop_arguments(function, &is_used) {
                simplify(function, &context);
            }
        }
        group.iter().for_each(|&id| is_used[id].fill(escapes[id]));
        while group.iter().filter(|&&id| note_uses(program.function(id), id, &mut is_used)).count() > 0 {}
        for &id in group {
            drop_arguments(&mut program.functions[id], &is_used);
            retain(&mut program.functions[id].block_mut(BlockId::ENTRY).params, &is_used[id]);
        }
    }
    // Binding a constant leaves its parameter unused, so every change ends in the removal of one.
    is_used.values().any(|params| params.contains(&false))
}

/// Gives whether there was anything new to note.
fn note_arguments(
    function: &Function,
    id: FunctionId,
    wanted: impl Fn(FunctionId) -> bool,
    passed: &mut PerParameter<Passed>,
) -> bool {
    let calls =
        function.insts().filter_map(|inst| if let Op::Call(callee) = inst.op { Some((callee, inst)) } else { None });
    let mut calls = calls.filter(|&(callee, _)| wanted(callee)).peekable();
    if calls.peek().is_none() {
        return false;
    }
    let mut known: FxHashMap<Value, _> = function.params().iter().copied().zip(passed[id].iter().cloned()).collect();
    for inst in &function.block(BlockId::ENTRY).insts {
        if let Op::Const(constant) = &inst.op {
            known.insert(inst.results[0], Passed::Always(constant.clone()));
        }
    }
    let mut changed = false;
    for (callee, call) in calls {
        for (so_far, arg) in passed[callee].iter_mut().zip(&call.args) {
            let new = known.get(arg).unwrap_or(&Passed::Various);
            if *so_far != Passed::Various && *new != Passed::Nothing && new != so_far {
                *so_far = if *so_far == Passed::Nothing { new.clone() } else { Passed::Various };
                changed = true;
            }
        }
    }
    changed
}

/// Redefines each parameter that is always the same constant as that constant. A new, unused parameter takes its place.
fn bind_constants(function: &mut Function, passed: &[Passed]) -> bool {
    let mut any = false;
    for (index, passed) in passed.iter().enumerate() {
        if let Passed::Always(constant) = passed {
            let param = function.params()[index];
            let unused = function.new_value(function.type_of(param));
            let entry = function.block_mut(BlockId::ENTRY);
            entry.params[index] = unused;
            entry.insts.push(Inst::new(Op::Const(constant.clone()), &[], &[param], Position::default()));
            any = true;
        }
    }
    any
}

/// Marks the parameters that are used, other than as an argument for one that is not. Gives whether any is news.
fn note_uses(function: &Function, id: FunctionId, is_used: &mut PerParameter<bool>) -> bool {
    let mut is_needed = function.per_value(false);
    for block in function.blocks.values() {
        for inst in &block.insts {
            let kept = pending_call(inst, is_used);
            inst.args.iter().enumerate().for_each(|(at, &arg)| is_needed[arg] |= kept.is_none_or(|kept| kept[at]));
        }
        block.terminator.uses().for_each(|value| is_needed[value] = true);
    }
    let params = function.params().iter().zip(&mut is_used[id]);
    params
        .filter(|(param, _)| is_needed[**param])
        .map(|(_, is_used)| !mem::replace(is_used, true))
        .fold(false, |a, b| a | b)
}

/// Which arguments to keep, if this is a call that still has them all and may lose some.
fn pending_call<'a>(inst: &Inst, is_used: &'a PerParameter<bool>) -> Option<&'a [bool]> {
    let Op::Call(callee) = inst.op else { return None };
    Some(is_used[callee].as_slice()).filter(|kept| kept.len() == inst.args.len() && kept.contains(&false))
}

/// Gives whether a call changed.
fn drop_arguments(function: &mut Function, is_used: &PerParameter<bool>) -> bool {
    let mut any = false;
    for inst in function.blocks.values_mut().flat_map(|block| &mut block.insts) {
        if let Some(kept) = pending_call(inst, is_used) {
            retain(&mut inst.args, kept);
            any = true;
        }
    }
    any
}

fn retain(values: &mut Values, kept: &[bool]) {
    let mut kept = kept.iter();
    values.retain(|_| kept.next() == Some(&true));
}
