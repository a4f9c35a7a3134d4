//! What backtraces, debuggers and profilers need: tables of calls and for unwinding always, and DWARF on request.

mod call_table;
mod dwarf;
mod section;
mod unwind;

pub(super) use call_table::call_table;
pub(super) use dwarf::add_dwarf;
pub(super) use unwind::add_unwind_tables;
