//! Counts the values that some code gives, for finding where a constant starts.
//!
//! This happens before any body is checked, and before all constants are known. So it looks into no other body, and
//! takes a name that it cannot work out for one value of unknown type.

use super::stack::Slot;
use super::{Machine, Outcome};
use crate::check::Checker;
use crate::check::definitions::{ConstId, FunctionId};
use crate::check::errors::Use;
use crate::check::infer::VarKind;
use crate::syntax::tree::Tree;

/// What code does on an empty stack.
#[derive(Clone, Copy)]
pub(crate) enum Yield {
    /// It needs values from before it, or its first part gives none.
    TooLittle,
    /// One value, or else it has a fault that more values would not mend.
    One,
    /// One value, but only if a type is as assumed. Otherwise it would take more.
    PerhapsOne,
    TooMuch,
}

#[derive(Default)]
pub(super) struct Measurement {
    /// The constants that were used, and whose code is not known.
    pub(super) unknown_consts: Vec<ConstId>,
}

/// Runs `code` in the scope of `function`. Also gives the constants that it uses whose code is not known.
pub(crate) fn measure(checker: &mut Checker, function: FunctionId, code: &[Tree]) -> (Yield, Vec<ConstId>) {
    let reported = checker.program.diagnostics.len();
    let mut machine = Machine::new(checker, function, None);
    machine.measurement = Some(Measurement::default());
    let found = machine.run_measured(code);
    let (diagnostics, measurement) = (machine.diagnostics, machine.measurement.unwrap_or_default());
    // Any other fault is found again when the constant is checked.
    checker.program.diagnostics.truncate(reported);
    if checker.fuel == 0 {
        checker.program.diagnostics.extend(diagnostics.into_iter().rfind(|fault| fault.is_error()));
    }
    (found, measurement.unknown_consts)
}

impl Machine<'_> {
    /// While measuring, pushes a value for a name whose meaning is unknown, and says so.
    pub(super) fn push_placeholder(&mut self, at: &Use) -> Option<Outcome> {
        self.measurement.as_ref()?;
        let ty = self.infer.fresh(VarKind::General);
        let var = self.new_var(ty);
        self.push(Slot::value(var, at.span));
        Some(Ok(()))
    }

    fn run_measured(&mut self, code: &[Tree]) -> Yield {
        self.flow.start_fragment();
        (self.block, self.stack) = (Some(self.new_block()), self.stacks.watched_floor());
        for (index, tree) in code.iter().enumerate() {
            let faults = self.diagnostics.len();

            self.step(tree, code.get(index + 1));
            let is_lost = self.stacks.is_unknown(self.stack) || self.block.is_none();
            if self.stacks.take_hit_floor()
                && (is_lost || self.diagnostics[faults..].iter().any(|fault| fault.is_error()))
            {
                return Yield::TooLittle;
            } else if is_lost {
                return Yield::One;
            } else if self.stacks.depth(self.stack) == 0 {
                return Yield::TooLittle;
            }
        }
        match self.stacks.depth(self.stack) {
            2.. => Yield::TooMuch,
            _ if self.flow.has_assumed_a_type() => Yield::PerhapsOne,
            _ => Yield::One,
        }
    }
}
