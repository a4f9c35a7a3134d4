//! The language server. It speaks the protocol, and [`editor`](crate::editor) works out the answers.
//!
//! A change only drops the analyses that it affects. They are made again when a request needs one, or once no
//! message is waiting, so a burst of keystrokes costs one check. The search for [`copies`] starts after a pause.

mod capabilities;
mod convert;
mod copies;
mod diagnostics;
mod fixes;
mod kinds;
mod library;
mod navigate;
mod overlay;
mod protocol;
mod symbols;
mod transport;
mod typing;
mod uri;
mod views;
mod workspace;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::ExitCode;
use std::sync::mpsc;
use std::time::Duration;

use lsp_types::notification::{self as notice, Notification as _};
use lsp_types::request::{self as ask, Request as _};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::failure::{Failure, reason};
use copies::CopyFinder;
use diagnostics::Publisher;
use transport::{Answer, ErrorCode, Incoming, Outgoing, Refusal};
use workspace::Workspace;

/// Longer than the time between two keystrokes, so that the search for copies does not compete with typing.
const PAUSE: Duration = Duration::from_millis(300);

#[derive(Default)]
struct Server {
    phase: Phase,
    outgoing: Outgoing,
    publisher: Publisher,
    draft: bool,
}

#[derive(Default)]
enum Phase {
    /// Before `initialize`.
    #[default]
    Starting,
    Running(Box<Workspace>),
    /// After `shutdown`.
    Stopped,
}

/// Serves one client on the standard streams.
pub(super) fn serve(draft: bool) -> Result<ExitCode, Failure> {
    let (inbox, incoming) = mpsc::channel();
    transport::listen(inbox.clone())
        .map_err(|error| Failure::new(format!("cannot listen to the client: {}", reason(&error))))?;
    let mut server = Server { draft, ..Server::default() };
    let mut finder = CopyFinder::new(inbox);
    loop {
        let message = incoming.try_recv().or_else(|_| {
            server.catch_up();
            incoming.try_recv()
        });
        let message = message.or_else(|_| {
            server.prepare();
            incoming.recv_timeout(PAUSE)
        });
        let message = message.or_else(|_| {
            if let Phase::Running(workspace) = &server.phase {
                finder.start(workspace);
            }
            incoming.recv()
        });
        match message {
            Ok(Incoming::Request { id, method, params }) => {
                let answer = catch_unwind(AssertUnwindSafe(|| server.answer(&method, params)))
                    .unwrap_or_else(|_| Err(Refusal(ErrorCode::InternalError, "this is a bug in stackc".into())));
                server.outgoing.respond(id, answer);
            }
            Ok(Incoming::Notification { method, params, is_repaired }) if method != notice::Exit::METHOD => {
                server.take_note(&method, params, is_repaired);
            }
            Ok(Incoming::Response) => {}
            Ok(Incoming::Copies(found)) => {
                if let Phase::Running(workspace) = &mut server.phase {
                    finder.finish(workspace, found);
                }
            }
            Ok(Incoming::Faulty(id, refusal)) => server.outgoing.respond(id, Err(refusal)),
            Ok(Incoming::Notification { .. } | Incoming::End) | Err(_) => {
                return Ok(if matches!(server.phase, Phase::Stopped) { ExitCode::SUCCESS } else { ExitCode::FAILURE });
            }
        }
    }
}

impl Server {
    fn answer(&mut self, method: &str, params: Value) -> Answer<String> {
        match (&mut self.phase, method) {
            (Phase::Starting, ask::Initialize::METHOD) => {
                let workspace = Workspace::new(&params, self.draft);
                let about = json!({ "name": "stackc", "version": env!("CARGO_PKG_VERSION") });
                let result = json!({ "capabilities": workspace.client.offer(), "serverInfo": about });
                self.phase = Phase::Running(workspace.into());
                write(result)
            }
            (Phase::Starting, _) => {
                Err(Refusal(ErrorCode::ServerNotInitialized, "`initialize` must come first".into()))
            }
            (Phase::Stopped, _) => Err(Refusal(ErrorCode::InvalidRequest, "the server has been shut down".into())),
            (Phase::Running(_), ask::Initialize::METHOD) => {
                Err(Refusal(ErrorCode::InvalidRequest, "the server has been initialised already".into()))
            }
            (Phase::Running(_), ask::Shutdown::METHOD) => {
                self.phase = Phase::Stopped;
                write(())
            }
            (Phase::Running(workspace), ask::ExecuteCommand::METHOD) => {
                let edit = fixes::edit_for(workspace, read(params)?)?;
                self.outgoing.request(ask::ApplyWorkspaceEdit::METHOD, Some(json!({ "edit": edit })));
                write(())
            }
            (Phase::Running(workspace), _) => answer_question(workspace, method, params),
        }
    }

    /// The protocol gives no way to refuse a notification, so one that is unknown, untimely or malformed is ignored.
    fn take_note(&mut self, method: &str, params: Value, is_repaired: bool) {
        let Phase::Running(workspace) = &mut self.phase else { return };
        match method {
            notice::Initialized::METHOD if workspace.client.watches_files => self.watch_sources(),
            notice::DidOpenTextDocument::METHOD => _ = read(params).map(|params| workspace.open(params, is_repaired)),
            notice::DidChangeTextDocument::METHOD => {
                _ = read(params).map(|params| workspace.change(params, is_repaired))
            }
            notice::DidCloseTextDocument::METHOD => _ = read(params).map(|params| workspace.close(params)),
            notice::DidChangeWorkspaceFolders::METHOD => {
                _ = read(params).map(|params| workspace.change_folders(params))
            }
            notice::DidSaveTextDocument::METHOD | notice::DidChangeWatchedFiles::METHOD => workspace.note_disk_change(),
            _ => {}
        }
    }

    /// Asks the client to tell of changes to files that are not open.
    fn watch_sources(&mut self) {
        let options = json!({ "watchers": [{ "globPattern": "**/*.stk" }] });
        let registration =
            json!({ "id": "sources", "method": notice::DidChangeWatchedFiles::METHOD, "registerOptions": options });
        self.outgoing.request(ask::RegisterCapability::METHOD, Some(json!({ "registrations": [registration] })));
    }

    /// Tells the client what the changes so far have led to.
    fn catch_up(&mut self) {
        let Phase::Running(workspace) = &mut self.phase else { return };
        for publication in self.publisher.changes(workspace) {
            self.outgoing.notify(notice::PublishDiagnostics::METHOD, json!(publication));
        }
        if std::mem::take(&mut workspace.has_stale_views) {
            if workspace.client.refreshes_hints {
                self.outgoing.request(ask::InlayHintRefreshRequest::METHOD, None);
            }
            if workspace.client.refreshes_tokens {
                self.outgoing.request(ask::SemanticTokensRefresh::METHOD, None);
            }
        }
    }

    /// Does what the next edit would otherwise have to wait for.
    fn prepare(&mut self) {
        if let Phase::Running(workspace) = &mut self.phase {
            workspace.prepare();
        }
    }
}

fn answer_question(workspace: &mut Workspace, method: &str, params: Value) -> Answer<String> {
    match method {
        ask::HoverRequest::METHOD => write(views::hover(workspace, read(params)?)?),
        ask::InlayHintRequest::METHOD => write(views::inlay_hints(workspace, read(params)?)?),
        ask::SemanticTokensFullRequest::METHOD => write(views::semantic_tokens(workspace, read(params)?)?),
        ask::Formatting::METHOD => write(views::formatting(workspace, read(params)?)?),
        ask::Completion::METHOD => write(typing::completions(workspace, read(params)?)?),
        ask::SignatureHelpRequest::METHOD => write(typing::signature_help(workspace, read(params)?)?),
        ask::DocumentSymbolRequest::METHOD => write(symbols::of_document(workspace, read(params)?)?),
        ask::WorkspaceSymbolRequest::METHOD => write(symbols::of_workspace(workspace, read(params)?)),
        ask::CodeActionRequest::METHOD => write(fixes::quick_fixes(workspace, read(params)?)?),
        ask::GotoDefinition::METHOD => write(navigate::definition(workspace, read(params)?)?),
        ask::References::METHOD => write(navigate::references(workspace, read(params)?)?),
        ask::DocumentHighlightRequest::METHOD => write(navigate::highlights(workspace, read(params)?)?),
        ask::PrepareRenameRequest::METHOD => write(navigate::prepare_rename(workspace, read(params)?)?),
        ask::Rename::METHOD => write(navigate::rename(workspace, read(params)?)?),
        _ => Err(Refusal(ErrorCode::MethodNotFound, format!("`{method}` is not supported"))),
    }
}

fn write(result: impl Serialize) -> Answer<String> {
    serde_json::to_string(&result).map_err(|error| Refusal(ErrorCode::InternalError, error.to_string()))
}

fn read<P: DeserializeOwned>(params: Value) -> Answer<P> {
    serde_json::from_value(params).map_err(|error| Refusal(ErrorCode::InvalidParams, error.to_string()))
}
