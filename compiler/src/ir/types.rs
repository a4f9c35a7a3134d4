//! The types of IR values, and of the heap objects they refer to.

/// Every value fits one register. `char` is `U32`, and an enum is a signed integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Type {
    I8,
    I16,
    I32,
    I64,
    U8,
    U16,
    U32,
    U64,
    F32,
    F64,
    /// One byte, 0 or 1.
    Bool,
    /// An address that the program manages itself.
    Pointer,
    /// A counted reference. It is never null: see [`Constant::Empty`](super::Constant::Empty).
    Ref(HeapId),
}

/// An index into [`Program::heap_types`](super::Program::heap_types).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct HeapId(pub(crate) u32);

/// An index into [`Program::records`](super::Program::records).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct RecordId(pub(crate) u32);

/// The scalars of one Stack value. In memory they lie in this order, each at its natural alignment, as in C.
/// It may be empty.
pub(crate) type Record = Vec<Type>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum HeapType {
    /// UTF-8 text. [`Op::ArrayLength`](super::Op::ArrayLength) and `ArrayGet` read it as an array of `U8`.
    String,
    Array(Record),
    /// A recursive or large union, with the payload of each variant.
    Boxed(Vec<Record>),
    Closure(Signature),
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Signature {
    pub(crate) params: Vec<Type>,
    pub(crate) results: Vec<Type>,
}

impl Type {
    /// The size in memory, which is also the alignment. Every target has 64-bit addresses.
    pub(crate) fn bytes(self) -> u32 {
        match self {
            Type::I8 | Type::U8 | Type::Bool => 1,
            Type::I16 | Type::U16 => 2,
            Type::I32 | Type::U32 | Type::F32 => 4,
            Type::I64 | Type::U64 | Type::F64 | Type::Pointer | Type::Ref(_) => 8,
        }
    }

    pub(crate) fn is_signed(self) -> bool {
        matches!(self, Type::I8 | Type::I16 | Type::I32 | Type::I64)
    }

    pub(crate) fn is_float(self) -> bool {
        matches!(self, Type::F32 | Type::F64)
    }

    pub(crate) fn is_integer(self) -> bool {
        self.is_signed() || matches!(self, Type::U8 | Type::U16 | Type::U32 | Type::U64)
    }

    /// The low bits of an integer, as a [`Constant::Integer`](super::Constant::Integer) of this type.
    pub(crate) fn wrap(self, integer: i64) -> i64 {
        let spare = if self == Type::Bool { 63 } else { 64 - 8 * self.bytes() };
        if self.is_signed() { integer << spare >> spare } else { ((integer as u64) << spare >> spare) as i64 }
    }

    pub(crate) fn heap(self) -> Option<HeapId> {
        if let Type::Ref(heap) = self { Some(heap) } else { None }
    }

    pub(crate) fn is_counted(self) -> bool {
        matches!(self, Type::Ref(_))
    }
}
