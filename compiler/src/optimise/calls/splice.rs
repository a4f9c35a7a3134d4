//! Replaces calls by copies of their callees.

use std::mem;
use std::sync::Arc;

use cranelift_entity::EntityRef;

use crate::ir::analysis::Context;
use crate::ir::{BlockId, Edge, Function, Inst, Op, Position, Scope, ScopeId, Terminator, Value};
use crate::optimise::branches::jump_threading;
use crate::optimise::simplify::simplify;

/// `body_for` gives the function to copy in place of a call in a block, if any. Gives whether there was one.
/// The callee's constants land in the middle of the caller, so that needs [`clean_up`] afterwards.
pub(super) fn splice_calls<'a>(
    caller: &mut Function,
    mut body_for: impl FnMut(BlockId, &Inst) -> Option<&'a Function>,
) -> bool {
    let block_count = caller.blocks.len();
    for id in caller.block_ids() {
        if !caller.block(id).insts.iter().any(|inst| matches!(inst.op, Op::Call(_))) {
            continue;
        }
        let terminator = mem::take(&mut caller.block_mut(id).terminator);
        let mut current = id;
        for inst in mem::take(&mut caller.block_mut(id).insts) {
            let Some(callee) = body_for(id, &inst) else {
                caller.block_mut(current).insts.push(inst);
                continue;
            };
            let after = caller.new_block();
            caller.block_mut(after).params = inst.results;
            let target = copy_body(caller, callee, after, inst.position);
            caller.block_mut(current).terminator = Terminator::Jump(Edge { target, args: inst.args });
            current = after;
        }
        caller.block_mut(current).terminator = terminator;
    }
    caller.blocks.len() > block_count
}

/// Simplifies a function that has just taken in others, so that its size can be judged before it is inlined in turn.
pub(super) fn clean_up(function: &mut Function, context: &Context) {
    simplify(function, context);
    for _ in 0..jump_threading::MOST_RUNS {
        if !jump_threading::run(function, context) {
            break;
        }
        simplify(function, context);
    }
}

/// Gives the copy of the entry block. Returns become jumps to `after`.
fn copy_body(caller: &mut Function, callee: &Function, after: BlockId, call_position: Position) -> BlockId {
    let first = caller.blocks.next_key();
    let mut copies = callee.per_value(None);
    let mut scopes = vec![None; callee.scopes.len()];
    for mut block in callee.blocks.values().cloned() {
        let mut copy = |value: Value| *copies[value].get_or_insert_with(|| caller.new_value(callee.type_of(value)));
        block.replace_uses(&mut copy);
        block.params.iter_mut().for_each(|param| *param = copy(*param));
        for inst in &mut block.insts {
            inst.results.iter_mut().for_each(|result| *result = copy(*result));
        }
        for inst in &mut block.insts {
            inst.position = match inst.position.scope.zip(callee.scope_at(inst.position)) {
                Some((id, scope)) => {
                    let copy = *scopes[id.index()].get_or_insert_with(|| inline_scope(caller, scope, call_position));
                    Position { scope: Some(copy), ..inst.position }
                }
                None => call_position,
            };
        }
        block.terminator.edges_mut().for_each(|edge| edge.target = BlockId::new(first.index() + edge.target.index()));
        if let Terminator::Return(args) = block.terminator {
            block.terminator = Terminator::Jump(Edge { target: after, args });
        }
        caller.add_block(block);
    }
    first
}

/// The scope in `caller` for code of the scope `callee` that replaces a call. A backtrace will still list that call.
fn inline_scope(caller: &mut Function, callee: &Arc<Scope>, call: Position) -> ScopeId {
    let scope = match caller.scope_at(call) {
        Some(outer) => Arc::new(Scope::Inlined { callee: callee.clone(), call, caller: outer.clone() }),
        None => callee.clone(),
    };
    caller.add_scope(scope)
}

impl Function {
    pub(super) fn closure_calls(&self) -> usize {
        self.insts().filter(|inst| inst.op == Op::CallClosure).count()
    }

    /// Roughly how many machine instructions it has, counting little for those on the way to a failure.
    pub(super) fn size(&self) -> usize {
        let cost = |inst: &Inst| match inst.op {
            Op::Call(_) | Op::CallClosure | Op::CallRuntime(_) | Op::CallExtern(_) => 2 + inst.args.len() / 2,
            Op::CharAt | Op::ArrayNew | Op::ArrayPush | Op::ArrayExtend | Op::BoxNew(_) | Op::MakeClosure(_) => 4,
            _ => 1,
        };
        let sizes = self.blocks.values().skip(1).map(|block| {
            let size = block.terminator.edges().count() + block.insts.iter().map(cost).sum::<usize>();
            if block.is_dead_end() { size / 4 } else { size }
        });
        sizes.sum()
    }
}
