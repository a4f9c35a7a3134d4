//! Which functions call which, and the strongly connected components of that graph.

use cranelift_entity::{PrimaryMap, SecondaryMap};

use crate::ir::{FunctionId, Inst, Op, Program};

pub(crate) type CallGraph = PrimaryMap<FunctionId, Vec<FunctionId>>;

/// For each function, those that it calls, forces or makes closures of, once for each mention.
pub(crate) fn callees(program: &Program) -> CallGraph {
    let mention =
        |inst: &Inst| if let Op::Call(id) | Op::MakeClosure(id) | Op::Force(id) = inst.op { Some(id) } else { None };
    program.functions.values().map(|function| function.insts().filter_map(mention).collect()).collect()
}

/// Whether the functions of one of the [`components`] call themselves, directly or not.
pub(crate) fn is_recursive(group: &[FunctionId], callees: &CallGraph) -> bool {
    group.len() > 1 || callees[group[0]].contains(&group[0])
}

/// Groups functions that lead to each other. A group comes after all those that it leads to.
pub(crate) fn components(successors: &CallGraph) -> Vec<Vec<FunctionId>> {
    // Tarjan's algorithm. A function's number is its depth in `open`, plus one.
    const UNSEEN: usize = 0;
    const CLOSED: usize = usize::MAX;
    let mut lowest = SecondaryMap::with_default(UNSEEN);
    let mut open = Vec::new();
    let mut groups = Vec::new();
    for root in successors.keys() {
        let mut path = Vec::new();
        let mut entering = (lowest[root] == UNSEEN).then_some(root);
        loop {
            if let Some(id) = entering.take() {
                open.push(id);
                lowest[id] = open.len();
                path.push((id, open.len(), 0));
            }
            let Some(&mut (id, number, ref mut next)) = path.last_mut() else { break };
            match successors[id].get(*next) {
                Some(&successor) if lowest[successor] == UNSEEN => entering = Some(successor),
                Some(&successor) => {
                    lowest[id] = lowest[id].min(lowest[successor]);
                    *next += 1;
                }
                None => {
                    path.pop();
                    if lowest[id] == number {
                        let group = open.split_off(number - 1);
                        group.iter().for_each(|&member| lowest[member] = CLOSED);
                        groups.push(group);
                    }
                }
            }
        }
    }
    groups
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn callees_come_first_and_cycles_stay_together() {
        let ids = |rows: &[&[u32]]| -> Vec<Vec<_>> {
            rows.iter().map(|row| row.iter().copied().map(FunctionId::from_u32).collect()).collect()
        };
        let graph = ids(&[&[1, 4], &[2], &[1, 3], &[3], &[2]]);
        assert_eq!(components(&graph.into()), ids(&[&[3], &[1, 2], &[4], &[0]]));
    }
}
