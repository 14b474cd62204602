//! The reduction mod p of integers that are held modulo two bases of n transform primes, by Montgomery's method.
//!
//! Let M and M′ be the products of the bases. For an integer T, take the ξ_i ≡ −T/(p·M/q_i) nearest to zero modulo each q_i
//! of the first base. Then r = (T + p·Σ ξ_i·M/q_i)/M is an integer, and below |T|/M + np/2. Modulo the second base it is
//! T/M + Σ ξ_i·p/q_i, which is one product with a matrix. The explicit CRT takes it back to the first base with another.
//! Each of the two has a quarter of the entries that a reduction in one step would have.
//!
//! An element x of F_p is held as an integer x·M mod p of at most 2^[`HELD_BITS`]·p in absolute value.

use std::sync::Arc;

use rug::Integer;
use rug::integer::Order;

use super::basis::{Basis, MAX_LEN, prime_words, times_radix, transform_primes};
use super::byte_matrix::{ByteMatrix, signed_bytes, signed_words};
use super::kernels::bytes::{FRACTION_BITS, TO_RESIDUES, TO_SECOND_BASE, TO_WORDS};
use super::stream::{Buffer, Stream};
use crate::flint::limbs::{rem, rem_word};
use crate::kernel::word::{inverse_mod, product_of};

/// A sum of signed bytes times numbers below p stays within this many bits more.
const HELD_BITS: u32 = 22;

pub struct Reduction {
    pub p: Integer,
    /// Both bases.
    pub basis: Basis,
    /// The scalings of a sum of products over 2^32, and of an element times 1.
    pub of_sums: Arc<Buffer>,
    pub of_elements: Arc<Buffer>,
    pub to_second_base: ByteMatrix,
    pub to_first_base: ByteMatrix,
    pub from_limbs: ByteMatrix,
    pub to_words: ByteMatrix,
    /// 2^HELD_BITS·p, which makes the sums of `to_words` positive.
    offset: Vec<u32>,
}

fn residue(x: &Integer, q: u64) -> u64 {
    rem_word(x.as_limbs(), q)
}

/// The entries of a row modulo q, for the four bytes of words that are to be multiplied by these numbers.
fn entries(numbers: impl Iterator<Item = u64>, q: u64) -> Vec<u32> {
    numbers.flat_map(|x| [0, 8, 16, 24].map(|shift| signed_bytes((times_radix(x, q) << shift) % q, q))).collect()
}

fn constants(q: u64, constant: u64) -> [u32; 4] {
    let [word, minus_inverse] = prime_words(q);
    [word, minus_inverse, times_radix(constant, q) as u32, ((1 << (32 + FRACTION_BITS)) / q) as u32]
}

impl Reduction {
    /// Nothing if p is so large that the primes run out, which is at about 180,000 bits.
    pub fn new(stream: &Arc<Stream>, p: &Integer) -> Option<Self> {
        // T is a sum of the terms of two products, and |T|/M must not exceed p.
        let least = Integer::from(p << (2 * HELD_BITS + (2 * MAX_LEN).ilog2()));
        let (mut primes, mut m, mut all) = (Vec::new(), Integer::from(1), transform_primes().filter(|q| p != q));
        while m < least {
            primes.push(all.next()?);
            m *= primes[primes.len() - 1];
        }
        // M′ must exceed 8r. The primes shrink slowly, so that holds for as many again unless they are thousands.
        let mut n = primes.len();
        primes.extend(all.take(2 * n));
        while product_of(primes.get(n..2 * n)?) < Integer::from(p * (8 * n)) {
            n += 1;
        }
        primes.truncate(2 * n);
        let (first, second) = primes.split_at(n);
        let (m, other) = (product_of(first), product_of(second));
        let cofactor = |m: &Integer, q: u64| Integer::from(m / q);
        let over = |x: &Integer, q: u64| inverse_mod(residue(x, q), q);

        let scales = first.iter().map(|&q| q - over(p, q) * over(&cofactor(&m, q), q) % q);
        let scales = scales.chain(second.iter().map(|&q| over(&m, q))).collect();
        let quotients = |x: &Integer, divisors: &[u64], q: u64| {
            let x = residue(x, q);
            entries(divisors.iter().map(|&divisor| x * inverse_mod(divisor % q, q) % q), q)
        };
        let rows = Vec::from_iter(second.iter().map(|&q| constants(q, over(&cofactor(&other, q), q))));
        let to_second_base = ByteMatrix::new(stream, TO_SECOND_BASE, n, &rows, |j| quotients(p, first, second[j]));
        let rows = Vec::from_iter(first.iter().map(|&q| constants(q, q - residue(&other, q))));
        let to_first_base = ByteMatrix::new(stream, TO_RESIDUES, n, &rows, |i| quotients(&other, second, first[i]));

        let (one, over_m) = (Integer::from(&m % p), m.invert(p).ok()?);
        let from_limbs = Self::from_limbs(stream, p, &one, &primes);
        let units = Vec::from_iter(second.iter().map(|&q| cofactor(&other, q) * &over_m % p));
        let to_words = Self::to_words(stream, p, &units, &(-other * over_m).modulo(p));
        let basis = Basis::new(stream, primes, scales);
        Some(Self {
            p: p.clone(),
            of_sums: basis.scaling(|q| times_radix(1, q)),
            of_elements: basis.scaling(|q| residue(&one, q)),
            basis,
            to_second_base,
            to_first_base,
            from_limbs,
            to_words,
            offset: Integer::from(p << HELD_BITS).to_digits(Order::Lsf),
        })
    }

    /// Byte k of an element counts for 256^k·M mod p. Each of those is 256 times the last, less a small multiple of p.
    fn from_limbs(stream: &Arc<Stream>, p: &Integer, one: &Integer, primes: &[u64]) -> ByteMatrix {
        let (words, mut power) = (2 * p.as_limbs().len() + 1, one.clone());
        let next_multiple = |_| {
            let multiple;
            (multiple, power) = Integer::from(&power << 8).div_rem(p.clone());
            multiple.to_u64_wrapping()
        };
        let multiples: Vec<u64> = (0..4 * words).map(next_multiple).collect();
        ByteMatrix::new(stream, TO_RESIDUES, words, &Vec::from_iter(primes.iter().map(|&q| constants(q, 0))), |j| {
            let q = primes[j];
            let (minus_p, mut x) = (q - times_radix(residue(p, q), q), times_radix(residue(one, q), q));
            let entry = |multiple: &u64| {
                let entry = signed_bytes(x, q);
                x = (256 * x + multiple * minus_p) % q;
                entry
            };
            multiples.iter().map(entry).collect()
        })
    }

    /// The explicit CRT mod p, given what each prime of the second base and each turn count for. Row w sums the words w.
    fn to_words(stream: &Arc<Stream>, p: &Integer, units: &[Integer], turn: &Integer) -> ByteMatrix {
        let words = 2 * p.as_limbs().len() + 1;
        let column = |x: Integer| {
            let mut column = vec![0; words];
            signed_words(x.as_limbs(), &mut column);
            column
        };
        let shifted = units.iter().flat_map(|unit| [0u32, 8, 16, 24].map(|shift| Integer::from(unit << shift) % p));
        let (columns, turn): (Vec<_>, Vec<u32>) = (shifted.map(column).collect(), turn.to_digits(Order::Lsf));
        let rows = Vec::from_iter((0..words).map(|w| [0, 0, turn.get(w).copied().unwrap_or(0), 0]));
        ByteMatrix::new(stream, TO_WORDS, units.len(), &rows, |w| columns.iter().map(|column| column[w]).collect())
    }

    /// The limbs of an element.
    pub fn width(&self) -> usize {
        self.p.as_limbs().len()
    }

    /// The limbs of the elements whose words have these sums.
    pub fn limbs(&self, sums: &[i64]) -> Vec<u64> {
        let (width, words) = (self.width(), 2 * self.width() + 1);
        let (mut limbs, mut wide) = (vec![0; sums.len() / words * width], vec![0u64; width + 1]);
        for (sums, element) in sums.chunks_exact(words).zip(limbs.chunks_exact_mut(width)) {
            let mut carry = 0;
            for (w, word) in bytemuck::cast_slice_mut::<u64, u32>(&mut wide).iter_mut().enumerate() {
                carry += sums.get(w).unwrap_or(&0) + i64::from(*self.offset.get(w).unwrap_or(&0));
                (*word, carry) = (carry as u32, carry >> 32);
            }
            rem(element, &wide, self.p.as_limbs());
        }
        limbs
    }
}
