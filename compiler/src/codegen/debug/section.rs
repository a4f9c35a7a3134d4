//! Carries what gimli writes, with its relocations, into an object file.

use cranelift_codegen::ir::Endianness;
use cranelift_codegen::isa::TargetIsa;
use cranelift_module::FuncId;
use cranelift_object::ObjectProduct;
use cranelift_object::object::write::{Object, Relocation, SectionId, SymbolId};
use cranelift_object::object::{BinaryFormat, RelocationEncoding, RelocationFlags, RelocationKind};
use gimli::RunTimeEndian;
use gimli::write::{Address, EndianVec, RelocateWriter, RelocationTarget, Writer};

use crate::codegen::Error;

#[derive(Clone)]
pub(super) struct Section {
    bytes: EndianVec<RunTimeEndian>,
    relocations: Vec<gimli::write::Relocation>,
}

pub(super) fn address_of(function: FuncId) -> Address {
    address_within(function, 0)
}

pub(super) fn address_within(function: FuncId, offset: u32) -> Address {
    Address::Symbol { symbol: function.as_u32() as usize, addend: offset.into() }
}

impl Section {
    pub(super) fn new(isa: &dyn TargetIsa) -> Section {
        let endian = if isa.endianness() == Endianness::Big { RunTimeEndian::Big } else { RunTimeEndian::Little };
        Section { bytes: EndianVec::new(endian), relocations: Vec::new() }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.bytes.slice().is_empty()
    }

    /// Makes this the contents of `id`. `place_of` finds the other sections that it refers to. With a `code_address`,
    /// each function's address within the object is written out, and is relocated by its section and not by its name.
    pub(super) fn write_to(
        &self,
        product: &mut ObjectProduct,
        id: SectionId,
        alignment: u64,
        code_address: Option<u64>,
        place_of: impl Fn(gimli::SectionId) -> SectionId,
    ) -> Result<(), Error> {
        let format = product.object.format();
        let mut bytes = self.bytes.clone();
        let mut relocations = Vec::new();
        for &gimli::write::Relocation { offset, size, target, mut addend, eh_pe } in &self.relocations {
            let (symbol, kind) = match target {
                RelocationTarget::Symbol(function) => {
                    let is_relative = eh_pe.is_some_and(|encoding| encoding.application() == gimli::DW_EH_PE_pcrel);
                    let kind = if is_relative { RelocationKind::Relative } else { RelocationKind::Absolute };
                    let symbol = product.function_symbol(FuncId::from_u32(function as u32));
                    let definition = product.object.symbol(symbol);
                    match code_address.zip(definition.section.id()) {
                        Some((start, code)) => {
                            addend += (start + definition.value) as i64;
                            (product.object.section_symbol(code), kind)
                        }
                        None => (symbol, kind),
                    }
                }
                // A Mach-O linker leaves debug sections in their object file, so offsets into them are final.
                RelocationTarget::Section(_) if format == BinaryFormat::MachO => {
                    bytes.write_udata_at(offset, addend as u64, size).map_err(Error::output)?;
                    continue;
                }
                RelocationTarget::Section(other) => {
                    let is_coff = format == BinaryFormat::Coff;
                    let kind = if is_coff { RelocationKind::SectionOffset } else { RelocationKind::Absolute };
                    (product.object.section_symbol(place_of(other)), kind)
                }
            };
            relocations.push(relocation(offset as u64, kind, size, symbol, addend));
        }
        product.object.set_section_data(id, bytes.into_vec(), alignment);
        relocations.into_iter().try_for_each(|relocation| add_relocation(&mut product.object, id, relocation))
    }
}

impl RelocateWriter for Section {
    type Writer = EndianVec<RunTimeEndian>;

    fn writer(&self) -> &Self::Writer {
        &self.bytes
    }

    fn writer_mut(&mut self) -> &mut Self::Writer {
        &mut self.bytes
    }

    fn relocate(&mut self, relocation: gimli::write::Relocation) {
        self.relocations.push(relocation);
    }
}

pub(super) fn relocation(offset: u64, kind: RelocationKind, bytes: u8, symbol: SymbolId, addend: i64) -> Relocation {
    let flags = RelocationFlags::Generic { kind, encoding: RelocationEncoding::Generic, size: 8 * bytes };
    Relocation { offset, symbol, addend, flags }
}

pub(super) fn add_relocation(object: &mut Object, section: SectionId, relocation: Relocation) -> Result<(), Error> {
    object.add_relocation(section, relocation).map_err(Error::output)
}
