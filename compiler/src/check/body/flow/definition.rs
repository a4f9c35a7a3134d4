//! The start and end of a definition's body, which depend on its role: function, test, constant or REPL entry.

use std::rc::Rc;

use super::routines::{Kind, Routine};
use crate::check::body::Machine;
use crate::check::body::obligations::Mark;
use crate::check::body::stack::{Slot, Stack};
use crate::check::definitions::{ConstId, ParamKind, Role};
use crate::check::errors::{self, Use};
use crate::check::fragments::{Context, Recipe};
use crate::check::typed::Op;
use crate::check::types::Head;
use crate::syntax::ast::Ident;
use crate::syntax::tree::Group;

impl Machine<'_> {
    pub(crate) fn run_definition(&mut self, code: &Rc<Group>) {
        let definition = &self.checker.program.definitions[self.function];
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
        self.flow.routine = match role {
            Role::Word | Role::Method(_) => Routine::new(Kind::Function, Some(outputs), Some(scheme.span)),
            Role::Main | Role::Test => Routine::new(Kind::Program, None, None),
            Role::Const(_) => Routine::new(Kind::Fragment, self.type_at_use().map(|ty| vec![ty]), None),
            Role::Entry(_) => Routine::new(Kind::Fragment, None, None),
        };
        let index = self.new_routine(name.span);
        self.start_routine(index, &inputs, &scheme.input_spans, scheme.span);
        if let Role::Entry(context) = &role {
            self.resume(&at, context);
        }
        if matches!(role, Role::Const(_)) && self.instance.is_some() {
            self.start_constant();
        }
        let inherited = self.names.next_local();
        self.run_outermost(code);
        match role {
            Role::Entry(_) => self.export_locals(inherited),
            Role::Const(id) if self.type_at_use().is_none() => self.end_constant(&at, &name, id),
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

    /// A constant that is checked on its own must leave one value. That may be a block, so it is not returned.
    fn end_constant(&mut self, at: &Use, name: &Ident, id: ConstId) {
        if self.block.take().is_none() || self.stacks.is_unknown(self.stack) {
            return;
        }
        match self.split(self.stack).filter(|_| self.stacks.depth(self.stack) == 1) {
            Some((value, _)) => {
                self.decisions.record_constant(self.type_of(&value));
                self.summarise(id, &value, Mark::default());
            }
            None => _ = self.report(at, errors::comptime::const_without_value(name, None)),
        }
    }

    /// Whether the code that has run is sound, with the bodies of its lambdas.
    fn is_sound_so_far(&mut self) -> bool {
        self.force_lambdas();
        self.is_sound
    }

    pub(crate) fn has_hidden_values(&self) -> bool {
        matches!(&self.checker.program.definitions[self.function].role, Role::Entry(context) if context.hides_values)
    }

    /// Starts a REPL entry from what earlier ones left. The values of `context` are on the stack.
    pub(super) fn resume(&mut self, at: &Use, context: &Context) {
        for (slot, value) in self.take(at, context.values.len()).unwrap_or_default().into_iter().zip(&context.values) {
            let slot = Slot { origin: at.span, ..slot };
            // A recipe takes no operands, so it cannot fail.
            match value.recipe {
                None => self.push(slot),
                Some(Recipe::Literal(ref literal)) => self.push_literal(literal, at.span),
                Some(Recipe::Variant(id, variant)) => _ = self.construct(at, id, variant as usize, None),
                Some(Recipe::Call(function)) => _ = self.call(at, function, None),
                Some(Recipe::Array) => {
                    let ty = self.types.known(Head::Array, &self.infer.fresh_list(1));
                    self.perform(Op::Array, &[], &[ty], at.span);
                }
            }
        }
        let first = self.names.next_local();
        for (name, slot) in context.names.iter().zip(self.take(at, context.names.len()).unwrap_or_default()) {
            self.bind(&Ident { name: name.clone(), span: at.span }, slot);
        }
        self.names.excuse_from(first);
    }
}
