//! On every path each reference is released once, and none is used after that.
//!
//! This runs the function on the number of counts that each value holds. All the ways into a block must agree on those
//! numbers, and none may be left when the function returns. It shares no code with the passes that place the counts.

use std::iter;

use cranelift_entity::{PrimaryMap, SecondaryMap};
use rustc_hash::FxHashMap;

use crate::ir::analysis::{Cfg, Dominators, homes};
use crate::ir::{BlockId, Edge, Function, FunctionId, Inst, Op, Program, Terminator, Value};

/// What keeps a value's object alive while the value holds no count.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Keeper {
    Nothing,
    /// The array or box that it was read from, or the value that it is another name for.
    Value(Value),
    /// It is static, or the caller holds it.
    Outside,
}

/// How many counts each value holds, if any.
type Counts = FxHashMap<Value, u32>;

type Outcome = Result<(), String>;

struct Verifier<'a> {
    program: &'a Program,
    function: &'a Function,
    keepers: SecondaryMap<Value, Keeper>,
    is_immortal: SecondaryMap<Value, bool>,
    /// The value under which each is counted. All reads of one field of one box share the first.
    accounts: PrimaryMap<Value, Value>,
    /// The account for each box, variant and field.
    fields: FxHashMap<(Value, u32, u32), Value>,
    /// The results of `BoxOpen`. Each is memory that must be used once, so it is counted like a reference.
    is_cell: SecondaryMap<Value, bool>,
}

pub(super) fn verify(program: &Program, function: &Function, cfg: &Cfg, dominators: &Dominators) -> Outcome {
    let verifier = Verifier::new(program, function, cfg, dominators);
    let mut arriving = function.per_block(None::<Counts>);
    let mut initial = Counts::default();
    function
        .params()
        .iter()
        .filter(|&&param| verifier.owns(param))
        .for_each(|&param| verifier.give(&mut initial, param));
    arriving[BlockId::ENTRY] = Some(initial);
    for &id in &cfg.order {
        let Some(mut counts) = arriving[id].clone() else { continue };
        verifier.run_block(id, &mut counts)?;
        for edge in function.block(id).terminator.edges() {
            let (mut counts, target) = (counts.clone(), edge.target);
            verifier.follow(edge, &mut counts).map_err(|fault| format!("{fault}, on the way from {id} to {target}"))?;
            // The program ends in such a block, so the ways into it need not agree.
            if function.block(target).is_dead_end() {
                verifier.run_block(target, &mut counts)?;
                continue;
            }
            let expected = arriving[target].get_or_insert_with(|| counts.clone());
            let differs = |value: &&Value| expected.get(value) != counts.get(value);
            if let Some(value) = expected.keys().chain(counts.keys()).filter(differs).min() {
                return Err(format!("{value} has another number of counts when {target} is reached from {id}"));
            }
        }
    }
    Ok(())
}

impl<'a> Verifier<'a> {
    fn new(program: &'a Program, function: &'a Function, cfg: &Cfg, dominators: &Dominators) -> Verifier<'a> {
        let mut verifier = Verifier {
            program,
            function,
            keepers: function.per_value(Keeper::Nothing),
            is_immortal: function.per_value(false),
            accounts: function.value_types.keys().collect(),
            fields: FxHashMap::default(),
            is_cell: function.per_value(false),
        };
        for inst in cfg.order.iter().flat_map(|&id| &function.block(id).insts) {
            let Some(&result) = inst.results.first() else { continue };
            verifier.is_immortal[result] = inst.is_immortal();
            verifier.is_cell[result] = matches!(inst.op, Op::BoxOpen { .. });
            if let Op::BoxGet { variant, field } = inst.op {
                let place = (verifier.accounts[inst.args[0]], variant, field);
                verifier.accounts[result] = *verifier.fields.entry(place).or_insert(result);
            }
        }
        verifier.find_keepers(cfg, dominators);
        verifier
    }

    /// A borrowed parameter starts from the best case, and each edge that leads to it can only narrow that.
    fn find_keepers(&mut self, cfg: &Cfg, dominators: &Dominators) {
        let (function, homes) = (self.function, homes(self.function, cfg));
        function.borrowed.iter().for_each(|&param| self.keepers[param] = Keeper::Outside);
        let mut is_settled = false;
        while !is_settled {
            is_settled = true;
            for &id in &cfg.order {
                for inst in function.block(id).insts.iter().filter(|inst| !inst.results.is_empty()) {
                    self.keepers[inst.results[0]] = match inst.op {
                        _ if inst.is_immortal() => Keeper::Outside,
                        Op::ArrayGet(_) | Op::BoxGet { .. } => self.through(inst.args[0]),
                        Op::Select => self.common(self.through(inst.args[1]), self.through(inst.args[2]), |_| true),
                        _ => Keeper::Nothing,
                    };
                }
                for edge in function.block(id).terminator.edges() {
                    let pairs = function.block(edge.target).params.iter().zip(&edge.args);
                    for (&param, &arg) in pairs.filter(|(param, _)| function.borrowed.contains(param)) {
                        let is_in_scope = |value: Value| {
                            homes[value] != edge.target && dominators.dominates(homes[value], edge.target)
                        };
                        let keeper = self.common(self.keepers[param], self.through(arg), is_in_scope);
                        is_settled &= keeper == self.keepers[param] || cfg.rank(edge.target) > cfg.rank(id);
                        self.keepers[param] = keeper;
                    }
                }
            }
        }
    }

    /// The keeper of whatever is reached through a value.
    fn through(&self, value: Value) -> Keeper {
        if self.keepers[value] == Keeper::Outside { Keeper::Outside } else { Keeper::Value(value) }
    }

    /// A keeper, its own keeper, and so on.
    fn chain(&self, keeper: Keeper) -> impl Iterator<Item = Value> {
        let as_value = |keeper| if let Keeper::Value(value) = keeper { Some(value) } else { None };
        iter::successors(as_value(keeper), move |&value| as_value(self.keepers[value]))
    }

    /// The nearest keeper that is in both chains and is `wanted`.
    fn common(&self, a: Keeper, b: Keeper, wanted: impl Fn(Value) -> bool) -> Keeper {
        let (a, b) = match (a, b) {
            (Keeper::Outside, Keeper::Outside) => return Keeper::Outside,
            (Keeper::Outside, only) | (only, Keeper::Outside) => (only, only),
            both => both,
        };
        let found = self.chain(a).find(|&value| wanted(value) && self.chain(b).any(|other| other == value));
        found.map_or(Keeper::Nothing, Keeper::Value)
    }

    fn is_tracked(&self, value: Value) -> bool {
        self.is_cell[value] || (self.function.type_of(value).is_counted() && !self.is_immortal[value])
    }

    /// Whether a parameter comes with a count.
    fn owns(&self, param: Value) -> bool {
        self.is_tracked(param) && !self.function.borrowed.contains(&param)
    }

    fn give(&self, counts: &mut Counts, value: Value) {
        if self.is_tracked(value) {
            *counts.entry(self.accounts[value]).or_default() += 1;
        }
    }

    fn take(&self, counts: &mut Counts, value: Value) -> Outcome {
        match counts.remove(&self.accounts[value]) {
            None if self.is_tracked(value) => return Err(format!("{value} gives up a count that it does not hold")),
            Some(held) if held > 1 => _ = counts.insert(self.accounts[value], held - 1),
            _ => {}
        }
        Ok(())
    }

    fn require_alive(&self, counts: &Counts, value: Value) -> Outcome {
        let is_held =
            |holder: Value| self.keepers[holder] == Keeper::Outside || counts.contains_key(&self.accounts[holder]);
        if self.is_tracked(value) && !self.chain(Keeper::Value(value)).any(is_held) {
            return Err(format!("{value} is used when it may have been freed"));
        }
        Ok(())
    }

    fn run_block(&self, id: BlockId, counts: &mut Counts) -> Outcome {
        let block = self.function.block(id);
        let mut previous = None;
        for inst in &block.insts {
            let place = |fault| format!("{fault} in {id}: {}", self.program.show_inst(self.function, inst));
            self.run_inst(inst, previous.replace(inst), counts).map_err(place)?;
        }
        if let Terminator::Return(args) | Terminator::TailCall { args, .. } | Terminator::TailCallClosure { args, .. } =
            &block.terminator
        {
            if matches!(block.terminator, Terminator::TailCall { callee, .. } if self.borrows_anything(callee)) {
                return Err(format!("the tail call in {id} lends what nothing is left to release"));
            }
            args.iter()
                .try_for_each(|&arg| self.take(counts, arg))
                .map_err(|fault| format!("{fault} at the end of {id}"))?;
            if let Some(value) = counts.keys().min() {
                return Err(format!("{value} is never released if the function ends in {id}"));
            }
        }
        Ok(())
    }

    fn borrows_anything(&self, callee: FunctionId) -> bool {
        let callee = self.program.function(callee);
        callee.params().iter().any(|param| callee.borrowed.contains(param))
    }

    fn run_inst(&self, inst: &Inst, previous: Option<&Inst>, counts: &mut Counts) -> Outcome {
        if inst.op == Op::Retain {
            // Nothing can have freed what the instruction before has just found.
            if !previous.is_some_and(|previous| previous.op.only_names() && previous.results == inst.args) {
                self.require_alive(counts, inst.args[0])?;
            }
            self.give(counts, inst.args[0]);
            return Ok(());
        }
        if inst.op.changes_array()
            && let array = inst.args[0]
            && (self.keepers[array] != Keeper::Nothing || counts.get(&array) != Some(&1))
        {
            return Err(format!("{array} is changed in place though it may be shared"));
        }
        let is_handed_over = |index: usize| match inst.op {
            Op::Call(callee) => !self.program.function(callee).borrows(index),
            ref op => op.consumes(index),
        };
        let args = || inst.args.iter().copied().enumerate();
        args().filter(|&(index, _)| is_handed_over(index)).try_for_each(|(_, arg)| self.take(counts, arg))?;
        // What is only lent must outlast what is handed over, which the instruction may free.
        args().filter(|&(index, _)| !is_handed_over(index)).try_for_each(|(_, arg)| self.require_alive(counts, arg))?;
        if !inst.op.only_names() {
            inst.results.iter().for_each(|&result| self.give(counts, result));
        }
        if let Op::BoxOpen { variant, kept } = inst.op {
            for field in (0..u64::BITS).filter(|field| kept >> field & 1 == 1) {
                let read = self.fields.get(&(self.accounts[inst.args[0]], variant, field));
                self.give(counts, *read.ok_or_else(|| format!("field {field} is kept but never read"))?);
            }
        }
        Ok(())
    }

    fn follow(&self, edge: &Edge, counts: &mut Counts) -> Outcome {
        let params = &self.function.block(edge.target).params;
        let owned = || params.iter().zip(&edge.args).filter(|&(&param, _)| self.owns(param));
        owned().try_for_each(|(_, &arg)| self.take(counts, arg))?;
        owned().for_each(|(&param, _)| self.give(counts, param));
        Ok(())
    }
}
