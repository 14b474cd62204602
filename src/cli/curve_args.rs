//! The ways of naming a curve on the command line.

use clap::{Args, ValueEnum};

use crate::curve::Curve;
use crate::error::{Result, refuse};
use crate::format::{Form, Recipe, named_curve};

#[derive(Clone, Copy, ValueEnum)]
pub enum FormArg {
    /// y^2 = x^3 + Ax + B
    Weierstrass,
    /// By^2 = x^3 + Ax^2 + x, where B defaults to 1
    Montgomery,
    /// Ax^2 + y^2 = 1 + Dx^2y^2, where A defaults to 1
    Edwards,
}

impl From<FormArg> for Form {
    fn from(choice: FormArg) -> Self {
        match choice {
            FormArg::Weierstrass => Self::Weierstrass,
            FormArg::Montgomery => Self::Montgomery,
            FormArg::Edwards => Self::Edwards,
        }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Curve")]
pub struct CurveArgs {
    /// A standard curve by name, such as P-256, secp256k1, brainpoolP384r1 or Curve25519
    #[arg(long, value_name = "NAME", conflicts_with_all = ["p", "a", "b", "d", "ainvs", "form"])]
    curve: Option<String>,

    /// The prime of the field
    #[arg(short, allow_hyphen_values = true)]
    p: Option<String>,

    /// The coefficient A
    #[arg(short, allow_hyphen_values = true)]
    a: Option<String>,

    /// The coefficient B
    #[arg(short, allow_hyphen_values = true)]
    b: Option<String>,

    /// The coefficient D of an Edwards curve
    #[arg(short, allow_hyphen_values = true)]
    d: Option<String>,

    /// The long Weierstrass form, which serves p = 2 and 3 too
    #[arg(long, value_name = "a1,a2,a3,a4,a6", allow_hyphen_values = true)]
    ainvs: Option<String>,

    /// The form of the equation [default: weierstrass]
    #[arg(long, ignore_case = true)]
    form: Option<FormArg>,
}

impl CurveArgs {
    pub fn curve(&self) -> Result<Curve> {
        if let Some(name) = &self.curve {
            return named_curve(name);
        }
        if self.p.is_none() {
            refuse!("no curve is given; use -p P with its coefficients, or --curve NAME");
        }
        let list = |text: &String| text.trim().trim_matches(['[', ']']).split(',').map(str::to_owned).collect();
        let [p, a, b, d] = [&self.p, &self.a, &self.b, &self.d].map(Clone::clone);
        Recipe { form: self.form.map(Into::into), p, a, b, d, ainvs: self.ainvs.as_ref().map(list) }.curve()
    }
}
