//! Building structs, variants and arrays.

use crate::check::body::stack::{Known, Slot, SlotKind};
use crate::check::body::{Lost, Machine, Outcome};
use crate::check::definitions::{Data, DataId, DataKind, Meaning, Scheme};
use crate::check::errors::{self, Use};
use crate::check::infer::VarKind;
use crate::check::observe::Referent;
use crate::check::scope::{self, Binding, ModuleId, Namespace};
use crate::check::typed::Op;
use crate::check::types::{Head, Ty};
use crate::source::Span;
use crate::syntax::ast::Ident;
use crate::syntax::tree::{Group, Word};

impl Machine<'_> {
    /// `Option::Some`
    pub(crate) fn variant(&mut self, at: &Use, word: &Word) -> Outcome {
        let owner = match word.qualifiers.as_slice() {
            [owner] => self.data_named(owner)?,
            _ => None,
        };
        let Some(id) = owner.filter(|&id| self.checker.program.definitions[id].kind != DataKind::Struct) else {
            return Err(self.unknown_word(at, &scope::full_name(word)));
        };
        let index = self.find_variant(id, &word.name)?;
        let written = word.arguments.as_ref().map(|_| {
            let params = self.checker.program.definitions[id].params.clone();
            let arguments = self.infer.fresh_list(params.len());
            self.apply_written_arguments(at, word, &params, &arguments);
            self.types.known(Head::Data(id), &arguments)
        });
        self.construct(at, id, index, written)
    }

    /// Whether `word` is a variant of the program's own type, although the library has a word such as `Set::insert`.
    pub(crate) fn variant_hides(&self, word: &Word, binding: &Binding) -> bool {
        let ([owner], &Meaning::Function(id)) = (word.qualifiers.as_slice(), &binding.meaning) else { return false };
        let definitions = &self.checker.program.definitions;
        let owner = self.checker.program.scopes.find(self.scope.module, &[Namespace::Type], &owner.name);
        let Some(&Meaning::Type(Head::Data(data))) = owner.map(|owner| &owner.meaning) else { return false };
        definitions[id].module == ModuleId::LIBRARY && definitions[data].variant_named(&word.name.name).is_some()
    }

    /// The struct, union or enum that `name` stands for.
    pub(crate) fn data_named(&mut self, name: &Ident) -> Outcome<Option<DataId>> {
        let head = match self.scope.type_names.iter().find(|entry| entry.0 == name.name) {
            Some(&(_, ty)) => self.infer.head(ty),
            None => {
                let Some(binding) = self.checker.program.scopes.find(self.scope.module, &[Namespace::Type], &name.name)
                else {
                    return Ok(None);
                };
                if self.in_program() {
                    self.checker.program.observations.refer(self.checker.program.options, name.span, binding);
                }
                let Meaning::Type(head) = binding.meaning else { return Err(self.give_up()) };
                Some(head)
            }
        };
        Ok(if let Some(Head::Data(id)) = head { Some(id) } else { None })
    }

    pub(crate) fn find_variant(&mut self, id: DataId, name: &Ident) -> Outcome<usize> {
        let data = &self.checker.program.definitions[id];
        let Some(index) = data.variant_named(&name.name) else {
            let known = data.variants.iter().map(|variant| variant.name.name.as_str()).collect();
            let span = self.blame(name.span);
            return Err(self.report_at(span, errors::names::unknown_variant(span, &name.name, &data.name.name, known)));
        };
        if self.checker.program.options.observe {
            let variant = &data.variants[index];
            let own = self.types.known(
                Head::Data(id),
                &(0..data.params.len()).map(|index| self.types.param(index)).collect::<Vec<_>>(),
            );
            let shown_type = self.checker.program.show_type(self.types.function(&variant.fields, &[own]), &data.params);
            self.refer_to_member(name.span, variant.name.span, shown_type);
        }
        Ok(index)
    }

    pub(super) fn refer_to_member(&mut self, span: Span, definition: Span, shown_type: String) {
        for span in [span, definition].into_iter().filter(|&span| !self.checker.program.sources.is_library(span)) {
            self.checker
                .program
                .observations
                .references
                .entry(span)
                .or_insert_with(|| Referent::Member { definition, shown_type: shown_type.clone() });
        }
    }

    /// The types that the running code can name and that pass `test`, nearest first.
    pub(crate) fn types_with(&self, test: impl Fn(&Data) -> bool) -> Vec<DataId> {
        let visible = self.checker.program.scopes.visible(self.scope.module);
        let ids = visible.filter_map(
            |(_, _, binding)| if let Meaning::Type(Head::Data(id)) = binding.meaning { Some(id) } else { None },
        );
        let mut found: Vec<DataId> = ids.filter(|&id| test(&self.checker.program.definitions[id])).collect();
        found.dedup();
        found
    }

    /// Builds the variant `index` from the stack. `written` is the type, if the code spells it out.
    pub(crate) fn construct(&mut self, at: &Use, id: DataId, index: usize, written: Option<Ty>) -> Outcome {
        let data = &self.checker.program.definitions[id];
        let variant = &data.variants[index];
        if data.module == ModuleId::LIBRARY
            && self.in_program()
            && data.field_names().iter().any(|field| scope::is_private(&field.name))
        {
            return Err(self.report(at, errors::names::private_constructor(at)));
        }
        let scheme = Scheme {
            params: data.params.clone(),
            inputs: variant.fields.clone(),
            span: variant.name.span,
            ..Scheme::default()
        };
        let arguments = self.infer.fresh_list(scheme.params.len());
        let ty = self.types.known(Head::Data(id), &arguments);
        if let Some(written) = written {
            self.infer.unify(ty, written);
        }
        let operands: Vec<Slot> = self.stacks.peek(self.stack).take(scheme.inputs.len()).cloned().collect();
        let args =
            self.take_operands(at, &self.types.substitute_all(&scheme.inputs, &arguments), &[ty], Some(scheme.span))?;
        self.require_bounds(at, &scheme, &arguments, &operands);
        self.perform(Op::Construct(index as u32), &args, &[ty], at.span);
        Ok(())
    }

    /// `[ … ]`
    pub(crate) fn list(&mut self, code: &Group, span: Span) -> Outcome {
        let at = Use::new("[".into(), span);
        let stack = self.run_apart(&at, |machine| machine.run_in(code, machine.scope.clone()));
        if self.block.is_none() {
            return Ok(());
        }
        let element = self.infer.fresh(VarKind::General);
        let (slots, _) = self.split_off(stack, self.stacks.depth(stack) as usize).ok_or(Lost)?;
        let is_stack_known = !self.stacks.is_unknown(stack);
        let coerced = self.coerce(&slots, |_| is_stack_known.then_some(element));
        if let Some(index) = coerced.misfit {
            let first = slots.iter().find(|slot| !slot.is_block()).unwrap_or(&slots[0]);
            let misfit = coerced.values[index].clone().unwrap_or_else(|| self.materialise(&slots[index], None));
            let first = errors::Shown { ty: self.show(element), origin: first.origin };
            self.report(&at, errors::stack::mixed_array(&first, &self.shown(&misfit)));
        }
        let is_known = is_stack_known && coerced.misfit.is_none();
        let ty = self.types.known(Head::Array, &[if is_known { element } else { Ty::ERROR }]);
        let var = self.emit(Op::Array, &coerced.vars(), &[ty], span)[0];
        self.push(Slot::new(SlotKind::Value(var, Known::Length(slots.len())), span));
        Ok(())
    }
}
