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
mod parallel;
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
    arrays::change_late::run,
    arrays::fuse::run,
    loops::hoist::run,
    arrays::map_in_place::run,
    loops::bounds::run,
    rotate_loops,
    loops::unroll::run,
    loops::unswitch::run,
    hold_rows,
    branches::selects::run,
    loops::version::run,
    loops::exit_tests::run,
    branches::split::run,
    arrays::take_early::run,
    arrays::take_from_pointer::run,
    branches::orient::run,
];

/// Rotation gives a loop a counter, and a place that runs only if the loop does.
fn rotate_loops(function: &mut Function, context: &Context) -> bool {
    const THEN: &[FunctionPass] = &[branches::thread::run, loops::hoist::run, loops::bounds::run];
    loops::rotate::run(function, context) && follow_up(function, context, THEN)
}

fn hold_rows(function: &mut Function, context: &Context) -> bool {
    arrays::hold_row::run(function, context) && follow_up(function, context, &[loops::hoist::run])
}

pub(crate) fn run(program: &mut Program, level: Level) {
    debug_verify(program, "specialising");
    for (name, pass) in if level == Level::Speed { FOR_SPEED } else { UNOPTIMISED } {
        pass(program);
        debug_verify(program, name);
    }
}

fn run_on_each(program: &mut Program, passes: &[FunctionPass]) {
    let context = Context::new(program);
    parallel::for_each(&mut program.functions, |function| run_passes(function, &context, passes));
}

fn run_passes(function: &mut Function, context: &Context, passes: &[FunctionPass]) {
    for pass in passes {
        if pass(function, context) {
            tidy::tidy(function, context);
        }
    }
}

/// Tidies a function that has just been changed, and runs the passes that may now find more. It leaves nothing to tidy.
fn follow_up(function: &mut Function, context: &Context, passes: &[FunctionPass]) -> bool {
    tidy::tidy(function, context);
    run_passes(function, context, passes);
    false
}

fn after_inlining(function: &mut Function, context: &Context) {
    follow_up(function, context, &[branches::thread::run]);
}
