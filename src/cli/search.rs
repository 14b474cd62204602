//! The command `search`.

use std::ops::ControlFlow;
use std::time::Instant;

use clap::{ArgGroup, Args, ValueEnum};
use rug::Integer;

use super::args::parse_prime;
use super::curve_args::FormArg;
use super::output::{Record, duration, tell};
use super::progress::Bar;
use super::workdir::{WorkdirArgs, interruptible};
use super::{Session, Status};
use crate::arith::{Field, Rng};
use crate::curve::Curve;
use crate::error::{Result, refuse};
use crate::format::parameters::Parameters;
use crate::format::{Fraction, parse_integer};
use crate::job::{SearchJob, saved_seed};
use crate::search::{Candidates, Found, Goal, Outcome, Rejection, Request, Searcher, Tally};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum CurveFormat {
    Text,
    Json,
    /// Explicit parameters for OpenSSL, in short Weierstrass form
    Pem,
    /// The same in binary
    Der,
}

#[derive(Args)]
#[command(group = ArgGroup::new("field").required(true), after_help = "\
Examples:
  seacount search --bits 256 -a -3 --seed 2026 --format pem
  seacount search -p 2^160-47 -a -3 --from 1
  seacount search -p 2^127-1 --form edwards --from 2 --cofactor 4 --twist-cofactor 4")]
pub struct SearchArgs {
    /// The prime of the field
    #[arg(short, group = "field", allow_hyphen_values = true)]
    p: Option<String>,

    /// Draw a prime of this size from the seed
    #[arg(long, value_name = "N", group = "field")]
    bits: Option<u32>,

    /// The form of the equation
    #[arg(long, ignore_case = true, default_value = "weierstrass")]
    form: FormArg,

    /// Fix the coefficient A [default: drawn for Weierstrass curves, or -3 with --from; 1 for Edwards curves]
    #[arg(short, allow_hyphen_values = true)]
    a: Option<String>,

    /// Any text, from which random candidates follow. Without it or --from, a seed is drawn and printed
    #[arg(long, value_name = "S", allow_hyphen_values = true)]
    seed: Option<String>,

    /// Take candidates in order from X: b for Weierstrass, A for Montgomery, d for Edwards curves
    #[arg(long, value_name = "X", allow_hyphen_values = true)]
    from: Option<String>,

    /// The last candidate
    #[arg(long, value_name = "Y", allow_hyphen_values = true, requires = "from")]
    to: Option<String>,

    /// The step between candidates [default: 1]
    #[arg(long, value_name = "K", allow_hyphen_values = true, requires = "from")]
    step: Option<String>,

    /// The order is H times a prime
    #[arg(long, value_name = "H", default_value = "1", allow_hyphen_values = true)]
    cofactor: String,

    /// The twist's order is H times a prime
    #[arg(long, value_name = "H", allow_hyphen_values = true)]
    twist_cofactor: Option<String>,

    /// The twist's order is prime
    #[arg(long, conflicts_with = "twist_cofactor")]
    twist_secure: bool,

    /// How many curves to find
    #[arg(long, value_name = "K", default_value_t = 1, value_parser = clap::value_parser!(u64).range(1..))]
    count: u64,

    /// How to print each curve
    #[arg(long, ignore_case = true, default_value = "text")]
    format: CurveFormat,

    #[command(flatten)]
    saving: WorkdirArgs,
}

impl SearchArgs {
    /// The seed given, or else the one that the work directory was started with, or else a new one.
    fn seed(&self) -> Result<String> {
        let saved =
            self.saving.workdir.as_deref().filter(|_| self.seed.is_none()).map(saved_seed).transpose()?.flatten();
        if let Some(seed) = self.seed.clone().or(saved) {
            return Ok(seed);
        }
        if self.saving.shard.is_some() {
            refuse!("shards must agree on their candidates, so they need --seed");
        }
        let seed = Rng::unpredictable()?.word().to_string();
        tell(format_args!("seed: {seed}"));
        Ok(seed)
    }

    /// The request, and the seed if one is in use.
    fn request(&self, session: &Session) -> Result<(Request, Option<String>)> {
        let twist_cofactor = self.twist_cofactor.as_deref().or(self.twist_secure.then_some("1"));
        let twist_cofactor =
            twist_cofactor.map(|text| parse_integer(text, "the twist's cofactor", None)).transpose()?;
        let goal = Goal {
            form: self.form.into(),
            cofactor: parse_integer(&self.cofactor, "the cofactor", None)?,
            twist_cofactor,
        };
        if self.from.is_some() && self.p.is_some() && self.seed.is_some() {
            refuse!("--seed and --from are two ways of choosing candidates; with -p, give only one");
        }
        let given = self.p.as_deref().map(parse_prime).transpose()?;
        let seed = (self.from.is_none() || given.is_none()).then(|| self.seed()).transpose()?;
        // With a = 0 a field has only six orders, and most fields have none that fits.
        let accepts = |p: &Integer| {
            let a = self.a.as_ref().and_then(|a| parse_integer(a, "a", None).ok()).filter(Integer::is_zero);
            let request = a.map(|a| Request::new(p.clone(), goal.clone(), Some(a), Candidates::Seeded(String::new())));
            request.is_none_or(|request| {
                request.is_ok_and(|request| Searcher::new(&request, &Field::new(p, session.path)).is_ok())
            })
        };
        let p = given
            .map_or_else(|| goal.prime(self.bits.unwrap_or(0), seed.as_deref().unwrap_or_default(), accepts), Ok)?;
        let number = |text: &Option<String>, name: &str| {
            text.as_ref().map(|text| parse_integer(text, name, Some(&p))).transpose()
        };
        let candidates = match number(&self.from, "--from")? {
            Some(from) => Candidates::Ordered {
                from,
                to: number(&self.to, "--to")?,
                step: number(&self.step, "--step")?.unwrap_or_else(|| 1.into()),
            },
            None => Candidates::Seeded(seed.clone().unwrap_or_default()),
        };
        let a = self.a.as_ref().map(|a| Fraction::parse(a, "a", Some(&p))?.modulo(&p, "a")).transpose()?;
        Ok((Request::new(p, goal, a, candidates)?, seed))
    }
}

/// The fields that `search` and `cm` print for a curve.
pub fn found_record(curve: &Curve, order: &Integer, cofactor: &Integer, generator: Option<&[Integer; 2]>) -> Record {
    let record = Record::of_curve(curve)
        .text("order", order)
        .text("cofactor", cofactor)
        .text("twist_order", Integer::from(curve.p() + 1) * 2u32 - order);
    record.with("gx", generator.map(|[x, _]| x.to_string())).with("gy", generator.map(|[_, y]| y.to_string()))
}

fn print(
    session: &Session,
    format: CurveFormat,
    field: &Field,
    request: &Request,
    found: &Found,
    number: u64,
) -> Result<()> {
    let count = if number > 1 { format!(" --count {number}") } else { String::new() };
    let reproduce = format!("seacount search {}{count}", request.arguments());
    if let CurveFormat::Pem | CurveFormat::Der = format {
        let Some(generator) = &found.generator else {
            refuse!("the curve has no affine point of prime order to write")
        };
        let short = found.curve.short(field);
        let (coefficients, prime) =
            ([short.a.to_integer(), short.b.to_integer()], found.order.clone() / &found.cofactor);
        let parameters =
            Parameters { p: field.p(), coefficients, base_point: &generator.short, prime, cofactor: &found.cofactor };
        tell(format_args!("reproduce: {reproduce}"));
        return session.output.bytes(&if format == CurveFormat::Pem {
            parameters.to_pem()?.into_bytes()
        } else {
            parameters.to_der()?
        });
    }
    let record =
        found_record(&found.curve, &found.order, &found.cofactor, found.generator.as_ref().map(|point| &point.own));
    let record = match &request.candidates {
        Candidates::Seeded(seed) => {
            record.text("seed", seed).text("generator", "shake256-v1").with("twisted", found.is_twist)
        }
        Candidates::Ordered { .. } => record,
    };
    let record = record.with("candidate", found.index).text("reproduce", reproduce);
    let text = if format == CurveFormat::Json {
        serde_json::Value::from(record.clone()).to_string()
    } else {
        format!("{}{}", if number > 1 { "\n" } else { "" }, record.lines())
    };
    session.output.result(text, || record)
}

/// Where the candidates were rejected. Primes above 13 are taken together.
fn rejections(tally: &Tally) -> String {
    let mut groups: Vec<(String, u64)> = Vec::new();
    for (rejection, count) in &tally.rejected {
        let name = match rejection {
            Rejection::Singular => "singular".into(),
            Rejection::Prime(l @ ..=13) => format!("at {l}"),
            Rejection::Prime(_) => "at larger primes".into(),
            Rejection::Composite => "after a full count".into(),
            Rejection::Weak => "weak".into(),
        };
        match groups.last_mut().filter(|group| group.0 == name) {
            Some(group) => group.1 += count,
            None => groups.push((name, *count)),
        }
    }
    groups.iter().map(|(name, count)| format!("{count} {name}")).collect::<Vec<_>>().join(", ")
}

pub fn search(session: &Session, args: &SearchArgs) -> Result<Status> {
    if session.output.json && matches!(args.format, CurveFormat::Pem | CurveFormat::Der) {
        refuse!("--json cannot go with --format pem or der");
    }
    let (request, seed) = args.request(session)?;
    let field = Field::new(&request.p, session.path);
    let searcher = Searcher::new(&request, &field)?;
    let (bar, start, expected) =
        (Bar::new("{elapsed_precise} {wide_msg}"), Instant::now(), searcher.expected_candidates());
    let (mut tally, mut found, mut distinct, mut told) = (Tally::default(), 0, searcher.distinct(), start);
    let mut sink = |outcome: &Outcome| {
        tally.add(outcome);
        if let (Ok(hit), None) = (outcome, args.saving.shard)
            && let Some(curve) = distinct(hit)?
        {
            found += 1;
            bar.suspend(|| print(session, args.format, &field, &request, &curve, found))?;
        }
        if told.elapsed().as_secs_f64() > if session.verbose { 2.0 } else { 0.2 } {
            let left =
                duration(start.elapsed().as_secs_f64() / tally.tried as f64 * expected * (args.count - found) as f64);
            let state =
                format!("{} tried, {found} found, {left} expected; rejected: {}", tally.tried, rejections(&tally));
            session.verbose.then(|| bar.suspend(|| tell(&state)));
            bar.set(0, 0, || state);
            told = Instant::now();
        }
        Ok(if found == args.count { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
    };
    match &args.saving.workdir {
        None => {
            searcher.scan((0..request.len()).map(|index| (index, None)), &session.stop, |_, outcome| sink(&outcome))?
        }
        Some(directory) => interruptible(session, directory, || {
            let notice = |notice| bar.suspend(|| tell(format_args!("warning: {notice}")));
            SearchJob::open(directory, &searcher, seed, &notice)?.scan(
                args.saving.shard,
                args.count as usize,
                &session.stop,
                &mut sink,
            )
        })?,
    }
    drop(bar);
    if session.verbose {
        tell(format_args!(
            "{} candidates in {}; rejected: {}",
            tally.tried,
            duration(start.elapsed().as_secs_f64()),
            rejections(&tally)
        ));
    }
    if found < args.count && args.saving.shard.is_none() {
        tell(format_args!("the candidates are exhausted, with {found} of {} curves found", args.count));
        return Ok(Status::No);
    }
    Ok(Status::Done)
}
