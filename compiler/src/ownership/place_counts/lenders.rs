//! Which references keep which others alive.
//!
//! An element stays alive for as long as the array it was read from, and a field for as long as its box. So it needs
//! no count of its own while any such *lender* is still to be used.

use std::iter;

use cranelift_entity::SecondaryMap;

use super::liveness::Liveness;
use crate::ir::analysis::Cfg;
use crate::ir::{BlockId, Function, Op, Value, Values};

/// A value forgets all but its nearest lenders, which bounds the work on long chains of reads.
const MOST_LENDERS: usize = 4;

/// If there is no fixed point after this many iterations, the parameters of loop headers are made owned.
const MOST_ITERATIONS: usize = 4;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Lenders {
    /// It outlives the function: it comes from a constant or a borrowed parameter.
    Caller,
    /// Any one of these is enough. With none, the value is owned from its definition.
    Values(Values),
}

impl Lenders {
    fn none() -> Lenders {
        Lenders::Values(Values::new())
    }

    pub(super) fn any(&self, is_live: impl Fn(Value) -> bool) -> bool {
        match self {
            Lenders::Caller => true,
            Lenders::Values(values) => values.iter().copied().any(is_live),
        }
    }

    /// The lenders of whatever is reached through `value`, given that these are its own.
    fn through(&self, value: Value) -> Lenders {
        match self {
            Lenders::Caller => Lenders::Caller,
            Lenders::Values(rest) => {
                Lenders::Values(iter::once(value).chain(rest.iter().copied()).take(MOST_LENDERS).collect())
            }
        }
    }

    fn common(self, other: Lenders) -> Lenders {
        match (self, other) {
            (Lenders::Caller, only) | (only, Lenders::Caller) => only,
            (Lenders::Values(mut values), Lenders::Values(others)) => {
                values.retain(|value| others.contains(value));
                Lenders::Values(values)
            }
        }
    }
}

/// The lenders of each value.
pub(super) fn find(function: &Function, cfg: &Cfg, liveness: &Liveness) -> SecondaryMap<Value, Lenders> {
    // Every parameter starts from the best case, and each edge that leads to it narrows that.
    let mut lenders = function.per_value(Lenders::Caller);
    for &param in function.params().iter().filter(|param| !function.borrowed.contains(param)) {
        lenders[param] = Lenders::none();
    }
    let update_all = |lenders: &mut SecondaryMap<Value, Lenders>| {
        cfg.order.iter().filter(|&&block| !update_block(function, cfg, liveness, block, lenders)).count() == 0
    };
    if !(0..MOST_ITERATIONS).any(|_| update_all(&mut lenders)) {
        for &block in cfg.order.iter().filter(|&&block| cfg.is_loop_header(block)) {
            function.block(block).params.iter().for_each(|&param| lenders[param] = Lenders::none());
        }
        update_all(&mut lenders);
    }
    lenders
}

/// Updates the lenders of what a block defines and passes on. Gives `false` if a back edge narrowed those of a
/// parameter, so that another iteration is needed.
fn update_block(
    function: &Function,
    cfg: &Cfg,
    liveness: &Liveness,
    id: BlockId,
    lenders: &mut SecondaryMap<Value, Lenders>,
) -> bool {
    let block = function.block(id);
    for inst in &block.insts {
        for &result in inst.results.iter().filter(|&&result| liveness.is_tracked(result)) {
            let through = |index: usize| lenders[inst.args[index]].through(inst.args[index]);
            lenders[result] = match inst.op {
                Op::ArrayGet(_) | Op::BoxGet { .. } => through(0),
                Op::Select => through(1).common(through(2)),
                _ => Lenders::none(),
            };
        }
    }
    let mut agreed = true;
    for edge in block.terminator.edges() {
        let pairs = function.block(edge.target).params.iter().zip(&edge.args);
        for (&param, &arg) in pairs.filter(|&(&param, _)| liveness.is_tracked(param)) {
            let mut narrowed = lenders[param].clone().common(lenders[arg].through(arg));
            if let Lenders::Values(values) = &mut narrowed {
                values.retain(|&mut lender| liveness.is_live_in(edge.target, lender));
            }
            agreed &= narrowed == lenders[param] || cfg.rank(edge.target) > cfg.rank(id);
            lenders[param] = narrowed;
        }
    }
    agreed
}
