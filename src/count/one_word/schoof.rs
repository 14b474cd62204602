//! The trace modulo 4, 3 and 5, from Frobenius φ on the torsion points (Schoof, 1985).

use super::WordCurve;
use crate::field::Arithmetic;
use crate::field::word::{FullWord, SmallRing};

/// By the cases of [`crate::curve::TwoTorsion`]. At the three roots of the cubic, X and X^p are e and its image.
pub fn trace_mod_four(curve: WordCurve) -> Option<i64> {
    let WordCurve { f, a, .. } = curve;
    let ring = SmallRing::<3>::new(f, &curve.cubic());
    let (x, image) = (ring.monomial(1), ring.pow_x(f.p()));
    let (sum, gap) = (ring.add(&x, &image), ring.sub(&x, &image));
    let order = if gap == [0; 3] {
        0
    } else if f.legendre(curve.discriminant()) == 1 {
        let minus_delta = ring.mul(&ring.mul(&gap, &ring.add(&sum, &image)), &ring.add(&sum, &x))[0];
        2 + f.legendre(f.neg(minus_delta))
    } else {
        // The gap is 0 at the one rational root e, and at the other two the sum is −e.
        let place = gap.iter().position(|&c| c != 0)?;
        let minus_e = f.mul(ring.mul(&gap, &sum)[place], f.inverse(gap[place]));
        1 - f.legendre(f.add(f.times(f.mul(minus_e, minus_e), 3), a))
    };
    Some(((f.p() % 4) as i64 + 5 - i64::from(order)) % 4)
}

fn product<const N: usize>(f: FullWord, a: &[u64], b: &[u64]) -> [u64; N] {
    let mut product = [0; N];
    for (i, &a) in a.iter().enumerate() {
        for (sum, &b) in product[i..].iter_mut().zip(b) {
            *sum = f.add(*sum, f.mul(a, b));
        }
    }
    product
}

fn third_division_polynomial(WordCurve { f, a, b }: WordCurve) -> [u64; 5] {
    [f.times(f.mul(a, a), -1), f.times(b, 12), f.times(a, 6), 0, f.int(3)]
}

pub fn trace_mod_three(curve: WordCurve) -> Option<i64> {
    trace_mod(curve, 3, &SmallRing::<4>::new(curve.f, &third_division_polynomial(curve)))
}

/// ψ₅ = 32·y⁴·g − ψ₃³, where ψ₄ = 4y·g.
pub fn trace_mod_five(curve: WordCurve) -> Option<i64> {
    let WordCurve { f, a, b } = curve;
    let (cubic, third, aa) = (curve.cubic(), third_division_polynomial(curve), f.mul(a, a));
    let constant = f.sub(f.times(f.mul(b, b), -8), f.mul(aa, a));
    let g = [constant, f.times(f.mul(a, b), -4), f.times(aa, -5), f.times(b, 20), f.times(a, 5), 0, f.one()];
    let first: [u64; 13] = product(f, &product::<7>(f, &cubic, &cubic), &g);
    let second: [u64; 13] = product(f, &product::<9>(f, &third, &third), &third);
    let fifth: [u64; 13] = std::array::from_fn(|i| f.sub(f.times(first[i], 32), second[i]));
    trace_mod(curve, 5, &SmallRing::<12>::new(f, &fifth))
}

/// (X : y·Y : Z) at every point (x, y) of order ℓ.
#[derive(Clone, Copy)]
struct TorsionPoint<const D: usize> {
    x: [u64; D],
    y: [u64; D],
    z: [u64; D],
}

/// Twice a point with Z = 1. The slope is y·n/d.
fn double<const D: usize>(curve: WordCurve, ring: &SmallRing<D>, point: &TorsionPoint<D>) -> TorsionPoint<D> {
    let TorsionPoint { x, y, .. } = point;
    let (cubic, xx) = (curve.cubic(), ring.mul(x, x));
    let mut n = ring.add(&ring.add(&xx, &xx), &xx);
    n[0] = curve.f.add(n[0], curve.a);
    let d = ring.mul(&ring.add(y, y), &cubic);
    let dd = ring.mul(&d, &d);
    let (xdd, ddd) = (ring.mul(x, &dd), ring.mul(&dd, &d));
    let abscissa = ring.sub(&ring.mul(&ring.mul(&n, &n), &cubic), &ring.add(&xdd, &xdd));
    TorsionPoint {
        x: ring.mul(&abscissa, &d),
        y: ring.sub(&ring.mul(&n, &ring.sub(&xdd, &abscissa)), &ring.mul(y, &ddd)),
        z: ddd,
    }
}

/// φ²P, p·P and −t·φP add up to zero, so they lie on a line. That holds for the trace and, unless φ is a scalar
/// on the ℓ-torsion, for no other t. For ℓ ≤ 5, every multiple is 0, ±1 or ±2.
fn trace_mod<const D: usize>(curve: WordCurve, l: i64, ring: &SmallRing<D>) -> Option<i64> {
    let (p, one, zero) = (curve.f.p(), ring.monomial(0), [0; D]);
    let image = TorsionPoint { x: ring.pow_x(p), y: ring.pow(&curve.cubic(), p / 2), z: one };
    let [second_x, y_of_x] = ring.compose([&image.x, &image.y], &image.x);
    let second = TorsionPoint { x: second_x, y: ring.mul(&image.y, &y_of_x), z: one };
    let multiple = |point: TorsionPoint<D>, n: i64| if n == 2 { double(curve, ring, &point) } else { point };
    let residue = (p % l as u64) as i64;
    let mut times_p = multiple(TorsionPoint { x: ring.monomial(1), y: one, z: one }, residue.min(l - residue));
    if 2 * residue > l {
        times_p.y = ring.sub(&zero, &times_p.y);
    }

    // The line through φ²P and p·P is u·X + v·Y + w·Z = 0, where (u, v, w) is their cross product.
    let minor = |a: &[u64; D], b: &[u64; D], c: &[u64; D], d: &[u64; D]| ring.sub(&ring.mul(a, b), &ring.mul(c, d));
    let u = minor(&second.y, &times_p.z, &second.z, &times_p.y);
    let v = minor(&second.z, &times_p.x, &second.x, &times_p.z);
    let w = minor(&second.x, &times_p.y, &second.y, &times_p.x);
    // The point at infinity, for t = 0, is (0 : 1 : 0).
    let mut fitting = if v == zero { vec![0] } else { Vec::new() };
    for t in 1..=l / 2 {
        let TorsionPoint { x, y, z } = multiple(image, t);
        let (even, odd) = (ring.add(&ring.mul(&u, &x), &ring.mul(&w, &z)), ring.mul(&v, &y));
        if even == odd {
            fitting.push(t);
        }
        if ring.add(&even, &odd) == zero {
            fitting.push(l - t);
        }
    }
    if let [t] = fitting[..] { Some(t) } else { None }
}
