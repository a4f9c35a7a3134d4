//! What later stages ask about the `Shared` cells of a program.

use rustc_hash::FxHashSet;

use super::CheckedProgram;
use super::definitions::Meaning;
use super::scope::Namespace;
use super::types::{Head, Ty};

impl CheckedProgram {
    /// Whether a value of the concrete type `ty` is, or can keep alive, one of a type that `is_wanted`.
    pub(crate) fn may_hold(&self, ty: Ty, is_wanted: impl Fn(Ty) -> bool) -> bool {
        let (mut waiting, mut seen) = (vec![ty], FxHashSet::default());
        while let Some(part) = waiting.pop() {
            match self.types.head(part) {
                _ if !seen.insert(part) => {}
                _ if is_wanted(part) => return true,
                Some(Head::Array | Head::Shared) => waiting.extend(self.types.arguments(part).iter()),
                _ => waiting.extend(self.variant_fields(part).concat()),
            }
        }
        false
    }

    pub(crate) fn may_hold_cell(&self, ty: Ty) -> bool {
        self.may_hold(ty, |part| self.types.head(part) == Some(Head::Shared))
    }

    /// The types of the cells that may have a `Weak`. Text that is evaluated at run time may ask for one of any cell.
    pub(crate) fn watched_cells(&self) -> FxHashSet<Ty> {
        let words = ["weak", "upgrade"].into_iter().chain((!self.eval_requests.is_empty()).then_some("share"));
        let words: Vec<Meaning> = words.map(|name| self.standard(Namespace::Word, name)).collect();
        let uses = self.instances.values().filter(|instance| words.contains(&Meaning::Function(instance.function)));
        uses.map(|instance| self.types.known(Head::Shared, &instance.arguments)).collect()
    }
}
