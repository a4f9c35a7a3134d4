//! `stackc fmt`.

use libtest_mimic::Trial;

use crate::support::{STACKC, Sandbox, repository, run};

pub(crate) fn trials() -> Vec<Trial> {
    trials![
        a_folder_is_formatted_but_for_what_does_not_parse,
        check_changes_nothing,
        the_encoding_and_line_ends_are_kept,
        standard_input_goes_to_standard_output,
        the_library_and_the_examples_are_formatted,
    ]
}

const UNTIDY: &str = "\"missing.stk\" import\n1  {frob}\n";
const TIDY: &str = "\"missing.stk\" import\n1 { frob }\n";

fn a_folder_is_formatted_but_for_what_does_not_parse() {
    let sandbox = Sandbox::new();
    let untouched = [("a.stk", "1  {"), ("b.stk", "fn  f {}"), ("notes.txt", UNTIDY), (".hidden/c.stk", UNTIDY)];
    untouched.iter().for_each(|(name, text)| sandbox.write(name, text));
    sandbox.write("deep/é d.stk", UNTIDY);
    sandbox.stackc(&["fmt", "absent.stk", "."]).ends_with(1, &["cannot read `absent.stk`", "E0110", "E0121"]);
    assert_eq!(sandbox.read("deep/é d.stk"), TIDY.as_bytes());
    untouched.iter().for_each(|(name, text)| assert_eq!(sandbox.read(name), text.as_bytes()));
}

fn check_changes_nothing() {
    let sandbox = Sandbox::with_main(UNTIDY);
    sandbox.write("tidy.stk", TIDY);
    let outcome = sandbox.stackc(&["fmt", "--check", "main.stk", "tidy.stk"]);
    assert_eq!((outcome.status.code(), &outcome.stdout[..]), (Some(1), "main.stk:2: not formatted\n"));
    assert_eq!(sandbox.read("main.stk"), UNTIDY.as_bytes());
    sandbox.stackc(&["fmt", "--check", "tidy.stk"]).succeeds();
}

fn the_encoding_and_line_ends_are_kept() {
    let saved = |text: &str| -> Vec<u8> {
        format!("\u{FEFF}{text}").replace('\n', "\r\n").encode_utf16().flat_map(u16::to_le_bytes).collect()
    };
    let sandbox = Sandbox::new();
    sandbox.write("main.stk", saved(UNTIDY));
    sandbox.stackc(&["fmt", "main.stk"]).succeeds();
    assert_eq!(sandbox.read("main.stk"), saved(TIDY));
}

fn standard_input_goes_to_standard_output() {
    assert_eq!(run(Sandbox::new().command(STACKC).args(["fmt", "-"]), UNTIDY).succeeds(), TIDY);
}

fn the_library_and_the_examples_are_formatted() {
    let folders = ["stdlib", "examples"].map(|folder| repository().join(folder));
    let outcome = run(Sandbox::new().command(STACKC).args(["fmt", "--check"]).args(folders), "");
    assert!(outcome.status.success(), "run `stackc fmt stdlib examples`:\n{}{}", outcome.stdout, outcome.stderr);
}
