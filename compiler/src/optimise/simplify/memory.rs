//! Rewrite rules for arrays, boxes and closures whose contents are known.
//!
//! No rule may make an instruction use an older version of an array: keeping that alive would cost a copy.

use super::value_numbering::{Rewrite, Simplifier};
use crate::ir::analysis::Expression;
use crate::ir::{Constant, FunctionId, Inst, Op, Type, Value, Values};

/// How many changes to other places a read looks back past.
const MOST_CHANGES: usize = 32;

impl Simplifier<'_> {
    pub(super) fn rewrite_memory(&mut self, inst: &Inst) -> Option<Rewrite> {
        let &subject = inst.args.first()?;
        match inst.op {
            Op::ArrayLength | Op::CharCount => {
                let length = self.known_length(&inst.op, subject)?;
                Some(Rewrite::Value(self.integer(Type::I64, length as i64)))
            }
            Op::IsAscii | Op::CharAt | Op::CallRuntime(_) => self.rewrite_text(inst),
            Op::ArrayGet(field) => self.known_field(subject, inst.args[1], field).map(Rewrite::Value),
            // Putting back a struct with one new field stores only that field.
            Op::ArraySet(field) => {
                let (index, value) = (inst.args[1], inst.args[2]);
                let source = Values::from_slice(&[self.last_change(subject, index, field), index]);
                let read = self.lookup(&(Op::ArrayGet(field), source, Some(self.function.type_of(value))))?;
                (read[0] == value).then_some(Rewrite::Value(subject))
            }
            Op::BoxTag if let Op::BoxNew(variant) = self.objects.get(&subject)?.op => {
                Some(Rewrite::Value(self.integer(Type::U32, variant.into())))
            }
            Op::BoxGet { variant, field } => {
                let made = self.objects.get(&subject).filter(|made| made.op == Op::BoxNew(variant))?;
                Some(Rewrite::Value(made.args[field as usize]))
            }
            Op::CallClosure
                if let Inst { op: Op::MakeClosure(code), args: captures, .. } = self.objects.get(&subject)? =>
            {
                Some(Rewrite::Inst(Op::Call(*code), captures.iter().chain(&inst.args[1..]).copied().collect()))
            }
            _ => None,
        }
    }

    fn known_length(&mut self, op: &Op, array: Value) -> Option<usize> {
        let origin = self.length_origins.resolve(array);
        if let Expression::EmptyArray(_) = self.expressions.of(origin) {
            return Some(0);
        }
        match &self.objects.get(&origin)?.op {
            Op::Const(Constant::Text(text)) if *op == Op::CharCount => Some(text.chars().count()),
            Op::Const(Constant::Text(text)) => Some(text.len()),
            Op::Const(Constant::Array(fields)) => {
                Some(fields.len() / self.context.element(self.function.type_of(array))?.len())
            }
            _ => None,
        }
    }

    fn known_field(&mut self, array: Value, index: Value, field: u32) -> Option<Value> {
        let source = self.last_change(array, index, field);
        if let Expression::Changed { index: changed, field: which, value, .. } = self.expressions.of(source) {
            return value.filter(|_| changed == index && which == field);
        }
        let Op::Const(Constant::Array(fields)) = &self.objects.get(&source)?.op else { return None };
        let element = self.context.element(self.function.type_of(array))?;
        let constant = fields.chunks(element.len()).nth(usize::try_from(self.expressions.integer(index)?).ok()?)?;
        Some(self.constant(element[field as usize], constant[field as usize].clone()))
    }

    /// The earliest version of an array that a function cannot tell from this one.
    pub(super) fn as_seen_by(&self, callee: FunctionId, array: Value) -> Value {
        self.before_changes(array, |_, field| self.context.ignores_field(callee, self.function.type_of(array), field))
    }

    /// The earliest version of an array in which this field of this element is known to hold the same value.
    pub(super) fn last_change(&self, array: Value, index: Value, field: u32) -> Value {
        self.before_changes(array, |changed, which| which != field || self.expressions.are_distinct(index, changed))
    }

    /// Goes back through the versions of an array, past each change whose index and field `is_unseen` accepts.
    fn before_changes(&self, mut array: Value, is_unseen: impl Fn(Value, u32) -> bool) -> Value {
        for _ in 0..MOST_CHANGES {
            match self.expressions.of(array) {
                Expression::Changed { array: before, index, field, .. } if is_unseen(index, field) => array = before,
                _ => break,
            }
        }
        array
    }
}
