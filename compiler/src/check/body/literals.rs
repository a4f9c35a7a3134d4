//! Literals, and the values that stay known at compile time.

use std::rc::Rc;

use super::decisions::Decision;
use super::slot::{Known, Slot, SlotKind};
use super::{Lost, Machine, Outcome};
use crate::check::errors::{self, Use};
use crate::check::infer::VarKind;
use crate::check::limits;
use crate::check::scope::full_name;
use crate::check::typed::Op;
use crate::check::types::{BUILT_IN, Head, Ty, TyKind};
use crate::source::Span;
use crate::syntax::tree::{Literal, Word};

/// A number as written, to be held against its type once that is known.
pub(super) struct Number {
    literal: Literal,
    ty: Ty,
    span: Span,
}

#[derive(Clone, Copy)]
pub(super) struct TextId(usize);

/// Known texts. They are joined only when read, so that a long chain of `concat` takes linear time.
#[derive(Default)]
pub(super) struct Texts(Vec<(Text, usize)>);

enum Text {
    Literal(Rc<str>),
    Joined(TextId, TextId),
}

impl Texts {
    /// `weight` bounds the work of reading it.
    fn add(&mut self, text: Text, weight: usize) -> TextId {
        self.0.push((text, weight));
        TextId(self.0.len() - 1)
    }

    fn join(&mut self, first: TextId, second: TextId) -> Option<TextId> {
        let weight = self.0[first.0].1 + self.0[second.0].1;
        (weight <= limits::KNOWN_TEXT).then(|| self.add(Text::Joined(first, second), weight))
    }

    pub(super) fn read(&self, id: TextId) -> String {
        let (mut text, mut waiting) = (String::new(), vec![id]);
        while let Some(id) = waiting.pop() {
            match &self.0[id.0].0 {
                Text::Literal(part) => text.push_str(part),
                &Text::Joined(first, second) => waiting.extend([second, first]),
            }
        }
        text
    }
}

impl Machine<'_> {
    pub(super) fn push_literal(&mut self, literal: &Literal, span: Span) {
        let known = match literal {
            Literal::Integer { value, .. } => i64::try_from(*value).map_or(Known::Nothing, Known::Integer),
            Literal::Bool(value) => Known::Bool(*value),
            Literal::Text(text) => Known::Text(self.texts.add(Text::Literal(text.clone()), text.len() + 1)),
            Literal::Float { .. } | Literal::Char(_) => Known::Nothing,
        };
        let ty = self.literal_type(literal, span);
        self.push_known(literal.clone(), ty, known, span);
    }

    pub(super) fn push_identifier(&mut self, word: &Rc<Word>, span: Span) {
        self.push_known(
            Literal::Text(full_name(word).as_str().into()),
            Ty::IDENTIFIER,
            Known::Identifier(word.clone()),
            span,
        );
    }

    pub(super) fn push_i64(&mut self, value: i64, span: Span) {
        self.push_known(Literal::Integer { value: value.into(), suffix: None }, Ty::I64, Known::Integer(value), span);
    }

    fn push_known(&mut self, literal: Literal, ty: Ty, known: Known, span: Span) {
        let var = self.emit(Op::Literal(literal), &[], &[ty], span)[0];
        self.push(Slot::new(SlotKind::Value(var, known), span));
    }

    pub(super) fn literal_type(&mut self, literal: &Literal, span: Span) -> Ty {
        let (suffix, kind) = match literal {
            Literal::Integer { suffix, .. } => (suffix, VarKind::Literal),
            Literal::Float { suffix, .. } => (suffix, VarKind::Float),
            Literal::Bool(_) => return Ty::BOOL,
            Literal::Char(_) => return Ty::CHAR,
            Literal::Text(_) => return Ty::STRING,
        };
        let allowed =
            || BUILT_IN.iter().filter(|entry| entry.0.is_float() || entry.0.is_integer() && kind == VarKind::Literal);
        let ty = match suffix.as_ref().map(|suffix| (suffix, allowed().find(|entry| entry.1 == suffix))) {
            None => self.infer.fresh(kind),
            Some((_, Some(entry))) => self.types.known(entry.0, &[]),
            Some((suffix, None)) => {
                self.report_at(span, errors::types::bad_suffix(span, suffix, allowed().map(|entry| entry.1).collect()));
                Ty::ERROR
            }
        };
        self.numbers.push(Number { literal: literal.clone(), ty, span });
        ty
    }

    /// Checks that each number fits the type that it turned out to have.
    pub(super) fn check_numbers(&mut self) {
        for Number { literal, ty, span } in std::mem::take(&mut self.numbers) {
            // After a fault, an open type might have become another.
            if !self.is_sound && self.infer.open(ty).is_some() {
                continue;
            }
            let is_open = self.infer.open(ty).is_some();
            let fault = match (self.types.kind(self.infer.resolve_finally(ty)), &literal) {
                (TyKind::Known(head, _), &Literal::Integer { value, .. }) => match head.integer_range() {
                    Some(range) if !(range.0..=range.1).contains(&value) && (self.instance.is_some() || !is_open) => {
                        errors::types::integer_out_of_range(span, value, &self.show(ty), range)
                    }
                    _ => continue,
                },
                (TyKind::Known(Head::F32, _), Literal::Float { narrow, .. }) if narrow.is_infinite() => {
                    errors::types::float_out_of_range(span, "f32")
                }
                (TyKind::Known(..), Literal::Float { wide, .. }) if wide.is_infinite() => {
                    errors::types::float_out_of_range(span, "f64")
                }
                (TyKind::Param(_), _) if !is_open && self.checker.assumed_of(&self.infer, ty).is_empty() => {
                    errors::types::number_for_variable(span, &self.show(ty))
                }
                _ => continue,
            };
            self.report_at(span, fault);
        }
    }

    /// What a standard operator makes of two known operands.
    pub(super) fn fold(&mut self, operator: &str, left: &Slot, right: &Slot) -> Known {
        // A narrower type would wrap sooner.
        let is_wide = self.infer.head(self.type_of(left)).is_none_or(|head| head == Head::I64);
        match (left.known(), right.known()) {
            (&Known::Text(a), &Known::Text(b)) if operator == "concat" => {
                self.texts.join(a, b).map_or(Known::Nothing, Known::Text)
            }
            (&Known::Integer(a), &Known::Integer(b)) if is_wide => match operator {
                "+" => a.checked_add(b).map_or(Known::Nothing, Known::Integer),
                "-" => a.checked_sub(b).map_or(Known::Nothing, Known::Integer),
                "*" => a.checked_mul(b).map_or(Known::Nothing, Known::Integer),
                "/" => a.checked_div(b).map_or(Known::Nothing, Known::Integer),
                "%" => a.checked_rem(b).map_or(Known::Nothing, Known::Integer),
                // Only the library has a use for these, and its numbers are of known types.
                _ if self.in_program() => Known::Nothing,
                "==" => Known::Bool(a == b),
                "!=" => Known::Bool(a != b),
                "<" => Known::Bool(a < b),
                "<=" => Known::Bool(a <= b),
                ">" => Known::Bool(a > b),
                ">=" => Known::Bool(a >= b),
                _ => Known::Nothing,
            },
            _ => Known::Nothing,
        }
    }

    /// Reports that `at` needs `wanted` at compile time, and that `slot` is something else.
    pub(super) fn not_known(&mut self, at: &Use, wanted: errors::comptime::Wanted, slot: &Slot) -> Lost {
        if self.is_error(slot) {
            return self.give_up();
        }
        self.report(at, errors::comptime::not_known(at, wanted, &self.shown(slot), self.following.as_ref()))
    }

    pub(super) fn rank(&mut self, at: &Use) -> Outcome {
        let [slot] = self.take_exactly(at)?;
        let (mut rank, mut element) = (0, self.type_of(&slot));
        self.require_type(element);
        while self.infer.head(element) == Some(Head::Array) {
            (rank, element) = (rank + 1, self.types.arguments(self.infer.shallow(element))[0]);
            self.require_type(element);
        }
        if self.has_errors(element) {
            return Err(self.give_up());
        }
        let place = self.log.next_place();
        if let Some(Decision::Rank(kept)) = self.log.replay(place) {
            rank = kept;
        } else if !self.infer.is_unknown(element) {
            self.log.record(place, || Decision::Rank(rank));
        }
        self.push_i64(rank as i64, at.span);
        Ok(())
    }

    pub(super) fn literal_length(&mut self, at: &Use) -> Outcome {
        let [slot] = self.take_exactly(at)?;
        let &Known::Length(length) = slot.known() else {
            return Err(self.not_known(at, errors::comptime::Wanted::Shape, &slot));
        };
        self.push_i64(length as i64, at.span);
        Ok(())
    }
}
