//! Arithmetic on abscissas alone (Brier and Joye, 2002), which serves y² = x³ + a·x + b and its twist alike.
//!
//! x(P + Q)·x(P − Q) = ((x₁x₂ − a)² − 4b(x₁ + x₂))/(x₁ − x₂)², and x(2P) = ((x² − a)² − 8b·x)/4(x³ + a·x + b).
//! Orders are checked here, since no formula is shared with the sums that propose them.

use rug::Integer;

use crate::field::{Arithmetic, Field, Fp};
use crate::integer::small::{bit, bit_len};
use crate::runtime::Rng;

/// x/z, or infinity when z = 0.
#[derive(Clone, Copy)]
pub struct Abscissa<E> {
    pub x: E,
    pub z: E,
}

/// What the test of an order needs of a curve, in whichever form the characteristic allows.
pub trait Abscissas<'f> {
    fn field(&self) -> &'f Field;

    /// A generator seeded by the curve, so that a count takes the same steps every time.
    fn rng(&self) -> Rng;

    /// See [`KummerLine::random_abscissa`].
    fn random_abscissa(&self, side: i32, rng: &mut Rng) -> Fp<'f>;

    /// Whether n > 0 kills the points with the abscissa x ≠ 0, on the curve or on its twist.
    fn is_killed_by(&self, x: &Fp<'f>, n: &Integer) -> bool;
}

/// Montgomery's ladder, given a curve's formulas for x(2P) and for x(P + Q)·x(P − Q).
#[inline(always)]
pub(super) fn ladder<E: Clone, F: Arithmetic<Element = E>>(
    f: F,
    x: &E,
    n: &[u64],
    double: impl Fn(&Abscissa<E>) -> Abscissa<E>,
    sum_times_difference: impl Fn(&Abscissa<E>, &Abscissa<E>) -> Abscissa<E>,
) -> Abscissa<E> {
    f.enable(
        #[inline(always)]
        || {
            // With m the bits of n so far, `doubled` is (m + last)·P and `other` is the other of m·P and (m + 1)·P.
            let mut other = Abscissa { x: x.clone(), z: f.one() };
            let mut doubled = double(&other);
            let mut last = true;
            for place in (0..bit_len(n) - 1).rev() {
                let product = sum_times_difference(&doubled, &other);
                doubled = double(std::hint::select_unpredictable(bit(n, place) == last, &doubled, &other));
                other = Abscissa { x: product.x, z: f.mul(product.z, x) };
                last = bit(n, place);
            }
            if last { other } else { doubled }
        },
    )
}

/// The points of a curve and of its twist, up to sign.
pub struct KummerLine<F: Arithmetic> {
    f: F,
    a: F::Element,
    b: F::Element,
    four_b: F::Element,
}

impl<F: Arithmetic> KummerLine<F> {
    #[inline(always)]
    pub fn new(f: F, a: F::Element, b: F::Element) -> Self {
        Self { f, a, four_b: f.twice(f.twice(&b)), b }
    }

    pub fn arithmetic(&self) -> F {
        self.f
    }

    /// x³ + a·x + b.
    pub fn cubic_at(&self, x: &F::Element) -> F::Element {
        let f = self.f;
        f.add(f.mul(f.add(f.square(x), &self.a), x), &self.b)
    }

    /// A random abscissa, not 0, of a point of order above 2 on the curve (`side` 1) or on its twist (−1).
    /// Fields above 229 always have one.
    pub fn random_abscissa(&self, side: i32, rng: &mut Rng) -> F::Element {
        loop {
            let x = self.f.random(rng);
            if !self.f.is_zero(&x) && self.f.legendre(self.cubic_at(&x)) == side {
                return x;
            }
        }
    }

    #[inline(always)]
    pub fn double(&self, Abscissa { x, z }: &Abscissa<F::Element>) -> Abscissa<F::Element> {
        let f = self.f;
        let (xx, zz, two_xz) = (f.square(x), f.square(z), f.mul(f.twice(x), z));
        let (a_zz, four_b_zz) = (f.mul(&self.a, &zz), f.mul(&self.four_b, &zz));
        let (minus, plus) = (f.sub(&xx, &a_zz), f.add(&xx, &a_zz));
        Abscissa {
            x: f.difference_of_products([&minus, &minus], [&four_b_zz, &two_xz]),
            z: f.sum_of_products([&f.twice(&two_xz), &plus], [&four_b_zz, &zz]),
        }
    }

    /// x(P + Q)·x(P − Q).
    #[inline(always)]
    fn sum_times_difference(&self, p: &Abscissa<F::Element>, q: &Abscissa<F::Element>) -> Abscissa<F::Element> {
        let f = self.f;
        let (zz, left, right) = (f.mul(&p.z, &q.z), f.mul(&p.x, &q.z), f.mul(&q.x, &p.z));
        let first = f.difference_of_products([&p.x, &q.x], [&self.a, &zz]);
        Abscissa {
            x: f.difference_of_products([&first, &first], [&f.mul(&self.four_b, &zz), &f.add(&left, &right)]),
            z: f.square(f.sub(&left, &right)),
        }
    }

    /// P + Q, given P − Q, whose abscissa must be neither 0 nor infinite.
    pub fn add(
        &self,
        p: &Abscissa<F::Element>,
        q: &Abscissa<F::Element>,
        difference: &Abscissa<F::Element>,
    ) -> Abscissa<F::Element> {
        let product = self.sum_times_difference(p, q);
        Abscissa { x: self.f.mul(product.x, &difference.z), z: self.f.mul(product.z, &difference.x) }
    }

    /// n·P, for the limbs of n > 0 and the abscissa x ≠ 0 of P.
    pub fn multiply(&self, x: &F::Element, n: &[u64]) -> Abscissa<F::Element> {
        ladder(
            self.f,
            x,
            n,
            #[inline(always)]
            |p| self.double(p),
            #[inline(always)]
            |p, q| self.sum_times_difference(p, q),
        )
    }

    /// Whether n > 0 kills the points with the abscissa x ≠ 0.
    pub fn is_killed_by(&self, x: &F::Element, n: &[u64]) -> bool {
        self.f.is_zero(self.multiply(x, n).z)
    }
}
