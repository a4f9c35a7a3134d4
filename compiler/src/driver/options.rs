//! The groups of options that several subcommands share.

use std::path::PathBuf;

use clap::builder::{NonEmptyStringValueParser, PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum, ValueHint};

use super::failure::Failure;
use crate::link::Target;
use crate::passes::Level;

/// How a program is read and judged.
#[derive(Args, Clone, Copy, Default)]
pub(crate) struct CheckOptions {
    /// Accept the style of the language draft: `pick` counts from 1, and untouched inputs are dropped
    #[arg(long)]
    pub(crate) draft: bool,
    /// Fail if there are warnings
    #[arg(long)]
    pub(crate) deny_warnings: bool,
}

/// What code a checked program becomes, on any target.
#[derive(Args, Clone, Copy)]
pub(crate) struct CodeOptions {
    /// How hard to optimise
    #[arg(short = 'O', value_name = "LEVEL", default_value = "2", value_parser = levels(), overrides_with = "level")]
    pub(crate) level: Level,
    /// Make integer overflow a run-time error instead of wrapping
    #[arg(long)]
    pub(crate) overflow_checks: bool,
}

fn levels() -> impl TypedValueParser<Value = Level> {
    let none = PossibleValue::new("0").help("no optimisation");
    let speed = PossibleValue::new("2").aliases(["1", "3"]).help("all of it");
    PossibleValuesParser::new([none, speed]).map(|level| if level == "0" { Level::None } else { Level::Speed })
}

/// What machine an executable is for, and what goes into it.
#[derive(Args)]
#[command(next_help_heading = "Target and linking")]
pub(crate) struct TargetOptions {
    /// The machine to build for, if not this one; `stackc targets` lists them
    #[arg(long, value_name = "TRIPLE")]
    target: Option<Target>,
    /// The processors that the executable must run on
    #[arg(long, value_enum, default_value_t = Cpu::Baseline)]
    pub(super) cpu: Cpu,
    /// Include debug information
    #[arg(short = 'g')]
    pub(super) debug: bool,
    /// Put the C library into the executable too
    #[arg(long = "static")]
    pub(super) is_static: bool,
    #[command(flatten)]
    pub(super) link: LinkOptions,
}

/// The C code that a program calls.
#[derive(Args)]
pub(crate) struct LinkOptions {
    /// The C compiler to link with: a gcc, clang or zig
    #[arg(long, value_name = "PROGRAM", value_hint = ValueHint::CommandName)]
    pub(super) linker: Option<PathBuf>,
    /// Link with the C library NAME
    #[arg(short = 'l', value_name = "NAME", value_parser = NonEmptyStringValueParser::new())]
    pub(super) libraries: Vec<String>,
    /// Look for C libraries in FOLDER too
    #[arg(short = 'L', value_name = "FOLDER", value_hint = ValueHint::DirPath)]
    pub(super) library_folders: Vec<PathBuf>,
    /// Link with this object file or library
    #[arg(long = "link", value_name = "FILE")]
    pub(super) objects: Vec<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum Cpu {
    /// any x86-64 or arm64 processor, RV64GC, or a z14 and later
    #[value(alias = "generic")]
    Baseline,
    /// only those with all the features of this machine's
    Native,
}

impl TargetOptions {
    /// The target, if the other options suit it.
    pub(super) fn target(&self) -> Result<Target, Failure> {
        let target = self.target.or_else(Target::host).ok_or_else(|| {
            Failure::usage("stackc cannot build for this machine")
                .help("choose one from `stackc targets` with `--target`")
        })?;
        if self.cpu == Cpu::Native && target.arch != std::env::consts::ARCH {
            return Err(Failure::usage(format!(
                "`--cpu native` means this machine's processor, which cannot run {target}"
            )));
        }
        if self.is_static && !target.can_link_statically() {
            return Err(Failure::usage(format!("{target} has no static executables")).help("leave out `--static`"));
        }
        Ok(target)
    }
}
