//! Inference variables and unification, with trials that can be undone.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::definitions::Bound;
use super::limits;
use super::types::{Head, Ty, TyKind, Types};

/// What an unsolved variable may become, from the least demanding to the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum VarKind {
    General,
    /// An integer literal, which a float may still claim.
    Literal,
    /// The result of arithmetic on integers.
    Integer,
    Float,
    /// The parameter with this index, written as a trait name. It is opaque until the body ties it to a type.
    Abstract(u32),
}

#[derive(Clone, Copy)]
enum State {
    /// With the number of variables that have been merged into it, itself included.
    Open(VarKind, u32),
    Solved(Ty),
}

pub(super) struct Inference {
    types: Rc<Types>,
    vars: Vec<State>,
    /// Each change with the state before it.
    trail: Vec<(u32, State)>,
    /// The opaque types of a generic check, with what is assumed of them.
    pub(super) assumptions: Vec<(Ty, Vec<Bound>)>,
    /// Whether [`VarKind::Abstract`] variables refuse other types.
    pub(super) rigid: bool,
    /// Set when a type outgrew [`limits::TYPE_SIZE`].
    pub(super) overflowed: bool,
}

impl Inference {
    pub(super) fn new(types: Rc<Types>) -> Inference {
        Inference {
            types,
            vars: Vec::new(),
            trail: Vec::new(),
            assumptions: Vec::new(),
            rigid: false,
            overflowed: false,
        }
    }

    pub(super) fn fresh(&mut self, kind: VarKind) -> Ty {
        self.vars.push(State::Open(kind, 1));
        Ty::of_var(self.vars.len() as u32 - 1)
    }

    pub(super) fn fresh_list(&mut self, count: usize) -> Vec<Ty> {
        (0..count).map(|_| self.fresh(VarKind::General)).collect()
    }

    /// Follows solved variables until the outermost level of `ty` is as known as it gets.
    pub(super) fn shallow(&self, mut ty: Ty) -> Ty {
        while let Some(var) = ty.var()
            && let State::Solved(next) = self.vars[var as usize]
        {
            ty = next;
        }
        ty
    }

    pub(super) fn head(&self, ty: Ty) -> Option<Head> {
        self.types.head(self.shallow(ty))
    }

    /// The variable that `ty` is, if it is still open.
    pub(super) fn open(&self, ty: Ty) -> Option<(u32, VarKind)> {
        let var = self.shallow(ty).var()?;
        let State::Open(kind, _) = self.vars[var as usize] else { return None };
        Some((var, kind))
    }

    pub(super) fn is_unknown(&self, ty: Ty) -> bool {
        matches!(self.open(ty), Some((_, VarKind::General)))
    }

    pub(super) fn is_opaque(&self, ty: Ty) -> bool {
        matches!(self.types.kind(self.shallow(ty)), TyKind::Param(_))
            || matches!(self.open(ty), Some((_, VarKind::Abstract(_))))
    }

    /// `ty` with every solved variable replaced.
    pub(super) fn resolve(&self, ty: Ty) -> Ty {
        self.resolve_with(ty, &|_| None)
    }

    /// Like [`Inference::resolve`], and replaces the open variables for which `open` has a type.
    pub(super) fn resolve_with(&self, ty: Ty, open: &dyn Fn(VarKind) -> Option<Ty>) -> Ty {
        self.resolve_shared(ty, open, &mut FxHashMap::default())
    }

    /// `ty` as it turns out if nothing more is learnt.
    pub(super) fn resolve_finally(&self, ty: Ty) -> Ty {
        self.resolve_with(ty, &|kind| Some(self.default_of(kind)))
    }

    /// `ty` with each [`VarKind::Abstract`] variable as the parameter that it stands for.
    pub(super) fn resolve_to_params(&self, ty: Ty) -> Ty {
        self.resolve_with(ty, &|kind| matches!(kind, VarKind::Abstract(_)).then(|| self.default_of(kind)))
    }

    pub(super) fn default_of(&self, kind: VarKind) -> Ty {
        match kind {
            VarKind::Float => Ty::F64,
            VarKind::Abstract(index) => self.types.param(index as usize),
            VarKind::General | VarKind::Literal | VarKind::Integer => Ty::I64,
        }
    }

    fn resolve_shared(&self, ty: Ty, open: &dyn Fn(VarKind) -> Option<Ty>, seen: &mut FxHashMap<Ty, Ty>) -> Ty {
        let ty = self.shallow(ty);
        if !self.types.contents(ty).vars {
            return ty;
        }
        let TyKind::Known(head, arguments) = self.types.kind(ty) else {
            return self.open(ty).and_then(|(_, kind)| open(kind)).unwrap_or(ty);
        };
        if let Some(&resolved) = seen.get(&ty) {
            return resolved;
        }
        let arguments: Vec<Ty> = arguments.iter().map(|&inner| self.resolve_shared(inner, open, seen)).collect();
        let resolved = self.types.known(head, &arguments);
        seen.insert(ty, resolved);
        resolved
    }

    /// The open variables in `types`, each once.
    pub(super) fn open_vars(&self, types: &[Ty]) -> Vec<(Ty, VarKind)> {
        let mut found = Vec::new();
        let mut seen = rustc_hash::FxHashSet::default();
        let mut queue = types.to_vec();
        while let Some(ty) = queue.pop() {
            let ty = self.shallow(ty);
            if self.types.contents(ty).vars && seen.insert(ty) {
                found.extend(self.open(ty).map(|(_, kind)| (ty, kind)));
                queue.extend(self.types.arguments(ty).iter());
            }
        }
        found
    }

    /// Gives the open variables in `types` that `wanted` picks their default types.
    pub(super) fn apply_defaults(&mut self, types: &[Ty], wanted: fn(VarKind) -> bool) {
        for (var, kind) in self.open_vars(types) {
            if wanted(kind) && !matches!(kind, VarKind::Abstract(_)) {
                self.unify(var, self.default_of(kind));
            }
        }
    }

    /// Keeps the integer literals in `ty` from becoming floats.
    pub(super) fn pin_integers(&mut self, ty: Ty) {
        let pin = |this: &mut Self, ty| {
            if let Some((var, VarKind::Literal)) = this.open(ty) {
                this.set(var, State::Open(VarKind::Integer, this.weight(var)));
            }
        };
        if self.head(ty).is_none() {
            return pin(self, ty);
        }
        for (var, _) in self.open_vars(&[ty]) {
            pin(self, var);
        }
    }

    /// Makes the types equal, or changes nothing and returns false.
    pub(super) fn unify(&mut self, a: Ty, b: Ty) -> bool {
        self.unify_all(&[a], &[b])
    }

    pub(super) fn unify_all(&mut self, left: &[Ty], right: &[Ty]) -> bool {
        let mark = self.trail.len();
        let mut fuel = limits::TYPE_SIZE as usize * (left.len() + 1);
        let agrees = self.unify_lists(left, right, &mut fuel);
        if !agrees {
            self.undo(mark);
        }
        agrees
    }

    /// Runs `attempt` and undoes whatever it learnt. The result must not mention variables that it made.
    pub(super) fn trial<R>(&mut self, attempt: impl FnOnce(&mut Inference) -> R) -> R {
        let (mark, vars) = (self.trail.len(), self.vars.len());
        let result = attempt(self);
        self.undo(mark);
        self.vars.truncate(vars);
        result
    }

    /// The variables that have changed since the last call. Not for use within a trial.
    pub(super) fn drain_changes(&mut self) -> impl Iterator<Item = u32> {
        let vars = &self.vars;
        // A variable that only had another merged into it is as open as it was, so it does not count.
        let has_learnt = move |&(var, before): &(u32, State)| match (before, vars[var as usize]) {
            (State::Open(old, _), State::Open(new, _)) => old != new,
            _ => true,
        };
        self.trail.drain(..).filter(has_learnt).map(|(var, _)| var)
    }

    fn undo(&mut self, mark: usize) {
        for (var, state) in self.trail.drain(mark..).rev() {
            self.vars[var as usize] = state;
        }
    }

    fn set(&mut self, var: u32, state: State) {
        self.trail.push((var, std::mem::replace(&mut self.vars[var as usize], state)));
    }

    fn unify_lists(&mut self, left: &[Ty], right: &[Ty], fuel: &mut usize) -> bool {
        left.len() == right.len() && left.iter().zip(right).all(|(&a, &b)| self.unify_pair(a, b, fuel))
    }

    fn unify_pair(&mut self, a: Ty, b: Ty, fuel: &mut usize) -> bool {
        let (a, b) = (self.shallow(a), self.shallow(b));
        if a == b {
            return true;
        }
        let Some(rest) = fuel.checked_sub(1) else {
            self.overflowed = true;
            return false;
        };
        *fuel = rest;
        match (self.open(a), self.open(b)) {
            (Some(first), Some(second)) => self.merge((a, first), (b, second)),
            (Some(var), None) => self.solve(var, b),
            (None, Some(var)) => self.solve(var, a),
            (None, None) => match (self.types.kind(a), self.types.kind(b)) {
                (TyKind::Error, _) => self.poison(b),
                (_, TyKind::Error) => self.poison(a),
                (TyKind::Known(first, left), TyKind::Known(second, right)) => {
                    first == second && self.unify_lists(&left, &right, fuel)
                }
                _ => false,
            },
        }
    }

    /// Makes the open variables in `ty` the error type. Without the fault they might have become anything.
    fn poison(&mut self, ty: Ty) -> bool {
        self.open_vars(&[ty]).into_iter().all(|(var, _)| self.open(var).is_none_or(|var| self.solve(var, Ty::ERROR)))
    }

    fn weight(&self, var: u32) -> u32 {
        if let State::Open(_, weight) = self.vars[var as usize] { weight } else { 0 }
    }

    fn merge(&mut self, a: (Ty, (u32, VarKind)), b: (Ty, (u32, VarKind))) -> bool {
        let ((_, (a_var, a_kind)), (_, (b_var, b_kind))) = (a, b);
        let kind = match (a_kind.min(b_kind), a_kind.max(b_kind)) {
            (VarKind::Integer, VarKind::Float) => return false,
            (VarKind::Abstract(_), _) if self.rigid => return false,
            (first @ VarKind::Abstract(_), _) => first,
            (_, most_demanding) => most_demanding,
        };
        // The heavier variable stays, which keeps chains short.
        let (a_weight, b_weight) = (self.weight(a_var), self.weight(b_var));
        let ((kept, (kept_var, _)), lost_var) = if a_weight >= b_weight { (a, b_var) } else { (b, a_var) };
        self.set(kept_var, State::Open(kind, a_weight + b_weight));
        self.set(lost_var, State::Solved(kept));
        true
    }

    fn solve(&mut self, (var, kind): (u32, VarKind), ty: Ty) -> bool {
        let fits = match (kind, self.types.kind(ty)) {
            (VarKind::Abstract(_), TyKind::Error) => return true,
            (VarKind::Abstract(_), _) => !self.rigid,
            (VarKind::Literal, TyKind::Known(head, _)) => head.is_number(),
            (VarKind::Integer, TyKind::Known(head, _)) => head.is_integer(),
            (VarKind::Float, TyKind::Known(head, _)) => head.is_float(),
            _ => true,
        };
        let mut room = limits::TYPE_SIZE;
        let solved = fits && self.is_free_of(ty, var, &mut room);
        if solved {
            self.set(var, State::Solved(ty));
        }
        solved
    }

    fn is_free_of(&mut self, ty: Ty, var: u32, room: &mut u32) -> bool {
        let ty = self.shallow(ty);
        let contents = self.types.contents(ty);
        let Some(rest) = room.checked_sub(if contents.vars { 1 } else { contents.size }) else {
            self.overflowed = true;
            return false;
        };
        *room = rest;
        match self.types.kind(ty) {
            TyKind::Var(other) => other != var,
            TyKind::Known(_, arguments) if contents.vars => {
                arguments.iter().all(|&inner| self.is_free_of(inner, var, room))
            }
            _ => true,
        }
    }
}
