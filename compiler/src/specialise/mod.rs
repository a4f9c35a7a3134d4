//! Turns checked instances into IR.
//!
//! Each Stack value becomes the scalars of its [`layout`]. Only what the entries reach is lowered.
//!
//! A function of the library has no position of its own to report, so it takes the site of the program's call as a
//! hidden last parameter. The function of a constant likewise takes the site of its first use.

mod captures;
mod constants;
mod data;
mod holders;
mod intrinsics;
pub(crate) mod layout;
mod loaded;
mod loans;
mod pointee;
mod pointers;
mod positions;
mod probes;
mod routine;
mod shared;
mod silent;

use rustc_hash::FxHashMap;

use crate::check::definitions::FunctionId;
use crate::check::typed::{self, RoutineId, Var};
use crate::check::{CheckedProgram, InstanceId, ModuleId};
use crate::ir;
use holders::Holders;
use layout::Layouts;
pub(crate) use loans::make_loans_recoverable;
use positions::Positions;
use routine::Operand;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Options {
    /// Overflow of integer arithmetic is a run-time error.
    pub(crate) overflow_checks: bool,
}

/// The checker must have reported no errors.
pub(crate) fn specialise(checked: &CheckedProgram, entries: &[InstanceId], options: Options) -> ir::Program {
    run(checked, entries, options, None).0
}

/// The same for one of many programs in this process. It calls the instances that are `loaded` through the closures
/// at those addresses, and its positions number files as the checker does. Also gives the function of each other
/// instance.
pub(crate) fn specialise_for_process(
    checked: &CheckedProgram,
    entries: &[InstanceId],
    options: Options,
    loaded: &FxHashMap<InstanceId, usize>,
) -> (ir::Program, FxHashMap<InstanceId, ir::FunctionId>) {
    run(checked, entries, options, Some(loaded))
}

fn run(
    checked: &CheckedProgram,
    entries: &[InstanceId],
    options: Options,
    loaded: Option<&FxHashMap<InstanceId, usize>>,
) -> (ir::Program, FxHashMap<InstanceId, ir::FunctionId>) {
    let mut specialiser = Specialiser {
        checked,
        options,
        loaded,
        program: ir::Program::default(),
        layouts: Layouts::new(checked),
        positions: Positions::new(&checked.sources, loaded.is_none()),
        functions: FxHashMap::default(),
        externs: FxHashMap::default(),
        free_vars: FxHashMap::default(),
        holders: Holders::new(checked),
        has_loans: false,
        waiting: Vec::new(),
    };
    specialiser.program.entries = entries.iter().map(|&entry| specialiser.function_for(entry)).collect();
    while let Some(job) = specialiser.waiting.pop() {
        let id = job.id;
        specialiser.program.functions[id] = routine::lower(&mut specialiser, job);
        if std::mem::take(&mut specialiser.has_loans) {
            loans::mend_escapes(&mut specialiser.program.functions[id]);
        }
    }
    let Specialiser { mut program, layouts, positions, functions, .. } = specialiser;
    let (heap_types, records) = layouts.finish();
    (program.heap_types, program.records) = (heap_types.into(), records.into());
    program.files = positions.finish();
    (program, functions)
}

struct Specialiser<'a> {
    checked: &'a CheckedProgram,
    options: Options,
    /// `None` for a program that stands alone.
    loaded: Option<&'a FxHashMap<InstanceId, usize>>,
    program: ir::Program,
    layouts: Layouts<'a>,
    positions: Positions<'a>,
    functions: FxHashMap<InstanceId, ir::FunctionId>,
    externs: FxHashMap<FunctionId, ir::ExternId>,
    /// For each lambda.
    free_vars: FxHashMap<(InstanceId, RoutineId), Vec<Var>>,
    holders: Holders,
    /// Whether the function that is being lowered locks a cell.
    has_loans: bool,
    waiting: Vec<Job>,
}

/// A function that has a number but no code yet.
struct Job {
    id: ir::FunctionId,
    instance: InstanceId,
    routine: RoutineId,
    /// What a lambda uses from around it. The values are the maker's: only constants can be used as they are.
    captures: Vec<(Var, Vec<Operand>)>,
}

impl<'a> Specialiser<'a> {
    fn body(&self, instance: InstanceId) -> &'a typed::Body {
        self.checked.instance(instance).body().expect("a program without errors has all its bodies")
    }

    fn takes_site(&self, instance: InstanceId) -> bool {
        self.checked.definitions[self.checked.instance(instance).function].module == ModuleId::LIBRARY
    }

    fn function_for(&mut self, instance: InstanceId) -> ir::FunctionId {
        if let Some(&id) = self.functions.get(&instance) {
            return id;
        }
        let id = self.schedule(instance, RoutineId::OWN, Vec::new());
        self.functions.insert(instance, id);
        id
    }

    fn schedule(
        &mut self,
        instance: InstanceId,
        routine: RoutineId,
        captures: Vec<(Var, Vec<Operand>)>,
    ) -> ir::FunctionId {
        let id = self.program.functions.push(ir::Function::default());
        self.waiting.push(Job { id, instance, routine, captures });
        id
    }

    fn extern_for(&mut self, id: FunctionId) -> ir::ExternId {
        *self.externs.entry(id).or_insert_with(|| {
            let function = &self.checked.definitions[id];
            // What a pointer points at makes no difference, and may be a type variable.
            let mut scalar = |&ty| match self.checked.types.head(ty) {
                Some(crate::check::types::Head::Pointer) => ir::Type::Pointer,
                _ => self.layouts.of(ty).scalars[0],
            };
            let params = function.scheme.inputs.iter().map(&mut scalar).collect();
            let result = function.scheme.outputs.first().map(scalar);
            let symbol = function.name.name.to_string();
            self.program.externs.push(ir::Extern { is_silent: silent::is_silent(&symbol), symbol, params, result })
        })
    }
}
