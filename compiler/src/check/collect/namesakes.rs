//! Gives a qualifier to each type whose name another type has too, so that messages can tell them apart.

use rustc_hash::FxHashMap;

use crate::check::CheckedProgram;
use crate::check::definitions::{DataId, keys_from};
use crate::check::scope::ModuleId;
use crate::syntax::Name;

/// The types from `first` on were loaded with `root`. Those that it defines itself keep their bare names.
pub(super) fn qualify(program: &mut CheckedProgram, first: DataId, root: ModuleId) {
    let data = &program.definitions.data;
    let mut namesakes: FxHashMap<&Name, Vec<DataId>> =
        keys_from(data, first).map(|id| (&data[id].name.name, Vec::new())).collect();
    if namesakes.is_empty() {
        return;
    }
    for (id, each) in data {
        namesakes.entry(&each.name.name).and_modify(|all| all.push(id));
    }
    let mut qualifiers = Vec::new();
    for all in namesakes.values().filter(|all| all.len() > 1) {
        let names: Vec<Name> = all.iter().map(|&id| qualifier(program, data[id].module, root)).collect();
        for (&id, name) in all.iter().zip(&names) {
            let module = data[id].module;
            if module == ModuleId::LIBRARY || !program.scopes.chain(root).any(|outer| outer == module) {
                let is_unique = names.iter().filter(|&other| other == name).count() == 1;
                let path = program.sources.file(data[id].name.span.file).name.trim_end_matches(".stk");
                qualifiers.push((id, if is_unique { name.clone() } else { path.into() }));
            }
        }
    }
    for (id, name) in qualifiers {
        program.definitions[id].qualifier = Some(name);
    }
}

/// What `root` calls `module`, or else the module's own name.
fn qualifier(program: &CheckedProgram, module: ModuleId, root: ModuleId) -> Name {
    let imported = program.scopes.module(root).imports.iter().find(|&&(_, id)| id == module);
    imported.map_or(&program.scopes.module(module).name, |(name, _)| name).clone()
}
