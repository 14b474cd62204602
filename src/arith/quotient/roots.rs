//! Roots of polynomials that split into distinct linear factors over F_p, for p odd.

use rug::Integer;

use super::QuotientRing;
use crate::arith::{Fp, Poly, Rng, Stop, Stopped};

/// The roots of a monic polynomial of degree 1 or 2.
pub fn roots_of_quadratic<'f>(f: &Poly<'f>) -> Vec<Fp<'f>> {
    let (c, b) = (f.coefficient(0), f.coefficient(1));
    if f.degree() == 1 {
        return vec![-c];
    }
    let half = f.field().one() / 2;
    (b.square() - c * 4).sqrt().map_or_else(Vec::new, |root| vec![(&root - &b) * &half, -(root + b) * half])
}

/// A root of a monic polynomial that splits, by Cantor and Zassenhaus: (X + c)^((p−1)/2) is 1 at about half of
/// the roots.
pub fn one_root<'f>(f: &Poly<'f>, stop: &Stop) -> Result<Fp<'f>, Stopped> {
    let (field, mut f, mut rng) = (f.field(), f.clone(), Rng::new(0));
    let half_order = Integer::from(field.p() >> 1);
    while f.degree() > 2 {
        let ring = QuotientRing::new(&f);
        let base = ring.element(&Poly::new(field, [field.random(&mut rng), field.one()]));
        let part = ring.gcd_with_modulus(&ring.sub(&ring.pow(&base, &half_order, stop)?, &ring.one()));
        if (1..f.degree()).contains(&part.degree()) {
            f = if 2 * part.degree() <= f.degree() { part } else { f.div_rem(&part).0 };
        }
    }
    Ok(roots_of_quadratic(&f).swap_remove(0))
}
