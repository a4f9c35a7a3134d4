//! Conditions that ask whether one integer is in a constant set, such as `c == 'a' or ('0' <= c and c <= '9')`.

use smallvec::{SmallVec, smallvec};

use crate::ir::analysis::{Expression, Expressions};
use crate::ir::{BinaryOp, BlockId, Comparison, Function, Op, Type, UnaryOp, Value};

/// How many parts of one condition are looked at. Parts may be shared, so there can be exponentially many.
const MOST_PARTS: u32 = 64;

/// Runs of integers, each from its first to its last. They are sorted, with a gap between each two.
#[derive(Clone, Default, Debug, PartialEq)]
pub(super) struct Set(pub(super) SmallVec<[(i128, i128); 2]>);

impl Set {
    /// The runs may overlap, or be empty.
    pub(super) fn new(runs: impl IntoIterator<Item = (i128, i128)>) -> Set {
        let mut runs: SmallVec<[_; 2]> = runs.into_iter().filter(|(first, last)| first <= last).collect();
        runs.sort_unstable();
        runs.dedup_by(|next, run| {
            let touches = next.0 <= run.1 + 1;
            if touches {
                run.1 = run.1.max(next.1);
            }
            touches
        });
        Set(runs)
    }

    pub(super) fn complement(&self, ty: Type) -> Set {
        let (least, greatest) = ty.range();
        let firsts = [least].into_iter().chain(self.0.iter().map(|&(_, last)| (last + 1).max(least)));
        let lasts = self.0.iter().map(|&(first, _)| (first - 1).min(greatest)).chain([greatest]);
        Set::new(firsts.zip(lasts))
    }

    pub(super) fn size(&self) -> i128 {
        self.0.iter().map(|(first, last)| last - first + 1).sum()
    }

    pub(super) fn members(&self) -> impl Iterator<Item = i128> {
        self.0.iter().flat_map(|&(first, last)| first..=last)
    }

    /// Its least and greatest members.
    pub(super) fn ends(&self) -> Option<(i128, i128)> {
        Some((self.0.first()?.0, self.0.last()?.1))
    }
}

#[derive(Clone)]
pub(super) struct Membership {
    pub(super) subject: Value,
    pub(super) set: Set,
}

impl Membership {
    pub(super) fn of(function: &Function, expressions: &Expressions, condition: Value) -> Option<Membership> {
        Membership::of_parts(function, expressions, condition, &mut { MOST_PARTS })
    }

    fn of_parts(function: &Function, expressions: &Expressions, part: Value, budget: &mut u32) -> Option<Membership> {
        *budget = budget.checked_sub(1)?;
        let mut of = |part| Membership::of_parts(function, expressions, part, budget);
        match expressions.of(part) {
            Expression::Unary(UnaryOp::Not, opposite) => Some(of(opposite)?.negated(function)),
            Expression::Binary(op @ (BinaryOp::And | BinaryOp::Or), a, b) => of(a)?.combined(function, op, of(b)?),
            Expression::Compare(comparison, a, b) if function.type_of(a).is_integer() => {
                let (subject, comparison, constant) = match expressions.integer(b) {
                    Some(constant) => (a, comparison, constant),
                    None => (b, comparison.swapped(), expressions.integer(a)?),
                };
                Some(Membership::compared(function, subject, comparison, constant))
            }
            _ => None,
        }
    }

    fn compared(function: &Function, subject: Value, comparison: Comparison, constant: i64) -> Membership {
        let ty = function.type_of(subject);
        let ((least, greatest), constant) = (ty.range(), ty.number(constant));
        let runs: SmallVec<[_; 2]> = match comparison {
            Comparison::Eq => smallvec![(constant, constant)],
            Comparison::Ne => smallvec![(least, constant - 1), (constant + 1, greatest)],
            Comparison::Lt => smallvec![(least, constant - 1)],
            Comparison::Le => smallvec![(least, constant)],
            Comparison::Gt => smallvec![(constant + 1, greatest)],
            Comparison::Ge => smallvec![(constant, greatest)],
        };
        Membership { subject, set: Set::new(runs) }
    }

    pub(super) fn negated(self, function: &Function) -> Membership {
        Membership { set: self.set.complement(function.type_of(self.subject)), ..self }
    }

    /// `op` is `And` or `Or`. `None` if the two have different subjects.
    pub(super) fn combined(self, function: &Function, op: BinaryOp, other: Membership) -> Option<Membership> {
        if op == BinaryOp::And {
            let neither = self.negated(function).combined(function, BinaryOp::Or, other.negated(function))?;
            return Some(neither.negated(function));
        }
        (self.subject == other.subject)
            .then(|| Membership { subject: self.subject, set: Set::new(self.set.0.into_iter().chain(other.set.0)) })
    }
}

/// Ways of testing for a set. Each appends its work to a block, and gives a `Bool`.
impl Function {
    pub(super) fn test_run(&mut self, block: BlockId, subject: Value, (first, last): (i128, i128)) -> Value {
        let ty = self.type_of(subject);
        let (comparison, subject, limit) = match ty.range() {
            _ if first == last => (Comparison::Eq, subject, first),
            (least, _) if first == least => (Comparison::Le, subject, last),
            (_, greatest) if last == greatest => (Comparison::Ge, subject, first),
            _ => (Comparison::Le, self.distance_from(block, subject, first), last - first),
        };
        self.with_integer(block, Op::Compare(comparison), subject, limit)
    }

    /// The set's ends must be less than 64 apart.
    pub(super) fn test_bit(&mut self, block: BlockId, subject: Value, set: &Set) -> Value {
        let first = set.ends().filter(|&(first, last)| first < 0 || last >= 64).map_or(0, |(first, _)| first);
        let distance = self.distance_from(block, subject, first);
        let is_near = self.with_integer(block, Op::Compare(Comparison::Lt), distance, 64);
        let bits = set.members().fold(0, |bits, member| bits | 1 << (member - first));
        let [bits, none] = [bits, 0].map(|bits| self.integer(Type::U64, bits));
        let bits = self.append(block, Op::Select, &[is_near, bits, none], Type::U64);
        let count = self.append(block, Op::Convert, &[distance], Type::U64);
        let shifted = self.append(block, Op::Binary(BinaryOp::Shr), &[bits, count], Type::U64);
        let bit = self.with_integer(block, Op::Binary(BinaryOp::And), shifted, 1);
        self.with_integer(block, Op::Compare(Comparison::Ne), bit, 0)
    }

    /// `subject - first` without a sign, so that what lies below `first` is further than all that lies above.
    pub(super) fn distance_from(&mut self, block: BlockId, subject: Value, first: i128) -> Value {
        let unsigned = self.append(block, Op::Convert, &[subject], self.type_of(subject).unsigned());
        self.with_integer(block, Op::Binary(BinaryOp::Sub), unsigned, first)
    }

    pub(super) fn with_integer(&mut self, block: BlockId, op: Op, value: Value, integer: i128) -> Value {
        let ty = self.type_of(value);
        let (constant, result) =
            (self.integer(ty, integer as i64), if let Op::Compare(_) = op { Type::Bool } else { ty });
        self.append(block, op, &[value, constant], result)
    }
}
