//! The standard library's documentation, read from its source: for `stackc doc`, the REPL and the language server.

mod collect;
mod render;

use crate::source::SourceMap;
use crate::syntax::{self, Name};

pub(crate) struct Reference {
    topics: Vec<Topic>,
}

/// One of the library's files.
struct Topic {
    title: String,
    entries: Vec<Entry>,
}

/// A public word, type or trait. It displays as plain text.
pub(crate) struct Entry {
    pub(crate) name: Name,
    kind: Kind,
    /// A word's effects, or the lines of a definition.
    forms: Vec<String>,
    /// What its `///` lines say, but for the example.
    meaning: String,
    /// A sentence such as "`1 2 +` prints `3`."
    example: Option<String>,
}

enum Kind {
    Word,
    /// A method of this trait.
    Operator(Name),
    Constant,
    Type,
    Trait,
}

impl Reference {
    pub(crate) fn load() -> Reference {
        let mut sources = SourceMap::default();
        let library = syntax::load_library(&mut sources, &mut Vec::new());
        Reference { topics: collect::topics(&sources, &library) }
    }

    pub(crate) fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.topics.iter().flat_map(|topic| &topic.entries)
    }

    /// The entry for a name as a program might write it: `map`, `::Addable`, `Option::Some`, `Array<i64>`.
    pub(crate) fn lookup(&self, written: &str) -> Option<&Entry> {
        let named = |name: &str| self.entries().find(|entry| entry.name == name);
        let path = written.trim_start_matches("::");
        let bare = path.split('<').next().unwrap_or(path);
        named(path).or_else(|| named(bare)).or_else(|| bare.rsplit("::").find_map(named))
    }

    /// The few entries most likely to be meant by a name that has none: by their spelling, then by their meaning.
    pub(crate) fn related(&self, written: &str) -> Vec<&Entry> {
        const MOST: usize = 5;
        let wanted = written.to_lowercase();
        let distance = |entry: &Entry| {
            let name = entry.name.to_lowercase();
            let edits = strsim::damerau_levenshtein(&name, &wanted);
            let is_mentioned =
                || entry.meaning.to_lowercase().split(|c: char| !c.is_alphanumeric()).any(|word| word == wanted);
            (edits <= wanted.len() / 3 || name.contains(&wanted))
                .then_some(edits)
                .or_else(|| is_mentioned().then_some(usize::MAX))
        };
        let mut found: Vec<_> = self.entries().filter_map(|entry| Some((distance(entry)?, entry))).collect();
        found.sort_by_key(|&(distance, _)| distance);
        found.into_iter().take(MOST).map(|(_, entry)| entry).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_public_name_is_explained_and_every_word_has_an_example() {
        for entry in Reference::load().entries() {
            assert!(entry.meaning.ends_with('.'), "`{}` needs a sentence", entry.name);
            assert!(entry.example.is_some() || matches!(entry.kind, Kind::Trait), "`{}` needs an example", entry.name);
        }
    }

    #[test]
    fn names_are_found_as_programs_write_them() {
        let reference = Reference::load();
        for (written, name) in [("<", "<"), ("::Addable", "Addable"), ("Option::Some", "Some"), ("Map<K V>", "Map")] {
            assert_eq!(reference.lookup(written).unwrap().name, name);
        }
        assert_eq!(reference.lookup("Map::new").unwrap().name, "Map::new");
        assert!(reference.lookup("_probe").is_none());
    }
}
