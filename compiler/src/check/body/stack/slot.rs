//! What the checker's stack holds.

use std::rc::Rc;

use crate::check::body::Machine;
use crate::check::body::names::Scope;
use crate::check::body::values::TextId;
use crate::check::errors::Use;
use crate::check::typed::Var;
use crate::check::types::Ty;
use crate::source::Span;
use crate::syntax::tree::{Group, Word};

#[derive(Clone)]
pub(crate) struct Slot {
    pub(crate) kind: SlotKind,
    /// The word that pushed it.
    pub(crate) origin: Span,
    /// The effect that an inline word asks of this block or lambda.
    pub(crate) expected: Option<Rc<(Ty, Use)>>,
}

/// All but `Value` exist at compile time only.
#[derive(Clone)]
pub(crate) enum SlotKind {
    Value(Var, Known),
    Block(Rc<Quotation>),
    Tuple(Rc<Quotation>),
    Type(Ty),
}

/// What is known of a value at compile time.
#[derive(Clone)]
pub(crate) enum Known {
    Nothing,
    Integer(i64),
    Bool(bool),
    Text(TextId),
    Identifier(Rc<Word>),
    /// Of an array literal.
    Length(usize),
}

/// Code in brackets, with the names that it can see.
pub(crate) struct Quotation {
    pub(crate) code: Rc<Group>,
    pub(crate) scope: Scope,
}

impl Slot {
    pub(crate) fn new(kind: SlotKind, origin: Span) -> Slot {
        Slot { kind, origin, expected: None }
    }

    pub(crate) fn value(var: Var, origin: Span) -> Slot {
        Slot::new(SlotKind::Value(var, Known::Nothing), origin)
    }

    pub(crate) fn var(&self) -> Option<Var> {
        match self.kind {
            SlotKind::Value(var, _) => Some(var),
            _ => None,
        }
    }

    pub(crate) fn known(&self) -> &Known {
        match &self.kind {
            SlotKind::Value(_, known) => known,
            _ => &Known::Nothing,
        }
    }

    pub(crate) fn is_block(&self) -> bool {
        matches!(self.kind, SlotKind::Block(_))
    }

    /// Whether both are copies of one value.
    pub(crate) fn is_same(&self, other: &Slot) -> bool {
        match (&self.kind, &other.kind) {
            (SlotKind::Value(a, _), SlotKind::Value(b, _)) => a == b,
            (SlotKind::Block(a), SlotKind::Block(b)) | (SlotKind::Tuple(a), SlotKind::Tuple(b)) => Rc::ptr_eq(a, b),
            (SlotKind::Type(a), SlotKind::Type(b)) => a == b,
            _ => false,
        }
    }
}

impl Machine<'_> {
    pub(crate) fn type_of(&self, slot: &Slot) -> Ty {
        match slot.kind {
            SlotKind::Value(var, _) => self.body.type_of(var),
            SlotKind::Block(_) => Ty::TOKEN_STRING,
            SlotKind::Tuple(_) => Ty::TYPE_TUPLE,
            SlotKind::Type(_) => Ty::TYPE,
        }
    }

    pub(crate) fn is_error(&self, slot: &Slot) -> bool {
        self.infer.shallow(self.type_of(slot)) == Ty::ERROR
    }
}

pub(crate) fn is_block(kind: &SlotKind) -> bool {
    matches!(kind, SlotKind::Block(_))
}
