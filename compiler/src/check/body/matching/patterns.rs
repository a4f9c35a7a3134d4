//! Reads a pattern against the type of what it matches.

use crate::check::body::decisions::Decision;
use crate::check::body::{Machine, Outcome};
use crate::check::definitions::{Data, DataId, DataKind, Meaning};
use crate::check::errors::{self, Shown};
use crate::check::infer::VarKind;
use crate::check::scope::Namespace;
use crate::check::types::{Head, Ty};
use crate::source::Span;
use crate::syntax::ast::{self, Ident, PatternKind};
use crate::syntax::tree::{Literal, Tree, TreeKind};

pub(super) enum Pattern {
    /// Matches everything, and binds it if there is a name.
    Any(Option<Ident>),
    /// Matches everything and pushes it. Each field of a variant that is written without `( )` has this.
    Pushed(Span),
    Literal(Literal, Ty, Span),
    Variant {
        data: DataId,
        index: usize,
        fields: Vec<(Pattern, Ty)>,
    },
}

/// The patterns that all the arms have for one part of the subject. They are found only if they are needed.
pub(super) type Column<'a, 'p> = &'a dyn Fn() -> Vec<&'p ast::Pattern>;

impl Machine<'_> {
    pub(super) fn read_pattern(
        &mut self,
        written: &ast::Pattern,
        column: Column,
        subject: (Ty, Span),
    ) -> Outcome<Pattern> {
        match &written.kind {
            PatternKind::Wildcard => Ok(Pattern::Any(None)),
            PatternKind::Literal(literal) => self.literal_pattern(literal, written.span, subject),
            PatternKind::Named { qualifier, name, payload } => {
                let is_bare = qualifier.is_none() && payload.is_none();
                if qualifier.is_none() {
                    self.require_type(subject.0);
                }
                let place = self.decisions.next_place();
                // The type in which to look for a variant of this name.
                let own = match (self.decisions.replay(place), self.infer.head(subject.0)) {
                    (None, Some(Head::Data(id))) => Some(id),
                    _ => None,
                };
                let pattern = match (is_bare && own.is_none()).then(|| self.constant_literal(name)).flatten() {
                    Some(literal) => self.literal_pattern(&literal, written.span, subject),
                    None => match self.pattern_owner(qualifier.as_ref(), name, is_bare, column, own, subject.0)? {
                        Some(data) => {
                            return self.variant_pattern(data, name, payload.as_deref(), column, written.span, subject);
                        }
                        None => Ok(Pattern::Any(Some(name.clone()))),
                    },
                };
                self.decisions.record(place, || Decision::NoVariant);
                pattern
            }
        }
    }

    fn literal_pattern(&mut self, literal: &Literal, span: Span, subject: (Ty, Span)) -> Outcome<Pattern> {
        let ty = self.literal_type(literal, span);
        self.match_type(ty, span, subject)?;
        self.infer.pin_integers(ty);
        Ok(Pattern::Literal(literal.clone(), ty, span))
    }

    /// The value of the constant `name`, if that is capitalised and a single literal.
    fn constant_literal(&mut self, name: &Ident) -> Option<Literal> {
        let binding = self.checker.program.scopes.find(self.scope.module, &[Namespace::Word], &name.name)?;
        let Meaning::Const(id) = binding.meaning else { return None };
        let [Tree { kind: TreeKind::Literal(literal), .. }] =
            self.checker.program.definitions[id].code.as_ref()?.trees.as_slice()
        else {
            return None;
        };
        if !is_capitalised(name) {
            return None;
        }
        self.checker.program.observations.refer(self.checker.program.options, name.span, binding);
        Some(literal.clone())
    }

    /// The type whose variant `name` is meant to be. `None` if it is a name to bind.
    fn pattern_owner(
        &mut self,
        qualifier: Option<&Ident>,
        name: &Ident,
        is_bare: bool,
        column: Column,
        own: Option<DataId>,
        ty: Ty,
    ) -> Outcome<Option<DataId>> {
        if let Some(qualifier) = qualifier {
            return match self.data_named(qualifier)? {
                Some(id) => Ok(Some(id)),
                None if !self.checker.program.scopes.module(self.scope.module).is_whole => Err(self.give_up()),
                None => {
                    let types = self.types_with(|data| data.kind != DataKind::Struct);
                    let known = types.iter().map(|&id| self.checker.program.definitions[id].name.name.as_str());
                    Err(self.report_at(qualifier.span, errors::types::unknown_type(qualifier, false, known)))
                }
            };
        }
        if own.is_some_and(|id| has_variant(&self.checker.program.definitions[id], name)) {
            return Ok(own);
        }
        if is_bare && !is_capitalised(name) {
            return Ok(None);
        }
        if self.has_errors(ty) && own.is_none() {
            return Err(self.give_up());
        }
        let own = own.filter(|&id| self.checker.program.definitions[id].kind != DataKind::Struct);
        match own.or_else(|| self.likeliest_owner(name, column)) {
            None => Err(self.report_at(name.span, errors::matching::not_a_variant(name, &self.show(ty)))),
            owner => Ok(owner),
        }
    }

    /// Of the types with the variant `name`, the nearest of those that fit the most patterns in `column`.
    fn likeliest_owner(&self, name: &Ident, column: Column) -> Option<DataId> {
        let column = column();
        let fits = |data: &Data, pattern: &ast::Pattern| match &pattern.kind {
            PatternKind::Named { qualifier: Some(owner), .. } => owner.name == data.name.name,
            PatternKind::Named { name, payload, .. } => {
                (payload.is_some() || is_capitalised(name)) && has_variant(data, name)
            }
            PatternKind::Wildcard | PatternKind::Literal(_) => false,
        };
        let misfits = |&id: &DataId| {
            column.iter().filter(|pattern| !fits(&self.checker.program.definitions[id], pattern)).count()
        };
        self.types_with(|data| has_variant(data, name)).into_iter().min_by_key(misfits)
    }

    fn variant_pattern(
        &mut self,
        data: DataId,
        name: &Ident,
        payload: Option<&[ast::Pattern]>,
        column: Column,
        span: Span,
        subject: (Ty, Span),
    ) -> Outcome<Pattern> {
        let is_struct = self.checker.program.definitions[data].kind == DataKind::Struct;
        let index = if is_struct { 0 } else { self.find_variant(data, name)? };
        let definition = &self.checker.program.definitions[data];
        if self.in_program() && self.checker.program.sources.is_library(definition.name.span) && is_struct {
            let at = errors::Use::new(name.name.clone(), span);
            return Err(self.report(&at, errors::names::private_constructor(&at)));
        }
        let arguments: Vec<Ty> = definition.params.iter().map(|_| self.infer.fresh(VarKind::General)).collect();
        let types = self.types.substitute_all(&definition.variants[index].fields, &arguments);
        self.match_type(self.types.known(Head::Data(data), &arguments), span, subject)?;
        let fields = match payload {
            None => types.into_iter().map(|ty| (Pattern::Pushed(span), ty)).collect(),
            Some(written) if written.len() != types.len() => {
                return Err(self.report_at(
                    span,
                    errors::matching::payload_count(span, &name.name, &self.show_all(&types), written.len()),
                ));
            }
            Some(written) => {
                let read = |(position, (written, ty))| {
                    let column = || column().into_iter().filter_map(|other| field_of(other, name, position)).collect();
                    Ok((self.read_pattern(written, &column, (ty, name.span))?, ty))
                };
                written.iter().zip(types).enumerate().map(read).collect::<Outcome<_>>()?
            }
        };
        Ok(Pattern::Variant { data, index, fields })
    }

    fn match_type(&mut self, ty: Ty, span: Span, (subject, origin): (Ty, Span)) -> Outcome {
        if self.infer.unify(ty, subject) {
            return Ok(());
        }
        let subject = Shown { ty: self.show(subject), origin };
        Err(self.report_at(span, errors::matching::wrong_pattern(span, &self.show(ty), &subject)))
    }
}

/// A struct counts as having one variant, of its own name.
fn has_variant(data: &Data, name: &Ident) -> bool {
    data.variants.iter().any(|variant| variant.name.name == name.name)
}

/// What `pattern` has for a field of `variant`, if it is for that variant.
fn field_of<'p>(pattern: &'p ast::Pattern, variant: &Ident, position: usize) -> Option<&'p ast::Pattern> {
    match &pattern.kind {
        PatternKind::Named { name, payload: Some(fields), .. } if name.name == variant.name => fields.get(position),
        _ => None,
    }
}

fn is_capitalised(name: &Ident) -> bool {
    name.name.starts_with(char::is_uppercase)
}
