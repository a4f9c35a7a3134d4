//! Strength reduction of integer division: picks the cheapest way that is right for the ranges of the operands.
//!
//! Without a sign, a division needs no correction of its rounding and no test for `MIN / -1`. With a small dividend, a
//! constant divisor needs fewer steps than Cranelift takes, as that must allow for any. A remainder whose quotient is
//! also wanted is worked out from that.
//!
//! Needs: simplified code. It runs late, since its results hide their ranges.
//! Proves: by range analysis, that neither operand is negative, and how large they can be.
//!
//! ```text
//! x = And y 255; q = Div x 10    x = And y 255; q = Shr (Mul x 205) 11
//! ```

use rustc_hash::FxHashSet;

use super::facts::Facts;
use super::walk::{judge_all, rewrite};
use crate::ir::BinaryOp::{self, And, Div, Mul, MulHigh, Rem, Shr, Sub};
use crate::ir::analysis::Context;
use crate::ir::{BlockId, Function, Inst, Op, Pass, Run, Type, Value};

pub(crate) static PASS: Pass = Pass {
    name: "reduce-divisions",
    summary: "divides without a sign, in fewer bits or by multiplying, where the ranges allow",
    run: Run::OnFunction(run),
};

enum Method {
    /// The divisor is 2 to this power.
    Shift(u32),
    Multiply(Reciprocal),
    /// The processor divides, in this type.
    Divide(Type),
}

fn run(function: &mut Function, context: &Context) -> bool {
    let divides = |inst: &Inst| matches!(inst.op, Op::Binary(Div | Rem)) && function.type_of(inst.args[0]).is_integer();
    if !function.insts().any(divides) {
        return false;
    }
    let mut quotients = FxHashSet::default();
    for (id, block) in &function.blocks {
        let found = block.insts.iter().filter(|inst| inst.op == Op::Binary(Div) && divides(inst));
        quotients.extend(found.map(|inst| (id, inst.args[0], inst.args[1])));
    }
    let judge = |facts: &Facts, inst: &Inst| divides(inst).then(|| choose(facts, inst.args[0], inst.args[1]));
    let mut verdicts = judge_all(function, context, judge);
    let has_quotient =
        |block, inst: &Inst| inst.op == Op::Binary(Rem) && quotients.contains(&(block, inst.args[0], inst.args[1]));
    verdicts.retain(|&(block, index, ref method)| {
        method.is_some() || has_quotient(block, &function.block(block).insts[index])
    });
    rewrite(function, verdicts, |function, block, inst, method| {
        let method = method.unwrap_or(Method::Divide(function.type_of(inst.args[0])));
        let result = divide(function, block, &inst, method, has_quotient(block, &inst));
        function.block_mut(block).insts.push(Inst::new(Op::Convert, &[result], &inst.results, inst.position));
    })
}

/// `None` if the division is best left as it is.
fn choose(facts: &Facts, a: Value, b: Value) -> Option<Method> {
    let (ty, dividend, divisor) = (facts.function.type_of(a), facts.range(a), facts.range(b));
    if dividend.least < 0 || divisor.least < 0 {
        return None;
    }
    let (greatest, constant) = (dividend.greatest as u64, divisor.least as u64);
    let is_constant = divisor.least == divisor.greatest && constant > 0;
    if is_constant && constant.is_power_of_two() {
        return Some(Method::Shift(constant.ilog2()));
    }
    if is_constant && let Some(reciprocal) = Reciprocal::new(constant, greatest) {
        return Some(Method::Multiply(reciprocal));
    }
    let unsigned = if dividend.join(divisor).fits(Type::U32) { Type::U32 } else { Type::U64 };
    (unsigned != ty).then_some(Method::Divide(unsigned))
}

/// Appends the work of a `Div` or a `Rem`. The result may be of another integer type.
fn divide(function: &mut Function, block: BlockId, inst: &Inst, method: Method, has_quotient: bool) -> Value {
    let ty = match method {
        Method::Shift(_) => function.type_of(inst.args[0]),
        Method::Multiply(_) => Type::U64,
        Method::Divide(ty) => ty,
    };
    let [a, b] = [inst.args[0], inst.args[1]].map(|arg| function.append(block, Op::Convert, &[arg], ty));
    let mut with_constant = |op: BinaryOp, value, constant: u64| {
        let constant = function.integer(ty, constant as i64);
        function.append(block, Op::Binary(op), &[value, constant], ty)
    };
    let is_remainder = inst.op == Op::Binary(Rem);
    let quotient = match method {
        Method::Shift(power) if is_remainder => return with_constant(And, a, (1 << power) - 1),
        Method::Shift(power) => with_constant(Shr, a, power.into()),
        Method::Multiply(Reciprocal { factor, shift }) => {
            let product = with_constant(if shift < 64 { Mul } else { MulHigh }, a, factor);
            with_constant(Shr, product, (shift % 64).into())
        }
        Method::Divide(_) if is_remainder && !has_quotient => {
            return function.append(block, Op::Binary(Rem), &[a, b], ty);
        }
        Method::Divide(_) => function.append(block, Op::Binary(Div), &[a, b], ty),
    };
    if !is_remainder {
        return quotient;
    }
    let multiple = function.append(block, Op::Binary(Mul), &[quotient, b], ty);
    function.append(block, Op::Binary(Sub), &[a, multiple], ty)
}

/// A quotient is `dividend * factor >> shift`. If the shift is below 64, the product fits 64 bits.
struct Reciprocal {
    factor: u64,
    shift: u32,
}

impl Reciprocal {
    /// The factor is `2^shift / divisor`, rounded up. That is close enough if the error, times the greatest dividend,
    /// is less than one step between remainders.
    fn new(divisor: u64, greatest: u64) -> Option<Reciprocal> {
        let (divisor, greatest) = (u128::from(divisor), u128::from(greatest));
        (0..128).find_map(|shift| {
            let factor = u64::try_from((1u128 << shift).div_ceil(divisor)).ok()?;
            let error = u128::from(factor) * divisor - (1 << shift);
            let fits = shift >= 64 || u128::from(factor) * greatest <= u64::MAX.into();
            (fits && error * greatest < 1 << shift).then_some(Reciprocal { factor, shift })
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reciprocals_give_the_quotient() {
        for divisor in [3, 7, 10, 641, 1000, 1_000_000_007, (1 << 32) + 1, i64::MAX as u64] {
            for greatest in [0, 255, 99_999, u32::MAX.into(), 1 << 57, i64::MAX as u64] {
                let Reciprocal { factor, shift } = Reciprocal::new(divisor, greatest).expect("63 bits always have one");
                let centres = [0, divisor, greatest / divisor * divisor, greatest];
                let dividends = centres.into_iter().flat_map(|centre| centre.saturating_sub(300)..centre + 300);
                for dividend in dividends.filter(|&dividend| dividend <= greatest) {
                    let product = u128::from(dividend) * u128::from(factor);
                    assert!(shift >= 64 || product <= u64::MAX.into());
                    assert_eq!(product >> shift, (dividend / divisor).into(), "{dividend} by {divisor}");
                }
            }
        }
    }
}
