//! Turns a switch that only chooses constants into loads from tables, which cannot be mispredicted.
//!
//! A table has one more row than the cases span, for all the values beyond them. If the default does something else,
//! one branch is left, which tests a bit or a table of `Bool`s.
//!
//! Needs: simplified code. It runs on the program because a table may need a new type.
//! Proves: every case leads to the same block, and each argument is a constant in all of them, or the same value.
//!
//! ```text
//! Switch x 0 => b2(5) 1 => b2(9) _ => b2(4)    Jump b2(ArrayGet [5 9 4] (Select (Lt x 2) x 2)), without a sign
//! ```

use cranelift_entity::PrimaryMap;
use rustc_hash::FxHashMap;

use super::membership::Set;
use crate::ir::analysis::Context;
use crate::ir::{
    BlockId, Comparison, Constant, Edge, Function, HeapId, HeapType, Op, Pass, Program, Run, Terminator, Type, Value,
};
use crate::optimise::ranges::bounds_checks;
use crate::optimise::simplify::simplify;

pub(crate) static PASS: Pass = Pass {
    name: "switch-tables",
    summary: "turns a switch that chooses constants into a load from a table",
    run: Run::OnProgram(run),
};

/// A table may have this many rows, which covers ASCII, or else this many for each case.
const MOST_ROWS: i128 = 128;
const MOST_ROWS_PER_CASE: i128 = 8;

fn run(program: &mut Program) -> bool {
    let mut changed = Vec::new();
    for (id, function) in &mut program.functions {
        let is_switch = |&id: &BlockId| matches!(function.block(id).terminator, Terminator::Switch { .. });
        let switches: Vec<_> = function.block_ids().filter(is_switch).collect();
        if switches.is_empty() {
            continue;
        }
        let constants = constants(function);
        let tabulate = |&block: &BlockId| tabulate(function, &mut program.heap_types, &constants, block);
        if switches.iter().filter_map(tabulate).count() > 0 {
            changed.push(id);
        }
    }
    if changed.is_empty() {
        return false;
    }
    // The range of a subject often shows that the last row is never needed.
    let context = Context::new(program);
    for id in changed {
        let function = &mut program.functions[id];
        simplify(function, &context);
        if bounds_checks::run(function, &context) {
            simplify(function, &context);
        }
    }
    true
}

fn constants(function: &Function) -> FxHashMap<Value, Constant> {
    let insts = function.block(BlockId::ENTRY).insts.iter();
    insts
        .filter_map(|inst| if let Op::Const(known) = &inst.op { Some((inst.results[0], known.clone())) } else { None })
        .collect()
}

fn tabulate(
    function: &mut Function,
    heap_types: &mut PrimaryMap<HeapId, HeapType>,
    constants: &FxHashMap<Value, Constant>,
    block: BlockId,
) -> Option<()> {
    let Terminator::Switch { subject, cases, default } = &function.block(block).terminator else { return None };
    let (subject, ty, model) = (*subject, function.type_of(*subject), cases.get(1)?.1.clone());
    let fits = |edge: &Edge| {
        let can_differ = |a, b| constants.contains_key(a) && constants.contains_key(b);
        edge.target == model.target && edge.args.iter().zip(&model.args).all(|(a, b)| a == b || can_differ(a, b))
    };
    if !ty.is_integer() || !cases.iter().all(|(_, edge)| fits(edge)) {
        return None;
    }
    let listed = Set::new(cases.iter().map(|&(case, _)| (ty.number(case), ty.number(case))));
    let (first, last) = listed.ends()?;
    let span = last - first + 1;
    if span > MOST_ROWS.max(MOST_ROWS_PER_CASE * listed.size()) {
        return None;
    }
    let (cases, default) = (cases.clone(), default.clone());
    let mut rows = vec![None; span as usize + 1];
    cases.iter().for_each(|(case, edge)| rows[(ty.number(*case) - first) as usize] = Some(edge));

    let distance = function.distance_from(block, subject, first);
    let row = row_at(function, block, distance, span);
    let mut look_up = |function: &mut Function, ty: Type, column: Vec<Constant>| {
        let wanted = HeapType::Array(vec![ty]);
        let heap = heap_types.keys().find(|&id| heap_types[id] == wanted).unwrap_or_else(|| heap_types.push(wanted));
        let table = function.constant(Type::Ref(heap), Constant::Array(column.into()));
        function.append(block, Op::ArrayGet(0), &[table, row], ty)
    };
    let filler = if fits(&default) { &default } else { &model };
    let mut then = model.clone();
    for (index, arg) in then.args.iter_mut().enumerate() {
        let column = rows.iter().map(|edge| edge.unwrap_or(filler).args[index]);
        if column.clone().any(|other| other != *arg) {
            *arg = look_up(function, function.type_of(*arg), column.map(|value| constants[&value].clone()).collect());
        }
    }
    function.block_mut(block).terminator = if fits(&default) {
        Terminator::Jump(then)
    } else {
        let condition = match *listed.0 {
            [run] => function.test_run(block, subject, run),
            _ if span <= 64 => function.test_bit(block, subject, &listed),
            _ => {
                look_up(function, Type::Bool, rows.iter().map(|row| Constant::Integer(row.is_some().into())).collect())
            }
        };
        Terminator::Branch { condition, then, otherwise: default }
    };
    Some(())
}

/// The distance as an index, or `span` if it is no less.
fn row_at(function: &mut Function, block: BlockId, distance: Value, span: i128) -> Value {
    let distance = function.append(block, Op::Convert, &[distance], Type::U64);
    let beyond = function.integer(Type::U64, span as i64);
    let is_inside = function.append(block, Op::Compare(Comparison::Lt), &[distance, beyond], Type::Bool);
    let row = function.append(block, Op::Select, &[is_inside, distance, beyond], Type::U64);
    function.append(block, Op::Convert, &[row], Type::I64)
}
