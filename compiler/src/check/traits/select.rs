//! Which impl an operator uses for given operands.

use std::rc::Rc;

use super::satisfy::Arguments;
use super::{Solver, Verdict};
use crate::check::definitions::{FunctionId, MethodId, ParamKind, TraitId};
use crate::check::infer::{Inference, VarKind};
use crate::check::limits;
use crate::check::scope::ModuleId;
use crate::check::types::{Head, Ty};

/// One use of an operator.
#[derive(Clone)]
pub(crate) struct Operands {
    pub(crate) method: MethodId,
    pub(crate) inputs: Vec<Ty>,
    pub(crate) outputs: Vec<Ty>,
    pub(crate) in_library: bool,
}

#[derive(Clone)]
pub(crate) enum Selection {
    None,
    /// With its type arguments.
    One(FunctionId, Rc<[Ty]>),
    Ambiguous(Vec<FunctionId>),
}

impl Operands {
    pub(crate) fn all(&self) -> Vec<Ty> {
        [self.inputs.as_slice(), &self.outputs].concat()
    }
}

impl Solver<'_> {
    /// The impl for operands whose types are concrete.
    pub(crate) fn select(&self, operands: &Operands) -> Selection {
        let key = (operands.method, operands.all(), operands.in_library);
        if let Some(known) = self.cache.borrow().selected.get(&key) {
            return known.clone();
        }
        let mut infer = Inference::new(self.types.clone());
        let selection = match self.most_specific(&self.viable(&mut infer, operands)).as_slice() {
            [] => Selection::None,
            &[id] => {
                let arguments = self.match_overload(&mut infer, id, operands).unwrap_or_default();
                match self.infer_from_bounds(&mut infer, id, &arguments, 0) {
                    Ok(()) => Selection::One(id, arguments.iter().map(|&ty| infer.resolve_finally(ty)).collect()),
                    Err(tied) => Selection::Ambiguous(tied),
                }
            }
            tied => Selection::Ambiguous(tied.to_vec()),
        };
        self.cache.borrow_mut().selected.insert(key, selection.clone());
        selection
    }

    /// Finds the arguments of an overload that only its bounds mention, such as `U` in `Array<T:Into<U>>`. The error has
    /// the impls for a bound, if several fit it.
    fn infer_from_bounds(
        &self,
        infer: &mut Inference,
        id: FunctionId,
        arguments: &[Ty],
        depth: u8,
    ) -> Result<(), Vec<FunctionId>> {
        for (param, &ty) in self.definitions[id].scheme.params.iter().zip(arguments) {
            for bound in param.bounds.iter().map(|bound| bound.substitute(self.types, arguments)) {
                for &method in &self.definitions[bound.id].methods {
                    let is_open = !infer.open_vars(&bound.arguments).is_empty() && infer.open_vars(&[ty]).is_empty();
                    if !is_open || !self.shows_arguments(method, &bound) || depth >= limits::BOUND_DEPTH {
                        continue;
                    }
                    let operands = self.operands_for(infer, ty, &bound, method);
                    match *self.most_specific(&self.viable(infer, &operands)) {
                        [] => {}
                        [only] => {
                            let inner = self.match_overload(infer, only, &operands).unwrap_or_default();
                            self.infer_from_bounds(infer, only, &inner, depth + 1)?;
                        }
                        ref tied => return Err(tied.to_vec()),
                    }
                }
            }
        }
        Ok(())
    }

    /// The overloads that may fit, whatever the open types turn out to be.
    pub(crate) fn viable(&self, infer: &mut Inference, operands: &Operands) -> Vec<FunctionId> {
        let overloads = self.overloads_for(infer, operands).into_iter();
        let mut judged: Vec<_> = overloads
            .map(|id| (id, infer.trial(|infer| self.judge_overload(infer, id, operands, Arguments::Ignored))))
            .collect();
        judged.retain(|&(_, verdict)| verdict != Verdict::No);
        let mut prefer = |wanted: &dyn Fn(&(FunctionId, Verdict)) -> bool| {
            if judged.iter().any(wanted) {
                judged.retain(wanted);
            }
        };
        prefer(&|(_, verdict)| !matches!(verdict, Verdict::Needs(..)));
        if self.library_keeps_its_own(infer, operands) {
            prefer(&|&(id, _)| self.definitions[id].module == ModuleId::LIBRARY);
        }
        let viable: Vec<FunctionId> = judged.into_iter().map(|(id, _)| id).collect();
        if viable.len() < 2 {
            return viable;
        }
        let mut fits_exactly = |&id: &FunctionId| {
            let verdict = infer.trial(|infer| self.judge_overload(infer, id, operands, Arguments::Compared));
            matches!(verdict, Verdict::Yes | Verdict::Maybe)
        };
        let exact: Vec<FunctionId> = viable.iter().copied().filter(&mut fits_exactly).collect();
        if exact.is_empty() { viable } else { exact }
    }

    /// Whether some overload may fit without any bound that is not assumed.
    pub(super) fn has_overload(&self, infer: &mut Inference, operands: &Operands) -> bool {
        self.overloads_for(infer, operands).into_iter().any(|id| {
            let verdict = infer.trial(|infer| self.judge_overload(infer, id, operands, Arguments::Compared));
            matches!(verdict, Verdict::Yes | Verdict::Maybe)
        })
    }

    /// Whether the program has its own impl of the operator for `ty`.
    pub(crate) fn has_own(&self, method: MethodId, ty: Ty) -> bool {
        let scheme = &self.definitions[method].scheme;
        let [inputs, outputs] = [&scheme.inputs, &scheme.outputs].map(|types| self.types.substitute_all(types, &[ty]));
        let selection = self.select(&Operands { method, inputs, outputs, in_library: true });
        matches!(selection, Selection::One(id, _) if self.definitions[id].module != ModuleId::LIBRARY)
    }

    /// The library's bounds checks rely on what numbers, strings and arrays do. It leaves to a program only how
    /// they print and parse, and how arrays compare and hash.
    fn library_keeps_its_own(&self, infer: &Inference, operands: &Operands) -> bool {
        let all = |test: fn(Head) -> bool| operands.inputs.iter().all(|&ty| infer.head(ty).is_none_or(test));
        operands.in_library
            && match self.definitions[self.definitions[operands.method].owner].name.name.as_str() {
                "Stringifiable" | "Parseable" => false,
                "Equatable" | "Orderable" | "Hashable" => all(|head| head.is_primitive() || head == Head::String),
                _ => all(|head| !matches!(head, Head::Data(_))),
            }
    }

    fn judge_overload(&self, infer: &mut Inference, id: FunctionId, operands: &Operands, how: Arguments) -> Verdict {
        let Some(arguments) = self.match_overload(infer, id, operands) else { return Verdict::No };
        let params = self.definitions[id].scheme.params.iter().zip(&arguments);
        let bounds: Vec<_> = params
            .filter(|(param, _)| param.kind != ParamKind::Output)
            .flat_map(|(param, &ty)| param.bounds.iter().map(move |bound| (ty, bound)))
            .collect();
        for &(ty, bound) in &bounds {
            self.narrow_literal(infer, ty, bound.id);
        }
        Verdict::all(
            bounds.iter().map(|&(ty, bound)| self.meets(infer, ty, &bound.substitute(self.types, &arguments), how)),
        )
    }

    /// Makes an integer literal an integer for good, or a float, if only those have the trait.
    pub(crate) fn narrow_literal(&self, infer: &mut Inference, ty: Ty, id: TraitId) {
        if !matches!(infer.open(ty), Some((_, VarKind::Literal))) {
            return;
        }
        let any = |types: &[Ty]| types.iter().any(|&ty| self.satisfies(infer, ty, id) == Verdict::Yes);
        match (any(&Ty::INTEGERS), any(&Ty::FLOATS)) {
            (true, false) => infer.pin_integers(ty),
            (false, true) => {
                let float = infer.fresh(VarKind::Float);
                infer.unify(ty, float);
            }
            _ => {}
        }
    }

    /// Unifies an overload's signature with the operands, and gives its type arguments.
    pub(crate) fn match_overload(&self, infer: &mut Inference, id: FunctionId, operands: &Operands) -> Option<Vec<Ty>> {
        let scheme = &self.definitions[id].scheme;
        let clashes =
            |(&pattern, &ty): (&Ty, &Ty)| self.types.head(pattern).zip(infer.head(ty)).is_some_and(|(a, b)| a != b);
        if scheme.inputs.iter().zip(&operands.inputs).any(clashes) {
            return None;
        }
        let arguments = infer.fresh_list(scheme.params.len());
        let signature = scheme.inputs.iter().chain(&scheme.outputs);
        let signature: Vec<Ty> = signature.map(|&ty| self.types.substitute(ty, &arguments)).collect();
        infer.unify_all(&signature, &operands.all()).then_some(arguments)
    }
}
