//! The commands `isogenies`, `volcano`, `endring` and `cm`.

use std::time::Instant;

use clap::{Args, ValueEnum};
use rug::Integer;

use super::args::{parse_level, parse_prime};
use super::audit::BudgetArg;
use super::curve_args::CurveArgs;
use super::each::{Reply, Runner};
use super::output::{Record, tell};
use super::search::found_record;
use super::{Session, Status, count};
use crate::arith::factor::Factorization;
use crate::arith::small::kronecker;
use crate::arith::{Field, Fp, is_probable_prime};
use crate::audit::point_of_order;
use crate::cm;
use crate::endomorphism::{Component, Position, cm_curve, endomorphism_ring, is_supersingular};
use crate::error::{Result, refuse};
use crate::format::{parse_integer, picture, polynomial};
use crate::isogeny::{Graph, rational_isogenies};
use crate::sea::Start;

#[derive(Args)]
#[command(after_help = "Example:\n  seacount isogenies 13 --curve P-256")]
pub struct IsogeniesArgs {
    /// The degree, a prime of at most 200000
    #[arg(value_name = "L", allow_negative_numbers = true)]
    level: String,

    #[command(flatten)]
    curve: CurveArgs,
}

pub fn isogenies(session: &Session, args: &IsogeniesArgs) -> Result<Status> {
    let level = parse_level(&args.level)?;
    Runner { session, args: &args.curve, evaluator: None, single: None }.run(|subject| {
        let (counter, p) = (&subject.counter, subject.curve.p());
        if *p <= 3 {
            refuse!("p is 2 or 3, where a curve has no short Weierstrass form to normalize an isogeny on");
        }
        // The degenerate curves are those whose trace comes at once, and it may show that there is nothing to find.
        if level > 2
            && let Start::Known(trace, _) = counter.start(subject.curve)?
            && kronecker((trace.square() - Integer::from(p << 2)).mod_u(level).into(), level.into()) < 0
        {
            return Ok(Reply::default());
        }
        let domain = subject.curve.short(counter.field);
        let quotients = rational_isogenies(&domain, level as usize, counter.evaluator, counter.stop)?;
        let results = quotients.into_iter().map(|(kernel, image)| {
            let (j, kernel) =
                (image.j_invariant(), kernel.coefficients().iter().map(|c| c.to_integer()).collect::<Vec<_>>());
            let text =
                format!("j = {j:?}, a = {:?}, b = {:?}, kernel = {}", image.a, image.b, polynomial::in_x(&kernel));
            let values =
                [("j", &j), ("a", &image.a), ("b", &image.b), ("domain_a", &domain.a), ("domain_b", &domain.b)];
            let record = values
                .into_iter()
                .fold(Record::default().text("p", p), |record, (key, x)| record.text(key, x.to_integer()));
            (
                text,
                record.with("degree", level).with("kernel", kernel.iter().map(Integer::to_string).collect::<Vec<_>>()),
            )
        });
        Ok(Reply { results: results.collect(), ..Reply::default() })
    })
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum PictureFormat {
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
    format: PictureFormat,

    /// Cut the picture off at this size
    #[arg(long, value_name = "N", default_value_t = 500, value_parser = clap::value_parser!(u32).range(1..=100_000))]
    max_vertices: u32,

    #[command(flatten)]
    curve: CurveArgs,
}

pub fn volcano(session: &Session, args: &VolcanoArgs) -> Result<Status> {
    let (level, is_drawn) = (parse_level(&args.level)? as usize, args.format != PictureFormat::Text);
    Runner { session, args: &args.curve, evaluator: None, single: is_drawn.then_some("a picture") }.run(|subject| {
        let graph = Graph::new(subject.counter.field, level, subject.counter.stop)?;
        let position = Position::new(subject.curve, level, &graph, &subject.counter)?;
        let path = |path: &[Fp]| path.iter().map(|j| j.to_integer().to_string()).collect::<Vec<_>>();
        let record =
            Record::default().with("degree", level).with("depth", position.depth()).with("level", position.level());
        let record = record
            .with("path_to_surface", path(&position.path_to_surface))
            .with("path_to_floor", path(&position.path_to_floor));
        if !is_drawn {
            return Ok(Reply::one(record.lines(), record));
        }
        let component = Component::explore(&position, &graph, args.max_vertices as usize)?;
        let picture = if args.format == PictureFormat::Dot {
            picture::dot(&component, level)
        } else {
            picture::svg(&component, level)
        };
        let count = component.vertices.len();
        let warning = (!component.is_whole)
            .then(|| format!("the picture is cut off at {count} vertices; --max-vertices raises that"));
        let record = record
            .with("vertices", count)
            .with("surface_vertices", component.surface().len())
            .with("whole", component.is_whole);
        Ok(Reply { warning, ..Reply::one(&picture, record.text("picture", &picture)) })
    })
}

#[derive(Args)]
#[command(after_help = "Example:\n  seacount endring --curve Bandersnatch")]
pub struct EndringArgs {
    #[command(flatten)]
    budget: BudgetArg,

    /// The largest prime whose volcano is climbed
    #[arg(long, value_name = "L", default_value_t = 2000, value_parser = clap::value_parser!(u32).range(2..=200_000))]
    max_level: u32,

    #[command(flatten)]
    curve: CurveArgs,
}

pub fn endring(session: &Session, args: &EndringArgs) -> Result<Status> {
    Runner { session, args: &args.curve, evaluator: None, single: None }.run(|subject| {
        let (j, stop) = (subject.counter.field.element(&subject.curve.j_invariant()), subject.counter.stop);
        if is_supersingular(&j, stop)? {
            let record = Record::default().with("supersingular", true);
            return Ok(Reply::one(record.lines(), record));
        }
        let trace = count::trace(session, subject)?.0;
        let ring = endomorphism_ring(&j, &trace, args.max_level as usize, Instant::now() + args.budget.budget, stop)?;
        let known = |value: &Integer| ring.obstacles.is_empty().then(|| value.to_string());
        let mut record = Record::default()
            .with("supersingular", false)
            .with("discriminant", known(&ring.least))
            .with("conductor", known(&ring.conductor));
        record = record
            .with("fundamental_discriminant", ring.fundamental.as_ref().map(Integer::to_string))
            .text("trace", trace);
        if !ring.obstacles.is_empty() {
            record = record.text("conductor_multiple_of", &ring.conductor);
            record = ring
                .fundamental
                .iter()
                .fold(record, |record, _| record.text("conductor_divides", ring.conductor.clone() * &ring.open));
            record = record
                .text("discriminant_divides", ring.open.square() * ring.least)
                .text("reason", ring.obstacles.join("; "));
        }
        Ok(Reply::one(record.lines(), record))
    })
}

#[derive(Args)]
#[command(after_help = "Example:\n  seacount cm -3 -p 2^256-2^32-977")]
pub struct CmArgs {
    /// A negative discriminant
    #[arg(value_name = "D", allow_hyphen_values = true)]
    discriminant: String,

    /// The prime of the field
    #[arg(short, allow_hyphen_values = true)]
    p: String,

    /// The order wanted [default: the least prime one of those possible, or else the least]
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    order: Option<String>,

    /// Seconds that factoring the order may take. The generator has the largest prime order found
    #[arg(long, value_name = "SECONDS", default_value = "2", value_parser = super::audit::parse_seconds)]
    budget: std::time::Duration,
}

pub fn cm(session: &Session, args: &CmArgs) -> Result<Status> {
    let (discriminant, p) =
        (cm::check_discriminant(&parse_integer(&args.discriminant, "D", None)?)?, parse_prime(&args.p)?);
    let (field, wanted) = (
        Field::new(&p, session.path),
        args.order.as_ref().map(|order| parse_integer(order, "the order", Some(&p))).transpose()?,
    );
    let orders: Vec<Integer> =
        cm::traces(&field, discriminant).into_iter().rev().map(|trace| p.clone() + 1 - trace).collect();
    let chosen = match &wanted {
        Some(wanted) => orders.iter().find(|&order| order == wanted),
        None => orders.iter().find(|order| is_probable_prime(order)).or(orders.first()),
    };
    let Some(order) = chosen else {
        match &orders[..] {
            [] => tell(format_args!(
                "no curve over F_p has CM by {discriminant} with Frobenius in that order: 4p = t^2 - D*v^2 has no solution"
            )),
            _ => tell(format_args!(
                "no curve with CM by {discriminant} has that order; the possible orders are {orders:?}"
            )),
        }
        return Ok(Status::No);
    };
    let curve = cm_curve(&field, discriminant, &(p.clone() + 1 - order), &session.stop)?;
    let prime = Factorization::new(order, Instant::now() + args.budget).primes.into_keys().next_back();
    let generator = prime.as_ref().and_then(|q| point_of_order(&curve, &field, order, q));
    let record = found_record(&curve, order, &prime.map_or(1.into(), |q| order.clone() / q), generator.as_ref());
    let record = record.text("j", curve.j_invariant()).text("discriminant", discriminant);
    session.output.result(record.lines(), || record).map(|()| Status::Done)
}
