//! Defines structs, unions and enums.

use rustc_hash::FxHashMap;

use super::Collector;
use crate::check::definitions::{DataId, Param, Variant};
use crate::check::errors::{names, types};
use crate::check::types::{Head, Ty};
use crate::syntax::ast::{self, Ident, ItemKind};

impl Collector<'_> {
    /// Finds each type's parameters, which other definitions need before the fields can be read.
    pub(super) fn count_data_params(&mut self) {
        for (id, source) in self.data.clone() {
            self.checker.program.definitions[id].params = self.read_fields(id, source, true).0;
        }
    }

    pub(super) fn define_data(&mut self) {
        for (id, source) in self.data.clone() {
            let (params, variants) = match source {
                ItemKind::Enum(source) => (Vec::new(), self.number_variants(source)),
                _ => self.read_fields(id, source, false),
            };
            self.report_repeats(variants.iter().map(|variant| &variant.name));
            self.report_repeats(variants.iter().flat_map(|variant| &variant.field_names));
            let data = &mut self.checker.program.definitions[id];
            (data.params, data.variants) = (params, variants.into());
        }
        if self.is_library() {
            return;
        }
        for (id, _) in self.data.clone() {
            let data = &self.checker.program.definitions[id];
            let (span, sample) =
                (data.name.span, self.checker.program.types.known(Head::Data(id), &vec![Ty::I64; data.params.len()]));
            if let Err(fault) = self.checker.check_representable(sample, span) {
                self.checker.program.diagnostics.extend(fault.map(|fault| *fault));
            }
        }
    }

    fn read_fields(&mut self, id: DataId, source: &ItemKind, is_survey: bool) -> (Vec<Param>, Vec<Variant>) {
        let mut resolver = self.resolver();
        (resolver.defining, resolver.is_survey) = (Some(id), is_survey);
        let mut variants = Vec::new();
        match source {
            ItemKind::Struct(source) => {
                resolver.declare(&source.head.parameters);
                let (field_names, fields) =
                    source.fields.iter().map(|(name, ty)| (name.clone(), resolver.ty(ty))).unzip();
                variants.push(Variant { name: source.head.name.clone(), fields, field_names, value: 0 });
            }
            ItemKind::Union(source) => {
                resolver.declare(&source.head.parameters);
                resolver.types(&source.listed);
                for (value, (name, payload)) in (0..).zip(&source.variants) {
                    variants.push(Variant {
                        name: name.clone(),
                        fields: resolver.types(payload),
                        field_names: Vec::new(),
                        value,
                    });
                }
            }
            _ => {}
        }
        (resolver.params, variants)
    }

    fn number_variants(&mut self, source: &ast::Enum) -> Vec<Variant> {
        if !source.head.parameters.is_empty() {
            let name = &source.head.name;
            self.report(types::argument_count(name.span, &name.name, &[], source.head.parameters.len()));
        }
        let mut taken = FxHashMap::default();
        let mut next = 0;
        let mut variants = Vec::new();
        for (name, written) in &source.variants {
            let wanted = written.unwrap_or(next);
            next = wanted.saturating_add(1);
            let value = i64::try_from(wanted).unwrap_or_else(|_| {
                self.report(types::enum_value_too_large(name, wanted));
                next = 0;
                i64::MIN
            });
            if let Some(earlier) = taken.insert(wanted, name) {
                self.report(types::enum_value_taken(name, earlier, wanted));
            }
            variants.push(Variant { name: name.clone(), fields: Vec::new(), field_names: Vec::new(), value });
        }
        variants
    }

    fn report_repeats<'n>(&mut self, all: impl Iterator<Item = &'n Ident>) {
        let mut seen = FxHashMap::default();
        for name in all {
            if let Some(earlier) = seen.insert(&name.name, name.span) {
                self.report(names::defined_twice(name, Some(earlier)));
            }
        }
    }
}
