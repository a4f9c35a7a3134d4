//! Building structs, variants and arrays.

use crate::check::body::flow::Apart;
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
    /// `Option::Some`, or a function that is reached through an alias of its type, as `Table::new` may be.
    pub(crate) fn variant(&mut self, at: &Use, word: &Word) -> Outcome {
        let owner = word.owner().ok_or(Lost)?;
        let data = self.data_named(&owner)?;
        let aliased = self.aliased_type(&owner, Some(word));
        let is_variant =
            data.is_some_and(|id| self.checker.program.definitions[id].variant_named(&word.name.name).is_some());
        if let Some(ty) = aliased.filter(|_| !is_variant)
            && let Some(binding) = self.function_of_type(ty, &word.name)
        {
            self.checker.program.observations.refer(self.checker.program.options, word.name.span, &binding);
            self.apply(at, binding.meaning, None)?;
            return self.require_aliased(at, &owner, ty);
        }
        let Some(id) = data.filter(|&id| self.checker.program.definitions[id].kind != DataKind::Struct) else {
            return Err(self.unknown_word(at, &scope::full_name(word)));
        };
        let index = self.find_variant(id, &word.name)?;
        let written = word.arguments.as_ref().filter(|_| aliased.is_none()).map(|_| {
            let params = self.checker.program.definitions[id].params.clone();
            let arguments = self.infer.fresh_list(params.len());
            self.apply_written_arguments(at, word, &params, &arguments);
            self.types.known(Head::Data(id), &arguments)
        });
        self.construct(at, id, index, written.or(aliased))
    }

    /// Whether `word` is a variant of a type in scope, although the library has a word such as `Set::insert`, or an
    /// imported file has the name of the type.
    pub(crate) fn variant_hides(&self, word: &Word, binding: &Binding) -> bool {
        let [owner] = word.qualifiers.as_slice() else { return false };
        let (scopes, definitions) = (&self.checker.program.scopes, &self.checker.program.definitions);
        let owner = scopes.find(self.scope.module, &[Namespace::Type], &owner.name);
        let Some(&Meaning::Type(Head::Data(data))) = owner.map(|owner| &owner.meaning) else { return false };
        definitions[data].variant_named(&word.name.name).is_some()
            && (matches!(binding.meaning, Meaning::Function(id) if definitions[id].module == ModuleId::LIBRARY)
                || matches!(binding.meaning, Meaning::Inline(_))
                || scopes.find_unqualified(self.scope.module, &Namespace::ALL, &scope::full_name(word)).is_none())
    }

    /// The struct, union or enum that `name` stands for.
    pub(crate) fn data_named(&mut self, name: &Ident) -> Outcome<Option<DataId>> {
        let program = &mut self.checker.program;
        let head = if let Some(&(_, ty)) = self.scope.type_names.iter().find(|entry| entry.0 == name.name) {
            self.infer.head(ty)
        } else if let Some(binding) = program.scopes.find(self.scope.module, &[Namespace::Type], &name.name) {
            if self.scope.module != ModuleId::LIBRARY {
                program.observations.refer(program.options, name.last_part(), binding);
            }
            match &binding.meaning {
                &Meaning::Type(head) => Some(head),
                Meaning::Ambiguous(rivals) => {
                    let fault = program.ambiguity(self.scope.module, name, rivals);
                    return Err(self.report_at(name.span, fault));
                }
                _ => return Err(self.give_up()),
            }
        } else {
            match self.aliased_type(name, None) {
                Some(ty) => Some(self.types.head(ty).ok_or_else(|| self.give_up())?),
                None => None,
            }
        };
        Ok(if let Some(Head::Data(id)) = head { Some(id) } else { None })
    }

    pub(crate) fn find_variant(&mut self, id: DataId, name: &Ident) -> Outcome<usize> {
        let data = &self.checker.program.definitions[id];
        let Some(index) = data.variant_named(&name.name) else {
            let known = data.variants.iter().map(|variant| variant.name.name.as_str()).collect();
            let span = self.blame(name.span);
            return Err(
                self.report_at(span, errors::names::unknown_variant(span, &name.name, &data.shown_name(), known))
            );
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

    /// The types that the running code can name and that pass `test`, nearest first. Those that need a qualifier count
    /// only if there is no other.
    pub(crate) fn types_with(&self, test: impl Fn(&Data) -> bool) -> Vec<DataId> {
        let passes = |(_, _, binding): (_, _, &Binding)| match binding.meaning {
            Meaning::Type(Head::Data(id)) => Some(id).filter(|&id| test(&self.checker.program.definitions[id])),
            _ => None,
        };
        let scopes = &self.checker.program.scopes;
        let mut found: Vec<DataId> = scopes.visible(self.scope.module).filter_map(passes).collect();
        if found.is_empty() {
            found.extend(scopes.qualified(self.scope.module).filter_map(passes));
        }
        found.dedup();
        found
    }

    /// Refuses to build or take apart a struct that has a field which the running code cannot see.
    pub(crate) fn require_open_struct(&mut self, at: &Use, id: DataId) -> Outcome {
        let data = &self.checker.program.definitions[id];
        let fault = match self.checker.program.hidden_field(data, self.scope.module) {
            None => return Ok(()),
            Some(_) if data.module == ModuleId::LIBRARY => errors::names::private_constructor(at),
            Some(field) => errors::modules::private_parts(at, field),
        };
        Err(self.report(at, fault))
    }

    /// Builds the variant `index` from the stack. `written` is the type, if the code spells it out.
    pub(crate) fn construct(&mut self, at: &Use, id: DataId, index: usize, written: Option<Ty>) -> Outcome {
        self.require_open_struct(at, id)?;
        let data = &self.checker.program.definitions[id];
        let variant = &data.variants[index];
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
        let stack = self.run_apart(Apart::Literal(at.clone()), |machine| machine.run_in(code, machine.scope.clone()));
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
