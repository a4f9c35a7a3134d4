//! Numbers the hash functions of a session, so that a map can tell whether the code at hand finds its keys.
//!
//! A later impl can change how a type hashes, and a map may outlive that: on the REPL's stack, within another value, or
//! in a lambda. Old and new code may even pass one to and fro. So each map notes the version of the hash function that
//! arranged it, and `stdlib/table.stk` compares that with `_hash_version`. In an executable that word gives 0, and the
//! comparison is optimised away. Here each of its instances is made to give a number for all the code that it reaches.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use crate::check::definitions::FunctionId;
use crate::check::typed::Callee;
use crate::check::types::Ty;
use crate::check::{CheckedProgram, InstanceId, ModuleId};
use crate::ir::{self, Constant, Inst, Op, Position, Terminator, Type};

/// The library's `(K -- i64)`.
const VERSION_WORD: &str = "_hash_version";

/// Functions with their type arguments. Unlike instances, these stay the same when code is checked again.
type Reached = Vec<(FunctionId, Rc<[Ty]>)>;

#[derive(Default)]
pub(super) struct HashVersions(IndexSet<Reached>);

impl HashVersions {
    /// `functions` says which function of `program` each instance has become.
    pub(super) fn fill_in(
        &mut self,
        checked: &CheckedProgram,
        program: &mut ir::Program,
        functions: &FxHashMap<InstanceId, ir::FunctionId>,
    ) {
        for (&instance, &function) in functions.iter().filter(|&(&instance, _)| needs_version(checked, instance)) {
            let (index, _) = self.0.insert_full(reached_from(checked, instance));
            return_constant(&mut program.functions[function], index as i64 + 1);
        }
    }
}

/// No impl changes how the library hashes strings and primitive types.
fn needs_version(checked: &CheckedProgram, id: InstanceId) -> bool {
    let instance = checked.instance(id);
    let function = &checked.definitions[instance.function];
    let is_fixed = |key: Ty| key == Ty::STRING || checked.types.head(key).is_some_and(|head| head.is_primitive());
    function.module == ModuleId::LIBRARY && function.name.name == VERSION_WORD && !is_fixed(instance.arguments[0])
}

/// All that `root` calls, directly or not, in the order in which it is met.
fn reached_from(checked: &CheckedProgram, root: InstanceId) -> Reached {
    let mut reached = IndexSet::from([root]);
    let mut next = 0;
    while let Some(&id) = reached.get_index(next) {
        next += 1;
        for callee in checked.instance(id).body().into_iter().flat_map(|body| body.callees.values()) {
            if let Callee::Instance(callee) = *callee {
                reached.insert(callee);
            }
        }
    }
    let instances = reached.into_iter().map(|id| checked.instance(id));
    instances.map(|instance| (instance.function, instance.arguments.clone())).collect()
}

fn return_constant(function: &mut ir::Function, number: i64) {
    let result = function.new_value(Type::I64);
    function.blocks = function.blocks.values().take(1).cloned().collect();
    let entry = function.block_mut(ir::BlockId::ENTRY);
    entry.insts = vec![Inst::new(Op::Const(Constant::Integer(number)), &[], &[result], Position::default())];
    entry.terminator = Terminator::Return([result].into_iter().collect());
}
