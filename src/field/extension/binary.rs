//! Products in F_2[z]/(m) on packed bits.
//!
//! With μ = ⌊z^(2n)/m⌋, the quotient of c by m is exactly ⌊⌊c/z^n⌋·μ/z^n⌋ (Barrett). For the sparse moduli of the
//! standards, most limbs of m and μ are zero and cost nothing.

use super::Pair;
use crate::kernel::lanes::{add_carryless_product, add_carryless_square};

/// Up to this many limbs in an element, the work is done on the stack.
const INLINE: usize = 9;

pub struct Binary {
    degree: usize,
    /// m and μ without their leading terms z^n.
    tail: Vec<u64>,
    reciprocal: Vec<u64>,
}

/// The limb of up to 64 bits, the lowest first.
pub fn packed(bits: &[u64]) -> u64 {
    bits.iter().rev().fold(0, |limb, bit| limb << 1 | bit)
}

impl Binary {
    /// From the coefficients of m and μ.
    pub fn new(modulus: &[u64], reciprocal: &[u64]) -> Self {
        let degree = modulus.len() - 1;
        let [tail, reciprocal] = [modulus, reciprocal].map(|bits| {
            let mut limbs: Vec<u64> = bits[..degree].chunks(64).map(packed).collect();
            limbs.truncate(limbs.iter().rposition(|&limb| limb != 0).map_or(0, |top| top + 1));
            limbs
        });
        Self { degree, tail, reciprocal }
    }

    /// `quotient` += ⌊c/z^n⌋, for c of twice an element's length and one limb more.
    #[inline(always)]
    fn add_upper(&self, quotient: &mut [u64], c: &[u64]) {
        for (limb, pair) in quotient.iter_mut().zip(c[self.degree / 64..].windows(2)) {
            *limb ^= ((u128::from(pair[1]) << 64 | u128::from(pair[0])) >> (self.degree % 64)) as u64;
        }
    }

    pub fn sum_of_products(&self, out: &mut [u64], pairs: &[Pair]) {
        match out.len() {
            ..=INLINE => self.sum_in(&mut [0; 5 * INLINE + 2], out, pairs),
            width => self.sum_in(&mut vec![0; 5 * width + 2], out, pairs),
        }
    }

    #[inline(always)]
    fn sum_in(&self, zeros: &mut [u64], out: &mut [u64], pairs: &[Pair]) {
        let width = out.len();
        let (quotient, rest) = zeros.split_at_mut(width);
        let (sum, estimate) = rest.split_at_mut(2 * width + 1);
        for &[a, b] in pairs {
            if std::ptr::eq(a, b) { add_carryless_square(sum, a) } else { add_carryless_product(sum, a, b) }
        }
        self.add_upper(quotient, sum);
        add_carryless_product(estimate, &self.reciprocal, quotient);
        self.add_upper(quotient, estimate);
        add_carryless_product(sum, &self.tail, quotient);
        out.copy_from_slice(&sum[..width]);
        out[width - 1] &= u64::MAX >> (64 * width - self.degree);
    }

    fn product(&self, a: &[u64], b: &[u64]) -> Vec<u64> {
        let mut product = vec![0; a.len()];
        self.sum_of_products(&mut product, &[[a, b]]);
        product
    }

    /// a^(2^k − 1), by Itoh and Tsujii's chain.
    fn all_ones(&self, a: &[u64], k: usize) -> Vec<u64> {
        if k == 1 {
            return a.to_vec();
        }
        let half = self.all_ones(a, k / 2);
        let shifted = (0..k / 2).fold(half.clone(), |power, _| self.product(&power, &power));
        let even = self.product(&shifted, &half);
        if k.is_multiple_of(2) { even } else { self.product(&self.product(&even, &even), a) }
    }

    /// a^(2^n − 2).
    pub fn inverse(&self, a: &[u64]) -> Vec<u64> {
        let root = self.all_ones(a, self.degree - 1);
        self.product(&root, &root)
    }
}
