//! Follows one place through the versions of its array, within a function.

use rustc_hash::{FxHashMap, FxHashSet};

use super::body::{Body, Place};
use crate::ir::analysis::Point;
use crate::ir::{BlockId, FunctionId, Inst, Op, Terminator, Value};

/// What becomes of a place.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Fate {
    MayBeRead,
    /// It is not read, but may still be in those of the function's results whose bits are set.
    Returned(u64),
}

impl Fate {
    /// It is overwritten or dropped.
    pub(super) const GONE: Fate = Fate::Returned(0);

    pub(super) fn or(self, other: Fate) -> Fate {
        match (self, other) {
            (Fate::Returned(some), Fate::Returned(others)) => Fate::Returned(some | others),
            _ => Fate::MayBeRead,
        }
    }
}

impl Body<'_> {
    /// The versions of arrays in which a hole that `ArrayTake` made may still be open.
    pub(crate) fn arrays_with_holes(&self) -> FxHashSet<Value> {
        let mut arrays = FxHashSet::default();
        for (_, inst) in self.points.insts(self.function) {
            let Op::ArrayTake(field) = inst.op else { continue };
            let place = self.place(inst.results[0], inst.args[1], field);
            let mut summarise = |_, _: &[Value], _, _: &Place| Fate::GONE;
            let mut trace = Trace::new(self, &mut summarise, false);
            trace.follow(&place, self.points.definition(place.array));
            arrays.extend(trace.versions.into_keys().map(|(array, _)| array).chain([place.array]));
        }
        arrays
    }
}

/// Gives the fate of a place in a callee, from the arguments and the position of the place's array among them.
type Summarise<'a> = dyn FnMut(FunctionId, &[Value], usize, &Place) -> Fate + 'a;

pub(super) struct Trace<'a> {
    body: &'a Body<'a>,
    summarise: &'a mut Summarise<'a>,
    /// The versions that still have the place, in each block that they reach. Where paths meet, only what all know of
    /// its index is kept.
    versions: FxHashMap<(Value, BlockId), Place>,
    pending: Vec<(Value, Point)>,
    /// The blocks at whose start each version is live.
    live_in: FxHashMap<Value, FxHashSet<BlockId>>,
    holds_read: bool,
}

impl<'a> Trace<'a> {
    pub(super) fn new(body: &'a Body<'a>, summarise: &'a mut Summarise<'a>, holds_read: bool) -> Trace<'a> {
        let (versions, pending, live_in) = Default::default();
        Trace { body, summarise, versions, pending, live_in, holds_read }
    }

    /// What becomes of a place from a point on.
    pub(super) fn follow(&mut self, place: &Place, start: Point) -> Fate {
        let mut fate = self.follow_block(place, start);
        while fate != Fate::MayBeRead
            && let Some((array, start)) = self.pending.pop()
        {
            let place = self.versions[&(array, start.block)].clone();
            fate = fate.or(self.follow_block(&place, start));
        }
        fate
    }

    fn follow_block(&mut self, place: &Place, start: Point) -> Fate {
        let (body @ Body { function, points, .. }, array) = (self.body, place.array);
        let edges = function.block(start.block).terminator.edges();
        for edge in edges.filter(|edge| body.may_exist(place, start.block, edge)) {
            let live_in = self.live_in.entry(array);
            let live_in =
                live_in.or_insert_with(|| points.leading_to(points.uses(array), points.definition(array).block));
            let staying = live_in.contains(&edge.target).then_some(array);
            let params = positions(&edge.args, place).map(|position| function.block(edge.target).params[position]);
            params
                .chain(staying)
                .for_each(|next| self.add(body.across(place, edge, next), Point::start_of(edge.target)));
        }
        points.uses_from(array, start).fold(Fate::GONE, |fate, point| fate.or(self.visit(place, point)))
    }

    fn visit(&mut self, place: &Place, point: Point) -> Fate {
        let function = self.body.function;
        if let Some(inst) = function.inst_at(point) {
            return positions(&inst.args, place).fold(Fate::GONE, |fate, at| fate.or(self.operand(place, inst, at)));
        }
        match &function.block(point.block).terminator {
            Terminator::Return(values) => {
                let returned = |position| 1u64.checked_shl(position as u32).map_or(Fate::MayBeRead, Fate::Returned);
                positions(values, place).map(returned).fold(Fate::GONE, Fate::or)
            }
            Terminator::TailCall { callee, args, .. } => positions(args, place)
                .map(|position| (self.summarise)(*callee, args, position, place))
                .fold(Fate::GONE, Fate::or),
            Terminator::TailCallClosure { .. } => Fate::MayBeRead,
            _ => Fate::GONE,
        }
    }

    /// The place's array is the argument at this position.
    fn operand(&mut self, place: &Place, inst: &Inst, position: usize) -> Fate {
        let body = self.body;
        match inst.op {
            Op::Call(callee) => {
                let Fate::Returned(bits) = (self.summarise)(callee, &inst.args, position, place) else {
                    return Fate::MayBeRead;
                };
                let results = (0..u64::BITS).zip(&inst.results).filter(|(bit, _)| bits >> bit & 1 == 1);
                results.for_each(|(_, &result)| self.derive(place, result));
            }
            Op::Select => self.derive(place, inst.results[0]),
            Op::Hold if !self.holds_read => {}
            _ if position > 0 => return Fate::MayBeRead,
            Op::ArrayGet(field) | Op::ArrayTake(field) | Op::ArrayVacate(field)
                if body.may_be_at(place, inst.args[1], field) =>
            {
                return Fate::MayBeRead;
            }
            Op::ArraySet(field) | Op::ArrayRestore(field) if body.is_at(place, inst.args[1], field) => {}
            Op::ArrayGet(_) | Op::ArrayLength | Op::ArraySetLength | Op::IsUnique | Op::Retain | Op::Release => {}
            // These leave each element at its index.
            Op::ArraySet(_) | Op::ArrayRestore(_) | Op::ArrayTake(_) | Op::ArrayVacate(_) | Op::ArrayClear(_) => {
                self.derive(place, inst.results[0]);
            }
            Op::ArrayPush | Op::ArrayReserve | Op::ArrayTruncate | Op::ArrayExtend | Op::Copy | Op::MakeUnique => {
                self.derive(place, inst.results[0]);
            }
            Op::ArrayGrow | Op::ArrayInit(_) => self.derive(place, inst.results[0]),
            _ => return Fate::MayBeRead,
        }
        Fate::GONE
    }

    fn derive(&mut self, place: &Place, array: Value) {
        let mut place = place.clone();
        place.array = array;
        self.add(place, self.body.points.definition(array));
    }

    fn add(&mut self, place: Place, start: Point) {
        let array = place.array;
        if let Some(known) = self.versions.get_mut(&(array, start.block)) {
            if known.indices.iter().all(|index| place.indices.contains(index)) {
                return;
            }
            known.indices.retain(|index| place.indices.contains(index));
        } else {
            self.versions.insert((array, start.block), place);
        }
        self.pending.push((array, start));
    }
}

fn positions(values: &[Value], place: &Place) -> impl Iterator<Item = usize> {
    (0..values.len()).filter(move |&position| values[position] == place.array)
}
