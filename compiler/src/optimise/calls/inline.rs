//! Copies small functions into their callers, callees first, and simplifies each caller that changes.
//!
//! Needs: simplified code, whose size it can judge. It must run before `tail-calls`.
//! Proves: the callee is not recursive. The rest is a cost model: the more often a call is likely to run, the larger
//! its callee may be, within a budget for each caller. Queries are left for `inline-queries`.
//!
//! ```text
//! main(x):   y = Call square x; …    main(x): y = Mul x x; …
//! square(n): Return(Mul n n)
//! ```

use std::mem;

use cranelift_entity::{PrimaryMap, SecondaryMap};
use rustc_hash::FxHashSet;

use super::splice::{clean_up, splice_calls};
use crate::ir::analysis::{CallGraph, Context, Purity, callees, components, is_recursive};
use crate::ir::loops::LoopNest;
use crate::ir::{BlockId, Function, FunctionId, Inst, Op, Pass, Program, Run, Terminator, Value, parallel};

pub(crate) static PASS: Pass =
    Pass { name: "inline", summary: "copies small functions into their callers", run: Run::OnProgram(run) };

/// A body of this size is no larger than the call.
const TINY: usize = 5;
const SMALL: usize = 45;
/// For a call in a loop or in a recursive function.
const MEDIUM: usize = 110;
/// For such a call if it is the only one, so that the callee goes away.
const LARGE: usize = 300;

/// How many times the calls of one function are looked at, since inlining may make more of them direct.
const MOST_REPEATS: usize = 4;

/// Inlining into a function and cleaning it up takes about as long as this many passes over it.
const PASSES: usize = 4;

/// How much a caller may grow, on top of a multiple of its size. Large functions compile slowly, and on one core.
const GROWTH: usize = 1500;
const GROWTH_WHERE_RUN_ONCE: usize = 500;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Hotness {
    /// On the way to a failure.
    Cold,
    /// In top-level code, outside any loop.
    Once,
    Unknown,
    Repeated,
}

#[derive(Clone, Copy)]
struct Candidate {
    size: usize,
    has_loop: bool,
    /// Whether it loops over arrays that it takes or gives, or uses closures. Once it is inlined, those may never be
    /// made.
    may_save_allocations: bool,
    /// Whether it gives an array of slices, as `chunks` does. If the caller only reads that, each of them may be saved
    /// too.
    gives_parts: bool,
    is_called_once: bool,
}

struct Job {
    id: FunctionId,
    is_recursive: bool,
    is_changed: bool,
}

fn run(program: &mut Program) -> bool {
    inline_where(program, |function, purity| !is_query(function, purity))
}

/// Whether a function loops, has no effect and gives only scalars. Value numbering can merge two equal calls of it, but
/// not two copies of its loop.
pub(super) fn is_query(function: &Function, purity: Purity) -> bool {
    purity != Purity::Impure && function.results.iter().all(|ty| !ty.is_counted()) && function.may_loop()
}

/// Inlines the functions that `is_wanted` accepts, where the cost model agrees.
pub(super) fn inline_where(program: &mut Program, is_wanted: fn(&Function, Purity) -> bool) -> bool {
    let context = Context::new(program);
    let callees = callees(program);
    let mut mentions = program.per_function(0);
    callees.values().flatten().chain(&program.entries).for_each(|&id| mentions[id] += 1);
    let mut candidates = program.per_function(None);
    let mut is_entry = program.per_function(false);
    program.entries.iter().for_each(|&id| is_entry[id] = true);

    let mut changed = false;
    for wave in waves(&callees) {
        let start = |&(id, is_recursive): &(FunctionId, bool)| {
            (mem::take(&mut program.functions[id]), Job { id, is_recursive, is_changed: false })
        };
        let mut jobs: Vec<_> = wave.iter().map(start).collect();
        parallel::for_each(
            jobs.iter_mut().map(|(function, job)| (function, job)).collect(),
            PASSES,
            |function, job| {
                let least_hotness = match (job.is_recursive, is_entry[job.id] || function.runs_once) {
                    (true, _) => Hotness::Repeated,
                    (false, true) => Hotness::Once,
                    (false, false) => Hotness::Unknown,
                };
                // A call of a closure becomes direct only once the code that made it is in the same function.
                for _ in 0..MOST_REPEATS {
                    if !inline_calls(function, least_hotness, program, &candidates) {
                        break;
                    }
                    job.is_changed = true;
                    let closure_calls = function.closure_calls();
                    clean_up(function, &context);
                    if function.closure_calls() == closure_calls {
                        break;
                    }
                }
            },
        );
        for (function, Job { id, is_recursive, is_changed }) in jobs {
            if !is_recursive && is_wanted(&function, context.purity(&Op::Call(id))) {
                candidates[id] = Some(Candidate::new(&function, &context, mentions[id] == 1));
            }
            program.functions[id] = function;
            changed |= is_changed;
        }
    }
    changed
}

/// Every function, with whether it is recursive. Those of one wave can inline only from earlier waves, so they can be
/// worked on at once.
fn waves(callees: &CallGraph) -> Vec<Vec<(FunctionId, bool)>> {
    let mut waves: Vec<Vec<_>> = Vec::new();
    let mut next_wave = SecondaryMap::with_default(0);
    for group in components(callees) {
        let wave = group.iter().flat_map(|&id| &callees[id]).map(|&callee| next_wave[callee]).max().unwrap_or(0);
        let is_recursive = is_recursive(&group, callees);
        waves.resize_with(waves.len().max(wave + 1), Vec::new);
        for id in group {
            waves[wave].push((id, is_recursive));
            next_wave[id] = wave + 1;
        }
    }
    waves
}

fn inline_calls(
    function: &mut Function,
    least_hotness: Hotness,
    program: &Program,
    candidates: &SecondaryMap<FunctionId, Option<Candidate>>,
) -> bool {
    let candidate = |op: &Op| match *op {
        Op::Call(callee) => candidates[callee].map(|candidate| (callee, candidate)),
        _ => None,
    };
    if !function.insts().any(|inst| candidate(&inst.op).is_some()) {
        return false;
    }
    let block_hotness = block_hotness(function, least_hotness);
    let gives_parts = |inst: &&Inst| candidate(&inst.op).is_some_and(|(_, candidate)| candidate.gives_parts);
    let only_read = only_read(function, function.insts().filter(gives_parts).map(|inst| inst.results[0]).collect());
    let size = function.size();
    let (mut hot_budget, mut other_budget) = match least_hotness {
        Hotness::Once => (GROWTH + 4 * size, GROWTH_WHERE_RUN_ONCE),
        _ => (GROWTH + 4 * size, GROWTH + size),
    };
    splice_calls(function, |block, inst| {
        let (callee, candidate) = candidate(&inst.op)?;
        let budget = if block_hotness[block] == Hotness::Repeated { &mut hot_budget } else { &mut other_budget };
        if candidate.size > TINY {
            let limit = candidate.limit(block_hotness[block], inst.results.iter().all(|it| only_read.contains(it)));
            *budget = budget.checked_sub(candidate.size).filter(|_| candidate.size <= limit)?;
        }
        Some(program.function(callee))
    })
}

/// Those of the arrays whose length and elements are all that is used.
fn only_read(function: &Function, mut arrays: FxHashSet<Value>) -> FxHashSet<Value> {
    for block in function.blocks.values() {
        if arrays.is_empty() {
            break;
        }
        let others = block.insts.iter().filter(|inst| !matches!(inst.op, Op::ArrayLength | Op::ArrayGet(_)));
        let used = others.flat_map(|inst| inst.args.iter().copied()).chain(block.terminator.uses());
        used.for_each(|value| _ = arrays.remove(&value));
    }
    arrays
}

fn block_hotness(function: &Function, least: Hotness) -> PrimaryMap<BlockId, Hotness> {
    let loops = function.may_loop().then(|| LoopNest::new(function).loops);
    let hotness = |id: BlockId| match &loops {
        _ if function.block(id).is_dead_end() && least != Hotness::Once => Hotness::Cold,
        Some(loops) if loops.innermost(id).is_some() => Hotness::Repeated,
        _ => least,
    };
    function.block_ids().map(hotness).collect()
}

impl Candidate {
    fn new(function: &Function, context: &Context, is_called_once: bool) -> Candidate {
        let has_loop = function.may_loop();
        let mut types = function.params().iter().map(|&param| function.type_of(param)).chain(function.results.clone());
        let may_save_allocations = (has_loop && types.any(|ty| context.element(ty).is_some()))
            || function.insts().any(|inst| matches!(inst.op, Op::MakeClosure(_) | Op::CallClosure));
        let never_returns = !function.blocks.values().any(|block| matches!(block.terminator, Terminator::Return(_)));
        // A loop over wide elements is as worth removing as one over narrow ones, so their later fields do not count.
        let is_later_field = |inst: &&Inst| may_save_allocations && matches!(inst.op, Op::ArrayGet(1..));
        let usual_blocks = function.blocks.values().filter(|block| !block.is_dead_end());
        let later_fields = usual_blocks.flat_map(|block| &block.insts).filter(is_later_field).count();
        let size = if never_returns { usize::MAX } else { function.size().saturating_sub(later_fields) };
        let has_parts = |ty| context.element(ty).is_some_and(|fields| fields.iter().any(|field| field.is_counted()));
        let gives_parts = has_loop
            && matches!(*function.results, [ty] if has_parts(ty))
            && function.insts().any(|inst| inst.op == Op::ArraySlice);
        Candidate { size, has_loop, may_save_allocations, gives_parts, is_called_once }
    }

    /// The largest size that is worth inlining at a call.
    fn limit(&self, hotness: Hotness, is_result_only_read: bool) -> usize {
        match hotness {
            Hotness::Repeated if self.is_called_once => LARGE,
            Hotness::Repeated => MEDIUM,
            Hotness::Once | Hotness::Unknown if self.gives_parts && is_result_only_read => MEDIUM,
            Hotness::Once | Hotness::Unknown if self.may_save_allocations && self.is_called_once => MEDIUM,
            Hotness::Once | Hotness::Unknown if self.may_save_allocations => SMALL,
            Hotness::Unknown if !self.has_loop => SMALL,
            _ => TINY,
        }
    }
}
