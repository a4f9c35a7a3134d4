//! What the probes in instrumented code stand for.
//!
//! A value never changes, though its cells may, so it is reported once, where it is made, into a slot of its call. A
//! [`Point`] then only says which slots are on the stack and have names. So no value lives longer than it would without
//! probes, and an array that would be changed in place still is.

use super::Checker;
use super::types::Ty;
use crate::source::Span;
use crate::syntax::Name;

/// Filled only under [`Options::probe`](super::Options::probe).
#[derive(Default)]
pub(crate) struct Probes {
    pub(crate) routines: Vec<Routine>,
    pub(crate) points: Vec<Point>,
}

/// A step that reports to the runtime's observer.
#[derive(Clone, Copy)]
pub(crate) enum Probe {
    /// An index into [`Probes::routines`].
    Enter(u32),
    Leave,
    /// Puts the step's one argument in this slot.
    Value(u32),
    /// An index into [`Probes::points`].
    Point(u32),
}

/// One instance of a function of the program, or a lambda in it.
pub(crate) struct Routine {
    /// The function's name as it is defined. A lambda has none.
    pub(crate) name: Option<Name>,
    /// `square<f64>`, `lambda in main`
    pub(crate) title: String,
    pub(crate) slots: Vec<Ty>,
}

pub(crate) struct Point {
    pub(crate) kind: PointKind,
    pub(crate) span: Span,
    pub(crate) routine: u32,
    pub(crate) nesting: Nesting,
    /// The top of the stack, bottom first.
    pub(crate) stack: Vec<Seen>,
    /// How many more values lie beneath those.
    pub(crate) hidden: usize,
    /// In the order in which they were bound.
    pub(crate) names: Vec<(Name, Seen)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PointKind {
    /// The word or literal at the span is about to run.
    Before,
    After,
    /// A block or a body has run to its end. The span is the closing brace, or is empty if there is none.
    End,
}

/// How many of the routine's words are running a block that holds the point.
#[derive(Clone, Copy, Default)]
pub(crate) struct Nesting {
    pub(crate) words: u32,
    /// Not counting those that only choose a branch.
    pub(crate) loops: u32,
}

/// Something on the stack, or bound to a name.
#[derive(Clone, Copy)]
pub(crate) enum Seen {
    Slot(u32),
    /// This and the following exist at compile time only.
    Block(Span),
    Tuple(Span),
    Type(Ty),
}

impl Checker {
    /// The probes so far. Code that is checked from now on gets none.
    pub(crate) fn take_probes(&mut self) -> Probes {
        self.program.options.probe = false;
        std::mem::take(&mut self.probes)
    }
}
