//! The compiler's stages in two functions: from source to a checked program, and from that to IR. They print nothing,
//! and read files only through [`Files`].

use std::path::Path;

use crate::check::{self, CheckedProgram, Checker, InstanceId, ModuleId};
use crate::ir::Program;
use crate::syntax::Files;
use crate::{passes, repair, specialise};

/// A program as the checker has left it. It can be lowered if the checker has no errors.
pub(crate) struct Checked {
    pub(crate) checker: Checker,
    pub(crate) root: ModuleId,
    /// The root's top-level code.
    pub(crate) main: InstanceId,
}

impl Checked {
    pub(crate) fn program(&self) -> &CheckedProgram {
        self.checker.program()
    }
}

/// Checks the program whose main file is at `path` and holds `contents`, and looks for repairs if it is faulty.
pub(crate) fn check(files: &dyn Files, path: &Path, contents: &[u8], options: check::Options) -> Checked {
    check_within(files, path, contents, options, repair::STEPS)
}

/// The same, with this many steps for the repairs.
pub(crate) fn check_within(
    files: &dyn Files,
    path: &Path,
    contents: &[u8],
    options: check::Options,
    steps: u64,
) -> Checked {
    let mut checker = Checker::new(options);
    let modules = checker.load(files, path, contents);
    let root = checker.add_modules(modules);
    let main = checker.check_program(root);
    repair::review(&mut checker, root, files, path, steps);
    Checked { checker, root, main }
}

/// The IR of `entries` and all that they reach, ready for code generation.
pub(crate) fn lower(
    checked: &CheckedProgram,
    entries: &[InstanceId],
    overflow_checks: bool,
    options: passes::Options,
    observer: passes::Observer,
) -> Program {
    let mut program = specialise::specialise(checked, entries, specialise::Options { overflow_checks });
    passes::run(&mut program, options, observer);
    program
}
