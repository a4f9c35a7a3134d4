//! Bounds on what is read, far above real use. `docs/limits.md` lists them.

/// Bytes in one source file.
pub(crate) const FILE_SIZE: usize = 64 << 20;
/// Brackets that are open at once.
pub(super) const NESTING: usize = 1_000;
/// Top-level `eval`s within each other, and constants defined by each other for them.
pub(super) const EVAL_DEPTH: usize = 100;
/// Bytes of code that the top-level `eval`s of one file may stand for, beyond the size of the file.
pub(super) const EVAL_SIZE: usize = 4 << 20;
/// Faulty tokens and brackets after which the rest of a file is not read.
pub(super) const FAULTS: usize = 200;
