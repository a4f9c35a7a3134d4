//! Splitting an edge, to make room for work that only that way needs.

use std::mem;

use crate::ir::{BlockId, Edge, Function, Values};

impl Function {
    /// Leads an edge through a new block, which it gives. That passes the arguments on, so they are used at its end.
    pub(crate) fn split_edge(&mut self, edge: &mut Edge) -> BlockId {
        let landing = self.add_forwarder(Values::new(), edge.clone());
        *edge = Edge::new(landing, &[]);
        landing
    }

    /// Splits the edges out of a block that `wants` accepts, given the index of each. Gives the new blocks.
    pub(crate) fn split_edges(&mut self, from: BlockId, wants: impl Fn(usize, &Edge) -> bool) -> Vec<BlockId> {
        let mut terminator = mem::take(&mut self.block_mut(from).terminator);
        let wanted = terminator.edges_mut().enumerate().filter(|(index, edge)| wants(*index, edge));
        let landings = wanted.map(|(_, edge)| self.split_edge(edge)).collect();
        self.block_mut(from).terminator = terminator;
        landings
    }
}
