//! The ways of naming a curve on the command line.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};

use super::output::{Result, refuse, tell};
use super::values::FormArg;
use crate::api::{Curve, Input, Reading, Recipe};

#[derive(Args)]
#[command(next_help_heading = "Curve")]
pub struct CurveArgs {
    /// A file with one curve or a table of them, or - for standard input: a key, JSON, CSV, TSV, a script or text
    #[arg(value_hint = ValueHint::FilePath, conflicts_with_all = ["curve", "p", "modulus", "degree", "a", "b", "d", "j", "ainvs"])]
    file: Option<PathBuf>,

    /// A standard curve by name, such as P-256, secp256k1, brainpoolP384r1 or Curve25519
    #[arg(long, value_name = "NAME", conflicts_with_all = ["p", "modulus", "degree", "a", "b", "d", "j", "ainvs", "form"])]
    curve: Option<String>,

    /// The prime of the field
    #[arg(short, allow_hyphen_values = true)]
    p: Option<String>,

    /// Work over F_P[z] modulo this polynomial, such as 'z^5-3'. Coefficients may use its letter
    #[arg(long, value_name = "POLYNOMIAL", allow_hyphen_values = true)]
    modulus: Option<String>,

    /// Work over the field of P^N elements, with coefficients in F_P
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    degree: Option<String>,

    /// The coefficient A
    #[arg(short, allow_hyphen_values = true)]
    a: Option<String>,

    /// The coefficient B
    #[arg(short, allow_hyphen_values = true)]
    b: Option<String>,

    /// The coefficient D of an Edwards curve
    #[arg(short, allow_hyphen_values = true)]
    d: Option<String>,

    /// A j-invariant, instead of the coefficients. A note says which curve is taken
    #[arg(short, allow_hyphen_values = true)]
    j: Option<String>,

    /// The long Weierstrass form, which serves p = 2 and 3 too
    #[arg(long, value_name = "a1,a2,a3,a4,a6", allow_hyphen_values = true)]
    ainvs: Option<String>,

    /// The form of the equation [default: weierstrass]
    #[arg(long, ignore_case = true)]
    form: Option<FormArg>,

    /// Read the curve's numbers as hex even when they have no 0x
    #[arg(long)]
    hex: bool,
}

/// Where the curves come from.
pub struct Source {
    pub input: Input<'static>,
    /// The name to show in messages.
    pub label: Option<String>,
    /// Counts the lines of a file, for a progress bar.
    pub lines: Box<dyn FnOnce() -> Option<usize>>,
}

impl From<Input<'static>> for Source {
    fn from(input: Input<'static>) -> Self {
        Self { input, label: None, lines: Box::new(|| None) }
    }
}

fn count_lines(path: &Path) -> Option<usize> {
    // A pipe cannot be read twice.
    let file = File::open(Some(path).filter(|path| path.is_file())?).ok()?;
    Some(BufReader::new(file).split(b'\n').map_while(|line| line.ok()).count())
}

fn read(path: PathBuf, reading: Reading) -> Result<Source> {
    if path == Path::new("-") {
        let label = "standard input";
        return Ok(Source { label: Some(label.into()), ..Input::read(std::io::stdin(), label, reading)?.into() });
    }
    let label = path.display().to_string();
    Ok(Source { input: Input::open(&path, reading)?, label: Some(label), lines: Box::new(move || count_lines(&path)) })
}

impl CurveArgs {
    pub fn is_given(&self) -> bool {
        let coefficients =
            [&self.curve, &self.p, &self.modulus, &self.degree, &self.a, &self.b, &self.d, &self.j, &self.ainvs];
        self.file.is_some() || self.form.is_some() || coefficients.iter().any(|value| value.is_some())
    }

    pub fn source(&self) -> Result<Source> {
        let Some(path) = self.file.clone() else {
            return Ok(match &self.curve {
                Some(name) => Input::named(name)?.into(),
                None => Input::of([self.curve()?]).into(),
            });
        };
        match read(path.clone(), Reading { hex: self.hex, form: self.form.map(Into::into) }) {
            Err(error) if !path.exists() && Curve::named(&path.display().to_string()).is_ok() => {
                refuse!("{error}; for the standard curve, use --curve")
            }
            source => source,
        }
    }

    /// Another file of curves, which must speak for itself.
    pub fn second_source(&self, path: &Path) -> Result<Source> {
        if path == Path::new("-") && self.file.as_deref() == Some(path) {
            refuse!("only one of the two curves can come from standard input");
        }
        read(path.into(), Reading::default())
    }

    /// A number with the `0x` that `--hex` stands for.
    pub fn number(&self, text: &str) -> String {
        let (sign, digits) = text.trim().strip_prefix('-').map_or(("", text.trim()), |digits| ("-", digits));
        let is_letter = self.modulus.as_ref().is_some_and(|modulus| modulus.contains(&format!("{digits}^")));
        if self.hex && !is_letter && digits.bytes().all(|byte| byte.is_ascii_hexdigit()) {
            format!("{sign}0x{digits}")
        } else {
            text.to_owned()
        }
    }

    pub fn recipe(&self) -> Recipe {
        let list =
            |text: &String| text.trim().trim_matches(['[', ']']).split(',').map(|text| self.number(text)).collect();
        let [p, a, b, d, j] =
            [&self.p, &self.a, &self.b, &self.d, &self.j].map(|text| Some(self.number(text.as_ref()?)));
        let (modulus, degree, ainvs) = (self.modulus.clone(), self.degree.clone(), self.ainvs.as_ref().map(list));
        Recipe { form: self.form.map(Into::into), p, modulus, degree, a, b, d, ainvs, j }
    }

    fn curve(&self) -> Result<Curve> {
        if self.p.is_none() {
            refuse!("no curve is given; use -p P with its coefficients, --curve NAME, or a file");
        }
        let curve = self.recipe().curve()?;
        if self.j.is_some() {
            tell(format_args!("note: the curve with that j has {}", curve.to_string().replace('\n', ", ")));
        }
        Ok(curve)
    }
}
