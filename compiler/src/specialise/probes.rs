//! Lowers the probes of instrumented code to calls of the runtime.

use super::loaded::runtime;
use super::routine::{Application, Lowering, Operand, Operands};
use crate::check::probes::Probe;
use crate::ir::{Constant, Type, Value};

impl Lowering<'_, '_> {
    pub(super) fn probe(&mut self, probe: Probe, application: &Application) -> Operands {
        match probe {
            Probe::Enter(routine) => self.report_number("probe_enter", routine),
            Probe::Leave => self.report("probe_leave", &[]),
            Probe::Point(point) => self.report_number("probe_point", point),
            Probe::Value(slot) => self.report_value(slot, &application.args[0]),
        }
        Operands::new()
    }

    fn report_value(&mut self, slot: u32, scalars: &[Operand]) {
        let mut references = Vec::new();
        for scalar in self.values(scalars) {
            if self.type_of(scalar).is_counted() {
                self.report("probe_reference", &[scalar]);
                references.push(scalar);
            } else {
                let word = self.widened(scalar);
                self.report("probe_word", &[word]);
            }
        }
        self.report_number("probe_value", slot);
        references.into_iter().for_each(|reference| self.report("probe_keep", &[reference]));
    }

    fn report_number(&mut self, entry: &str, number: u32) {
        let number = self.value(&Operand::Constant(Constant::Integer(number.into()), Type::I64));
        self.report(entry, &[number]);
    }

    fn report(&mut self, entry: &str, args: &[Value]) {
        self.emit(runtime(entry), args, &[]);
    }
}
