//! The eigenvalue λ of Frobenius on a rational cyclic subgroup, with one exponentiation.
//!
//! The generic point P = (X, y) lives over F_p[X]/(h), where h is the subgroup's polynomial. Abscissas give
//! ±λ. The character (λ/ℓ) is free (Dewaghe), and settles the sign when ℓ ≡ 3 mod 4; then only X^p is needed.
//! Otherwise only y^p is computed, and X^p is recovered from it (Gaudry and Morain). Over an extension, X^p is the
//! way to both X^q and y^q, and so it is always computed.
//!
//! The search is by baby and giant steps: every λ is ±j/i for some i, j ≤ √ℓ, and then i·π(P) = ±j·P.
//! In large fields, `abelian` takes the exponentiation to smaller rings where the modulus allows.

use rug::Integer;

use super::abelian;
use super::route::Eigenvalue;
use super::supervisor::{Driver, Step};
use crate::curve::{DivisionValues, ShortCurve};
use crate::field::cubic::norm;
use crate::integer::small::{inverse_mod, kronecker};
use crate::poly::Poly;
use crate::poly::quotient::{Composer, PowerMap, QuotientRing, Residue, Store};
use crate::runtime::Stopped;

/// (λ/ℓ) for the kernel polynomial h of an ℓ-isogeny. By Gauss's lemma it is the sign by which Frobenius moves
/// the product of the ordinates, and the square of that product is the resultant of h and the cubic.
fn character(curve: &ShortCurve, h: &Poly) -> i32 {
    let rest = h.rem(&curve.cubic());
    let [c0, c1, c2] = [0, 1, 2].map(|i| rest.coefficient(i));
    let norm = norm([&c0, &c1, &c2], &-&curve.a, &-&curve.b);
    if h.degree() % 2 == 1 { -norm } else { norm }.legendre()
}

/// The image of P under Frobenius: the abscissa as a fraction, and y^p/y if it was computed.
pub struct Image {
    pub numerator: Residue,
    pub denominator: Option<Residue>,
    pub ordinate_ratio: Option<Residue>,
}

/// X^p as the common root of h(Z) and Z³ + a·Z − V, where V = y^(2p) − b.
fn abscissa_from_ordinate<'f>(ring: &QuotientRing<'f>, curve: &ShortCurve<'f>, v: &Residue) -> (Residue, Residue) {
    // Clenshaw's recurrence gives h ≡ (D + a·C) + B·Z + C·Z², with D, B and C polynomials in V.
    let (field, minus_a) = (ring.field(), -&curve.a);
    let mut b = [0; 3].map(|_| Poly::zero(field));
    for c in ring.modulus().coefficients().iter().rev() {
        b[2] = b[2].shift_up(1) + b[1].scale(&minus_a) + Poly::scalar(&c);
        b.rotate_right(1);
    }
    let composer = Composer::new(ring, v, ring.degree());
    let [d, b, c] = b.map(|poly| composer.evaluate(&poly));
    let a = ring.factor(&ring.add(&d, &ring.scale(&c, &curve.a)));
    let [d, b, c] = [d, b, c].map(|residue| ring.factor(&residue));
    // Eliminating Z² between that remainder and Z times it leaves a linear equation.
    let vc = ring.factor(&ring.mul(v, &c));
    (ring.product_sum(&[(1, &vc, &c), (-1, &a, &b)]), ring.product_sum(&[(1, &b, &b), (-1, &c, &d)]))
}

impl Image {
    pub fn new<'f>(
        ring: &QuotientRing<'f>,
        curve: &ShortCurve<'f>,
        cubic: &Residue,
        needs_sign: bool,
        driver: Driver,
    ) -> Result<Self, Stopped> {
        let p = ring.field().p();
        let ordinate_ratio = needs_sign
            .then(|| driver.complete(Step::Ordinate, ring.power(cubic, &Integer::from(p >> 1))))
            .transpose()?;
        if let Some(ratio) = ordinate_ratio.as_ref().filter(|_| ring.field().degree() == 1) {
            let v = ring.sub(&ring.mul(&ring.square(ratio), &ring.factor(cubic)), &ring.scale(&ring.one(), &curve.b));
            let (numerator, denominator) = abscissa_from_ordinate(ring, curve, &v);
            if !ring.is_zero(&denominator) {
                return Ok(Self { numerator, denominator: Some(denominator), ordinate_ratio });
            }
        }
        let x_to_the_p = driver.complete(Step::Abscissa, ring.power_of_x(p))?;
        let map = PowerMap::new(ring, x_to_the_p, usize::from(needs_sign), driver.stop)?;
        let ordinate_ratio = ordinate_ratio.map(|ratio| map.norm(&ratio, driver.stop)).transpose()?;
        Ok(Self { numerator: map.x_to_the_q, denominator: None, ordinate_ratio })
    }

    /// The multiples of the image, with their abscissas scaled by the denominator.
    pub fn multiples<'r, 'f>(&self, ring: &'r QuotientRing<'f>, curve: &ShortCurve<'f>) -> DivisionValues<'r, 'f> {
        let (square, cube) = match &self.denominator {
            Some(d) => {
                let square = ring.square(d);
                let cube = ring.mul(&square, &ring.factor(d));
                (square, cube)
            }
            None => (ring.one(), ring.one()),
        };
        let (xx, a) = (ring.square(&self.numerator), ring.scale(&square, &curve.a));
        let weight = ring.combine(&[
            (4, &ring.mul(&ring.add(&xx, &a), &ring.factor(&self.numerator))),
            (4, &ring.scale(&cube, &curve.b)),
        ]);
        DivisionValues::new(ring, &self.numerator, &ring.combine(&[(3, &xx), (1, &a)]), &weight)
    }
}

/// For each candidate up to sign, the first pair (i, j) with j/i ≡ ±candidate, by the size of the pair.
fn pairs(prime: u64, modulus: u64, candidates: &[u64]) -> Vec<(usize, usize)> {
    let mut wanted = vec![false; modulus as usize / 2 + 1];
    candidates.iter().for_each(|&c| wanted[c.min(modulus - c) as usize] = true);
    let (mut missing, mut pairs, mut inverses) = (wanted.iter().filter(|&&w| w).count(), Vec::new(), Vec::new());
    for m in (1..modulus).filter(|m| m % prime != 0) {
        let inverse = inverse_mod(m, modulus);
        inverses.push((m, inverse));
        for (i, j, ratio) in
            inverses.iter().flat_map(|&(n, n_inverse)| [(n, m, m * n_inverse % modulus), (m, n, n * inverse % modulus)])
        {
            if std::mem::take(&mut wanted[ratio.min(modulus - ratio) as usize]) {
                pairs.push((i as usize, j as usize));
                missing -= 1;
            }
        }
        if missing == 0 {
            break;
        }
    }
    pairs
}

/// The eigenvalue mod the driver's prime on the kernel h of an isogeny, among candidates of which the character may leave
/// just one.
pub fn eigenvalue_among<'f>(
    curve: &ShortCurve<'f>,
    h: &Poly<'f>,
    candidates: impl Iterator<Item = u64>,
    way: Eigenvalue,
    driver: Driver,
) -> Result<Option<u64>, Stopped> {
    let (l, character) = (u64::from(driver.prime), character(curve, h));
    let candidates: Vec<u64> = candidates.filter(|&c| kronecker(c as i64, l) == character).collect();
    match candidates[..] {
        [] | [_] => Ok(candidates.first().copied()),
        _ => eigenvalue(curve, h, l, &candidates, way, driver),
    }
}

/// The eigenvalue mod a power of the driver's prime, among the candidates, on the subgroup whose generators have the
/// abscissas that are the roots of h. Nothing if no candidate fits. Where a lift fails, the whole ring takes over.
pub fn eigenvalue<'f>(
    curve: &ShortCurve<'f>,
    h: &Poly<'f>,
    modulus: u64,
    candidates: &[u64],
    way: Eigenvalue,
    driver: Driver,
) -> Result<Option<u64>, Stopped> {
    let ring = &QuotientRing::new(h);
    if let Some(subgroups) = way.subgroups(driver.prime, modulus.ilog(driver.prime.into()))
        && let Some(lambda) = abelian::eigenvalue(curve, ring, modulus, candidates, &subgroups, driver)?
    {
        return Ok(Some(lambda));
    }
    in_whole_ring(curve, ring, modulus, candidates, driver)
}

/// The same with no abelian lift.
pub fn in_whole_ring<'f>(
    curve: &ShortCurve<'f>,
    ring: &QuotientRing<'f>,
    modulus: u64,
    candidates: &[u64],
    driver: Driver,
) -> Result<Option<u64>, Stopped> {
    let (x, cubic) = (ring.x(), ring.element(&curve.cubic()));
    let image = Image::new(ring, curve, &cubic, candidates.contains(&(modulus - candidates[0])), driver)?;
    let mut of_point = DivisionValues::generic(ring, curve);
    let mut of_image = image.multiples(ring, curve);

    // X − T/S = (N − T′/S′)/D becomes ((X·D − N)·S − D·T)·S′ + S·T′ = 0.
    let denominator = ring.factor(&image.denominator.unwrap_or_else(|| ring.one()));
    let gap = ring.factor(&ring.sub(&ring.mul(&x, &denominator), &image.numerator));
    let mut left_factors = Store::new(ring);
    for (i, j) in pairs(driver.prime.into(), modulus, candidates) {
        driver.stop.check()?;
        let ((t, s), (image_t, image_s)) = (of_point.abscissa(j), of_image.abscissa(i));
        let made = || ring.product_sum(&[(1, &gap, &s), (-1, &denominator, &t)]);
        let left = left_factors.get(&j).unwrap_or_else(|| left_factors.insert(j, made()));
        if !ring.is_zero(&ring.product_sum(&[(1, &left, &image_s), (1, &s, &image_t)])) {
            continue;
        }
        let ratio = j as u64 * inverse_mod(i as u64, modulus) % modulus;
        let is_positive = match &image.ordinate_ratio {
            None => candidates.contains(&ratio),
            Some(ordinate_ratio) => {
                let (point, multiple) = (of_point.ordinate(j), of_image.ordinate(i));
                let scaled = ring.factor(&ring.mul(ordinate_ratio, &multiple.0));
                ring.is_zero(&ring.product_sum(&[(1, &point.0, &multiple.1), (-1, &scaled, &point.1)]))
            }
        };
        return Ok(Some(if is_positive { ratio } else { modulus - ratio }));
    }
    Ok(None)
}
