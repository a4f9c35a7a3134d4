//! Where names are defined and used.

use rustc_hash::FxHashMap;

use super::Analysis;
use super::qualifiers::Import;
use crate::check::observe::Referent;
use crate::source::{FileId, Span};
use crate::syntax::lexer::{Lexer, Token};

/// How a program's names resolve: which uses share a definition, and how many errors there are. A rename is safe if it
/// leaves this unchanged.
#[derive(PartialEq, Eq)]
pub(crate) struct Wiring {
    /// For each use in order, the index of the first with the same definition.
    uses: Vec<usize>,
    errors: usize,
}

impl Analysis {
    pub(super) fn referent_at(&self, offset: u32) -> Option<(Span, &Referent)> {
        let find = |offset: u32| {
            let last = Span { file: self.file, start: offset, end: u32::MAX };
            let (&span, referent) = self.checked.observations.references.range(..=last).next_back()?;
            (span.file == self.file && offset <= span.end).then_some((span, referent))
        };
        // The `::` of an identifier and the dots before a name belong to that name.
        let after_marks = || {
            let tree = self.tree_at(offset)?;
            let marks = self.checked.sources.text(tree.span).bytes().take_while(|byte| b":.".contains(byte)).count();
            find(offset.max(tree.span.start + marks as u32))
        };
        find(offset).or_else(after_marks)
    }

    /// Whether the name at `offset` is from `let` or a pattern, so that all its uses are in one body.
    pub(crate) fn is_local_at(&self, offset: u32) -> bool {
        matches!(self.referent_at(offset), Some((_, Referent::Local { .. })))
    }

    /// The span of the name at `offset`, and the span of the same name where it is defined.
    pub(crate) fn name_at(&self, offset: u32) -> Option<(Span, Span)> {
        if let Some(qualifier) = self.qualifier_at(offset) {
            return Some(qualifier);
        }
        let (written, definition) = match self.referent_at(offset) {
            Some((span, referent)) => (span, referent.definition()?),
            None => {
                let mut members = self.data_members().map(|member| (member.name.span, member.name.span));
                members.find(|(span, _)| span.contains(self.point(offset)))?
            }
        };
        Some((self.last_part(written), self.last_part(definition)))
    }

    /// The definition of the name at `offset`, or the start of the file that is imported there.
    pub(crate) fn definition_at(&self, offset: u32) -> Option<Span> {
        let start = |import: &Import| Span::new(import.file, 0..0);
        let named = || self.name_at(offset).map(|(_, definition)| definition);
        let imported = || self.imports.iter().find(|import| import.span.contains(self.point(offset))).map(start);
        self.module_at(offset).map(|(_, import)| start(import)).or_else(named).or_else(imported)
    }

    /// Every use of the name that is defined at `definition`, and the definition itself, in order.
    pub(crate) fn occurrences(&self, definition: Span) -> Vec<Span> {
        let is_same = |span: Span| span.file == definition.file && span.end == definition.end;
        let uses = self
            .checked
            .observations
            .references
            .iter()
            .filter(|(_, referent)| referent.definition().is_some_and(is_same));
        let name = self.checked.sources.text(definition);
        // `Self`, or a constant that holds a field's name, stands for a definition without spelling it.
        let spelt = uses.map(|(&span, _)| self.last_part(span)).filter(|&span| self.checked.sources.text(span) == name);
        let files = (0..).map(FileId).zip(self.checked.sources.files());
        let qualifiers = files.flat_map(|(id, file)| self.qualifiers_in(Span::new(id, 0..file.text.len())));
        let qualifiers = qualifiers.filter(|&(_, meant)| meant == definition).map(|(written, _)| written);
        let mut spans: Vec<Span> = spelt.chain(qualifiers).chain([definition]).collect();
        spans.sort();
        spans.dedup();
        spans
    }

    pub(crate) fn wiring(&self) -> Wiring {
        let mut firsts = FxHashMap::default();
        let referents = self.checked.observations.references.values().enumerate();
        Wiring {
            uses: referents.map(|(index, referent)| *firsts.entry(referent.definition()).or_insert(index)).collect(),
            errors: self.checked.diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).count(),
        }
    }

    /// What follows the last `::` in `span`: the `x` of `::x`, or the `new` of `Map::new`.
    pub(super) fn last_part(&self, span: Span) -> Span {
        self.checked
            .sources
            .text(span)
            .rfind("::")
            .map_or(span, |at| Span { start: span.start + at as u32 + 2, ..span })
    }
}

/// Whether `text` is one word without a path.
pub(crate) fn is_valid_name(text: &str) -> bool {
    matches!(Lexer::new(text, FileId::default()).next(), Some((Token::Path(path), _)) if path.name.name == text)
}
