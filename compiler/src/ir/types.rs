//! The types of IR values, and of the heap objects they refer to.

use cranelift_entity::entity_impl;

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
    /// [`VECTOR_BYTES`] of numbers. Only the vectoriser makes these.
    Vector(Lane),
}

/// The size of every vector, which is the only one that Cranelift has on all its targets.
pub(crate) const VECTOR_BYTES: u32 = 16;

/// The type of the numbers in a vector.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Lane {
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
}

/// An index into [`Program::heap_types`](super::Program::heap_types).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct HeapId(u32);
entity_impl!(HeapId);

/// An index into [`Program::records`](super::Program::records).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct RecordId(u32);
entity_impl!(RecordId);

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
    /// A `Shared` cell: the one kind of object that changes while several references to it exist.
    Shared(Record),
    /// Only the runtime looks inside it.
    Weak,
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
            Type::Vector(_) => VECTOR_BYTES,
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

    /// The number that a [`Constant::Integer`](super::Constant::Integer) of this type stands for.
    pub(crate) fn number(self, integer: i64) -> i128 {
        if self.is_signed() { integer.into() } else { (integer as u64).into() }
    }

    /// The unsigned integer type of the same size.
    pub(crate) fn unsigned(self) -> Type {
        match self.bytes() {
            1 => Type::U8,
            2 => Type::U16,
            4 => Type::U32,
            _ => Type::U64,
        }
    }

    /// The least and greatest values of an integer type or `Bool`.
    pub(crate) fn range(self) -> (i128, i128) {
        let greatest = i128::from(self.wrap(-1) as u64);
        let half = 1 << (8 * self.bytes() - 1);
        if self.is_signed() { (-half, half - 1) } else { (0, greatest) }
    }

    /// The type of a vector's lanes, or else the type itself.
    pub(crate) fn scalar(self) -> Type {
        if let Type::Vector(lane) = self { lane.scalar() } else { self }
    }

    pub(crate) fn heap(self) -> Option<HeapId> {
        if let Type::Ref(heap) = self { Some(heap) } else { None }
    }

    pub(crate) fn is_counted(self) -> bool {
        matches!(self, Type::Ref(_))
    }
}

impl Lane {
    /// The lane that holds a scalar of this type. A `Bool` or a `Pointer` is held as an unsigned integer.
    pub(crate) fn holding(ty: Type) -> Option<Lane> {
        Some(match ty {
            Type::I8 => Lane::I8,
            Type::I16 => Lane::I16,
            Type::I32 => Lane::I32,
            Type::I64 => Lane::I64,
            Type::U8 | Type::Bool => Lane::U8,
            Type::U16 => Lane::U16,
            Type::U32 => Lane::U32,
            Type::U64 | Type::Pointer => Lane::U64,
            Type::F32 => Lane::F32,
            Type::F64 => Lane::F64,
            Type::Ref(_) | Type::Vector(_) => return None,
        })
    }

    /// The signed integer of this size, in which a comparison of lanes gives its outcome: all ones or all zeros.
    pub(crate) fn mask(bytes: u32) -> Lane {
        match bytes {
            1 => Lane::I8,
            2 => Lane::I16,
            4 => Lane::I32,
            _ => Lane::I64,
        }
    }

    pub(crate) fn unsigned(bytes: u32) -> Lane {
        match bytes {
            1 => Lane::U8,
            2 => Lane::U16,
            4 => Lane::U32,
            _ => Lane::U64,
        }
    }

    pub(crate) fn bytes(self) -> u32 {
        self.scalar().bytes()
    }

    pub(crate) fn scalar(self) -> Type {
        match self {
            Lane::I8 => Type::I8,
            Lane::I16 => Type::I16,
            Lane::I32 => Type::I32,
            Lane::I64 => Type::I64,
            Lane::U8 => Type::U8,
            Lane::U16 => Type::U16,
            Lane::U32 => Type::U32,
            Lane::U64 => Type::U64,
            Lane::F32 => Type::F32,
            Lane::F64 => Type::F64,
        }
    }

    /// How many of them a vector has.
    pub(crate) fn count(self) -> u32 {
        VECTOR_BYTES / self.scalar().bytes()
    }
}
