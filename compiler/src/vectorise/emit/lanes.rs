//! Puts a node in lanes of the size that its user asks for.
//!
//! An integer in small lanes is its low bytes. Those of a sum or a product depend only on the low bytes of its operands,
//! so the request passes on to them. A comparison or a right shift needs whole values, and asks for lanes that hold them.

use super::Emitter;
use crate::ir::{BinaryOp, Lane, Op, Type, UnaryOp, VECTOR_BYTES, Value, Values};
use crate::optimise::ranges::interval::Interval;
use crate::vectorise::graph::{Kind, NodeId};

impl Emitter<'_> {
    /// As many vectors as it takes to hold a lane for each iteration. A `Bool` is a mask. An integer may have either
    /// sign, and a float has its own size.
    pub(super) fn lanes(&mut self, id: NodeId, bytes: u32) -> Values {
        if let Some(vectors) = self.vectors.get(&(id, bytes)) {
            return vectors.clone();
        }
        let ranged = &self.narrowed[id];
        let (ty, count) = (ranged.node.ty, (self.narrowed.lane_count() * bytes / VECTOR_BYTES) as usize);
        let range = if ty == Type::Bool { Interval::new(-1, 0) } else { ranged.range };
        let vectors = match &ranged.node.kind {
            &Kind::Integer(integer) => {
                let integer = if ty == Type::Bool { -integer } else { integer };
                Values::from_elem(self.constant(Lane::mask(bytes), integer), count)
            }
            &Kind::Scalar { value, step: 0 } => Values::from_elem(self.uniform(value, bytes), count),
            &Kind::Scalar { value, step } if bytes <= ty.bytes() => self.induction(value, step, bytes, count),
            &Kind::Scalar { value, step } if ranged.bytes > ty.bytes() && bytes == ranged.bytes => {
                let wide = self.induction(value, step, bytes, count);
                self.wrap(&wide, ty, bytes)
            }
            _ if bytes > ranged.bytes => {
                let narrower = self.lanes(id, bytes / 2);
                self.code.widen(&narrower, range.lane(bytes / 2), range.lane(bytes))
            }
            Kind::Op(op, operands) if bytes == ranged.bytes || self.keeps_low_bytes(id) => {
                let vectors = self.operation(op, operands, ty, bytes);
                // Lanes are never smaller than an element, though a number may be. It must wrap all the same.
                if ranged.may_wrap && bytes > ty.bytes() { self.wrap(&vectors, ty, bytes) } else { vectors }
            }
            &Kind::Load(stream) if bytes == ranged.bytes => self.load(stream),
            _ => {
                let wider = self.lanes(id, 2 * bytes);
                self.narrow(&wider, range, bytes)
            }
        };
        self.vectors.insert((id, bytes), vectors.clone());
        vectors
    }

    /// Whether the node's low bytes can be worked out in lanes of just that size.
    fn keeps_low_bytes(&self, id: NodeId) -> bool {
        let Kind::Op(op, operands) = &self.narrowed[id].node.kind else { return false };
        match op {
            _ if operands.iter().any(|&operand| self.narrowed[operand].node.ty.is_float()) => false,
            Op::Compare(_) | Op::Minimum | Op::Maximum | Op::Binary(BinaryOp::Shr) => false,
            Op::Binary(BinaryOp::Shl) => self.narrowed[operands[1]].node.integer().is_some(),
            _ => true,
        }
    }

    fn operation(&mut self, op: &Op, operands: &[NodeId], ty: Type, bytes: u32) -> Values {
        let narrowed = self.narrowed;
        let (from, range) = (narrowed[operands[0]].node.ty, narrowed[operands[0]].range);
        let plain = |ty: Type| Lane::holding(ty).filter(|_| ty.is_float()).unwrap_or(Lane::mask(bytes));
        match (op, operands) {
            (Op::Convert, &[a]) if from == Type::Bool => self.lanes_with(BinaryOp::And, a, bytes, 1),
            (Op::Convert, &[a]) if from.is_float() || ty.is_float() => self.convert_floats(a, plain(ty)),
            (Op::Convert | Op::Copy, &[a]) => self.lanes(a, bytes),
            (Op::Bitcast, &[a]) => self.typed(a, plain(ty)),
            (&Op::Binary(op @ (BinaryOp::Shl | BinaryOp::Shr)), &[a, count]) => self.shift(op, a, count, bytes),
            (Op::Binary(BinaryOp::Mul), &[a, b]) if let Some(half) = self.lane_of_factors(a, b, bytes) => {
                let (lane, factors) = (plain(ty), [a, b].map(|id| self.typed(id, half)));
                let products = |(&a, &b)| {
                    [Op::MultiplyLow, Op::MultiplyHigh].map(|op| self.code.add(op, &[a, b], Type::Vector(lane)))
                };
                factors[0].iter().zip(&factors[1]).flat_map(products).collect()
            }
            (Op::Compare(_), &[_, b]) => {
                let (both, mask) = (range.join(narrowed[b].range), Lane::mask(bytes));
                let lane = if from.is_float() || both.fits(mask.scalar()) { plain(from) } else { both.lane(bytes) };
                self.lane_by_lane(op, operands, &[lane; 2], mask)
            }
            (Op::Minimum | Op::Maximum, &[_, b]) => {
                let lane = self.lane_to_order(range.join(narrowed[b].range), bytes);
                self.lane_by_lane(op, operands, &[lane; 2], lane)
            }
            (Op::Select, _) => self.lane_by_lane(op, operands, &[Lane::mask(bytes), plain(ty), plain(ty)], plain(ty)),
            _ => self.lane_by_lane(op, operands, &[plain(ty); 2], plain(ty)),
        }
    }

    /// The lane in which to take a minimum or a maximum. Where either sign will do, this is the quicker on x86-64.
    pub(super) fn lane_to_order(&self, range: Interval, bytes: u32) -> Lane {
        if bytes > 1 && range.fits(Lane::mask(bytes).scalar()) { Lane::mask(bytes) } else { range.lane(bytes) }
    }

    /// A lane of half the size that holds both factors, if multiplying those is quicker.
    fn lane_of_factors(&self, a: NodeId, b: NodeId, bytes: u32) -> Option<Lane> {
        let both = self.narrowed[a].range.join(self.narrowed[b].range);
        let half = both.lane(bytes / 2);
        let is_quick = matches!(half, Lane::I16 | Lane::U16 | Lane::U32) && bytes >= 4;
        let is_possible = self.narrowed[a].node.ty.is_integer() && half.bytes() >= self.narrowed.least_bytes;
        (is_quick && is_possible && both.fits(half.scalar())).then_some(half)
    }

    fn typed(&mut self, id: NodeId, lane: Lane) -> Values {
        self.lanes(id, lane.bytes()).into_iter().map(|vector| self.code.retype(vector, lane)).collect()
    }

    fn lane_by_lane(&mut self, op: &Op, operands: &[NodeId], lanes: &[Lane], result: Lane) -> Values {
        let operands: Vec<_> = operands.iter().zip(lanes).map(|(&id, &lane)| self.typed(id, lane)).collect();
        let apply = |index| {
            let args: Values = operands.iter().map(|vectors| vectors[index]).collect();
            self.code.add(op.clone(), &args, Type::Vector(result))
        };
        (0..operands[0].len()).map(apply).collect()
    }

    fn lanes_with(&mut self, op: BinaryOp, id: NodeId, bytes: u32, constant: i64) -> Values {
        let constant = self.constant(Lane::mask(bytes), constant);
        self.typed(id, Lane::mask(bytes)).into_iter().map(|vector| self.code.binary(op, vector, constant)).collect()
    }

    /// A count is taken modulo the size of the number, which the lanes need not have.
    fn shift(&mut self, op: BinaryOp, a: NodeId, count: NodeId, bytes: u32) -> Values {
        let (shifted, bits) = (&self.narrowed[a], i64::from(8 * bytes));
        let (lane, last_bit) = (shifted.range.lane(bytes), i64::from(8 * shifted.node.ty.bytes() - 1));
        let count = match self.narrowed[count].node.kind {
            Kind::Scalar { value, .. } => self.before_loop(|this| {
                let count = this.code.convert(this.first(value), lane.scalar());
                this.code.with(BinaryOp::And, count, last_bit)
            }),
            Kind::Integer(count) if count & last_bit < bits || (op == BinaryOp::Shr && lane.scalar().is_signed()) => {
                self.code.integer(lane.scalar(), (count & last_bit).min(bits - 1))
            }
            _ => return self.lanes_with(BinaryOp::And, a, bytes, 0),
        };
        self.typed(a, lane).into_iter().map(|vector| self.code.binary(op, vector, count)).collect()
    }

    /// Converts from or to floats. An integer result is an `I32`.
    fn convert_floats(&mut self, id: NodeId, to: Lane) -> Values {
        let source = &self.narrowed[id];
        let from = match source.node.ty {
            Type::F32 => Lane::F32,
            Type::F64 => Lane::F64,
            _ if source.range.fits(Type::I32) => Lane::I32,
            _ => Lane::I64,
        };
        let vectors = self.typed(id, from);
        match from.bytes().cmp(&to.bytes()) {
            std::cmp::Ordering::Less => self.code.widen(&vectors, from, to),
            std::cmp::Ordering::Greater => self.code.pair_up(&Op::Narrow, &vectors, to),
            _ => vectors.into_iter().map(|vector| self.code.add(Op::Convert, &[vector], Type::Vector(to))).collect(),
        }
    }

    /// Keeps the low half of each lane. `Narrow` saturates, so what may not fit is first made to.
    fn narrow(&mut self, vectors: &[Value], range: Interval, bytes: u32) -> Values {
        let is_unsigned = bytes == 1 && !range.fits(Type::I8);
        let lane = if is_unsigned { Lane::U8 } else { Lane::mask(bytes) };
        let vectors: Values = if bytes == 4 || range.fits(lane.scalar()) {
            vectors.into()
        } else {
            self.wrap(vectors, lane.scalar(), 2 * bytes)
        };
        let signed: Values = vectors.into_iter().map(|it| self.code.retype(it, Lane::mask(2 * bytes))).collect();
        self.code.pair_up(&Op::Narrow, &signed, lane)
    }

    /// Wraps each lane into the range of a smaller type.
    fn wrap(&mut self, vectors: &[Value], ty: Type, bytes: u32) -> Values {
        let (lane, spare) = (Lane::mask(bytes), i64::from(8 * (bytes - ty.bytes())));
        let wrap = |&vector: &Value| {
            let vector = self.code.retype(vector, lane);
            if ty.is_signed() {
                let raised = self.code.with(BinaryOp::Shl, vector, spare);
                self.code.with(BinaryOp::Shr, raised, spare)
            } else {
                let mask = self.constant(lane, ty.wrap(-1));
                self.code.binary(BinaryOp::And, vector, mask)
            }
        };
        vectors.iter().map(wrap).collect()
    }

    pub(super) fn constant(&mut self, lane: Lane, integer: i64) -> Value {
        let key = (lane.scalar().wrap(integer), lane);
        self.constants.get(&key).copied().unwrap_or_else(|| {
            let vector = self.before_loop(|this| {
                let scalar = this.code.integer(lane.scalar(), integer);
                this.code.add(Op::Splat, &[scalar], Type::Vector(lane))
            });
            *self.constants.entry(key).or_insert(vector)
        })
    }

    fn uniform(&mut self, value: Value, bytes: u32) -> Value {
        let ty = self.code.type_of(value);
        let lane = Lane::holding(ty).filter(|_| ty.is_float()).unwrap_or(Lane::mask(bytes));
        self.before_loop(|this| {
            let scalar = this.code.convert(this.first(value), lane.scalar());
            let scalar = if ty == Type::Bool {
                this.code.add(Op::Unary(UnaryOp::Neg), &[scalar], lane.scalar())
            } else {
                scalar
            };
            this.code.add(Op::Splat, &[scalar], Type::Vector(lane))
        })
    }

    fn induction(&mut self, value: Value, step: i64, bytes: u32, count: usize) -> Values {
        let (lane, lanes) = (Lane::mask(bytes), i64::from(self.narrowed.lane_count()));
        // Which iteration the first lane has, counted from `done`, and what the next lane adds.
        let (offset, rise) = if self.is_downward { (lanes - 1, step.wrapping_neg()) } else { (0, step) };
        let mut offsets = self.before_loop(|this| {
            let indices = this.code.add(Op::LaneIndices, &[], Type::Vector(lane));
            let rise = this.constant(lane, rise);
            let rises = this.code.binary(BinaryOp::Mul, indices, rise);
            let start = this.constant(lane, step.wrapping_mul(offset + i64::from(this.copy) * lanes));
            this.code.binary(BinaryOp::Add, rises, start)
        });
        let current = self.stepped(self.first(value), step, self.done);
        let current = self.code.convert(current, lane.scalar());
        let current = self.code.add(Op::Splat, &[current], Type::Vector(lane));
        offsets = self.code.binary(BinaryOp::Add, current, offsets);
        let mut vectors = Values::from_elem(offsets, 1);
        while vectors.len() < count {
            let gap = self.constant(lane, rise.wrapping_mul(lane.count().into()));
            vectors.push(self.code.binary(BinaryOp::Add, vectors[vectors.len() - 1], gap));
        }
        vectors
    }
}
