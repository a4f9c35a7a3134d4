//! The operations that the library is built on. `stdlib/intrinsics.stk` gives their effects and meanings.

use stackc_runtime::abi::Entry;

use super::definitions::{Body, Derived};

macro_rules! intrinsics {
    ($($name:literal => $variant:ident,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Intrinsic {
            $($variant,)*
            Runtime(Entry),
            /// The word with this number of the Rust program that embeds Stack.
            Host(u32),
        }

        impl Intrinsic {
            fn named(name: &str) -> Option<Intrinsic> {
                match name {
                    $($name => Some(Intrinsic::$variant),)*
                    _ => Entry::named(name).map(Intrinsic::Runtime),
                }
            }
        }
    };
}

intrinsics! {
    "add" => Add,
    "sub" => Sub,
    "mul" => Mul,
    "div" => Div,
    "rem" => Rem,
    "wrapping_add" => WrappingAdd,
    "wrapping_sub" => WrappingSub,
    "wrapping_mul" => WrappingMul,
    "mul_high" => MulHigh,
    "neg" => Neg,
    "and" => And,
    "or" => Or,
    "xor" => Xor,
    "not" => Not,
    "shl" => Shl,
    "shr" => Shr,
    "rotate_left" => RotateLeft,
    "leading_zeros" => LeadingZeros,
    "trailing_zeros" => TrailingZeros,
    "count_ones" => CountOnes,
    "width" => Width,
    "abs" => Abs,
    "sqrt" => Sqrt,
    "floor" => Floor,
    "ceil" => Ceil,
    "trunc" => Trunc,
    "eq" => Eq,
    "ne" => Ne,
    "lt" => Lt,
    "le" => Le,
    "gt" => Gt,
    "ge" => Ge,
    "convert" => Convert,
    "bitcast" => Bitcast,
    "select" => Select,
    "array" => Array,
    "length" => Length,
    "check_index" => CheckIndex,
    "get" => Get,
    "set" => Set,
    "take" => Take,
    "vacate" => Vacate,
    "push" => Push,
    "reserve" => Reserve,
    "truncate" => Truncate,
    "extend" => Extend,
    "byte_count" => ByteCount,
    "slice" => Slice,
    "move" => Move,
    "char_count" => CharCount,
    "is_ascii" => IsAscii,
    "char_at" => CharAt,
    "byte" => Byte,
    "alloc" => Alloc,
    "deref" => Deref,
    "store" => Store,
    "free" => Free,
    "share" => Share,
    "lend" => Lend,
    "unlock" => Unlock,
    "address" => Address,
    "site" => Site,
}

/// What stands behind `::name intrinsic`.
pub(super) fn body_of(name: &str) -> Option<Body> {
    Some(match name.strip_prefix("__").unwrap_or(name) {
        "parts_equal" => Body::Derived(Derived::Equal),
        "parts_hash" => Body::Derived(Derived::Hash("_mix")),
        "parts_key_hash" => Body::Derived(Derived::Hash("_mix_key")),
        "parts_show" => Body::Derived(Derived::Show),
        "has_own_str" => Body::HasOwn("str"),
        "has_own_less" => Body::HasOwn("<"),
        "has_own_eq" => Body::HasOwn("=="),
        "has_own_hash" => Body::HasOwn("hash"),
        name => Body::Intrinsic(Intrinsic::named(name)?),
    })
}
