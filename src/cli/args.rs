//! The commands and the options that all of them take.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Parser, Subcommand};
use clap_complete::Shell;

use super::audit::{InfoArgs, PointOrderArgs, VerifyArgs};
use super::cm::CmArgs;
use super::count::{CountArgs, TraceModArgs};
use super::polynomials::{ClasspolyArgs, ModpolyArgs};
use super::search::SearchArgs;
use super::volcanoes::{EndringArgs, IsogeniesArgs, PathArgs, VolcanoArgs};
use super::workdir::StatusArgs;
use crate::api::Gpu;

const MAX_THREADS: u16 = 4096;

/// Counts the points of elliptic curves over finite fields
#[derive(Parser)]
#[command(
    name = "seacount",
    version,
    after_help = "\
Examples:
  seacount count --curve P-256
  seacount count -p 2^255-19 --form montgomery -a 486662 --json

Integers are decimal, 0x hex, or expressions such as 2^255-19. Coefficients may be fractions.
Exit status: 0 done, 1 the answer is no, 2 bad input, 3 any other failure.
SEACOUNT_SIMD=avx512|avx2|neon|portable forces a vector path."
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,

    /// Print each result as one line of JSON, with big integers as decimal strings
    #[arg(long, global = true, help_heading = "General")]
    pub json: bool,

    /// Threads to use [default: all cores]. Results never depend on it
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=i64::from(MAX_THREADS)), help_heading = "General")]
    pub threads: Option<u16>,

    /// Count over large prime fields on an NVIDIA card [default: SEACOUNT_GPU, or auto]. `on` fails if there is none
    #[arg(long, global = true, value_name = "WHEN", ignore_case = true, help_heading = "General",
        value_parser = PossibleValuesParser::new(["auto", "on", "off"]).try_map(|text| text.parse::<Gpu>()))]
    pub gpu: Option<Gpu>,

    /// Tell the vector path and each prime's story on standard error
    #[arg(short, long, global = true, help_heading = "General")]
    pub verbose: bool,
}

#[derive(Subcommand)]
pub enum Command {
    /// Print the order of a curve
    Count(CountArgs),
    /// Print the possible values of the trace modulo a prime L
    TraceMod(TraceModArgs),
    /// Check a claimed order, or all that a file states, without counting
    Verify(VerifyArgs),
    /// Report a curve's group structure and security
    Info(InfoArgs),
    /// Print the order of a point
    PointOrder(PointOrderArgs),
    /// Find curves whose order is a prime times a given cofactor
    Search(SearchArgs),
    /// Show how far the work in a directory has come
    Status(StatusArgs),
    /// Print a modular polynomial, or its value at a point
    Modpoly(ModpolyArgs),
    /// Print a class polynomial
    Classpoly(ClasspolyArgs),
    /// Print every rational isogeny of a prime degree L
    Isogenies(IsogeniesArgs),
    /// Find a curve's place on its L-volcano, or draw the volcano
    Volcano(VolcanoArgs),
    /// Find a curve's endomorphism ring
    Endring(EndringArgs),
    /// Find a chain of isogenies from one curve to another
    Path(PathArgs),
    /// Build a curve with a given discriminant or order by complex multiplication
    Cm(CmArgs),
    /// List the standard curves that --curve knows
    Curves,
    /// Print a shell's completion script
    #[command(
        after_help = "Example:\n  seacount completions bash > ~/.local/share/bash-completion/completions/seacount"
    )]
    Completions { shell: Shell },
    /// Print the manual page, for `seacount man | man -l -`
    Man,
}
