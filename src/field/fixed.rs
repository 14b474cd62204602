//! Montgomery arithmetic in a fixed number of limbs, for the long runs of single products in the group law.

use std::borrow::Borrow;

use rug::Integer;
use rug::integer::Order;

use super::{Arithmetic, Field};
use crate::kernel::word::{add_if, inverse_mod_word, sub_borrow};
use crate::runtime::Rng;

/// Elements times R = 2^(64N), reduced.
pub struct Fixed<'f, const N: usize> {
    field: &'f Field,
    p: [u64; N],
    /// −1/p mod 2^64.
    minus_inverse: u64,
    one: [u64; N],
    r_squared: [u64; N],
}

fn padded<const N: usize>(limbs: &[u64]) -> [u64; N] {
    std::array::from_fn(|i| limbs.get(i).copied().unwrap_or(0))
}

impl<'f, const N: usize> Fixed<'f, N> {
    pub fn new(field: &'f Field) -> Self {
        let p = padded(field.modulus());
        let r_squared = padded(field.reduce(&[&vec![0; 2 * N][..], &[1]].concat()).limbs());
        let mut fixed = Self { field, p, minus_inverse: inverse_mod_word(p[0]).wrapping_neg(), one: [0; N], r_squared };
        fixed.one = fixed.enter(&[1]);
        fixed
    }

    /// Reduces a value below 2p whose top bit is `carry`.
    #[inline(always)]
    fn reduced(&self, mut x: [u64; N], carry: bool) -> [u64; N] {
        let original = x;
        let borrow = sub_borrow(&mut x, &self.p);
        for (x, original) in x.iter_mut().zip(original) {
            *x = std::hint::select_unpredictable(borrow & !carry, original, *x);
        }
        x
    }

    #[inline]
    fn sum(&self, x: &[u64; N], y: &[u64; N]) -> [u64; N] {
        let mut sum = *x;
        let carry = add_if(&mut sum, y, true);
        self.reduced(sum, carry)
    }

    #[inline]
    fn difference(&self, x: &[u64; N], y: &[u64; N]) -> [u64; N] {
        let mut difference = *x;
        let borrow = sub_borrow(&mut difference, y);
        add_if(&mut difference, &self.p.map(|limb| std::hint::select_unpredictable(borrow, limb, 0)), true);
        difference
    }

    /// x·y/R for x < p and any y. Each limb of y adds x·limb and the multiple m·p that clears the lowest limb,
    /// which is then dropped; the sum stays below 2p.
    #[inline]
    fn product(&self, x: &[u64; N], y: &[u64; N]) -> [u64; N] {
        let (mut sum, mut top) = ([0; N], 0u64);
        for &limb in y {
            let (low, mut carry) = x[0].carrying_mul_add(limb, sum[0], 0);
            let m = low.wrapping_mul(self.minus_inverse);
            let (_, mut reduction_carry) = m.carrying_mul_add(self.p[0], low, 0);
            for i in 1..N {
                let value;
                (value, carry) = x[i].carrying_mul_add(limb, sum[i], carry);
                (sum[i - 1], reduction_carry) = m.carrying_mul_add(self.p[i], value, reduction_carry);
            }
            (sum[N - 1], top) = top.carrying_mul_add(1, carry, reduction_carry);
        }
        self.reduced(sum, top != 0)
    }
}

impl<const N: usize> Arithmetic for &Fixed<'_, N> {
    type Element = [u64; N];

    fn characteristic(self) -> Integer {
        self.field.p().clone()
    }

    fn order(self) -> Integer {
        self.field.order().clone()
    }

    fn enter(self, limbs: &[u64]) -> [u64; N] {
        let value = if limbs.len() <= N { padded(limbs) } else { padded(self.field.reduce(limbs).limbs()) };
        self.product(&self.r_squared, &value)
    }

    fn leave(self, x: impl Borrow<[u64; N]>) -> Integer {
        Integer::from_digits(&self.product(x.borrow(), &padded(&[1])), Order::Lsf)
    }

    fn random(self, rng: &mut Rng) -> [u64; N] {
        self.enter(self.field.random(rng).limbs())
    }

    #[inline(always)]
    fn key(self, x: impl Borrow<[u64; N]>) -> u64 {
        x.borrow()[0]
    }

    /// The lowest limbs nearly always decide.
    #[inline(always)]
    fn equal(self, x: impl Borrow<[u64; N]>, y: impl Borrow<[u64; N]>) -> bool {
        x.borrow()[0] == y.borrow()[0] && x.borrow() == y.borrow()
    }

    #[inline(always)]
    fn zero(self) -> [u64; N] {
        [0; N]
    }

    #[inline(always)]
    fn one(self) -> [u64; N] {
        self.one
    }

    #[inline(always)]
    fn add(self, x: impl Borrow<[u64; N]>, y: impl Borrow<[u64; N]>) -> [u64; N] {
        self.sum(x.borrow(), y.borrow())
    }

    #[inline(always)]
    fn sub(self, x: impl Borrow<[u64; N]>, y: impl Borrow<[u64; N]>) -> [u64; N] {
        self.difference(x.borrow(), y.borrow())
    }

    #[inline(always)]
    fn mul(self, x: impl Borrow<[u64; N]>, y: impl Borrow<[u64; N]>) -> [u64; N] {
        self.product(x.borrow(), y.borrow())
    }

    fn inverse(self, x: impl Borrow<[u64; N]>) -> [u64; N] {
        self.enter(self.leave(x).invert(self.field.p()).unwrap_or_default().as_limbs())
    }
}
