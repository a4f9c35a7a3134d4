//! How heap objects lie in memory. The compiler takes its offsets from these structs.
//!
//! Every object starts with the count of references to it, and is aligned to 8 bytes.

/// The starting count of a static object. Statics are writable and are counted like any other object, which saves
/// a test in every retain and release; no run lasts long enough to bring this down to 1.
pub const IMMORTAL: usize = 1 << 62;

/// An array is an *owner*, whose elements lie in its own block, or a [`View`] of some of an owner's.
#[repr(C)]
pub struct ArrayHeader {
    pub count: usize,
    pub length: usize,
    /// How many elements fit, from the first on. [`VIEW`] marks a view.
    pub capacity: usize,
    /// How many bytes the first element lies beyond the end of this header. It is 0 unless the array was sliced.
    pub skew: isize,
}

impl ArrayHeader {
    /// # Safety
    /// The array is alive.
    #[inline]
    pub unsafe fn elements(array: *const ArrayHeader) -> *mut u8 {
        // SAFETY: the caller's promise.
        let skew = unsafe { (*array).skew };
        core::ptr::with_exposed_provenance_mut(array.wrapping_add(1).expose_provenance().wrapping_add_signed(skew))
    }
}

/// An array that grows from nothing starts with room for this many elements.
pub const SMALLEST_CAPACITY: usize = 4;

/// The capacity of a view. As a signed number it is below every length, so a view never has room.
pub const VIEW: usize = usize::MAX;

/// A slice that shares its elements. It never changes, and holds one reference to their owner and none to them.
#[repr(C)]
pub struct View {
    pub header: ArrayHeader,
    pub owner: *mut ArrayHeader,
}

/// What the runtime needs to know of an array's elements, to copy or drop some.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct ElementType {
    pub stride: usize,
    /// Both are missing if the elements hold no references.
    pub retain: Option<CountElements>,
    pub release: Option<CountElements>,
}

/// Takes the address of the first element, and their number.
pub type CountElements = unsafe extern "C" fn(*mut u8, usize);

/// In a *short* string the UTF-8 follows at once. Any other is a [`LongString`].
/// Either has one byte beyond its capacity, so that a C terminator always fits.
#[repr(C)]
pub struct StringHeader {
    pub count: usize,
    pub size: StringSize,
}

/// From the highest bits down: a byte of `room`, a byte of `surplus`, and the number of chars.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct StringSize(pub u64);

impl StringSize {
    pub const ROOM_SHIFT: u32 = 56;
    pub const SURPLUS_SHIFT: u32 = 48;
    pub const CHARS_MASK: u64 = (1 << Self::SURPLUS_SHIFT) - 1;
    /// The `surplus` of a long string that is not ASCII. No short string has as much.
    pub const LONG_SURPLUS: usize = 0xFF;

    pub const fn short(room: usize, bytes: usize, chars: usize) -> StringSize {
        StringSize((room as u64) << Self::ROOM_SHIFT | ((bytes - chars) as u64) << Self::SURPLUS_SHIFT | chars as u64)
    }

    pub const fn long(bytes: usize, chars: usize) -> StringSize {
        StringSize::short(0, chars + if bytes == chars { 0 } else { Self::LONG_SURPLUS }, chars)
    }

    /// The capacity of a short string in bytes, or 0 for a long one.
    pub const fn room(self) -> usize {
        (self.0 >> Self::ROOM_SHIFT) as usize
    }

    /// How many more bytes than chars a short string has. It is 0 just if the string, short or long, is ASCII.
    pub const fn surplus(self) -> usize {
        (self.0 >> Self::SURPLUS_SHIFT) as u8 as usize
    }

    pub const fn chars(self) -> usize {
        (self.0 & Self::CHARS_MASK) as usize
    }
}

/// The capacity of a short string that fills the smallest block to hold this many bytes, unless that block is large.
pub const fn short_room(bytes: usize) -> Option<usize> {
    if bytes < LARGEST_SMALL_BLOCK - size_of::<StringHeader>() { Some(bytes | 7) } else { None }
}

/// Like an array, an owner whose UTF-8 lies in its own block, or a view. The owner's text, with any that it has dropped
/// from its front, is the *storage* of both.
#[repr(C)]
pub struct LongString {
    pub header: StringHeader,
    /// The text lies where the elements of an array with this skew would.
    pub skew: isize,
    /// How many more bytes than chars it has.
    pub surplus: usize,
    /// In bytes, from its first on, or [`VIEW`].
    pub capacity: usize,
    /// How many chars of the storage come before its first.
    pub first_char: usize,
    /// The last of its chars to be looked up, from which the next is usually a short walk.
    pub cursor: Place,
    /// Null, or a view's reference to its owner.
    pub owner: *mut LongString,
    /// Null, or memory from `malloc` that was filled on demand: an owner's marks, or a view's copy for C.
    pub cache: *mut u8,
}

impl LongString {
    /// The skew of text that directly follows this header.
    pub const SKEW: isize = (size_of::<LongString>() - size_of::<ArrayHeader>()) as isize;
}

/// The start of a char.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct Place {
    pub index: usize,
    pub offset: usize,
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

/// A `Shared` cell. The fields of its value follow `is_out` directly, each at its natural alignment.
#[repr(C)]
pub struct SharedHeader {
    pub count: usize,
    /// Null until a `Weak` is asked for, and then a reference to it.
    pub weak: *mut WeakHeader,
    /// Marks a cell that is being printed, so that a cycle is noticed. It starts as 0.
    pub shown: u32,
    /// Whether `update` or `modify` has the value. The fields may then hold empty objects.
    pub is_out: bool,
}

/// The one object to which all the `Weak`s of a cell refer. It outlives the cell, whose memory is freed at once.
#[repr(C)]
pub struct WeakHeader {
    pub count: usize,
    /// Null once the cell has died.
    pub cell: *mut SharedHeader,
}

/// The size of the static that stands for an empty object of any type. It is all zeros after its count.
pub const EMPTY_BYTES: usize = size_of::<LongString>() + 8;

/// Blocks up to this size come from the free lists, and larger ones from `malloc`.
pub const LARGEST_SMALL_BLOCK: usize = 256;

/// What compiled code needs to allocate and free small blocks without a call.
#[repr(C)]
pub struct Allocator {
    /// How many blocks have been handed out or resized.
    pub allocations: usize,
    /// How many bytes have been copied to change a shared value, or to make a slice.
    pub copied_bytes: usize,
    /// For each size class, the first free block or null. A free block starts with the address of the next.
    pub free_lists: [*mut u8; size_class(LARGEST_SMALL_BLOCK) + 1],
}

/// The class whose blocks are the smallest that hold `bytes`. Its blocks have that many words.
pub const fn size_class(bytes: usize) -> usize {
    bytes.div_ceil(8)
}
