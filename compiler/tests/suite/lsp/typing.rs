//! Help with code that is still being written.

use libtest_mimic::Trial;
use serde_json::{Value, json};

use super::client::{Client, range};
use super::each;

pub(super) fn trials() -> Vec<Trial> {
    trials![
        a_body_is_checked_before_it_has_a_name,
        a_block_is_checked_before_a_word_takes_it,
        names_are_bound_before_let_is_typed,
        a_guard_is_checked_before_its_arm_is_whole,
        an_unfinished_body_hides_nothing_else,
        only_a_closed_body_gets_errors,
        the_missing_variants_come_first,
        imports_complete_paths,
        signature_help_follows_the_operands,
        workspace_symbols_reach_unopened_files,
        skipped_bodies_still_answer,
    ]
}

const SHAPE: &str = "(f64 f64 --) { x: y: } ::Point struct\n(--) { Dot Ring(f64) Path(Option<Point>) } ::Shape union\n";

/// Opens `marked` without its `|`, which is the last one, and asks about that place.
pub(super) fn ask(client: &mut Client, method: &str, marked: &str, mut params: Value) -> Result<Value, String> {
    let (before, after) = marked.rsplit_once('|').unwrap();
    client.open("main.stk", &format!("{before}{after}"));
    let column = before.rsplit('\n').next().unwrap().encode_utf16().count();
    params["position"] = json!({ "line": before.matches('\n').count(), "character": column });
    client.ask(method, "main.stk", params)
}

pub(super) fn completions(client: &mut Client, marked: &str) -> Vec<String> {
    let items = ask(client, "completion", marked, json!({})).unwrap();
    each(&items, "label").iter().map(|label| label.as_str().unwrap().to_owned()).collect()
}

/// The stack before the word at the mark.
fn stack_before(client: &mut Client, marked: &str) -> String {
    let hover = ask(client, "hover", marked, json!({})).unwrap();
    let text = hover["contents"]["value"].as_str().unwrap_or_else(|| panic!("no hover in {marked}"));
    text.lines().find_map(|line| line.strip_prefix("before ")).unwrap_or_else(|| panic!("no stack in {marked}")).into()
}

fn hints(client: &mut Client) -> Vec<(u64, String)> {
    let all = json!({ "start": { "line": 0, "character": 0 }, "end": { "line": 99, "character": 0 } });
    let hints = client.ask("inlayHint", "main.stk", json!({ "range": all })).unwrap();
    let hint = |hint: &Value| (hint["position"]["line"].as_u64().unwrap(), hint["label"].as_str().unwrap().to_owned());
    hints.as_array().unwrap().iter().map(hint).collect()
}

fn a_body_is_checked_before_it_has_a_name() {
    let mut client = Client::start(&[]);
    let cases = [
        ("(String i64 -- i64) { swap |length }", "( i64 String )"),
        ("(String i64 -- i64) { swap |length } ::na", "( i64 String )"),
        ("(String i64 -- i64) {\n  swap |length", "( i64 String )"),
        ("(String i64 -- i64) {\nswap |length\n", "( i64 String )"),
        ("(T -- T) [ ::Number ] { dup * |dup\n\n(--) { } ::later fn\nlater", "( T )"),
        ("(Point -- f64) {\n  later |dup\n(Point -- bool) { drop true } ::later fn", "( bool )"),
        ("(-- i64) {\n  LATER |dup\n\n\"a\" length ::LATER const", "( i64 )"),
        ("(String --) { |dup \"abc\n(--) { \"b\" print } ::later fn", "( String )"),
        ("::Addable {\n  (Self Self -- Self) { drop |dup\n} ::Point impl", "( Point )"),
        (
            "::Addable {\n  (Self Self -- Self) { drop |dup }\n  (Self Self -- Self) { drop } -:\n} ::Point impl",
            "( Point )",
        ),
        (
            "::Addable {\n  (Self Self -- Self) { drop\n  (Self Self -- Self) { |drop } -:\n} ::Point impl",
            "( Point Point )",
        ),
        ("::Addable {\n  (Self Self -- Self) { drop |dup", "( Self )"),
        ("1 (i64 -- i64) { |dup * } lambda call print", "( i64 )"),
        ("(i64 -- i64) { dup }\n\"a\" |print", "( String )"),
    ];
    for (marked, stack) in cases {
        assert_eq!(stack_before(&mut client, &format!("{SHAPE}{marked}")), stack, "{marked}");
    }
    for marked in ["(String --) { |", "(String --) { | }", "(String i64 --) {\n  drop\n  |\n\n1 print"] {
        let labels = completions(&mut client, marked);
        let ranks = ["upper", "dup", "sqrt"].map(|name| labels.iter().position(|label| label == name).unwrap());
        assert!(ranks.is_sorted(), "{marked}: {ranks:?}");
    }
    assert!(completions(&mut client, "(i64 --) { { count } let co|").contains(&"count".into()));
}

fn a_block_is_checked_before_a_word_takes_it() {
    let mut client = Client::start(&[]);
    let cases = [
        ("(Array<String> --) { { |dup", "( String )"),
        ("(Array<String> --) { { |dup } } ::f fn", "( String )"),
        ("(Array<T> --) { { |dup } ma } ::f fn", "( T )"),
        ("(f64 --) { true { 1 } { |dup", "( f64 )"),
        ("(Array<Array<f64>> --) {\n  {\n    { dup 0.0 > {\n      |dup\n\n(--) { } ::later fn", "( f64 )"),
        ("(--) { \"a\" 1 9 { |dup", "( String i64 )"),
        ("[1.5] true { |dup", "( Array<f64> )"),
        ("[1.5] 0 { |dup", "( i64 f64 )"),
        ("(--) { (bool -- bool) { |dup", "( bool )"),
        ("(Shape --) { { Dot => { } Ring(r) => { r |dup", "( f64 )"),
        ("(Shape --) { { Do Ring(r) => { r |dup } Pa } match } ::f fn", "( f64 )"),
        ("(--) {\n  true { 1 drop\n    2 drop\n  \"a\" |print\n} ::f fn", "( String )"),
    ];
    for (marked, stack) in cases {
        assert_eq!(stack_before(&mut client, &format!("{SHAPE}{marked}")), stack, "{marked}");
    }
}

fn names_are_bound_before_let_is_typed() {
    let mut client = Client::start(&[]);
    let body = |marked: &str| format!("{SHAPE}(Point i64 --) {{\n  {marked}");
    for marked in ["{ |spot i", "{ |spot i }\n} ::f fn", "{ |spot sum } le\n} ::f fn", "drop { |spot }\n  spot.x"] {
        let hover = ask(&mut client, "hover", &body(marked), json!({})).unwrap();
        assert!(hover["contents"]["value"].as_str().unwrap().contains("spot: Point"), "{marked}: {hover}");
    }
    assert_eq!(stack_before(&mut client, &body("{ Point(x y) i } l\n  i |dup\n} ::f fn")), "( i64 )");
    assert_eq!(completions(&mut client, &body("{ spot i } le\n  spot.|\n} ::f fn")), ["x", "y"]);
    for marked in ["{ spot i|", "{ spot | }", "{ sp| i } let\n} ::f fn"] {
        assert_eq!(completions(&mut client, &body(marked)), [""; 0], "{marked}");
    }
    assert!(completions(&mut client, &body("{ Po| i } let")).contains(&"Point".into()));
    for marked in ["{ spot i } |", "{ i } l|\n} ::f fn"] {
        assert_eq!(completions(&mut client, &body(marked))[0], "let", "{marked}");
    }
    for marked in ["[1.5] { sq|", "[1.5] { dup sq| }", "[1.5] { sq| } each\n} ::f fn"] {
        assert!(completions(&mut client, &body(marked)).contains(&"sqrt".into()), "{marked}");
    }
}

fn a_guard_is_checked_before_its_arm_is_whole() {
    let mut client = Client::start(&[]);
    for marked in [
        "{ Some(spot) { spot.|",
        "{ Some(spot) { spot.| } } match } ::f fn",
        "{ None => { 0 }\n  Some(spot) { spot.| }\n  _ => { 1 } } match } ::f fn",
        "{ None => { 0 } Some(spot) { spot.| } => } match } ::f fn",
        "{ Some(spot) { spot.| } => { 1 } _ => { 0 } } match } ::f fn",
        "unwrap { spot { spot.| } } match } ::f fn",
        "unwrap { { false } => { drop 0 } { dup .| } } cond } ::f fn",
    ] {
        let text = format!("{SHAPE}(Option<Point> -- i64) {{ {marked}");
        assert_eq!(completions(&mut client, &text), ["x", "y"], "{marked}");
    }
    assert_eq!(completions(&mut client, &format!("{SHAPE}Shape::Dot {{ Ring(radius) {{ |"))[0], "radius");
}

fn an_unfinished_body_hides_nothing_else() {
    let mut client = Client::start(&[]);
    client.open("main.stk", "(i64 -- i64) {\n  dup 0 > {\n    str\n\n/// One.\n(-- i64) { 1 } ::one fn\none\nprint\n");
    let found: Value = client.diagnostics("main.stk").into();
    assert_eq!(each(&found, "range"), [&range(0, 13, 14), &range(1, 10, 11)]);
    let expected = [(0, "( i64 )"), (1, "( i64 )"), (2, "( String )"), (5, "( i64 )"), (6, "( i64 )"), (7, "( )")];
    assert_eq!(hints(&mut client), expected.map(|(line, stack)| (line, stack.to_owned())));
    let hover = client.ask_at("hover", "main.stk", "\n|one", json!({})).unwrap();
    assert!(hover["contents"]["value"].as_str().unwrap().contains("One."), "{hover}");
}

fn only_a_closed_body_gets_errors() {
    let mut client = Client::start(&[]);
    let cases: [(&str, &[&str]); 6] = [
        ("(i64 -- i64) { nonsense }", &["E0501"]),
        ("(i64 -- i64) { nonsense", &["E0110"]),
        ("(i64 -- i64) { dup * }", &[]),
        ("(--) { Dot Ring(f64) }", &[]),
        ("(i64 -- i64) { dup * }\nlambda 2 swap call print", &[]),
        ("(-- i64) { \"1\" }\ncall swap eval print", &[]),
    ];
    for (index, (text, expected)) in cases.into_iter().enumerate() {
        client.open(&format!("{index}.stk"), text);
        let mut found = client.diagnostics(&format!("{index}.stk"));
        found.retain(|each| each["severity"] == 1);
        assert_eq!(each(&found.into(), "code"), expected, "{text}");
    }
}

fn the_missing_variants_come_first() {
    let mut client = Client::start(&[]);
    let cases: [(&str, &[&str]); 7] = [
        ("(Shape --) { { | } match } ::f fn", &["Dot", "Ring", "Path", "_"]),
        ("(Shape --) { { Dot => { } | Path(_) => { } } match } ::f fn", &["Ring", "_", "Dot", "Path"]),
        ("(Shape --) {\n  {\n    Ring(r) => { }\n    Path(None) => { }\n    P|", &["Dot", "Path", "_", "Ring"]),
        ("(Shape --) { { Dot => { } Shape::| } match } ::f fn", &["Shape::Ring", "Shape::Path"]),
        ("(Shape --) { { Path(|) } match } ::f fn", &["Some", "None"]),
        ("(Option<T> --) { { None => { } | } }", &["Some", "_", "None"]),
        ("Shape::Dot { |", &["Dot", "Ring", "Path"]),
    ];
    for (marked, first) in cases {
        assert_eq!(completions(&mut client, &format!("{SHAPE}{marked}"))[..first.len()], *first, "{marked}");
    }
    assert!(completions(&mut client, &format!("{SHAPE}Shape::Dot {{ Dot => {{ | }} }} match")).contains(&"dup".into()));
}

fn imports_complete_paths() {
    let saved =
        [("geo/shapes.stk", SHAPE), ("geo/notes.txt", ""), ("a b.stk", ""), (".hidden/c.stk", ""), ("main.stk", "")];
    let mut client = Client::start(&saved);
    client.open("geo/unsaved.stk", "");
    let cases: [(&str, &[&str]); 8] = [
        ("\"|\" import", &["a b.stk", "geo/"]),
        ("\"geo/s|\" import", &["shapes.stk", "unsaved.stk"]),
        ("\"geo/|\n1 print", &["shapes.stk", "unsaved.stk"]),
        ("\"geo/|\" print", &[]),
        ("\"nowhere/|\" import", &[]),
        ("::| use", &["::geo", "::std"]),
        ("::geo::| use", &["::geo::shapes", "::geo::unsaved"]),
        ("::geo::shapes::P| use", &["::geo::shapes::Point", "::geo::shapes::Shape"]),
    ];
    for (marked, expected) in cases {
        assert_eq!(completions(&mut client, marked), expected, "{marked}");
    }
    assert!(completions(&mut client, "::std::math::| use").contains(&"::std::math::sqrt".into()));
    let items = ask(&mut client, "completion", "\"geo/sh|\" import", json!({})).unwrap();
    assert_eq!(items[0]["textEdit"], json!({ "range": range(0, 5, 7), "newText": "shapes.stk" }));
}

fn signature_help_follows_the_operands() {
    let mut client = Client::spawn(&[]);
    let offsets = json!({ "signatureInformation": { "parameterInformation": { "labelOffsetSupport": true } } });
    client.initialize("", json!({ "textDocument": { "signatureHelp": offsets } }));
    let cases = [
        ("\"a\" 1 true pad|", Some(("pad", "bool"))),
        ("\"a\" pad|", Some(("pad", "i64"))),
        ("\"a\" | pad", Some(("pad", "i64"))),
        ("pad |", Some(("pad", "String"))),
        ("\"|a\" 1 2 + true pad", Some(("pad", "String"))),
        ("\"a\" |1 true pad", Some(("pad", "i64"))),
        ("\"a\" 1| pad", Some(("pad", "i64"))),
        ("(f64 --) { { a } let |a 2.0 Point", Some(("Point", "x: f64"))),
        ("1.0 Shape::Ring|", Some(("Shape::Ring", "f64"))),
        ("[1] { | } map", Some(("map", "(T -- U)"))),
        ("1| { a } let a print", None),
        ("(--) { | } ::f fn", None),
    ];
    for (marked, expected) in cases {
        let text = format!("{SHAPE}(String i64 bool -- String) {{ drop drop }} ::pad fn\n{marked}");
        let help = ask(&mut client, "signatureHelp", &text, json!({})).unwrap();
        let found = help["activeSignature"].as_u64().map(|active| {
            let signature = &help["signatures"][active as usize];
            let place = &signature["parameters"][help["activeParameter"].as_u64().unwrap() as usize]["label"];
            let (label, [start, end]) =
                (signature["label"].as_str().unwrap(), [0, 1].map(|at| place[at].as_u64().unwrap() as usize));
            (label.split(' ').next().unwrap(), &label[start..end])
        });
        assert_eq!(found, expected, "{marked}");
    }
    let help =
        ask(&mut Client::start(&[]), "signatureHelp", "/// Why.\n(Map<K V> --) { drop } ::f fn f|", json!({})).unwrap();
    let expected =
        json!({ "label": "f (Map<K V> --)", "documentation": "Why.", "parameters": [{ "label": "Map<K V>" }] });
    assert_eq!(help["signatures"], json!([expected]));
}

fn workspace_symbols_reach_unopened_files() {
    let mut client = Client::start(&[("geo/shapes.stk", SHAPE), ("main.stk", "1 ::ON_DISK const")]);
    client.open("main.stk", "(--) { } ::print_it fn (--) { } ::point_at fn (--) { { ");
    let mut find = |query: &str| client.request("workspace/symbol", json!({ "query": query })).unwrap();
    assert_eq!(each(&find("point"), "name"), ["Point", "point_at"]);
    assert_eq!(each(&find("pit"), "name"), ["print_it", "point_at", "Point"]);
    assert_eq!(find("disk"), json!([]));
    let found = find("ring");
    assert_eq!(found[0]["containerName"], "Shape");
    assert_eq!(found[0]["location"], json!({ "uri": client.uri("geo/shapes.stk"), "range": range(1, 11, 15) }));
}

fn skipped_bodies_still_answer() {
    let mut client = Client::start(&[]);
    client.open("main.stk", "(i64 -- i64) { 2 * } ::twice fn\n(-- String) { 1 twice str } ::f fn\nf print\n");
    assert!(client.diagnostics("main.stk").is_empty());
    let edit = |client: &mut Client| client.edit("main.stk", range(3, 0, 0), " ");
    edit(&mut client);
    assert_eq!(hints(&mut client)[1], (1, "( String )".into()));
    let uses = client.ask_at("documentHighlight", "main.stk", "::|twice", json!({})).unwrap();
    assert_eq!(each(&uses, "range"), [&range(0, 23, 28), &range(1, 16, 21)]);
    edit(&mut client);
    let renamed = client.ask_at("rename", "main.stk", "::|f fn", json!({ "newName": "g" })).unwrap();
    assert_eq!(each(&renamed["changes"][client.uri("main.stk")], "range"), [&range(1, 30, 31), &range(2, 0, 1)]);
}
