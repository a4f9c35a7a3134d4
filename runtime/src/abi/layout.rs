//! How heap objects lie in memory. The compiler takes its offsets from these structs.
//!
//! Every object starts with the count of references to it, and is aligned to 8 bytes.

/// The starting count of a static object. Statics are writable and are counted like any other object, which saves
/// a test in every retain and release; no run lasts long enough to bring this down to 1.
pub const IMMORTAL: usize = 1 << 62;

/// The elements follow.
#[repr(C)]
pub struct ArrayHeader {
    pub count: usize,
    pub length: usize,
    pub capacity: usize,
}

/// The UTF-8 bytes follow, with one byte beyond the capacity so that a C terminator always fits.
#[repr(C)]
pub struct StringHeader {
    pub bytes: ArrayHeader,
    /// How many Unicode scalar values the text has. It is ASCII when this is its length.
    pub chars: usize,
    /// The last char to be looked up, from which the next is usually a short walk.
    pub cursor: Cursor,
}

#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct Cursor {
    pub char_index: u32,
    pub byte_offset: u32,
}

/// The fields of the variant follow the tag directly, each at its natural alignment.
#[repr(C)]
pub struct BoxHeader {
    pub count: usize,
    pub tag: u32,
}

/// The captured values follow, each at its natural alignment.
#[repr(C)]
pub struct ClosureHeader {
    pub count: usize,
    /// Takes the closure, which it consumes, and then the arguments, in the compiler's own calling convention.
    pub code: *const u8,
    /// Releases the captured values and frees the closure.
    pub free: unsafe extern "C" fn(*mut ClosureHeader),
}

/// The size of the static that stands for an empty object of any type. It is all zeros after its count.
pub const EMPTY_BYTES: usize = size_of::<StringHeader>() + 8;

/// Blocks up to this size come from the free lists, and larger ones from `malloc`.
pub const LARGEST_SMALL_BLOCK: usize = 256;

/// What compiled code needs to allocate and free small blocks without a call.
#[repr(C)]
pub struct Allocator {
    /// How many blocks have been handed out or resized.
    pub allocations: usize,
    /// For each size class, the first free block or null. A free block starts with the address of the next.
    pub free_lists: [*mut u8; size_class(LARGEST_SMALL_BLOCK) + 1],
}

/// The class whose blocks are the smallest that hold `bytes`. Its blocks have that many words.
pub const fn size_class(bytes: usize) -> usize {
    bytes.div_ceil(8)
}
