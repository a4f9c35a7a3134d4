//! The types that pass between Stack and C, and values of them as each language writes them.

use super::random::Random;

#[derive(Clone, Copy)]
pub(super) struct Scalar {
    pub(super) stack: &'static str,
    pub(super) c: &'static str,
}

const fn scalar(stack: &'static str, c: &'static str) -> Scalar {
    Scalar { stack, c }
}

pub(super) const INTEGERS: [Scalar; 10] = [
    scalar("i8", "int8_t"),
    scalar("u8", "uint8_t"),
    scalar("i16", "int16_t"),
    scalar("u16", "uint16_t"),
    scalar("i32", "int32_t"),
    scalar("u32", "uint32_t"),
    scalar("i64", "int64_t"),
    scalar("u64", "uint64_t"),
    scalar("bool", "bool"),
    scalar("char", "uint32_t"),
];

pub(super) const FLOATS: [Scalar; 2] = [scalar("f32", "float"), scalar("f64", "double")];

/// An expression in each language.
pub(super) struct Value {
    pub(super) stack: String,
    pub(super) c: String,
}

impl Scalar {
    pub(super) fn any(random: &mut Random, percent_of_floats: usize) -> Scalar {
        if random.percent(percent_of_floats) { random.pick(&FLOATS) } else { random.pick(&INTEGERS) }
    }

    /// Stack narrows an integer at run time, so that the rest of its register holds other bits.
    pub(super) fn value(self, random: &mut Random) -> Value {
        let (Scalar { stack: name, c: c_name }, bits) = (self, random.bits() as i64 >> 1);
        let (stack, c) = match name {
            "bool" => (format!("zero {} !=", bits & 1), format!("{}", bits & 1)),
            "char" => (format!("{} zero + to_char", bits & 0x7fff), format!("{}", bits & 0x7fff)),
            "f32" | "f64" => (format!("{}.25 to_{name}", bits % 9999), format!("{}.25", bits % 9999)),
            _ => (format!("{bits} zero + to_{name}"), format!("({c_name}){bits}LL")),
        };
        Value { stack, c }
    }

    /// A C statement that complains of `what` unless `got` is `wanted`.
    pub(super) fn expectation(self, got: &str, wanted: &Value, what: &str) -> String {
        let kind = if self.stack.starts_with('f') { "float" } else { "integer" };
        format!("    expect_{kind}({got}, {}, \"{what}\");\n", wanted.c)
    }
}
