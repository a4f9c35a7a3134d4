//! What is certain, at one point of a function, about which values hold which.

use smallvec::SmallVec;

use crate::ir::{Inst, Op, Value};

/// The oldest facts beyond this many are forgotten, which bounds the work for each instruction.
const MOST_FACTS: usize = 200;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    /// The two values are one object.
    Itself,
    /// At any depth within this field of a box, a closure or a pointee, or of some element of an array.
    Field(u32),
}

/// While `holder` is alive, it keeps a reference to the object of `held`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Fact<V = Value> {
    pub(super) holder: V,
    pub(super) place: Place,
    pub(super) held: V,
}

/// Closed under "holds what its parts hold", as far as that was known when each fact was added.
#[derive(Clone, Default, PartialEq, Eq)]
pub(super) struct Sharing(pub(super) Vec<Fact>);

impl Sharing {
    pub(super) fn holders_of(&self, value: Value) -> impl Iterator<Item = (Value, Place)> {
        self.0.iter().filter(move |fact| fact.held == value).map(|fact| (fact.holder, fact.place))
    }

    fn parts_of(&self, value: Value) -> impl Iterator<Item = (Place, Value)> {
        self.0.iter().filter(move |fact| fact.holder == value).map(|fact| (fact.place, fact.held))
    }

    /// Adds a fact, and those that follow from it.
    pub(super) fn link(&mut self, holder: Value, place: Place, held: Value) {
        let outer: SmallVec<[_; 4]> = self.holders_of(holder).chain([(holder, Place::Itself)]).collect();
        let inner: SmallVec<[_; 4]> = self.parts_of(held).chain([(Place::Itself, held)]).collect();
        for &(holder, first) in &outer {
            for &(last, held) in &inner {
                let outermost = [first, place].into_iter().find(|&place| place != Place::Itself);
                self.add(Fact { holder, place: outermost.unwrap_or(last), held });
            }
        }
    }

    pub(super) fn add(&mut self, fact: Fact) {
        if fact.holder != fact.held && !self.0.contains(&fact) {
            self.0.push(fact);
        }
        if self.0.len() > MOST_FACTS {
            self.0.remove(0);
        }
    }

    /// Learns from an instruction other than a call. `is_tracked` says which values are worth a fact.
    pub(super) fn step(&mut self, inst: &Inst, is_tracked: impl Fn(Value) -> bool) {
        let Some(&result) = inst.results.first().filter(|&&result| is_tracked(result)) else { return };
        let (first_field, stored) = match inst.op {
            Op::ArrayGet(field) | Op::BoxGet { field, .. } | Op::PointerLoad(_, field) => {
                return self.link(inst.args[0], Place::Field(field), result);
            }
            Op::MakeUnique => {
                let parts: SmallVec<[_; 4]> = self.parts_of(inst.args[0]).collect();
                let parts = parts.into_iter().filter(|&(place, _)| place != Place::Itself);
                return parts.for_each(|(place, held)| self.add(Fact { holder: result, place, held }));
            }
            Op::ArraySet(field) | Op::ArrayRestore(field) | Op::ArrayTake(field) | Op::ArrayVacate(field) => {
                self.carry_over(inst.args[0], result, Some(field));
                (field, &inst.args[2..])
            }
            Op::ArrayPush => {
                self.carry_over(inst.args[0], result, None);
                (0, &inst.args[1..])
            }
            Op::ArrayInit(field) => {
                self.carry_over(inst.args[0], result, None);
                (field, &inst.args[2..])
            }
            Op::ArrayReserve | Op::ArrayGrow | Op::ArrayExtend => return self.carry_over(inst.args[0], result, None),
            Op::BoxNew(_) | Op::MakeClosure(_) => (0, &inst.args[..]),
            Op::BoxRenew(_) => (0, &inst.args[1..]),
            _ => return,
        };
        for (field, &value) in (first_field..).zip(stored).filter(|&(_, &value)| is_tracked(value)) {
            self.link(result, Place::Field(field), value);
        }
    }

    /// An array has been changed in place. It holds what it did, unless that was in the `replaced` field.
    fn carry_over(&mut self, old: Value, new: Value, replaced: Option<u32>) {
        let stays = |place| matches!(place, Place::Field(field) if Some(field) != replaced);
        self.0.retain(|fact| fact.holder != old || stays(fact.place));
        self.0.iter_mut().filter(|fact| fact.holder == old).for_each(|fact| fact.holder = new);
    }
}
