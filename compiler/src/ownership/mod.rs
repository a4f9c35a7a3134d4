//! Turns value semantics into counted references and changes in place.
//!
//! Counts come from liveness: a read borrows, a last use moves, and an array is copied only if it is changed while
//! something else refers to it. What each instruction does with its operands is set out in `ir::op`.

mod borrowing;
mod boxes;
mod changes;
mod counts;
mod flow;
mod lenders;
mod liveness;
mod unique;

use crate::ir::{Cfg, Function, Program, debug_verify};
use crate::optimise::Level;
use lenders::Lenders;
use liveness::Liveness;

pub(crate) fn run(program: &mut Program, level: Level) {
    program.functions.iter_mut().for_each(Function::sort_blocks);
    match level {
        Level::None => count_plainly(program),
        Level::Speed => count_sparingly(program),
    }
    debug_verify(program, "placing counts");
}

fn count_plainly(program: &mut Program) {
    program.functions.iter_mut().for_each(changes::guard);
    let borrowed: Vec<_> = program.functions.iter().map(|function| vec![false; function.params().len()]).collect();
    place_counts(program, &borrowed);
}

fn count_sparingly(program: &mut Program) {
    for function in &mut program.functions {
        changes::pair_takes_with_sets(function);
        changes::guard(function);
        changes::guard_before_loops(function);
        changes::start_afresh(function);
    }
    let borrowed = borrowing::infer(program);
    let lenders = place_counts(program, &borrowed);
    unique::remove_needless_guards(program, &lenders);
    for function in &mut program.functions {
        boxes::open(function);
        boxes::reuse(function);
    }
}

/// `borrowed` says which parameters of each function its callers keep. Gives the lenders of each function's values.
fn place_counts(program: &mut Program, borrowed: &[Vec<bool>]) -> Vec<Vec<Lenders>> {
    let place = |(function, own_borrowed): (&mut Function, &Vec<bool>)| {
        if function.counts_nothing() {
            return Vec::new();
        }
        let cfg = Cfg::new(function);
        let liveness = Liveness::new(function, &cfg);
        let lenders = lenders::find(function, &cfg, &liveness, own_borrowed);
        counts::place(function, &liveness, &lenders, borrowed);
        lenders
    };
    program.functions.iter_mut().zip(borrowed).map(place).collect()
}

impl Function {
    fn counts_nothing(&self) -> bool {
        !self.value_types.iter().chain(&self.results).any(|ty| ty.is_counted())
    }
}
