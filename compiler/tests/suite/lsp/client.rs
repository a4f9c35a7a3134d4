//! An editor's side of the protocol, over the server's standard streams.

use std::collections::BTreeMap;
use std::io::BufReader;
use std::process::Stdio;
use std::sync::mpsc::{self, Receiver};

use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

use crate::support::{PATIENCE, Process, STACKC, Sandbox, wait_for};

/// The name needs escaping in URIs.
const FOLDER: &str = "é x";
const ESCAPED_FOLDER: &str = "%C3%A9%20x";

pub(super) struct Client {
    server: Process,
    incoming: Receiver<Message>,
    sandbox: Sandbox,
    texts: BTreeMap<String, String>,
}

impl Client {
    /// A server for a workspace that has `saved` on the disk.
    pub(super) fn start(saved: &[(&str, &str)]) -> Client {
        let sandbox = Sandbox::new();
        std::fs::create_dir(sandbox.path(FOLDER)).unwrap();
        saved.iter().for_each(|(name, text)| sandbox.write(format!("{FOLDER}/{name}"), text));
        let mut command = sandbox.command(STACKC);
        command.arg("lsp").env("STACKC_CACHE_DIR", sandbox.path("cache")).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut server = Process(command.spawn().unwrap());
        let mut stdout = BufReader::new(server.0.stdout.take().unwrap());
        let (sender, incoming) = mpsc::channel();
        std::thread::spawn(move || {
            std::iter::from_fn(|| Message::read(&mut stdout).ok()?).try_for_each(|each| sender.send(each))
        });
        let mut client = Client { server, incoming, sandbox, texts: BTreeMap::new() };
        client.request("initialize", json!({ "capabilities": {}, "rootUri": client.uri("") })).unwrap();
        client.notify("initialized", json!({}));
        client
    }

    pub(super) fn uri(&self, name: &str) -> String {
        format!("file://{}/{ESCAPED_FOLDER}/{name}", self.sandbox.path("").canonicalize().unwrap().display())
    }

    pub(super) fn notify(&mut self, method: &str, params: Value) {
        Message::from(Notification::new(method.into(), params)).write(self.server.0.stdin.as_mut().unwrap()).unwrap();
    }

    pub(super) fn request(&mut self, method: &str, params: Value) -> Result<Value, String> {
        Message::from(Request::new(1.into(), method.into(), params))
            .write(self.server.0.stdin.as_mut().unwrap())
            .unwrap();
        loop {
            if let Message::Response(response) = self.incoming.recv_timeout(PATIENCE).unwrap() {
                return response.response_result.map_err(|error| error.message);
            }
        }
    }

    pub(super) fn open(&mut self, name: &str, text: &str) {
        self.texts.insert(name.into(), text.into());
        let document = json!({ "uri": self.uri(name), "languageId": "stack", "version": 1, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
    }

    pub(super) fn edit(&mut self, name: &str, range: Value, text: &str) {
        let document = json!({ "uri": self.uri(name), "version": 2 });
        self.notify(
            "textDocument/didChange",
            json!({ "textDocument": document, "contentChanges": [{ "range": range, "text": text }] }),
        );
    }

    /// The next diagnostics that are published for a file.
    pub(super) fn diagnostics(&mut self, name: &str) -> Vec<Value> {
        loop {
            if let Message::Notification(news) = self.incoming.recv_timeout(PATIENCE).unwrap()
                && news.params["uri"] == self.uri(name)
            {
                return news.params["diagnostics"].as_array().unwrap().clone();
            }
        }
    }

    /// Asks about the document `name`.
    pub(super) fn ask(&mut self, method: &str, name: &str, mut params: Value) -> Result<Value, String> {
        params["textDocument"] = json!({ "uri": self.uri(name) });
        self.request(&format!("textDocument/{method}"), params)
    }

    /// Asks about the place that `|` marks in `marked`, a piece of the document as it was opened.
    pub(super) fn ask_at(
        &mut self,
        method: &str,
        name: &str,
        marked: &str,
        mut params: Value,
    ) -> Result<Value, String> {
        let text = &self.texts[name];
        let before = &text[..text.find(&marked.replace('|', "")).unwrap() + marked.find('|').unwrap()];
        let column = before.rsplit('\n').next().unwrap().encode_utf16().count();
        params["position"] = json!({ "line": before.matches('\n').count(), "character": column });
        self.ask(method, name, params)
    }

    pub(super) fn exit(mut self) -> Option<i32> {
        self.notify("exit", Value::Null);
        wait_for("the server to end", || self.server.0.try_wait().unwrap()).code()
    }
}

/// Columns `start` to `end` of one line.
pub(super) fn range(line: u32, start: u32, end: u32) -> Value {
    json!({ "start": { "line": line, "character": start }, "end": { "line": line, "character": end } })
}
