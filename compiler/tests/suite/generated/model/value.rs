//! The values of the model, and how they compare and print.

use std::cell::RefCell;
use std::cmp::Ordering;
use std::fmt::{self, Display, Formatter};
use std::rc::Rc;

use rpds::List;

use super::cells::Contents;
use crate::generated::code::Node;
use crate::generated::types::{Integer, Type};

pub(super) type Names<'p> = List<(&'p str, Value<'p>)>;

#[derive(Clone)]
pub(super) enum Value<'p> {
    Integer(i128, Integer),
    F32(f32),
    F64(f64),
    Bool(bool),
    Char(char),
    Text(Rc<str>),
    Array(Rc<Vec<Value<'p>>>),
    /// Keys and values, in the order of insertion.
    Map(Rc<Vec<Value<'p>>>, Rc<Vec<Value<'p>>>),
    Set(Rc<Vec<Value<'p>>>),
    Struct(&'p str, Rc<Vec<Value<'p>>>),
    Variant(&'p str, Rc<Vec<Value<'p>>>),
    /// The position of a field, as [`field_index`] gives it.
    Field(usize),
    Pointer(Rc<RefCell<Value<'p>>>),
    Cell(Rc<RefCell<Contents<'p>>>),
    /// What a parameter of a generic function stands for.
    Type(Rc<Type>),
    /// A block, or a lambda that is never left early.
    Code(&'p [Node], Names<'p>),
    /// Any other lambda, with its effect.
    Lambda(&'p [Node], Names<'p>, &'p Type),
}

const PAIR_FIELDS: [&str; 2] = ["left", "right"];

/// The fields of the program's structs are numbered: `f2` is field 2.
pub(super) fn field_index(name: &str) -> Option<usize> {
    PAIR_FIELDS.iter().position(|&field| field == name).or_else(|| name.strip_prefix('f')?.parse().ok())
}

impl<'p> Value<'p> {
    pub(super) fn literal(word: &str) -> Option<Value<'p>> {
        let (digits, suffix) = word.split_once(':').unwrap_or((word, ""));
        Some(match word.chars().next()? {
            '"' => Value::Text(word.trim_matches('"').into()),
            '\'' => Value::Char(word.chars().nth(1)?),
            ':' => Value::Field(field_index(word.strip_prefix("::")?)?),
            '-' | '0'..='9' if suffix == "f32" => Value::F32(digits.parse().ok()?),
            '-' | '0'..='9' if digits.contains(['.', 'e']) => Value::F64(digits.parse().ok()?),
            '-' | '0'..='9' => Value::Integer(digits.parse().ok()?, Integer::named(suffix).unwrap_or(Integer::I64)),
            _ => Value::Bool(word.parse().ok()?),
        })
    }

    pub(super) fn count(count: usize) -> Value<'p> {
        Value::Integer(count as i128, Integer::I64)
    }

    pub(super) fn array(items: impl IntoIterator<Item = Value<'p>>) -> Value<'p> {
        Value::Array(Rc::new(items.into_iter().collect()))
    }

    pub(super) fn option(value: Option<Value<'p>>) -> Value<'p> {
        Value::Variant(if value.is_some() { "Some" } else { "None" }, Rc::new(value.into_iter().collect()))
    }

    pub(super) fn variant(name: &'p str, value: Value<'p>) -> Value<'p> {
        Value::Variant(name, Rc::new(vec![value]))
    }

    pub(super) fn pair(left: Value<'p>, right: Value<'p>) -> Value<'p> {
        Value::Struct("Pair", Rc::new(vec![left, right]))
    }

    /// A string of these chars if this is a string, and otherwise an array.
    pub(super) fn with_items(&self, items: Vec<Value<'p>>) -> Value<'p> {
        match self {
            Value::Text(_) => Value::Text(items.iter().map(Value::to_string).collect::<String>().into()),
            _ => Value::array(items),
        }
    }

    pub(super) fn is_truthy(&self) -> bool {
        match *self {
            Value::Bool(truth) => truth,
            Value::Integer(number, _) => number != 0,
            Value::F32(number) => number != 0.0,
            Value::F64(number) => number != 0.0,
            Value::Variant(name, _) => name != "None" && name != "Err",
            _ => true,
        }
    }

    /// How many values and bytes it holds, counting a shared part each time.
    pub(super) fn size(&self) -> usize {
        match self {
            Value::Text(text) => text.len(),
            Value::Array(parts)
            | Value::Map(_, parts)
            | Value::Set(parts)
            | Value::Struct(_, parts)
            | Value::Variant(_, parts) => 1 + parts.iter().map(Value::size).sum::<usize>(),
            _ => 1,
        }
    }
}

impl PartialEq for Value<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.partial_cmp(other) == Some(Ordering::Equal)
    }
}

impl PartialOrd for Value<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        match (self, other) {
            (Value::Integer(a, _), Value::Integer(b, _)) => a.partial_cmp(b),
            (Value::F32(a), Value::F32(b)) => a.partial_cmp(b),
            (Value::F64(a), Value::F64(b)) => a.partial_cmp(b),
            (Value::Bool(a), Value::Bool(b)) => a.partial_cmp(b),
            (Value::Char(a), Value::Char(b)) => a.partial_cmp(b),
            (Value::Text(a), Value::Text(b)) => a.partial_cmp(b),
            (Value::Array(a), Value::Array(b)) | (Value::Struct(_, a), Value::Struct(_, b)) => a.partial_cmp(b),
            (Value::Variant(left, a), Value::Variant(right, b)) if left == right => a.partial_cmp(b),
            (Value::Cell(a), Value::Cell(b)) => Rc::ptr_eq(a, b).then_some(Ordering::Equal),
            // These have no order, and are equal whatever the order of their entries.
            (Value::Set(a), Value::Set(b)) => {
                (a.len() == b.len() && a.iter().all(|member| b.contains(member))).then_some(Ordering::Equal)
            }
            (Value::Map(keys, values), Value::Map(other_keys, other_values)) => {
                let is_in_other = |entry| other_keys.iter().zip(&**other_values).any(|other| other == entry);
                (keys.len() == other_keys.len() && keys.iter().zip(&**values).all(is_in_other))
                    .then_some(Ordering::Equal)
            }
            _ => None,
        }
    }
}

/// The alternate form is the one that a value has inside another.
impl Display for Value<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let spaced = |parts: &[Value]| parts.iter().map(|part| format!("{part:#}")).collect::<Vec<_>>().join(" ");
        match self {
            Value::Integer(number, _) => write!(f, "{number}"),
            Value::F32(number) => write!(f, "{number:?}"),
            Value::F64(number) => write!(f, "{number:?}"),
            Value::Bool(truth) => write!(f, "{truth}"),
            Value::Char(c) if f.alternate() => write!(f, "{c:?}"),
            Value::Char(c) => write!(f, "{c}"),
            Value::Text(text) if f.alternate() => write!(f, "{text:?}"),
            Value::Text(text) => write!(f, "{text}"),
            Value::Array(items) => write!(f, "[{}]", spaced(items)),
            Value::Struct("Unit", _) => write!(f, "Unit"),
            Value::Struct("Pair", sides) => write!(f, "Pair {{ left: {:#}, right: {:#} }}", sides[0], sides[1]),
            Value::Struct(name, fields) => {
                let fields = fields.iter().enumerate().map(|(index, field)| format!("f{index}: {field:#}"));
                write!(f, "{name} {{ {} }}", fields.collect::<Vec<_>>().join(", "))
            }
            Value::Variant(name, values) if values.is_empty() => write!(f, "{name}"),
            Value::Variant(name, values) => write!(f, "{name}({})", spaced(values)),
            Value::Map(keys, values) => {
                let entries = keys.iter().zip(&**values).map(|(key, value)| format!("{key:#}: {value:#}"));
                write!(f, "{{{}}}", entries.collect::<Vec<_>>().join(", "))
            }
            Value::Set(members) => write!(f, "{{{}}}", spaced(members)),
            Value::Field(_)
            | Value::Pointer(_)
            | Value::Cell(_)
            | Value::Type(_)
            | Value::Code(..)
            | Value::Lambda(..) => {
                write!(f, "<unprintable>")
            }
        }
    }
}
