//! Ways of changing a function that several passes share.
//!
//! Once `simplify` has run, the entry block holds only constants and a jump. So a constant can be added there at any
//! time, and used anywhere.

mod compact;
mod edges;
mod ssa;
mod substitution;

use std::mem;

use cranelift_entity::PrimaryMap;
use rustc_hash::FxHashMap;

pub(crate) use ssa::{placeholder, restore_ssa};
pub(crate) use substitution::Substitution;

use crate::ir::{Block, BlockId, Constant, Edge, Function, Inst, Op, Position, Terminator, Type, Value, Values};

impl Function {
    /// Moves the entry block's work to a new block, which it gives.
    pub(crate) fn split_entry(&mut self) -> BlockId {
        self.split_block(BlockId::ENTRY, 0)
    }

    /// Moves the instructions from this index on, and the terminator, to a new block that the old one jumps to.
    pub(crate) fn split_block(&mut self, id: BlockId, index: usize) -> BlockId {
        let block = self.block_mut(id);
        let (insts, terminator) = (block.insts.split_off(index), mem::take(&mut block.terminator));
        let rest = self.add_block(Block { insts, terminator, ..Block::default() });
        self.block_mut(id).terminator = Terminator::Jump(Edge::new(rest, &[]));
        rest
    }

    /// Adds a forwarding block, which takes `params` and does nothing but follow `edge`.
    pub(crate) fn add_forwarder(&mut self, params: Values, edge: Edge) -> BlockId {
        self.add_block(Block { params, terminator: Terminator::Jump(edge), ..Block::default() })
    }

    /// Makes the edges from one block to `old` lead to `new`.
    pub(crate) fn redirect(&mut self, from: BlockId, old: BlockId, new: BlockId) {
        let edges = self.block_mut(from).terminator.edges_mut();
        edges.filter(|edge| edge.target == old).for_each(|edge| edge.target = new);
    }

    /// Copies blocks and the edges between them, and gives the copy of each. The caller must restore SSA.
    pub(crate) fn copy_blocks(&mut self, blocks: &[BlockId]) -> FxHashMap<BlockId, BlockId> {
        let copies: FxHashMap<_, _> = blocks.iter().map(|&id| (id, self.add_block(self.block(id).clone()))).collect();
        for &copy in copies.values() {
            for edge in self.block_mut(copy).terminator.edges_mut() {
                edge.target = copies.get(&edge.target).copied().unwrap_or(edge.target);
            }
        }
        copies
    }

    /// New values with the types of these.
    pub(crate) fn values_like(&mut self, values: &[Value]) -> Values {
        values.iter().map(|&value| self.new_value(self.type_of(value))).collect()
    }

    /// Adds an instruction with one result to the end of a block.
    pub(crate) fn append(&mut self, block: BlockId, op: Op, args: &[Value], ty: Type) -> Value {
        let result = self.new_value(ty);
        let insts = &mut self.block_mut(block).insts;
        let position = insts.last().map_or(Position::default(), |inst| inst.position);
        insts.push(Inst::new(op, args, &[result], position));
        result
    }

    pub(crate) fn constant(&mut self, ty: Type, constant: Constant) -> Value {
        self.append(BlockId::ENTRY, Op::Const(constant), &[], ty)
    }

    pub(crate) fn integer(&mut self, ty: Type, integer: i64) -> Value {
        self.constant(ty, Constant::Integer(ty.wrap(integer)))
    }

    /// Removes the block parameters that `keeps` refuses, and the arguments passed to them. The entry keeps all of its
    /// own.
    pub(crate) fn retain_params(&mut self, keeps: impl Fn(Value) -> bool) {
        let loses_any: PrimaryMap<BlockId, _> =
            self.blocks.values().map(|block| !block.params.iter().all(|&param| keeps(param))).collect();
        for id in self.block_ids() {
            if !self.block(id).terminator.edges().any(|edge| loses_any[edge.target]) {
                continue;
            }
            let mut terminator = mem::take(&mut self.block_mut(id).terminator);
            for edge in terminator.edges_mut() {
                let mut params = self.block(edge.target).params.iter();
                edge.args.retain(|_| params.next().is_some_and(|&param| keeps(param)));
            }
            self.block_mut(id).terminator = terminator;
        }
        for (_, block) in self.blocks.iter_mut().skip(1).filter(|&(id, _)| loses_any[id]) {
            block.params.retain(|&mut param| keeps(param));
        }
    }
}

impl Inst {
    /// Defines one value as another.
    pub(crate) fn assignment(to: Value, from: Value) -> Inst {
        Inst::new(Op::Copy, &[from], &[to], Position::default())
    }
}

impl Block {
    pub(crate) fn replace_uses(&mut self, mut replace: impl FnMut(Value) -> Value) {
        for inst in &mut self.insts {
            inst.args.iter_mut().for_each(|arg| *arg = replace(*arg));
        }
        self.terminator.replace_uses(replace);
    }

    /// The edge of a block that is known to end in a jump.
    pub(crate) fn jump(&self) -> &Edge {
        match &self.terminator {
            Terminator::Jump(edge) => edge,
            other => unreachable!("expected a jump, not {other:?}"),
        }
    }
}

impl Terminator {
    pub(crate) fn replace_uses(&mut self, mut replace: impl FnMut(Value) -> Value) {
        match self {
            Terminator::Branch { condition: value, .. } | Terminator::Switch { subject: value, .. } => {
                *value = replace(*value);
            }
            Terminator::Return(args) | Terminator::TailCall { args, .. } | Terminator::TailCallClosure { args, .. } => {
                args.iter_mut().for_each(|arg| *arg = replace(*arg));
            }
            Terminator::Jump(_) | Terminator::Unreachable => {}
        }
        for edge in self.edges_mut() {
            edge.args.iter_mut().for_each(|arg| *arg = replace(*arg));
        }
    }

    /// The edge that a branch or a switch takes when its operand has this value.
    pub(crate) fn edge_for(&self, operand: i64) -> Option<&Edge> {
        match self {
            Terminator::Branch { then, otherwise, .. } => Some(if operand != 0 { then } else { otherwise }),
            Terminator::Switch { cases, default, .. } => {
                Some(cases.iter().find(|(case, _)| *case == operand).map_or(default, |(_, edge)| edge))
            }
            _ => None,
        }
    }
}
