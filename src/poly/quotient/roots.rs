//! Roots of polynomials in their own field.

use rug::Integer;

use super::QuotientRing;
use crate::field::Fp;
use crate::flint::word;
use crate::poly::Poly;
use crate::runtime::{Rng, Stop, Stopped};

/// The roots of a monic polynomial of degree 1 or 2, for p odd.
pub fn roots_of_quadratic<'f>(f: &Poly<'f>) -> Vec<Fp<'f>> {
    let (c, b) = (f.coefficient(0), f.coefficient(1));
    if f.degree() == 1 {
        return vec![-c];
    }
    let half = f.field().one() / 2;
    (b.square() - c * 4).sqrt().map_or_else(Vec::new, |root| vec![(&root - &b) * &half, -(root + b) * half])
}

/// Two proper factors, the smaller first, of a monic product of at least two distinct linear factors. By Cantor
/// and Zassenhaus: (X + c)^((p−1)/2) is 1 at about half of the roots.
fn halve<'f>(f: &Poly<'f>, rng: &mut Rng, stop: &Stop) -> Result<[Poly<'f>; 2], Stopped> {
    let (field, ring) = (f.field(), QuotientRing::new(f));
    loop {
        let base = ring.element(&Poly::new(field, [field.random(rng), field.one()]));
        let part =
            ring.gcd_with_modulus(&ring.sub(&ring.pow(&base, &Integer::from(field.order() >> 1), stop)?, &ring.one()));
        if (1..f.degree()).contains(&part.degree()) {
            let mut parts = [f.div_rem(&part).0, part];
            parts.sort_by_key(Poly::degree);
            return Ok(parts);
        }
    }
}

/// A root of a monic product of distinct linear factors, for p odd.
pub fn one_root<'f>(f: &Poly<'f>, stop: &Stop) -> Result<Fp<'f>, Stopped> {
    let (mut f, mut rng) = (f.clone(), Rng::new(0));
    while f.degree() > 2 {
        [f, _] = halve(&f, &mut rng, stop)?;
    }
    Ok(roots_of_quadratic(&f).swap_remove(0))
}

/// The product of the distinct linear factors of a monic polynomial of positive degree, for p odd.
pub fn linear_part<'f>(f: &Poly<'f>, stop: &Stop) -> Result<Poly<'f>, Stopped> {
    let ring = QuotientRing::new(f);
    Ok(ring.gcd_with_modulus(&ring.sub(&ring.frobenius(stop)?, &ring.x())))
}

/// The distinct roots of a monic polynomial of positive degree, ascending, over a prime field or one that has a kernel.
pub fn distinct_roots<'f>(f: &Poly<'f>, stop: &Stop) -> Result<Vec<Fp<'f>>, Stopped> {
    let (field, mut roots) = (f.field(), Vec::new());
    if let Some(p) = field.p().to_u64().filter(|_| field.degree() == 1) {
        roots.extend(word::roots(&f.coefficients().limbs, p).into_iter().map(|root| field.wrap(&[root])));
    } else {
        let (mut pending, mut rng) =
            (vec![if f.degree() <= 2 { f.clone() } else { linear_part(f, stop)? }], Rng::new(0));
        while let Some(part) = pending.pop() {
            match part.degree() {
                0 => {}
                1 | 2 => roots.extend(roots_of_quadratic(&part)),
                _ => pending.extend(halve(&part, &mut rng, stop)?),
            }
        }
    }
    roots.sort_by_cached_key(Fp::to_integer);
    roots.dedup();
    Ok(roots)
}

/// The same roots, each as often as it occurs.
pub fn roots<'f>(f: &Poly<'f>, stop: &Stop) -> Result<Vec<Fp<'f>>, Stopped> {
    let (distinct, mut roots) = (distinct_roots(f, stop)?, Vec::new());
    if distinct.len() == f.degree() {
        return Ok(distinct);
    }
    for root in distinct {
        let linear = Poly::new(f.field(), [-&root, f.field().one()]);
        let quotients = std::iter::successors(Some(f.clone()), |f| {
            Some(f.div_rem(&linear)).filter(|(_, rest)| rest.is_zero()).map(|(q, _)| q)
        });
        roots.extend(quotients.skip(1).map(|_| root.clone()));
    }
    Ok(roots)
}
