//! The command `cm`.

use std::time::Duration;

use clap::Args;

use super::output::{Result, tell};
use super::session::{Exit, Session};
use super::values::{CurveFormat, parse_seconds};
use crate::api::{self, CmRequest, Search, parse};

#[derive(Args)]
#[command(after_help = "\
Examples:
  seacount cm -3 -p 2^256-2^32-977
  seacount cm --order 2^255-19
  seacount cm -p 2^255-19 --cycle
  seacount cm -163 --bits 256 --seed 1 --format pem")]
pub struct CmArgs {
    /// A negative discriminant [default: the first fundamental one that gives the order, or a prime order]
    #[arg(value_name = "D", allow_hyphen_values = true)]
    discriminant: Option<String>,

    /// The prime of the field [default: one that has the order]
    #[arg(short, allow_hyphen_values = true)]
    p: Option<String>,

    /// Draw a prime of this size from the seed, for a curve of prime or nearly prime order
    #[arg(long, value_name = "N")]
    bits: Option<u32>,

    /// Any text. Without it, a seed is drawn and printed
    #[arg(long, value_name = "S", allow_hyphen_values = true, requires = "bits")]
    seed: Option<String>,

    /// The order wanted [default: the least prime one of those possible, or else the least]
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    order: Option<String>,

    /// Find two curves of prime order, each over the field of the other's order
    #[arg(long)]
    cycle: bool,

    /// Seconds that factoring a number may take. The generator has the largest prime order found
    #[arg(long, value_name = "SECONDS", default_value = "2", value_parser = parse_seconds)]
    budget: Duration,

    /// How to print each curve
    #[arg(long, ignore_case = true, default_value = "text")]
    format: CurveFormat,
}

pub fn cm(session: &Session, args: &CmArgs) -> Result<Exit> {
    let format = args.format.with_json(session.json)?;
    let discriminant = args.discriminant.as_ref().map(|text| parse::integer(text, "D", None)).transpose()?;
    let p = args.p.as_deref().map(parse::prime).transpose()?;
    let order = args.order.as_ref().map(|order| parse::integer(order, "the order", p.as_ref())).transpose()?;
    let seed = match (&args.seed, args.bits) {
        (None, Some(_)) => Search::new_seed().inspect(|seed| tell(format_args!("seed: {seed}")))?,
        (seed, _) => seed.clone().unwrap_or_default(),
    };
    let request = CmRequest { discriminant, p, bits: args.bits, seed, order, cycle: args.cycle, budget: args.budget };
    for (place, curve) in api::cm_curves(&request, &session.options)?.iter().enumerate() {
        session.bar.suspend(|| format.print(curve, || curve.to_pem(), || curve.to_der(), place == 0))?;
    }
    Ok(Exit::Done)
}
