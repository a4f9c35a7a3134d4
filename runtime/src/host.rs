//! What only a process that holds the compiler can do for running code: compile text, and call words written in Rust.

use core::fmt;
use core::ptr::NonNull;

use crate::abi::{Kind, Passed};
use crate::global::Global;
use crate::heap::{Borrowed, Text};
use crate::run::{Failure, Stop, stop};
use crate::{fault, io, run};

/// Whatever compiled the running code into this process. No method may unwind.
pub trait Host {
    /// The address of an immortal closure that runs `text` for the use of `eval` with this number, or why there is none.
    fn compile(&self, text: &str, request: usize) -> Result<usize, Text>;

    /// Receives the next argument of a word. A reference is handed over.
    fn put(&self, slot: u64);

    /// Runs the word with this number on the arguments that it has received.
    fn call(&self, word: usize) -> Result<(), Text>;

    /// Gives the next result of the word. A reference is handed over.
    fn take(&self) -> u64;

    /// Writes the name of the file that sites know by this number. It must not allocate, since it may follow a crash.
    fn write_file_name(&self, file: u32, out: &mut dyn fmt::Write) -> fmt::Result;
}

static HOST: Global<Option<NonNull<dyn Host>>> = Global::new(None);

/// [`run`](run::run), with `host` at the service of `code`.
///
/// # Safety
/// As for `run`.
pub unsafe fn run_for(host: &(dyn Host + 'static), code: &mut dyn FnMut()) -> Result<(), Stop> {
    let outer = HOST.replace(Some(host.into()));
    // SAFETY: the caller's promise.
    let outcome = unsafe { run::run(code) };
    HOST.set(outer);
    outcome
}

/// The next line of standard input, from the buffer that programs read. It is to be called within a run.
pub fn read_line() -> Option<Text> {
    (io::input::has_input(0) != 0).then(|| io::input::read_line(0))
}

/// What a host must write first to start a line of its own: a line end, if programs have left a line unfinished.
pub fn take_line_end() -> &'static str {
    if io::output::IS_LINE_OPEN.replace(false) { "\n" } else { "" }
}

/// The host of the innermost run that has one. It must not be kept beyond the current entry.
pub(crate) fn current() -> Option<&'static dyn Host> {
    // SAFETY: a host is set only while `run_for` borrows it.
    HOST.get().map(|host| unsafe { host.as_ref() })
}

fn expect_host() -> &'static dyn Host {
    current().expect("only a host compiles calls of its own words")
}

/// One reference to a heap object of any type.
#[repr(transparent)]
pub(crate) struct Reference(u64);

impl Passed for Reference {
    const KIND: Kind = Kind::Owned;
}

entries! {
    /// The address of a closure for [`closure_at`], or 0 and a fault.
    World fn compile_text(text: Borrowed<Text>, request: usize) -> usize {
        match current().map(|host| host.compile(&text, request)) {
            Some(Ok(closure)) => closure,
            Some(Err(diagnostics)) => fault::raise(format_args!("{diagnostics}")),
            None => fault::raise(format_args!("this executable was linked by hand, and holds no compiler")),
        }
    }

    /// The closure is immortal, so the new reference need not be counted.
    Pure fn closure_at(address: u64) -> Reference {
        Reference(address)
    }

    World fn put_word(slot: u64) {
        expect_host().put(slot);
    }

    World fn put_reference(reference: Reference) {
        expect_host().put(reference.0);
    }

    /// Output is flushed first, since the word may write too.
    World fn call_host(word: usize, site: i64) {
        io::flush();
        if let Err(message) = expect_host().call(word) {
            stop(Stop::Failed(Failure::Error { message, site }));
        }
    }

    World fn take_word() -> u64 {
        expect_host().take()
    }

    World fn take_reference() -> Reference {
        Reference(expect_host().take())
    }
}
