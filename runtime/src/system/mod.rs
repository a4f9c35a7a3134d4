//! The process's arguments, environment and clock, and the names of the program's source files.

use core::ffi::{CStr, c_char};
use core::fmt;

use crate::abi::site;
use crate::global::Global;
use crate::heap::{Array, Borrowed, Text};
use crate::host::Host;
use crate::text::build::{Quoted, appended};
use crate::{fault, host, os};

/// The program's name comes first.
static ARGUMENTS: Global<&[*const c_char]> = Global::new(&[]);

static FILE_NAMES: Global<Option<Text>> = Global::new(None);

/// Records the arguments of C's `main`, or what a host wants a program to see in their place, in UTF-8.
///
/// # Safety
/// `values` holds `count` C strings, which last as long as the process.
pub unsafe fn set_arguments(count: usize, values: *const *const c_char) {
    // SAFETY: the caller's promise.
    let given = unsafe { core::slice::from_raw_parts(values, count) };
    ARGUMENTS.set(if cfg!(standalone) { os::arguments_in_utf8(given) } else { given });
}

/// Records the names of an executable's files, each ended by a zero byte.
pub(crate) fn set_file_names(names: Text) {
    FILE_NAMES.set(Some(names));
}

/// A site, which displays as `file:line:column`. Without a host, the files are the executable's.
pub(crate) struct Place<'a> {
    pub(crate) site: i64,
    pub(crate) host: Option<&'a dyn Host>,
}

impl fmt::Display for Place<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let (file, line, column) = site::unpack(self.site);
        if let Some(host) = self.host {
            host.write_file_name(file, formatter)?;
        } else {
            // SAFETY: the names are set once, before any code runs.
            let names = unsafe { &*FILE_NAMES.as_ptr() }.as_deref().unwrap_or_default();
            formatter.write_str(names.split('\0').nth(file as usize).unwrap_or_default())?;
        }
        write!(formatter, ":{line}:{column}")
    }
}

entries! {
    /// The program's name is not counted.
    World fn argument_count() -> usize {
        ARGUMENTS.get().len().saturating_sub(1)
    }

    /// The argument with an index below the count, or a fault.
    World fn argument(index: usize) -> Text {
        // SAFETY: whoever set the arguments has promised C strings.
        let bytes = unsafe { CStr::from_ptr(ARGUMENTS.get()[index + 1]) }.to_bytes();
        Text::from_utf8(Array::from(bytes))
            .unwrap_or_else(|_| fault::raise(format_args!("argument {} of the command line is not UTF-8", index + 1)))
    }

    World fn has_variable(name: Borrowed<Text>) -> i64 {
        i64::from(!name.contains(['\0', '=']) && os::variable(&name).is_some())
    }

    /// The value of an environment variable that is set, or a fault.
    World fn variable(name: Borrowed<Text>) -> Text {
        Text::from_utf8(os::variable(&name).unwrap_or_default()).unwrap_or_else(|_| {
            fault::raise(format_args!("the environment variable {} is not UTF-8", Quoted(&name, '"')))
        })
    }

    World fn now() -> f64 {
        os::now()
    }

    /// A position as `file:line:column`.
    World fn describe_site(site: i64) -> Text {
        appended(Text::default(), format_args!("{}", Place { site, host: host::current() }))
    }
}
