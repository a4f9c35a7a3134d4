//! Which types have which traits, and which impl an operator uses.

mod candidates;
mod choose;
mod discrimination;
mod horn;
mod inherit;
mod rank;
mod satisfy;
mod select;

pub(super) use choose::Choice;
pub(super) use satisfy::Verdict;
pub(super) use select::{Operands, Selection};

use rustc_hash::FxHashMap;

use super::definitions::MethodId;
use super::types::Ty;

/// What has been worked out from the impls. It must be dropped when impls are added or taken back.
#[derive(Default)]
pub(super) struct Cache {
    indexes: candidates::Indexes,
    satisfied: FxHashMap<satisfy::Subject, satisfy::Memo>,
    selected: FxHashMap<(MethodId, Vec<Ty>, bool), Selection>,
    chosen: FxHashMap<(MethodId, Vec<Ty>, bool), Choice>,
}
