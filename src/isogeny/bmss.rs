//! The kernel polynomial by Newton's iteration, in O(M(ℓ)) (Bostan, Morain, Salvy and Schost).
//!
//! With t = 1/x, the map on abscissas is U/t for a series U = 1 + Σ h_n·t^(n+1) that satisfies
//! G·W² = U³ + ã·t²·U + b̃·t³, where G = 1 + a·t² + b·t³ and W = U − t·U′. If the right side exceeds the left by
//! E, the correction to U is −W·√G·Σ e_n·t^n/(2n + 1), where Σ e_n·t^n = E/(G^(3/2)·W²).

use super::NormalizedImage;
use crate::curve::ShortCurve;
use crate::field::Fp;
use crate::poly::{Poly, series};

/// G^(k/2) to `len` terms, from the equation 2G·y′ = k·G′·y.
fn half_power<'f>(ShortCurve { a, b }: &ShortCurve<'f>, k: i64, len: usize, reciprocals: &[Fp<'f>]) -> Poly<'f> {
    let field = a.field();
    let mut y = vec![field.one(), field.zero()];
    for n in 2..len {
        let m = n as i64;
        let cubic = if n > 2 { b * &y[n - 3] * (3 * k + 6 - 2 * m) } else { field.zero() };
        y.push((a * &y[n - 2] * (2 * k + 4 - 2 * m) + cubic) * &reciprocals[2 * n]);
    }
    Poly::new(field, y)
}

/// U to `terms` terms, given twice as many reciprocals.
pub fn expansion<'f>(
    domain: &ShortCurve<'f>,
    codomain: &ShortCurve<'f>,
    terms: usize,
    reciprocals: &[Fp<'f>],
) -> Poly<'f> {
    let (field, g) = (domain.field(), domain.cubic().reverse(4));
    let [root, weight] = [1, -3].map(|k| half_power(domain, k, terms, reciprocals));
    let (mut u, mut known) = (Poly::monomial(field, 0), 1);
    for len in series::newton_lengths(terms) {
        let w = &u - u.derivative().shift_up(1);
        let (w_squared, new) = (w.mul_low(&w, len), len - known);
        let right = (u.mul_low(&u, len) + Poly::scalar(&codomain.a).shift_up(2)).mul_low(&u, len)
            + Poly::scalar(&codomain.b).shift_up(3);
        let excess = (right - w_squared.mul_low(&g, len)).shift_down(known);
        let e = excess.mul_low(&weight, new).mul_low(&series::inverse(&w_squared, new), new);
        let integral = Poly::new(field, e.coefficients().iter().zip(known..).map(|(e, n)| e * &reciprocals[2 * n + 1]));
        u = u - integral.mul_low(&w, new).mul_low(&root, new).shift_up(known);
        known = len;
    }
    u
}

pub fn kernel<'f>(image: &NormalizedImage<'f>) -> Poly<'f> {
    let (field, d) = (image.domain.field(), image.level / 2);
    let reciprocals = field.reciprocals(2 * d + 2);
    let u = expansion(&image.domain, &image.codomain, d + 1, &reciprocals);
    // The reversed kernel polynomial has the logarithmic derivative −Σ s_(n+1)·t^n.
    let sums = image.power_sums(|n| u.coefficient(n + 1), &reciprocals);
    series::exp_of_integral(&Poly::new(field, sums[1..].iter().map(|s| -s)), d + 1, &reciprocals).reverse(d + 1)
}
