//! What debuggers and profilers need: unwind tables always, and DWARF on request.

mod dwarf;
mod section;
mod unwind;

pub(super) use dwarf::add_dwarf;
pub(super) use unwind::add_unwind_tables;
