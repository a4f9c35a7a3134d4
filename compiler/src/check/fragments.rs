//! Code that comes after a program has been checked: REPL entries, and text that is evaluated at run time.
//!
//! A faulty fragment is taken back, so that the checker can go on to the next.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::definitions::{DataId, FunctionId, GenericCheck, Impl, Role, Scheme};
use super::typed::{self, Callee, Exit, Op, RoutineId, Step, Var, Vars};
use super::types::{Head, Ty};
use super::{Checker, InstanceId, ModuleId};
use crate::syntax::Name;
use crate::syntax::ast::{self, ItemKind};
use crate::syntax::tree::{Group, Literal};

/// What the checker needs to know of a value that one entry leaves for the next.
#[derive(Clone)]
pub(crate) struct Carried {
    pub(crate) ty: Ty,
    pub(crate) recipe: Option<Recipe>,
}

/// How to make a value again, if its type does not say all about it: it is known at compile time, or its type is still
/// open. Each entry makes it anew, so that it can be used as freely as in a file.
#[derive(Clone)]
pub(crate) enum Recipe {
    Literal(Literal),
    /// `[]`
    Array,
    /// `Option::None`
    Variant(DataId, u32),
    /// `Map::new`
    Call(FunctionId),
}

/// What an entry goes on from.
pub(crate) struct Context {
    /// The stack, and then the values of `names`.
    pub(crate) values: Vec<Carried>,
    pub(crate) names: Vec<Name>,
    /// Whether the stack has more values than these. An entry that needs them fails, and is then checked again with
    /// all.
    pub(crate) hides_values: bool,
}

/// A sound REPL entry. Values that it merely passes on are not inputs of its code, so a deep stack costs nothing.
pub(crate) struct Entry {
    /// The scope of the next entry.
    pub(crate) module: ModuleId,
    pub(crate) code: InstanceId,
    /// The code's inputs, as indices into [`Context::values`].
    pub(crate) inputs: Vec<usize>,
    /// The least index of a value that the code looks at.
    pub(crate) deepest_read: Option<usize>,
    /// The new stack, and then the values of `names`.
    pub(crate) outputs: Vec<Output>,
    pub(crate) names: Vec<Name>,
    /// Whether operators may mean something else from now on.
    pub(crate) has_impls: bool,
}

pub(crate) enum Output {
    /// An index into [`Context::values`].
    Kept(usize),
    /// The code's next result.
    Made(Carried),
}

/// All that a fragment can change for those after it.
struct Checkpoint {
    instances: InstanceId,
    /// For each trait and each method, if the fragment may add to them.
    impls: Vec<Vec<Rc<Impl>>>,
    overloads: Vec<Vec<FunctionId>>,
}

impl Checker {
    /// Checks evaluated text as a function of the type `effect`. It sees the names of `outer`, and what it defines is
    /// for itself alone.
    pub(crate) fn check_text(&mut self, text: Vec<ast::Module>, outer: ModuleId, effect: Ty) -> Option<InstanceId> {
        let has_impls = has_impls(&text);
        let checkpoint = self.checkpoint(has_impls);
        let module = self.add_modules_over(text, outer);
        let code = self.program.code_of(module);
        let instance = self.check_function(module, code.clone(), effect);
        // The text has no signature that a label could point at, so a note gives the effect instead.
        let note = format!("the text must have the effect {}", self.program.show_type(effect, &[]));
        for fault in &mut self.program.diagnostics {
            if fault.secondary.extract_if(.., |label| label.span == code.span).count() > 0 {
                fault.notes.insert(0, note.clone());
            }
        }
        if has_impls {
            self.restore(Checkpoint { instances: self.program.instances.next_key(), ..checkpoint });
            self.queue.forget();
        }
        instance
    }

    /// Checks `code` in the scope of `module` as a function of the type `effect`.
    pub(crate) fn check_function(&mut self, module: ModuleId, code: Rc<Group>, effect: Ty) -> Option<InstanceId> {
        let checkpoint = self.checkpoint(false);
        let (inputs, outputs) = self.program.types.effect(effect).unwrap_or_default();
        let scheme = Scheme { inputs, outputs, span: code.span, ..Scheme::default() };
        let name = self.program.sources.file(code.span.file).name.clone();
        let instance = self.check_code(&name, module, code, scheme, Role::Word);
        if self.program.has_errors() {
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
        let has_impls = has_impls(&modules);
        let defines = modules.len() > 1 || modules.iter().any(|module| !module.items.is_empty());
        let checkpoint = self.checkpoint(has_impls);
        let module = self.add_modules_over(modules, outer);
        // The entry's own definitions shadow earlier names.
        context
            .names
            .iter_mut()
            .filter(|name| self.program.scopes.defines(module, name))
            .for_each(|name| *name = "_".into());
        let code = self.program.code_of(module);
        let inputs = context.values.iter().map(|value| value.ty).collect();
        let scheme = Scheme { inputs, span: code.span, ..Scheme::default() };
        let context = Rc::new(context);
        let code = self.check_code("entry", module, code, scheme, Role::Entry(context.clone()));
        let entry = (!self.program.has_errors()).then(|| {
            let module = if defines { module } else { outer };
            let (inputs, deepest_read, outputs) = self.narrow(code, &context);
            let names = self.program.instance(code).bound_names.clone();
            Entry { module, code, inputs, deepest_read, outputs, names, has_impls }
        });
        if entry.is_none() || !is_kept {
            self.restore(checkpoint);
        }
        entry
    }

    /// Removes the parameters that an entry does not use, and the results that it only passes on.
    /// Gives its inputs, its deepest read and its outputs.
    fn narrow(&mut self, code: InstanceId, context: &Context) -> (Vec<usize>, Option<usize>, Vec<Output>) {
        let body = self.program.instance(code).body().expect("the entry has no errors");
        let start = body.routines[RoutineId::OWN].entry;
        let is_end = |&id: &typed::BlockId| matches!(body.block(id).exit, Exit::Return(_));
        let end = body.reachable(&body.routines[RoutineId::OWN]).into_iter().find(is_end);
        // The code starts with one step for each recipe.
        let with_recipes = context.values.iter().zip(0..).filter(|(value, _)| value.recipe.is_some());
        let remade = body.block(start).steps.iter().zip(with_recipes).map(|(step, value)| (step.results[0], value));
        let unchanged = remade.filter(|&(var, (value, _))| body.type_of(var) == value.ty);
        let mut given: FxHashMap<Var, usize> = unchanged.map(|(var, (_, index))| (var, index)).collect();
        given.extend(body.block(start).params.iter().copied().zip(0..));

        let steps = body.blocks.values().flat_map(|block| &block.steps);
        let recipes: FxHashMap<Var, Recipe> = steps.filter_map(|step| self.recipe_of(step, body)).collect();
        let left = end.map_or(&[][..], |end| body.block(end).exit.vars());
        let output = |var: &Var| match given.get(var) {
            Some(&index) => Output::Kept(index),
            None => Output::Made(Carried { ty: body.type_of(*var), recipe: recipes.get(var).cloned() }),
        };
        let outputs = left.iter().map(output).collect();
        let made: Vars = left.iter().copied().filter(|var| !given.contains_key(var)).collect();

        let body = self.program.instances[code].body_mut();
        body.routines[RoutineId::OWN].outputs = made.iter().map(|&var| body.type_of(var)).collect();
        if let Some(end) = end {
            body.blocks[end].exit = Exit::Return(made);
        }
        let uses = |block: &'_ typed::Block| -> Vec<Var> {
            block.steps.iter().flat_map(|step| &step.args).chain(block.exit.vars()).copied().collect()
        };
        let used: FxHashSet<Var> = body.blocks.values().flat_map(uses).collect();
        let deepest_read = used.iter().filter_map(|var| given.get(var)).copied().min();
        let params = &mut body.blocks[start].params;
        params.retain(|var| used.contains(var));
        (params.iter().map(|var| given[var]).collect(), deepest_read, outputs)
    }

    fn recipe_of(&self, step: &Step, body: &typed::Body) -> Option<(Var, Recipe)> {
        let ([], &[var]) = (step.args.as_slice(), step.results.as_slice()) else { return None };
        let ty = body.type_of(var);
        let recipe = match (&step.op, self.program.types.head(ty)?) {
            // A literal of another type needs no recipe: it is an identifier, or a number whose type is settled.
            (Op::Literal(literal @ Literal::Integer { .. }), Head::I64)
            | (Op::Literal(literal @ Literal::Float { .. }), Head::F64)
            | (Op::Literal(literal @ Literal::Text(_)), Head::String) => Recipe::Literal(literal.clone()),
            _ if self.program.types.arguments(ty).is_empty() => return None,
            (Op::Array, _) => Recipe::Array,
            (&Op::Construct(variant), Head::Data(id)) => Recipe::Variant(id, variant),
            (&Op::Call(callee), _) => {
                let Callee::Instance(callee) = body.callees[callee] else { return None };
                let instance = self.program.instance(callee);
                let is_library = self.program.definitions[instance.function].module == ModuleId::LIBRARY;
                let is_word = matches!(self.program.definitions[instance.function].role, Role::Word);
                (is_library && is_word && !instance.arguments.is_empty()).then_some(Recipe::Call(instance.function))?
            }
            _ => return None,
        };
        Some((var, recipe))
    }

    fn checkpoint(&self, has_impls: bool) -> Checkpoint {
        let count = if has_impls { usize::MAX } else { 0 };
        Checkpoint {
            instances: self.program.instances.next_key(),
            impls: self.program.definitions.traits.values().take(count).map(|each| each.impls.clone()).collect(),
            overloads: self
                .program
                .definitions
                .methods
                .values()
                .take(count)
                .map(|each| each.overloads.clone())
                .collect(),
        }
    }

    /// Takes a fragment back. Its definitions stay in the tables, but no name leads to them.
    fn restore(&mut self, Checkpoint { instances, impls, overloads }: Checkpoint) {
        self.queue.roll_back(&mut self.program.instances, instances);
        if !impls.is_empty() {
            self.program.solver_cache.take();
        }
        self.program.definitions.traits.values_mut().zip(impls).for_each(|(each, impls)| each.impls = impls);
        self.program
            .definitions
            .methods
            .values_mut()
            .zip(overloads)
            .for_each(|(each, overloads)| each.overloads = overloads);
        // Once a limit is met, even sound bodies fail. They get another chance with the next fragment.
        if self.fuel == 0 {
            let checks = self.program.definitions.functions.values_mut().map(|function| &mut function.generic_check);
            checks
                .filter(|check| matches!(check, GenericCheck::Failed))
                .for_each(|check| *check = GenericCheck::Pending);
        }
    }
}

fn has_impls(modules: &[ast::Module]) -> bool {
    modules.iter().flat_map(|module| &module.items).any(|item| matches!(item.kind, ItemKind::Impl(_)))
}
