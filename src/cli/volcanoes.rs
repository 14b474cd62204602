//! The commands `isogenies`, `volcano` and `endring`.

use std::time::Duration;

use clap::{Args, ValueEnum};

use super::curve_args::CurveArgs;
use super::each::{Reply, Runner};
use super::output::Result;
use super::session::{Exit, Session};
use super::values::parse_seconds;
use crate::api::{self, PictureFormat, parse};

#[derive(Args)]
#[command(after_help = "Example:\n  seacount isogenies 13 --curve P-256")]
pub struct IsogeniesArgs {
    /// The degree, a prime of at most 200000
    #[arg(value_name = "L", allow_negative_numbers = true)]
    level: String,

    #[command(flatten)]
    curve: CurveArgs,
}

pub fn isogenies(session: &Session, args: &IsogeniesArgs) -> Result<Exit> {
    let degree = parse::level(&args.level)?;
    Runner::new(session)
        .run(args.curve.source()?, |entry, options| api::isogenies(entry.curve(), degree, options).map(Reply::of))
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
    /// Seconds that factoring may take for each curve. What it leaves open is reported as a bound
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = parse_seconds)]
    budget: Duration,

    /// The largest prime whose volcano is climbed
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
