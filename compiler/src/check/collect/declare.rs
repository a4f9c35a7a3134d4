//! Enters a module's names into its scope, before any of them is used.

use std::rc::Rc;

use super::Collector;
use crate::check::CheckedProgram;
use crate::check::builtins::Builtin;
use crate::check::definitions::{
    Body, Const, Data, DataKind, Function, GenericCheck, Meaning, Method, Role, Scheme, Trait, TraitId,
};
use crate::check::errors::names;
use crate::check::scope::{Binding, ModuleId, Namespace};
use crate::check::types::Head;
use crate::source::Span;
use crate::syntax::ast::{self, FunctionBody, Ident, ItemKind, TypeExpr, TypeExprKind};

/// The traits that a program may restate, and whose operators no function may be named after.
const STANDARD_TRAITS: [&str; 23] = [
    "Stackable",
    "Size",
    "Addable",
    "Multiplyable",
    "Exponentiable",
    "Logarithmic",
    "Orderable",
    "Equatable",
    "Comparable",
    "Logical",
    "Bitwise",
    "Sized",
    "Selectable",
    "Concatenable",
    "Sliceable",
    "ArrayOf",
    "String",
    "Convertible",
    "Stringifiable",
    "Parseable",
    "Number",
    "Identifier",
    "Implementable",
];

/// What a definition says about its name.
#[derive(Clone, Copy)]
struct Description<'a> {
    name: &'a Ident,
    effect: Option<Span>,
    doc: &'a Option<Rc<str>>,
}

impl<'a> Collector<'a> {
    pub(super) fn declare(&mut self, source: &'a ast::Module) {
        for item in &source.items {
            let describe = |name, effect| Description { name, effect, doc: &item.doc };
            match &item.kind {
                ItemKind::Function(function) => {
                    self.declare_function(function, describe(&function.head.name, Some(function.signature.span)));
                }
                ItemKind::Struct(data) => {
                    self.declare_data(&item.kind, DataKind::Struct, describe(&data.head.name, None))
                }
                ItemKind::Union(data) => match self.restated_union(data) {
                    Some(standard) => self.bind(Namespace::Type, describe(&data.head.name, None), standard),
                    None => self.declare_data(&item.kind, DataKind::Union, describe(&data.head.name, None)),
                },
                ItemKind::Enum(data) => self.declare_data(&item.kind, DataKind::Enum, describe(&data.head.name, None)),
                ItemKind::Trait(source) => self.declare_trait(source, describe(&source.head.name, None)),
                ItemKind::Const(source) => {
                    let constant = Const {
                        name: source.name.clone(),
                        module: self.module,
                        code: None,
                        alias: None,
                        function: None,
                    };
                    let id = self.checker.program.definitions.consts.push(constant);
                    self.consts.push((id, source));
                    self.bind(Namespace::Word, describe(&source.name, None), Meaning::Const(id));
                }
                ItemKind::Test(test) => {
                    let name = Ident { name: (*test.name).into(), span: item.span };
                    let scheme = Scheme { span: item.span, ..Scheme::default() };
                    self.checker.add_code(name, self.module, test.body.clone(), scheme, Role::Test);
                }
                ItemKind::Inherit(_) | ItemKind::Impl(_) => {}
            }
        }
        for name in &source.faulty_names {
            self.declare_faulty(name);
        }
    }

    pub(super) fn declare_faulty(&mut self, name: &Ident) {
        if self.checker.program.scopes.find_here(self.module, &Namespace::ALL, &name.name).is_none() {
            let binding = Binding { meaning: Meaning::Faulty, span: Some(name.span), effect: None, doc: None };
            let names = &mut self.checker.program.scopes.module_mut(self.module).names;
            names.extend(Namespace::ALL.map(|namespace| ((namespace, name.name.clone()), binding.clone())));
        }
    }

    fn declare_function(&mut self, source: &'a ast::Function, description: Description) {
        let name = &source.head.name;
        if self.is_library() && Builtin::named(&name.name).is_some() {
            return self.bind(Namespace::Word, description, Meaning::Faulty);
        }
        let function = Function {
            name: name.clone(),
            module: self.module,
            scheme: Rc::default(),
            body: Body::Faulty,
            role: Role::Word,
            is_inline: false,
            generic_check: GenericCheck::Pending,
        };
        let id = self.checker.program.definitions.functions.push(function);
        self.functions.push((id, source));
        if !self.is_library()
            && let Some(owner) = self.checker.program.standard_operator_owner(&name.name)
        {
            return self.report(names::function_named_as_operator(name, owner, None));
        }
        if !matches!(source.body, FunctionBody::Inline(_)) {
            return self.bind(Namespace::Word, description, Meaning::Function(id));
        }
        match self.checker.program.scopes.module_mut(self.module).names.get_mut(&(Namespace::Word, name.name.clone())) {
            Some(Binding { meaning: Meaning::Inline(earlier), .. }) => *earlier = [&earlier[..], &[id]].concat().into(),
            _ => self.bind(Namespace::Word, description, Meaning::Inline([id].into())),
        }
    }

    fn declare_data(&mut self, source: &'a ItemKind, kind: DataKind, description: Description) {
        let data = Data {
            name: description.name.clone(),
            qualifier: None,
            module: self.module,
            params: Vec::new(),
            kind,
            variants: [].into(),
        };
        let id = self.checker.program.definitions.data.push(data);
        self.data.push((id, source));
        self.bind(Namespace::Type, description, Meaning::Type(Head::Data(id)));
    }

    /// The library's union of the same name, if `source` only restates it.
    fn restated_union(&self, source: &ast::Union) -> Option<Meaning> {
        let standard = self.checker.program.standard(Namespace::Type, &source.head.name.name);
        let Meaning::Type(Head::Data(id)) = standard else { return None };
        let data = &self.checker.program.definitions[id];
        let name_of = |written: &'_ TypeExpr| match &written.kind {
            TypeExprKind::Named(name, arguments) if arguments.is_empty() => Some(name.name.clone()),
            _ => None,
        };
        let mut params: Vec<_> = source.head.parameters.iter().map(|param| param.name.name.clone()).collect();
        if params.is_empty() {
            params =
                source.listed.iter().filter_map(name_of).filter(|name| super::resolve::is_variable(name)).collect();
        }
        let param_of = |written: &TypeExpr| {
            let name = name_of(written)?;
            params.iter().position(|param| *param == name).map(|index| self.checker.program.types.param(index))
        };
        let is_same = |(name, payload): &(Ident, Vec<TypeExpr>)| {
            let fields = data.variant_named(&name.name).map(|index| &data.variants[index].fields);
            fields.is_some_and(|fields| payload.iter().map(param_of).eq(fields.iter().copied().map(Some)))
        };
        let counts_agree = params.len() == data.params.len() && source.variants.len() == data.variants.len();
        (!self.is_library() && counts_agree && source.variants.iter().all(is_same)).then_some(standard)
    }

    fn declare_trait(&mut self, source: &'a ast::Trait, description: Description) {
        if let Some(standard) = self.restated_trait(source) {
            return self.bind(Namespace::Trait, description, Meaning::Trait(standard));
        }
        let definition = Trait {
            name: source.head.name.clone(),
            module: self.module,
            params: Vec::new(),
            declares_params: !source.head.parameters.is_empty(),
            parents: Vec::new(),
            methods: Vec::new(),
            impls: Vec::new(),
        };
        let owner = self.checker.program.definitions.traits.push(definition);
        self.traits.push((owner, source));
        self.bind(Namespace::Trait, description, Meaning::Trait(owner));
        for declared in &source.methods {
            let method = Method { name: declared.name.clone(), owner, scheme: Rc::default(), overloads: Vec::new() };
            let id = self.checker.program.definitions.methods.push(method);
            self.checker.program.definitions[owner].methods.push(id);
            let description =
                Description { name: &declared.name, effect: Some(declared.signature.span), doc: &declared.doc };
            self.bind(Namespace::Word, description, Meaning::Method(id));
        }
    }

    fn restated_trait(&self, source: &ast::Trait) -> Option<TraitId> {
        let name = source.head.name.name.as_str();
        let Meaning::Trait(id) = self.checker.program.standard(Namespace::Trait, name) else { return None };
        let definitions = &self.checker.program.definitions;
        let has =
            |name: &Ident| definitions[id].methods.iter().any(|&method| definitions[method].name.name == name.name);
        let is_subset = source.methods.iter().all(|method| has(&method.name));
        (!self.is_library() && STANDARD_TRAITS.contains(&name) && is_subset).then_some(id)
    }

    fn bind(&mut self, namespace: Namespace, description: Description, meaning: Meaning) {
        let Description { name, effect, doc } = description;
        let binding = Binding { meaning, span: Some(name.span), effect, doc: doc.clone() };
        if !self.is_library() {
            self.checker.program.observations.define(self.checker.program.options, &binding);
        }
        let names = &mut self.checker.program.scopes.module_mut(self.module).names;
        match names.get_mut(&(namespace, name.name.clone())) {
            // The compiler supplies this name. The library's definition only adds its documentation.
            Some(supplied @ Binding { span: None, .. }) => {
                *supplied = Binding { meaning: supplied.meaning.clone(), ..binding }
            }
            _ => self.enter(namespace, name, binding),
        }
    }

    /// The namespaces in which another definition of its name would clash with `binding`.
    pub(super) fn rival_namespaces<'n>(&self, own: &'n Namespace, binding: &Binding) -> &'n [Namespace] {
        let is_standard_trait = match binding.meaning {
            Meaning::Trait(id) => self.checker.program.definitions[id].module == ModuleId::LIBRARY,
            _ => false,
        };
        if self.is_library() || is_standard_trait { std::slice::from_ref(own) } else { &Namespace::ALL }
    }

    fn enter(&mut self, namespace: Namespace, name: &Ident, binding: Binding) {
        let rivals = self.rival_namespaces(&namespace, &binding);
        let Some(earlier) = self.checker.program.scopes.find_here(self.module, rivals, &name.name) else {
            self.checker.program.scopes.module_mut(self.module).names.insert((namespace, name.name.clone()), binding);
            return;
        };
        let fault = match (&earlier.meaning, &binding.meaning) {
            (first, second) if first == second => return,
            (Meaning::Faulty | Meaning::Builtin(_), _) | (_, Meaning::Faulty) => return,
            (&Meaning::Method(method), &Meaning::Function(function))
            | (&Meaning::Function(function), &Meaning::Method(method)) => {
                let definitions = &self.checker.program.definitions;
                let owner = &definitions[definitions[method].owner].name.name;
                names::function_named_as_operator(
                    &definitions[function].name,
                    owner,
                    Some(definitions[method].name.span),
                )
            }
            _ => names::defined_twice(name, earlier.span),
        };
        self.report(fault);
    }
}

impl CheckedProgram {
    pub(in crate::check) fn standard_operator_owner(&self, name: &str) -> Option<&'static str> {
        let definitions = &self.definitions;
        let methods =
            definitions.methods.values().take_while(|method| definitions[method.owner].module == ModuleId::LIBRARY);
        let owner = methods
            .filter(|method| method.name.name == name)
            .map(|method| &definitions[method.owner].name.name)
            .next()?;
        STANDARD_TRAITS.into_iter().find(|standard| owner == standard)
    }
}
