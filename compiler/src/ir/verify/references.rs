//! On every path each reference is released once, and none is used after that.
//!
//! This is an abstract interpretation, whose state is the number of counts that each value holds. All the edges into a
//! block must agree on it, and no count may be left when the function returns. It shares no code with the passes that
//! place the counts.

use std::iter;

use cranelift_entity::{PrimaryMap, SecondaryMap};
use rustc_hash::FxHashMap;

use crate::ir::analysis::{Cfg, Dominators, def_blocks};
use crate::ir::{BlockId, Edge, Function, Inst, Op, Program, Terminator, Value};

/// What keeps a value's object alive while the value holds no count.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Lender {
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
    lenders: SecondaryMap<Value, Lender>,
    is_immortal: SecondaryMap<Value, bool>,
    /// The value under which each one's counts are kept. Reads of the same field of the same box share that of the
    /// first.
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
            lenders: function.per_value(Lender::Nothing),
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
        verifier.find_lenders(cfg, dominators);
        verifier
    }

    /// An optimistic fixed point: a borrowed parameter starts as `Outside`, and each edge that leads to it can only
    /// narrow that.
    fn find_lenders(&mut self, cfg: &Cfg, dominators: &Dominators) {
        let (function, def_blocks) = (self.function, def_blocks(self.function, cfg));
        function.borrowed.iter().for_each(|&param| self.lenders[param] = Lender::Outside);
        let mut is_settled = false;
        while !is_settled {
            is_settled = true;
            for &id in &cfg.order {
                for inst in function.block(id).insts.iter().filter(|inst| !inst.results.is_empty()) {
                    self.lenders[inst.results[0]] = match inst.op {
                        _ if inst.is_immortal() => Lender::Outside,
                        Op::ArrayGet(_) | Op::BoxGet { .. } => self.through(inst.args[0]),
                        Op::Select => self.common(self.through(inst.args[1]), self.through(inst.args[2]), |_| true),
                        _ => Lender::Nothing,
                    };
                }
                for edge in function.block(id).terminator.edges() {
                    let pairs = function.block(edge.target).params.iter().zip(&edge.args);
                    for (&param, &arg) in pairs.filter(|(param, _)| function.borrowed.contains(param)) {
                        let is_in_scope = |value: Value| {
                            def_blocks[value] != edge.target && dominators.dominates(def_blocks[value], edge.target)
                        };
                        let lender = self.common(self.lenders[param], self.through(arg), is_in_scope);
                        is_settled &= lender == self.lenders[param] || cfg.rank(edge.target) > cfg.rank(id);
                        self.lenders[param] = lender;
                    }
                }
            }
        }
    }

    /// The lender of whatever is reached through a value.
    fn through(&self, value: Value) -> Lender {
        if self.lenders[value] == Lender::Outside { Lender::Outside } else { Lender::Value(value) }
    }

    /// A lender, its own lender, and so on.
    fn chain(&self, lender: Lender) -> impl Iterator<Item = Value> {
        let as_value = |lender| if let Lender::Value(value) = lender { Some(value) } else { None };
        iter::successors(as_value(lender), move |&value| as_value(self.lenders[value]))
    }

    /// The nearest lender that is in both chains and is `wanted`.
    fn common(&self, a: Lender, b: Lender, wanted: impl Fn(Value) -> bool) -> Lender {
        let (a, b) = match (a, b) {
            (Lender::Outside, Lender::Outside) => return Lender::Outside,
            (Lender::Outside, only) | (only, Lender::Outside) => (only, only),
            both => both,
        };
        let found = self.chain(a).find(|&value| wanted(value) && self.chain(b).any(|other| other == value));
        found.map_or(Lender::Nothing, Lender::Value)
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
            |holder: Value| self.lenders[holder] == Lender::Outside || counts.contains_key(&self.accounts[holder]);
        if self.is_tracked(value) && !self.chain(Lender::Value(value)).any(is_held) {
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
            for (index, &arg) in args.iter().enumerate() {
                let is_lent = matches!(block.terminator, Terminator::TailCall { callee, .. } if self.program.function(callee).borrows(index));
                if !is_lent {
                    self.take(counts, arg).map_err(|fault| format!("{fault} at the end of {id}"))?;
                } else if self.lenders[arg] != Lender::Outside {
                    return Err(format!("the tail call in {id} lends what nothing is left to release"));
                }
            }
            if let Some(value) = counts.keys().min() {
                return Err(format!("{value} is never released if the function ends in {id}"));
            }
        }
        Ok(())
    }

    fn run_inst(&self, inst: &Inst, previous: Option<&Inst>, counts: &mut Counts) -> Outcome {
        if inst.op == Op::Retain {
            // The instruction just before has read this reference, so nothing can have freed it yet.
            if !previous.is_some_and(|previous| previous.op.gives_alias() && previous.results == inst.args) {
                self.require_alive(counts, inst.args[0])?;
            }
            self.give(counts, inst.args[0]);
            return Ok(());
        }
        if inst.op.changes_array()
            && let array = inst.args[0]
            && (self.lenders[array] != Lender::Nothing || counts.get(&array) != Some(&1))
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
        if !inst.op.gives_alias() {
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
