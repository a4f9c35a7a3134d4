//! The names that `let` and patterns bind.

use cranelift_entity::entity_impl;
use rustc_hash::FxHashSet;

use crate::check::body::Machine;
use crate::check::body::stack::Slot;
use crate::check::builtins::Builtin;
use crate::check::errors;
use crate::check::observe::Referent;
use crate::check::scope;
use crate::check::typed::Var;
use crate::source::Span;
use crate::syntax::Name;
use crate::syntax::ast::Ident;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct LocalId(u32);
entity_impl!(LocalId);

pub(crate) struct Local {
    pub(crate) name: Ident,
    pub(crate) slot: Slot,
    /// Where it can be used. `None` if the program did not write it.
    pub(super) scope: Option<Span>,
    uses: Vec<Span>,
    pub(super) is_used: bool,
    is_dead: bool,
    /// A name of an outer block that this one hides.
    hides: Option<Span>,
}

impl Machine<'_> {
    pub(crate) fn bind(&mut self, name: &Ident, slot: Slot) {
        if Builtin::named(&name.name).is_some_and(Builtin::is_reserved) {
            self.report_at(name.span, errors::names::reserved(name));
            self.names.refused.push(name.name.clone());
        } else if name.name != "_" {
            let scope = (self.in_program() && self.scope.site.is_none()).then_some(self.scope.span);
            let outer = self.scope.locals.get(&name.name).map(|&index| &self.names.locals[index]);
            let hides = outer.filter(|outer| outer.scope != scope).map(|outer| outer.name.span);
            self.scope.locals.insert_mut(name.name.clone(), self.names.locals.next_key());
            self.names.locals.push(Local {
                name: name.clone(),
                slot,
                scope,
                uses: Vec::new(),
                is_used: false,
                is_dead: self.flow.is_dead(),
                hides,
            });
        }
    }

    /// Whether the reserved word `name` is likely a use of a name that was refused, and so no fault of its own.
    pub(crate) fn is_refused_name(&self, name: &Name) -> bool {
        self.names.refused.contains(name)
            && self.in_program()
            && !self.stacks.peek(self.stack).next().is_some_and(Slot::is_block)
    }

    /// Tells editors that `name`, which has just been bound, is also written at `spans`.
    pub(crate) fn mention(&mut self, name: &Name, spans: &[Span]) {
        if let Some(&index) = self.scope.locals.get(name) {
            self.names.locals[index].uses.extend(spans);
        }
    }

    /// Pushes the value bound to `name`, if there is one.
    pub(crate) fn push_local(&mut self, name: &Name, span: Span) -> bool {
        let Some(&index) = self.scope.locals.get(name) else { return false };
        let local = &mut self.names.locals[index];
        local.is_used = true;
        if self.checker.program.options.observe {
            local.uses.push(span);
        }
        let mut slot =
            if self.flow.is_dead() && !local.is_dead { Slot::value(Var::ERROR, span) } else { local.slot.clone() };
        if self.scope.site.is_none() && !slot.is_block() {
            slot.origin = span;
        }
        self.push(slot);
        true
    }

    /// Pushes the values of the names from `first` on that are still in scope, for the next REPL entry.
    pub(crate) fn export_locals(&mut self, first: LocalId) {
        for (name, &id) in &self.scope.locals.clone() {
            self.names.locals[id].is_used = true;
            if id >= first && self.block.is_some() {
                self.push(self.names.locals[id].slot.clone());
                self.names.exported.push(name.clone());
            }
        }
    }

    /// Warns of unused names, and records all of them for editors.
    pub(crate) fn review_locals(&mut self) {
        let locals = std::mem::take(&mut self.names.locals);
        let mut settled: FxHashSet<Span> =
            locals.values().filter(|local| local.is_used).map(|local| local.name.span).collect();
        for local in locals.values() {
            let Some(scope) = local.scope else { continue };
            if self.is_sound && !scope::is_private(&local.name.name) && settled.insert(local.name.span) {
                self.warn(errors::names::unused_name(&local.name, local.hides));
            }
            if self.checker.program.options.observe {
                let (name, definition) = (local.name.name.clone(), local.name.span);
                let (ty, shown_type) = (self.seen_type(&local.slot), self.shown(&local.slot).ty);
                let referent = Referent::Local { name, definition, scope, ty, shown_type };
                for &span in local.uses.iter().chain([&definition]) {
                    self.checker.program.observations.references.entry(span).or_insert_with(|| referent.clone());
                }
            }
        }
        self.names.locals = locals;
    }
}
