//! Each client gets answers in a form that it has said it can take.

use libtest_mimic::Trial;
use serde_json::{Value, json};

use super::client::{Client, range};
use super::{MAIN, SHAPES, each};

pub(super) fn trials() -> Vec<Trial> {
    trials![
        a_client_without_capabilities_gets_the_plainest_forms,
        stated_formats_kinds_and_tags_are_used,
        without_code_actions_a_fix_is_a_command,
        edits_carry_versions_for_a_client_that_checks_them,
        views_are_refreshed_when_an_import_changes,
    ]
}

/// Gives the server's capabilities too.
fn start(capabilities: Value, text: &str) -> (Client, Value) {
    let mut client = Client::spawn(&[("shapes.stk", SHAPES)]);
    let offered = client.initialize("", capabilities);
    client.open("main.stk", text);
    (client, offered)
}

fn completion(client: &mut Client, label: &str) -> Value {
    let items = client.ask_at("completion", "main.stk", "|area", json!({})).unwrap();
    items.as_array().unwrap().iter().find(|item| item["label"] == label).unwrap().clone()
}

fn fixes(client: &mut Client, context: Value) -> Value {
    client.ask("codeAction", "main.stk", json!({ "range": range(0, 3, 3), "context": context })).unwrap()
}

fn a_client_without_capabilities_gets_the_plainest_forms() {
    let (mut client, offered) = start(json!({}), &format!("{MAIN}\"a\" sqrt drop"));
    assert_eq!((&offered["renameProvider"], offered.get("codeActionProvider")), (&json!(true), None));
    let fault = client.diagnostics("main.stk").remove(0);
    assert!(fault.get("relatedInformation").is_none(), "{fault}");
    assert!(fault["message"].as_str().unwrap().contains("main.stk:4:1: String"), "{fault}");

    let hover = client.ask_at("hover", "main.stk", "|area", json!({})).unwrap();
    let value = "area (Square -- f64)\n\nHow much it covers.\n\nbefore ( Square )\nafter  ( f64 )";
    assert_eq!(hover["contents"], json!({ "kind": "plaintext", "value": value }));
    assert!(!client.ask_at("hover", "main.stk", "|print", json!({})).unwrap().to_string().contains("```"));
    assert_eq!(completion(&mut client, "area")["documentation"], "How much it covers.");
    let (class, field, function) = (5, 8, 12);
    assert_eq!(completion(&mut client, "Square")["kind"], 7);

    client.open("shapes.stk", SHAPES);
    let symbols = client.ask("documentSymbol", "shapes.stk", json!({})).unwrap();
    assert_eq!(each(&symbols, "kind"), [class, field, function]);
    let location = json!({ "uri": client.uri("shapes.stk"), "range": range(0, 11, 15) });
    assert_eq!(symbols[1], json!({ "name": "side", "kind": field, "location": location, "containerName": "Square" }));
}

fn stated_formats_kinds_and_tags_are_used() {
    let (structure, unnecessary, number) = (22, 1, 11);
    let document = json!({
        "hover": { "contentFormat": ["html", "plaintext", "markdown"] },
        "completion": {
            "completionItem": { "documentationFormat": ["markdown"] },
            "completionItemKind": { "valueSet": [structure] },
        },
        "publishDiagnostics": { "relatedInformation": true, "tagSupport": { "valueSet": [unnecessary] } },
        "semanticTokens": { "tokenTypes": ["number"] },
        "rename": { "prepareSupport": true },
    });
    let (mut client, offered) = start(json!({ "textDocument": document }), &format!("{MAIN}(--) {{ }} ::idle fn"));
    assert_eq!(offered["renameProvider"]["prepareProvider"], true);
    let warning = client.diagnostics("main.stk").remove(0);
    assert_eq!((&warning["tags"], &warning["relatedInformation"]), (&json!([unnecessary]), &json!([])));
    assert_eq!(client.ask_at("hover", "main.stk", "|area", json!({})).unwrap()["contents"]["kind"], "plaintext");
    assert_eq!(completion(&mut client, "area")["documentation"]["kind"], "markdown");
    assert_eq!(completion(&mut client, "Square")["kind"], structure);
    assert_eq!(client.ask("semanticTokens/full", "main.stk", json!({})).unwrap()["data"], json!([1, 0, 3, number, 0]));
}

fn without_code_actions_a_fix_is_a_command() {
    let (mut client, offered) = start(json!({ "workspace": { "applyEdit": true } }), "1 pritn");
    assert_eq!(fixes(&mut client, json!({ "only": ["refactor"] })), json!([]));
    let command = fixes(&mut client, json!({}))[0].take();
    assert_eq!(offered["executeCommandProvider"]["commands"], json!([command["command"]]));
    client.start_request("workspace/executeCommand", command.clone());
    let request = client.receive_if(|message| message["method"] == "workspace/applyEdit");
    let edits = &request["params"]["edit"]["changes"][client.uri("main.stk")];
    assert_eq!(*edits, json!([{ "range": range(0, 2, 7), "newText": "print" }]));
    client.receive_if(|message| message.get("result").is_some());

    client.edit("main.stk", range(0, 0, 0), "2");
    assert!(client.request("workspace/executeCommand", command).unwrap_err().contains("has changed"));
}

fn edits_carry_versions_for_a_client_that_checks_them() {
    let (mut client, _) = start(json!({ "workspace": { "workspaceEdit": { "documentChanges": true } } }), MAIN);
    let edit = client.ask_at("rename", "main.stk", "|area", json!({ "newName": "cover" })).unwrap();
    let open = json!({ "uri": client.uri("main.stk"), "version": 1 });
    let saved = json!({ "uri": client.uri("shapes.stk"), "version": null });
    assert_eq!(each(&edit["documentChanges"], "textDocument"), [&open, &saved]);
}

fn views_are_refreshed_when_an_import_changes() {
    let refreshes = json!({ "refreshSupport": true });
    let (mut client, _) = start(json!({ "workspace": { "inlayHint": refreshes, "semanticTokens": refreshes } }), MAIN);
    client.diagnostics("main.stk");
    // The client asks again by itself after an edit of the document.
    client.edit("main.stk", range(1, 0, 1), "3");
    assert_eq!(client.receive()["method"], "textDocument/publishDiagnostics");
    client.notify("workspace/didChangeWatchedFiles", json!({ "changes": [] }));
    let [hints, tokens] = [(); 2].map(|()| client.receive());
    assert_eq!(
        [&hints["method"], &tokens["method"]],
        ["workspace/inlayHint/refresh", "workspace/semanticTokens/refresh"]
    );
    assert_ne!(hints["id"], tokens["id"]);

    client.open("shapes.stk", SHAPES);
    client.receive_if(|message| message["method"] == "workspace/inlayHint/refresh");
}
