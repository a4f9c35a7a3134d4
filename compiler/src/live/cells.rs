//! Gives each constant one cell for the whole session, so that it is worked out once however many pieces use it.

use rustc_hash::FxHashMap;

use crate::check::{CheckedProgram, InstanceId};
use crate::codegen;
use crate::ir::{FunctionId, Program};

/// The address of the cell for each instance of a constant.
#[derive(Default)]
pub(super) struct Cells(FxHashMap<InstanceId, usize>);

impl Cells {
    /// `functions` says which function of `program` each instance has become.
    pub(super) fn fill_in(
        &mut self,
        checked: &CheckedProgram,
        program: &mut Program,
        functions: &FxHashMap<InstanceId, FunctionId>,
    ) {
        for (&instance, &id) in functions.iter().filter(|&(&instance, _)| checked.constant_of(instance).is_some()) {
            let function = &mut program.functions[id];
            let words = codegen::cell_bytes(function.results.len()).div_ceil(size_of::<u64>());
            // Like the code that refers to it, a cell is never freed.
            let new_cell = || vec![0_u64; words].leak().as_mut_ptr().expose_provenance();
            function.shared_cell = Some(*self.0.entry(instance).or_insert_with(new_cell));
        }
    }
}
