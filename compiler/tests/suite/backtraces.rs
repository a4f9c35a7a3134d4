//! The calls that a failure lists, which must be the same however the program is built.
//!
//! Each folder of `tests/backtraces` has a program whose argument chooses a way to fail, and a transcript of them all.

use std::fs;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::Path;
use std::process::Command;

use libtest_mimic::Trial;

use crate::machines::{MACHINES, Machine, needing};
use crate::support::{STACKC, Sandbox, is_blessing, repository, run, trial};

const TRANSCRIPT: &str = "expected.txt";
const HEADING: &str = "=== ";

pub(crate) fn trials() -> Vec<Trial> {
    let mut trials = trials![
        evaluated_text_is_among_the_calls,
        the_repl_lists_calls_across_entries_and_outlives_a_crash,
        the_parts_of_a_large_function_show_as_that_function,
        a_crash_on_a_thread_of_c_is_reported,
    ];
    for folder in ["errors", "crashes"] {
        trials.push(trial(&format!("backtraces::{folder}::jit"), move || inside_stackc(folder)));
        for machine in MACHINES.iter().filter(|machine| !machine.target.contains("darwin")) {
            let prefix = if machine.host { "" } else { "cross::" };
            for level in ["-O0", "-O2"] {
                let name = format!("{prefix}backtraces::{folder}::{}::{}", machine.target, &level[1..]);
                trials.push(needing(machine.can_run(), trial(&name, move || built(folder, machine, level))));
            }
        }
    }
    trials
}

fn built(folder: &str, machine: &Machine, level: &str) {
    let (sandbox, objects) = prepare(folder, machine);
    machine.build(&sandbox, &[objects, &[level]].concat()).succeeds();
    let transcript = transcribe(&sandbox, || machine.command(&sandbox));
    if is_blessing() && machine.host && level == "-O0" {
        return fs::write(repository().join("tests/backtraces").join(folder).join(TRANSCRIPT), transcript).unwrap();
    }
    compare(&sandbox, &transcript);
}

fn inside_stackc(folder: &str) {
    let (sandbox, objects) = prepare(folder, Machine::host());
    let command = || {
        let mut command = sandbox.command(STACKC);
        command.args(["run", "--jit"]).args(objects.iter().flat_map(|object| ["--link", object])).arg("main.stk");
        command
    };
    compare(&sandbox, &transcribe(&sandbox, command));
}

/// A copy of the folder, and the objects that its C has been compiled to.
fn prepare(folder: &str, machine: &Machine) -> (Sandbox, &'static [&'static str]) {
    let sandbox = Sandbox::new();
    sandbox.copy(&repository().join("tests/backtraces").join(folder), Path::new(""));
    if !sandbox.path("native.c").exists() {
        return (sandbox, &[]);
    }
    run(sandbox.command(machine.linker.as_ref().unwrap()).args(["-O2", "-fPIC", "-c", "native.c"]), "").succeeds();
    (sandbox, &["native.o"])
}

/// Runs each case that the expected transcript has a heading for.
fn transcribe(sandbox: &Sandbox, command: impl Fn() -> Command) -> String {
    let expected = String::from_utf8(sandbox.read(TRANSCRIPT)).unwrap();
    let transcribe_case = |case| {
        let outcome = run(without_core_files(&mut command()).arg(case), "");
        // A crash ends the process as it would have unreported, which differs between systems.
        let has_crashed = outcome.status.signal().is_some() || ![Some(0), Some(70)].contains(&outcome.status.code());
        let ending = if has_crashed { "crashed".to_owned() } else { outcome.status.to_string() };
        let said: String = outcome.stderr.split_inclusive('\n').take_while(|line| !is_from_the_system(line)).collect();
        format!("{HEADING}{case}\n{}{said}[{ending}]\n", outcome.stdout)
    };
    expected.lines().filter_map(|line| line.strip_prefix(HEADING)).map(transcribe_case).collect()
}

fn is_from_the_system(line: &str) -> bool {
    line.starts_with("qemu: ") || line.trim().is_empty()
}

fn without_core_files(command: &mut Command) -> &mut Command {
    let forbid = || {
        // SAFETY: the pointer is to a whole `rlimit`.
        unsafe { libc::setrlimit(libc::RLIMIT_CORE, &libc::rlimit { rlim_cur: 0, rlim_max: 0 }) };
        Ok(())
    };
    // SAFETY: the closure only makes a system call, so it needs no lock that another thread held at the fork.
    unsafe { command.pre_exec(forbid) }
}

fn compare(sandbox: &Sandbox, transcript: &str) {
    let expected = String::from_utf8(sandbox.read(TRANSCRIPT)).unwrap();
    let cases = expected.split(HEADING).zip(transcript.split(HEADING));
    let wrong: String = cases.filter(|(a, b)| a != b).map(|(a, b)| format!("expected {a}found {b}")).collect();
    assert!(wrong.is_empty(), "{wrong}");
}

fn evaluated_text_is_among_the_calls() {
    let sandbox = Sandbox::with_main(
        "(i64 -- i64) { 9 swap / } ::share fn
(String -- i64) { (-- i64) eval 1 + } ::work_out fn
args first work_out print\n",
    );
    let expected = "error: division by zero: the dividend is 9
  at main.stk:1:23
  in share at main.stk:1:23
  from <eval>:1:3
  in work_out at main.stk:2:28
  from main.stk:3:12\n";
    assert_eq!(sandbox.stackc(&["run", "--jit", "main.stk", "0 share"]).stderr, expected);
}

fn the_repl_lists_calls_across_entries_and_outlives_a_crash() {
    let entries = "(i64 -- i64) { 9 swap / } ::share fn
(i64 -- i64) { share 1 + } lambda
0 swap call
(--) ::abort extern abort
3 swap call print\n";
    let outcome = run(Sandbox::new().command(STACKC).arg("repl"), entries);
    let expected = "error: division by zero: the dividend is 9
  at <entry 1>:1:23
  in share at <entry 1>:1:23
  in a lambda at <entry 2>:1:16
  from <entry 3>:1:8
error: crash: aborted
  at <entry 4>:1:21
  in the C function abort
  from <entry 4>:1:21\n";
    assert_eq!(outcome.stderr, expected);
    assert!(outcome.status.success() && outcome.stdout.lines().any(|line| line == "4"), "{outcome:?}");
}

fn the_parts_of_a_large_function_show_as_that_function() {
    let steps: String = (1..=2500).map(|step| format!("dup {step} swap - 7 swap / drop\n")).collect();
    let sandbox = Sandbox::with_main(&format!("(i64 --) {{\n{steps}drop }} ::long fn\nargs length 900 + long\n"));
    sandbox.stackc(&["build", "-O0", "main.stk"]).succeeds();
    assert!(sandbox.read("main").windows(10).any(|name| name == b"long.part1"));
    let calls = "  at main.stk:901:23\n  in long at main.stk:901:23\n  from main.stk:2503:19\n";
    assert_eq!(sandbox.execute("main").stderr, format!("error: division by zero: the dividend is 7\n{calls}"));
}

fn a_crash_on_a_thread_of_c_is_reported() {
    let sandbox = Sandbox::with_main("(--) ::work_aside extern \"from Stack\" print work_aside\n");
    let native = "#include <pthread.h>
#include <stdio.h>
static void *work(void *pointer) { puts(\"from C\"); return *(void *volatile *)pointer; }
void work_aside(void) { pthread_t thread; pthread_create(&thread, 0, work, 0); pthread_join(thread, 0); }\n";
    sandbox.write("native.c", native);
    run(sandbox.command(Machine::host().linker.as_ref().unwrap()).args(["-fPIC", "-c", "native.c"]), "").succeeds();
    for way in ["-O0", "--jit"] {
        let outcome = run(
            without_core_files(&mut sandbox.command(STACKC)).args(["run", way, "--link", "native.o", "main.stk"]),
            "",
        );
        assert_eq!(outcome.stdout, "from Stack\nfrom C\n");
        assert_eq!(outcome.stderr, "error: crash: segmentation fault at address 0x0\n  on a thread that C started\n");
        assert_eq!(outcome.status.signal(), Some(libc::SIGSEGV), "{way}");
    }
}
