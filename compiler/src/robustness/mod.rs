//! Property tests: no input makes the front end panic or hang, no fix is false, and formatting changes only space.
//!
//! The seed is fixed. `PROPTEST_RNG_SEED` picks another, and `PROPTEST_CASES` sets how many inputs each test tries.

mod exercise;

use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::driver::walk;

/// Only a hang takes this long.
const PATIENCE: Duration = Duration::from_secs(120);

const SCRAPS: [&str; 24] = [
    "{", "}", "(", ")", "[", "]", "<", ">", "\"", "'", "\\", ":", "::", "-", ".", "/", "//", "\n", "\r", " ", "é", "“",
    "\u{A0}", "0x",
];

fn word() -> impl Strategy<Value = String> {
    select(exercise::WORDS.split_whitespace().collect::<Vec<_>>()).prop_map(str::to_owned)
}

fn space() -> impl Strategy<Value = &'static str> {
    prop_oneof![8 => Just(" "), 1 => select(&["\n", "\n\n\n\t", "  ", " // a\n", "   /// b \n ", "\r\n"][..])]
}

/// Words and matching brackets.
fn trees() -> impl Strategy<Value = String> {
    fn joined(tree: impl Strategy<Value = String>, most: usize) -> impl Strategy<Value = String> {
        prop::collection::vec((tree, space()), 0..most)
            .prop_map(|parts| parts.into_iter().map(|(tree, space)| tree + space).collect())
    }
    let brackets = || select(&[("{", "}"), ("{ ", "}"), ("{\n", "}"), ("[", "]"), ("(", "--)"), ("(T -- ", ")")][..]);
    let tree = word().prop_recursive(4, 40, 6, move |inner| {
        let group = (brackets(), joined(inner, 6)).prop_map(|((open, close), inner)| format!("{open}{inner}{close}"));
        prop_oneof![word(), group]
    });
    joined(tree, 24)
}

/// Words and pieces of tokens, with nothing between them.
fn scraps() -> impl Strategy<Value = String> {
    let scrap = prop_oneof![word(), select(&SCRAPS[..]).prop_map(str::to_owned), Just(" ".to_owned())];
    prop::collection::vec(scrap, 0..30).prop_map(|parts| parts.concat())
}

/// One of the test programs, with a few of its words removed, replaced, swapped or repeated.
fn mutants() -> impl Strategy<Value = String> {
    mutants_within(usize::MAX)
}

/// The same, of a program of at most so many bytes.
fn mutants_within(bytes: usize) -> impl Strategy<Value = String> {
    let paths = walk::sources_in(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/programs")).0;
    let mut programs: Vec<String> = paths.iter().filter_map(|path| std::fs::read_to_string(path).ok()).collect();
    programs.retain(|program| program.len() <= bytes);
    let mutations = prop::collection::vec((0..4, any::<Index>(), any::<Index>(), word()), 1..4);
    (select(programs), mutations).prop_map(|(program, mutations)| {
        let mut words: Vec<String> = program.split_inclusive([' ', '\n']).map(str::to_owned).collect();
        words.push(String::new());
        for (kind, at, other, word) in mutations {
            let (at, other) = (at.index(words.len()), other.index(words.len()));
            match kind {
                0 => words[at].clear(),
                1 => words[at] = word + " ",
                2 => words.swap(at, other),
                _ => words[at] = words[other].clone(),
            }
        }
        words.concat()
    })
}

fn holds_for(inputs: impl Strategy<Value = String>, cases: u32, property: fn(&[u8])) {
    let mut config = Config { failure_persistence: None, ..Config::default() };
    if std::env::var_os("PROPTEST_CASES").is_none() {
        config.cases = cases;
    }
    if config.rng_seed == RngSeed::Random {
        config.rng_seed = RngSeed::Fixed(1);
    }
    let outcome = TestRunner::new(config).run(&inputs, |input| {
        let (finished, finish) = mpsc::channel::<()>();
        let shown = input.clone();
        let worker = std::thread::spawn(move || {
            let _finished = finished;
            exercise::on_large_stack(|| property(input.as_bytes()));
        });
        prop_assert!(finish.recv_timeout(PATIENCE) != Err(RecvTimeoutError::Timeout), "a hang on {shown:?}");
        prop_assert!(worker.join().is_ok(), "a panic");
        Ok(())
    });
    outcome.unwrap_or_else(|failure| panic!("{failure}"));
}

#[test]
fn mutated_programs_are_checked() {
    holds_for(mutants(), 150, exercise::check);
}

#[test]
fn random_trees_are_checked() {
    holds_for(trees(), 100, exercise::check);
}

#[test]
fn random_scraps_are_checked() {
    holds_for(scraps(), 50, exercise::check);
}

#[test]
fn the_repairs_of_mutated_programs_work() {
    holds_for(mutants_within(1_500), 60, exercise::repair);
}

#[test]
fn the_repairs_of_random_code_work() {
    holds_for(prop_oneof![trees(), scraps()], 40, exercise::repair);
}

#[test]
fn formatting_keeps_the_tokens_and_is_stable() {
    holds_for(prop_oneof![mutants(), trees(), scraps()], 2_000, exercise::format);
}
