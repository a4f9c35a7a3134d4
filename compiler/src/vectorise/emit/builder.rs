//! Writes blocks that do not yet belong to the function, so that a loop that does not pay can be dropped.

use crate::ir::{
    BinaryOp, Block, BlockId, Comparison, Constant, Edge, Function, Inst, Lane, Op, Position, Terminator, Type, Value,
    Values,
};

pub(super) struct Builder<'a> {
    pub(super) function: &'a mut Function,
    /// They are numbered on from the function's own.
    pub(super) blocks: Vec<Block>,
    pub(super) current: BlockId,
    pub(super) position: Position,
}

impl Builder<'_> {
    pub(super) fn new_block(&mut self, params: &[Value]) -> BlockId {
        self.blocks.push(Block { params: params.into(), ..Block::default() });
        BlockId::from_u32((self.function.blocks.len() + self.blocks.len() - 1) as u32)
    }

    pub(super) fn index_of(&self, id: BlockId) -> usize {
        id.as_u32() as usize - self.function.blocks.len()
    }

    fn block(&mut self) -> &mut Block {
        let index = self.index_of(self.current);
        &mut self.blocks[index]
    }

    pub(super) fn end(&mut self, terminator: Terminator) {
        self.block().terminator = terminator;
    }

    /// Follows the edge if the condition has this outcome, and otherwise goes on in a new block.
    pub(super) fn leave_if(&mut self, condition: Value, outcome: bool, away: Edge) {
        let rest = self.new_block(&[]);
        let onward = Edge::new(rest, &[]);
        let (then, otherwise) = if outcome { (away, onward) } else { (onward, away) };
        self.end(Terminator::Branch { condition, then, otherwise });
        self.current = rest;
    }

    pub(super) fn type_of(&self, value: Value) -> Type {
        self.function.type_of(value)
    }

    pub(super) fn add(&mut self, op: Op, args: &[Value], ty: Type) -> Value {
        let (result, position) = (self.function.new_value(ty), self.position);
        self.block().insts.push(Inst::new(op, args, &[result], position));
        result
    }

    pub(super) fn statement(&mut self, op: Op, args: &[Value]) {
        let position = self.position;
        self.block().insts.push(Inst::new(op, args, &[], position));
    }

    /// Unlike [`Function::integer`], this leaves the entry block alone. Cranelift puts each constant where it is used.
    pub(super) fn integer(&mut self, ty: Type, integer: i64) -> Value {
        self.add(Op::Const(Constant::Integer(ty.wrap(integer))), &[], ty)
    }

    pub(super) fn binary(&mut self, op: BinaryOp, a: Value, b: Value) -> Value {
        self.add(Op::Binary(op), &[a, b], self.type_of(a))
    }

    /// A scalar operation with a constant, or a shift of a vector.
    pub(super) fn with(&mut self, op: BinaryOp, a: Value, constant: i64) -> Value {
        if matches!((op, constant), (BinaryOp::Add | BinaryOp::Shl | BinaryOp::Shr, 0) | (BinaryOp::Mul, 1)) {
            return a;
        }
        let constant = self.integer(self.type_of(a).scalar(), constant);
        self.binary(op, a, constant)
    }

    pub(super) fn compare(&mut self, comparison: Comparison, a: Value, b: Value) -> Value {
        self.add(Op::Compare(comparison), &[a, b], Type::Bool)
    }

    pub(super) fn convert(&mut self, scalar: Value, ty: Type) -> Value {
        if self.type_of(scalar) == ty { scalar } else { self.add(Op::Convert, &[scalar], ty) }
    }

    /// The same bits in another lane of the same size.
    pub(super) fn retype(&mut self, vector: Value, lane: Lane) -> Value {
        let ty = Type::Vector(lane);
        if self.type_of(vector) == ty { vector } else { self.add(Op::Bitcast, &[vector], ty) }
    }

    /// Converts the low and then the high half of each vector to lanes of twice the size.
    pub(super) fn widen(&mut self, vectors: &[Value], from: Lane, to: Lane) -> Values {
        let halves = |&vector: &Value| {
            let vector = self.retype(vector, from);
            [Op::WidenLow, Op::WidenHigh].map(|op| self.add(op, &[vector], Type::Vector(to)))
        };
        vectors.iter().flat_map(halves).collect()
    }

    /// Joins the vectors in pairs, with an operation that gives this lane.
    pub(super) fn pair_up(&mut self, op: &Op, vectors: &[Value], lane: Lane) -> Values {
        vectors.chunks(2).map(|pair| self.add(op.clone(), pair, Type::Vector(lane))).collect()
    }
}
