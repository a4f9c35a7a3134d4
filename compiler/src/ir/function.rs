//! Functions as graphs of blocks with parameters.

use smallvec::SmallVec;

use super::{FunctionId, Op, Position, Type};

#[derive(Clone, Debug, Default)]
pub(crate) struct Function {
    /// As a person would write it, such as `square<f64>`. Not unique.
    pub(crate) name: String,
    pub(crate) position: Position,
    pub(crate) results: Vec<Type>,
    /// The first is the entry: its parameters are the function's, and no edge leads to it.
    /// The others are in no particular order, and may be unreachable.
    pub(crate) blocks: Vec<Block>,
    pub(crate) value_types: Vec<Type>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Value(pub(crate) u32);

pub(crate) type Values = SmallVec<[Value; 4]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct BlockId(pub(crate) u32);

#[derive(Clone, Debug, Default)]
pub(crate) struct Block {
    pub(crate) params: Values,
    pub(crate) insts: Vec<Inst>,
    pub(crate) terminator: Terminator,
}

#[derive(Clone, Debug)]
pub(crate) struct Inst {
    pub(crate) op: Op,
    pub(crate) args: Values,
    pub(crate) results: Values,
    pub(crate) position: Position,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Edge {
    pub(crate) target: BlockId,
    pub(crate) args: Values,
}

#[derive(Clone, Debug, Default)]
pub(crate) enum Terminator {
    Jump(Edge),
    Branch { condition: Value, then: Edge, otherwise: Edge },
    /// Case values are distinct, and encoded as in [`Constant::Integer`](super::Constant::Integer).
    Switch { subject: Value, cases: Vec<(i64, Edge)>, default: Edge },
    Return(Values),
    TailCall { callee: FunctionId, args: Values, position: Position },
    /// The closure comes first in `args`.
    TailCallClosure { args: Values, position: Position },
    /// Control never gets here. It follows a runtime call that does not return, for one.
    #[default]
    Unreachable,
}

impl Function {
    pub(crate) fn params(&self) -> &[Value] {
        &self.blocks[0].params
    }

    pub(crate) fn type_of(&self, value: Value) -> Type {
        self.value_types[value.0 as usize]
    }

    pub(crate) fn new_value(&mut self, ty: Type) -> Value {
        self.value_types.push(ty);
        Value(self.value_types.len() as u32 - 1)
    }

    pub(crate) fn new_block(&mut self) -> BlockId {
        self.blocks.push(Block::default());
        BlockId(self.blocks.len() as u32 - 1)
    }

    pub(crate) fn block(&self, id: BlockId) -> &Block {
        &self.blocks[id.0 as usize]
    }

    pub(crate) fn block_mut(&mut self, id: BlockId) -> &mut Block {
        &mut self.blocks[id.0 as usize]
    }
}
