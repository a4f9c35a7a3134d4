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
        the_repl_offers_only_what_works,
    ]
}

const SLIPPED: &str = "(i64 --) { age: } ::Pet struct\n(Pet -- i64) {\n  { pet }\n  pet ::age get\n} ::age_of fn\n\
                       3 Pet age_of pritn\n1 { n } let \"{n}\" print\n";
const MENDED: &str = "(i64 --) { age: } ::Pet struct\n(Pet -- i64) {\n  { pet } let\n  pet ::age get\n} ::age_of fn\n\
                      3 Pet age_of print\n1 { n } let \"{n}\" format print\n";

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
        "read_line { Some => { print } } match\n",
        "(String -- Option<i64>) { i64 try_parse or_return Some } ::number fn \"x\" number print\n",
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
