//! Many multiples of one point, by fixed windows with every addition batched.

use crate::arith::fixed::Arithmetic;
use crate::curve::{Affine, Group};

/// The points n·G for the given n.
pub fn multiples<'f, A: Arithmetic<'f>>(
    group: &Group<A>,
    base: &Affine<A::Element>,
    scalars: &[i128],
) -> Vec<Affine<A::Element>> {
    let bits = scalars.iter().map(|n| 128 - n.unsigned_abs().leading_zeros() as usize).max().unwrap_or(0).max(1);
    let width = (1..=12).min_by_key(|&width| bits.div_ceil(width) * ((1 << width) + scalars.len())).unwrap_or(1);
    let windows = bits.div_ceil(width);
    let doublings = group.doublings(base, windows * width);
    // Entry digit·windows + w is digit·2^(w·width)·G. Each bit of the digit doubles the table.
    let mut table = vec![None; windows];
    for bit in 0..width {
        let pairs: Vec<_> =
            table.iter().enumerate().map(|(i, lower)| (lower, &doublings[i % windows * width + bit])).collect();
        table.extend(group.sums(&pairs));
    }
    let sums = (0..windows).fold(vec![None; scalars.len()], |sums, w| {
        let term = |n: &i128| &table[(n.unsigned_abs() >> (w * width)) as usize % (1 << width) * windows + w];
        group.sums(&sums.iter().zip(scalars.iter().map(term)).collect::<Vec<_>>())
    });
    sums.into_iter().zip(scalars).map(|(sum, &n)| if n < 0 { group.negate(&sum) } else { sum }).collect()
}
