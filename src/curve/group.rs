//! The group law, over any form of the field's arithmetic.

use rug::Integer;

use super::{ShortCurve, ladder};
use crate::arith::Fp;
use crate::arith::fixed::{Arithmetic, Operations};

/// (x, y), or nothing for the point at infinity.
pub type Affine<E> = Option<(E, E)>;
/// A point with its coordinates in the field's own form.
pub type Point<'f> = Affine<Fp<'f>>;

/// (x/z², y/z³), or infinity when z = 0.
#[derive(Clone)]
struct Jacobian<E> {
    x: E,
    y: E,
    z: E,
}

pub struct Group<A: Operations> {
    f: A,
    a: A::Element,
    four_b: A::Element,
    zero: A::Element,
    one: A::Element,
}

impl<'f, E: Clone + PartialEq, A: Arithmetic<'f, Element = E>> Group<A> {
    pub fn new(f: A, curve: &ShortCurve<'f>) -> Self {
        let [a, four_b, zero, one] =
            [&curve.a, &(&curve.b * 4), &curve.field().zero(), &curve.field().one()].map(|x| f.enter(x));
        Self { f, a, four_b, zero, one }
    }

    pub fn enter(&self, point: &Point<'f>) -> Affine<E> {
        point.as_ref().map(|(x, y)| (self.f.enter(x), self.f.enter(y)))
    }

    pub fn leave(&self, point: &Affine<E>) -> Point<'f> {
        point.as_ref().map(|(x, y)| (self.f.leave(x), self.f.leave(y)))
    }

    pub fn negate(&self, point: &Affine<E>) -> Affine<E> {
        point.as_ref().map(|(x, y)| (x.clone(), self.f.sub(&self.zero, y)))
    }

    fn square(&self, x: &E) -> E {
        self.f.mul(x, x)
    }

    fn twice(&self, x: &E) -> E {
        self.f.add(x, x)
    }

    /// Inverts the values that are not zero, with one inversion for all (Montgomery's trick). Many values are
    /// dealt to several chains of products, which the processor can overlap.
    fn invert(&self, values: &mut [E]) {
        let (f, len, chains) = (&self.f, values.len(), if values.len() < 32 { 1 } else { 4 });
        let mut products = Vec::with_capacity(len + chains);
        products.resize(chains, self.one.clone());
        for (i, value) in values.iter().enumerate() {
            products.push(if *value == self.zero { products[i].clone() } else { f.mul(&products[i], value) });
        }
        match &mut products[len..] {
            [product] => *product = f.enter(&f.leave(product).inverse().expect("no factor is zero")),
            several => self.invert(several),
        }
        for (i, value) in values.iter_mut().enumerate().rev() {
            let inverse = products[i + chains].clone();
            if *value == self.zero {
                products[i] = inverse;
            } else {
                (*value, products[i]) = (f.mul(&inverse, &products[i]), f.mul(&inverse, value));
            }
        }
    }

    fn normalize(&self, points: &[Jacobian<E>]) -> Vec<Affine<E>> {
        let (f, mut inverses) = (&self.f, points.iter().map(|point| point.z.clone()).collect::<Vec<_>>());
        self.invert(&mut inverses);
        let affine = |(point, inverse): (&Jacobian<E>, E)| {
            let square = self.square(&inverse);
            (inverse != self.zero).then(|| (f.mul(&point.x, &square), f.mul(&f.mul(&point.y, &square), &inverse)))
        };
        points.iter().zip(inverses).map(affine).collect()
    }

    fn lift(&self, point: &Affine<E>) -> Jacobian<E> {
        match point.clone() {
            Some((x, y)) => Jacobian { x, y, z: self.one.clone() },
            None => Jacobian { x: self.one.clone(), y: self.one.clone(), z: self.zero.clone() },
        }
    }

    fn double(&self, Jacobian { x, y, z }: &Jacobian<E>) -> Jacobian<E> {
        let (f, xx, two_y) = (&self.f, self.square(x), self.twice(y));
        let m = f.add(&f.add(&self.twice(&xx), &xx), &f.mul(&self.a, &self.square(&self.square(z))));
        let two_yy = f.mul(&two_y, y);
        let s = f.mul(&self.twice(x), &two_yy);
        let x = f.sub(&self.square(&m), &self.twice(&s));
        Jacobian { y: f.sub(&f.mul(&m, &f.sub(&s, &x)), &self.twice(&self.square(&two_yy))), x, z: f.mul(&two_y, z) }
    }

    fn add_mixed(&self, p: &Jacobian<E>, q: &Affine<E>) -> Jacobian<E> {
        let (f, Some((x, y))) = (&self.f, q) else { return p.clone() };
        if p.z == self.zero {
            return self.lift(q);
        }
        let zz = self.square(&p.z);
        let (h, r) = (f.sub(&f.mul(x, &zz), &p.x), f.sub(&f.mul(&f.mul(y, &zz), &p.z), &p.y));
        if h == self.zero && r == self.zero {
            return self.double(p);
        }
        let hh = self.square(&h);
        let (v, hhh) = (f.mul(&p.x, &hh), f.mul(&hh, &h));
        let x = f.sub(&f.sub(&self.square(&r), &hhh), &self.twice(&v));
        Jacobian { y: f.sub(&f.mul(&r, &f.sub(&v, &x)), &f.mul(&hhh, &p.y)), x, z: f.mul(&h, &p.z) }
    }

    pub fn add(&self, p: &Affine<E>, q: &Affine<E>) -> Affine<E> {
        match (p, q) {
            (None, other) | (other, None) => other.clone(),
            _ => self.normalize(&[self.add_mixed(&self.lift(p), q)]).swap_remove(0),
        }
    }

    /// n·P for any integer n. The digits of 3|n| − |n| make only a third of the steps add.
    pub fn multiply(&self, point: &Affine<E>, n: &Integer) -> Affine<E> {
        let signed = [point.clone(), self.negate(point)];
        let (magnitude, triple, mut sum) = (n.as_abs(), Integer::from(&*n.as_abs() * 3), self.lift(&None));
        for bit in (1..triple.significant_bits()).rev() {
            sum = self.double(&sum);
            if triple.get_bit(bit) != magnitude.get_bit(bit) {
                sum = self.add_mixed(&sum, &signed[usize::from(triple.get_bit(bit) == n.is_negative())]);
            }
        }
        self.normalize(&[sum]).swap_remove(0)
    }

    /// P, 2P, 4P, and so on.
    pub fn doublings(&self, point: &Affine<E>, count: usize) -> Vec<Affine<E>> {
        self.normalize(
            &std::iter::successors(Some(self.lift(point)), |p| Some(self.double(p))).take(count).collect::<Vec<_>>(),
        )
    }

    /// The sums of many pairs with one inversion. `finish` gets the first point, the slope and the new abscissa;
    /// the rare pairs that have no slope go through `special` instead.
    fn add_each<R>(
        &self,
        pairs: &[(&Affine<E>, &Affine<E>)],
        finish: impl Fn(&(E, E), E, E) -> R,
        special: impl Fn(Affine<E>) -> R,
    ) -> Vec<R> {
        let f = &self.f;
        let run = |pair: &(&Affine<E>, &Affine<E>)| match pair {
            (Some(p), Some(q)) => f.sub(&q.0, &p.0),
            _ => self.zero.clone(),
        };
        let mut inverses: Vec<E> = pairs.iter().map(run).collect();
        self.invert(&mut inverses);
        let sum = |(pair, inverse): (&(&Affine<E>, &Affine<E>), E)| match pair {
            (Some(p), Some(q)) if inverse != self.zero => {
                let slope = f.mul(&f.sub(&q.1, &p.1), &inverse);
                let x = f.sub(&f.sub(&self.square(&slope), &p.0), &q.0);
                finish(p, slope, x)
            }
            _ => special(self.add(pair.0, pair.1)),
        };
        pairs.iter().zip(inverses).map(sum).collect()
    }

    pub fn sums(&self, pairs: &[(&Affine<E>, &Affine<E>)]) -> Vec<Affine<E>> {
        let f = &self.f;
        self.add_each(pairs, |p, slope, x| Some((x.clone(), f.sub(&f.mul(&slope, &f.sub(&p.0, &x)), &p.1))), |sum| sum)
    }

    /// For each sum, 64 bits that depend only on its abscissa.
    pub fn keys_of_sums(&self, pairs: &[(&Affine<E>, &Affine<E>)]) -> Vec<u64> {
        self.add_each(pairs, |_, _, x| self.f.key(&x), |sum| sum.map_or(u64::MAX, |(x, _)| self.f.key(&x)))
    }

    /// Whether n > 0 kills the points with the abscissa x ≠ 0, on the curve or on its twist.
    pub fn is_killed_by(&self, x: &Fp<'f>, n: &Integer) -> bool {
        let bits = (0..n.significant_bits()).rev().map(|bit| n.get_bit(bit));
        ladder::is_killed_by(&self.f, [&self.zero, &self.one, &self.a, &self.four_b], &self.f.enter(x), bits)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::testing::field;

    #[test]
    fn every_form_of_the_law_agrees_with_repeated_addition() {
        // The curve has 28 points (PARI), so the multiples below meet every special case.
        let field = &field("23");
        let curve = ShortCurve { a: field.one(), b: field.one() };
        let (group, point) = (Group::new(field, &curve), Some((field.int(3), field.int(10))));
        let multiples: Vec<_> =
            std::iter::successors(Some(None), |sum| Some(group.add(sum, &point))).take(28).collect();
        assert_eq!(multiples[2], Some((field.int(7), field.int(12))));
        let pairs: Vec<_> = multiples.iter().flat_map(|p| multiples.iter().map(move |q| (p, q))).collect();
        assert!(group.sums(&pairs).iter().enumerate().all(|(i, sum)| *sum == multiples[(i / 28 + i % 28) % 28]));
        for n in -60..60i32 {
            assert_eq!(group.multiply(&point, &n.into()), multiples[n.rem_euclid(28) as usize]);
            assert!(n <= 0 || group.is_killed_by(&field.int(3), &n.into()) == (n % 28 == 0));
        }
        assert_eq!(group.doublings(&point, 6), [1, 2, 4, 8, 16, 4].map(|n| multiples[n].clone()));
    }
}
