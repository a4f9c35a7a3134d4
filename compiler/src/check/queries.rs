//! What could be written at some place: the questions behind completion, in editors and in the REPL.

use super::aliases::Alias;
use super::builtins::Builtin;
use super::definitions::{ConstId, Data, DataKind, FunctionId, Meaning, Param};
use super::infer::Inference;
use super::scope;
use super::traits::Verdict;
use super::types::{Head, Ty};
use super::{CheckedProgram, ModuleId};
use crate::source::Span;
use crate::syntax::Name;

impl CheckedProgram {
    /// Whether `operands` could be passed for as many of the first `inputs`, which are over `params`.
    pub(crate) fn accepts(&self, params: &[Param], inputs: &[Ty], operands: &[Ty]) -> bool {
        let is_block_for = |wanted, ty| ty == Ty::TOKEN_STRING && matches!(wanted, Some(Head::Function(_)));
        let is_open = |wanted: Ty, ty: Ty| wanted == Ty::ANY || is_block_for(self.types.head(wanted), ty);
        let pairs =
            || inputs.iter().copied().zip(operands.iter().copied()).filter(|&(wanted, ty)| !is_open(wanted, ty));
        // Completion asks this of every word, and most differ at a glance.
        if pairs().any(|(wanted, ty)| self.types.head(wanted).zip(self.types.head(ty)).is_some_and(|(a, b)| a != b)) {
            return false;
        }
        let mut infer = Inference::new(self.types.clone());
        let arguments = infer.fresh_list(params.len());
        let mut bounds =
            params.iter().zip(&arguments).flat_map(|(param, &ty)| param.bounds.iter().map(move |bound| (ty, bound.id)));
        pairs().all(|(wanted, ty)| infer.unify(self.types.substitute(wanted, &arguments), ty))
            && bounds.all(|(ty, id)| self.solver().satisfies(&infer, ty, id) != Verdict::No)
    }

    /// How many values of `stack` the word would take, if their types fit it.
    pub(crate) fn fit(&self, meaning: &Meaning, stack: &[Ty]) -> Option<usize> {
        let fits = |id: FunctionId| {
            let scheme = &self.definitions[id].scheme;
            let operands = &stack[stack.len().checked_sub(scheme.inputs.len())?..];
            self.accepts(&scheme.params, &scheme.inputs, operands).then_some(operands.len())
        };
        match meaning {
            Meaning::Function(id) => fits(*id),
            Meaning::Inline(ids) => ids.iter().copied().find_map(fits),
            Meaning::Method(id) => self.definitions[*id].overloads.iter().copied().find_map(fits),
            Meaning::Builtin(Builtin::Shuffle(takes, _)) => (*takes <= stack.len()).then_some(0),
            Meaning::Const(_) => Some(0),
            Meaning::Builtin(_) | Meaning::Type(_) | Meaning::Trait(_) | Meaning::Ambiguous(_) | Meaning::Faulty => {
                None
            }
        }
    }

    /// The fields that code in `from` can read in a value of type `ty`, or through it.
    pub(crate) fn fields_of(&self, mut ty: Ty, from: ModuleId) -> Vec<(Name, Ty)> {
        if matches!(self.types.head(ty), Some(Head::Pointer | Head::Shared)) {
            ty = self.types.arguments(ty)[0];
        }
        let Some(Head::Data(id)) = self.types.head(ty) else { return Vec::new() };
        let data = &self.definitions[id];
        let fields = data.field_names().iter().map(|name| name.name.clone()).zip(self.variant_fields(ty).concat());
        fields
            .filter(|(name, _)| !scope::is_private(name) || self.scopes.sees_private_fields(from, data.module))
            .collect()
    }

    /// The same for all the structs that `from` can name.
    pub(crate) fn all_fields(&self, from: ModuleId) -> Vec<(Name, Ty)> {
        let names = self.scopes.visible(from).chain(self.scopes.qualified(from));
        let types = names.filter_map(|(.., binding)| match binding.meaning {
            Meaning::Type(head @ Head::Data(id)) => {
                Some(self.types.known(head, &vec![Ty::ERROR; self.definitions[id].params.len()]))
            }
            _ => None,
        });
        types.flat_map(|ty| self.fields_of(ty, from)).collect()
    }

    /// The words that make a variant in `from`: `Shape::Dot`, and `shapes::Shape::Dot`.
    pub(crate) fn variant_words(&self, from: ModuleId) -> impl Iterator<Item = Name> {
        self.scopes.visible(from).chain(self.scopes.qualified(from)).flat_map(|(_, name, binding)| {
            let data = self.data_named(&binding.meaning).filter(|data| data.kind != DataKind::Struct);
            data.into_iter()
                .flat_map(|data| data.variants.iter())
                .map(move |each| format!("{name}::{}", each.name.name).into())
        })
    }

    /// The struct, union or enum that a name stands for, be it through an alias.
    pub(crate) fn data_named(&self, meaning: &Meaning) -> Option<&Data> {
        let head = match *meaning {
            Meaning::Type(head) => head,
            Meaning::Const(id) => {
                self.types.head(self.definitions[id].alias.as_ref().and_then(Alias::expansion)?.ty)?
            }
            _ => return None,
        };
        let Head::Data(id) = head else { return None };
        Some(&self.definitions[id])
    }

    /// Where the type is written that the constant `id` is an alias of.
    pub(crate) fn aliased_at(&self, id: ConstId) -> Option<Span> {
        self.definitions[id].alias.as_ref().map(|alias| alias.tree.span)
    }
}
