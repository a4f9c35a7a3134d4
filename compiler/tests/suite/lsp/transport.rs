//! Messages that are faulty or untimely, and text that is hard to carry.

use libtest_mimic::Trial;
use serde_json::{Value, json};

use super::client::{Client, range};
use super::with_open;

pub(super) fn trials() -> Vec<Trial> {
    trials![
        a_faulty_message_is_answered_and_the_next_is_read,
        requests_wait_for_one_initialize,
        a_lone_surrogate_is_one_column,
        a_byte_order_mark_is_one_column,
    ]
}

fn a_faulty_message_is_answered_and_the_next_is_read() {
    let mut client = Client::start(&[]);
    for (body, id, code) in [
        (r#"{"id": 1, "method"#, Value::Null, -32700),
        ("", Value::Null, -32700),
        ("[]", Value::Null, -32600),
        (r#"{"id": "a", "method": 7}"#, json!("a"), -32600),
        (r#"{"id": 5000000000, "method": "textDocument/hover"}"#, json!(5_000_000_000_u64), -32602),
    ] {
        client.send(body);
        let response = client.receive();
        assert_eq!((response.get("id"), &response["error"]["code"]), (Some(&id), &json!(code)), "{body}");
    }
    for bytes in [&b"Content-Length: many\r\n\r\n{}"[..], b"content-length: 3\r\n\r\n{\xFF: 1}"] {
        client.send_bytes(bytes);
        assert_eq!(client.receive()["error"]["code"], -32700);
    }
    assert_eq!(client.request("shutdown", Value::Null), Ok(Value::Null));
    assert_eq!(client.exit(), Some(0));
}

fn requests_wait_for_one_initialize() {
    let mut client = Client::spawn(&[]);
    client.open("main.stk", "1");
    client.start_request("shutdown", Value::Null);
    assert_eq!(client.receive()["error"]["code"], -32002);
    client.initialize("", json!({}));
    assert!(client.ask("documentSymbol", "main.stk", json!({})).unwrap_err().contains("not open"));
    assert!(client.request("initialize", json!({})).unwrap_err().contains("already"));
}

fn a_lone_surrogate_is_one_column() {
    let mut client = Client::start(&[]);
    let document = json!({ "uri": client.uri("main.stk"), "version": 1, "text": "\"HALF\"  pritn" });
    let message = json!({ "method": "textDocument/didOpen", "params": { "textDocument": document } });
    client.send(&message.to_string().replace("HALF", r"\ud83d"));
    assert_eq!(client.diagnostics("main.stk")[0]["range"], range(0, 5, 10));
    assert!(client.ask("formatting", "main.stk", json!({})).unwrap_err().contains("not valid Unicode"));

    // A real U+FFFD is no obstacle, once the surrogate has gone.
    client.edit("main.stk", range(0, 2, 2), "\u{FFFD}😀");
    assert!(client.ask("formatting", "main.stk", json!({})).is_err());
    client.edit("main.stk", range(0, 1, 2), "");
    assert_eq!(client.ask("formatting", "main.stk", json!({})).unwrap()[0]["newText"], "\"\u{FFFD}😀\" pritn\n");
    client.edit("main.stk", range(0, 2, 3), "");
    assert!(client.ask("formatting", "main.stk", json!({})).is_err());
    let change =
        json!({ "textDocument": { "uri": client.uri("main.stk") }, "contentChanges": [{ "text": "\"\u{FFFD}\"" }] });
    client.notify("textDocument/didChange", change);
    assert!(client.ask("formatting", "main.stk", json!({})).is_ok());
}

fn a_byte_order_mark_is_one_column() {
    for (text, place) in [("\u{FEFF}1 pritn", range(0, 3, 8)), ("\u{FEFF}#!/bin/stackc run\n1 pritn", range(1, 2, 7))] {
        let found = with_open(text).diagnostics("main.stk");
        assert_eq!((found.len(), &found[0]["range"]), (1, &place));
    }
}
