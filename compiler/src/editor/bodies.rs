//! Which bodies have yet to be observed, and which of them a question needs.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::Analysis;
use crate::check::ModuleId;
use crate::check::definitions::{self, FunctionId, Role};
use crate::check::incremental::Flawless;
use crate::diagnostics::Diagnostic;
use crate::source::Span;
use crate::syntax::Unfinished;
use crate::syntax::ast::{ItemKind, Module};
use crate::syntax::tree::Group;

/// What a question is about.
#[derive(Clone)]
pub(crate) enum Focus<'a> {
    /// The code at this offset.
    Place(u32),
    /// The colours and the stacks at the ends of lines, between these offsets.
    Appearance(Range<u32>),
    /// Every use of this name.
    Name(&'a str),
    Everything,
}

pub(super) struct Body {
    pub(super) function: FunctionId,
    pub(super) code: Rc<Group>,
    pub(super) state: State,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum State {
    /// It is known to be flawless, and has not been checked.
    Skipped,
    /// It has been checked, but a fault may have kept some of its code from running.
    Flawed,
    /// It is unfinished, and has not been checked.
    Unchecked,
}

impl Analysis {
    /// Observes all that a question about `focus` needs. The diagnostics stay as they are.
    pub(crate) fn attend(&mut self, focus: Focus) {
        let (due, others): (Vec<_>, _) =
            std::mem::take(&mut self.pending).into_iter().partition(|body| self.is_due(body, &focus));
        self.pending = others;
        for body in due {
            match body.state {
                State::Skipped => self.checked.0.look_into(body.function),
                State::Flawed | State::Unchecked => self.sketch(&body),
            }
        }
    }

    fn is_due(&self, body: &Body, focus: &Focus) -> bool {
        let (span, sources) = (body.code.span, &self.checked.sources);
        match focus {
            &Focus::Place(offset) => {
                span.contains(self.point(offset))
                    && !(self.is_top_level(body) && self.is_in_definition(self.point(offset)))
            }
            Focus::Appearance(range) => {
                body.state != State::Skipped
                    && span.file == self.file
                    && span.start <= range.end
                    && range.start <= span.end
            }
            Focus::Name(name) => body.code.trees.iter().any(|tree| sources.text(tree.span).contains(name)),
            Focus::Everything => true,
        }
    }

    pub(super) fn is_top_level(&self, body: &Body) -> bool {
        matches!(self.checked.definitions[body.function].role, Role::Main)
    }

    /// The program's bodies, apart from the code of constants.
    fn bodies(&self) -> impl Iterator<Item = (FunctionId, &Rc<Group>)> {
        self.checked.definitions.functions.iter().filter_map(|(id, function)| match &function.body {
            _ if function.module == ModuleId::LIBRARY || matches!(function.role, Role::Const(_)) => None,
            definitions::Body::Code(code) => Some((id, code)),
            _ => None,
        })
    }

    pub(super) fn list_pending(&mut self, skipped: &Flawless, flawless: &Flawless) {
        let pending = self.bodies().filter(|(_, code)| !flawless.contains_key(&code.span)).map(|(function, code)| {
            let state = if skipped.contains_key(&code.span) { State::Skipped } else { State::Flawed };
            Body { function, code: code.clone(), state }
        });
        self.pending = pending.collect();
    }

    /// Takes in the functions that have no name yet.
    pub(super) fn add_unfinished(&mut self, root: &Module) {
        let mut taken: FxHashSet<Span> = self.bodies().map(|(_, code)| code.span).collect();
        // In top-level code that needs no mending, an effect and a block are operands of some word.
        if !self.pending.iter().any(|body| self.is_top_level(body) && body.state == State::Flawed) {
            taken.extend(root.code.iter().map(|tree| tree.span));
        }
        let items = root.items.iter().filter(|item| !matches!(item.kind, ItemKind::Impl(_)));
        let mut items: Vec<Span> = items.map(|item| item.span).collect();
        items.sort_unstable();
        let is_in_item = |span: Span| {
            items[..items.partition_point(|&item| item <= span)].last().is_some_and(|item| item.contains(span))
        };
        let mut sources = Unfinished::all_in(&root.file, |span| taken.contains(&span) || is_in_item(span));
        sources.retain(|source| !self.has_run(&source.body));
        for source in sources {
            let (function, mut faults) = self.checked.0.add_unfinished(self.module, &source);
            let mut state = State::Unchecked;
            if source.only_lacks_name {
                faults.extend(self.observe(function, &source.body, true));
                self.unfinished_errors.extend(faults.into_iter().filter(Diagnostic::is_error));
                state = State::Flawed;
            }
            self.unfinished.push(source.span());
            self.pending.push(Body { function, code: source.body, state });
        }
        // Top-level code has taken their effects and blocks for values.
        let spans = root.code.iter().map(|tree| tree.span).filter(|&span| self.is_unfinished(span));
        for span in spans.collect::<Vec<_>>() {
            self.checked.0.observations_mut().stacks.remove(&span);
        }
    }

    /// Whether `span` is inside a definition, finished or not, and so no part of the top-level code.
    pub(super) fn is_in_definition(&self, span: Span) -> bool {
        let is_inside = |outer: Span| outer.contains(span) && outer.start < span.start && span.end < outer.end;
        self.symbols.iter().any(|symbol| is_inside(symbol.span)) || self.is_unfinished(span)
    }

    /// Whether `span` is part of a function that has no name yet.
    pub(super) fn is_unfinished(&self, span: Span) -> bool {
        self.unfinished.iter().any(|unfinished| unfinished.contains(span))
    }
}
