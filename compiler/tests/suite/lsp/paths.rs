//! The many ways to name one file.

use std::fs;
use std::os::unix::fs::symlink;

use libtest_mimic::Trial;
use serde_json::{Value, json};

use super::client::{Client, range};
use super::{MAIN, SHAPES, each};

pub(super) fn trials() -> Vec<Trial> {
    trials![
        a_uri_is_read_leniently_and_given_back_as_it_came,
        answers_stay_within_a_linked_folder,
        a_new_file_in_a_linked_folder_is_its_buffer_once_saved,
        two_names_for_one_file_are_two_buffers,
        renaming_reaches_linked_and_added_folders,
    ]
}

fn rename_area(client: &mut Client, name: &str) -> Result<Value, String> {
    Ok(client.ask_at("rename", name, "|area", json!({ "newName": "cover" }))?["changes"].take())
}

fn edited_ranges<'a>(client: &Client, changes: &'a Value, name: &str) -> Vec<&'a Value> {
    each(&changes[client.uri(name)], "range")
}

/// A workspace that is opened through a link to the folder `real`.
fn linked(saved: &[(&str, &str)]) -> Client {
    let mut client = Client::spawn(saved);
    symlink("real", client.path("link")).unwrap();
    client.initialize("link", json!({}));
    client
}

fn a_uri_is_read_leniently_and_given_back_as_it_came() {
    let mut client = Client::start(&[("[ü] |/shapes.stk", SHAPES)]);
    client.open("[ü] |/main.stk", MAIN);
    assert!(client.diagnostics("[ü] |/main.stk").is_empty());
    client.edit("%5b%c3%bc%5d%20%7c/main.stk", range(2, 5, 10), "pritn");
    assert_eq!(client.diagnostics("[ü] |/main.stk").len(), 1);
    let found = client.ask_at("definition", "[ü] |/main.stk", "|area", json!({})).unwrap();
    assert_eq!(found["uri"], client.uri("%5B%C3%BC%5D%20%7C/shapes.stk"));
}

fn answers_stay_within_a_linked_folder() {
    let mut client = linked(&[("real/shapes.stk", SHAPES), ("real/other.stk", MAIN)]);
    client.open("link/main.stk", MAIN);
    let changes = rename_area(&mut client, "link/main.stk").unwrap();
    let uris: Vec<String> = changes.as_object().unwrap().keys().cloned().collect();
    assert_eq!(uris, ["main", "other", "shapes"].map(|name| client.uri(&format!("link/{name}.stk"))));
    assert_eq!(edited_ranges(&client, &changes, "link/shapes.stk"), [&range(2, 39, 43)]);
}

fn a_new_file_in_a_linked_folder_is_its_buffer_once_saved() {
    let mut client = linked(&[("real/main.stk", MAIN)]);
    client.open("link/shapes.stk", SHAPES);
    client.open("link/main.stk", MAIN);
    assert!(client.diagnostics("link/main.stk").is_empty());
    fs::write(client.path("real/shapes.stk"), SHAPES).unwrap();
    client.edit("link/shapes.stk", range(0, 0, 0), "\n\n");
    let changes = rename_area(&mut client, "link/main.stk").unwrap();
    assert_eq!(changes.as_object().unwrap().len(), 2, "{changes}");
    assert_eq!(edited_ranges(&client, &changes, "link/shapes.stk"), [&range(4, 39, 43)]);
}

fn two_names_for_one_file_are_two_buffers() {
    let mut client = linked(&[("real/shapes.stk", SHAPES), ("real/main.stk", MAIN)]);
    client.open("link/main.stk", MAIN);
    client.open("real/main.stk", &format!("\n{MAIN}"));
    let changes = rename_area(&mut client, "link/main.stk").unwrap();
    assert_eq!(changes.as_object().unwrap().len(), 3, "{changes}");
    assert_eq!(edited_ranges(&client, &changes, "link/main.stk"), [&range(2, 0, 4)]);
    assert_eq!(edited_ranges(&client, &changes, "real/main.stk"), [&range(3, 0, 4)]);

    client.open("link/shapes.stk", SHAPES);
    client.open("real/shapes.stk", &format!("\n{SHAPES}"));
    assert!(rename_area(&mut client, "link/main.stk").unwrap_err().contains("two names"));
}

fn renaming_reaches_linked_and_added_folders() {
    let user = MAIN.replace("shapes.stk", "../real/shapes.stk");
    let mut client = linked(&[("real/shapes.stk", SHAPES), ("beside/a.stk", &user), ("later/b.stk", &user)]);
    symlink("../beside", client.path("real/inner")).unwrap();
    symlink(".", client.path("real/loop")).unwrap();
    let event = json!({ "added": [{ "uri": client.uri("later"), "name": "later" }], "removed": [] });
    client.notify("workspace/didChangeWorkspaceFolders", json!({ "event": event }));
    client.open("link/shapes.stk", SHAPES);
    let changes = rename_area(&mut client, "link/shapes.stk").unwrap();
    for name in ["beside/a.stk", "later/b.stk"] {
        assert_eq!(edited_ranges(&client, &changes, name), [&range(2, 0, 4)]);
    }
}
