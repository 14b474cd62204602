//! The one root that two polynomials share, by Euclid's algorithm with no division.
//!
//! For b of degree d and a of degree d + 1, the polynomial b_d²·a + (linear·Y + constant)·b has a degree below d when
//! linear = −a_(d+1)·b_d and constant = a_(d+1)·b_(d−1) − a_d·b_d. A longer a loses its top two terms in the same way.

use super::Arithmetic;

pub struct Fraction<E> {
    pub numerator: E,
    pub denominator: E,
}

/// Cancels the top two coefficients of an `a` that is longer than `b`.
#[inline(always)]
fn cancel_two<F: Arithmetic>(f: F, a: &mut [F::Element], b: &[F::Element]) {
    let (d, (low, a)) = (b.len() - 1, a.split_at_mut(a.len() - b.len() - 1));
    let minus_lead = f.neg(&b[d]);
    let (scale, linear) = (f.square(&b[d]), f.mul(&a[d + 1], &minus_lead));
    let constant = f.sum_of_products([&a[d + 1], &b[d - 1]], [&a[d], &minus_lead]);
    for c in low {
        *c = f.mul(&*c, &scale);
    }
    a[0] = f.sum_of_products([&scale, &a[0]], [&constant, &b[0]]);
    for i in 1..d {
        a[i] = f.sum_of_three_products([[&scale, &a[i]], [&linear, &b[i - 1]], [&constant, &b[i]]]);
    }
}

/// Cancels the top coefficient of an `a` that is as long as `b`.
#[inline(always)]
fn cancel_one<F: Arithmetic>(f: F, a: &mut [F::Element], b: &[F::Element]) {
    let d = b.len() - 1;
    for i in 0..d {
        a[i] = f.difference_of_products([&a[i], &b[d]], [&a[d], &b[i]]);
    }
}

/// The common root of `a` and `b`, which have their constants first and are overwritten. If they share more than one,
/// the denominator is zero.
///
/// `len` gives the length of a remainder without its leading zeros. Lanes, which cannot branch, give the whole length,
/// and then have the denominator zero also where a remainder loses more than one degree.
#[inline(always)]
pub fn common_root<'r, F: Arithmetic>(
    f: F,
    mut a: &'r mut [F::Element],
    mut b: &'r mut [F::Element],
    len: impl Fn(&[F::Element]) -> usize,
) -> Fraction<F::Element> {
    while b.len() > 2 {
        while a.len() > b.len() {
            cancel_two(f, a, b);
            a = a.split_at_mut(a.len() - 2).0;
        }
        if a.len() == b.len() {
            cancel_one(f, a, b);
            a = a.split_at_mut(a.len() - 1).0;
        }
        let left = len(a);
        (a, b) = (b, &mut a[..left]);
    }
    match b {
        [constant, slope] => Fraction { numerator: f.neg(&*constant), denominator: slope.clone() },
        _ => Fraction { numerator: f.zero(), denominator: f.zero() },
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::Fp;
    use crate::poly::Poly;
    use crate::poly::testing::field;
    use crate::runtime::Rng;

    /// In so small a field many remainders lose several degrees.
    #[test]
    fn the_root_is_that_of_the_gcd() {
        let (field, mut rng) = (&field("7"), Rng::new(1));
        let mut monic = |degree| Poly::new(field, (0..degree).map(|_| field.random(&mut rng)).chain([field.one()]));
        for n in 0..2000 {
            let shared = monic(1);
            let [a, b] = [n % 7, n / 7 % 7].map(|degree| monic(degree + 1) * &shared);
            let gcd = a.gcd(&b).monic();
            let [mut a, mut b] = [a, b].map(|poly| poly.coefficients().iter().collect::<Vec<_>>());
            let len = |rest: &[Fp]| rest.iter().rposition(|c| !c.is_zero()).map_or(0, |top| top + 1);
            let Fraction { numerator, denominator } = common_root(field, &mut a, &mut b, len);
            let root = denominator.inverse().map(|inverse| numerator * inverse);
            assert_eq!(root, (gcd.degree() == 1).then(|| -gcd.coefficient(0)));
        }
    }
}
