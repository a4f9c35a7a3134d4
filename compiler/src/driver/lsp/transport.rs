//! JSON-RPC messages on the standard streams. A faulty one is answered with an error, and the next is read as usual.

use std::io::{self, BufRead, Read, Write};
use std::sync::mpsc::Sender;

use serde_json::{Value, json};

use crate::diagnostics::Hint;

const LENGTH_HEADER: &str = "content-length:";

pub(super) enum Incoming {
    Request {
        id: Value,
        method: String,
        params: Value,
    },
    Notification {
        method: String,
        params: Value,
        /// Whether some of its text was no Unicode, and has been replaced by U+FFFD.
        is_repaired: bool,
    },
    /// To a request of the server's. None has a result that matters.
    Response,
    /// With its `id`, or null if that cannot be told.
    Faulty(Value, Refusal),
    /// The input has ended.
    End,
    /// Not from the client: the result of a search that the server started.
    Copies(Vec<Hint>),
}

/// The error codes of JSON-RPC and of the protocol.
#[derive(Clone, Copy)]
pub(super) enum ErrorCode {
    ParseError = -32700,
    InvalidRequest = -32600,
    MethodNotFound = -32601,
    InvalidParams = -32602,
    InternalError = -32603,
    ServerNotInitialized = -32002,
    RequestFailed = -32803,
}

/// Why a request gets no result.
pub(super) struct Refusal(pub(super) ErrorCode, pub(super) String);

pub(super) type Answer<T> = Result<T, Refusal>;

impl Refusal {
    pub(super) fn new(reason: impl Into<String>) -> Refusal {
        Refusal(ErrorCode::RequestFailed, reason.into())
    }
}

/// Reads standard input on a thread of its own, so that the server can tell whether a message is waiting.
pub(super) fn listen(sender: Sender<Incoming>) -> io::Result<()> {
    std::thread::Builder::new().spawn(move || {
        let mut input = io::stdin().lock();
        std::iter::from_fn(|| read(&mut input)).chain([Incoming::End]).try_for_each(|message| sender.send(message))
    })?;
    Ok(())
}

/// `None` once the input has ended.
fn read(input: &mut impl BufRead) -> Option<Incoming> {
    let (mut length, mut has_header) = (None, false);
    loop {
        let mut line = Vec::new();
        input.read_until(b'\n', &mut line).ok().filter(|&count| count > 0)?;
        let line = String::from_utf8_lossy(&line).trim().to_ascii_lowercase();
        if line.is_empty() && has_header {
            break;
        }
        has_header |= !line.is_empty();
        // The rest of a faulty message may stand before the header.
        if let Some((_, number)) = line.rsplit_once(LENGTH_HEADER) {
            length = number.trim().parse().ok();
        }
    }
    let Some(length) = length else {
        let refusal = Refusal(ErrorCode::ParseError, "the message has no valid Content-Length".into());
        return Some(Incoming::Faulty(Value::Null, refusal));
    };
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body).ok().filter(|&count| count as u64 == length)?;
    Some(parse(&body))
}

fn parse(body: &[u8]) -> Incoming {
    let as_sent = serde_json::from_slice(body);
    let is_repaired = as_sent.is_err();
    let mut message: Value = match as_sent.or_else(|_| serde_json::from_str(&repair(body))) {
        Ok(message) => message,
        Err(error) => {
            return Incoming::Faulty(
                Value::Null,
                Refusal(ErrorCode::ParseError, format!("the message is not JSON: {error}")),
            );
        }
    };
    let mut take = |key| message.get_mut(key).map(Value::take);
    let params = take("params").unwrap_or_default();
    let is_response = take("result").or(take("error")).is_some();
    match (take("id"), take("method")) {
        (Some(id), Some(Value::String(method))) => Incoming::Request { id, method, params },
        (None, Some(Value::String(method))) => Incoming::Notification { method, params, is_repaired },
        (_, None) if is_response => Incoming::Response,
        (id, _) => Incoming::Faulty(
            id.unwrap_or_default(),
            Refusal(ErrorCode::InvalidRequest, "the message has no method".into()),
        ),
    }
}

/// Puts U+FFFD for each lone surrogate, which an editor's buffer can hold and a Rust string cannot, and for any other
/// bytes that are not UTF-8. It is one UTF-16 unit too, so the client's columns stay right.
fn repair(mut rest: &[u8]) -> String {
    const HIGH: std::ops::Range<u16> = 0xD800..0xDC00;
    const LOW: std::ops::Range<u16> = 0xDC00..0xE000;
    let escaped = |at: &[u8]| u16::from_str_radix(str::from_utf8(at.strip_prefix(br"\u")?.get(..4)?).ok()?, 16).ok();
    let mut repaired = Vec::with_capacity(rest.len());
    while !rest.is_empty() {
        let (length, is_lone) = match (escaped(rest), rest) {
            (Some(unit), _) if HIGH.contains(&unit) && escaped(&rest[6..]).is_some_and(|next| LOW.contains(&next)) => {
                (12, false)
            }
            (Some(unit), _) => (6, HIGH.contains(&unit) || LOW.contains(&unit)),
            (None, [b'\\', _, ..]) => (2, false),
            // A surrogate that was encoded as if it were a character.
            (None, [0xED, 0xA0..=0xBF, 0x80..=0xBF, ..]) => (3, true),
            (None, _) => (1, false),
        };
        repaired.extend_from_slice(if is_lone { "\u{FFFD}".as_bytes() } else { &rest[..length] });
        rest = &rest[length..];
    }
    String::from_utf8_lossy(&repaired).into_owned()
}

/// The server's side of standard output.
#[derive(Default)]
pub(super) struct Outgoing {
    requests_sent: u32,
}

impl Outgoing {
    /// A result is JSON text, since building a large one as a [`Value`] would take longer than working it out.
    pub(super) fn respond(&self, id: Value, answer: Answer<String>) {
        match answer {
            Ok(result) => write(&format!(r#"{{"id":{id},"jsonrpc":"2.0","result":{result}}}"#)),
            Err(Refusal(code, reason)) => {
                self.send(json!({ "id": id, "error": { "code": code as i32, "message": reason } }))
            }
        }
    }

    pub(super) fn notify(&self, method: &str, params: Value) {
        self.send(json!({ "method": method, "params": params }));
    }

    pub(super) fn request(&mut self, method: &str, params: Option<Value>) {
        self.requests_sent += 1;
        let mut message = json!({ "id": self.requests_sent, "method": method });
        if let Some(params) = params {
            message["params"] = params;
        }
        self.send(message);
    }

    fn send(&self, mut message: Value) {
        message["jsonrpc"] = "2.0".into();
        write(&message.to_string());
    }
}

fn write(body: &str) {
    let mut output = io::stdout().lock();
    // If this fails the client has gone, and the input ends next.
    _ = write!(output, "Content-Length: {}\r\n\r\n{body}", body.len()).and_then(|()| output.flush());
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_lone_surrogates_are_replaced() {
        assert_eq!(
            repair(br"\ud83d\ude00 \ud83d\ud83d\uDE00 \ude00 \\ud83d \u00e9\u"),
            r"\ud83d\ude00 �\ud83d\uDE00 � \\ud83d \u00e9\u"
        );
        assert_eq!(repair(b"\xED\xA0\xBD \xED\x9F\xBF \xFF"), "� \u{D7FF} �");
    }
}
