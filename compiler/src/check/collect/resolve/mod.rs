//! Resolves written types, gathering the type parameters that they bring in.

mod constants;

use crate::check::Checker;
use crate::check::definitions::{Bound, ConstId, DataId, Meaning, Param, ParamKind, Scheme, TraitId};
use crate::check::errors::{aliases, traits, types};
use crate::check::limits;
use crate::check::scope::{ModuleId, Namespace};
use crate::check::types::{BUILT_IN, Head, Ty};
use crate::diagnostics::Diagnostic;
use crate::source::Span;
use crate::syntax::Name;
use crate::syntax::ast::{Ident, Signature, TypeExpr, TypeExprKind, TypeParameter};

pub(crate) struct Resolver<'a> {
    checker: &'a mut Checker,
    module: ModuleId,
    pub(crate) params: Vec<Param>,
    /// Names that stand for types over `params`, such as `Self`.
    pub(crate) aliases: Vec<(Name, Ty)>,
    /// What a trait name or a left-out argument becomes.
    pub(crate) unnamed: ParamKind,
    /// The type whose fields are being read. It may name itself without arguments; no other type may.
    pub(crate) defining: Option<DataId>,
    /// The alias whose own type is being read.
    pub(crate) expanding: Option<ConstId>,
    /// Set in the first pass, which only gathers parameters. Those of other definitions are not known yet, and faults
    /// are left to the second pass.
    pub(crate) is_survey: bool,
    has_faulty_bound: bool,
}

/// One capital letter with optional digits.
pub(super) fn is_variable(name: &str) -> bool {
    let mut chars = name.chars();
    chars.next().is_some_and(|first| first.is_ascii_uppercase()) && chars.all(|rest| rest.is_ascii_digit())
}

impl<'a> Resolver<'a> {
    pub(crate) fn new(checker: &'a mut Checker, module: ModuleId) -> Resolver<'a> {
        let (params, aliases) = (Vec::new(), Vec::new());
        Resolver {
            checker,
            module,
            params,
            aliases,
            unnamed: ParamKind::Input,
            defining: None,
            expanding: None,
            is_survey: false,
            has_faulty_bound: false,
        }
    }

    pub(crate) fn add_param(&mut self, name: Ident, bounds: Vec<Bound>, kind: ParamKind) -> Ty {
        self.params.push(Param { name, bounds, kind });
        self.checker.program.types.param(self.params.len() - 1)
    }

    /// Brings in what `<…>` declares. A bound may mention a later parameter.
    pub(crate) fn declare(&mut self, declared: &[TypeParameter]) {
        for (index, param) in declared.iter().enumerate() {
            if let Some(earlier) = declared[..index].iter().find(|earlier| earlier.name.name == param.name.name) {
                self.report(crate::check::errors::names::defined_twice(&param.name, Some(earlier.name.span)));
            } else if self.named_param(&param.name.name).is_none() {
                self.add_param(param.name.clone(), Vec::new(), ParamKind::Named);
            }
        }
        for param in declared {
            let bounds = self.bounds(&param.bounds);
            if let Some(index) = self.named_param(&param.name.name) {
                self.params[index].bounds.extend(bounds);
            }
        }
    }

    /// Resolves a signature. `common` bounds go on each of its variables from `first_bound` on.
    pub(crate) fn scheme(mut self, signature: &Signature, common: &[TypeExpr], first_bound: usize) -> Scheme {
        let mut inputs = self.types(&signature.inputs);
        self.unnamed = ParamKind::Output;
        let mut outputs = self.types(&signature.outputs);
        let variables = self.params.len();
        self.unnamed = ParamKind::Input;
        let common = self.bounds(common);
        for param in
            self.params[..variables].iter_mut().skip(first_bound).filter(|param| param.kind == ParamKind::Named)
        {
            param.bounds.extend(common.iter().cloned());
        }
        if self.has_faulty_bound {
            // With a bound missing, sound uses of the variables would look faulty. So they become the error type.
            let unknown = vec![Ty::ERROR; self.params.len()];
            [inputs, outputs] =
                [inputs, outputs].map(|types| self.checker.program.types.substitute_all(&types, &unknown));
        }
        let input_spans = signature.inputs.iter().map(|input| input.span).collect();
        Scheme { params: self.params, inputs, outputs, span: signature.span, input_spans }
    }

    pub(crate) fn types(&mut self, written: &[TypeExpr]) -> Vec<Ty> {
        written.iter().map(|written| self.ty(written)).collect()
    }

    pub(crate) fn ty(&mut self, written: &TypeExpr) -> Ty {
        let ty = match &written.kind {
            TypeExprKind::Error => Ty::ERROR,
            TypeExprKind::Function(signature) => self.function(signature),
            TypeExprKind::Named(name, arguments) => self.named(name, arguments, written.span),
        };
        if self.checker.program.types.contents(ty).size > limits::TYPE_SIZE {
            return self.fail(crate::check::errors::limits::type_too_large(written.span));
        }
        ty
    }

    pub(crate) fn function(&mut self, signature: &Signature) -> Ty {
        let (inputs, outputs) = (self.types(&signature.inputs), self.types(&signature.outputs));
        self.checker.program.types.function(&inputs, &outputs)
    }

    pub(crate) fn bounds(&mut self, written: &[TypeExpr]) -> Vec<Bound> {
        let bounds: Vec<Bound> = written.iter().filter_map(|written| self.bound(written)).collect();
        self.has_faulty_bound |= bounds.len() < written.len();
        bounds
    }

    pub(crate) fn bound(&mut self, written: &TypeExpr) -> Option<Bound> {
        let (name, arguments) = match &written.kind {
            TypeExprKind::Named(name, arguments) => (name, arguments),
            TypeExprKind::Function(_) => {
                self.report(traits::not_a_trait(written.span, self.checker.program.sources.text(written.span)));
                return None;
            }
            TypeExprKind::Error => return None,
        };
        match self.look_up(&[Namespace::Trait], name) {
            Some(Meaning::Trait(id)) => return Some(self.apply_trait(id, arguments, written.span)),
            Some(_) => {}
            None if self.look_up(&[Namespace::Type], name).is_some() => {
                self.report(traits::not_a_trait(name.span, &name.name))
            }
            None => self.report_unknown(name, &[Namespace::Trait]),
        }
        None
    }

    /// What the name of a type or trait means, if no parameter hides it.
    pub(crate) fn meaning(&mut self, name: &Ident) -> Option<Meaning> {
        let meaning = self.look_up(&[Namespace::Type, Namespace::Trait], name)?;
        match meaning {
            // `String` is the type even where the program restates the trait.
            Meaning::Trait(id) if self.checker.program.definitions[id].module == ModuleId::LIBRARY => Some(
                Some(self.checker.program.standard(Namespace::Type, &name.name))
                    .filter(|ty| *ty != Meaning::Faulty)
                    .unwrap_or(meaning),
            ),
            Meaning::Type(Head::Any) if self.module != ModuleId::LIBRARY => None,
            _ => Some(meaning),
        }
    }

    fn named(&mut self, name: &Ident, arguments: &[TypeExpr], span: Span) -> Ty {
        if let Some(index) = self.named_param(&name.name) {
            let param = self.checker.program.types.param(index);
            // A trait's `Self<T>` is `Self`: only an impl knows which arguments it has.
            return if name.name == "Self" { param } else { self.without_arguments(param, name, arguments, span) };
        }
        if let Some(&(_, ty)) = self.aliases.iter().find(|(alias, _)| *alias == name.name) {
            return match self.checker.program.types.head(ty) {
                Some(head) if !arguments.is_empty() => self.apply(head, name, arguments, span),
                _ => ty,
            };
        }
        if let Some(id) = self.alias_named(name, !arguments.is_empty()) {
            return self.apply_alias(id, name, arguments, span);
        }
        match self.meaning(name) {
            Some(Meaning::Type(head)) => self.apply(head, name, arguments, span),
            Some(Meaning::Trait(id)) => {
                let bound = self.apply_trait(id, arguments, span);
                self.add_param(name.clone(), vec![bound], self.unnamed)
            }
            Some(_) => Ty::ERROR,
            None if is_variable(&name.name) => {
                let param = self.add_param(name.clone(), Vec::new(), ParamKind::Named);
                self.without_arguments(param, name, arguments, span)
            }
            None => {
                self.report_unknown(name, &[Namespace::Type, Namespace::Trait]);
                Ty::ERROR
            }
        }
    }

    fn without_arguments(&mut self, ty: Ty, name: &Ident, arguments: &[TypeExpr], span: Span) -> Ty {
        if arguments.is_empty() { ty } else { self.fail(types::argument_count(span, &name.name, &[], arguments.len())) }
    }

    fn apply(&mut self, head: Head, name: &Ident, written: &[TypeExpr], span: Span) -> Ty {
        let arguments = self.types(written);
        if self.is_survey {
            return Ty::ERROR;
        }
        let params = match head {
            Head::Data(id) => self.checker.program.definitions[id].params.clone(),
            _ => {
                let arity = BUILT_IN.iter().find(|entry| entry.0 == head).map_or(arguments.len(), |entry| entry.2);
                vec![
                    Param { name: Ident { name: "T".into(), span }, bounds: Vec::new(), kind: ParamKind::Named };
                    arity
                ]
            }
        };
        let arguments = if written.is_empty() && self.defining.is_some_and(|id| head == Head::Data(id)) {
            Some((0..params.len()).map(|index| self.checker.program.types.param(index)).collect())
        } else {
            self.complete_arguments(arguments, &params, name, span)
        };
        arguments.map_or(Ty::ERROR, |arguments| self.checker.program.types.known(head, &arguments))
    }

    /// One argument for each of `params`. If none are written, each is a new parameter. `None` after a fault.
    fn complete_arguments(
        &mut self,
        mut given: Vec<Ty>,
        params: &[Param],
        name: &Ident,
        span: Span,
    ) -> Option<Vec<Ty>> {
        if given.is_empty() && self.defining.is_none() {
            for param in params {
                let bounds = param.bounds.iter().map(|bound| Bound { id: bound.id, arguments: Vec::new() }).collect();
                given.push(self.add_param(Ident { name: "_".into(), span }, bounds, self.unnamed));
            }
        } else if given.len() != params.len() {
            let (program, mut fault) =
                (&self.checker.program, types::argument_count(span, &name.name, params, given.len()));
            let meaning_in = |module| program.scopes.find(module, &[Namespace::Type], &name.name).map(|it| &it.meaning);
            if meaning_in(ModuleId::LIBRARY).is_some_and(|hidden| Some(hidden) != meaning_in(self.module)) {
                fault = fault.note(format!("the program's `{0}` hides the library's, which is `std::{0}`", name.name));
            }
            self.report(fault);
            return None;
        }
        Some(given)
    }

    fn apply_trait(&mut self, id: TraitId, written: &[TypeExpr], span: Span) -> Bound {
        let mut arguments = self.types(written);
        let definition = &self.checker.program.definitions[id];
        // A trait that has no parameters, not even `Self`, has not been defined yet. Its arguments cannot be counted.
        if let Some((_, params)) = definition.params.split_first()
            && !arguments.is_empty()
            && arguments.len() != params.len()
        {
            self.report(types::argument_count(span, &definition.name.name, params, arguments.len()));
            arguments.clear();
        }
        Bound { id, arguments }
    }

    fn named_param(&self, name: &Name) -> Option<usize> {
        self.params.iter().position(|param| param.kind == ParamKind::Named && param.name.name == *name)
    }

    fn look_up(&mut self, namespaces: &[Namespace], name: &Ident) -> Option<Meaning> {
        let binding = self.checker.program.scopes.find(self.module, namespaces, &name.name)?;
        if self.module != ModuleId::LIBRARY {
            self.checker.program.observations.refer(self.checker.program.options, name.last_part(), binding);
        }
        let Meaning::Ambiguous(rivals) = &binding.meaning else { return Some(binding.meaning.clone()) };
        self.report(self.checker.program.ambiguity(self.module, name, rivals));
        Some(Meaning::Faulty)
    }

    fn report_unknown(&mut self, name: &Ident, namespaces: &[Namespace]) {
        if self.is_survey || !self.checker.program.scopes.module(self.module).is_whole {
            return;
        }
        if let Some(fault) = self.something_else(name).or_else(|| self.checker.program.absence(self.module, name)) {
            return self.report(fault);
        }
        let visible =
            self.checker.program.scopes.visible(self.module).filter(|(namespace, ..)| namespaces.contains(namespace));
        let known =
            visible.map(|(_, name, _)| name.as_str()).chain(self.params.iter().map(|param| param.name.name.as_str()));
        self.report(types::unknown_type(name, namespaces == [Namespace::Trait], known));
    }

    /// The error for a constant or a variant that stands where a type should.
    fn something_else(&self, name: &Ident) -> Option<Diagnostic> {
        let program = &self.checker.program;
        let meaning = |name: &str| Some(&program.scopes.find(self.module, &Namespace::ALL, &name.into())?.meaning);
        if let Some(&Meaning::Const(id)) = meaning(&name.name)
            && program.definitions[id].alias.is_none()
        {
            let constant = &program.definitions[id];
            return (constant.module != ModuleId::LIBRARY).then(|| aliases::not_a_type(name, constant.name.span));
        }
        let (owner, variant) = name.name.rsplit_once("::")?;
        let &Meaning::Type(Head::Data(id)) = meaning(owner)? else { return None };
        program.definitions[id].variant_named(variant).map(|_| aliases::variant_as_type(name, owner))
    }

    fn fail(&mut self, diagnostic: Diagnostic) -> Ty {
        self.report(diagnostic);
        Ty::ERROR
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        if !self.is_survey {
            self.checker.program.diagnostics.push(diagnostic);
        }
    }
}
