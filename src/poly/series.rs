//! Power series over F_p by Newton's iteration, on the kernel's products. A series is a [`Poly`] and a length.

use super::Poly;
use crate::field::Fp;

/// The lengths that a Newton iteration passes on its way from 1 to `len`, each at most twice the last.
pub fn newton_lengths(len: usize) -> impl Iterator<Item = usize> {
    let steps = len.next_power_of_two().trailing_zeros();
    (0..steps).rev().map(move |halvings| len.div_ceil(1 << halvings))
}

/// Extends `inverse`, which is 1/f to half of `len` terms or more, to `len` terms.
pub fn refine_inverse<'f>(f: &Poly<'f>, inverse: Poly<'f>, len: usize) -> Poly<'f> {
    let known = len.div_ceil(2);
    let inverse = inverse.truncate(known);
    let error = f.mul_low(&inverse, len).shift_down(known);
    &inverse - inverse.mul_low(&error, len - known).shift_up(known)
}

/// 1/f mod X^len, for f(0) ≠ 0.
pub fn inverse<'f>(f: &Poly<'f>, len: usize) -> Poly<'f> {
    let start = Poly::scalar(&(f.field().one() / f.coefficient(0)));
    newton_lengths(len).fold(start, |inverse, len| refine_inverse(f, inverse, len))
}

/// The integral with constant term 0. `reciprocals[n]` is 1/n.
pub fn integral<'f>(f: &Poly<'f>, reciprocals: &[Fp<'f>]) -> Poly<'f> {
    Poly::new(f.field(), f.coefficients().iter().enumerate().map(|(i, c)| c * &reciprocals[i + 1])).shift_up(1)
}

/// The series g with g(0) = 1 and g′/g = f, mod X^len. `reciprocals[n]` is 1/n for n < len.
pub fn exp_of_integral<'f>(f: &Poly<'f>, len: usize, reciprocals: &[Fp<'f>]) -> Poly<'f> {
    let mut g = Poly::monomial(f.field(), 0);
    let mut inverse = g.clone();
    for len in newton_lengths(len) {
        // f·g − g′ vanishes to the length already known, so half a length of 1/g divides it.
        inverse = refine_inverse(&g, inverse, len.div_ceil(2));
        let error = (f.mul_low(&g, len - 1) - g.derivative()).mul_low(&inverse, len - 1);
        g = &g + g.mul_low(&integral(&error, reciprocals), len);
    }
    g
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::poly::testing::{fields, random_monic};
    use crate::runtime::Rng;

    #[test]
    fn results_satisfy_their_equations() {
        for field in fields(&[40, 200]) {
            for len in [1, 2, 3, 7, 33, 100] {
                let f = random_monic(&field, 120, &mut Rng::new(len as u64));
                assert_eq!(inverse(&f, len).mul_low_by_flint(&f, len), Poly::monomial(&field, 0));
                let g = exp_of_integral(&f, len, &field.reciprocals(len));
                assert_eq!(g.derivative(), g.mul_low_by_flint(&f, len - 1));
            }
        }
    }
}
