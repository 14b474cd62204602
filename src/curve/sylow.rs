//! The power of 2 in the order of a curve, by halving its points for as long as they have rational halves.

use super::ShortCurve;
use crate::field::Fp;

/// The exponent of 2 in the order of the curve (`side` 1) or of its twist (−1), or `limit` if that is less.
/// (e, 0) must be a point of the curve.
///
/// On y² = x³ + αx² + βx, the halves of a point with abscissa x₀ have x + β/x = 2x₀ ± 2√(x₀² + αx₀ + β).
pub fn two_adic_valuation<'f>(curve: &ShortCurve<'f>, e: &Fp<'f>, side: i32, limit: u32) -> u32 {
    let (alpha, beta, half) = (e * 3, e.square() * 3 + &curve.a, e.field().one() / 2);
    let quadratic = |x: &Fp<'f>| (x + &alpha) * x + &beta;
    // The roots of x² − 2m·x + β.
    let roots = |m: Fp<'f>| (m.square() - &beta).sqrt().map(|root| [&m + &root, m - root]).into_iter().flatten();
    let mut layer: Vec<Fp> = roots(-&alpha * &half).chain([e.field().zero()]).collect();
    let mut points = 1 + layer.len() as u64;
    while !layer.is_empty() && points.ilog2() < limit {
        let mut halves = Vec::new();
        for x in &layer {
            let means = quadratic(x).sqrt().map(|root| [x + &root, x - root]).into_iter().flatten();
            for half in means.flat_map(&roots) {
                if (quadratic(&half) * &half).legendre() == side && !halves.contains(&half) {
                    halves.push(half);
                }
            }
        }
        (points, layer) = (points + 2 * halves.len() as u64, halves);
    }
    points.ilog2().min(limit)
}
