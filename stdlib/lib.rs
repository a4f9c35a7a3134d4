//! The source of Stack's standard library, for stackc to embed.

macro_rules! embed {
    ($($name:literal),* $(,)?) => { &[$(($name, include_str!($name))),*] };
}

/// The name and text of each file, in the order in which the reference presents them.
pub const FILES: &[(&str, &str)] = embed![
    "traits.stk",
    "kinds.stk",
    "builtins.stk",
    "stack.stk",
    "eval.stk",
    "failure.stk",
    "logic.stk",
    "compare.stk",
    "arithmetic.stk",
    "bits.stk",
    "math.stk",
    "convert.stk",
    "parse.stk",
    "ratio.stk",
    "wide.stk",
    "complex.stk",
    "random.stk",
    "sequence.stk",
    "array.stk",
    "iterate.stk",
    "update.stk",
    "total.stk",
    "sort.stk",
    "shape.stk",
    "string.stk",
    "text.stk",
    "char.stk",
    "show.stk",
    "format.stk",
    "option.stk",
    "map.stk",
    "table.stk",
    "index.stk",
    "hash.stk",
    "pointer.stk",
    "io.stk",
    "file.stk",
    "system.stk",
    "intrinsics.stk",
    "runtime.stk",
];
