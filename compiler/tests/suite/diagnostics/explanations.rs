//! The examples of `stackc explain`: the wrong one gives its code and no other, and the right one gives none.

use std::collections::BTreeSet;
use std::fs;

use libtest_mimic::Trial;

use super::{codes_in, place, provoke};
use crate::support::{Sandbox, entries_of, repository, trial};

pub(super) fn trials() -> Vec<Trial> {
    let example =
        |(code, body): (String, String)| trial(&format!("{}::{code}", module_path!()), move || check(&code, &body));
    sections().into_iter().map(example).chain(trials![explain_prints_one_or_lists_all]).collect()
}

pub(super) fn codes() -> BTreeSet<String> {
    sections().into_iter().map(|(code, _)| code).collect()
}

fn sections() -> Vec<(String, String)> {
    let pages = entries_of(&repository().join("compiler/src/explain"));
    let pages = pages.iter().filter(|page| page.extension().is_some_and(|extension| extension == "md"));
    let text: String = pages.map(|page| format!("\n{}", fs::read_to_string(page).unwrap())).collect();
    let sections = text.split("\n# ").filter_map(|section| section.split_once(": "));
    sections.filter(|(code, _)| code.len() == 5).map(|(code, body)| (code.into(), body.into())).collect()
}

fn check(code: &str, body: &str) {
    let sandbox = Sandbox::new();
    let mut seen = Vec::new();
    for fence in body.split("```stack ").skip(1) {
        let (role, text) = fence.split("```").next().unwrap().split_once('\n').unwrap();
        place(&sandbox, role.strip_prefix("file=").unwrap_or("main.stk"), text);
        match role {
            "wrong" => {
                let stderr = provoke(&sandbox, code).stderr;
                assert_eq!(BTreeSet::from_iter(codes_in(&stderr)), BTreeSet::from([code]), "{stderr}");
            }
            "right" => _ = provoke(&sandbox, code).succeeds(),
            _ => continue,
        }
        seen.push(role);
    }
    assert_eq!(seen, ["wrong", "right"]);
}

fn explain_prints_one_or_lists_all() {
    let sandbox = Sandbox::new();
    let text = sandbox.stackc(&["explain", "E0201"]).succeeds();
    assert!(text.starts_with("E0201: ") && text.contains("Wrong:\n\n    1 + 2 print\n\nRight:\n"), "{text}");
    assert_eq!(sandbox.stackc(&["explain", "e201"]).succeeds(), text);
    let list = sandbox.stackc(&["explain"]).succeeds();
    assert_eq!(list.lines().map(|line| &line[..5]).collect::<Vec<_>>(), Vec::from_iter(codes()));
    sandbox.stackc(&["explain", "E9999"]).ends_with(2, &["no code `E9999`"]);
}
