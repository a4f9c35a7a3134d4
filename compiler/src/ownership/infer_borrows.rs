//! Borrow inference: decides which parameters the caller keeps, so that a function that only reads costs no counting.
//!
//! Needs: tail calls and `MakeUnique`s in place, and no counts yet.
//! Proves: every caller is in sight and can release the argument afterwards, or has itself borrowed it, as a tail call
//! must have. No `upgrade` can tell. For speed, it also requires that the function does not hand the parameter on, nor change it or
//! anything inside it.
//!
//! ```text
//! size(a: h0): Return(ArrayLength a)    size(a: &h0): Return(ArrayLength a)
//! ```

use rustc_hash::FxHashSet;

use super::flow::Flow;
use crate::ir::{Function, FunctionId, Inst, Op, Pass, Program, Run, Terminator, Value};

pub(crate) static PASS: Pass =
    Pass { name: "infer-borrows", summary: "decides which parameters the caller keeps", run: Run::OnProgram(run) };

/// Why a value had better be owned.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Need {
    /// It is handed over, so borrowing it would only move a count from the caller to here.
    Handed,
    /// It or something inside it is changed, which a count held by the caller would turn into a copy. Or it may hold
    /// a cell that must die on time.
    Changed,
}

type Needs = Flow<(FunctionId, Value, Need)>;

fn run(program: &mut Program) -> bool {
    program.functions.values_mut().for_each(Function::sort_blocks);
    let mut needs = Needs::new();
    let owns_all = program.escaping_functions();
    program.function_ids().for_each(|id| add_needs(program, id, &mut needs));
    for id in program.function_ids().filter(|&id| owns_all[id]) {
        program.function(id).params().iter().for_each(|&param| needs.holds((id, param, Need::Handed)));
    }
    let needs = needs.solve();
    let borrows = |id, param| [Need::Handed, Need::Changed].iter().all(|&need| !needs.contains(&(id, param, need)));
    for (id, function) in &mut program.functions {
        let references = function.params().iter().copied().filter(|&param| function.type_of(param).is_counted());
        function.borrowed = references.filter(|&param| borrows(id, param)).collect();
    }
    program.functions.values().any(|function| !function.borrowed.is_empty())
}

fn add_needs(program: &Program, id: FunctionId, needs: &mut Needs) {
    let function = program.function(id);
    let is_counted = |value| function.type_of(value).is_counted();
    let pass = |needs: &mut Needs, arg: Value, to: FunctionId, param: Value| {
        if is_counted(arg) {
            needs.implies((to, param, Need::Handed), (id, arg, Need::Handed));
            needs.implies((to, param, Need::Changed), (id, arg, Need::Changed));
        }
    };
    let builders = function.insts().filter(|inst| matches!(inst.op, Op::BoxNew(_)) && !inst.args.is_empty());
    let built: FxHashSet<_> = builders.map(|inst| function.type_of(inst.results[0])).collect();
    // A count held by the caller would keep a cell alive after its last use here, which an `upgrade` would see.
    if function.insts().any(|inst| inst.op == Op::Hold) {
        function.params().iter().for_each(|&param| needs.holds((id, param, Need::Changed)));
    }
    // What is done on the way to a failure is not worth a count on every other path.
    for block in function.blocks.values().filter(|block| !block.is_dead_end()) {
        for inst in &block.insts {
            match inst.op {
                Op::Call(callee) => {
                    let params = program.function(callee).params();
                    inst.args.iter().zip(params).for_each(|(&arg, &param)| pass(needs, arg, callee, param));
                }
                Op::Select => inst.args[1..].iter().for_each(|&arg| pass(needs, arg, id, inst.results[0])),
                // The function builds a box of this type. If it owns this one, it can reuse the memory and move the
                // fields.
                Op::BoxGet { .. } if built.contains(&function.type_of(inst.args[0])) => {
                    needs.holds((id, inst.args[0], Need::Changed));
                }
                Op::ArrayGet(_) | Op::BoxGet { .. } if is_counted(inst.results[0]) => {
                    needs.implies((id, inst.results[0], Need::Changed), (id, inst.args[0], Need::Changed));
                }
                _ => add_direct_needs(function, id, inst, needs),
            }
        }
        for edge in block.terminator.edges() {
            let params = &function.block(edge.target).params;
            edge.args.iter().zip(params).for_each(|(&arg, &param)| pass(needs, arg, id, param));
        }
        if let Terminator::TailCall { callee, args, .. } = &block.terminator {
            // Nothing of this function is left to release an argument, so it can lend only what it has borrowed.
            for (&arg, &param) in
                args.iter().zip(program.function(*callee).params()).filter(|(arg, _)| is_counted(**arg))
            {
                if function.params().contains(&arg) {
                    pass(needs, arg, *callee, param);
                    for need in [Need::Handed, Need::Changed] {
                        needs.implies((id, arg, need), (*callee, param, Need::Handed));
                    }
                } else {
                    needs.holds((*callee, param, Need::Handed));
                    needs.holds((id, arg, Need::Changed));
                }
            }
            continue;
        }
        let need = if matches!(block.terminator, Terminator::Return(_)) { Need::Handed } else { Need::Changed };
        for &value in block.terminator.operands().iter().filter(|&&value| is_counted(value)) {
            needs.holds((id, value, need));
        }
    }
}

fn add_direct_needs(function: &Function, id: FunctionId, inst: &Inst, needs: &mut Needs) {
    for (index, &arg) in inst.args.iter().enumerate() {
        if function.type_of(arg).is_counted() && inst.op.consumes(index) {
            let may_change = match inst.op {
                Op::MakeUnique | Op::ArrayClear(_) | Op::ArraySlice | Op::ArrayMove | Op::CallRuntime(_) => true,
                Op::CallClosure => index > 0,
                _ => false,
            };
            needs.holds((id, arg, if may_change { Need::Changed } else { Need::Handed }));
        }
    }
}
