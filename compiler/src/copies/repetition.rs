//! Which functions run many times: those that are recursive, or are called from a loop or from another such function.

use cranelift_entity::{PrimaryMap, SecondaryMap};

use crate::ir::analysis::{CallGraph, components, is_recursive};
use crate::ir::loops::LoopNest;
use crate::ir::{Block, Function, FunctionId, HeapId, Op, Program, Terminator, Value};

pub(super) struct Repetition {
    /// Each function comes after those that it calls, except within one group.
    pub(super) groups: Vec<Vec<FunctionId>>,
    pub(super) is_repeated: SecondaryMap<FunctionId, bool>,
}

/// For each type of closure, the code of its lambdas. A call of a closure is taken to run any of them.
type Lambdas = SecondaryMap<HeapId, Vec<FunctionId>>;

impl Repetition {
    pub(super) fn new(program: &Program, nests: &PrimaryMap<FunctionId, LoopNest>) -> Repetition {
        let mut lambdas = Lambdas::new();
        for function in program.functions.values() {
            for inst in function.insts() {
                if let Op::MakeClosure(code) = inst.op {
                    function.type_of(inst.results[0]).heap().into_iter().for_each(|heap| lambdas[heap].push(code));
                }
            }
        }
        let mut is_repeated = program.per_function(false);
        let mut graph = CallGraph::new();
        for (function, nest) in program.functions.values().zip(nests.values()) {
            let id = graph.push(Vec::new());
            for &block in nest.cfg.order.iter().filter(|&&block| !function.block(block).is_dead_end()) {
                for callee in callees(function, function.block(block), &lambdas) {
                    is_repeated[callee] |= nest.loops.innermost(block).is_some();
                    graph[id].push(callee);
                }
            }
        }
        let groups = components(&graph);
        for group in groups.iter().rev() {
            if is_recursive(group, &graph) || is_repeated[group[0]] {
                let callees = group.iter().flat_map(|&id| &graph[id]);
                callees.for_each(|&callee| is_repeated[callee] = true);
            }
        }
        Repetition { groups, is_repeated }
    }
}

fn callees(function: &Function, block: &Block, lambdas: &Lambdas) -> Vec<FunctionId> {
    let code_of = |closure: Value| function.type_of(closure).heap().into_iter().flat_map(|heap| &lambdas[heap]);
    let mut found = Vec::new();
    for inst in &block.insts {
        match inst.op {
            Op::Call(callee) => found.push(callee),
            Op::CallClosure => found.extend(code_of(inst.args[0])),
            _ => {}
        }
    }
    match &block.terminator {
        Terminator::TailCall { callee, .. } => found.push(*callee),
        Terminator::TailCallClosure { args, .. } => found.extend(code_of(args[0])),
        _ => {}
    }
    found
}
