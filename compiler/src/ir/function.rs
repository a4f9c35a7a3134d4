//! Functions as graphs of blocks with parameters.

use std::slice;
use std::sync::Arc;

use cranelift_entity::{EntityRef, Keys, PrimaryMap, SecondaryMap, entity_impl};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::{FunctionId, Op, Position, Scope, Type};

#[derive(Clone, Debug, Default)]
pub(crate) struct Function {
    /// As a person would write it, such as `square<f64>`. Not unique.
    pub(crate) name: String,
    pub(crate) position: Position,
    /// What the positions of its instructions refer to. Code that moves to another function must take them along.
    pub(crate) scopes: Vec<Arc<Scope>>,
    pub(crate) results: Vec<Type>,
    /// The first is the entry: its parameters are the function's, and no edge leads to it.
    /// The others are in no particular order, and may be unreachable.
    pub(crate) blocks: PrimaryMap<BlockId, Block>,
    pub(crate) value_types: PrimaryMap<Value, Type>,
    /// The borrowed parameters, of the function and of its blocks. They hold no count, because something else keeps
    /// their objects alive. Empty until the ownership stage.
    pub(crate) borrowed: FxHashSet<Value>,
    /// It is a constant's, or was cut out of an entry's top-level code, so it is not worth making larger for speed.
    pub(crate) runs_once: bool,
    /// It is an entry that other programs in this process call as a closure.
    pub(crate) is_shared: bool,
    /// For the function of a constant that other programs in this process may use too, the address of their one cell.
    pub(crate) shared_cell: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Value(u32);
entity_impl!(Value);

pub(crate) type Values = SmallVec<[Value; 4]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct BlockId(u32);
entity_impl!(BlockId);

#[derive(Clone, Debug, Default)]
pub(crate) struct Block {
    pub(crate) params: Values,
    pub(crate) insts: Vec<Inst>,
    pub(crate) terminator: Terminator,
    /// It is the header of a loop's original, slower version, which runs only if the guards before a faster copy fail.
    pub(crate) is_fallback: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Inst {
    pub(crate) op: Op,
    pub(crate) args: Values,
    pub(crate) results: Values,
    pub(crate) position: Position,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Edge {
    pub(crate) target: BlockId,
    pub(crate) args: Values,
}

#[derive(Clone, Debug, Default)]
pub(crate) enum Terminator {
    Jump(Edge),
    Branch {
        condition: Value,
        then: Edge,
        otherwise: Edge,
    },
    /// Case values are distinct, and encoded as in [`Constant::Integer`](super::Constant::Integer).
    Switch {
        subject: Value,
        cases: Vec<(i64, Edge)>,
        default: Edge,
    },
    Return(Values),
    TailCall {
        callee: FunctionId,
        args: Values,
        position: Position,
    },
    /// The closure comes first in `args`.
    TailCallClosure {
        args: Values,
        position: Position,
    },
    /// Control never gets here, as after a runtime call that does not return.
    #[default]
    Unreachable,
}

impl Function {
    pub(crate) fn params(&self) -> &[Value] {
        &self.blocks[BlockId::ENTRY].params
    }

    /// Whether its callers keep the argument at this index.
    pub(crate) fn borrows(&self, index: usize) -> bool {
        self.borrowed.contains(&self.params()[index])
    }

    pub(crate) fn type_of(&self, value: Value) -> Type {
        self.value_types[value]
    }

    pub(crate) fn new_value(&mut self, ty: Type) -> Value {
        self.value_types.push(ty)
    }

    pub(crate) fn new_block(&mut self) -> BlockId {
        self.blocks.push(Block::default())
    }

    pub(crate) fn block(&self, id: BlockId) -> &Block {
        &self.blocks[id]
    }

    pub(crate) fn block_mut(&mut self, id: BlockId) -> &mut Block {
        &mut self.blocks[id]
    }

    pub(crate) fn block_ids(&self) -> Keys<BlockId> {
        self.blocks.keys()
    }

    pub(crate) fn insts(&self) -> impl Iterator<Item = &Inst> {
        self.blocks.values().flat_map(|block| &block.insts)
    }

    pub(crate) fn add_block(&mut self, block: Block) -> BlockId {
        self.blocks.push(block)
    }

    /// Whether any of its values is a counted reference.
    pub(crate) fn has_references(&self) -> bool {
        self.value_types.values().chain(&self.results).any(|ty| ty.is_counted())
    }

    /// A table in which every value starts as `initial`, even one that is made later.
    pub(crate) fn per_value<T: Clone>(&self, initial: T) -> SecondaryMap<Value, T> {
        table(initial, self.value_types.len())
    }

    /// A table in which every block starts as `initial`, even one that is made later.
    pub(crate) fn per_block<T: Clone>(&self, initial: T) -> SecondaryMap<BlockId, T> {
        table(initial, self.blocks.len())
    }
}

/// It is made at its full length, which is faster than letting it grow.
pub(super) fn table<K: EntityRef, T: Clone>(initial: T, length: usize) -> SecondaryMap<K, T> {
    let mut table = SecondaryMap::with_default(initial);
    table.resize(length);
    table
}

impl BlockId {
    pub(crate) const ENTRY: BlockId = BlockId(0);
}

impl Block {
    /// The parameters, then the results of the instructions.
    pub(crate) fn definitions(&self) -> impl Iterator<Item = Value> {
        self.params.iter().chain(self.insts.iter().flat_map(|inst| &inst.results)).copied()
    }

    pub(crate) fn uses(&self) -> impl Iterator<Item = Value> {
        self.insts.iter().flat_map(|inst| &inst.args).copied().chain(self.terminator.uses())
    }

    /// Whether the program ends here, which is rare. Such a block need not free anything.
    pub(crate) fn is_dead_end(&self) -> bool {
        matches!(self.terminator, Terminator::Unreachable)
    }
}

impl Inst {
    pub(crate) fn new(op: Op, args: &[Value], results: &[Value], position: Position) -> Inst {
        Inst { op, args: Values::from_slice(args), results: Values::from_slice(results), position }
    }

    /// Whether its result needs no counting: a number, or a static object or a constant, which is never freed.
    pub(crate) fn is_immortal(&self) -> bool {
        matches!(self.op, Op::Const(_) | Op::BoxNew(_) | Op::MakeClosure(_)) && self.args.is_empty()
            || matches!(self.op, Op::CellGet(_))
    }
}

impl Edge {
    pub(crate) fn new(target: BlockId, args: &[Value]) -> Edge {
        Edge { target, args: Values::from_slice(args) }
    }
}

impl Terminator {
    pub(crate) fn edges(&self) -> impl DoubleEndedIterator<Item = &Edge> + ExactSizeIterator + Clone {
        let (count, cases, ends): (_, &[_], _) = match self {
            Terminator::Jump(edge) => (1, &[], Some([edge, edge])),
            Terminator::Branch { then, otherwise, .. } => (2, &[], Some([then, otherwise])),
            Terminator::Switch { cases, default, .. } => (cases.len() + 1, cases, Some([default, default])),
            _ => (0, &[], None),
        };
        // Every analysis walks the edges, and a chain of iterators takes several times as long.
        (0..count).map(move |index| match cases.get(index) {
            Some((_, edge)) => edge,
            None => ends.expect("it has an edge")[usize::from(index > 0)],
        })
    }

    pub(crate) fn edges_mut(&mut self) -> impl Iterator<Item = &mut Edge> {
        let (cases, first, last): (&mut [_], _, _) = match self {
            Terminator::Jump(edge) => (&mut [], None, Some(edge)),
            Terminator::Branch { then, otherwise, .. } => (&mut [], Some(then), Some(otherwise)),
            Terminator::Switch { cases, default, .. } => (cases, None, Some(default)),
            _ => (&mut [], None, None),
        };
        cases.iter_mut().map(|(_, edge)| edge).chain(first).chain(last)
    }

    /// The values it uses, apart from those on its edges.
    pub(crate) fn operands(&self) -> &[Value] {
        match self {
            Terminator::Branch { condition: value, .. } | Terminator::Switch { subject: value, .. } => {
                slice::from_ref(value)
            }
            Terminator::Return(args) | Terminator::TailCall { args, .. } | Terminator::TailCallClosure { args, .. } => {
                args
            }
            Terminator::Jump(_) | Terminator::Unreachable => &[],
        }
    }

    pub(crate) fn uses(&self) -> impl Iterator<Item = Value> {
        self.operands().iter().chain(self.edges().flat_map(|edge| &edge.args)).copied()
    }
}
