//! `stackc check --show-copies`.

use libtest_mimic::Trial;
use serde_json::{Value, json};

use crate::support::{Sandbox, repository};

pub(crate) fn trials() -> Vec<Trial> {
    trials![
        each_certain_copy_is_listed_and_no_other,
        a_copy_in_an_import_is_placed_there,
        copies_are_no_warnings_and_errors_come_first,
        the_json_form_is_that_of_a_diagnostic,
    ]
}

const QUADRATIC: &str = "args 1 9 { { old n } let old \"é\" push dup old == print n print } for print\n";

/// A line that copies ends in a comment, which has the word that does so and the word that forces it.
fn each_certain_copy_is_listed_and_no_other() {
    let source = std::fs::read_to_string(repository().join("tests/copies.stk")).unwrap();
    let word_at = |place: &str| {
        let [line, column] = [1, 2].map(|part| place.split(':').nth(part).unwrap().parse::<usize>().unwrap());
        (line, source.lines().nth(line - 1).unwrap()[column - 1..].split(' ').next().unwrap())
    };
    let listing = Sandbox::with_main(&source).stackc(&["check", "--show-copies", "main.stk"]).succeeds();
    let found = listing.lines().map(|hint| {
        let [(line, change), (_, later)] = [hint, hint.rsplit(' ').next().unwrap()].map(word_at);
        format!("{line}: {change}{}, {later}", if hint.contains("container") { " within" } else { "" })
    });
    let expected = (1..)
        .zip(source.lines())
        .filter_map(|(number, line)| line.split_once(" // copies: ").map(|(_, words)| format!("{number}: {words}")));
    assert_eq!(found.collect::<Vec<_>>(), expected.collect::<Vec<_>>(), "{listing}");
}

fn a_copy_in_an_import_is_placed_there() {
    let sandbox = Sandbox::with_main("\"lib.stk\" import args 1 9 { drop dup show } for print\n");
    sandbox.write("lib.stk", "(Array<String> --) { dup \"x\" push == print } ::show fn\n");
    let listing = sandbox.stackc(&["check", "--show-copies", "main.stk"]).succeeds();
    assert_eq!(listing, "lib.stk:1:30: `push` copies a value that `==` uses later, at lib.stk:1:35\n");
}

fn copies_are_no_warnings_and_errors_come_first() {
    let sandbox = Sandbox::with_main(QUADRATIC);
    assert_eq!(sandbox.stackc(&["check", "--deny-warnings", "main.stk"]).succeeds(), "");
    assert_eq!(
        sandbox.stackc(&["check", "--deny-warnings", "--show-copies", "main.stk"]).succeeds().lines().count(),
        1
    );
    sandbox.write("main.stk", "1 print");
    assert_eq!(sandbox.stackc(&["check", "--show-copies", "main.stk"]).succeeds(), "");
    sandbox.write("main.stk", format!("{QUADRATIC} nonsense"));
    let outcome = sandbox.stackc(&["check", "--show-copies", "main.stk"]);
    outcome.ends_with(1, &["E0501"]);
    assert_eq!(outcome.stdout, "");
}

fn the_json_form_is_that_of_a_diagnostic() {
    let arguments = ["check", "--show-copies", "--error-format", "json", "main.stk"];
    let hint: Value = serde_json::from_str(&Sandbox::with_main(QUADRATIC).stackc(&arguments).succeeds()).unwrap();
    let span = |start, end| json!({ "file": "main.stk", "line": 1, "column": start, "end_line": 1, "end_column": end });
    assert_eq!((&hint["severity"], &hint["code"]), (&json!("hint"), &Value::Null));
    assert_eq!((&hint["primary"]["span"], &hint["secondary"][0]["span"]), (&span(34, 38), &span(47, 49)));
}
