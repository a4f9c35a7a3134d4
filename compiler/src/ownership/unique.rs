//! Removes `MakeUnique` from arrays that can have no other reference, following them through calls.

use super::flow::Flow;
use super::lenders::Lenders;
use crate::ir::{Function, FunctionId, Op, Program, Terminator, Value};
use crate::optimise::Substitution;

/// Something that may be an array with more than one reference.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Shared {
    Value(FunctionId, Value),
    Result(FunctionId, usize),
}

/// Counts have been placed, with these `lenders` for each function.
pub(super) fn remove_needless_guards(program: &mut Program, lenders: &[Vec<Lenders>]) {
    let mut flow = Flow::new();
    for (id, escapes) in program.function_ids().zip(program.escaping_functions()) {
        let mut sharing = Sharing { program, id, function: program.function(id), flow: &mut flow };
        if escapes {
            sharing.share(sharing.function.params());
        }
        sharing.add_blocks(&lenders[id]);
    }
    let shared = flow.solve();
    for (id, function) in program.function_ids().zip(&mut program.functions) {
        let mut substitution = Substitution::new(function);
        for block in &mut function.blocks {
            block.insts.retain(|inst| {
                let is_needless = inst.op == Op::MakeUnique && !shared.contains(&Shared::Value(id, inst.args[0]));
                if is_needless {
                    substitution.replace(inst.results[0], inst.args[0]);
                }
                !is_needless
            });
        }
        substitution.apply(function);
    }
}

struct Sharing<'a> {
    program: &'a Program,
    id: FunctionId,
    function: &'a Function,
    flow: &'a mut Flow<Shared>,
}

impl Sharing<'_> {
    fn add_blocks(&mut self, lenders: &[Lenders]) {
        let id = self.id;
        for block in &self.function.blocks {
            for inst in &block.insts {
                match inst.op {
                    Op::ArrayNew | Op::MakeUnique | Op::ArrayLength | Op::Release => {}
                    ref op if op.changes_array() => self.share(&inst.results[1..]),
                    Op::ArrayGet(_) => self.share(&inst.results),
                    Op::Call(callee) => {
                        self.pass(&inst.args, callee, self.program.function(callee).params());
                        for (index, &result) in inst.results.iter().enumerate() {
                            self.flow.implies(Shared::Result(callee, index), Shared::Value(id, result));
                        }
                    }
                    // `Retain` is among these.
                    _ => {
                        self.share(&inst.args);
                        self.share(&inst.results);
                    }
                }
            }
            for edge in block.terminator.edges() {
                let params = &self.function.block(edge.target).params;
                self.pass(&edge.args, id, params);
                // A lent parameter is a second name for the array, under which it may be retained.
                for (&param, &arg) in params.iter().zip(&edge.args) {
                    if self.function.type_of(param).is_counted() && lenders[param].any(|_| true) {
                        self.share(&[param, arg]);
                    }
                }
            }
            self.add_exit(&block.terminator);
        }
    }

    fn add_exit(&mut self, terminator: &Terminator) {
        if let Terminator::TailCall { callee, args, .. } = terminator {
            self.pass(args, *callee, self.program.function(*callee).params());
        }
        for index in (0..self.function.results.len()).filter(|&index| self.function.results[index].is_counted()) {
            let result = Shared::Result(self.id, index);
            match terminator {
                Terminator::Return(values) => self.flow.implies(Shared::Value(self.id, values[index]), result),
                Terminator::TailCall { callee, .. } => self.flow.implies(Shared::Result(*callee, index), result),
                Terminator::TailCallClosure { .. } => self.flow.holds(result),
                _ => {}
            }
        }
    }

    fn share(&mut self, values: &[Value]) {
        let counted = values.iter().filter(|&&value| self.function.type_of(value).is_counted());
        counted.for_each(|&value| self.flow.holds(Shared::Value(self.id, value)));
    }

    fn pass(&mut self, args: &[Value], to: FunctionId, params: &[Value]) {
        for (&arg, &param) in args.iter().zip(params).filter(|&(&arg, _)| self.function.type_of(arg).is_counted()) {
            self.flow.implies(Shared::Value(self.id, arg), Shared::Value(to, param));
        }
    }
}
