//! What one error or warning consists of.

use std::fmt;

use crate::source::Span;

/// The stable identity of a kind of diagnostic: `E0204`, `W0001`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Code {
    Error(u16),
    Warning(u16),
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Code::Error(number) => write!(f, "E{number:04}"),
            Code::Warning(number) => write!(f, "W{number:04}"),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Label {
    pub(crate) span: Span,
    pub(crate) text: String,
}

/// One change to a text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Fix {
    pub(crate) span: Span,
    pub(crate) replacement: String,
}

/// Edits that have been checked to mend a fault when they are applied together.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Repair {
    /// What to do, in one line.
    pub(crate) title: String,
    pub(crate) edits: Vec<Fix>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Diagnostic {
    pub(crate) code: Code,
    pub(crate) message: String,
    pub(crate) primary: Label,
    pub(crate) secondary: Vec<Label>,
    /// Shown beneath the source as written, line breaks and alignment included.
    pub(crate) notes: Vec<String>,
    pub(crate) help: Vec<String>,
    /// The edits that the reporting stage proposes. Nobody sees them until they have been checked and made a repair.
    pub(crate) fixes: Vec<Fix>,
    /// The help that names those edits, which is held back with them.
    pub(crate) fix_help: Option<String>,
    /// Whether those edits take something for granted that only the author knows.
    pub(crate) is_guess: bool,
    /// The likeliest first, and then its rivals.
    pub(crate) repairs: Vec<Repair>,
    /// Whether the first repair is a likely one without any rival, so that it may be applied unasked.
    pub(crate) is_certain: bool,
}

impl Diagnostic {
    pub(crate) fn new(code: Code, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic {
            code,
            message: message.into(),
            primary: Label { span, text: String::new() },
            secondary: Vec::new(),
            notes: Vec::new(),
            help: Vec::new(),
            fixes: Vec::new(),
            fix_help: None,
            is_guess: false,
            repairs: Vec::new(),
            is_certain: false,
        }
    }

    pub(crate) fn is_error(&self) -> bool {
        matches!(self.code, Code::Error(_))
    }

    pub(crate) fn severity(&self) -> &'static str {
        if self.is_error() { "error" } else { "warning" }
    }

    /// Sets the text beside the primary span.
    pub(crate) fn here(mut self, text: impl Into<String>) -> Diagnostic {
        self.primary.text = text.into();
        self
    }

    pub(crate) fn label(mut self, span: Span, text: impl Into<String>) -> Diagnostic {
        self.secondary.push(Label { span, text: text.into() });
        self
    }

    pub(crate) fn note(mut self, text: impl Into<String>) -> Diagnostic {
        self.notes.push(text.into());
        self
    }

    /// States a rule or a form. Help that names an edit of this program is followed by [`Diagnostic::fix`].
    pub(crate) fn help(mut self, text: impl Into<String>) -> Diagnostic {
        self.help.push(text.into());
        self
    }

    /// Proposes an edit that carries out the last help. Both are shown only if the edit turns out to work.
    pub(crate) fn fix(mut self, span: Span, replacement: impl Into<String>) -> Diagnostic {
        if self.fixes.is_empty() {
            self.fix_help = self.help.pop();
        }
        self.fixes.push(Fix { span, replacement: replacement.into() });
        self
    }

    /// As [`Diagnostic::fix`], for an edit that is offered but never applied unasked.
    pub(crate) fn guess(self, span: Span, replacement: impl Into<String>) -> Diagnostic {
        Diagnostic { is_guess: true, ..self.fix(span, replacement) }
    }
}
