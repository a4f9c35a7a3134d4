//! The typed SSA form between the checker and Cranelift, and all that passes over it share.
//!
//! Stack slots are values, and structs and small unions are already split into scalars. Until the ownership
//! stage has run, the IR has value semantics: an instruction that changes an array gives a new array, and
//! nothing counts references.

pub(crate) mod analysis;
pub(crate) mod edit;
mod function;
pub(crate) mod loops;
mod op;
pub(crate) mod parallel;
mod pass;
mod program;
mod scope;
pub(crate) mod text;
mod types;
mod verify;

pub(crate) use function::{Block, BlockId, Edge, Function, Inst, Terminator, Value, Values};
pub(crate) use op::{BinaryOp, Comparison, Constant, Op, UnaryOp};
pub(crate) use pass::{Pass, Run};
pub(crate) use program::{Extern, ExternId, FunctionId, Position, Program};
pub(crate) use scope::{Scope, ScopeId};
pub(crate) use types::{HeapId, HeapType, Lane, Record, RecordId, Signature, Type, VECTOR_BYTES};
pub(crate) use verify::verify;
