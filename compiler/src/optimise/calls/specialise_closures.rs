//! Copies a function for each known closure that is passed to it, so that the copy calls the closure's code directly.
//!
//! The copy takes the captured values in place of the closure, which is then usually never made.
//!
//! Needs: simplified code. It must run before `tail-calls`.
//! Proves: the argument is the result of a `MakeClosure` in the caller.
//!
//! ```text
//! main:        Call apply (MakeClosure scale k) x    main:         Call apply2 k x
//! apply(f, n): CallClosure f n                       apply2(k, n): Call scale k n
//! ```

use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;

use crate::ir::analysis::Context;
use crate::ir::{BlockId, Function, FunctionId, Inst, Op, Pass, Position, Program, Run, Type, Value, Values};
use crate::optimise::simplify::simplify;

pub(crate) static PASS: Pass = Pass {
    name: "specialise-closures",
    summary: "copies a function for each known closure that is passed to it",
    run: Run::OnProgram(run),
};

/// A recursive function that wraps its closure in another would otherwise be copied for ever.
const MOST_GENERATIONS: u32 = 4;
const LARGEST_COPIED: usize = 2000;
/// The total size of the copies of one run, on top of that of the program.
const GROWTH: usize = 20_000;

/// A callee, and for some of its parameters the code of the closure that is passed.
type Request = (FunctionId, Vec<(usize, FunctionId)>);

fn run(program: &mut Program) -> bool {
    if !program.functions.values().flat_map(Function::insts).any(|inst| matches!(inst.op, Op::MakeClosure(_))) {
        return false;
    }
    let context = Context::new(program);
    let original_count = program.functions.len();
    let mut budget = GROWTH + program.functions.values().map(Function::size).sum::<usize>();
    let mut generations = program.per_function(0);
    let mut copies: FxHashMap<Request, Option<FunctionId>> = FxHashMap::default();
    let mut next = FunctionId::new(0);
    while program.functions.is_valid(next) {
        let caller = next;
        next = FunctionId::new(caller.index() + 1);
        let sites = calls_with_known_closures(program.function(caller));
        for site in &sites {
            let copy = *copies.entry(site.request.clone()).or_insert_with(|| {
                let callee = program.function(site.request.0);
                let is_allowed = generations[caller] < MOST_GENERATIONS && callee.size() <= LARGEST_COPIED;
                budget = budget.checked_sub(callee.size()).filter(|_| is_allowed)?;
                let mut copy = copy_for(callee, site);
                simplify(&mut copy, &context);
                let copy = program.functions.push(copy);
                generations[copy] = generations[caller] + 1;
                Some(copy)
            });
            if let Some(copy) = copy {
                let call = &mut program.functions[caller].block_mut(site.block).insts[site.index];
                (call.op, call.args) = (Op::Call(copy), site.args.clone());
            }
        }
        if !sites.is_empty() {
            simplify(&mut program.functions[caller], &context);
        }
    }
    program.functions.len() > original_count
}

struct Site {
    block: BlockId,
    index: usize,
    request: Request,
    /// The types that each of the closures captures.
    captured: Vec<Vec<Type>>,
    /// What the copy is to be called with.
    args: Values,
}

fn calls_with_known_closures(function: &Function) -> Vec<Site> {
    let closures: FxHashMap<Value, (FunctionId, &[Value])> = (function.insts())
        .filter_map(|inst| {
            if let Op::MakeClosure(code) = inst.op { Some((inst.results[0], (code, &*inst.args))) } else { None }
        })
        .collect();
    let mut sites = Vec::new();
    for block in function.block_ids() {
        for (index, inst) in function.block(block).insts.iter().enumerate() {
            let Op::Call(callee) = inst.op else { continue };
            let mut site =
                Site { block, index, request: (callee, Vec::new()), captured: Vec::new(), args: Values::new() };
            for (position, arg) in inst.args.iter().enumerate() {
                let Some(&(code, captures)) = closures.get(arg) else {
                    site.args.push(*arg);
                    continue;
                };
                site.request.1.push((position, code));
                site.captured.push(captures.iter().map(|&capture| function.type_of(capture)).collect());
                site.args.extend_from_slice(captures);
            }
            if !site.captured.is_empty() {
                sites.push(site);
            }
        }
    }
    sites
}

/// A copy of the callee that makes the closures itself, from their captures.
fn copy_for(callee: &Function, site: &Site) -> Function {
    let mut copy = callee.clone();
    let start = copy.split_entry();
    for (&(position, code), types) in site.request.1.iter().zip(&site.captured).rev() {
        let captures: Values = types.iter().map(|&ty| copy.new_value(ty)).collect();
        let params = &mut copy.block_mut(BlockId::ENTRY).params;
        let closure = params.remove(position);
        params.insert_from_slice(position, &captures);
        copy.block_mut(start).insts.push(Inst::new(Op::MakeClosure(code), &captures, &[closure], Position::default()));
    }
    copy
}
