//! Places `Retain` and `Release`.
//!
//! At any point a live reference is *lent* if one of its lenders is live, and otherwise *owned*: it holds a count. A
//! count is added when a reference outlives its last lender or is handed over but still needed, and given up when an
//! owned reference dies.
//!
//! Needs: a `MakeUnique` before each change, and the borrowed parameters of every function decided.
//! Proves: whether a reference is lent or owned follows from liveness alone, so all the paths into a block agree on it.
//!
//! ```text
//! row = ArrayGet t i    row = ArrayGet t i
//! n = ArrayLength t     n = ArrayLength t; Retain row; Release t
//! Return(row, n)        Return(row, n)
//! ```

mod lenders;
pub(crate) mod liveness;

use std::mem;

use cranelift_entity::{PrimaryMap, SecondaryMap};
use rustc_hash::FxHashMap;

use crate::ir::analysis::Cfg;
use crate::ir::{
    Block, BlockId, Edge, Function, FunctionId, Inst, Op, Pass, Position, Program, Run, Terminator, Value, Values,
};
use lenders::Lenders;
use liveness::Liveness;

pub(crate) static PASS: Pass =
    Pass { name: "place-counts", summary: "places retains and releases", run: Run::OnProgram(run) };

/// In [`Counter::last_use`], for a value that the terminator or a later block uses.
const BEYOND: usize = usize::MAX;

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Dead,
    Lent,
    Owned,
}

/// For each function, which of its parameters its callers keep.
type Borrowed = PrimaryMap<FunctionId, Vec<bool>>;

fn run(program: &mut Program) -> bool {
    let borrows = |function: &Function| (0..function.params().len()).map(|index| function.borrows(index)).collect();
    let borrowed: Borrowed = program.functions.values().map(borrows).collect();
    program
        .functions
        .values_mut()
        .filter(|function| function.has_references())
        .for_each(|function| place(function, &borrowed));
    program.counts_references = true;
    true
}

fn place(function: &mut Function, borrowed: &Borrowed) {
    function.sort_blocks();
    let cfg = Cfg::new(function);
    let liveness = Liveness::new(function, &cfg);
    let lenders = lenders::find(function, &cfg, &liveness);
    let params = function.blocks.values().skip(1).flat_map(|block| &block.params).copied();
    function.borrowed.extend(params.filter(|&param| liveness.is_tracked(param) && lenders[param].any(|_| true)));
    let mut counter = Counter {
        liveness: &liveness,
        lenders: &lenders,
        borrowed,
        states: function.per_value(State::Dead),
        last_use: function.per_value(0),
        live: Vec::new(),
        borrowers: FxHashMap::default(),
        output: Vec::new(),
        position: Position::default(),
    };
    for id in function.block_ids() {
        counter.count_block(function, id);
    }
}

struct Counter<'a> {
    liveness: &'a Liveness,
    lenders: &'a SecondaryMap<Value, Lenders>,
    borrowed: &'a Borrowed,
    states: SecondaryMap<Value, State>,
    /// The step of this block after which each value is dead. Its start is step 0, and each instruction is one more.
    last_use: SecondaryMap<Value, usize>,
    /// Every value that has been live in this block.
    live: Vec<Value>,
    borrowers: FxHashMap<Value, Values>,
    output: Vec<Inst>,
    position: Position,
}

impl Counter<'_> {
    fn count_block(&mut self, function: &mut Function, id: BlockId) {
        let block = function.block_mut(id);
        self.find_last_uses(block);
        self.position = block.insts.first().map(|inst| inst.position).unwrap_or_default();

        let arriving = || self.liveness.live_in(id).iter().chain(&block.params);
        let arriving: Values = arriving().copied().filter(|&value| self.liveness.is_tracked(value)).collect();
        arriving.iter().for_each(|&value| self.states[value] = State::Lent);
        arriving.iter().for_each(|&value| self.make_live(value));
        self.end_lives(&self.dying(&block.params, 0), &[]);

        for (index, inst) in mem::take(&mut block.insts).into_iter().enumerate() {
            self.count_inst(inst, index + 1);
        }
        let mut terminator = block.terminator.clone();
        self.live.retain(|&value| self.states[value] != State::Dead);
        match &mut terminator {
            Terminator::Unreachable => {}
            Terminator::Jump(edge) => self.count_edge(function, edge),
            Terminator::Branch { .. } | Terminator::Switch { .. } => {
                let body = mem::take(&mut self.output);
                terminator.edges_mut().for_each(|edge| self.split_edge(function, edge));
                self.output = body;
            }
            Terminator::TailCall { callee, args, .. } => {
                let handed = args.iter().zip(&self.borrowed[*callee]).filter(|(_, is_kept)| !**is_kept);
                self.balance_counts(self.owned_among(&self.live), &handed.map(|(&arg, _)| arg).collect::<Values>());
            }
            Terminator::Return(args) | Terminator::TailCallClosure { args, .. } => {
                self.balance_counts(self.owned_among(&self.live), args);
            }
        }
        let block = function.block_mut(id);
        block.insts = mem::take(&mut self.output);
        block.terminator = terminator;
        self.live.drain(..).for_each(|value| self.states[value] = State::Dead);
        self.borrowers = FxHashMap::default();
    }

    fn find_last_uses(&mut self, block: &Block) {
        block.params.iter().for_each(|&param| self.last_use[param] = 0);
        for (index, inst) in block.insts.iter().enumerate() {
            inst.args.iter().chain(&inst.results).for_each(|&value| self.last_use[value] = index + 1);
        }
        let live_out = block.terminator.edges().flat_map(|edge| self.liveness.live_in(edge.target)).copied();
        live_out.chain(block.terminator.uses()).for_each(|value| self.last_use[value] = BEYOND);
    }

    fn count_inst(&mut self, inst: Inst, step: usize) {
        self.position = inst.position;
        let (mut consumed, mut read) = (Values::new(), Values::new());
        for (index, &arg) in inst.args.iter().enumerate().filter(|&(_, &arg)| self.liveness.is_tracked(arg)) {
            let is_kept = matches!(inst.op, Op::Call(callee) if self.borrowed[callee][index]);
            if inst.op.consumes(index) && !is_kept { consumed.push(arg) } else { read.push(arg) }
        }
        let mut moved = self.dying(&consumed, step);
        moved.retain(|value| !read.contains(value));
        self.end_lives(&moved, &consumed);

        let is_read = inst.op.gives_alias();
        let results: Values = inst.results.iter().copied().filter(|&result| self.liveness.is_tracked(result)).collect();
        self.output.push(inst);
        for result in results {
            if is_read && self.last_use[result] == step {
                continue;
            }
            self.make_live(result);
            read.push(result);
            if is_read && self.states[result] == State::Owned {
                self.emit(Op::Retain, result);
            }
        }
        self.end_lives(&self.dying(&read, step), &[]);
    }

    /// Makes a value live.
    fn make_live(&mut self, value: Value) {
        self.live.push(value);
        self.states[value] = if self.has_lender(value) { State::Lent } else { State::Owned };
        if let Lenders::Values(lenders) = &self.lenders[value] {
            lenders.iter().for_each(|&lender| self.borrowers.entry(lender).or_default().push(value));
        }
    }

    fn has_lender(&self, value: Value) -> bool {
        self.lenders[value].any(|lender| self.states[lender] != State::Dead)
    }

    /// The live ones of these values that are dead after this step, each once.
    fn dying(&self, values: &[Value], step: usize) -> Values {
        let is_dying = |&value: &Value| self.states[value] != State::Dead && self.last_use[value] == step;
        let mut dying: Values = values.iter().copied().filter(is_dying).collect();
        dying.sort_unstable();
        dying.dedup();
        dying
    }

    fn owned_among(&self, values: &[Value]) -> Values {
        values.iter().copied().filter(|&value| self.states[value] == State::Owned).collect()
    }

    /// Ends the lives of some values, and provides a count for each of those that are `handed` over.
    fn end_lives(&mut self, dying: &[Value], handed: &[Value]) {
        let spare = self.owned_among(dying);
        dying.iter().for_each(|&value| self.states[value] = State::Dead);
        for lender in dying {
            for borrower in self.borrowers.remove(lender).unwrap_or_default() {
                if self.states[borrower] == State::Lent && !self.has_lender(borrower) {
                    self.states[borrower] = State::Owned;
                    self.emit(Op::Retain, borrower);
                }
            }
        }
        self.balance_counts(spare, handed);
    }

    /// `spare` are values whose counts are no longer needed. Each of `wanted` takes its count from there, or else is
    /// retained. What is still spare is then released.
    fn balance_counts(&mut self, mut spare: Values, wanted: &[Value]) {
        for &value in wanted.iter().filter(|&&value| self.liveness.is_tracked(value)) {
            match spare.iter().position(|&other| other == value) {
                Some(index) => _ = spare.swap_remove(index),
                None => self.emit(Op::Retain, value),
            }
        }
        spare.into_iter().for_each(|value| self.emit(Op::Release, value));
    }

    fn count_edge(&mut self, function: &Function, edge: &Edge) {
        let target = function.block(edge.target);
        let stays = |value| self.liveness.is_live_in(edge.target, value);
        let is_owned_there = |value: Value| !self.lenders[value].any(stays);

        let mut spare = self.owned_among(&self.live);
        // On the way to the end of the program nothing need be freed, unless an `upgrade` there could tell.
        let may_leak = target.is_dead_end() && target.insts.iter().all(|inst| inst.op != Op::Hold);
        spare.retain(|&mut value| !stays(value) && !may_leak);
        let staying = self.liveness.live_in(edge.target).iter().copied();
        let orphans = staying.filter(|&value| self.states[value] == State::Lent && is_owned_there(value));
        let passed = target.params.iter().zip(&edge.args).filter(|&(&param, _)| is_owned_there(param));
        let wanted: Values = orphans.chain(passed.map(|(_, &arg)| arg)).collect();
        self.balance_counts(spare, &wanted);
    }

    /// Puts the counts for one of several edges in a block of their own.
    fn split_edge(&mut self, function: &mut Function, edge: &mut Edge) {
        self.count_edge(function, edge);
        if !self.output.is_empty() {
            let (insts, terminator) = (mem::take(&mut self.output), Terminator::Jump(edge.clone()));
            *edge = Edge::new(function.add_block(Block { insts, terminator, ..Block::default() }), &[]);
        }
    }

    fn emit(&mut self, op: Op, value: Value) {
        self.output.push(Inst::new(op, &[value], &[], self.position));
    }
}
