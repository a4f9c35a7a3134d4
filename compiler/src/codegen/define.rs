//! Puts a program, and all that its code refers to, into a Cranelift module.

use std::mem;

use cranelift_codegen::binemit::Reloc;
use cranelift_codegen::ir::LibCall;
use cranelift_module::{DataDescription, DataId, FuncId, Linkage, Module, ModuleReloc, ModuleRelocTarget};
use rustc_hash::FxHashMap;
use stackc_runtime::abi;

use super::compile::{self, Compiled};
use super::statics::Image;
use super::symbol::{Routine, Static, Symbol};
use super::{Error, Unit, cell_bytes, debug};

pub(super) struct Definer<'a> {
    module: &'a mut dyn Module,
    unit: Unit<'a>,
    declared: FxHashMap<Symbol, ModuleRelocTarget>,
    /// How many times each name has been wanted.
    names: FxHashMap<String, u32>,
    pending_routines: Vec<(Routine, FuncId)>,
    pending_statics: Vec<(Static, DataId)>,
}

impl<'a> Definer<'a> {
    pub(super) fn new(module: &'a mut dyn Module, unit: Unit<'a>) -> Definer<'a> {
        // A function of the program may be called `floor` or `main`, and must not be taken for C's.
        let libcall_name = cranelift_module::default_libcall_names();
        let libcalls = LibCall::all_libcalls().iter().map(|&libcall| libcall_name(libcall));
        let externs = unit.program.externs.values().map(|function| function.symbol.clone());
        let runtime = abi::symbols().map(|(name, _)| name).chain(["main"]).map(str::to_owned);
        let names = libcalls.chain(externs).chain(runtime).map(|name| (name, 1)).collect();
        let declared = FxHashMap::default();
        Definer { module, unit, declared, names, pending_routines: Vec::new(), pending_statics: Vec::new() }
    }

    /// Asks for a routine to be defined.
    pub(super) fn require(&mut self, routine: Routine) -> Result<FuncId, Error> {
        Ok(FuncId::from_name(&self.declare(&Symbol::Routine(routine))?))
    }

    pub(super) fn require_static(&mut self, object: Static) -> Result<DataId, Error> {
        Ok(DataId::from_name(&self.declare(&Symbol::Static(object))?))
    }

    /// Defines the program's functions, the routines required, and whatever those turn out to need.
    pub(super) fn define_all(&mut self) -> Result<Vec<Compiled>, Error> {
        for id in self.unit.program.function_ids() {
            self.require(Routine::Function(id))?;
        }
        let (mut defined, mut call_table) = (Vec::new(), None);
        while !self.pending_routines.is_empty() || !self.pending_statics.is_empty() {
            for mut compiled in compile::all(&mem::take(&mut self.pending_routines), self.unit)? {
                self.define_routine(&mut compiled)?;
                defined.push(compiled);
            }
            while let Some((object, id)) = self.pending_statics.pop() {
                match object {
                    Static::CallTable => call_table = Some(id),
                    _ => self.define_static(Image::of(&object, self.unit), id)?,
                }
            }
        }
        if let Some(id) = call_table {
            self.define_static(debug::call_table(&defined, self.unit), id)?;
        }
        Ok(defined)
    }

    /// The name in the module of a symbol that defined code refers to.
    pub(super) fn name_of(&self, symbol: &Symbol) -> String {
        let (target, declarations) = (&self.declared[symbol], self.module.declarations());
        if matches!(symbol, Symbol::Static(_) | Symbol::Cell(_) | Symbol::Allocator) {
            let id = DataId::from_name(target);
            declarations.get_data_decl(id).linkage_name(id).into_owned()
        } else {
            let id = FuncId::from_name(target);
            declarations.get_function_decl(id).linkage_name(id).into_owned()
        }
    }

    fn declare(&mut self, symbol: &Symbol) -> Result<ModuleRelocTarget, Error> {
        if let Some(target) = self.declared.get(symbol) {
            return Ok(target.clone());
        }
        let program = self.unit.program;
        let target: ModuleRelocTarget = match symbol {
            Symbol::Routine(routine) => {
                let id = if *routine == Routine::Main {
                    self.declare_function("main", Linkage::Export)?
                } else {
                    let name = self.unique(routine.name(program));
                    self.declare_function(&name, Linkage::Local)?
                };
                self.pending_routines.push((*routine, id));
                id.into()
            }
            Symbol::Static(object) => {
                // Statics are counted like other objects, so they are writable.
                let id = self.module.declare_anonymous_data(true, false)?;
                self.pending_statics.push((object.clone(), id));
                id.into()
            }
            Symbol::Cell(id) => self.define_zeros(cell_bytes(program.function(*id).results.len()))?.into(),
            Symbol::Runtime(entry) => self.declare_function(entry.describe().symbol, Linkage::Import)?.into(),
            Symbol::Extern(id) => self.declare_function(&program.externs[*id].symbol, Linkage::Import)?.into(),
            Symbol::Allocator => self.module.declare_data(abi::ALLOCATOR_SYMBOL, Linkage::Import, true, false)?.into(),
        };
        self.declared.insert(symbol.clone(), target.clone());
        Ok(target)
    }

    /// Each call carries its own signature, so the module needs none, and one C function may be given several.
    fn declare_function(&mut self, name: &str, linkage: Linkage) -> Result<FuncId, Error> {
        let signature = self.module.make_signature();
        Ok(self.module.declare_function(name, linkage, &signature)?)
    }

    fn unique(&mut self, name: String) -> String {
        // A zero ends a symbol, and to an ELF linker `@` starts a version.
        let mut name = name.replace(['\0', '@'], "_");
        loop {
            let uses = self.names.entry(name.clone()).or_default();
            *uses += 1;
            if *uses == 1 {
                return name;
            }
            name = format!("{name}.{uses}");
        }
    }

    fn define_routine(&mut self, compiled: &mut Compiled) -> Result<(), Error> {
        let targets = compiled.symbols.iter().map(|symbol| self.declare(symbol)).collect::<Result<Vec<_>, _>>()?;
        for relocation in &mut compiled.relocations {
            if let ModuleRelocTarget::User { index, .. } = relocation.name {
                relocation.name = targets[index as usize].clone();
            }
            correct_kind(relocation, &compiled.code);
        }
        let Compiled { id, alignment, code, relocations, .. } = compiled;
        Ok(self.module.define_function_bytes(*id, u64::from(*alignment), code, relocations)?)
    }

    fn define_zeros(&mut self, bytes: usize) -> Result<DataId, Error> {
        let (id, mut data) = (self.module.declare_anonymous_data(true, false)?, DataDescription::new());
        data.set_align(8);
        data.define_zeroinit(bytes);
        self.module.define_data(id, &data)?;
        Ok(id)
    }

    fn define_static(&mut self, image: Image, id: DataId) -> Result<(), Error> {
        let mut data = DataDescription::new();
        data.set_align(8);
        data.define(image.bytes.into());
        for (offset, symbol) in image.addresses {
            let target = data.import_global_value(self.declare(&symbol)?);
            data.write_data_addr(offset, target, 0);
        }
        Ok(self.module.define_data(id, &data)?)
    }
}

/// Cranelift marks the operand of an x86 `lea` as the target of a call, which Mach-O allows only in a branch.
fn correct_kind(relocation: &mut ModuleReloc, code: &[u8]) {
    const CALL: u8 = 0xe8;
    const JUMP: u8 = 0xe9;
    if relocation.kind == Reloc::X86CallPCRel4 && !matches!(code[relocation.offset as usize - 1], CALL | JUMP) {
        relocation.kind = Reloc::X86PCRel4;
    }
}
