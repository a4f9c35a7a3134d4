//! C code that links in a build must mean the same wherever a program runs inside stackc.

use libtest_mimic::Trial;

use crate::support::{STACKC, Sandbox, run};

pub(crate) fn trials() -> Vec<Trial> {
    let mut trials = trials![
        the_users_functions_come_before_the_c_librarys,
        objects_without_pic_share_the_variables_of_libraries,
        an_archive_gives_only_the_members_that_are_needed,
        a_broken_member_is_reported_when_it_is_called,
    ];
    if cfg!(target_arch = "x86_64") {
        trials.extend(trials![objects_without_pic_have_thread_local_variables]);
    }
    trials
}

/// Compiles each source to an object of its name, with no options.
fn with_objects(sources: &[(&str, &str)]) -> Sandbox {
    let sandbox = Sandbox::new();
    for (name, source) in sources {
        sandbox.write(format!("{name}.c"), source);
        tool(&sandbox, &format!("cc -c {name}.c"));
    }
    sandbox
}

fn tool(sandbox: &Sandbox, line: &str) {
    let mut words = line.split(' ');
    run(sandbox.command(words.next().unwrap()).args(words), "").succeeds();
}

/// Asserts that `code` prints `expected` in a build, and in each way of running inside stackc.
#[track_caller]
fn prints_everywhere(sandbox: &Sandbox, link: &str, declarations: &str, code: &str, expected: &str) {
    sandbox.write("main.stk", format!("{declarations}\n{code}\n"));
    sandbox.write("tests.stk", format!("{declarations}\n{{ {code} }} \"calls C\" test\n"));
    sandbox.write("evaluates.stk", format!("{declarations}\n{code}\nargs {{ (--) eval }} each\n"));
    for command in ["run main.stk", "run --jit main.stk", "test tests.stk", "repl main.stk", "run evaluates.stk"] {
        let (command, file) = command.rsplit_once(' ').unwrap();
        let output = run(sandbox.command(STACKC).args(command.split(' ').chain(link.split(' '))).arg(file), "");
        let output = output.succeeds();
        assert!(output.starts_with(expected), "{command} {file} printed:\n{output}");
    }
}

fn the_users_functions_come_before_the_c_librarys() {
    let sandbox = with_objects(&[
        ("own", "int rand(void) { return 4; } __attribute__((visibility(\"hidden\"))) int getpid(void) { return 5; }"),
        ("shared", "long random(void) { return 6; } long dice(void) { return random() + 1; }"),
    ]);
    tool(&sandbox, "cc -shared -fPIC shared.c -o libshared.so");
    let declarations =
        "(-- i32) ::rand extern (-- i32) ::getpid extern (-- i64) ::random extern (-- i64) ::dice extern";
    let code = "rand print getpid print random print dice print";
    prints_everywhere(&sandbox, "--link own.o -L. -lshared", declarations, code, "4\n5\n6\n7\n");
}

fn objects_without_pic_share_the_variables_of_libraries() {
    let plain = r#"
        #include <stdio.h>
        #include <stdlib.h>
        #include <unistd.h>
        extern char **environ;
        extern int level;
        int raise_level(void);
        static int error_stream;
        __attribute__((constructor)) static void start(void) { error_stream = fileno(stderr); }
        int stream(void) { return error_stream; }
        int option(void) { getopt(3, (char *[]){ "name", "-n", "12", 0 }, "n:"); return atoi(optarg) + optind; }
        int is_cleared(void) { clearenv(); return environ == 0; }
        int raised(void) { level *= 2; raise_level(); return level; }
    "#;
    let sandbox =
        with_objects(&[("plain", plain), ("shared", "int level = 20; int raise_level(void) { return ++level; }")]);
    tool(&sandbox, "cc -shared -fPIC shared.c -o libshared.so");
    let names = ["stream", "option", "is_cleared", "raised"];
    let declarations = names.map(|name| format!("(-- i32) ::{name} extern\n")).concat();
    let code = names.map(|name| format!("{name} print ")).concat();
    prints_everywhere(&sandbox, "--link plain.o -L. -lshared", &declarations, &code, "2\n15\n1\n41\n");
}

fn objects_without_pic_have_thread_local_variables() {
    let plain = r#"
        #include <pthread.h>
        static int shared = 30;
        _Thread_local int count = 5, *address = &shared;
        _Thread_local _Alignas(64) char zeros[1000];
        int bump(void) { return ++count + *address + zeros[999]++ + (long)zeros % 64; }
        static void *start(void *result) { *(int *)result = bump(); return 0; }
        int bump_elsewhere(void) {
            int result;
            pthread_t thread;
            pthread_create(&thread, 0, start, &result);
            pthread_join(thread, 0);
            return result;
        }
    "#;
    let declarations = "(-- i32) ::bump extern (-- i32) ::bump_elsewhere extern";
    let code = "bump print bump_elsewhere print bump print";
    prints_everywhere(&with_objects(&[("plain", plain)]), "--link plain.o", declarations, code, "36\n36\n38\n");
}

/// Of its members, one needs a function that nothing defines, and one clashes with another.
fn with_flawed_archive() -> Sandbox {
    let sandbox = with_objects(&[
        ("broken", "int absent(void); int broken(void) { return absent(); }"),
        ("counts", "int count; int bump(void) { return ++count; }"),
        ("reads", "extern int count; int counted(void) { return count; }"),
        ("clashes", "int count = 9; int clash(void) { return count; }"),
    ]);
    tool(&sandbox, "ar rcs libflawed.a broken.o counts.o reads.o clashes.o");
    sandbox
}

fn an_archive_gives_only_the_members_that_are_needed() {
    let sandbox = with_flawed_archive();
    let declarations =
        ["bump", "counted", "broken", "nowhere"].map(|name| format!("(-- i32) ::{name} extern\n")).concat();
    sandbox.write("bindings.stk", declarations);
    prints_everywhere(&sandbox, "-L. -lflawed", "\"bindings.stk\" import", "bump bump + print counted print", "3\n2\n");

    let entries = "(-- i32) ::bump extern bump drop\n(-- i32) ::counted extern counted 100 + print\n";
    let output = run(sandbox.command(STACKC).args(["repl", "--link", "libflawed.a"]), entries).succeeds();
    assert!(output.contains("101\n"), "{output}");
}

fn a_broken_member_is_reported_when_it_is_called() {
    let sandbox = with_flawed_archive();
    sandbox.write("main.stk", "(-- i32) ::broken extern broken print\n");
    sandbox.stackc(&["run", "--jit", "--link", "libflawed.a", "main.stk"]).ends_with(1, &["broken.o", "absent"]);
    sandbox.write("main.stk", "(-- i32) ::nowhere extern nowhere print\n");
    sandbox.stackc(&["run", "--jit", "--link", "libflawed.a", "main.stk"]).ends_with(1, &["E0800", "main.stk:1:"]);
}
