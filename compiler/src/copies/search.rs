//! Looks at every change in a program, callees first.
//!
//! A call counts as a change of an argument if the callee surely changes that parameter, or something inside it.

use cranelift_entity::{PrimaryMap, SecondaryMap};
use rustc_hash::FxHashSet;

use super::flow::{Flow, Outcomes, Port};
use super::later_use::{Names, Point, Wanted, is_written};
use super::repetition::Repetition;
use super::sharing::{Fact, Place, Sharing};
use super::{Copying, Use};
use crate::ir::loops::LoopNest;
use crate::ir::{BlockId, FunctionId, Inst, Op, Position, Program, Terminator, Value, Values};

/// For each function, the indices of the parameters that it surely changes.
type Changed = SecondaryMap<FunctionId, Vec<usize>>;

/// Deeper loops are searched only in their first iteration.
const DEEPEST_LOOP: usize = 6;

pub(super) fn run(program: &Program) -> Vec<Copying> {
    let nests: PrimaryMap<FunctionId, _> = program.functions.values().map(LoopNest::new).collect();
    let Repetition { groups, is_repeated } = Repetition::new(program, &nests);
    let (mut outcomes, mut changed, mut found) = (Outcomes::new(), Changed::new(), Vec::new());
    for group in groups {
        let members = || group.iter().copied().filter(|&id| program.function(id).has_references());
        for id in members() {
            let search = Search { flow: Flow::new(program.function(id), &nests[id], &outcomes), changed: &changed };
            (outcomes[id], changed[id]) = (search.outcome(), search.changed_params());
        }
        for id in members() {
            let search = Search { flow: Flow::new(program.function(id), &nests[id], &outcomes), changed: &changed };
            search.find_copies(is_repeated[id], &mut found);
        }
    }
    found
}

struct Search<'a> {
    flow: Flow<'a>,
    changed: &'a Changed,
}

impl Search<'_> {
    /// The operands that an instruction copies if they are shared.
    fn changed_by(&self, op: &Op, args: &[Value]) -> Values {
        match *op {
            Op::MakeUnique | Op::ArrayMove | Op::AppendChar => args[..1].into(),
            Op::CallRuntime(entry) if entry.describe().name.starts_with("append_") => args[..1].into(),
            Op::Call(callee) => self.changed[callee].iter().map(|&index| args[index]).collect(),
            _ => Values::new(),
        }
    }

    fn is_change_of(&self, inst: &Inst, value: Value) -> bool {
        inst.op.changes_array() && inst.args[0] == value || self.changed_by(&inst.op, &inst.args).contains(&value)
    }

    /// The operands that are changed at a point, and the position of the word that does so.
    fn change_at(&self, point @ (id, index): Point) -> Option<(Values, Position)> {
        let block = self.flow.function.block(id);
        let (operands, mut position) = match (block.insts.get(index), &block.terminator) {
            _ if block.is_dead_end() => return None,
            (Some(inst), _) => (self.changed_by(&inst.op, &inst.args), inst.position),
            (None, &Terminator::TailCall { callee, ref args, position }) => {
                (self.changed_by(&Op::Call(callee), args), position)
            }
            (None, _) => return None,
        };
        // One that was moved out of a loop is there for the sake of a change inside.
        let next_change = |inst: &Inst, name| self.is_change_of(inst, name).then_some(inst.position);
        if let Some(inst) = block.insts.get(index).filter(|inst| inst.op == Op::MakeUnique && !is_written(position))
            && let Some(Use::Word(inside)) = self.flow.later_use(inst.results[0], point, Names::All, &next_change)
        {
            position = inside;
        }
        (!operands.is_empty()).then_some((operands, position))
    }

    /// A change is repeated by a loop if it copies in every iteration but perhaps the first. That may be only on its
    /// first turn within a deeper loop, so each depth is tried. Depth 0 stands for the calls of the function.
    fn find_copies(&self, is_repeated: bool, found: &mut Vec<Copying>) {
        let deepest = self.flow.nest.cfg.order.iter().map(|&block| self.flow.depth(block)).max().unwrap_or(0);
        for depth in usize::from(!is_repeated)..=deepest.min(DEEPEST_LOOP) {
            self.flow.visit_repeating(depth, &mut |block, index, sharing| {
                if let Some((operands, change)) = self.change_at((block, index))
                    && is_written(change)
                    && self.flow.depth(block) >= depth
                {
                    let operands = operands.into_iter().filter(|&operand| !self.flow.is_literal(operand));
                    found.extend(operands.filter_map(|operand| self.judge(operand, (block, index), change, sharing)));
                }
            });
        }
    }

    /// Finds what keeps another reference to the operand alive. The searches go from the clearest answer to the least.
    fn judge(&self, operand: Value, point: Point, change: Position, sharing: &Sharing) -> Option<Copying> {
        // What else one library word does with its operand is not for the program to mend.
        let another_word: Wanted = &|inst, _| Some(inst.position).filter(|&position| position != change);
        let is_same_word = |inst: &Inst| inst.position == change || !is_written(inst.position);
        let next_time: Wanted = &|inst, name| (is_same_word(inst) && self.is_change_of(inst, name)).then_some(change);
        [(Names::Own, another_word), (Names::All, next_time), (Names::All, another_word)].into_iter().find_map(
            |(names, wanted)| {
                let mut holders = [(operand, Place::Itself)].into_iter().chain(sharing.holders_of(operand));
                holders.find_map(|(holder, place)| {
                    let later = self.flow.later_use(holder, point, names, wanted)?;
                    Some(Copying { change, later, is_held: place != Place::Itself })
                })
            },
        )
    }

    fn changed_params(&self) -> Vec<usize> {
        let params = self.flow.function.params();
        let mut changes = vec![Vec::new(); params.len()];
        self.flow.visit_repeating(0, &mut |block, index, sharing| {
            let Some((operands, position)) = self.change_at((block, index)) else { return };
            let holders = operands.iter().flat_map(|&operand| sharing.holders_of(operand)).map(|(holder, _)| holder);
            for holder in holders.chain(operands.iter().copied()) {
                let param = params.iter().position(|&param| param == holder);
                param.into_iter().for_each(|param| changes[param].push((block, position)));
            }
        });
        (0..params.len()).filter(|&param| self.is_unavoidable(&changes[param])).collect()
    }

    /// Whether every path through the function meets the word of one of these changes. A word counts as a whole, though
    /// it may sometimes find nothing to change, as `insert` does in a set.
    fn is_unavoidable(&self, changes: &[(BlockId, Position)]) -> bool {
        let words: FxHashSet<Position> = changes.iter().map(|&(_, position)| position).collect();
        let function = self.flow.function;
        if words.is_empty() || !is_written(function.position) {
            return !words.is_empty();
        }
        let mut is_avoided = function.per_block(false);
        is_avoided[BlockId::ENTRY] = true;
        for &id in &self.flow.nest.cfg.order {
            let block = function.block(id);
            let is_met = changes.iter().any(|&(other, _)| other == id)
                || block.insts.iter().any(|inst| is_written(inst.position) && words.contains(&inst.position));
            if is_avoided[id] && !is_met && !block.is_dead_end() {
                if block.terminator.edges().next().is_none() {
                    return false;
                }
                block.terminator.edges().for_each(|edge| is_avoided[edge.target] = true);
            }
        }
        true
    }

    /// The facts about the results that hold at every return.
    fn outcome(&self) -> Vec<Fact<Port>> {
        let function = self.flow.function;
        let mut returns: Vec<(Vec<Fact<Port>>, &[Value])> = Vec::new();
        self.flow.visit_always(&mut |id, index, sharing| match &function.block(id).terminator {
            _ if index < function.block(id).insts.len() => {}
            Terminator::Return(results) => returns.push((self.between_ports(sharing, results), results)),
            Terminator::TailCall { .. } | Terminator::TailCallClosure { .. } => returns.push((Vec::new(), &[])),
            _ => {}
        });
        let mut common = Vec::new();
        for fact in returns.iter().flat_map(|(facts, _)| facts) {
            let is_static = |results: &[Value]| matches!(fact.held, Port::Result(index) if results.get(index).is_some_and(|&it| self.flow.is_static(it)));
            if !common.contains(fact)
                && returns.iter().all(|(facts, results)| facts.contains(fact) || is_static(results))
            {
                common.push(*fact);
            }
        }
        common
    }

    fn between_ports(&self, sharing: &Sharing, results: &[Value]) -> Vec<Fact<Port>> {
        let params = self.flow.function.params().iter().enumerate().map(|(index, &value)| (Port::Param(index), value));
        let ports = params.chain(results.iter().enumerate().map(|(index, &value)| (Port::Result(index), value)));
        let ports: Vec<_> = ports.filter(|&(_, value)| self.flow.liveness.is_tracked(value)).collect();
        let mut facts = Vec::new();
        for &(held, value) in &ports {
            for (outer, place) in sharing.holders_of(value).chain([(value, Place::Itself)]) {
                let holders = ports.iter().filter(|&&(holder, value)| value == outer && holder != held);
                facts.extend(holders.map(|&(holder, _)| Fact { holder, place, held }));
            }
        }
        facts
    }
}
