//! The commands `count` and `trace-mod`.

use clap::Args;
use rug::Integer;

use super::args::{InvariantArg, parse_level};
use super::curve_args::CurveArgs;
use super::output::Record;
use super::progress::CountProgress;
use super::{Session, Status};
use crate::arith::Field;
use crate::error::Result;
use crate::modpoly::Evaluator;
use crate::sea::{Counter, Event};

#[derive(Args)]
pub struct CountArgs {
    /// Evaluate every modular polynomial on the fly, by Algorithm 1 in this invariant
    #[arg(long, ignore_case = true)]
    evaluator: Option<InvariantArg>,

    #[command(flatten)]
    curve: CurveArgs,
}

#[derive(Args)]
pub struct TraceModArgs {
    /// A prime of at most 200000
    #[arg(value_name = "L", allow_negative_numbers = true)]
    level: String,

    /// Evaluate the modular polynomial on the fly, by Algorithm 1 in this invariant
    #[arg(long, ignore_case = true)]
    evaluator: Option<InvariantArg>,

    #[command(flatten)]
    curve: CurveArgs,
}

pub fn count(session: &Session, args: &CountArgs) -> Result<Status> {
    let curve = args.curve.curve()?;
    let (field, evaluator) = (Field::new(curve.p(), session.path), Evaluator::new(args.evaluator.map(Into::into)));
    let progress = CountProgress::new(session.verbose);
    let observer = |event: &Event| Ok(progress.observe(event));
    let (trace, method) =
        Counter { field: &field, evaluator: &evaluator, stop: &session.stop }.trace(&curve, &observer)?;
    drop(progress);
    let order = Integer::from(curve.p() + 1) - &trace;
    session.output.result(&order, || {
        let record = Record::of_curve(&curve).text("order", &order).text("trace", &trace);
        record
            .text("twist_order", trace.clone() * 2 + &order)
            .text("j", curve.j_invariant())
            .text("method", method.name())
    })?;
    Ok(Status::Done)
}

pub fn trace_mod(session: &Session, args: &TraceModArgs) -> Result<Status> {
    let (level, curve) = (parse_level(&args.level)?, args.curve.curve()?);
    let (field, evaluator) = (Field::new(curve.p(), session.path), Evaluator::new(args.evaluator.map(Into::into)));
    let progress = CountProgress::new(session.verbose);
    let observer = |event: &Event| Ok(progress.observe(event));
    let values =
        Counter { field: &field, evaluator: &evaluator, stop: &session.stop }.trace_mod(&curve, level, &observer)?;
    drop(progress);
    let words: Vec<String> = values.iter().map(u32::to_string).collect();
    session
        .output
        .result(words.join(" "), || Record::of_curve(&curve).with("level", level).with("values", values.clone()))?;
    Ok(Status::Done)
}
