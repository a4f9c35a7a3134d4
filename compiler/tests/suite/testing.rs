//! `stackc test`, and the tests that the standard library has of itself.

use libtest_mimic::Trial;

use crate::support::{Sandbox, entries_of, repository, trial};
use crate::watch::Watching;

pub(crate) fn trials() -> Vec<Trial> {
    let mut trials = trials![
        no_way_of_failing_stops_the_other_tests,
        a_crash_fails_its_test_alone,
        the_filter_chooses_tests_by_name,
        a_folder_is_searched_and_each_test_runs_once,
        a_file_that_cannot_run_is_a_failure,
        a_change_starts_the_tests_again,
    ];
    for file in entries_of(&repository().join("stdlib/tests")) {
        trials.push(trial(&format!("testing::stdlib::{}", file.file_stem().unwrap().display()), move || {
            let outcome = Sandbox::new().stackc(&["test", "--deny-warnings", file.to_str().unwrap()]);
            let has_passed = outcome.status.success() && outcome.stdout.starts_with("ok");
            assert!(has_passed, "{}{}", outcome.stdout, outcome.stderr);
        }));
    }
    trials
}

fn no_way_of_failing_stops_the_other_tests() {
    let sandbox = Sandbox::with_main(
        r#"(i64 -- i64) { deeper 1 + } ::deeper fn
"top-level code does not run" print
{ [1 2] reverse [1 2] assert_eq } "unequal" test
{ 0 deeper drop } "endless" test
{ 0 exit } "leaves" test
{ "said" emit 1 "2 +" "" read_stdin concat concat (i64 -- i64) eval 3 assert_eq } "sound" test
"#,
    );
    let outcome = sandbox.stackc(&["test", "main.stk"]);
    outcome.ends_with(1, &[]);
    let expected = "\
FAILED  main.stk: unequal
        error: assertion failed: [2 1] is not equal to [1 2]
          at main.stk:3:23
FAILED  main.stk: endless
        error: stack overflow: calls are nested too deeply
          at main.stk:4:1
          in deeper at main.stk:1:16
          ... the call above repeats many more times
          from main.stk:4:5
FAILED  main.stk: leaves
        error: the test exited with status 0
          at main.stk:5:1
said
ok      main.stk: sound

1 passed, 3 failed
";
    assert_eq!(outcome.stdout, expected);
}

fn a_crash_fails_its_test_alone() {
    let sandbox = Sandbox::with_main(
        r#"(--) ::abort extern
(String -- ptr<i64>) ::getenv extern
(-- i64) { "no such variable" getenv deref } ::peek fn
{ "before" emit peek print } "reads" test
{ abort } "aborts" test
{ peek print } "reads again" test
{ 2 2 + 4 assert_eq } "sound" test
"#,
    );
    let expected = "\
before
FAILED  main.stk: reads
        error: crash: segmentation fault at address 0x0
          at main.stk:3:38
          in peek at main.stk:3:38
          from main.stk:4:17
FAILED  main.stk: aborts
        error: crash: aborted
          at main.stk:5:3
          in the C function abort
          from main.stk:5:3
FAILED  main.stk: reads again
        error: crash: segmentation fault at address 0x0
          at main.stk:3:38
          in peek at main.stk:3:38
          from main.stk:6:3
ok      main.stk: sound

1 passed, 3 failed
";
    let outcome = sandbox.stackc(&["test", "main.stk"]);
    outcome.ends_with(1, &[]);
    assert_eq!(outcome.stdout, expected);
}

fn the_filter_chooses_tests_by_name() {
    let sandbox = Sandbox::with_main("{ true assert } \"adds one\" test { false assert } \"breaks\" test\n");
    let expected = "ok      main.stk: adds one\n\n1 left out by the filter\n1 passed, 0 failed\n";
    assert_eq!(sandbox.stackc(&["test", "--filter", "s o"]).succeeds(), expected);
}

fn a_folder_is_searched_and_each_test_runs_once() {
    let sandbox = Sandbox::new();
    sandbox.write("a.stk", "\"lib/b.stk\" import { two 2 assert_eq } \"uses\" test\n");
    sandbox.write("lib/b.stk", "2 ::two const { two 1 > assert } \"own\" test\n");
    sandbox.write("sketch.stk", "no tests, and not even Stack\n");
    sandbox.write(".hidden/c.stk", "{ false assert } \"hidden\" test\n");
    let expected = "ok      lib/b.stk: own\nok      a.stk: uses\n\n2 passed, 0 failed\n";
    assert_eq!(sandbox.stackc(&["test"]).succeeds(), expected);
    assert_eq!(sandbox.stackc(&["test", "a.stk"]).succeeds(), expected);
    assert!(sandbox.stackc(&["test", "lib"]).succeeds().ends_with("\n1 passed, 0 failed\n"));
}

fn a_file_that_cannot_run_is_a_failure() {
    let sandbox = Sandbox::with_main("{ } \"sound\" test\n");
    sandbox.write("faulty.stk", "{ nonsense } \"faulty\" test\n");
    let outcome = sandbox.stackc(&["test", "absent.stk", "."]);
    outcome.ends_with(1, &["cannot read `absent.stk`", "`nonsense`"]);
    assert!(outcome.stdout.ends_with("\n1 passed, 2 failed\n"), "{}", outcome.stdout);
}

fn a_change_starts_the_tests_again() {
    let sandbox =
        Sandbox::with_main("\"n.stk\" import { \"begun\" eprint { n 0 == } { } while n 1 assert_eq } \"t\" test\n");
    sandbox.write("n.stk", "0 ::n const\n");
    let mut watching = Watching::start(&sandbox, &["test", "--watch"]);
    watching.expect("begun");
    sandbox.write("n.stk", "2 ::n const\n");
    watching.expect("0 passed, 1 failed");
    sandbox.write("n.stk", "1 ::n const\n");
    watching.expect("1 passed, 0 failed");
    watching.stop();
}
