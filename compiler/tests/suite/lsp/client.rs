//! An editor's side of the protocol, over the server's standard streams.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Write};
use std::path::PathBuf;
use std::process::Stdio;
use std::sync::mpsc::{self, Receiver};

use serde_json::{Value, json};

use crate::support::{PATIENCE, Process, STACKC, Sandbox, wait_for};

/// The name needs escaping in URIs.
const FOLDER: &str = "é x";
const ESCAPED_FOLDER: &str = "%C3%A9%20x";

pub(super) struct Client {
    server: Process,
    incoming: Receiver<Value>,
    sandbox: Sandbox,
    texts: BTreeMap<String, String>,
}

impl Client {
    /// A server for a workspace that has `saved` on the disk, and a client like today's editors.
    pub(super) fn start(saved: &[(&str, &str)]) -> Client {
        let document = json!({
            "hover": { "contentFormat": ["markdown", "plaintext"] },
            "documentSymbol": { "hierarchicalDocumentSymbolSupport": true },
            "codeAction": { "codeActionLiteralSupport": { "codeActionKind": { "valueSet": ["quickfix"] } } },
        });
        let mut client = Client::spawn(saved);
        client.initialize("", json!({ "textDocument": document }));
        client
    }

    /// A server that has been told nothing yet.
    pub(super) fn spawn(saved: &[(&str, &str)]) -> Client {
        let sandbox = Sandbox::new();
        std::fs::create_dir(sandbox.path(FOLDER)).unwrap();
        saved.iter().for_each(|(name, text)| sandbox.write(format!("{FOLDER}/{name}"), text));
        let mut command = sandbox.command(STACKC);
        command.arg("lsp").env("STACKC_CACHE_DIR", sandbox.path("cache")).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut server = Process(command.spawn().unwrap());
        let mut stdout = BufReader::new(server.0.stdout.take().unwrap());
        let (sender, incoming) = mpsc::channel();
        std::thread::spawn(move || std::iter::from_fn(|| read(&mut stdout)).try_for_each(|each| sender.send(each)));
        Client { server, incoming, sandbox, texts: BTreeMap::new() }
    }

    /// Gives the server's capabilities.
    pub(super) fn initialize(&mut self, root: &str, capabilities: Value) -> Value {
        let result = self.request("initialize", json!({ "capabilities": capabilities, "rootUri": self.uri(root) }));
        self.notify("initialized", json!({}));
        result.unwrap()["capabilities"].take()
    }

    pub(super) fn path(&self, name: &str) -> PathBuf {
        self.sandbox.path(FOLDER).join(name)
    }

    pub(super) fn uri(&self, name: &str) -> String {
        format!("file://{}/{ESCAPED_FOLDER}/{name}", self.sandbox.path("").canonicalize().unwrap().display())
    }

    pub(super) fn send_bytes(&mut self, bytes: &[u8]) {
        self.server.0.stdin.as_mut().unwrap().write_all(bytes).unwrap();
    }

    pub(super) fn send(&mut self, body: &str) {
        self.send_bytes(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes());
    }

    pub(super) fn receive(&mut self) -> Value {
        self.incoming.recv_timeout(PATIENCE).unwrap()
    }

    /// Passes over other messages.
    pub(super) fn receive_if(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        std::iter::repeat_with(|| self.receive()).find(is_wanted).unwrap()
    }

    pub(super) fn notify(&mut self, method: &str, params: Value) {
        self.send(&json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string());
    }

    pub(super) fn start_request(&mut self, method: &str, params: Value) {
        self.send(&json!({ "jsonrpc": "2.0", "id": 1, "method": method, "params": params }).to_string());
    }

    pub(super) fn request(&mut self, method: &str, params: Value) -> Result<Value, String> {
        self.start_request(method, params);
        let response = self.receive_if(|message| message.get("method").is_none());
        response.get("result").cloned().ok_or_else(|| response["error"]["message"].as_str().unwrap().to_owned())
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
        let uri = self.uri(name);
        self.receive_if(|message| message["params"]["uri"] == uri)["params"]["diagnostics"].as_array().unwrap().clone()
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

fn read(stream: &mut impl BufRead) -> Option<Value> {
    let mut header = String::new();
    while !header.ends_with("\r\n\r\n") {
        stream.read_line(&mut header).ok().filter(|&count| count > 0)?;
    }
    let mut body = vec![0; header.strip_prefix("Content-Length: ").unwrap().trim_end().parse().unwrap()];
    stream.read_exact(&mut body).ok()?;
    let message: Value = serde_json::from_slice(&body).unwrap();
    assert_eq!(message["jsonrpc"], "2.0");
    Some(message)
}

/// Columns `start` to `end` of one line.
pub(super) fn range(line: u32, start: u32, end: u32) -> Value {
    json!({ "start": { "line": line, "character": start }, "end": { "line": line, "character": end } })
}
