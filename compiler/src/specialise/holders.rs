//! Marks the source's uses of the values that may keep a cell alive, for the pass `hold-cells`.
//!
//! The IR alone would not show them all: there, dropping a value is no instruction, and a struct is only its scalars.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Specialiser;
use super::routine::{Lowering, Operand};
use crate::check::CheckedProgram;
use crate::check::types::{Head, Ty};
use crate::ir::{Op, Values};

pub(super) struct Holders {
    /// The types of the cells whose death the program may notice.
    watched: FxHashSet<Ty>,
    known: FxHashMap<Ty, bool>,
}

impl Holders {
    pub(super) fn new(checked: &CheckedProgram) -> Holders {
        Holders { watched: checked.watched_cells(), known: FxHashMap::default() }
    }

    pub(super) fn exist(&self) -> bool {
        !self.watched.is_empty()
    }
}

impl Specialiser<'_> {
    /// Whether a value of this type may hold a watched cell. A lambda may have captured anything.
    pub(super) fn is_holder(&mut self, ty: Ty) -> bool {
        let (checked, Holders { watched, known }) = (self.checked, &mut self.holders);
        let is_wanted = |part| watched.contains(&part) || matches!(checked.types.head(part), Some(Head::Function(_)));
        !watched.is_empty() && *known.entry(ty).or_insert_with(|| checked.may_hold(ty, is_wanted))
    }
}

impl Lowering<'_, '_> {
    pub(super) fn hold<'o>(&mut self, scalars: impl IntoIterator<Item = &'o Operand>) {
        if !self.specialiser.holders.exist() {
            return;
        }
        let mut held = Values::new();
        for scalar in scalars {
            if let &Operand::Value(value) = scalar
                && let Some(heap) = self.type_of(value).heap()
                && self.specialiser.is_holder(self.specialiser.layouts.referrer(heap))
            {
                held.push(value);
            }
        }
        if !held.is_empty() {
            self.emit(Op::Hold, &held, &[]);
        }
    }
}
