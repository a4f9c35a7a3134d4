//! Compiles and runs every example in the README, `docs` and `spec`.
//!
//! | Fence | Meaning |
//! |---|---|
//! | `stack` | A program, with the comments of those in `tests/programs` |
//! | `stack file=PATH` | A file for the page's later examples |
//! | `stack refused=CODE` | A program that must be refused, with a code that starts so |
//! | `output` | What the example before it prints, or the diagnostics that refuse it |

use std::fs;
use std::path::Path;

use libtest_mimic::{Failed, Trial};

use crate::programs::{Mode, Program};
use crate::support::{Sandbox, entries_of, repository};

struct Fence {
    line: usize,
    /// The words after the backticks.
    info: String,
    text: String,
}

struct Example {
    program: String,
    files: Vec<(String, String)>,
    /// What follows `stack` on its fence.
    option: String,
    output: Option<String>,
}

pub(crate) fn trials() -> Vec<Trial> {
    let folders = ["docs", "spec"].into_iter().flat_map(|folder| entries_of(&repository().join(folder)));
    let pages = folders.chain([repository().join("README.md")]);
    pages
        .filter(|path| path.extension().is_some_and(|extension| extension == "md"))
        .flat_map(|page| trials_of(&page))
        .collect()
}

fn trials_of(page: &Path) -> Vec<Trial> {
    let name = page.strip_prefix(repository()).unwrap().display().to_string();
    let mut fences = fences(&fs::read_to_string(page).unwrap_or_default()).into_iter().peekable();
    let (mut trials, mut files) = (Vec::new(), Vec::new());
    while let Some(Fence { line, info, text }) = fences.next() {
        let Some(option) = info.strip_prefix("stack").map(str::trim) else { continue };
        if let Some(path) = option.strip_prefix("file=") {
            files.push((path.to_owned(), text));
        } else {
            let output = fences.next_if(|fence| fence.info == "output").map(|fence| fence.text);
            let example = Example { program: text, files: files.clone(), option: option.to_owned(), output };
            trials.push(Trial::test(format!("pages::{name}:{line}"), move || example.check()));
        }
    }
    trials
}

fn fences(page: &str) -> Vec<Fence> {
    let mut lines = (1..).zip(page.lines());
    let mut fences = Vec::new();
    while let Some((line, opening)) = lines.next() {
        if let Some((indent, info)) = opening.split_once("```").filter(|(indent, _)| indent.trim().is_empty()) {
            let inside = lines.by_ref().map(|(_, text)| text.strip_prefix(indent).unwrap_or(text));
            let text = inside.take_while(|&text| text != "```").flat_map(|text| [text, "\n"]).collect();
            fences.push(Fence { line, info: info.to_owned(), text });
        }
    }
    fences
}

impl Example {
    fn check(self) -> Result<(), Failed> {
        let sandbox = Sandbox::with_main(&self.program);
        self.files.iter().for_each(|(path, text)| sandbox.write(path, text));
        if let Some(code) = self.option.strip_prefix("refused=") {
            let outcome = sandbox.stackc(&["check", "main.stk"]);
            outcome.ends_with(1, &[&format!("error[{code}")]);
            let is_as_shown = self.output.is_none_or(|shown| outcome.stderr.starts_with(&shown));
            return if is_as_shown {
                Ok(())
            } else {
                Err(format!("the diagnostics are now:\n{}", outcome.stderr).into())
            };
        }
        if !self.option.is_empty() {
            return Err(format!("cannot understand `{}`", self.option).into());
        }
        let expectations: String =
            self.output.iter().flat_map(|output| output.lines()).flat_map(|line| ["//> ", line, "\n"]).collect();
        sandbox.write("main.stk", self.program + &expectations);
        Program::new(String::new(), sandbox.path("")).check(Mode::Optimised)
    }
}
