//! Copies a recursive function that indexes strings, such as a parser, for the case that they are ASCII.
//!
//! The test is then made once, where the recursion is entered. The functions that the copy hands those strings on to are
//! copied likewise.
//!
//! Needs: simplified code, in which a string that a loop only passes on is the parameter itself.
//! Proves: a copy is called only with strings that were tested, or that its caller, a copy too, was given.
//!
//! ```text
//! main:    Call f s i                    main:     if IsAscii s { Call f2 s i } else { Call f s i }
//! f(s, i): CharAt s i; Call f s (i + 1)  f2(s, i): ArrayGet s i; Call f2 s (i + 1)
//! ```

use cranelift_entity::SecondaryMap;
use indexmap::IndexMap;

use crate::ir::analysis::{Cfg, Context, callees, components, is_recursive};
use crate::ir::{
    BinaryOp, BlockId, Edge, Function, FunctionId, Inst, Op, Pass, Program, Run, Terminator, Type, Values,
};
use crate::optimise::ascii::{assume_ascii, expect_wide};
use crate::optimise::simplify::simplify;

pub(crate) static PASS: Pass = Pass {
    name: "specialise-ascii",
    summary: "copies a recursive function that indexes strings, for the case that they are ASCII",
    run: Run::OnProgram(run),
};

/// A larger function spends less of its time on the tests, and costs more to compile twice.
const LARGEST_COPIED: usize = 600;

/// For each function, the positions of the parameters whose chars it or its callees read by index.
type Indexed = SecondaryMap<FunctionId, Vec<usize>>;

fn run(program: &mut Program) -> bool {
    if !program.functions.values().flat_map(Function::insts).any(|inst| inst.op == Op::CharAt) {
        return false;
    }
    let callees = callees(program);
    let (mut indexed, mut roots) = (Indexed::new(), Vec::new());
    for group in components(&callees) {
        while group.iter().fold(false, |grew, &id| find_indexed(program, id, &mut indexed) | grew) {}
        if is_recursive(&group, &callees) {
            roots.extend(group.into_iter().filter(|&id| !indexed[id].is_empty()));
        }
    }
    if roots.is_empty() {
        return false;
    }

    let (context, originals) = (Context::new(program), program.function_ids());
    let copies = copy_all(program, &indexed, &roots);
    for id in originals.filter(|id| !roots.contains(id)).chain(copies.values().copied()) {
        let function = &mut program.functions[id];
        let target = |callee| roots.contains(&callee).then(|| (copies[&callee], &*indexed[callee]));
        if test_at_calls(function, target) || copies.values().any(|&copy| copy == id) {
            simplify(function, &context);
        }
    }
    roots.iter().for_each(|&id| make_fallback(&mut program.functions[id], &indexed[id]));
    true
}

/// Gives whether more were found.
fn find_indexed(program: &Program, id: FunctionId, indexed: &mut Indexed) -> bool {
    let function = program.function(id);
    let mut positions = Vec::new();
    for inst in function.blocks.values().filter(|block| !block.is_dead_end()).flat_map(|block| &block.insts) {
        let read: &[usize] = match inst.op {
            Op::CharAt => &[0],
            Op::Call(callee) => &indexed[callee],
            _ => continue,
        };
        positions
            .extend(read.iter().filter_map(|&at| function.params().iter().position(|&param| param == inst.args[at])));
    }
    positions.sort_unstable();
    positions.dedup();
    let grew = positions.len() > indexed[id].len() && function.size() <= LARGEST_COPIED;
    if grew {
        indexed[id] = positions;
    }
    grew
}

fn strings_of(function: &Function, positions: &[usize]) -> Values {
    positions.iter().map(|&position| function.params()[position]).collect()
}

/// Gives the copy of each root, and of each function that a copy calls with nothing but its own ASCII strings.
fn copy_all(program: &mut Program, indexed: &Indexed, roots: &[FunctionId]) -> IndexMap<FunctionId, FunctionId> {
    let mut copies: IndexMap<_, _> =
        roots.iter().map(|&id| (id, program.functions.push(Function::default()))).collect();
    let mut next = 0;
    while let Some((&original, &id)) = copies.get_index(next) {
        let mut copy = program.function(original).clone();
        let (strings, is_ascii) = (strings_of(&copy, &indexed[original]), copy.integer(Type::Bool, 1));
        copy.block_ids().for_each(|block| assume_ascii(&mut copy, block, &strings));
        for inst in copy.blocks.values_mut().filter(|block| !block.is_dead_end()).flat_map(|block| &mut block.insts) {
            match inst.op {
                Op::IsAscii if strings.contains(&inst.args[0]) => *inst = Inst::assignment(inst.results[0], is_ascii),
                Op::Call(callee)
                    if !indexed[callee].is_empty()
                        && indexed[callee].iter().all(|&at| strings.contains(&inst.args[at])) =>
                {
                    inst.op =
                        Op::Call(*copies.entry(callee).or_insert_with(|| program.functions.push(Function::default())));
                }
                _ => {}
            }
        }
        program.functions[id] = copy;
        next += 1;
    }
    copies
}

/// Makes each call for which `target` gives a copy go there instead, if the arguments at those positions are ASCII.
fn test_at_calls<'a>(
    function: &mut Function,
    target: impl Fn(FunctionId) -> Option<(FunctionId, &'a [usize])>,
) -> bool {
    let mut changed = false;
    for block in function.block_ids().filter(|&block| !function.block(block).is_dead_end()).collect::<Vec<_>>() {
        for index in (0..function.block(block).insts.len()).rev() {
            if let Op::Call(callee) = function.block(block).insts[index].op
                && let Some((copy, positions)) = target(callee)
            {
                branch_at_call(function, block, index, copy, positions);
                changed = true;
            }
        }
    }
    changed
}

fn branch_at_call(function: &mut Function, block: BlockId, index: usize, copy: FunctionId, positions: &[usize]) {
    let rest = function.split_block(block, index + 1);
    let call = function.block_mut(block).insts.pop().expect("the block now ends with the call");
    function.block_mut(rest).params = call.results.clone();
    let [then, otherwise] = [Op::Call(copy), call.op.clone()].map(|op| {
        let results = function.values_like(&call.results);
        let arm = function.add_forwarder(Values::new(), Edge::new(rest, &results));
        function.block_mut(arm).insts.push(Inst { op, results, ..call.clone() });
        Edge::new(arm, &[])
    });
    let mut condition = function.integer(Type::Bool, 1);
    for &position in positions {
        let is_ascii = function.append(block, Op::IsAscii, &[call.args[position]], Type::Bool);
        condition = function.append(block, Op::Binary(BinaryOp::And), &[condition, is_ascii], Type::Bool);
    }
    function.block_mut(block).terminator = Terminator::Branch { condition, then, otherwise };
}

/// The original now serves other text, so no later pass need make versions of its loops.
fn make_fallback(function: &mut Function, positions: &[usize]) {
    let (strings, cfg) = (strings_of(function, positions), Cfg::new(function));
    for &block in &cfg.order {
        expect_wide(function, block, &strings);
        function.block_mut(block).is_fallback |= cfg.is_loop_header(block);
    }
}
