//! Arithmetic, comparison, logic and conversion.

use super::value::Value;
use super::{Machine, Step, Stop, failure};
use crate::generated::types::Integer;

impl<'p> Machine<'p> {
    /// Runs `word` if it is one of these.
    pub(super) fn compute(&mut self, word: &str) -> Step<bool> {
        let result = match word {
            "+" | "-" | "*" | "/" | "%" | "^" | "bitand" | "bitor" | "bitxor" | "shl" | "shr" | "wrapping_add"
            | "wrapping_sub" | "wrapping_mul" => {
                let [a, b] = self.operands()?;
                self.arithmetic(word, &a, &b)?
            }
            "+." | "-." | "*." | "/." => {
                let [a, b] = self.operands()?;
                self.broadcast(&word[..1], &a, &b)?
            }
            // An empty array does not know its type here, so the rules convert the result to it.
            "sum" | "product" => {
                let (operator, identity) = if word == "sum" { ("+", 0) } else { ("*", 1) };
                let items = self.pop_items()?;
                let start = match items.first() {
                    Some(&Value::Integer(_, ty)) => Value::Integer(identity, ty),
                    Some(Value::F32(_)) => Value::F32(identity as f32),
                    _ => Value::F64(identity as f64),
                };
                items.iter().try_fold(start, |total, item| self.arithmetic(operator, &total, item))?
            }
            "minimum" | "maximum" => {
                let mut items = self.pop_items()?.into_iter();
                let Some(first) = items.next() else { return failure(&[&"empty"]) };
                items.try_fold(first, |best, item| compare(&word[..3], best, item))?
            }
            "==" | "!=" | "<" | "<=" | ">" | ">=" | "min" | "max" | "and" | "or" => {
                let [a, b] = self.operands()?;
                compare(word, a, b)?
            }
            "choice" => {
                let [condition, a, b] = self.operands()?;
                if condition.is_truthy() { a } else { b }
            }
            "truthy" | "not" | "neg" | "abs" | "sign" | "bitnot" | "sqrt" | "floor" | "ceil" | "round" | "trunc" => {
                let operand = self.pop()?;
                self.unary(word, &operand)?
            }
            _ if let Some(target) = word.strip_prefix("to_") => {
                let operand = self.pop()?;
                self.convert(&operand, target)?
            }
            _ => return Ok(false),
        };
        self.give(result).and(Ok(true))
    }

    fn arithmetic(&self, word: &str, a: &Value, b: &Value) -> Step<Value<'p>> {
        match (a, b) {
            (&Value::Integer(a, ty), &Value::Integer(b, _)) => Ok(Value::Integer(self.integers(word, a, b, ty)?, ty)),
            // An `f64` has over twice the digits, so rounding its result gives what `f32` arithmetic would.
            (&Value::F32(a), &Value::F32(b)) => Ok(Value::F32(self.floats(word, a.into(), b.into())? as f32)),
            (&Value::F64(a), &Value::F64(b)) => Ok(Value::F64(self.floats(word, a, b)?)),
            _ => Err(self.faulty()),
        }
    }

    fn integers(&self, word: &str, a: i128, b: i128, ty: Integer) -> Step<i128> {
        let (result, is_beyond_i128) = match word {
            "/" | "%" if b == 0 => return failure(&[&"zero"]),
            "^" | "shl" | "shr" if b < 0 => return failure(&[&"negative", &b]),
            "+" | "wrapping_add" => (a + b, false),
            "-" | "wrapping_sub" => (a - b, false),
            "*" | "wrapping_mul" => a.overflowing_mul(b),
            "/" => (a / b, false),
            "%" => (a % b, false),
            "^" => a.overflowing_pow(b.try_into().map_err(|_| Stop::Undecided)?),
            "bitand" => (a & b, false),
            "bitor" => (a | b, false),
            "bitxor" => (a ^ b, false),
            "shl" => (a << b.min(64), false),
            _ => (a >> b.min(64), false),
        };
        let is_checked = self.program.checks_overflow && ["+", "-", "*", "/", "^"].contains(&word);
        if is_checked && (is_beyond_i128 || ty.wrap(result) != result) {
            return failure(&[&"overflow"]);
        }
        Ok(ty.wrap(result))
    }

    fn floats(&self, word: &str, a: f64, b: f64) -> Step<f64> {
        match word {
            "+" => Ok(a + b),
            "-" => Ok(a - b),
            "*" => Ok(a * b),
            "/" => Ok(a / b),
            "%" => Ok(a % b),
            _ => Err(self.faulty()),
        }
    }

    fn broadcast(&self, word: &str, a: &Value<'p>, b: &Value<'p>) -> Step<Value<'p>> {
        let pairs: Vec<_> = match (a, b) {
            (Value::Array(left), Value::Array(right)) => match (rank(a)?, rank(b)?) {
                (deep, shallow) if deep > shallow => left.iter().map(|item| (item, b)).collect(),
                (shallow, deep) if deep > shallow => right.iter().map(|item| (a, item)).collect(),
                _ if left.len() != right.len() => return failure(&[&left.len(), &right.len()]),
                _ => left.iter().zip(&**right).collect(),
            },
            (Value::Array(left), _) => left.iter().map(|item| (item, b)).collect(),
            (_, Value::Array(right)) => right.iter().map(|item| (a, item)).collect(),
            _ => return self.arithmetic(word, a, b),
        };
        Ok(Value::array(pairs.into_iter().map(|(a, b)| self.broadcast(word, a, b)).collect::<Step<Vec<_>>>()?))
    }

    fn unary(&self, word: &str, operand: &Value) -> Step<Value<'p>> {
        let float = |number: f64| match word {
            "not" => Ok(f64::from(number == 0.0)),
            "neg" => Ok(-number),
            "abs" => Ok(number.abs()),
            "sqrt" => Ok(number.sqrt()),
            "floor" => Ok(number.floor()),
            "ceil" => Ok(number.ceil()),
            "round" => Ok(number.round()),
            "trunc" => Ok(number.trunc()),
            _ => Err(self.faulty()),
        };
        Ok(match (word, operand) {
            ("truthy", _) => Value::Bool(operand.is_truthy()),
            (_, &Value::F32(number)) => Value::F32(float(number.into())? as f32),
            (_, &Value::F64(number)) => Value::F64(float(number)?),
            ("not", &Value::Integer(number, ty)) => Value::Integer((number == 0).into(), ty),
            ("not", _) => Value::Bool(!operand.is_truthy()),
            ("sign", &Value::Integer(number, ty)) => Value::Integer(number.signum(), ty),
            ("bitnot", &Value::Integer(number, ty)) => Value::Integer(ty.wrap(!number), ty),
            ("abs", &Value::Integer(number @ 0.., ty)) => Value::Integer(number, ty),
            ("abs" | "neg", &Value::Integer(number, ty)) => Value::Integer(self.integers("-", 0, number, ty)?, ty),
            _ => return Err(self.faulty()),
        })
    }

    fn convert(&self, operand: &Value, target: &str) -> Step<Value<'p>> {
        let number = match *operand {
            Value::Integer(number, _) => number,
            Value::Bool(truth) => truth.into(),
            Value::Char(c) => u32::from(c).into(),
            Value::F32(number) => return self.convert(&Value::F64(number.into()), target),
            Value::F64(number) => {
                return Ok(match Integer::named(target) {
                    Some(ty) => Value::Integer((number as i128).clamp(ty.least(), ty.greatest()), ty),
                    None if target == "f32" => Value::F32(number as f32),
                    None => Value::F64(number),
                });
            }
            _ => return Err(self.faulty()),
        };
        match (Integer::named(target), target) {
            (Some(ty), _) => Ok(Value::Integer(ty.wrap(number), ty)),
            (_, "f32") => Ok(Value::F32(number as f32)),
            (_, "f64") => Ok(Value::F64(number as f64)),
            _ => number.try_into().ok().and_then(char::from_u32).map_or(failure(&[&number]), |c| Ok(Value::Char(c))),
        }
    }
}

fn compare<'p>(word: &str, a: Value<'p>, b: Value<'p>) -> Step<Value<'p>> {
    Ok(match word {
        "==" => Value::Bool(a == b),
        "!=" => Value::Bool(a != b),
        "<" => Value::Bool(a < b),
        "<=" => Value::Bool(a <= b),
        ">" => Value::Bool(a > b),
        ">=" => Value::Bool(a >= b),
        "and" | "or" if a.is_truthy() == (word == "and") => b,
        "and" | "or" => a,
        // Nothing says which of two zeros is the lesser.
        _ if a.partial_cmp(&b).is_none() || (a == b && a.to_string() != b.to_string()) => return Err(Stop::Undecided),
        _ if (a < b) == (word == "min") => a,
        _ => b,
    })
}

/// How many arrays deep a value is. An empty array does not show that.
fn rank(value: &Value) -> Step<u32> {
    match value {
        Value::Array(items) => Ok(1 + rank(items.first().ok_or(Stop::Undecided)?)?),
        _ => Ok(0),
    }
}
