//! The source of Stack's standard library, for stackc to embed.

macro_rules! embed {
    ($($name:literal),* $(,)?) => { &[$(($name, include_str!($name))),*] };
}

/// The name and text of each file.
pub const FILES: &[(&str, &str)] = embed![
    "traits.stk",
    "kinds.stk",
    "arithmetic.stk",
    "array.stk",
    "bits.stk",
    "builtins.stk",
    "char.stk",
    "compare.stk",
    "complex.stk",
    "convert.stk",
    "failure.stk",
    "file.stk",
    "format.stk",
    "hash.stk",
    "intrinsics.stk",
    "io.stk",
    "iterate.stk",
    "logic.stk",
    "map.stk",
    "math.stk",
    "option.stk",
    "parse.stk",
    "pointer.stk",
    "random.stk",
    "ratio.stk",
    "runtime.stk",
    "sequence.stk",
    "shape.stk",
    "show.stk",
    "sort.stk",
    "stack.stk",
    "string.stk",
    "system.stk",
    "table.stk",
    "text.stk",
    "total.stk",
    "update.stk",
];
