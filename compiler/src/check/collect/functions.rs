//! Resolves the signatures of functions.

use std::rc::Rc;

use super::Collector;
use crate::check::definitions::{Body, GenericCheck, Scheme};
use crate::check::errors::{names, types};
use crate::check::intrinsics;
use crate::check::types::{Head, Ty};
use crate::syntax::ast::{self, FunctionBody};

impl Collector<'_> {
    pub(super) fn define_functions(&mut self) {
        for (id, source) in std::mem::take(&mut self.functions) {
            let mut resolver = self.resolver();
            resolver.declare(&source.head.parameters);
            let scheme = resolver.scheme(&source.signature, &source.bounds, 0);
            let body = match &source.body {
                FunctionBody::Code(code) | FunctionBody::Inline(code) => Body::Code(code.clone()),
                FunctionBody::Extern => self.extern_body(source, &scheme),
                FunctionBody::Intrinsic => intrinsics::body_of(&source.head.name.name).unwrap_or_else(|| {
                    self.report(names::unknown_word(source.head.name.span, &source.head.name.name, [].into_iter()));
                    Body::Faulty
                }),
            };
            let function = &mut self.checker.program.definitions[id];
            if !matches!(source.body, FunctionBody::Code(_)) {
                function.generic_check = GenericCheck::trivial(scheme.params.len());
            }
            (function.scheme, function.body, function.is_inline) =
                (Rc::new(scheme), body, matches!(source.body, FunctionBody::Inline(_)));
        }
    }

    fn extern_body(&mut self, source: &ast::Function, scheme: &Scheme) -> Body {
        let crosses = |ty: Ty| {
            ty == Ty::ERROR
                || self.checker.program.types.head(ty).is_some_and(|head| head.is_primitive() || head == Head::Pointer)
        };
        let inputs = scheme.inputs.iter().zip(&source.signature.inputs).filter(|&(&ty, _)| ty != Ty::STRING);
        let mut written = inputs.chain(scheme.outputs.iter().zip(&source.signature.outputs));
        let fault = match (written.find(|&(&ty, _)| !crosses(ty)), source.signature.outputs.get(1)) {
            (Some((&ty, written)), _) => {
                types::not_a_c_type(written.span, &self.checker.program.show_type(ty, &scheme.params))
            }
            (None, Some(second)) => types::second_c_result(second.span),
            (None, None) => return Body::Extern,
        };
        self.report(fault);
        Body::Faulty
    }
}
