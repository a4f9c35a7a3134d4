//! Places reference counts from liveness.

use crate::ir::Program;
use crate::optimise::Level;

pub(crate) fn run(program: &mut Program, level: Level) {
    todo!()
}
