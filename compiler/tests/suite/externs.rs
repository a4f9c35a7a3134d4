//! Linking with C: object files, libraries, and functions that are nowhere to be found.

use std::path::Path;

use libtest_mimic::Trial;

use crate::machines::{Machine, needing};
use crate::support::{Sandbox, repository, run};

const OUTPUT: &str = "-5\n4295033082\n22.0\n2.5\ntrue\n6\n42\n2.0\n";

pub(crate) fn trials() -> Vec<Trial> {
    let mut trials = trials![
        an_object_file_is_linked,
        a_static_library_is_linked,
        a_shared_library_is_found_again_at_run_time,
        a_missing_function_is_reported_at_its_declaration,
        a_missing_input_is_named,
        code_that_runs_inside_stackc_calls_c_too,
    ];
    let foreign = trials![c_is_called_on_a_foreign_target];
    trials.extend(foreign.into_iter().map(|trial| needing(Machine::foreign().can_run(), trial)));
    trials
}

/// A copy of `tests/extern`, with its C compiled to `native.o`.
fn sandbox_for(machine: &Machine) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.copy(&repository().join("tests/extern"), Path::new(""));
    run(sandbox.command(machine.linker.as_ref().unwrap()).args(["-O2", "-fPIC", "-c", "native.c"]), "").succeeds();
    sandbox
}

fn call_c_on(machine: &Machine) -> Sandbox {
    let sandbox = sandbox_for(machine);
    machine.build(&sandbox, &["native.o"]).succeeds();
    assert_eq!(run(&mut machine.command(&sandbox), "").succeeds(), OUTPUT);
    sandbox
}

fn an_object_file_is_linked() {
    let sandbox = call_c_on(Machine::host());
    assert_eq!(sandbox.stackc(&["run", "-O0", "--link", "native.o", "main.stk"]).succeeds(), OUTPUT);
    sandbox.stackc(&["build", "main.stk", "native.o", "-o", "native.o"]).ends_with(1, &["would overwrite"]);
}

fn c_is_called_on_a_foreign_target() {
    call_c_on(Machine::foreign());
}

fn a_static_library_is_linked() {
    let sandbox = sandbox_for(Machine::host());
    run(sandbox.command("ar").args(["rcs", "libnative.a", "native.o"]), "").succeeds();
    assert_eq!(sandbox.stackc(&["run", "-L.", "-lnative", "main.stk"]).succeeds(), OUTPUT);
}

fn a_shared_library_is_found_again_at_run_time() {
    let sandbox = sandbox_for(Machine::host());
    sandbox.write("my, libs/libnative.so", "");
    run(sandbox.command("cc").args(["-shared", "native.o", "-o", "my, libs/libnative.so"]), "").succeeds();
    sandbox.stackc(&["build", "main.stk", "-L", "my, libs", "-l", "native"]).succeeds();
    assert_eq!(run(&mut Sandbox::new().command(sandbox.path("main")), "").succeeds(), OUTPUT);
}

fn a_missing_function_is_reported_at_its_declaration() {
    let sandbox = Sandbox::with_main("(-- i32) ::getpid extern\n(i32 --) ::nowhere extern\ngetpid nowhere\n");
    let outcome = sandbox.stackc(&["build", "main.stk"]);
    outcome.ends_with(1, &["E0800", "`nowhere`", "main.stk:2:"]);
    assert!(!outcome.stderr.contains("getpid"), "{}", outcome.stderr);
}

fn a_missing_input_is_named() {
    let sandbox = Sandbox::with_main("1 print\n");
    sandbox.stackc(&["build", "main.stk", "absent.o"]).ends_with(1, &["cannot read `absent.o`"]);
    sandbox.stackc(&["build", "main.stk", "-L", "absent"]).ends_with(1, &["cannot read `absent`"]);
}

fn code_that_runs_inside_stackc_calls_c_too() {
    let sandbox = sandbox_for(Machine::host());
    run(sandbox.command("ar").args(["rcs", "libnative.a", "native.o"]), "").succeeds();
    assert_eq!(sandbox.stackc(&["run", "--jit", "-L.", "-lnative", "main.stk"]).succeeds(), OUTPUT);
    assert!(sandbox.stackc(&["repl", "--link", "native.o", "main.stk"]).succeeds().starts_with(OUTPUT));
    sandbox.stackc(&["run", "--jit", "main.stk"]).ends_with(1, &["E0800", "main.stk:"]);
}
