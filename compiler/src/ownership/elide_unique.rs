//! Uniqueness analysis: removes `MakeUnique` from arrays that can have no other reference, following them through
//! calls.
//!
//! Needs: placed counts, since a `Retain` is what shows that an array gets a second reference.
//! Proves: on every path the array comes from `ArrayNew`, `MakeUnique` or a change. Since then it has not been
//! retained, selected, lent to a block or given to the runtime.
//!
//! ```text
//! a = ArrayNew n                    a = ArrayNew n
//! b = ArrayPush (MakeUnique a) x    b = ArrayPush a x
//! ```

use cranelift_entity::SecondaryMap;

use super::flow::Flow;
use crate::ir::analysis::Cfg;
use crate::ir::edit::Substitution;
use crate::ir::loops::LoopNest;
use crate::ir::{Function, FunctionId, Inst, Op, Pass, Program, Run, Terminator, Value};

pub(crate) static PASS: Pass = Pass {
    name: "elide-unique",
    summary: "removes the test for sharing from arrays that have no other reference",
    run: Run::OnProgram(run),
};

/// Something that may be an array with more than one reference.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Shared {
    /// A value, from its definition on.
    Value(FunctionId, Value),
    Result(FunctionId, usize),
    /// The argument of the `MakeUnique` with this result.
    Guarded(FunctionId, Value),
}

/// The rank of a block and the index of an instruction in it. Control goes back to an earlier point only in a loop.
type Point = (u32, usize);

fn run(program: &mut Program) -> bool {
    let has_guards = |function: &Function| function.insts().any(|inst| inst.op == Op::MakeUnique);
    if !program.functions.values().any(has_guards) {
        return false;
    }
    let mut flow = Flow::new();
    let escapes = program.escaping_functions();
    for (id, function) in &program.functions {
        if function.has_references() {
            let nest = LoopNest::new(function);
            let aliased_from = find_aliases(function, &nest);
            Sharing { program, id, function, aliased_from, flow: &mut flow }.add_function(&nest.cfg, escapes[id]);
        }
    }
    let shared = flow.solve();
    for (id, function) in program.functions.iter_mut().filter(|(_, function)| has_guards(function)) {
        let mut substitution = Substitution::new(function);
        for block in function.blocks.values_mut() {
            let is_needless =
                |inst: &mut Inst| inst.op == Op::MakeUnique && !shared.contains(&Shared::Guarded(id, inst.results[0]));
            block
                .insts
                .extract_if(.., is_needless)
                .for_each(|guard| substitution.replace(guard.results[0], guard.args[0]));
        }
        substitution.apply(function);
    }
    true
}

/// For each value, the earliest point by which this function may have made another reference to it.
fn find_aliases(function: &Function, nest: &LoopNest) -> SecondaryMap<Value, Option<Point>> {
    let LoopNest { cfg, loops, def_blocks, .. } = nest;
    let mut aliased_from = function.per_value(None::<Point>);
    for &id in &cfg.order {
        let block = function.block(id);
        let mut alias = |value: Value, index: usize| {
            // If a loop makes a reference to a value from outside it, the next iteration has that reference from its
            // start.
            let repeating = loops.around(id).take_while(|&around| !loops.contains(around, def_blocks[value])).last();
            let point = repeating.map_or((cfg.rank(id), index), |around| (cfg.rank(loops.all[around].header), 0));
            aliased_from[value] = Some(aliased_from[value].map_or(point, |other| other.min(point)));
        };
        for (index, inst) in block.insts.iter().enumerate() {
            if matches!(inst.op, Op::Retain | Op::Select | Op::CallRuntime(_)) {
                inst.args.iter().filter(|&&arg| function.type_of(arg).is_counted()).for_each(|&arg| alias(arg, index));
            }
        }
        // A borrowed block parameter is an alias of the array, and may be retained under that name.
        for edge in block.terminator.edges() {
            for (&param, &arg) in function.block(edge.target).params.iter().zip(&edge.args) {
                if function.borrowed.contains(&param) {
                    alias(arg, block.insts.len());
                }
            }
        }
    }
    aliased_from
}

struct Sharing<'a> {
    program: &'a Program,
    id: FunctionId,
    function: &'a Function,
    aliased_from: SecondaryMap<Value, Option<Point>>,
    flow: &'a mut Flow<Shared>,
}

impl Sharing<'_> {
    fn add_function(&mut self, cfg: &Cfg, escapes: bool) {
        if escapes {
            self.share(self.function.params());
        }
        for &id in &cfg.order {
            let block = self.function.block(id);
            for (index, inst) in block.insts.iter().enumerate() {
                self.add_inst(inst, (cfg.rank(id), index));
            }
            self.add_terminator(&block.terminator, (cfg.rank(id), block.insts.len()));
        }
    }

    fn add_inst(&mut self, inst: &Inst, point: Point) {
        match inst.op {
            Op::ArrayNew => {}
            Op::MakeUnique => self.pass(inst.args[0], point, Shared::Guarded(self.id, inst.results[0])),
            Op::ArrayClear(_) => self.pass(inst.args[0], point, Shared::Value(self.id, inst.results[0])),
            ref op if op.changes_array() => self.share(&inst.results[1..]),
            Op::Call(callee) => {
                self.pass_all(&inst.args, point, callee, self.program.function(callee).params());
                for (index, &result) in inst.results.iter().enumerate() {
                    self.flow.implies(Shared::Result(callee, index), Shared::Value(self.id, result));
                }
            }
            _ => self.share(&inst.results),
        }
    }

    fn add_terminator(&mut self, terminator: &Terminator, point: Point) {
        for edge in terminator.edges() {
            self.pass_all(&edge.args, point, self.id, &self.function.block(edge.target).params);
        }
        if let Terminator::TailCall { callee, args, .. } = terminator {
            self.pass_all(args, point, *callee, self.program.function(*callee).params());
        }
        for index in (0..self.function.results.len()).filter(|&index| self.function.results[index].is_counted()) {
            let result = Shared::Result(self.id, index);
            match terminator {
                Terminator::Return(values) => self.pass(values[index], point, result),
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

    fn pass(&mut self, value: Value, point: Point, to: Shared) {
        if self.aliased_from[value].is_some_and(|from| from <= point) {
            self.flow.holds(to);
        } else {
            self.flow.implies(Shared::Value(self.id, value), to);
        }
    }

    fn pass_all(&mut self, args: &[Value], point: Point, to: FunctionId, params: &[Value]) {
        let function = self.function;
        for (&arg, &param) in args.iter().zip(params).filter(|&(&arg, _)| function.type_of(arg).is_counted()) {
            self.pass(arg, point, Shared::Value(to, param));
        }
    }
}
