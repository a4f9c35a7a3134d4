//! Saves calls of recursive functions, which `inline` leaves alone.
//!
//! Most such calls reach a base case at once, and would pay more for the frame than for the work. So a small function
//! is inlined into itself. Then its base cases alone are inlined at the calls in loops and in recursive functions,
//! which is known as partial inlining.
//!
//! Needs: simplified code. It must run before `tail-calls`.
//! Proves: the code on the way to a base case only reads and checks, so the call may run it again if no base case
//! applies.
//!
//! ```text
//! f(n): Branch (Lt n 2) b1 b2    f(n): Branch (Lt n 2) b1 b2
//! b1(): Return(n)                b1(): Return(n)
//! b2(): r = Call f m; …          b2(): r = if (Lt m 2) { m } else { Call f m }; …
//! ```

use super::base_cases::with_only_fast_paths;
use super::splice::{clean_up, splice_calls};
use crate::ir::analysis::{Context, callees, components, is_recursive};
use crate::ir::{Function, FunctionId, Op, Pass, Program, Run};

pub(crate) static PASS: Pass = Pass {
    name: "inline-recursion",
    summary: "inlines a small function into itself, and base cases into their callers",
    run: Run::OnProgram(run),
};

/// The size that a function may reach by inlining itself.
const LARGEST: usize = 160;
const MOST_LEVELS: usize = 3;
/// Any larger caller would have too many calls to expand, and too much else to do for that to matter.
const LARGEST_CALLER: usize = 1000;

fn run(program: &mut Program) -> bool {
    let mut changed = false;
    let context = Context::new(program);
    let callees = callees(program);
    let mut stubs = program.per_function(None);
    for group in components(&callees) {
        let is_recursive = is_recursive(&group, &callees);
        if is_recursive {
            changed = true;
            group.iter().for_each(|&id| stubs[id] = with_only_fast_paths(program.function(id), id));
        }
        for id in group {
            let function = &mut program.functions[id];
            if callees[id].contains(&id) {
                inline_into_itself(function, id, &context);
            }
            let calls_often = (is_recursive || function.may_loop()) && function.size() <= LARGEST_CALLER;
            let stub_for = |op: &Op| if let Op::Call(callee) = *op { stubs[callee].as_ref() } else { None };
            if calls_often && splice_calls(function, |_, inst| stub_for(&inst.op)) {
                clean_up(function, &context);
            }
        }
    }
    changed
}

fn inline_into_itself(function: &mut Function, id: FunctionId, context: &Context) {
    let original = function.clone();
    for _ in 0..MOST_LEVELS {
        let calls = function.insts().filter(|inst| inst.op == Op::Call(id)).count();
        if calls == 0 || function.size() + calls * original.size() > LARGEST {
            break;
        }
        splice_calls(function, |_, inst| (inst.op == Op::Call(id)).then_some(&original));
        clean_up(function, context);
    }
}
