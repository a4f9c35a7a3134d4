//! The loads and stores of streams.

use super::Emitter;
use crate::ir::{BinaryOp, Lane, Op, Type, VECTOR_BYTES, Value, Values};
use crate::vectorise::kernel::Stream;

impl Emitter<'_> {
    pub(super) fn first_address(&mut self, stream: &Stream) -> Value {
        let array = self.first(stream.array);
        let index = match stream.index {
            Some(index) if stream.step > 0 => self.first(index),
            Some(index) => self.code.with(BinaryOp::Add, self.first(index), 1 - i64::from(self.stride)),
            None => self.code.add(Op::ArrayLength, &[array], Type::I64),
        };
        self.code.add(Op::ElementAddress, &[array, index], Type::Pointer)
    }

    pub(super) fn load(&mut self, stream: usize) -> Values {
        let ty = Type::Vector(Lane::holding(self.kernel.streams[stream].element).expect("a stream has numbers"));
        let (place, offsets) = self.place(stream);
        let vectors = offsets.map(|offset| self.code.add(Op::VectorLoad(offset), &place, ty)).collect();
        self.reorder(stream, vectors)
    }

    pub(super) fn values_to_store(&mut self) -> Vec<(usize, Values)> {
        let streams = self.kernel.streams.iter().enumerate();
        let vectors = |(id, stream): (usize, &Stream)| {
            Some((id, self.lanes(self.narrowed.copy_of(stream.stored?), stream.element.bytes())))
        };
        streams.filter_map(vectors).collect()
    }

    pub(super) fn store(&mut self, stream: usize, vectors: &[Value]) {
        let ([address, distance], offsets) = self.place(stream);
        for (offset, vector) in offsets.zip(self.reorder(stream, vectors.into())) {
            self.code.statement(Op::VectorStore(offset), &[address, distance, vector]);
        }
    }

    /// An address and a distance from it, and how many vectors further on the elements for this copy lie.
    fn place(&mut self, id: usize) -> ([Value; 2], std::ops::Range<u32>) {
        let (stream, lanes) = (&self.kernel.streams[id], self.narrowed.lane_count());
        let distance = self.code.with(BinaryOp::Mul, self.done, stream.step * i64::from(stream.element.bytes()));
        let count = lanes * stream.element.bytes() / VECTOR_BYTES;
        let below = if stream.step > 0 { self.copy } else { self.stride / lanes - 1 - self.copy };
        ([self.addresses[id], distance], below * count..(below + 1) * count)
    }

    /// Goes between the order in memory and the order of the lanes, either way.
    fn reorder(&mut self, stream: usize, vectors: Values) -> Values {
        if (self.kernel.streams[stream].step < 0) == self.is_downward {
            return vectors;
        }
        vectors.into_iter().rev().map(|it| self.code.add(Op::ReverseLanes, &[it], self.code.type_of(it))).collect()
    }
}
