//! Makes calls in tail position use no stack.
//!
//! Only calls that may be part of an endless chain need that. The rest stay plain calls, so that they may borrow
//! their arguments and their callers show in a backtrace.
//!
//! Needs: to run after the other passes over calls, which do not know `TailCall`, and before references are counted.
//! Proves: on every path from the call, nothing has an effect and the function returns just the call's results. The
//! chain may be endless if such calls lead back to this function, and a closure may be the code of any lambda.
//!
//! ```text
//! ping(n): r = Call pong n; Jump b1(r)    ping(n): TailCall pong(n)
//! b1(x):   Return(x)                      pong(n): TailCall ping(n)
//! pong(n): Return(Call ping n)
//! ```

use cranelift_entity::PrimaryMap;

use crate::ir::analysis::{CallGraph, Cfg, components};
use crate::ir::{Block, BlockId, Function, FunctionId, Inst, Op, Pass, Program, Run, Terminator, Values};

pub(crate) static PASS: Pass =
    Pass { name: "tail-calls", summary: "makes calls in tail position use no stack", run: Run::OnProgram(run) };

pub(super) fn run(program: &mut Program) -> bool {
    let sites: PrimaryMap<FunctionId, _> = program.functions.values_mut().map(blocks_ending_in_tail_calls).collect();
    // One more node stands for every closure. In this process it may be another program's, which may call ours in turn.
    let any_closure = program.functions.next_key();
    let callee_at = |function: &Function, block: BlockId| match function.block(block).insts.last() {
        Some(&Inst { op: Op::Call(callee), .. }) => callee,
        _ => any_closure,
    };
    let mut callees: CallGraph = (program.functions.values().zip(sites.values()))
        .map(|(function, sites)| sites.iter().map(|&block| callee_at(function, block)).collect())
        .collect();
    let is_called = callees.values().flatten().any(|&callee| callee == any_closure);
    callees.push(if is_called { code_of_closures(program) } else { Vec::new() });

    let mut group_of = program.per_function(0);
    for (group, members) in components(&callees).into_iter().enumerate() {
        members.iter().for_each(|&id| group_of[id] = group);
    }
    for (id, function) in &mut program.functions {
        for (&block, &callee) in sites[id].iter().zip(&callees[id]) {
            if group_of[callee] == group_of[id] {
                make_tail_call(function.block_mut(block));
            }
        }
    }
    sites.values().any(|blocks| !blocks.is_empty())
}

fn code_of_closures(program: &Program) -> Vec<FunctionId> {
    let insts = program.functions.values().flat_map(Function::insts);
    let lambdas = insts.filter_map(|inst| if let Op::MakeClosure(code) = inst.op { Some(code) } else { None });
    lambdas.chain(program.entries.iter().copied().filter(|&id| program.function(id).is_shared)).collect()
}

fn make_tail_call(block: &mut Block) {
    let Inst { op, args, position, .. } = block.insts.pop().expect("the block ends in a call");
    block.terminator = match op {
        Op::Call(callee) => Terminator::TailCall { callee, args, position },
        _ => Terminator::TailCallClosure { args, position },
    };
}

/// The blocks whose last instruction is a call that gives just what the function then returns.
pub(super) fn blocks_ending_in_tail_calls(function: &mut Function) -> Vec<BlockId> {
    let mut sites = Vec::new();
    // For each block after whose start nothing has an effect: the values that the function then returns.
    let mut returned = function.per_block(None::<Values>);
    for &id in Cfg::new(function).order.iter().rev() {
        let mut outcomes = function.block(id).terminator.edges().map(|edge| {
            let params = &function.block(edge.target).params;
            let passed = |value| params.iter().position(|&param| param == value).map_or(value, |at| edge.args[at]);
            Some(returned[edge.target].as_ref()?.iter().copied().map(passed).collect::<Values>())
        });
        let values = match &function.block(id).terminator {
            Terminator::Return(values) => Some(values.clone()),
            _ => outcomes.next().flatten().filter(|first| outcomes.all(|other| other.as_ref() == Some(first))),
        };
        drop(outcomes);
        let Some(values) = values else { continue };

        let block = function.block_mut(id);
        let matters = |inst: &Inst| inst.op.has_effect() || inst.results.iter().any(|result| values.contains(result));
        match block.insts.iter().rposition(matters) {
            None => returned[id] = Some(values),
            Some(last) => {
                let inst = &block.insts[last];
                if matches!(inst.op, Op::Call(_) | Op::CallClosure) && inst.results == values {
                    block.insts.truncate(last + 1);
                    block.terminator = Terminator::Return(values);
                    sites.push(id);
                }
            }
        }
    }
    sites
}
