//! The blocks of a function, and the ways from one to another.

use cranelift_codegen::ir::{self as clif, InstBuilder};
use cranelift_entity::SecondaryMap;
use indexmap::IndexMap;

use super::emitter::{Emitter, Values, block_args, machine_type};
use super::frame_arrays::FrameArrays;
use super::growth::Capacities;
use super::storage::{Hoisted, Operands, is_whole};
use crate::codegen::layout::heap_of;
use crate::ir::analysis::Cfg;
use crate::ir::{BlockId, Edge, Function, FunctionId, Inst, Op, Terminator, Value};
use crate::passes::Level;

/// `params` are those of the Cranelift function, whose entry block is open.
pub(super) fn lower(emitter: &mut Emitter, id: FunctionId, params: &[clif::Value]) {
    let function = emitter.unit.program.function(id);
    let cfg = Cfg::new(function);
    let (own_params, area) = params.split_at(function.params().len());
    let mut body = Body {
        hoisted: Hoisted::plan(id, emitter.unit),
        capacities: Capacities::plan(emitter, function),
        frame: match emitter.unit.level {
            Level::Speed => FrameArrays::plan(emitter, id, &cfg),
            Level::None => FrameArrays::default(),
        },
        emitter,
        id,
        function,
        values: function.per_value(None),
        blocks: function.per_block(None),
        return_area: area.first().copied(),
    };
    let (may_repeat, order) = (cfg.may_repeat(), cfg.order);
    body.create_blocks(&order[1..]);
    // The entry of an optimised function holds constants, which end up wherever they are used.
    if body.emitter.unit.level == Level::None {
        body.emitter.set_position(function.position);
    }
    body.lower_block(order[0], own_params, false);
    for (&id, &may_repeat) in order.iter().zip(&may_repeat).skip(1) {
        let params = body.emitter.enter(body.block(id));
        body.lower_block(id, &params, may_repeat);
    }
}

struct Body<'a, 'e> {
    emitter: &'a mut Emitter<'e>,
    id: FunctionId,
    function: &'e Function,
    values: SecondaryMap<Value, Option<clif::Value>>,
    blocks: SecondaryMap<BlockId, Option<clif::Block>>,
    hoisted: Hoisted,
    capacities: Capacities,
    frame: FrameArrays,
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

    fn lower_block(&mut self, id: BlockId, params: &[clif::Value], may_repeat: bool) {
        let block = self.function.block(id);
        self.define(&block.params, params);
        for inst in &block.insts {
            self.emitter.set_position(inst.position);
            let args = self.values(&inst.args);
            self.emitter.operands = Operands {
                storage: self.hoisted.storage_for(id, inst).map(|storage| (args[0], storage)),
                are_whole: inst.args.iter().all(|&arg| is_whole(self.emitter.unit, self.id, arg)),
                slot: self.frame.slot_for(inst),
                capacity: self.capacities.variable_for(inst),
                may_repeat,
            };
            let results = self.instruction(inst, &args);
            self.define(&inst.results, &results);
        }
        self.emitter.operands = Operands::default();
        let lowered = |value| self.values[value].expect("definitions come before their uses");
        self.hoisted.leave(self.emitter, self.function, id, lowered);
        self.capacities.leave(self.emitter, id, lowered);
        self.terminate(&block.terminator);
    }

    fn instruction(&mut self, inst: &Inst, args: &[clif::Value]) -> Values {
        if let Some(array) = self.frame.start(self.emitter, inst) {
            Values::from_slice(&[array])
        } else if let Some(slot) = self.emitter.operands.slot.filter(|_| inst.op == Op::Release) {
            self.emitter.release_unless_in_frame(args[0], heap_of(self.function.type_of(inst.args[0])), slot);
            Values::new()
        } else {
            self.emitter.instruction(self.function, inst, args)
        }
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
