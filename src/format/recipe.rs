//! The parameters of a curve as text, from flags or from a file, and the rules that make a curve of them.

use std::cell::Cell;

use rug::Integer;

use super::element::parse_without_modulus;
use super::expression::{parse_rational, plain_integer};
use super::{parse_element, parse_field, parse_integer, parse_residue};
use crate::curve::{Curve, Form, Model, RationalCurve};
use crate::error::{Result, refuse};
use crate::field::{FiniteField, check_degree, check_modulus};

/// The parameters of a curve as the options of the command give them. Each value is an expression, and a
/// coefficient may be a fraction and may use `p` and the letter of the modulus.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Recipe {
    /// By default, Weierstrass's.
    pub form: Option<Form>,
    /// The prime.
    pub p: Option<String>,
    /// The polynomial that defines an extension of F_p, such as `z^5-3`.
    pub modulus: Option<String>,
    /// The degree of an extension. Without a modulus, the coefficients must lie in F_p.
    pub degree: Option<String>,
    /// It is 1 by default for an Edwards curve.
    pub a: Option<String>,
    /// It is 1 by default for a Montgomery curve.
    pub b: Option<String>,
    /// For an Edwards curve.
    pub d: Option<String>,
    /// a₁, a₂, a₃, a₄ and a₆.
    pub ainvs: Option<Vec<String>>,
    /// A j-invariant, instead of the coefficients.
    pub j: Option<String>,
}

impl Recipe {
    fn prime(&self) -> Result<Integer> {
        let Some(p) = &self.p else { refuse!("p is missing") };
        parse_integer(p, "p", None)
    }

    /// The field, if the values give one.
    pub fn field(&self) -> Result<FiniteField> {
        let p = self.prime()?;
        let degree = self.degree.as_ref().map(|degree| check_degree(&p, &parse_integer(degree, "the degree", None)?));
        let Some(modulus) = &self.modulus else { return FiniteField::of_degree(p, degree.transpose()?.unwrap_or(1)) };
        let field = parse_field(&p, modulus)?;
        if let Some(degree) = degree.transpose()?.filter(|&degree| degree != field.degree()) {
            refuse!("the degree is given as {degree}, but the modulus has the degree {}", field.degree());
        }
        Ok(field)
    }

    fn has_extension(&self) -> bool {
        self.modulus.is_some() || self.degree.is_some()
    }

    /// The number of an element of the recipe's field.
    pub(crate) fn element(&self, text: &str, name: &str, field: &FiniteField) -> Result<Integer> {
        let is_modulus_ours = self.modulus.is_none() && field.degree() > 1;
        if is_modulus_ours { parse_without_modulus(text, name, field) } else { parse_element(text, name, field) }
    }

    /// The curve, if the values give one.
    pub fn curve(&self) -> Result<Curve> {
        if let Some(j) = &self.j {
            let has_coefficient =
                [&self.a, &self.b, &self.d].iter().any(|value| value.is_some()) || self.ainvs.is_some();
            if has_coefficient || self.form.is_some_and(|form| form != Form::Weierstrass) {
                refuse!("j gives the whole curve; it cannot go with coefficients or another form");
            }
            let field = self.field()?;
            return Curve::with_j(field.clone(), &self.element(j, "j", &field)?);
        }
        if self.has_extension() {
            let field = self.field()?;
            return Curve::with_model(field.clone(), self.model(|text, name| self.element(text, name, &field))?);
        }
        let p = self.prime()?;
        // Faults in the text come before the test of primality, which can take long.
        let is_whole = Cell::new(true);
        let numerators = self.model(|text, name| match plain_integer(text) {
            Some(value) => Ok(value),
            None => {
                let (numerator, denominator) = parse_rational(text, name, Some(&p))?.into_numer_denom();
                is_whole.set(is_whole.get() && denominator == 1);
                Ok(numerator)
            }
        })?;
        check_modulus(&p)?;
        let model = if is_whole.get() { numerators } else { self.model(|text, name| parse_residue(text, name, &p))? };
        Curve::over_prime(p, model)
    }

    /// The curve over Q, if the values give coefficients and no field.
    pub fn rational_curve(&self) -> Result<RationalCurve> {
        if [&self.p, &self.modulus, &self.degree, &self.j].iter().any(|value| value.is_some()) {
            refuse!("a curve over Q is given by its coefficients alone, with no field and no j");
        }
        let value = |text: &str, name: &str| parse_rational(text, name, None);
        let denominators = self.model(|text, name| Ok(value(text, name)?.denom().clone()))?;
        let common = denominators.coefficients().into_iter().fold(Integer::from(1), |common, (_, own)| common.lcm(own));
        let model = self.model(|text, name| Ok((value(text, name)? * &common).into_numer_denom().0))?;
        RationalCurve::of_model(model, &common)
    }

    /// The curve as a document means it: over a binary field, a and b are those of y² + xy = x³ + a·x² + b.
    pub(crate) fn standard_curve(&self) -> Result<Curve> {
        if !self.has_extension() {
            return self.curve();
        }
        let field = self.field()?;
        let model = match self.model(|text, name| self.element(text, name, &field))? {
            Model::Weierstrass { a, b } if *field.p() == 2 => Model::Binary { a, b },
            model => model,
        };
        Curve::with_model(field, model)
    }

    /// `value` reads a coefficient from its text and its name.
    fn model(&self, value: impl Fn(&str, &str) -> Result<Integer>) -> Result<Model> {
        let form = self.form.unwrap_or(Form::Weierstrass);
        if let Some(ainvs) = &self.ainvs {
            if form != Form::Weierstrass || self.a.is_some() || self.b.is_some() || self.d.is_some() {
                refuse!("a1, a2, a3, a4, a6 give the whole curve; they cannot go with a, b, d or another form");
            }
            let [a1, a2, a3, a4, a6] = &ainvs[..] else {
                refuse!("the long Weierstrass form needs five coefficients a1,a2,a3,a4,a6, not {}", ainvs.len());
            };
            return Ok(Model::Long([
                value(a1, "a1")?,
                value(a2, "a2")?,
                value(a3, "a3")?,
                value(a4, "a4")?,
                value(a6, "a6")?,
            ]));
        }
        let coefficient = |text: &Option<String>, name: &str, default: Option<&str>| match text.as_deref().or(default) {
            Some(text) => value(text, name),
            None => refuse!("the coefficient {name} is missing"),
        };
        Ok(match (form, &self.b, &self.d) {
            (Form::Edwards, Some(_), _) => refuse!("an Edwards curve has the coefficients a and d, not b"),
            (Form::Edwards, ..) => {
                Model::Edwards { a: coefficient(&self.a, "a", Some("1"))?, d: coefficient(&self.d, "d", None)? }
            }
            (_, _, Some(_)) => {
                refuse!("the coefficient d belongs to the Edwards form (--form edwards), not to {}", form.name())
            }
            (Form::Montgomery, ..) => {
                Model::Montgomery { a: coefficient(&self.a, "a", None)?, b: coefficient(&self.b, "b", Some("1"))? }
            }
            (Form::Weierstrass, ..) => {
                Model::Weierstrass { a: coefficient(&self.a, "a", None)?, b: coefficient(&self.b, "b", None)? }
            }
        })
    }
}
