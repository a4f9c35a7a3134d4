//! Makes each instance of a generic body mean what the body meant in its generic check.
//!
//! An instance is checked from the same tokens, but knows more about its types, so it could read them differently:
//! `insert` might fit another form, or a name in a pattern might be a variant of the type. So wherever types decide
//! what code means, the generic check records a [`Decision`], and the instances replay it.
//!
//! A decision is filed under its [`Place`]. A span would not do, as one token can run many times in one body, with
//! other types each time: in a block that is called twice, or in an inline word.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Machine;
use crate::check::definitions::FunctionId;
use crate::check::infer::VarKind;
use crate::check::types::{Head, Ty, TyKind};
use crate::source::Span;

#[derive(Clone)]
pub(super) enum Decision {
    /// Which definition of an inline word is meant.
    Form(FunctionId),
    /// Only how many operands it takes. The rest depends on a type that the generic check cannot know, such as that of
    /// an `ArrayOf`'s elements.
    Arity(usize),
    /// The inputs and outputs of an operator, which choose among its impls, or the type of a constant. A variable
    /// stands for any type.
    Operands(Rc<[Ty]>),
    /// A bare name in a pattern is no variant.
    NoVariant,
    /// `Self` is a type, and no constructor.
    NoConstructor,
    /// How many arrays deep a value is.
    Rank(usize),
    /// Whether, at a `return` within `dip`, the value that would be on top has the type of the last output.
    IsLastOutput(bool),
}

/// One point in the run of a body, which is the same point in the generic check and in every instance.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Place(Option<u32>);

impl Place {
    /// An instance is somewhere that the generic check never was.
    const UNSEEN: Place = Place(Some(u32::MAX));
}

/// A token within one expansion of an inline word, a constant or a text.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Token {
    expansion: Place,
    /// Without the file, because an evaluated text gets a new one each time.
    offsets: (u32, u32),
}

impl Token {
    pub(super) fn new(expansion: Place, span: Span) -> Token {
        Token { expansion, offsets: (span.start, span.end) }
    }
}

/// What one generic check decided.
#[derive(Default)]
pub(crate) struct Decisions {
    /// A key is a token and how many places it has had before; its index is the place.
    places: IndexMap<(Token, u32), Option<Decision>, FxBuildHasher>,
    /// For a constant, its type and how many parameters that has. They stand for what its code leaves open.
    constant: Option<(Ty, usize)>,
}

#[derive(Default)]
pub(super) enum Mode {
    /// The body is not generic.
    #[default]
    Off,
    Record(Decisions),
    Replay(Rc<Decisions>),
}

/// Follows where a check is, to record or to replay.
#[derive(Default)]
pub(super) struct DecisionLog {
    mode: Mode,
    /// The token that is running.
    pub(super) token: Token,
    counts: FxHashMap<Token, u32>,
    pub(super) has_replayed: bool,
}

impl DecisionLog {
    pub(super) fn new(mode: Mode) -> DecisionLog {
        DecisionLog { mode, ..DecisionLog::default() }
    }

    /// Says that this is the check of a constant on its own, which gives a `ty`.
    pub(super) fn record_constant(&mut self, ty: Ty) {
        if let Mode::Record(decisions) = &mut self.mode {
            decisions.constant = Some((ty, 0));
        }
    }

    /// The next place of the running token.
    pub(super) fn next_place(&mut self) -> Place {
        let mut next_key = || {
            let count = self.counts.entry(self.token).or_default();
            (self.token, std::mem::replace(count, *count + 1))
        };
        let index = match &mut self.mode {
            Mode::Off => None,
            Mode::Record(decisions) => Some(decisions.places.insert_full(next_key(), None).0),
            Mode::Replay(decisions) => decisions.places.get_index_of(&next_key()),
        };
        index.map_or(Place::UNSEEN, |index| Place(Some(index as u32)))
    }

    /// What the generic check decided at `place`, if this is an instance.
    pub(super) fn replay(&mut self, place: Place) -> Option<Decision> {
        let Mode::Replay(decisions) = &self.mode else { return None };
        let decision = decisions.places.get_index(place.0? as usize)?.1.clone()?;
        self.has_replayed = true;
        Some(decision)
    }

    /// Keeps a decision, if this is a generic check.
    pub(super) fn record(&mut self, place: Place, decision: impl FnOnce() -> Decision) {
        if let (Mode::Record(decisions), Some(index)) = (&mut self.mode, place.0) {
            decisions.places[index as usize] = Some(decision());
        }
    }
}

impl Machine<'_> {
    /// The decisions of a finished generic check, with their types in terms of the function's parameters.
    pub(super) fn take_decisions(&mut self) -> Decisions {
        let Mode::Record(mut decisions) = std::mem::take(&mut self.decisions.mode) else { return Decisions::default() };
        if let Some((ty, count)) = &mut decisions.constant {
            for (var, _) in self.infer.open_vars(&[*ty]) {
                self.infer.unify(var, self.types.param(*count));
                *count += 1;
            }
            *ty = self.infer.resolve(*ty);
        }
        for decision in decisions.places.values_mut().flatten() {
            if let Decision::Operands(types) = decision {
                *types = types.iter().map(|&ty| self.infer.resolve_to_params(ty)).collect();
            }
        }
        decisions
    }

    /// Starts an instance of a constant. A generic body can make floats of the integers in its arithmetic, which its
    /// code would not allow unless it knew from the start. Nothing else needs a replay.
    pub(super) fn start_constant(&mut self) {
        if let Mode::Replay(decisions) = &self.decisions.mode
            && let Some((general, count)) = decisions.constant
            && let Some(ty) = self.type_at_use()
        {
            self.arguments = self.infer.fresh_list(count);
            self.infer.unify(self.types.substitute(general, &self.arguments), ty);
        }
        if !self.arguments.iter().any(|&ty| self.infer.head(ty).is_some_and(Head::is_float)) {
            self.decisions.mode = Mode::Off;
        }
    }

    /// What a type of the generic check is in this instance.
    pub(super) fn instantiate(&mut self, ty: Ty) -> Ty {
        match self.types.kind(ty) {
            TyKind::Param(index) => self.arguments[index as usize],
            TyKind::Known(..) if self.types.is_concrete(ty) => ty,
            TyKind::Known(head, inner) => {
                let inner: Vec<Ty> = inner.iter().map(|&ty| self.instantiate(ty)).collect();
                self.types.known(head, &inner)
            }
            TyKind::Var(_) | TyKind::Error => self.infer.fresh(VarKind::General),
        }
    }
}
