//! Makes calls in tail position use no stack.
//!
//! Only calls that may lead to an endless chain of others need that. The rest stay plain calls, so that they may borrow
//! their arguments and their callers show in a debugger.
//!
//! Needs: to run after the other passes over calls, which do not know `TailCall`, and before references are counted.
//! Proves: on every path from the call, nothing has an effect and the function returns just the call's results. The
//! chain may be endless if such calls lead back to this function, or to a call of a closure.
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
    let callee_at = |function: &Function, block: BlockId| match function.block(block).insts.last() {
        Some(&Inst { op: Op::Call(callee), .. }) => Some(callee),
        _ => None,
    };
    let callees: CallGraph = (program.functions.values().zip(sites.values()))
        .map(|(function, sites)| sites.iter().filter_map(|&block| callee_at(function, block)).collect())
        .collect();

    let mut group_of = program.per_function(0);
    // A closure may be any function, so a chain that reaches one may lead anywhere.
    let mut reaches_closure = Vec::new();
    for (group, members) in components(&callees).into_iter().enumerate() {
        members.iter().for_each(|&id| group_of[id] = group);
        let leads_on = |&callee: &FunctionId| group_of[callee] != group && reaches_closure[group_of[callee]];
        let reaches = members.iter().any(|&id| callees[id].len() < sites[id].len() || callees[id].iter().any(leads_on));
        reaches_closure.push(reaches);

        for id in members {
            let function = &mut program.functions[id];
            for &block in &sites[id] {
                let callee_group = callee_at(function, block).map(|callee| group_of[callee]);
                if callee_group.is_none_or(|other| other == group || reaches_closure[other]) {
                    make_tail_call(function.block_mut(block));
                }
            }
        }
    }
    sites.values().any(|blocks| !blocks.is_empty())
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
