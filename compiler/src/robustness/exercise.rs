//! What must hold for any bytes at all. The property tests and the fuzz target share it.

use std::path::Path;

use crate::check::{Checker, Options};
use crate::diagnostics::{self, Diagnostic, Fix, Format, Repair, Style};
use crate::editor::{Analysis, Markup};
use crate::source::{self, FileId, SourceMap};
use crate::syntax::NoFiles;
use crate::syntax::lexer::{Lexer, is_space};
use crate::{format, repair};

/// As in the driver: the checker recurses as deeply as the program nests.
const STACK_BYTES: usize = 1 << 30;

/// Enough for every kind of edit, and little enough for many inputs.
const REPAIR_STEPS: u64 = repair::STEPS / 4;

/// Words that the checker treats specially, and operands for them.
pub(crate) const WORDS: &str = r#"dup drop swap over rot pick roll depth + - * / ^ < == and not if when while for times each map
    reduce match let lambda call eval try_eval dip keep curry compose break continue return panic print format get set
    update at push concat length as parse reshape +. alloc deref sort Option::Some Option::None Result::Ok Map::new
    insert unwrap fn struct union enum trait inher impl const extern test import use a b f P Some None _ => -- x: y: +:
    1: T U Self Self<T> i64 u8 f64 bool String Array<T> Option<P> Number ::f ::P ::P<T> ::x ::Addable ::Number ::i64
    ::f<T:Number> 0 1 2 -1 300 1:u8 2.5 9223372036854775808 true 'a' "a" "{}" "dup" "f""#;

/// Runs `work` where the front end has room.
pub(crate) fn on_large_stack(work: impl FnOnce() + Send) {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work);
        thread.expect("a thread starts").join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
    });
}

/// Checks `bytes`, draws the diagnostics, and asks what an editor would. Panics if any of that does.
pub(crate) fn check(bytes: &[u8]) {
    let analysis = Analysis::new(&NoFiles, Path::new("main.stk"), bytes, bytes.len() % 8 == 7);
    let (sources, found) = (&analysis.checked.sources, &analysis.checked.diagnostics);
    diagnostics::render(found, sources, Style { format: Format::Json, colour: false });
    for diagnostic in found {
        assert!(!sources.is_library(diagnostic.primary.span), "a fault is placed in the library: {diagnostic:?}");
    }
    analysis.listing();
    analysis.highlights();
    let middle = analysis.source().text.floor_char_boundary(bytes.len() / 2) as u32;
    analysis.hover(middle, Markup::Markdown);
    analysis.completions(middle, &NoFiles);
    analysis.call_at(middle);
    analysis.definition_at(middle);
    if let Some((_, definition)) = analysis.name_at(middle) {
        analysis.occurrences(definition);
    }
}

/// Every repair that is shown for `bytes` can be saved. That of an error leaves fewer errors, if need be
/// once the others have been mended, and that of a warning no more.
pub(crate) fn repair(bytes: &[u8]) {
    let path = Path::new("main.stk");
    let library = Checker::new(Options::default());
    let check = |bytes: &[u8]| {
        let mut checker = library.restart();
        let modules = checker.load(&NoFiles, path, bytes);
        let root = checker.add_modules(modules);
        checker.check_program(root);
        (checker, root)
    };
    let errors_with = |edits: &[Fix]| {
        let saved = repair::edit_saved(bytes, edits.to_vec()).expect("a repair can be saved");
        check(&saved).0.program().diagnostics.iter().filter(|each| each.is_error()).count()
    };
    let (mut checker, root) = check(bytes);
    let errors = checker.program().diagnostics.iter().filter(|each| each.is_error()).count();
    repair::review(&mut checker, root, &NoFiles, path, REPAIR_STEPS);
    let (sources, found) = (&checker.program().sources, &checker.program().diagnostics);
    assert_eq!(checker.program().has_errors(), errors > 0, "the search has changed the verdict");
    let shown = diagnostics::render(found, sources, Style { format: Format::Human, colour: false });
    for diagnostic in found {
        for Repair { title, edits } in &diagnostic.repairs {
            let helps = |before: usize, after: usize| after < before || after == before && !diagnostic.is_error();
            let helps_later = || {
                let others = best_edits(found, edits);
                helps(errors_with(&others), errors_with(&[&others[..], edits].concat()))
            };
            assert!(helps(errors, errors_with(edits)) || helps_later(), "a false fix: {title}\n{shown}");
        }
    }
}

/// The edits of each diagnostic's best repair, apart from those that would touch `spared` or each other.
fn best_edits(diagnostics: &[Diagnostic], spared: &[Fix]) -> Vec<Fix> {
    let mut edits = Vec::new();
    for best in diagnostics.iter().filter_map(|diagnostic| diagnostic.repairs.first()) {
        if repair::are_apart(&best.edits, spared) && repair::are_apart(&best.edits, &edits) {
            edits.extend_from_slice(&best.edits);
        }
    }
    edits
}

/// Formatting keeps the tokens and comments, line by line, and a second run changes nothing.
pub(crate) fn format(bytes: &[u8]) {
    let format = |bytes| format::file(Path::new("main.stk"), bytes, &mut SourceMap::default());
    let Ok(once) = format(bytes) else { return };
    assert_eq!(essence(&once), essence(bytes));
    assert_eq!(format(&once).as_ref(), Ok(&once), "{}", String::from_utf8_lossy(&once));
}

/// The tokens, comments and line ends of a file, without blank lines.
fn essence(bytes: &[u8]) -> Vec<String> {
    let (text, _) = source::decode(bytes).expect("what is formatted can be decoded");
    let comments = |gap: &str| {
        let lines = gap.split('\n').flat_map(|line| ["\n", line.trim_matches(is_space)]).skip(1);
        lines.filter(|part| !part.is_empty()).map(str::to_owned).collect::<Vec<_>>()
    };
    let mut parts = vec!["\n".to_owned()];
    let mut end = 0;
    for (_, span) in Lexer::new(&text, FileId::default()) {
        parts.extend(comments(&text[end..span.start as usize]));
        parts.push(text[span.range()].to_owned());
        end = span.end as usize;
    }
    parts.extend(comments(&format!("{}\n", &text[end..])));
    parts.dedup_by(|a, b| a == "\n" && b == "\n");
    parts
}
