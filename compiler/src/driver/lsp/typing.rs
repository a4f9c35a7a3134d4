//! The requests that help with the word that is being typed.

use lsp_types::{
    CompletionItem, CompletionTextEdit, Documentation, MarkupContent, MarkupKind, ParameterInformation, ParameterLabel,
    SignatureHelp, SignatureInformation, TextEdit,
};

use super::overlay::{Drafts, Overlay};
use super::protocol::{About, At};
use super::transport::Answer;
use super::workspace::Workspace;
use super::{convert, kinds};
use crate::editor::Markup;
use crate::editor::signature::Form;

pub(super) fn completions(workspace: &mut Workspace, params: About<At>) -> Answer<Vec<CompletionItem>> {
    let (program, offset) = workspace.at(&params.document.uri, params.rest.position)?;
    let (typed, completions) = program.completions(offset, &Overlay::new(workspace, &Drafts::new()));
    let (range, client) = (program.range(typed), &workspace.client);
    let items = completions.into_iter().enumerate().map(|(index, completion)| CompletionItem {
        kind: Some(kinds::of_completion(completion.kind, &client.completion_kinds)),
        detail: completion.detail,
        documentation: completion.doc.map(|doc| documentation(&doc, client.completion_markup)),
        sort_text: Some(format!("{index:06}")),
        text_edit: Some(CompletionTextEdit::Edit(TextEdit::new(range, completion.text.clone()))),
        label: completion.text,
        ..Default::default()
    });
    Ok(items.collect())
}

pub(super) fn signature_help(workspace: &mut Workspace, params: About<At>) -> Answer<Option<SignatureHelp>> {
    let (program, offset) = workspace.at(&params.document.uri, params.rest.position)?;
    let (Some(call), client) = (program.call_at(offset), &workspace.client) else { return Ok(None) };
    let signature = |form: &Form| {
        let (mut label, mut parameters) = (format!("{} (", call.name), Vec::new());
        for input in &form.inputs {
            let start = convert::width(&label);
            let place = match client.takes_label_offsets {
                true => ParameterLabel::LabelOffsets([start, start + convert::width(input)]),
                false => ParameterLabel::Simple(input.clone()),
            };
            parameters.push(ParameterInformation { label: place, documentation: None });
            label += &format!("{input} ");
        }
        label += &format!("--{})", form.outputs.iter().map(|output| format!(" {output}")).collect::<String>());
        let documentation = call.doc.as_ref().map(|doc| documentation(doc, client.signature_markup));
        SignatureInformation { label, documentation, parameters: Some(parameters), active_parameter: None }
    };
    Ok(Some(SignatureHelp {
        signatures: call.forms.iter().map(signature).collect(),
        active_signature: Some(call.active_form as u32),
        active_parameter: Some(call.active_input as u32),
    }))
}

fn documentation(text: &str, markup: Markup) -> Documentation {
    match markup {
        Markup::Markdown => {
            Documentation::MarkupContent(MarkupContent { kind: MarkupKind::Markdown, value: text.into() })
        }
        Markup::Plain => Documentation::String(text.into()),
    }
}
