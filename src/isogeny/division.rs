//! Kernels from the factors of the division polynomial: the slow reference for the other methods.

use crate::curve::{DivisionValues, ShortCurve, division_polynomial};
use crate::field::Fp;
use crate::poly::Poly;
use crate::poly::quotient::{QuotientRing, Residue};

/// The polynomial of the subgroup that a root of the irreducible g generates, if that subgroup is rational.
fn subgroup<'f>(curve: &ShortCurve<'f>, g: &Poly<'f>, level: usize) -> Option<Poly<'f>> {
    let ring = QuotientRing::new(g);
    let (mut values, x, zero) =
        (DivisionValues::generic(&ring, curve), ring.factor(&ring.x()), ring.combine(&[(0, &ring.one())]));
    // Π (S_n·Z − (x·S_n − T_n)), whose coefficients must be rational multiples of the leading one.
    let mut product: Vec<Residue> = vec![ring.one()];
    for n in 1..=level / 2 {
        let (t, s) = values.abscissa(n);
        let root = ring.factor(&ring.product_sum(&[(1, &x, &s), (-1, &t, &ring.factor(&ring.one()))]));
        let factors: Vec<_> = [&zero].into_iter().chain(&product).chain([&zero]).map(|c| ring.factor(c)).collect();
        product =
            factors.windows(2).map(|pair| ring.product_sum(&[(1, &pair[0], &s), (-1, &pair[1], &root)])).collect();
    }
    let lead = ring.lift(product.last()?);
    let ratio = |c: &Residue| {
        Some(ring.lift(c).div_rem(&lead)).filter(|(q, r)| q.degree() == 0 && r.is_zero()).map(|(q, _)| q.coefficient(0))
    };
    Some(Poly::new(g.field(), product.iter().map(ratio).collect::<Option<Vec<Fp>>>()?))
}

/// The polynomials of the rational subgroups of an odd prime order.
pub fn kernels<'f>(curve: &ShortCurve<'f>, level: usize) -> Vec<Poly<'f>> {
    let psi = division_polynomial(curve, level);
    let mut kernels: Vec<Poly> = Vec::new();
    for g in psi.irreducible_factors().iter().filter(|g| (level / 2).is_multiple_of(g.degree())) {
        if kernels.iter().all(|kernel| !kernel.rem(g).is_zero()) {
            kernels.extend(subgroup(curve, g, level));
        }
    }
    kernels
}
