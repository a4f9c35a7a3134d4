//! The trait solver: which types have which traits, and which impl an operator uses.
//!
//! [`satisfy`] says whether a type has a trait. [`choose`] says what can be inferred from an operator whose types are
//! partly open, and [`select`] finds its impl once they are known; [`rank`] decides between impls that both fit.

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

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::definitions::{Definitions, MethodId};
use super::types::{Ty, Types};

/// It reads the definitions, and changes only its cache and the inference variables that it is handed.
#[derive(Clone, Copy)]
pub(crate) struct Solver<'a> {
    types: &'a Rc<Types>,
    definitions: &'a Definitions,
    cache: &'a RefCell<Cache>,
}

impl<'a> Solver<'a> {
    pub(super) fn new(types: &'a Rc<Types>, definitions: &'a Definitions, cache: &'a RefCell<Cache>) -> Solver<'a> {
        Solver { types, definitions, cache }
    }
}

/// What has been worked out from the impls. It must be dropped when impls are added or taken back.
#[derive(Default)]
pub(super) struct Cache {
    indexes: candidates::Indexes,
    satisfied: FxHashMap<(satisfy::Subject, satisfy::Arguments), satisfy::Memo>,
    selected: FxHashMap<(MethodId, Vec<Ty>, bool), Selection>,
    chosen: FxHashMap<(MethodId, Vec<Ty>, bool), Choice>,
}
