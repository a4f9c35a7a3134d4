//! Writes the Stack code that compares, hashes and prints a struct, union or enum by its parts.

use super::definitions::{Data, DataKind, Derived, Variant};

pub(super) fn source(operation: Derived, data: &Data) -> String {
    match (operation, data.kind) {
        (Derived::Equal, DataKind::Enum) => "__eq".into(),
        (Derived::Hash(word), DataKind::Enum) => format!("i64 as {word}"),
        (Derived::Equal, DataKind::Struct) => {
            format!("{{ a b }} let {}", all_equal(&fields(data, "a"), &fields(data, "b")))
        }
        (Derived::Hash(word), DataKind::Struct) => format!("{{ a }} let {}", mix(word, &fields(data, "a"))),
        (Derived::Show, DataKind::Struct) => format!("{{ a }} let {}", show_struct(data)),
        (Derived::Equal, DataKind::Union) => {
            let arms = match_on(data, "_a", |variant, _, mine| {
                let (pattern, theirs) = pattern(variant, "_b");
                format!("b {{ {pattern} => {{ {} }} _ => {{ false }} }} match", all_equal(mine, &theirs))
            });
            format!("{{ b }} let {arms}")
        }
        (Derived::Hash(word), DataKind::Union) => {
            match_on(data, "_a", |_, index, parts| format!("{index} {word} {}", mix(word, parts)))
        }
        (Derived::Show, _) => match_on(data, "_a", |variant, _, parts| show_variant(variant, parts)),
    }
}

/// Code that pushes each field of the struct named `owner`.
fn fields(data: &Data, owner: &str) -> Vec<String> {
    data.field_names().iter().map(|field| format!("{owner} ::{} get", field.name)).collect()
}

/// A pattern for the variant, and the names that it binds.
fn pattern(variant: &Variant, prefix: &str) -> (String, Vec<String>) {
    let names: Vec<String> = (0..variant.fields.len()).map(|index| format!("{prefix}{index}")).collect();
    let payload = if names.is_empty() { String::new() } else { format!("({})", names.join(" ")) };
    (format!("{}{payload}", variant.name.name), names)
}

fn match_on(data: &Data, prefix: &str, arm: impl Fn(&Variant, usize, &[String]) -> String) -> String {
    let arms = data.variants.iter().enumerate().map(|(index, variant)| {
        let (pattern, names) = pattern(variant, prefix);
        format!("{pattern} => {{ {} }}\n", arm(variant, index, &names))
    });
    format!("{{ {} }} match", arms.collect::<String>())
}

/// The last comparison is a tail call, so a long list needs no stack.
fn all_equal(left: &[String], right: &[String]) -> String {
    let comparisons: Vec<String> = left.iter().zip(right).map(|(a, b)| format!("{a} {b} ==")).collect();
    if comparisons.is_empty() { "true".into() } else { comparisons.join(" { } { false return } if\n") }
}

fn mix(word: &str, parts: &[String]) -> String {
    parts.iter().map(|part| format!("{part} {word}\n")).collect()
}

fn show_struct(data: &Data) -> String {
    let name = &data.name.name;
    if data.field_names().is_empty() {
        return format!("\"{name}\" _append");
    }
    let parts = data.field_names().iter().zip(fields(data, "a")).enumerate().map(|(index, (field, value))| {
        let opening = if index == 0 { format!("{name} {{") } else { ",".into() };
        format!("\"{opening} {}: \" _append {value} _show\n", field.name)
    });
    format!("{} \" }}\" _append", parts.collect::<String>())
}

fn show_variant(variant: &Variant, parts: &[String]) -> String {
    let name = &variant.name.name;
    if parts.is_empty() {
        return format!("\"{name}\" _append");
    }
    format!("\"{name}(\" _append {} _show \")\" _append", parts.join(" _show \" \" _append "))
}
