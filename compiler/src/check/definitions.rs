//! What the library and the program define, with names resolved.

use std::rc::Rc;

use cranelift_entity::{EntityRef, PrimaryMap, entity_impl};

use super::aliases::Alias;
use super::body::Decisions;
use super::builtins::Builtin;
use super::fragments::Context;
use super::intrinsics::Intrinsic;
use super::scope::{Binding, ModuleId};
use super::types::{Head, Ty, Types};
use crate::source::Span;
use crate::syntax::Name;
use crate::syntax::ast::Ident;
use crate::syntax::tree::{Group, TreeKind};

/// Declares an id for each kind of definition, and the tables that they index.
macro_rules! tables {
    ($($field:ident: $id:ident => $definition:ident,)*) => {
        #[derive(Default)]
        pub(crate) struct Definitions {
            $(pub(crate) $field: PrimaryMap<$id, $definition>,)*
        }

        $(
            #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
            pub(crate) struct $id(u32);
            entity_impl!($id);

            impl std::ops::Index<$id> for Definitions {
                type Output = $definition;

                fn index(&self, id: $id) -> &$definition {
                    &self.$field[id]
                }
            }

            impl std::ops::IndexMut<$id> for Definitions {
                fn index_mut(&mut self, id: $id) -> &mut $definition {
                    &mut self.$field[id]
                }
            }
        )*
    };
}

tables! {
    functions: FunctionId => Function,
    data: DataId => Data,
    traits: TraitId => Trait,
    methods: MethodId => Method,
    consts: ConstId => Const,
}

impl Definitions {
    pub(super) fn next_ids(&self) -> (FunctionId, ConstId) {
        (self.functions.next_key(), self.consts.next_key())
    }
}

/// The keys that `table` has now, from `first` on.
pub(super) fn keys_from<K: EntityRef, V>(
    table: &PrimaryMap<K, V>,
    first: K,
) -> impl Iterator<Item = K> + Clone + use<K, V> {
    (first.index()..table.len()).map(K::new)
}

/// Removes the entries from `first` on, and gives them.
pub(super) fn truncate<K: EntityRef, V>(table: &mut PrimaryMap<K, V>, first: K) -> Vec<V> {
    let mut entries = Vec::from(std::mem::take(table));
    let removed = entries.drain(first.index()..).collect();
    *table = entries.into();
    removed
}

/// What a name in a scope stands for.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Meaning {
    Function(FunctionId),
    /// The definitions of an inline word, in the order in which they are tried.
    Inline(Rc<[FunctionId]>),
    Method(MethodId),
    Const(ConstId),
    Builtin(Builtin),
    Type(Head),
    Trait(TraitId),
    /// Several imports define it, so that a use of it is an error.
    Ambiguous(Rc<[Binding]>),
    /// A fault in its definition has been reported.
    Faulty,
}

/// A stack effect over type parameters.
#[derive(Clone, Debug, Default)]
pub(crate) struct Scheme {
    pub(crate) params: Vec<Param>,
    pub(crate) inputs: Vec<Ty>,
    pub(crate) outputs: Vec<Ty>,
    pub(crate) span: Span,
    /// Where each input is written, if they are.
    pub(crate) input_spans: Vec<Span>,
}

#[derive(Clone, Debug)]
pub(crate) struct Param {
    pub(crate) name: Ident,
    pub(crate) bounds: Vec<Bound>,
    pub(crate) kind: ParamKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ParamKind {
    /// A type variable.
    Named,
    /// A trait name, or a left-out type argument, among the inputs. The body may tie it to another type.
    Input,
    /// The same among the outputs. It stands for whatever type the body leaves there.
    Output,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Bound {
    pub(crate) id: TraitId,
    /// Empty if they are left open.
    pub(crate) arguments: Vec<Ty>,
}

pub(crate) struct Function {
    pub(crate) name: Ident,
    pub(crate) module: ModuleId,
    pub(crate) scheme: Rc<Scheme>,
    pub(crate) body: Body,
    pub(crate) role: Role,
    pub(crate) is_inline: bool,
    pub(crate) generic_check: GenericCheck,
}

#[derive(Clone)]
pub(crate) enum Body {
    Code(Rc<Group>),
    Extern,
    Intrinsic(Intrinsic),
    Derived(Derived),
    /// Whether the program has its own impl of this operator for the operand's type.
    HasOwn(&'static str),
    /// A fault in its declaration has been reported.
    Faulty,
}

/// An operation whose code is written for each struct, union or enum from its parts.
#[derive(Clone, Copy)]
pub(crate) enum Derived {
    Equal,
    /// With the library word that adds a part to the hash.
    Hash(&'static str),
    Show,
}

#[derive(Clone)]
pub(crate) enum Role {
    Word,
    Method(Rc<Overload>),
    /// A file's top-level code.
    Main,
    Test,
    /// The code of a `const`. It has an instance for each type at which it is used, whose one argument is that type.
    Const(ConstId),
    /// A REPL entry. Its outputs are the stack that it ends with, and then the values of the names that it bound.
    Entry(Rc<Context>),
}

/// A method in an impl, and how its effect compares with the one that its trait declares.
pub(crate) struct Overload {
    pub(crate) method: MethodId,
    /// `Self`, over the function's parameters.
    pub(crate) target: Ty,
    /// `Self` and the trait's parameters, for the body to name.
    pub(crate) aliases: Vec<(Name, Ty)>,
    /// Whether the inputs are the ones that the trait declares.
    pub(crate) declared_inputs: bool,
    /// For each output, whether it follows from the trait's declaration alone.
    pub(crate) declared_outputs: Vec<bool>,
}

/// The one check of a generic body with its variables opaque.
#[derive(Clone)]
pub(crate) enum GenericCheck {
    Pending,
    Running,
    Passed {
        /// For each parameter that is not [`ParamKind::Named`], the type that the body ties it to.
        ties: Rc<[Option<Ty>]>,
        decisions: Rc<Decisions>,
    },
    Failed,
}

impl GenericCheck {
    /// For a function with this many parameters and no code that could tie them.
    pub(super) fn trivial(params: usize) -> GenericCheck {
        GenericCheck::Passed { ties: vec![None; params].into(), decisions: Rc::default() }
    }
}

pub(crate) struct Data {
    pub(crate) name: Ident,
    /// What messages put before its name, if another type has that name too.
    pub(crate) qualifier: Option<Name>,
    pub(crate) module: ModuleId,
    pub(crate) params: Vec<Param>,
    pub(crate) kind: DataKind,
    /// A struct has one.
    pub(crate) variants: Rc<[Variant]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DataKind {
    Struct,
    Union,
    Enum,
}

pub(crate) struct Variant {
    pub(crate) name: Ident,
    pub(crate) fields: Vec<Ty>,
    /// Only a struct has them.
    pub(crate) field_names: Vec<Ident>,
    /// An enum's value, or else the variant's index.
    pub(crate) value: i64,
}

pub(crate) struct Trait {
    pub(crate) name: Ident,
    pub(crate) module: ModuleId,
    /// `Self`, then the trait's own. The parents' arguments and the methods' schemes start with these.
    pub(crate) params: Vec<Param>,
    /// Whether the parameters are written in `<…>`, rather than found in the methods.
    pub(crate) declares_params: bool,
    pub(crate) parents: Vec<Bound>,
    pub(crate) methods: Vec<MethodId>,
    pub(crate) impls: Vec<Rc<Impl>>,
}

/// The types that one `impl` is for.
pub(crate) struct Impl {
    pub(crate) params: Vec<Param>,
    pub(crate) target: Ty,
    /// The trait's arguments, over `params`. Empty if they are left open.
    pub(crate) arguments: Vec<Ty>,
    pub(crate) module: ModuleId,
}

pub(crate) struct Method {
    pub(crate) name: Ident,
    pub(crate) owner: TraitId,
    pub(crate) scheme: Rc<Scheme>,
    pub(crate) overloads: Vec<FunctionId>,
}

pub(crate) struct Const {
    pub(crate) name: Ident,
    pub(crate) module: ModuleId,
    /// `None` until its extent has been found, if it is faulty, and if it only names a type.
    pub(crate) code: Option<Rc<Group>>,
    pub(crate) alias: Option<Alias>,
    /// That code as a function, once something has needed it so.
    pub(super) function: Option<FunctionId>,
}

impl Const {
    /// Whether it is another name for a type, in code as in effects.
    pub(crate) fn is_type(&self) -> bool {
        self.alias.as_ref().is_some_and(Alias::acts_as_type)
    }

    pub(super) fn has_block(&self) -> bool {
        self.code.iter().flat_map(|code| &code.trees).any(|tree| matches!(tree.kind, TreeKind::Block(_)))
    }

    /// Whether a failure of the word at `span` is placed at the use of this constant. One in a constant with a block is
    /// placed where it is written.
    pub(crate) fn blames_use_for(&self, span: Span) -> bool {
        self.code.as_ref().is_some_and(|code| code.span.contains(span)) && !self.has_block()
    }
}

impl Param {
    /// A parameter that no name refers to.
    pub(crate) fn unnamed(span: Span) -> Param {
        Param { name: Ident { name: "_".into(), span }, bounds: Vec::new(), kind: ParamKind::Input }
    }
}

impl Bound {
    /// The trait with any arguments.
    pub(crate) fn open(id: TraitId) -> Bound {
        Bound { id, arguments: Vec::new() }
    }

    pub(crate) fn substitute(&self, types: &Types, arguments: &[Ty]) -> Bound {
        Bound { id: self.id, arguments: types.substitute_all(&self.arguments, arguments) }
    }
}

impl Function {
    pub(crate) fn overload(&self) -> Option<&Rc<Overload>> {
        match &self.role {
            Role::Method(overload) => Some(overload),
            _ => None,
        }
    }
}

impl Data {
    pub(crate) fn variant_named(&self, name: &str) -> Option<usize> {
        self.variants.iter().position(|variant| variant.name.name == name).filter(|_| self.kind != DataKind::Struct)
    }

    /// Its name as messages write it.
    pub(crate) fn shown_name(&self) -> String {
        self.qualifier.iter().chain([&self.name.name]).map(Name::as_str).collect::<Vec<_>>().join("::")
    }

    pub(crate) fn field_names(&self) -> &[Ident] {
        self.variants.first().map_or(&[], |variant| &variant.field_names)
    }
}
