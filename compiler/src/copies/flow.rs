//! Carries [`Sharing`] through one function: a forward analysis of what holds on every path.

use cranelift_entity::SecondaryMap;
use smallvec::SmallVec;

use super::sharing::{Fact, Place, Sharing};
use crate::ir::loops::LoopNest;
use crate::ir::{BlockId, Edge, Function, FunctionId, Inst, Op, Type, Value, Values};
use crate::ownership::place_counts::liveness::Liveness;

/// If there is no fixed point after this many passes, nothing is taken to hold on the way round a loop.
const MOST_PASSES: usize = 6;

/// An array literal with no more elements than this is cheap to copy.
const LONGEST_SMALL: u8 = 16;

/// A parameter or a result of a function.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Port {
    Param(usize),
    Result(usize),
}

/// For each function, what its results certainly share with its arguments and with each other.
pub(super) type Outcomes = SecondaryMap<FunctionId, Vec<Fact<Port>>>;

/// What one edge brings to a block.
#[derive(Clone, PartialEq)]
struct Arrival {
    sharing: Sharing,
    /// The parameters to which it passes static objects. Those are always shared, so they spoil no fact.
    statics: Values,
}

type Arrivals = SecondaryMap<BlockId, Vec<Arrival>>;

pub(super) struct Flow<'a> {
    pub(super) function: &'a Function,
    pub(super) nest: &'a LoopNest,
    pub(super) liveness: Liveness,
    outcomes: &'a Outcomes,
    /// For a part of a constant or a short array literal, a bound on how many elements have been pushed onto it.
    literals: SecondaryMap<Value, Option<u8>>,
    /// What the back edges bring at the end of any iteration.
    repeating: Arrivals,
}

/// It is shown each instruction by its block and index, and then the terminator, with what holds before it.
pub(super) type Visitor<'v> = &'v mut dyn FnMut(BlockId, usize, &Sharing);

impl<'a> Flow<'a> {
    pub(super) fn new(function: &'a Function, nest: &'a LoopNest, outcomes: &'a Outcomes) -> Flow<'a> {
        let (liveness, literals) = (Liveness::new(function, &nest.cfg), find_literals(function, nest));
        let mut flow = Flow { function, nest, liveness, outcomes, literals, repeating: Arrivals::new() };
        for _ in 0..MOST_PASSES {
            let repeating = flow.pass(None, &mut |_, _, _| {});
            if std::mem::replace(&mut flow.repeating, repeating) == flow.repeating {
                return flow;
            }
        }
        flow.repeating.values_mut().flatten().for_each(|arrival| arrival.sharing = Sharing::default());
        flow
    }

    pub(super) fn is_literal(&self, value: Value) -> bool {
        self.literals[value].is_some()
    }

    pub(super) fn depth(&self, block: BlockId) -> usize {
        self.nest.loops.around(block).count()
    }

    /// Shows what holds in every iteration of every loop.
    pub(super) fn visit_always(&self, visit: Visitor) {
        self.pass(None, visit);
    }

    /// Shows what holds after the first iteration of the loops down to `depth`, and in the first of deeper ones.
    pub(super) fn visit_repeating(&self, depth: usize, visit: Visitor) {
        self.pass(Some(depth), visit);
    }

    /// Goes through the blocks once, and gives what the back edges bring.
    fn pass(&self, repeating_depth: Option<usize>, visit: Visitor) -> Arrivals {
        let (cfg, mut entering, mut repeating) = (&self.nest.cfg, Arrivals::new(), Arrivals::new());
        for &id in &cfg.order {
            let (first, later) = (std::mem::take(&mut entering[id]), &self.repeating[id]);
            let mut sharing = match repeating_depth {
                None => meet(first.iter().chain(later)),
                Some(depth) if !later.is_empty() && self.depth(id) <= depth => meet(later.iter()),
                Some(_) => meet(first.iter()),
            };
            let block = self.function.block(id);
            for (index, inst) in block.insts.iter().enumerate() {
                visit(id, index, &sharing);
                self.step(&mut sharing, inst);
            }
            visit(id, block.insts.len(), &sharing);
            for edge in block.terminator.edges() {
                let arrivals = if cfg.rank(edge.target) > cfg.rank(id) { &mut entering } else { &mut repeating };
                arrivals[edge.target].push(self.follow(&sharing, edge));
            }
        }
        repeating
    }

    fn step(&self, sharing: &mut Sharing, inst: &Inst) {
        let may_store = matches!(inst.op, Op::PointerStore(..) | Op::PointerClear(..) | Op::PointerFree(_))
            || matches!(inst.op, Op::Call(_) | Op::CallClosure | Op::CallExtern(_));
        sharing.0.retain(|fact| !may_store || self.function.type_of(fact.holder) != Type::Pointer);
        let Op::Call(callee) = inst.op else { return sharing.step(inst, |value| self.liveness.is_tracked(value)) };
        let value = |port| match port {
            Port::Param(index) => inst.args[index],
            Port::Result(index) => inst.results[index],
        };
        for fact in &self.outcomes[callee] {
            let (holder, held) = (value(fact.holder), value(fact.held));
            if self.liveness.is_tracked(holder) && self.liveness.is_tracked(held) {
                sharing.link(holder, fact.place, held);
            }
        }
    }

    /// The facts in terms of the target's values. The function's parameters stay even when they are dead, since its
    /// caller may still hold them.
    fn follow(&self, sharing: &Sharing, edge: &Edge) -> Arrival {
        let pairs = || self.function.block(edge.target).params.iter().copied().zip(edge.args.iter().copied());
        let names = |value: Value| -> Values {
            let stays = self.liveness.is_live_in(edge.target, value) || self.function.params().contains(&value);
            pairs().filter(|&(_, arg)| arg == value).map(|(param, _)| param).chain(stays.then_some(value)).collect()
        };
        let references = edge.args.iter().filter(|&&arg| self.liveness.is_tracked(arg));
        let passed = references.map(|&arg| Fact { holder: arg, place: Place::Itself, held: arg });
        let mut renamed = Sharing::default();
        for Fact { holder, place, held } in sharing.0.iter().copied().chain(passed) {
            for holder in names(holder) {
                names(held).into_iter().for_each(|held| renamed.add(Fact { holder, place, held }));
            }
        }
        let statics = pairs().filter(|&(_, arg)| self.is_static(arg)).map(|(param, _)| param).collect();
        Arrival { sharing: renamed, statics }
    }

    pub(super) fn is_static(&self, value: Value) -> bool {
        self.function.type_of(value).is_counted() && !self.liveness.is_tracked(value)
    }
}

fn meet<'a>(arrivals: impl Iterator<Item = &'a Arrival>) -> Sharing {
    let arrivals: SmallVec<[_; 2]> = arrivals.collect();
    if let [only] = arrivals.as_slice() {
        return only.sharing.clone();
    }
    let mut common = Sharing::default();
    for fact in arrivals.iter().flat_map(|arrival| &arrival.sharing.0) {
        if arrivals.iter().all(|arrival| arrival.statics.contains(&fact.held) || arrival.sharing.0.contains(fact)) {
            common.add(*fact);
        }
    }
    common
}

fn find_literals(function: &Function, nest: &LoopNest) -> SecondaryMap<Value, Option<u8>> {
    let (mut literals, mut is_constant) = (function.per_value(None::<u8>), function.per_value(false));
    for inst in nest.cfg.order.iter().flat_map(|&id| &function.block(id).insts) {
        let Some(&result) = inst.results.first() else { continue };
        let is_read = matches!(inst.op, Op::ArrayGet(_) | Op::BoxGet { .. });
        is_constant[result] = inst.is_immortal() || is_read && is_constant[inst.args[0]];
        literals[result] = match inst.op {
            _ if is_constant[result] => Some(0),
            Op::ArrayNew => Some(0),
            // A copy of a constant may be of any length.
            Op::MakeUnique if !is_constant[inst.args[0]] => literals[inst.args[0]],
            Op::ArrayReserve | Op::ArraySet(_) | Op::ArrayInit(_) => literals[inst.args[0]],
            Op::ArrayPush | Op::ArrayGrow => {
                literals[inst.args[0]].map(|length| length + 1).filter(|&length| length <= LONGEST_SMALL)
            }
            _ => None,
        };
    }
    literals
}
