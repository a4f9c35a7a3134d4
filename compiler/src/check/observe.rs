//! What the checker saw in the program's own files, for editors and `--show-stack`.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::definitions::Meaning;
use super::infer::Inference;
use super::scope::Binding;
use super::types::{Head, Ty};
use super::{CheckedProgram, Options};
use crate::source::Span;
use crate::syntax::Name;

/// Filled only under [`Options::observe`]. Code that is checked several times is seen as it was the first time,
/// so a generic body is seen with its variables opaque.
#[derive(Default)]
pub(crate) struct Observations {
    /// The stack before and after each word, literal or group that ran, by its span.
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
    /// The top of the stack, bottom first. An open or opaque type is [`Ty::ERROR`], which fits anything.
    pub(crate) types: Vec<Ty>,
    /// The same as a program would write them; [`show_stack`](super::show_stack) draws them.
    pub(crate) shown: Vec<String>,
}

#[derive(Clone)]
pub(crate) enum Referent {
    /// A word, type or trait.
    Global(Binding),
    /// A name from `let` or a pattern, which can be used from its definition to the end of `scope`.
    Local { name: Name, definition: Span, scope: Span, shown_type: String },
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

impl CheckedProgram {
    /// How many values of `stack` the word would take, if their types fit it.
    pub(crate) fn fit(&self, meaning: &Meaning, stack: &[Ty]) -> Option<usize> {
        let fits = |id: super::definitions::FunctionId| {
            let scheme = &self.definitions[id].scheme;
            let operands = &stack[stack.len().checked_sub(scheme.inputs.len())?..];
            let mut infer = Inference::new(self.types.clone());
            let arguments = infer.fresh_list(scheme.params.len());
            let agrees =
                self.types.substitute_all(&scheme.inputs, &arguments).into_iter().zip(operands).all(|(wanted, &ty)| {
                    let takes_block =
                        ty == Ty::TOKEN_STRING && matches!(self.types.head(wanted), Some(Head::Function(_)));
                    takes_block || wanted == Ty::ANY || infer.unify(wanted, ty)
                });
            let mut bounds = scheme
                .params
                .iter()
                .zip(&arguments)
                .flat_map(|(param, &ty)| param.bounds.iter().map(move |bound| (ty, bound.id)));
            let holds = bounds.all(|(ty, id)| self.solver().satisfies(&infer, ty, id) != super::traits::Verdict::No);
            (agrees && holds).then_some(operands.len())
        };
        match meaning {
            Meaning::Function(id) => fits(*id),
            Meaning::Inline(ids) => ids.iter().copied().find_map(fits),
            Meaning::Method(id) => self.definitions[*id].overloads.iter().copied().find_map(fits),
            Meaning::Builtin(super::builtins::Builtin::Shuffle(takes, _)) => (*takes <= stack.len()).then_some(0),
            Meaning::Const(_) => Some(0),
            Meaning::Builtin(_) | Meaning::Type(_) | Meaning::Trait(_) | Meaning::Ambiguous(_) | Meaning::Faulty => {
                None
            }
        }
    }
}
