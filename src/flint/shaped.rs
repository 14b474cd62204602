//! Remainders modulo a long m = H·B ± L, where B is a power of the word's base and both H and L are short. The primes of
//! records have that form.
//!
//! For x = (q·H + r)·B + low, x ≡ r·B + low ∓ q·L. That takes linear time, and leaves only a short quotient.

use super::limbs;

/// The most limbs in H, and in L.
const SHORT: usize = 2;
/// Below this many limbs, the steps save too little.
const LEAST_WIDTH: usize = 17;

pub struct Shaped {
    high: Vec<u64>,
    /// The limbs of B.
    shift: usize,
    low: Vec<u64>,
    /// Whether m is H·B − L, so that q·L is added.
    is_added: bool,
}

impl Shaped {
    pub fn of(m: &[u64]) -> Option<Self> {
        let shift = m.len().checked_sub(SHORT).filter(|_| m.len() >= LEAST_WIDTH)?;
        let (mut low, middle, mut high) = (m[..SHORT].to_vec(), &m[SHORT..shift], m[shift..].to_vec());
        let is_added = middle.iter().all(|&limb| limb == u64::MAX);
        if is_added {
            // m is (high + 1)·B less the complement of its low limbs.
            high.extend([0, 0]);
            limbs::add_product(&mut high, &[1], &[1]);
            high.truncate(high.iter().rposition(|&limb| limb != 0)? + 1);
            low = low.iter().map(|limb| !limb).chain([0]).collect();
            limbs::add_product(&mut low, &[1], &[1]);
        }
        (is_added || middle.iter().all(|&limb| limb == 0)).then_some(Self { high, shift, low, is_added })
    }

    /// `out` = x mod m, for an x that is no shorter than m.
    pub fn rem(&self, out: &mut [u64], x: &[u64], m: &[u64]) {
        let Self { high, shift, low, is_added } = self;
        let Some(len) = x.len().checked_sub(shift + high.len()) else { return limbs::rem(out, x, m) };
        let (mut quotient, mut sum) = (vec![0; len + 1], vec![0; m.len().max(len) + 2 * SHORT + 2]);
        sum[..*shift].copy_from_slice(&x[..*shift]);
        limbs::div_rem(&mut quotient, &mut sum[*shift..][..high.len()], &x[*shift..], high);
        if *is_added {
            limbs::add_product(&mut sum, &quotient, low);
            return limbs::rem(out, &sum, m);
        }
        let (mut product, mut rest) = (vec![0; sum.len()], vec![0; m.len()]);
        limbs::add_product(&mut product, &quotient, low);
        limbs::rem(&mut rest, &product, m);
        // m − rest is added, so that nothing is negative.
        limbs::add_product(&mut sum, m, &[1]);
        limbs::subtract(&mut sum, &rest);
        limbs::rem(out, &sum, m);
    }
}

#[cfg(test)]
mod tests {
    use rug::Integer;
    use rug::integer::Order;

    use super::*;
    use crate::runtime::Rng;

    #[test]
    fn remainders_are_those_of_a_division() {
        let mut rng = Rng::new(1);
        let shapes = [(1u64, 1279u32), (1, 1280), (1, 1281), (16219299585, 1252), (u64::MAX, 1300)];
        for (c, k, offset) in shapes.into_iter().flat_map(|(c, k)| [-1, 1, i128::MAX, -i128::MAX].map(|d| (c, k, d))) {
            let m: Integer = (Integer::from(c) << k) + offset;
            let (shaped, width) = (Shaped::of(m.as_limbs()).unwrap(), m.as_limbs().len());
            for len in [width, width + 1, width + 2, 2 * width] {
                let top = Integer::from(1) << (64 * len as u32);
                for x in [Integer::ZERO, m.clone(), rng.integer_below(&top), top.clone() - 1] {
                    let (mut limbs, mut out) = (vec![0; len], vec![0; width]);
                    x.write_digits(&mut limbs, Order::Lsf);
                    shaped.rem(&mut out, &limbs, m.as_limbs());
                    assert_eq!(Integer::from_digits(&out, Order::Lsf), x % &m);
                }
            }
        }
        assert!(Shaped::of(rng.prime(1300).as_limbs()).is_none());
    }
}
