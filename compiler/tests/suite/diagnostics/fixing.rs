//! `stackc fix`, and repairs as tools see them.

use std::fs::{self, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};

use libtest_mimic::Trial;
use serde_json::{Value, json};

use crate::support::{STACKC, Sandbox, run};

pub(super) fn trials() -> Vec<Trial> {
    trials![
        slips_are_mended_until_none_is_left,
        a_repair_with_a_rival_is_left_to_the_author,
        a_guess_at_the_meaning_is_offered_but_not_applied,
        an_import_is_mended_as_it_was_saved,
        a_dry_run_and_a_pipe_write_no_file,
        a_read_only_file_is_left_alone,
        a_slip_deep_in_a_long_script_is_found,
        nothing_is_written_unless_all_can_be,
        a_file_that_programs_share_is_mended_once,
        comments_and_line_ends_are_kept,
        the_repl_offers_only_what_works,
        the_repl_searches_with_what_it_knows,
    ]
}

const SLIPPED: &str = "(i64 --) { age: } ::Pet struct\n(Pet -- i64) {\n  { pet }\n  pet ::age get\n} ::age_of fn\n\
                       3 Pet age_of pritn\n1 { n } let \"{n}\" print\n";
const MENDED: &str = "(i64 --) { age: } ::Pet struct\n(Pet -- i64) {\n  { pet } let\n  pet ::age get\n} ::age_of fn\n\
                      3 Pet age_of print\n1 { n } let \"{n}\" format print\n";
const SHOUT: &str = "(String -- String) { \"!\" push } ::shout fn\n";

fn slips_are_mended_until_none_is_left() {
    let sandbox = Sandbox::with_main(SLIPPED);
    let account = sandbox.stackc(&["fix", "main.stk"]).succeeds();
    assert!(account.starts_with("main.stk:3:10: write `{ pet } let`\n-   { pet }\n+   { pet } let\n"), "{account}");
    assert_eq!(sandbox.read("main.stk"), MENDED.as_bytes());
    assert_eq!(sandbox.stackc(&["fix", "main.stk"]).succeeds(), "");
    assert_eq!(sandbox.names(), ["main.stk"]);
}

fn a_repair_with_a_rival_is_left_to_the_author() {
    let program = "(i64 i64 -- i64) { 1 + } ::next fn\n1 2 next print\n";
    let sandbox = Sandbox::with_main(program);
    sandbox.stackc(&["fix", "main.stk"]).ends_with(1, &["E0203", "as the types cannot tell"]);
    assert_eq!(sandbox.read("main.stk"), program.as_bytes());
    let report: Value =
        serde_json::from_str(&sandbox.stackc(&["check", "main.stk", "--error-format=json"]).stderr).unwrap();
    assert_eq!(report["certain"], json!(false));
    assert!(report["rivals"][0]["title"].is_string() && report["rivals"][0]["fixes"] != report["fixes"], "{report}");
}

fn a_guess_at_the_meaning_is_offered_but_not_applied() {
    for program in [
        "1.0 cosh print\n",
        "1 { total } let\n",
        "1 deref print\n",
        "3 Ok { 2 > } filter print\n",
        "(i64 -- i64) { dup * }\n-3 asb print\n",
        "(i64 i64 -- bool) { { a b } let a * a > b } ::f fn 1 2 f print\n",
        "read_line { Some => { print } } match\n",
        "(Array<i64> -- f64) { dup sum swap length / } ::mean fn [1 2] mean 1.5 * print\n",
    ] {
        let sandbox = Sandbox::with_main(program);
        let report: Value =
            serde_json::from_str(&sandbox.stackc(&["fix", "main.stk", "--error-format=json"]).stderr).unwrap();
        assert!(report["fixes"][0].is_object() && report["certain"] == json!(false), "{report}");
        assert_eq!(sandbox.read("main.stk"), program.as_bytes());
    }
}

fn an_import_is_mended_as_it_was_saved() {
    let saved = |word: &str| -> Vec<u8> {
        let text = format!("\u{FEFF}// é\r\n\n(String -- String) {{ \"!\" {word} }} ::shout fn\r\n");
        text.encode_utf16().flat_map(u16::to_be_bytes).collect()
    };
    let sandbox = Sandbox::with_main("\"link.stk\" import \"a\" shout print");
    sandbox.write("real.stk", saved("push"));
    fs::set_permissions(sandbox.path("real.stk"), Permissions::from_mode(0o640)).unwrap();
    symlink("real.stk", sandbox.path("link.stk")).unwrap();
    sandbox.stackc(&["fix", "main.stk"]).succeeds();
    assert_eq!(sandbox.read("real.stk"), saved("concat"));
    assert_eq!(fs::metadata(sandbox.path("real.stk")).unwrap().permissions().mode() & 0o777, 0o640);
    assert!(sandbox.path("link.stk").is_symlink());
}

fn a_dry_run_and_a_pipe_write_no_file() {
    let sandbox = Sandbox::with_main(SLIPPED);
    assert!(sandbox.stackc(&["fix", "--dry-run", "."]).succeeds().contains("+ 3 Pet age_of print\n"));
    assert_eq!(run(sandbox.command(STACKC).args(["fix", "-"]), SLIPPED).stdout, MENDED);
    assert_eq!((sandbox.names().len(), sandbox.read("main.stk")), (1, SLIPPED.into()));
}

fn a_read_only_file_is_left_alone() {
    let sandbox = Sandbox::with_main(SLIPPED);
    fs::set_permissions(sandbox.path("main.stk"), Permissions::from_mode(0o444)).unwrap();
    let outcome = sandbox.stackc(&["fix", "main.stk"]);
    outcome.ends_with(1, &["read-only"]);
    assert_eq!((&outcome.stdout[..], sandbox.read("main.stk")), ("", SLIPPED.into()));
}

fn nothing_is_written_unless_all_can_be() {
    let program = "\"shout.stk\" import \"a\" shout pritn\n";
    let sandbox = Sandbox::with_main(program);
    sandbox.write("shout.stk", SHOUT);
    fs::set_permissions(sandbox.path("shout.stk"), Permissions::from_mode(0o444)).unwrap();
    sandbox.stackc(&["fix", "main.stk"]).ends_with(1, &["`shout.stk`: it is read-only"]);
    assert_eq!((sandbox.names().len(), sandbox.read("main.stk")), (2, program.into()));
}

fn a_file_that_programs_share_is_mended_once() {
    let sandbox = Sandbox::with_main("\"shout.stk\" import \"link.stk\" import \"a\" shout print\n");
    sandbox.write("shout.stk", SHOUT);
    symlink("shout.stk", sandbox.path("link.stk")).unwrap();
    let foreseen = sandbox.stackc(&["fix", "--dry-run", "."]).succeeds();
    assert_eq!(foreseen.matches("write `concat`").count(), 1, "{foreseen}");
    assert_eq!(sandbox.stackc(&["fix", "."]).succeeds(), foreseen);
    assert_eq!(sandbox.read("shout.stk"), SHOUT.replace("push", "concat").as_bytes());
}

fn comments_and_line_ends_are_kept() {
    let cases = [
        (
            "(i64 i64 --) {\n\tx // across\n\ty // down\n} ::P struct\n1 2 P print",
            "(i64 i64 --) {\n\tx: // across\n\ty: // down\n} ::P struct\n1 2 P print",
        ),
        (
            "1 Some {\n\tSome(n) => {\n\t\tn print // found\n\tNone => { }\n} match",
            "1 Some {\n\tSome(n) => {\n\t\tn print // found\n\t}\n\tNone => { }\n} match",
        ),
    ];
    for (slipped, mended) in cases {
        for save in [str::to_owned, |text: &str| format!("\u{FEFF}{}", text.replace('\n', "\r\n"))] {
            let sandbox = Sandbox::with_main(&save(slipped));
            sandbox.stackc(&["fix", "main.stk"]).succeeds();
            assert_eq!(String::from_utf8(sandbox.read("main.stk")).unwrap(), save(mended));
        }
    }
    let program = "args is_empty if { 1 } // none\nelse { 2 } print\n";
    let sandbox = Sandbox::with_main(program);
    sandbox.stackc(&["fix", "main.stk"]).ends_with(1, &["E0201"]);
    assert_eq!(sandbox.read("main.stk"), program.as_bytes());
}

/// The budget would not last for ten trials of the whole.
fn a_slip_deep_in_a_long_script_is_found() {
    let script = |word: &str| {
        let line = |index: usize| {
            let word = if index == 1500 { word } else { "to_f64" };
            format!("[{index} 2] {{ row{index} }} let row{index} sum {word} scale * print\n")
        };
        format!("0.5 {{ scale }} let\n{}", (0..2000).map(line).collect::<String>())
    };
    let said = Sandbox::with_main(&script("")).stackc(&["check", "main.stk"]).stderr;
    assert!(said.contains("main.stk:1502:") && said.contains("write `sum to_f64`"), "{said}");
}

fn the_repl_offers_only_what_works() {
    let said = run(Sandbox::new().command(STACKC).arg("repl"), "1 pritn\n\"a\" sqtr\n").stderr;
    assert!(said.contains("did you mean `print`?") && !said.contains("did you mean `sqrt`?"), "{said}");
}

fn the_repl_searches_with_what_it_knows() {
    let entries = [
        "(i64 --) { age: } ::Pet struct 3 Pet { pet } let \"a\"",
        "\"b\" push",
        "pet ::age 1 +",
        "(Array<T> -- T T) { first swap last } ::ends fn",
        "::Stringifiable { (Self -- String) { .age } str: } ::Pet impl",
        "(Array<T> -- T T) { dup first swap last } ::ends fn [4 5] ends pet",
    ];
    let outcome = run(Sandbox::new().command(STACKC).arg("repl"), entries.join("\n"));
    for mended in ["│ \"b\" concat\n", "│ pet ::age get 1 +\n", "{ dup first swap last }", "{ .age str } str:"] {
        assert!(outcome.stderr.contains(mended), "{mended}: {}", outcome.stderr);
    }
    assert_eq!(outcome.stdout.lines().last(), Some("( \"a\":String 4:i64 5:i64 Pet { age: 3 }:Pet )"));
}
