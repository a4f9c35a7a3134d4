//! Sorts a loop's instructions into scalars, which are worked out once before the loop, and work for the lanes.

use smallvec::SmallVec;

use super::{Reader, Requirement};
use crate::ir::{BinaryOp, Inst, Op, Type, Value};
use crate::vectorise::graph::{Kind, NodeId};

/// Whether a vector loop might be able to do this.
pub(in crate::vectorise) fn may_read(op: &Op) -> bool {
    use Op::*;
    matches!(op, Const(_) | Unary(_) | Binary(_) | Compare(_) | Convert | Bitcast | Select | CheckIndex)
        || matches!(op, ArrayLength | CharCount | IsAscii | ArrayGet(_) | ArraySet(_) | ArrayPush | MakeUnique)
}

impl Reader<'_> {
    pub(super) fn read_instruction(&mut self, inst: &Inst) -> Option<()> {
        let node = match (&inst.op, &inst.args[..]) {
            (Op::CheckIndex, &[index, length, _]) => {
                let ((index, step @ -1..=1), (length, 0)) = (self.scalar(index)?, self.scalar(length)?) else {
                    return None;
                };
                self.kernel.requirements.push(Requirement::InRange { index, step, length });
                return Some(());
            }
            // On an array that is unique already, this does nothing.
            (Op::MakeUnique, &[array]) => {
                let changed = self.changed_array(array)?;
                self.kernel.requirements.push(Requirement::Unique(changed));
                self.node(array)
            }
            (Op::ArraySet(_), &[array, index, value]) => self.write(array, Some(index), value)?,
            (Op::ArrayPush, &[array, value]) => self.write(array, None, value)?,
            (Op::ArrayGet(_), &[array, index]) if self.scalar(index)?.1 != 0 => self.read(array, index)?,
            _ => self.as_scalar(inst).or_else(|| self.in_lanes(inst))?,
        };
        self.nodes.insert(inst.results[0], node);
        Some(())
    }

    /// The parameter of the header that a value is a version of.
    pub(super) fn changed_array(&self, array: Value) -> Option<Value> {
        match self.kernel.graph[*self.nodes.get(&array)?].kind {
            Kind::Carried(index) => Some(self.params()[index]),
            _ => None,
        }
    }

    fn as_scalar(&mut self, inst: &Inst) -> Option<NodeId> {
        let operands = inst.args.iter().map(|&arg| self.scalar(arg)).collect::<Option<SmallVec<[_; 3]>>>()?;
        let (args, steps): (SmallVec<_>, SmallVec<[i64; 3]>) = operands.into_iter().unzip();
        let (value, is_uniform) = (*inst.results.first()?, steps.iter().all(|&step| step == 0));
        let ty = self.function.type_of(value);
        let step = match (&inst.op, &steps[..]) {
            (Op::Const(_), _) => 0,
            // The prologue tests the index before it reads the element.
            (Op::ArrayGet(_), _) if is_uniform && self.changed_array(inst.args[0]).is_none() => 0,
            _ if is_uniform && self.expressions.is_speculable(self.function, inst) => 0,
            (Op::Binary(BinaryOp::Add), &[a, b]) => a.wrapping_add(b),
            (Op::Binary(BinaryOp::Sub), &[a, b]) => a.wrapping_sub(b),
            (Op::Convert, &[step]) if ty.is_integer() && ty.bytes() <= self.function.type_of(inst.args[0]).bytes() => {
                step
            }
            _ => return None,
        };
        if matches!(inst.op, Op::ArrayLength | Op::CharCount) {
            self.measured.extend(self.changed_array(inst.args[0]));
        }
        self.kernel.prologue.push(Inst { args, ..inst.clone() });
        Some(self.kernel.graph.add(Kind::Scalar { value, step }, ty))
    }

    /// Whether vectors have the operation is found out later, since that depends on the ranges of its operands.
    fn in_lanes(&mut self, inst: &Inst) -> Option<NodeId> {
        let is_number = |&value: &Value| !matches!(self.function.type_of(value), Type::Pointer | Type::Ref(_));
        if !inst.args.iter().chain(&inst.results).all(is_number) {
            return None;
        }
        let operands: SmallVec<[_; 3]> = inst.args.iter().map(|&arg| self.node(arg)).collect();
        Some(match (&inst.op, &operands[..]) {
            (Op::Select, &[condition, a, b]) => self.kernel.graph.select(condition, a, b),
            (op, _) => self.kernel.graph.op(op.clone(), &operands, self.function.type_of(inst.results[0])),
        })
    }
}
