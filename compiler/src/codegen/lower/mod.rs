//! Lowers one routine to Cranelift's IR.
//!
//! An [`Emitter`] appends to a Cranelift function. Each of the other modules gives it the methods for one family of
//! operations.

mod appends;
mod arrays;
mod boxes;
mod c_abi;
mod calls;
mod checks;
mod closures;
mod constants;
mod convention;
mod elements;
mod emitter;
mod entries;
mod frame_arrays;
mod free;
mod function;
mod growth;
mod heap;
mod holes;
mod instruction;
mod lanes;
mod locations;
mod memory;
mod numbers;
mod rare;
mod shared;
mod small_arrays;
mod storage;
mod strings;
mod switch;
mod vectors;

use cranelift_codegen::ir as clif;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};

use super::Unit;
use super::symbol::{Routine, Symbol};
pub(crate) use constants::cell_bytes;
use emitter::Emitter;
pub(super) use locations::{Callee, Location, keep_with_loads, uses_pointers};

/// What the numbers in a lowered function stand for.
pub(super) struct Lowered {
    /// By the index of an external name.
    pub(super) symbols: Vec<Symbol>,
    /// By source location.
    pub(super) locations: Vec<Location>,
}

/// Fills in `function`, which is empty. Unless it `locates_all` instructions, only calls get a source location.
pub(super) fn routine(
    routine: Routine,
    unit: Unit,
    locates_all: bool,
    function: &mut clif::Function,
    scratch: &mut FunctionBuilderContext,
) -> Lowered {
    function.signature = convention::of_routine(routine, unit);
    let mut emitter = Emitter::new(FunctionBuilder::new(function, scratch), unit, locates_all);
    let params = emitter.begin();
    match routine {
        Routine::Function(id) => function::lower(&mut emitter, id, &params),
        Routine::Main => emitter.define_main(params[0], params[1]),
        Routine::Callable(id) => emitter.define_callable(id, params[0]),
        Routine::EnterClosure(closure) => emitter.define_enter_closure(closure, params[0], &params[1..]),
        Routine::FreeClosure(closure) => emitter.define_free_closure(closure, params[0]),
        Routine::Fill(id) => emitter.define_fill(id, params[0]),
        Routine::Free(heap) => emitter.define_free(heap, params[0]),
        Routine::GrowSmall => emitter.define_grow_small(&params),
        Routine::UnshareSmall => emitter.define_unshare_small(&params),
        Routine::Preserving(callee) => emitter.define_preserving(callee, &params),
        Routine::RetainElements(heap) => emitter.define_retain_elements(heap, params[0], params[1]),
        Routine::ReleaseElements(heap) => emitter.define_release_elements(heap, params[0], params[1]),
    }
    emitter.finish()
}
