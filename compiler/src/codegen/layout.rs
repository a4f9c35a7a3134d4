//! Where the parts of heap objects lie. The headers are the runtime's.

use std::mem::offset_of;

use smallvec::SmallVec;
use stackc_runtime::abi::layout::{ArrayHeader, BoxHeader, ClosureHeader, LongString, SharedHeader, StringHeader};

use crate::ir::{HeapId, HeapType, Program, Type};

pub(super) const COUNT: u32 = offset_of!(ArrayHeader, count) as u32;
pub(super) const LENGTH: u32 = offset_of!(ArrayHeader, length) as u32;
pub(super) const CAPACITY: u32 = offset_of!(ArrayHeader, capacity) as u32;
pub(super) const ELEMENTS: u32 = size_of::<ArrayHeader>() as u32;
pub(super) const SKEW: u32 = offset_of!(ArrayHeader, skew) as u32;
pub(super) const STRING_SIZE: u32 = offset_of!(StringHeader, size) as u32;
pub(super) const STRING_SKEW: u32 = offset_of!(LongString, skew) as u32;
pub(super) const STRING_SURPLUS: u32 = offset_of!(LongString, surplus) as u32;
pub(super) const STRING_CAPACITY: u32 = offset_of!(LongString, capacity) as u32;
/// The skew that a short string would have.
pub(super) const SHORT_SKEW: i64 = size_of::<StringHeader>() as i64 - ELEMENTS as i64;
pub(super) const TAG: u32 = offset_of!(BoxHeader, tag) as u32;
pub(super) const CLOSURE_CODE: u32 = offset_of!(ClosureHeader, code) as u32;
pub(super) const CLOSURE_FREE: u32 = offset_of!(ClosureHeader, free) as u32;
pub(super) const SHARED_WEAK: u32 = offset_of!(SharedHeader, weak) as u32;
pub(super) const SHARED_SHOWN: u32 = offset_of!(SharedHeader, shown) as u32;
pub(super) const SHARED_IS_OUT: u32 = offset_of!(SharedHeader, is_out) as u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Field {
    pub(crate) ty: Type,
    pub(crate) offset: u32,
}

/// Fields in order, each at its natural alignment.
#[derive(Clone, Debug)]
pub(crate) struct Layout {
    pub(crate) fields: SmallVec<[Field; 4]>,
    /// Where the last field ends, padded to the largest alignment.
    pub(crate) bytes: u32,
}

impl Layout {
    pub(crate) fn record(types: &[Type]) -> Layout {
        Layout::after(0, types)
    }

    pub(crate) fn variant(payload: &[Type]) -> Layout {
        Layout::after(TAG + Type::U32.bytes(), payload)
    }

    pub(crate) fn shared(fields: &[Type]) -> Layout {
        Layout::after(SHARED_IS_OUT + Type::Bool.bytes(), fields)
    }

    pub(super) fn closure(captures: &[Type]) -> Layout {
        Layout::after(size_of::<ClosureHeader>() as u32, captures)
    }

    /// The first element of an array or string, with offsets from its storage. `bytes` is the stride.
    pub(super) fn element(program: &Program, heap: HeapId) -> Layout {
        let mut layout = match program.heap_type(heap) {
            HeapType::String => Layout::record(&[Type::U8]),
            HeapType::Array(record) => Layout::record(record),
            other => unreachable!("{other:?} has no elements"),
        };
        layout.fields.iter_mut().for_each(|field| field.offset += ELEMENTS);
        layout
    }

    fn after(header_bytes: u32, types: &[Type]) -> Layout {
        let mut end = header_bytes;
        let place = |&ty: &Type| {
            let offset = end.next_multiple_of(ty.bytes());
            end = offset + ty.bytes();
            Field { ty, offset }
        };
        let fields = types.iter().map(place).collect();
        let alignment = types.iter().map(|ty| ty.bytes()).max().unwrap_or(1);
        Layout { fields, bytes: end.next_multiple_of(alignment) }
    }

    /// The fields that hold counted references.
    pub(super) fn references(&self) -> impl Iterator<Item = Field> {
        self.fields.iter().copied().filter(|field| field.ty.is_counted())
    }

    pub(crate) fn has_references(&self) -> bool {
        self.references().next().is_some()
    }
}

/// What a counted reference refers to.
pub(super) fn heap_of(ty: Type) -> HeapId {
    match ty {
        Type::Ref(heap) => heap,
        other => unreachable!("{other:?} is not a reference"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn offsets(layout: &Layout) -> Vec<u32> {
        layout.fields.iter().map(|field| field.offset).collect()
    }

    #[test]
    fn records_lie_as_in_c() {
        let layout = Layout::record(&[Type::U8, Type::F64, Type::I16, Type::U32, Type::Bool]);
        assert_eq!((offsets(&layout), layout.bytes), (vec![0, 8, 16, 20, 24], 32));
        assert_eq!(Layout::record(&[]).bytes, 0);
    }

    #[test]
    fn a_small_field_shares_a_word_with_the_tag() {
        let layout = Layout::variant(&[Type::I32, Type::I64]);
        assert_eq!((offsets(&layout), layout.bytes), (vec![12, 16], 24));
    }
}
