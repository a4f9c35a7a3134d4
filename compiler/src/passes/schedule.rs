//! The order of the passes. These lists are the whole way from the specialiser to the code generator.

use indexmap::IndexMap;

use super::{Level, Options};
use crate::ir::{Pass, Run};
use crate::optimise::arrays::{
    constant_lengths, forward_slices, fuse, hoist_allocations, hold_rows, map_in_place, read_first, split_arrays,
    stop_early, store_changed_fields,
};
use crate::optimise::branches::{
    combine_tests, form_switches, if_conversion, jump_threading, literal_searches, orient_branches, split_conditions,
    switch_tables,
};
use crate::optimise::calls::{
    dead_ends, dead_functions, defunctionalise, drop_tail_probes, forward_lengths, inline, inline_queries,
    inline_recursion, prune_parameters, prune_results, specialise_ascii, specialise_closures, tail_calls,
    tail_recursion,
};
use crate::optimise::constants::{fold_constants, peel_constants};
use crate::optimise::large::{outline, push_early};
use crate::optimise::loops::{
    carry_reads, carry_stores, dead_loops, fold_latches, licm, peel_edges, rotate_loops, unroll, unswitch,
    version_loops,
};
use crate::optimise::ranges::{bounds_checks, reduce_divisions};
use crate::optimise::simplify;
use crate::ownership::{
    cache_appends, clear_places, elide_unique, fresh_arrays, hoist_unique, hold_cells, infer_borrows, make_unique,
    open_boxes, pair_takes, place_counts, reuse_arrays, reuse_boxes, track_lengths,
};
use crate::vectorise;

/// One run of a pass, and what follows from it.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub(super) pass: &'static Pass,
    /// These run only on what the pass changed: some functions, or the whole program.
    pub(super) then: &'static [Step],
    /// The step is repeated for as long as the pass changes something, up to this many runs in all.
    pub(super) most_runs: usize,
}

const fn run(pass: &'static Pass) -> Step {
    Step { pass, then: &[], most_runs: 1 }
}

impl Step {
    /// Whether it, and all that follows from it, works on one function at a time.
    pub(super) fn is_local(&self) -> bool {
        matches!(self.pass.run, Run::OnFunction(_)) && self.then.iter().all(Step::is_local)
    }

    const fn then(self, then: &'static [Step]) -> Step {
        Step { then, ..self }
    }

    const fn then_simplify(self) -> Step {
        self.then(&[SIMPLIFY])
    }

    const fn up_to(self, most_runs: usize) -> Step {
        Step { most_runs, ..self }
    }
}

const SIMPLIFY: Step = run(&simplify::PASS);
const THREAD_JUMPS: Step = run(&jump_threading::PASS).then_simplify().up_to(jump_threading::MOST_RUNS);
const LICM: Step = run(&licm::PASS).then_simplify();
const BOUNDS_CHECKS: Step = run(&bounds_checks::PASS).then(&[SIMPLIFY, LICM]);
const READ_FIRST: Step = run(&read_first::PASS).then_simplify();
const FORWARD_SLICES: Step = run(&forward_slices::PASS).then_simplify();
const TAIL_RECURSION: Step = run(&tail_recursion::PASS);
const INLINE: Step = run(&inline::PASS);
const DEAD_FUNCTIONS: Step = run(&dead_functions::PASS);

const UNOPTIMISED: &[Step] = &[
    run(&hold_cells::PASS),
    run(&drop_tail_probes::PASS),
    run(&push_early::PASS),
    run(&outline::PASS),
    run(&tail_calls::PASS),
    run(&make_unique::PASS),
    run(&place_counts::PASS),
];

const PREPARE: &[Step] = &[
    run(&hold_cells::PASS),
    run(&fold_constants::PASS).then(&[DEAD_FUNCTIONS]),
    run(&drop_tail_probes::PASS),
    run(&dead_ends::PASS),
    run(&push_early::PASS),
    SIMPLIFY,
    run(&outline::PASS).then_simplify(),
    THREAD_JUMPS,
    // A call can move as a whole, where the loops and branches of its body could not.
    READ_FIRST,
];

/// These simplify each function that they change, since its size then guides what they do to its callers.
const CALLS: &[Step] = &[
    TAIL_RECURSION,
    INLINE,
    DEAD_FUNCTIONS,
    // Inlining the calls that became direct may reveal more closures.
    run(&specialise_closures::PASS).then(&[DEAD_FUNCTIONS, TAIL_RECURSION, INLINE, DEAD_FUNCTIONS]).up_to(3),
    run(&defunctionalise::PASS).then(&[TAIL_RECURSION, INLINE, DEAD_FUNCTIONS]),
    // The search of a map is still one call, and is by now known not to fail.
    READ_FIRST,
    run(&inline_queries::PASS).then(&[DEAD_FUNCTIONS]),
    run(&prune_results::PASS),
    run(&prune_parameters::PASS),
    run(&specialise_ascii::PASS).then(&[DEAD_FUNCTIONS]),
    run(&inline_recursion::PASS),
    run(&forward_lengths::PASS),
];

const LOOPS: &[Step] = &[
    FORWARD_SLICES,
    run(&literal_searches::PASS).then_simplify(),
    READ_FIRST,
    // Its code stays simplified, but for repeats in a preheader. Those can wait for `fuse` or `rotate-loops`.
    run(&licm::PASS),
    run(&fuse::PASS).then(&[SIMPLIFY, FORWARD_SLICES, LICM]).up_to(12),
    run(&stop_early::PASS).then_simplify(),
    run(&map_in_place::PASS).then_simplify(),
    run(&constant_lengths::PASS).then_simplify(),
    // Rotation shows a loop's induction variable, and gives it a preheader that runs only if the loop does.
    run(&rotate_loops::PASS).then(&[SIMPLIFY, THREAD_JUMPS, LICM]),
    run(&carry_reads::PASS).then_simplify().up_to(2),
    BOUNDS_CHECKS,
    // Removing or unrolling an inner loop makes the one around it an inner loop.
    run(&dead_loops::PASS).then_simplify().up_to(4),
    run(&unroll::PASS).then_simplify().up_to(2),
    run(&peel_constants::PASS).then(&[SIMPLIFY, LICM]),
    // Splitting an array of arrays frees those to be split in turn.
    run(&split_arrays::PASS).then_simplify().up_to(2),
    run(&unswitch::PASS).then(&[SIMPLIFY, BOUNDS_CHECKS]),
    run(&hold_rows::PASS).then(&[SIMPLIFY, LICM]),
    run(&form_switches::PASS).then_simplify(),
    run(&switch_tables::PASS),
    run(&if_conversion::PASS).then_simplify(),
    run(&store_changed_fields::PASS).then_simplify(),
    run(&hoist_allocations::PASS).then_simplify(),
    run(&peel_edges::PASS).then(&[SIMPLIFY, BOUNDS_CHECKS]),
    run(&carry_stores::PASS).then_simplify().up_to(2),
    run(&version_loops::PASS).then_simplify(),
    run(&reduce_divisions::PASS).then_simplify(),
    run(&fold_latches::PASS).then_simplify(),
    run(&combine_tests::PASS).then_simplify(),
    run(&split_conditions::PASS).then_simplify(),
];

/// `simplify` never runs after these, since it would undo some of their work.
const FINISH: &[Step] = &[run(&clear_places::PASS), run(&orient_branches::PASS), run(&tail_calls::PASS)];

const OWNERSHIP: &[Step] = &[
    run(&pair_takes::PASS),
    run(&make_unique::PASS),
    run(&hoist_unique::PASS),
    run(&fresh_arrays::PASS),
    run(&infer_borrows::PASS),
    run(&place_counts::PASS),
    run(&elide_unique::PASS),
    run(&open_boxes::PASS),
    run(&reuse_boxes::PASS),
    run(&reuse_arrays::PASS),
    run(&cache_appends::PASS),
];

pub(super) fn steps(options: Options) -> Vec<Step> {
    let vectors = options.has_vectors.then(|| run(&vectorise::PASS));
    match options.level {
        Level::None => UNOPTIMISED.to_vec(),
        Level::Speed => {
            [PREPARE, CALLS, LOOPS, FINISH, OWNERSHIP, vectors.as_slice(), &[run(&track_lengths::PASS)]].concat()
        }
    }
}

/// The passes that run with these options, in the order in which each first does. Any pass that follows from another is
/// also a step of its own.
pub(crate) fn scheduled(options: Options) -> Vec<&'static Pass> {
    let passes: IndexMap<_, _> = steps(options).into_iter().map(|step| (step.pass.name, step.pass)).collect();
    passes.into_values().collect()
}
