//! Mends the loans that a `return` cuts short, or in the REPL a failure.
//!
//! A *loan* lasts from the lock of a cell to its unlock, while `update` or `modify` runs its block. A path that leaves
//! the function in between *escapes*: it must unlock the cell, and leave it its old value. So where an escape is
//! possible the value is only read at first, and is moved out once no escape lies ahead. Other loans pay nothing.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;

use super::loaded::runtime;
use crate::ir::analysis::Cfg;
use crate::ir::{Block, BlockId, Edge, Function, Inst, Op, Program, Terminator};

pub(super) const START: Op = Op::SharedLock(true);
pub(super) const END: Op = Op::SharedLock(false);

/// The place of a loan's lock. The reads of the cell's fields follow it directly.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Loan {
    block: BlockId,
    index: usize,
}

/// The loans that are open at the start and at the end of each block, outermost first.
#[derive(Default)]
struct Open {
    at_start: SecondaryMap<BlockId, Vec<Loan>>,
    at_end: SecondaryMap<BlockId, Vec<Loan>>,
}

pub(super) fn mend_escapes(function: &mut Function) {
    let cfg = Cfg::new(function);
    let open = Open::find(function, &cfg);
    // For each loan that may be escaped, the blocks at whose end that is still possible.
    let mut risks: Vec<(Loan, FxHashSet<BlockId>)> = Vec::new();
    for &block in &cfg.order {
        for &loan in &open.at_end[block][open.surviving(function, block)..] {
            let index = risks.iter().position(|risk| risk.0 == loan).unwrap_or_else(|| {
                risks.push((loan, FxHashSet::default()));
                risks.len() - 1
            });
            let mut waiting = vec![block];
            while let Some(next) = waiting.pop() {
                if risks[index].1.insert(next) && next != loan.block {
                    waiting.extend(cfg.predecessors(next));
                }
            }
        }
    }
    let takes: Vec<Vec<Inst>> = risks.iter().map(|&(loan, _)| read_without_taking(function, loan)).collect();
    for &id in cfg.order.iter().filter(|&&id| risks.iter().any(|risk| risk.1.contains(&id))) {
        let unlocks = |function: &Function, surviving: usize| -> Vec<Inst> {
            let lock = |loan: &Loan| &function.block(loan.block).insts[loan.index];
            open.at_end[id][surviving..].iter().map(|loan| Inst { op: END, ..lock(loan).clone() }).collect()
        };
        let mut terminator = function.block(id).terminator.clone();
        if let Terminator::Return(_) = terminator {
            let insts = unlocks(function, 0);
            function.block_mut(id).insts.extend(insts);
        }
        for edge in terminator.edges_mut() {
            let going_on = &open.at_start[edge.target];
            let mut insts = unlocks(function, going_on.len());
            for ((loan, blocks), takes) in risks.iter().zip(&takes) {
                if blocks.contains(&id) && going_on.contains(loan) && !blocks.contains(&edge.target) {
                    insts.extend(
                        takes.iter().map(|it| Inst { results: function.values_like(&it.results), ..it.clone() }),
                    );
                }
            }
            if !insts.is_empty() {
                let block = Block { insts, terminator: Terminator::Jump(edge.clone()), ..Block::default() };
                *edge = Edge::new(function.add_block(block), &[]);
            }
        }
        function.block_mut(id).terminator = terminator;
    }
}

/// For a session that goes on after a failure. No loan moves its value out, and the runtime is told of each, so that
/// it can unlock the cells that a failure leaves locked.
pub(crate) fn make_loans_recoverable(program: &mut Program) {
    for block in program.functions.values_mut().flat_map(|function| function.blocks.values_mut()) {
        for inst in std::mem::take(&mut block.insts) {
            let tell = |entry| Inst { op: runtime(entry), ..inst.clone() };
            match inst.op {
                Op::SharedLock(true) => block.insts.extend([tell("open_loan"), inst]),
                Op::SharedLock(false) => block.insts.extend([inst.clone(), tell("close_loan")]),
                Op::SharedTake(field) => block.insts.push(Inst { op: Op::SharedLoad(field), ..inst }),
                _ => block.insts.push(inst),
            }
        }
    }
}

/// Turns the loan's takes into loads, and gives the takes.
fn read_without_taking(function: &mut Function, loan: Loan) -> Vec<Inst> {
    let after_lock = function.block_mut(loan.block).insts[loan.index + 1..].iter_mut();
    let mut takes = Vec::new();
    for read in after_lock.take_while(|inst| matches!(inst.op, Op::SharedLoad(_) | Op::SharedTake(_))) {
        if let Op::SharedTake(field) = read.op {
            takes.push(read.clone());
            read.op = Op::SharedLoad(field);
        }
    }
    takes
}

impl Open {
    /// Loans nest, and paths with different loans meet only where one of them has escaped.
    fn find(function: &Function, cfg: &Cfg) -> Open {
        let mut open = Open::default();
        for &block in &cfg.order {
            let earlier = cfg.predecessors(block).iter().filter(|&&from| cfg.rank(from) < cfg.rank(block));
            let common = |mut loans: Vec<Loan>, others: Vec<Loan>| {
                loans.retain(|loan| others.contains(loan));
                loans
            };
            let mut loans = earlier.map(|&from| open.at_end[from].clone()).reduce(common).unwrap_or_default();
            open.at_start[block] = loans.clone();
            for (index, inst) in function.block(block).insts.iter().enumerate() {
                match inst.op {
                    Op::SharedLock(true) => loans.push(Loan { block, index }),
                    Op::SharedLock(false) => _ = loans.pop(),
                    _ => {}
                }
            }
            open.at_end[block] = loans;
        }
        open
    }

    /// How many of the loans at the end of a block go on along all its edges.
    fn surviving(&self, function: &Function, block: BlockId) -> usize {
        match &function.block(block).terminator {
            Terminator::Return(_) => 0,
            other => {
                other.edges().map(|edge| self.at_start[edge.target].len()).fold(self.at_end[block].len(), usize::min)
            }
        }
    }
}
