//! The commands `verify`, `info` and `point-order`.

use std::time::Duration;

use clap::Args;

use super::curve_args::CurveArgs;
use super::each::{Reply, Runner};
use super::output::Result;
use super::session::{Exit, Session};
use super::values::parse_seconds;
use crate::api::{self, parse};

#[derive(Args)]
#[command(
    after_help = "Examples:\n  seacount verify --curve P-521\n  seacount verify --curve P-256 --trace 89188191154553853111372247798585809583"
)]
pub struct VerifyArgs {
    /// The order claimed [default: check all that the file states, or what is published of a named curve]
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    order: Option<String>,

    /// The trace claimed, instead of the order
    #[arg(long, value_name = "T", allow_hyphen_values = true, conflicts_with = "order")]
    trace: Option<String>,

    /// A known prime factor of the order or of the twist's order, which may allow a proof. Can be repeated
    #[arg(long, value_name = "Q")]
    factor: Vec<String>,

    #[command(flatten)]
    curve: CurveArgs,
}

pub fn verify(session: &Session, args: &VerifyArgs) -> Result<Exit> {
    Runner::new(session).run(args.curve.source()?, |entry, options| {
        let p = entry.curve().p();
        let order = match (&args.order, &args.trace) {
            (Some(order), _) => Some(parse::integer(order, "the order", Some(p))?),
            (_, Some(trace)) => Some(entry.curve().field().order() - parse::integer(trace, "the trace", Some(p))? + 1),
            _ => None,
        };
        let factors = args.factor.iter().map(|factor| parse::integer(factor, "a factor", Some(p)));
        let verification = api::verify_entry(entry, order.as_ref(), &factors.collect::<Result<Vec<_>>>()?, options)?;
        Ok(Reply { is_no: !verification.is_correct(), ..Reply::of([verification]) })
    })
}

#[derive(Args)]
#[command(after_help = "Example:\n  seacount info --curve Curve25519")]
pub struct InfoArgs {
    /// Seconds that factoring may take for each curve. What it leaves open is reported as a bound
    /// [default: 10, and up to 120 where a sieve can settle a criterion]
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    budget: Option<Duration>,

    #[command(flatten)]
    curve: CurveArgs,
}

pub fn info(session: &Session, args: &InfoArgs) -> Result<Exit> {
    let mut runner = Runner::new(session);
    runner.is_spaced = true;
    runner.run(args.curve.source()?, |entry, options| {
        let info = api::info(entry.curve(), args.budget, options)?;
        Ok(Reply { warnings: [entry.objections(info.count().order()), info.obstacles()].concat(), ..Reply::of([info]) })
    })
}

#[derive(Args)]
#[command(after_help = "Example:\n  seacount point-order -p 2^127-1 -a -3 -b 9 --point 0,3")]
pub struct PointOrderArgs {
    /// The point, in the coordinates of the curve's own form
    #[arg(long, value_name = "X,Y", allow_hyphen_values = true)]
    point: String,

    /// Seconds that factoring may take. If it does not finish, a multiple of the order is given
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = parse_seconds)]
    budget: Duration,

    #[command(flatten)]
    curve: CurveArgs,
}

pub fn point_order(session: &Session, args: &PointOrderArgs) -> Result<Exit> {
    let text = args.point.split(',').map(|coordinate| args.curve.number(coordinate)).collect::<Vec<_>>().join(",");
    Runner::new(session).run(args.curve.source()?, |entry, options| {
        let order = api::point_order(entry.curve(), parse::point(&text, entry.curve().field())?, args.budget, options)?;
        Ok(Reply { warnings: Vec::from_iter(order.obstacle()), ..Reply::of([order]) })
    })
}
