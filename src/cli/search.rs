//! The command `search`.

use clap::{ArgGroup, Args, ValueEnum};

use super::output::{Result, tell};
use super::session::{Exit, Session};
use super::values::{CurveFormat, FormArg};
use super::workdir::{WorkdirArgs, interruptible};
use crate::api::{self, Error, Found, Procedure, SearchRecipe};

#[derive(Clone, Copy, ValueEnum)]
enum ProcedureArg {
    /// ANSI X9.62 and the NIST curves, from a seed in hex
    X962,
    /// RFC 5639; with --bits, from the digits of pi and e
    Brainpool,
    /// Curve25519 and Curve448
    Rfc7748,
    /// The least b with a = -3 and both orders prime
    Nums,
}

#[derive(Args)]
#[command(group = ArgGroup::new("field").required(true), after_help = "\
Examples:
  seacount search --bits 256 -a -3 --seed 2026 --format pem
  seacount search -p 2^160-47 -a -3 --from 1
  seacount search --procedure brainpool --bits 160
  seacount search -p 2 --degree 163 --seed 1 --format pem
  seacount search -p 2^127-1 --form edwards --from 2 --cofactor 4 --twist-cofactor 4")]
pub struct SearchArgs {
    /// The prime of the field
    #[arg(short, group = "field", allow_hyphen_values = true)]
    p: Option<String>,

    /// Search over F_P[z] modulo this polynomial, such as 'z^5-3'. A, X, Y and K may use its letter
    #[arg(long, value_name = "POLYNOMIAL", allow_hyphen_values = true, conflicts_with = "bits")]
    modulus: Option<String>,

    /// Search over the field of P^N elements, whose modulus is chosen and printed
    #[arg(long, value_name = "N", allow_hyphen_values = true, conflicts_with = "bits")]
    degree: Option<String>,

    /// Draw a prime of this size from the seed
    #[arg(long, value_name = "N", group = "field")]
    bits: Option<u32>,

    /// Follow a published procedure, with its candidates, conditions and base point
    #[arg(long, ignore_case = true)]
    procedure: Option<ProcedureArg>,

    /// The form of the equation [default: weierstrass]
    #[arg(long, ignore_case = true)]
    form: Option<FormArg>,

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

    /// Try at most N candidates
    #[arg(long, value_name = "N")]
    limit: Option<u64>,

    /// The order is H times a prime [default: 1, or 2 over a binary field]
    #[arg(long, value_name = "H", allow_hyphen_values = true)]
    cofactor: Option<String>,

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
    fn recipe(&self) -> SearchRecipe {
        SearchRecipe {
            p: self.p.clone(),
            modulus: self.modulus.clone(),
            degree: self.degree.clone(),
            bits: self.bits,
            procedure: self.procedure.map(|choice| match choice {
                ProcedureArg::X962 => Procedure::X962,
                ProcedureArg::Brainpool => Procedure::Brainpool,
                ProcedureArg::Rfc7748 => Procedure::Rfc7748,
                ProcedureArg::Nums => Procedure::Nums,
            }),
            form: self.form.map(Into::into),
            a: self.a.clone(),
            seed: self.seed.clone(),
            from: self.from.clone(),
            to: self.to.clone(),
            step: self.step.clone(),
            limit: self.limit,
            cofactor: self.cofactor.clone(),
            twist_cofactor: self.twist_cofactor.clone().or(self.twist_secure.then(|| "1".into())),
            directory: self.saving.directory(),
            shard: self.saving.shard,
        }
    }
}

pub fn search(session: &Session, args: &SearchArgs) -> Result<Exit> {
    let (recipe, format) = (args.recipe(), args.format.with_json(session.json)?);
    if format.is_for_openssl() {
        recipe.field()?.iter().try_for_each(|field| field.check_encodable())?;
    }
    let (search, mut is_first) = (recipe.search(|seed| tell(format_args!("seed: {seed}")))?, true);
    let mut run = || {
        if args.saving.prepare {
            return search.prepare(&session.options).map(|()| args.count);
        }
        let sink = |found: Found| {
            if format.is_for_openssl() {
                session.tell(format_args!("reproduce: {}", found.reproduce()));
            }
            let is_first = std::mem::take(&mut is_first);
            session.bar.suspend(|| format.print(&found, || found.to_pem(), || found.to_der(), is_first))
        };
        api::search(&search, args.count, &session.options, sink)
    };
    let found = match &recipe.directory {
        Some(directory) => interruptible(session, directory, run)?,
        None => run()?,
    };
    if found < args.count && args.saving.shard.is_none() {
        return Err(Error::NoAnswer(format!(
            "the candidates are exhausted, with {found} of {} curves found",
            args.count
        )));
    }
    Ok(Exit::Done)
}
