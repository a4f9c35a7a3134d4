//! `stackc run --trace`, and that instrumented code does what ordinary code does.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use libtest_mimic::Trial;

use crate::support::{Process, STACKC, Sandbox, run, wait_for};

pub(crate) fn trials() -> Vec<Trial> {
    trials![
        each_word_is_shown_with_the_stack_after_it,
        loops_and_lambdas_show_their_current_values,
        values_are_shown_as_they_print,
        cells_are_shown_as_they_are_now,
        the_programs_own_str_is_never_called,
        huge_values_are_cut_short,
        a_named_array_is_still_changed_in_place,
        tail_calls_take_their_callers_place,
        an_error_follows_the_word_that_failed,
        arguments_input_and_status_are_the_programs,
        imports_and_evaluated_text_are_traced,
        an_endless_trace_ends_with_its_reader,
        ordinary_builds_have_no_probes,
    ]
}

/// The standard output of a program that succeeds, and its trace. Neither may depend on optimisation.
#[track_caller]
fn traced(program: &str) -> (String, String) {
    let sandbox = Sandbox::with_main(program);
    let [plain, optimised] = ["-O0", "-O2"].map(|level| {
        let outcome = sandbox.stackc(&["run", "--trace", level, "main.stk"]);
        outcome.ends_with(0, &[]);
        (outcome.stdout, outcome.stderr)
    });
    assert_eq!(plain, optimised);
    plain
}

/// The stack after each use of `word`.
fn stacks_after<'a>(word: &str, trace: &'a str) -> Vec<&'a str> {
    let uses = trace.lines().filter(|line| line.split_whitespace().nth(1) == Some(word));
    uses.filter_map(|line| line.find(" ( ").map(|start| &line[start + 1..])).collect()
}

fn each_word_is_shown_with_the_stack_after_it() {
    let (output, trace) =
        traced("(T -- T) { dup * } ::square<T:Multiplyable> fn\n\"a\" 3 square 9 == { print } { drop } if\n");
    assert_eq!(output, "a\n");
    assert_eq!(
        trace,
        r#"2:1     "a"                  ( "a" )
2:5     3                    ( "a" 3 )
2:7     square               …
1:12      dup                ( 3 3 )
1:16      *                  ( 9 )
2:7     square               ( "a" 9 )
2:14    9                    ( "a" 9 9 )
2:16    ==                   ( "a" true )
2:38    if                   …
2:21      print              ( )
2:38    if                   ( )
"#
    );
}

fn loops_and_lambdas_show_their_current_values() {
    let (_, trace) = traced("7 0 1 3 { 1 drop + } for drop2");
    assert_eq!(stacks_after("drop", &trace), ["( 7 0 1 )", "( 7 1 2 )", "( 7 3 3 )"]);

    // The lambda takes its second input only after its first words, and uses what it captures for nothing else.
    let (output, trace) = traced("\"k\" { k } let 10 4 { k drop neg - } lambda call print");
    assert_eq!(output, "14\n");
    assert_eq!(stacks_after("k", &trace), ["( 10 4 \"k\" )"]);

    let (output, trace) = traced("200 100 swap 1:u8 + + print");
    assert_eq!((output.as_str(), stacks_after("+", &trace)), ("45\n", vec!["( 100 201 )", "( 45 )"]));
}

fn values_are_shown_as_they_print() {
    let definitions = "
        (--) { Leaf Node(Tree i8 Tree) } ::Tree union
        (--) { Dot Pair(u16 f32) Named(String) } ::Mark union
        { Low -5: High 500: } ::Level enum
        (u8 f64 char bool --) { a: b: c: d: } ::Mixed struct
        (--) { } ::Unit struct";
    let values = [
        "-128:i8",
        "18446744073709551615:u64",
        "0.1:f32",
        "1e300",
        r#""a\n\"é\u{1b}""#,
        r"'\''",
        "[[-1:i16 2] []]",
        "Tree::Leaf -3 Tree::Leaf Tree::Node 4 Tree::Leaf Tree::Node",
        "[Mark::Dot 65535 2.5 Mark::Pair \"n\" Mark::Named]",
        "[Level::High Level::Low]",
        "[255 -0.5 'é' true Mixed]",
        "[Unit Unit]",
        "[1 Option::Some Option::None] Result::Err",
        "Map::new \"a\" [1] insert \"b\" [2] insert \"c\" [] insert \"b\" remove",
        "Set::new 1 14 { str insert } for 1 9 { str remove } for \"12\" remove",
        "Set::new [1] insert [2] insert [3] insert [2] remove",
        "Set::new 3 insert 1 insert",
        "[-1 3 ratio 4 2 ratio]",
        "[1.5 -2.0 Complex 0.0 1.0 Complex]",
        "7 Random::new",
        "{ 1 + } lambda",
    ];
    let uses = values.map(|value| format!("[{value} dup drop] print\n")).concat();
    let (output, trace) = traced(&format!("{definitions}\n{uses}"));
    let printed = output.lines().map(|line| format!("( {} )", &line[1..line.len() - 1]));
    assert_eq!(stacks_after("drop", &trace), printed.collect::<Vec<_>>());
    assert_eq!(output.lines().count(), values.len());
}

fn cells_are_shown_as_they_are_now() {
    let (output, trace) = traced(
        "(Array<Shared<Ring>> --) { next: } ::Ring struct
         [1] share dup dup { 2 push } modify [3] swap store drop
         [] Ring share dup dup [] swap push ::next set [] ::next set drop2
         1 share { cell } let cell weak upgrade print",
    );
    assert_eq!(output, "None\n");
    assert_eq!(stacks_after("push", &trace)[0], "( Shared(<in use>) Shared(<in use>) [1 2] )");
    assert_eq!(stacks_after("store", &trace), ["( Shared([3]) )"]);
    assert!(stacks_after("set", &trace)[0].ends_with("Shared(Ring { next: [Shared(...)] }) )"), "{trace}");
    assert_eq!(stacks_after("weak", &trace), ["( <weak> )"]);
}

fn the_programs_own_str_is_never_called() {
    let (output, trace) = traced(
        r#"(i64 --) { n: } ::Loud struct
        ::Stringifiable { (Self -- String) { drop "called" print "loud" } str: } ::Loud impl
        1 Loud dup drop print"#,
    );
    assert_eq!(output, "called\nloud\n");
    assert_eq!(stacks_after("dup", &trace), ["( Loud { n: 1 } Loud { n: 1 } )"]);
}

fn huge_values_are_cut_short() {
    let (_, trace) = traced("1 1000000 range drop 100000 \"é\" fill \"\" join drop");
    assert_eq!(stacks_after("range", &trace), ["( [1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17… (length 1000000) )"]);
    assert_eq!(stacks_after("join", &trace), [format!("( \"{}… (length 100000) )", "é".repeat(42))]);

    let (_, trace) = traced(&format!("{} {}", "7 ".repeat(60), "drop ".repeat(60)));
    assert_eq!(stacks_after("drop", &trace)[0], format!("( … {})", "7 ".repeat(12)));
}

fn a_named_array_is_still_changed_in_place() {
    let sandbox = Sandbox::with_main("100 0 fill 0 99 { { items i } let items i i put } for sum print");
    let outcome = run(sandbox.command(STACKC).args(["run", "--trace", "main.stk"]).env("STACK_CHECK_MEMORY", "1"), "");
    outcome.ends_with(0, &["memory: 1 allocations, 0 live"]);
    assert_eq!(outcome.stdout, "4950\n");
}

fn tail_calls_take_their_callers_place() {
    let (output, trace) = traced(
        "(i64 -- bool) { dup 0 == { drop true } { 1 - odd } if } ::even fn
        (i64 -- bool) { dup 0 == { drop false } { 1 - even } if } ::odd fn
        5 even print",
    );
    assert_eq!(output, "false\n");
    let columns: Vec<_> = trace.lines().filter_map(|line| line.find("dup")).collect();
    assert_eq!(columns, [10; 6]);
    assert_eq!(stacks_after("even", &trace), ["( false )"]);
}

fn an_error_follows_the_word_that_failed() {
    let outcome = Sandbox::with_main("[1] 4 at print").stackc(&["run", "--trace", "main.stk"]);
    let end =
        "( [1] 4 )\n1:7     at                   …\nerror: index 4 is out of range for length 1\n  at main.stk:1:7\n";
    outcome.ends_with(70, &[end]);
}

fn arguments_input_and_status_are_the_programs() {
    let sandbox = Sandbox::with_main("args print read_line print 3 exit");
    let outcome = run(sandbox.command(STACKC).args(["run", "main.stk", "--trace", "a", "-b"]), "line\n");
    outcome.ends_with(3, &["( Some(\"line\") )", "exit"]);
    assert_eq!(outcome.stdout, "[\"a\" \"-b\"]\nSome(\"line\")\n");
    sandbox.stackc(&["run", "--trace", "--watch", "main.stk"]).ends_with(2, &["--watch"]);
}

fn imports_and_evaluated_text_are_traced() {
    let sandbox = Sandbox::with_main("\"lib.stk\" import\n\"4 5\" eval + read_stdin (i64 -- i64) eval twice print");
    sandbox.write("lib.stk", "(i64 -- i64) { 2 * } ::twice fn");
    let outcome = run(sandbox.command(STACKC).args(["run", "--trace", "main.stk"]), "1 + twice");
    outcome.ends_with(0, &["lib.stk:1:18", "<eval at main.stk:2:7>:1:3"]);
    assert_eq!((outcome.stdout.as_str(), stacks_after("*", &outcome.stderr)), ("40\n", vec!["( 20 )", "( 40 )"]));
}

fn an_endless_trace_ends_with_its_reader() {
    let sandbox = Sandbox::with_main("{ true } { } while");
    let mut command = sandbox.command(STACKC);
    let mut process = Process(command.args(["run", "--trace", "main.stk"]).stderr(Stdio::piped()).spawn().unwrap());
    assert_eq!(BufReader::new(process.0.stderr.take().unwrap()).lines().take(5).count(), 5);
    assert_eq!(wait_for("the trace to end", || process.0.try_wait().unwrap()).code(), Some(141));
}

fn ordinary_builds_have_no_probes() {
    let sandbox = Sandbox::with_main("1 2 + print");
    sandbox.stackc(&["build", "-O0", "main.stk"]).succeeds();
    let executable = String::from_utf8_lossy(&sandbox.read("main")).into_owned();
    assert!(executable.contains("stackc_start") && !executable.contains("stackc_probe"));
}
