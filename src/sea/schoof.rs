//! Schoof's own algorithm, for the smallest Atkin primes.
//!
//! The generic point P = (X, y) of order ℓ lives modulo the division polynomial, of degree (ℓ² − 1)/2, and has
//! π²P + q·P = t·πP. At an Atkin prime Frobenius has no eigenvector, so for t ≠ 0 the points π²P, q·P and −t·πP have
//! different abscissas, and no other multiple of πP lies on their line.

use super::eigenvalue::Image;
use super::supervisor::Driver;
use crate::curve::{DivisionValues, ShortCurve, division_polynomial};
use crate::poly::quotient::{Composer, QuotientRing, Residue};
use crate::runtime::Stopped;

/// Beyond this prime the degree is too high for the few bits that it gives.
pub const MAX_PRIME: u32 = 23;

/// A point (x, y·ratio), where y is the ordinate of P.
struct Point {
    x: Residue,
    ratio: Residue,
}

/// n·A − B coordinate by coordinate, both times S_n², and the same for −n·A.
struct Offsets {
    run: Residue,
    rises: [Residue; 2],
}

fn offsets(ring: &QuotientRing, multiples: &mut DivisionValues, n: u32, a: &Point, b: &Point) -> Offsets {
    let ((t, s), (ordinate, s_squared)) = (multiples.abscissa(n as usize), multiples.ordinate(n as usize));
    let run = ring.product_sum(&[(1, &ring.factor(&ring.sub(&a.x, &b.x)), &s_squared), (-1, &t, &s)]);
    let (own, other) = (ring.mul(&a.ratio, &ordinate), ring.mul(&b.ratio, &s_squared));
    Offsets { run, rises: [1, -1].map(|sign| ring.combine(&[(sign, &own), (-1, &other)])) }
}

/// t modulo the driver's prime, which is an Atkin prime, among candidates that come in pairs ±t. Nothing if none fits.
pub fn trace_among(curve: &ShortCurve, candidates: &[u32], driver: Driver) -> Result<Option<u32>, Stopped> {
    let (l, psi) = (driver.prime, division_polynomial(curve, driver.prime as usize));
    let ring = &QuotientRing::new(&psi.monic());
    let Image { numerator, denominator, ordinate_ratio } =
        Image::new(ring, curve, &ring.element(&curve.cubic()), true, driver)?;
    let x = match denominator.map(|denominator| ring.inverse(&denominator)) {
        None => numerator,
        Some(Some(inverse)) => ring.mul(&numerator, &ring.factor(&inverse)),
        Some(None) => ring.frobenius(driver.stop)?,
    };
    let first = Point { x, ratio: ordinate_ratio.expect("the sign was asked for") };
    let frobenius = Composer::new(ring, &first.x, 2 * ring.degree());
    let ratio = ring.mul(&frobenius.compose(&first.ratio), &ring.factor(&first.ratio));
    let second = Point { x: frobenius.compose(&first.x), ratio };

    let (generic, q) = (Point { x: ring.x(), ratio: ring.one() }, curve.field().order().mod_u(l));
    let Offsets { run, rises } =
        offsets(ring, &mut DivisionValues::generic(ring, curve), q.min(l - q), &generic, &second);
    if ring.is_zero(&run) {
        return Ok(candidates.contains(&0).then_some(0));
    }
    let (run, rise) = (ring.factor(&run), ring.factor(&rises[usize::from(q > l / 2)]));
    let mut multiples =
        Image { numerator: first.x.clone(), denominator: None, ordinate_ratio: None }.multiples(ring, curve);
    for &t in candidates.iter().filter(|&&t| t > 0 && t <= l / 2) {
        driver.stop.check()?;
        let third = offsets(ring, &mut multiples, t, &first, &second);
        let product = ring.mul(&third.run, &rise);
        for (other_rise, trace) in third.rises.iter().zip([l - t, t]) {
            if ring.equal(&ring.mul(other_rise, &run), &product) {
                return Ok(Some(trace));
            }
        }
    }
    Ok(None)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::count::direct_trace;
    use crate::field::Field;
    use crate::integer::small::{kronecker, primes_from};
    use crate::kernel::lanes::VectorPath;
    use crate::runtime::{Rng, Stop};

    /// In the smallest fields the denominator of X^p is often no unit.
    #[test]
    fn the_trace_is_the_directly_counted_one() {
        let (mut rng, stop, mut tried) = (Rng::new(21), Stop::default(), 0);
        for p in primes_from(29).take(40).chain([1_000_003]) {
            let field = Field::new(&p.into(), VectorPath::available()[0]);
            for l in [3, 5, 7, 11, 13]
                .into_iter()
                .cycle()
                .take(20)
                .chain((p > 1000).then_some([MAX_PRIME; 4]).into_iter().flatten())
            {
                let curve = ShortCurve { a: field.random(&mut rng), b: field.random(&mut rng) };
                let Ok(trace) = curve.to_curve().map(|curve| direct_trace(&curve, p as u32)) else { continue };
                if kronecker(trace * trace - 4 * p as i64, l.into()) == -1 {
                    let (driver, all) = (Driver { prime: l, supervisor: None, stop: &stop }, Vec::from_iter(0..l));
                    assert_eq!(
                        trace_among(&curve, &all, driver),
                        Ok(Some(trace.rem_euclid(l.into()) as u32)),
                        "{l}, {p}"
                    );
                    tried += 1;
                }
            }
        }
        assert!(tried > 200);
    }
}
