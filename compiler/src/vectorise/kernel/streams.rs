//! The elements that a loop reads and writes, and the dependences between them.

use smallvec::SmallVec;

use super::{Reader, Requirement};
use crate::ir::analysis::{Expression, Expressions};
use crate::ir::{BinaryOp, Comparison, Op, Type, Value};
use crate::vectorise::graph::{Kind, NodeId};

/// Neighbouring elements of an array, one for each iteration.
pub(in crate::vectorise) struct Stream {
    pub(in crate::vectorise) array: Value,
    /// `None` if the elements are pushed.
    pub(in crate::vectorise) index: Option<Value>,
    /// 1 or -1.
    pub(in crate::vectorise) step: i64,
    pub(in crate::vectorise) element: Type,
    pub(in crate::vectorise) stored: Option<NodeId>,
    /// Whether the scalar loop is sure to touch each element, which shows that it exists.
    pub(in crate::vectorise) is_certain: bool,
    sum: Option<Sum>,
}

impl Stream {
    /// How many iterations must lie between a write and a read of one element. A vector's worth would be correct, but a
    /// load stalls if it overlaps part of a store that is still under way.
    pub(in crate::vectorise) fn least_distance(&self) -> i64 {
        i64::from(128 / self.element.bytes())
    }
}

/// An index as a constant plus multiples of other values.
#[derive(Default, PartialEq)]
struct Sum {
    terms: SmallVec<[(Value, i64); 4]>,
    constant: i64,
}

impl Sum {
    fn of(expressions: &Expressions, index: Value) -> Sum {
        let mut sum = Sum::default();
        sum.add(expressions, index, 1, 4);
        sum.terms.retain(|&mut (_, factor)| factor != 0);
        sum.terms.sort_unstable();
        sum
    }

    fn add(&mut self, expressions: &Expressions, value: Value, sign: i64, depth: u32) {
        match expressions.of(value) {
            Expression::Integer(integer) => self.constant = self.constant.wrapping_add(integer.wrapping_mul(sign)),
            Expression::Binary(op @ (BinaryOp::Add | BinaryOp::Sub), a, b) if depth > 0 => {
                self.add(expressions, a, sign, depth - 1);
                self.add(expressions, b, if op == BinaryOp::Add { sign } else { -sign }, depth - 1);
            }
            _ => match self.terms.iter_mut().find(|(term, _)| *term == value) {
                Some((_, factor)) => *factor += sign,
                None => self.terms.push((value, sign)),
            },
        }
    }

    fn minus(&self, other: &Sum) -> Option<i64> {
        (self.terms == other.terms).then(|| self.constant.wrapping_sub(other.constant))
    }
}

impl Reader<'_> {
    pub(super) fn read(&mut self, array: Value, index: Value) -> Option<NodeId> {
        let stream = self.stream(array, Some(index))?;
        Some(self.written[stream].unwrap_or_else(|| self.old_element(stream)))
    }

    /// Gives the node of the array.
    pub(super) fn write(&mut self, array: Value, index: Option<Value>, value: Value) -> Option<NodeId> {
        self.changed_array(array)?;
        let (stream, value) = (self.stream(array, index)?, self.node(value));
        let is_second_push = self.written[stream].replace(value).is_some() && index.is_none();
        (!is_second_push).then(|| self.node(array))
    }

    /// A `Bool` is a byte in memory, and a mask in lanes.
    pub(super) fn old_element(&mut self, stream: usize) -> NodeId {
        let graph = &mut self.kernel.graph;
        match self.kernel.streams[stream].element {
            Type::Bool => {
                let operands = [graph.add(Kind::Load(stream), Type::U8), graph.integer(Type::U8, 0)];
                graph.op(Op::Compare(Comparison::Ne), &operands, Type::Bool)
            }
            element => graph.add(Kind::Load(stream), element),
        }
    }

    fn stream(&mut self, array: Value, index: Option<Value>) -> Option<usize> {
        let (array, _) = self.scalar(array)?;
        let element = match self.function.type_of(array) {
            ty if self.context.is_string(ty) => Type::U8,
            ty => match *self.context.element(ty)? {
                [field] if !field.is_counted() && field != Type::Pointer => field,
                _ => return None,
            },
        };
        let (index, step) = match index {
            Some(index) => {
                self.scalar(index).filter(|(_, step)| matches!(step, 1 | -1)).map(|(at, step)| (Some(at), step))?
            }
            None => (None, 1),
        };
        let sum = index.map(|index| Sum::of(self.expressions, index));
        let streams = &mut self.kernel.streams;
        let id = streams.iter().position(|other| other.array == array && other.sum == sum).unwrap_or_else(|| {
            streams.push(Stream { array, index, step, element, stored: None, is_certain: false, sum });
            streams.len() - 1
        });
        streams[id].is_certain |= self.is_certain;
        self.written.resize(streams.len(), None);
        Some(id)
    }

    /// Takes what the whole iteration has written, and makes sure that reading first and writing last changes nothing.
    pub(super) fn finish_streams(&mut self) -> Option<()> {
        let kernel = &mut self.kernel;
        for (stream, &written) in kernel.streams.iter_mut().zip(&self.written) {
            let is_mask = stream.element == Type::Bool;
            stream.stored = written.map(|it| if is_mask { kernel.graph.op(Op::Convert, &[it], Type::U8) } else { it });
            stream.is_certain &= kernel.leaves.is_none();
            if stream.index.is_none() && self.measured.contains(&stream.array) {
                return None;
            }
        }
        let streams = || kernel.streams.iter().enumerate();
        for (first, writer) in streams().filter(|(_, stream)| stream.stored.is_some()) {
            for (second, other) in streams().filter(|&(id, other)| id != first && other.array == writer.array) {
                // How many iterations after the write the other stream comes to the same element.
                let delay = writer.sum.as_ref()?.minus(other.sum.as_ref()?).map(|gap| gap.wrapping_mul(writer.step));
                match delay {
                    _ if writer.step != other.step => kernel.requirements.push(Requirement::Apart(first, second)),
                    None => kernel.requirements.push(Requirement::NotSoonAfter(first, second)),
                    Some(delay) if (0..writer.least_distance()).contains(&delay) => return None,
                    Some(_) => {}
                }
            }
        }
        (!kernel.streams.is_empty()).then_some(())
    }
}
