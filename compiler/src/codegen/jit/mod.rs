//! Compiles programs into this process.

mod c_functions;
mod exits;
mod locked_heap;
mod memory;

use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_jit::JITBuilder;

use super::define::Definer;
use super::symbol::{Routine, Static};
use super::{Error, Unit, isa};
use crate::ir::Program;
use crate::passes::Level;
pub(crate) use c_functions::{CFunction, find_c_functions_with};
pub(crate) use exits::{exit_stand_ins, set_last_report};
pub(crate) use locked_heap::{limit_time_to_exit, probe_heap};
pub(crate) use memory::{interrupt, resume};

/// An entry of a program, to be called within `stackc_runtime::run::run`.
///
/// It takes its arguments from the slots and leaves its results there, so there must be enough for both. Integers are
/// extended as their types say, floats are their bits, and references are owned.
pub(crate) type Callable = unsafe extern "C" fn(slots: *mut u64);

pub(crate) struct Jit {
    isa: OwnedTargetIsa,
    level: Level,
}

/// The entries of a program, in order.
pub(crate) struct Loaded {
    pub(crate) callables: Vec<Callable>,
    /// The addresses of immortal closures.
    pub(crate) closures: Vec<usize>,
}

impl Jit {
    pub(crate) fn new(level: Level) -> Result<Jit, Error> {
        Ok(Jit { isa: isa::for_this_process()?, level })
    }

    /// Makes the first `callables` of the program's entries callable, and closures of the others.
    ///
    /// Its code and constants are never freed, since any value may refer to them. Values pass freely between programs
    /// that agree on their types.
    pub(crate) fn load(&self, program: &Program, callables: usize) -> Result<Loaded, Error> {
        let mut builder = JITBuilder::with_isa(self.isa.clone(), cranelift_module::default_libcall_names());
        builder.symbols(stackc_runtime::abi::symbols()).memory_provider(Box::new(memory::Memory::new()));
        let (mut module, program) = c_functions::resolve(builder, program)?;
        let program = &*program;

        let (isa, sliced) = (&*self.isa, &Default::default());
        let unit =
            Unit { program, isa, level: self.level, is_linked: false, sliced, keeps_lines: false, listing: None };
        let mut definer = Definer::new(&mut module, unit);
        let (callables, closures) = program.entries.split_at(callables);
        let callables = callables.iter().map(|&entry| definer.require(Routine::Callable(entry)));
        let callables = callables.collect::<Result<Vec<_>, _>>()?;
        let closures = closures.iter().map(|&entry| definer.require_static(Static::Closure(entry)));
        let closures = closures.collect::<Result<Vec<_>, _>>()?;
        let calls = definer.require_static(Static::CallTable)?;
        definer.define_all()?;
        module.finalize_definitions()?;
        // SAFETY: this is such a table. Like all static data it is writable, and dropping the module does not free it.
        unsafe { stackc_runtime::backtrace::register(module.get_finalized_data(calls).0.cast_mut().cast()) };
        // SAFETY: a `Routine::Callable` has this signature, and dropping the module does not free it.
        let callable = |id| unsafe { std::mem::transmute::<*const u8, Callable>(module.get_finalized_function(id)) };
        let closure = |id| module.get_finalized_data(id).0.expose_provenance();
        Ok(Loaded {
            callables: callables.into_iter().map(callable).collect(),
            closures: closures.into_iter().map(closure).collect(),
        })
    }
}

#[cfg(test)]
mod tests;
