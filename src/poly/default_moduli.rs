//! The moduli that Sage and GP choose for a field when they are given none. The constant coefficient comes first.

use std::collections::BTreeSet;

use rug::Integer;

use super::Poly;
use super::quotient::QuotientRing;
use crate::field::Field;
use crate::flint::word::conway_polynomial;
use crate::integer::small::{factor, is_prime, primes_from};
use crate::kernel::lanes::VectorPath;
use crate::runtime::Stop;

/// The periods of a prime r take about r² sums.
const MAX_CONDUCTOR: u64 = 2000;

/// The Conway polynomial of a degree n ≤ 3 is the first Xⁿ − a₁Xⁿ⁻¹ + a₂Xⁿ⁻² − … modulo which X has the order pⁿ − 1,
/// where aₙ is the least primitive root.
fn low_conway_polynomial(p: u64, n: u32) -> Option<Vec<u64>> {
    let (field, order) = (&Field::new(&p.into(), VectorPath::PORTABLE), p.pow(n) - 1);
    let primes: Vec<u64> = [p - 1, order / (p - 1)].into_iter().flat_map(factor).map(|(l, _)| l).collect();
    let root = (2..p).find(|&g| is_inert(&g.into(), p, p - 1))?;
    let signed = |a: u64, k: u32| if k % 2 == 1 { (p - a) % p } else { a };
    let mut candidates = (0..p.pow(n - 1)).map(|index| {
        let middle = (1..n).rev().map(|k| signed(index / p.pow(n - 1 - k) % p, k));
        [signed(root, n)].into_iter().chain(middle).chain([1]).collect::<Vec<_>>()
    });
    candidates.find(|f| {
        let ring = QuotientRing::new(&Poly::new(field, f.iter().map(|&c| field.element(&c.into()))));
        let is_one =
            |e: u64| ring.pow_x(&e.into(), &Stop::default()).is_ok_and(|power| ring.equal(&power, &ring.one()));
        is_one(order) && primes.iter().all(|l| !is_one(order / l))
    })
}

/// Sage takes the Conway polynomial, where Lübeck has tabulated it. FLINT's copy lacks the low degrees of the last primes.
pub fn of_sage(p: &Integer, degree: usize) -> Option<Vec<Integer>> {
    let p = p.to_u64()?;
    let low = || conway_polynomial(p, 4).filter(|_| degree < 4).and_then(|_| low_conway_polynomial(p, degree as u32));
    Some(conway_polynomial(p, degree).or_else(low)?.into_iter().map(Integer::from).collect())
}

fn power(base: &Integer, exponent: u64, r: u64) -> usize {
    base.clone().pow_mod(&exponent.into(), &r.into()).ok().and_then(|power| power.to_usize()).unwrap_or(0)
}

/// Whether p stays prime in the subfield of degree n of the r-th cyclotomic field.
fn is_inert(p: &Integer, r: u64, n: u64) -> bool {
    (r - 1).is_multiple_of(n) && factor(n).iter().all(|(l, _)| power(p, (r - 1) / l, r) > 1)
}

/// A linear form, which is 1 at 1, at the first powers of η = Σ ζ^h. There ζ has the order r, and h runs over the n-th
/// powers mod r; r is the least prime for which η has the degree n over F_p.
fn powers_of_period(p: &Integer, n: u64, count: usize) -> Option<Vec<Integer>> {
    let r = primes_from(n + 1).take_while(|&r| r < MAX_CONDUCTOR).find(|&r| is_inert(p, r, n))?;
    let exponents: BTreeSet<usize> = (1..r).map(|g| power(&g.into(), n, r)).collect();
    let times_period = |x: &Vec<Integer>| {
        let sum = |i: usize| exponents.iter().map(|h| &x[(i + h) % x.len()]).sum::<Integer>() % p;
        Some((0..x.len()).map(sum).collect())
    };
    let powers = std::iter::successors(Some((0..r).map(|i| Integer::from(i == 0)).collect()), times_period);
    // The difference of two coordinates vanishes on 1 + ζ + … + ζ^(r−1).
    Some(powers.take(count).map(|x| Integer::from(&x[0] - &x[1])).collect())
}

/// GP's `ffinit` follows Adleman and Lenstra. It takes the minimal polynomial of a root of unity of the order n + 1, or
/// else of a sum of Gauss periods, one for each prime power in n. Its way with a power of p in n is not followed.
pub fn of_gp(p: &Integer, degree: usize) -> Option<Vec<Integer>> {
    let (n, field) = (degree as u64, Field::new(p, VectorPath::PORTABLE));
    let parts = match factor(n) {
        _ if is_prime(n + 1) && is_inert(p, n + 1, n) => vec![n],
        powers if powers.iter().all(|(l, _)| p != l) => powers.into_iter().map(|(l, e)| l.pow(e)).collect(),
        _ => return None,
    };
    let mut sequences = parts.into_iter().map(|part| powers_of_period(p, part, 2 * degree));
    let first = sequences.next()??;
    let sequence = sequences.try_fold(first, |a, b| {
        let b = b?;
        let term = |k: usize, i: usize| Integer::from(Integer::binomial_u(k as u32, i as u32)) * &a[i] * &b[k - i];
        Some((0..a.len()).map(|k| (0..=k).map(|i| term(k, i)).sum::<Integer>() % p).collect())
    })?;
    let modulus = Poly::of_recurrence(&field, sequence.iter().map(|term| field.element(term)));
    Some(modulus.coefficients().iter().map(|c| c.to_integer()).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_moduli_are_those_of_sage_and_gp() {
        for (p, n) in primes_from(3).take(60).flat_map(|p| [(p, 1), (p, 2), (p, 3)]) {
            assert_eq!(low_conway_polynomial(p, n), conway_polynomial(p, n as usize));
        }
        // Sage's `conway_polynomial(p, n)`.
        assert_eq!(of_sage(&65537.into(), 2).unwrap(), [3, 65536, 1]);
        assert_eq!(of_sage(&109987.into(), 3).unwrap(), [109984, 6, 0, 1]);
        assert_eq!(of_sage(&110017.into(), 2), None);
        // GP's `ffinit(p, n)`.
        assert_eq!(of_gp(&10007.into(), 3).unwrap(), [10006, 10005, 1, 1]);
        assert_eq!(of_gp(&10007.into(), 6).unwrap(), [13, 10, 3, 3, 8, 5, 1]);
        assert_eq!(of_gp(&10007.into(), 8).unwrap(), [1, 10003, 9997, 10, 15, 10001, 10000, 1, 1]);
        assert_eq!(of_gp(&2.into(), 4).unwrap(), [1; 5]);
        assert_eq!(of_gp(&2.into(), 8), None);
    }
}
