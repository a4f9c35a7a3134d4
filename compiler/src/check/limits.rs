//! Bounds on the checker's work, far above real use. `docs/limits.md` lists them.

/// Names in one type, written out.
pub(super) const TYPE_SIZE: u32 = 2_000;
/// Levels of type arguments in an instance of a generic definition.
pub(super) const TYPE_DEPTH: u32 = 100;
/// Values in one struct, with those of the structs in it.
pub(super) const STRUCT_WIDTH: u64 = 2_000;
/// Instances of generic functions.
pub(super) const INSTANCES: usize = 100_000;
/// Blocks, constants, evaluated texts and inline words that are open at once.
pub(super) const EXPANSION_DEPTH: usize = 4_000;
/// Words checked in one run: this many, and [`WORDS_PER_BYTE`] for each byte of the program.
pub(super) const WORDS: u64 = 1_000_000;
pub(super) const WORDS_PER_BYTE: u64 = 50;
/// Bytes of text that `concat` still joins at compile time.
pub(super) const KNOWN_TEXT: usize = 1 << 20;
/// Steps in deciding whether one `match` is exhaustive.
pub(super) const PATTERN_STEPS: u64 = 2_000_000;

/// How many impls deep the arguments of a bound are inferred. Impls for traits may lead in a circle.
pub(super) const BOUND_DEPTH: u8 = 8;
