//! Where emptying a place would pay: which values are read out of places, and then changed.
//!
//! Nothing here has to be exact. A wrong guess costs a copy, or a needless clear of a place that is dead all the same.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{Home, Read};
use crate::ir::analysis::{Body, MutableField, Point, callees, components};
use crate::ir::{Function, FunctionId, Inst, Op, Program, Terminator, Value};
use crate::ownership::flow::Flow;

pub(super) struct Changes<'p> {
    program: &'p Program,
    /// The values that may be changed, themselves or in a part, by their function or one that it calls.
    changed: FxHashSet<(FunctionId, Value)>,
    /// For each result of a function, the place that it may be read from, in terms of the parameters.
    getters: FxHashMap<(FunctionId, usize), Getter>,
}

#[derive(Clone, Copy)]
struct Getter {
    array: usize,
    index: usize,
    field: u32,
}

impl<'p> Changes<'p> {
    pub(super) fn new(program: &'p Program) -> Changes<'p> {
        let mut flow = Flow::new();
        let mut changes = Changes { program, changed: FxHashSet::default(), getters: FxHashMap::default() };
        for id in components(&callees(program)).into_iter().flatten() {
            if program.function(id).has_references() {
                add_rules(program, id, &mut flow);
                changes.find_getters(id);
            }
        }
        Changes { changed: flow.solve(), ..changes }
    }

    /// What an instruction reads or stores, of those values that are changed.
    pub(super) fn reads(&self, id: FunctionId, point: Point, inst: &Inst) -> SmallVec<[Read; 1]> {
        let function = self.program.function(id);
        let stored = match (&inst.op, inst.args.as_slice()) {
            (&Op::ArraySet(field), &[_, index, value]) => {
                Some((value, Home::Element { array: inst.results[0], index, field }))
            }
            (Op::PointerStore(..) | Op::SharedStore(_), &[pointer, value]) => {
                MutableField::of(function, inst).map(|place| (value, Home::Behind(pointer, place)))
            }
            _ => None,
        };
        let changed =
            self.all_reads(function, inst).chain(stored).filter(|&(value, _)| self.changed.contains(&(id, value)));
        changed.map(|(value, home)| Read { value, home, point }).collect()
    }

    /// The instructions that may change a value or a part of it, under any name.
    pub(super) fn sites(&self, id: FunctionId, body: &Body, value: Value) -> Vec<Point> {
        let (mut sites, mut pending, mut seen) = (Vec::new(), vec![value], FxHashSet::default());
        while let Some(value) = pending.pop() {
            if !self.changed.contains(&(id, value)) || !seen.insert(value) {
                continue;
            }
            for point in body.points.uses(value) {
                let Some(inst) = body.function.inst_at(point) else {
                    let passed = passed_on(body.function, &body.function.block(point.block).terminator);
                    pending.extend(passed.filter(|&(arg, _)| arg == value).map(|(_, param)| param));
                    continue;
                };
                let is_changed = |position: usize| match inst.op {
                    Op::Call(callee) => {
                        self.changed.contains(&(callee, self.program.function(callee).params()[position]))
                    }
                    _ => changes_operand(inst, position),
                };
                if (0..inst.args.len()).any(|position| inst.args[position] == value && is_changed(position)) {
                    sites.push(point);
                } else {
                    pending.extend(carriers(body.function, inst));
                    // The last read of a box lets go of it, and its memory can be used again only if it is not shared.
                    sites.extend(matches!(inst.op, Op::BoxGet { .. }).then_some(point));
                }
            }
        }
        sites
    }

    fn all_reads(&self, function: &Function, inst: &Inst) -> impl Iterator<Item = (Value, Home)> {
        inst.results.iter().enumerate().filter_map(|(position, &value)| {
            let home = match inst.op {
                Op::ArrayGet(field) => Home::Element { array: inst.args[0], index: inst.args[1], field },
                Op::PointerLoad(..) | Op::SharedLoad(_) => {
                    Home::Behind(inst.args[0], MutableField::of(function, inst)?)
                }
                Op::Call(callee) => {
                    let Getter { array, index, field } = *self.getters.get(&(callee, position))?;
                    Home::Element { array: inst.args[array], index: inst.args[index], field }
                }
                _ => return None,
            };
            Some((value, home))
        })
    }

    /// Takes a result for any element of its type that the function reads from a parameter, at a parameter.
    fn find_getters(&mut self, id: FunctionId) {
        let function = self.program.function(id);
        let position = |value| function.params().iter().position(|&param| param == value);
        let mut found = Vec::new();
        for (value, home) in function.insts().flat_map(|inst| self.all_reads(function, inst)) {
            if let Home::Element { array, index, field } = home
                && let ty = function.type_of(value)
                && ty.is_counted()
                && let Some((array, index)) = position(array).zip(position(index))
            {
                let results = (0..function.results.len()).filter(|&result| function.results[result] == ty);
                found.extend(results.map(|result| ((id, result), Getter { array, index, field })));
            }
        }
        self.getters.extend(found);
    }
}

fn add_rules(program: &Program, id: FunctionId, flow: &mut Flow<(FunctionId, Value)>) {
    let function = program.function(id);
    let is_counted = |value| function.type_of(value).is_counted();
    let builders = function.insts().filter(|inst| matches!(inst.op, Op::BoxNew(_)) && !inst.args.is_empty());
    let built: FxHashSet<_> = builders.map(|inst| function.type_of(inst.results[0])).collect();
    for block in function.blocks.values().filter(|block| !block.is_dead_end()) {
        for inst in &block.insts {
            for (position, &arg) in inst.args.iter().enumerate().filter(|&(_, &arg)| is_counted(arg)) {
                let is_rebuilt = matches!(inst.op, Op::BoxGet { .. }) && built.contains(&function.type_of(arg));
                if is_rebuilt || changes_operand(inst, position) {
                    flow.holds((id, arg));
                } else if let Op::Call(callee) = inst.op {
                    flow.implies((callee, program.function(callee).params()[position]), (id, arg));
                }
                carriers(function, inst).for_each(|result| flow.implies((id, result), (id, arg)));
            }
        }
        let passed = passed_on(function, &block.terminator).filter(|&(arg, _)| is_counted(arg));
        passed.for_each(|(arg, param)| flow.implies((id, param), (id, arg)));
    }
}

fn changes_operand(inst: &Inst, position: usize) -> bool {
    match inst.op {
        Op::CallRuntime(_) | Op::ArraySlice | Op::ArrayMove => inst.op.consumes(position),
        Op::CallClosure => position > 0,
        ref op => op.changes_array() && position == 0,
    }
}

/// The results that may be an argument, or a part of one, or have one as a part.
fn carriers<'f>(function: &'f Function, inst: &'f Inst) -> impl Iterator<Item = Value> {
    let carries = matches!(inst.op, Op::ArrayGet(_) | Op::BoxGet { .. } | Op::BoxNew(_) | Op::Select | Op::Call(_));
    inst.results.iter().copied().filter(move |&result| carries && function.type_of(result).is_counted())
}

/// Each argument of each edge, with its parameter.
fn passed_on<'f>(function: &'f Function, terminator: &'f Terminator) -> impl Iterator<Item = (Value, Value)> {
    terminator.edges().flat_map(|edge| edge.args.iter().copied().zip(function.block(edge.target).params.clone()))
}
