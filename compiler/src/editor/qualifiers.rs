//! The parts of a name before its last `::` that the checker tells nothing of: an imported file, as in `shapes::area`,
//! and the type in the name of a function, as in `Point::new`.

use super::Analysis;
use super::symbols::Kind;
use crate::source::{FileId, SourceMap, Span};
use crate::syntax::Name;
use crate::syntax::ast::{Bare, ImportSource, Module};

pub(super) struct Import {
    pub(super) span: Span,
    /// The file that it names.
    pub(super) file: FileId,
    qualifier: Name,
    /// Where the qualifier is written, if it is not the file's name.
    pub(super) alias: Option<Span>,
}

impl Import {
    pub(super) fn all(modules: &[Module], sources: &SourceMap) -> Vec<Import> {
        let imports = modules.iter().flat_map(|module| &module.imports).filter_map(|import| {
            let (ImportSource::Module(index), span) = (import.source, import.span) else { return None };
            let written = sources.text(span).rfind(&format!("::{}", import.qualifier));
            let start = written.filter(|_| matches!(import.bare, Bare::None)).map(|at| span.start as usize + at + 2);
            let alias = start.map(|start| Span::new(span.file, start..start + import.qualifier.len()));
            Some(Import { span, file: modules[index].span.file, qualifier: import.qualifier.clone(), alias })
        });
        imports.collect()
    }
}

impl Analysis {
    /// The name that is joined by `::` to the front of `name`.
    fn part_before(&self, name: Span) -> Option<Span> {
        let before = self.checked.sources.file(name.file).text[..name.start as usize].strip_suffix("::")?;
        let start = before.trim_end_matches(|next: char| next.is_ascii_alphanumeric() || next == '_').len();
        (start < before.len()).then(|| Span::new(name.file, start..before.len()))
    }

    /// The qualifier that the path which ends with `name` starts with, and its import.
    fn module_of(&self, name: Span) -> Option<(Span, &Import)> {
        let first = std::iter::successors(self.part_before(name), |&part| self.part_before(part)).last()?;
        let text = self.checked.sources.text(first);
        let is_path_of_file = self.imports.iter().any(|import| import.span.contains(first));
        // A file without `export` passes its qualifiers on.
        let imports = self.imports.iter().filter(|import| import.qualifier == text && !is_path_of_file);
        Some((first, imports.min_by_key(|import| import.span.file != name.file)?))
    }

    /// Each place at which an import's qualifier is written, among the names within `span`.
    fn modules_in(&self, span: Span) -> impl Iterator<Item = (Span, &Import)> {
        let references = &self.checked.observations.references;
        let uses = references.range(span.before()..span.after()).filter_map(|(&name, _)| self.module_of(name));
        let aliases = self.imports.iter().filter_map(|import| Some((import.alias?, import)));
        uses.filter(|(first, _)| !references.contains_key(first)).chain(aliases)
    }

    /// The same for each type in the name of a function, with the name of that type in its definition.
    fn owners_in(&self, span: Span) -> impl Iterator<Item = (Span, Span)> {
        self.checked.observations.references.range(span.before()..span.after()).filter_map(|(&name, referent)| {
            let definition = referent.definition()?;
            let (owner, _) = self.checked.sources.text(definition).split_once("::")?;
            let written =
                self.part_before(self.last_part(name)).filter(|&part| self.checked.sources.text(part) == owner)?;
            let mut types = self.checked.definitions.data.values().map(|data| &data.name);
            Some((written, types.find(|name| name.name == owner && name.span.file == definition.file)?.span))
        })
    }

    /// The qualifier at `offset`, and its import.
    pub(super) fn module_at(&self, offset: u32) -> Option<(Span, &Import)> {
        self.modules_in(self.line_at(offset)).find(|(span, _)| span.contains(self.point(offset)))
    }

    /// The alias of an import or the type of a function at `offset`, and where that is defined.
    pub(super) fn qualifier_at(&self, offset: u32) -> Option<(Span, Span)> {
        self.qualifiers_in(self.line_at(offset)).find(|(span, _)| span.contains(self.point(offset)))
    }

    /// Each alias of an import and each type of a function within `span`, and where that is defined.
    pub(super) fn qualifiers_in(&self, span: Span) -> impl Iterator<Item = (Span, Span)> {
        let aliases = self.modules_in(span).filter_map(|(written, import)| Some((written, import.alias?)));
        aliases.chain(self.owners_in(span))
    }

    pub(super) fn coloured_qualifiers(&self, span: Span) -> impl Iterator<Item = (Span, Kind)> {
        let modules = self.modules_in(span).map(|(written, _)| (written, Kind::Module));
        let owners = self.owners_in(span).map(|(written, _)| (written, Kind::Type));
        modules.chain(owners).filter(move |&(written, _)| span.contains(written))
    }

    fn line_at(&self, offset: u32) -> Span {
        Span::new(self.file, self.source().line_range(self.source().line_of(offset)))
    }
}
