//! Which results of each function are always one of its parameters. The analysis is optimistic, so it sees through loops
//! and recursion.

use std::mem;

use cranelift_entity::PrimaryMap;

use crate::ir::analysis::{callees, components, is_recursive};
use crate::ir::{Function, FunctionId, Op, Program, Terminator, Type};

/// Where a value comes from, on the paths seen so far.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Source {
    Unseen,
    Parameter(usize),
    Other,
}

/// The source of each result of each function.
pub(super) type Returned = PrimaryMap<FunctionId, Vec<Source>>;

/// A caller, and its callee.
pub(super) type Call = (FunctionId, FunctionId);

pub(super) struct Question<'a> {
    /// Whether the results of this function and type are of interest.
    pub(super) is_asked: &'a dyn Fn(FunctionId, Type) -> bool,
    /// Whether an operation's first result counts as its first argument.
    pub(super) looks_through: fn(&Op) -> bool,
    /// Within a recursive group, the calls whose callee may have a result from a parameter only if the caller does.
    pub(super) ties: fn(&Program, &[FunctionId]) -> Vec<Call>,
}

impl Question<'_> {
    pub(super) fn answer(&self, program: &mut Program) -> Returned {
        program.functions.values_mut().for_each(Function::sort_blocks);
        let initial = |(id, function): (FunctionId, &Function)| {
            let is_taken = |ty| function.params().iter().any(|&param| function.type_of(param) == ty);
            let source = |&ty| if (self.is_asked)(id, ty) && is_taken(ty) { Source::Unseen } else { Source::Other };
            function.results.iter().map(source).collect()
        };
        let mut returned: Returned = program.functions.iter().map(initial).collect();
        let callees = callees(program);
        for group in components(&callees) {
            if group.iter().all(|&id| returned[id].iter().all(|&source| source == Source::Other)) {
                continue;
            }
            let is_recursive = is_recursive(&group, &callees);
            let ties = (self.ties)(program, &group);
            while self.improve(program, &group, &ties, &mut returned) && is_recursive {}
            // What is still unseen belongs to a function that never returns.
            let mut gave_up = false;
            for &id in &group {
                let unseen = returned[id].iter_mut().filter(|source| **source == Source::Unseen);
                unseen.for_each(|source| gave_up |= meet(source, Source::Other));
            }
            while gave_up && self.improve(program, &group, &ties, &mut returned) {}
        }
        returned
    }

    /// Goes through a group once. Gives whether that changed what is known.
    fn improve(&self, program: &Program, group: &[FunctionId], ties: &[Call], returned: &mut Returned) -> bool {
        let mut changed = false;
        group.iter().for_each(|&id| changed |= self.follow(program.function(id), id, returned));
        for &(caller, callee) in ties {
            for index in 0..returned[caller].len() {
                if returned[caller][index] == Source::Other {
                    changed |= meet(&mut returned[callee][index], Source::Other);
                }
            }
        }
        changed
    }

    /// Follows the parameters of a function to its returns. Gives whether that changed what is known of its results.
    fn follow(&self, function: &Function, id: FunctionId, returned: &mut Returned) -> bool {
        let mut sources = function.per_value(Source::Unseen);
        function.params().iter().enumerate().for_each(|(index, &param)| sources[param] = Source::Parameter(index));
        let mut changed = true;
        while mem::take(&mut changed) {
            for (at, block) in &function.blocks {
                for inst in &block.insts {
                    for (index, &result) in inst.results.iter().enumerate() {
                        let source = match inst.op {
                            Op::Call(callee) => returned[callee][index],
                            ref op if index == 0 && (self.looks_through)(op) => Source::Parameter(0),
                            _ => Source::Other,
                        };
                        let source = if let Source::Parameter(at) = source { sources[inst.args[at]] } else { source };
                        meet(&mut sources[result], source);
                    }
                }
                for edge in block.terminator.edges() {
                    for (&param, &arg) in function.block(edge.target).params.iter().zip(&edge.args) {
                        let source = sources[arg];
                        changed |= meet(&mut sources[param], source) && edge.target <= at;
                    }
                }
            }
        }
        for block in function.blocks.values() {
            if let Terminator::Return(values) = &block.terminator {
                returned[id].iter_mut().zip(values).for_each(|(known, &value)| changed |= meet(known, sources[value]));
            }
        }
        changed
    }
}

/// Gives whether this is news.
fn meet(known: &mut Source, new: Source) -> bool {
    let met = match (*known, new) {
        (Source::Unseen, only) | (only, Source::Unseen) => only,
        (old, new) if old == new => old,
        _ => Source::Other,
    };
    mem::replace(known, met) != met
}
