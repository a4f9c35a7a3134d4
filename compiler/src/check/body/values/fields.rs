//! `get` and `set`, and the taking of a field with which `update` starts.

use crate::check::body::obligations::{Obligation, Progress};
use crate::check::body::stack::{Known, Slot};
use crate::check::body::{Machine, Outcome};
use crate::check::definitions::DataKind;
use crate::check::errors::comptime::Wanted;
use crate::check::errors::{self, Shown, Use};
use crate::check::infer::VarKind;
use crate::check::scope::{self, ModuleId};
use crate::check::typed::{Op, Var};
use crate::check::types::{Head, Ty};
use crate::source::Span;
use crate::syntax::ast::Ident;

impl Machine<'_> {
    pub(crate) fn get(&mut self, at: &Use) -> Outcome {
        let [subject, field] = self.take_exactly(at)?;
        let (var, name, ty) = self.field(at, &subject, &field)?;
        self.perform(Op::GetField(name.name), &[var], &[ty], at.span);
        Ok(())
    }

    pub(crate) fn set(&mut self, at: &Use) -> Outcome {
        let [subject, value, field] = self.take_exactly(at)?;
        if matches!(value.known(), Known::Identifier(_))
            && !matches!(field.known(), Known::Identifier(_))
            && !self.is_error(&field)
        {
            return Err(self.report(at, errors::types::set_reversed(at, value.origin, field.origin)));
        }
        let (var, name, ty) = self.field(at, &subject, &field)?;
        let value = self.pass(at, &[value], &[ty], &[], None)[0];
        self.perform(Op::SetField(name.name), &[var, value], &[self.body.type_of(var)], at.span);
        Ok(())
    }

    pub(crate) fn take_field(&mut self, at: &Use) -> Outcome {
        let [subject, field] = self.take_exactly(at)?;
        let (var, name, ty) = self.field(at, &subject, &field)?;
        self.perform(Op::TakeField(name.name), &[var], &[self.body.type_of(var), ty], at.span);
        Ok(())
    }

    /// The struct's variable, and the name and type of its field.
    fn field(&mut self, at: &Use, subject: &Slot, field: &Slot) -> Outcome<(Var, Ident, Ty)> {
        let Known::Identifier(word) = field.known() else { return Err(self.not_known(at, Wanted::Field, field)) };
        let name = Ident { name: scope::full_name(word), span: word.name.span };
        let (var, ty) = (self.var_of(subject, None), self.infer.fresh(VarKind::General));
        self.register(
            at,
            Obligation::Field { subject: self.body.type_of(var), origin: subject.origin, name: name.clone(), ty },
        );
        Ok((var, name, ty))
    }

    pub(crate) fn type_field(&mut self, at: &Use, (subject, origin): (Ty, Span), name: &Ident, ty: Ty) -> Progress {
        let owner = self.infer.shallow(self.referent(subject).unwrap_or(subject));
        let is_programs = !self.checker.program.sources.is_library(name.span);
        let fault = match self.types.head(owner) {
            _ if self.infer.is_unknown(owner) => return Progress::Waiting(vec![owner]),
            _ if owner == Ty::ERROR => None,
            Some(Head::Data(id)) if self.checker.program.definitions[id].kind == DataKind::Struct => {
                let data = &self.checker.program.definitions[id];
                let is_visible = |field: &Ident| !self.checker.program.hides_field(data, &field.name, name.span);
                match data.field_names().iter().position(|field| field.name == name.name && is_visible(field)) {
                    Some(index) => {
                        let declared =
                            self.types.substitute(data.variants[0].fields[index], &self.types.arguments(owner));
                        if self.checker.program.options.observe {
                            self.refer_to_member(name.span, data.field_names()[index].span, self.show(declared));
                        }
                        if self.infer.unify(ty, declared) {
                            return Progress::Done;
                        }
                        Some(errors::types::field_used_as(at, &name.name, &self.show(declared), &self.show(ty)))
                    }
                    None if data.module != ModuleId::LIBRARY
                        && let Some(field) = data.field_names().iter().find(|field| field.name == name.name) =>
                    {
                        Some(errors::modules::private_field(name.span, field, &data.shown_name()))
                    }
                    None => {
                        let known = data
                            .field_names()
                            .iter()
                            .filter(|field| is_visible(field))
                            .map(|field| field.name.as_str());
                        let place = if is_programs { name.span } else { at.span };
                        let has_private = !data.field_names().iter().all(is_visible);
                        Some(errors::types::unknown_field(
                            place,
                            &name.name,
                            &self.show(owner),
                            known.collect(),
                            has_private,
                        ))
                    }
                }
            }
            Some(Head::Weak) => Some(errors::cells::not_upgraded(at, &Shown { ty: self.show(owner), origin })),
            head => {
                let found = Shown { ty: self.show(subject), origin };
                Some(errors::types::not_a_struct(
                    at,
                    &name.name,
                    &found,
                    self.infer.is_opaque(owner),
                    matches!(head, Some(Head::Data(_))),
                ))
            }
        };
        if let Some(fault) = fault {
            self.report(at, fault);
        }
        self.poison(&[ty]);
        Progress::Done
    }

    /// If only one struct has the field, makes the unknown type `subject` that struct.
    pub(crate) fn fall_back_to_struct(&mut self, subject: Ty, name: &Ident) {
        let mut owners = self.types_with(|data| data.field_names().iter().any(|field| field.name == name.name));
        // A struct that the library gains must not make the program's own ambiguous.
        if owners.len() > 1 {
            owners.retain(|&id| self.checker.program.definitions[id].module != ModuleId::LIBRARY);
        }
        if let [id] = *owners {
            let arguments = self.infer.fresh_list(self.checker.program.definitions[id].params.len());
            let ty = self.types.known(Head::Data(id), &arguments);
            self.infer.unify(self.referent(subject).unwrap_or(subject), ty);
        }
    }
}
