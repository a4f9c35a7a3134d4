//! Rewrite rules for strings that are constants, or are made only to be appended.

use stackc_runtime::abi::Entry;

use super::value_numbering::{Rewrite, Simplifier};
use crate::ir::{BinaryOp, Constant, Inst, Op, Type, Value, Values};

impl Simplifier<'_> {
    pub(super) fn rewrite_text(&mut self, inst: &Inst) -> Option<Rewrite> {
        match inst.op {
            Op::IsAscii => {
                let is_ascii = self.known_text(inst.args[0])?.is_ascii();
                Some(Rewrite::Value(self.integer(Type::Bool, is_ascii.into())))
            }
            Op::CharAt if self.known_text(inst.args[0])?.is_ascii() => {
                let (byte, mask) = (self.emit(Op::ArrayGet(0), &inst.args, Type::U8), self.integer(Type::U8, 0x7F));
                let masked = self.emit(Op::Binary(BinaryOp::And), &[byte, mask], Type::U8);
                Some(Rewrite::Inst(Op::Convert, Values::from_slice(&[masked])))
            }
            Op::CallRuntime(entry) if entry.describe().name == "append_text" => self.append(inst.args[0], inst.args[1]),
            _ => None,
        }
    }

    fn append(&mut self, text: Value, tail: Value) -> Option<Rewrite> {
        if let Some(known) = self.known_text(tail) {
            let mut chars = known.chars();
            return match (chars.next(), chars.next()) {
                (None, _) => Some(Rewrite::Value(text)),
                (Some(only), None) if only.is_ascii() => {
                    let args = Values::from_slice(&[text, self.integer(Type::I64, only as i64)]);
                    Some(Rewrite::Inst(Op::CallRuntime(Entry::named("append_char")?), args))
                }
                _ => None,
            };
        }
        // `x str concat` appends `x` to the empty string first.
        let made = self.objects.get(&tail).filter(|made| appends_scalar(&made.op))?;
        let is_whole = self.known_text(made.args[0])?.is_empty();
        is_whole.then(|| Rewrite::Inst(made.op.clone(), Values::from_slice(&[text, made.args[1]])))
    }

    fn known_text(&self, value: Value) -> Option<&str> {
        match &self.objects.get(&value)?.op {
            Op::Const(Constant::Text(text)) => Some(text),
            _ => None,
        }
    }
}

/// Whether it takes a string, and appends a char or an integer.
pub(super) fn appends_scalar(op: &Op) -> bool {
    matches!(op, Op::CallRuntime(entry) if ["append_char", "append_signed", "append_unsigned"].contains(&entry.describe().name))
}
