//! The tables by which a backtrace finds each caller, in the form that the object format has for them.

use cranelift_codegen::isa::TargetIsa;
use cranelift_codegen::isa::unwind::UnwindInfo;
use cranelift_object::ObjectProduct;
use cranelift_object::object::write::StandardSection;
use cranelift_object::object::{Architecture, BinaryFormat, RelocationKind, SectionKind};
use gimli::Register;
use gimli::write::{CallFrameInstruction, EhFrame, FrameDescriptionEntry, FrameTable};

use super::section::{Section, add_relocation, address_of, relocation};
use crate::codegen::Error;
use crate::codegen::compile::Compiled;
use crate::codegen::symbol::Routine;

pub(in crate::codegen) fn add_unwind_tables(
    product: &mut ObjectProduct,
    routines: &[Compiled],
    isa: &dyn TargetIsa,
) -> Result<(), Error> {
    match product.object.format() {
        BinaryFormat::Coff => add_function_table(product, routines),
        BinaryFormat::MachO => add_compact_unwind(product, routines),
        _ => add_eh_frame(product, routines, isa),
    }
}

fn add_eh_frame(product: &mut ObjectProduct, routines: &[Compiled], isa: &dyn TargetIsa) -> Result<(), Error> {
    let Some(mut common) = isa.create_systemv_cie() else { return Ok(()) };
    // Absolute addresses would have to be patched when a position-independent executable starts.
    common.fde_address_encoding = gimli::DW_EH_PE_pcrel | gimli::DW_EH_PE_sdata4;
    let mut table = FrameTable::default();
    let common = table.add_cie(common);
    for routine in routines {
        if let Some(UnwindInfo::SystemV(info)) = &routine.unwind {
            let mut entry = info.to_fde(address_of(routine.id));
            if matches!(routine.routine, Routine::Callable(_)) {
                // The program's stack begins with the runtime's call of this, so backtraces end here.
                entry = FrameDescriptionEntry::new(address_of(routine.id), routine.code.len() as u32);
                entry.add_instruction(0, CallFrameInstruction::Undefined(return_address(product)));
            }
            table.add_fde(common, entry);
        }
    }
    let mut section = EhFrame(Section::new(isa));
    table.write_eh_frame(&mut section).map_err(Error::output)?;
    let id = product.object.section_id(StandardSection::EhFrame);
    section.0.write_to(product, id, 8, None, |_| id)
}

fn return_address(product: &ObjectProduct) -> Register {
    match product.object.architecture() {
        Architecture::X86_64 => gimli::X86_64::RA,
        Architecture::Aarch64 => gimli::AArch64::X30,
        Architecture::Riscv64 => gimli::RiscV::RA,
        // gimli has no names for the registers of s390x.
        _ => Register(14),
    }
}

/// Windows has a `RUNTIME_FUNCTION` for each routine: its start, its end, and its `UNWIND_INFO`.
fn add_function_table(product: &mut ObjectProduct, routines: &[Compiled]) -> Result<(), Error> {
    let [table, infos] =
        [".pdata", ".xdata"].map(|name| product.object.add_section(Vec::new(), name.into(), SectionKind::ReadOnlyData));
    let infos_symbol = product.object.section_symbol(infos);
    for routine in routines {
        let Some(UnwindInfo::WindowsX64(info)) = &routine.unwind else { continue };
        let mut bytes = vec![0; info.emit_size()];
        info.emit(&mut bytes);
        let info_offset = product.object.append_section_data(infos, &bytes, 4);
        let code = product.function_symbol(routine.id);
        for (symbol, addend) in [(code, 0), (code, routine.code.len() as i64), (infos_symbol, info_offset as i64)] {
            let offset = product.object.append_section_data(table, &[0; 4], 4);
            let address = relocation(offset, RelocationKind::ImageOffset, 4, symbol, addend);
            add_relocation(&mut product.object, table, address)?;
        }
    }
    Ok(())
}

/// Every routine keeps a frame pointer, and its entry says just that. Saved registers go unmentioned, since no
/// exception passes through Stack code.
fn add_compact_unwind(product: &mut ObjectProduct, routines: &[Compiled]) -> Result<(), Error> {
    const UNWIND_X86_64_MODE_RBP_FRAME: u32 = 0x0100_0000;
    const UNWIND_ARM64_MODE_FRAME: u32 = 0x0400_0000;
    let is_x86 = product.object.architecture() == Architecture::X86_64;
    let encoding = if is_x86 { UNWIND_X86_64_MODE_RBP_FRAME } else { UNWIND_ARM64_MODE_FRAME };
    let table = product.object.add_section("__LD".into(), "__compact_unwind".into(), SectionKind::Debug);
    for routine in routines {
        // The start, the length and the encoding; then no personality and no exception table.
        let entry = [&[0; 8][..], &(routine.code.len() as u32).to_le_bytes(), &encoding.to_le_bytes(), &[0; 16]];
        let offset = product.object.append_section_data(table, &entry.concat(), 8);
        let start = relocation(offset, RelocationKind::Absolute, 8, product.function_symbol(routine.id), 0);
        add_relocation(&mut product.object, table, start)?;
    }
    Ok(())
}
