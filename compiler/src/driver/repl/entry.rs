//! Tells whether the lines so far make a whole entry.

use crate::diagnostics::Code;
use crate::source::{FileKind, SourceMap};
use crate::syntax;
use crate::syntax::tree::TreeKind::{Block, Identifier, List, Tuple, Word};

const UNCLOSED_STRING: Code = Code::Error(103);
const UNCLOSED_BRACKET: Code = Code::Error(110);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Progress {
    /// There is only space and comments.
    Empty,
    /// A bracket or a string is open.
    Open,
    /// It ends with something that a later word takes, such as a block, so that word is probably on the next line.
    Waiting,
    Whole,
}

pub(super) fn progress(text: &str) -> Progress {
    let (mut sources, mut faults) = (SourceMap::default(), Vec::new());
    let file = sources.add("", text, FileKind::Program);
    let code = syntax::read_trees(&sources, file, &mut faults);
    if !faults.is_empty() {
        // More text cannot mend any other fault, but it is clearer to report it once the brackets have closed.
        let is_open = faults.iter().any(|fault| [UNCLOSED_STRING, UNCLOSED_BRACKET].contains(&fault.code));
        return if is_open { Progress::Open } else { Progress::Whole };
    }
    let last: Vec<_> = code.trees.iter().rev().take(2).map(|tree| &tree.kind).collect();
    match last[..] {
        _ if text.lines().next_back().is_some_and(|line| line.trim_start().starts_with("///")) => Progress::Waiting,
        [] => Progress::Empty,
        [Block(_) | Tuple(_), ..] | [Identifier(_), Block(_) | Tuple(_) | List(_)] => Progress::Waiting,
        [Word(word), ..] if word.name.name == "inher" => Progress::Waiting,
        _ => Progress::Whole,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_entry_goes_on_while_something_is_open_or_unused() {
        for (text, expected) in [
            (" // note\n", Progress::Empty),
            ("[1 2\n", Progress::Open),
            ("\"a }\n", Progress::Open),
            ("/// Doubles.\n", Progress::Waiting),
            ("(i64 -- i64)\n", Progress::Waiting),
            ("(i64 -- i64) { 2 * } ::double\n", Progress::Waiting),
            ("\"{\" '[' ::name\n", Progress::Whole),
            ("[ ::Addable ] ::Summable inher\n", Progress::Waiting),
            ("1 }\n", Progress::Whole),
        ] {
            assert_eq!(progress(text), expected, "{text}");
        }
    }
}
