//! A checked body: a graph of blocks over variables of concrete Stack types, with every call resolved.
//!
//! No stack is left in it. Every variable is assigned once, before all of its uses.

use std::rc::Rc;

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::definitions::FunctionId;
use super::instances::InstanceId;
use super::intrinsics::Intrinsic;
use super::probes::Probe;
use super::types::Ty;
use crate::source::Span;
use crate::syntax::Name;
use crate::syntax::tree::Literal;

#[derive(Default)]
pub(crate) struct Body {
    /// The definition's own code, then its lambdas.
    pub(crate) routines: PrimaryMap<RoutineId, Routine>,
    /// The blocks of all routines. Some may be unreachable and unfinished.
    pub(crate) blocks: PrimaryMap<BlockId, Block>,
    pub(crate) var_types: PrimaryMap<Var, Ty>,
    pub(crate) callees: PrimaryMap<CalleeId, Callee>,
}

pub(crate) struct Routine {
    /// Its parameters are the inputs. A lambda also uses variables of the routines around it.
    pub(crate) entry: BlockId,
    pub(crate) outputs: Vec<Ty>,
    pub(crate) span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Var(u32);
entity_impl!(Var);

impl Var {
    /// Stands for any value that a fault has hidden. Every body has it, with the type [`Ty::ERROR`].
    pub(super) const ERROR: Var = Var(0);
}

pub(crate) type Vars = SmallVec<[Var; 4]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct BlockId(u32);
entity_impl!(BlockId);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct RoutineId(u32);
entity_impl!(RoutineId);

impl RoutineId {
    /// The definition's own code. Every other routine is a lambda.
    pub(crate) const OWN: RoutineId = RoutineId(0);
}

/// A call is emitted before its types are known, so it finds its callee in a table that is filled later.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct CalleeId(u32);
entity_impl!(CalleeId);

#[derive(Default)]
pub(crate) struct Block {
    pub(crate) params: Vars,
    /// As [`Step::taken`], before the first step.
    pub(crate) taken: Vars,
    pub(crate) steps: Vec<Step>,
    pub(crate) exit: Exit,
}

pub(crate) struct Step {
    pub(crate) op: Op,
    pub(crate) args: Vars,
    pub(crate) results: Vars,
    /// Values that leave the stack after this step, perhaps for no step at all. Until then they keep their cells alive.
    pub(crate) taken: Vars,
    /// For code from an inline word, the program's use of that word.
    pub(crate) span: Span,
}

pub(crate) enum Op {
    /// An integer literal may have a float type, and text the type `Identifier`.
    Literal(Literal),
    /// A value of the type `Type`, which holds nothing.
    TypeValue,
    Call(CalleeId),
    Intrinsic(Intrinsic),
    Extern(FunctionId),
    /// Builds this variant from its fields.
    Construct(u32),
    /// The index of a union's variant, as a `u32`.
    Tag,
    /// The fields of a union that is known to be of this variant.
    Payload(u32),
    /// Of a struct, or through a pointer to one or a cell that holds one.
    GetField(Name),
    SetField(Name),
    /// Gives the subject and the field, which must be set again before the subject is used. A cell is locked.
    TakeField(Name),
    Array,
    Lambda(RoutineId),
    /// The lambda is the first argument.
    CallLambda,
    Probe(Probe),
}

#[derive(Clone, Copy)]
pub(crate) enum Callee {
    Instance(InstanceId),
    /// Nothing is called: the word asks a question about its operand's type, and this is the answer.
    Answer(bool),
    /// Only in code that cannot run.
    Unknown,
}

#[derive(Default)]
pub(crate) enum Exit {
    Jump(BlockId, Vars),
    Branch {
        condition: Var,
        then: BlockId,
        otherwise: BlockId,
    },
    /// On an integer, a `char`, a `bool` or an enum's value.
    Switch {
        subject: Var,
        cases: Rc<[(i128, BlockId)]>,
        default: BlockId,
    },
    Return(Vars),
    #[default]
    Unreachable,
}

impl Body {
    pub(crate) fn block(&self, id: BlockId) -> &Block {
        &self.blocks[id]
    }

    pub(crate) fn type_of(&self, var: Var) -> Ty {
        self.var_types[var]
    }

    /// The definition's own code, and the lambdas that it can make.
    pub(super) fn running_routines(&self) -> Vec<&Routine> {
        let mut found = vec![&self.routines[RoutineId::OWN]];
        let mut next = 0;
        while let Some(routine) = found.get(next).filter(|_| self.routines.len() > 1) {
            next += 1;
            let steps = self.reachable(routine).into_iter().flat_map(|id| &self.block(id).steps);
            found.extend(
                steps.filter_map(
                    |step| {
                        if let Op::Lambda(index) = step.op { Some(&self.routines[index]) } else { None }
                    },
                ),
            );
        }
        found
    }

    /// The blocks that a routine can reach, each after those that dominate it.
    pub(crate) fn reachable(&self, routine: &Routine) -> Vec<BlockId> {
        let (mut order, mut seen) = (Vec::new(), FxHashSet::default());
        let mut waiting = vec![routine.entry];
        while let Some(id) = waiting.pop() {
            if seen.insert(id) {
                order.push(id);
                waiting.extend(self.block(id).exit.targets().into_iter().rev());
            }
        }
        order
    }

    pub(crate) fn inputs(&self, routine: &Routine) -> Vec<Ty> {
        self.block(routine.entry).params.iter().map(|&var| self.type_of(var)).collect()
    }
}

impl Exit {
    fn targets(&self) -> SmallVec<[BlockId; 2]> {
        match self {
            Exit::Jump(target, _) => [*target].into_iter().collect(),
            Exit::Branch { then, otherwise, .. } => [*then, *otherwise].into(),
            Exit::Switch { cases, default, .. } => cases.iter().map(|case| case.1).chain([*default]).collect(),
            Exit::Return(_) | Exit::Unreachable => SmallVec::new(),
        }
    }

    pub(crate) fn vars(&self) -> &[Var] {
        match self {
            Exit::Jump(_, vars) | Exit::Return(vars) => vars,
            Exit::Branch { condition: var, .. } | Exit::Switch { subject: var, .. } => std::slice::from_ref(var),
            Exit::Unreachable => &[],
        }
    }

    pub(super) fn vars_mut(&mut self) -> &mut [Var] {
        match self {
            Exit::Jump(_, vars) | Exit::Return(vars) => vars,
            Exit::Branch { condition: var, .. } | Exit::Switch { subject: var, .. } => std::slice::from_mut(var),
            Exit::Unreachable => &mut [],
        }
    }
}
