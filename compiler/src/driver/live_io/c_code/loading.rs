//! Loads linked C code with `dlopen`, be it a shared library or a position-independent executable.
//!
//! An executable's code expects a library's variables, such as `stderr`, to lie nearby. So it has room for a copy of
//! each, and when it starts, the system points every library at the copies. `dlopen` fills the copies, and we do the rest.

use std::ffi::{CStr, CString, c_void};
use std::{fs, ptr, slice};

use object::elf::{DF_1_PIE, DT_FLAGS_1, PT_TLS, Sym64};
use object::read::elf::{ElfFile64, ProgramHeader};
use object::{NativeEndian, Object, ObjectSection, ObjectSymbol, ObjectSymbolTable, RelocationTarget};

use super::thread_locals::{self, Block};
use super::{TABLE, rebinding};
use crate::codegen;
use crate::driver::executable::temporary_folder;
use crate::driver::failure::Failure;

/// The code's own libraries come before those of stackc, as they come before the C library in a build.
#[cfg(target_env = "gnu")]
const OWN_NAMES_FIRST: i32 = libc::RTLD_DEEPBIND;
#[cfg(not(target_env = "gnu"))]
const OWN_NAMES_FIRST: i32 = 0;

/// It stays loaded for as long as the process lasts.
pub(super) struct Library {
    handle: usize,
    table: usize,
}

/// What must be known of a linked file. Addresses are relative to where it is loaded.
#[derive(Default)]
struct Plan {
    table: usize,
    copies: Vec<Variable>,
    /// Bytes to put at offsets in the file, so that `dlopen` takes it for a library.
    patches: Vec<(usize, Vec<u8>)>,
    /// Only those of an executable need our help.
    thread_locals: Option<Block>,
    /// Their image, before relocation.
    first_values: Vec<u8>,
}

struct Variable {
    name: String,
    address: usize,
    bytes: usize,
}

impl Library {
    pub(super) fn open(mut image: Vec<u8>) -> Result<Library, Failure> {
        let cannot = |reason: &str| Failure::new(format!("cannot load the C code: {reason}"));
        let plan = Plan::of(&image).ok_or_else(|| cannot("the linker's output is not understood"))?;
        if let Some(block) = &plan.thread_locals {
            // SAFETY: these are the first values, and no C code is running.
            unsafe { block.initialise(&plan.first_values) }.ok_or_else(|| {
                cannot("there is no room for its thread-local variables").help("compile it with `-fPIC`")
            })?;
        }
        for (offset, bytes) in &plan.patches {
            image[*offset..][..bytes.len()].copy_from_slice(bytes);
        }
        let folder = temporary_folder()?;
        let path = folder.path().join("code.so");
        fs::write(&path, image).map_err(|error| Failure::io("write", &path, &error))?;
        // The system made this path, so it has no zero byte.
        let path = CString::new(path.as_os_str().as_encoded_bytes()).unwrap_or_default();
        // SAFETY: the path is a C string, and the user has asked for the code to run. After a failure, `dlerror` gives
        // a C string. A `link_map` starts with the address at which its file is loaded.
        let (handle, base) = unsafe {
            let handle = libc::dlopen(path.as_ptr(), libc::RTLD_NOW | OWN_NAMES_FIRST);
            let mut link_map: *const usize = ptr::null();
            if handle.is_null() || libc::dlinfo(handle, libc::RTLD_DI_LINKMAP, (&raw mut link_map).cast()) != 0 {
                return Err(cannot(&CStr::from_ptr(libc::dlerror()).to_string_lossy()));
            }
            (handle.expose_provenance(), *link_map)
        };
        if let Some(block) = &plan.thread_locals {
            // SAFETY: the image is part of the loaded code, and no C code is running.
            unsafe {
                let relocated = ptr::with_exposed_provenance(base + block.image.start);
                let relocated = slice::from_raw_parts(relocated, block.image.len());
                // Constructors needed the values before `dlopen`, but those that are addresses are known only now.
                if relocated != plan.first_values {
                    block.initialise(relocated);
                }
            }
        }
        let library = Library { handle, table: base + plan.table };
        for Variable { name, address, bytes } in plan.copies {
            if let Some(original) = library.find(&name) {
                // SAFETY: the linker made room for the variable there, and no C code is running.
                unsafe { rebinding::move_variable(original, base + address, bytes) };
            }
        }
        for stand_in in codegen::exit_stand_ins() {
            // SAFETY: the two are of one type.
            unsafe { rebinding::replace_function(stand_in.original, stand_in.replacement) };
        }
        Ok(library)
    }

    /// # Safety
    /// The table has this many entries and more.
    pub(super) unsafe fn table_entry(&self, index: usize) -> usize {
        // SAFETY: the caller's promise.
        unsafe { *ptr::with_exposed_provenance::<usize>(self.table).add(index) }
    }

    /// The address of something that the code exports, or one of its libraries.
    pub(super) fn find(&self, name: &str) -> Option<usize> {
        let (handle, name) = (ptr::with_exposed_provenance_mut::<c_void>(self.handle), CString::new(name).ok()?);
        // SAFETY: the handle is open, and the name is a C string.
        Some(unsafe { libc::dlsym(handle, name.as_ptr()) }.expose_provenance()).filter(|&address| address != 0)
    }
}

impl Plan {
    fn of(image: &[u8]) -> Option<Plan> {
        let file = ElfFile64::<NativeEndian>::parse(image).ok()?;
        let mut plan = Plan { table: file.symbol_by_name(TABLE)?.address() as usize, ..Plan::default() };
        let offset_of = |section| Some(file.section_by_name(section)?.file_range()?.0 as usize);

        // Each entry of the dynamic section is a tag and a value.
        let (words, _) = file.section_by_name(".dynamic")?.data().ok()?.as_chunks::<8>();
        let entries = words.chunks_exact(2).map(|entry| (u64::from_ne_bytes(entry[0]), u64::from_ne_bytes(entry[1])));
        let is_pie =
            |&(_, (tag, flags)): &(usize, (u64, u64))| tag == DT_FLAGS_1 as u64 && flags & u64::from(DF_1_PIE) != 0;
        let Some((index, (_, flags))) = entries.enumerate().find(is_pie) else { return Some(plan) };
        let flags = flags & !u64::from(DF_1_PIE);
        plan.patches.push((offset_of(".dynamic")? + 16 * index + 8, flags.to_ne_bytes().into()));
        if let Some(segment) = file.elf_program_headers().iter().find(|it| it.p_type(NativeEndian) == PT_TLS) {
            let (start, size) = (segment.p_vaddr(NativeEndian) as usize, segment.p_memsz(NativeEndian));
            plan.first_values = segment.data(NativeEndian, image).ok()?.into();
            plan.thread_locals = Some(Block {
                image: start..start + plan.first_values.len(),
                bytes: (size - file.symbol_by_name(thread_locals::PADDING).map_or(0, |padding| padding.size()))
                    as usize,
                depth: size.next_multiple_of(segment.p_align(NativeEndian).max(1)) as usize,
            });
        }

        // Only a copy relocation applies to the very place of its own symbol.
        let symbols = file.dynamic_symbol_table()?;
        for (address, relocation) in file.dynamic_relocations().into_iter().flatten() {
            if let RelocationTarget::Symbol(index) = relocation.target()
                && let Some(symbol) = symbols.symbol_by_index(index).ok().filter(|symbol| symbol.address() == address)
            {
                let (name, bytes) = (symbol.name().ok()?.to_owned(), symbol.size() as usize);
                plan.copies.push(Variable { name, address: address as usize, bytes });
            }
        }
        // A copy and its aliases become undefined, or else it would be filled from itself.
        for symbol in symbols.symbols() {
            if plan.copies.iter().any(|copy| copy.address as u64 == symbol.address()) {
                let undefined =
                    Sym64 { st_shndx: Default::default(), st_value: Default::default(), ..*symbol.elf_symbol() };
                let offset = offset_of(".dynsym")? + symbol.index().0 * size_of_val(&undefined);
                plan.patches.push((offset, object::bytes_of(&undefined).into()));
            }
        }
        Some(plan)
    }
}
