//! Passes from IR to better IR. The lists in this file are the whole pipeline.
//!
//! The IR still has value semantics here, so no pass need think of reference counts. But none may keep an array alive
//! past a change to it, since the ownership stage would then have to copy it.

mod analysis;
mod arrays;
mod branches;
mod calls;
mod edit;
mod loops;
mod tidy;

use crate::ir::{Function, Program, debug_verify};
use analysis::Context;
pub(crate) use analysis::{Nest, use_counts};
pub(crate) use edit::Substitution;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Level {
    /// Only what the language promises: tail calls.
    None,
    Speed,
}

type ProgramPass = (&'static str, fn(&mut Program));

/// It is given a tidy function, and says whether that needs tidying again.
type FunctionPass = fn(&mut Function, &Context) -> bool;

const PROBES: ProgramPass = ("moving probes", calls::probes::run);
const TAIL_CALLS: ProgramPass = ("making tail calls", calls::tail_calls::run);

const UNOPTIMISED: &[ProgramPass] = &[PROBES, TAIL_CALLS];

const FOR_SPEED: &[ProgramPass] = &[
    PROBES,
    ("simplifying", |program| run_on_each(program, FIRST)),
    ("making loops of self calls", calls::self_calls::run),
    ("inlining", calls::inline::run),
    ("removing unused functions", calls::unused::run),
    ("specialising for closures", calls::closures::run),
    ("making unions of closures", calls::dispatch::run),
    ("removing parameters", calls::parameters::run),
    ("unrolling recursion", calls::recursion::run),
    ("optimising loops and branches", |program| run_on_each(program, LAST)),
    TAIL_CALLS,
];

const FIRST: &[FunctionPass] = &[tidy::prepare, branches::thread::run];

const LAST: &[FunctionPass] = &[
    arrays::fuse::run,
    loops::hoist::run,
    loops::bounds::run,
    loops::rotate::run,
    loops::unroll::run,
    branches::thread::run,
    loops::hoist::run,
    loops::unswitch::run,
    arrays::hold_row::run,
    loops::bounds::run,
    branches::selects::run,
    loops::version::run,
    loops::exit_tests::run,
    branches::split::run,
    arrays::take_early::run,
    branches::orient::run,
];

pub(crate) fn run(program: &mut Program, level: Level) {
    debug_verify(program, "specialising");
    for (name, pass) in if level == Level::Speed { FOR_SPEED } else { UNOPTIMISED } {
        pass(program);
        debug_verify(program, name);
    }
}

fn run_on_each(program: &mut Program, passes: &[FunctionPass]) {
    let context = Context::new(program);
    program.functions.iter_mut().for_each(|function| run_passes(function, &context, passes));
}

fn run_passes(function: &mut Function, context: &Context, passes: &[FunctionPass]) {
    for pass in passes {
        if pass(function, context) {
            tidy::tidy(function, context);
        }
    }
}

/// Cleans up a function that other functions have been copied into.
fn after_inlining(function: &mut Function, context: &Context) {
    tidy::tidy(function, context);
    branches::thread::run(function, context);
}
