//! Reads a pattern against the type of what it matches.

use super::owners::is_capitalised;
use crate::check::body::decisions::Decision;
use crate::check::body::{Machine, Outcome};
use crate::check::definitions::{DataId, Meaning};
use crate::check::errors::{self, Shown};
use crate::check::infer::VarKind;
use crate::check::scope::Namespace;
use crate::check::types::{Head, Ty};
use crate::source::Span;
use crate::syntax::ast::{self, Ident, PatternKind, Rest};
use crate::syntax::tree::Literal;

#[derive(Clone)]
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
    Array {
        elements: Vec<Pattern>,
        rest: Option<Rest>,
        element: Ty,
    },
    Alternatives(Vec<(Pattern, Span)>),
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
            PatternKind::Binding(name) => Ok(Pattern::Any(Some(name.clone()))),
            PatternKind::Alternatives(all) => {
                let read = |each: &ast::Pattern| Ok((self.read_pattern(each, column, subject)?, each.span));
                Ok(Pattern::Alternatives(all.iter().map(read).collect::<Outcome<_>>()?))
            }
            PatternKind::Array { elements, rest } => {
                let element = self.element_type(written.span, subject)?;
                let column = || alternatives_in(column).flat_map(elements_of).collect();
                let read = |each| self.read_pattern(each, &column, (element, written.span));
                let elements = elements.iter().map(read).collect::<Outcome<_>>()?;
                Ok(Pattern::Array { elements, rest: rest.clone(), element })
            }
            PatternKind::Named { qualifier, name, payload } => {
                if qualifier.is_none() {
                    self.require_type(subject.0);
                }
                let place = self.decisions.next_place();
                // The type in which to look for a variant of this name.
                let own = match (self.decisions.replay(place), self.infer.head(subject.0)) {
                    (None, Some(Head::Data(id))) => Some(id),
                    _ => None,
                };
                let whole = qualifier.as_ref().map_or_else(|| name.clone(), |qualifier| qualifier.joined_with(name));
                let may_be_constant = payload.is_none() && own.is_none() && is_capitalised(name);
                let literal = if may_be_constant { self.constant_literal(&whole)? } else { None };
                let owner = match qualifier {
                    _ if literal.is_some() => None,
                    Some(qualifier) => Some(self.qualified_owner(qualifier, name, &whole)?),
                    None => self.bare_owner(name, payload.is_some(), column, own, subject.0)?,
                };
                if let Some(data) = owner {
                    // An alias may fix the type's arguments.
                    let type_name = if self.is_struct(data) { Some(&whole) } else { qualifier.as_ref() };
                    if let Some(ty) = type_name.and_then(|alias| self.aliased_type(alias, None))
                        && self.types.head(ty) == Some(Head::Data(data))
                    {
                        self.match_type(ty, written.span, subject)?;
                    }
                    return self.variant_pattern(data, name, payload.as_deref(), column, written.span, subject);
                }
                self.decisions.record(place, || Decision::NoVariant);
                match literal {
                    Some(literal) => self.literal_pattern(&literal, written.span, subject),
                    None => Ok(Pattern::Any(Some(name.clone()))),
                }
            }
        }
    }

    fn element_type(&mut self, span: Span, (subject, origin): (Ty, Span)) -> Outcome<Ty> {
        let element = self.infer.fresh(VarKind::General);
        if self.infer.unify(self.types.known(Head::Array, &[element]), subject) {
            return Ok(element);
        }
        Err(self.report_at(span, errors::arms::not_an_array(span, &Shown { ty: self.show(subject), origin })))
    }

    fn literal_pattern(&mut self, literal: &Literal, span: Span, subject: (Ty, Span)) -> Outcome<Pattern> {
        let ty = self.literal_type(literal, span);
        self.match_type(ty, span, subject)?;
        self.infer.pin_integers(ty);
        Ok(Pattern::Literal(literal.clone(), ty, span))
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
        let index = if self.is_struct(data) { 0 } else { self.find_variant(data, name)? };
        if let Some(fault) = self.checker.program.private_type(data, self.scope.module, name.span) {
            return Err(self.report_at(name.span, fault));
        }
        self.require_open_struct(&errors::Use::new(name.name.clone(), span), data)?;
        if self.is_struct(data) && self.checker.program.options.observe && self.in_program() {
            // Editors learn what the name stands for.
            let program = &mut self.checker.program;
            let found = program.scopes.find(self.scope.module, &[Namespace::Type], &name.name);
            if let Some(binding) = found.filter(|found| found.meaning == Meaning::Type(Head::Data(data))) {
                program.observations.refer(program.options, name.span, binding);
            }
        }
        let definition = &self.checker.program.definitions[data];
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
                    let column =
                        || alternatives_in(column).filter_map(|other| field_of(other, name, position)).collect();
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

pub(super) fn alternatives_in<'p>(column: Column<'_, 'p>) -> impl Iterator<Item = &'p ast::Pattern> + use<'p> {
    column().into_iter().flat_map(ast::Pattern::alternatives)
}

fn elements_of(pattern: &ast::Pattern) -> &[ast::Pattern] {
    if let PatternKind::Array { elements, .. } = &pattern.kind { elements } else { &[] }
}

/// What `pattern` has for a field of `variant`, if it is for that variant.
fn field_of<'p>(pattern: &'p ast::Pattern, variant: &Ident, position: usize) -> Option<&'p ast::Pattern> {
    match &pattern.kind {
        PatternKind::Named { name, payload: Some(fields), .. } if name.name == variant.name => fields.get(position),
        _ => None,
    }
}
