//! Brings the C code that the command line names into this process.
//!
//! The linker gets the inputs of a build, with a table of the wanted functions' addresses in place of the program. So
//! each name means what it does in a build, and an archive gives only the members that are needed.

#[cfg(target_os = "linux")]
mod linking;
#[cfg(target_os = "linux")]
mod loading;
#[cfg(target_os = "linux")]
mod rebinding;
#[cfg(target_os = "linux")]
mod thread_locals;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Mutex, PoisonError};

use serde::{Deserialize, Serialize};

use crate::check::CheckedProgram;
use crate::driver::failure::Failure;
use crate::driver::options::LinkOptions;

/// The symbol of the table of addresses.
#[cfg(target_os = "linux")]
const TABLE: &str = "stackc_c_functions";

/// [`CCode::left_out`] of the code that was loaded last.
static LEFT_OUT: Mutex<BTreeMap<String, String>> = Mutex::new(BTreeMap::new());

/// C code that is linked, and ready to be loaded.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct CCode {
    /// An ELF file.
    image: Vec<u8>,
    /// The names in the table, in order.
    functions: Vec<String>,
    /// The functions that are defined but do not link, each with the reason. This is a fault only if they are called.
    left_out: BTreeMap<String, String>,
    /// The functions that the inputs define.
    defined: BTreeSet<String>,
}

/// Links for the program in `checker`, unless `options` name no code. Without a program, any function may be wanted.
#[cfg_attr(not(target_os = "linux"), expect(unused_variables))]
pub(crate) fn link(options: &LinkOptions, checked: Option<&CheckedProgram>) -> Result<Option<CCode>, Failure> {
    if options.objects.is_empty() && options.libraries.is_empty() {
        return Ok(None);
    }
    #[cfg(target_os = "linux")]
    return linking::link(options, checked).map(Some);
    #[cfg(not(target_os = "linux"))]
    Err(unsupported())
}

pub(crate) fn link_and_load(options: &LinkOptions, checked: Option<&CheckedProgram>) -> Result<(), Failure> {
    link(options, checked)?.map_or(Ok(()), CCode::load)
}

/// Why the loaded code lacks a function that its inputs define.
pub(crate) fn why_left_out(name: &str) -> Option<String> {
    LEFT_OUT.lock().unwrap_or_else(PoisonError::into_inner).get(name).cloned()
}

impl CCode {
    /// Makes this the code in which `extern` finds functions from now on.
    #[cfg(target_os = "linux")]
    pub(crate) fn load(self) -> Result<(), Failure> {
        let library = loading::Library::open(self.image)?;
        LEFT_OUT.lock().unwrap_or_else(PoisonError::into_inner).clone_from(&self.left_out);
        crate::codegen::find_c_functions_with(move |name| {
            let address = match self.functions.iter().position(|function| function == name) {
                // SAFETY: the table has an entry for each of the functions.
                Some(index) => unsafe { library.table_entry(index) },
                None if self.left_out.contains_key(name) => return None,
                None => library.find(name)?,
            };
            Some(crate::codegen::CFunction { address, is_users: self.defined.contains(name) })
        });
        Ok(())
    }

    #[cfg(not(target_os = "linux"))]
    pub(crate) fn load(self) -> Result<(), Failure> {
        Err(unsupported())
    }
}

fn unsupported() -> Failure {
    Failure::new("code that runs inside stackc can use `-l` and `--link` only on Linux")
}
