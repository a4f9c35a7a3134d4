//! Reads the running program's values out of its memory, and writes them as it would print them inside an array.
//!
//! None of the program's code runs for this, not even its own `str`, and no pointer is followed. The work is bounded,
//! however large the value.

use std::fmt::{self, Write};
use std::mem::{self, ManuallyDrop};
use std::ops::Range;
use std::ptr;

use smallvec::SmallVec;
use stackc_runtime::Quoted;
use stackc_runtime::abi::layout::{ArrayHeader, BoxHeader, SharedHeader};
use stackc_runtime::heap::Text;

use super::type_info::{Kind, Struct, TypeInfo, TypeInfoId, Variant};
use crate::codegen::layout::Layout;

pub(super) const MOST_BYTES: usize = 300;

/// How many of a map's entries are visited. Removed ones write no text, so the limit on text would not stop them.
const MOST_ENTRIES: usize = 1000;

/// How many words of a map's index come before its slots.
const INDEX_HEADER: usize = 5;

pub(super) struct Summary {
    /// It ends in `…` if there was more.
    pub(super) text: String,
    pub(super) is_whole: bool,
    /// The value's length, if it is an array, a string, a map or a set.
    pub(super) length: Option<usize>,
    /// The outermost `Shared` cells in it, in order.
    pub(super) cells: Vec<ShownCell>,
}

pub(super) struct ShownCell {
    pub(super) address: u64,
    pub(super) info: TypeInfoId,
    /// Its part of the text.
    pub(super) range: Range<usize>,
}

/// # Safety
/// `scalars` are those of a value of this type, as a probe reports them, and whatever they refer to is alive.
pub(super) unsafe fn summarise(infos: &[TypeInfo], info: TypeInfoId, scalars: &[u64]) -> Summary {
    let mut writer =
        Writer { infos, text: String::with_capacity(32), length: None, cells: Vec::new(), open: Vec::new() };
    let is_whole = writer.value(info, scalars).is_ok();
    let Writer { mut text, length, cells, .. } = writer;
    text.extend((!is_whole).then_some('…'));
    Summary { text, is_whole, length, cells }
}

type Scalars = SmallVec<[u64; 8]>;

/// Its methods read raw memory. That is safe because they only see parts of the value that [`summarise`] was given.
struct Writer<'a> {
    infos: &'a [TypeInfo],
    text: String,
    length: Option<usize>,
    cells: Vec<ShownCell>,
    /// The cells whose values are being written.
    open: Vec<u64>,
}

/// Writing fails once the text is long enough, which ends the walk over the value.
impl Write for Writer<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        if self.text.len() + text.len() > MOST_BYTES {
            return Err(fmt::Error);
        }
        self.text.push_str(text);
        Ok(())
    }
}

impl<'a> Writer<'a> {
    fn value(&mut self, info: TypeInfoId, scalars: &[u64]) -> fmt::Result {
        let word = scalars.first().copied().unwrap_or(0);
        match &self.infos[info].kind {
            Kind::Signed => write!(self, "{}", word as i64),
            Kind::Unsigned => write!(self, "{word}"),
            Kind::F32 => write!(self, "{:?}", f32::from_bits(word as u32)),
            Kind::F64 => write!(self, "{:?}", f64::from_bits(word)),
            Kind::Bool => write!(self, "{}", word != 0),
            Kind::Char => {
                let char = char::from_u32(word as u32).unwrap_or(char::REPLACEMENT_CHARACTER);
                write!(self, "{}", Quoted(char.encode_utf8(&mut [0; 4]), '\''))
            }
            Kind::Pointer => write!(self, "{word:#x}"),
            Kind::String => {
                let (text, chars) = self.string(word);
                self.note_length(chars);
                write!(self, "{}", Quoted(text, '"'))
            }
            Kind::Identifier => write!(self, "::{}", self.string(word).0),
            Kind::Lambda => self.write_str("<lambda>"),
            Kind::Nothing => self.write_str("<type>"),
            Kind::Array(element, _) => {
                let elements = self.elements(info, word);
                self.note_length(elements.len());
                self.list(["[", " ", "]"], elements, |writer, scalars| writer.value(*element, &scalars))
            }
            Kind::Shared(value, layout) => {
                let start = self.text.len();
                let outcome = self.cell(word, *value, layout);
                let shown = ShownCell { address: word, info, range: start..self.text.len() };
                self.cells.extend(self.open.is_empty().then_some(shown));
                outcome
            }
            Kind::Weak => self.write_str("<weak>"),
            Kind::Struct(record) => self.record(record, scalars),
            Kind::Enum(variants) => match variants.iter().find(|variant| variant.0 == word as i64) {
                Some((_, name)) => self.write_str(name),
                None => write!(self, "{}", word as i64),
            },
            Kind::Tagged(variants) => {
                let (variant, places) = &variants[word as usize];
                self.variant(variant, &places.iter().map(|&place| scalars[place]).collect::<Scalars>())
            }
            Kind::Boxed(variants) => {
                // SAFETY: the word refers to a live box, and its tag says which fields follow.
                let (variant, layout) = &variants[unsafe { (*address::<BoxHeader>(word)).tag } as usize];
                // SAFETY: as above.
                self.variant(variant, &unsafe { load(address(word), layout) })
            }
        }
    }

    fn cell(&mut self, word: u64, value: TypeInfoId, layout: &Layout) -> fmt::Result {
        if self.open.contains(&word) {
            return self.write_str("Shared(...)");
        }
        // SAFETY: the word refers to a live cell.
        if unsafe { (*address::<SharedHeader>(word)).is_out } {
            return self.write_str("Shared(<in use>)");
        }
        // SAFETY: as above, and the cell holds its value.
        let scalars = unsafe { load(address(word), layout) };
        self.open.push(word);
        let outcome = self.list(["Shared(", "", ")"], std::iter::once(()), |writer, ()| writer.value(value, &scalars));
        self.open.pop();
        outcome
    }

    /// Keeps the length of the outermost value only: the one that is met before any text is written.
    fn note_length(&mut self, length: usize) {
        if self.text.is_empty() {
            self.length = Some(length);
        }
    }

    fn list<T>(
        &mut self,
        [opening, separator, closing]: [&str; 3],
        items: impl Iterator<Item = T>,
        mut write: impl FnMut(&mut Self, T) -> fmt::Result,
    ) -> fmt::Result {
        self.write_str(opening)?;
        for (index, item) in items.enumerate() {
            self.write_str(if index == 0 { "" } else { separator })?;
            write(self, item)?;
        }
        self.write_str(closing)
    }

    fn variant(&mut self, variant: &Variant, scalars: &[u64]) -> fmt::Result {
        self.write_str(&variant.name)?;
        if variant.payload.is_empty() {
            return Ok(());
        }
        let parts = self.split(variant.payload.iter().copied(), scalars);
        self.list(["(", " ", ")"], parts.into_iter(), |writer, (info, scalars)| writer.value(info, scalars))
    }

    /// The library's own structs print in ways of their own.
    fn record(&mut self, record: &Struct, scalars: &[u64]) -> fmt::Result {
        let fields = self.fields(record, scalars);
        match (record.is_standard.then_some(record.name.as_str()), scalars) {
            (Some("Map"), _) => self.table(record, scalars, true),
            (Some("Set"), _) => self.table(self.struct_of(fields[0].0), scalars, false),
            (Some("Ratio"), &[top, 1]) => write!(self, "{}", top as i64),
            (Some("Ratio"), &[top, bottom]) => write!(self, "{}/{bottom}", top as i64),
            (Some("Complex"), &[real, imaginary]) => {
                write!(self, "{:?}{:+?}i", f64::from_bits(real), f64::from_bits(imaginary))
            }
            (Some("Random"), &[state]) => write!(self, "Random({state})"),
            _ if fields.is_empty() => self.write_str(&record.name),
            _ => {
                self.write_str(&record.name)?;
                self.list([" { ", ", ", " }"], record.fields.iter().zip(fields), |writer, (field, (info, scalars))| {
                    write!(writer, "{}: ", field.0)?;
                    writer.value(info, scalars)
                })
            }
        }
    }

    /// `stdlib/table.stk` and `stdlib/index.stk` say how a map is made.
    fn table(&mut self, map: &Struct, scalars: &[u64], has_values: bool) -> fmt::Result {
        let fields = self.fields(map, scalars);
        let [entries, index] = ["_entries", "_index"].map(|name| {
            let (info, scalars) = fields[map.fields.iter().position(|field| field.0 == name).expect("a map has it")];
            (info, scalars[0])
        });
        let Kind::Array(entry, _) = self.infos[entries.0].kind else { unreachable!("the entries are an array") };
        let entry = self.struct_of(entry);
        let (entry_at, entry_count) = self.indexed(entries.0, entries.1);
        let (index_at, _) = self.indexed(index.0, index.1);
        let [slot_count, gap_count, first, _, short_form_words] =
            [0, 1, 2, 3, 4].map(|word| index_at(word)[0] as usize);
        let hashes = INDEX_HEADER + slot_count + short_form_words;
        let is_live = |&position: &usize| gap_count == 0 || index_at(hashes + position)[0] != 0;
        let closing = if entry_count - first > MOST_ENTRIES { "" } else { "}" };
        let live = (first..entry_count).take(MOST_ENTRIES).filter(is_live).map(entry_at);
        self.note_length(entry_count - gap_count);
        self.list(["{", if has_values { ", " } else { " " }, closing], live, |writer, scalars| {
            let parts = writer.fields(entry, &scalars).into_iter().take(1 + usize::from(has_values));
            writer.list(["", ": ", ""], parts, |writer, (info, scalars)| writer.value(info, scalars))
        })?;
        if closing.is_empty() { Err(fmt::Error) } else { Ok(()) }
    }

    fn struct_of(&self, info: TypeInfoId) -> &'a Struct {
        let Kind::Struct(record) = &self.infos[info].kind else { unreachable!("sets and maps are made of structs") };
        record
    }

    fn fields<'s>(&self, record: &Struct, scalars: &'s [u64]) -> SmallVec<[(TypeInfoId, &'s [u64]); 4]> {
        self.split(record.fields.iter().map(|field| field.1), scalars)
    }

    fn split<'s>(
        &self,
        infos: impl Iterator<Item = TypeInfoId>,
        mut scalars: &'s [u64],
    ) -> SmallVec<[(TypeInfoId, &'s [u64]); 4]> {
        let mut take =
            |info: TypeInfoId| scalars.split_off(..self.infos[info].width).expect("the parts make the whole");
        infos.map(|info| (info, take(info))).collect()
    }

    /// The text, and how many chars it has.
    fn string(&self, word: u64) -> (&'a str, usize) {
        // SAFETY: the word refers to a live string, and this handle to it is never dropped.
        let text = unsafe { mem::transmute::<*const u8, ManuallyDrop<Text>>(address(word)) };
        // SAFETY: the text lies in the string's block or its owner's, not in the handle.
        (unsafe { &*ptr::from_ref(text.as_str()) }, text.char_count())
    }

    fn elements(&self, info: TypeInfoId, word: u64) -> impl ExactSizeIterator<Item = Scalars> + use<'a> {
        let (element_at, length) = self.indexed(info, word);
        (0..length).map(element_at)
    }

    /// What reads the element at an index of an array, and the array's length.
    fn indexed(&self, info: TypeInfoId, word: u64) -> (impl Fn(usize) -> Scalars + use<'a>, usize) {
        let Kind::Array(_, layout) = &self.infos[info].kind else { unreachable!("only an array has elements") };
        let header = address::<ArrayHeader>(word);
        // SAFETY: the word refers to a live array.
        let (first, length) = unsafe { (ArrayHeader::elements(header), (*header).length) };
        let element_at = move |index| {
            assert!(index < length, "the array has this element");
            // SAFETY: as above.
            unsafe { load(first.add(index * layout.bytes as usize), layout) }
        };
        (element_at, length)
    }
}

pub(super) fn address<T>(word: u64) -> *const T {
    ptr::with_exposed_provenance(word as usize)
}

/// The fields, in the form in which a probe would report them.
///
/// # Safety
/// `layout` describes the memory at `start`.
unsafe fn load(start: *const u8, layout: &Layout) -> Scalars {
    let fields = layout.fields.iter().map(|field| {
        let at = start.wrapping_add(field.offset as usize);
        // SAFETY: the caller's promise. Each field is aligned to its size.
        let bits = unsafe {
            match field.ty.bytes() {
                1 => at.read().into(),
                2 => at.cast::<u16>().read().into(),
                4 => at.cast::<u32>().read().into(),
                _ => at.cast::<u64>().read(),
            }
        };
        field.ty.wrap(bits as i64) as u64
    });
    fields.collect()
}
