//! Makes a program smaller for as long as it keeps its fault.

use std::slice;
use std::time::{Duration, Instant};

use super::code::{Node, descendants};
use super::generator::simple_value;
use super::model::predict;
use super::program::Program;
use super::source::{mentions, source};

const PATIENCE: Duration = Duration::from_secs(60);

/// Gives the smallest program that it has found when nothing more can go, or when time is up.
pub(super) fn shrink(mut program: Program, mut has_fault: impl FnMut(&Program) -> bool) -> Program {
    let start = Instant::now();
    let mut is_better =
        |candidate: &Program| start.elapsed() < PATIENCE && predict(candidate, 0).is_ok() && has_fault(candidate);
    let (mut position, mut has_shrunk) = (0, false);
    while start.elapsed() < PATIENCE {
        match candidates(&program, position).map(|candidates| candidates.into_iter().find(&mut is_better)) {
            Some(Some(smaller)) => (program, has_shrunk) = (smaller, true),
            Some(None) => position += 1,
            None if has_shrunk => (position, has_shrunk) = (0, false),
            None => break,
        }
    }
    remove_unused_types(&mut program);
    program
}

/// Programs that are smaller at one position, if there is such a position. The impls count after all the parts.
fn candidates(program: &Program, position: usize) -> Option<Vec<Program>> {
    let parts = parts(program);
    if let Some(part) = parts.get(position) {
        return Some(replacements(program, part).into_iter().map(|it| replaced(program, position, it)).collect());
    }
    let mut impls = (0..program.functions.len()).filter(|&index| program.functions[index].implements.is_some());
    let mut smaller = program.clone();
    smaller.functions.remove(impls.nth(position - parts.len())?);
    smaller.remove_unused_definitions();
    Some(vec![smaller])
}

/// A type is declared after its parts, so one pass from the last finds all.
fn remove_unused_types(program: &mut Program) {
    for index in (0..program.types.len()).rev() {
        let declared = program.types.remove(index);
        if mentions(&source(slice::from_ref(program)), &declared.ty.name) {
            program.types.insert(index, declared);
        }
    }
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
    program.remove_unused_definitions();
    program
}
