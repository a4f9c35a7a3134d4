//! Run-time type information for the debugger: how to find the parts of a value, given its scalars.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::check::definitions::Data;
use crate::check::types::{Head, Ty};
use crate::check::{CheckedProgram, ModuleId};
use crate::codegen::layout::Layout;
use crate::specialise::layout::{Form, Layouts};
use crate::syntax::Name;

/// An index into the list that [`Catalogue::finish`] gives.
pub(super) type TypeInfoId = usize;

pub(super) struct TypeInfo {
    pub(super) type_name: String,
    /// How many scalars it has.
    pub(super) width: usize,
    /// Whether it is one scalar that refers to nothing, and so can be read at any later time.
    pub(super) is_word: bool,
    pub(super) kind: Kind,
}

pub(super) enum Kind {
    Signed,
    Unsigned,
    F32,
    F64,
    Bool,
    Char,
    Pointer,
    String,
    Identifier,
    Lambda,
    /// A value of the type `Type`, which has no scalars.
    Nothing,
    Array(TypeInfoId, Layout),
    Shared(TypeInfoId, Layout),
    Weak,
    Struct(Struct),
    Enum(Vec<(i64, Name)>),
    /// The first scalar is the variant's index. Each variant comes with the scalars that hold its payload.
    Tagged(Vec<(Variant, Vec<usize>)>),
    Boxed(Vec<(Variant, Layout)>),
}

pub(super) struct Struct {
    pub(super) name: Name,
    pub(super) is_standard: bool,
    pub(super) fields: Vec<(Name, TypeInfoId)>,
}

pub(super) struct Variant {
    pub(super) name: Name,
    pub(super) payload: Vec<TypeInfoId>,
}

/// Gives each type an index when it is met, and describes them all at the end, since types can be recursive.
pub(super) struct Catalogue<'a> {
    checked: &'a CheckedProgram,
    layouts: Layouts<'a>,
    types: IndexSet<Ty, FxBuildHasher>,
}

impl<'a> Catalogue<'a> {
    pub(super) fn new(checked: &'a CheckedProgram) -> Catalogue<'a> {
        Catalogue { checked, layouts: Layouts::new(checked), types: IndexSet::default() }
    }

    pub(super) fn number(&mut self, types: &[Ty]) -> Vec<TypeInfoId> {
        types.iter().map(|&ty| self.types.insert_full(ty).0).collect()
    }

    pub(super) fn finish(mut self) -> Vec<TypeInfo> {
        let mut infos = Vec::new();
        while let Some(&ty) = self.types.get_index(infos.len()) {
            let scalars = &self.layouts.of(ty).scalars;
            infos.push(TypeInfo {
                type_name: self.checked.show_type(ty, &[]),
                width: scalars.len(),
                is_word: matches!(scalars[..], [only] if !only.is_counted()),
                kind: self.kind_of(ty),
            });
        }
        infos
    }

    fn kind_of(&mut self, ty: Ty) -> Kind {
        let checked = self.checked;
        match checked.types.head(ty).expect("checked code has concrete types") {
            Head::I8 | Head::I16 | Head::I32 | Head::I64 => Kind::Signed,
            Head::U8 | Head::U16 | Head::U32 | Head::U64 => Kind::Unsigned,
            Head::F32 => Kind::F32,
            Head::F64 => Kind::F64,
            Head::Bool => Kind::Bool,
            Head::Char => Kind::Char,
            Head::Pointer => Kind::Pointer,
            Head::String => Kind::String,
            Head::Identifier => Kind::Identifier,
            Head::Function(_) => Kind::Lambda,
            Head::Type | Head::TokenString | Head::TypeTuple | Head::Any => Kind::Nothing,
            Head::Array => {
                let element = checked.types.arguments(ty);
                Kind::Array(self.number(&element)[0], Layout::record(&self.layouts.flatten(&element)))
            }
            Head::Shared => {
                let value = checked.types.arguments(ty);
                Kind::Shared(self.number(&value)[0], Layout::shared(&self.layouts.flatten(&value)))
            }
            Head::Weak => Kind::Weak,
            Head::Data(id) => self.kind_of_data(ty, &checked.definitions[id]),
        }
    }

    fn kind_of_data(&mut self, ty: Ty, data: &Data) -> Kind {
        let payloads = self.checked.variant_fields(ty);
        let names = data.variants.iter().map(|variant| variant.name.name.clone());
        let variants: Vec<Variant> =
            names.clone().zip(&payloads).map(|(name, types)| Variant { name, payload: self.number(types) }).collect();
        match &self.layouts.of(ty).form {
            Form::Enum(values) => Kind::Enum(values.iter().copied().zip(names).collect()),
            Form::Tagged(places) => Kind::Tagged(variants.into_iter().zip(places.iter().cloned()).collect()),
            Form::Boxed => {
                let layouts = payloads.iter().map(|types| Layout::variant(&self.layouts.flatten(types)));
                Kind::Boxed(variants.into_iter().zip(layouts).collect())
            }
            Form::Simple | Form::Struct(_) => {
                let names = data.field_names().iter().map(|field| field.name.clone());
                Kind::Struct(Struct {
                    name: data.name.name.clone(),
                    is_standard: data.module == ModuleId::LIBRARY,
                    fields: names.zip(variants.into_iter().flat_map(|variant| variant.payload)).collect(),
                })
            }
        }
    }
}
