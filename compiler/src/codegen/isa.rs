//! Cranelift's settings for each target.

use cranelift_codegen::isa::{self, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use target_lexicon::Triple;

use super::{Error, Options};

/// For code that goes into an object file.
pub(super) fn for_object(options: &Options) -> Result<OwnedTargetIsa, Error> {
    // A linker wants a Mach-O object to say which system it needs at least.
    let triple: Triple = options.triple.replace("-darwin", "-macosx11.0.0").parse().map_err(unsupported)?;
    let is_this_architecture = triple.architecture == Triple::host().architecture;
    let mut builder = isa::lookup(triple).map_err(unsupported)?;
    if options.native_cpu {
        if !is_this_architecture {
            return Err(unsupported("this machine's processor is of another architecture"));
        }
        cranelift_native::infer_native_flags(&mut builder).map_err(unsupported)?;
    }
    finish(&builder, true)
}

/// For code that runs in this process.
pub(super) fn for_this_process() -> Result<OwnedTargetIsa, Error> {
    finish(&cranelift_native::builder().map_err(unsupported)?, false)
}

/// `is_pic` stays off: it would send every address through the global offset table, which COFF lacks. Linked code is
/// position-independent all the same, because all its symbols are near and so are reached by relative addresses.
fn finish(builder: &isa::Builder, is_linked: bool) -> Result<OwnedTargetIsa, Error> {
    let switch = |is_on| if is_on { "true" } else { "false" };
    let mut flags = settings::builder();
    for (name, value) in [
        // `compile` runs Cranelift's optimiser itself, so that `registers` can come after it.
        ("opt_level", "none"),
        ("enable_verifier", switch(cfg!(debug_assertions))),
        ("use_colocated_libcalls", switch(is_linked)),
        ("unwind_info", switch(is_linked)),
        // Tail calls need frame pointers.
        ("preserve_frame_pointers", "true"),
        // A large frame must not step over the guard at the end of the stack.
        ("enable_probestack", "true"),
        ("probestack_strategy", "inline"),
    ] {
        flags.set(name, value).expect("Cranelift has this setting");
    }
    builder.finish(settings::Flags::new(flags)).map_err(unsupported)
}

fn unsupported(reason: impl ToString) -> Error {
    Error::Target(reason.to_string())
}
