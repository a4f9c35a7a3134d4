//! `stackc debug` without a terminal: where each command stops, and what is then in view.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use libtest_mimic::Trial;

use crate::support::{Outcome, Process, STACKC, Sandbox, run, wait_for};

pub(crate) fn trials() -> Vec<Trial> {
    trials![
        a_stop_shows_the_word_the_stack_and_the_names,
        over_passes_calls_and_loops_but_not_branches,
        out_leaves_a_function_and_end_a_loop,
        a_line_breaks_once_for_each_visit,
        breakpoints_reach_functions_and_imports,
        faulty_commands_are_answered,
        going_back_and_forth_runs_nothing_twice,
        history_has_an_end,
        an_error_leaves_the_stack_and_the_callers_in_view,
        restart_keeps_breakpoints_and_rewinds_input,
        the_program_reads_the_lines_after_the_command,
        deep_calls_are_counted_and_tail_calls_are_not,
        a_large_array_is_listed_by_its_start,
        an_interrupt_stops_an_endless_loop,
        what_cannot_be_debugged_is_refused,
    ]
}

const PROGRAM: &str = "\
(i64 -- i64) {
  { n } let
  n n *
} ::square fn
0
1 3 {
  square +
} for
dup 0 > { print } { drop } if
";

/// `commands` are separated by commas.
fn debug(sandbox: &Sandbox, options: &[&str], commands: &str) -> Outcome {
    run(sandbox.command(STACKC).args(["debug", "main.stk"]).args(options), commands.replace(", ", "\n") + "\n")
}

#[track_caller]
fn session(program: &str, commands: &str) -> String {
    debug(&Sandbox::with_main(program), &[], commands).succeeds()
}

/// The line and column of each stop after the first, with its stack.
fn stops(transcript: &str) -> Vec<String> {
    let places = transcript.lines().filter(|line| line.starts_with("step "));
    let places = places.map(|line| line.split_once(".stk:").unwrap().1.split(' ').next().unwrap());
    let stacks = transcript.lines().filter_map(|line| line.strip_prefix("  stack: "));
    places.zip(stacks).skip(1).map(|(place, stack)| format!("{place} {stack}")).collect()
}

#[track_caller]
fn assert_has(transcript: &str, phrases: &[&str]) {
    for phrase in phrases {
        assert!(transcript.contains(phrase), "no `{phrase}` in:\n{transcript}");
    }
}

fn a_stop_shows_the_word_the_stack_and_the_names() {
    assert_eq!(
        session(PROGRAM, "step 8, stack, names, calls"),
        "\
step 1: main.stk:5:1 in main, before `0`
  5 | 0
    | ^
  stack: ( )
step 9: main.stk:3:7 in square, before `*`
  3 |   n n *
    |       ^
  stack: ( 1 1 )
  names: n = 1
  0 i64  1
  1 i64  1
  n i64  1
  ▶ square  main.stk:3:7
    main  main.stk:7:3
"
    );
}

fn over_passes_calls_and_loops_but_not_branches() {
    assert_eq!(stops(&session(PROGRAM, "over 4, over 4")), ["9:1 ( 14 )", "9:11 ( 14 )"]);
    assert_eq!(
        stops(&session(PROGRAM, "step 4, n, n, n")),
        ["7:3 ( 0 1 )", "7:10 ( 0 1 )", "8:1 ( 1 )", "7:3 ( 1 2 )"]
    );
}

fn out_leaves_a_function_and_end_a_loop() {
    assert_eq!(stops(&session(PROGRAM, "step 6, out, end")), ["3:3 ( )", "7:10 ( 0 1 )", "9:1 ( 14 )"]);
    assert_has(&session(PROGRAM, "out"), &["14\nthe program has ended\n"]);
}

fn a_line_breaks_once_for_each_visit() {
    let transcript = session(PROGRAM, "break 7, break 9, c, c 2, delete 7, c, c");
    assert_eq!(stops(&transcript), ["7:3 ( 0 1 )", "7:3 ( 5 3 )", "9:1 ( 14 )"]);
    assert_has(&transcript, &["breakpoint at main.stk:9\n", "the program has ended"]);

    let one_line = session("0\n\n// Sums.\n[1 2 3] { + } each print\n", "break 2, c, c, c, c");
    assert_eq!(stops(&one_line), ["4:1 ( 0 )", "4:11 ( 1 2 )", "4:11 ( 3 3 )"]);
}

fn breakpoints_reach_functions_and_imports() {
    let sandbox = Sandbox::with_main("\"lib/more.stk\" import\n1 twin 2.5 twin half drop2 drop2");
    sandbox.write("lib/more.stk", "(T -- T T) { dup } ::twin fn\n(f64 -- f64) {\n  2 /\n} ::half fn");
    let transcript = debug(&sandbox, &["-b", "twin", "--break", "more.stk:3"], "break, c, over, over 9, c").succeeds();
    assert_eq!(stops(&transcript), ["1:14 ( 1 )", "1:18 ( 1 1 )", "1:14 ( 2.5 )", "3:3 ( 2.5 )"]);
    assert_has(&transcript, &["breakpoints: `twin`, lib/more.stk:3\n", "in twin<i64>", "in twin<f64>"]);
}

fn faulty_commands_are_answered() {
    let transcript = session(PROGRAM, "jump, step x, b 99, b 0, b sqare, b no.stk:1, delete 3, up, down, back, help");
    let answers = [
        "there is no command `jump`",
        "`x` is not a number",
        "no code runs at or after line 99",
        "counted from 1",
        "did you mean `square`?",
        "no file `no.stk`",
        "no breakpoint at main.stk:3",
        "the outermost call",
        "the innermost call",
        "this is the first step",
        "continue",
    ];
    assert_has(&transcript, &answers);
}

fn going_back_and_forth_runs_nothing_twice() {
    let transcript = session("[1 2] dup print 0 9 put print", "step 6, back 4, back, over 3, step 2, c");
    let [changed, copied] = ["1:25 ( [9 2] )", "1:11 ( [1 2] [1 2] )"];
    assert_eq!(stops(&transcript), [changed, copied, "1:7 ( [1 2] )", "1:19 ( [1 2] 0 )", changed]);
    assert_eq!(transcript.lines().filter(|line| line.starts_with('[')).collect::<Vec<_>>(), ["[1 2]", "[9 2]"]);
    assert_has(&transcript, &["step 3 of 7:"]);
}

fn history_has_an_end() {
    let transcript = session("1 6000 { drop } for", "c, back 20000, c");
    assert_has(&transcript, &["only the last 10000 steps are remembered\nstep 2005 of 12004:"]);
    assert!(transcript.ends_with("the program has ended\n"), "{transcript}");
}

fn an_error_leaves_the_stack_and_the_callers_in_view() {
    let sandbox = Sandbox::with_main("(i64 -- i64) { 60 swap / } ::share fn\n\"kept\" [3 0] { share } map drop2");
    let outcome = debug(&sandbox, &[], "c, up, step, back 2");
    outcome.ends_with(70, &[]);
    assert_eq!(stops(&outcome.stdout), ["1:24 ( 60 0 )", "2:16 ( \"kept\" 0 )", "1:24 ( 60 0 )", "1:16 ( 0 )"]);
    assert_has(&outcome.stdout, &["error: division by zero", "in share, at `/`", "the program cannot go on"]);
}

fn restart_keeps_breakpoints_and_rewinds_input() {
    let sandbox = Sandbox::with_main("read_line\nprint args print 4 exit");
    sandbox.write("input.txt", "first\nsecond\n");
    let outcome = debug(&sandbox, &["--input", "input.txt", "--", "-x"], "b 2, c, restart, c, c, restart, c 2");
    outcome.ends_with(4, &[]);
    let read = "2:1 ( Some(\"first\") )";
    assert_eq!(stops(&outcome.stdout), [read, "1:1 ( )", read, "1:1 ( )"]);
    assert_has(&outcome.stdout, &["[\"-x\"]\nthe program has ended with status 4"]);
}

fn the_program_reads_the_lines_after_the_command() {
    let transcript = session("read_line drop read_stdin length print", "step, quit, continue, ab, cd");
    assert_eq!(stops(&transcript), ["1:11 ( Some(\"quit\") )"]);
    assert_has(&transcript, &["\n6\nthe program has ended"]);
}

fn deep_calls_are_counted_and_tail_calls_are_not() {
    let program = |after: &str| {
        format!("(i64 -- i64) {{ dup 0 > {{ 1 - down {after} }} {{\n1 +\n}} if }} ::down fn 50000 down print")
    };
    assert_has(&session(&program("1 +"), "b 2, c, calls, c"), &["… 49953 more", "\n50001\n"]);
    assert_has(&session(&program(""), "b 2, c, calls"), &["▶ down  main.stk:2:1\n    main  main.stk:3:24\n"]);
}

fn a_large_array_is_listed_by_its_start() {
    let transcript = session("1 1000 range 0 9 put drop", "step 6, stack, back, stack");
    let rest: String = (2..=64).map(|number| format!("{number} ")).collect();
    assert_has(&transcript, &[&format!("[9 {rest}… (length 1000)\n"), &format!("[1 {rest}… (length 1000)\n")]);
}

fn an_interrupt_stops_an_endless_loop() {
    let sandbox = Sandbox::with_main("\"going\" print 7 { true } { } while");
    let mut command = sandbox.command(STACKC);
    let mut process =
        Process(command.args(["debug", "main.stk"]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap());
    let mut lines = BufReader::new(process.0.stdout.take().unwrap()).lines().map(Result::unwrap);
    let id = process.0.id().to_string();
    process.0.stdin.as_ref().unwrap().write_all(b"continue\n").unwrap();
    // Only a signal that comes while the program runs stops it, so it must be seen to run.
    assert!(lines.any(|line| line == "going"));
    run(sandbox.command("sh").args(["-c", "kill -INT $0", &id]), "").succeeds();
    assert!(lines.any(|line| line == "interrupted"));
    drop(process.0.stdin.take());
    assert!(wait_for("the debugger to quit", || process.0.try_wait().unwrap()).success());
}

fn what_cannot_be_debugged_is_refused() {
    debug(&Sandbox::with_main("1 +"), &[], "").ends_with(1, &["error[E02"]);
    debug(&Sandbox::with_main("(--) { } ::f fn"), &[], "").ends_with(1, &["no top-level code"]);
    let sandbox = Sandbox::with_main(PROGRAM);
    debug(&sandbox, &["-b", "cube"], "").ends_with(2, &["cannot break at `cube`"]);
    debug(&sandbox, &["--input", "missing"], "").ends_with(1, &["cannot read `missing`"]);
    sandbox.stackc(&["debug", "-"]).ends_with(2, &["needs a program in a file"]);
}
