//! Code that comes after a program has been checked: REPL entries, and text that is evaluated at run time.
//!
//! A faulty fragment is taken back, so that the checker can go on to the next.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::definitions::{DataId, FunctionId, GenericCheck, Impl, Role, Scheme};
use super::typed::{self, Callee, Exit, Op, Step, Var, Vars};
use super::types::{Head, Ty};
use super::{Checker, InstanceId, ModuleId};
use crate::syntax::Name;
use crate::syntax::ast::{self, ItemKind};
use crate::syntax::tree::Group;

/// What the checker needs to know of a value that one entry leaves for the next.
#[derive(Clone, Copy)]
pub(crate) struct Carried {
    pub(crate) ty: Ty,
    pub(crate) blank: Option<Blank>,
}

/// How to make a generic value that holds nothing. Each entry makes it anew, so that its type can still be inferred.
#[derive(Clone, Copy)]
pub(crate) enum Blank {
    /// `[]`
    Array,
    /// `Option::None`
    Variant(DataId, u32),
    /// `Map::new`
    Call(FunctionId),
}

/// What an entry goes on from.
#[derive(Default)]
pub(crate) struct Context {
    /// The stack, and then the values of `names`.
    pub(crate) values: Vec<Carried>,
    pub(crate) names: Vec<Name>,
}

/// A sound REPL entry. Its code sees no value that it merely passes on, so a deep stack costs it nothing.
pub(crate) struct Entry {
    /// The scope of the next entry.
    pub(crate) module: ModuleId,
    pub(crate) code: InstanceId,
    /// The code's inputs, as indices into [`Context::values`].
    pub(crate) inputs: Vec<usize>,
    /// The new stack, and then the values of `names`.
    pub(crate) outputs: Vec<Output>,
    pub(crate) names: Vec<Name>,
    /// Whether operators may mean something else from now on.
    pub(crate) has_impls: bool,
}

#[derive(Clone, Copy)]
pub(crate) enum Output {
    /// An index into [`Context::values`].
    Kept(usize),
    /// The code's next result.
    Made(Carried),
}

/// All that a fragment can change for those after it.
struct Checkpoint {
    instances: usize,
    /// For each trait and each method, if the fragment may add to them.
    impls: Vec<Vec<Rc<Impl>>>,
    overloads: Vec<Vec<FunctionId>>,
}

impl Checker {
    /// Checks `code` in the scope of `module` as a function of the type `effect`, whose messages call it `name`.
    pub(crate) fn check_text(
        &mut self,
        name: &str,
        module: ModuleId,
        code: Rc<Group>,
        effect: Ty,
    ) -> Option<InstanceId> {
        let checkpoint = self.checkpoint(false);
        let (inputs, outputs) = self.types.effect(effect).unwrap_or_default();
        let scheme = Scheme { inputs, outputs, span: code.span, ..Scheme::default() };
        let instance = self.check_code(name, module, code, scheme, Role::Word);
        if self.has_errors() {
            self.restore(checkpoint);
            return None;
        }
        Some(instance)
    }

    /// Checks modules that were loaded together, the last of which sees and shadows the names of `outer`.
    /// Unless the entry `is_kept`, only its outputs have any meaning.
    pub(crate) fn check_entry(
        &mut self,
        modules: Vec<ast::Module>,
        outer: ModuleId,
        mut context: Context,
        is_kept: bool,
    ) -> Option<Entry> {
        let items = || modules.iter().flat_map(|module| &module.items);
        let has_impls = items().any(|item| matches!(item.kind, ItemKind::Impl(_)));
        let defines = items().next().is_some() || modules.len() > 1;
        let checkpoint = self.checkpoint(has_impls);
        let module = self.add_modules_over(modules, outer);
        // The entry's own definitions shadow earlier names.
        context.names.iter_mut().filter(|name| self.scopes.defines(module, name)).for_each(|name| *name = "_".into());
        let code = self.code_of(module);
        let inputs = context.values.iter().map(|value| value.ty).collect();
        let scheme = Scheme { inputs, span: code.span, ..Scheme::default() };
        let code = self.check_code("entry", module, code, scheme, Role::Entry(Rc::new(context)));
        let entry = (!self.has_errors()).then(|| {
            let (inputs, outputs) = self.narrow(code);
            let names = self.instance(code).bound_names.clone();
            Entry { module: if defines { module } else { outer }, code, inputs, outputs, names, has_impls }
        });
        if entry.is_none() || !is_kept {
            self.restore(checkpoint);
        }
        entry
    }

    /// Leaves an entry only the parameters that it uses and the results that it makes.
    fn narrow(&mut self, code: InstanceId) -> (Vec<usize>, Vec<Output>) {
        let body = self.instance(code).body().expect("the entry has no errors");
        let start = body.routines[0].entry;
        let end =
            body.reachable(&body.routines[0]).into_iter().find(|&id| matches!(body.block(id).exit, Exit::Return(_)));
        let params: FxHashMap<Var, usize> = body.block(start).params.iter().copied().zip(0..).collect();
        let steps = body.blocks.iter().flat_map(|block| &block.steps);
        let blanks: FxHashMap<Var, Blank> = steps.filter_map(|step| self.blank_of(step, body)).collect();
        let left = end.map_or(&[][..], |end| body.block(end).exit.vars());
        let output = |var: &Var| match params.get(var) {
            Some(&index) => Output::Kept(index),
            None => Output::Made(Carried { ty: body.type_of(*var), blank: blanks.get(var).copied() }),
        };
        let outputs = left.iter().map(output).collect();
        let made: Vars = left.iter().copied().filter(|var| !params.contains_key(var)).collect();

        let body = self.instances.body_mut(code);
        body.routines[0].outputs = made.iter().map(|&var| body.type_of(var)).collect();
        if let Some(end) = end {
            body.blocks[end.0 as usize].exit = Exit::Return(made);
        }
        let uses = |block: &'_ typed::Block| -> Vec<Var> {
            block.steps.iter().flat_map(|step| &step.args).chain(block.exit.vars()).copied().collect()
        };
        let used: FxHashSet<Var> = body.blocks.iter().flat_map(uses).collect();
        let kept = &mut body.blocks[start.0 as usize].params;
        kept.retain(|var| used.contains(var));
        (kept.iter().map(|var| params[var]).collect(), outputs)
    }

    fn blank_of(&self, step: &Step, body: &typed::Body) -> Option<(Var, Blank)> {
        let ([], &[var]) = (step.args.as_slice(), step.results.as_slice()) else { return None };
        let ty = body.type_of(var);
        let blank = match (&step.op, self.types.head(ty)?) {
            _ if self.types.arguments(ty).is_empty() => return None,
            (Op::Array, _) => Blank::Array,
            (&Op::Construct(variant), Head::Data(id)) => Blank::Variant(id, variant),
            (&Op::Call(callee), _) => {
                let Callee::Instance(callee) = body.callees[callee as usize] else { return None };
                let instance = self.instance(callee);
                let is_library = self.definitions[instance.function].module == ModuleId::LIBRARY;
                let is_word = matches!(self.definitions[instance.function].role, Role::Word);
                (is_library && is_word && !instance.arguments.is_empty()).then_some(Blank::Call(instance.function))?
            }
            _ => return None,
        };
        Some((var, blank))
    }

    fn checkpoint(&self, has_impls: bool) -> Checkpoint {
        let count = if has_impls { usize::MAX } else { 0 };
        Checkpoint {
            instances: self.instances.count(),
            impls: self.definitions.traits.iter().take(count).map(|each| each.impls.clone()).collect(),
            overloads: self.definitions.methods.iter().take(count).map(|each| each.overloads.clone()).collect(),
        }
    }

    /// The fragment's own definitions stay, but no name leads to them.
    fn restore(&mut self, Checkpoint { instances, impls, overloads }: Checkpoint) {
        self.instances.truncate(instances);
        if !impls.is_empty() {
            self.trait_cache.take();
        }
        self.definitions.traits.iter_mut().zip(impls).for_each(|(each, impls)| each.impls = impls);
        self.definitions.methods.iter_mut().zip(overloads).for_each(|(each, overloads)| each.overloads = overloads);
        // A limit fails whatever was being checked, however sound.
        if self.fuel == 0 {
            let checks = self.definitions.functions.iter_mut().map(|function| &mut function.generic_check);
            checks
                .filter(|check| matches!(check, GenericCheck::Failed))
                .for_each(|check| *check = GenericCheck::Pending);
        }
    }
}
