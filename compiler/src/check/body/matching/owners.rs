//! Finds what a name in a pattern stands for: a constant, a variant, a struct, or nothing yet.

use super::patterns::{Column, alternatives_in};
use crate::check::body::{Machine, Outcome};
use crate::check::definitions::{Data, DataId, DataKind, Meaning};
use crate::check::errors;
use crate::check::scope::{Binding, ModuleId, Namespace};
use crate::check::types::{Head, Ty};
use crate::syntax::ast::{self, Ident, PatternKind};
use crate::syntax::tree::{Literal, Tree, TreeKind};

impl Machine<'_> {
    /// The value of the constant `name`, if that is a single literal.
    pub(super) fn constant_literal(&mut self, name: &Ident) -> Outcome<Option<Literal>> {
        let program = &mut self.checker.program;
        let Some(binding) = program.scopes.find(self.scope.module, &[Namespace::Word], &name.name) else {
            return Ok(None);
        };
        let code = match &binding.meaning {
            &Meaning::Const(id) => program.definitions[id].code.as_ref(),
            Meaning::Ambiguous(rivals) if rivals.iter().any(|rival| matches!(rival.meaning, Meaning::Const(_))) => {
                let fault = program.ambiguity(self.scope.module, name, rivals);
                return Err(self.report_at(name.span, fault));
            }
            _ => None,
        };
        let Some([Tree { kind: TreeKind::Literal(literal), .. }]) = code.map(|code| &code.trees[..]) else {
            return Ok(None);
        };
        program.observations.refer(program.options, name.last_part(), binding);
        Ok(Some(literal.clone()))
    }

    /// The type of the pattern `whole`, which is `qualifier::name`: a variant with its type, or a struct with its
    /// module.
    pub(super) fn qualified_owner(&mut self, qualifier: &Ident, name: &Ident, whole: &Ident) -> Outcome<DataId> {
        let owner = self.data_named(qualifier)?;
        if let Some(id) = owner.filter(|&id| has_variant(&self.checker.program.definitions[id], name)) {
            return Ok(id);
        }
        let named = self.data_named(whole)?;
        if let Some(id) = named.filter(|&id| self.is_struct(id)).or(owner.filter(|&id| !self.is_struct(id))) {
            return Ok(id);
        }
        let program = &self.checker.program;
        // A word such as `std::Some` stands for a variant of one of the library's unions.
        if let Some(Binding { meaning: Meaning::Inline(_), .. }) =
            program.scopes.find(self.scope.module, &[Namespace::Word], &whole.name)
            && let Some((id, _)) = program
                .definitions
                .data
                .iter()
                .find(|(_, data)| data.module == ModuleId::LIBRARY && has_variant(data, name))
        {
            return Ok(id);
        }
        if !program.scopes.module(self.scope.module).is_whole {
            return Err(self.give_up());
        }
        let fault = program.absence(self.scope.module, whole).unwrap_or_else(|| {
            if owner.is_some() || program.scopes.find(self.scope.module, &Namespace::ALL, &whole.name).is_some() {
                return errors::arms::no_pattern(whole);
            }
            let types = self.types_with(|data| data.kind != DataKind::Struct);
            errors::types::unknown_type(
                qualifier,
                false,
                types.iter().map(|&id| program.definitions[id].name.name.as_str()),
            )
        });
        Err(self.report_at(qualifier.span, fault))
    }

    pub(super) fn is_struct(&self, id: DataId) -> bool {
        self.checker.program.definitions[id].kind == DataKind::Struct
    }

    /// The type whose variant `name` is meant to be. `None` if it is a name to bind.
    pub(super) fn bare_owner(
        &mut self,
        name: &Ident,
        has_payload: bool,
        column: Column,
        own: Option<DataId>,
        ty: Ty,
    ) -> Outcome<Option<DataId>> {
        if own.is_some_and(|id| has_variant(&self.checker.program.definitions[id], name)) {
            return Ok(own);
        }
        if !has_payload && !is_capitalised(name) {
            return Ok(None);
        }
        if self.has_errors(ty) && own.is_none() {
            return Err(self.give_up());
        }
        let own = own.filter(|&id| !self.is_struct(id));
        if own.is_none()
            && let Some(Head::Data(id)) = self.aliased_type(name, None).and_then(|ty| self.types.head(ty))
            && self.is_struct(id)
        {
            return Ok(Some(id));
        }
        let found = self.checker.program.scopes.find(self.scope.module, &[Namespace::Word], &name.name);
        let is_constant = !has_payload && found.is_some_and(|found| matches!(found.meaning, Meaning::Const(_)));
        if is_constant && (own.is_some() || self.likeliest_owner(name, column).is_none()) {
            return Err(self.report_at(name.span, errors::arms::no_pattern(name)));
        }
        match own.or_else(|| self.likeliest_owner(name, column)) {
            None => Err(self.report_at(name.span, errors::matching::not_a_variant(name, &self.show(ty)))),
            owner => Ok(owner),
        }
    }

    /// Of the types with the variant `name`, the nearest of those that fit the most patterns in `column`.
    fn likeliest_owner(&self, name: &Ident, column: Column) -> Option<DataId> {
        let column: Vec<&ast::Pattern> = alternatives_in(column).collect();
        let fits = |data: &Data, pattern: &ast::Pattern| match &pattern.kind {
            PatternKind::Named { qualifier: Some(owner), .. } => owner.name == data.name.name,
            PatternKind::Named { name, payload, .. } => {
                (payload.is_some() || is_capitalised(name)) && has_variant(data, name)
            }
            _ => false,
        };
        let misfits = |&id: &DataId| {
            column.iter().filter(|pattern| !fits(&self.checker.program.definitions[id], pattern)).count()
        };
        self.types_with(|data| has_variant(data, name)).into_iter().min_by_key(misfits)
    }
}

/// A struct counts as having one variant, of its own name.
fn has_variant(data: &Data, name: &Ident) -> bool {
    data.variants.iter().any(|variant| variant.name.name == name.name)
}

pub(super) fn is_capitalised(name: &Ident) -> bool {
    name.name.starts_with(char::is_uppercase)
}
