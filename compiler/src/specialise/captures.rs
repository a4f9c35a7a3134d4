//! Finds what a lambda uses from the code around it.

use rustc_hash::FxHashSet;

use super::Specialiser;
use crate::check::InstanceId;
use crate::check::typed::{Op, RoutineId, Var};

impl Specialiser<'_> {
    pub(super) fn free_vars(&mut self, instance: InstanceId, routine: RoutineId) -> Vec<Var> {
        if let Some(known) = self.free_vars.get(&(instance, routine)) {
            return known.clone();
        }
        let body = self.body(instance);
        let (mut used, mut defined) = (Vec::new(), FxHashSet::<Var>::default());
        for block in body.reachable(&body.routines[routine]).into_iter().map(|id| body.block(id)) {
            defined.extend(&block.params);
            used.extend(block.exit.vars());
            let taken = block.taken.iter().chain(block.steps.iter().flat_map(|step| &step.taken));
            used.extend(taken.filter(|&&var| self.is_holder(body.type_of(var))));
            for step in &block.steps {
                defined.extend(&step.results);
                used.extend(&step.args);
                if let Op::Lambda(inner) = step.op {
                    used.extend(self.free_vars(instance, inner));
                }
            }
        }
        used.retain(|&var| defined.insert(var));
        self.free_vars.insert((instance, routine), used.clone());
        used
    }
}
