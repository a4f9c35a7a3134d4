//! Inlines the *queries* that `inline` has left: functions that loop, have no effect and give only scalars, such as the
//! search for a key in a map. By now the words around them are inlined, so `simplify` has merged equal calls.
//!
//! Needs: what `inline` needs, and `dead-functions` first, so that it can tell which calls are the only ones.
//! Proves: what `inline` does, with the same cost model.
//!
//! ```text
//! main(a):  p = Call find a; …    main(a): loop …; p = …; …
//! find(a):  loop …; Return(p)
//! ```

use rustc_hash::FxHashSet;

use super::inline::{inline_where, is_query};
use crate::ir::analysis::{Context, Purity};
use crate::ir::{Function, Op, Pass, Program, Run};
use crate::optimise::simplify::simplify;

pub(crate) static PASS: Pass = Pass {
    name: "inline-queries",
    summary: "copies pure loops into their callers, once equal calls are merged",
    run: Run::OnProgram(run),
};

fn run(program: &mut Program) -> bool {
    // Inlining has shown which fields each query reads, so calls that stood apart until now may prove equal.
    let context = Context::new(program);
    let mut changed = false;
    for function in program.functions.values_mut().filter(|function| repeats_total_call(function, &context)) {
        simplify(function, &context);
        changed = true;
    }
    inline_where(program, is_query) || changed
}

fn repeats_total_call(function: &Function, context: &Context) -> bool {
    let mut called = FxHashSet::default();
    let is_total_call = |op: &&Op| matches!(op, Op::Call(_)) && context.purity(op) == Purity::Total;
    function.insts().any(|inst| matches!(inst.op, Op::ArraySet(_)))
        && function.insts().map(|inst| &inst.op).filter(is_total_call).any(|call| !called.insert(call))
}
