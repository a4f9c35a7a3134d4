//! Definitions, references and renaming, across every program in the workspace.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use lsp_types::{
    DocumentHighlight, Location, Range, ReferenceParams, RenameParams, TextDocumentPositionParams, TextEdit, Uri,
    WorkspaceEdit,
};

use super::workspace::{Drafts, Workspace, identity};
use super::{Answer, Refusal, convert, uri};
use crate::driver::walk;
use crate::editor::Analysis;
use crate::editor::names::is_valid_name;
use crate::source::{self, FileId, Span};

pub(super) fn definition(workspace: &mut Workspace, place: TextDocumentPositionParams) -> Answer<Option<Location>> {
    let (analysis, offset) = workspace.at(&place)?;
    Ok(analysis.definition_at(offset).and_then(|span| workspace.location(&analysis, span)))
}

pub(super) fn highlights(
    workspace: &mut Workspace,
    place: TextDocumentPositionParams,
) -> Answer<Vec<DocumentHighlight>> {
    let (analysis, offset) = workspace.at(&place)?;
    let spans = analysis.name_at(offset).into_iter().flat_map(|(_, definition)| analysis.occurrences(definition));
    let ranges =
        spans.filter(|span| span.file == analysis.file).map(|span| convert::range(&analysis.checker.sources, span));
    Ok(ranges.map(|range| DocumentHighlight { range, kind: None }).collect())
}

pub(super) fn references(workspace: &mut Workspace, params: ReferenceParams) -> Answer<Vec<Location>> {
    let (analysis, offset) = workspace.at(&params.text_document_position)?;
    let Some((_, definition)) = analysis.name_at(offset) else { return Ok(Vec::new()) };
    let mut found = Vec::new();
    for (program, definition) in programs_with(workspace, analysis, definition) {
        let spans = program
            .occurrences(definition)
            .into_iter()
            .filter(|&span| params.context.include_declaration || span != definition);
        found.extend(spans.filter_map(|span| workspace.location(&program, span)));
    }
    Ok(distinct(found))
}

pub(super) fn prepare_rename(workspace: &mut Workspace, place: TextDocumentPositionParams) -> Answer<Range> {
    let (analysis, offset) = workspace.at(&place)?;
    Ok(convert::range(&analysis.checker.sources, renamable(&analysis, offset)?.0))
}

/// Checks each program again with the new name, and refuses if any would mean something else.
pub(super) fn rename(workspace: &mut Workspace, params: RenameParams) -> Answer<WorkspaceEdit> {
    let (analysis, offset) = workspace.at(&params.text_document_position)?;
    let (name, definition) = (&params.new_name, renamable(&analysis, offset)?.1);
    if !is_valid_name(name) {
        return Err(Refusal::new(format!("`{name}` is not a valid name")));
    }
    let mut places = Vec::new();
    for (program, definition) in programs_with(workspace, analysis, definition) {
        let spans = program.occurrences(definition);
        if spans.iter().any(|&span| program.checker.sources.as_written(span) != span) {
            return Err(Refusal::new("the name also stands in text that is given to `eval`"));
        }
        let root = Path::new(&program.source().name);
        if workspace.analyse(root, &with_name(&program, &spans, name))?.wiring() != program.wiring() {
            return Err(Refusal::new(format!(
                "renaming this to `{name}` would change the meaning of {}",
                root.display()
            )));
        }
        places.extend(spans.into_iter().filter_map(|span| workspace.location(&program, span)));
    }
    Ok(workspace_edit(distinct(places).into_iter().map(|place| (place.uri, TextEdit::new(place.range, name.clone())))))
}

pub(super) fn workspace_edit(edits: impl Iterator<Item = (Uri, TextEdit)>) -> WorkspaceEdit {
    let mut all = WorkspaceEdit::default();
    edits.for_each(|(uri, edit)| all.changes.get_or_insert_default().entry(uri).or_default().push(edit));
    all
}

fn renamable(analysis: &Analysis, offset: u32) -> Answer<(Span, Span)> {
    match analysis.name_at(offset) {
        Some((_, definition)) if analysis.checker.sources.is_library(definition) => {
            Err(Refusal::new("this name belongs to the standard library"))
        }
        found => found.ok_or_else(|| Refusal::new("there is no name to rename here")),
    }
}

/// The files of `program` with `name` in place of each of `spans`, which are in order.
fn with_name(program: &Analysis, spans: &[Span], name: &str) -> Drafts {
    let draft = |spans: &[Span]| {
        let file = program.checker.sources.file(spans[0].file);
        let mut text = file.text.to_string();
        spans.iter().rev().for_each(|span| text.replace_range(span.range(), name));
        (identity(Path::new(&file.name)), text)
    };
    spans.chunk_by(|a, b| a.file == b.file).map(draft).collect()
}

/// `first`, and every other program that loads the file of `definition` and spells its name. Each has its own span for it.
fn programs_with(workspace: &Workspace, first: Rc<Analysis>, definition: Span) -> Vec<(Rc<Analysis>, Span)> {
    let sources = &first.checker.sources;
    let identity_of = |name: &String| identity(Path::new(name));
    let (name, home) = (sources.text(definition), identity_of(&sources.file(definition.file).name));
    let open = workspace.documents().map(|open| uri::to_path(&open.uri));
    let saved = workspace.folders.iter().flat_map(|folder| walk::sources_in(folder).0);
    let mut candidates: BTreeSet<PathBuf> = open.chain(saved).map(|path| identity(&path)).collect();
    candidates.remove(&identity_of(&first.source().name));
    let may_use_it = |path: &PathBuf| {
        let text = workspace.contents(path).ok().and_then(|bytes| source::decode(&bytes).ok());
        text.is_some_and(|(text, _)| text.contains(name) && (text.contains("import") || text.contains("use")))
    };
    let with_definition = |path: PathBuf| {
        let program = workspace.analyse(&path, &Drafts::new()).ok()?;
        let index = program.checker.sources.files().iter().position(|file| identity_of(&file.name) == home)?;
        Some((Rc::new(program), Span { file: FileId(index as u32), ..definition }))
    };
    let others = candidates.into_iter().filter(may_use_it).filter_map(with_definition);
    std::iter::once((first.clone(), definition)).chain(others).collect()
}

fn distinct(places: Vec<Location>) -> Vec<Location> {
    let keyed = places.into_iter().map(|place| ((place.uri.to_string(), place.range.start), place));
    keyed.collect::<BTreeMap<_, _>>().into_values().collect()
}
