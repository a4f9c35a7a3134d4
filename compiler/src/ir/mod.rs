//! The typed SSA form between the checker and Cranelift.
//!
//! Stack slots are values, and structs and small unions are already split into scalars. Until the ownership
//! stage has run, the IR has value semantics: an instruction that changes an array gives a new array, and
//! nothing counts references.

mod function;
mod op;
mod program;
mod types;

pub(crate) use function::{Block, BlockId, Edge, Function, Inst, Terminator, Value, Values};
pub(crate) use op::{BinaryOp, Comparison, Constant, Op, UnaryOp};
pub(crate) use program::{Extern, ExternId, FunctionId, Position, Program};
pub(crate) use types::{HeapId, HeapType, Record, RecordId, Signature, Type};
