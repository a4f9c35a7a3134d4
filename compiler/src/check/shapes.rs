//! Makes sure that every concrete type can be laid out: it is finite, and not absurdly large.

use rustc_hash::{FxHashMap, FxHashSet};

use super::definitions::DataKind;
use super::errors::{limits as too, types};
use super::types::{Head, Ty};
use super::{Checker, limits};
use crate::diagnostics::Diagnostic;
use crate::source::Span;

#[derive(Default)]
pub(super) struct Shapes {
    visited: FxHashSet<Ty>,
    /// How many values each struct holds; `None` while that is being counted.
    widths: FxHashMap<Ty, Option<u64>>,
    /// After one fault, others would only repeat it.
    has_failed: bool,
}

impl Checker {
    /// The fields of each variant of a concrete struct, union or enum.
    pub(crate) fn variant_fields(&self, ty: Ty) -> Vec<Vec<Ty>> {
        let Some(Head::Data(id)) = self.types.head(ty) else { return Vec::new() };
        let arguments = self.types.arguments(ty);
        self.definitions[id]
            .variants
            .iter()
            .map(|variant| self.types.substitute_all(&variant.fields, &arguments))
            .collect()
    }

    /// Checks `ty` and all that it can hold. The error has no diagnostic if an earlier one covers it.
    pub(super) fn check_shape(&mut self, ty: Ty, span: Span) -> Result<(), Option<Box<Diagnostic>>> {
        if self.shapes.visited.contains(&ty) {
            return Ok(());
        }
        let mut added = Vec::new();
        self.visit_shapes(ty, span, &mut added).map_err(|fault| {
            // A later use must not take them for sound.
            for ty in added {
                self.shapes.visited.remove(&ty);
                self.shapes.widths.remove(&ty);
            }
            let is_repeat = std::mem::replace(&mut self.shapes.has_failed, true) && self.has_errors();
            (!is_repeat).then_some(fault)
        })
    }

    fn visit_shapes(&mut self, root: Ty, span: Span, added: &mut Vec<Ty>) -> Result<(), Box<Diagnostic>> {
        let mut waiting = vec![root];
        while let Some(ty) = waiting.pop() {
            if !self.shapes.visited.insert(ty) {
                continue;
            }
            added.push(ty);
            let contents = self.types.contents(ty);
            if contents.size > limits::TYPE_SIZE
                || contents.depth > limits::TYPE_DEPTH
                || added.len() > limits::INSTANCES
            {
                return Err(too::type_too_large(span).into());
            }
            self.struct_width(ty, span)?;
            waiting.extend(self.types.arguments(ty).iter());
            waiting.extend(self.variant_fields(ty).into_iter().flatten());
        }
        Ok(())
    }

    fn struct_width(&mut self, ty: Ty, span: Span) -> Result<u64, Box<Diagnostic>> {
        let id = match self.types.head(ty) {
            Some(Head::Data(id)) if self.definitions[id].kind == DataKind::Struct => id,
            _ => return Ok(1),
        };
        match self.shapes.widths.get(&ty) {
            Some(&Some(width)) => return Ok(width),
            Some(None) => return Err(types::struct_holds_itself(&self.definitions[id].name).into()),
            None if self.types.contents(ty).depth > limits::TYPE_DEPTH => return Err(too::type_too_large(span).into()),
            None => self.shapes.widths.insert(ty, None),
        };
        let fields = self.variant_fields(ty).concat();
        let width = fields.into_iter().try_fold(0, |sum, field| {
            let width = sum + self.struct_width(field, span)?.max(1);
            if width > limits::STRUCT_WIDTH {
                Err(too::struct_too_wide(span, &self.show_type(ty, &[])).into())
            } else {
                Ok(width)
            }
        });
        match width {
            Ok(width) => self.shapes.widths.insert(ty, Some(width)),
            Err(_) => self.shapes.widths.remove(&ty),
        };
        width
    }
}
