//! Finds the changes that copy a value again and again, for `check --show-copies` and the language server.
//!
//! A change copies its operand if that has another reference. This looks at the IR as the optimiser and the ownership
//! passes leave it, so a copy that they remove is not reported. [`sharing`] knows which values certainly hold which,
//! [`flow`] carries that through a function, and [`search`] asks at each change whether the operand or a holder of it
//! has a [`later_use`]. [`repetition`] says which functions run many times, and [`hints`] has the wording.

mod flow;
mod hints;
mod later_use;
mod repetition;
mod search;
mod sharing;

use rustc_hash::FxHashMap;

pub(crate) use hints::hints;

use crate::check::{CheckedProgram, InstanceId, ModuleId};
use crate::ir::{Function, Position, Program};
use crate::passes::{self, Level};
use crate::specialise::{self, specialise_for_process};

/// A change that certainly copies.
#[derive(Clone, Copy)]
pub(crate) struct Copying {
    change: Position,
    /// What keeps another reference alive.
    later: Use,
    /// Whether that use is of a container that holds the operand, and not of the operand itself.
    is_held: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Use {
    Word(Position),
    /// The function that is defined here gives it as a result.
    Result(Position),
}

/// The code to be searched. It needs nothing of the checker, so another thread can do the slow part.
pub(crate) struct Subject(Vec<Program>);

impl Subject {
    /// `main` is the top-level code of `root`, in a program without errors. The functions of `root` that it does not
    /// reach are a program of their own, so that the first is optimised just as it is for a build.
    pub(crate) fn new(checked: &CheckedProgram, root: ModuleId, main: InstanceId) -> Subject {
        let lower = |entries: &[InstanceId]| {
            specialise_for_process(checked, entries, specialise::Options::default(), &FxHashMap::default())
        };
        let (program, reached) = lower(&[main]);
        let others: Vec<_> = checked.plain_functions(root).filter(|id| !reached.contains_key(id)).collect();
        Subject([program].into_iter().chain((!others.is_empty()).then(|| lower(&others).0)).collect())
    }

    pub(crate) fn search(self) -> Vec<Copying> {
        // Vectors change no reference, and would only take time.
        let options = passes::Options { level: Level::Speed, has_vectors: false, verifies: false };
        let search = |mut program: Program| {
            passes::run(&mut program, options, None);
            program.functions.values_mut().for_each(Function::forget_scopes);
            search::run(&program)
        };
        self.0.into_iter().flat_map(search).collect()
    }
}
