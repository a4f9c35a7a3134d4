//! Gives all the iterations of a loop one buffer for an array that each of them makes, reads and drops.
//!
//! The buffer keeps the room that it grew to, so after the first few iterations nothing is allocated or freed.
//!
//! Needs: simplified code, from which `fuse` and `split-arrays` have removed the arrays that need no memory at all.
//! Proves: nothing, since an array cut to length 0 is the empty array. For speed, it requires that the array does not
//! escape the iteration, and holds no references, which would then live longer.
//!
//! ```text
//! b1():  Jump b2()                       b1():    Jump b2(ArrayNew 8)
//! b2():  a = ArrayPush empty x; …        b2(old): a = ArrayPush (ArrayTruncate old 0) x; …
//!        Branch … b2() b3                         Branch … b2(a) b3
//! ```

use std::mem;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use crate::ir::analysis::{Context, Expression, Expressions};
use crate::ir::edit::{Substitution, restore_ssa};
use crate::ir::loops::{LoopId, LoopNest};
use crate::ir::{Block, BlockId, Function, Inst, Op, Pass, Run, Type, Value};

pub(crate) static PASS: Pass = Pass {
    name: "hoist-allocations",
    summary: "gives the iterations of a loop one buffer for a temporary array",
    run: Run::OnFunction(run),
};

const FIRST_CAPACITY: i64 = 8;
/// Beside the work of filling a longer array, its one allocation is nothing.
const LARGEST_CAPACITY: i64 = 512;
/// A larger loop has other work, during which a buffer that has grown would only raise the peak of memory.
const LARGEST_LOOP: usize = 250;

/// The versions of one array, joined by changes and edges.
#[derive(Default)]
struct Web {
    versions: Vec<Value>,
    /// The blocks in which it starts out empty.
    starts: Vec<BlockId>,
    is_unfit: bool,
}

fn run(function: &mut Function, context: &Context) -> bool {
    let is_plain = |ty| context.element(ty).is_some_and(|element| !element.iter().any(|field| field.is_counted()));
    let pushes = |inst: &Inst| inst.op == Op::ArrayPush && is_plain(function.type_of(inst.args[0]));
    if !function.insts().any(pushes) {
        return false;
    }
    let Some(nest) = LoopNest::prepare(function) else { return false };
    let expressions = Expressions::new(function);
    // For each version of a chosen array, the variable that holds its buffer.
    let mut buffers = FxHashMap::default();
    for web in find_webs(function, &expressions, is_plain) {
        if let Some(id) = web.repeating_loop(function, &nest) {
            let (ty, capacity) = (function.type_of(web.versions[0]), function.integer(Type::I64, FIRST_CAPACITY));
            let buffer = function.append(nest.preheader(id), Op::ArrayNew, &[capacity], ty);
            buffers.extend(web.versions.iter().map(|&version| (version, buffer)));
        }
    }
    if buffers.is_empty() {
        return false;
    }
    nest.cfg.order[1..].iter().for_each(|&block| use_buffers(function, &expressions, &buffers, block));
    restore_ssa(function);
    true
}

fn is_empty_constant(expressions: &Expressions, value: Value) -> bool {
    expressions.of(value) == Expression::EmptyArray(None)
}

fn find_webs(function: &Function, expressions: &Expressions, is_plain: impl Fn(Type) -> bool) -> Vec<Web> {
    let is_version = |value: Value| is_plain(function.type_of(value)) && !is_empty_constant(expressions, value);
    let mut roots = Substitution::new(function);
    let (mut starts, mut unfit) = (Vec::new(), function.params().to_vec());
    for (id, block) in &function.blocks {
        let changes = block.insts.iter().filter(|inst| inst.op.changes_array()).map(|it| (it.results[0], it.args[0]));
        let passed = block
            .terminator
            .edges()
            .flat_map(|edge| function.block(edge.target).params.iter().copied().zip(edge.args.iter().copied()));
        for (later, earlier) in changes.chain(passed).filter(|&(later, _)| is_version(later)) {
            if is_version(earlier) {
                let (later, earlier) = (roots.resolve(later), roots.resolve(earlier));
                roots.replace(later, earlier);
            } else {
                starts.push((later, id));
            }
        }
        for inst in &block.insts {
            match inst.op {
                Op::ArrayNew if expressions.integer(inst.args[0]).is_some_and(|count| count <= LARGEST_CAPACITY) => {
                    starts.push((inst.results[0], id));
                }
                ref op if op.changes_array() => {}
                _ => unfit.extend(&inst.results),
            }
            let only_reads = match inst.op {
                Op::ArrayGet(_) | Op::ArrayLength | Op::ArrayExtend => true,
                Op::Call(_) => !inst.results.iter().any(|&result| function.type_of(result).is_counted()),
                _ => block.is_dead_end(),
            };
            unfit.extend(inst.args.iter().skip(inst.op.changes_array().into()).filter(|_| !only_reads));
        }
        unfit.extend(block.terminator.operands());
    }
    let mut webs: IndexMap<Value, Web> = IndexMap::new();
    for (version, block) in starts.into_iter().filter(|&(version, _)| is_version(version)) {
        webs.entry(roots.resolve(version)).or_default().starts.push(block);
    }
    for value in unfit.into_iter().filter(|&value| is_version(value)) {
        webs.entry(roots.resolve(value)).and_modify(|web| web.is_unfit = true);
    }
    for value in function.blocks.values().flat_map(Block::definitions).filter(|&value| is_version(value)) {
        webs.entry(roots.resolve(value)).and_modify(|web| web.versions.push(value));
    }
    webs.into_values().filter(|web| !web.is_unfit).collect()
}

impl Web {
    /// The loop that starts the array afresh in each iteration, if that is to have a buffer.
    fn repeating_loop(&self, function: &Function, nest: &LoopNest) -> Option<LoopId> {
        let id = nest.loops.innermost(self.starts[0])?;
        let is_local = |&version: &Value| {
            !nest.is_invariant(id, version) && !function.block(nest.header(id)).params.contains(&version)
        };
        let size = || nest.blocks(id).iter().map(|&block| function.block(block).insts.len()).sum::<usize>();
        let fits = self.starts.iter().all(|&start| nest.loops.innermost(start) == Some(id))
            && self.versions.iter().all(is_local)
            && size() <= LARGEST_LOOP;
        fits.then_some(id)
    }
}

/// Starts each chosen array from its buffer, and makes each of its versions the buffer in turn.
fn use_buffers(function: &mut Function, expressions: &Expressions, buffers: &FxHashMap<Value, Value>, id: BlockId) {
    let emptied = |function: &mut Function, block: BlockId, buffer: Value| {
        let zero = function.integer(Type::I64, 0);
        function.append(block, Op::ArrayTruncate, &[buffer, zero], function.type_of(buffer))
    };
    let keep = |version: &Value| buffers.get(version).map(|&buffer| Inst::assignment(buffer, *version));
    let kept = function.block(id).params.iter().filter_map(keep).collect();
    for mut inst in mem::replace(&mut function.block_mut(id).insts, kept) {
        let kept = inst.results.first().and_then(keep);
        match inst.results.first().and_then(|version| buffers.get(version)) {
            Some(&buffer) if inst.op == Op::ArrayNew => {
                inst.op = Op::ArrayReserve;
                inst.args.insert(0, emptied(function, id, buffer));
            }
            Some(&buffer) if is_empty_constant(expressions, inst.args[0]) => {
                inst.args[0] = emptied(function, id, buffer)
            }
            _ => {}
        }
        function.block_mut(id).insts.extend([inst].into_iter().chain(kept));
    }
    let mut terminator = mem::take(&mut function.block_mut(id).terminator);
    for edge in terminator.edges_mut() {
        let pairs = function.block(edge.target).params.iter().zip(&edge.args).enumerate();
        let starting = pairs.filter(|&(_, (_, &arg))| is_empty_constant(expressions, arg));
        let starting: Vec<_> = starting.filter_map(|(at, (param, _))| Some((at, *buffers.get(param)?))).collect();
        if !starting.is_empty() {
            let landing = function.split_edge(edge);
            for (at, buffer) in starting {
                let array = emptied(function, landing, buffer);
                function.block_mut(landing).terminator.edges_mut().for_each(|onward| onward.args[at] = array);
            }
        }
    }
    function.block_mut(id).terminator = terminator;
}
