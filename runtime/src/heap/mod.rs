//! Counted objects: where their memory comes from, and safe handles to them.

mod allocator;
mod array;
mod borrowed;
mod buffer;
mod copy;
mod entries;
pub(crate) mod shared;
mod sharing;
mod spares;
#[cfg(test)]
mod tests;
mod text;

pub(crate) use allocator::address as allocator_address;
pub use allocator::{Usage, usage};
pub use array::Array;
pub use borrowed::Borrowed;
pub(crate) use copy::copy_bytes;
pub(crate) use entries::ENTRIES;
pub use shared::{close_abandoned_loans, ensure_weak};
pub use text::Text;
