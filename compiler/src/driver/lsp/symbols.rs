//! The outline of one document, and the search for a definition in all files.

use serde_json::{Value, json};

use super::overlay::{Drafts, Overlay};
use super::protocol::{About, Query};
use super::transport::Answer;
use super::workspace::Workspace;
use super::{convert, kinds, library};
use crate::editor::symbols::{Symbol, outline_of};
use crate::syntax::Files;

/// An editor asks again as more of the name is typed.
const MOST_FOUND: usize = 1000;

/// A tree of `DocumentSymbol`s, or else a flat list of `SymbolInformation`.
pub(super) fn of_document(workspace: &mut Workspace, params: About) -> Answer<Vec<Value>> {
    let program = workspace.program(&params.document.uri)?;
    let kind = |symbol: &Symbol| kinds::of_symbol(symbol.kind, &workspace.client.symbol_kinds);
    let node = |symbol: &Symbol, children: Vec<Value>| {
        json!({
            "name": symbol.name.name.as_str(),
            "detail": symbol.detail.map_or("", |span| program.checked.sources.text(span)),
            "kind": kind(symbol),
            "range": program.range(symbol.span),
            "selectionRange": program.range(symbol.name.span),
            "children": children,
        })
    };
    let row = |symbol: &Symbol| {
        let location = json!({ "uri": params.document.uri, "range": program.range(symbol.span) });
        json!({ "name": symbol.name.name.as_str(), "kind": kind(symbol), "location": location })
    };
    let mut found = Vec::new();
    for symbol in program.outline() {
        if workspace.client.nests_symbols {
            found.push(node(symbol, symbol.members.iter().map(|member| node(member, Vec::new())).collect()));
        } else {
            found.push(row(symbol));
            for mut member in symbol.members.iter().map(row) {
                member["containerName"] = symbol.name.name.as_str().into();
                found.push(member);
            }
        }
    }
    Ok(found)
}

/// The definitions and members whose names have the letters of the query in order. The closest come first.
pub(super) fn of_workspace(workspace: &Workspace, Query { query }: Query) -> Vec<Value> {
    let query = query.trim().to_lowercase();
    let mut found = Vec::new();
    for path in workspace.all_files().into_iter().filter(|path| !library::is_copy(path)) {
        let contents = Overlay::new(workspace, &Drafts::new()).read(&path).unwrap_or_default();
        let (Some(uri), (sources, symbols)) = (workspace.uri_of(&path), outline_of(&path, &contents)) else { continue };
        let members = symbols.iter().flat_map(|owner| owner.members.iter().map(move |member| (member, Some(owner))));
        for (symbol, owner) in symbols.iter().map(|symbol| (symbol, None)).chain(members) {
            let name = symbol.name.name.as_str();
            let Some(distance) = distance(&query, &name.to_lowercase()) else { continue };
            let kind = kinds::of_symbol(symbol.kind, &workspace.client.workspace_symbol_kinds);
            let range = convert::range(&sources, sources.as_written(symbol.name.span));
            let mut row = json!({ "name": name, "kind": kind, "location": { "uri": uri, "range": range } });
            if let Some(owner) = owner {
                row["containerName"] = owner.name.name.as_str().into();
            }
            found.push((distance, row));
        }
    }
    found.sort_by_key(|&(distance, _)| distance);
    found.into_iter().take(MOST_FOUND).map(|(_, row)| row).collect()
}

/// How far `name` is from being `query`, if it matches at all.
fn distance(query: &str, name: &str) -> Option<usize> {
    let mut letters = name.chars();
    let has_letters = query.chars().all(|wanted| letters.any(|letter| letter == wanted));
    [name == query, name.starts_with(query), name.contains(query), has_letters].iter().position(|&holds| holds)
}
