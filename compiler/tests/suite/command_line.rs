//! The options of `build`, `run` and `check`, and their exit statuses.

use libtest_mimic::Trial;

use crate::support::{STACKC, Sandbox, run};

const HELLO: &str = "\"hello\" print\n";
const FAULTY: &str = "1 no_such_word\n";
const LEAVES_A_VALUE: &str = "\"ran\" print 1\n";
const ECHO: &str = "args print\n";

pub(crate) fn trials() -> Vec<Trial> {
    trials![
        an_executable_is_named_after_its_source,
        a_wrong_command_line_exits_with_2,
        a_faulty_program_exits_with_1,
        run_passes_on_arguments_input_and_status,
        run_takes_code_from_the_command_line_or_standard_input,
        run_leaves_no_files_behind,
        a_script_runs_itself,
        warnings_can_be_denied,
        overflow_checks_are_off_unless_asked_for,
        running_out_of_memory_is_a_run_time_error,
        each_stage_can_be_shown,
        colour_is_used_only_when_wanted,
        faults_come_in_each_format,
        completions_know_the_options,
        stackc_needs_nothing_but_a_c_compiler,
        hello_world_is_small,
        builds_are_reproducible,
    ]
}

fn an_executable_is_named_after_its_source() {
    let sandbox = Sandbox::new();
    sandbox.write("src/greet.v2.stk", HELLO);
    assert_eq!(sandbox.stackc(&["build", "src/greet.v2.stk"]).succeeds(), "");
    assert_eq!(sandbox.execute("greet.v2").succeeds(), "hello\n");
}

fn a_wrong_command_line_exits_with_2() {
    let sandbox = Sandbox::with_main(HELLO);
    sandbox.stackc(&[]).ends_with(2, &["Usage"]);
    sandbox.stackc(&["biuld", "main.stk"]).ends_with(2, &["build"]);
    sandbox.stackc(&["run"]).ends_with(2, &["FILE"]);
    sandbox.stackc(&["build", "main.stk", "-O9"]).ends_with(2, &["possible values"]);
    sandbox.stackc(&["build", "main.stk", "other.stk"]).ends_with(2, &["import"]);
    sandbox.stackc(&["run", "--watch", "-e", "1"]).ends_with(2, &["--watch"]);
    assert_eq!(sandbox.stackc(&["--version"]).succeeds(), concat!("stackc ", env!("CARGO_PKG_VERSION"), "\n"));
}

fn a_faulty_program_exits_with_1() {
    let sandbox = Sandbox::with_main(FAULTY);
    for command in ["check", "build", "run"] {
        sandbox.stackc(&[command, "main.stk"]).ends_with(1, &["no_such_word", "main.stk:1:3"]);
    }
    assert!(!sandbox.path("main").exists());
}

fn run_passes_on_arguments_input_and_status() {
    let sandbox = Sandbox::with_main("args print read_stdin emit 42 exit\n");
    let outcome = run(sandbox.command(STACKC).args(["run", "main.stk", "-l", "a b", "$HOME", "--help"]), "input");
    outcome.ends_with(42, &[]);
    assert_eq!(outcome.stdout, "[\"-l\" \"a b\" \"$HOME\" \"--help\"]\ninput");
}

fn run_takes_code_from_the_command_line_or_standard_input() {
    let sandbox = Sandbox::new();
    sandbox.write("lib.stk", "(i64 -- i64) { 2 * } ::double fn\n");
    assert_eq!(sandbox.stackc(&["run", "-e", "-4 abs print args print", "x"]).succeeds(), "4\n[\"x\"]\n");
    assert_eq!(sandbox.stackc(&["run", "-e", "\"lib.stk\" import 4 double print"]).succeeds(), "8\n");
    assert_eq!(run(sandbox.command(STACKC).args(["run", "-", "y"]), ECHO).succeeds(), "[\"y\"]\n");
    run(sandbox.command(STACKC).args(["check", "-"]), FAULTY).ends_with(1, &["<stdin>:1:3"]);
}

fn run_leaves_no_files_behind() {
    let (sandbox, temporary) = (Sandbox::with_main("\"gave up\" panic\n"), Sandbox::new());
    run(sandbox.command(STACKC).args(["run", "main.stk"]).env("TMPDIR", temporary.path("")), "")
        .ends_with(70, &["gave up"]);
    assert_eq!(sandbox.names(), ["main.stk"]);
    assert_eq!(temporary.names(), [""; 0]);
}

fn a_script_runs_itself() {
    let sandbox = Sandbox::new();
    for first_line in [format!("#!{STACKC}"), format!("#!/usr/bin/env -S '{STACKC}' run -O0 --")] {
        sandbox.write_script("script", &format!("{first_line}\n{ECHO}"));
        let outcome = run(sandbox.command("./script").args(["--draft", "--help"]), "");
        assert_eq!(outcome.succeeds(), "[\"--draft\" \"--help\"]\n");
    }
}

fn warnings_can_be_denied() {
    let sandbox = Sandbox::with_main(LEAVES_A_VALUE);
    let allowed = sandbox.stackc(&["run", "main.stk"]);
    allowed.ends_with(0, &["warning"]);
    assert_eq!(allowed.stdout, "ran\n");
    let denied = sandbox.stackc(&["run", "main.stk", "--deny-warnings"]);
    denied.ends_with(1, &["warning", "--deny-warnings"]);
    assert_eq!(denied.stdout, "");
}

fn overflow_checks_are_off_unless_asked_for() {
    let sandbox = Sandbox::with_main("255:u8 1 + print\n");
    assert_eq!(sandbox.stackc(&["run", "main.stk"]).succeeds(), "0\n");
    sandbox.stackc(&["run", "--overflow-checks", "main.stk"]).ends_with(70, &["overflow", "main.stk:1:"]);
}

fn running_out_of_memory_is_a_run_time_error() {
    let sandbox = Sandbox::with_main("0x1000_0000_0000_0000 0 fill 7 1 put args length at print\n");
    sandbox.stackc(&["run", "main.stk"]).ends_with(70, &["error: out of memory", "main.stk:1:25"]);
    sandbox.stackc(&["run", "-O0", "main.stk"]).ends_with(70, &["error: out of memory"]);
}

fn each_stage_can_be_shown() {
    let sandbox = Sandbox::with_main("(i64 -- i64) { 12345 * } ::scale fn args length scale print\n");
    let emit = |kind| sandbox.stackc(&["build", "main.stk", "-O0", "--emit", kind]).succeeds();
    for (kind, sign) in [("ir", "12345"), ("clif", "imul"), ("asm", "ret")] {
        let text = emit(kind);
        assert!(text.contains("scale") && text.contains(sign), "{text}");
    }
    assert_eq!(sandbox.names(), ["main.stk"]);
    sandbox.stackc(&["build", "main.stk", "-O0", "--emit", "ir", "-o", "main.ir"]).succeeds();
    assert_eq!(sandbox.read("main.ir"), emit("ir").as_bytes());
    emit("obj");
    assert!(object::File::parse(&*sandbox.read("main.o")).is_ok());
}

fn colour_is_used_only_when_wanted() {
    let sandbox = Sandbox::with_main(FAULTY);
    let is_coloured = |choice: &str, no_color: &str| {
        let mut command = sandbox.command(STACKC);
        run(command.args(["check", "main.stk", "--color", choice]).env("NO_COLOR", no_color), "")
            .stderr
            .contains('\x1b')
    };
    assert!(is_coloured("always", "") && is_coloured("always", "1"));
    assert!(!is_coloured("auto", "") && !is_coloured("never", ""));
}

fn faults_come_in_each_format() {
    let sandbox = Sandbox::with_main(FAULTY);
    let short = sandbox.stackc(&["check", "main.stk", "--error-format", "short"]).stderr;
    assert!(short.starts_with("main.stk:1:3: error[") && short.lines().count() == 1, "{short}");
    for (file, culprit) in [("main.stk", "no_such_word"), ("absent.stk", "absent.stk")] {
        let stderr = sandbox.stackc(&["check", file, "--error-format", "json"]).stderr;
        let fault: serde_json::Value = serde_json::from_str(&stderr).unwrap();
        assert_eq!(fault["severity"], "error");
        assert!(fault["message"].as_str().unwrap().contains(culprit), "{stderr}");
    }
}

fn completions_know_the_options() {
    let sandbox = Sandbox::new();
    for shell in ["bash", "zsh", "fish"] {
        assert!(sandbox.stackc(&["completions", shell]).succeeds().contains("overflow-checks"));
    }
}

fn stackc_needs_nothing_but_a_c_compiler() {
    let sandbox = Sandbox::with_main(HELLO);
    let path = sandbox.path_with_only(&["cc", "ld"]);
    let outcome = run(sandbox.command(STACKC).args(["run", "main.stk"]).env_clear().env("PATH", path), "");
    assert_eq!((outcome.stderr.as_str(), outcome.stdout.as_str()), ("", "hello\n"));
}

fn hello_world_is_small() {
    let sandbox = Sandbox::with_main(HELLO);
    sandbox.stackc(&["build", "main.stk"]).succeeds();
    let size = sandbox.read("main").len();
    assert!(size < 100_000, "{size} bytes");
}

fn builds_are_reproducible() {
    let [first, second] = [(); 2].map(|()| {
        let sandbox = Sandbox::with_main("[3 1 2] sort { str } map print\n");
        sandbox.stackc(&["build", "main.stk"]).succeeds();
        sandbox.read("main")
    });
    assert!(first == second);
}
