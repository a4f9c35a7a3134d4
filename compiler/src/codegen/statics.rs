//! The bytes of immortal objects and other static data, in the target's byte order.

use std::iter;
use std::mem::offset_of;

use cranelift_codegen::ir::Endianness;
use stackc_runtime::abi::layout::{
    BoxHeader, EMPTY_BYTES, ElementType, IMMORTAL, LongString, StringHeader, StringSize, short_room,
};

use super::Unit;
use super::layout::{self, Layout};
use super::symbol::{Closure, Routine, Static, Symbol};
use crate::ir::{Constant, HeapId, Type};

pub(super) struct Image {
    pub(super) bytes: Vec<u8>,
    /// Where the addresses of other symbols go.
    pub(super) addresses: Vec<(u32, Symbol)>,
    endianness: Endianness,
}

impl Image {
    pub(super) fn of(object: &Static, unit: Unit) -> Image {
        match object {
            Static::Empty => Image::blank(EMPTY_BYTES, unit),
            Static::Text(text) => Image::text(text, unit),
            Static::Array(heap, fields) => Image::array(*heap, fields, unit),
            Static::ElementType(heap) => Image::element_type(*heap, unit),
            Static::CallTable => unreachable!("it is made from the machine code"),
            Static::Variant(tag) => {
                let mut image = Image::blank(size_of::<BoxHeader>(), unit);
                image.put(layout::TAG, Type::U32, u64::from(*tag));
                image
            }
            Static::Closure(function) => {
                let mut image = Image::blank(Layout::closure(&[]).bytes as usize, unit);
                let code = Routine::EnterClosure(Closure { function: *function, captures: 0 });
                image.addresses.push((layout::CLOSURE_CODE, Symbol::Routine(code)));
                image
            }
        }
    }

    pub(super) fn zeros(bytes: usize, unit: Unit) -> Image {
        Image { bytes: vec![0; bytes], addresses: Vec::new(), endianness: unit.isa.endianness() }
    }

    fn blank(bytes: usize, unit: Unit) -> Image {
        let mut image = Image::zeros(bytes, unit);
        image.put(layout::COUNT, Type::U64, IMMORTAL as u64);
        image
    }

    fn text(text: &str, unit: Unit) -> Image {
        let (bytes, chars) = (text.len(), text.chars().count());
        let (mut image, size, capacity) = match short_room(bytes) {
            Some(room) => (Image::blank(size_of::<StringHeader>(), unit), StringSize::short(room, bytes, chars), room),
            None => {
                let mut image = Image::blank(size_of::<LongString>(), unit);
                image.put(layout::STRING_SKEW, Type::U64, LongString::SKEW as u64);
                image.put(layout::STRING_SURPLUS, Type::U64, (bytes - chars) as u64);
                image.put(layout::STRING_CAPACITY, Type::U64, bytes as u64);
                (image, StringSize::long(bytes, chars), bytes)
            }
        };
        image.put(layout::STRING_SIZE, Type::U64, size.0);
        image.bytes.extend(text.bytes().chain(iter::repeat(0)).take(capacity + 1));
        image
    }

    fn element_type(heap: HeapId, unit: Unit) -> Image {
        let element = Layout::element(unit.program, heap);
        let mut image = Image::zeros(size_of::<ElementType>(), unit);
        image.put(offset_of!(ElementType, stride) as u32, Type::U64, element.bytes.into());
        if element.has_references() {
            image.addresses = vec![
                (offset_of!(ElementType, retain) as u32, Symbol::Routine(Routine::RetainElements(heap))),
                (offset_of!(ElementType, release) as u32, Symbol::Routine(Routine::ReleaseElements(heap))),
            ];
        }
        image
    }

    fn array(heap: HeapId, fields: &[Constant], unit: Unit) -> Image {
        let element = Layout::element(unit.program, heap);
        let elements = fields.chunks(element.fields.len());
        let mut image = Image::blank(layout::ELEMENTS as usize + elements.len() * element.bytes as usize, unit);
        image.put_length(elements.len());
        for (index, constants) in (0..).zip(elements) {
            for (field, constant) in element.fields.iter().zip(constants) {
                image.put_constant(index * element.bytes + field.offset, field.ty, constant);
            }
        }
        image
    }

    fn put_length(&mut self, length: usize) {
        self.put(layout::LENGTH, Type::U64, length as u64);
        self.put(layout::CAPACITY, Type::U64, length as u64);
    }

    fn put_constant(&mut self, offset: u32, ty: Type, constant: &Constant) {
        match *constant {
            Constant::Integer(value) => self.put(offset, ty, value as u64),
            Constant::Float(bits) if ty == Type::F32 => {
                self.put(offset, ty, u64::from((f64::from_bits(bits) as f32).to_bits()));
            }
            Constant::Float(bits) => self.put(offset, ty, bits),
            _ => self.addresses.extend(Static::of(constant, ty).map(|object| (offset, Symbol::Static(object)))),
        }
    }

    pub(super) fn put(&mut self, offset: u32, ty: Type, bits: u64) {
        let size = ty.bytes() as usize;
        let place = &mut self.bytes[offset as usize..][..size];
        place.copy_from_slice(&bits.to_le_bytes()[..size]);
        if self.endianness == Endianness::Big {
            place.reverse();
        }
    }
}
