//! From IR whose references are counted to machine code, through Cranelift.
//!
//! [`lower`] turns one routine into Cranelift's IR and [`compile`] does that for many at once. Neither sees a module:
//! code refers to [`symbol`]s, which [`define`] then declares in a fixed order, so the output is the same on every
//! run. Glue and constants exist only if some code refers to them.

mod compile;
mod debug;
mod define;
mod isa;
mod jit;
pub(crate) mod layout;
mod lower;
mod object;
mod registers;
mod statics;
mod symbol;

use std::fmt;
use std::path::Path;

use cranelift_codegen::isa::TargetIsa;
use cranelift_module::ModuleError;

pub(crate) use jit::{
    CFunction, Callable, Jit, exit_stand_ins, find_c_functions_with, interrupt, limit_time_to_exit, probe_heap, resume,
    set_last_report,
};
pub(crate) use lower::cell_bytes;
pub(crate) use object::{address_table, assembly, clif, object, thread_local};

use crate::ir::{HeapId, Program};
use crate::ownership::slices::Slices;
use crate::passes::Level;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Options<'a> {
    pub(crate) triple: &'a str,
    /// Use every feature of this machine's processor, which must be of the target's architecture.
    pub(crate) native_cpu: bool,
    pub(crate) level: Level,
    /// Asks for debug information, in which file names are relative to this folder.
    pub(crate) debug_folder: Option<&'a Path>,
}

#[derive(Debug)]
pub(crate) enum Error {
    /// The target or its processor is not one that code can be generated for.
    Target(String),
    /// Code that is to run in this process calls a C function that the process lacks.
    MissingExtern(String),
    /// A function is beyond Cranelift's limits, or is ill-formed.
    Function {
        name: String,
        reason: String,
    },
    Output(String),
}

/// What every routine of one compilation is generated from.
#[derive(Clone, Copy)]
struct Unit<'a> {
    program: &'a Program,
    isa: &'a dyn TargetIsa,
    level: Level,
    /// Whether a linker will put every symbol within reach of a relative address.
    is_linked: bool,
    sliced: &'a Slices,
    keeps_lines: bool,
    listing: Option<Listing>,
}

impl Unit<'_> {
    /// Whether an array of this type may have a skew, or be a view. In this process, other code may have made it.
    fn may_be_sliced(self, heap: HeapId) -> bool {
        !self.is_linked || self.sliced.has_type(heap)
    }
}

/// A text to keep of each routine.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Listing {
    Clif,
    Assembly,
}

impl Error {
    fn output(reason: impl fmt::Display) -> Error {
        Error::Output(reason.to_string())
    }
}

impl From<ModuleError> for Error {
    fn from(error: ModuleError) -> Error {
        Error::output(error)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::Target(reason) => write!(f, "cannot generate code for this target: {reason}"),
            Error::MissingExtern(symbol) => write!(f, "cannot find the C function `{symbol}`"),
            Error::Function { name, reason } => write!(f, "cannot generate code for `{name}`: {reason}"),
            Error::Output(reason) => write!(f, "cannot put the generated code together: {reason}"),
        }
    }
}
