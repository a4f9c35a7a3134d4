//! Makes sure that every concrete type is representable: that it has a finite size, and not an absurd one.

use rustc_hash::{FxHashMap, FxHashSet};

use super::definitions::DataKind;
use super::errors::{limits as too, types};
use super::types::{Head, Ty};
use super::{Checker, limits};
use crate::diagnostics::Diagnostic;
use crate::source::Span;

/// The types that have been found representable.
#[derive(Default)]
pub(super) struct Representable {
    visited: FxHashSet<Ty>,
    /// How many values each struct holds; `None` while that is being counted.
    widths: FxHashMap<Ty, Option<u64>>,
    /// After one fault, others would only repeat it.
    pub(super) has_failed: bool,
}

impl Checker {
    /// Checks `ty` and all the types that it can hold. The error is `None` if such a fault has been reported already.
    pub(super) fn check_representable(&mut self, ty: Ty, span: Span) -> Result<(), Option<Box<Diagnostic>>> {
        if self.representable.visited.contains(&ty) {
            return Ok(());
        }
        let mut added = Vec::new();
        self.visit_parts(ty, span, &mut added).map_err(|fault| {
            // They are forgotten, so that a later use of one of them fails too.
            for ty in added {
                self.representable.visited.remove(&ty);
                self.representable.widths.remove(&ty);
            }
            let is_repeat = std::mem::replace(&mut self.representable.has_failed, true) && self.program.has_errors();
            (!is_repeat).then_some(fault)
        })
    }

    fn visit_parts(&mut self, root: Ty, span: Span, added: &mut Vec<Ty>) -> Result<(), Box<Diagnostic>> {
        let mut waiting = vec![root];
        while let Some(ty) = waiting.pop() {
            if !self.representable.visited.insert(ty) {
                continue;
            }
            added.push(ty);
            let contents = self.program.types.contents(ty);
            if contents.size > limits::TYPE_SIZE
                || contents.depth > limits::TYPE_DEPTH
                || added.len() > limits::INSTANCES
            {
                return Err(too::type_too_large(span).into());
            }
            self.struct_width(ty, span)?;
            waiting.extend(self.program.types.arguments(ty).iter());
            waiting.extend(self.program.variant_fields(ty).into_iter().flatten());
        }
        Ok(())
    }

    fn struct_width(&mut self, ty: Ty, span: Span) -> Result<u64, Box<Diagnostic>> {
        let id = match self.program.types.head(ty) {
            Some(Head::Data(id)) if self.program.definitions[id].kind == DataKind::Struct => id,
            _ => return Ok(1),
        };
        match self.representable.widths.get(&ty) {
            Some(&Some(width)) => return Ok(width),
            Some(None) => return Err(types::struct_holds_itself(&self.program.definitions[id].name).into()),
            None if self.program.types.contents(ty).depth > limits::TYPE_DEPTH => {
                return Err(too::type_too_large(span).into());
            }
            None => self.representable.widths.insert(ty, None),
        };
        let fields = self.program.variant_fields(ty).concat();
        let width = fields.into_iter().try_fold(0, |sum, field| {
            let width = sum + self.struct_width(field, span)?.max(1);
            if width > limits::STRUCT_WIDTH {
                Err(too::struct_too_wide(span, &self.program.show_type(ty, &[])).into())
            } else {
                Ok(width)
            }
        });
        match width {
            Ok(width) => self.representable.widths.insert(ty, Some(width)),
            Err(_) => self.representable.widths.remove(&ty),
        };
        width
    }
}
