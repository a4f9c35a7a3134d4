//! The table that says, for each return address in compiled code, which of the program's calls it stands for.
//!
//! It is ordinary data, which nothing reads until a program fails. A [`Header`] comes first, then a [`Routine`] for
//! each piece of code, and then these, made of unsigned LEB128 numbers:
//!
//! | Item | Its numbers |
//! |---|---|
//! | Name | The length, and then the bytes themselves |
//! | Call | A reference to the name of the function that makes it; the file, line and column |
//! | Chain | A reference to a call; a reference to the chain of the calls into which its function was inlined |
//! | Record | The size of the routine's frame; its class; the number of rows; the rows, in the order of their code |
//! | Row | The distance from the last row's code, and the [`Kind`]; a reference to a chain; the callee's class |
//!
//! A reference is the distance back to an earlier item, or 0 for none. Only a row of [`Kind::Call`] has a class.
//!
//! A *class* tells whether a frame can be the one that a call has led to. Most routines have one of their own.

/// The class of every routine that is called through a pointer, or makes or is the target of a tail call.
pub const INDIRECT_CLASS: usize = 0;

/// The class of the routines that the runtime calls to start a run. A walk of the stack ends there.
pub const ROOT_CLASS: usize = 1;

#[repr(C)]
pub struct Header {
    /// Null, until the runtime links the table to that of the code which was loaded before.
    pub next: *const Header,
    pub routines: usize,
}

#[repr(C)]
pub struct Routine {
    pub start: usize,
    pub bytes: u32,
    /// The offset of its record from the end of the routines.
    pub record: u32,
}

/// What is at the address of a row.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// A call of compiled code returns here.
    Call,
    /// A call of the runtime or of C returns here.
    Foreign,
    /// A call of the runtime that never returns would return here.
    Final,
    /// The code from here to the next such row may use a bad pointer.
    Access,
}

impl Kind {
    /// How many of the low bits of a row's first number hold its kind.
    pub const BITS: u32 = 2;

    pub(crate) fn of_row(number: usize) -> Kind {
        [Kind::Call, Kind::Foreign, Kind::Final, Kind::Access][number % (1 << Kind::BITS)]
    }
}
