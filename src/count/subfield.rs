//! Curves whose j-invariant lies in a smaller field. Up to a twist they come from there, and so does their trace.

use rug::Integer;

use super::direct::DIRECT_BOUND;
use super::method::{Method, Trace};
use crate::curve::{Curve, extended_trace};
use crate::error::Result;
use crate::field::{FiniteField, Fp};
use crate::poly::Poly;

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

/// The trace of a curve over an extension whose coefficients lie in F_p, from the trace that `count` gives there. The
/// recurrence is exact, so this needs no arithmetic in the extension, and no modulus.
pub fn by_descent(curve: &Curve, count: impl FnOnce(&Curve) -> Result<Integer>) -> Result<Option<Trace>> {
    let Some(below) = curve.descended().filter(|_| *curve.field().order() >= DIRECT_BOUND) else { return Ok(None) };
    let (p, trace, j) = (curve.p(), count(&below)?, below.j_invariant());
    let method = match (j.is_zero() || j.is_congruent(&1728.into(), p), trace.is_divisible(p)) {
        (false, _) => Method::Subfield,
        (true, false) => Method::ComplexMultiplication,
        (true, true) => Method::Supersingular,
    };
    Ok(Some(Trace { value: extended_trace(&trace, p, curve.field().degree()), method }))
}
