//! Diagnostics: their snapshots, their explanations, their formats, and the inputs that must not cause any.

mod explanations;
mod fixing;
mod formats;
mod habits;
mod inputs;
mod slips;
mod snapshots;

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use libtest_mimic::Trial;

use crate::support::{Outcome, Sandbox, entries_of, repository};

pub(crate) fn trials() -> Vec<Trial> {
    let own = trials![every_code_has_an_explanation_and_a_snapshot];
    [
        own,
        snapshots::trials(),
        explanations::trials(),
        formats::trials(),
        habits::trials(),
        inputs::trials(),
        fixing::trials(),
        slips::trials(),
    ]
    .into_iter()
    .flatten()
    .collect()
}

fn every_code_has_an_explanation_and_a_snapshot() {
    let mut used = BTreeSet::new();
    find_codes(&repository().join("compiler/src"), &mut used);
    for (what, codes) in [("an explanation", explanations::codes()), ("a snapshot", snapshots::codes())] {
        let differing: Vec<_> = used.symmetric_difference(&codes).collect();
        assert!(differing.is_empty(), "these codes lack either {what} or a use: {differing:?}");
    }
}

/// Codes are made by `Code::Error(204)`, or by a helper as in `error(204, …)`.
fn find_codes(path: &Path, codes: &mut BTreeSet<String>) {
    entries_of(path).iter().for_each(|entry| find_codes(entry, codes));
    if path.extension().is_some_and(|extension| extension == "rs") {
        let text = fs::read_to_string(path).unwrap();
        for (call, letter) in [("Code::Error(", 'E'), ("Code::Warning(", 'W'), ("error(", 'E'), ("warning(", 'W')] {
            let numbers =
                text.split(call).skip(1).filter_map(|rest| rest.split([',', ')']).next()?.trim().parse::<u16>().ok());
            codes.extend(numbers.map(|number| format!("{letter}{number:04}")));
        }
    }
}

/// Runs the command that reports `code` on the `main.stk` of `sandbox`.
fn provoke(sandbox: &Sandbox, code: &str) -> Outcome {
    sandbox.stackc(match code {
        "E0800" => &["build", "main.stk"],
        "E0801" => &["build", "--static", "main.stk"],
        _ => &["check", "main.stk"],
    })
}

/// The codes in what stackc has said, in order.
fn codes_in(stderr: &str) -> Vec<&str> {
    stderr.lines().filter_map(|line| line.strip_prefix("error[").or(line.strip_prefix("warning["))?.get(..5)).collect()
}

/// Makes the file `name` from its text in a case, or a symbolic link if that is `⟨link to PATH⟩`.
fn place(sandbox: &Sandbox, name: &str, text: &str) {
    match text.trim().strip_prefix("⟨link to ") {
        Some(target) => std::os::unix::fs::symlink(target.trim_end_matches('⟩'), sandbox.path(name)).unwrap(),
        None => sandbox.write(name, expand(text)),
    }
}

/// Writes out `⟨3 × text⟩`, in which `#` counts from 0 and `@` from 1, and `⟨byte E9⟩`.
fn expand(text: &str) -> Vec<u8> {
    let mut parts = text.split('⟨');
    let mut bytes = Vec::from(parts.next().unwrap());
    for part in parts {
        let (notation, rest) = part.split_once('⟩').unwrap();
        match notation.split_once(" × ").map(|(count, text)| (count.parse().unwrap(), text)) {
            Some((count, text)) if !text.contains(['#', '@']) => bytes.extend_from_slice(text.repeat(count).as_bytes()),
            Some((count, text)) => {
                let numbered =
                    |index: usize| text.replace('#', &index.to_string()).replace('@', &(index + 1).to_string());
                bytes.extend((0..count).flat_map(|index| numbered(index).into_bytes()));
            }
            None => bytes.push(u8::from_str_radix(notation.trim_start_matches("byte "), 16).unwrap()),
        }
        bytes.extend_from_slice(rest.as_bytes());
    }
    bytes
}
