//! Constants are worked out once, however the code is run. What they can hold is in `tests/programs/checker`.

use libtest_mimic::Trial;
use stackc::Compiler;

use crate::support::{STACKC, Sandbox, run};

pub(crate) fn trials() -> Vec<Trial> {
    trials![
        what_is_quick_to_work_out_is_static_data,
        a_loop_neither_tests_nor_counts_a_constant,
        a_failure_is_placed_at_the_first_use_or_in_the_block,
        a_long_chain_is_within_the_limit_on_work,
        evaluated_text_shares_the_constants_of_its_program,
        entries_share_a_constant_until_it_is_defined_again,
        calls_from_a_host_share_a_constant,
        a_trace_enters_a_constant_once,
    ]
}

/// A constant that shows when it is worked out, and holds a lambda.
const NOISY: &str = r#"{ "working" print } ::SAY const [ SAY call (i64 -- i64) { 1 + } lambda ] ::NOISY const"#;

fn ir(program: &str) -> String {
    Sandbox::with_main(program).stackc(&["build", "main.stk", "--emit", "ir"]).succeeds()
}

fn what_is_quick_to_work_out_is_static_data() {
    let ir = ir(r#"(i64 String --) { rank: name: } ::Card struct
        10 9 ^ 7 + ::PRIME const
        "a" "b" concat ::NAME const
        [ [ PRIME NAME Card ] [] ] ::HANDS const
        0 99 range { dup * } map ::SQUARES const
        now to_i64 { n } let
        HANDS n at 0 at ::name get print SQUARES n at PRIME % print"#);
    assert!(!ir.contains("Force") && !ir.contains("ArrayNew") && ir.contains("9801"), "{ir}");
}

fn a_loop_neither_tests_nor_counts_a_constant() {
    let ir = ir("0 99999 range ::TABLE const
        0 now to_i64 { dup print TABLE swap at TABLE length + print } for");
    let main = ir.split("\n\n").find(|function| function.starts_with("entry main")).unwrap();
    let (before, in_loop) = main.split_at(main.match_indices("CallRuntime write_signed").nth(2).unwrap().0);
    assert_eq!([before, in_loop].map(|code| code.matches("Force").count()), [1, 0], "{main}");
    assert!(!in_loop.contains("ArrayLength") && !main.contains("Retain"), "{main}");
}

/// The tests run in one process, so each also shows that a failure leaves the constant ready for another try.
fn a_failure_is_placed_at_the_first_use_or_in_the_block() {
    let sandbox = Sandbox::with_main(
        r#"[1 2] 2 at ::PLAIN const
PLAIN 1 + ::OUTER const
[1 2] { 0 / } map ::BLOCK const
{ PLAIN drop } "a" test
{ OUTER drop } "b" test
{ BLOCK drop } "c" test
{ BLOCK drop } "d" test
"#,
    );
    let output = sandbox.stackc(&["test", "main.stk"]).stdout;
    let places: Vec<_> = output.lines().filter_map(|line| line.trim().strip_prefix("at main.stk:")).collect();
    assert_eq!(places, ["4:3", "5:3", "3:11", "3:11"], "{output}");
    assert!(!output.contains("itself"), "{output}");
}

/// If each use ran the constant's code again, the words checked would double with each link.
fn a_long_chain_is_within_the_limit_on_work() {
    let link = |n: usize| format!("C{n} C{n} + 1000 % ::C{} const\n", n + 1);
    let forwards: String = (0..200).map(link).collect();
    let backwards: String = (200..400).rev().map(link).collect();
    let sandbox = Sandbox::with_main(&format!("1 ::C0 const\n{forwards}{backwards}C400 print"));
    assert_eq!(sandbox.stackc(&["run", "--jit", "main.stk"]).succeeds(), "376\n");
}

fn evaluated_text_shares_the_constants_of_its_program() {
    let sandbox = Sandbox::with_main(
        "\"noisy.stk\" import 1 NOISY first call 1 2 { drop read_line unwrap (i64 -- i64) eval } for print",
    );
    sandbox.write("noisy.stk", NOISY);
    let outcome = run(sandbox.command(STACKC).args(["run", "main.stk"]), "NOISY first call\nNOISY last call\n");
    assert_eq!(outcome.stdout, "working\n4\n", "{}", outcome.stderr);
}

fn entries_share_a_constant_until_it_is_defined_again() {
    let uses = "1 NOISY first call print\n2 NOISY last call print\n";
    let outcome = run(Sandbox::new().command(STACKC).arg("repl"), format!("{NOISY}\n{uses}").repeat(2));
    assert_eq!(outcome.stdout.replace("( )\n", ""), "working\n2\n3\n".repeat(2), "{}", outcome.stderr);
}

fn calls_from_a_host_share_a_constant() {
    let calls = std::rc::Rc::new(std::cell::Cell::new(0));
    let counter = calls.clone();
    let compiler = Compiler::new().word("count", move |step: i64| counter.replace(counter.get() + step));
    let source = "{ 1 count } ::NEXT const NEXT call ::FIRST const
        (i64 -- i64) { FIRST + } ::above fn (i64 -- i64) { FIRST - } ::below fn";
    let program = compiler.compile("main.stk", source).unwrap();
    assert_eq!(program.call("above", 5_i64), Ok(5_i64));
    assert_eq!(program.call("below", 7_i64), Ok(7_i64));
    assert_eq!(calls.get(), 1);
}

fn a_trace_enters_a_constant_once() {
    let sandbox = Sandbox::with_main("[7] { 3 bitxor } map ::MASKED const MASKED print MASKED print");
    let outcome = sandbox.stackc(&["run", "--trace", "main.stk"]);
    assert_eq!(outcome.stdout, "[4]\n[4]\n");
    assert_eq!(outcome.stderr.matches("bitxor").count(), 1, "{}", outcome.stderr);
}
