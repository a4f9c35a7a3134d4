//! Finds the C functions that loaded code calls.

use std::borrow::Cow;
use std::ptr;
use std::sync::{Mutex, PoisonError};

use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Linkage, Module};

use super::exit_stand_ins;
use crate::codegen::Error;
use crate::ir::Program;

pub(crate) struct CFunction {
    pub(crate) address: usize,
    /// Whether it is the user's, and so may do anything, whatever its name.
    pub(crate) is_users: bool,
}

type Finder = Box<dyn Fn(&str) -> Option<CFunction> + Send>;

static FINDER: Mutex<Option<Finder>> = Mutex::new(None);

/// From now on `finder` gives each C function. Until then they are those that the process has.
pub(crate) fn find_c_functions_with(finder: impl Fn(&str) -> Option<CFunction> + Send + 'static) {
    *FINDER.lock().unwrap_or_else(PoisonError::into_inner) = Some(Box::new(finder));
}

/// A module in which every C function of `program` is known, and the program as it must be to call them.
pub(super) fn resolve(mut builder: JITBuilder, program: &Program) -> Result<(JITModule, Cow<'_, Program>), Error> {
    let missing = |name: &String| Error::MissingExtern(name.clone());
    let mut resolved = Cow::Borrowed(program);
    let stand_ins = exit_stand_ins();
    for stand_in in &stand_ins {
        builder.symbols(stand_in.names.iter().map(|&name| (name, ptr::with_exposed_provenance(stand_in.replacement))));
    }
    if let Some(finder) = &*FINDER.lock().unwrap_or_else(PoisonError::into_inner) {
        for (id, function) in &program.externs {
            let found = finder(&function.symbol).ok_or_else(|| missing(&function.symbol))?;
            if found.is_users || !stand_ins.iter().any(|it| it.names.contains(&function.symbol.as_str())) {
                builder.symbol(&function.symbol, ptr::with_exposed_provenance(found.address));
            }
            if found.is_users && function.is_silent {
                resolved.to_mut().externs[id].is_silent = false;
            }
        }
    }
    let mut module = JITModule::new(builder);
    // The JIT panics at an import that it cannot find, but gives null for a weak symbol.
    for name in program.externs.values().map(|function| &function.symbol) {
        let id = module.declare_function(name, Linkage::Preemptible, &module.make_signature())?;
        if module.get_address(&id.into()).is_null() {
            return Err(missing(name));
        }
    }
    Ok((module, resolved))
}
