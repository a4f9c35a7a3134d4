//! The state of a REPL: a stack of values, names for others, and a scope that each entry may add to.
//!
//! An entry is given new references to the values that it uses, so they are still intact if it fails.

use std::cell::RefCell;
use std::mem;
use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;
use stackc_runtime::abi::layout::ArrayHeader;
use stackc_runtime::heap::Text;
use stackc_runtime::run::Stop;

use super::entries::CheckedEntry;
use super::session::{Code, Error, JitSession};
use crate::check::ModuleId;
use crate::check::fragments::{Carried, Entry, Output};
use crate::check::types::Ty;
use crate::ir::Type;
use crate::source::FileKind;
use crate::specialise::layout::Layouts;
use crate::syntax::Name;

/// The library's `(T -- String)` that gives a value as it prints inside another.
const SHOW: &str = "_shown";
const DROP: &str = "drop";

/// How many characters of a value are kept for display.
const LONGEST_SHOWN: usize = 400;

pub(crate) struct ReplState {
    session: JitSession,
    scope: ModuleId,
    stack: Vec<Rc<Value>>,
    names: IndexMap<Name, Rc<Value>>,
    /// Values that have left the stack or lost their names, to be freed unless they are still in use.
    discarded: Vec<Rc<Value>>,
    /// The compiled code of [`SHOW`] and [`DROP`], for each type that has needed it.
    helpers: RefCell<FxHashMap<(&'static str, Ty), Option<Code>>>,
}

/// A value on the stack or under a name. It owns one reference to each of its heap objects.
pub(crate) struct Value {
    pub(super) carried: Carried,
    scalars: Vec<(u64, Type)>,
    shown: RefCell<Option<String>>,
}

/// Why an entry that passed the checker did not change the stack.
pub(crate) enum Fault {
    NotLoaded(Error),
    Stopped(Stop),
}

impl ReplState {
    pub(crate) fn new(mut session: JitSession) -> ReplState {
        session.outlives_failures = true;
        let (stack, names, discarded, helpers) = Default::default();
        ReplState { session, scope: ModuleId::LIBRARY, stack, names, discarded, helpers }
    }

    pub(crate) fn session(&self) -> &JitSession {
        &self.session
    }

    /// The module that sees every definition so far.
    pub(crate) fn scope(&self) -> ModuleId {
        self.scope
    }

    /// The top is last.
    pub(crate) fn stack(&self) -> &[Rc<Value>] {
        &self.stack
    }

    pub(crate) fn names(&self) -> &IndexMap<Name, Rc<Value>> {
        &self.names
    }

    /// Runs an entry. Its definitions are kept even if its code fails.
    pub(crate) fn run(&mut self, checked: CheckedEntry) -> Result<(), Fault> {
        let CheckedEntry { ref entry, beneath, values: before } = checked;
        self.define(entry);
        self.forget_shown_cells();
        let code = self.session.compile_piece(entry.code).map_err(Fault::NotLoaded)?;
        let slots = entry.inputs.iter().flat_map(|&index| before[index].share()).collect();
        // SAFETY: the entry was checked against the types of these values.
        let mut results = unsafe { self.session.call(&code, slots) }.map_err(Fault::Stopped)?.into_iter();

        let checked = self.session.checked();
        let mut layouts = Layouts::new(&checked);
        let value = |output: &Output| match *output {
            Output::Kept(index) => before[index].clone(),
            Output::Made(ref carried) => {
                let types = layouts.of(carried.ty);
                let scalars = types.scalars.iter().zip(&mut results).map(|(&ty, bits)| (bits, ty)).collect();
                Rc::new(Value { carried: carried.clone(), scalars, shown: RefCell::default() })
            }
        };
        let mut stack: Vec<Rc<Value>> = entry.outputs.iter().map(value).collect();
        let named = stack.split_off(stack.len() - entry.names.len());
        let replaced = entry.names.iter().zip(named).filter_map(|(name, value)| self.names.insert(name.clone(), value));
        self.discarded.extend(replaced.chain(self.stack.splice(beneath.., stack)));
        Ok(())
    }

    fn define(&mut self, entry: &Entry) {
        if mem::replace(&mut self.scope, entry.module) != entry.module {
            let checked = self.session.checked();
            let shadowed = checked.scopes.own_names(entry.module).filter_map(|name| self.names.shift_remove(name));
            self.discarded.extend(shadowed);
        }
        if entry.has_impls {
            self.helpers.take();
            self.stack.iter().chain(self.names.values()).for_each(|value| _ = value.shown.take());
        }
    }

    /// Any entry may change what a cell holds, and so how the values that lead to it are shown.
    fn forget_shown_cells(&self) {
        let checked = self.session.checked();
        let values = self.stack.iter().chain(self.names.values());
        values.filter(|value| checked.may_hold_cell(value.ty())).for_each(|value| _ = value.shown.take());
    }

    /// Empties the stack.
    pub(crate) fn clear(&mut self) {
        self.discarded.append(&mut self.stack);
    }

    /// Frees the discarded values that are no longer in use. It must not be interrupted.
    pub(crate) fn tidy(&mut self) {
        for value in mem::take(&mut self.discarded).into_iter().filter_map(Rc::into_inner) {
            let is_counted = value.scalars.iter().any(|(_, ty)| ty.is_counted());
            if let Some(code) = is_counted.then(|| self.helper(DROP, value.ty(), &[])).flatten() {
                // SAFETY: the code takes a value of this type, which gives up its references. Dropping cannot fail.
                _ = unsafe { self.session.call(&code, value.scalars.iter().map(|&(bits, _)| bits).collect()) };
            }
        }
    }

    pub(crate) fn type_name(&self, value: &Value) -> String {
        self.session.checked().show_type(value.ty(), &[])
    }

    /// The value as it prints inside another, cut short if it is long.
    pub(crate) fn show(&self, value: &Value) -> String {
        let show = || {
            // SAFETY: the code takes a value of this type.
            let results = self
                .helper(SHOW, value.ty(), &[Ty::STRING])
                .map(|code| unsafe { self.session.call(&code, value.share()) });
            match results {
                Some(Ok(results)) => {
                    // SAFETY: the one result is a string, which is ours.
                    let text = unsafe { mem::transmute::<u64, Text>(results[0]) };
                    let cut = text.char_indices().nth(LONGEST_SHOWN);
                    cut.map_or_else(|| text.to_string(), |(end, _)| format!("{}…", &text[..end]))
                }
                Some(Err(Stop::Failed(failure))) => format!("<cannot be shown: {failure}>"),
                _ => "<cannot be shown>".to_owned(),
            }
        };
        value.shown.borrow_mut().get_or_insert_with(show).clone()
    }

    fn helper(&self, word: &'static str, input: Ty, outputs: &[Ty]) -> Option<Code> {
        let compile = || {
            let instance = {
                let checker = &mut *self.session.checker_mut();
                let code = checker.read_code("<repl>", word, FileKind::Library);
                let effect = checker.program().types.function(&[input], outputs);
                let instance = checker.check_function(ModuleId::LIBRARY, code, effect);
                checker.take_diagnostics();
                instance?
            };
            self.session.compile_piece(instance).ok()
        };
        *self.helpers.borrow_mut().entry((word, input)).or_insert_with(compile)
    }
}

impl Value {
    pub(crate) fn ty(&self) -> Ty {
        self.carried.ty
    }

    /// The scalars, with new references for the receiver to own.
    fn share(&self) -> Vec<u64> {
        for &(address, _) in self.scalars.iter().filter(|(_, ty)| ty.is_counted()) {
            // SAFETY: this value keeps the object alive, and every kind of object starts with its count.
            unsafe { (*(address as *mut ArrayHeader)).count += 1 };
        }
        self.scalars.iter().map(|&(bits, _)| bits).collect()
    }
}
