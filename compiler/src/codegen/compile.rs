//! Compiles routines to machine code, on every core.

use std::cmp::Reverse;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{panic, thread};

use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::isa::TargetIsa;
use cranelift_codegen::isa::unwind::UnwindInfo;
use cranelift_codegen::{CodegenError, CompiledCode, Context};
use cranelift_frontend::FunctionBuilderContext;
use cranelift_module::{FuncId, ModuleReloc};
use target_lexicon::Architecture;

use super::lower::{self, Location, Lowered};
use super::symbol::{Routine, Symbol};
use super::{Error, Listing, Unit, registers};
use crate::ir::Position;
use crate::ir::parallel::CORES;
use crate::passes::Level;

/// A thread is worth starting for this many IR instructions.
const INSTRUCTIONS_PER_THREAD: usize = 100;

/// An optimised function starts on a cache line. Otherwise its speed changes, by as much as a quarter, with the size of
/// whatever the linker puts before it.
const CACHE_LINE_BYTES: u32 = 64;

const THREAD_STACK_BYTES: usize = 64 << 20;

pub(super) struct Compiled {
    pub(super) routine: Routine,
    pub(super) id: FuncId,
    pub(super) code: Vec<u8>,
    pub(super) alignment: u32,
    /// A relocation's `User { index }` is an index into `symbols`.
    pub(super) relocations: Vec<ModuleReloc>,
    pub(super) symbols: Vec<Symbol>,
    pub(super) unwind: Option<UnwindInfo>,
    /// The offsets in `code` at which the position changes, if lines are kept or it `uses_pointers`.
    pub(super) lines: Vec<(u32, Position)>,
    pub(super) uses_pointers: bool,
    /// The offset to which each call returns.
    pub(super) returns: Vec<(u32, Location)>,
    /// From the stack pointer up to the frame pointer.
    pub(super) frame_bytes: u32,
    pub(super) listing: Option<String>,
}

/// The results are in the order of `routines`, whichever thread compiled them.
pub(super) fn all(routines: &[(Routine, FuncId)], unit: Unit) -> Result<Vec<Compiled>, Error> {
    let sizes: Vec<_> = routines.iter().map(|&(routine, _)| size(routine, unit)).collect();
    let wanted = routines.len().min(sizes.iter().sum::<usize>() / INSTRUCTIONS_PER_THREAD);
    let threads = if wanted > 1 { wanted.min(*CORES) } else { 1 };
    // The small ones come last, so that the threads finish together.
    let mut order: Vec<_> = (0..routines.len()).collect();
    order.sort_by_key(|&index| Reverse(sizes[index]));
    let next = AtomicUsize::new(0);
    let work = || {
        let mut compiler = Compiler { unit, context: Context::new(), scratch: FunctionBuilderContext::new() };
        let indices = std::iter::from_fn(|| order.get(next.fetch_add(1, Ordering::Relaxed)));
        let claimed = indices.map(|&index| (index, routines[index]));
        claimed.map(|(index, (routine, id))| (index, compiler.compile(routine, id))).collect::<Vec<_>>()
    };
    let mut results = thread::scope(|scope| {
        // If a thread cannot be started, the others do its share.
        let spawn = |_| thread::Builder::new().stack_size(THREAD_STACK_BYTES).spawn_scoped(scope, work).ok();
        let others: Vec<_> = (1..threads).filter_map(spawn).collect();
        let mut results = work();
        for other in others {
            results.extend(other.join().unwrap_or_else(|payload| panic::resume_unwind(payload)));
        }
        results
    });
    results.sort_unstable_by_key(|&(index, _)| index);
    results.into_iter().map(|(_, result)| result).collect()
}

fn size(routine: Routine, unit: Unit) -> usize {
    match routine {
        Routine::Function(id) => unit.program.function(id).blocks.values().map(|block| block.insts.len() + 1).sum(),
        _ => 10,
    }
}

/// One thread's reusable memory.
struct Compiler<'a> {
    unit: Unit<'a>,
    context: Context,
    scratch: FunctionBuilderContext,
}

impl Compiler<'_> {
    fn compile(&mut self, routine: Routine, id: FuncId) -> Result<Compiled, Error> {
        let Compiler { unit, context, scratch } = self;
        let failed = |error| {
            let reason = match error {
                CodegenError::Verifier(errors) => errors.to_string(),
                other => other.to_string(),
            };
            Error::Function { name: routine.name(unit.program), reason }
        };
        context.clear();
        context.set_disasm(unit.listing == Some(Listing::Assembly));
        let uses_pointers = matches!(routine, Routine::Function(id) if lower::uses_pointers(unit.program.function(id)));
        let has_lines = unit.keeps_lines || uses_pointers;
        let Lowered { symbols, locations } = lower::routine(routine, *unit, has_lines, &mut context.func, scratch);
        if unit.level == Level::Speed {
            optimise(context, unit.isa).map_err(failed)?;
        }
        if uses_pointers {
            lower::keep_with_loads(&mut context.func);
        }
        context.compile(unit.isa, &mut ControlPlane::default()).map_err(|error| failed(error.inner))?;
        let mut compiled = context.take_compiled_code().expect("compiling has succeeded");

        let preferred_alignment = match (routine, unit.level) {
            (Routine::Function(_), Level::Speed) => CACHE_LINE_BYTES,
            _ => unit.isa.function_alignment().preferred,
        };
        let relocations = compiled.buffer.relocs().iter();
        Ok(Compiled {
            routine,
            id,
            code: compiled.code_buffer().to_vec(),
            alignment: compiled.buffer.alignment.max(preferred_alignment),
            relocations: relocations.map(|reloc| ModuleReloc::from_mach_reloc(reloc, &context.func, id)).collect(),
            symbols,
            unwind: if unit.is_linked { compiled.create_unwind_info(unit.isa).map_err(failed)? } else { None },
            lines: if has_lines { lines(&compiled, &locations) } else { Vec::new() },
            uses_pointers,
            returns: returns(&compiled, &locations),
            frame_bytes: compiled.buffer.frame_layout().map_or(0, |frame| frame.frame_to_fp_offset),
            listing: match unit.listing {
                Some(Listing::Clif) => Some(context.func.display().to_string()),
                _ => compiled.vcode.take(),
            },
        })
    }
}

fn lines(compiled: &CompiledCode, locations: &[Location]) -> Vec<(u32, Position)> {
    let ranges = compiled.buffer.get_srclocs_sorted().iter().filter(|range| !range.loc.is_default());
    let lines = ranges.map(|range| (range.start, locations[range.loc.bits() as usize].position));
    let mut lines: Vec<_> = lines.filter(|(_, position)| position.line != 0).collect();
    lines.dedup_by_key(|&mut (_, position)| position);
    lines
}

fn returns(compiled: &CompiledCode, locations: &[Location]) -> Vec<(u32, Location)> {
    let ranges = compiled.buffer.get_srclocs_sorted();
    let location = |offset| {
        let range = ranges.get(ranges.partition_point(|range| range.end < offset)).filter(|range| range.start < offset);
        range.and_then(|range| locations.get(range.loc.bits() as usize)).copied().unwrap_or_default()
    };
    compiled.buffer.call_sites().map(|call| (call.ret_addr, location(call.ret_addr))).collect()
}

fn optimise(context: &mut Context, isa: &dyn TargetIsa) -> Result<(), CodegenError> {
    // `isa` has optimisation off, so this does only the clean-up that the e-graph pass needs.
    context.optimize(isa, &mut ControlPlane::default())?;
    context.egraph_pass(isa, &mut ControlPlane::default())?;
    let is_x86 = isa.triple().architecture == Architecture::X86_64;
    registers::improve_loops(context, is_x86);
    if is_x86 {
        registers::separate_compared_loads(&mut context.func);
    }
    Ok(())
}
