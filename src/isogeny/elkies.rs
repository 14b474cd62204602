//! The kernel polynomial by Elkies's recurrence, in O(ℓ²) products with O(ℓ) reductions.
//!
//! The map on abscissas, I = x + Σ h_n/x^n, satisfies (x³ + ax + b)·I′² = I³ + ã·I + b̃. Differentiating gives
//! (n − 2)(2n + 3)·h_n = 3·Σ h_i·h_(n−1−i) − (n − 2)·((2n − 3)·a·h_(n−2) + (2n − 6)·b·h_(n−3)).

use super::NormalizedImage;
use crate::curve::ShortCurve;
use crate::field::Vector;
use crate::poly::Poly;

pub fn kernel<'f>(image: &NormalizedImage<'f>) -> Poly<'f> {
    let (ShortCurve { a, b }, field, d) = (&image.domain, image.domain.field(), image.level / 2);
    let reciprocals = field.reciprocals(2 * d + 2);
    // `mirror` holds h_n at d − n, so that a convolution is a dot product.
    let (mut h, mut mirror) = (Vector::zeros(field, d + 1), Vector::zeros(field, d + 1));
    for n in 1..d {
        let k = n as i64;
        let multiple = match n {
            1 => a - &image.codomain.a,
            2 => b - &image.codomain.b,
            _ => {
                let pairs = h.dot(1, &mirror, d - (n - 2), (n - 2) / 2);
                let middle = if n % 2 == 1 { h.get(n / 2).square() } else { field.zero() };
                (&pairs + &pairs + middle) * 3 * &reciprocals[n - 2]
                    - a * h.get(n - 2) * (2 * k - 3)
                    - b * h.get(n - 3) * (2 * k - 6)
            }
        };
        let value = multiple * &reciprocals[2 * n + 3];
        h.set(n, &value);
        mirror.set(d - n, &value);
    }
    // Newton's identities, from the leading coefficient down.
    let sums = Vector::collect(field, image.power_sums(|n| h.get(n), &reciprocals));
    let mut coefficients = Vector::zeros(field, d + 1);
    coefficients.set(d, &field.one());
    for n in 1..=d {
        coefficients.set(d - n, &-(sums.dot(1, &coefficients, d - n + 1, n) * &reciprocals[n]));
    }
    coefficients.into()
}
