//! The commands `isogenies`, `volcano`, `endring` and `path`.

use std::path::PathBuf;
use std::sync::OnceLock;
use std::time::Duration;

use clap::{Args, ValueEnum, ValueHint};

use super::curve_args::CurveArgs;
use super::each::{Reply, Runner};
use super::output::{Result, refuse};
use super::session::{Exit, Session};
use super::values::parse_seconds;
use crate::api::{self, Isogeny, PictureFormat, parse};

#[derive(Args)]
#[command(after_help = "Example:\n  seacount isogenies 13 --curve P-256")]
pub struct IsogeniesArgs {
    /// The degree, a prime of at most 200000
    #[arg(value_name = "L", allow_negative_numbers = true)]
    level: String,

    /// Print the rational maps too
    #[arg(long)]
    maps: bool,

    #[command(flatten)]
    curve: CurveArgs,
}

/// The isogenies, or a note if there are none.
fn listed(isogenies: Vec<Isogeny>, maps: bool, note: String) -> Reply<Isogeny> {
    let isogenies = if maps { isogenies.into_iter().map(Isogeny::with_maps).collect() } else { isogenies };
    Reply { note: isogenies.is_empty().then_some(note), ..Reply::of(isogenies) }
}

pub fn isogenies(session: &Session, args: &IsogeniesArgs) -> Result<Exit> {
    let degree = parse::level(&args.level)?;
    Runner::new(session).run(args.curve.source()?, |entry, options| {
        let note = format!("the curve has no rational isogeny of degree {degree}");
        Ok(listed(api::isogenies(entry.curve(), degree, options)?, args.maps, note))
    })
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum FormatArg {
    Text,
    Dot,
    Svg,
}

#[derive(Args)]
#[command(after_help = "Example:\n  seacount volcano 3 -p 411751 -a 347569 -b 330208 --format svg > volcano.svg")]
pub struct VolcanoArgs {
    /// The degree of the isogenies, a prime of at most 200000
    #[arg(value_name = "L", allow_negative_numbers = true)]
    level: String,

    /// Draw the component instead of describing the curve's place on it
    #[arg(long, ignore_case = true, default_value = "text")]
    format: FormatArg,

    /// Cut the picture off at this size
    #[arg(long, value_name = "N", default_value_t = 500, value_parser = clap::value_parser!(u32).range(1..=100_000))]
    max_vertices: u32,

    #[command(flatten)]
    curve: CurveArgs,
}

pub fn volcano(session: &Session, args: &VolcanoArgs) -> Result<Exit> {
    let degree = parse::level(&args.level)?;
    let format = match args.format {
        FormatArg::Text => None,
        FormatArg::Dot => Some(PictureFormat::Dot),
        FormatArg::Svg => Some(PictureFormat::Svg),
    };
    let mut runner = Runner::new(session);
    runner.single = format.map(|_| "a picture");
    runner.run(args.curve.source()?, |entry, options| {
        let volcano =
            api::volcano(entry.curve(), degree, format.map(|format| (format, args.max_vertices as usize)), options)?;
        let cut = volcano.drawing.iter().filter(|drawing| !drawing.is_whole).map(|drawing| drawing.vertices);
        let warnings =
            cut.map(|count| format!("the picture is cut off at {count} vertices; --max-vertices raises that"));
        Ok(Reply { warnings: warnings.collect(), ..Reply::of([volcano]) })
    })
}

#[derive(Args)]
#[command(after_help = "Example:\n  seacount endring --curve Bandersnatch")]
pub struct EndringArgs {
    /// Seconds for factoring, and for the search for each relation. What they leave open is reported as a bound
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = parse_seconds)]
    budget: Duration,

    /// The largest prime whose volcano is climbed. Larger ones are settled by relations
    #[arg(long, value_name = "L", default_value_t = 2000, value_parser = clap::value_parser!(u32).range(2..=200_000))]
    max_level: u32,

    #[command(flatten)]
    curve: CurveArgs,
}

pub fn endring(session: &Session, args: &EndringArgs) -> Result<Exit> {
    Runner::new(session).run(args.curve.source()?, |entry, options| {
        Ok(Reply::of([api::endring(entry.curve(), args.budget, args.max_level, options)?]))
    })
}

#[derive(Args)]
#[command(after_help = "Example:\n  echo 'y^2 = x^3 + 45x + 91 mod 101' | seacount path -p 101 -a 2 -b 3 --to -")]
pub struct PathArgs {
    /// A file with the curve to end on, or - for standard input
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    to: PathBuf,

    /// Refuse a search or a climb that is expected to take longer than this on one core
    #[arg(long, value_name = "SECONDS", default_value = "3600", value_parser = parse_seconds)]
    budget: Duration,

    /// Print the rational maps too
    #[arg(long)]
    maps: bool,

    #[command(flatten)]
    curve: CurveArgs,
}

pub fn path(session: &Session, args: &PathArgs) -> Result<Exit> {
    let (source, mut runner) = (args.curve.source()?, Runner::new(session));
    let target = args.curve.second_source(&args.to)?;
    if !target.input.is_single() {
        refuse!("--to is for one curve, and {} has several", target.label.unwrap_or_default());
    }
    let to = OnceLock::new();
    runner.run(target, |entry, _| {
        to.get_or_init(|| entry.curve().clone());
        Ok(Reply::<Isogeny>::of([]))
    })?;
    let Some(to) = to.get() else { refuse!("--to names no curve") };
    runner.single = Some("path");
    runner.run(source, |entry, options| {
        let note = "the two curves have the same short form, so the chain is empty".into();
        Ok(listed(api::path(entry.curve(), to, args.budget, options)?, args.maps, note))
    })
}
