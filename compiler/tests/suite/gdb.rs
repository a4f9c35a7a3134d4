//! What gdb can see of an executable.

use libtest_mimic::Trial;

use crate::machines::{is_installed, needing};
use crate::support::{Sandbox, run};

const PROGRAM: &str = r#"/// The digits of a number, added up.
(i64 -- i64) {
  { n } let
  n 10 < { n } {
    n 10 / digits
    n 10 % +
  } if
} ::digits fn

(i64 --) {
  { n } let
  "the number" print
  n print
  n digits { total } let
  total print
} ::report fn

args length 472 + report
"done" print
"#;

pub(crate) fn trials() -> Vec<Trial> {
    let trials = trials![
        gdb_stops_at_a_line_steps_and_shows_the_callers,
        optimised_code_has_lines_too,
        a_backtrace_needs_no_debug_information,
        gdb_stops_at_a_run_time_error_with_the_frames_intact,
    ];
    trials.into_iter().map(|trial| needing(is_installed("gdb"), trial)).collect()
}

fn gdb_stops_at_a_line_steps_and_shows_the_callers() {
    let commands = ["break main.stk:12", "run", "next", "next", "break main.stk:6", "continue", "bt"];
    let session = debug(&["-g", "-O0"], &commands);
    assert_eq!(lines_shown(&session), [12, 13, 14, 6], "{session}");
    let expected = ["digits () at main.stk:6", "digits () at main.stk:5", "report () at main.stk:14"];
    assert_eq!(frames(&session)[..3], expected, "{session}");
    assert_eq!(frames(&session)[3], "main () at main.stk:18", "{session}");
}

fn optimised_code_has_lines_too() {
    let session = debug(&["-g"], &["break main.stk:12", "run", "next", "bt"]);
    assert_eq!(lines_shown(&session), [12, 13], "{session}");
    assert!(frames(&session)[0].ends_with("at main.stk:13"), "{session}");
}

fn a_backtrace_needs_no_debug_information() {
    let session = debug(&["-O0"], &["break digits", "run", "continue", "bt"]);
    assert_eq!(frames(&session)[..3], ["digits ()", "digits ()", "report ()"], "{session}");
    assert!(!session.contains("??"), "{session}");
}

fn gdb_stops_at_a_run_time_error_with_the_frames_intact() {
    let program = "(i64 -- i64) { 60 swap / } ::share fn\n(i64 -- i64) { share 1 + } ::tip fn\nargs length tip print\n";
    for level in ["-O0", "-O2"] {
        let session = debug_program(program, &["-g", level], &["run", "bt", "continue"]);
        let own: Vec<_> = frames(&session).into_iter().filter(|frame| frame.contains("main.stk")).collect();
        assert_eq!(own, ["share () at main.stk:1", "tip () at main.stk:2", "main () at main.stk:3"], "{session}");
        assert!(session.contains("division by zero") && session.contains("exited with code 0106"), "{session}");
    }
}

fn debug(options: &[&str], commands: &[&str]) -> String {
    debug_program(PROGRAM, options, commands)
}

/// What gdb prints for these commands.
fn debug_program(program: &str, options: &[&str], commands: &[&str]) -> String {
    let sandbox = Sandbox::with_main(program);
    sandbox.stackc(&[&["build", "main.stk"], options].concat()).succeeds();
    let mut gdb = sandbox.command("gdb");
    gdb.args(["-nx", "-batch", "-iex", "set debuginfod enabled off"]);
    gdb.args(commands.iter().flat_map(|command| ["-ex", command])).arg("main");
    let outcome = run(&mut gdb, "");
    outcome.stdout + &outcome.stderr
}

/// The number of each line of source that gdb stopped at.
fn lines_shown(session: &str) -> Vec<u32> {
    session.lines().filter_map(|line| line.split_once('\t')?.0.parse().ok()).collect()
}

/// The frames of a backtrace, without their numbers and addresses.
fn frames(session: &str) -> Vec<&str> {
    let frames = session.lines().filter_map(|line| line.strip_prefix('#')?.split_once(' '));
    frames.map(|(_, frame)| frame.split_once(" in ").map_or(frame.trim(), |(_, place)| place)).collect()
}
