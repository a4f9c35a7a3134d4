//! `stackc build`.

use std::fs;
use std::io::{self, IsTerminal};
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Args, ValueEnum};

use crate::codegen;
use crate::driver::disk::{Disk, Root};
use crate::driver::executable::Builder;
use crate::driver::failure::Failure;
use crate::driver::options::{CheckOptions, CodeOptions, TargetOptions};
use crate::driver::output::{self, Mode};
use crate::driver::pass_tools::{Lowered, PassTools};
use crate::driver::report::Reporter;
use crate::driver::terminal;
use crate::link::Target;

/// Compile a program to an executable
#[derive(Args)]
pub(crate) struct Build {
    /// The program, or `-` for standard input
    #[arg(required_unless_present = "dump_after")]
    file: Option<PathBuf>,
    /// Object files and libraries to link with
    #[arg(value_name = "OBJECT")]
    extra_objects: Vec<PathBuf>,
    /// Where to write, or `-` for standard output [default: FILE's name without `.stk`; for text, standard output]
    #[arg(short, long, value_name = "OUT", allow_hyphen_values = true)]
    output: Option<PathBuf>,
    /// What to write
    #[arg(long, value_enum, value_name = "KIND", default_value_t = Emit::Exe)]
    emit: Emit,
    #[command(flatten)]
    check: CheckOptions,
    #[command(flatten)]
    code: CodeOptions,
    #[command(flatten)]
    target: TargetOptions,
    #[command(flatten)]
    tools: PassTools,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Emit {
    /// stackc's IR, after optimisation
    Ir,
    /// Cranelift's IR
    Clif,
    /// an assembly listing
    Asm,
    /// an object file, without the runtime
    Obj,
    /// an executable
    Exe,
}

impl Build {
    pub(super) fn run(mut self, reporter: Reporter) -> Result<ExitCode, Failure> {
        if let Some(passes) = self.tools.help() {
            terminal::print(passes)?;
            return Ok(ExitCode::SUCCESS);
        }
        let file = self.file.take().ok_or_else(|| self.tools.missing_program())?;
        if let Some(source) = self.extra_objects.iter().find(|path| path.extension().is_some_and(|end| end == "stk")) {
            return Err(Failure::usage(format!(
                "`{}` is a second Stack file, and a build takes one",
                source.display()
            ))
            .help("name the main file alone; it brings in the others with `import`"));
        }
        self.target.link.objects.append(&mut self.extra_objects);
        let builder = Builder::new(self.code, &self.target)?;
        self.tools.check(&builder)?;
        let disk = Disk::default();
        // Freeing it would only delay the end of the process.
        let checked = ManuallyDrop::new(reporter.checked(&disk, &Root::named(&file), self.check)?);
        let destination = self.destination(&file, builder.target);
        if destination.is_none() && matches!(self.emit, Emit::Obj | Emit::Exe) && io::stdout().is_terminal() {
            return Err(Failure::usage("this output is not text, and standard output is a terminal")
                .help("name a file with `-o`"));
        }
        if let Some(path) = &destination {
            let sources = disk.paths_read();
            output::check(path, sources.iter().chain(&self.target.link.objects).map(PathBuf::as_path))?;
        }
        let Lowered { program, dumps, times } = self.tools.lower(&builder, &checked);
        // The dumps give way if the product itself goes to standard output.
        if destination.is_some() {
            terminal::print(dumps)?
        } else {
            terminal::eprint(dumps)
        }
        terminal::eprint(times);
        let contents = match self.emit {
            Emit::Ir => program.to_string().into_bytes(),
            Emit::Clif => codegen::clif(&program, &builder.codegen_options())?.into_bytes(),
            Emit::Asm => codegen::assembly(&program, &builder.codegen_options())?.into_bytes(),
            Emit::Obj => codegen::object(&program, &builder.codegen_options())?,
            Emit::Exe => {
                let executable = match &destination {
                    Some(path) => builder.link_to_keep(path, &program, &checked, reporter)?,
                    None => builder.link(&program, &checked, reporter)?,
                };
                fs::read(&executable.path).map_err(|error| Failure::io("read", &executable.path, &error))?
            }
        };
        match destination {
            Some(path) => {
                output::write(&path, &contents, if self.emit == Emit::Exe { Mode::Executable } else { Mode::Data })?
            }
            None => terminal::print(contents)?,
        }
        Ok(ExitCode::SUCCESS)
    }

    /// `None` is standard output.
    fn destination(&self, file: &Path, target: Target) -> Option<PathBuf> {
        let suffix = match (&self.output, self.emit) {
            (Some(output), _) => return Some(output.clone()).filter(|output| output != Path::new("-")),
            (None, Emit::Ir | Emit::Clif | Emit::Asm) => return None,
            (None, Emit::Obj) => ".o",
            (None, Emit::Exe) => target.executable_suffix(),
        };
        let mut name = file.file_stem().filter(|&stem| stem != "-").unwrap_or("main".as_ref()).to_owned();
        name.push(suffix);
        Some(name.into())
    }
}
