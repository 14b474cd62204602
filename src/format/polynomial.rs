//! Polynomials written so that PARI/GP reads them as they stand, a term at a time.

use std::fmt::{Result, Write};

use rug::Integer;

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
