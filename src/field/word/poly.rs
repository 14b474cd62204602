//! Polynomials over word fields, as slices of coefficients with the constant first.

use super::{SUM_TERMS, WordField};
use crate::field::invert_all;
use crate::flint;

/// Karatsuba's method splits factors of at least this length (benchmark `volcano`).
const KARATSUBA_LEN: usize = 48;
/// From this length for each lane on, FLINT's transforms take the lanes one by one (by a count of operations).
const TRANSFORM_LEN: usize = 300;

/// out += a·b. Four outputs are summed at once, so that their additions overlap.
fn add_schoolbook<F: WordField>(f: F, out: &mut [F::Element], a: &[F::Element], b: &[F::Element]) {
    const TILE: usize = 4;
    let mut padded = [f.zero(); KARATSUBA_LEN + 2 * TILE];
    padded[TILE..][..b.len()].copy_from_slice(b);
    f.enable(
        #[inline(always)]
        || {
            for (tile, out) in out[..a.len() + b.len() - 1].chunks_mut(TILE).enumerate() {
                let k = tile * TILE;
                let (mut i, end) = ((k + 1).saturating_sub(b.len()), a.len().min(k + TILE));
                let mut values = [f.zero(); TILE];
                for (value, &start) in values.iter_mut().zip(&*out) {
                    *value = start;
                }
                for run in a[i..end].chunks(SUM_TERMS) {
                    let mut sums = [f.sum_from(f.zero()); TILE];
                    for u in 0..TILE {
                        sums[u] = f.sum_from(values[u]);
                    }
                    for &a in run {
                        for (sum, &b) in sums.iter_mut().zip(&padded[TILE + k - i..][..TILE]) {
                            *sum = f.add_product(*sum, a, b);
                        }
                        i += 1;
                    }
                    for u in 0..TILE {
                        values[u] = f.finish(sums[u]);
                    }
                }
                for (out, &value) in out.iter_mut().zip(&values) {
                    *out = value;
                }
            }
        },
    )
}

/// a·b, where a is no shorter than b and at most one longer.
fn product<F: WordField>(f: F, a: &[F::Element], b: &[F::Element]) -> Vec<F::Element> {
    if b.len() >= TRANSFORM_LEN * F::LANES {
        let residues = |poly: &[F::Element], lane: usize| poly.iter().map(|&c| f.residue(c, lane)).collect::<Vec<_>>();
        let in_lane = |lane: usize| flint::word::product(&residues(a, lane), &residues(b, lane), f.prime(lane));
        let products: Vec<_> = (0..F::LANES).map(in_lane).collect();
        let coefficient = |i: usize| f.element(|lane| products[lane].get(i).copied().unwrap_or(0));
        return (0..a.len() + b.len() - 1).map(coefficient).collect();
    }
    let mut out = vec![f.zero(); a.len() + b.len() - 1];
    if b.len() < KARATSUBA_LEN {
        add_schoolbook(f, &mut out, a, b);
        return out;
    }
    let half = a.len().div_ceil(2);
    let (low, high) = (product(f, &a[..half], &b[..half]), product(f, &a[half..], &b[half..]));
    let mut folded = [a[..half].to_vec(), b[..half].to_vec()];
    f.enable(
        #[inline(always)]
        || {
            for (sum, top) in folded.iter_mut().zip([&a[half..], &b[half..]]) {
                for (sum, &top) in sum.iter_mut().zip(top) {
                    *sum = f.add(*sum, top);
                }
            }
            out[..low.len()].copy_from_slice(&low);
            out[2 * half..].copy_from_slice(&high);
            for (i, (out, middle)) in out[half..].iter_mut().zip(product(f, &folded[0], &folded[1])).enumerate() {
                let ends = if i < high.len() { f.add(low[i], high[i]) } else { low[i] };
                *out = f.add(*out, f.sub(middle, ends));
            }
        },
    );
    out
}

/// Π (X − root), with its leading 1.
pub fn from_roots<F: WordField>(f: F, roots: &[F::Element]) -> Vec<F::Element> {
    if roots.len() > 12 {
        let (left, right) = roots.split_at(roots.len().div_ceil(2));
        return product(f, &from_roots(f, left), &from_roots(f, right));
    }
    let mut poly = vec![f.one(); roots.len() + 1];
    f.enable(
        #[inline(always)]
        || {
            for (degree, &root) in roots.iter().enumerate() {
                let root = f.neg(root);
                for i in (1..=degree).rev() {
                    poly[i] = f.mul_add(poly[i], root, poly[i - 1]);
                }
                poly[0] = f.mul(poly[0], root);
            }
        },
    );
    poly
}

/// Interpolation at distinct points, in memory linear in their number.
pub struct Lagrange<F: WordField> {
    f: F,
    points: Vec<F::Element>,
    vanishing: Vec<F::Element>,
    /// The inverses of the derivative of the vanishing polynomial at the points.
    scales: Vec<F::Element>,
}

impl<F: WordField> Lagrange<F> {
    pub fn new(f: F, points: Vec<F::Element>) -> Self {
        let (vanishing, mut scales) = (from_roots(f, &points), vec![f.one(); points.len()]);
        f.enable(
            #[inline(always)]
            || {
                let mut quotients = scales.clone();
                for &coefficient in vanishing[1..points.len()].iter().rev() {
                    for ((quotient, scale), &point) in quotients.iter_mut().zip(&mut scales).zip(&points) {
                        *quotient = f.mul_add(*quotient, point, coefficient);
                        *scale = f.mul_add(*scale, point, *quotient);
                    }
                }
            },
        );
        invert_all(f, &mut scales);
        Self { f, points, vanishing, scales }
    }

    /// The polynomial that is 1 at one point and 0 at the others.
    pub fn basis(&self, index: usize) -> Vec<F::Element> {
        let (f, mut basis) = (self.f, self.vanishing[1..].to_vec());
        f.enable(
            #[inline(always)]
            || {
                let mut quotient = f.zero();
                for coefficient in basis.iter_mut().rev() {
                    quotient = f.mul_add(quotient, self.points[index], *coefficient);
                    *coefficient = f.mul(quotient, self.scales[index]);
                }
            },
        );
        basis
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::word::{NarrowWord, Packed};
    use crate::integer::small::mul_mod;
    use crate::kernel::lanes::{VectorPath, with_lanes};
    use crate::runtime::Rng;

    fn check_from_roots<F: WordField>(f: F) {
        let (mut rng, lane) = (Rng::new(10), F::LANES - 1);
        let p = f.prime(lane);
        for count in [1, 12, 13, 95, 97, 421, 2 * TRANSFORM_LEN * F::LANES + 1] {
            let roots: Vec<u64> = (0..count).map(|_| rng.below(1 << 47)).collect();
            let poly = from_roots(f, &roots.iter().map(|&root| f.element(|_| root)).collect::<Vec<_>>());
            let x = rng.below(p);
            let value = poly.iter().rev().fold(0, |value, &c| (mul_mod(value, x, p) + f.residue(c, lane)) % p);
            assert_eq!(value, roots.iter().fold(1, |value, root| mul_mod(value, x + p - root, p)));
        }
    }

    #[test]
    fn a_product_of_linear_factors_has_the_right_value() {
        check_from_roots(NarrowWord::new((1 << 61) - 1));
        for path in VectorPath::available() {
            with_lanes!(path, |l| check_from_roots(Packed::new(l, &[(1 << 48) - 59, (1 << 48) - 65])));
        }
    }
}
