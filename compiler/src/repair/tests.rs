use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use super::text::edit_saved;
use super::tokens::Tokens;
use super::unit::Unit;
use super::usage::USAGE;
use crate::check::{Checker, Options};
use crate::diagnostics::Fix;
use crate::source::{self, FileId, Span};
use crate::syntax::{Name, NoFiles};

/// The programs that `usage.txt` is counted from, and those that it is only judged on.
const COUNTED: [&str; 5] =
    ["examples", "tests/bench/kernels", "tests/bench/fresh-1", "tests/bench/fresh-2", "tests/bench/fresh-3"];
const UNSEEN: &str = "tests/bench/fresh-4";

/// The symbols of each body in the programs of `folder`.
fn sentences(folder: &str) -> Vec<Vec<Name>> {
    let entries =
        walkdir::WalkDir::new(Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(folder)).sort_by_file_name();
    let paths = entries.into_iter().map(|entry| entry.unwrap().into_path());
    let library = Checker::new(Options::default());
    let read = |path: PathBuf| {
        let mut checker = library.restart();
        let modules = checker.load(&NoFiles, &path, &fs::read(&path).unwrap());
        let root = checker.add_modules(modules);
        checker.check_program(root);
        let units = Unit::all(checker.program(), FileId::default());
        units.iter().map(|unit| Tokens::of_unit(checker.program(), unit).symbols).collect::<Vec<_>>()
    };
    paths.filter(|path| path.extension().is_some_and(|extension| extension == "stk")).flat_map(read).collect()
}

/// What was seen only once is left out.
fn usage_table() -> String {
    let mut counts: BTreeMap<String, BTreeMap<Name, usize>> = BTreeMap::new();
    for sentence in COUNTED.into_iter().flat_map(sentences) {
        for three in sentence.windows(3) {
            for start in 0..=2 {
                *counts.entry(three[start..2].join(" ")).or_default().entry(three[2].clone()).or_default() += 1;
            }
        }
    }
    let line = |(context, followers): (String, BTreeMap<Name, usize>)| {
        let kept = followers.iter().filter(|(_, count)| **count > 1).map(|(symbol, count)| format!("{symbol} {count}"));
        let kept = kept.collect::<Vec<_>>().join(" ");
        (!kept.is_empty()).then(|| format!("{context}\t{}\t{kept}\n", followers.values().sum::<usize>()))
    };
    counts.into_iter().filter_map(line).collect()
}

/// `BLESS=1` counts the table again, which the next build then has.
#[test]
fn usage_predicts_programs_that_it_has_not_seen() {
    if std::env::var_os("BLESS").is_some_and(|value| value == "1") {
        return fs::write(Path::new(env!("CARGO_MANIFEST_DIR")).join("src/repair/usage.txt"), usage_table()).unwrap();
    }
    let cost = |three: &[Name]| USAGE.cost([0, 1, 2].map(|index| USAGE.symbol(&three[index])));
    let costs: Vec<_> = sentences(UNSEEN).iter().flat_map(|sentence| sentence.windows(3).map(cost)).collect();
    let mean = costs.iter().sum::<i32>() / costs.len() as i32;
    // A blind guess would cost 57.
    assert!(mean < 28, "a symbol costs {mean}");
}

#[test]
fn an_edit_keeps_the_encoding_and_every_line_end() {
    let forms: [fn(&str) -> Vec<u8>; 4] = [
        |text| text.into(),
        |text| format!("\u{FEFF}{text}").into(),
        |text| format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ];
    for save in forms {
        let saved = save("é\r\n\n😀\r\rone two\r\nend");
        let (text, _) = source::decode(&saved).unwrap();
        let replace = |old: &str, new: &str| {
            let start = text.find(old).unwrap();
            Fix { span: Span::new(FileId(0), start..start + old.len()), replacement: new.into() }
        };
        let edited = edit_saved(&saved, vec![replace("end", "ü"), replace("two", "2 3")]);
        assert_eq!(edited, Some(save("é\r\n\n😀\r\rone 2 3\r\nü")));
    }
}
