//! Chooses the functions whose machine code later pieces reuse, instead of compiling them again.
//!
//! Small functions are better compiled again, since they can then be inlined. A function's *weight* is its size plus
//! that of the callees that would be compiled with it, and a heavy function is shared. So in a long chain of small
//! functions every few are shared, and no piece has to compile the whole chain.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use crate::check::InstanceId;
use crate::ir::{FunctionId, Op, Program};

/// The greatest weight, in instructions, of a function that is compiled again.
const MOST_RECOMPILED: usize = 150;

/// Only the functions in `instances` can be chosen, which leaves out lambdas. Nor is one of the program's entries.
pub(super) fn choose(
    program: &Program,
    instances: &FxHashMap<InstanceId, FunctionId>,
) -> Vec<(InstanceId, FunctionId)> {
    let mut candidates = program.per_function(None);
    for (&instance, &id) in instances.iter().filter(|(_, id)| !program.entries.contains(id)) {
        candidates[id] = Some(instance);
    }
    let mut scales = Scales { program, candidates, weights: program.per_function(None), chosen: Vec::new() };
    program.entries.iter().for_each(|&entry| _ = scales.weigh(entry));
    scales.chosen
}

struct Scales<'a> {
    program: &'a Program,
    candidates: SecondaryMap<FunctionId, Option<InstanceId>>,
    /// The weight of each function that has been met. It is 0 for the calls within a cycle.
    weights: SecondaryMap<FunctionId, Option<usize>>,
    chosen: Vec<(InstanceId, FunctionId)>,
}

impl Scales<'_> {
    fn weigh(&mut self, id: FunctionId) -> usize {
        if let Some(weight) = self.weights[id] {
            return weight;
        }
        self.weights[id] = Some(0);
        let mut weight = 0;
        for inst in self.program.function(id).insts() {
            weight += 1;
            if let Op::Call(callee) | Op::MakeClosure(callee) | Op::Force(callee) = inst.op {
                weight += self.weigh(callee);
            }
        }
        if let Some(instance) = self.candidates[id].filter(|_| weight > MOST_RECOMPILED) {
            self.chosen.push((instance, id));
            weight = 0;
        }
        // Lambdas cannot be chosen, so the weight of nested ones is capped to keep it from overflowing.
        weight = weight.min(MOST_RECOMPILED + 1);
        self.weights[id] = Some(weight);
        weight
    }
}
