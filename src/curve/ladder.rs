//! Montgomery's ladder on abscissas alone, which checks an order. It shares no formula with the sums that
//! propose one.

use crate::arith::fixed::Operations;

/// Whether n > 0, given by its bits from the top, kills the points with the abscissa x ≠ 0 on
/// y² = x³ + a·x + b or on its twist.
#[inline]
pub fn is_killed_by<F: Operations>(
    f: &F,
    [zero, one, a, four_b]: [&F::Element; 4],
    x: &F::Element,
    bits: impl Iterator<Item = bool>,
) -> bool {
    let (square, twice) = (|x: &F::Element| f.mul(x, x), |x: &F::Element| f.add(x, x));
    let (mut low, mut high) = ((one.clone(), zero.clone()), (x.clone(), one.clone()));
    for bit in bits {
        let (zz, left, right) = (f.mul(&low.1, &high.1), f.mul(&low.0, &high.1), f.mul(&high.0, &low.1));
        let first = square(&f.sub(&f.mul(&low.0, &high.0), &f.mul(a, &zz)));
        let second = f.mul(&f.mul(four_b, &zz), &f.add(&left, &right));
        let sum = (f.sub(&first, &second), f.mul(&square(&f.sub(&left, &right)), x));
        let (px, pz) = if bit { &high } else { &low };
        let (xx, zz, xz) = (square(px), square(pz), twice(&f.mul(px, pz)));
        let (azz, bzz) = (f.mul(a, &zz), f.mul(four_b, &zz));
        let numerator = f.sub(&square(&f.sub(&xx, &azz)), &f.mul(&bzz, &xz));
        let double = (numerator, f.add(&twice(&f.mul(&xz, &f.add(&xx, &azz))), &f.mul(&bzz, &zz)));
        (low, high) = if bit { (sum, double) } else { (double, sum) };
    }
    low.1 == *zero
}
