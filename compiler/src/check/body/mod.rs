//! Checks one body by running it on a stack of types, and records what it does as a [`typed::Body`].
//!
//! [`run`] steps through the code and hands each word to the folder that knows it. A question about a type that is
//! still open becomes one of the [`obligations`], and [`finish`] settles those that are left at the end.
//!
//! Each folder adds methods to [`Machine`], and keeps its state in one field that only it can look into.
//!
//! After a fault the machine goes on. A value of unknown type is [`Ty::ERROR`], and a stack of unknown height is
//! [`Stack::UNKNOWN`]. Both agree with everything, so nothing is reported twice.

mod calls;
mod decisions;
mod emit;
mod faults;
mod finish;
mod flow;
mod matching;
mod measure;
mod names;
mod obligations;
mod observe;
mod readings;
mod run;
mod stack;
mod values;

pub(crate) use decisions::Decisions;
pub(super) use measure::{Yield, measure};
pub(super) use names::Summary;
pub(super) use readings::check;

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::definitions::{FunctionId, Param, ParamKind};
use super::infer::{Inference, VarKind};
use super::scope::ModuleId;
use super::typed::{self, BlockId};
use super::types::{Ty, Types};
use super::{Checker, InstanceId};
use crate::diagnostics::Diagnostic;
use crate::source::Span;
use crate::syntax::Name;
use crate::syntax::tree::Tree;
use calls::Calls;
use decisions::DecisionLog;
use flow::Flow;
use matching::Matches;
use measure::Measurement;
use names::{Names, Scope};
use obligations::Obligations;
use observe::Recorder;
use stack::{Stack, Stacks};
use values::Values;

pub(super) struct Checked {
    pub(super) diagnostics: Vec<Diagnostic>,
    /// For each parameter, the type that the body ties it to.
    pub(super) ties: Vec<Option<Ty>>,
    /// What a generic check decided.
    pub(super) decisions: Decisions,
    /// The warning for an instance that could not keep to those.
    pub(super) departure: Option<Diagnostic>,
    /// Whether the body met no fault: neither one of its own, nor one that was reported earlier.
    pub(super) is_sound: bool,
    /// Only a sound instance has one.
    pub(super) body: Option<typed::Body>,
    pub(super) bound_names: Vec<Name>,
}

/// A fault has been reported, and the height of the stack is no longer known.
struct Lost;

type Outcome<T = ()> = Result<T, Lost>;

/// An abstract interpreter, whose values are types.
struct Machine<'a> {
    checker: &'a mut Checker,
    types: Rc<Types>,
    infer: Inference,

    function: FunctionId,
    /// `None` in a generic check, where the function's variables are opaque and nothing will be compiled.
    instance: Option<InstanceId>,
    params: Vec<Param>,
    /// What the function's parameters stand for.
    arguments: Vec<Ty>,

    /// Set when the code only runs to have its values counted.
    measurement: Option<Measurement>,

    stack: Stack,
    scope: Scope,
    /// The block of `body` that gets the next step. `None` after a word that does not come back.
    block: Option<BlockId>,
    /// The tree after the current word, until other code runs.
    following: Option<Tree>,

    stacks: Stacks,
    names: Names,
    values: Values,
    calls: Calls,
    flow: Flow,
    matches: Matches,
    obligations: Obligations,
    decisions: DecisionLog,
    recorder: Recorder,

    body: typed::Body,
    ties: Vec<Option<Ty>>,
    diagnostics: Vec<Diagnostic>,
    /// The words that have had their error.
    blamed: FxHashSet<Span>,
    is_sound: bool,
}

impl<'a> Machine<'a> {
    fn new(checker: &'a mut Checker, function: FunctionId, instance: Option<InstanceId>) -> Machine<'a> {
        let types = checker.program.types.clone();
        let mut infer = Inference::new(types.clone());
        let definition = &checker.program.definitions[function];
        let params = definition.scheme.params.clone();
        let given = instance.map(|id| &checker.program.instance(id).arguments);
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

            checker,
            types,
            infer,
            function,
            instance,
            params,
            arguments,
            measurement: None,
            stack: Stack::EMPTY,
            block: None,
            following: None,
            stacks: Stacks::new(),
            names: Names::default(),
            values: Values::default(),
            calls: Calls::default(),
            flow: Flow::default(),
            matches: Matches::default(),
            obligations: Obligations::default(),
            decisions: DecisionLog::default(),
            recorder: Recorder::default(),
            body: typed::Body { var_types: [Ty::ERROR].into_iter().collect(), ..typed::Body::default() },
            ties: Vec::new(),
            diagnostics: Vec::new(),
            blamed: FxHashSet::default(),
            is_sound: true,
        }
    }

    /// Whether the running code is the program's, and not the library's.
    fn in_program(&self) -> bool {
        self.scope.module != ModuleId::LIBRARY
    }
}
