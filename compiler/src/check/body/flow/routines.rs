//! Routines: a definition's body and each lambda in it. Where they start and end.

use super::asides::Aside;
use super::branches::Path;
use super::loops::LoopId;
use super::returns::Failure;
use crate::check::body::Machine;
use crate::check::body::stack::{Slot, Stack};
use crate::check::errors::stack::{Edge, Ending};
use crate::check::errors::{self, Use};
use crate::check::typed::{self, BlockId, Exit, RoutineId, Vars};
use crate::check::types::{Head, Ty};
use crate::source::Span;
use crate::syntax::tree::Group;

/// The routine whose code is running.
#[derive(Default)]
pub(crate) struct Routine {
    /// Its declared outputs. Without them, the paths that end it are kept in `endings` and joined.
    pub(super) outputs: Option<Vec<Ty>>,
    endings: Vec<Path>,
    /// Those that `or_return` ends, which have to wait until the outputs are known.
    pub(super) failures: Vec<Failure>,
    inputs: Vars,
    /// The tuple that declares its effect.
    pub(super) signature: Option<Span>,
    pub(super) kind: Kind,
    /// The stack after each of its outermost trees.
    trail: Vec<(Span, Stack)>,
    /// The loops and barriers around the running code, innermost last.
    pub(super) frames: Vec<Frame>,
    /// What the `dip`s around the running code have taken from its stack, innermost last.
    pub(super) asides: Vec<Aside>,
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
    /// The lambda in which a library word such as `curry` wraps the program's block.
    Wrapper(Span),
}

pub(super) enum Frame {
    Loop(LoopId),
    /// A library word that is running a block. `break` cannot get past it.
    Barrier(Use),
    /// Code with a stack of its own, and the stack outside it.
    Apart(Apart, Stack),
}

pub(crate) enum Apart {
    /// An array literal.
    Literal(Use),
    Guard(Use),
    Constant(Use),
}

impl Routine {
    pub(crate) fn new(kind: Kind, outputs: Option<Vec<Ty>>, signature: Option<Span>) -> Routine {
        Routine { kind, outputs, signature, ..Routine::default() }
    }

    fn edge(&self) -> Edge {
        match (self.frames.iter().rfind(|frame| matches!(frame, Frame::Apart(..))), self.kind) {
            (Some(Frame::Apart(Apart::Literal(_), _)), _) => Edge::List,
            (None, Kind::Block(_)) => Edge::Block,
            (None, _) => self.signature.map_or(Edge::None, Edge::Signature),
            _ => Edge::None,
        }
    }

    /// What keeps `break` from going further out.
    pub(super) fn barrier(&self) -> Option<errors::flow::Barrier> {
        use errors::flow::Barrier;
        let frames = self.frames.iter().rev().find_map(|frame| match frame {
            Frame::Loop(_) => None,
            Frame::Barrier(at) | Frame::Apart(Apart::Literal(at) | Apart::Guard(at), _) => {
                Some(Barrier::Word(at.clone()))
            }
            Frame::Apart(Apart::Constant(at), _) => Some(Barrier::Constant(at.clone())),
        });
        frames.or(match self.kind {
            Kind::Lambda(span) | Kind::Block(span) | Kind::Wrapper(span) => Some(Barrier::Lambda(span)),
            _ => None,
        })
    }
}

impl Machine<'_> {
    pub(super) fn within<R>(&mut self, frame: Frame, code: impl FnOnce(&mut Self) -> R) -> R {
        self.flow.routine.frames.push(frame);
        let result = code(self);
        self.flow.routine.frames.pop();
        result
    }

    /// Makes room for a routine in the typed body.
    pub(super) fn new_routine(&mut self, span: Span) -> RoutineId {
        let entry = self.new_block();
        self.body.routines.push(typed::Routine { entry, outputs: Vec::new(), span })
    }

    /// Puts `inputs` on an empty stack. `places` says where each is written; the rest get `origin`.
    pub(super) fn start_routine(&mut self, index: RoutineId, inputs: &[Ty], places: &[Span], origin: Span) -> BlockId {
        let entry = self.body.routines[index].entry;
        self.body.routines[index].outputs = self.flow.routine.outputs.clone().unwrap_or_default();
        (self.block, self.stack) = (Some(entry), Stack::EMPTY);
        self.flow.routine.inputs = inputs.iter().map(|&ty| self.add_param(entry, ty)).collect();
        let origins = places.iter().copied().chain(std::iter::repeat(origin));
        self.push_all(
            self.flow.routine.inputs.clone().into_iter().zip(origins).map(|(var, origin)| Slot::value(var, origin)),
        );
        entry
    }

    pub(super) fn run_outermost(&mut self, code: &Group) {
        let mut trail = vec![(Span { end: code.span.start, ..code.span }, self.stack)];
        let is_wanted = self.flow.routine.outputs.is_some() && self.scope.site.is_none();
        self.run(code, &mut |span, stack| trail.extend(is_wanted.then_some((span, stack))));
        self.flow.routine.trail = trail;
    }

    /// Says whether the routine's effect is known.
    pub(super) fn end_routine(&mut self, at: &Use, index: RoutineId, span: Span) -> bool {
        self.end_path_of_routine(at, Ending::Body(self.blame(span)));
        let endings = std::mem::take(&mut self.flow.routine.endings);
        if endings.is_empty() {
            self.end_failures(index, false);
            return true;
        }
        if self.join(&Use::new("return".into(), at.span), &endings).is_err() {
            return false;
        }
        let entry = self.body.routines[index].entry;
        let taken = if self.flow.routine.kind == Kind::Fragment { 0 } else { self.body.block(entry).params.len() };
        let count = self.stacks.depth(self.stack) + taken as i64;
        let slots = self.take(at, count as usize).unwrap_or_default();
        let vars: Vars = slots.iter().map(|slot| self.var_of(slot, None)).collect();
        self.body.routines[index].outputs = vars.iter().map(|&var| self.body.type_of(var)).collect();
        self.leave(Exit::Return(vars));
        self.end_failures(index, true);
        true
    }

    pub(super) fn end_path_of_routine(&mut self, at: &Use, ending: Ending) {
        let (Ending::Body(span) | Ending::Return(span)) = ending;
        match self.flow.routine.outputs.clone() {
            _ if self.block.is_none() => {}
            Some(outputs) => {
                let vars = self.results(at, &outputs, ending);
                self.leave(Exit::Return(vars));
            }
            None if self.flow.routine.kind == Kind::Program => {
                self.note_stack_taken();
                self.leave(Exit::Return(Vars::new()));
            }
            None => {
                let path = self.pause(span);
                self.flow.routine.endings.extend(path);
            }
        }
    }

    /// The variables on the stack, which must be exactly of the types `outputs`.
    fn results(&mut self, at: &Use, outputs: &[Ty], ending: Ending) -> Vars {
        let stack = self.stack;
        if self.stacks.is_unknown(stack) {
            self.poison(outputs);
            return Vars::new();
        }
        let all = self.take(at, self.stacks.depth(stack) as usize).unwrap_or_default();
        let extra = all.len().saturating_sub(outputs.len());
        let are_untouched = extra <= self.flow.routine.inputs.len()
            && all[..extra].iter().zip(&self.flow.routine.inputs).all(|(slot, &var)| slot.var() == Some(var));
        if all.len() == outputs.len()
            || extra > 0 && are_untouched && self.checker.program.options.draft && self.in_program()
        {
            let vars: Vars = all[extra..].iter().zip(outputs).map(|(slot, &ty)| self.var_of(slot, Some(ty))).collect();
            let types: Vec<Ty> = vars.iter().map(|&var| self.body.type_of(var)).collect();
            if self.infer.unify_all(&types, outputs) {
                return vars;
            }
        }
        let mismatch = errors::stack::Mismatch {
            name: matches!(self.flow.routine.kind, Kind::Function)
                .then_some(&self.checker.program.definitions[self.function].name.name),
            signature: self.flow.routine.signature,
            ending,
            expected: self.show_all(outputs),
            found: self.picture(stack),
            trail: self.show_trail(&self.flow.routine.trail),
        };
        let fault = errors::stack::wrong_outputs(&mismatch);
        self.report_at(fault.primary.span, fault);
        if !outputs.iter().any(|&ty| matches!(self.infer.head(ty), Some(Head::Function(_)))) {
            self.poison(outputs);
        }
        Vars::new()
    }

    /// What keeps the running code from seeing more values.
    pub(crate) fn edge_of_stack(&self) -> Edge {
        if self.follows_shrinking_test() { Edge::Tested } else { self.flow.routine.edge() }
    }
}
