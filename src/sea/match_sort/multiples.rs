//! Many multiples of one point, by fixed windows with every addition batched.

use crate::curve::{BatchAdder, Point, PointBatch, ShortCurve};

/// The points n·G for the given n.
pub fn multiples<'f>(curve: &ShortCurve<'f>, adder: &BatchAdder<'f>, base: &Point<'f>, scalars: &[i128]) -> PointBatch {
    let bits = scalars.iter().map(|n| 128 - n.unsigned_abs().leading_zeros() as usize).max().unwrap_or(0).max(1);
    let width = (1..=12).min_by_key(|&width| bits.div_ceil(width) * ((1 << width) + scalars.len())).unwrap_or(1);
    let windows = bits.div_ceil(width);
    let doublings = adder.pack(&curve.doublings(base, windows * width));

    // Entry digit·windows + w is digit·2^(w·width)·G. Each bit of the digit doubles the table.
    let mut table = adder.infinities(windows << width);
    for bit in 0..width {
        let (known, new) = (windows << bit, windows * ((1 << bit) - 1));
        let step = |i: usize| (i % windows * width + bit) as u32;
        table.copy_from(known, &doublings.select(&(0..windows).map(step).collect::<Vec<_>>()), 0..windows);
        if new > 0 {
            let (lower, steps): (Vec<_>, Vec<_>) = (windows..known).map(|i| (i as u32, step(i))).unzip();
            table.copy_from(
                known + windows,
                &adder.add(&table.select(&lower), &doublings.select(&steps), true),
                0..new,
            );
        }
    }
    let column = |w: usize| {
        let index = |n: &i128| (n.unsigned_abs() >> (w * width)) as u32 % (1 << width) * windows as u32 + w as u32;
        table.select(&scalars.iter().map(index).collect::<Vec<_>>())
    };
    let mut sums = (1..windows).fold(column(0), |sums, w| adder.add(&sums, &column(w), true));
    sums.negate_where(|i| scalars[i] < 0);
    sums
}
