//! Reads the rules in `grammar`, whose form `grammar/core.txt` describes.

use std::collections::HashMap;
use std::sync::LazyLock;

use crate::generated::code::{Node, descendants, parse};
use crate::generated::types::Type;

const FILES: [&str; 5] = [
    include_str!("grammar/core.txt"),
    include_str!("grammar/patterns.txt"),
    include_str!("grammar/exits.txt"),
    include_str!("grammar/words.txt"),
    include_str!("grammar/cells.txt"),
];

/// The kinds of hole that take a share of a rule's size.
const LARGE: [&str; 6] = ["value", "lane", "change", "branch", "noisy", "escape"];

pub(super) struct Rule {
    pub(super) weight: usize,
    pub(super) result: Type,
    pub(super) template: Vec<Node>,
    /// How many of its holes take a share of its size.
    pub(super) holes: usize,
}

/// The rules for each kind of hole.
pub(super) static RULES: LazyLock<HashMap<&str, Vec<Rule>>> = LazyLock::new(|| {
    let mut rules = Vec::new();
    let mut kind = "";
    for line in FILES.into_iter().flat_map(str::lines).filter(|line| !line.is_empty() && !line.starts_with('#')) {
        if let Some(heading) = line.strip_prefix('[') {
            kind = heading.trim_end_matches(']');
        } else if line.starts_with(' ') {
            rules.last_mut().map(|(_, text): &mut (_, String)| *text += line).unwrap();
        } else {
            rules.push((kind, line.to_owned()));
        }
    }
    let mut by_kind: HashMap<_, Vec<_>> = HashMap::new();
    rules.into_iter().for_each(|(kind, text)| by_kind.entry(kind).or_default().push(rule(&text)));
    by_kind
});

fn rule(text: &str) -> Rule {
    let (head, template) = text.split_once(" = ").unwrap_or_else(|| panic!("no ` = ` in the rule `{text}`"));
    let (weight, result) = head.split_once(' ').unwrap();
    let template = parse(template);
    let is_large = |node: &&Node| match node {
        Node::Word(word) => hole(word).is_some_and(|(kind, _)| LARGE.contains(&kind)),
        _ => false,
    };
    let holes = descendants(&template).into_iter().filter(is_large).count().max(1);
    Rule { weight: weight.parse().unwrap(), result: Type::parse(result.trim()), template, holes }
}

/// The kind and the type of a hole.
pub(super) fn hole(word: &str) -> Option<(&str, &str)> {
    let text = word.strip_prefix(['$', '^', '~', '@']).filter(|text| !text.is_empty())?;
    Some(text.split_once(':').unwrap_or(("value", text)))
}
