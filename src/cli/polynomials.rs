//! The commands `modpoly` and `classpoly`.

use std::io::{BufWriter, StdoutLock, Write};

use clap::{Args, ValueEnum};
use rug::Integer;

use super::args::{InvariantArg, parse_level, parse_prime};
use super::output::write_failed;
use super::progress::Bar;
use super::{Session, Status};
use crate::arith::Field;
use crate::cm::check_discriminant;
use crate::endomorphism::{ClassMethod, class_polynomial};
use crate::error::{Result, refuse};
use crate::format::polynomial::{write_bivariate, write_json_list, write_univariate};
use crate::format::{Fraction, parse_integer};
use crate::modpoly::{Algorithm, Invariant, ModularPolynomial, Shape, Table};

const PRIMES_BAR: &str = "{elapsed_precise} {bar:30} {pos}/{len} CRT primes, {eta} left";
/// The JSON fields of a polynomial and of its derivatives.
const FIELDS: [&str; 3] = ["coefficients", "derivative", "second_derivative"];

#[derive(Clone, Copy, ValueEnum)]
enum AlgorithmArg {
    /// Quickest; memory quadratic in L
    #[value(name = "1")]
    One,
    /// Memory linear in L; slow unless P is small
    #[value(name = "2")]
    Two,
    /// Memory linear in L, with the CRT primes of Algorithm 1
    Hybrid,
}

#[derive(Args)]
#[command(after_help = "\
Examples:
  seacount modpoly 5
  seacount modpoly 503 --invariant weber > phi.gp
  seacount modpoly 251 -p 2^255-19 --at 1234")]
pub struct ModpolyArgs {
    /// A prime of at most 200000
    #[arg(value_name = "L", allow_negative_numbers = true)]
    level: String,

    /// The modular function
    #[arg(long, ignore_case = true, default_value = "j")]
    invariant: InvariantArg,

    /// Reduce modulo this prime
    #[arg(short, allow_hyphen_values = true)]
    p: Option<String>,

    /// Print Phi(X, x) instead of Phi(x, y). Repeat it, or list points with commas, to share one pass
    #[arg(long, value_name = "X", allow_hyphen_values = true, value_delimiter = ',')]
    at: Vec<String>,

    /// Force an algorithm of Sutherland's paper, with -p and --at [default: by time and memory]
    #[arg(long, ignore_case = true)]
    algorithm: Option<AlgorithmArg>,

    /// Also print the first and second derivatives in the first variable, each on its own line
    #[arg(long)]
    derivatives: bool,
}

type Out = BufWriter<StdoutLock<'static>>;

fn stream(write: impl FnOnce(&mut Out) -> std::io::Result<()>) -> Result<Status> {
    let mut out = BufWriter::new(std::io::stdout().lock());
    write(&mut out).and_then(|()| out.flush()).map(|()| Status::Done).map_err(write_failed)
}

/// One polynomial in x with its derivatives. `head` is the start of the JSON object.
fn write_jet(out: &mut Out, head: Option<String>, jet: &[Vec<Integer>]) -> std::io::Result<()> {
    let Some(head) = head else {
        return jet.iter().try_for_each(|poly| write_univariate(out, poly, 'x').and_then(|()| writeln!(out)));
    };
    write!(out, "{head}")?;
    jet.iter()
        .zip(FIELDS)
        .try_for_each(|(poly, field)| write!(out, ",\"{field}\":").and_then(|()| write_json_list(out, poly)))?;
    writeln!(out, "}}")
}

fn write_table(
    out: &mut Out,
    head: Option<String>,
    table: &Table,
    modulus: Option<&Integer>,
    orders: usize,
) -> std::io::Result<()> {
    let len = table.shape().level + 2;
    let mut terms: Vec<Vec<_>> = (0..len).map(|_| Vec::new()).collect();
    table.terms().for_each(|term| terms[term.a].push(term));
    head.iter().try_for_each(|head| write!(out, "{head}"))?;
    for (order, field) in FIELDS.into_iter().enumerate().take(orders) {
        let row = |a: usize| {
            let (mut row, factor) = (vec![Integer::ZERO; len], (a + 1..=a + order).product::<usize>());
            terms[a + order]
                .iter()
                .for_each(|term| row[term.b] = modulus.into_iter().fold(term.coefficient() * factor, Integer::modulo));
            row
        };
        if head.is_some() {
            write!(out, ",\"{field}\":[")?;
            (0..len - order).try_for_each(|a| {
                write!(out, "{}", if a > 0 { "," } else { "" }).and_then(|()| write_json_list(out, &row(a)))
            })?;
            write!(out, "]")?;
        } else {
            write_bivariate(out, len - order, row).and_then(|()| writeln!(out))?;
        }
    }
    head.iter().try_for_each(|_| writeln!(out, "}}"))
}

fn modulus_field(modulus: Option<&Integer>) -> String {
    modulus.map_or(String::new(), |p| format!(",\"p\":\"{p}\""))
}

pub fn modpoly(session: &Session, args: &ModpolyArgs) -> Result<Status> {
    let shape = Shape { invariant: args.invariant.into(), level: parse_level(&args.level)? as usize };
    let (modulus, orders) = (args.p.as_deref().map(parse_prime).transpose()?, if args.derivatives { 3 } else { 1 });
    let algorithm = args.algorithm.map(|choice| [Algorithm::One, Algorithm::Two, Algorithm::Hybrid][choice as usize]);
    if algorithm.is_some_and(|algorithm| algorithm != Algorithm::One) && (modulus.is_none() || args.at.is_empty()) {
        refuse!("Algorithm 2 and the hybrid evaluate at a point of a prime field, so they need -p and --at");
    }
    let point = |text: &String| match &modulus {
        Some(p) => Fraction::parse(text, "X", Some(p))?.modulo(p, "X"),
        None => parse_integer(text, "X", None),
    };
    let points = args.at.iter().map(point).collect::<Result<Vec<_>>>()?;
    let name = match shape.invariant {
        Invariant::Classical => "j",
        Invariant::Gamma2 => "gamma2",
        Invariant::Weber => "weber",
    };
    let head = |rest: String| {
        session.output.json.then(|| {
            format!("{{\"level\":{},\"invariant\":\"{name}\"{}{rest}", shape.level, modulus_field(modulus.as_ref()))
        })
    };

    let bar = Bar::new(PRIMES_BAR);
    let progress = |done: usize, total: usize| bar.set(done as u64, total as u64, String::new);
    let polynomial = ModularPolynomial::new(shape, session.path, &session.stop)?.reporting_to(&progress);
    let jets = match &modulus {
        _ if points.is_empty() => {
            let table = polynomial.table(modulus.as_ref())?;
            return bar
                .suspend(|| stream(|out| write_table(out, head(String::new()), &table, modulus.as_ref(), orders)));
        }
        None => polynomial.at_integers(&points, orders)?,
        Some(p) => {
            let field = Field::new(p, session.path);
            let jets =
                polynomial.at(&points.iter().map(|x| field.element(x)).collect::<Vec<_>>(), orders, algorithm)?;
            jets.iter()
                .map(|jet| {
                    jet.iter()
                        .map(|poly| (0..shape.level + 2).map(|b| poly.coefficient(b).to_integer()).collect())
                        .collect()
                })
                .collect()
        }
    };
    bar.suspend(|| {
        stream(|out| {
            points.iter().zip(&jets).try_for_each(|(x, jet)| write_jet(out, head(format!(",\"at\":\"{x}\"")), jet))
        })
    })
}

#[derive(Clone, Copy, ValueEnum)]
enum ClassMethodArg {
    /// FLINT's floating-point method
    Analytic,
    /// Volcanoes modulo small primes; with -p it needs little memory
    Crt,
}

#[derive(Args)]
#[command(after_help = "Examples:\n  seacount classpoly -23\n  seacount classpoly -1000003 -p 2^127-1")]
pub struct ClasspolyArgs {
    /// A negative discriminant
    #[arg(value_name = "D", allow_hyphen_values = true)]
    discriminant: String,

    /// Reduce modulo this prime
    #[arg(short, allow_hyphen_values = true)]
    p: Option<String>,

    /// Force a method [default: the faster one that fits in memory]
    #[arg(long, ignore_case = true)]
    algorithm: Option<ClassMethodArg>,
}

pub fn classpoly(session: &Session, args: &ClasspolyArgs) -> Result<Status> {
    let discriminant = check_discriminant(&parse_integer(&args.discriminant, "D", None)?)?;
    let (modulus, bar) = (args.p.as_deref().map(parse_prime).transpose()?, Bar::new(PRIMES_BAR));
    let method = args.algorithm.map(|choice| [ClassMethod::Analytic, ClassMethod::Crt][choice as usize]);
    let progress = |done: usize, total: usize| bar.set(done as u64, total as u64, String::new);
    let coefficients =
        class_polynomial(discriminant, modulus.as_ref(), method, session.path, &session.stop, &progress)?;
    drop(bar);
    let head = session
        .output
        .json
        .then(|| format!("{{\"discriminant\":\"{discriminant}\"{}", modulus_field(modulus.as_ref())));
    stream(|out| write_jet(out, head, &[coefficients]))
}
