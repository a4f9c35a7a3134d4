//! The scalars that stand for a value of each type. They depend on the type alone, so separately compiled code agrees.

use std::ops::Range;
use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::pointee::Pointee;
use crate::check::CheckedProgram;
use crate::check::definitions::DataKind;
use crate::check::types::{Head, Ty};
use crate::ir::{HeapId, HeapType, Record, RecordId, Signature, Type};

/// A union goes on the heap if it needs more scalars than this, and more than one variant holds something.
const MOST_SHARED_SCALARS: usize = 6;
/// Any union goes on the heap if it needs more than this.
const MOST_SCALARS: usize = 32;

pub(crate) struct Layout {
    pub(crate) scalars: Record,
    pub(crate) form: Form,
}

pub(crate) enum Form {
    /// One scalar, or none.
    Simple,
    /// Where each field lies among the scalars.
    Struct(Vec<Range<usize>>),
    /// The value of each variant.
    Enum(Vec<i64>),
    /// The tag comes first. For each variant, which scalars hold its payload; variants share those of one type.
    Tagged(Vec<Vec<usize>>),
    Boxed,
}

pub(crate) struct Layouts<'a> {
    checked: &'a CheckedProgram,
    known: FxHashMap<Ty, Rc<Layout>>,
    /// These are numbered when first met and described at the end, since they may refer to themselves.
    heap_types: IndexSet<Ty, FxBuildHasher>,
    pointees: IndexMap<Ty, Rc<Pointee>, FxBuildHasher>,
}

impl<'a> Layouts<'a> {
    pub(crate) fn new(checked: &'a CheckedProgram) -> Layouts<'a> {
        Layouts { checked, known: FxHashMap::default(), heap_types: IndexSet::default(), pointees: IndexMap::default() }
    }

    pub(crate) fn of(&mut self, ty: Ty) -> Rc<Layout> {
        if let Some(layout) = self.known.get(&ty) {
            return layout.clone();
        }
        let layout = Rc::new(self.work_out(ty));
        self.known.insert(ty, layout.clone());
        layout
    }

    pub(crate) fn flatten(&mut self, types: &[Ty]) -> Record {
        let mut scalars = Record::new();
        for &ty in types {
            scalars.extend(&self.of(ty).scalars);
        }
        scalars
    }

    /// What a `ptr<ty>` points at.
    pub(super) fn pointee(&mut self, ty: Ty) -> (RecordId, Rc<Pointee>) {
        let index = self.pointees.get_index_of(&ty).unwrap_or_else(|| {
            let pointee = Rc::new(Pointee::of(ty, self));
            self.pointees.insert_full(ty, pointee).0
        });
        (RecordId::from_u32(index as u32), self.pointees[index].clone())
    }

    /// The type whose values are references to this kind of object.
    pub(super) fn referrer(&self, heap: HeapId) -> Ty {
        self.heap_types[heap.as_u32() as usize]
    }

    /// The types of a struct's fields.
    pub(super) fn fields(&self, ty: Ty) -> Vec<Ty> {
        self.checked.variant_fields(ty).concat()
    }

    pub(super) fn finish(mut self) -> (Vec<HeapType>, Vec<Record>) {
        let records = self.pointees.values().map(|pointee| pointee.record.clone()).collect();
        let mut heap_types = Vec::new();
        while let Some(&ty) = self.heap_types.get_index(heap_types.len()) {
            let types = &self.checked.types;
            heap_types.push(match (types.head(ty), types.effect(ty)) {
                (_, Some((inputs, outputs))) => {
                    HeapType::Closure(Signature { params: self.flatten(&inputs), results: self.flatten(&outputs) })
                }
                (Some(Head::Array), _) => HeapType::Array(self.flatten(&types.arguments(ty))),
                (Some(Head::Shared), _) => HeapType::Shared(self.flatten(&types.arguments(ty))),
                (Some(Head::Weak), _) => HeapType::Weak,
                (Some(Head::Data(_)), _) => HeapType::Boxed(self.payloads(ty)),
                _ => HeapType::String,
            });
        }
        (heap_types, records)
    }

    fn work_out(&mut self, ty: Ty) -> Layout {
        let scalar = match self.checked.types.head(ty).expect("checked code has concrete types") {
            Head::I8 => Type::I8,
            Head::I16 => Type::I16,
            Head::I32 => Type::I32,
            Head::I64 => Type::I64,
            Head::U8 => Type::U8,
            Head::U16 => Type::U16,
            Head::U32 | Head::Char => Type::U32,
            Head::U64 => Type::U64,
            Head::F32 => Type::F32,
            Head::F64 => Type::F64,
            Head::Bool => Type::Bool,
            Head::Pointer => Type::Pointer,
            Head::String | Head::Identifier => self.reference(Ty::STRING),
            Head::Array | Head::Shared | Head::Weak | Head::Function(_) => self.reference(ty),
            Head::Type | Head::TokenString | Head::TypeTuple | Head::Any => {
                return Layout { scalars: Vec::new(), form: Form::Simple };
            }
            Head::Data(id) => {
                let data = &self.checked.definitions[id];
                return match data.kind {
                    DataKind::Struct => self.lay_out_struct(ty),
                    DataKind::Union => self.lay_out_union(ty),
                    DataKind::Enum => lay_out_enum(data.variants.iter().map(|variant| variant.value).collect()),
                };
            }
        };
        Layout { scalars: vec![scalar], form: Form::Simple }
    }

    fn reference(&mut self, ty: Ty) -> Type {
        Type::Ref(HeapId::from_u32(self.heap_types.insert_full(ty).0 as u32))
    }

    fn payloads(&mut self, ty: Ty) -> Vec<Record> {
        self.checked.variant_fields(ty).iter().map(|fields| self.flatten(fields)).collect()
    }

    fn lay_out_struct(&mut self, ty: Ty) -> Layout {
        let (mut scalars, mut ranges) = (Record::new(), Vec::new());
        for field in self.fields(ty) {
            let start = scalars.len();
            scalars.extend(&self.of(field).scalars);
            ranges.push(start..scalars.len());
        }
        Layout { scalars, form: Form::Struct(ranges) }
    }

    fn lay_out_union(&mut self, ty: Ty) -> Layout {
        if !self.holds_itself(ty) {
            let payloads = self.payloads(ty);
            let mut scalars = vec![if payloads.len() <= 256 { Type::U8 } else { Type::U32 }];
            let places = payloads.iter().map(|payload| place(payload, &mut scalars)).collect();
            let is_shared = payloads.iter().filter(|payload| !payload.is_empty()).count() > 1;
            if scalars.len() <= if is_shared { MOST_SHARED_SCALARS } else { MOST_SCALARS } {
                return Layout { scalars, form: Form::Tagged(places) };
            }
        }
        Layout { scalars: vec![self.reference(ty)], form: Form::Boxed }
    }

    /// Whether `ty` is among its own parts, not counting what is behind an array, a pointer, a cell or a lambda.
    fn holds_itself(&self, ty: Ty) -> bool {
        let mut seen = FxHashSet::default();
        let mut waiting = self.checked.variant_fields(ty).concat();
        while let Some(part) = waiting.pop() {
            if part == ty {
                return true;
            }
            if seen.insert(part) {
                waiting.extend(self.checked.variant_fields(part).concat());
            }
        }
        false
    }
}

/// Finds a scalar for each of `payload`, and adds those that are lacking.
fn place(payload: &[Type], scalars: &mut Record) -> Vec<usize> {
    let mut next_of_type = FxHashMap::default();
    let find = |&ty: &Type| {
        let next = next_of_type.entry(ty).or_insert(1);
        let index = (*next..scalars.len()).find(|&index| scalars[index] == ty).unwrap_or_else(|| {
            scalars.push(ty);
            scalars.len() - 1
        });
        *next = index + 1;
        index
    };
    payload.iter().map(find).collect()
}

fn lay_out_enum(values: Vec<i64>) -> Layout {
    let holds_all = |ty: &Type| values.iter().all(|&value| ty.wrap(value) == value);
    let scalar = [Type::I8, Type::I32].into_iter().find(holds_all).unwrap_or(Type::I64);
    Layout { scalars: vec![scalar], form: Form::Enum(values) }
}
