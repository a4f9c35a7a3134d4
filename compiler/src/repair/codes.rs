//! The kinds of diagnostic that this stage treats in some way of their own.

use crate::diagnostics::Code;

pub(super) const UNDERFLOW: Code = Code::Error(201);
pub(super) const WRONG_OUTPUTS: Code = Code::Error(203);
pub(super) const NOT_A_STRUCT: Code = Code::Error(306);
pub(super) const METHOD_ARITY: Code = Code::Error(410);
pub(super) const UNKNOWN_WORD: Code = Code::Error(501);
pub(super) const PAYLOAD_COUNT: Code = Code::Error(703);
pub(super) const UNUSED_NAME: Code = Code::Warning(2);
pub(super) const VALUES_LEFT: Code = Code::Warning(5);

/// A file could not be decoded, or a limit was met, so that a trial would tell nothing or take very long.
pub(super) fn forbids_trials(code: Code) -> bool {
    matches!(code, Code::Error(1 | 900..))
}

pub(super) fn is_syntax(code: Code) -> bool {
    matches!(code, Code::Error(..200))
}

/// Whether a slip in the words of a body can cause it. For others, such as a bad placeholder or a private
/// name, an edit that checks would only dodge the fault.
pub(super) fn is_of_code(code: Code) -> bool {
    matches!(code, Code::Error(201..=210 | 303..=306 | 310 | 401 | 402 | 501 | 601 | 602 | 604 | 702..=704))
}

pub(super) fn is_of_brackets(code: Code) -> bool {
    matches!(code, Code::Error(110 | 111))
}

/// Whether a slip in the parts of a definition can cause it.
pub(super) fn is_of_definition(code: Code) -> bool {
    matches!(code, Code::Error(120..=122 | 124..=126 | 410 | 603))
}
