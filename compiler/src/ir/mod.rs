//! The typed SSA form between the checker and Cranelift.
//!
//! Stack slots are values, and structs and small unions are already split into scalars. Until the ownership
//! stage has run, the IR has value semantics: an instruction that changes an array gives a new array, and
//! nothing counts references.

mod cfg;
mod dominators;
mod function;
mod index;
mod loops;
mod op;
mod print;
mod program;
mod types;
mod verify;

pub(crate) use cfg::Cfg;
pub(crate) use dominators::Dominators;
pub(crate) use function::{Block, BlockId, Edge, Function, Inst, Terminator, Value, Values};
pub(crate) use loops::{LoopId, Loops};
pub(crate) use op::{BinaryOp, Comparison, Constant, Op, UnaryOp};
pub(crate) use program::{Extern, ExternId, FunctionId, Position, Program};
pub(crate) use types::{HeapId, HeapType, Record, RecordId, Signature, Type};
pub(crate) use verify::debug_verify;
