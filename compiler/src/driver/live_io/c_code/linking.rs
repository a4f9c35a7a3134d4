//! Links as many of the wanted C functions as will link.
//!
//! A build needs only the functions that the program calls, and here those are not known yet. So a function that is
//! missing or broken is left out, and must not keep the others from linking.

use std::collections::BTreeSet;
use std::fs;
use std::path::PathBuf;

use tempfile::TempDir;

use super::thread_locals::{PADDING, padding_bytes};
use super::{CCode, TABLE};
use crate::check::CheckedProgram;
use crate::codegen;
use crate::driver::executable::{existing, temporary_folder};
use crate::driver::failure::Failure;
use crate::driver::options::LinkOptions;
use crate::driver::toolchain::inputs::{self, Kind};
use crate::driver::toolchain::linker;
use crate::link::{self, Job, Linker, Product, Target};

/// After this many failed links, the search for the functions at fault gives up on all that are still suspect.
const MOST_FAILURES: usize = 40;

pub(super) fn link(options: &LinkOptions, checked: Option<&CheckedProgram>) -> Result<CCode, Failure> {
    let target = Target::host().ok_or_else(super::unsupported)?;
    // Text that is evaluated at run time can declare functions too.
    let is_open_ended = checked.is_none_or(|checked| !checked.eval_requests.is_empty());
    let linking = Linking::new(target, options, is_open_ended)?;
    let declared = checked.into_iter().flat_map(CheckedProgram::externs).map(|name| vec![name.name.to_string()]);
    let definitions = inputs::definitions(options, is_open_ended.then_some(&linking.linker));
    let offered = definitions.iter().filter(|_| is_open_ended).flat_map(|input| match input.kind {
        Kind::Object => input.functions.iter().map(|name| vec![name.clone()]).collect(),
        Kind::Member => vec![input.functions.clone()],
        // Its functions can all be found once it is loaded.
        Kind::SharedLibrary => Vec::new(),
    });
    let code = linking.link(declared.chain(offered).collect())?;
    Ok(CCode { defined: definitions.into_iter().flat_map(|input| input.functions).collect(), ..code })
}

struct Linking<'a> {
    linker: Linker,
    target: Target,
    /// The table's object comes first.
    objects: Vec<PathBuf>,
    libraries: &'a [String],
    library_folders: Vec<PathBuf>,
    exports_all: bool,
    /// The object that an executable's [thread-local variables](super::thread_locals) need.
    padding: Option<PathBuf>,
    folder: TempDir,
}

impl<'a> Linking<'a> {
    fn new(target: Target, options: &'a LinkOptions, exports_all: bool) -> Result<Linking<'a>, Failure> {
        let folder = temporary_folder()?;
        let write_padding = |bytes| {
            let (path, contents) =
                (folder.path().join("padding.o"), codegen::thread_local(target.triple, PADDING, bytes)?);
            fs::write(&path, contents).map_err(|error| Failure::io("write", &path, &error)).map(|()| path)
        };
        Ok(Linking {
            padding: padding_bytes().map(write_padding).transpose()?,
            linker: linker::find(target, options.linker.as_deref())?,
            target,
            objects: [vec![folder.path().join("program.o")], existing(&options.objects)?].concat(),
            libraries: &options.libraries,
            library_folders: existing(&options.library_folders)?,
            exports_all,
            folder,
        })
    }

    /// Each of `groups` is linked whole or left out whole. Of two groups that clash, the earlier is kept.
    fn link(&self, mut groups: Vec<Vec<String>>) -> Result<CCode, Failure> {
        let mut seen = BTreeSet::from(["main".to_owned()]);
        groups.iter_mut().for_each(|group| group.retain(|name| seen.insert(name.clone())));
        loop {
            groups.retain(|group| !group.is_empty());
            let functions = groups.concat();
            let said = match self.attempt(&functions)? {
                Ok(image) => return Ok(CCode { image, functions, ..CCode::default() }),
                Err(said) => said,
            };
            let undefined = link::undefined_symbols(&said, self.target);
            if !functions.iter().any(|name| undefined.contains(&name.as_str())) {
                return self.bisect(&groups);
            }
            groups.iter_mut().for_each(|group| group.retain(|name| !undefined.contains(&name.as_str())));
        }
    }

    fn bisect(&self, groups: &[Vec<String>]) -> Result<CCode, Failure> {
        let refusal = |said| linker::Error::Refused(said).into_failure(&self.linker);
        let image = self.attempt(&[])?.map_err(refusal)?;
        let mut code = CCode { image, ..CCode::default() };
        let (mut suspects, mut failures) = (vec![groups], 0);
        while let Some(groups) = suspects.pop() {
            let functions = [code.functions.clone(), groups.concat()].concat();
            match self.attempt(&functions)? {
                Ok(image) => (code.image, code.functions) = (image, functions),
                Err(_) if groups.len() > 1 && failures < MOST_FAILURES => {
                    let (first, second) = groups.split_at(groups.len() / 2);
                    suspects.extend([second, first]);
                    failures += 1;
                }
                Err(said) => {
                    let reason = refusal(said).message.unwrap_or_default();
                    code.left_out.extend(groups.concat().into_iter().map(|name| (name, reason.clone())));
                }
            }
        }
        Ok(code)
    }

    /// Gives the linked file, or what the linker said.
    fn attempt(&self, functions: &[String]) -> Result<Result<Vec<u8>, String>, Failure> {
        let (table, output) = (&self.objects[0], &self.folder.path().join("code.so"));
        let contents = codegen::address_table(self.target.triple, TABLE, functions)?;
        fs::write(table, contents).map_err(|error| Failure::io("write", table, &error))?;
        let link = |product| {
            let job = Job {
                target: self.target,
                objects: &self.objects,
                libraries: self.libraries,
                library_folders: &self.library_folders,
                remember_folders: true,
                product,
                keeps_debug_information: true,
                output,
            };
            linker::run(&self.linker, &job)
        };
        // Without `-fPIC`, a compiler may make code that only an executable can hold.
        let executable = |exports_all| Product::LoadableExecutable {
            roots: if self.padding.is_some() { &[TABLE, PADDING] } else { &[TABLE] },
            last_object: self.padding.as_deref(),
            exports_all,
        };
        let mut outcome = link(Product::SharedLibrary);
        // Exporting serves inputs whose functions cannot be listed, such as C source, but keeps broken code too.
        if self.exports_all {
            outcome = outcome.or_else(|_| link(executable(true)));
        }
        match outcome.or_else(|_| link(executable(false))) {
            Ok(()) => fs::read(output).map(Ok).map_err(|error| Failure::io("read", output, &error)),
            Err(linker::Error::Refused(said)) => Ok(Err(said)),
            Err(linker::Error::CannotStart(failure)) => Err(failure),
        }
    }
}
