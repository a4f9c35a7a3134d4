//! Enters the names that a module imports.
//!
//! The module's own definition wins over one that it imports by name, and that over one which comes with a whole file.
//! Two of equal rank make the name ambiguous, which is an error only where it is used.

use super::Collector;
use crate::check::definitions::Meaning;
use crate::check::scope::{Binding, Bindings, ModuleId, Namespace, find_in, is_private};
use crate::syntax::Name;
use crate::syntax::ast::{Bare, Ident, Import, ImportSource};

type Entries = Vec<((Namespace, Name), Binding)>;

impl Collector<'_> {
    pub(super) fn import(&mut self, imports: &[Import], loaded: &[ModuleId]) {
        let (mut by_name, mut by_file) = (Entries::new(), Entries::new());
        let (mut qualified, mut of_library, mut passed_on) = (Entries::new(), Entries::new(), Entries::new());
        for import in imports {
            let from = match import.source {
                ImportSource::Library => ModuleId::LIBRARY,
                ImportSource::Module(index) => loaded[index],
            };
            if let Bare::One(name) = &import.bare {
                by_name.extend(self.import_one(from, name));
            }
            let source = self.checker.program.scopes.module(from);
            let qualify =
                |((namespace, name), binding)| ((namespace, format!("{}::{name}", import.qualifier).into()), binding);
            if from == ModuleId::LIBRARY {
                of_library.extend(entries(source.shown()).filter(|((_, name), _)| !is_private(name)).map(qualify));
                continue;
            }
            qualified.extend(entries(source.shown()).map(qualify));
            if matches!(import.bare, Bare::All) {
                by_file.extend(entries(source.shown()));
                passed_on.extend(entries(&source.qualified).filter(|_| source.exports.is_none()));
            }
            let is_whole = source.is_whole;
            let module = self.checker.program.scopes.module_mut(self.module);
            module.is_whole &= is_whole;
            module.imports.push((import.qualifier.clone(), from));
        }
        let own = std::mem::take(&mut self.checker.program.scopes.module_mut(self.module).names);
        let names = [by_name, by_file].into_iter().fold(own, |names, rank| self.with_lower_rank(names, rank));
        let qualified = [qualified, passed_on, of_library]
            .into_iter()
            .fold(Bindings::default(), |names, rank| self.with_lower_rank(names, rank));
        let module = self.checker.program.scopes.module_mut(self.module);
        (module.names, module.qualified) = (names, qualified);
    }

    /// What `use` takes for `name`: with a type its functions, such as `Counter::new`, and with a trait its methods.
    fn import_one(&mut self, from: ModuleId, name: &Ident) -> Entries {
        let program = &mut self.checker.program;
        let source = program.scopes.module(from);
        let Some(found) = find_in(source.shown(), &Namespace::ALL, &name.name) else {
            program.diagnostics.extend(program.not_shown(from, name).filter(|_| source.is_whole));
            self.declare_faulty(name);
            return Entries::new();
        };
        program.observations.refer(program.options, name.span, found);
        let is_wanted = |((_, key), binding): &((Namespace, Name), Binding)| match binding.meaning {
            Meaning::Method(id) if found.meaning != binding.meaning => {
                found.meaning == Meaning::Trait(program.definitions[id].owner)
            }
            _ => key.split("::").next() == Some(&name.name),
        };
        if from == ModuleId::LIBRARY { Entries::new() } else { entries(source.shown()).filter(is_wanted).collect() }
    }

    /// Adds those of `rank` whose names are still free.
    fn with_lower_rank(&self, mut names: Bindings, rank: Entries) -> Bindings {
        let mut added = Bindings::default();
        for ((namespace, name), binding) in rank {
            let rivals = self.rival_namespaces(&namespace, &binding);
            if find_in(&names, rivals, &name).is_some() {
                continue;
            }
            let earlier = rivals.iter().map(|&rival| (rival, name.clone())).find(|key| added.contains_key(key));
            let binding = match earlier {
                Some(key) => {
                    let both = either(&added[&key], binding);
                    added.insert(key, both.clone());
                    both
                }
                None => binding,
            };
            added.insert((namespace, name), binding);
        }
        names.extend(added);
        names
    }
}

fn entries(bindings: &Bindings) -> impl Iterator<Item = ((Namespace, Name), Binding)> {
    bindings.iter().map(|(key, binding)| (key.clone(), binding.clone()))
}

/// What a name means that two imports give.
fn either(first: &Binding, second: Binding) -> Binding {
    let mut rivals: Vec<Binding> = Vec::new();
    for binding in [first, &second] {
        let parts = match &binding.meaning {
            Meaning::Faulty => return binding.clone(),
            Meaning::Ambiguous(all) => all,
            _ => std::slice::from_ref(binding),
        };
        for part in parts {
            if rivals.iter().all(|rival| rival.meaning != part.meaning) {
                rivals.push(part.clone());
            }
        }
    }
    match rivals.len() {
        1 => first.clone(),
        _ => Binding { meaning: Meaning::Ambiguous(rivals.into()), span: None, effect: None, doc: None },
    }
}
