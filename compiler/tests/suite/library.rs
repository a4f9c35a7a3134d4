//! The standard library: its own tests, that `spec/library.md` is current, that its examples are true, and `stackc doc`.

use std::fs;
use std::path::PathBuf;

use libtest_mimic::Trial;

use crate::support::{STACKC, Sandbox, is_blessing, repository, run, trial};

/// Printed between the examples that share a program.
const SEPARATOR: &str = "-=-=-";

/// Code with one of these cannot stand in a function.
const DEFINITION_WORDS: [&str; 9] = ["fn", "struct", "union", "enum", "trait", "const", "extern", "test", "impl"];

/// "`CODE` prints `TEXT`" or "`CODE` fails with `TEXT`", and then perhaps "when the input is `TEXT`" or
/// "when `FILE` holds `TEXT`".
struct Example {
    word: String,
    code: String,
    fails: bool,
    expected: String,
    input: String,
    file: Option<(String, String)>,
}

pub(crate) fn trials() -> Vec<Trial> {
    let mut trials =
        trials![its_own_tests_pass, the_page_is_current, doc_explains_a_word, doc_suggests_words_for_an_unknown_one];
    let (alone, together): (Vec<_>, Vec<_>) = examples().into_iter().partition(Example::needs_its_own_program);
    for example in alone {
        trials.push(trial(&format!("library::example::{}", example.word), move || example.check_alone()));
    }
    trials.push(trial("library::other_examples", move || check_together(&together)));
    trials
}

fn page() -> PathBuf {
    repository().join("spec/library.md")
}

fn examples() -> Vec<Example> {
    let page = fs::read_to_string(page()).unwrap();
    let entries =
        page.split("\n### ").filter_map(|entry| Some((entry.lines().next()?, entry.split_once("\nExample: ")?.1)));
    entries.map(|(word, rest)| Example::read(word.trim_matches('`'), rest.lines().next().unwrap())).collect()
}

impl Example {
    fn read(word: &str, sentence: &str) -> Example {
        let parts: Vec<&str> = sentence.split('`').collect();
        let ["", code, verb @ (" prints " | " fails with "), expected, ref condition @ .., "."] = parts[..] else {
            panic!("cannot understand the example of `{word}`");
        };
        let (input, file) = match *condition {
            [] => ("", None),
            [" when the input is ", input] => (input, None),
            [" when ", path, " holds ", text] => ("", Some((path.to_owned(), text.to_owned()))),
            _ => panic!("cannot understand the condition in the example of `{word}`"),
        };
        let [word, code, expected, input] = [word, code, expected, input].map(str::to_owned);
        Example { word, code, fails: verb != " prints ", expected, input, file }
    }

    fn has_word(&self, words: &[&str]) -> bool {
        self.code.split(' ').any(|word| words.contains(&word))
    }

    fn needs_its_own_program(&self) -> bool {
        self.fails || !self.input.is_empty() || self.file.is_some() || self.has_word(&["exit", "eprint", "debug"])
    }

    fn check_alone(&self) {
        let sandbox = Sandbox::with_main(&self.code);
        self.file.iter().for_each(|(path, text)| sandbox.write(path, text));
        let outcome = run(sandbox.command(STACKC).args(["run", "main.stk"]), &self.input);
        if self.fails {
            outcome.ends_with(70, &[&self.expected]);
        } else {
            outcome.ends_with(0, &[]);
            assert_eq!(on_one_line(&outcome.stdout), self.expected);
        }
    }
}

fn on_one_line(output: &str) -> String {
    output.trim().replace('\n', " ")
}

fn check_together(examples: &[Example]) {
    let parts = examples.iter().enumerate().map(|(index, example)| {
        let code = &example.code;
        let code = if example.has_word(&DEFINITION_WORDS) {
            code.clone()
        } else {
            format!("(--) {{ {code} }} ::example_{index} fn example_{index}")
        };
        format!("{code} \"{SEPARATOR}\" print\n")
    });
    let output = Sandbox::with_main(&parts.collect::<String>()).stackc(&["run", "main.stk"]).succeeds();
    let printed: Vec<_> = output.split(SEPARATOR).map(on_one_line).collect();
    assert_eq!(printed.len(), examples.len() + 1);
    let wrong = examples.iter().zip(printed).filter(|(example, printed)| example.expected != *printed);
    let report: String = wrong.map(|(example, printed)| format!("`{}` prints `{printed}`\n", example.code)).collect();
    assert!(report.is_empty(), "{report}");
}

fn its_own_tests_pass() {
    let tests = repository().join("stdlib/tests");
    let report = Sandbox::new().stackc(&["test", tests.to_str().unwrap()]).succeeds();
    assert!(report.contains(" passed, 0 failed") && !report.contains("\n0 passed"), "{report}");
}

fn the_page_is_current() {
    let current = Sandbox::new().stackc(&["doc", "--markdown"]).succeeds();
    if is_blessing() {
        fs::write(page(), &current).unwrap();
    }
    assert!(fs::read_to_string(page()).unwrap() == current, "run `BLESS=1 cargo test --test suite -- library::`");
}

fn doc_explains_a_word() {
    let sandbox = Sandbox::new();
    let expected = "\
first (word)
  (Array<T> -- T)
  (String -- char)

The first element or char. Fails if there is none.

`[4 5 6] first print` prints `4`.
";
    assert_eq!(sandbox.stackc(&["doc", "first"]).succeeds(), expected);
    assert!(sandbox.stackc(&["doc", "-."]).succeeds().starts_with("-. (word)\n"));
    assert!(sandbox.stackc(&["doc", "Sized"]).succeeds().contains("(Self -- i64) length:"));
    assert!(sandbox.stackc(&["doc"]).succeeds().contains(" sort_by"));
}

fn doc_suggests_words_for_an_unknown_one() {
    let sandbox = Sandbox::new();
    sandbox.stackc(&["doc", "fliter"]).ends_with(1, &["no `fliter`", "`filter`"]);
    sandbox.stackc(&["doc", "sine"]).ends_with(1, &["`sin`"]);
}
