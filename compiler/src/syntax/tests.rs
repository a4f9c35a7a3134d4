//! What sound text is read as. The messages for faulty text have snapshots in `tests/diagnostics`.

use std::path::Path;

use super::ast::{ConstValue, ItemKind, Module};
use super::tree::Literal;
use super::*;

fn load(text: &str) -> Module {
    let (mut sources, mut diagnostics) = (SourceMap::default(), Vec::new());
    let mut modules = load_bytes(&NoFiles, Path::new("main.stk"), text.as_bytes(), &mut sources, &mut diagnostics);
    assert_eq!(diagnostics, []);
    modules.remove(0)
}

fn outline(trees: &[Tree]) -> String {
    let word = |word: &Word| {
        let arguments = word.arguments.as_ref().map(|group| format!("<{}>", outline(&group.trees)));
        format!("{}{}", word.joined().name, arguments.unwrap_or_default())
    };
    let each = |tree: &Tree| match &tree.kind {
        TreeKind::Literal(Literal::Integer { value, suffix }) => format!("{value}{}", suffix.as_deref().unwrap_or("")),
        TreeKind::Literal(Literal::Float { wide, suffix, .. }) => {
            format!("{wide:?}{}", suffix.as_deref().unwrap_or(""))
        }
        TreeKind::Literal(other) => format!("{other:?}"),
        TreeKind::Word(inner) => word(inner),
        TreeKind::Identifier(inner) => format!("::{}", word(inner)),
        TreeKind::Label(name) => format!("{name}:"),
        TreeKind::Field(word) => format!(".{}", word.name.name),
        TreeKind::Rest(name) => format!("..{}", name.name),
        TreeKind::NumberLabel(value) => format!("{value}:"),
        TreeKind::Block(group) => format!("{{{}}}", outline(&group.trees)),
        TreeKind::Tuple(group) => format!("({})", outline(&group.trees)),
        TreeKind::List(group) => format!("[{}]", outline(&group.trees)),
        TreeKind::Error => "error".into(),
    };
    trees.iter().map(each).collect::<Vec<_>>().join(" ")
}

#[test]
fn tokens() {
    for (text, expected) in [
        ("-5 1_000 0o17 0b101 0xFF:u8 -0x1e 0xf32", "-5 1000 15 5 255u8 -30 3890"),
        ("1e9 2.5e-3 1_0.5E+1 -0.0 3.14:f32", "1000000000.0 0.0025 105.0 -0.0 3.14f32"),
        (r"'a' '\n' 'é' '\'' '\u{1F600}' true", r"Char('a') Char('\n') Char('é') Char('\'') Char('😀') Bool(true)"),
        ("\"a\\x41\\xC3\\xA9\\0\\\\\r\n//b\"", r#"Text("aAé\0\\\n//b")"#),
        ("{dup *}(--)[1]+. - -1", "{dup *} (--) [1] +. - -1"),
        ("{x: +: <=: A -1: Some(x)=>{}_=>{}}", "{x: +: <=: A -1: Some (x) => {} _ => {}}"),
        ("(Map<K Array<(T--T)>>--T) a < b >", "(Map<K Array<(T -- T)>> -- T) a < b >"),
        ("::f<T:A+B U> ::geo::area Option::Some ::+.", "::f<T: A + B U> ::geo::area Option::Some ::+."),
        ("#!/usr/bin/env stackc\n1\u{A0}dup// 2\n+// 3", "1 dup +"),
    ] {
        assert_eq!(outline(&load(text).code), expected, "{text}");
    }
}

#[test]
fn definitions_leave_the_code_and_keep_their_documentation() {
    let module = load(
        "1 /// Twice.\n/// Really.\n(T -- T) ::A { 2 * } ::Map::f fn 2\n/// Six.\n2 3 * ::SIX const [1] ::L const",
    );
    assert_eq!(outline(&module.code), "1 2 2 3 *");
    let docs: Vec<_> = module.items.iter().map(|item| item.doc.as_deref()).collect();
    assert_eq!(docs, [Some("Twice.\nReally."), Some("Six."), None]);
    assert!(
        matches!(&module.items[0].kind, ItemKind::Function(f) if f.head.name.name == "Map::f" && f.bounds.len() == 1)
    );
    assert!(matches!(&module.items[1].kind, ItemKind::Const(six) if matches!(six.value, ConstValue::EndsAt(5))));
}

#[test]
fn only_an_eval_that_defines_is_spliced() {
    let module =
        load(r#"HEAD "::f fn 1" concat eval { 2 { } "t" test } eval { "3" eval } eval "(--) { } " ::HEAD const"#);
    assert_eq!(outline(&module.code), r#"1 2 {Text("3") eval} eval"#);
    assert_eq!(module.items.len(), 3);
}

#[test]
fn the_library_is_sound() {
    let (mut sources, mut diagnostics) = (SourceMap::default(), Vec::new());
    let library = load_library(&mut sources, &mut diagnostics);
    assert_eq!(crate::diagnostics::render(&diagnostics, &sources, Default::default()), "");
    assert_eq!(outline(&library.code), "");
}
