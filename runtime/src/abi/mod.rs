//! The one description of what compiled code and the runtime agree on.

#[macro_use]
mod entry;
pub mod call_table;
pub mod layout;
pub mod site;

pub use entry::{Description, Effect, Entry, Kind};
pub(crate) use entry::{Passed, Returned};

/// Every file's entries.
const TABLES: &[&[Description]] = &[
    crate::heap::ENTRIES,
    crate::heap::shared::ENTRIES,
    crate::run::ENTRIES,
    crate::run::constants::ENTRIES,
    crate::fault::ENTRIES,
    crate::hash::ENTRIES,
    crate::host::ENTRIES,
    crate::io::c_calls::ENTRIES,
    crate::io::file::ENTRIES,
    crate::io::input::ENTRIES,
    crate::io::output::ENTRIES,
    crate::math::ENTRIES,
    crate::number::float::ENTRIES,
    crate::number::integer::ENTRIES,
    crate::number::ratio::ENTRIES,
    #[cfg(not(standalone))]
    crate::probe::ENTRIES,
    crate::random::ENTRIES,
    crate::system::ENTRIES,
    crate::text::build::ENTRIES,
    crate::text::encoding::ENTRIES,
    crate::text::narrow::ENTRIES,
    crate::text::search::ENTRIES,
    crate::text::unicode::ENTRIES,
];

/// The symbol of the one piece of data that compiled code imports, a [`layout::Allocator`].
pub const ALLOCATOR_SYMBOL: &str = "stackc_allocator";

/// The symbol and address of everything that compiled code may import, for a JIT.
pub fn symbols() -> impl Iterator<Item = (&'static str, *const u8)> {
    let functions = Entry::all().map(Entry::describe).map(|entry| (entry.symbol, entry.address));
    functions.chain([(ALLOCATOR_SYMBOL, crate::heap::allocator_address())])
}
