//! The blocks of a function, and the ways from one to another.

use cranelift_codegen::ir::{self as clif, InstBuilder};
use cranelift_entity::SecondaryMap;
use indexmap::IndexMap;

use super::emitter::{Emitter, Values, block_args, machine_type};
use super::storage::Hoisted;
use crate::ir::analysis::Cfg;
use crate::ir::{BlockId, Edge, Function, Inst, Op, Terminator, Value};
use crate::passes::Level;

/// `params` are those of the Cranelift function, whose entry block is open.
pub(super) fn lower<'e>(emitter: &mut Emitter<'e>, function: &'e Function, params: &[clif::Value]) {
    let (own_params, area) = params.split_at(function.params().len());
    let mut body = Body {
        hoisted: Hoisted::plan(function, emitter.unit),
        emitter,
        function,
        values: function.per_value(None),
        blocks: function.per_block(None),
        return_area: area.first().copied(),
    };
    let order = Cfg::new(function).order;
    body.create_blocks(&order[1..]);
    // The entry of an optimised function holds constants, which end up wherever they are used.
    if body.emitter.unit.level == Level::None {
        body.emitter.set_position(function.position);
    }
    body.lower_block(order[0], own_params);
    for &id in &order[1..] {
        let params = body.emitter.enter(body.block(id));
        body.lower_block(id, &params);
    }
}

struct Body<'a, 'e> {
    emitter: &'a mut Emitter<'e>,
    function: &'e Function,
    values: SecondaryMap<Value, Option<clif::Value>>,
    blocks: SecondaryMap<BlockId, Option<clif::Block>>,
    hoisted: Hoisted,
    /// Where the caller wants the results that do not fit registers.
    return_area: Option<clif::Value>,
}

impl Body<'_, '_> {
    /// A block is cold if it can only lead to a failure, or makes a rare call.
    fn create_blocks(&mut self, order: &[BlockId]) {
        let mut always_fails = self.function.per_block(false);
        for &id in order.iter().rev() {
            always_fails[id] = match &self.function.block(id).terminator {
                Terminator::Return(_) | Terminator::TailCall { .. } | Terminator::TailCallClosure { .. } => false,
                other => other.edges().all(|edge| always_fails[edge.target]),
            };
        }
        for &id in order {
            let params = self.function.block(id).params.iter();
            let types: Vec<_> = params.map(|&param| machine_type(self.function.type_of(param))).collect();
            let block = *self.blocks[id].insert(self.emitter.new_block(&types));
            let is_rare = |inst: &Inst| matches!(inst.op, Op::CallRuntime(entry) if entry.is_rare());
            if always_fails[id] || self.function.block(id).insts.iter().any(is_rare) {
                self.emitter.builder.set_cold_block(block);
            }
        }
    }

    fn block(&self, id: BlockId) -> clif::Block {
        self.blocks[id].expect("no edge leads to the entry")
    }

    fn value(&self, value: Value) -> clif::Value {
        self.values[value].expect("definitions come before their uses")
    }

    fn values(&self, values: &[Value]) -> Values {
        values.iter().map(|&value| self.value(value)).collect()
    }

    fn define(&mut self, values: &[Value], lowered: &[clif::Value]) {
        for (&value, &lowered) in values.iter().zip(lowered) {
            self.values[value] = Some(lowered);
        }
    }

    fn lower_block(&mut self, id: BlockId, params: &[clif::Value]) {
        let block = self.function.block(id);
        self.define(&block.params, params);
        for inst in &block.insts {
            self.emitter.set_position(inst.position);
            let args = self.values(&inst.args);
            self.emitter.known_storage = self.hoisted.storage_for(id, inst).map(|storage| (args[0], storage));
            let results = self.emitter.instruction(self.function, inst, &args);
            self.define(&inst.results, &results);
        }
        let lowered = |value| self.values[value].expect("definitions come before their uses");
        self.hoisted.leave(self.emitter, self.function, id, lowered);
        self.terminate(&block.terminator);
    }

    fn terminate(&mut self, terminator: &Terminator) {
        match terminator {
            Terminator::Jump(edge) => self.jump(edge),
            Terminator::Branch { condition, then, otherwise } => {
                let condition = self.value(*condition);
                let [(then, then_args), (otherwise, otherwise_args)] =
                    [then, otherwise].map(|edge| (self.block(edge.target), block_args(&self.values(&edge.args))));
                self.emitter.ins().brif(condition, then, &then_args, otherwise, &otherwise_args);
            }
            Terminator::Switch { subject, cases, default } => self.switch(*subject, cases, default),
            Terminator::Return(values) => {
                let values = self.values(values);
                self.emitter.return_results(&values, &self.function.results, self.return_area);
            }
            Terminator::TailCall { callee, args, position } => {
                self.emitter.set_position(*position);
                let args = self.tail_args(args);
                self.emitter.tail_call_function(*callee, &args);
            }
            Terminator::TailCallClosure { args, position } => {
                self.emitter.set_position(*position);
                let (ty, args) = (self.function.type_of(args[0]), self.tail_args(args));
                self.emitter.tail_call_closure(ty, &args);
            }
            Terminator::Unreachable => self.emitter.unreachable(),
        }
    }

    fn jump(&mut self, edge: &Edge) {
        let (block, args) = (self.block(edge.target), self.values(&edge.args));
        self.emitter.jump(block, &args);
    }

    fn tail_args(&self, args: &[Value]) -> Values {
        args.iter().map(|&arg| self.value(arg)).chain(self.return_area).collect()
    }

    /// Each distinct edge gets a block of its own, which passes its arguments.
    fn switch(&mut self, subject: Value, cases: &[(i64, Edge)], default: &Edge) {
        let (ty, subject) = (self.function.type_of(subject), self.value(subject));
        let mut landings = IndexMap::new();
        let mut landing = |edge| *landings.entry(edge).or_insert_with(|| self.emitter.new_block(&[]));
        let mut cases: Vec<_> = cases.iter().map(|(case, edge)| (ty.number(*case), landing(edge))).collect();
        cases.sort_unstable_by_key(|&(case, _)| case);
        let default = landing(default);
        self.emitter.switch(subject, ty, &cases, default);
        for (edge, landing) in landings {
            self.emitter.enter(landing);
            self.jump(edge);
        }
    }
}
