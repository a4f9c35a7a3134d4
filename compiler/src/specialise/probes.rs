//! Lowers the probes of instrumented code to calls of the runtime.

use stackc_runtime::abi::Entry;

use super::routine::{Application, Lowering, Operand, Operands};
use crate::check::probes::Probe;
use crate::ir::{Constant, Op, Type, Value};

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

    fn widened(&mut self, scalar: Value) -> Value {
        match self.type_of(scalar) {
            Type::I64 | Type::U64 | Type::Pointer => scalar,
            Type::F64 => self.emit_one(Op::Bitcast, &[scalar], Type::U64),
            Type::F32 => {
                let bits = self.emit_one(Op::Bitcast, &[scalar], Type::U32);
                self.widened(bits)
            }
            _ => self.emit_one(Op::Convert, &[scalar], Type::I64),
        }
    }

    fn report_number(&mut self, entry: &str, number: u32) {
        let number = self.value(&Operand::Constant(Constant::Integer(number.into()), Type::I64));
        self.report(entry, &[number]);
    }

    fn report(&mut self, entry: &str, args: &[Value]) {
        self.emit(Op::CallRuntime(Entry::named(entry).expect("the runtime has every probe")), args, &[]);
    }
}
