//! Reads the lists of `export`, which say what a module shows to those that import it.

use super::Collector;
use crate::check::builtins::Builtin;
use crate::check::definitions::{DataKind, Meaning};
use crate::check::errors::modules as errors;
use crate::check::scope::{Bindings, Namespace, find_in};
use crate::check::types::Head;
use crate::diagnostics::Diagnostic;
use crate::syntax::ast::Ident;
use crate::syntax::tree::{Tree, TreeKind};
use crate::syntax::{self, Name};

impl Collector<'_> {
    /// Gives the indices of the trees in `code` that are not code after all.
    pub(super) fn export(&mut self, code: &[Tree]) -> Vec<usize> {
        let (mut taken, mut exports, mut faults) = (Vec::new(), Bindings::default(), Vec::new());
        for (index, list) in syntax::export_lists(code) {
            if self.has_own_export(&code[..index]) {
                break;
            }
            taken.extend([index, index + 1]);
            for tree in &list.trees {
                faults.extend(match &tree.kind {
                    TreeKind::Identifier(word) if word.arguments.is_none() => {
                        self.export_name(&word.joined(), &mut exports)
                    }
                    TreeKind::Error => None,
                    kind => Some(errors::export_of_no_identifier(tree.span, matches!(kind, TreeKind::Word(_)))),
                });
            }
        }
        let module = self.checker.program.scopes.module_mut(self.module);
        module.exports = (!taken.is_empty()).then_some(exports);
        if module.is_whole {
            // An importer may miss what was meant, which is then no further error.
            module.is_whole = faults.is_empty();
            self.checker.program.diagnostics.extend(faults);
        }
        taken
    }

    /// Whether the program has defined `export`, or named a value so in the code `before`.
    fn has_own_export(&self, before: &[Tree]) -> bool {
        let found = self.checker.program.scopes.find(self.module, &Namespace::ALL, &"export".into());
        let binds = |pair: &[Tree]| match &pair[0].kind {
            TreeKind::Block(names) => pair[1].is_word("let") && names.trees.iter().any(|name| name.is_word("export")),
            _ => false,
        };
        found.is_some_and(|binding| binding.meaning != Meaning::Builtin(Builtin::Export))
            || before.windows(2).any(binds)
    }

    /// Adds `name` to `exports`, or gives the reason why not. `shapes::area` is shown as `area`.
    fn export_name(&mut self, name: &Ident, exports: &mut Bindings) -> Option<Diagnostic> {
        let program = &mut self.checker.program;
        let module = program.scopes.module(self.module);
        let (source, bare) = match name.name.split_once("::") {
            _ if find_in(&module.names, &Namespace::ALL, &name.name).is_some() => (&module.names, name.name.clone()),
            Some((_, bare)) if find_in(&module.qualified, &Namespace::ALL, &name.name).is_some() => {
                (&module.qualified, Name::new(bare))
            }
            Some((owner, variant))
                if let Some(&Meaning::Type(Head::Data(id))) =
                    find_in(&module.names, &[Namespace::Type], &owner.into()).map(|found| &found.meaning)
                    && program.definitions[id].kind != DataKind::Struct
                    && variant.starts_with(char::is_uppercase) =>
            {
                return Some(errors::export_of_variant(name, owner));
            }
            _ => return Some(errors::export_of_unknown(name, module.names.keys().map(|(_, name)| name.as_str()))),
        };
        for namespace in Namespace::ALL {
            let Some(binding) = source.get(&(namespace, name.name.clone())) else { continue };
            if let Meaning::Ambiguous(rivals) = &binding.meaning {
                return Some(program.ambiguity(self.module, name, rivals));
            }
            program.observations.refer(program.options, name.last_part(), binding);
            if exports.entry((namespace, bare.clone())).or_insert_with(|| binding.clone()).meaning != binding.meaning {
                return Some(errors::exported_twice(name, &bare));
            }
            if let Meaning::Trait(id) = binding.meaning {
                for &method in &program.definitions[id].methods {
                    let found = source.values().find(|binding| binding.meaning == Meaning::Method(method));
                    let key = (Namespace::Word, program.definitions[method].name.name.clone());
                    exports.extend(found.map(|binding| (key, binding.clone())));
                }
            }
        }
        None
    }
}
