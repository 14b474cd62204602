//! The codomain of a normalized isogeny from y² = x³ + a·x + b, by Vélu's formulas.
//!
//! It has a − 5·Σ(3x² + a) and b − 7·Σ(5x³ + 3a·x + 2b), with sums over the points of the kernel other than infinity.

use crate::field::Arithmetic;

/// [a, b] of the codomain for an isogeny of this degree, given Σx, Σx² and Σx³ over those points.
pub fn velu_codomain<F: Arithmetic>(
    f: F,
    [a, b]: [&F::Element; 2],
    degree: usize,
    [s1, s2, s3]: &[F::Element; 3],
) -> [F::Element; 2] {
    let (points, times) = (degree as i64 - 1, |c, x: &F::Element| f.mul(f.int(c), x));
    [
        f.sub(times(1 - 5 * points, a), times(15, s2)),
        f.sub(times(1 - 14 * points, b), f.add(times(35, s3), times(21, &f.mul(a, s1)))),
    ]
}
