//! The requests that concern one document alone.

use std::path::Path;
use std::rc::Rc;

use lsp_types::{
    CompletionItem, CompletionItemKind, CompletionTextEdit, DocumentFormattingParams, DocumentSymbolParams,
    Documentation, Hover, HoverContents, InlayHintParams, MarkupContent, MarkupKind, Position, Range, SemanticToken,
    SemanticTokenType, SemanticTokens, SemanticTokensParams, SymbolKind, TextDocumentPositionParams, TextEdit,
};
use serde_json::{Value, json};

use super::workspace::{Drafts, Workspace, identity};
use super::{Answer, convert, uri};
use crate::editor::symbols::{Kind, Symbol};
use crate::format;
use crate::source::SourceMap;

/// In the order of [`Kind`].
pub(super) const TOKEN_TYPES: [SemanticTokenType; 14] = [
    SemanticTokenType::KEYWORD,
    SemanticTokenType::FUNCTION,
    SemanticTokenType::METHOD,
    SemanticTokenType::MACRO,
    SemanticTokenType::VARIABLE,
    SemanticTokenType::TYPE,
    SemanticTokenType::ENUM,
    SemanticTokenType::INTERFACE,
    SemanticTokenType::NAMESPACE,
    SemanticTokenType::PROPERTY,
    SemanticTokenType::ENUM_MEMBER,
    SemanticTokenType::NUMBER,
    SemanticTokenType::STRING,
    SemanticTokenType::COMMENT,
];

fn kinds(kind: Kind) -> (SymbolKind, CompletionItemKind) {
    match kind {
        Kind::Keyword => (SymbolKind::KEY, CompletionItemKind::KEYWORD),
        Kind::Function => (SymbolKind::FUNCTION, CompletionItemKind::FUNCTION),
        Kind::Method => (SymbolKind::METHOD, CompletionItemKind::METHOD),
        Kind::Constant => (SymbolKind::CONSTANT, CompletionItemKind::CONSTANT),
        Kind::Local => (SymbolKind::VARIABLE, CompletionItemKind::VARIABLE),
        Kind::Type => (SymbolKind::STRUCT, CompletionItemKind::STRUCT),
        Kind::Enum => (SymbolKind::ENUM, CompletionItemKind::ENUM),
        Kind::Trait => (SymbolKind::INTERFACE, CompletionItemKind::INTERFACE),
        Kind::Field => (SymbolKind::FIELD, CompletionItemKind::FIELD),
        Kind::Variant => (SymbolKind::ENUM_MEMBER, CompletionItemKind::ENUM_MEMBER),
        Kind::Impl | Kind::Number | Kind::Text | Kind::Comment => (SymbolKind::OBJECT, CompletionItemKind::TEXT),
    }
}

fn markdown(value: String) -> MarkupContent {
    MarkupContent { kind: MarkupKind::Markdown, value }
}

pub(super) fn hover(workspace: &mut Workspace, place: TextDocumentPositionParams) -> Answer<Option<Hover>> {
    let (analysis, offset) = workspace.at(&place)?;
    Ok(analysis.hover(offset).map(|(span, text)| Hover {
        contents: HoverContents::Markup(markdown(text)),
        range: Some(convert::range(&analysis.checker.sources, span)),
    }))
}

pub(super) fn inlay_hints(workspace: &mut Workspace, params: InlayHintParams) -> Answer<Vec<Value>> {
    let analysis = workspace.analysis(&params.text_document.uri)?;
    let file = analysis.source();
    let hint = |(line, stack): (usize, String)| json!({ "position": convert::position(file, file.line_range(line).end as u32), "label": stack, "paddingLeft": true });
    let wanted = params.range.start.line as usize..=params.range.end.line as usize;
    Ok(analysis.line_stacks().filter(|(line, _)| wanted.contains(line)).map(hint).collect())
}

pub(super) fn symbols(workspace: &mut Workspace, params: DocumentSymbolParams) -> Answer<Vec<Value>> {
    fn describe(symbol: &Symbol, sources: &SourceMap) -> Value {
        json!({
            "name": symbol.name.name.as_str(),
            "detail": symbol.detail.map_or("", |span| sources.text(span)),
            "kind": kinds(symbol.kind).0,
            "range": convert::range(sources, symbol.span),
            "selectionRange": convert::range(sources, symbol.name.span),
            "children": symbol.members.iter().map(|member| describe(member, sources)).collect::<Value>(),
        })
    }
    let analysis = workspace.analysis(&params.text_document.uri)?;
    Ok(analysis.outline().map(|symbol| describe(symbol, &analysis.checker.sources)).collect())
}

pub(super) fn completions(workspace: &mut Workspace, place: TextDocumentPositionParams) -> Answer<Vec<CompletionItem>> {
    let (mut analysis, offset) = workspace.at(&place)?;
    if analysis.is_in_empty_block(offset) {
        // Any word there makes the checker note the stack.
        let (path, mut text) = (Path::new(&analysis.source().name), analysis.source().text.to_string());
        text.insert(offset as usize, '_');
        analysis = Rc::new(workspace.analyse(path, &Drafts::from([(identity(path), text)]))?);
    }
    let (typed, completions) = analysis.completions(offset);
    let range = convert::range(&analysis.checker.sources, typed);
    let items = completions.into_iter().enumerate().map(|(index, completion)| CompletionItem {
        kind: Some(kinds(completion.kind).1),
        detail: completion.detail,
        documentation: completion.doc.map(|doc| Documentation::MarkupContent(markdown(doc.to_string()))),
        sort_text: Some(format!("{index:06}")),
        text_edit: Some(CompletionTextEdit::Edit(TextEdit::new(range, completion.text.clone()))),
        label: completion.text,
        ..Default::default()
    });
    Ok(items.collect())
}

pub(super) fn semantic_tokens(workspace: &mut Workspace, params: SemanticTokensParams) -> Answer<SemanticTokens> {
    let analysis = workspace.analysis(&params.text_document.uri)?;
    let file = analysis.source();
    let (mut previous_line, mut previous_start) = (0, 0);
    let tokens = analysis.highlights().into_iter().map(|(span, kind)| {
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
pub(super) fn formatting(workspace: &mut Workspace, params: DocumentFormattingParams) -> Answer<Vec<TextEdit>> {
    let document = workspace.document(&params.text_document.uri)?;
    let mut sources = SourceMap::default();
    let formatted = format::file(&uri::to_path(&document.uri), document.text.as_bytes(), &mut sources).ok();
    let changed = formatted.and_then(|bytes| String::from_utf8(bytes).ok()).filter(|text| *text != document.text);
    let last_line = document.text.rsplit(['\n', '\r']).next().unwrap_or("");
    let end = Position::new(sources.files()[0].line_starts().len() as u32 - 1, convert::width(last_line));
    Ok(changed.map(|text| TextEdit::new(Range::new(Position::default(), end), text)).into_iter().collect())
}
