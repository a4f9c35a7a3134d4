//! Repairs as code actions.

use libtest_mimic::Trial;
use serde_json::{Value, json};

use super::client::{Client, range};

pub(super) fn trials() -> Vec<Trial> {
    trials![a_repair_is_published_at_the_slip, every_rival_is_offered, a_large_program_is_searched_on_request]
}

fn actions(client: &mut Client, range: &Value) -> Vec<Value> {
    let params = json!({ "range": range, "context": { "diagnostics": [] } });
    client.ask("codeAction", "main.stk", params).unwrap().as_array().unwrap().clone()
}

fn open(text: &str) -> (Client, Vec<Value>) {
    let mut client = Client::start(&[]);
    client.open("main.stk", text);
    let found = client.diagnostics("main.stk");
    (client, found)
}

fn a_repair_is_published_at_the_slip() {
    let (mut client, found) = open("2 { side }\nside side * print\n");
    assert_eq!((found.len(), &found[0]["range"]), (1, &range(0, 2, 10)));
    let offered = actions(&mut client, &found[0]["range"]);
    assert_eq!((offered.len(), &offered[0]["isPreferred"]), (1, &json!(true)));
    let edits = &offered[0]["edit"]["changes"][client.uri("main.stk")];
    assert_eq!(*edits, json!([{ "range": range(0, 10, 10), "newText": " let" }]));
}

fn every_rival_is_offered() {
    let (mut client, found) = open("(i64 i64 -- i64) { 1 + } ::next fn\n1 2 next print\n");
    let offered = actions(&mut client, &found[0]["range"]);
    assert!(offered.len() > 1 && offered.iter().all(|action| action["isPreferred"] == false), "{offered:?}");
}

fn a_large_program_is_searched_on_request() {
    let (mut client, found) = open(&format!("2 {{ side }}\nside print\n{}", "// A long comment.\n".repeat(2000)));
    assert_eq!(found[0]["range"], range(1, 0, 4));
    assert_eq!(actions(&mut client, &found[0]["range"])[0]["title"], "write `{ side } let`");
}
