//! Removes the parameters that a function never uses, and those to which every call gives the same constant.
//!
//! Needs: simplified code, with its constants in the entry block. It must run before `tail-calls`.
//! Proves: every call of the function is in sight: it is neither an entry nor the code of a closure. Mutually recursive
//! functions are left alone.
//!
//! ```text
//! main(x):     Call f x 3 x       main(x): Call f x
//! f(n, k, no): Return(Mul n k)    f(n):    Return(Mul n 3)
//! ```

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

fn run(program: &mut Program) -> bool {
    let context = Context::new(program);
    let escapes = program.escaping_functions();
    let groups = components(&callees(program));
    let mut is_fixed = escapes;
    // Each function is visited once, after its callers. In a cycle of several, some callers would come too late.
    groups.iter().filter(|group| group.len() > 1).flatten().for_each(|&id| is_fixed[id] = true);

    let mut passed: PrimaryMap<_, _> =
        program.functions.values().map(|f| vec![Passed::Nothing; f.params().len()]).collect();
    for &id in groups.iter().rev().flatten() {
        let function = &mut program.functions[id];
        note_arguments(function, |callee| callee == id, id, &mut passed);
        if !is_fixed[id] && bind_constants(function, &passed[id]) {
            simplify(function, &context);
        }
        note_arguments(function, |callee| callee != id, id, &mut passed);
    }

    let mut kept: FxHashMap<FunctionId, Vec<bool>> = FxHashMap::default();
    for &id in groups.iter().flatten() {
        let function = &mut program.functions[id];
        if drop_arguments(function, |callee| kept.get(&callee)) {
            simplify(function, &context);
        }
        let is_used = used_params(function, id);
        if !is_fixed[id] && is_used.contains(&false) {
            drop_arguments(function, |callee| (callee == id).then_some(&is_used));
            retain(&mut function.block_mut(BlockId::ENTRY).params, &is_used);
            kept.insert(id, is_used);
        }
    }
    // Binding a constant leaves its parameter unused, so every change ends in the removal of one.
    !kept.is_empty()
}

fn note_arguments(
    function: &Function,
    wanted: impl Fn(FunctionId) -> bool,
    id: FunctionId,
    passed: &mut PrimaryMap<FunctionId, Vec<Passed>>,
) {
    let constants: FxHashMap<Value, &Constant> = (function.block(BlockId::ENTRY).insts.iter())
        .filter_map(|inst| if let Op::Const(constant) = &inst.op { Some((inst.results[0], constant)) } else { None })
        .collect();
    for inst in function.insts() {
        let Op::Call(callee) = inst.op else { continue };
        for (index, arg) in inst.args.iter().enumerate().filter(|_| wanted(callee)) {
            let so_far = &mut passed[callee][index];
            match (&*so_far, constants.get(arg)) {
                _ if callee == id && function.params()[index] == *arg => {}
                (Passed::Nothing, Some(&constant)) => *so_far = Passed::Always(constant.clone()),
                (Passed::Always(other), Some(&constant)) if other == constant => {}
                _ => *so_far = Passed::Various,
            }
        }
    }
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

/// Whether each parameter is used. Passing it on unchanged in a recursive call does not count.
fn used_params(function: &Function, id: FunctionId) -> Vec<bool> {
    let mut is_used = function.per_value(false);
    for block in function.blocks.values() {
        for inst in &block.insts {
            for (index, &arg) in inst.args.iter().enumerate() {
                is_used[arg] |= inst.op != Op::Call(id) || function.params()[index] != arg;
            }
        }
        block.terminator.uses().for_each(|value| is_used[value] = true);
    }
    function.params().iter().map(|&param| is_used[param]).collect()
}

/// `kept` says which arguments a callee still takes, if it has lost any. Gives whether a call changed.
fn drop_arguments<'a>(function: &mut Function, kept: impl Fn(FunctionId) -> Option<&'a Vec<bool>>) -> bool {
    let mut any = false;
    for inst in function.blocks.values_mut().flat_map(|block| &mut block.insts) {
        if let Op::Call(callee) = inst.op
            && let Some(kept) = kept(callee)
        {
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
