//! The values that the interpreter computes with.

use std::rc::Rc;

use rpds::Vector;

use crate::ir::analysis::Expression;
use crate::ir::{Constant, FunctionId, HeapType, Program, Type};

#[derive(Clone)]
pub(super) enum Datum {
    Literal(Constant),
    /// The fields of each element in turn. A change shares most of them with the version before it.
    Array(Vector<Datum>),
    Boxed(u32, Rc<[Datum]>),
    Closure(FunctionId, Rc<[Datum]>),
    /// The cell of a constant that has been folded.
    Cell(Rc<[Constant]>),
}

/// How much more work may be done: about one for each instruction run, and for each field or word copied.
pub(super) struct Fuel(pub(super) usize);

impl Fuel {
    pub(super) fn spend(&mut self, amount: usize) -> Option<()> {
        self.0 = self.0.checked_sub(amount)?;
        Some(())
    }
}

impl Datum {
    pub(super) fn of_integer(integer: usize) -> Datum {
        Datum::Literal(Constant::Integer(integer as i64))
    }

    pub(super) fn expression(&self) -> Expression {
        match *self {
            Datum::Literal(Constant::Integer(integer)) => Expression::Integer(integer),
            Datum::Literal(Constant::Float(bits)) => Expression::Float(f64::from_bits(bits)),
            _ => Expression::Unknown,
        }
    }

    pub(super) fn integer(&self) -> Option<i64> {
        if let Expression::Integer(integer) = self.expression() { Some(integer) } else { None }
    }

    pub(super) fn text(&self) -> Option<&str> {
        match self {
            Datum::Literal(Constant::Text(text)) => Some(text),
            Datum::Literal(Constant::Empty) => Some(""),
            _ => None,
        }
    }

    /// How many fields the elements of an array have in all, or how many bytes a string has.
    pub(super) fn field_count(&self) -> Option<usize> {
        match self {
            Datum::Literal(Constant::Array(fields)) => Some(fields.len()),
            Datum::Array(fields) => Some(fields.len()),
            _ => self.text().map(str::len),
        }
    }

    pub(super) fn field(&self, index: usize) -> Option<Datum> {
        match self {
            Datum::Literal(Constant::Array(fields)) => fields.get(index).cloned().map(Datum::Literal),
            Datum::Array(fields) => fields.get(index).cloned(),
            _ => self.text()?.as_bytes().get(index).map(|&byte| Datum::of_integer(byte.into())),
        }
    }

    /// The fields of an array, to be changed.
    pub(super) fn fields(&self, fuel: &mut Fuel) -> Option<Vector<Datum>> {
        if let Datum::Array(fields) = self {
            return Some(fields.clone());
        }
        fuel.spend(self.field_count()?)?;
        (0..self.field_count()?).map(|index| self.field(index)).collect()
    }

    /// This as static data of the type `ty`, if it can be that. Its size when written out is paid for, since it may
    /// hold one array many times over.
    pub(super) fn to_constant(&self, ty: Type, program: &Program, fuel: &mut Fuel) -> Option<Constant> {
        fuel.spend(1)?;
        match (self, ty.heap().map(|heap| program.heap_type(heap))) {
            (Datum::Array(fields), _) if fields.is_empty() => Some(Constant::Empty),
            (Datum::Array(_) | Datum::Literal(Constant::Array(_)), Some(HeapType::Array(element))) => {
                let types = (0..self.field_count()?).zip(element.iter().cycle());
                let fields = types.map(|(index, &ty)| self.field(index)?.to_constant(ty, program, fuel));
                fields.collect::<Option<_>>().map(Constant::Array)
            }
            (Datum::Literal(constant), _) => Some(constant.clone()),
            _ => None,
        }
    }
}
