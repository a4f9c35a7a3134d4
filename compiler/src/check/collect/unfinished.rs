//! Makes a function of a body that has no name yet, so that an editor can have it checked. Nothing can call it.

use std::rc::Rc;

use super::Collector;
use crate::check::definitions::{FunctionId, Overload, Role};
use crate::check::{Checker, ModuleId};
use crate::diagnostics::Diagnostic;
use crate::syntax::Unfinished;
use crate::syntax::ast::Ident;

impl Checker {
    /// Also gives the faults in its effect.
    pub(crate) fn add_unfinished(&mut self, module: ModuleId, source: &Unfinished) -> (FunctionId, Vec<Diagnostic>) {
        let (data, traits, functions, consts) = Default::default();
        self.aside(|checker| Collector { checker, module, data, traits, functions, consts }.define_unfinished(source))
    }
}

impl Collector<'_> {
    fn define_unfinished(&mut self, source: &Unfinished) -> FunctionId {
        let promise = source.owner.as_ref().and_then(|owner| self.read_header(owner));
        // What is wrong with the header of an impl is reported once that is finished.
        self.checker.take_diagnostics();
        let (mut params, mut aliases, mut role) = (Vec::new(), Vec::new(), Role::Word);
        if let Some(promise) = promise {
            let (header, owner) = (&promise.header, &self.checker.program.definitions[promise.id]);
            let names = owner.params.iter().map(|param| param.name.name.clone());
            (params, aliases) = (
                header.params.clone(),
                names.zip([header.target].into_iter().chain(header.arguments.clone())).collect(),
            );
            // A body needs only the aliases of its role, so any method will do.
            if let Some(method) = self.checker.program.definitions.methods.keys().next() {
                let (target, aliases, declared_outputs) = (header.target, aliases.clone(), Vec::new());
                let overload = Overload { method, target, aliases, declared_inputs: false, declared_outputs };
                role = Role::Method(Rc::new(overload));
            }
        }
        let first_bound = usize::from(params.first().is_some_and(|param| param.name.name == "Self"));
        let mut resolver = self.resolver();
        (resolver.params, resolver.aliases) = (params, aliases);
        let scheme = resolver.scheme(&source.signature, &source.bounds, first_bound);
        let name = Ident { name: "{ … }".into(), span: source.signature.span };
        self.checker.add_code(name, self.module, source.body.clone(), scheme, role)
    }
}
