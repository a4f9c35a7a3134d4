//! After any edit, an analysis that skips bodies must say what one from nothing says.

use std::io;
use std::path::{Path, PathBuf};

use super::bodies::State;
use super::*;
use crate::diagnostics::{Diagnostic, in_order};
use crate::driver::walk;

/// A module that the programs here can import.
struct OneFile<'a>(&'a str);

impl Files for OneFile<'_> {
    fn read(&self, _: &Path) -> io::Result<Vec<u8>> {
        Ok(self.0.into())
    }

    fn identity(&self, path: &Path) -> PathBuf {
        path.to_owned()
    }

    fn link_target(&self, _: &Path) -> Option<PathBuf> {
        None
    }
}

fn analyse(text: &str, memory: &mut Memory) -> Analysis {
    let (imported, text) = text.split_once("=====").unwrap_or(("", text));
    Analysis::check(Checked::library(false), &OneFile(imported), Path::new("main.stk"), text.as_bytes(), memory)
}

fn skipped(analysis: &Analysis) -> Vec<&str> {
    let bodies = analysis.pending.iter().filter(|body| body.state == State::Skipped);
    bodies.map(|body| analysis.checked.definitions[body.function].name.name.as_str()).collect()
}

/// All that an editor can be told, with the questions about one place asked at `offset`.
fn answers(mut analysis: Analysis, offset: usize) -> Vec<String> {
    let offset = analysis.source().text.floor_char_boundary(offset) as u32;
    let show = |each: &Diagnostic| {
        format!(
            "{:?}",
            (analysis.checked.sources.as_written(each.primary.span), each.code, &each.message, &each.notes, &each.help)
        )
    };
    let mut answers: Vec<String> =
        in_order(&analysis.checked.diagnostics).into_iter().chain(&analysis.unfinished_errors).map(show).collect();
    analysis.attend(Focus::Appearance(0..u32::MAX));
    answers.extend(analysis.line_stacks(0..u32::MAX).map(|line| format!("{line:?}")));
    answers.extend(analysis.highlights().into_iter().map(|token| format!("{token:?}")));
    analysis.attend(Focus::Place(offset));
    answers.push(format!("{:?}", analysis.hover(offset, Markup::Plain)));
    answers.push(format!("{:?}", analysis.call_at(offset).map(|call| (call.name, call.active_input))));
    answers.extend(analysis.completions(offset, &crate::syntax::NoFiles).1.into_iter().take(20).map(|each| each.text));
    if let Some((_, definition)) = analysis.name_at(offset) {
        let name = analysis.checked.sources.text(definition).to_owned();
        analysis.attend(Focus::Name(&name));
        answers.push(format!(
            "{:?}",
            analysis.occurrences(definition).into_iter().filter(|span| span.file == analysis.file).collect::<Vec<_>>()
        ));
    }
    answers
}

/// Gives how many bodies were skipped.
fn assert_same(text: &str, memory: &mut Memory, offset: usize) -> usize {
    let incremental = analyse(text, memory);
    let count = skipped(&incremental).len();
    let (found, expected) = (answers(incremental, offset), answers(analyse(text, &mut Memory::default()), offset));
    let difference = found.iter().zip(&expected).find(|(found, expected)| found != expected);
    assert!(found == expected, "{difference:?}, at {offset} in\n{text}");
    count
}

const PROGRAM: &str = r#"(i64 -- i64) { hidden 2 * } ::twice fn
(i64 -- i64) { } ::hidden fn
[ ::twice ] export
=====
"other.stk" import
(i64 i64 --) { x: y: } ::Point struct
(--) { Dot Line(Point) } ::Shape union
{ (Self -- i64) weight: } ::Heavy trait
::Heavy { (Self -- i64) { ::x get helper } weight: } ::Point impl
::Heavy { (Array<T> -- i64) { length } weight: } ::Array<T> impl
(i64 -- i64) { 1 + } ::helper fn
(i64 -- i64) { helper twice } ::deep fn
3 deep 1 2 Point weight + ::TOTAL const
{ dup + } ::DOUBLE const
(Number -- Number) { dup * } ::square fn
(T -- T) ::Number { 300 + } ::bump fn
(-- i64) { third } ::first_one fn
(-- i64) { 1 bump } ::second fn
(-- i64) { 2 bump } ::third fn
(-- i64) { TOTAL square DOUBLE call } ::big fn
(Shape -- i64) { { Dot => { 0 } Line(p) => { p weight } } match } ::size fn
(--) { { ::y get } lambda drop "1 lonely" eval drop } ::vague fn
(i64 -- i64) { } ::lonely fn
Array<Point> ::Points const
(Points -- String) { first { p } let "{p.y}" format } ::_label fn
(--) { [1] [2] zip
  drop 1 other::twice drop } ::_pairs fn
Shape::Dot size big + first_one + second + print vague
"#;

#[test]
fn an_edit_checks_only_what_it_can_affect() {
    let mut memory = Memory::default();
    assert!(skipped(&analyse(PROGRAM, &mut memory)).is_empty());
    // A generic body that a caller has checked first is found flawless once that caller is skipped.
    let all = skipped(&analyse(PROGRAM, &mut memory)).len();
    let mut checked = |from: &str, to: &str| {
        let before: Vec<String> = skipped(&analyse(PROGRAM, &mut memory)).into_iter().map(str::to_owned).collect();
        let after = analyse(&PROGRAM.replace(from, to), &mut memory);
        before.into_iter().filter(|name| !skipped(&after).contains(&name.as_str())).collect::<Vec<_>>()
    };
    assert!(all >= 12, "{all}");
    assert_eq!(checked("{ 1 + } ::helper", "{ 2 +\n} ::helper"), ["helper"]);
    assert_eq!(checked("300 +", "301 +"), ["bump", "second", "third"]);
    assert_eq!(checked("Dot Line", "Line Dot"), ["size", "main"]);
    assert_eq!(checked("(-- i64) { third", "(i64 --) { dup { 1\n(-- i64) { third"), ["main"]);
}

#[test]
fn an_edit_reaches_all_that_depends_on_it() {
    let edits = [
        ("hidden 2 * }", "dup print }"),
        ("[ ::twice ]", "[ ::hidden ]"),
        ("Array<Point> ::", "Array<Shape> ::"),
        ("x: y:", "x: z:"),
        ("::Shape union", "::Shape union (i64 --) { one: } ::Pair struct"),
        ("(i64 -- i64) { hidden 2 * }", "(i64 -- f64) { to_f64 }"),
        ("{ 1 + } ::helper", "{ dup print } ::helper"),
        ("(i64 i64 --)", "(f64 i64 --)"),
        ("Dot Line", "Dot Ring Line"),
        ("{ dup * }", "{ drop 1.5 }"),
        ("{ dup + }", "{ str }"),
        ("1 bump }", "1:u8 bump to_i64 }"),
        (" bump }", ":u8 bump to_i64 }"),
        ("{ third }", "{ 3 }"),
        ("(i64 -- i64) { } ::lonely", "(String -- String) { } ::lonely"),
        ("::Shape union", "::Shape union (bool --) { y: } ::Rival struct"),
        ("::size fn", "::size fn (i64 -- bool) { 0 > } ::print fn"),
        ("} ::Point impl", "} ::Shape impl"),
        ("\"other.stk\" import", ""),
        ("::big fn", "::big fn \"(--) { } ::helper fn\" eval"),
    ];
    let mut memory = Memory::default();
    analyse(PROGRAM, &mut memory);
    for (from, to) in edits {
        assert!(PROGRAM.contains(from), "{from}");
        assert_same(&PROGRAM.replace(from, to), &mut memory, 500);
    }
    // Only the first of two callers is told of a fault in their instance, until it is mended.
    let both = PROGRAM.replace(" bump }", ":u8 bump to_i64 }");
    assert_same(&both, &mut memory, 0);
    assert_same(&both.replace("1:u8", "1"), &mut memory, 0);
}

/// `EDITS` says how many edits each program gets.
#[test]
fn seeded_edits_give_what_a_check_from_nothing_does() {
    let edits = std::env::var("EDITS").map_or(6, |count| count.parse().unwrap());
    let examples = walk::sources_in(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples")).0;
    let mut programs: Vec<String> = examples.iter().map(|path| std::fs::read_to_string(path).unwrap()).collect();
    programs
        .retain(|text| text.matches(" fn\n").count() > 5 && !text.contains(" import\n") && !text.contains(" use\n"));
    let mut state = 1u64;
    let mut below = |limit: usize| {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 33) as usize % limit
    };
    let mut count = 0;
    for program in programs.iter().map(String::as_str).take(4).chain([PROGRAM; 4]) {
        let original: Vec<&str> = program.split_inclusive([' ', '\n']).collect();
        let (mut words, mut memory) = (original.clone(), Memory::default());
        analyse(program, &mut memory);
        for _ in 0..edits {
            if below(3) > 0 {
                words.clone_from(&original);
            }
            let (at, other) = (below(words.len()), below(words.len()));
            match below(4) {
                0 => words[at] = "",
                1 => words[at] = words[other],
                2 => words.insert(at, words[other]),
                _ => words.swap(at, other),
            }
            count += assert_same(&words.concat(), &mut memory, below(program.len()));
        }
    }
    assert!(count > 20 * edits, "only {count} bodies were skipped");
}
