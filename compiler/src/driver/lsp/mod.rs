//! The language server: the protocol's side of [`editor`](crate::editor).
//!
//! A change only drops the analyses that it affects. They are made again when a request needs one, or once no
//! message is waiting, so a burst of keystrokes costs one check.

mod convert;
mod diagnostics;
mod navigate;
mod uri;
mod views;
mod workspace;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::ExitCode;

use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{self as notice, Notification as _};
use lsp_types::request::{self as ask, Request as _};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::failure::Failure;
use diagnostics::Publisher;
use workspace::Workspace;

/// Why a request gets no result.
struct Refusal(ErrorCode, String);

type Answer<T> = Result<T, Refusal>;

impl Refusal {
    fn new(reason: impl Into<String>) -> Refusal {
        Refusal(ErrorCode::RequestFailed, reason.into())
    }
}

/// Serves one client on the standard streams.
pub(super) fn serve(draft: bool) -> Result<ExitCode, Failure> {
    let (connection, threads) = Connection::stdio();
    let outcome = converse(&connection, draft);
    drop(connection);
    let status = outcome.map_err(|error| Failure::new(format!("the client broke the protocol: {error}")))?;
    threads.join().map_err(|error| Failure::new(format!("cannot talk to the client: {error}")))?;
    Ok(status)
}

fn converse(connection: &Connection, draft: bool) -> Result<ExitCode, lsp_server::ProtocolError> {
    // If sending fails the client has gone, and its stream ends next.
    let send = |message: Message| _ = connection.sender.send(message);
    let (id, client) = connection.initialize_start()?;
    let about = json!({ "name": "stackc", "version": env!("CARGO_PKG_VERSION") });
    connection.initialize_finish(id, json!({ "capabilities": capabilities(), "serverInfo": about }))?;
    if client["capabilities"]["workspace"]["didChangeWatchedFiles"]["dynamicRegistration"] == true {
        send(watch_sources().into());
    }
    let mut workspace = Workspace::new(&client, draft);
    let mut publisher = Publisher::default();
    let mut is_shut_down = false;
    loop {
        let message = connection.receiver.try_recv().or_else(|_| {
            publisher.changes(&mut workspace).into_iter().for_each(|change| send(change.into()));
            workspace.outdated.clear();
            connection.receiver.recv()
        });
        match message {
            Ok(Message::Request(Request { id, method, params })) => {
                let answer = match method.as_str() {
                    _ if is_shut_down => {
                        Err(Refusal(ErrorCode::InvalidRequest, "the server has been shut down".into()))
                    }
                    ask::Shutdown::METHOD => Ok(Value::Null),
                    _ => catch_unwind(AssertUnwindSafe(|| answer(&mut workspace, &method, params)))
                        .unwrap_or_else(|_| Err(Refusal(ErrorCode::InternalError, "this is a bug in stackc".into()))),
                };
                is_shut_down |= method == ask::Shutdown::METHOD;
                send(Message::Response(match answer {
                    Ok(result) => Response::new_ok(id, result),
                    Err(Refusal(code, reason)) => Response::new_err(id, code as i32, reason),
                }));
                workspace.outdated.clear();
            }
            Ok(Message::Notification(news)) if news.method != notice::Exit::METHOD => take_note(&mut workspace, news),
            Ok(Message::Response(_)) => {}
            _ => return Ok(if is_shut_down { ExitCode::SUCCESS } else { ExitCode::FAILURE }),
        }
    }
}

fn capabilities() -> Value {
    json!({
        "textDocumentSync": { "openClose": true, "change": lsp_types::TextDocumentSyncKind::INCREMENTAL, "save": true },
        "hoverProvider": true,
        "inlayHintProvider": true,
        "definitionProvider": true,
        "referencesProvider": true,
        "documentHighlightProvider": true,
        "renameProvider": { "prepareProvider": true },
        "documentSymbolProvider": true,
        "completionProvider": { "triggerCharacters": [":"] },
        "codeActionProvider": { "codeActionKinds": [lsp_types::CodeActionKind::QUICKFIX] },
        "documentFormattingProvider": true,
        "semanticTokensProvider": { "legend": { "tokenTypes": views::TOKEN_TYPES, "tokenModifiers": [] }, "full": true },
    })
}

/// Asks the client to tell of changes to files that are not open.
fn watch_sources() -> Request {
    let options = json!({ "watchers": [{ "globPattern": "**/*.stk" }] });
    let registration =
        json!({ "id": "sources", "method": notice::DidChangeWatchedFiles::METHOD, "registerOptions": options });
    Request::new(0.into(), ask::RegisterCapability::METHOD.into(), json!({ "registrations": [registration] }))
}

fn answer(workspace: &mut Workspace, method: &str, params: Value) -> Answer<Value> {
    fn with<P: DeserializeOwned, R: serde::Serialize>(
        handler: fn(&mut Workspace, P) -> Answer<R>,
        workspace: &mut Workspace,
        params: Value,
    ) -> Answer<Value> {
        let params =
            serde_json::from_value(params).map_err(|error| Refusal(ErrorCode::InvalidParams, error.to_string()))?;
        Ok(json!(handler(workspace, params)?))
    }
    match method {
        ask::HoverRequest::METHOD => with(views::hover, workspace, params),
        ask::InlayHintRequest::METHOD => with(views::inlay_hints, workspace, params),
        ask::DocumentSymbolRequest::METHOD => with(views::symbols, workspace, params),
        ask::Completion::METHOD => with(views::completions, workspace, params),
        ask::SemanticTokensFullRequest::METHOD => with(views::semantic_tokens, workspace, params),
        ask::Formatting::METHOD => with(views::formatting, workspace, params),
        ask::CodeActionRequest::METHOD => with(diagnostics::quick_fixes, workspace, params),
        ask::GotoDefinition::METHOD => with(navigate::definition, workspace, params),
        ask::References::METHOD => with(navigate::references, workspace, params),
        ask::DocumentHighlightRequest::METHOD => with(navigate::highlights, workspace, params),
        ask::PrepareRenameRequest::METHOD => with(navigate::prepare_rename, workspace, params),
        ask::Rename::METHOD => with(navigate::rename, workspace, params),
        _ => Err(Refusal(ErrorCode::MethodNotFound, format!("`{method}` is not supported"))),
    }
}

/// The protocol gives no way to refuse a notification, so one that is unknown or malformed is ignored.
fn take_note(workspace: &mut Workspace, Notification { method, params }: Notification) {
    fn with<P: DeserializeOwned>(handler: fn(&mut Workspace, P), workspace: &mut Workspace, params: Value) {
        serde_json::from_value(params).into_iter().for_each(|params| handler(workspace, params));
    }
    match method.as_str() {
        notice::DidOpenTextDocument::METHOD => with(Workspace::open, workspace, params),
        notice::DidChangeTextDocument::METHOD => with(Workspace::change, workspace, params),
        notice::DidCloseTextDocument::METHOD => with(Workspace::close, workspace, params),
        notice::DidSaveTextDocument::METHOD | notice::DidChangeWatchedFiles::METHOD => workspace.forget_analyses(),
        _ => {}
    }
}
