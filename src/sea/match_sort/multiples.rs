//! Many multiples of one point, by fixed windows with every addition batched.

use crate::curve::{Group, Point};
use crate::field::Arithmetic;

/// Each window takes an addition for each of its digits, and one for each scalar.
pub fn window_width(bits: usize, scalars: usize) -> usize {
    (1..=12).min_by_key(|&width| bits.div_ceil(width) * ((1 << width) + scalars)).unwrap_or(1)
}

/// The points n·G for the given n.
pub fn multiples<F: Arithmetic>(
    group: &Group<F>,
    base: &Point<F::Element>,
    scalars: &[i128],
) -> Vec<Point<F::Element>> {
    let bits = scalars.iter().map(|n| 128 - n.unsigned_abs().leading_zeros() as usize).max().unwrap_or(0).max(1);
    let width = window_width(bits, scalars.len());
    let windows = bits.div_ceil(width);
    let doublings = group.doublings(base, windows * width);

    // Entry digit·windows + w is digit·2^(w·width)·G. Setting one more bit of the digit adds 2^(w·width + bit)·G.
    let mut terms = vec![None; windows];
    for bit in 0..width {
        let pairs: Vec<_> =
            terms.iter().enumerate().map(|(i, lower)| [lower, &doublings[i % windows * width + bit]]).collect();
        terms.extend(group.sums(&pairs));
    }

    let mut sums = vec![None; scalars.len()];
    for w in 0..windows {
        let digit = |n: &i128| (n.unsigned_abs() >> (w * width)) as usize % (1 << width);
        let pairs: Vec<_> = sums.iter().zip(scalars).map(|(sum, n)| [sum, &terms[digit(n) * windows + w]]).collect();
        sums = group.sums(&pairs);
    }
    sums.into_iter().zip(scalars).map(|(sum, &n)| if n < 0 { group.negate(&sum) } else { sum }).collect()
}
