//! Uses of constants.
//!
//! A constant that does no work, such as a literal or a block, stands for its code. Any other is a call of its instance
//! for the type that the use turns out to have, and later stages make that run only once. The type comes from the
//! constant's [summary](super::summary), or else from running its code on types, in blocks that nothing leads to.

use std::rc::Rc;

use super::Scope;
use crate::check::body::flow::Apart;
use crate::check::body::stack::{Known, Slot, SlotKind};
use crate::check::body::{Machine, Outcome};
use crate::check::builtins::Builtin;
use crate::check::definitions::{ConstId, Meaning};
use crate::check::errors::{self, Use};
use crate::check::scope::{ModuleId, Namespace, full_name};
use crate::check::typed::{Exit, Var, Vars};
use crate::check::types::Ty;
use crate::syntax::tree::{Group, Tree, TreeKind, Word};

impl Machine<'_> {
    pub(crate) fn constant(&mut self, at: &Use, id: ConstId) -> Outcome {
        let definition = &self.checker.program.definitions[id];
        let code = definition.code.clone().filter(|_| !self.names.cyclic_consts.contains(&id));
        if let Some(measurement) = self.measurement.as_mut().filter(|_| code.is_none()) {
            measurement.unknown_consts.push(id);
            return self.push_placeholder(at).unwrap_or(Ok(()));
        }
        let value = match code {
            _ if self.names.open_consts.contains(&id) => {
                self.names.cyclic_consts.push(id);
                self.report(at, errors::comptime::const_cycle(&definition.name.clone(), at.span));
                Slot::value(Var::ERROR, at.span)
            }
            Some(code) if self.is_trivial(definition.module, &code.trees) => self.expand(at, id, &code),
            Some(code) => self.computed(at, id, &code),
            None => {
                self.give_up();
                Slot::value(Var::ERROR, at.span)
            }
        };
        self.push(value);
        Ok(())
    }

    /// In an instance of a constant that is for its uses, the type that it has there.
    pub(crate) fn type_at_use(&self) -> Option<Ty> {
        self.checker.program.instance(self.instance?).arguments.first().copied()
    }

    /// Marks the constants that depend on themselves as faulty, so that other bodies do not report them again.
    pub(crate) fn disable_cyclic_consts(&mut self) {
        for &id in &self.names.cyclic_consts {
            self.checker.program.definitions[id].code = None;
        }
    }

    fn computed(&mut self, at: &Use, id: ConstId, code: &Rc<Group>) -> Slot {
        let place = self.decisions.next_place();
        if let Some((ty, known)) = self.apply_summary(at, id, place) {
            return self.value_from_instance(at, id, code, ty, known);
        }
        let (start, mark) = (self.new_block(), self.obligations.mark());
        let outer = self.block.replace(start);
        let value = self.expand(at, id, code);
        let end = std::mem::replace(&mut self.block, outer);
        if end.is_none() || value.var().is_none_or(|var| var == Var::ERROR) {
            // There is no value for an instance to give, so the code runs here after all.
            self.leave(Exit::Jump(start, Vars::new()));
            self.block = end;
            return value;
        }
        self.summarise(id, &value, mark);
        let ty = self.apply_summary(at, id, place).map_or(self.type_of(&value), |(ty, _)| ty);
        self.infer.unify(ty, self.type_of(&value));
        self.value_from_instance(at, id, code, ty, value.known().clone())
    }

    fn value_from_instance(&mut self, at: &Use, id: ConstId, code: &Rc<Group>, ty: Ty, known: Known) -> Slot {
        let var = if self.measurement.is_some() {
            self.new_var(ty)
        } else {
            let function = self.checker.function_of_const(id, code);
            self.call_constant(at, function, ty)
        };
        Slot::new(SlotKind::Value(var, known), at.span)
    }

    /// Runs the constant's code here, and gives what it leaves.
    fn expand(&mut self, at: &Use, id: ConstId, code: &Group) -> Slot {
        let definition = &self.checker.program.definitions[id];
        // A number that does not fit its type is reported at this use. A fault in a block is reported in the block.
        let (module, site) = (definition.module, (!definition.has_block()).then(|| Rc::new(at.clone())));
        let scope = Scope { expansion: self.decisions.next_place(), ..Scope::new(module, site) };
        self.names.open_consts.push(id);
        let stack = self.run_apart(Apart::Constant(at.clone()), |machine| machine.run_in(code, scope));
        self.names.open_consts.pop();
        self.split(stack).map_or(Slot::value(Var::ERROR, at.span), |(slot, _)| slot)
    }

    /// Whether this code of `module` costs nothing to run. The optimiser and the REPL can then see what it gives.
    fn is_trivial(&self, module: ModuleId, code: &[Tree]) -> bool {
        let meaning = |word: &Word| {
            let found = self.checker.program.scopes.find(module, &Namespace::ALL, &full_name(word));
            found.map(|binding| &binding.meaning)
        };
        let Some((last, before)) = code.split_last() else { return true };
        let is_quoted = |tree: &Tree| matches!(tree.kind, TreeKind::Block(_) | TreeKind::Tuple(_));
        match &last.kind {
            TreeKind::Word(word) => match meaning(word) {
                Some(Meaning::Builtin(Builtin::Lambda)) => before.iter().all(is_quoted),
                Some(Meaning::Const(_) | Meaning::Method(_)) => false,
                // Such as `Map::new`.
                Some(&Meaning::Function(id)) => {
                    before.is_empty() && self.checker.program.definitions[id].module == ModuleId::LIBRARY
                }
                _ => before.is_empty(),
            },
            TreeKind::List(_) => before.is_empty() && last.is_literal(),
            _ => before.is_empty(),
        }
    }
}
