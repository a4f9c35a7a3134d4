//! The requests that concern one document alone.

use std::rc::Rc;

use lsp_types::{
    CompletionItem, CompletionTextEdit, Documentation, Hover, HoverContents, MarkupContent, MarkupKind, Position,
    Range, SemanticToken, SemanticTokens, TextEdit,
};
use serde_json::{Value, json};

use super::overlay::Drafts;
use super::protocol::{About, At, Within};
use super::transport::{Answer, Refusal};
use super::workspace::Workspace;
use super::{convert, kinds};
use crate::editor::Markup;
use crate::editor::symbols::Symbol;
use crate::format;
use crate::source::SourceMap;

pub(super) fn hover(workspace: &mut Workspace, params: About<At>) -> Answer<Option<Hover>> {
    let (program, offset) = workspace.at(&params.document.uri, params.rest.position)?;
    let markup = workspace.client.hover_markup;
    let kind = if markup == Markup::Markdown { MarkupKind::Markdown } else { MarkupKind::PlainText };
    Ok(program.hover(offset, markup).map(|(span, value)| Hover {
        contents: HoverContents::Markup(MarkupContent { kind, value }),
        range: Some(program.range(span)),
    }))
}

pub(super) fn inlay_hints(workspace: &mut Workspace, params: About<Within>) -> Answer<Vec<Value>> {
    let program = workspace.program(&params.document.uri)?;
    let file = program.source();
    let hint = |(line, stack): (usize, String)| {
        let line_end = convert::position(file, file.line_range(line).end as u32);
        json!({ "position": line_end, "label": stack, "paddingLeft": true })
    };
    let wanted = params.rest.range.start.line as usize..=params.rest.range.end.line as usize;
    Ok(program.line_stacks().filter(|(line, _)| wanted.contains(line)).map(hint).collect())
}

/// A tree of `DocumentSymbol`s, or else a flat list of `SymbolInformation`.
pub(super) fn symbols(workspace: &mut Workspace, params: About) -> Answer<Vec<Value>> {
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

pub(super) fn completions(workspace: &mut Workspace, params: About<At>) -> Answer<Vec<CompletionItem>> {
    let (mut program, offset) = workspace.at(&params.document.uri, params.rest.position)?;
    if program.is_in_empty_block(offset) {
        // The checker notes the stack only where there is a word, so check again with one put in.
        let (root, mut text) = (program.root(), program.source().text.to_string());
        text.insert(offset as usize, '_');
        program = Rc::new(workspace.analyse(&root.path, &Drafts::from([(root.identity.clone(), text)]))?);
    }
    let (typed, completions) = program.completions(offset);
    let (range, client) = (program.range(typed), &workspace.client);
    let documentation = |value: String| match client.completion_markup {
        Markup::Markdown => Documentation::MarkupContent(MarkupContent { kind: MarkupKind::Markdown, value }),
        Markup::Plain => Documentation::String(value),
    };
    let items = completions.into_iter().enumerate().map(|(index, completion)| CompletionItem {
        kind: Some(kinds::of_completion(completion.kind, &client.completion_kinds)),
        detail: completion.detail,
        documentation: completion.doc.map(|doc| documentation(doc.to_string())),
        sort_text: Some(format!("{index:06}")),
        text_edit: Some(CompletionTextEdit::Edit(TextEdit::new(range, completion.text.clone()))),
        label: completion.text,
        ..Default::default()
    });
    Ok(items.collect())
}

pub(super) fn semantic_tokens(workspace: &mut Workspace, params: About) -> Answer<SemanticTokens> {
    let program = workspace.program(&params.document.uri)?;
    let (file, known) = (program.source(), &workspace.client.token_types);
    let is_known = kinds::TOKEN_TYPES.map(|name| known.is_empty() || known.contains(&name));
    let (mut previous_line, mut previous_start) = (0, 0);
    let tokens = program.highlights().into_iter().filter(|&(_, kind)| is_known[kind as usize]);
    let tokens = tokens.map(|(span, kind)| {
        let (line, start) = (file.line_of(span.start), span.start as usize);
        let from = std::mem::replace(&mut previous_start, start).max(file.line_range(line).start);
        SemanticToken {
            delta_line: (line - std::mem::replace(&mut previous_line, line)) as u32,
            delta_start: convert::width(&file.text[from..start]),
            length: convert::width(&file.text[span.range()]),
            token_type: kind as u32,
            token_modifiers_bitset: 0,
        }
    });
    Ok(SemanticTokens { result_id: None, data: tokens.collect() })
}

/// A document that does not parse is left alone; its diagnostics say why.
pub(super) fn formatting(workspace: &mut Workspace, params: About) -> Answer<Vec<TextEdit>> {
    let document = workspace.document(&params.document.uri)?;
    if document.is_repaired() {
        return Err(Refusal::new("some of this text is not valid Unicode, and formatting would replace it"));
    }
    let mut sources = SourceMap::default();
    let formatted = format::file(&document.path, document.text.as_bytes(), &mut sources).ok();
    let changed = formatted.and_then(|bytes| String::from_utf8(bytes).ok()).filter(|text| *text != document.text);
    let last_line = document.text.rsplit(['\n', '\r']).next().unwrap_or("");
    let end = Position::new(sources.files()[0].line_starts().len() as u32 - 1, convert::width(last_line));
    Ok(changed.map(|text| TextEdit::new(Range::new(Position::default(), end), text)).into_iter().collect())
}
