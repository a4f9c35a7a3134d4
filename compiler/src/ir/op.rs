//! What instructions do. Comments give `arguments -> results`.
//!
//! Lengths, indices and sites are `I64`. A site is a packed position for run-time errors: see `abi::site`.
//!
//! After the ownership stage an instruction counts no references beyond what is said here:
//!
//! - It takes over the arguments that [`Op::consumes`] names, and leaves the counts of the others alone.
//!   Calls, edges and returns just pass addresses: both sides already agree on who owns them.
//! - `ArrayGet`, `BoxGet`, `PointerLoad`, `SharedLoad` and `Select` give an address and count nothing.
//! - Constants are immortal, so nothing need count them, though anything may.
//! - The array given to an instruction that [changes it](Op::changes_array) has no other reference, and is changed
//!   in place. `ArraySet` releases the field it replaces, `ArrayTruncate` the elements it cuts off, and `ArrayExtend`
//!   retains those it copies, from a source that is by then another object.
//! - A function that is an entry or the code of a closure owns all its parameters, captures included.

use std::sync::Arc;

use stackc_runtime::abi::{Effect, Entry, Kind};

use super::{ExternId, FunctionId, RecordId};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Op {
    /// `-> value`
    Const(Constant),
    /// `a -> a`. With `restore_ssa`, it lets a pass assign to a value as if that were a variable. `simplify` removes
    /// it.
    Copy,
    /// `a -> value` of the same type
    Unary(UnaryOp),
    /// `a b -> value`, all of one type
    Binary(BinaryOp),
    /// `a b -> Bool`, for numbers, `Bool` and `Pointer`
    Compare(Comparison),
    /// `a -> value` of another number type. Narrowing wraps; float to integer truncates and saturates, NaN to 0.
    /// `Bool` and `Pointer` convert to integers.
    Convert,
    /// `a -> value` with the same bits, between types of one size that are not counted
    Bitcast,
    /// `condition a b -> value`
    Select,

    /// `index length site ->`: fails unless `0 <= index < length`
    CheckIndex,
    /// `dividend divisor site ->`: fails if the integer divisor is 0
    CheckDivisor,
    /// `a b site ->`: fails if `Add`, `Sub`, `Mul` or `Div` of the integers does not fit their type
    CheckOverflow(BinaryOp),

    /// `arguments… -> results…`
    Call(FunctionId),
    /// `closure arguments… -> results…`
    CallClosure,
    /// `arguments… -> result?`
    CallRuntime(Entry),
    /// `arguments… -> result?`
    CallExtern(ExternId),
    /// `captures… -> closure`. The function takes the captures, then the closure's own parameters.
    MakeClosure(FunctionId),
    /// `site -> cell`, a `Pointer`. The first time in a run, calls the function of a constant with the site, and keeps
    /// its results in the constant's cell.
    Force(FunctionId),
    /// `cell -> value`: one of those results, which is immortal
    CellGet(u32),

    /// `capacity -> array`, empty. The capacity is a hint that is not negative.
    ArrayNew,
    /// `array -> length`; of a string, in bytes
    ArrayLength,
    /// `array index -> value`: one field of an element.
    /// Here and below the index is in range, so the instruction may not move above what proved that.
    ArrayGet(u32),
    /// `array index value -> array`: replaces one field of an element
    ArraySet(u32),
    /// `array index -> array value`: moves a counted field out, and leaves a *hole* that holds [`Constant::Empty`].
    /// Nothing may read that, which the verifier checks.
    ArrayTake(u32),
    /// `array index -> array value`: as `ArrayTake`, but the empty object may stay. The library uses this where only
    /// its own logic shows that the place is not read, as in a sort.
    ArrayVacate(u32),
    /// `array index -> array`: gives up a counted field that nothing will read. If the index is in range and nothing
    /// else refers to the array, this releases the field and leaves a hole. Otherwise it does nothing, and never copies.
    ArrayClear(u32),
    /// `array fields… -> array`: appends an element, growing if need be
    ArrayPush,
    /// `array extra -> array`: makes room for `extra` more elements, which is not negative
    ArrayReserve,
    /// `array length -> array`: keeps the first `length` elements, no more than it has
    ArrayTruncate,
    /// `array source start count -> array`: appends elements of `source`, which may be the same value
    ArrayExtend,
    /// `array start count -> array` of just those elements, which it has. The result may share them with the argument,
    /// or take over its memory.
    ArraySlice,
    /// `array from to -> array`: moves an element to another index, and those between by one. The runtime does it, and
    /// copies the array first if that is shared.
    ArrayMove,
    /// `string -> count` of Unicode scalar values
    CharCount,
    /// `string -> Bool`: whether each char is one byte
    IsAscii,
    /// `string index -> U32`: the char at an index that is in range
    CharAt,

    /// `payload… -> boxed` of this variant
    BoxNew(u32),
    /// `boxed -> U32`: the index of its variant
    BoxTag,
    /// `boxed -> value`. It is of this variant, so the instruction may not move above the test of its tag.
    BoxGet {
        variant: u32,
        field: u32,
    },

    /// `fields… -> pointer` to memory from `malloc`
    PointerNew(RecordId),
    /// `pointer -> value`
    PointerLoad(RecordId, u32),
    /// `pointer value ->`: drops what the field held
    PointerStore(RecordId, u32),
    /// `pointer ->`: drops what a counted field holds. Nothing may read the hole.
    PointerClear(RecordId, u32),
    /// `pointer ->`: drops what it holds
    PointerFree(RecordId),

    /// `fields… -> cell`. Each one is another cell, whatever it holds.
    SharedNew,
    /// `cell site ->`: fails if the cell is locked. Each use of its fields comes after one of these.
    SharedCheck,
    /// `cell -> value`
    SharedLoad(u32),
    /// `cell value ->`: drops what the field held
    SharedStore(u32),
    /// `cell ->`: locks it, or with `false` unlocks it
    SharedLock(bool),
    /// `cell -> value`: moves a counted field out of a locked cell, and leaves [`Constant::Empty`]
    SharedTake(u32),
    /// `cell ->`: drops what a counted field holds. Nothing may read the hole.
    SharedClear(u32),
    /// `reference -> U64`, of a cell or a `Weak`. A later object may get the same address, so this stays where it is.
    SharedAddress,
    /// `references… ->`: does nothing, but they and all that they hold are alive here. See `hold-cells`.
    Hold,

    /// `reference ->`. Only the ownership stage places this and the following.
    Retain,
    /// `reference ->`
    Release,
    /// `array -> array` that nothing else refers to, copied if need be
    MakeUnique,
    /// `array index value -> array`: as `ArraySet`, of a field that `ArrayTake` emptied and so needs no release
    ArrayRestore(u32),
    /// `boxed -> cell?`: releases a box of this variant, and retains the fields whose bits are set in `kept`. If that
    /// was the last reference to the box, the fields just move out and their counts stay as they are.
    /// With a `Pointer` result, the box's memory is not freed but given for `BoxRenew`. It is null if the box lives on.
    BoxOpen {
        variant: u32,
        kept: u64,
    },
    /// `cell payload… -> boxed`: as `BoxNew`, in a cell from `BoxOpen` of this type and variant unless that is null
    BoxRenew(u32),
    /// `capacity operands… -> array`: as `ArrayNew`, unless an operand has no other reference. Then the result is a
    /// second reference to that one, with its length set to 0 and its elements still there to be read.
    ArrayRecycle,
    /// `string code size limit bias -> string size limit bias`: as the runtime's `append_char`, with a cache of three
    /// `U64`s. While `size` is below `limit`, the string is unique, has that size, and has room for a byte in the
    /// element whose base is `bias` plus `size`.
    AppendChar,

    /// `array length -> array`: makes room for one more element than `length`, which stands in for the array's own.
    /// Only `track-lengths` places this and the next. From then on, stores may be anywhere within the capacity.
    ArrayGrow,
    /// `array index value -> array`: as `ArraySet`, of a counted field beyond the length, which holds nothing to release
    ArrayInit(u32),

    /// `scalar -> vector` with it in every lane. Only the vectoriser places this and the following. On vectors,
    /// `Unary`, `Binary`, `Compare`, `Convert`, `Bitcast` and `Select` work lane by lane, but a shift takes one scalar
    /// count.
    Splat,
    /// `-> vector` of 0, 1, 2 and so on
    LaneIndices,
    /// `vector -> scalar`
    ExtractLane(u8),
    /// `vector -> vector` with the lanes in the opposite order
    ReverseLanes,
    /// `mask -> Bool`: whether any lane is set
    AnyLane,
    /// `a b -> value`, for integers or vectors of them
    Minimum,
    Maximum,
    /// `vector -> vector`: converts the first or the second half of the lanes to twice the size. An integer keeps its
    /// signedness, or goes from `I32` to `F64`.
    WidenLow,
    WidenHigh,
    /// `a b -> vector`: the full products of the first or the second half of the lanes
    MultiplyLow,
    MultiplyHigh,
    /// `a b -> vector`: converts the lanes of both to half the size. `I16`, `I32` and `F64` saturate; `I64` wraps.
    Narrow,
    /// `array -> Bool`: whether `MakeUnique` would do nothing
    IsUnique,
    /// `array index -> pointer` for the next two. An element of the array has one field.
    ElementAddress,
    /// `pointer distance -> vector`: loads from `distance` bytes, plus this many whole vectors, beyond the pointer
    VectorLoad(u32),
    /// `pointer distance vector ->`: likewise, in an array that has no other reference
    VectorStore(u32),
    /// `array -> capacity`
    ArrayCapacity,
    /// `array length ->`: sets the length of an array with no other reference, once `VectorStore` has filled it that
    /// far
    ArraySetLength,
}

impl Op {
    /// Whether the first result is the first argument, an array, with some change.
    pub(crate) fn changes_array(&self) -> bool {
        use Op::*;
        self.changes_in_place() || matches!(self, ArrayPush | ArrayReserve | ArrayGrow | ArrayExtend)
    }

    /// Whether it changes an array, and never moves the elements.
    pub(crate) fn changes_in_place(&self) -> bool {
        use Op::*;
        matches!(self, ArraySet(_) | ArrayRestore(_) | ArrayInit(_) | ArrayTake(_) | ArrayVacate(_) | ArrayTruncate)
    }

    /// Whether a counted argument at this index is handed over. For `Call`, the callee may borrow it instead.
    pub(crate) fn consumes(&self, index: usize) -> bool {
        use Op::*;
        match self {
            Call(_) | CallClosure | MakeClosure(_) | BoxNew(_) | BoxRenew(_) | BoxOpen { .. } => true,
            PointerNew(_) | PointerStore(..) | Release | MakeUnique | ArrayClear(_) => true,
            SharedNew => true,
            SharedStore(_) => index == 1,
            CallRuntime(entry) => entry.describe().params[index] == Kind::Owned,
            ArrayExtend | ArraySlice | ArrayMove | AppendChar => index == 0,
            _ => self.changes_array(),
        }
    }

    /// Whether a counted result is an alias of an object that is held elsewhere, and so comes with no count of its own.
    pub(crate) fn gives_alias(&self) -> bool {
        matches!(self, Op::ArrayGet(_) | Op::BoxGet { .. } | Op::PointerLoad(..) | Op::SharedLoad(_) | Op::Select)
    }

    /// Whether the program could tell if this were left out, given that nothing uses its results.
    pub(crate) fn has_effect(&self) -> bool {
        use Op::*;
        match self {
            CheckIndex | CheckDivisor | CheckOverflow(_) | Call(_) | CallClosure | CallExtern(_) => true,
            Force(_) => true,
            PointerNew(_) | PointerStore(..) | PointerClear(..) | PointerFree(_) => true,
            SharedNew | SharedCheck | SharedStore(_) | SharedLock(_) | SharedTake(_) | SharedClear(_) | Hold => true,
            Retain | Release | BoxOpen { .. } | VectorStore(_) | ArraySetLength => true,
            CallRuntime(entry) => entry.describe().effect != Effect::Pure,
            _ => false,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Constant {
    /// Of an integer type, `Bool` or `Pointer`: extended to 64 bits as the type's signedness says.
    Integer(i64),
    /// The bits of an `f64`. For `F32`, of an `f64` that converts exactly.
    Float(u64),
    Text(Arc<str>),
    /// The fields of each element in turn. The element has at least one.
    Array(Arc<[Constant]>),
    /// An immortal object that may stand for any counted type. It is the empty array and the empty string,
    /// and fills the fields that a union's variant does not use.
    Empty,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum UnaryOp {
    /// Wraps for integers.
    Neg,
    /// Bitwise for integers, logical for `Bool`.
    Not,
    LeadingZeros,
    TrailingZeros,
    CountOnes,
    /// This and the following are for floats.
    Abs,
    Sqrt,
    Floor,
    Ceil,
    Trunc,
}

/// Integer arithmetic wraps. The type says whether an operation is signed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum BinaryOp {
    Add,
    Sub,
    Mul,
    /// An integer divisor is not 0, so this may not move above what proved that. `MIN / -1` is `MIN`.
    Div,
    /// For integers, under the same condition as `Div`. `MIN % -1` is 0.
    Rem,
    /// The upper half of the full product.
    MulHigh,
    /// This and the next two are for `Bool` too.
    And,
    Or,
    Xor,
    /// This and the following take the count modulo the width.
    Shl,
    Shr,
    RotateLeft,
}

/// Floats compare as in IEEE 754: only `Ne` holds for NaN.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Comparison {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

impl Comparison {
    /// The same test with its operands exchanged.
    pub(crate) fn swapped(self) -> Comparison {
        use Comparison::*;
        match self {
            Eq | Ne => self,
            Lt => Gt,
            Le => Ge,
            Gt => Lt,
            Ge => Le,
        }
    }

    /// The test that holds when this one does not, unless an operand is NaN.
    pub(crate) fn negated(self) -> Comparison {
        use Comparison::*;
        match self {
            Eq => Ne,
            Ne => Eq,
            Lt => Ge,
            Le => Gt,
            Gt => Le,
            Ge => Lt,
        }
    }
}
