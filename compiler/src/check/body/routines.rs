//! Where a definition's body or a lambda starts and ends, `return` included.

use std::rc::Rc;

use super::branches::Path;
use super::slot::Slot;
use super::stack::Stack;
use super::{Machine, Outcome};
use crate::check::definitions::{ParamKind, Role};
use crate::check::errors::stack::{Edge, Ending};
use crate::check::errors::{self, Use};
use crate::check::typed::{self, BlockId, Exit, Vars};
use crate::check::types::{Head, Ty};
use crate::source::Span;
use crate::syntax::tree::Group;

/// The routine whose code is running.
#[derive(Default)]
pub(super) struct Routine {
    /// What it must leave. If that is not declared, the paths that end it are gathered instead.
    outputs: Option<Vec<Ty>>,
    endings: Vec<Path>,
    inputs: Vars,
    /// The tuple that declares its effect.
    signature: Option<Span>,
    kind: Kind,
    /// The stack after each of its outermost trees.
    trail: Vec<(Span, Stack)>,
    /// What stands between the running code and the routine, innermost last.
    pub(super) frames: Vec<Frame>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Kind {
    #[default]
    Function,
    /// Top-level code, which drops what it leaves.
    Program,
    /// It has nothing to return from.
    Fragment,
    Lambda(Span),
    /// A block that was made a lambda without the word.
    Block(Span),
}

pub(super) enum Frame {
    /// An index into [`Machine::loops`].
    Loop(usize),
    /// A library word that runs a block, and must not be left.
    Barrier(Use),
    /// A list or a constant, which has a stack of its own.
    Apart(Use),
}

impl Routine {
    pub(super) fn new(kind: Kind, outputs: Option<Vec<Ty>>, signature: Option<Span>) -> Routine {
        Routine { kind, outputs, signature, ..Routine::default() }
    }

    /// Whether `return` would hand the stack to anyone.
    pub(super) fn has_caller(&self) -> bool {
        !matches!(self.kind, Kind::Program | Kind::Fragment)
    }

    /// What hides the values further down.
    pub(super) fn edge_of_stack(&self) -> Edge {
        match (self.frames.iter().rfind(|frame| matches!(frame, Frame::Apart(_))), self.kind) {
            (Some(Frame::Apart(at)), _) if at.name == "[" => Edge::List,
            (None, Kind::Block(_)) => Edge::Block,
            (None, _) => self.signature.map_or(Edge::None, Edge::Signature),
            _ => Edge::None,
        }
    }

    /// What keeps `break` and `return` from going further out.
    pub(super) fn barrier(&self) -> Option<errors::flow::Barrier> {
        use errors::flow::Barrier;
        let frames = self.frames.iter().rev().find_map(|frame| match frame {
            Frame::Loop(_) => None,
            Frame::Barrier(at) | Frame::Apart(at) => Some(Barrier::Word(at.clone())),
        });
        frames.or(match self.kind {
            Kind::Lambda(span) | Kind::Block(span) => Some(Barrier::Lambda(span)),
            _ => None,
        })
    }
}

impl Machine<'_> {
    pub(super) fn within<R>(&mut self, frame: Frame, code: impl FnOnce(&mut Self) -> R) -> R {
        self.routine.frames.push(frame);
        let result = code(self);
        self.routine.frames.pop();
        result
    }

    pub(super) fn run_definition(&mut self, code: &Rc<Group>) {
        let definition = &self.checker.definitions[self.function];
        let (name, role, scheme) = (definition.name.clone(), definition.role.clone(), definition.scheme.clone());
        let [inputs, outputs] =
            [&scheme.inputs, &scheme.outputs].map(|types| self.types.substitute_all(types, &self.arguments));
        self.is_sound &= !inputs.iter().chain(&outputs).any(|&ty| self.has_errors(ty));
        let at = Use::new(name.name.clone(), name.span);
        for (param, ty) in
            scheme.params.iter().zip(self.arguments.clone()).filter(|(param, _)| param.kind == ParamKind::Output)
        {
            for bound in &param.bounds {
                self.require_bound(&Use::new(name.name.clone(), param.name.span), ty, bound.id, None);
            }
        }
        self.routine = match role {
            Role::Word | Role::Method(_) => {
                Routine { outputs: Some(outputs), signature: Some(scheme.span), ..Routine::default() }
            }
            Role::Main | Role::Test => Routine { kind: Kind::Program, ..Routine::default() },
            Role::Const | Role::Entry(_) => Routine { kind: Kind::Fragment, ..Routine::default() },
        };
        let index = self.new_routine(name.span);
        self.start_routine(index, &inputs, &scheme.input_spans, scheme.span);
        if let Role::Entry(context) = &role {
            self.resume(&at, context);
        }
        let inherited = self.locals.len();
        self.run_outermost(code);
        match role {
            Role::Entry(_) => {
                for (name, &local) in &self.scope.locals.clone() {
                    self.locals[local].is_used = true;
                    if local >= inherited && self.block.is_some() {
                        self.push(self.locals[local].slot.clone());
                        self.bound_names.push(name.clone());
                    }
                }
            }
            Role::Const => {
                if self.block.take().is_some()
                    && !self.nodes.is_unknown(self.stack)
                    && self.nodes.depth(self.stack) != 1
                {
                    self.report(&at, errors::comptime::const_without_value(&name, None));
                }
            }
            Role::Main | Role::Test if self.block.is_some() && self.stack != Stack::EMPTY && self.is_sound_so_far() => {
                let left = self.picture(self.stack);
                self.warn(match code.trees.last().filter(|_| matches!(role, Role::Test)) {
                    Some(last) => errors::stack::values_left_by_test(&left, last.span.after()),
                    None => errors::stack::values_left(&left),
                });
            }
            _ => {}
        }
        self.end_routine(&at, index, code.span);
    }

    /// Whether the code that has run is sound, with the bodies of its lambdas.
    fn is_sound_so_far(&mut self) -> bool {
        self.force_lambdas();
        self.is_sound
    }

    pub(super) fn return_word(&mut self, at: &Use) -> Outcome {
        let is_walled = self.routine.frames.iter().any(|frame| !matches!(frame, Frame::Loop(_)));
        if is_walled || matches!(self.routine.kind, Kind::Block(_) | Kind::Fragment) {
            return Err(self.report(at, errors::flow::no_return(at, self.routine.barrier())));
        }
        if self.is_dead {
            self.block = None;
        }
        self.end_path_of_routine(at, Ending::Return(at.span));
        Ok(())
    }

    /// Makes room for a routine in the typed body, and gives its index.
    pub(super) fn new_routine(&mut self, span: Span) -> usize {
        let entry = self.new_block();
        self.body.routines.push(typed::Routine { entry, outputs: Vec::new(), span });
        self.body.routines.len() - 1
    }

    /// Puts `inputs` on an empty stack. Those without a place of their own come from `origin`.
    pub(super) fn start_routine(&mut self, index: usize, inputs: &[Ty], places: &[Span], origin: Span) -> BlockId {
        let entry = self.body.routines[index].entry;
        self.body.routines[index].outputs = self.routine.outputs.clone().unwrap_or_default();
        (self.block, self.stack) = (Some(entry), Stack::EMPTY);
        self.routine.inputs = inputs.iter().map(|&ty| self.add_param(entry, ty)).collect();
        let origins = places.iter().copied().chain(std::iter::repeat(origin));
        self.push_all(
            self.routine.inputs.clone().into_iter().zip(origins).map(|(var, origin)| Slot::value(var, origin)),
        );
        entry
    }

    pub(super) fn run_outermost(&mut self, code: &Group) {
        let mut trail = vec![(Span { end: code.span.start, ..code.span }, self.stack)];
        let is_wanted = self.routine.outputs.is_some() && self.scope.site.is_none();
        self.run(code, &mut |span, stack| trail.extend(is_wanted.then_some((span, stack))));
        self.routine.trail = trail;
    }

    /// Says whether the routine's effect is known.
    pub(super) fn end_routine(&mut self, at: &Use, index: usize, span: Span) -> bool {
        self.end_path_of_routine(at, Ending::Body(self.blame(span)));
        let endings = std::mem::take(&mut self.routine.endings);
        if endings.is_empty() {
            return true;
        }
        if self.join(&Use::new("return".into(), at.span), &endings).is_err() {
            return false;
        }
        let entry = self.body.routines[index].entry;
        let taken = if self.routine.kind == Kind::Fragment { 0 } else { self.body.block(entry).params.len() };
        let count = self.nodes.depth(self.stack) + taken as i64;
        let slots = self.take(at, count as usize).unwrap_or_default();
        let vars: Vars = slots.iter().map(|slot| self.var_of(slot, None)).collect();
        self.body.routines[index].outputs = vars.iter().map(|&var| self.body.type_of(var)).collect();
        self.leave(Exit::Return(vars));
        true
    }

    fn end_path_of_routine(&mut self, at: &Use, ending: Ending) {
        let (Ending::Body(span) | Ending::Return(span)) = ending;
        match self.routine.outputs.clone() {
            _ if self.block.is_none() => {}
            Some(outputs) => {
                let vars = self.results(at, &outputs, ending);
                self.leave(Exit::Return(vars));
            }
            None if self.routine.kind == Kind::Program => self.leave(Exit::Return(Vars::new())),
            None => {
                let path = self.pause(span);
                self.routine.endings.extend(path);
            }
        }
    }

    /// The variables on the stack, which must be exactly of the types `outputs`.
    fn results(&mut self, at: &Use, outputs: &[Ty], ending: Ending) -> Vars {
        let stack = self.stack;
        if self.nodes.is_unknown(stack) {
            self.poison(outputs);
            return Vars::new();
        }
        let all = self.take(at, self.nodes.depth(stack) as usize).unwrap_or_default();
        let extra = all.len().saturating_sub(outputs.len());
        let are_untouched = extra <= self.routine.inputs.len()
            && all[..extra].iter().zip(&self.routine.inputs).all(|(slot, &var)| slot.var() == Some(var));
        if all.len() == outputs.len() || extra > 0 && are_untouched && self.is_draft && self.in_program() {
            let vars: Vars = all[extra..].iter().zip(outputs).map(|(slot, &ty)| self.var_of(slot, Some(ty))).collect();
            let types: Vec<Ty> = vars.iter().map(|&var| self.body.type_of(var)).collect();
            if self.infer.unify_all(&types, outputs) {
                return vars;
            }
        }
        let mismatch = errors::stack::Mismatch {
            name: matches!(self.routine.kind, Kind::Function)
                .then_some(&self.checker.definitions[self.function].name.name),
            signature: self.routine.signature,
            ending,
            expected: self.show_all(outputs),
            found: self.picture(stack),
            untouched_inputs: if are_untouched { extra } else { 0 },
            is_reversed: all.len() == outputs.len() && self.fits_swapped_quietly(&all, outputs),
            trail: self.show_trail(&self.routine.trail),
        };
        let fault = errors::stack::wrong_outputs(&mismatch);
        self.report_at(fault.primary.span, fault);
        if !outputs.iter().any(|&ty| matches!(self.infer.head(ty), Some(Head::Function(_)))) {
            self.poison(outputs);
        }
        Vars::new()
    }

    fn fits_swapped_quietly(&self, slots: &[Slot], wanted: &[Ty]) -> bool {
        let mut found: Vec<String> = slots.iter().map(|slot| self.shown(slot).ty).collect();
        if let [.., second, top] = found.as_mut_slice() {
            std::mem::swap(second, top);
        }
        slots.len() > 1 && found == self.show_all(wanted)
    }
}
