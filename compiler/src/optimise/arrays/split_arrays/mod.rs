//! Scalar replacement: keeps the elements of a short array of known length in values, so that it is never allocated.
//!
//! An index that is not a constant chooses among them by selects. Where the array itself is needed, as to print it once
//! a loop is over, it is built there. `choose` has the cost model.
//!
//! Needs: simplified code, with its short loops unrolled. `simplify` must follow.
//! Proves: each version of the array has a constant length. Under value semantics nothing else can change it.
//!
//! ```text
//! a = ArrayPush (ArrayPush (ArrayNew 2) x) y
//! Return(ArrayGet a 0, ArrayGet a i)            Return(x, Select (Eq i 1) y x)
//! ```

mod choose;

use std::mem;

use rustc_hash::FxHashMap;

use super::constant_lengths::{Lengths, has_literal};
use crate::ir::analysis::{Context, Expressions};
use crate::ir::edit::Substitution;
use crate::ir::{
    BlockId, Comparison, Constant, Edge, Function, Inst, Op, Pass, Position, Run, Terminator, Type, Value, Values,
};

pub(crate) static PASS: Pass =
    Pass { name: "split-arrays", summary: "keeps the elements of a short array in values", run: Run::OnFunction(run) };

fn run(function: &mut Function, context: &Context) -> bool {
    if !function.insts().any(|inst| inst.op.changes_array()) || !has_literal(function, context) {
        return false;
    }
    function.sort_blocks();
    let expressions = Expressions::new(function);
    let split =
        choose::arrays(function, context, &expressions, &Lengths::new(function, context, &expressions, &|_, _| None));
    if split.is_empty() {
        return false;
    }
    let constants = function.block(BlockId::ENTRY).insts.iter().filter_map(|inst| match &inst.op {
        Op::Const(Constant::Array(fields)) => Some((inst.results[0], fields.clone())),
        _ => None,
    });
    let mut splitter = Splitter {
        constants: constants.collect(),
        substitution: Substitution::new(function),
        fields: FxHashMap::default(),
        function,
        context,
        expressions,
        split,
    };
    splitter.function.block_ids().for_each(|block| splitter.rewrite_block(block));
    let Splitter { substitution, split, .. } = splitter;
    function.retain_params(|param| !split.contains_key(&param));
    substitution.apply(function);
    true
}

struct Splitter<'a> {
    function: &'a mut Function,
    context: &'a Context,
    expressions: Expressions,
    substitution: Substitution,
    /// The arrays to do without, and their lengths.
    split: FxHashMap<Value, usize>,
    /// For each of those, the fields of each element in turn.
    fields: FxHashMap<Value, Vec<Value>>,
    constants: FxHashMap<Value, std::sync::Arc<[Constant]>>,
}

impl<'a> Splitter<'a> {
    fn element(&self, array: Value) -> &'a [Type] {
        self.context.element(self.function.type_of(array)).expect("only arrays are split")
    }

    /// Of an array that is split, or else is a constant.
    fn fields(&mut self, array: Value) -> Vec<Value> {
        if let Some(fields) = self.fields.get(&array) {
            return fields.clone();
        }
        let types = self.element(array).iter().cycle();
        let fields = self.constants.get(&array).into_iter().flat_map(|fields| fields.iter());
        fields.zip(types).map(|(field, &ty)| self.function.constant(ty, field.clone())).collect()
    }

    fn rewrite_block(&mut self, block: BlockId) {
        for array in self.function.block(block).params.clone() {
            if let Some(&length) = self.split.get(&array) {
                let types = self.element(array).repeat(length);
                let fields: Vec<_> = types.into_iter().map(|ty| self.function.new_value(ty)).collect();
                self.function.block_mut(block).params.extend_from_slice(&fields);
                self.fields.insert(array, fields);
            }
        }
        for mut inst in mem::take(&mut self.function.block_mut(block).insts) {
            let is_own = choose::follows(&inst.op);
            inst.args.iter_mut().skip(is_own.into()).for_each(|arg| *arg = self.build(block, *arg, inst.position));
            let is_split = |values: &Values| values.first().is_some_and(|value| self.split.contains_key(value));
            if (is_own && is_split(&inst.args)) || is_split(&inst.results) {
                self.replace(block, &inst);
            } else {
                self.function.block_mut(block).insts.push(inst);
            }
        }
        let mut terminator = mem::take(&mut self.function.block_mut(block).terminator);
        if terminator.edges().next().is_none() {
            terminator.replace_uses(|value| self.build(block, value, Position::default()));
        }
        let is_jump = matches!(terminator, Terminator::Jump(_));
        terminator.edges_mut().for_each(|edge| self.rewrite_edge(block, edge, is_jump));
        self.function.block_mut(block).terminator = terminator;
    }

    fn rewrite_edge(&mut self, block: BlockId, edge: &mut Edge, is_jump: bool) {
        let mut escaping = Vec::new();
        for position in 0..edge.args.len() {
            if self.split.contains_key(&self.function.block(edge.target).params[position]) {
                edge.args.extend(self.fields(edge.args[position]));
            } else if self.split.contains_key(&edge.args[position]) {
                escaping.push(position);
            }
        }
        let landing = (!escaping.is_empty() && !is_jump).then(|| self.function.new_block());
        for position in escaping {
            edge.args[position] = self.build(landing.unwrap_or(block), edge.args[position], Position::default());
        }
        if let Some(landing) = landing {
            self.function.block_mut(landing).terminator = Terminator::Jump(mem::replace(edge, Edge::new(landing, &[])));
        }
    }

    /// Does to the fields what an instruction does to their array.
    fn replace(&mut self, block: BlockId, inst: &Inst) {
        let (array, result) = (inst.args[0], inst.results[0]);
        let mut fields = if inst.op == Op::ArrayNew { Vec::new() } else { self.fields(array) };
        match inst.op {
            Op::ArrayLength => {
                return self.substitution.replace(result, self.function.integer(Type::I64, self.split[&array] as i64));
            }
            Op::ArrayGet(field) => {
                let value = self.read(block, inst, &fields, field);
                return self.substitution.replace(result, value);
            }
            Op::ArrayTake(field) | Op::ArrayVacate(field) => {
                let value = self.read(block, inst, &fields, field);
                self.substitution.replace(inst.results[1], value);
                let empty = self.function.constant(self.function.type_of(value), Constant::Empty);
                self.write(block, inst, &mut fields, field, empty);
            }
            Op::ArraySet(field) => self.write(block, inst, &mut fields, field, inst.args[2]),
            Op::ArrayPush => fields.extend_from_slice(&inst.args[1..]),
            Op::ArrayTruncate => fields.truncate(self.split[&result] * self.element(array).len()),
            _ => {}
        }
        self.fields.insert(result, fields);
    }

    fn read(&mut self, block: BlockId, inst: &Inst, fields: &[Value], field: u32) -> Value {
        let candidates = fields.iter().copied().skip(field as usize).step_by(self.element(inst.args[0]).len());
        let chosen = (0..)
            .zip(candidates)
            .reduce(|(_, other), (at, value)| (at, self.if_index_is(block, inst.args[1], at, value, other)));
        chosen.expect("`choose` refuses to read an empty array").1
    }

    fn write(&mut self, block: BlockId, inst: &Inst, fields: &mut [Value], field: u32, value: Value) {
        let places = fields.iter_mut().skip(field as usize).step_by(self.element(inst.args[0]).len());
        (0..).zip(places).for_each(|(at, place)| *place = self.if_index_is(block, inst.args[1], at, value, *place));
    }

    fn if_index_is(&mut self, block: BlockId, index: Value, at: i64, then: Value, otherwise: Value) -> Value {
        if let Some(index) = self.expressions.integer(index) {
            return if index == at { then } else { otherwise };
        }
        let at = self.function.integer(Type::I64, at);
        let is_there = self.function.append(block, Op::Compare(Comparison::Eq), &[index, at], Type::Bool);
        // Few processors can select floats without a branch, so their bits are selected.
        let ty = self.function.type_of(then);
        let bits = match ty {
            Type::F32 => Type::U32,
            Type::F64 => Type::U64,
            _ => return self.function.append(block, Op::Select, &[is_there, then, otherwise], ty),
        };
        let [then, otherwise] = [then, otherwise].map(|float| self.function.append(block, Op::Bitcast, &[float], bits));
        let chosen = self.function.append(block, Op::Select, &[is_there, then, otherwise], bits);
        self.function.append(block, Op::Bitcast, &[chosen], ty)
    }

    /// Makes a real array at the end of a block, if this value is one that is split.
    fn build(&mut self, block: BlockId, value: Value, position: Position) -> Value {
        let Some(&length) = self.split.get(&value) else { return value };
        let (ty, capacity) = (self.function.type_of(value), self.function.integer(Type::I64, length as i64));
        let new = self.function.new_value(ty);
        self.function.block_mut(block).insts.push(Inst::new(Op::ArrayNew, &[capacity], &[new], position));
        self.fields(value)
            .chunks(self.element(value).len())
            .fold(new, |array, element| self.function.append(block, Op::ArrayPush, &[&[array], element].concat(), ty))
    }
}
