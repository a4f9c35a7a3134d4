//! Literals, and whether a number fits its type.

use std::rc::Rc;

use crate::check::body::Machine;
use crate::check::body::stack::{Known, Slot, SlotKind};
use crate::check::errors;
use crate::check::infer::VarKind;
use crate::check::scope::full_name;
use crate::check::typed::Op;
use crate::check::types::{BUILT_IN, Head, Ty, TyKind};
use crate::source::Span;
use crate::syntax::tree::{Literal, Word};

/// A number literal, whose range is checked once its type is known.
pub(crate) struct Number {
    literal: Literal,
    ty: Ty,
    span: Span,
}

impl Machine<'_> {
    pub(crate) fn push_literal(&mut self, literal: &Literal, span: Span) {
        let known = match literal {
            Literal::Integer { value, .. } => i64::try_from(*value).map_or(Known::Nothing, Known::Integer),
            Literal::Bool(value) => Known::Bool(*value),
            Literal::Text(text) => self.know_text(text.clone()),
            Literal::Float { .. } | Literal::Char(_) => Known::Nothing,
        };
        let ty = self.literal_type(literal, span);
        self.push_known(literal.clone(), ty, known, span);
    }

    pub(crate) fn push_identifier(&mut self, word: &Rc<Word>, span: Span) {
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

    pub(crate) fn literal_type(&mut self, literal: &Literal, span: Span) -> Ty {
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
        self.values.numbers.push(Number { literal: literal.clone(), ty, span });
        ty
    }

    /// Checks that each number fits the type that it turned out to have.
    pub(crate) fn check_numbers(&mut self) {
        for Number { literal, ty, span } in std::mem::take(&mut self.values.numbers) {
            // Without the fault, the number might have been given another type.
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
                (TyKind::Param(_), _)
                    if !is_open && self.checker.program.solver().assumed_of(&self.infer, ty).is_empty() =>
                {
                    errors::types::number_for_variable(span, &self.show(ty))
                }
                _ => continue,
            };
            self.report_at(span, fault);
        }
    }
}
