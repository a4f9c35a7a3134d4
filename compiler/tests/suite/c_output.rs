//! What Stack and C write to standard output comes out in order, and none is lost when C ends the process.

use libtest_mimic::Trial;

use crate::machines::{MACHINES, Machine, needing};
use crate::support::{STACKC, Sandbox, run, trial};

const C: &str = r#"
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
void buffered(int n) { printf("%d\n", n); }
void direct(int digit) { write(1, (char[]){ '0' + digit, '\n' }, 2); }
int rand(void) { puts("own rand"); return 0; }
void quit(int status) { printf("bye\n"); exit(status); }
"#;

const DECLARATIONS: &str = "(String -- i32) ::puts extern (i32 --) ::buffered extern (i32 --) ::direct extern
(-- i32) ::rand extern (i32 --) ::quit extern\n";

const CODE: &str = r#"1 print "2" puts drop 3 direct 4 buffered 5 emit 6 direct 7 print rand print 8 print 9 quit"#;
const OUTPUT: &str = "1\n2\n3\n4\n56\n7\nown rand\n0\n8\nbye\n";

pub(crate) fn trials() -> Vec<Trial> {
    let mut trials = trials![
        output_is_in_order_inside_stackc,
        the_tests_go_on_after_c_exits,
        a_test_that_ends_the_process_is_named_and_fails,
        output_stays_buffered_where_order_allows,
        a_failure_comes_after_what_c_wrote,
        a_failed_write_of_what_c_buffered_is_an_error,
    ];
    for machine in MACHINES.iter().filter(|machine| !machine.target.contains("darwin")) {
        let name = format!("{}c_output::{}", if machine.host { "" } else { "cross::" }, machine.target);
        trials.push(needing(machine.can_run(), trial(&name, || output_is_in_order(machine))));
    }
    trials
}

fn sandbox_for(machine: &Machine, code: &str) -> Sandbox {
    let sandbox = Sandbox::with_main(&format!("{DECLARATIONS}{code}\n"));
    sandbox.write("native.c", C);
    run(sandbox.command(machine.linker.as_ref().unwrap()).args(["-w", "-c", "native.c"]), "").succeeds();
    sandbox
}

fn output_is_in_order(machine: &Machine) {
    let sandbox = sandbox_for(machine, CODE);
    machine.build(&sandbox, &["native.o"]).succeeds();
    let outcome = run(&mut machine.command(&sandbox), "");
    outcome.ends_with(9, &[]);
    assert_eq!(outcome.stdout, OUTPUT);
}

fn output_is_in_order_inside_stackc() {
    let sandbox = sandbox_for(Machine::host(), CODE);
    for command in [&["run", "--jit"][..], &["run", "--trace"], &["repl"], &["debug"]] {
        let outcome = run(sandbox.command(STACKC).args(command).args(["--link", "native.o", "main.stk"]), "continue\n");
        outcome.ends_with(9, &[]);
        assert!(outcome.stdout.contains(OUTPUT), "{command:?} printed:\n{}", outcome.stdout);
    }
}

fn the_tests_go_on_after_c_exits() {
    let tests = format!("{{ {CODE} }} \"a\" test (i32 --) ::exit extern {{ 0 exit }} \"b\" test {{ }} \"c\" test");
    let outcome = sandbox_for(Machine::host(), &tests).stackc(&["test", "--link", "native.o", "main.stk"]);
    outcome.ends_with(1, &[]);
    assert!(outcome.stdout.starts_with(OUTPUT), "{}", outcome.stdout);
    for phrase in ["exited with status 9", "exited with status 0", "1 passed, 2 failed"] {
        assert!(outcome.stdout.contains(phrase), "{}", outcome.stdout);
    }
}

fn a_test_that_ends_the_process_is_named_and_fails() {
    let sandbox = Sandbox::with_main("");
    let endings = r#"
        #include <err.h>
        #include <pthread.h>
        #include <stdlib.h>
        #include <sys/wait.h>
        #include <unistd.h>
        void in_library(int status) { errx(status, "done"); }
        void at_once(int status) { _exit(status); }
        static void *leave(void *unused) { exit(0); }
        void on_thread(int unused) { pthread_t it; pthread_create(&it, 0, leave, 0); pthread_join(it, 0); }
        int in_child(void) { int status; if (!fork()) _exit(7); wait(&status); return WEXITSTATUS(status); }
    "#;
    sandbox.write("endings.c", endings);
    run(sandbox.command(Machine::host().linker.as_ref().unwrap()).args(["-c", "endings.c"]), "").succeeds();
    for name in ["in_library", "at_once", "on_thread", "_Exit", "quick_exit"] {
        let tests = format!(
            r#"(i32 --) ::{name} extern (-- i32) ::in_child extern
            {{ in_child 7 assert_eq }} "a" test {{ 0 {name} }} "b" test {{ }} "c" test"#
        );
        sandbox.write("main.stk", &tests);
        let outcome = sandbox.stackc(&["test", "--link", "endings.o", "main.stk"]);
        outcome.ends_with(1, &[]);
        let is_named = outcome.stdout.contains("FAILED  main.stk: b\n        error: C code ended the process");
        assert!(is_named && outcome.stdout.ends_with("\n1 passed, 1 failed\n"), "{name}: {outcome:?}");
    }
}

/// Linux counts the writes of a process: there is one for all that Stack prints, and one for all that C does.
fn output_stays_buffered_where_order_allows() {
    let sandbox = Sandbox::with_main(
        r#"(String -- u64) ::strlen extern (f64 -- f64) ::cos extern (i32 -- i32) ::putchar extern
        (-- i64) ::writes extern
        100 { "ab" strlen print 0.0 cos print } times 100 { 10 putchar drop } times writes eprint"#,
    );
    let counter = r#"
        #include <stdio.h>
        long writes(void) {
            long count = -1;
            fscanf(fopen("/proc/self/io", "r"), "rchar: %*d wchar: %*d syscr: %*d syscw: %ld", &count);
            return count;
        }
    "#;
    sandbox.write("counter.c", counter);
    sandbox.stackc(&["build", "main.stk", "counter.c"]).ends_with(0, &[]);
    assert_eq!(sandbox.execute("main").stderr, "2\n");
}

fn a_failure_comes_after_what_c_wrote() {
    let sandbox =
        Sandbox::with_main(r#"(String -- i32) ::puts extern "a" puts drop "b" eprint "c" puts drop "d" panic"#);
    sandbox.stackc(&["build", "main.stk"]).succeeds();
    let outcome = run(sandbox.command("sh").args(["-c", "./main 2>&1"]), "");
    assert!(outcome.stdout.starts_with("a\nb\nc\nerror: d\n"), "{}", outcome.stdout);
}

fn a_failed_write_of_what_c_buffered_is_an_error() {
    let sandbox = Sandbox::with_main(r#"(String -- i32) ::puts extern "a" puts drop"#);
    sandbox.stackc(&["build", "main.stk"]).succeeds();
    for command in [&["./main"][..], &[STACKC, "run", "--jit", "main.stk"]] {
        let outcome = run(sandbox.command("sh").args(["-c", "exec \"$@\" >/dev/full", "sh"]).args(command), "");
        outcome.ends_with(70, &["cannot write to standard output: No space left"]);
    }
}
