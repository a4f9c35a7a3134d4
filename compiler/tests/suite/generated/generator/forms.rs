//! The kinds of hole whose form depends on the program, so that no template can give it.

use smol_str::SmolStr;

use super::{Exit, Generator};
use crate::generated::code::{Node, parse};
use crate::generated::program::Shape;
use crate::generated::types::Type;

impl Generator {
    /// Each value of a row in turn.
    pub(super) fn each(&mut self, types: &[Type], size: usize) -> Option<Vec<Node>> {
        types
            .iter()
            .map(|ty| self.produce("value", ty, size.div_ceil(types.len()).min(size.saturating_sub(1)), &[]))
            .collect()
    }

    /// An array literal with enough computed elements for the compiler to push each as soon as it is known.
    pub(super) fn long_literal(&mut self, ty: &Type) -> Option<Vec<Node>> {
        let mut code = Vec::new();
        for _ in 0..33 + self.random.below(4) {
            let size = usize::from(self.random.percent(15));
            code.extend([self.produce("value", &ty.arguments[0], size, &[])?, Node::word("opaque")]);
        }
        Some(vec![Node::Array(code)])
    }

    /// A struct or a union from its parts.
    pub(super) fn construct(&mut self, ty: &Type, size: usize) -> Option<Vec<Node>> {
        let (parts, word) = match self.program.shape(ty)?.into_owned() {
            Shape::Struct(fields) => (fields, Node::word(&ty.name)),
            Shape::Union(variants) => {
                let case =
                    Some(self.random.below(variants.len())).filter(|&case| size > 0 || !variants[case].contains(ty));
                let case = case.unwrap_or(0);
                (variants[case].clone(), Node::word(format_args!("{}::Case{case}", ty.name)))
            }
        };
        let mut code = [self.each(&parts, size)?, vec![word]].concat();
        // A variant need not show the argument of its union, so a lambda states it.
        if !ty.arguments.is_empty() && self.is_of_class('D', ty) {
            code.push(Node::effect(&Type::new("Fn", [ty.clone(), ty.clone()])));
            code.extend(parse("{ } lambda call"));
        }
        Some(code)
    }

    /// A `match` on one of the program's unions.
    pub(super) fn take_apart(&mut self, ty: &Type, size: usize, exits: &[Exit]) -> Option<Vec<Node>> {
        let union = self.resolve(&Type::named("D"), &mut Vec::new())?;
        let Shape::Union(variants) = self.program.shape(&union)?.into_owned() else { return None };
        let subject = self.produce("value", &union, size / 3, &[])?;
        let mut arms = Vec::new();
        for (case, values) in variants.iter().enumerate() {
            let outer = self.scope.len();
            let is_last = case > 0 && self.random.percent(20);
            let names = self.bind(&if is_last { union.clone() } else { Type::row(values) });
            let name = format!("Case{case}");
            let (pattern, mut body) = match names.as_slice() {
                [] => (Node::word(name), Vec::new()),
                [whole] if is_last => (whole.clone(), Vec::new()),
                _ if self.random.percent(30) => (Node::word(name), vec![Node::Block(names), Node::word("let")]),
                _ => (Node::Tuple(name.into(), names), Vec::new()),
            };
            body.push(self.produce("value", ty, size / 2, exits)?);
            self.scope.truncate(outer);
            arms.extend([pattern, Node::word("=>"), Node::Block(body)]);
            if is_last {
                break;
            }
        }
        Some(vec![subject, Node::Block(arms), Node::word("match")])
    }

    /// Another call of a function that an earlier step made. A generic one gets new types.
    pub(super) fn call_again(&mut self, size: usize) -> Option<Vec<Node>> {
        let finished = self.program.functions[1..self.finished_functions].iter();
        let callee = self.random.pick_late(&finished.filter(|it| it.implements.is_none()).collect::<Vec<_>>())?;
        let (name, effect) = (callee.name.clone(), callee.effect());
        let [inputs, outputs] = effect.substitute(&self.instantiate(&effect)?).arguments.try_into().ok()?;
        self.call(name, inputs, outputs, size)
    }

    /// The inputs, the call, and a name for each result.
    pub(super) fn call(&mut self, name: SmolStr, inputs: Type, outputs: Type, size: usize) -> Option<Vec<Node>> {
        let mut code = self.each(inputs.items(), size)?;
        code.push(Node::Call(name, Type::new("Fn", [inputs, outputs.clone()])));
        code.extend(self.name_all(outputs.items()));
        Some(code)
    }

    /// A `break`, `continue` or `return`, after the values that it must leave.
    pub(super) fn leave(&mut self, size: usize, exits: &[Exit]) -> Option<Vec<Node>> {
        let exit = self.random.pick_late(exits)?;
        Some(vec![self.produce("value", &exit.leaves, size, &[])?, Node::word(exit.word)])
    }

    /// An option or a result that may hold a `ty`, and `or_return`.
    pub(super) fn attempt(&mut self, ty: &Type, size: usize) -> Option<Vec<Node>> {
        let mut subject = self.fallible.clone()?;
        subject.arguments[0] = ty.clone();
        Some(vec![self.produce("chance", &subject, size, &[])?, Node::word("or_return")])
    }

    /// Values, some shuffles of them, and a name for each that is left.
    pub(super) fn shuffle(&mut self, row: &Type, size: usize) -> Option<Vec<Node>> {
        const SHUFFLES: [(&str, usize, &[usize]); 13] = [
            ("dup", 1, &[0, 0]),
            ("drop", 1, &[]),
            ("swap", 2, &[1, 0]),
            ("over", 2, &[0, 1, 0]),
            ("nip", 2, &[1]),
            ("tuck", 2, &[1, 0, 1]),
            ("dup2", 2, &[0, 1, 0, 1]),
            ("rot", 3, &[1, 2, 0]),
            ("2 pick", 3, &[0, 1, 2, 0]),
            ("3 2 roll", 3, &[2, 0, 1]),
            ("{ swap } dip", 3, &[1, 0, 2]),
            ("4 1 roll", 4, &[1, 2, 3, 0]),
            ("4 2 roll", 4, &[2, 3, 0, 1]),
        ];
        let mut stack = row.items().to_vec();
        let mut code = self.each(&stack, size)?;
        for _ in 0..5 {
            let (words, taken, given) = self.random.pick(&SHUFFLES);
            if let Some(floor) = stack.len().checked_sub(taken) {
                let top = stack.split_off(floor);
                stack.extend(given.iter().map(|&index| top[index].clone()));
                code.extend(parse(words));
            }
        }
        code.extend(self.name_all(&stack));
        Some(code)
    }

    pub(super) fn name_all(&mut self, types: &[Type]) -> Vec<Node> {
        if types.is_empty() { Vec::new() } else { vec![Node::Block(self.bind(&Type::row(types))), Node::word("let")] }
    }
}
