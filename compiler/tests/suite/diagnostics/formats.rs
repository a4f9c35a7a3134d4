//! The forms that diagnostics and stacks are shown in.

use libtest_mimic::Trial;
use serde_json::{Value, json};

use crate::support::Sandbox;

pub(super) fn trials() -> Vec<Trial> {
    trials![
        short_is_one_line_each,
        json_has_places_and_fixes,
        a_flood_is_cut_short,
        source_cannot_control_the_terminal,
        show_stack_lists_the_source,
        show_stack_goes_as_far_as_it_can,
    ]
}

fn short_is_one_line_each() {
    let outcome =
        Sandbox::with_main("\"é\" pritn\n(--) { 1 } ::f fn").stackc(&["check", "main.stk", "--error-format=short"]);
    let starts: Vec<_> = outcome.stderr.lines().map(|line| line.split(']').next().unwrap()).collect();
    assert_eq!(starts, ["main.stk:1:5: error[E0501", "main.stk:2:1: error[E0203"]);
}

fn json_has_places_and_fixes() {
    let outcome = Sandbox::with_main("\"é\" pritn").stackc(&["check", "main.stk", "--error-format=json"]);
    let object: Value = serde_json::from_str(&outcome.stderr).unwrap();
    let span = json!({ "file": "main.stk", "line": 1, "column": 5, "end_line": 1, "end_column": 10 });
    assert_eq!((&object["severity"], &object["code"]), (&json!("error"), &json!("E0501")));
    assert_eq!(object["primary"]["span"], span);
    assert_eq!(object["fixes"], json!([{ "span": span, "replacement": "print" }]));
}

fn a_flood_is_cut_short() {
    let stderr = Sandbox::with_main(&"$\n".repeat(100_000)).stackc(&["check", "main.stk"]).stderr;
    assert_eq!(super::codes_in(&stderr).len(), 50);
    assert!(stderr.contains("150 more diagnostics not shown"), "{stderr}");
}

fn source_cannot_control_the_terminal() {
    let sandbox = Sandbox::with_main("\"\x1b[2J\" import");
    for option in ["--error-format=human", "--error-format=short", "--show-stack"] {
        let outcome = sandbox.stackc(&["check", "main.stk", option]);
        assert!(outcome.stderr.contains("[2J") && !(outcome.stdout + &outcome.stderr).contains('\x1b'));
    }
}

fn show_stack_lists_the_source() {
    let program =
        "// Means.\n(Array<T> -- T) ::Number {\n\tdup first\n\tswap last +\n} ::ends fn\n\n[1.5] ends\n\"a\"\ndrop2";
    let expected = "\
// Means.
(Array<T> -- T) ::Number {  │ ( Array<T> )
    dup first               │ ( Array<T> T )
    swap last +             │ ( T )
} ::ends fn

[1.5] ends                  │ ( f64 )
\"a\"                         │ ( f64 String )
drop2                       │ ( )
";
    assert_eq!(Sandbox::with_main(program).stackc(&["check", "--show-stack", "main.stk"]).succeeds(), expected);
}

fn show_stack_goes_as_far_as_it_can() {
    let outcome = Sandbox::with_main("1 2\nfrob\n").stackc(&["check", "--show-stack", "main.stk"]);
    assert_eq!(outcome.stdout, "1 2  │ ( i64 i64 )\nfrob\n");
    outcome.ends_with(1, &["E0501"]);
}
