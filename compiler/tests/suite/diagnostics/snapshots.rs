//! The cases in `tests/diagnostics`: faulty programs, each with all that stackc says about it.
//!
//! A case opens with `=== CODE title` and its `main.stk`. `--- NAME` starts another file, and `--- says` the
//! snapshot, whose first diagnostic has that code. `BLESS=1` rewrites the snapshots.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use libtest_mimic::Trial;

use super::{codes_in, place, provoke};
use crate::support::{Sandbox, entries_of, is_blessing, repository, trial};

const CASE: &str = "=== ";
const SNAPSHOT: &str = "--- says\n";

pub(super) fn trials() -> Vec<Trial> {
    let name = |path: &Path| format!("{}::{}", module_path!(), path.file_stem().unwrap().display());
    files().into_iter().map(|path| trial(&name(&path), move || compare(&path))).collect()
}

pub(super) fn codes() -> BTreeSet<String> {
    let text: String = files().iter().map(|path| fs::read_to_string(path).unwrap()).collect();
    text.lines().filter_map(|line| Some(line.strip_prefix(CASE)?[..5].to_owned())).collect()
}

fn files() -> Vec<PathBuf> {
    entries_of(&repository().join("tests/diagnostics"))
}

fn compare(path: &Path) {
    let (mut blessed, mut faults) = (String::new(), String::new());
    for case in fs::read_to_string(path).unwrap().split(CASE).skip(1) {
        let (input, expected) = case.split_once(SNAPSHOT).unwrap_or((case, ""));
        let (title, files) = input.split_once('\n').unwrap();
        let sandbox = Sandbox::new();
        for file in format!("main.stk\n{files}").split("\n--- ") {
            let (name, text) = file.split_once('\n').unwrap();
            place(&sandbox, name, text);
        }
        let code = &title[..5];
        let outcome = provoke(&sandbox, code);
        let said = outcome.complaints();
        // The closing advice is the same everywhere.
        let said = said.rsplit_once("For more, run").map_or(&said[..], |(diagnostics, _)| diagnostics).trim_end();
        let is_meant =
            codes_in(said).first() == Some(&code) && outcome.status.code() == Some(code.starts_with('E').into());
        if !is_meant || (said != expected.trim_end() && !is_blessing()) {
            faults += &format!("{CASE}{input}--- expected\n{expected}--- but it says\n{said}\n\n");
        }
        blessed += &format!("{CASE}{input}{SNAPSHOT}{said}\n\n");
    }
    if is_blessing() {
        fs::write(path, format!("{}\n", blessed.trim_end())).unwrap();
    }
    assert!(faults.is_empty(), "{faults}");
}
