//! What the names in code stand for: local names, constants and types.

mod aliases;
mod constants;
mod locals;
mod summary;
mod types;
mod unknown;

pub(super) use locals::LocalId;
pub(crate) use summary::Summary;

use std::rc::Rc;

use cranelift_entity::PrimaryMap;
use rpds::RedBlackTreeMap;

use super::decisions::Place;
use crate::check::definitions::{ConstId, Function, ParamKind};
use crate::check::errors::Use;
use crate::check::scope::ModuleId;
use crate::check::types::{Ty, Types};
use crate::source::Span;
use crate::syntax::Name;
use locals::Local;

#[derive(Default)]
pub(crate) struct Names {
    /// The reserved words that the body has tried to use as names.
    refused: Vec<Name>,
    locals: PrimaryMap<LocalId, Local>,
    /// The names that a REPL entry hands on, whose values it leaves last.
    exported: Vec<Name>,
    /// The constants whose code is running, outermost first.
    open_consts: Vec<ConstId>,
    /// The constants that were found to depend on themselves.
    cyclic_consts: Vec<ConstId>,
}

impl Names {
    pub(crate) fn local(&self, id: LocalId) -> &Local {
        &self.locals[id]
    }

    /// Every name that is bound from now on has this id or a greater one.
    pub(crate) fn next_local(&self) -> LocalId {
        self.locals.next_key()
    }

    /// Spares a name the warning that it is unused.
    pub(crate) fn excuse(&mut self, id: LocalId) {
        self.locals[id].is_used = true;
    }

    /// Spares the names from `first` on the warning that they are unused.
    pub(crate) fn excuse_from(&mut self, first: LocalId) {
        self.locals.values_mut().skip(first.as_u32() as usize).for_each(|local| local.is_used = true);
    }

    pub(crate) fn into_exported(self) -> Vec<Name> {
        self.exported
    }

    /// For code that is checked later than where it stands, and must find the same constants open.
    pub(crate) fn open_consts(&mut self) -> &mut Vec<ConstId> {
        &mut self.open_consts
    }
}

/// The names that some code can see.
#[derive(Clone)]
pub(crate) struct Scope {
    pub(super) module: ModuleId,
    pub(super) locals: RedBlackTreeMap<Name, LocalId>,
    /// `Self` and the type variables.
    pub(super) type_names: Rc<[(Name, Ty)]>,
    /// In an inline word or a constant, the use at which its faults are reported.
    pub(super) site: Option<Rc<Use>>,
    /// The use of an inline word, a constant or a text that the code belongs to.
    pub(super) expansion: Place,
    /// The code that is running.
    pub(super) span: Span,
}

impl Scope {
    pub(crate) fn new(module: ModuleId, site: Option<Rc<Use>>) -> Scope {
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
    pub(crate) fn of(function: &Function, arguments: &[Ty], types: &Types, site: Option<Rc<Use>>) -> Scope {
        let params = function.scheme.params.iter().zip(arguments).filter(|(param, _)| param.kind == ParamKind::Named);
        let aliases = function.overload().into_iter().flat_map(|overload| &overload.aliases);
        let type_names = params
            .map(|(param, &ty)| (param.name.name.clone(), ty))
            .chain(aliases.map(|(name, ty)| (name.clone(), types.substitute(*ty, arguments))));
        Scope { type_names: type_names.collect(), ..Scope::new(function.module, site) }
    }
}
