//! DWARF that names each of the program's functions, inlined ones too, and maps its code to lines.

use std::path::Path;

use cranelift_object::ObjectProduct;
use cranelift_object::object::write::StandardSegment;
use cranelift_object::object::{BinaryFormat, SectionKind};
use gimli::write::{
    Address, AttributeValue, DwarfUnit, FileId, LineProgram, LineString, Range, RangeList, Sections, UnitEntryId,
};
use gimli::{Encoding, Format, LineEncoding};
use indexmap::IndexMap;
use object::{Object, ObjectSection};
use rustc_hash::FxHashMap;

use super::section::{Section, address_of, address_within};
use crate::codegen::compile::Compiled;
use crate::codegen::symbol::Routine;
use crate::codegen::{Error, Unit};
use crate::ir::{Function, Position};

const ENCODING: Encoding = Encoding { format: Format::Dwarf32, version: 4, address_size: 8 };

/// Library code and glue are left out, so a debugger steps over them.
pub(in crate::codegen) fn add_dwarf(
    product: &mut ObjectProduct,
    routines: &[Compiled],
    unit: Unit,
    folder: &Path,
) -> Result<(), Error> {
    let own_function = |routine: &Compiled| match routine.routine {
        Routine::Function(id) if !routine.lines.is_empty() => Some(unit.program.function(id)),
        _ => None,
    };
    let functions: Vec<_> = routines.iter().filter_map(|routine| Some((routine, own_function(routine)?))).collect();
    let Some((first, _)) = functions.first() else { return Ok(()) };
    let root = unit.program.function(unit.program.entries[0]).position;
    let root = if root.line == 0 { first.lines[0].1 } else { root };

    let mut builder = Builder::new(&unit.program.files, root.file, folder);
    for (routine, function) in functions {
        builder.add_function(routine, function);
    }
    write_sections(product, builder.finish(), unit)
}

struct Builder<'a> {
    dwarf: DwarfUnit,
    file_names: &'a [String],
    ranges: Vec<Range>,
    /// The entry that all the inlined copies of a function refer to, by its name.
    origins: FxHashMap<String, UnitEntryId>,
}

impl<'a> Builder<'a> {
    fn new(file_names: &'a [String], root_file: u32, folder: &Path) -> Builder<'a> {
        let (folder, name) = (folder.as_os_str().as_encoded_bytes(), file_names[root_file as usize].as_bytes());
        let mut dwarf = DwarfUnit::new(ENCODING);
        let [line_folder, line_name] = [folder, name].map(|text| LineString::String(text.into()));
        dwarf.unit.line_program =
            LineProgram::new(ENCODING, LineEncoding::default(), line_folder, None, line_name, None);
        let root = dwarf.unit.get_mut(dwarf.unit.root());
        root.set(gimli::DW_AT_producer, AttributeValue::String(concat!("stackc ", env!("CARGO_PKG_VERSION")).into()));
        // DWARF has no language code for Stack. C is the language about which debuggers assume least.
        root.set(gimli::DW_AT_language, AttributeValue::Language(gimli::DW_LANG_C));
        root.set(gimli::DW_AT_name, AttributeValue::String(name.into()));
        root.set(gimli::DW_AT_comp_dir, AttributeValue::String(folder.into()));
        root.set(gimli::DW_AT_low_pc, AttributeValue::Address(Address::Constant(0)));
        Builder { dwarf, file_names, ranges: Vec::new(), origins: FxHashMap::default() }
    }

    fn file(&mut self, position: Position) -> FileId {
        let lines = &mut self.dwarf.unit.line_program;
        let name = LineString::String(self.file_names[position.file as usize].as_bytes().into());
        lines.add_file(name, lines.default_directory(), None)
    }

    fn add_function(&mut self, routine: &Compiled, function: &Function) {
        let (begin, length) = (address_of(routine.id), routine.code.len() as u64);
        let declared = if function.position.line == 0 { routine.lines[0].1 } else { function.position };
        self.ranges.push(Range::StartLength { begin, length });

        self.dwarf.unit.line_program.begin_sequence(Some(begin));
        self.add_row(0, declared, false);
        for (index, &(offset, position)) in routine.lines.iter().enumerate() {
            self.add_row(offset, position, index == 0);
        }
        self.dwarf.unit.line_program.end_sequence(length);

        let file = self.file(declared);
        let entry = self.dwarf.unit.add(self.dwarf.unit.root(), gimli::DW_TAG_subprogram);
        self.add_inlined_calls(entry, routine, function);
        let entry = self.dwarf.unit.get_mut(entry);
        entry.set(gimli::DW_AT_name, AttributeValue::String(function.name.replace('\0', "_").into()));
        entry.set(gimli::DW_AT_decl_file, AttributeValue::FileIndex(Some(file)));
        entry.set(gimli::DW_AT_decl_line, AttributeValue::Udata(declared.line.into()));
        entry.set(gimli::DW_AT_low_pc, AttributeValue::Address(begin));
        entry.set(gimli::DW_AT_high_pc, AttributeValue::Udata(length));
    }

    /// Gives the function's entry a tree of the calls that were inlined into it, each with the code that it became.
    fn add_inlined_calls(&mut self, own: UnitEntryId, routine: &Compiled, function: &Function) {
        let mut inlined: IndexMap<_, (UnitEntryId, Vec<[u32; 2]>)> = IndexMap::new();
        let ends = routine.lines.iter().skip(1).map(|&(offset, _)| offset).chain([routine.code.len() as u32]);
        for (&(start, position), end) in routine.lines.iter().zip(ends) {
            let calls = function.scope_at(position).map_or(Vec::new(), |scope| scope.calls_to(position));
            let mut parent = own;
            for &[(_, call), (callee, _)] in calls.array_windows() {
                let (entry, pieces) = (inlined.entry((parent, call, callee)))
                    .or_insert_with(|| (self.add_inlined_call(parent, call, callee), Vec::new()));
                match pieces.last_mut() {
                    Some([_, last]) if *last == start => *last = end,
                    _ => pieces.push([start, end]),
                }
                parent = *entry;
            }
        }
        for (entry, pieces) in inlined.into_values() {
            let range = |[start, end]: [u32; 2]| Range::StartLength {
                begin: address_within(routine.id, start),
                length: (end - start).into(),
            };
            let ranges = self.dwarf.unit.ranges.add(RangeList(pieces.into_iter().map(range).collect()));
            self.dwarf.unit.get_mut(entry).set(gimli::DW_AT_ranges, AttributeValue::RangeListRef(ranges));
        }
    }

    fn add_inlined_call(&mut self, parent: UnitEntryId, call: Position, callee: &str) -> UnitEntryId {
        let file = self.file(call);
        let unit = &mut self.dwarf.unit;
        let origin = *self.origins.entry(callee.replace('\0', "_")).or_insert_with_key(|name| {
            let origin = unit.add(unit.root(), gimli::DW_TAG_subprogram);
            unit.get_mut(origin).set(gimli::DW_AT_name, AttributeValue::String(name.as_str().into()));
            unit.get_mut(origin).set(gimli::DW_AT_inline, AttributeValue::Inline(gimli::DW_INL_inlined));
            origin
        });
        let id = unit.add(parent, gimli::DW_TAG_inlined_subroutine);
        let entry = unit.get_mut(id);
        entry.set(gimli::DW_AT_abstract_origin, AttributeValue::UnitRef(origin));
        entry.set(gimli::DW_AT_call_file, AttributeValue::FileIndex(Some(file)));
        entry.set(gimli::DW_AT_call_line, AttributeValue::Udata(call.line.into()));
        entry.set(gimli::DW_AT_call_column, AttributeValue::Udata(call.column.into()));
        id
    }

    fn add_row(&mut self, offset: u32, position: Position, ends_prologue: bool) {
        let file = self.file(position);
        let lines = &mut self.dwarf.unit.line_program;
        let row = lines.row();
        (row.address_offset, row.file) = (offset.into(), file);
        (row.line, row.column) = (position.line.into(), position.column.into());
        row.prologue_end = ends_prologue;
        lines.generate_row();
    }

    fn finish(mut self) -> DwarfUnit {
        let unit = &mut self.dwarf.unit;
        let ranges = unit.ranges.add(RangeList(self.ranges));
        unit.get_mut(unit.root()).set(gimli::DW_AT_ranges, AttributeValue::RangeListRef(ranges));
        self.dwarf
    }
}

fn write_sections(product: &mut ObjectProduct, mut dwarf: DwarfUnit, unit: Unit) -> Result<(), Error> {
    let mut sections = Sections::new(Section::new(unit.isa));
    dwarf.write(&mut sections).map_err(Error::output)?;

    // `dsymutil` reads line tables and range lists as they stand, without their relocations.
    let is_mach_o = product.object.format() == BinaryFormat::MachO;
    let code_address = is_mach_o.then(|| code_address(product)).transpose()?;
    let mut places = FxHashMap::default();
    sections.for_each(|id, section| {
        if !section.is_empty() {
            let object = &mut product.object;
            let name = id.name().replace('.', if is_mach_o { "__" } else { "." });
            let segment = object.segment_name(StandardSegment::Debug).to_vec();
            places.insert(id, object.add_section(segment, name.into(), SectionKind::Debug));
        }
        Ok::<_, Error>(())
    })?;
    sections.for_each(|id, section| match places.get(&id) {
        Some(&place) => section.write_to(product, place, 1, code_address, |other| places[&other]),
        None => Ok(()),
    })
}

/// Where the code lies within a Mach-O object. Only writing the object tells, and later sections do not move it.
fn code_address(product: &ObjectProduct) -> Result<u64, Error> {
    let bytes = product.object.write().map_err(Error::output)?;
    let file = object::File::parse(&*bytes).map_err(Error::output)?;
    Ok(file.section_by_name("__text").map_or(0, |code| code.address()))
}
