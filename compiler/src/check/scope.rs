//! Which names each module can see.

use std::cell::OnceCell;
use std::rc::Rc;

use cranelift_entity::{PrimaryMap, entity_impl};
use indexmap::IndexMap;
use rpds::RedBlackTreeMap;
use rustc_hash::FxBuildHasher;

use super::definitions::Meaning;
use crate::source::{FileId, Span};
use crate::syntax::Name;
use crate::syntax::tree::{Group, Word};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct ModuleId(u32);
entity_impl!(ModuleId);

impl ModuleId {
    pub(crate) const LIBRARY: ModuleId = ModuleId(0);
}

/// The library has a type and a trait named `String`. A program may use a name in one namespace only.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Namespace {
    Word,
    Type,
    Trait,
}

impl Namespace {
    pub(crate) const ALL: [Namespace; 3] = [Namespace::Word, Namespace::Type, Namespace::Trait];
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Binding {
    pub(crate) meaning: Meaning,
    /// The name in its definition; `None` for what the compiler supplies and no file declares.
    pub(crate) span: Option<Span>,
    /// The stack effect in its definition.
    pub(crate) effect: Option<Span>,
    pub(crate) doc: Option<Rc<str>>,
}

pub(super) type Bindings = IndexMap<(Namespace, Name), Binding, FxBuildHasher>;

#[derive(Default)]
pub(crate) struct Module {
    /// The name of its file, without the ending.
    pub(super) name: Name,
    pub(super) file: Option<FileId>,
    /// Its own names and those it imports.
    pub(super) names: Bindings,
    /// What its imports define, under names such as `shapes::area`. These hide nothing, not even the library's.
    pub(super) qualified: Bindings,
    /// The modules that it imports, each with its qualifier.
    pub(super) imports: Vec<(Name, ModuleId)>,
    /// What its `export` lists, if it has one.
    pub(super) exports: Option<Bindings>,
    /// The module whose names this one may shadow: the library, or an earlier REPL entry.
    pub(super) outer: Option<ModuleId>,
    /// False if a fault may have hidden definitions.
    pub(super) is_whole: bool,
    pub(super) code: Option<Rc<Group>>,
    /// For each name, the nearest module that defines it: this one or an outer one, but not the library. It saves a
    /// lookup from walking through every earlier REPL entry.
    pub(super) owners: OnceCell<RedBlackTreeMap<Name, ModuleId>>,
}

impl Module {
    /// The names that other modules can import.
    pub(super) fn shown(&self) -> &Bindings {
        self.exports.as_ref().unwrap_or(&self.names)
    }
}

/// What `name` means among `bindings`, in the first of `namespaces` that has it.
pub(super) fn find_in<'a>(bindings: &'a Bindings, namespaces: &[Namespace], name: &Name) -> Option<&'a Binding> {
    namespaces.iter().find_map(|&namespace| bindings.get(&(namespace, name.clone())))
}

#[derive(Default)]
pub(crate) struct Scopes {
    modules: PrimaryMap<ModuleId, Module>,
    /// The first of the modules that are being added together.
    batch: Option<ModuleId>,
}

pub(crate) fn is_private(name: &str) -> bool {
    name.starts_with('_')
}

pub(super) fn full_name(word: &Word) -> Name {
    word.joined().name
}

impl Scopes {
    pub(super) fn add(&mut self, module: Module) -> ModuleId {
        self.modules.push(module)
    }

    pub(super) fn module(&self, id: ModuleId) -> &Module {
        &self.modules[id]
    }

    pub(super) fn module_mut(&mut self, id: ModuleId) -> &mut Module {
        &mut self.modules[id]
    }

    /// What `name` means in `from`. Nearer modules win, and then the order of `namespaces`.
    pub(crate) fn find(&self, from: ModuleId, namespaces: &[Namespace], name: &Name) -> Option<&Binding> {
        self.find_unqualified(from, namespaces, name).or_else(|| self.find_qualified(from, namespaces, name))
    }

    /// The library's qualifier `std` needs no import.
    fn find_qualified(&self, from: ModuleId, namespaces: &[Namespace], name: &Name) -> Option<&Binding> {
        if !name.as_bytes().contains(&b':') {
            return None;
        }
        self.candidates(from, name).find_map(|id| find_in(&self.module(id).qualified, namespaces, name)).or_else(|| {
            let bare = name.strip_prefix("std::").filter(|bare| !is_private(bare))?;
            self.find_here(ModuleId::LIBRARY, namespaces, &bare.into())
        })
    }

    /// The same, without the names that start with the qualifier of an import.
    pub(super) fn find_unqualified(&self, from: ModuleId, namespaces: &[Namespace], name: &Name) -> Option<&Binding> {
        let mut owners = self.candidates(from, name).filter(|&id| Self::can_see(from, id, name));
        owners.find_map(|id| self.find_here(id, namespaces, name))
    }

    /// `from`, the outer modules that have `name`, and the library.
    fn candidates(&self, from: ModuleId, name: &Name) -> impl Iterator<Item = ModuleId> {
        std::iter::successors(Some(from), move |&id| {
            let outer = self.module(id).outer?;
            Some(self.owners(outer).and_then(|owners| owners.get(name).copied()).unwrap_or(ModuleId::LIBRARY))
        })
    }

    /// The names that `module` defines or imports.
    pub(crate) fn own_names(&self, module: ModuleId) -> impl Iterator<Item = &Name> {
        self.module(module).names.keys().map(|(_, name)| name)
    }

    /// Whether `module` itself gives `name` a meaning.
    pub(super) fn defines(&self, module: ModuleId, name: &Name) -> bool {
        self.find_here(module, &Namespace::ALL, name).is_some()
    }

    /// [`Module::owners`], made on first use, by when the module has all its names. `None` for the library.
    fn owners(&self, id: ModuleId) -> Option<&RedBlackTreeMap<Name, ModuleId>> {
        let module = self.module(id);
        let outer = module.outer?;
        Some(module.owners.get_or_init(|| {
            let mut owners = self.owners(outer).cloned().unwrap_or_default();
            module
                .names
                .keys()
                .chain(module.qualified.keys())
                .for_each(|(_, name)| owners.insert_mut(name.clone(), id));
            owners
        }))
    }

    pub(super) fn find_here(&self, id: ModuleId, namespaces: &[Namespace], name: &Name) -> Option<&Binding> {
        find_in(&self.module(id).names, namespaces, name)
    }

    /// Every name that `from` can see, nearest first, shadowed ones included.
    pub(crate) fn visible(&self, from: ModuleId) -> impl Iterator<Item = (Namespace, &Name, &Binding)> {
        self.chain(from).flat_map(move |id| {
            let names = self.module(id).names.iter().filter(move |((_, name), _)| Self::can_see(from, id, name));
            names.map(|((namespace, name), binding)| (*namespace, name, binding))
        })
    }

    /// Every name such as `shapes::area` that imports give to `from`, nearest first.
    pub(crate) fn qualified(&self, from: ModuleId) -> impl Iterator<Item = (Namespace, &Name, &Binding)> {
        let all = self.chain(from).flat_map(|id| &self.module(id).qualified);
        all.map(|((namespace, name), binding)| (*namespace, name, binding))
    }

    /// Whether code in `from` may use the fields of `owner` that start with `_`.
    pub(super) fn sees_private_fields(&self, from: ModuleId, owner: ModuleId) -> bool {
        match (from, owner) {
            (ModuleId::LIBRARY, _) => true,
            (_, ModuleId::LIBRARY) => false,
            _ => self.module(owner).exports.is_none() || self.chain(from).any(|id| id == owner),
        }
    }

    /// The module that was read from `file`.
    pub(super) fn of_file(&self, file: FileId) -> Option<ModuleId> {
        self.modules.iter().rev().find(|(_, module)| module.file == Some(file)).map(|(id, _)| id)
    }

    /// Says that the modules added from now on were loaded together.
    pub(super) fn start_batch(&mut self) {
        self.batch = Some(self.modules.next_key());
    }

    /// Whether `module` came with a REPL entry before the one that is being added.
    pub(super) fn is_of_earlier_entry(&self, module: ModuleId) -> bool {
        self.batch.is_some_and(|first| module < first)
    }

    pub(super) fn chain(&self, from: ModuleId) -> impl Iterator<Item = ModuleId> {
        std::iter::successors(Some(from), |&id| self.module(id).outer)
    }

    fn can_see(from: ModuleId, owner: ModuleId, name: &str) -> bool {
        from == owner || owner != ModuleId::LIBRARY || !is_private(name)
    }
}
