//! Functions that are large enough to be built in parts. They give the right answers, and no part is large.

use libtest_mimic::Trial;

use crate::support::{Sandbox, run};

pub(crate) fn trials() -> Vec<Trial> {
    trials![
        many_lines_of_nested_branches,
        threading_a_row_of_branches_adds_few_parameters,
        a_long_literal_of_computed_elements,
        a_long_function_with_a_return_and_an_update,
    ]
}

/// No function of the IR has more lines than this, constants apart.
const LARGEST: usize = 4000;

fn repeated(count: i64, text: impl Fn(i64) -> String) -> String {
    (0..count).map(text).collect::<Vec<_>>().join("\n")
}

/// Runs a program at both levels, with `zero` as a number that the compiler cannot know. Gives its unoptimised IR.
fn assert_prints(program: &str, expected: &str) -> String {
    let sandbox = Sandbox::with_main(&format!("args length {{ zero }} let\n{program}"));
    for level in ["-O0", "-O2"] {
        sandbox.stackc(&["build", "main.stk", level]).succeeds();
        let outcome = run(sandbox.command(sandbox.path("main")).env("STACK_CHECK_MEMORY", "1"), "");
        assert_eq!(outcome.stdout, expected, "at {level}");
        outcome.ends_with(0, &[" 0 live"]);
    }
    sandbox.stackc(&["build", "main.stk", "-O0", "--emit", "ir"]).succeeds()
}

fn assert_in_small_parts(ir: &str) {
    let is_constant = |line: &&str| line.split(" = ").nth(1).is_some_and(|value| value.parse::<i64>().is_ok());
    let sizes = ir.split("\n\n").map(|function| function.lines().filter(|line| !is_constant(line)).count());
    assert!(sizes.max().unwrap() <= LARGEST);
}

fn many_lines_of_nested_branches() {
    let line = |n| format!("dup 3 % 0 == {{ dup {n} > {{ 2 / }} {{ {n} + }} if }} {{ 7 + }} if");
    let step = |x: i64, n| match (x % 3 == 0, x > n) {
        (true, true) => x / 2,
        (true, false) => x + n,
        (false, _) => x + 7,
    };
    let ir = assert_prints(&format!("zero {} print", repeated(500, line)), &format!("{}\n", (0..500).fold(0, step)));
    assert_in_small_parts(&ir);
}

/// Each line's outcome settles the next line's test. A parameter for every variable at every later join is quadratic.
fn threading_a_row_of_branches_adds_few_parameters() {
    let line = |n| format!("dup {n} == {{ drop {} }} {{ dup {} == {{ drop {n} }} {{ 1 + }} if }} if", n + 1, n + 2);
    let sandbox = Sandbox::with_main(&format!("args length {} print", repeated(100, line)));
    let ir = sandbox.stackc(&["build", "main.stk", "--dump-after", "jump-threading"]).succeeds();
    let most_params = ir.lines().filter(|line| line.ends_with("):")).map(|line| line.matches(": ").count()).max();
    assert!(most_params <= Some(8), "{most_params:?}");
}

fn a_long_literal_of_computed_elements() {
    let element = |n| match n % 3 {
        0 => format!("[zero {n} +]"),
        1 => format!("zero {n} < {{ [{n} zero] }} {{ [] }} if"),
        _ => format!("[] 2 {{ {n} push }} times"),
    };
    let total: i64 = (0..1200).map(|n| if n % 3 == 2 { 2 * n } else { n }).sum();
    let program = format!("[{}] dup 4 at print {{ sum }} map sum print", repeated(1200, element));
    assert_in_small_parts(&assert_prints(&program, &format!("[4 0]\n{total}\n")));
}

fn a_long_function_with_a_return_and_an_update() {
    let pushes = repeated(1200, |n| format!("seed {n} + push"));
    let program = format!(
        "(i64 -- Array<Array<i64>>) {{
          {{ seed }} let
          [] {pushes} {{ row }} let
          seed 0 < {{ [row] return }} when
          [row [seed]] 1 {{ {pushes} }} update
          [] {pushes} push
        }} ::table fn
        zero table {{ sum }} map print
        zero 1 - table {{ sum }} map print"
    );
    let ir = assert_prints(&program, "[719400 719400 719400]\n[718200]\n");
    assert!(ir.contains("table.part"));
}
