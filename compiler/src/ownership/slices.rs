//! Finds the arrays of an executable that may be slices. Code for any other leaves out the skew and the test for a view.
//!
//! A slice is followed through changes, edges and direct calls. Once one is stored anywhere, or passed to code that cannot be
//! seen, any array of its type that comes from such a place may be that slice.

use rustc_hash::FxHashSet;

use super::flow::Flow;
use crate::ir::{Function, FunctionId, HeapId, Inst, Op, Program, Terminator, Value};

/// Something that may be, or hold, a slice.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Place {
    Value(FunctionId, Value),
    Result(FunctionId, usize),
    Elsewhere(HeapId),
}

#[derive(Default)]
pub(crate) struct Slices {
    types: FxHashSet<HeapId>,
    places: FxHashSet<Place>,
}

impl Slices {
    pub(crate) fn new(program: &Program) -> Slices {
        let mut types = FxHashSet::default();
        for function in program.functions.values() {
            let slices = function.insts().filter(|inst| inst.op == Op::ArraySlice);
            types.extend(slices.filter_map(|inst| function.type_of(inst.args[0]).heap()));
        }
        let mut flow = Flow::new();
        if !types.is_empty() {
            let escapes = program.escaping_functions();
            for (id, function) in &program.functions {
                Rules { program, types: &types, id, function, flow: &mut flow }.add_function(escapes[id]);
            }
        }
        Slices { types, places: flow.solve() }
    }

    pub(crate) fn has_type(&self, heap: HeapId) -> bool {
        self.types.contains(&heap)
    }

    pub(crate) fn has_value(&self, function: FunctionId, value: Value) -> bool {
        self.places.contains(&Place::Value(function, value))
    }
}

struct Rules<'a> {
    program: &'a Program,
    types: &'a FxHashSet<HeapId>,
    id: FunctionId,
    function: &'a Function,
    flow: &'a mut Flow<Place>,
}

impl Rules<'_> {
    fn add_function(&mut self, escapes: bool) {
        let (id, function) = (self.id, self.function);
        if escapes {
            self.fetch(function.params());
        }
        let types = self.types;
        let results = || {
            let heaps = function.results.iter().enumerate().filter_map(|(index, ty)| Some((index, ty.heap()?)));
            heaps.filter(|(_, heap)| types.contains(heap))
        };
        for (index, heap) in results().filter(|_| escapes) {
            self.flow.implies(Place::Result(id, index), Place::Elsewhere(heap));
        }
        for block in function.blocks.values() {
            block.insts.iter().for_each(|inst| self.add_inst(inst));
            block.terminator.edges().for_each(|edge| self.pass(&edge.args, id, &function.block(edge.target).params));
            match &block.terminator {
                Terminator::TailCall { callee, args, .. } => self.pass_to(args, *callee),
                Terminator::Return(_) => {}
                other => self.store(other.operands()),
            }
            for (index, heap) in results() {
                let source = match &block.terminator {
                    Terminator::Return(values) => Place::Value(id, values[index]),
                    Terminator::TailCall { callee, .. } => Place::Result(*callee, index),
                    Terminator::TailCallClosure { .. } => Place::Elsewhere(heap),
                    _ => break,
                };
                self.flow.implies(source, Place::Result(id, index));
            }
        }
    }

    fn add_inst(&mut self, Inst { op, args, results, .. }: &Inst) {
        use Op::*;
        match op {
            ArraySlice => self.flow.holds(Place::Value(self.id, results[0])),
            // An array is recycled only if it has no skew.
            Const(_) | ArrayNew | ArrayRecycle | Retain | Release => {}
            ArrayLength | ArrayCapacity | ArraySetLength | IsUnique | ElementAddress => {}
            ArrayGet(_) => self.fetch(results),
            Copy | MakeUnique | ArrayClear(_) | ArrayMove | ArrayExtend => self.pass(args, self.id, results),
            Select => self.pass(&args[1..], self.id, &[results[0]; 2]),
            _ if op.changes_array() => {
                self.pass(&args[..1], self.id, results);
                self.store(&args[1..]);
                self.fetch(&results[1..]);
            }
            Call(callee) => {
                self.pass_to(args, *callee);
                for (index, &result) in results.iter().enumerate() {
                    if self.sliced_type(result).is_some() {
                        self.flow.implies(Place::Result(*callee, index), Place::Value(self.id, result));
                    }
                }
            }
            _ => {
                self.store(args);
                self.fetch(results);
            }
        }
    }

    fn sliced_type(&self, value: Value) -> Option<HeapId> {
        self.function.type_of(value).heap().filter(|heap| self.types.contains(heap))
    }

    /// Each of `values` becomes its counterpart in a function, as far as it has one.
    fn pass(&mut self, values: &[Value], to: FunctionId, counterparts: &[Value]) {
        for (&value, &counterpart) in values.iter().zip(counterparts) {
            if self.sliced_type(value).is_some() {
                self.flow.implies(Place::Value(self.id, value), Place::Value(to, counterpart));
            }
        }
    }

    fn pass_to(&mut self, args: &[Value], callee: FunctionId) {
        self.pass(args, callee, self.program.function(callee).params());
    }

    fn store(&mut self, values: &[Value]) {
        for &value in values {
            if let Some(heap) = self.sliced_type(value) {
                self.flow.implies(Place::Value(self.id, value), Place::Elsewhere(heap));
            }
        }
    }

    fn fetch(&mut self, values: &[Value]) {
        for &value in values {
            if let Some(heap) = self.sliced_type(value) {
                self.flow.implies(Place::Elsewhere(heap), Place::Value(self.id, value));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ir::text::parse;

    /// Whether each result of the first function may be a slice, if the second keeps its argument in this way.
    fn returned(keeping: &str) -> Vec<bool> {
        let text = format!(
            "type h0 = array(i64)
            type h1 = array(h0)
            function main#0 -> (h0, h0, h0, h0)
              b0(whole: h0, rows: h1, i: i64):
                part: h0 = ArraySlice whole i i
                back: h0 = Call keep#1 part rows
                joined: h0 = ArrayExtend whole part i i
                row: h0 = ArrayGet(0) rows i
                Return(whole, back, joined, row)
            function keep#1 -> (h0)
              b0(given: h0, table: h1):
                {keeping}
                Return(given)"
        );
        let (program, _) = parse(&text).unwrap();
        let (slices, (id, main)) = (Slices::new(&program), program.functions.iter().next().unwrap());
        let results = main.blocks.values().flat_map(|block| block.terminator.operands());
        results.map(|&result| slices.has_value(id, result)).collect()
    }

    #[test]
    fn a_slice_is_followed_through_a_call() {
        assert_eq!(returned("n: i64 = ArrayLength given"), [false, true, false, false]);
    }

    #[test]
    fn any_row_may_be_a_slice_once_one_is_stored() {
        assert_eq!(returned("longer: h1 = ArrayPush table given"), [false, true, false, true]);
    }
}
