//! What the comments in `examples` cannot check: agreement with other tools, files that are written, and bad input.

use std::process::Command;

use libtest_mimic::Trial;

use crate::machines::{is_installed, needing};
use crate::support::{Outcome, Sandbox, entries_of, repository, run, trial};

pub(crate) fn trials() -> Vec<Trial> {
    let mut trials = trials![
        json_keeps_the_meaning_of_what_it_indents,
        json_says_where_the_fault_is,
        csv_summary_refuses_broken_tables,
        the_ray_tracer_draws_its_scene,
        the_queue_passes_its_own_test,
    ];
    trials.push(needing(cfg!(target_os = "linux"), trial("examples::wc_agrees_with_the_system", wc_agrees)));
    trials.push(needing(is_installed("sha256sum"), trial("examples::sha256_agrees_with_the_system", sha256_agrees)));
    trials
}

/// A sandbox in which the example at `path` has been built as `main`.
fn built(path: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let source = repository().join("examples").join(path);
    sandbox.stackc(&["build", source.to_str().unwrap(), "-o", "main"]).succeeds();
    sandbox
}

fn example(sandbox: &Sandbox) -> Command {
    sandbox.command(sandbox.path("main"))
}

fn feed(sandbox: &Sandbox, input: &str) -> Outcome {
    run(&mut example(sandbox), input)
}

/// Compares the example with `tool`, on the language reference and on `more` files of the sandbox.
fn assert_agrees(sandbox: &Sandbox, tool: &str, more: &[String]) {
    let pages = entries_of(&repository().join("spec"));
    let [ours, theirs] = [example(sandbox), sandbox.command(tool)]
        .map(|mut command| run(command.args(&pages).args(more).env("LC_ALL", "C.UTF-8"), "").succeeds());
    assert_eq!(ours, theirs);
    run(example(sandbox).arg("absent.txt"), "").ends_with(1, &["absent.txt"]);
}

fn wc_agrees() {
    let sandbox = built("wc.stk");
    sandbox.write("empty", "");
    sandbox.write("spaces", "\t one\r\ntwo\x0Bthree\x0C\n\nunended");
    assert_agrees(&sandbox, "wc", &["empty", "spaces"].map(String::from));
}

/// The short files have every length around the ends of the first two blocks, where the padding changes.
fn sha256_agrees() {
    let sandbox = built("sha256.stk");
    let executable = sandbox.read("main");
    let mut names = vec!["main".to_owned()];
    for length in 0..=130 {
        names.push(length.to_string());
        sandbox.write(length.to_string(), &executable[..length]);
    }
    assert_agrees(&sandbox, "sha256sum", &names);
}

fn json_keeps_the_meaning_of_what_it_indents() {
    let document = serde_json::json!({
        "text": (0..=0x2FF).chain([0x1F600]).filter_map(char::from_u32).collect::<String>(),
        "numbers": [0, -7, u64::MAX, 0.25, -1.5e20],
        "nested": [[], {}, [[{ "": null, "a,": [true, false] }]]],
    });
    let indented = feed(&built("json/main.stk"), &document.to_string()).succeeds();
    assert_eq!(serde_json::from_str::<serde_json::Value>(&indented).unwrap(), document);
}

fn json_says_where_the_fault_is() {
    let sandbox = built("json/main.stk");
    for (text, message) in [
        ("", "1:1: expected a value, but found the end"),
        ("[1,\n é]", "2:2: expected a value, but found 'é'"),
        ("[1 2]", "1:4: expected ',' or ']', but found '2'"),
        (r#"{"a": 1,}"#, "1:9: expected a key in quotes, but found '}'"),
        ("01", "1:2: expected the end, but found '1'"),
        ("1.", "1:3: expected a digit"),
        (r#""open"#, "1:6: expected a closing quote"),
        (r#""\x""#, "1:3: expected an escape"),
        (r#""\udc00\udc00""#, "1:4: expected a surrogate pair"),
    ] {
        feed(&sandbox, text).ends_with(1, &[message]);
    }
}

fn csv_summary_refuses_broken_tables() {
    let sandbox = built("csv_summary.stk");
    feed(&sandbox, "a,b\n1,2\n3\n").ends_with(1, &["row 2 has 1 fields, not 2"]);
    feed(&sandbox, "a\n\"open\n").ends_with(1, &["the input ends inside quotes"]);
}

fn the_ray_tracer_draws_its_scene() {
    let sandbox = built("ray_tracer/main.stk");
    run(example(&sandbox).args(["scene.ppm", "80"]), "").succeeds();
    let image = sandbox.read("scene.ppm");
    let (pixels, []) = image.strip_prefix(b"P6\n80 60\n255\n").unwrap().as_chunks::<3>() else {
        panic!("a part pixel")
    };
    assert_eq!(pixels.len(), 80 * 60);

    let [sky, middle_sphere, left_sphere] = [(40, 0), (40, 36), (17, 42)].map(|(x, y)| pixels[y * 80 + x]);
    assert!(matches!(sky, [..220, _, 255]), "{sky:?} is not pale blue");
    assert!(middle_sphere[0] > middle_sphere[2] + 40, "{middle_sphere:?} is not red");
    assert!(left_sphere[2] > left_sphere[0] + 40, "{left_sphere:?} is not blue");
}

fn the_queue_passes_its_own_test() {
    let queue = repository().join("examples/shortest_paths/queue.stk");
    let report = Sandbox::new().stackc(&["test", queue.to_str().unwrap()]).succeeds();
    assert!(report.ends_with("1 passed, 0 failed\n"), "{report}");
}
