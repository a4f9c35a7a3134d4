//! Fields, placeholders, patterns, aliases and qualified names.

use libtest_mimic::Trial;
use serde_json::{Value, json};

use super::client::{Client, range};
use super::typing::{ask, completions};

pub(super) fn trials() -> Vec<Trial> {
    trials![
        a_dot_offers_the_visible_fields,
        a_qualifier_offers_what_is_exported,
        renaming_reaches_every_form,
        renaming_reaches_a_template_before_its_word,
        qualifiers_and_aliases_are_explained,
        placeholders_fields_and_qualifiers_are_coloured,
    ]
}

const SHAPES: &str = "[ ::Point ::Road ::Shape ::Roads ::area ::ORIGIN ::Road::new ] export
(f64 f64 --) { x: y: } ::Point struct
(Point i64 --) { to: _toll: } ::Road struct
(--) { Ring(f64) Disc(f64) Dot } ::Shape union
Array<Road> ::Roads const
0.0 0.0 Point ::ORIGIN const
(Point -- Road) { 1 Road } ::Road::new fn
(f64 -- f64) { dup * } ::squared fn
(Shape -- f64) { { Ring(r) | Disc(r) { r 0.0 > } => { r squared } _ => { 0.0 } } match } ::area fn
";

const MAIN: &str = r#""shapes.stk" ::geo import
(geo::Roads -- String) {
  { [road ..others] => { "{road.to.x:>3} {others}" format } [] => { "{geo::ORIGIN.y}" format } } match
} ::tell fn
geo::ORIGIN geo::Road::new { way } let
way.to { geo::Point(a _) } let
[way] tell print a geo::Shape::Ring geo::area way .to .x + print
"#;

fn client() -> Client {
    Client::start(&[("shapes.stk", SHAPES), ("rival.stk", "(--) { } ::area fn")])
}

fn a_dot_offers_the_visible_fields() {
    let mut client = client();
    let cases: [(&str, &[&str]); 14] = [
        ("(Road --) { .| } ::f fn", &["to"]),
        ("(Road --) { { r } let r.|", &["to"]),
        ("(Road --) { { r } let r.to.| print } ::f fn", &["x", "y"]),
        ("(Road --) { .to .y| print } ::f fn", &["x", "y"]),
        ("(Roads --) { first.|", &["to"]),
        ("(Roads --) { { .to.| } } ::f fn", &["x", "y"]),
        ("(ptr<Point> --) { .|", &["x", "y"]),
        ("ORIGIN share { cell } let cell.|", &["x", "y"]),
        ("(Pair<T Point> --) { .right.|", &["x", "y"]),
        ("shapes::ORIGIN.|", &["x", "y"]),
        ("(Road --) { { r } let \"to {r.to.|}\" format", &["x", "y"]),
        ("\"{ORIGIN.|", &["x", "y"]),
        ("1 .|", &[]),
        ("ORIGIN 1.|", &[]),
    ];
    for (marked, expected) in cases {
        assert_eq!(completions(&mut client, &format!("::shapes use\n{marked}")), expected, "{marked}");
    }
    assert_eq!(completions(&mut client, &format!("{SHAPES}(Road --) {{ .|")), ["to", "_toll"]);
    assert!(!completions(&mut client, "::shapes use (Road --) { ::|").contains(&"::_toll".into()));
    assert_eq!(completions(&mut client, "1 { outer } let (i64 --) { { own } let \"{o|}\"")[..2], ["own", "pi"]);
    assert!(completions(&mut client, "1 { count } let \"{{c|\" print").is_empty());
}

fn a_qualifier_offers_what_is_exported() {
    let mut client = client();
    let mut sorted = |marked: &str| {
        let mut labels = completions(&mut client, &format!("\"shapes.stk\" ::geo import\n{marked}"));
        labels.sort();
        labels.join(" ").replace("geo::", "")
    };
    assert_eq!(sorted("geo::|"), "ORIGIN Point Road Road::new Roads Shape Shape::Disc Shape::Dot Shape::Ring area");
    assert_eq!(sorted("(geo::|)"), "Point Road Roads Shape");
    assert_eq!(sorted("1 geo::Shape::R| print"), "Shape::Disc Shape::Dot Shape::Ring");
    assert_eq!(sorted("\"{geo::|}\" format"), "ORIGIN");
    assert!(sorted("(--) { } ::mine fn [ ::| ] export").contains("::mine"));
    let labels = completions(&mut client, "::shapes use ::rival use ar|");
    let offered =
        ["area", "shapes::area", "rival::area", "Point", "shapes::Point"].map(|name| labels.contains(&name.into()));
    assert_eq!(offered, [false, true, true, true, false]);
    assert!(!completions(&mut client, "::shapes::| use").contains(&"::shapes::squared".into()));
    let guarded = "::shapes use (Shape --) { { Dot | Ring(_) => { } Disc(d) { d 0.0 > } => { } | } match } ::f fn";
    assert_eq!(completions(&mut client, guarded), ["Disc", "_", "Ring", "Dot"]);
}

/// `text` with the edits of a rename, each of which is within a line.
fn applied(text: &str, edits: &Value) -> String {
    let mut lines: Vec<String> = text.split('\n').map(str::to_owned).collect();
    for edit in edits.as_array().into_iter().flatten().rev() {
        let number = |end: &str, part: &str| edit["range"][end][part].as_u64().unwrap() as usize;
        let columns = number("start", "character")..number("end", "character");
        lines[number("start", "line")].replace_range(columns, edit["newText"].as_str().unwrap());
    }
    lines.join("\n")
}

/// Each of these names means one thing in both files, so every place at which it is written must change.
fn renaming_reaches_every_form() {
    let mut client = client();
    client.open("main.stk", MAIN);
    client.open("shapes.stk", SHAPES);
    assert!(client.diagnostics("main.stk").is_empty());
    let cases = [
        ("main.stk", "{road.to.|x", "x"),
        ("main.stk", "way |.to", "to"),
        ("main.stk", "{|road", "road"),
        ("main.stk", "|..others", "others"),
        ("main.stk", "|way.to", "way"),
        ("main.stk", "Point(|a", "a"),
        ("main.stk", "geo::|Point(", "Point"),
        ("main.stk", "geo::|Roads", "Roads"),
        ("main.stk", "geo::|Road::new", "Road"),
        ("main.stk", "Road::|new", "new"),
        ("main.stk", "{geo::|ORIGIN", "ORIGIN"),
        ("main.stk", "Shape::|Ring", "Ring"),
        ("main.stk", "|geo::area", "geo"),
        ("shapes.stk", "::|area ::", "area"),
        ("shapes.stk", "::|Shape ::", "Shape"),
        ("shapes.stk", "Disc(|r)", "r"),
    ];
    for (file, marked, name) in cases {
        let new = format!("{name}2");
        let edit = client
            .ask_at("rename", file, marked, json!({ "newName": new }))
            .unwrap_or_else(|why| panic!("{marked}: {why}"));
        for (file, text) in [("main.stk", MAIN), ("shapes.stk", SHAPES)] {
            let is_in_name = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
            let runs =
                text.as_bytes().chunk_by(|a, b| is_in_name(a) == is_in_name(b)).map(|run| str::from_utf8(run).unwrap());
            let expected: String = runs.map(|run| if run == name { &new } else { run }).collect();
            assert_eq!(applied(text, &edit["changes"][client.uri(file)]), expected, "{marked}");
        }
    }
    // Neither a private field nor a name in a text that stands elsewhere can be reached.
    assert!(client.ask_at("rename", "main.stk", "way.|to", json!({ "newName": "_to" })).is_err());
    assert!(
        ask(&mut client, "rename", "\"{n}\" ::T const 1 { |n } let T format print", json!({ "newName": "m" })).is_err()
    );
}

fn renaming_reaches_a_template_before_its_word() {
    let mut client = Client::start(&[]);
    let cases = [
        ("\"{pet}\"", 2),
        ("\"{pet}\"\n} ::f fn", 2),
        ("1 \"{} {pet}\" form } ::f fn", 2),
        ("true { \"{pet}\" print } when } ::f fn", 2),
        ("\"{{pet}}\"\n} ::f fn", 1),
        ("\"{pet}\" \"x\" replace } ::f fn", 1),
    ];
    for (rest, count) in cases {
        let edit =
            ask(&mut client, "rename", &format!("(i64 --) {{ {{ |pet }} let {rest}"), json!({ "newName": "cat" }));
        assert_eq!(edit.unwrap()["changes"][client.uri("main.stk")].as_array().unwrap().len(), count, "{rest}");
    }
}

fn qualifiers_and_aliases_are_explained() {
    let mut client = client();
    client.open("main.stk", MAIN);
    let hovers = [
        ("|geo::area", "\"shapes.stk\" ::geo import"),
        ("geo::|Roads", "Array<Road> ::Roads const"),
        ("{road.|to", "to: Point"),
        ("{|others}", "others: Array<Road>"),
        (".to |.x", "x: f64"),
    ];
    for (marked, expected) in hovers {
        let hover = client.ask_at("hover", "main.stk", marked, json!({})).unwrap();
        assert_eq!(hover["contents"]["value"].as_str().unwrap().lines().nth(1), Some(expected), "{marked}");
    }
    for (marked, expected) in
        [("|geo::area", range(0, 0, 0)), ("ORIGIN.|y", range(1, 18, 19)), ("geo::|Roads", range(4, 14, 19))]
    {
        let found = client.ask_at("definition", "main.stk", marked, json!({})).unwrap();
        assert_eq!(found, json!({ "uri": client.uri("shapes.stk"), "range": expected }), "{marked}");
    }
}

fn placeholders_fields_and_qualifiers_are_coloured() {
    let mut client = client();
    let line = "shapes::ORIGIN { p } let \"a {p.x}\" format p.y drop print";
    client.open("main.stk", &format!("::shapes use\n{line}"));
    let tokens = client.ask("semanticTokens/full", "main.stk", json!({})).unwrap();
    let numbers: Vec<usize> = serde_json::from_value(tokens["data"].clone()).unwrap();
    let mut start = 0;
    let found = numbers.chunks(5).skip_while(|token| token[0] == 0).map(|token| {
        start += token[1];
        (&line[start..start + token[2]], token[3])
    });
    let (keyword, function, constant, local, module, field, text) = (0, 1, 3, 4, 8, 9, 12);
    let expected = [
        ("shapes", module),
        ("ORIGIN", constant),
        ("p", local),
        ("let", keyword),
        ("\"a {", text),
        ("p", local),
        (".", text),
        ("x", field),
        ("}\"", text),
        ("format", function),
        ("p", local),
        ("y", field),
    ];
    assert_eq!(found.take(expected.len()).collect::<Vec<_>>(), expected);
}
