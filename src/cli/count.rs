//! The commands `count` and `trace-mod`.

use std::io::IsTerminal;

use clap::Args;

use super::curve_args::CurveArgs;
use super::each::{Reply, Runner};
use super::output::{self, Result};
use super::session::{Exit, Session};
use super::values::InvariantArg;
use super::workdir::{WorkdirArgs, interruptible};
use crate::api::{self, Count, Entry, Input, parse};

#[derive(Args)]
#[command(after_help = "\
Examples:
  seacount count --curve P-256
  seacount count -p 2^255-19 --form edwards -a -1 -d -121665/121666 --json
  seacount count curves.csv
  seacount count --ainvs 0,-1,1,-10,-20 --primes 2..10^6
  seacount count -p 10^199+153 -a 105 -b 78153 --workdir atkin-200")]
pub struct CountArgs {
    /// Evaluate every modular polynomial on the fly, by Algorithm 1 in this invariant
    #[arg(long, ignore_case = true)]
    evaluator: Option<InvariantArg>,

    /// Do not count; forecast the time from samples taken on this machine
    #[arg(long, conflicts_with = "workdir")]
    estimate: bool,

    /// Take the curve over Q, and print "p order" for each prime of good reduction from A to B
    #[arg(long, value_name = "A..B", allow_hyphen_values = true, conflicts_with_all = ["estimate", "workdir", "file", "curve", "p"])]
    primes: Option<String>,

    #[command(flatten)]
    curve: CurveArgs,

    #[command(flatten)]
    saving: WorkdirArgs,
}

#[derive(Args)]
#[command(after_help = "Example:\n  seacount trace-mod 101 --curve P-256")]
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

fn runner(session: &Session, evaluator: Option<InvariantArg>) -> Runner<'_> {
    let mut runner = Runner::new(session);
    if let Some(invariant) = evaluator {
        runner.options = runner.options.evaluator(invariant.into());
    }
    runner
}

fn counted(entry: &Entry, count: Count) -> Reply<Count> {
    Reply { warnings: entry.objections(count.order()), ..Reply::of([count]) }
}

pub fn count(session: &Session, args: &CountArgs) -> Result<Exit> {
    let mut runner = runner(session, args.evaluator);
    if let Some(range) = &args.primes {
        let (curve, range) = (args.curve.recipe().rational_curve()?, parse::range(range)?);
        // The bar would be torn by the lines of a terminal, and has no use beside them.
        let options = if std::io::stdout().is_terminal() { runner.options.on_progress(|_| {}) } else { runner.options };
        output::flush_soon();
        return api::count_primes(&curve, range, &options, |count| output::result(&count, session.json))
            .map(|()| Exit::Done);
    }
    if args.estimate {
        return runner
            .run(args.curve.source()?, |entry, options| Ok(Reply::of([api::estimate(entry.curve(), options)?])));
    }
    let Some(directory) = &args.saving.directory() else {
        return runner
            .run(args.curve.source()?, |entry, options| Ok(counted(entry, api::count(entry.curve(), options)?)));
    };
    runner.single = Some("--workdir");
    let source = if args.curve.is_given() { args.curve.source()? } else { Input::of([directory.curve()?]).into() };
    runner.run(source, |entry, options| {
        interruptible(session, directory, || match args.saving.shard {
            _ if args.saving.prepare => directory.prepare(entry.curve(), options).map(|()| Reply::of([])),
            Some(shard) => directory.count_shard(entry.curve(), shard, options).map(|()| Reply::of([])),
            None => Ok(counted(entry, directory.count(entry.curve(), options)?)),
        })
    })
}

pub fn trace_mod(session: &Session, args: &TraceModArgs) -> Result<Exit> {
    let level = parse::level(&args.level)?;
    let work = |entry: &Entry, options: &_| Ok(Reply::of([api::trace_mod(entry.curve(), level, options)?]));
    runner(session, args.evaluator).run(args.curve.source()?, work)
}
