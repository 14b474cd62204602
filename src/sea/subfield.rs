//! Curves whose j-invariant lies in a smaller field. Up to a twist they come from there, and so does their trace.

use rug::Integer;

use crate::arith::{FiniteField, Fp, Poly};
use crate::error::Result;

/// The field that an element generates, with the element's number in it.
pub struct Subfield {
    pub field: FiniteField,
    pub generator: Integer,
}

impl Subfield {
    /// Nothing if the element generates its whole field. The modulus is its minimal polynomial.
    pub fn of(x: &Fp) -> Result<Option<Self>> {
        let field = x.field();
        // The degree of a proper subfield is at most half of the whole.
        let conjugates: Vec<Fp> = x.conjugates().take(field.degree() / 2 + 1).collect();
        let Some(last) = conjugates[1..].iter().position(|conjugate| conjugate == x) else { return Ok(None) };
        let mut minimal = Poly::monomial(field, 0);
        for conjugate in &conjugates[..=last] {
            minimal = minimal.shift_up(1) - minimal.scale(conjugate);
        }
        let coefficients = minimal.coefficients().iter().map(|c| c.to_integer());
        let generator = if last == 0 { x.to_integer() } else { field.p().clone() };
        Ok(Some(Self { field: FiniteField::with_modulus(field.p().clone(), coefficients)?, generator }))
    }
}
