//! Defunctionalisation: turns a type of closure into a union with a variant for each of its lambdas, and adds a
//! function that matches on it.
//!
//! Calling such a closure can then borrow it, and the code of a lambda can be inlined like any other.
//!
//! Needs: to run before `tail-calls`, since it does not look at terminators.
//! Proves: every lambda of the type is in this program, because no closure of it can pass through an entry, a pointer,
//! a shared constant or the runtime.
//!
//! ```text
//! c = MakeClosure scale k    c = BoxNew(1) k
//! r = CallClosure c x        r = Call call c x
//!                            call(c, x): Switch (BoxTag c) …; Call scale (BoxGet(1, 0) c) x
//! ```

use std::mem;

use cranelift_entity::SecondaryMap;
use indexmap::IndexSet;

use super::splice::{clean_up, splice_calls};
use crate::ir::analysis::Context;
use crate::ir::{
    Edge, Function, FunctionId, HeapId, HeapType, Inst, Op, Pass, Program, Run, Signature, Terminator, Type, Values,
};

pub(crate) static PASS: Pass = Pass {
    name: "defunctionalise",
    summary: "turns a type of closure whose every lambda is known into a union",
    run: Run::OnProgram(run),
};

/// The code of a lambda is copied into the function that matches, up to this size in all.
const LARGEST_DISPATCHER: usize = 400;

fn run(program: &mut Program) -> bool {
    let mut lambdas = SecondaryMap::<HeapId, IndexSet<_>>::new();
    for function in program.functions.values() {
        for inst in function.insts() {
            if let (Op::MakeClosure(code), Some(heap)) = (&inst.op, closure_of(function, inst)) {
                lambdas[heap].insert(*code);
            }
        }
    }
    if lambdas.values().all(IndexSet::is_empty) {
        return false;
    }

    let mut dispatchers = SecondaryMap::new();
    let is_shared = shared_types(program);
    for heap in program.heap_types.keys() {
        if let HeapType::Closure(signature) = program.heap_type(heap).clone()
            && !is_shared[heap]
            && !lambdas[heap].is_empty()
        {
            dispatchers[heap] = Some(add_dispatcher(program, heap, &signature, &lambdas[heap]));
        }
    }
    for function in program.functions.values_mut() {
        for block in function.block_ids() {
            let mut insts = mem::take(&mut function.block_mut(block).insts);
            for inst in &mut insts {
                let Some((heap, dispatcher)) =
                    closure_of(function, inst).and_then(|heap| Some((heap, dispatchers[heap]?)))
                else {
                    continue;
                };
                inst.op = match inst.op {
                    Op::MakeClosure(code) => {
                        Op::BoxNew(lambdas[heap].get_index_of(&code).expect("it was seen above") as u32)
                    }
                    _ => Op::Call(dispatcher),
                };
            }
            function.block_mut(block).insts = insts;
        }
    }

    let context = Context::new(program);
    dispatchers.values().flatten().for_each(|&id| absorb_lambdas(program, id, &context));
    true
}

/// The type of the closure that an instruction makes or calls.
fn closure_of(function: &Function, inst: &Inst) -> Option<HeapId> {
    match inst.op {
        Op::MakeClosure(_) => function.type_of(inst.results[0]).heap(),
        Op::CallClosure => function.type_of(inst.args[0]).heap(),
        _ => None,
    }
}

/// For each heap type, whether its objects may pass to or from code that is compiled at another time.
fn shared_types(program: &Program) -> SecondaryMap<HeapId, bool> {
    let mut pending: Vec<Type> = program.records.as_values_slice().concat();
    for entry in program.entries.iter().map(|&id| program.function(id)) {
        pending.extend(entry.params().iter().map(|&param| entry.type_of(param)).chain(entry.results.iter().copied()));
    }
    for function in program.functions.values() {
        pending.extend(function.results.iter().filter(|_| function.shared_cell.is_some()));
        let calls = function.insts().filter(|inst| matches!(inst.op, Op::CallRuntime(_)));
        pending
            .extend(calls.flat_map(|call| call.args.iter().chain(&call.results)).map(|&value| function.type_of(value)));
    }
    let mut is_shared = SecondaryMap::new();
    while let Some(ty) = pending.pop() {
        match ty.heap().filter(|&heap| !mem::replace(&mut is_shared[heap], true)).map(|heap| program.heap_type(heap)) {
            None | Some(HeapType::String | HeapType::Weak) => {}
            Some(HeapType::Array(fields) | HeapType::Shared(fields)) => pending.extend(fields),
            Some(HeapType::Boxed(variants)) => pending.extend(variants.iter().flatten()),
            Some(HeapType::Closure(signature)) => pending.extend(signature.params.iter().chain(&signature.results)),
        }
    }
    is_shared
}

/// Makes the type a union with a variant for each lambda, and adds the function that calls one.
fn add_dispatcher(
    program: &mut Program,
    heap: HeapId,
    signature: &Signature,
    lambdas: &IndexSet<FunctionId>,
) -> FunctionId {
    let position = program.function(lambdas[0]).position;
    let mut function =
        Function { name: "call".into(), position, results: signature.results.clone(), ..Function::default() };
    let (entry, test) = (function.new_block(), function.new_block());
    let params: Values = [Type::Ref(heap)].iter().chain(&signature.params).map(|&ty| function.new_value(ty)).collect();
    function.block_mut(entry).params = params.clone();
    function.block_mut(entry).terminator = Terminator::Jump(Edge::new(test, &[]));

    let (mut variants, mut cases) = (Vec::new(), Vec::new());
    for (variant, &id) in (0..).zip(lambdas) {
        let (code, arm) = (program.function(id), function.new_block());
        let captures = &code.params()[..code.params().len() - signature.params.len()];
        let payload: Vec<_> = captures.iter().map(|&capture| code.type_of(capture)).collect();
        let read = |(field, &ty)| function.append(arm, Op::BoxGet { variant, field }, &params[..1], ty);
        let args: Values = (0..).zip(&payload).map(read).chain(params[1..].iter().copied()).collect();
        let results: Values = signature.results.iter().map(|&ty| function.new_value(ty)).collect();
        function.block_mut(arm).insts.push(Inst::new(Op::Call(id), &args, &results, code.position));
        function.block_mut(arm).terminator = Terminator::Return(results);
        cases.push((i64::from(variant), Edge::new(arm, &[])));
        variants.push(payload);
    }
    let subject = function.append(test, Op::BoxTag, &params[..1], Type::U32);
    let (_, default) = cases.pop().expect("the type has a lambda");
    function.block_mut(test).terminator = Terminator::Switch { subject, cases, default };

    program.heap_types[heap] = HeapType::Boxed(variants);
    program.functions.push(function)
}

/// A lambda that calls others is in a cycle with the dispatcher, so ordinary inlining would leave it alone.
fn absorb_lambdas(program: &mut Program, id: FunctionId, context: &Context) {
    let mut dispatcher = mem::take(&mut program.functions[id]);
    let mut room = LARGEST_DISPATCHER;
    splice_calls(&mut dispatcher, |_, inst| {
        let Op::Call(code) = inst.op else { return None };
        room = room.checked_sub(program.function(code).size())?;
        Some(program.function(code))
    });
    clean_up(&mut dispatcher, context);
    program.functions[id] = dispatcher;
}
