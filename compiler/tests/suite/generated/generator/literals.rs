//! Literals, with many of the values at which arithmetic goes wrong.

use smol_str::{SmolStr, format_smolstr};

use super::Generator;
use crate::generated::code::Node;
use crate::generated::types::{Integer, Type};

const CHARS: [char; 10] = ['a', 'b', 'z', 'Q', '7', ',', ' ', 'é', '語', '😀'];
const EDGE_FLOATS: [f64; 16] = [
    0.0,
    0.1,
    0.5,
    2.5,
    0.499_999_999_999_999_94,
    127.5,
    256.0,
    16_777_217.0,
    2_147_483_648.0,
    4_294_967_296.0,
    9.223_372_036_854_776e18,
    1.844_674_407_370_955_2e19,
    3e38,
    1e-40,
    f64::MAX,
    5e-324,
];

/// A whole number as a literal of a number type.
pub(super) fn spell(number: i128, ty: &Type) -> SmolStr {
    match ty.integer() {
        Some(Integer::I64) => format_smolstr!("{number}"),
        Some(integer) => format_smolstr!("{}:{ty}", integer.wrap(number)),
        None => spell_float(number as f64, ty),
    }
}

fn spell_float(number: f64, ty: &Type) -> SmolStr {
    match ty.name.as_str() {
        "f32" => format_smolstr!("{:?}:f32", (number as f32).clamp(f32::MIN, f32::MAX)),
        _ => format_smolstr!("{number:?}"),
    }
}

impl Generator {
    pub(super) fn literal(&mut self, ty: &Type) -> Option<Node> {
        Some(match ty.name.as_str() {
            "bool" => Node::word(self.random.percent(50)),
            "char" => Node::word(format_args!("'{}'", self.random.pick(&CHARS))),
            "String" => {
                let (length, alphabet) =
                    (self.random.pick(&[0, 1, 2, 3, 5, 8, 20]), self.random.pick(&[7, CHARS.len()]));
                let text: String = (0..length).map(|_| self.random.pick(&CHARS[..alphabet])).collect();
                Node::word(format_args!("\"{text}\""))
            }
            _ if ty.is_float() => Node::Word(spell_float(self.float(), ty)),
            _ => Node::Word(spell(self.integer(ty.integer()?), ty)),
        })
    }

    fn integer(&mut self, ty: Integer) -> i128 {
        let near = self.random.pick(&[-1, 0, 0, 1]);
        ty.wrap(match self.random.below(if self.program.checks_overflow { 24 } else { 12 }) {
            0 => ty.least() + near,
            1 => ty.greatest() + near,
            2 | 3 => (self.random.pick(&[1, 1, -1]) << self.random.below(ty.bits as usize)) + near,
            4 => self.random.bits().into(),
            5 => near,
            6 => -(self.random.below(10) as i128),
            _ => 1 + self.random.below(12) as i128,
        })
    }

    fn float(&mut self) -> f64 {
        let size = match self.random.below(4) {
            0 => self.random.pick(&EDGE_FLOATS),
            1 => self.random.below(100_000) as f64 / 997.0,
            _ => self.random.below(33) as f64 / 4.0,
        };
        if self.random.percent(30) { -size } else { size }
    }
}
