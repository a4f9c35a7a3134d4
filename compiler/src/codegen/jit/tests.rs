//! Runs IR in this process. What executables do is tested with Stack programs.

use std::sync::{Mutex, PoisonError};

use stackc_runtime::run::{self, Stop};

use super::*;
use crate::ir::{
    BinaryOp, Block, BlockId, Extern, Function, FunctionId, Inst, Op, Position, Terminator, Type, Value, Values,
};

/// A function whose one block is filled in by `body`, which gets the parameters and gives the terminator.
fn function(params: &[Type], results: &[Type], body: impl FnOnce(&mut Function, &[Value]) -> Terminator) -> Function {
    let mut function = Function { name: "tested".into(), results: results.to_vec(), ..Function::default() };
    let params: Values = params.iter().map(|&ty| function.new_value(ty)).collect();
    function.add_block(Block { params: params.clone(), ..Block::default() });
    function.blocks[BlockId::ENTRY].terminator = body(&mut function, &params);
    function
}

fn append(function: &mut Function, op: Op, args: &[Value], results: &[Type]) -> Values {
    let results: Values = results.iter().map(|&ty| function.new_value(ty)).collect();
    function.blocks[BlockId::ENTRY].insts.push(Inst::new(op, args, &results, Position::default()));
    results
}

/// The first function is the entry.
fn load(functions: Vec<Function>) -> Callable {
    let program = Program { functions: functions.into(), entries: vec![FunctionId::from_u32(0)], ..Program::default() };
    Jit::new(Level::Speed).unwrap().load(&program, 1).unwrap().callables[0]
}

fn call(code: Callable, slots: &mut [u64]) -> Result<(), String> {
    static RUNTIME: Mutex<()> = Mutex::new(());
    let _alone = RUNTIME.lock().unwrap_or_else(PoisonError::into_inner);
    // SAFETY: the lock keeps other threads out, and each test gives enough slots.
    unsafe { run::run(&mut || code(slots.as_mut_ptr())) }.map_err(|stop| match stop {
        Stop::Failed(failure) => failure.to_string(),
        Stop::Exited(status) => panic!("exited with {status}"),
    })
}

#[test]
fn checked_arithmetic_agrees_with_exact_arithmetic_at_the_edges_of_every_type() {
    use Type::{I8, I16, I32, I64, U8, U16, U32, U64};
    for ty in [I8, I16, I32, I64, U8, U16, U32, U64] {
        let span = 1_i128 << (8 * ty.bytes());
        let range = if ty.is_signed() { -span / 2..span / 2 } else { 0..span };
        let edges = [range.start, range.start + 1, -2, -1, 0, 1, 2, 7, range.end / 2, range.end - 1];
        let edges: Vec<_> = edges.into_iter().filter(|edge| range.contains(edge)).collect();
        for (op, exact) in [
            (BinaryOp::Add, i128::checked_add as fn(i128, i128) -> Option<i128>),
            (BinaryOp::Sub, i128::checked_sub),
            (BinaryOp::Mul, i128::checked_mul),
            (BinaryOp::Div, i128::checked_div),
            (BinaryOp::Rem, i128::checked_rem),
        ] {
            let code = load(vec![function(&[ty, ty, I64], &[ty], |function, params| {
                if matches!(op, BinaryOp::Div | BinaryOp::Rem) {
                    append(function, Op::CheckDivisor, params, &[]);
                }
                append(function, Op::CheckOverflow(op), params, &[]);
                Terminator::Return(append(function, Op::Binary(op), &params[..2], &[ty]))
            })]);
            for (&a, &b) in edges.iter().flat_map(|a| edges.iter().map(move |b| (a, b))) {
                let mut slots = [a as u64, b as u64, 0];
                let result = call(code, &mut slots).ok().map(|()| slots[0]);
                let expected = exact(a, b).filter(|result| range.contains(result)).map(|result| result as u64);
                assert_eq!(result, expected, "{a} {op:?} {b} in {ty:?}");
            }
        }
    }
}

#[test]
fn many_results_pass_through_a_tail_call() {
    let types = [Type::I64, Type::F64, Type::U8, Type::F32].repeat(10);
    let forward = function(&types, &types, |_, params| Terminator::TailCall {
        callee: FunctionId::from_u32(1),
        args: params.into(),
        position: Position::default(),
    });
    let rotate = function(&types, &types, |_, params| Terminator::Return([&params[4..], &params[..4]].concat().into()));
    let mut slots: Vec<u64> = (0..40).collect();
    call(load(vec![forward, rotate]), &mut slots).unwrap();
    assert_eq!(slots, (4..40).chain(0..4).collect::<Vec<_>>());
}

#[test]
fn the_host_goes_on_after_a_stack_overflow() {
    let endless = function(&[], &[], |function, _| {
        Terminator::Return(append(function, Op::Call(FunctionId::from_u32(0)), &[], &[]))
    });
    assert!(call(load(vec![endless]), &mut []).unwrap_err().starts_with("stack overflow"));

    let check = function(&[Type::I64; 3], &[], |function, params| {
        Terminator::Return(append(function, Op::CheckIndex, params, &[]))
    });
    assert_eq!(call(load(vec![check]), &mut [5, 3, 0]).unwrap_err(), "index 5 is out of range for length 3");
}

#[test]
fn a_missing_c_function_is_an_error() {
    let externs =
        vec![Extern { symbol: "no_such_function".into(), params: Vec::new(), result: None, is_silent: false }];
    let loaded = Jit::new(Level::None).unwrap().load(&Program { externs: externs.into(), ..Program::default() }, 0);
    assert!(matches!(loaded, Err(Error::MissingExtern(symbol)) if symbol == "no_such_function"));
}
