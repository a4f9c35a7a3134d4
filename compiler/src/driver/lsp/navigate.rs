//! Definitions, references and renaming, across every program in the workspace.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::rc::Rc;

use lsp_types::{DocumentHighlight, Position, Range, TextEdit};
use serde_json::Value;

use super::fixes::workspace_edit;
use super::overlay::{Drafts, Overlay, Program, identity};
use super::protocol::{About, At, Location, References, Rename};
use super::transport::{Answer, Refusal};
use super::uri::Uri;
use super::workspace::Workspace;
use crate::editor::Focus;
use crate::editor::names::is_valid_name;
use crate::source::{self, FileId, Span};
use crate::syntax::Files;

pub(super) fn definition(workspace: &mut Workspace, params: About<At>) -> Answer<Option<Location>> {
    let (program, offset) = workspace.at(&params.document.uri, params.rest.position)?;
    Ok(program.definition_at(offset).and_then(|span| workspace.location(&program, span)))
}

pub(super) fn highlights(workspace: &mut Workspace, params: About<At>) -> Answer<Vec<DocumentHighlight>> {
    let (program, offset) = with_uses(workspace, &params.document.uri, params.rest.position)?;
    let spans = program.name_at(offset).into_iter().flat_map(|(_, definition)| program.occurrences(definition));
    let here = spans.filter(|span| span.file == program.file);
    Ok(here.map(|span| DocumentHighlight { range: program.range(span), kind: None }).collect())
}

pub(super) fn references(workspace: &mut Workspace, params: About<References>) -> Answer<Vec<Location>> {
    let (program, offset) = with_uses(workspace, &params.document.uri, params.rest.position)?;
    let Some((_, definition)) = program.name_at(offset) else { return Ok(Vec::new()) };
    let mut found = Vec::new();
    for (program, definition) in programs_with(workspace, program, definition) {
        let Some(definition) = definition else { continue };
        let is_wanted = |&span: &Span| params.rest.context.include_declaration || span != definition;
        let spans = program.occurrences(definition).into_iter().filter(is_wanted);
        found.extend(spans.filter_map(|span| workspace.location(&program, span)));
    }
    Ok(distinct(found))
}

pub(super) fn prepare_rename(workspace: &mut Workspace, params: About<At>) -> Answer<Range> {
    let (program, offset) = workspace.at(&params.document.uri, params.rest.position)?;
    Ok(program.range(renamable(&program, offset)?.0))
}

/// Checks each program again with the new name, and refuses if any would mean something else.
pub(super) fn rename(workspace: &mut Workspace, params: About<Rename>) -> Answer<Value> {
    workspace.attend(&params.document.uri, Focus::Everything)?;
    let (program, offset) = workspace.at(&params.document.uri, params.rest.position)?;
    let (name, definition) = (&params.rest.new_name, renamable(&program, offset)?.1);
    if !is_valid_name(name) {
        return Err(Refusal::new(format!("`{name}` is not a valid name")));
    }
    let mut places = Vec::new();
    for (program, definition) in programs_with(workspace, program, definition) {
        let definition = definition.ok_or_else(|| {
            Refusal::new("the file that defines this is open under two names, with different texts: close one of them")
        })?;
        let spans = program.occurrences(definition);
        if spans.iter().any(|&span| program.checked.sources.as_written(span) != span) {
            return Err(Refusal::new("the name also stands in text that is given to `eval`"));
        }
        let root = &program.root().path;
        if workspace.analyse(root, &with_name(&program, &spans, name))?.wiring() != program.wiring() {
            return Err(Refusal::new(format!(
                "renaming this to `{name}` would change the meaning of {}",
                root.display()
            )));
        }
        places.extend(spans.into_iter().filter_map(|span| workspace.location(&program, span)));
    }
    let edits = distinct(places).into_iter().map(|place| (place.uri, TextEdit::new(place.range, name.clone())));
    Ok(workspace_edit(workspace, edits))
}

/// As [`Workspace::at`], with every use of the name at that position observed.
fn with_uses(workspace: &mut Workspace, uri: &Uri, position: Position) -> Answer<(Rc<Program>, u32)> {
    let (program, offset) = workspace.at(uri, position)?;
    let Some((_, definition)) = program.name_at(offset).filter(|_| !program.is_local_at(offset)) else {
        return Ok((program, offset));
    };
    let name = program.checked.sources.text(definition).to_owned();
    drop(program);
    Ok((workspace.attend(uri, Focus::Name(&name))?, offset))
}

fn renamable(program: &Program, offset: u32) -> Answer<(Span, Span)> {
    match program.name_at(offset) {
        Some((_, definition)) if program.checked.sources.is_library(definition) => {
            Err(Refusal::new("this name belongs to the standard library"))
        }
        found => found.ok_or_else(|| Refusal::new("there is no name to rename here")),
    }
}

/// The files of `program` with `name` in place of each of `spans`, which are in order.
fn with_name(program: &Program, spans: &[Span], name: &str) -> Drafts {
    let draft = |spans: &[Span]| {
        let mut text = program.checked.sources.file(spans[0].file).text.to_string();
        spans.iter().rev().for_each(|span| text.replace_range(span.range(), name));
        Some((program.origin(spans[0].file)?.identity.clone(), text))
    };
    spans.chunk_by(|a, b| a.file == b.file).filter_map(draft).collect()
}

/// `first`, and every other program that loads the file of `definition` and may use the name. Each comes with its own
/// span for the definition, or with none if it has another text for that file.
fn programs_with(workspace: &Workspace, first: Rc<Program>, definition: Span) -> Vec<(Rc<Program>, Option<Span>)> {
    let (name, home) = (first.checked.sources.text(definition), first.checked.sources.file(definition.file));
    let home_identity = first.origin(definition.file).map(|origin| &origin.identity);
    let may_use_it = |path: &PathBuf| {
        let bytes = Overlay::new(workspace, &Drafts::new()).read(path).unwrap_or_default();
        source::decode(&bytes).is_ok_and(|(text, _)| {
            let imports = text.contains("import") || text.contains("use");
            text.contains(name) && (imports || Some(&identity(path)) == home_identity)
        })
    };
    let with_definition = |path: PathBuf| {
        let program = workspace.analyse(&path, &Drafts::new()).ok()?;
        let is_home = |&file: &FileId| match program.origin(file) {
            Some(origin) => Some(&origin.identity) == home_identity,
            None => program.checked.sources.file(file).name == home.name,
        };
        let file = (0..program.checked.sources.files().len() as u32).map(FileId).find(is_home)?;
        let span = (program.checked.sources.file(file).text == home.text).then_some(Span { file, ..definition });
        Some((Rc::new(program), span))
    };
    let others = workspace.all_files().into_iter().filter(|path| *path != first.root().path);
    let others = others.filter(may_use_it).filter_map(with_definition);
    std::iter::once((first.clone(), Some(definition))).chain(others).collect()
}

fn distinct(places: Vec<Location>) -> Vec<Location> {
    let keyed = places.into_iter().map(|place| ((place.uri.clone(), place.range.start), place));
    keyed.collect::<BTreeMap<_, _>>().into_values().collect()
}
