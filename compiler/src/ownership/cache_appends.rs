//! Keeps the end of a string in registers while a loop adds chars to it.
//!
//! Each version of the string gets a *cache* of three words, which `AppendChar` explains. One that is all zeros says
//! that there is no room, so it is right for any string.
//!
//! Needs: placed counts, since a `Retain` is what shows that a string gets a second reference.
//! Proves: from the append that fills a cache to the one that uses it, the string is only read and passed along edges.
//!
//! ```text
//! loop(s): t = append_char s c; loop(t)    loop(s, cache): t, next = AppendChar s c cache; loop(t, next)
//! ```

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::analysis::Context;
use crate::ir::loops::{LoopId, LoopNest};
use crate::ir::{BlockId, Function, Inst, Op, Pass, Run, Type, Value};

pub(crate) static PASS: Pass = Pass {
    name: "cache-appends",
    summary: "keeps the end of a string in registers while a loop adds chars to it",
    run: Run::OnFunction(run),
};

type Cache = [Value; 3];

fn run(function: &mut Function, _: &Context) -> bool {
    if !function.may_loop() || !function.insts().any(is_append) {
        return false;
    }
    let nest = LoopNest::new(function);
    let innermost = nest.loops.ids().filter(|&id| nest.loops.all[id].inner_count == 0);
    let plans: Vec<_> = innermost.filter_map(|id| Some((id, cached_strings(function, &nest, id)?))).collect();
    plans.iter().for_each(|(id, strings)| add_caches(function, &nest, *id, strings));
    !plans.is_empty()
}

fn is_append(inst: &Inst) -> bool {
    matches!(inst.op, Op::CallRuntime(entry) if entry.describe().name == "append_char")
}

/// The parameters and appended strings of a loop whose caches reach an append, if any goes round the loop.
fn cached_strings(function: &Function, nest: &LoopNest, id: LoopId) -> Option<FxHashSet<Value>> {
    let blocks = &nest.loops.all[id].blocks;
    let insts = |&block: &BlockId| &function.block(block).insts;
    // Across a call, the cache would be spilled.
    let is_call =
        |inst: &Inst| matches!(inst.op, Op::Call(_) | Op::CallClosure | Op::CallRuntime(_)) && !is_append(inst);
    if blocks.iter().filter(|&&block| nest.is_in_every_iteration(id, block)).flat_map(insts).any(is_call) {
        return None;
    }

    let mut may_be_shared = FxHashSet::default();
    // For each string that can have a cache, those from which it would get it.
    let mut sources: FxHashMap<Value, Vec<Value>> = FxHashMap::default();
    let mut wanted = Vec::new();
    for inst in blocks.iter().flat_map(insts) {
        let only_reads =
            matches!(inst.op, Op::CharCount | Op::IsAscii | Op::CharAt | Op::ArrayLength | Op::ArrayGet(_));
        if is_append(inst) {
            sources.insert(inst.results[0], Vec::new());
            wanted.push(inst.args[0]);
        } else if !only_reads {
            let may_keep = |index: usize| matches!(inst.op, Op::Call(_)) || !inst.op.consumes(index);
            may_be_shared.extend((0..inst.args.len()).filter(|&index| may_keep(index)).map(|index| inst.args[index]));
        }
    }
    for edge in blocks.iter().flat_map(|&block| function.block(block).terminator.edges()) {
        let pairs = function.block(edge.target).params.iter().zip(&edge.args);
        for (param, &arg) in pairs.filter(|_| nest.loops.contains(id, edge.target)) {
            match function.borrowed.contains(param) {
                true => _ = may_be_shared.insert(arg),
                false => sources.entry(*param).or_default().push(arg),
            }
        }
    }

    let mut cached = FxHashSet::default();
    while let Some(string) = wanted.pop() {
        if let Some(sources) = sources.remove(&string).filter(|_| !may_be_shared.contains(&string)) {
            cached.insert(string);
            wanted.extend(sources);
        }
    }
    let goes_round = function.block(nest.header(id)).params.iter().any(|param| cached.contains(param));
    let is_filled = blocks.iter().flat_map(insts).any(|inst| is_append(inst) && cached.contains(&inst.results[0]));
    (goes_round && is_filled).then_some(cached)
}

fn add_caches(function: &mut Function, nest: &LoopNest, id: LoopId, strings: &FxHashSet<Value>) {
    let blocks = &nest.loops.all[id].blocks;
    let new_cache = |function: &mut Function| -> Cache { [(); 3].map(|()| function.new_value(Type::U64)) };
    let definitions = blocks.iter().flat_map(|&block| function.block(block).definitions());
    let in_order: Vec<_> = definitions.filter(|value| strings.contains(value)).collect();
    let caches: FxHashMap<_, _> = in_order.into_iter().map(|string| (string, new_cache(function))).collect();
    let empty = [function.integer(Type::U64, 0); 3];
    let cache_of = |string| caches.get(&string).copied().unwrap_or(empty);

    for &block in blocks {
        for index in 0..function.block(block).insts.len() {
            let inst = &function.block(block).insts[index];
            if is_append(inst) && [inst.args[0], inst.results[0]].iter().any(|string| strings.contains(string)) {
                let filled = caches.get(&inst.results[0]).copied().unwrap_or_else(|| new_cache(function));
                let inst = &mut function.block_mut(block).insts[index];
                inst.op = Op::AppendChar;
                inst.args.extend(cache_of(inst.args[0]));
                inst.results.extend(filled);
            }
        }
        let params = function.block(block).params.clone();
        let positions = (0..params.len()).filter(|&position| strings.contains(&params[position]));
        function.block_mut(block).params.extend(positions.clone().flat_map(|position| caches[&params[position]]));
        let mut sources = nest.cfg.predecessors(block).to_vec();
        sources.sort_unstable();
        sources.dedup();
        for from in sources {
            for edge in function.block_mut(from).terminator.edges_mut().filter(|edge| edge.target == block) {
                let passed: Vec<_> = positions.clone().flat_map(|position| cache_of(edge.args[position])).collect();
                edge.args.extend(passed);
            }
        }
    }
}
