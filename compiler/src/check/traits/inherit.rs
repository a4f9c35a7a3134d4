//! What a trait inherits, and with which arguments.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Operands, Solver, Verdict};
use crate::check::definitions::{Bound, Impl, MethodId, TraitId};
use crate::check::infer::Inference;
use crate::check::limits;
use crate::check::types::Ty;

/// How often one trait is followed with different arguments. Each generation could otherwise double the number.
const MOST_VARIANTS: usize = 64;

impl Solver<'_> {
    /// `bound` and all that it inherits, each trait once, with arguments as far as they are known.
    pub(crate) fn with_ancestors(&self, bound: &Bound) -> Vec<Bound> {
        let mut seen = FxHashSet::default();
        self.inherited(None, bound, |parent| seen.insert(parent.id))
    }

    pub(crate) fn ancestors(&self, id: TraitId) -> impl Iterator<Item = TraitId> + use<> {
        self.with_ancestors(&Bound::open(id)).into_iter().map(|bound| bound.id)
    }

    /// All that `subject` must have if it has `bound`: a trait comes once for each list of arguments.
    pub(crate) fn elaborate(&self, subject: Ty, bound: &Bound) -> Vec<Bound> {
        let mut seen: FxHashMap<TraitId, Vec<Vec<Ty>>> = FxHashMap::default();
        self.inherited(Some(subject), bound, |parent| {
            let variants = seen.entry(parent.id).or_default();
            let is_new = variants.len() < MOST_VARIANTS && !variants.contains(&parent.arguments);
            variants.extend(is_new.then(|| parent.arguments.clone()));
            is_new
        })
    }

    /// `bound`, and breadth first the ancestors that are new. `subject` is what `Self` stands for in their arguments.
    fn inherited(&self, subject: Option<Ty>, bound: &Bound, mut is_new: impl FnMut(&Bound) -> bool) -> Vec<Bound> {
        let mut found = vec![bound.clone()];
        let mut next = 0;
        while let Some(child) = found.get(next).cloned() {
            next += 1;
            let definition = &self.definitions[child.id];
            let mut known = [&[subject.unwrap_or(Ty::ERROR)], child.arguments.as_slice()].concat();
            known.resize(known.len().max(definition.params.len()), Ty::ERROR);
            for parent in &definition.parents {
                let mut parent = parent.substitute(self.types, &known);
                if child.arguments.is_empty() && parent.arguments.iter().any(|&ty| self.types.contents(ty).errors) {
                    parent.arguments.clear();
                }
                if is_new(&parent) {
                    found.push(parent);
                }
            }
        }
        found
    }

    /// Whether `ty`, which has the trait of `bound`, has it with those arguments.
    pub(crate) fn has_arguments(&self, infer: &mut Inference, ty: Ty, bound: &Bound) -> bool {
        let methods = &self.definitions[bound.id].methods;
        if !self.gives_arguments(bound) || self.is_assumed(infer, ty, bound) {
            true
        } else if methods.iter().any(|&method| self.shows_arguments(method, bound)) {
            methods.iter().all(|&method| self.has_method_for(infer, ty, bound, method))
        } else {
            let impls = self.impls_for(infer, bound.id, ty);
            impls.into_iter().any(|header| infer.trial(|infer| self.is_impl_of(infer, header, ty, bound)))
        }
    }

    /// Whether `method` has an overload with the effect that the arguments of `bound` give it, if they bear on that.
    pub(crate) fn has_method_for(&self, infer: &mut Inference, ty: Ty, bound: &Bound, method: MethodId) -> bool {
        if !self.gives_arguments(bound) || !self.shows_arguments(method, bound) {
            return true;
        }
        infer.trial(|infer| {
            let operands = self.operands_for(infer, ty, bound, method);
            self.has_overload(infer, &operands)
        })
    }

    /// A use of `method` on `ty`, with the effect that the arguments of `bound` give it.
    pub(crate) fn operands_for(&self, infer: &mut Inference, ty: Ty, bound: &Bound, method: MethodId) -> Operands {
        let scheme = &self.definitions[method].scheme;
        let mut arguments = [&[ty], bound.arguments.as_slice()].concat();
        arguments.extend(infer.fresh_list(scheme.params.len().saturating_sub(arguments.len())));
        let [inputs, outputs] =
            [&scheme.inputs, &scheme.outputs].map(|types| self.types.substitute_all(types, &arguments));
        Operands { method, inputs, outputs, in_library: false }
    }

    /// Whether `bound` has arguments, and they are fit to be compared and shown.
    pub(crate) fn gives_arguments(&self, bound: &Bound) -> bool {
        let mut contents = bound.arguments.iter().map(|&ty| self.types.contents(ty));
        !bound.arguments.is_empty() && contents.all(|contents| !contents.errors && contents.size <= limits::TYPE_SIZE)
    }

    /// Whether the effect of `method` mentions an argument of its trait.
    pub(crate) fn shows_arguments(&self, method: MethodId, bound: &Bound) -> bool {
        let scheme = &self.definitions[method].scheme;
        let mut types = scheme.inputs.iter().chain(&scheme.outputs);
        types.any(|&ty| (1..=bound.arguments.len()).any(|index| self.types.mentions(ty, self.types.param(index))))
    }

    fn is_assumed(&self, infer: &Inference, ty: Ty, wanted: &Bound) -> bool {
        let mut assumed = super::satisfy::bounds_on(infer, ty).flat_map(|bound| self.elaborate(ty, bound));
        assumed.any(|bound| bound.id == wanted.id && (bound == *wanted || !self.gives_arguments(&bound)))
    }

    fn is_impl_of(&self, infer: &mut Inference, header: &Impl, ty: Ty, wanted: &Bound) -> bool {
        let arguments = infer.fresh_list(header.params.len());
        let written = self.types.substitute_all(&header.arguments, &arguments);
        let holds = |infer: &Inference, ty, bound: &Bound| {
            matches!(self.satisfies(infer, ty, bound.id), Verdict::Yes | Verdict::Maybe)
        };
        infer.unify(self.types.substitute(header.target, &arguments), ty)
            && (written.is_empty() || infer.unify_all(&written, &wanted.arguments))
            && (header.params.iter().zip(arguments))
                .all(|(param, ty)| param.bounds.iter().all(|bound| holds(infer, ty, bound)))
    }
}
