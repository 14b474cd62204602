//! Going on from t mod ℓ to t mod a power of ℓ: by an isogeny cycle, or to ℓ² by the pairing.

use super::Costs;
use crate::integer::small::factor;
use crate::sea::pairing;

/// Over an extension, a cycle is charged this many times its products. Whole counts are quickest so.
const EXTENSION_CYCLE: f64 = 1.5;
/// Cycles stop at this modulus, which keeps candidate lists short.
const MAX_CYCLE_MODULUS: f64 = 65536.0;
/// They also stop where the search for the eigenvalue would hold more than this. For a modulus m it holds up to 9√m
/// residues of m/2 coefficients, with a byte for every 6 bits.
const MAX_CYCLE_BYTES: f64 = 1e9;
/// The pairing is charged this many times its operations. Whole counts are quickest so.
const PAIRING_PREMIUM: f64 = 1.25;
/// It stops at this level, where its matrices, of about 5ℓ² entries, hold as much as the largest primes of a count do.
const MAX_PAIRING_LEVEL: u32 = 350;
/// The products in the ring of the kernel that the pairing's tangent takes.
const TANGENT_PRODUCTS: f64 = 60.0;
/// The calls of the kernel that a level of its tower takes, for each degree.
const LEVEL_CALLS: f64 = 40.0;

impl Costs {
    /// Whether a plan may ask for this power.
    pub fn can_raise(self, l: u32, exponent: u32) -> bool {
        self.cycle_fits(l, exponent) || l <= MAX_PAIRING_LEVEL && self.can_pair(l, exponent)
    }

    /// Whether the pairing is the way to it.
    pub fn pairs(self, l: u32, exponent: u32) -> bool {
        self.can_pair(l, exponent) && (!self.cycle_fits(l, exponent) || self.pairing(l) < self.cycle(l, exponent))
    }

    /// The cost of that way.
    pub fn raising(self, l: u32, exponent: u32) -> f64 {
        match exponent {
            1 => 0.0,
            _ if !self.can_pair(l, exponent) => self.cycle(l, exponent),
            _ if !self.cycle_fits(l, exponent) => self.pairing(l),
            _ => self.pairing(l).min(self.cycle(l, exponent)),
        }
    }

    /// Whether the pairing can reach it.
    pub fn can_pair(self, l: u32, exponent: u32) -> bool {
        exponent == 2 && self.coordinates == 1 && pairing::serves(l)
    }

    /// Whether an isogeny cycle can reach it.
    pub fn cycle_fits(self, l: u32, exponent: u32) -> bool {
        let modulus = f64::from(l).powi(exponent as i32);
        modulus <= MAX_CYCLE_MODULUS && 0.75 * modulus.powf(1.5) * self.bits <= MAX_CYCLE_BYTES
    }

    fn cycle(self, l: u32, exponent: u32) -> f64 {
        let cost = f64::from(exponent - 1) * (self.splitting(l) + self.isogeny(l)) + self.eigenvalue(l, exponent);
        cost * if self.coordinates > 1 { EXTENSION_CYCLE } else { 1.0 }
    }

    /// The second kernel, the tangent, its norm, and a power by windows with 1.25ℓ products before it.
    fn pairing(self, l: u32) -> f64 {
        let (len, n) = (l as usize, l as usize / 2);
        let tangent = self.inversion(n) + TANGENT_PRODUCTS * self.product(n);
        // Each level of the tower makes a few maps, and one more for each product.
        let (mut norm, mut m) = (3.0 * self.matrix_product(n, n, n), n);
        for (prime, exponent) in factor(n as u64) {
            for _ in 0..exponent {
                let product = self.polynomial_product(m, len) + 2.0 * self.matrix_product(m, m, len);
                let (products, map) = (f64::from(prime.ilog2() + prime.count_ones() - 1), self.matrix_product(m, m, m));
                norm += products * (product + map) + 5.0 * map + self.inversion(m / prime as usize + 1);
                norm += LEVEL_CALLS * m as f64 * self.rates.call;
                m /= prime as usize;
            }
        }
        let symbol = (1.2 * self.bits + 1.25 * f64::from(l)) * self.polynomial_product(1, len);
        PAIRING_PREMIUM * (self.isogeny(l) + tangent + norm + symbol)
    }

    /// A matrix of so many rows and columns, each entry a sum of so many terms.
    fn matrix_product(self, rows: usize, terms: usize, columns: usize) -> f64 {
        let sums = (rows * terms * columns) as f64 * self.groups(2.0, terms).ceil() * self.rates.term;
        sums + self.rebase(rows * columns, 2.0, 2.0) + 2.0 * self.rates.call
    }

    /// The product of two polynomials in X and Z, with so many coefficients in each variable.
    fn polynomial_product(self, rows: usize, len: usize) -> f64 {
        let (groups, results) = (self.groups(2.0, rows * len), 2 * rows - 1);
        let sums = (rows * rows * 2 * len) as f64 * groups * self.rates.term;
        let moves = (2 * results * len) as f64 * groups * self.rates.vector / 4.0;
        let transforms = self.transforms(2 * len, (2 * results) as f64 * groups);
        sums + moves + transforms + self.rebase(results * len, 2.0, 2.0) + 4.0 * self.rates.call
    }
}
