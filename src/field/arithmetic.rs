//! The operations of a finite field, on whichever form of its elements is quickest for the work in hand.
//!
//! | Form | For |
//! |---|---|
//! | [`super::word::OneWord`] | p of one word |
//! | [`super::word::Packed`] | Several p below 2^48, one in each vector lane |
//! | [`super::fixed::Fixed`] | p of up to nine words |
//! | [`super::fixed_lanes::FixedLanes`] | Sixteen elements of one such field |
//! | [`super::FixedDegree`] | An extension of a small degree, for p of one word |
//! | `&`[`Field`] | Any field |

use std::borrow::Borrow;

use rug::Integer;
use rug::integer::Order;
use smallvec::{SmallVec, smallvec};

use super::{Field, Fp};
use crate::runtime::Rng;

/// A finite field. Operands may be values or references.
///
/// A form with several lanes holds a field in each and computes in all at once. Whatever it returns that is not
/// an element is about its first lane.
pub trait Arithmetic: Copy + Sync {
    type Element: Clone + Send + Sync;

    fn characteristic(self) -> Integer;
    /// The number of elements, a power of the characteristic.
    fn order(self) -> Integer;

    /// The element of a natural number, given by its limbs. An extension takes the limbs of one of its elements.
    fn enter(self, limbs: &[u64]) -> Self::Element;
    /// The number of an element, in [0, q).
    fn leave(self, x: impl Borrow<Self::Element>) -> Integer;
    fn random(self, rng: &mut Rng) -> Self::Element;
    /// A word that is the same for equal elements, and seldom otherwise.
    fn key(self, x: impl Borrow<Self::Element>) -> u64;
    fn equal(self, x: impl Borrow<Self::Element>, y: impl Borrow<Self::Element>) -> bool;

    fn zero(self) -> Self::Element;
    fn one(self) -> Self::Element;
    fn add(self, x: impl Borrow<Self::Element>, y: impl Borrow<Self::Element>) -> Self::Element;
    fn sub(self, x: impl Borrow<Self::Element>, y: impl Borrow<Self::Element>) -> Self::Element;
    fn mul(self, x: impl Borrow<Self::Element>, y: impl Borrow<Self::Element>) -> Self::Element;
    /// 1/x, or zero if x is.
    fn inverse(self, x: impl Borrow<Self::Element>) -> Self::Element;

    /// Runs `body`, which must be `#[inline(always)]`, with the instructions of this form enabled.
    #[inline(always)]
    fn enable<R>(self, body: impl FnOnce() -> R) -> R {
        body()
    }

    /// The quadratic character: 0, 1 or −1. A field that is not prime must give its own.
    fn legendre(self, x: impl Borrow<Self::Element>) -> i32 {
        self.leave(x).legendre(&self.characteristic())
    }

    #[inline]
    fn int(self, value: i64) -> Self::Element {
        let magnitude = self.enter(&[value.unsigned_abs()]);
        if value < 0 { self.neg(magnitude) } else { magnitude }
    }

    #[inline(always)]
    fn is_zero(self, x: impl Borrow<Self::Element>) -> bool {
        self.equal(x, self.zero())
    }

    #[inline(always)]
    fn neg(self, x: impl Borrow<Self::Element>) -> Self::Element {
        self.sub(self.zero(), x)
    }

    #[inline(always)]
    fn twice(self, x: impl Borrow<Self::Element>) -> Self::Element {
        self.add(x.borrow(), x.borrow())
    }

    #[inline(always)]
    fn square(self, x: impl Borrow<Self::Element>) -> Self::Element {
        self.mul(x.borrow(), x.borrow())
    }

    /// x/y, or zero if y is.
    fn div(self, x: impl Borrow<Self::Element>, y: impl Borrow<Self::Element>) -> Self::Element {
        self.mul(x, self.inverse(y))
    }

    /// a·b + c·d. Some forms reduce it only once.
    #[inline(always)]
    fn sum_of_products(self, [a, b]: [&Self::Element; 2], [c, d]: [&Self::Element; 2]) -> Self::Element {
        self.add(self.mul(a, b), self.mul(c, d))
    }

    /// The same with a third product.
    #[inline(always)]
    fn sum_of_three_products(self, [first, second, [e, f]]: [[&Self::Element; 2]; 3]) -> Self::Element {
        self.add(self.sum_of_products(first, second), self.mul(e, f))
    }

    /// a·b − c·d, likewise.
    #[inline(always)]
    fn difference_of_products(self, [a, b]: [&Self::Element; 2], [c, d]: [&Self::Element; 2]) -> Self::Element {
        self.sub(self.mul(a, b), self.mul(c, d))
    }
}

/// Evaluates an expression with `$arithmetic` bound to the quickest [`Arithmetic`] for a [`Field`] of odd order.
macro_rules! with_arithmetic {
    ($field:expr, |$arithmetic:ident| $body:expr) => {
        $crate::field::with_arithmetic!(@widths $field, $arithmetic, $body, 2 3 4 6 8 9)
    };
    (@widths $field:expr, $arithmetic:ident, $body:expr, $($limbs:literal)*) => {
        match if $field.degree() == 1 { $field.width() } else { usize::MAX } {
            1 => {
                let $arithmetic = $crate::field::word::FullWord::new($field.modulus()[0]);
                $body
            }
            $(width if width <= $limbs => {
                let $arithmetic = &$crate::field::fixed::Fixed::<$limbs>::new($field);
                $body
            })*
            _ => {
                let $arithmetic = $field;
                $body
            }
        }
    };
}
pub(crate) use with_arithmetic;

impl<'f> Arithmetic for &'f Field {
    type Element = Fp<'f>;

    fn characteristic(self) -> Integer {
        self.p().clone()
    }

    fn order(self) -> Integer {
        Field::order(self).clone()
    }

    fn enter(self, limbs: &[u64]) -> Fp<'f> {
        if self.degree() > 1 { self.wrap(limbs) } else { self.element(&Integer::from_digits(limbs, Order::Lsf)) }
    }

    fn int(self, value: i64) -> Fp<'f> {
        Field::int(self, value)
    }

    fn legendre(self, x: impl Borrow<Fp<'f>>) -> i32 {
        x.borrow().legendre()
    }

    fn sum_of_products(self, first: [&Fp<'f>; 2], second: [&Fp<'f>; 2]) -> Fp<'f> {
        Fp::sum_of_products([first, second])
    }

    fn difference_of_products(self, first: [&Fp<'f>; 2], [c, d]: [&Fp<'f>; 2]) -> Fp<'f> {
        Fp::sum_of_products([first, [&-c, d]])
    }

    fn leave(self, x: impl Borrow<Fp<'f>>) -> Integer {
        x.borrow().to_integer()
    }

    fn random(self, rng: &mut Rng) -> Fp<'f> {
        Field::random(self, rng)
    }

    fn key(self, x: impl Borrow<Fp<'f>>) -> u64 {
        // A limb may be a coordinate mod a small prime.
        x.borrow().limbs().iter().fold(0, |key: u64, limb| key.wrapping_mul(0x9e37_79b9_7f4a_7c15) ^ limb)
    }

    fn equal(self, x: impl Borrow<Fp<'f>>, y: impl Borrow<Fp<'f>>) -> bool {
        x.borrow() == y.borrow()
    }

    fn is_zero(self, x: impl Borrow<Fp<'f>>) -> bool {
        x.borrow().is_zero()
    }

    fn zero(self) -> Fp<'f> {
        Field::zero(self)
    }

    fn one(self) -> Fp<'f> {
        Field::one(self)
    }

    fn add(self, x: impl Borrow<Fp<'f>>, y: impl Borrow<Fp<'f>>) -> Fp<'f> {
        x.borrow() + y.borrow()
    }

    fn sub(self, x: impl Borrow<Fp<'f>>, y: impl Borrow<Fp<'f>>) -> Fp<'f> {
        x.borrow() - y.borrow()
    }

    fn mul(self, x: impl Borrow<Fp<'f>>, y: impl Borrow<Fp<'f>>) -> Fp<'f> {
        x.borrow() * y.borrow()
    }

    fn inverse(self, x: impl Borrow<Fp<'f>>) -> Fp<'f> {
        x.borrow().inverse().unwrap_or_else(|| Field::zero(self))
    }
}

/// Values to invert together. The few of a count in the smallest fields need no allocation.
pub type InverseBatch<E> = SmallVec<[E; 10]>;

/// From this many values on, [`invert_all`] keeps several chains of products, which the processor can overlap.
const CHAINED_LEN: usize = 16;

/// Inverts every value with one inversion for all (Montgomery's trick). If one is zero in a lane, all become
/// zero in that lane.
pub fn invert_all<F: Arithmetic>(f: F, values: &mut [F::Element]) {
    if values.len() < CHAINED_LEN { invert_in_chains::<F, 1>(f, values) } else { invert_in_chains::<F, 4>(f, values) }
}

/// Deals the values to the chains in rows. Within a chain, 1/vᵢ = (v₀⋯vᵢ₋₁)/(v₀⋯vᵢ).
fn invert_in_chains<F: Arithmetic, const CHAINS: usize>(f: F, values: &mut [F::Element]) {
    let (rows, rest) = values.as_chunks_mut::<CHAINS>();
    let ones: [F::Element; CHAINS] = std::array::from_fn(|_| f.one());
    let mut prefixes: InverseBatch<_> = smallvec![ones.clone(); rows.len()];
    f.enable(
        #[inline(always)]
        || {
            let mut products = ones;
            for (row, prefix) in rows.iter().zip(&mut prefixes) {
                *prefix = products.clone();
                for c in 0..CHAINS {
                    products[c] = f.mul(&products[c], &row[c]);
                }
            }
            let mut inverses = products.clone();
            if CHAINS == 1 {
                inverses[0] = f.inverse(&products[0]);
            } else {
                let mut ends = [&products[..], &*rest].concat();
                invert_in_chains::<F, 1>(f, &mut ends);
                inverses.clone_from_slice(&ends[..CHAINS]);
                rest.clone_from_slice(&ends[CHAINS..]);
            }
            for (row, prefix) in rows.iter_mut().zip(&prefixes).rev() {
                for c in 0..CHAINS {
                    let inverse = f.mul(&inverses[c], &prefix[c]);
                    inverses[c] = f.mul(&inverses[c], &row[c]);
                    row[c] = inverse;
                }
            }
        },
    )
}

#[cfg(test)]
mod tests {
    use rug::ops::RemRounding;

    use super::*;
    use crate::field::word::{NarrowWord, Packed};
    use crate::kernel::lanes::{VectorPath, with_lanes};

    fn check_against_integers<F: Arithmetic>(f: F, p: &Integer) {
        let mut rng = Rng::new(16);
        assert_eq!([&f.characteristic(), &f.order()], [p, p]);
        let reduced = |n: Integer| n.rem_euc(p);
        let mut values = vec![f.zero(), f.one(), f.int(-1), f.int(2), f.enter(&[u64::MAX; 11])];
        assert_eq!(f.leave(&values[4]), reduced((Integer::from(1) << 704) - 1));
        values.extend((0..14).map(|_| f.random(&mut rng)));
        for x in &values {
            let a = f.leave(x);
            assert_eq!(f.leave(f.inverse(x)), a.clone().invert(p).unwrap_or_default(), "1/{a} mod {p}");
            assert_eq!(f.legendre(x), a.legendre(p));
            for y in &values {
                let b = f.leave(y);
                assert_eq!(f.leave(f.add(x, y)), reduced(a.clone() + &b));
                assert_eq!(f.leave(f.sub(x, y)), reduced(a.clone() - &b));
                assert_eq!(f.leave(f.mul(x, y)), reduced(a.clone() * &b));
                assert_eq!(f.leave(f.sum_of_products([x, y], [y, y])), reduced((a.clone() + &b) * &b));
                assert_eq!(f.leave(f.difference_of_products([x, y], [y, y])), reduced((a.clone() - &b) * &b));
                let three = f.sum_of_three_products([[x, y], [y, y], [x, x]]);
                assert_eq!(f.leave(three), reduced((a.clone() + &b) * &b + a.clone().square()));
                assert_eq!(f.equal(x, y), a == b);
                assert_eq!(f.key(f.sub(f.add(x, y), y)), f.key(x));
            }
        }
        let units: Vec<_> = values.iter().filter(|&x| !f.is_zero(x)).cycle().take(23).cloned().collect();
        for len in [0, 1, 15, 16, 23] {
            let mut inverses = units[..len].to_vec();
            invert_all(f, &mut inverses);
            assert!(units.iter().zip(&inverses).all(|(x, inverse)| f.leave(f.mul(x, inverse)) == 1));
            inverses.push(f.zero());
            invert_all(f, &mut inverses);
            assert!(inverses.iter().all(|x| f.is_zero(x)));
        }
    }

    #[test]
    fn every_form_matches_plain_integers() {
        let wide = (1..=10).flat_map(|limbs| [64 * limbs - 60, 64 * limbs]);
        for bits in wide.chain([2, 32, 33, 48, 61, 63, 155, 259, 571]) {
            let p = Integer::from(Integer::u_pow_u(2, bits)).prev_prime();
            let field = &Field::new(&p, VectorPath::available()[0]);
            with_arithmetic!(field, |f| check_against_integers(f, &p));
            for field in VectorPath::available().into_iter().map(|path| Field::new(&p, path)) {
                crate::field::fixed_lanes::with_fixed_lanes!(&field, |f| check_against_integers(f, &p));
            }
            if bits <= 61 {
                check_against_integers(NarrowWord::new(p.to_u64_wrapping()), &p);
            }
            for path in VectorPath::available().into_iter().filter(|_| bits <= 48) {
                with_lanes!(path, |l| check_against_integers(Packed::new(l, &[p.to_u64_wrapping(), 1009]), &p));
            }
        }
    }
}
