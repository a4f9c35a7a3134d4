//! The requests that show something of one document, or format it.

use lsp_types::{
    Hover, HoverContents, InlayHint, InlayHintLabel, MarkupContent, MarkupKind, Position, Range, SemanticToken,
    SemanticTokens, TextEdit,
};

use super::protocol::{About, At, Within};
use super::transport::{Answer, Refusal};
use super::workspace::Workspace;
use super::{convert, kinds};
use crate::editor::{Focus, Markup};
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

pub(super) fn inlay_hints(workspace: &mut Workspace, params: About<Within>) -> Answer<Vec<InlayHint>> {
    let (uri, Range { start, end }) = (&params.document.uri, params.rest.range);
    let text = workspace.program(uri)?.source().text.clone();
    let [start, end] = [(start.line, 0), (end.line, u32::MAX)]
        .map(|(line, column)| convert::offset(&text, Position::new(line, column)) as u32);
    let program = workspace.attend(uri, Focus::Appearance(start..end))?;
    let file = program.source();
    let hint = |(line, stack): (usize, String)| InlayHint {
        position: convert::position(file, file.line_range(line).end as u32),
        label: InlayHintLabel::String(stack),
        padding_left: Some(true),
        padding_right: None,
        kind: None,
        text_edits: None,
        tooltip: None,
        data: None,
    };
    Ok(program.line_stacks(start..end).map(hint).collect())
}

pub(super) fn semantic_tokens(workspace: &mut Workspace, params: About) -> Answer<SemanticTokens> {
    let program = workspace.attend(&params.document.uri, Focus::Appearance(0..u32::MAX))?;
    let (file, known) = (program.source(), &workspace.client.token_types);
    let is_known = kinds::TOKEN_TYPES.map(|name| known.is_empty() || known.contains(&name));
    let (mut line, mut previous_start, line_starts) = (0, 0, file.line_starts());
    let tokens = program.highlights().into_iter().filter(|&(_, kind)| is_known[kind as usize]);
    let tokens = tokens.map(|(span, kind)| {
        let delta_line = line_starts[line + 1..].iter().take_while(|&&start| start <= span.start).count();
        line += delta_line;
        let start = span.start as usize;
        let from = std::mem::replace(&mut previous_start, start).max(line_starts[line] as usize);
        SemanticToken {
            delta_line: delta_line as u32,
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
