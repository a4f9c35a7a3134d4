//! Turns asking whether a literal string contains a char into comparisons, which later passes join or make a switch of.
//!
//! Needs: simplified code, with the library's `contains` inlined.
//! Proves: the text is a constant, and its chars make few runs.
//!
//! ```text
//! Le 0 (CallRuntime find_char "abcx" c)    Or (And (Ge c 97) (Le c 99)) (Eq c 120)
//! ```

use std::mem;

use rustc_hash::FxHashMap;

use super::membership::{Membership, Set};
use crate::ir::analysis::{Context, Expressions};
use crate::ir::{BinaryOp, BlockId, Comparison, Constant, Function, Inst, Op, Pass, Run, Type, UnaryOp, Value};

pub(crate) static PASS: Pass = Pass {
    name: "literal-searches",
    summary: "turns a search for a char in a literal string into comparisons",
    run: Run::OnFunction(run),
};

const MOST_RUNS: usize = 16;

fn run(function: &mut Function, _: &Context) -> bool {
    let is_search = |inst: &&Inst| matches!(inst.op, Op::CallRuntime(entry) if entry.describe().name == "find_char");
    let searches: FxHashMap<_, _> =
        function.insts().filter(is_search).map(|inst| (inst.results[0], [inst.args[0], inst.args[1]])).collect();
    if searches.is_empty() {
        return false;
    }
    let (expressions, literals) = (Expressions::new(function), literals(function));
    let mut changed = false;
    for id in function.block_ids().skip(1) {
        for mut inst in mem::take(&mut function.block_mut(id).insts) {
            if let Op::Compare(_) = inst.op
                && let Some(test) = Membership::of(function, &expressions, inst.results[0])
                && let Some(&[text, code]) = searches.get(&test.subject)
                && let Some(chars) = literals.get(&text)
                && let Some(op) = meaning(&test.set)
            {
                inst = Inst::new(op, &[test_runs(function, id, code, chars)], &inst.results, inst.position);
                changed = true;
            }
            function.block_mut(id).insts.push(inst);
        }
    }
    changed
}

/// The chars of each literal that has few runs of them.
fn literals(function: &Function) -> FxHashMap<Value, Set> {
    let chars_of = |inst: &Inst| {
        let Op::Const(Constant::Text(text)) = &inst.op else { return None };
        let chars = Set::new(text.chars().map(|char| i128::from(u32::from(char))).map(|code| (code, code)));
        (chars.0.len() <= MOST_RUNS).then_some((inst.results[0], chars))
    };
    function.block(BlockId::ENTRY).insts.iter().filter_map(chars_of).collect()
}

/// What a test for these offsets is, in terms of whether the char was found.
fn meaning(offsets: &Set) -> Option<Op> {
    let found = Set::new([(0, i64::MAX.into())]);
    let is_missing = *offsets == found.complement(Type::I64);
    (*offsets == found).then_some(Op::Copy).or(is_missing.then_some(Op::Unary(UnaryOp::Not)))
}

fn test_runs(function: &mut Function, block: BlockId, code: Value, chars: &Set) -> Value {
    let (char, none) = (function.append(block, Op::Convert, &[code], Type::U32), function.integer(Type::Bool, 0));
    chars.0.iter().fold(none, |any, &(first, last)| {
        let [from, to] = [(Comparison::Ge, first), (Comparison::Le, last)];
        let is_inside = if first == last {
            function.test_run(block, char, (first, last))
        } else {
            // Two plain comparisons, so that `combine-tests` can still see the whole set.
            let ends = [from, to].map(|(test, end)| function.with_integer(block, Op::Compare(test), char, end));
            function.append(block, Op::Binary(BinaryOp::And), &ends, Type::Bool)
        };
        function.append(block, Op::Binary(BinaryOp::Or), &[any, is_inside], Type::Bool)
    })
}
