//! The words that people forget, double and confuse, and how often.

use crate::repair::Cost;

/// Where a word can make sense.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    Anywhere,
    AfterIdentifier,
    AfterBlock,
    AfterTemplate,
    Before(&'static str),
    /// Where the fields of a struct may be on the stack.
    AfterValues,
    /// With a block or a lambda on top of the stack.
    OnCode,
    /// With a type on top whose name starts like one of these.
    On(&'static [&'static str]),
    /// The same, where this other type is in play and is not on top already.
    Towards(&'static str, &'static [&'static str]),
}

use Place::*;

const SCALARS: &[&str] = &["i", "u", "f", "bool", "char"];
const WRAPPED: &[&str] = &["Option", "Result"];
const ANYTHING: &[&str] = &[""];

/// Those that only move values or change their form are cheap: they are easy to forget, since they say nothing new.
pub(super) const FORGOTTEN: &[(Cost, Place, &[&str])] = &[
    (30, Anywhere, &["dup", "drop", "swap", "over", "nip", "rot"]),
    (55, Anywhere, &["tuck", "dup2", "drop2"]),
    (65, Anywhere, &["print", "+", "*", "concat", "at", "push", "length"]),
    (10, AfterIdentifier, &["get"]),
    (45, AfterIdentifier, &["set"]),
    (20, AfterTemplate, &["format"]),
    (45, AfterTemplate, &["printf"]),
    (40, AfterBlock, &["lambda"]),
    (
        50,
        AfterBlock,
        &["if", "when", "each", "map", "filter", "reduce", "while", "times", "for", "match", "cond", "update"],
    ),
    (30, Before("Ok"), &["Unit"]),
    (10, OnCode, &["call"]),
    (15, On(WRAPPED), &["unwrap"]),
    (45, On(WRAPPED), &["or_return"]),
    (30, On(&["ptr", "Shared"]), &["deref"]),
    (30, On(&["Weak"]), &["upgrade"]),
    (20, On(&["Set<", "Map<"]), &["values"]),
    (20, On(&["Map<"]), &["keys", "entries"]),
    (20, Towards("f64", SCALARS), &["to_f64"]),
    (20, Towards("i64", SCALARS), &["to_i64"]),
    (25, Towards("f32", SCALARS), &["to_f32"]),
    (25, Towards("i32", SCALARS), &["to_i32"]),
    (25, Towards("i16", SCALARS), &["to_i16"]),
    (25, Towards("i8", SCALARS), &["to_i8"]),
    (25, Towards("u64", SCALARS), &["to_u64"]),
    (25, Towards("u32", SCALARS), &["to_u32"]),
    (25, Towards("u16", SCALARS), &["to_u16"]),
    (25, Towards("u8", SCALARS), &["to_u8"]),
    (35, Towards("char", &["i", "u"]), &["to_char"]),
    (35, Towards("String", SCALARS), &["str"]),
    (35, Towards("Array<char>", &["String"]), &["chars"]),
    (55, Towards("i64", &["String"]), &["i64 parse"]),
    (55, Towards("f64", &["String"]), &["f64 parse"]),
    (35, Towards("Option<", ANYTHING), &["Some"]),
    (35, Towards("Result<", ANYTHING), &["Ok", "Err"]),
    (35, Towards("Shared<", ANYTHING), &["share"]),
];

pub(super) fn is_shuffle(word: &str) -> bool {
    matches!(word, "dup" | "drop" | "swap" | "over" | "nip" | "rot" | "tuck" | "dup2" | "drop2")
}

/// Whether `word` only gets at a value or changes its form, so that it may be one too many. Any other word says what
/// the author wants done, and to lose it would be no repair.
pub(super) fn is_conversion(word: &str) -> bool {
    let is_to_scalar = |ty: &str| ty == "char" || ty.starts_with(['i', 'u', 'f']);
    matches!(word, "get" | "call" | "unwrap" | "str" | "deref" | "lambda" | "format")
        || word.strip_prefix("to_").is_some_and(is_to_scalar)
}

/// Whether `second` only takes back what `first` has done.
pub(super) fn undoes(first: &str, second: &str) -> bool {
    matches!(
        (first, second),
        ("share" | "alloc", "deref") | ("weak", "upgrade") | ("Some" | "Ok" | "Err", "unwrap" | "or_return")
    )
}

/// Any word of a row may be written for any other.
pub(super) const CONFUSED: &[(Cost, &[&str])] = &[
    (20, &["if", "when"]),
    (20, &["each", "map"]),
    (20, &["each", "each_index"]),
    (20, &["push", "concat"]),
    (20, &["at", "lookup"]),
    (20, &["set", "update"]),
    (20, &["+", "concat"]),
    (30, &["dup", "over"]),
    (30, &["update", "modify"]),
    (40, &["map", "and_then", "flat_map"]),
    (40, &["match", "cond"]),
    (40, &["print", "printf"]),
    (40, &["format", "printf"]),
    (40, &["put", "insert", "set", "push"]),
    (40, &["max", "maximum"]),
    (40, &["min", "minimum"]),
    (40, &["+", "+."]),
    (40, &["-", "-."]),
    (40, &["*", "*."]),
    (40, &["/", "/."]),
    (45, &["get", "at", "lookup"]),
    (45, &["get", "set"]),
    (45, &["update", "update_or"]),
    (45, &["unwrap", "unwrap_or"]),
    (45, &["parse", "try_parse"]),
    (50, &["if", "unless"]),
    (50, &["each", "each_index", "map", "filter", "reduce"]),
    (50, &["each", "times", "for", "while"]),
    (50, &["to_i64", "to_f64"]),
    (50, &["length", "count"]),
    (55, &["drop", "nip", "drop2"]),
    (55, &["dup", "dup2"]),
    (60, &["swap", "rot", "over"]),
];

/// Whether `meant` aborts the program where `written` gives a failure to handle.
pub(super) fn drops_a_failure(written: &str, meant: &str) -> bool {
    matches!((written, meant), ("try_parse", "parse") | ("lookup", "at") | ("unwrap_or", "unwrap"))
}

/// Why `meant` is needed, where a newcomer may not know. `written` is the word that it replaces, if any.
pub(super) fn reason(written: &str, meant: &str) -> &'static str {
    match (written, meant) {
        ("", "get") => "a field is read with `get`",
        ("", "let") => "a block of names needs `let` after it",
        ("", "call") => "a name only pushes its block, and `call` runs it",
        ("", "swap") => "the value that is needed is beneath the top one",
        ("", "dup") => "a word uses up its operands, and `dup` keeps a copy",
        ("", "lambda") => "only a lambda is a value, with a `return` of its own",
        ("", "deref") => "`deref` gives the value that a cell or a pointer holds",
        ("", "Unit") => "`Ok` always holds a value, and `Unit` stands for none",
        ("update", "modify") => "`update` changes one field, and `modify` the whole of a cell",
        ("push" | "+", "concat") => "strings and arrays are joined with `concat`",
        ("concat", "push") => "one element is added with `push`",
        ("at" | "get", "lookup") => "a Map is read with `lookup`",
        ("if", "when") => "`if` has two blocks, and `when` has one",
        ("when", "if") => "`when` has one block, and `if` has two",
        ("each", "map") => "`map` gathers what its block leaves",
        ("map", "each") => "`each` runs a block that leaves no new element",
        ("each", "each_index") => "`each_index` gives the index too",
        _ => "",
    }
}
