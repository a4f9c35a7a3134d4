//! Finds the C functions that loaded code calls.

use std::sync::{Mutex, PoisonError};

use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Linkage, Module};

use crate::codegen::Error;
use crate::ir::Program;

type Finder = Box<dyn Fn(&str) -> Option<usize> + Send>;

static FINDER: Mutex<Option<Finder>> = Mutex::new(None);

/// From now on `finder` gives the address of each C function. Until then they are those that the process has.
pub(crate) fn find_c_functions_with(finder: impl Fn(&str) -> Option<usize> + Send + 'static) {
    *FINDER.lock().unwrap_or_else(PoisonError::into_inner) = Some(Box::new(finder));
}

/// A module in which every C function of `program` is known.
pub(super) fn module_with_externs(mut builder: JITBuilder, program: &Program) -> Result<JITModule, Error> {
    let names = || program.externs.iter().map(|function| &function.symbol);
    let missing = |name: &String| Error::MissingExtern(name.clone());
    if let Some(finder) = &*FINDER.lock().unwrap_or_else(PoisonError::into_inner) {
        for name in names() {
            builder.symbol(name, std::ptr::with_exposed_provenance(finder(name).ok_or_else(|| missing(name))?));
        }
    }
    let mut module = JITModule::new(builder);
    // The JIT panics at an import that it cannot find, but gives null for a weak symbol.
    for name in names() {
        let id = module.declare_function(name, Linkage::Preemptible, &module.make_signature())?;
        if module.get_address(&id.into()).is_null() {
            return Err(missing(name));
        }
    }
    Ok(module)
}
