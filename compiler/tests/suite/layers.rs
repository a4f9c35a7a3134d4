//! The order of the compiler's stages, as `docs/architecture.md` gives it.

use std::fs;
use std::path::{Path, PathBuf};

use libtest_mimic::Trial;

use crate::support::{entries_of, repository};

const STAGES: &str = "source diagnostics explain syntax format reference check repair editor ir specialise optimise \
                      ownership vectorise passes copies codegen link live stepper embed driver robustness";

pub(crate) fn trials() -> Vec<Trial> {
    trials![each_stage_uses_only_earlier_ones]
}

fn each_stage_uses_only_earlier_ones() {
    let stages: Vec<&str> = STAGES.split_whitespace().collect();
    for folder in entries_of(&repository().join("compiler/src")).into_iter().filter(|path| path.is_dir()) {
        let position = stages.iter().position(|stage| folder.ends_with(stage));
        let later =
            &stages[position.unwrap_or_else(|| panic!("{} has no place among the stages", folder.display())) + 1..];
        for file in sources_in(&folder) {
            let text = fs::read_to_string(&file).unwrap();
            for used in text.split("crate::").skip(1).flat_map(first_segments) {
                assert!(!later.contains(&used), "{} uses the later stage `{used}`", file.display());
            }
        }
    }
}

/// The modules named by what follows `crate::`, which is a path or a group of them.
fn first_segments(path: &str) -> Vec<&str> {
    let paths = path
        .strip_prefix('{')
        .and_then(|group| group.split('}').next())
        .map_or(vec![path], |group| group.split(',').collect());
    paths
        .into_iter()
        .filter_map(|path| path.trim_start().split(|c: char| !c.is_alphanumeric() && c != '_').next())
        .collect()
}

fn sources_in(folder: &Path) -> Vec<PathBuf> {
    let (folders, mut files): (Vec<_>, Vec<_>) = entries_of(folder).into_iter().partition(|path| path.is_dir());
    files.retain(|file| file.extension().is_some_and(|extension| extension == "rs") && !file.ends_with("tests.rs"));
    files.into_iter().chain(folders.iter().flat_map(|folder| sources_in(folder))).collect()
}
