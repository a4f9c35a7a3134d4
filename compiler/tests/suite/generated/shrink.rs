//! Makes a program smaller for as long as it keeps its fault.

use std::time::{Duration, Instant};

use super::code::{Node, descendants};
use super::generator::simple_value;
use super::model::predict;
use super::program::Program;

const PATIENCE: Duration = Duration::from_secs(60);

pub(super) fn shrink(mut program: Program, mut has_fault: impl FnMut(&Program) -> bool) -> Program {
    let start = Instant::now();
    let (mut position, mut has_shrunk) = (0, false);
    while start.elapsed() < PATIENCE {
        let Some(replacements) = parts(&program).get(position).map(|part| replacements(&program, part)) else {
            if !has_shrunk {
                break;
            }
            (position, has_shrunk) = (0, false);
            continue;
        };
        let mut candidates = replacements.into_iter().map(|replacement| replaced(&program, position, replacement));
        match candidates.find(|candidate| predict(candidate, 0).is_ok() && has_fault(candidate)) {
            Some(smaller) => (program, has_shrunk) = (smaller, true),
            None => position += 1,
        }
    }
    program
}

fn parts(program: &Program) -> Vec<&Node> {
    let nodes = program.functions.iter().flat_map(|function| descendants(&function.body));
    nodes.filter(|node| matches!(node, Node::Part(..))).collect()
}

/// Shorter code of the same type. Some uses names that are then not in scope, which the model or the compiler refuses.
fn replacements(program: &Program, part: &Node) -> Vec<Node> {
    let Node::Part(ty, code) = part else { return Vec::new() };
    let length = |code: &[Node]| descendants(code).iter().filter(|node| !matches!(node, Node::Part(..))).count();
    let inner = descendants(code).into_iter().filter(|node| matches!(node, Node::Part(inner, _) if inner == ty));
    let options = simple_value(program, ty).into_iter().chain(inner.take(6).cloned());
    options.filter(|option| length(option.children()) < length(code)).collect()
}

fn replaced(program: &Program, mut position: usize, replacement: Node) -> Program {
    let mut program = program.clone();
    let bodies = program.functions.iter_mut().flat_map(|function| &mut function.body);
    let mut pending: Vec<_> = bodies.rev().collect();
    while let Some(node) = pending.pop() {
        if matches!(node, Node::Part(..)) {
            if position == 0 {
                *node = replacement;
                break;
            }
            position -= 1;
        }
        pending.extend(node.children_mut().iter_mut().rev());
    }
    program.remove_unused_functions();
    program
}
