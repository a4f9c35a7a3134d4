//! An executable's code, as an object file or as text.

use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_module::{DataDescription, Linkage, Module};
use cranelift_object::{ObjectBuilder, ObjectModule};

use super::define::Definer;
use super::symbol::{Routine, Symbol};
use super::{Error, Listing, Options, Unit, debug, isa};
use crate::ir::Program;
use crate::ownership::slices::Slices;
use crate::passes::Level;

/// An object file that defines C's `main`, and needs the runtime and libc.
pub(crate) fn object(program: &Program, options: &Options) -> Result<Vec<u8>, Error> {
    let isa = isa::for_object(options)?;
    let keeps_lines = options.debug_folder.is_some();
    let sliced = &Slices::new(program);
    let unit = Unit { program, isa: &*isa, level: options.level, is_linked: true, sliced, keeps_lines, listing: None };
    let mut module = new_module(&isa)?;
    let mut definer = Definer::new(&mut module, unit);
    definer.require(Routine::Main)?;
    let routines = definer.define_all()?;

    let mut product = module.finish();
    debug::add_unwind_tables(&mut product, &routines, &*isa)?;
    if let Some(folder) = options.debug_folder {
        debug::add_dwarf(&mut product, &routines, unit, folder)?;
    }
    product.emit().map_err(Error::output)
}

/// An object file that defines `symbol` as the addresses of `functions`. Its weak `main` lets it link as an executable.
pub(crate) fn address_table(triple: &str, symbol: &str, functions: &[String]) -> Result<Vec<u8>, Error> {
    const WORD_BYTES: usize = 8;
    let mut module = new_data_module(triple)?;
    let mut table = DataDescription::new();
    table.set_align(WORD_BYTES as u64);
    table.define(vec![0; WORD_BYTES * functions.len().max(1)].into());
    let main = module.declare_data("main", Linkage::Preemptible, true, false)?;
    module.define_data(main, &table)?;
    for (index, name) in functions.iter().enumerate() {
        let id = module.declare_function(name, Linkage::Import, &module.make_signature())?;
        let function = module.declare_func_in_data(id, &mut table);
        table.write_function_addr((index * WORD_BYTES) as u32, function);
    }
    let id = module.declare_data(symbol, Linkage::Export, true, false)?;
    module.define_data(id, &table)?;
    module.finish().emit().map_err(Error::output)
}

/// An object file that defines `symbol` as this many thread-local zeros.
pub(crate) fn thread_local(triple: &str, symbol: &str, bytes: usize) -> Result<Vec<u8>, Error> {
    let (mut module, mut zeros) = (new_data_module(triple)?, DataDescription::new());
    zeros.define_zeroinit(bytes);
    let id = module.declare_data(symbol, Linkage::Export, true, true)?;
    module.define_data(id, &zeros)?;
    module.finish().emit().map_err(Error::output)
}

/// Cranelift's IR of every routine, after Cranelift's own passes.
pub(crate) fn clif(program: &Program, options: &Options) -> Result<String, Error> {
    list(program, options, Listing::Clif)
}

/// The machine instructions of every routine, as Cranelift prints them.
pub(crate) fn assembly(program: &Program, options: &Options) -> Result<String, Error> {
    list(program, options, Listing::Assembly)
}

fn new_module(isa: &OwnedTargetIsa) -> Result<ObjectModule, Error> {
    Ok(ObjectModule::new(ObjectBuilder::new(isa.clone(), "stack", cranelift_module::default_libcall_names())?))
}

fn new_data_module(triple: &str) -> Result<ObjectModule, Error> {
    new_module(&isa::for_object(&Options { triple, native_cpu: false, level: Level::None, debug_folder: None })?)
}

fn list(program: &Program, options: &Options, listing: Listing) -> Result<String, Error> {
    let isa = isa::for_object(options)?;
    let sliced = &Slices::new(program);
    let unit = Unit {
        program,
        isa: &*isa,
        level: options.level,
        is_linked: true,
        sliced,
        keeps_lines: false,
        listing: Some(listing),
    };
    let mut module = new_module(&isa)?;
    let mut definer = Definer::new(&mut module, unit);
    definer.require(Routine::Main)?;

    let mut text = String::new();
    for compiled in definer.define_all()? {
        let name = definer.name_of(&Symbol::Routine(compiled.routine));
        let names: Vec<_> = compiled.symbols.iter().map(|symbol| definer.name_of(symbol)).collect();
        let body = with_names(&compiled.listing.unwrap_or_default(), &names);
        text += &match listing {
            Listing::Clif => body.replacen("u0:0", &format!("%{name}"), 1),
            Listing::Assembly => {
                let lines = body.lines().filter(|line| !line.trim_start().starts_with("unwind "));
                lines.fold(format!("{name}:\n"), |all, line| all + line + "\n")
            }
        };
        text.push('\n');
    }
    Ok(text)
}

/// Replaces the numbers by which Cranelift knows a routine's symbols with their names.
fn with_names(listing: &str, names: &[String]) -> String {
    let mut text = listing.to_owned();
    for (before, after, sigil) in [("User(userextname", ")", ""), ("userextname", "", ""), ("u1:", "", "%")] {
        let mut pieces = text.split(before);
        let mut replaced = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let rest = piece.trim_start_matches(|char: char| char.is_ascii_digit());
            let name = piece[..piece.len() - rest.len()].parse().ok().and_then(|index: usize| names.get(index));
            match name.zip(rest.strip_prefix(after)) {
                Some((name, rest)) => replaced.extend([sigil, name, rest]),
                None => replaced.extend([before, piece]),
            }
        }
        text = replaced;
    }
    text
}
