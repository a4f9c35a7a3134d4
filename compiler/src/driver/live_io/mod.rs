//! The half of [`live`] that touches the system: it runs programs inside stackc, with no executable in between.

pub(super) mod c_code;
pub(super) mod carrier;

use std::ffi::{CString, OsStr, OsString};
use std::process::ExitCode;

use stackc_runtime::run::{self, Stop};

use super::failure::Failure;
use super::options::CodeOptions;
use super::pipeline::Checked;
use super::report::Reporter;
use crate::check::Checker;
use crate::live::{self, JitSession};

/// Runs a program that has no errors as its executable would run, and gives the exit status.
pub(crate) fn run(
    checked: Checked,
    options: CodeOptions,
    arguments: &[OsString],
    reporter: Reporter,
) -> Result<ExitCode, Failure> {
    set_arguments(arguments);
    let session = start(checked.checker, options)?;
    let code = session.compile(&[checked.main]).map_err(|error| not_loaded(error, &session, reporter))?;
    Ok(conclude(session.run(&code[0]), &session))
}

pub(crate) fn start(
    checker: Checker,
    CodeOptions { level, overflow_checks }: CodeOptions,
) -> Result<JitSession, Failure> {
    run::report_crashes_of_threads();
    Ok(JitSession::new(checker, live::Options { level, overflow_checks })?)
}

/// Sets the command line that the program's `args` gives.
pub(crate) fn set_arguments(arguments: &[OsString]) {
    let with_name = std::iter::once(OsStr::new("stackc")).chain(arguments.iter().map(OsString::as_os_str));
    // A command line has no zero bytes.
    let strings = with_name.map(|argument| CString::new(argument.as_encoded_bytes()).unwrap_or_default());
    let pointers = strings.map(|string| string.into_raw().cast_const()).collect::<Vec<_>>().leak();
    // SAFETY: these are C strings, and they are never freed.
    unsafe { stackc_runtime::system::set_arguments(pointers.len(), pointers.as_ptr()) };
}

/// Reports how a program ended as its executable would, and gives the exit status.
pub(crate) fn conclude(outcome: Result<(), Stop>, session: &JitSession) -> ExitCode {
    exit_code(run::conclude(outcome, Some(session)))
}

/// A process keeps the low eight bits of its status.
pub(crate) fn exit_code(status: i32) -> ExitCode {
    ExitCode::from(status as u8)
}

/// Shows the diagnostic, if `error` has one.
pub(crate) fn not_loaded(error: live::Error, session: &JitSession, reporter: Reporter) -> Failure {
    match error {
        live::Error::MissingExtern(fault) => {
            let checked = session.checked();
            let name = checked.externs().find(|name| name.span == fault.primary.span);
            if let Some(reason) = name.and_then(|name| c_code::why_left_out(&name.name)) {
                return Failure::new(reason);
            }
            reporter.diagnostics(&checked.sources, &[*fault]);
            Failure::REPORTED
        }
        live::Error::Codegen(error) => error.into(),
    }
}
