//! Checks one body by running it on a stack of types, and records what it does as a [`typed::Body`].
//!
//! [`run`] steps through the code and hands each word to the file that knows it. Questions about types that are
//! still open wait as [`demands`], and [`finish`] settles what is left.
//!
//! After a fault the machine goes on. A value of unknown type is [`Ty::ERROR`], and a stack of unknown height is
//! [`Stack::UNKNOWN`]; both agree with everything, so nothing is reported twice.

mod blocks;
mod branches;
mod calls;
mod coverage;
mod data;
mod decisions;
mod demands;
mod emit;
mod eval;
mod fields;
mod finish;
mod format;
mod guess;
mod inline;
mod lambdas;
mod literals;
mod loops;
mod matching;
mod measure;
mod names;
mod operators;
mod overloads;
mod patterns;
mod pictures;
mod probe;
mod readings;
mod resume;
mod routines;
mod run;
mod shuffles;
mod slot;
mod stack;
mod template;

pub(crate) use decisions::Decisions;
pub(super) use measure::{Yield, measure};
pub(super) use readings::check;

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::definitions::{ConstId, FunctionId, Param, ParamKind};
use super::errors::{self, Use};
use super::infer::{Inference, VarKind};
use super::scope::ModuleId;
use super::typed::{self, BlockId};
use super::types::{Ty, Types};
use super::{Checker, InstanceId};
use crate::diagnostics::Diagnostic;
use crate::source::Span;
use crate::syntax::Name;
use crate::syntax::tree::Tree;
use slot::Scope;
use stack::Stack;

pub(super) struct Checked {
    pub(super) diagnostics: Vec<Diagnostic>,
    /// For each parameter, the type that the body ties it to.
    pub(super) ties: Vec<Option<Ty>>,
    /// What a generic check decided.
    pub(super) decisions: Decisions,
    /// The warning for an instance that could not keep to those.
    pub(super) departure: Option<Diagnostic>,
    /// Whether the body met no fault, its own or an earlier one.
    pub(super) is_sound: bool,
    /// Only a sound instance has one.
    pub(super) body: Option<typed::Body>,
    pub(super) bound_names: Vec<Name>,
}

/// A fault has been reported, and the height of the stack is no longer known.
struct Lost;

type Outcome<T = ()> = Result<T, Lost>;

struct Machine<'a> {
    checker: &'a mut Checker,
    types: Rc<Types>,
    infer: Inference,
    function: FunctionId,
    /// `None` when the function's variables are opaque, or nothing will be compiled.
    instance: Option<InstanceId>,
    /// What the function's parameters stand for.
    arguments: Vec<Ty>,
    params: Vec<Param>,
    is_draft: bool,

    nodes: stack::Nodes,
    stack: Stack,
    scope: Scope,
    /// Where code goes. `None` after a word that does not come back.
    block: Option<BlockId>,
    /// Unreachable code runs apart from the rest, so that it cannot decide any type.
    is_dead: bool,
    routine: routines::Routine,
    /// The tree after the current word, until other code runs.
    following: Option<Tree>,
    open_consts: Vec<ConstId>,
    /// The constants that were found to depend on themselves.
    cyclic_consts: Vec<ConstId>,
    log: decisions::Log,
    lambdas: lambdas::Lambdas,
    /// Whether some code was read on an assumption about a type that was unknown.
    has_assumed: bool,
    /// Set when the code is only being measured.
    measurement: Option<measure::Measurement>,
    ties: Vec<Option<Ty>>,
    /// The names whose values the body leaves last.
    bound_names: Vec<Name>,

    body: typed::Body,
    loops: Vec<loops::Loop>,
    locals: Vec<names::Local>,
    texts: literals::Texts,
    numbers: Vec<literals::Number>,
    demands: demands::Demands,
    sightings: Vec<pictures::Sighting>,
    marks: probe::Marks,

    diagnostics: Vec<Diagnostic>,
    /// The words that have had their error.
    blamed: FxHashSet<Span>,
    is_sound: bool,
}

impl<'a> Machine<'a> {
    fn new(checker: &'a mut Checker, function: FunctionId, instance: Option<InstanceId>) -> Machine<'a> {
        let types = checker.types.clone();
        let mut infer = Inference::new(types.clone());
        let definition = &checker.definitions[function];
        let params = definition.scheme.params.clone();
        let given = instance.map(|id| &checker.instance(id).arguments);
        let argument = |(index, param): (usize, &Param)| match (given.map(|given| given[index]), param.kind) {
            (Some(Ty::ANY), _) | (None, ParamKind::Output) => infer.fresh(VarKind::General),
            (Some(ty), _) => ty,
            (None, ParamKind::Named) => types.param(index),
            (None, ParamKind::Input) => infer.fresh(VarKind::Abstract(index as u32)),
        };
        let arguments: Vec<Ty> = params.iter().enumerate().map(argument).collect();
        for (param, &ty) in params.iter().zip(&arguments).filter(|(param, _)| param.kind != ParamKind::Output) {
            if instance.is_none() {
                infer
                    .assumptions
                    .push((ty, param.bounds.iter().map(|bound| bound.substitute(&types, &arguments)).collect()));
            }
        }
        Machine {
            scope: Scope::of(definition, &arguments, &types, None),
            is_draft: checker.options.draft,
            checker,
            types,
            infer,
            function,
            instance,
            arguments,
            params,
            nodes: stack::Nodes::new(),
            stack: Stack::EMPTY,
            block: None,
            is_dead: false,
            routine: routines::Routine::default(),
            following: None,
            open_consts: Vec::new(),
            cyclic_consts: Vec::new(),
            log: decisions::Log::default(),
            lambdas: lambdas::Lambdas::default(),
            has_assumed: false,
            measurement: None,
            ties: Vec::new(),
            bound_names: Vec::new(),
            body: typed::Body { var_types: vec![Ty::ERROR], ..typed::Body::default() },
            loops: Vec::new(),
            locals: Vec::new(),
            texts: literals::Texts::default(),
            numbers: Vec::new(),
            demands: demands::Demands::default(),
            sightings: Vec::new(),
            marks: probe::Marks::default(),
            diagnostics: Vec::new(),
            blamed: FxHashSet::default(),
            is_sound: true,
        }
    }

    fn faults(&self) -> impl Iterator<Item = &Diagnostic> {
        self.diagnostics.iter().filter(|diagnostic| diagnostic.is_error())
    }

    /// Reports an error, unless `at` has had one.
    fn report(&mut self, at: &Use, fault: Diagnostic) -> Lost {
        self.report_at(at.span, fault)
    }

    fn report_at(&mut self, span: Span, fault: Diagnostic) -> Lost {
        self.is_sound = false;
        if self.blamed.insert(span) {
            // A type that outgrows the limit fails to unify, which looks like any other mismatch.
            let is_too_large = std::mem::take(&mut self.infer.overflowed);
            self.diagnostics.push(if is_too_large { errors::limits::type_too_large(span) } else { fault });
        }
        Lost
    }

    fn warn(&mut self, warning: Diagnostic) {
        if !self.checker.sources.is_library(warning.primary.span) || self.instance.is_none() {
            self.diagnostics.push(warning);
        }
    }

    /// For a fault that was reported elsewhere.
    fn give_up(&mut self) -> Lost {
        self.is_sound &= self.is_dead;
        Lost
    }

    /// Whether the program wrote the code that is running.
    fn in_program(&self) -> bool {
        self.scope.module != ModuleId::LIBRARY
    }

    /// Marks the open parts of `types` as unknowable.
    fn poison(&mut self, types: &[Ty]) {
        for &ty in types {
            self.infer.unify(ty, Ty::ERROR);
        }
    }

    fn has_errors(&self, ty: Ty) -> bool {
        self.types.contents(self.infer.resolve(ty)).errors
    }
}
