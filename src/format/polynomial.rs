//! Polynomials written so that PARI/GP reads them as they stand, a term at a time.

use std::fmt::{Result, Write};

use rug::Integer;

use crate::curve::{Curve, Model};
use crate::field::FiniteField;

/// GP's parser recurses on each term of a sum, so longer sums are cut into parenthesised runs.
const RUN: usize = 1000;

fn power(variable: &str, exponent: usize) -> String {
    match exponent {
        0 => String::new(),
        1 => variable.into(),
        _ => format!("{variable}^{exponent}"),
    }
}

/// Writes a sum. Each term says whether it is negative, and writes its magnitude.
fn write_sum<W: Write>(out: &mut W, terms: impl Iterator<Item = (bool, impl FnOnce(&mut W) -> Result)>) -> Result {
    let mut count = 0;
    for (is_negative, write) in terms {
        let opening = match count {
            0 => ["", "-"],
            RUN => [" + (", " + (-"],
            _ if count % RUN == 0 => [") + (", ") + (-"],
            _ => [" + ", " - "],
        };
        out.write_str(opening[usize::from(is_negative)])?;
        write(out)?;
        count += 1;
    }
    out.write_str(if count == 0 {
        "0"
    } else if count > RUN {
        ")"
    } else {
        ""
    })
}

/// A polynomial in one variable, from its coefficients with the constant first.
pub fn write_univariate<W: Write>(out: &mut W, coefficients: &[Integer], variable: &str) -> Result {
    let terms = coefficients.iter().enumerate().rev().filter(|(_, c)| !c.is_zero()).map(|(exponent, c)| {
        (c.is_negative(), move |out: &mut W| match (exponent, *c.as_abs() == 1) {
            (0, _) => write!(out, "{}", *c.as_abs()),
            (_, true) => write!(out, "{}", power(variable, exponent)),
            _ => write!(out, "{}*{}", *c.as_abs(), power(variable, exponent)),
        })
    });
    write_sum(out, terms)
}

/// A polynomial in x whose `len` coefficients are polynomials in y, made one at a time by `row`.
pub fn write_bivariate<W: Write>(out: &mut W, len: usize, row: impl Fn(usize) -> Vec<Integer>) -> Result {
    let rows = (0..len).rev().map(|a| (a, row(a))).filter(|(_, row)| row.iter().any(|c| !c.is_zero()));
    write_sum(
        out,
        rows.map(|(a, row)| {
            (false, move |out: &mut W| {
                if a > 0 && row[0] == 1 && row[1..].iter().all(Integer::is_zero) {
                    return write!(out, "{}", power("x", a));
                }
                write!(out, "(")?;
                write_univariate(out, &row, "y")?;
                write!(out, "){}{}", if a > 0 { "*" } else { "" }, power("x", a))
            })
        }),
    )
}

/// A polynomial in x as a string.
pub fn in_x(coefficients: &[Integer]) -> String {
    let mut text = String::new();
    write_univariate(&mut text, coefficients, "x").expect("a string takes any text");
    text
}

/// The same with the elements of a field, given by their numbers.
pub fn in_x_over(field: &FiniteField, coefficients: &[Integer]) -> String {
    if field.degree() == 1 {
        return in_x(coefficients);
    }
    let terms = coefficients.iter().enumerate().rev().filter(|(_, c)| !c.is_zero()).map(|(exponent, c)| {
        (false, move |out: &mut String| match exponent {
            0 => write!(out, "({})", field.element_text(c)),
            _ if *c == 1 => write!(out, "{}", power("x", exponent)),
            _ => write!(out, "({})*{}", field.element_text(c), power("x", exponent)),
        })
    });
    let mut text = String::new();
    write_sum(&mut text, terms).expect("a string takes any text");
    text
}

/// The equation of a curve with its field, as the reader of prose takes it back.
pub fn equation_text(curve: &Curve) -> String {
    let (own, one) = (curve.field().clone(), &Integer::from(1));
    let field = if ["x", "y"].contains(&own.letter()) { own.with_letter("z") } else { own };
    let term = |&(c, monomial): &(&Integer, &str)| match (field.element_text(c), monomial) {
        (c, "") if !c.contains('+') => c,
        (c, "") => format!("({c})"),
        (c, _) if c == "1" => monomial.into(),
        (c, _) if c.contains('+') => format!("({c})*{monomial}"),
        (c, _) => format!("{c}*{monomial}"),
    };
    let sides: [&[_]; 2] = match curve.model() {
        Model::Weierstrass { a, b } => [&[(one, "y^2")], &[(one, "x^3"), (a, "x"), (b, "")]],
        Model::Binary { a, b } => [&[(one, "y^2"), (one, "x*y")], &[(one, "x^3"), (a, "x^2"), (b, "")]],
        Model::Long([a1, a2, a3, a4, a6]) => {
            [&[(one, "y^2"), (a1, "x*y"), (a3, "y")], &[(one, "x^3"), (a2, "x^2"), (a4, "x"), (a6, "")]]
        }
        Model::Montgomery { a, b } => [&[(b, "y^2")], &[(one, "x^3"), (a, "x^2"), (one, "x")]],
        Model::Edwards { a, d } => [&[(a, "x^2"), (one, "y^2")], &[(one, ""), (d, "x^2*y^2")]],
    };
    let [left, right] =
        sides.map(|side| side.iter().filter(|(c, _)| !c.is_zero()).map(term).collect::<Vec<_>>().join(" + "));
    let (p, is_in_prime_field) = (field.p(), curve.model().coefficients().iter().all(|(_, c)| *c < field.p()));
    match field.degree() {
        1 => format!("{left} = {right} over GF({p})"),
        degree if is_in_prime_field => format!("{left} = {right} over GF({p}^{degree})"),
        _ => {
            format!("{left} = {right} over GF({p})[{}]/({})", field.letter(), field.modulus_text().unwrap_or_default())
        }
    }
}
