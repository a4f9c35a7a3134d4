//! Global value numbering, in one walk of the dominator tree. On the way it also propagates constants, applies the
//! rewrite rules and decides branches.

use std::collections::hash_map::Entry;
use std::mem;

use cranelift_entity::SecondaryMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::evaluate::evaluate;
use crate::ir::analysis::{Cfg, Context, Dominators, Expression, Expressions, Purity, length_origins};
use crate::ir::edit::Substitution;
use crate::ir::{
    BinaryOp, BlockId, Comparison, Constant, Edge, Function, Inst, Op, Position, Terminator, Type, UnaryOp, Value,
    Values,
};

/// What a rule makes of an instruction.
pub(super) enum Rewrite {
    /// Its only result is this value.
    Value(Value),
    /// It does the same as this, which may be rewritten in turn.
    Inst(Op, Values),
    /// It is a check that passes.
    Nothing,
}

/// Instructions with the same key give the same results. The type is that of the first result.
pub(super) type Key = (Op, Values, Option<Type>);

pub(super) struct Simplifier<'a> {
    pub(super) function: &'a mut Function,
    pub(super) context: &'a Context,
    pub(super) expressions: Expressions,
    /// The instructions that made constant objects, boxes and closures.
    pub(super) objects: FxHashMap<Value, Inst>,
    pub(super) length_origins: Substitution,
    dominators: Dominators,
    substitution: Substitution,
    constants: FxHashMap<(Type, Constant), Value>,
    /// The constants `false` and `true`, which every branch asks for.
    truths: [Option<Value>; 2],
    /// What has been computed, and the constants that tests have found values to equal. An entry holds only in the
    /// blocks that its own block dominates.
    computed: FxHashMap<Key, (BlockId, Values)>,
    tested: SecondaryMap<Value, Option<(BlockId, Value)>>,
    /// For a string that was built again from the same parts, such as a map's key, the first one.
    equal_strings: FxHashMap<Value, Value>,
    block: BlockId,
    position: Position,
}

/// Gives whether it found an edge that is never taken. The blocks must be sorted, and stay so.
pub(super) fn run(function: &mut Function, context: &Context) -> bool {
    let cfg = Cfg::new(function);
    let dominators = Dominators::new(function, &cfg);
    let order = dominators.preorder(&cfg);
    let mut arrivals = Arrivals::new(function);
    let mut simplifier = Simplifier {
        context,
        expressions: Expressions::unknown(function),
        objects: FxHashMap::default(),
        length_origins: length_origins(function),
        dominators,
        substitution: Substitution::new(function),
        constants: FxHashMap::with_capacity_and_hasher(function.block(BlockId::ENTRY).insts.len() + 4, FxBuildHasher),
        computed: FxHashMap::with_capacity_and_hasher(
            function.blocks.values().skip(1).map(|block| block.insts.len() + 1).sum(),
            FxBuildHasher,
        ),
        tested: function.per_value(None),
        truths: [None; 2],
        equal_strings: FxHashMap::default(),
        block: BlockId::ENTRY,
        position: Position::default(),
        function,
    };
    let mut removed_edges = false;
    let mut unvisited = Vec::new();
    for id in order {
        if !arrivals.is_reached[id] {
            continue;
        }
        simplifier.enter(&cfg, id, &arrivals);
        unvisited.append(&mut simplifier.function.block_mut(id).insts);
        unvisited.drain(..).for_each(|inst| simplifier.visit(inst));
        removed_edges |= simplifier.leave();
        simplifier.function.block(id).terminator.edges().for_each(|edge| arrivals.add(simplifier.function, edge));
    }
    if removed_edges {
        function.sort_blocks();
    }
    removed_edges
}

/// What the edges that may be taken have brought to their targets so far.
struct Arrivals {
    is_reached: SecondaryMap<BlockId, bool>,
    /// The value of each block parameter, if all those edges agree on it.
    agreed: SecondaryMap<Value, Option<Value>>,
}

impl Arrivals {
    fn new(function: &Function) -> Arrivals {
        let mut is_reached = function.per_block(false);
        is_reached[BlockId::ENTRY] = true;
        Arrivals { is_reached, agreed: function.per_value(None) }
    }

    fn add(&mut self, function: &Function, edge: &Edge) {
        let is_first = !mem::replace(&mut self.is_reached[edge.target], true);
        for (&param, &arg) in function.block(edge.target).params.iter().zip(&edge.args) {
            self.agreed[param] = (is_first || self.agreed[param] == Some(arg)).then_some(arg);
        }
    }
}

impl Simplifier<'_> {
    /// Learns what the way into a block says about its parameters and about the test that led there.
    fn enter(&mut self, cfg: &Cfg, id: BlockId, arrivals: &Arrivals) {
        self.block = id;
        if !cfg.is_loop_header(id) {
            for &param in &self.function.block(id).params {
                arrivals.agreed[param].inspect(|&value| self.substitution.replace(param, value));
            }
        }
        let &[from] = cfg.predecessors(id) else { return };
        match self.function.block(from).terminator {
            Terminator::Branch { condition, ref then, .. } => self.assume(condition, (then.target == id).into(), 2),
            Terminator::Switch { subject, ref cases, .. } if cases.len() <= 32 => {
                if let Some(&(case, _)) = cases.iter().find(|(_, edge)| edge.target == id) {
                    self.assume(subject, case, 0);
                }
            }
            _ => {}
        }
    }

    /// `depth` limits how far into the parts of a condition this goes.
    fn assume(&mut self, value: Value, integer: i64, depth: u32) {
        let constant = self.integer(self.function.type_of(value), integer);
        self.tested[value] = Some((self.block, constant));
        match self.expressions.of(value) {
            _ if self.function.type_of(value) != Type::Bool => {}
            Expression::Binary(op, a, b)
                if depth > 0 && op == if integer == 1 { BinaryOp::And } else { BinaryOp::Or } =>
            {
                self.assume(a, integer, depth - 1);
                self.assume(b, integer, depth - 1);
            }
            Expression::Compare(comparison, a, b) if !self.function.type_of(a).is_float() => {
                let (opposite, args) = match comparison.negated() {
                    opposite @ (Comparison::Gt | Comparison::Ge) => (opposite.swapped(), [b, a]),
                    opposite => (opposite, [a, b]),
                };
                let outcome = Values::from_slice(&[self.integer(Type::Bool, 1 - integer)]);
                let key = (Op::Compare(opposite), Values::from_slice(&args), Some(Type::Bool));
                self.computed.insert(key, (self.block, outcome));
            }
            _ => {}
        }
    }

    /// The constant that a dominating test found a value to be, or else the value.
    fn as_tested(&self, value: Value) -> Value {
        let tested = self.tested[value].filter(|&(block, _)| self.dominators.dominates(block, self.block));
        tested.map_or(value, |(_, constant)| constant)
    }

    /// Simplifies the terminator, and gives whether it lost an edge.
    fn leave(&mut self) -> bool {
        let mut terminator = mem::take(&mut self.function.block_mut(self.block).terminator);
        terminator.replace_uses(|value| self.substitution.resolve(value));
        // A match that covers every variant has a default that nothing reaches.
        if let Terminator::Switch { cases, default, .. } = &mut terminator
            && default.target != self.block
            && let target = self.function.block(default.target)
            && target.is_dead_end()
            && target.insts.is_empty()
            && let Some((_, last)) = cases.pop()
        {
            *default = last;
        }
        if let Terminator::Switch { subject, cases, default } = &mut terminator
            && let [(case, then)] = cases.as_slice()
        {
            let args = [*subject, self.integer(self.function.type_of(*subject), *case)];
            let condition = self.emit(Op::Compare(Comparison::Eq), &args, Type::Bool);
            terminator = Terminator::Branch { condition, then: then.clone(), otherwise: default.clone() };
        }
        if let Terminator::Branch { condition, then, otherwise } = &mut terminator
            && let Expression::Unary(UnaryOp::Not, opposite) = self.expressions.of(*condition)
        {
            *condition = opposite;
            mem::swap(then, otherwise);
        }
        let operand =
            terminator.operands().first().and_then(|&operand| self.expressions.integer(self.as_tested(operand)));
        let taken = operand.and_then(|operand| terminator.edge_for(operand)).cloned();
        let is_decided = taken.is_some();
        self.function.block_mut(self.block).terminator = taken.map_or(terminator, Terminator::Jump);
        is_decided
    }

    fn visit(&mut self, mut inst: Inst) {
        self.position = inst.position;
        // Only tests and `Bool`s take the constant that a branch has found a value to be. In other operations it would
        // gain nothing, and might hide that two of them are the same.
        let is_test = matches!(inst.op, Op::Compare(_) | Op::Select);
        for arg in &mut inst.args {
            *arg = self.substitution.resolve(*arg);
            if is_test || self.function.type_of(*arg) == Type::Bool {
                *arg = self.as_tested(*arg);
            }
        }
        self.add(inst);
    }

    /// Simplifies an instruction. Then it is either added to the block, or its results are replaced.
    fn add(&mut self, mut inst: Inst) {
        if let Op::Const(constant) = &inst.op {
            let value = inst.results[0];
            match *self.constants.entry((self.function.type_of(value), constant.clone())).or_insert(value) {
                pooled if pooled != value => self.substitution.replace(value, pooled),
                _ => self.push(BlockId::ENTRY, Inst { position: Position::default(), ..inst }),
            }
            return;
        }
        while let Some(rewrite) = self.rewrite(&inst) {
            match rewrite {
                Rewrite::Value(value) => return self.substitution.replace(inst.results[0], value),
                Rewrite::Inst(op, args) => (inst.op, inst.args) = (op, args),
                Rewrite::Nothing => return,
            }
        }
        if let Some(key) = self.key(&inst) {
            let makes_string = self.makes_string(&inst);
            match self.computed.entry(key) {
                Entry::Occupied(entry) if self.dominators.dominates(entry.get().0, self.block) => {
                    let (_, earlier) = entry.get();
                    if !makes_string {
                        return self.substitution.replace_all(&inst.results, earlier);
                    }
                    self.equal_strings.insert(inst.results[0], earlier[0]);
                }
                entry => _ = entry.insert_entry((self.block, Values::from_slice(&inst.results))),
            }
        }
        self.push(self.block, inst);
    }

    fn push(&mut self, block: BlockId, inst: Inst) {
        self.expressions.learn(&inst);
        if matches!(inst.op, Op::Const(Constant::Text(_) | Constant::Array(_)) | Op::BoxNew(_) | Op::MakeClosure(_))
            || super::text::appends_scalar(&inst.op)
        {
            self.objects.insert(inst.results[0], inst.clone());
        }
        self.function.block_mut(block).insts.push(inst);
    }

    fn rewrite(&mut self, inst: &Inst) -> Option<Rewrite> {
        if let Some(constant) = evaluate(self.function, inst, |value| self.expressions.of(value)) {
            return Some(Rewrite::Value(self.constant(self.function.type_of(inst.results[0]), constant)));
        }
        self.rewrite_scalar(inst).or_else(|| self.rewrite_memory(inst))
    }

    /// `None` if the instruction may not be shared: it is impure, or makes an object, which sharing would cause to be
    /// copied when it is changed. One that makes just a string has a key, but only to show which strings are equal.
    fn key(&mut self, inst: &Inst) -> Option<Key> {
        let is_read = matches!(inst.op, Op::ArrayGet(_) | Op::BoxGet { .. } | Op::Select | Op::CellGet(_));
        let makes_object = !is_read && inst.results.iter().any(|&result| self.function.type_of(result).is_counted());
        if (makes_object && !self.makes_string(inst)) || self.context.purity(&inst.op) == Purity::Impure {
            return None;
        }
        // The first of two checks or calls is the one that fails, so their sites need not agree.
        let mut args = Values::from_slice(self.context.args_without_site(inst));
        if !self.equal_strings.is_empty() {
            args.iter_mut().for_each(|arg| *arg = self.equal_strings.get(arg).copied().unwrap_or(*arg));
        }
        match inst.op {
            Op::Force(_) => args.clear(),
            Op::Call(callee) => args.iter_mut().for_each(|arg| *arg = self.as_seen_by(callee, *arg)),
            Op::CheckDivisor => args = Values::from_slice(&args[1..2]),
            Op::ArrayLength => args[0] = self.length_origins.resolve(args[0]),
            Op::ArrayGet(field) => args[0] = self.last_change(args[0], args[1], field),
            _ => {}
        }
        Some((inst.op.clone(), args, inst.results.first().map(|&result| self.function.type_of(result))))
    }

    fn makes_string(&self, inst: &Inst) -> bool {
        matches!(inst.op, Op::Call(_) | Op::CallRuntime(_))
            && matches!(inst.results[..], [result] if self.context.is_string(self.function.type_of(result)))
    }

    pub(super) fn lookup(&self, key: &Key) -> Option<&Values> {
        let (block, results) = self.computed.get(key)?;
        self.dominators.dominates(*block, self.block).then_some(results)
    }

    /// Computes a value just before the instruction that is being simplified.
    pub(super) fn emit(&mut self, op: Op, args: &[Value], ty: Type) -> Value {
        let result = self.function.new_value(ty);
        self.add(Inst::new(op, args, &[result], self.position));
        self.substitution.resolve(result)
    }

    /// The entry block's one value for a constant.
    pub(super) fn constant(&mut self, ty: Type, constant: Constant) -> Value {
        let known = self.constants.get(&(ty, constant.clone())).copied();
        known.unwrap_or_else(|| self.emit(Op::Const(constant), &[], ty))
    }

    pub(super) fn integer(&mut self, ty: Type, integer: i64) -> Value {
        let integer = ty.wrap(integer);
        if ty != Type::Bool {
            return self.constant(ty, Constant::Integer(integer));
        }
        let index = usize::from(integer != 0);
        let truth = self.truths[index].unwrap_or_else(|| self.constant(ty, Constant::Integer(integer)));
        *self.truths[index].insert(truth)
    }
}
