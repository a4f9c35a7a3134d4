//! How programs meet the limits of the system: memory, address space, the stack and signals.

use std::os::unix::process::ExitStatusExt;

use libtest_mimic::Trial;

use crate::machines::{MACHINES, Machine, is_installed, needing};
use crate::support::{Outcome, STACKC, Sandbox, run, trial};

const SIGSEGV: i32 = 11;

/// Recurses as deeply as its first argument says, and fills as many bytes as its second.
const HUNGRY: &str = "(i64 -- i64) { dup 0 > { dup 1 - depth_of 3 * bitxor } when } ::depth_of fn
args { i64 parse } map { sizes } let
sizes 0 at depth_of eprint sizes 1 at 1 to_u8 fill dup length print 0 at print\n";

/// Each makes something that no machine can hold. `huge` is 2^62. The result is stored, so the optimiser must make it;
/// but of the last three it makes only a number.
const IMPOSSIBLE: [&str; 17] = [
    r#""abcd" huge repeat"#,
    r#""é" 10_000_000_000_000 repeat"#,
    "[1 2 3 4] huge repeat",
    "[[1]] 10_000_000_000_000 repeat",
    "huge 0 fill",
    "huge Unit fill",
    "[Unit] huge repeat",
    "1 huge range",
    "1 huge pad_left",
    "1 10_000_000_000_000 pad_right",
    "none huge 0 reshape",
    "none [4294967296 4294967296 0] reshape",
    "none [1_000_000 1_000_000_000 0] reshape",
    "1 4_000_000 range 2_000_000 window",
    "huge 0 fill length",
    "huge 3 fill { 1 + } map sum",
    "1 huge range { 2 % } filter sum",
];

pub(crate) fn trials() -> Vec<Trial> {
    let mut trials = trials![
        a_limit_on_address_space_serves_the_stack_or_the_heap,
        the_compiler_reports_running_out_of_its_own_stack,
        a_signal_that_is_sent_ends_the_program
    ];
    for machine in MACHINES.iter().filter(|machine| !machine.target.contains("darwin")) {
        let prefix = if machine.host { "" } else { "cross::" };
        let name = format!("{prefix}resources::{}::impossible_sizes_fail_at_once", machine.target);
        trials.push(needing(machine.can_run(), trial(&name, || impossible_sizes_fail_at_once(machine))));
    }
    let has_zig = is_installed("zig") && Machine::foreign().can_run();
    trials.push(needing(
        has_zig,
        trial("cross::resources::musl_reports_a_stack_overflow", musl_reports_a_stack_overflow),
    ));
    trials
}

fn impossible_sizes_fail_at_once(machine: &Machine) {
    let cases =
        IMPOSSIBLE.iter().enumerate().map(|(index, code)| format!("chosen {index} == {{ {code} alloc print }} when\n"));
    let start = "(--) { } ::Unit struct args first i64 parse { chosen } let
        args length 62 shl { huge } let [1] rest { none } let\n";
    let sandbox = Sandbox::with_main(&cases.fold(start.to_owned(), |program, case| program + &case));
    for options in [&["-O0", "--overflow-checks"][..], &["-O2"]] {
        machine.build(&sandbox, options).succeeds();
        for (index, code) in IMPOSSIBLE.iter().enumerate() {
            let outcome = run(machine.command(&sandbox).arg(index.to_string()), "");
            // A program that fills memory first is refused some smaller block in the end, or is killed.
            let bytes = outcome.stderr.split(' ').find_map(|word| word.parse::<u64>().ok());
            let is_refused = outcome.stderr.contains("out of memory") && bytes.is_none_or(|bytes| bytes > 1 << 42);
            assert!(outcome.status.code() == Some(70) && is_refused, "{code}: {outcome:?}");
        }
    }
}

fn limited(sandbox: &Sandbox, limit: &str, command: &[&str]) -> Outcome {
    run(sandbox.command("sh").args(["-c", &format!("ulimit {limit} && exec \"$@\""), "sh"]).args(command), "")
}

fn a_limit_on_address_space_serves_the_stack_or_the_heap() {
    let sandbox = Sandbox::with_main(HUNGRY);
    sandbox.stackc(&["build", "-O0", "main.stk"]).succeeds();
    for (limit, bytes) in [("-v 70000", "50000000"), ("-v 140000", "120000000"), ("-d 140000", "120000000")] {
        assert_eq!(limited(&sandbox, limit, &["./main", "0", bytes]).stdout, format!("{bytes}\n1\n"));
    }
    assert_eq!(limited(&sandbox, "-v 140000", &["./main", "3000000", "1"]).stdout, "1\n1\n");
    limited(&sandbox, "-v 140000", &["./main", "100000000", "1"]).ends_with(70, &["stack overflow"]);
    let jit = limited(&sandbox, "-v 1100000", &[STACKC, "run", "--jit", "main.stk", "1000000", "200000000"]);
    assert_eq!(jit.stdout, "200000000\n1\n", "{}", jit.stderr);
}

fn the_compiler_reports_running_out_of_its_own_stack() {
    let sandbox = Sandbox::with_main(&format!("{}{}", "true { ".repeat(990), "} when ".repeat(990)));
    let check = |format| limited(&sandbox, "-d 32000", &[STACKC, "check", "--error-format", format, "main.stk"]);
    check("human").ends_with(1, &["error: the compiler has run out of stack", "ulimit"]);
    check("json").ends_with(1, &[r#""message":"the compiler has run out of stack"#]);
}

fn a_signal_that_is_sent_ends_the_program() {
    let sandbox = Sandbox::with_main("(i32 -- i32) ::raise extern 11 raise drop \"alive\" print\n");
    sandbox.stackc(&["build", "main.stk"]).succeeds();
    for command in [&["./main"][..], &[STACKC, "run", "--jit", "main.stk"]] {
        assert_eq!(limited(&sandbox, "-c 0", command).status.signal(), Some(SIGSEGV));
    }
    assert_eq!(run(sandbox.command("sh").args(["-c", "trap '' SEGV; exec ./main"]), "").succeeds(), "alive\n");
}

fn musl_reports_a_stack_overflow() {
    let (sandbox, machine) = (Sandbox::with_main(HUNGRY), Machine::foreign());
    machine.build(&sandbox, &["-O0", "--static", "--linker", "zig"]).succeeds();
    run(machine.command(&sandbox).args(["1000000000", "1"]), "").ends_with(70, &["stack overflow"]);
}
