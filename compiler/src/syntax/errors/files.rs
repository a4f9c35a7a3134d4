//! Files that cannot be read, and imports or `eval`s that cannot be followed.

use std::io;
use std::path::{Path, PathBuf};

use crate::diagnostics::{Code, Diagnostic};
use crate::source::{EncodingFault, Span};
use crate::syntax::limits;

const UNREADABLE: Code = Code::Error(2);
const CYCLE: Code = Code::Error(3);

pub(crate) fn encoding(span: Span, fault: &EncodingFault) -> Diagnostic {
    let new = |message: &str| Diagnostic::new(Code::Error(1), span, message);
    let fault = match fault {
        EncodingFault::NotUtf8 { byte, .. } => new("this file is not valid UTF-8")
            .here(format!("the byte 0x{byte:02X} is no character in UTF-8 here"))
            .note("its encoding may be an older one, such as Latin-1 or Windows-1252"),
        EncodingFault::BrokenUtf16 => new("this file starts as UTF-16 but is not valid in that encoding"),
        EncodingFault::UnmarkedUtf16 => new("the encoding of this file looks like UTF-16 without a byte order mark"),
        EncodingFault::Utf32 => new("the encoding of this file is UTF-32"),
        EncodingFault::Binary => {
            return new("this file is binary, not UTF-8 text")
                .note("it holds a NUL byte")
                .help("give the `.stk` source file");
        }
    };
    fault.help("save it as UTF-8")
}

/// `meant` is a similar path that can be read.
pub(crate) fn unreadable(span: Span, path: &Path, error: &io::Error, meant: Option<String>) -> Diagnostic {
    let reason = match error.kind() {
        io::ErrorKind::NotFound | io::ErrorKind::NotADirectory => "there is no such file".into(),
        io::ErrorKind::IsADirectory => "it is a folder".into(),
        io::ErrorKind::PermissionDenied => "permission denied".into(),
        _ => error.to_string(),
    };
    let fault = Diagnostic::new(UNREADABLE, span, format!("cannot import `{}`: {reason}", path.display()))
        .here("imported here");
    match meant {
        Some(meant) => fault.help(format!("did you mean {meant:?}?")).fix(span, format!("{meant:?}")),
        None if error.kind() == io::ErrorKind::NotFound => fault.note("the path is relative to the importing file"),
        None => fault,
    }
}

pub(crate) fn no_such_module(span: Span, path: &str, tried: &[PathBuf]) -> Diagnostic {
    let tried: Vec<_> = tried.iter().map(|path| format!("`{}`", path.display())).collect();
    Diagnostic::new(UNREADABLE, span, format!("cannot find a file for `::{path}`"))
        .here(format!("looked for {}", tried.join(" and ")))
        .note("the path is relative to the importing file")
}

pub(crate) fn beside_link(span: Span, found: &Path) -> Diagnostic {
    Diagnostic::new(Code::Warning(10), span, "this import is found only beside a link to this file")
        .here(format!("taken as `{}`", found.display()))
        .note("a path starts from the folder that really holds the file")
        .help("move the imported file there, or write its path from there")
}

/// Each of `names` imports the next, and the last imports the first at `span`.
pub(crate) fn cycle(span: Span, names: &[&str]) -> Diagnostic {
    let fault = |message: String| Diagnostic::new(CYCLE, span, message);
    if let [only] = names {
        return fault(format!("import cycle: `{only}` imports itself")).help("remove this import");
    }
    let chain: Vec<_> = names[1..].iter().chain(&names[..1]).map(|name| format!("`{name}`")).collect();
    fault(format!("import cycle: `{}` imports {}", names[0], chain.join(", which imports ")))
        .here("this closes the cycle")
        .help("move what the files share into one that imports neither")
}

pub(crate) fn too_large(span: Span) -> Diagnostic {
    Diagnostic::new(Code::Error(901), span, format!("this file is larger than {} MiB", limits::FILE_SIZE >> 20))
        .help("split it with `import`, or keep data in a file that the program reads")
}

pub(crate) fn eval_without_end(span: Span) -> Diagnostic {
    let (depth, size) = (limits::EVAL_DEPTH, limits::EVAL_SIZE >> 20);
    Diagnostic::new(Code::Error(902), span, "this `eval` expands without end")
        .note(format!("top-level `eval`s may nest {depth} deep, and add {size} MiB of code to a file"))
        .help("look for a constant that evaluates itself")
}

/// Whether `diagnostic` is about another file's absence or place, not about the text that it points at.
pub(crate) fn is_failed_import(diagnostic: &Diagnostic) -> bool {
    [UNREADABLE, CYCLE].contains(&diagnostic.code)
}
