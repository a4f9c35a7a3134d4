//! `stackc lsp`.

mod capabilities;
mod client;
mod names;
mod paths;
mod repairs;
mod transport;
mod typing;

use libtest_mimic::Trial;
use serde_json::{Value, json};

use client::{Client, range};

pub(crate) fn trials() -> Vec<Trial> {
    let own = trials![
        diagnostics_follow_edits_and_come_with_fixes,
        a_copy_is_hinted_at_after_the_diagnostics,
        an_unsaved_import_counts,
        hover_and_hints_show_the_stack,
        hover_explains_the_library,
        broken_code_is_still_answered,
        definitions_are_found_in_imports_and_the_library,
        references_and_renaming_reach_unopened_files,
        renaming_never_changes_the_meaning,
        symbols_outline_the_file,
        completion_ranks_what_fits,
        tokens_are_classified,
        formatting_keeps_the_line_ends,
        bad_requests_are_refused_and_shutdown_is_orderly,
    ];
    [
        own,
        capabilities::trials(),
        names::trials(),
        paths::trials(),
        repairs::trials(),
        transport::trials(),
        typing::trials(),
    ]
    .into_iter()
    .flatten()
    .collect()
}

const SHAPES: &str =
    "(f64 --) { side: } ::Square struct\n/// How much it covers.\n(Square -- f64) { ::side get dup * } ::area fn\n";
const MAIN: &str = "\"shapes.stk\" import\n2.0 Square\narea print\n";

fn each<'a>(list: &'a Value, key: &str) -> Vec<&'a Value> {
    list.as_array().unwrap().iter().map(|item| &item[key]).collect()
}

fn with_open(text: &str) -> Client {
    let mut client = Client::start(&[("shapes.stk", SHAPES)]);
    client.open("main.stk", text);
    client
}

fn diagnostics_follow_edits_and_come_with_fixes() {
    let mut client = with_open("1 drop\r\n\"😀\" pritn\r\n");
    let found = client.diagnostics("main.stk");
    assert_eq!((found.len(), &found[0]["code"], &found[0]["range"]), (1, &json!("E0501"), &range(1, 5, 10)));
    let actions = client
        .ask("codeAction", "main.stk", json!({ "range": range(1, 6, 6), "context": { "diagnostics": [] } }))
        .unwrap();
    assert_eq!(
        actions[0]["edit"]["changes"][client.uri("main.stk")],
        json!([{ "range": range(1, 5, 10), "newText": "print" }])
    );
    client.edit("main.stk", range(1, 5, 10), "print");
    assert!(client.diagnostics("main.stk").is_empty());
}

fn a_copy_is_hinted_at_after_the_diagnostics() {
    let mut client = with_open("args 1 9 { drop dup \"😀\" push tuck == print } for print\n");
    assert!(client.diagnostics("main.stk").is_empty());
    let found = client.diagnostics("main.stk");
    assert_eq!((found.len(), &found[0]["severity"], &found[0]["range"]), (1, &json!(4), &range(0, 25, 29)));
    assert!(found[0]["message"].as_str().unwrap().contains("`==` uses later"), "{found:?}");
    client.edit("main.stk", range(1, 0, 0), "nonsense");
    assert_eq!(each(&client.diagnostics("main.stk").into(), "code"), [&json!("E0501")]);
    client.edit("main.stk", range(1, 0, 8), "");
    assert!(client.diagnostics("main.stk").is_empty());
    assert_eq!(client.diagnostics("main.stk"), found);
}

fn an_unsaved_import_counts() {
    let mut client = with_open(MAIN);
    assert!(client.diagnostics("main.stk").is_empty());
    client.open("shapes.stk", &SHAPES.replace("area", "cover"));
    assert_eq!(client.diagnostics("main.stk")[0]["range"], range(2, 0, 4));
    client.notify("textDocument/didClose", json!({ "textDocument": { "uri": client.uri("shapes.stk") } }));
    assert!(client.diagnostics("main.stk").is_empty());
}

fn hover_and_hints_show_the_stack() {
    let mut client = with_open(MAIN);
    let hover = client.ask_at("hover", "main.stk", "ar|ea", json!({})).unwrap();
    let expected =
        "```stack\narea (Square -- f64)\n```\n\nHow much it covers.\n\n```text\nbefore ( Square )\nafter  ( f64 )\n```";
    assert_eq!(hover["contents"]["value"], expected);
    let hints = client.ask("inlayHint", "main.stk", json!({ "range": range(1, 0, 99) })).unwrap();
    assert_eq!(
        hints,
        json!([{ "position": { "line": 1, "character": 10 }, "label": "( Square )", "paddingLeft": true }])
    );
}

fn hover_explains_the_library() {
    let mut client = with_open("(Option<i64> --) { dup print { 1 } { 2 } if print } ::f fn [1] { } map drop");
    for (marked, name) in [("|Option", "Option"), ("|dup", "dup"), ("|if", "if"), ("|map", "map")] {
        let hover = client.ask_at("hover", "main.stk", marked, json!({})).unwrap();
        let text = hover["contents"]["value"].as_str().unwrap();
        assert!(text.starts_with(&format!("```stack\n{name}\n```")) && text.contains("\n\nExample: "), "{text}");
    }
}

fn broken_code_is_still_answered() {
    let mut client = with_open("(--) {\n  true { 1\n} ::f fn\n(bool --) { \"a\" print $ } ::g fn\n");
    assert_eq!(each(&client.diagnostics("main.stk").into(), "code"), ["E0110", "E0101"]);
    let hover = client.ask_at("hover", "main.stk", "|print", json!({})).unwrap();
    assert!(hover["contents"]["value"].as_str().unwrap().contains("before ( bool String )"), "{hover}");
    assert_eq!(each(&client.ask("documentSymbol", "main.stk", json!({})).unwrap(), "name"), ["f", "g"]);
}

fn definitions_are_found_in_imports_and_the_library() {
    let mut client = with_open(MAIN);
    let shapes = client.uri("shapes.stk");
    let mut find = |marked| client.ask_at("definition", "main.stk", marked, json!({})).unwrap();
    assert_eq!(find("area|"), json!({ "uri": shapes, "range": range(2, 39, 43) }));
    assert_eq!(find("sha|pes"), json!({ "uri": shapes, "range": range(0, 0, 0) }));
    let print = find("|print");
    let text = std::fs::read_to_string(print["uri"].as_str().unwrap().trim_start_matches("file://")).unwrap();
    assert!(text.lines().nth(print["range"]["start"]["line"].as_u64().unwrap() as usize).unwrap().contains("::print"));
}

fn references_and_renaming_reach_unopened_files() {
    let mut client =
        Client::start(&[("shapes.stk", SHAPES), ("main.stk", "::shapes use\n2.0 Square ::side get print")]);
    client.open("shapes.stk", SHAPES);
    let uses = client
        .ask_at("references", "shapes.stk", "si|de:", json!({ "context": { "includeDeclaration": false } }))
        .unwrap();
    assert_eq!(each(&uses, "range"), [&range(1, 13, 17), &range(2, 20, 24)]);
    assert_eq!(client.ask_at("prepareRename", "shapes.stk", "|::side", json!({})), Ok(range(2, 20, 24)));
    let edit = client.ask_at("rename", "shapes.stk", "|::side", json!({ "newName": "edge" })).unwrap();
    assert_eq!(each(&edit["changes"][client.uri("main.stk")], "range"), [&range(1, 13, 17)]);
    assert_eq!(each(&edit["changes"][client.uri("shapes.stk")], "range"), [&range(0, 11, 15), &range(2, 20, 24)]);
}

fn renaming_never_changes_the_meaning() {
    let mut client = with_open("1 { a } let 2 { b } let a b - abs print\n3 { a } let a print");
    let mut rename = |marked, name| client.ask_at("rename", "main.stk", marked, json!({ "newName": name }));
    assert!(rename("|a b", "b").unwrap_err().contains("change the meaning"));
    assert!(rename("|a b", "abs").unwrap_err().contains("change the meaning"));
    assert!(rename("|a b", "two words").unwrap_err().contains("not a valid name"));
    assert!(rename("|abs", "size").unwrap_err().contains("standard library"));
    let edit = rename("|a b", "c").unwrap();
    assert_eq!(each(&edit["changes"][client.uri("main.stk")], "range"), [&range(0, 4, 5), &range(0, 24, 25)]);
}

fn symbols_outline_the_file() {
    let symbols = with_open(SHAPES).ask("documentSymbol", "main.stk", json!({})).unwrap();
    assert_eq!(each(&symbols, "name"), ["Square", "area"]);
    assert_eq!(each(&symbols[0]["children"], "name"), ["side"]);
    assert_eq!((&symbols[1]["detail"], &symbols[1]["selectionRange"]), (&json!("(Square -- f64)"), &range(2, 39, 43)));
}

fn completion_ranks_what_fits() {
    let mut client =
        with_open("::shapes use\n(Square --) {  } ::f fn\n(Square --) { ::s } ::g fn\n\"a\" { text } let text u // c");
    let mut labels = |marked| -> Vec<String> {
        let items = client.ask_at("completion", "main.stk", marked, json!({})).unwrap();
        assert!(each(&items, "sortText").is_sorted_by_key(|key| key.as_str()));
        each(&items, "label").iter().map(|label| label.as_str().unwrap().to_owned()).collect()
    };
    assert!(labels("{ | }").iter().take(3).any(|label| label == "area"));
    assert_eq!(labels("::s| }")[0], "::side");
    assert!(labels("(Sq|uare").iter().all(|label| label != "area"));
    assert!(labels("// c|").is_empty());
    let after_text = labels("text u|");
    let ranks = ["upper", "text", "dup", "area"].map(|name| after_text.iter().position(|label| label == name).unwrap());
    assert!(ranks.is_sorted(), "{ranks:?}");
}

fn tokens_are_classified() {
    let tokens =
        with_open("\"😀\nb\" { s } let // c\ns print").ask("semanticTokens/full", "main.stk", json!({})).unwrap();
    let (keyword, function, variable, string, comment) = (0, 1, 4, 12, 13);
    let expected = [
        (0, 0, 3, string),
        (1, 0, 2, string),
        (0, 5, 1, variable),
        (0, 4, 3, keyword),
        (0, 4, 4, comment),
        (1, 0, 1, variable),
        (0, 2, 5, function),
    ];
    assert_eq!(
        tokens["data"],
        json!(expected.map(|(line, start, length, kind)| [line, start, length, kind, 0]).concat())
    );
}

fn formatting_keeps_the_line_ends() {
    let options = json!({ "options": { "tabSize": 8, "insertSpaces": false } });
    let edits = with_open("{\r\n1}  call").ask("formatting", "main.stk", options).unwrap();
    let whole = json!({ "start": { "line": 0, "character": 0 }, "end": { "line": 1, "character": 8 } });
    assert_eq!(edits, json!([{ "range": whole, "newText": "{\r\n  1 } call\r\n" }]));
}

fn bad_requests_are_refused_and_shutdown_is_orderly() {
    let mut client = with_open("");
    assert!(client.request("no/such", json!({})).unwrap_err().contains("not supported"));
    assert!(client.ask("hover", "main.stk", json!({})).unwrap_err().contains("position"));
    let far = json!({ "position": { "line": 9, "character": 9 } });
    assert!(client.ask("hover", "other.stk", far.clone()).unwrap_err().contains("not open"));
    assert_eq!(client.ask("hover", "main.stk", far), Ok(Value::Null));
    assert_eq!(client.request("shutdown", Value::Null), Ok(Value::Null));
    assert_eq!(client.exit(), Some(0));
    assert_eq!(Client::start(&[]).exit(), Some(1));
}
