//! Makes one slip at a time in working programs, and holds the first error for each to some least scores.

use std::fs;
use std::ops::Range;

use libtest_mimic::Trial;
use serde_json::Value;

use crate::support::{Sandbox, repository};

const PROGRAMS: [&str; 4] = ["calculator", "csv_summary", "sudoku", "life"];
const SLIPS_OF_A_KIND: usize = 7;

/// Gives what a word and the one after it become, if they can have such a slip. The flag says that they are in an
/// effect.
type Kind = fn(&str, &str, bool) -> Option<String>;

const KINDS: [Kind; 6] = [
    |word, next, _| ["let", "get"].contains(&word).then(|| next.into()),
    |word, next, _| ["dup", "drop", "swap", "over", "call", "to_f64", "format"].contains(&word).then(|| next.into()),
    |word, next, _| ["dup", "drop", "swap"].contains(&word).then(|| format!("{word} {word} {next}")),
    |word, next, _| {
        let confused = [("if", "when"), ("when", "if"), ("each", "map"), ("map", "each"), ("push", "concat")];
        confused.iter().find(|pair| pair.0 == word).map(|pair| format!("{} {next}", pair.1))
    },
    |word, next, is_in_effect| (is_in_effect && ["i64", "f64", "String", "bool"].contains(&word)).then(|| next.into()),
    |word, next, is_in_effect| {
        let is_plain = |word: &str| word.chars().all(|letter| matches!(letter, 'a'..='z' | '0'..='9' | '_'));
        (!is_in_effect && is_plain(word) && is_plain(next)).then(|| format!("{next} {word}"))
    },
];

pub(super) fn trials() -> Vec<Trial> {
    trials![most_slips_are_placed_and_mended_and_no_fix_is_false]
}

fn most_slips_are_placed_and_mended_and_no_fix_is_false() {
    let sandbox = Sandbox::new();
    let programs = PROGRAMS.map(|name| fs::read_to_string(repository().join(format!("examples/{name}.stk"))).unwrap());
    let (mut total, mut placed, mut mended, mut restored) = (0, 0, 0, 0);
    let mut seed = 1_u64;
    for kind in KINDS {
        let mut slips: Vec<_> = programs.iter().flat_map(|text| slips_in(text, kind)).collect();
        let goal = total + SLIPS_OF_A_KIND;
        while total < goal && !slips.is_empty() {
            seed = seed * 48_271 % 2_147_483_647;
            let (original, line, faulty) = slips.swap_remove(seed as usize % slips.len());
            let errors = errors_of(&sandbox, &faulty);
            let Some(first) = errors.first() else { continue };
            let fixes = first["fixes"].as_array().unwrap();
            total += 1;
            placed += usize::from(fixes.iter().chain([&first["primary"]]).any(|part| part["span"]["line"] == line));
            let fixed = with_fixes(&faulty, fixes);
            let is_restored = fixed.split_whitespace().eq(original.split_whitespace());
            let left = if is_restored { 0 } else { errors_of(&sandbox, &fixed).len() };
            assert!(fixes.is_empty() || left < errors.len(), "a false fix:\n{}", first["rendered"].as_str().unwrap());
            mended += usize::from(left == 0);
            restored += usize::from(is_restored);
        }
    }
    let [placed, mended, restored] = [placed, mended, restored].map(|count| 100 * count / total);
    assert!(total >= 35, "only {total} slips were errors");
    assert!(placed >= 85 && mended >= 90 && restored >= 70, "placed {placed}%, mended {mended}%, restored {restored}%");
}

/// The original, the line of the slip, and the text with it.
fn slips_in(text: &str, kind: Kind) -> Vec<(&str, usize, String)> {
    let mut slips = Vec::new();
    for (index, line) in text.lines().enumerate() {
        let code = line.split("//").next().unwrap();
        let words: Vec<&str> = code.split_whitespace().chain([&code[code.len()..]]).collect();
        let offset = |word: &str| word.as_ptr() as usize - text.as_ptr() as usize;
        for pair in words.windows(2) {
            let before = &text[offset(line)..offset(pair[0])];
            let is_in_effect = before.matches('(').count() > before.matches(')').count();
            let replacement =
                kind(pair[0], pair[1], is_in_effect).filter(|_| before.matches('"').count().is_multiple_of(2));
            let range = offset(pair[0])..offset(pair[1]) + pair[1].len();
            slips.extend(replacement.map(|new| (text, index + 1, replaced(text, range, &new))));
        }
    }
    slips
}

fn replaced(text: &str, range: Range<usize>, new: &str) -> String {
    [&text[..range.start], new, &text[range.end..]].concat()
}

pub(super) fn errors_of(sandbox: &Sandbox, text: &str) -> Vec<Value> {
    sandbox.write("main.stk", text);
    let said = sandbox.stackc(&["check", "--error-format=json", "main.stk"]).stderr;
    let reports = said.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    reports.filter(|report| report["severity"] == "error").collect()
}

pub(super) fn with_fixes(text: &str, fixes: &[Value]) -> String {
    let offset = |line: &Value, column: &Value| {
        let [line, column] = [line, column].map(|number| number.as_u64().unwrap() as usize - 1);
        let start: usize = text.split_inclusive('\n').take(line).map(str::len).sum();
        start + text[start..].chars().take(column).map(char::len_utf8).sum::<usize>()
    };
    let range = |span: &Value| offset(&span["line"], &span["column"])..offset(&span["end_line"], &span["end_column"]);
    let mut edits: Vec<_> =
        fixes.iter().map(|fix| (range(&fix["span"]), fix["replacement"].as_str().unwrap())).collect();
    edits.sort_by_key(|(range, _)| range.start);
    edits.into_iter().rfold(text.to_owned(), |text, (range, new)| replaced(&text, range, new))
}
