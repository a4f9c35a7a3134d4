//! Types, interned so that they are copied and compared as integers.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::definitions::DataId;

/// An index into [`Types`], or with [`VAR_BIT`] the number of an inference variable. Every literal makes a variable, so
/// those are not stored in the table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Ty(u32);

const VAR_BIT: u32 = 1 << 31;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum TyKind {
    Known(Head, Rc<[Ty]>),
    /// A parameter of the enclosing definition, by index.
    Param(u32),
    /// An inference variable of the body being checked.
    Var(u32),
    /// Agrees with every type, so that one fault is reported once.
    Error,
}

/// A type without its arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Head {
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
    Bool,
    Char,
    String,
    Identifier,
    Type,
    TokenString,
    TypeTuple,
    /// Matches every operand of an inline word.
    Any,
    Array,
    Pointer,
    Shared,
    Weak,
    /// A struct, union or enum.
    Data(DataId),
    /// The arguments are this many inputs, then the outputs.
    Function(u32),
}

/// The heads that the compiler names, each with its number of arguments. Those without any come first.
pub(super) const BUILT_IN: [(Head, &str, usize); 22] = [
    (Head::I8, "i8", 0),
    (Head::I16, "i16", 0),
    (Head::I32, "i32", 0),
    (Head::I64, "i64", 0),
    (Head::U8, "u8", 0),
    (Head::U16, "u16", 0),
    (Head::U32, "u32", 0),
    (Head::U64, "u64", 0),
    (Head::F32, "f32", 0),
    (Head::F64, "f64", 0),
    (Head::Bool, "bool", 0),
    (Head::Char, "char", 0),
    (Head::String, "String", 0),
    (Head::Identifier, "Identifier", 0),
    (Head::Type, "Type", 0),
    (Head::TokenString, "TokenString", 0),
    (Head::TypeTuple, "TypeTuple", 0),
    (Head::Any, "Any", 0),
    (Head::Array, "Array", 1),
    (Head::Pointer, "ptr", 1),
    (Head::Shared, "Shared", 1),
    (Head::Weak, "Weak", 1),
];

/// [`Types::default`] interns the error type and then [`BUILT_IN`], which fixes these numbers.
impl Ty {
    pub(crate) const ERROR: Ty = Ty(0);
    pub(crate) const I64: Ty = Ty(4);
    pub(crate) const U32: Ty = Ty(7);
    pub(crate) const F64: Ty = Ty(10);
    pub(crate) const BOOL: Ty = Ty(11);
    pub(crate) const CHAR: Ty = Ty(12);
    pub(crate) const STRING: Ty = Ty(13);
    pub(crate) const IDENTIFIER: Ty = Ty(14);
    pub(crate) const TYPE: Ty = Ty(15);
    pub(crate) const TOKEN_STRING: Ty = Ty(16);
    pub(crate) const TYPE_TUPLE: Ty = Ty(17);
    pub(crate) const ANY: Ty = Ty(18);
    pub(crate) const INTEGERS: [Ty; 8] = [Ty(4), Ty(1), Ty(2), Ty(3), Ty(5), Ty(6), Ty(7), Ty(8)];
    pub(crate) const FLOATS: [Ty; 2] = [Ty(10), Ty(9)];

    pub(super) fn of_var(var: u32) -> Ty {
        Ty(var | VAR_BIT)
    }

    pub(super) fn var(self) -> Option<u32> {
        (self.0 & VAR_BIT != 0).then_some(self.0 & !VAR_BIT)
    }
}

impl Head {
    /// The least and greatest value, if this is an integer type.
    pub(crate) fn integer_range(self) -> Option<(i128, i128)> {
        Some(match self {
            Head::I8 => (i8::MIN.into(), i8::MAX.into()),
            Head::I16 => (i16::MIN.into(), i16::MAX.into()),
            Head::I32 => (i32::MIN.into(), i32::MAX.into()),
            Head::I64 => (i64::MIN.into(), i64::MAX.into()),
            Head::U8 => (0, u8::MAX.into()),
            Head::U16 => (0, u16::MAX.into()),
            Head::U32 => (0, u32::MAX.into()),
            Head::U64 => (0, u64::MAX.into()),
            _ => return None,
        })
    }

    pub(crate) fn is_integer(self) -> bool {
        self.integer_range().is_some()
    }

    pub(crate) fn is_float(self) -> bool {
        matches!(self, Head::F32 | Head::F64)
    }

    pub(crate) fn is_number(self) -> bool {
        self.is_integer() || self.is_float()
    }

    pub(crate) fn is_primitive(self) -> bool {
        self.is_number() || matches!(self, Head::Bool | Head::Char)
    }
}

/// What a type contains, worked out once when it is interned.
#[derive(Clone, Copy, Default)]
pub(crate) struct Contents {
    pub(crate) vars: bool,
    pub(crate) params: bool,
    pub(crate) errors: bool,
    /// The number of names in the type as written out.
    pub(crate) size: u32,
    pub(crate) depth: u32,
}

pub(crate) struct Types {
    table: RefCell<Table>,
}

#[derive(Default)]
struct Table {
    entries: Vec<(TyKind, Contents)>,
    ids: FxHashMap<TyKind, Ty>,
}

impl Table {
    fn contents(&self, ty: Ty) -> Contents {
        match ty.var() {
            Some(_) => Contents { vars: true, size: 1, depth: 1, ..Contents::default() },
            None => self.entries[ty.0 as usize].1,
        }
    }
}

impl Default for Types {
    fn default() -> Types {
        let types = Types { table: RefCell::default() };
        types.intern(TyKind::Error);
        for (head, ..) in BUILT_IN.iter().filter(|(.., arity)| *arity == 0) {
            types.known(*head, &[]);
        }
        types
    }
}

impl Types {
    fn intern(&self, kind: TyKind) -> Ty {
        let mut table = self.table.borrow_mut();
        if let Some(&ty) = table.ids.get(&kind) {
            return ty;
        }
        let mut contents = Contents { size: 1, depth: 1, ..Contents::default() };
        match &kind {
            TyKind::Param(_) => contents.params = true,
            TyKind::Var(_) => contents.vars = true,
            TyKind::Error => contents.errors = true,
            TyKind::Known(_, arguments) => {
                for argument in arguments.iter() {
                    let inner = table.contents(*argument);
                    contents.vars |= inner.vars;
                    contents.params |= inner.params;
                    contents.errors |= inner.errors;
                    contents.size = contents.size.saturating_add(inner.size);
                    contents.depth = contents.depth.max(inner.depth + 1);
                }
            }
        }
        let ty = Ty(table.entries.len() as u32);
        table.entries.push((kind.clone(), contents));
        table.ids.insert(kind, ty);
        ty
    }

    pub(crate) fn known(&self, head: Head, arguments: &[Ty]) -> Ty {
        self.intern(TyKind::Known(head, arguments.into()))
    }

    pub(crate) fn param(&self, index: usize) -> Ty {
        self.intern(TyKind::Param(index as u32))
    }

    pub(crate) fn function(&self, inputs: &[Ty], outputs: &[Ty]) -> Ty {
        self.known(Head::Function(inputs.len() as u32), &[inputs, outputs].concat())
    }

    pub(crate) fn kind(&self, ty: Ty) -> TyKind {
        ty.var().map_or_else(|| self.table.borrow().entries[ty.0 as usize].0.clone(), TyKind::Var)
    }

    pub(crate) fn contents(&self, ty: Ty) -> Contents {
        self.table.borrow().contents(ty)
    }

    pub(crate) fn is_concrete(&self, ty: Ty) -> bool {
        let contents = self.contents(ty);
        !(contents.vars || contents.params || contents.errors)
    }

    pub(crate) fn head(&self, ty: Ty) -> Option<Head> {
        match self.table.borrow().entries.get(ty.0 as usize)?.0 {
            TyKind::Known(head, _) => Some(head),
            _ => None,
        }
    }

    pub(crate) fn arguments(&self, ty: Ty) -> Rc<[Ty]> {
        match self.kind(ty) {
            TyKind::Known(_, arguments) => arguments,
            _ => Rc::default(),
        }
    }

    /// The inputs and outputs of a function type.
    pub(crate) fn effect(&self, ty: Ty) -> Option<(Vec<Ty>, Vec<Ty>)> {
        let TyKind::Known(Head::Function(inputs), arguments) = self.kind(ty) else { return None };
        let (inputs, outputs) = arguments.split_at(inputs as usize);
        Some((inputs.to_vec(), outputs.to_vec()))
    }

    /// Replaces each parameter by its entry in `arguments`.
    pub(crate) fn substitute(&self, ty: Ty, arguments: &[Ty]) -> Ty {
        if !self.contents(ty).params {
            return ty;
        }
        match self.kind(ty) {
            TyKind::Param(index) => arguments[index as usize],
            TyKind::Known(head, inner) => self.known(head, &self.substitute_all(&inner, arguments)),
            TyKind::Var(_) | TyKind::Error => ty,
        }
    }

    pub(crate) fn substitute_all(&self, types: &[Ty], arguments: &[Ty]) -> Vec<Ty> {
        types.iter().map(|&ty| self.substitute(ty, arguments)).collect()
    }

    /// Whether `part` occurs in `ty` as written, without looking through inference variables.
    pub(crate) fn mentions(&self, ty: Ty, part: Ty) -> bool {
        ty == part || self.arguments(ty).iter().any(|&argument| self.mentions(argument, part))
    }
}
