//! What the checker's stack holds.

use std::rc::Rc;

use rpds::RedBlackTreeMap;

use super::Machine;
use super::decisions::Place;
use super::literals::TextId;
use crate::check::definitions::{Function, ParamKind};
use crate::check::errors::Use;
use crate::check::scope::ModuleId;
use crate::check::typed::Var;
use crate::check::types::{Ty, Types};
use crate::source::Span;
use crate::syntax::Name;
use crate::syntax::tree::{Group, Word};

#[derive(Clone)]
pub(super) struct Slot {
    pub(super) kind: SlotKind,
    /// The word that pushed it.
    pub(super) origin: Span,
    /// The effect that an inline word asks of this block or lambda.
    pub(super) expected: Option<Rc<(Ty, Use)>>,
}

/// All but `Value` exist at compile time only.
#[derive(Clone)]
pub(super) enum SlotKind {
    Value(Var, Known),
    Block(Rc<Quotation>),
    Tuple(Rc<Quotation>),
    Type(Ty),
}

/// What is known of a value at compile time.
#[derive(Clone)]
pub(super) enum Known {
    Nothing,
    Integer(i64),
    Bool(bool),
    Text(TextId),
    Identifier(Rc<Word>),
    /// Of an array literal.
    Length(usize),
}

/// Code in brackets, with the names that it can see.
pub(super) struct Quotation {
    pub(super) code: Rc<Group>,
    pub(super) scope: Scope,
}

#[derive(Clone)]
pub(super) struct Scope {
    pub(super) module: ModuleId,
    /// Indices into [`Machine::locals`].
    pub(super) locals: RedBlackTreeMap<Name, usize>,
    /// `Self` and the type variables.
    pub(super) type_names: Rc<[(Name, Ty)]>,
    /// In an inline word or a constant, the use that takes the blame for it.
    pub(super) site: Option<Rc<Use>>,
    /// The use of an inline word, a constant or a text that the code belongs to.
    pub(super) expansion: Place,
    /// The code that is running.
    pub(super) span: Span,
}

impl Scope {
    pub(super) fn new(module: ModuleId, site: Option<Rc<Use>>) -> Scope {
        Scope {
            module,
            locals: RedBlackTreeMap::new(),
            type_names: Rc::default(),
            site,
            expansion: Place::default(),
            span: Span::default(),
        }
    }

    /// What the body of `function` starts with.
    pub(super) fn of(function: &Function, arguments: &[Ty], types: &Types, site: Option<Rc<Use>>) -> Scope {
        let params = function.scheme.params.iter().zip(arguments).filter(|(param, _)| param.kind == ParamKind::Named);
        let aliases = function.overload().into_iter().flat_map(|overload| &overload.aliases);
        let type_names = params
            .map(|(param, &ty)| (param.name.name.clone(), ty))
            .chain(aliases.map(|(name, ty)| (name.clone(), types.substitute(*ty, arguments))));
        Scope { type_names: type_names.collect(), ..Scope::new(function.module, site) }
    }
}

impl Slot {
    /// The one variable of type [`Ty::ERROR`].
    pub(super) const ERROR_VAR: Var = Var(0);

    pub(super) fn new(kind: SlotKind, origin: Span) -> Slot {
        Slot { kind, origin, expected: None }
    }

    pub(super) fn value(var: Var, origin: Span) -> Slot {
        Slot::new(SlotKind::Value(var, Known::Nothing), origin)
    }

    pub(super) fn var(&self) -> Option<Var> {
        match self.kind {
            SlotKind::Value(var, _) => Some(var),
            _ => None,
        }
    }

    pub(super) fn known(&self) -> &Known {
        match &self.kind {
            SlotKind::Value(_, known) => known,
            _ => &Known::Nothing,
        }
    }

    pub(super) fn is_block(&self) -> bool {
        matches!(self.kind, SlotKind::Block(_))
    }

    /// Whether both are copies of one value.
    pub(super) fn is_same(&self, other: &Slot) -> bool {
        match (&self.kind, &other.kind) {
            (SlotKind::Value(a, _), SlotKind::Value(b, _)) => a == b,
            (SlotKind::Block(a), SlotKind::Block(b)) | (SlotKind::Tuple(a), SlotKind::Tuple(b)) => Rc::ptr_eq(a, b),
            (SlotKind::Type(a), SlotKind::Type(b)) => a == b,
            _ => false,
        }
    }
}

impl Machine<'_> {
    pub(super) fn type_of(&self, slot: &Slot) -> Ty {
        match slot.kind {
            SlotKind::Value(var, _) => self.body.type_of(var),
            SlotKind::Block(_) => Ty::TOKEN_STRING,
            SlotKind::Tuple(_) => Ty::TYPE_TUPLE,
            SlotKind::Type(_) => Ty::TYPE,
        }
    }

    pub(super) fn is_error(&self, slot: &Slot) -> bool {
        self.infer.shallow(self.type_of(slot)) == Ty::ERROR
    }
}
