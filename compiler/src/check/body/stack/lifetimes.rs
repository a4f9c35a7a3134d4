//! Records where values leave the stack, since until then they keep their `Shared` cells alive.

use super::Slot;
use crate::check::body::Machine;
use crate::check::types::Head;

impl Machine<'_> {
    /// Records that `slots` have been on the stack until now.
    pub(crate) fn note_taken(&mut self, slots: &[Slot]) {
        let Some(id) = self.block else { return };
        for var in slots.iter().filter_map(Slot::var) {
            if !self.infer.head(self.body.type_of(var)).is_some_and(|head| head.is_primitive() || head == Head::String)
            {
                let block = &mut self.body.blocks[id];
                block.steps.last_mut().map_or(&mut block.taken, |step| &mut step.taken).push(var);
            }
        }
    }

    /// The same for the whole stack, where the program ends.
    pub(crate) fn note_stack_taken(&mut self) {
        let slots: Vec<Slot> = self.stacks.peek(self.stack).cloned().collect();
        self.note_taken(&slots);
    }
}
