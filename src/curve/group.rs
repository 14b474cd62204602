//! The group law of y² = x³ + a·x + b, over any form of the field's arithmetic.
//!
//! Multiples of one point are taken in Jacobian coordinates. Many sums at once are in `sums.rs`.

use rug::Integer;
use smallvec::{SmallVec, smallvec};

use crate::field::{Arithmetic, InverseBatch, invert_all};
use crate::flint::limbs::add_product;
use crate::integer::small::{bit, bit_len};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Affine<E> {
    pub x: E,
    pub y: E,
}

/// Nothing is the point at infinity.
pub type Point<E> = Option<Affine<E>>;

/// (x/z², y/z³), or infinity when z = 0.
#[derive(Clone)]
struct Jacobian<E> {
    x: E,
    y: E,
    z: E,
}

pub struct Group<F: Arithmetic> {
    pub(super) f: F,
    a: F::Element,
}

impl<E: Clone, F: Arithmetic<Element = E>> Group<F> {
    /// The law does not depend on b.
    pub fn new(f: F, a: E) -> Self {
        Self { f, a }
    }

    pub fn arithmetic(&self) -> F {
        self.f
    }

    /// A model of the curve or of its twist with a point for the abscissa x, found with no square root: if
    /// d = x³ + a·x + b, then (d·x, d²) lies on y² = x³ + a·d²·x + b·d³.
    pub fn through(f: F, a: &E, x: &E, d: &E) -> (Self, Point<E>) {
        (Self::new(f, f.mul(a, f.square(d))), Some(Affine { x: f.mul(x, d), y: f.square(d) }))
    }

    pub fn negate(&self, point: &Point<E>) -> Point<E> {
        point.as_ref().map(|Affine { x, y }| Affine { x: x.clone(), y: self.f.neg(y) })
    }

    fn jacobian(&self, point: &Point<E>) -> Jacobian<E> {
        match point.clone() {
            Some(Affine { x, y }) => Jacobian { x, y, z: self.f.one() },
            None => Jacobian { x: self.f.one(), y: self.f.one(), z: self.f.zero() },
        }
    }

    /// The point, given 1/z if there is one.
    fn affine(&self, Jacobian { x, y, z }: &Jacobian<E>, inverse: E) -> Point<E> {
        let (f, square) = (self.f, self.f.square(&inverse));
        (!f.is_zero(z)).then(|| Affine { x: f.mul(x, &square), y: f.mul(f.mul(y, &square), &inverse) })
    }

    fn all_affine(&self, points: &[Jacobian<E>]) -> Vec<Point<E>> {
        let unit = |point: &Jacobian<E>| if self.f.is_zero(&point.z) { self.f.one() } else { point.z.clone() };
        let mut inverses: InverseBatch<E> = points.iter().map(unit).collect();
        invert_all(self.f, &mut inverses);
        points.iter().zip(inverses).map(|(point, inverse)| self.affine(point, inverse)).collect()
    }

    /// With m = 3x² + a·z⁴ and s = 4x·y², twice the point is (m² − 2s, m(s − x′) − 8y⁴, 2y·z).
    fn double(&self, Jacobian { x, y, z }: &Jacobian<E>) -> Jacobian<E> {
        let f = self.f;
        let (xx, two_y) = (f.square(x), f.twice(y));
        let m = f.add(f.add(f.twice(&xx), &xx), f.mul(&self.a, f.square(f.square(z))));
        let two_yy = f.mul(&two_y, y);
        let s = f.mul(f.twice(x), &two_yy);
        let x = f.sub(f.square(&m), f.twice(&s));
        Jacobian { y: f.sub(f.mul(&m, f.sub(&s, &x)), f.twice(f.square(&two_yy))), x, z: f.mul(&two_y, z) }
    }

    /// With Q scaled to P's z, let h and r be the run and the rise from P to Q, and v = x·h². The sum is
    /// (r² − h³ − 2v, r(v − x′) − y·h³, h·z).
    fn add_mixed(&self, p: &Jacobian<E>, q: &Point<E>) -> Jacobian<E> {
        let f = self.f;
        let Some(Affine { x, y }) = q else { return p.clone() };
        if f.is_zero(&p.z) {
            return self.jacobian(q);
        }
        let zz = f.square(&p.z);
        let h = f.sub(f.mul(x, &zz), &p.x);
        let r = f.sub(f.mul(f.mul(y, &zz), &p.z), &p.y);
        if f.is_zero(&h) && f.is_zero(&r) {
            return self.double(p);
        }
        let hh = f.square(&h);
        let (v, hhh) = (f.mul(&p.x, &hh), f.mul(&hh, &h));
        let x = f.sub(f.sub(f.square(&r), &hhh), f.twice(&v));
        Jacobian { y: f.sub(f.mul(&r, f.sub(&v, &x)), f.mul(&hhh, &p.y)), x, z: f.mul(&h, &p.z) }
    }

    pub fn add(&self, p: &Point<E>, q: &Point<E>) -> Point<E> {
        if p.is_none() || q.is_none() {
            return p.as_ref().or(q.as_ref()).cloned();
        }
        let sum = self.add_mixed(&self.jacobian(p), q);
        self.affine(&sum, self.f.inverse(&sum.z))
    }

    /// n·P for the limbs of a natural number. Since 2n = 3n − n, the bits of 3n less those of n, from the second
    /// on, are digits 0 and ±1 of n; only a third of them are not 0.
    pub fn multiply(&self, point: &Point<E>, n: &[u64]) -> Point<E> {
        let negative = self.negate(point);
        let mut triple: SmallVec<[u64; 12]> = smallvec![0; n.len() + 2];
        add_product(&mut triple, n, &[3]);
        let mut sum = self.jacobian(&None);
        for place in (1..bit_len(&triple)).rev() {
            sum = self.double(&sum);
            if bit(&triple, place) != bit(n, place) {
                sum = self.add_mixed(&sum, if bit(&triple, place) { point } else { &negative });
            }
        }
        self.affine(&sum, self.f.inverse(&sum.z))
    }

    /// n·P for any integer n.
    pub fn multiply_signed(&self, point: &Point<E>, n: &Integer) -> Point<E> {
        let multiple = self.multiply(point, n.as_limbs());
        if n.is_negative() { self.negate(&multiple) } else { multiple }
    }

    /// P, 2P, 4P, and so on.
    pub fn doublings(&self, point: &Point<E>, count: usize) -> Vec<Point<E>> {
        self.sequence(point, count, |last| self.double(last))
    }

    /// P, 2P, 3P, and so on.
    pub fn progression(&self, point: &Point<E>, count: usize) -> Vec<Point<E>> {
        self.sequence(point, count, |last| self.add_mixed(last, point))
    }

    fn sequence(&self, first: &Point<E>, count: usize, next: impl Fn(&Jacobian<E>) -> Jacobian<E>) -> Vec<Point<E>> {
        let mut points = Vec::with_capacity(count);
        while points.len() < count {
            points.push(points.last().map_or_else(|| self.jacobian(first), &next));
        }
        self.all_affine(&points)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::curve::{INFINITY_KEY, KummerLine};
    use crate::field::word::FullWord;
    use crate::poly::testing::field;

    /// y² = x³ + x + 1 mod 23 has 28 points (PARI), so the multiples of (3, 10) meet every special case.
    fn check_against_repeated_addition<F: Arithmetic<Element: PartialEq + std::fmt::Debug>>(f: F) {
        let (group, line) = (Group::new(f, f.one()), KummerLine::new(f, f.one(), f.one()));
        let point = Some(Affine { x: f.int(3), y: f.int(10) });
        let multiples: Vec<_> =
            std::iter::successors(Some(None), |sum| Some(group.add(sum, &point))).take(28).collect();
        let times = |n: usize| multiples[n % 28].clone();
        let key = |n: usize| times(n).map_or(INFINITY_KEY, |point| f.key(point.x));
        assert_eq!(times(2), Some(Affine { x: f.int(7), y: f.int(12) }));

        let pairs: Vec<_> = multiples.iter().flat_map(|p| multiples.iter().map(move |q| [p, q])).collect();
        assert_eq!(group.sums(&pairs), (0..784).map(|i| times(i / 28 + i % 28)).collect::<Vec<_>>());
        assert_eq!(group.keys_of_sums(&pairs), (0..784).map(|i| key(i / 28 + i % 28)).collect::<Vec<_>>());
        assert_eq!(group.doublings(&point, 6), [1, 2, 4, 8, 16, 32].map(times));
        let offsets = group.progression(&point, 31);
        assert_eq!(offsets, (1..=31).map(times).collect::<Vec<_>>());
        for n in 0..60 {
            assert_eq!(group.multiply(&point, &[n as u64]), times(n));
            assert_eq!(group.multiply_signed(&point, &-Integer::from(n)), times(84 - n));
            let mut keys = [0; 61];
            assert_eq!(group.keys_around(&times(n), &offsets[..30], &offsets[30], &mut keys), times(n + 31));
            assert_eq!(keys, std::array::from_fn(|i| key(n + 56 + i - 30)));
            if n > 0 {
                let abscissa = line.multiply(&f.int(3), &[n as u64, 0]);
                let x = (!f.is_zero(&abscissa.z)).then(|| f.div(abscissa.x, abscissa.z));
                assert_eq!(x, times(n).map(|point| point.x));
            }
        }
        // 2^64 is 16 mod 28.
        assert_eq!(group.multiply(&point, &[u64::MAX, u64::MAX]), times(16 * 16 - 1));
        assert_eq!(group.multiply(&point, &[]), None);
    }

    #[test]
    fn every_form_of_the_law_agrees_with_repeated_addition() {
        check_against_repeated_addition(&field("23"));
        check_against_repeated_addition(FullWord::new(23));
    }
}
