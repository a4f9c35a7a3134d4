//! Uses of constants.

use std::rc::Rc;

use super::Scope;
use crate::check::body::stack::Slot;
use crate::check::body::{Machine, Outcome};
use crate::check::definitions::ConstId;
use crate::check::errors::{self, Use};
use crate::check::typed::Var;
use crate::syntax::tree::TreeKind;

impl Machine<'_> {
    /// A constant's code runs anew at each use, so its numbers can take another type each time.
    pub(crate) fn constant(&mut self, at: &Use, id: ConstId) -> Outcome {
        let definition = &self.checker.program.definitions[id];
        let (name, module, code) = (definition.name.clone(), definition.module, definition.code.clone());
        let code = code.filter(|_| !self.names.cyclic_consts.contains(&id));
        if let Some(measurement) = self.measurement.as_mut().filter(|_| code.is_none()) {
            measurement.unknown_consts.push(id);
            return self.push_placeholder(at).unwrap_or(Ok(()));
        }
        let mut value = Slot::value(Var::ERROR, at.span);
        if self.names.open_consts.contains(&id) {
            self.names.cyclic_consts.push(id);
            self.report(at, errors::comptime::const_cycle(&name, at.span));
        } else if let Some(code) = code {
            self.names.open_consts.push(id);
            // A number that does not fit its type is reported at this use. A fault in a block is reported in the block.
            let has_block = code.trees.iter().any(|tree| matches!(tree.kind, TreeKind::Block(_)));
            let site = (!has_block).then(|| Rc::new(at.clone()));
            let scope = Scope { expansion: self.decisions.next_place(), ..Scope::new(module, site) };
            let stack = self.run_apart(at, |machine| machine.run_in(&code, scope));
            self.names.open_consts.pop();
            value = self.split(stack).map_or(value, |(slot, _)| slot);
        } else {
            self.give_up();
        }
        self.push(value);
        Ok(())
    }

    /// Marks the constants that depend on themselves as faulty, so that other bodies do not report them again.
    pub(crate) fn disable_cyclic_consts(&mut self) {
        for &id in &self.names.cyclic_consts {
            self.checker.program.definitions[id].code = None;
        }
    }
}
