//! Executables that evaluate text at run time. What the text can do is in `tests/programs/eval`.

use libtest_mimic::Trial;

use crate::machines::{MACHINES, is_installed, needing};
use crate::support::{STACKC, Sandbox, run};

const CALCULATOR: &str = "20 read_line unwrap (i64 -- i64) eval print\n";

pub(crate) fn trials() -> Vec<Trial> {
    let mut trials = trials![
        the_executable_needs_no_tools_and_no_sources,
        other_programs_stay_small,
        a_build_that_cannot_have_it_says_so,
        the_text_is_compiled_with_the_options_of_the_build,
        the_text_can_call_c,
        repeated_text_is_compiled_once,
    ];
    let stripped = trials![a_stripped_executable_says_what_it_lacks];
    trials.extend(stripped.into_iter().map(|trial| needing(is_installed("strip"), trial)));
    trials
}

fn the_executable_needs_no_tools_and_no_sources() {
    let sandbox = Sandbox::with_main(&format!("\"lib/a.stk\" import ::lib::b use args print {CALCULATOR}"));
    sandbox.write("lib/a.stk", "\"../lib/b.stk\" import (-- Shared) { Shared::Two } ::two fn\n");
    sandbox.write("lib/b.stk", "{ One: Two: } ::Shared enum (Shared -- i64) { to_i64 } ::number fn\n");
    run(sandbox.command(STACKC).args(["build", "main.stk"]).env_clear(), "").succeeds();
    let elsewhere = Sandbox::new();
    std::fs::rename(sandbox.path("main"), elsewhere.path("main")).unwrap();
    drop(sandbox);
    let mut command = elsewhere.command(elsewhere.path("main"));
    assert_eq!(
        run(command.args(["repl", "--help"]).env_clear(), "two number +").succeeds(),
        "[\"repl\" \"--help\"]\n21\n"
    );
}

fn other_programs_stay_small() {
    let unused =
        "(String -- i64) { (-- i64) eval } ::_compute fn { \"1\" _compute drop } \"t\" test \"6 7 *\" eval print\n";
    let sandbox = Sandbox::with_main(unused);
    sandbox.stackc(&["build", "main.stk"]).succeeds();
    assert!(sandbox.read("main").len() < 200_000);
    assert_eq!(sandbox.execute("main").succeeds(), "42\n");
}

fn a_build_that_cannot_have_it_says_so() {
    let sandbox = Sandbox::with_main(CALCULATOR);
    for machine in MACHINES.iter().filter(|machine| !machine.host) {
        machine.build(&sandbox, &[]).ends_with(1, &["E0801", &machine.target, "main.stk:1:34"]);
    }
    sandbox.stackc(&["build", "main.stk", "--static"]).ends_with(1, &["E0801", "--static"]);
    assert_eq!(sandbox.names(), ["main.stk"]);
}

fn the_text_is_compiled_with_the_options_of_the_build() {
    let sandbox = Sandbox::with_main(CALCULATOR);
    let outcome = run(sandbox.command(STACKC).args(["run", "--overflow-checks", "--draft", "main.stk"]), "1 pick ^");
    outcome.ends_with(70, &["overflow", "<eval>:1:8"]);
}

fn the_text_can_call_c() {
    let sandbox = Sandbox::with_main(&format!("(i64 -- i64) ::bump extern 0 bump drop {CALCULATOR}"));
    sandbox.stackc(&["build", "main.stk"]).ends_with(1, &["E0800", "`bump`"]);
    sandbox.write("bump.c", "long calls; long bump(long n) { return n + ++calls; }\n");
    run(sandbox.command("cc").args(["-c", "bump.c"]), "").succeeds();
    sandbox.stackc(&["build", "main.stk", "bump.o"]).succeeds();
    assert_eq!(run(&mut sandbox.command(sandbox.path("main")), "bump").succeeds(), "22\n");
}

/// Compiling it a million times would outlast the suite's patience, and its memory.
fn repeated_text_is_compiled_once() {
    let program = "read_line unwrap { text } let 0 1_000_000 { text (i64 -- i64) eval } times print\n";
    let sandbox = Sandbox::with_main(program);
    assert_eq!(run(sandbox.command(STACKC).args(["run", "--jit", "main.stk"]), "3 +").succeeds(), "3000000\n");
}

fn a_stripped_executable_says_what_it_lacks() {
    let sandbox = Sandbox::with_main(CALCULATOR);
    sandbox.stackc(&["build", "main.stk"]).succeeds();
    run(sandbox.command("strip").arg("main"), "").succeeds();
    sandbox.execute("main").ends_with(1, &["do not strip"]);
}
