//! The online explicit CRT (section 2.4 of the evaluation paper), for many integers at once.
//!
//! With M = Π q_i and y_i = x/(M/q_i) mod q_i, the integer x is Σ y_i·M/q_i − r·M, where r is Σ y_i/q_i
//! rounded. The distance from that sum to r is x/M. One prime more than the bound on x needs is always
//! included, so the distance must be tiny; if it is not, the bound or a residue was wrong.

use rug::Integer;
use rug::integer::Order;

use super::small::{inverse_mod, mul_mod};
use crate::flint::limbs::{add_product, rem_word};
use crate::kernel::word::product_of;

/// The bits of M beyond the bound on x that `finish` checks. A wrong integer escapes about once in 2^39.
pub const SPARE_BITS: u32 = 40;

pub struct ExplicitCrt {
    primes: Vec<u64>,
    /// M, and the modulus of the results if they are not wanted over Z.
    product: Integer,
    modulus: Option<Integer>,
    /// Limbs in each sum.
    width: usize,
    sums: Vec<u64>,
    /// Σ y_i/q_i, with 64 bits after the point.
    fractions: Vec<u128>,
}

impl ExplicitCrt {
    /// For `count` integers of at most M/2^SPARE_BITS.
    pub fn new(primes: &[u64], modulus: Option<&Integer>, count: usize) -> Self {
        let product = product_of(primes);
        let width = modulus.unwrap_or(&product).as_limbs().len() + 2;
        let (sums, fractions) = (vec![0; count * width], vec![0; count]);
        Self { primes: primes.to_vec(), product, modulus: modulus.cloned(), width, sums, fractions }
    }

    fn reduced(&self, x: Integer) -> Integer {
        match &self.modulus {
            Some(modulus) => x.modulo(modulus),
            None => x,
        }
    }

    /// Takes in every integer's residues modulo some primes, from that at `first` on, in one pass over the sums.
    pub fn add(&mut self, first: usize, residues: &[Vec<u64>]) {
        let constants = |&q: &u64| {
            let cofactor = Integer::from(&self.product / q);
            let scale = inverse_mod(rem_word(cofactor.as_limbs(), q), q);
            (q, scale, u128::MAX / u128::from(q), self.reduced(cofactor))
        };
        let constants: Vec<_> = self.primes[first..][..residues.len()].iter().map(constants).collect();
        for (index, (sum, fraction)) in self.sums.chunks_exact_mut(self.width).zip(&mut self.fractions).enumerate() {
            for ((q, scale, reciprocal, cofactor), residues) in constants.iter().zip(residues) {
                let y = mul_mod(residues[index], *scale, *q);
                add_product(sum, cofactor.as_limbs(), &[y]);
                *fraction += (u128::from(y) * reciprocal) >> 64;
            }
        }
    }

    /// The integers, or nothing if one of them fails the check against the spare bits.
    pub fn finish(&self) -> Option<impl Iterator<Item = Integer>> {
        let in_bounds =
            self.fractions.iter().all(|&fraction| (fraction as i64).unsigned_abs() >> (64 - SPARE_BITS) == 0);
        let product = self.reduced(self.product.clone());
        let integers = self.sums.chunks_exact(self.width).zip(&self.fractions).map(move |(sum, fraction)| {
            self.reduced(Integer::from_digits(sum, Order::Lsf) - &product * ((fraction + (1 << 63)) >> 64) as u64)
        });
        in_bounds.then_some(integers)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::integer::small::primes_from;

    fn recover(x: &Integer, modulus: Option<&Integer>) -> Option<Integer> {
        let primes: Vec<u64> = primes_from(1 << 47).take(4).collect();
        let mut crt = ExplicitCrt::new(&primes, modulus, 1);
        for (index, &q) in primes.iter().enumerate() {
            crt.add(index, &[vec![x.clone().modulo(&q.into()).to_u64_wrapping()]]);
        }
        crt.finish()?.next()
    }

    #[test]
    fn integers_within_the_bound_come_back_and_others_are_caught() {
        let x = -Integer::from(Integer::u_pow_u(3, 90));
        assert_eq!(recover(&x, None), Some(x.clone()));
        assert_eq!(recover(&x, Some(&101.into())), Some(x.clone().modulo(&101.into())));
        assert_eq!(recover(&(x << 10), None), None);
    }
}
