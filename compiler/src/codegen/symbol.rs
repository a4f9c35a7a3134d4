//! Everything that generated code can refer to.

use std::sync::Arc;

use cranelift_entity::EntityRef;
use stackc_runtime::abi::Entry;

use crate::ir::{Constant, ExternId, FunctionId, HeapId, Program, Type};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Symbol {
    Routine(Routine),
    Static(Static),
    /// Where the constant with this function is kept.
    Cell(FunctionId),
    Runtime(Entry),
    Extern(ExternId),
    /// The runtime's free lists.
    Allocator,
}

/// A piece of code to generate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Routine {
    Function(FunctionId),
    /// C's `main`, which has the runtime call the program's entry.
    Main,
    /// Lets C call a function: see [`Callable`](super::Callable).
    Callable(FunctionId),
    /// Unpacks a closure and goes on to its function.
    EnterClosure(Closure),
    FreeClosure(Closure),
    /// Works out the constant with this function, and fills its cell.
    Fill(FunctionId),
    /// Frees an object whose count has reached 0, and releases what it holds.
    Free(HeapId),
    /// These two take the address of an array's element and a number of elements, for the runtime.
    RetainElements(HeapId),
    ReleaseElements(HeapId),
    /// Calls an entry whose arguments and one result are all words, and leaves every register as it was.
    Preserving(Entry),
    /// As `Preserving`, of `grow_array` and `unshare_array`, but these deal with a small array themselves.
    GrowSmall,
    UnshareSmall,
}

/// A function whose first parameters come from a closure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Closure {
    pub(super) function: FunctionId,
    pub(super) captures: usize,
}

/// An immortal object, or other data.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Static {
    Empty,
    Text(Arc<str>),
    Array(HeapId, Arc<[Constant]>),
    /// Describes an array's elements to the runtime.
    ElementType(HeapId),
    /// The variant with this tag, of any boxed union in which it has no payload.
    Variant(u32),
    /// A closure that captures nothing.
    Closure(FunctionId),
    /// Describes the calls in all the routines to the runtime, for backtraces.
    CallTable,
}

impl Routine {
    /// What a person sees in a backtrace or a profile. It need not be unique.
    pub(super) fn name(self, program: &Program) -> String {
        let name = |function| &program.function(function).name;
        match self {
            Routine::Function(function) => name(function).clone(),
            Routine::Main => "main".to_owned(),
            Routine::Callable(function) => format!("{}.call", name(function)),
            Routine::EnterClosure(closure) => format!("{}.enter", name(closure.function)),
            Routine::FreeClosure(closure) => format!("{}.free", name(closure.function)),
            Routine::Fill(function) => format!("{}.fill", name(function)),
            Routine::Free(heap) => format!("heap{}.free", heap.index()),
            Routine::RetainElements(heap) => format!("heap{}.retain", heap.index()),
            Routine::ReleaseElements(heap) => format!("heap{}.release", heap.index()),
            Routine::GrowSmall => "grow_array.small".to_owned(),
            Routine::UnshareSmall => "unshare_array.small".to_owned(),
            Routine::Preserving(entry) => format!("{}.preserving", entry.describe().name),
        }
    }
}

impl Static {
    /// The object that a constant of this type refers to, unless it is a number.
    pub(super) fn of(constant: &Constant, ty: Type) -> Option<Static> {
        match constant {
            Constant::Integer(_) | Constant::Float(_) => None,
            Constant::Text(text) => Some(Static::Text(text.clone())),
            Constant::Array(fields) => Some(Static::Array(super::layout::heap_of(ty), fields.clone())),
            Constant::Empty => Some(Static::Empty),
        }
    }
}
