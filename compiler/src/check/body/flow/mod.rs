//! Control flow: blocks, branches, loops, and the routines that functions and lambdas become.

mod asides;
mod blocks;
mod branches;
mod cond;
mod definition;
mod lambdas;
mod loops;
mod returns;
mod routines;
mod unreachable;

pub(super) use lambdas::Lambda;
pub(super) use loops::{Jump, LoopId};
pub(super) use routines::Apart;

use cranelift_entity::PrimaryMap;
use rustc_hash::FxHashMap;

use crate::check::typed::Var;
use lambdas::Lambdas;
use loops::Loop;
use routines::{Kind, Routine};

#[derive(Default)]
pub(crate) struct Flow {
    routine: Routine,
    loops: PrimaryMap<LoopId, Loop>,
    /// Each loop parameter that turned out to be invariant, with the variable from before the loop that replaces it.
    aliases: FxHashMap<Var, Var>,
    lambdas: Lambdas,
    /// Whether the running code is unreachable.
    is_dead: bool,
}

impl Flow {
    /// With `eager_lambdas`, each lambda is checked where it stands, whatever is known of its inputs.
    pub(crate) fn new(eager_lambdas: bool) -> Flow {
        Flow { lambdas: Lambdas { are_eager: eager_lambdas, ..Lambdas::default() }, ..Flow::default() }
    }

    /// Says that the code to come belongs to no function, and so cannot return.
    pub(crate) fn start_fragment(&mut self) {
        self.routine = Routine::new(Kind::Fragment, None, None);
    }

    pub(crate) fn is_dead(&self) -> bool {
        self.is_dead
    }

    /// Whether `return` would hand the stack to anyone.
    pub(crate) fn has_caller(&self) -> bool {
        !matches!(self.routine.kind, Kind::Program | Kind::Fragment)
    }

    pub(crate) fn has_ended(&self, id: LoopId) -> bool {
        self.loops[id].has_ended
    }

    /// The variable that `var` is, once loops have dropped their invariant parameters.
    pub(crate) fn original(&self, mut var: Var) -> Var {
        while let Some(&outer) = self.aliases.get(&var) {
            var = outer;
        }
        var
    }

    pub(crate) fn has_deferred_lambdas(&self) -> bool {
        self.lambdas.has_deferred
    }

    pub(crate) fn has_eager_lambdas(&self) -> bool {
        self.lambdas.are_eager
    }

    /// Whether some code was read on an assumption about a type that was unknown.
    pub(crate) fn has_assumed_a_type(&self) -> bool {
        self.lambdas.has_assumed
    }
}
