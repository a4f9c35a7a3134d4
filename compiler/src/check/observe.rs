//! What the checker saw in the program's own files, for editors and `--show-stack`.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::scope::Binding;
use super::types::{Head, Ty};
use super::{Checker, ModuleId, Options, collect};
use crate::source::Span;
use crate::syntax::{Name, ast};

/// Filled only under [`Options::observe`]. Code that is checked several times is seen as it was the first time,
/// so a generic body is seen with its variables opaque.
#[derive(Default)]
pub(crate) struct Observations {
    /// The stack before and after each word, literal or group that ran, by its span. That of an empty block which
    /// ran is under the empty span at its start.
    pub(crate) stacks: FxHashMap<Span, StackChange>,
    /// What each name stands for. A name in its definition refers to itself.
    pub(crate) references: BTreeMap<Span, Referent>,
}

pub(crate) struct StackChange {
    pub(crate) before: Option<Rc<SeenStack>>,
    /// `None` if the code does not go on, or a fault hides the stack.
    pub(crate) after: Option<Rc<SeenStack>>,
}

pub(crate) struct SeenStack {
    /// The top of the stack, bottom first. An open or opaque part of a type is [`Ty::ERROR`], which fits anything.
    pub(crate) types: Vec<Ty>,
    /// The same as a program would write them; [`show_stack`](super::show_stack) draws them.
    pub(crate) shown: Vec<String>,
}

#[derive(Clone)]
pub(crate) enum Referent {
    /// A word, type or trait.
    Global(Binding),
    /// A name from `let` or a pattern, which can be used from its definition to the end of `scope`. Its type is as
    /// in a [`SeenStack`].
    Local { name: Name, definition: Span, scope: Span, ty: Ty, shown_type: String },
    /// A field or variant.
    Member { definition: Span, shown_type: String },
}

impl Referent {
    /// The name in its definition.
    pub(crate) fn definition(&self) -> Option<Span> {
        match self {
            Referent::Global(binding) => binding.span,
            Referent::Local { definition, .. } | Referent::Member { definition, .. } => Some(*definition),
        }
    }
}

impl Observations {
    pub(super) fn refer(&mut self, options: Options, span: Span, binding: &Binding) {
        if options.observe {
            self.references.entry(span).or_insert_with(|| Referent::Global(binding.clone()));
        }
    }

    pub(super) fn define(&mut self, options: Options, binding: &Binding) {
        if let Some(span) = binding.span {
            self.refer(options, span, binding);
        }
    }
}

impl Checker {
    /// As [`Checker::add_modules`]. Each field and variant then refers to itself, whether or not any code uses it.
    pub(crate) fn add_observed_modules(&mut self, modules: &[ast::Module]) -> ModuleId {
        let root = collect::program(self, modules, ModuleId::LIBRARY);
        let program = &mut self.program;
        for (id, data) in program.definitions.data.iter().filter(|(_, data)| data.module != ModuleId::LIBRARY) {
            let params: Vec<Ty> = (0..data.params.len()).map(|index| program.types.param(index)).collect();
            let own = program.types.known(Head::Data(id), &params);
            let mut members: Vec<(Span, Ty)> = Vec::new();
            for variant in data.variants.iter() {
                members.extend(variant.field_names.iter().map(|name| name.span).zip(variant.fields.iter().copied()));
                members.push((variant.name.span, program.types.function(&variant.fields, &[own])));
            }
            for (definition, ty) in members.into_iter().filter(|&(span, _)| span != data.name.span) {
                let shown_type = program.show_type(ty, &data.params);
                program.observations.references.insert(definition, Referent::Member { definition, shown_type });
            }
        }
        root
    }
}
