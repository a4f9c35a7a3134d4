//! Turns a long chain of branches, each of which compares the same integer with constants, into one switch.
//!
//! Needs: simplified code.
//! Proves: each later block of the chain has one way in, and does nothing but work out its condition.
//!
//! ```text
//! b1(): Branch (Eq x 1) one b2    b1(): Switch x 1 => one 2 => two … _ => other
//! b2(): Branch (Eq x 2) two b3
//! …
//! ```

use std::collections::BTreeMap;
use std::mem;

use cranelift_entity::SecondaryMap;

use super::membership::Membership;
use super::split_conditions::MOST_CASES;
use crate::ir::analysis::{Context, Expressions, incoming_counts};
use crate::ir::{BlockId, Edge, Function, Inst, Op, Pass, Run, Terminator, Type};

pub(crate) static PASS: Pass = Pass {
    name: "form-switches",
    summary: "turns a chain of tests of one integer into a switch",
    run: Run::OnFunction(run),
};

/// The most values that one test may add to a switch. A range of letters fits.
const LARGEST_SET: i128 = 64;

fn run(function: &mut Function, _: &Context) -> bool {
    let branches = function.blocks.values().filter(|block| matches!(block.terminator, Terminator::Branch { .. }));
    if branches.count() <= MOST_CASES {
        return false;
    }
    let (expressions, incoming) = (Expressions::new(function), incoming_counts(function));
    let mut changed = false;
    for id in function.block_ids() {
        let chain = chain_from(function, &expressions, &incoming, id);
        if chain.len() <= MOST_CASES {
            continue;
        }
        let (subject, default) = (chain[0].test.subject, chain[chain.len() - 1].onward.clone());
        let mut cases = BTreeMap::new();
        for link in &chain {
            // The first test that holds for a value is the one that counts.
            link.test.set.members().for_each(|member| _ = cases.entry(member).or_insert(&link.taken));
        }
        let cases = cases.into_iter().map(|(case, edge)| (case as i64, edge.clone())).collect();
        for link in &chain[1..] {
            let insts = mem::take(function.block_mut(link.block)).insts;
            function.block_mut(id).insts.extend(insts);
        }
        function.block_mut(id).terminator = Terminator::Switch { subject, cases, default };
        changed = true;
    }
    changed
}

/// A branch that is taken for a few values of an integer.
struct Link {
    block: BlockId,
    test: Membership,
    taken: Edge,
    onward: Edge,
}

fn chain_from(
    function: &Function,
    expressions: &Expressions,
    incoming: &SecondaryMap<BlockId, u32>,
    first: BlockId,
) -> Vec<Link> {
    let is_test = |inst: &Inst| {
        matches!(inst.op, Op::Compare(_) | Op::Binary(_) | Op::Unary(_))
            && function.type_of(inst.results[0]) == Type::Bool
    };
    let mut chain = Vec::from_iter(link_at(function, expressions, first));
    while let Some(last) = chain.last()
        && let next = last.onward.target
        && incoming[next] == 1
        && function.block(next).params.is_empty()
        && function.block(next).insts.iter().all(is_test)
        && let Some(link) = link_at(function, expressions, next).filter(|link| link.test.subject == last.test.subject)
    {
        chain.push(link);
    }
    chain
}

fn link_at(function: &Function, expressions: &Expressions, block: BlockId) -> Option<Link> {
    let Terminator::Branch { condition, then, otherwise } = &function.block(block).terminator else { return None };
    let test = Membership::of(function, expressions, *condition)?;
    let (test, taken, onward) = if test.set.size() <= LARGEST_SET {
        (test, then, otherwise)
    } else {
        (test.negated(function), otherwise, then)
    };
    (test.set.size() <= LARGEST_SET).then(|| Link { block, test, taken: taken.clone(), onward: onward.clone() })
}
