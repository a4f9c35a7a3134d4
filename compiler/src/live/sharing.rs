//! Chooses the functions that later code calls where they are, instead of compiling them again.
//!
//! Small functions are better compiled again, since that lets them be inlined. What counts is all that a call would
//! bring with it, so a chain of small functions is cut every so often, and no piece of code pays for the whole of it.

use rustc_hash::FxHashMap;

use crate::check::InstanceId;
use crate::ir::{FunctionId, Op, Program};

/// The instructions that one call may bring with it.
const MOST_RECOMPILED: usize = 150;

/// `instances` says which functions are a definition's own code, and not a lambda's. No entry is chosen.
pub(super) fn choose(
    program: &Program,
    instances: &FxHashMap<InstanceId, FunctionId>,
) -> Vec<(InstanceId, FunctionId)> {
    let mut candidates = vec![None; program.functions.len()];
    for (&instance, &id) in instances.iter().filter(|(_, id)| !program.entries.contains(id)) {
        candidates[id.0 as usize] = Some(instance);
    }
    let mut scales = Scales { program, candidates, weights: vec![None; program.functions.len()], chosen: Vec::new() };
    program.entries.iter().for_each(|&entry| _ = scales.weigh(entry));
    scales.chosen
}

struct Scales<'a> {
    program: &'a Program,
    candidates: Vec<Option<InstanceId>>,
    /// The weight of each function that has been met. It is 0 for the calls within a cycle.
    weights: Vec<Option<usize>>,
    chosen: Vec<(InstanceId, FunctionId)>,
}

impl Scales<'_> {
    fn weigh(&mut self, id: FunctionId) -> usize {
        if let Some(weight) = self.weights[id.0 as usize] {
            return weight;
        }
        self.weights[id.0 as usize] = Some(0);
        let mut weight = 0;
        for inst in self.program.function(id).insts() {
            weight += 1;
            if let Op::Call(callee) | Op::MakeClosure(callee) = inst.op {
                weight += self.weigh(callee);
            }
        }
        if let Some(instance) = self.candidates[id.0 as usize].filter(|_| weight > MOST_RECOMPILED) {
            self.chosen.push((instance, id));
            weight = 0;
        }
        // Lambdas within lambdas cannot be chosen, and must not add up without end.
        weight = weight.min(MOST_RECOMPILED + 1);
        self.weights[id.0 as usize] = Some(weight);
        weight
    }
}
