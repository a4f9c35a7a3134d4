//! Fixes which `Shared` cells are alive wherever an `upgrade` may run, so that no later pass can change what it gives.
//!
//! A *holder* is a reference through which a cell that has a `Weak` may be reached. The specialiser puts a `Hold`
//! wherever the source uses one, even if it only drops it. This pass replaces those by `Hold`s around each
//! *observation*, which is an instruction that may run `upgrade`. So the code between observations is optimised as
//! freely as any other.
//!
//! Needs: the specialiser's code, so it runs first. A program that makes no `Weak` has no `Hold`, and is left alone.
//! Proves: a holder that the source uses after an observation is alive until then, since the `Hold` after it is a use.
//! Any other is dead by then: the `Hold` before it keeps the work that was done with it from being put off, and tells
//! `infer-borrows` that the function must own its parameters.
//!
//! ```text
//! Hold b; Call upgrade w; x = Add 1 2; Hold a    Hold a; Call upgrade w; Hold a; x = Add 1 2
//! ```

use std::mem;

use cranelift_entity::SecondaryMap;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::place_counts::liveness::Liveness;
use crate::ir::analysis::{Cfg, callees, components};
use crate::ir::{Function, FunctionId, HeapType, Inst, Op, Pass, Program, Run, Type, Value, Values};

pub(crate) static PASS: Pass = Pass {
    name: "hold-cells",
    summary: "fixes which shared cells are alive wherever `upgrade` may run",
    run: Run::OnProgram(run),
};

fn run(program: &mut Program) -> bool {
    let mut holders = FxHashSet::default();
    for function in program.functions.values() {
        let held = function.insts().filter(|inst| inst.op == Op::Hold).flat_map(|inst| &inst.args);
        holders.extend(held.map(|&value| function.type_of(value)));
    }
    if holders.is_empty() {
        return false;
    }
    let arrays = program.heap_types.iter().filter(|(_, heap)| matches!(heap, HeapType::Array(_)));
    let arrays = arrays.map(|(id, _)| Type::Ref(id)).collect();
    let placer = Placer { observers: Observers::find(program), holders, arrays };
    for (id, function) in &mut program.functions {
        if placer.observers.functions[id] {
            placer.place(function);
        } else {
            function.blocks.values_mut().for_each(|block| block.insts.retain(|inst| inst.op != Op::Hold));
        }
    }
    true
}

/// The code that may run `upgrade`.
struct Observers {
    functions: SecondaryMap<FunctionId, bool>,
    closures: bool,
}

impl Observers {
    fn find(program: &Program) -> Observers {
        // In a session, a closure may be code that is compiled later.
        let observers = Observers::given(program, !program.is_executable());
        let mut insts = program.functions.values().flat_map(Function::insts);
        let makes_one = insts.any(|inst| matches!(inst.op, Op::MakeClosure(code) if observers.functions[code]));
        if makes_one && !observers.closures { Observers::given(program, true) } else { observers }
    }

    fn given(program: &Program, closures: bool) -> Observers {
        let mut observers = Observers { functions: program.per_function(false), closures };
        for group in components(&callees(program)) {
            let observes = group.iter().flat_map(|&id| program.function(id).insts()).any(|inst| observers.has(inst));
            group.iter().for_each(|&id| observers.functions[id] = observes);
        }
        observers
    }

    fn has(&self, inst: &Inst) -> bool {
        match inst.op {
            Op::CallRuntime(entry) => entry.describe().name == "cell_of_weak",
            Op::Call(callee) => self.functions[callee],
            Op::CallClosure => self.closures,
            _ => false,
        }
    }
}

struct Placer {
    observers: Observers,
    holders: FxHashSet<Type>,
    arrays: FxHashSet<Type>,
}

impl Placer {
    fn place(&self, function: &mut Function) {
        function.sort_blocks();
        let liveness = Liveness::new(function, &Cfg::new(function));
        let is_holder = |function: &Function, value| self.holders.contains(&function.type_of(value));
        // Loop fusion does without an array by reading its source later, which may be an array of holders.
        let may_fuse = function.value_types.values().any(|ty| self.holders.contains(ty) && self.arrays.contains(ty));
        let matters = |function: &Function, value| {
            liveness.is_tracked(value)
                && (is_holder(function, value) || may_fuse && self.arrays.contains(&function.type_of(value)))
        };
        for id in function.block_ids() {
            let terminator = &function.block(id).terminator;
            let live_out = terminator.edges().flat_map(|edge| liveness.live_in(edge.target)).copied();
            let mut live: IndexSet<Value, FxBuildHasher> =
                live_out.chain(terminator.uses()).filter(|&value| matters(function, value)).collect();
            let mut reversed = Vec::new();
            for inst in mem::take(&mut function.block_mut(id).insts).into_iter().rev() {
                inst.results.iter().for_each(|result| _ = live.swap_remove(result));
                let across: Option<Values> = self.observers.has(&inst).then(|| live.iter().copied().collect());
                live.extend(inst.args.iter().copied().filter(|&value| matters(function, value)));
                if let Some(across) = across {
                    let kept: Values = across.iter().copied().filter(|&value| is_holder(function, value)).collect();
                    let position = inst.position;
                    // With nothing to keep, the call may be a tail call. The `Hold` before it stays even if it is
                    // empty, since it shows later passes where the observation is.
                    reversed.extend((!kept.is_empty()).then(|| Inst::new(Op::Hold, &kept, &[], position)));
                    reversed.extend([inst, Inst::new(Op::Hold, &across, &[], position)]);
                } else if inst.op != Op::Hold {
                    reversed.push(inst);
                }
            }
            reversed.reverse();
            function.block_mut(id).insts = reversed;
        }
    }
}
