//! The commands `modpoly` and `classpoly`.

use clap::{Args, ValueEnum};

use super::output::Result;
use super::session::{Exit, Session};
use super::values::InvariantArg;
use crate::api::{self, Algorithm, ClassMethod, Modpoly, parse};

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

pub fn modpoly(session: &Session, args: &ModpolyArgs) -> Result<Exit> {
    let mut request = Modpoly::new(parse::level(&args.level)?, args.invariant.into());
    request.modulus = args.p.as_deref().map(parse::prime).transpose()?;
    request.derivatives = args.derivatives;
    request.algorithm = args.algorithm.map(|choice| match choice {
        AlgorithmArg::One => Algorithm::One,
        AlgorithmArg::Two => Algorithm::Two,
        AlgorithmArg::Hybrid => Algorithm::Hybrid,
    });
    for text in &args.at {
        request.points.push(match &request.modulus {
            Some(p) => parse::element(text, "X", p)?,
            None => parse::integer(text, "X", None)?,
        });
    }
    api::modpoly(&request, &session.options)?.iter().try_fold(Exit::Done, |_, polynomial| session.print(polynomial))
}

#[derive(Clone, Copy, ValueEnum)]
enum ClassMethodArg {
    /// From the complex roots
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

    /// The function whose values are the roots. Weber's and gamma2 give much smaller polynomials, where D allows them
    #[arg(long, ignore_case = true, default_value = "j")]
    invariant: InvariantArg,

    /// Force a method [default: the faster one that fits in memory]
    #[arg(long, ignore_case = true)]
    algorithm: Option<ClassMethodArg>,
}

pub fn classpoly(session: &Session, args: &ClasspolyArgs) -> Result<Exit> {
    let discriminant = parse::integer(&args.discriminant, "D", None)?;
    let modulus = args.p.as_deref().map(parse::prime).transpose()?;
    let method = args.algorithm.map(|choice| match choice {
        ClassMethodArg::Analytic => ClassMethod::Analytic,
        ClassMethodArg::Crt => ClassMethod::Crt,
    });
    session.print(&api::classpoly_in(args.invariant.into(), &discriminant, modulus.as_ref(), method, &session.options)?)
}
