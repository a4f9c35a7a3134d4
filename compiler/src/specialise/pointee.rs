//! How a value lies behind a pointer: as C would lay out the same struct.
//!
//! The IR's records are flat, with each scalar at its natural alignment. C also aligns a nested struct as a whole and
//! pads its end, so the record gets that padding as fields of its own.

use super::layout::{Form, Layouts};
use crate::check::types::Ty;
use crate::ir::{Record, Type};

#[derive(Default)]
pub(super) struct Pointee {
    pub(super) record: Record,
    /// For each scalar of the value, its field in the record. That of an enum may be of another width.
    pub(super) fields: Vec<u32>,
    /// Where the last field ends.
    end: u32,
}

impl Pointee {
    pub(super) fn of(ty: Ty, layouts: &mut Layouts) -> Pointee {
        let mut parts = Vec::new();
        list_parts(ty, layouts, &mut parts);
        let (mut pointee, mut boundary) = (Pointee::default(), 1);
        for part in parts {
            match part {
                Part::Boundary(alignment) => boundary = alignment.max(boundary),
                Part::Scalar(ty) => pointee.place(ty, std::mem::replace(&mut boundary, 1)),
            }
        }
        pointee
    }

    /// Adds a field at the next multiple of `boundary`.
    fn place(&mut self, ty: Type, boundary: u32) {
        let offset = self.end.next_multiple_of(boundary.max(ty.bytes()));
        if offset != self.end.next_multiple_of(ty.bytes()) {
            self.record.extend((self.end..offset).map(|_| Type::U8));
        }
        self.fields.push(self.record.len() as u32);
        self.record.push(ty);
        self.end = offset + ty.bytes();
    }
}

enum Part {
    Scalar(Type),
    /// The start or the end of a struct with this alignment.
    Boundary(u32),
}

/// Gives the alignment of `ty`.
fn list_parts(ty: Ty, layouts: &mut Layouts, parts: &mut Vec<Part>) -> u32 {
    let layout = layouts.of(ty);
    let start = parts.len();
    parts.push(Part::Boundary(1));
    let mut add = |scalar: Type| {
        parts.push(Part::Scalar(scalar));
        scalar.bytes()
    };
    let alignment = match &layout.form {
        Form::Struct(_) => layouts.fields(ty).into_iter().map(|field| list_parts(field, layouts, parts)).max(),
        Form::Enum(values) => Some(add(c_enum(values))),
        Form::Simple | Form::Tagged(_) | Form::Boxed => layout.scalars.iter().copied().map(add).max(),
    };
    let alignment = alignment.unwrap_or(1);
    parts[start] = Part::Boundary(alignment);
    parts.push(Part::Boundary(alignment));
    alignment
}

/// An enum is an `int`, unless its values need more.
fn c_enum(values: &[i64]) -> Type {
    let holds_all = |ty: &Type| values.iter().all(|&value| ty.wrap(value) == value);
    [Type::I32, Type::U32].into_iter().find(holds_all).unwrap_or(Type::I64)
}
