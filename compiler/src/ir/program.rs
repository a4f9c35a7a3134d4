//! A whole program in IR. It stands alone: later stages need neither the sources nor the checker.

use cranelift_entity::{Keys, PrimaryMap, SecondaryMap, entity_impl};

use super::function::table;
use super::{Function, HeapId, HeapType, Op, Record, RecordId, ScopeId, Type};

#[derive(Clone, Debug, Default)]
pub(crate) struct Program {
    pub(crate) functions: PrimaryMap<FunctionId, Function>,
    /// The functions that are called from outside. They keep their signatures and own their parameters.
    /// An executable has one, which takes and gives nothing.
    pub(crate) entries: Vec<FunctionId>,
    pub(crate) heap_types: PrimaryMap<HeapId, HeapType>,
    /// What pointers point at.
    pub(crate) records: PrimaryMap<RecordId, Record>,
    pub(crate) externs: PrimaryMap<ExternId, Extern>,
    /// The names of the files that positions and sites refer to. Code for this process has none: its session
    /// knows them.
    pub(crate) files: Vec<String>,
    /// Whether the ownership stage has placed `Retain` and `Release`.
    pub(crate) counts_references: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct FunctionId(u32);
entity_impl!(FunctionId);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ExternId(u32);
entity_impl!(ExternId);

/// A C function. A `String` parameter is borrowed and goes as a C string.
#[derive(Clone, Debug)]
pub(crate) struct Extern {
    pub(crate) symbol: String,
    pub(crate) params: Vec<Type>,
    pub(crate) result: Option<Type>,
    /// Whether it is known to write no output, and to return.
    pub(crate) is_silent: bool,
}

/// A place in the program's own code, counted from 1. The default, line 0, is no place: library code has it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Position {
    pub(crate) file: u32,
    pub(crate) line: u32,
    pub(crate) column: u32,
    /// Only a word that runs has one. A backtrace does not list any other position, such as that of a definition.
    pub(crate) scope: Option<ScopeId>,
}

impl Program {
    pub(crate) fn function(&self, id: FunctionId) -> &Function {
        &self.functions[id]
    }

    pub(crate) fn heap_type(&self, id: HeapId) -> &HeapType {
        &self.heap_types[id]
    }

    /// Whether it is a process of its own, which ends at its first failure.
    pub(crate) fn is_executable(&self) -> bool {
        !self.files.is_empty()
    }

    pub(crate) fn function_ids(&self) -> Keys<FunctionId> {
        self.functions.keys()
    }

    /// A table in which every function starts as `initial`, even one that is added later.
    pub(crate) fn per_function<T: Clone>(&self, initial: T) -> SecondaryMap<FunctionId, T> {
        table(initial, self.functions.len())
    }

    /// For each function, whether it has callers that cannot be seen: it is an entry, or the code of a closure or
    /// a constant.
    pub(crate) fn escaping_functions(&self) -> SecondaryMap<FunctionId, bool> {
        let mut escapes = self.per_function(false);
        let closures = self.functions.values().flat_map(Function::insts).filter_map(|inst| match inst.op {
            Op::MakeClosure(code) | Op::Force(code) => Some(code),
            _ => None,
        });
        closures.chain(self.entries.iter().copied()).for_each(|id| escapes[id] = true);
        escapes
    }
}
