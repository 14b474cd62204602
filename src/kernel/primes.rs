//! The transform primes: the largest primes below 2^49.5 that are 1 mod 2^20·3^5.
//!
//! At this size a double holds 11 multiples of q exactly, and `mul_mod` takes a reduced value times one of up
//! to 5.6q, which is what a radix-4 butterfly needs.

use std::cell::RefCell;

use super::word::pow_mod;
use crate::flint::word::is_prime;

/// Every transform prime has a root of unity of this order.
pub const ROOT_ORDER: u64 = 243 << 20;
/// ⌊2^49.5⌋.
const CEILING: u64 = 796_131_459_065_721;

#[derive(Clone, Copy)]
pub struct TransformPrime {
    pub q: u64,
    /// An element of order `ROOT_ORDER`.
    pub root: u64,
    /// log₂ of the product of this prime and the larger ones.
    bits_so_far: f64,
}

/// The transform prime at `index`, counting down from the largest.
pub fn nth(index: usize) -> TransformPrime {
    // A shared list would need a lock, which a fork could leave held for ever.
    thread_local!(static FOUND: RefCell<Vec<TransformPrime>> = const { RefCell::new(Vec::new()) });
    FOUND.with_borrow_mut(|found| extend_to(found, index))
}

fn extend_to(found: &mut Vec<TransformPrime>, index: usize) -> TransformPrime {
    while found.len() <= index {
        let above = found.last().map_or(CEILING, |last| last.q) / ROOT_ORDER;
        let q = (1..above).rev().map(|k| k * ROOT_ORDER + 1).find(|&q| is_prime(q)).expect("there are 250,000");
        let has_full_order = |&root: &u64| [2, 3].iter().all(|r| pow_mod(root, ROOT_ORDER / r, q) != 1);
        // 2 and 3 are squares modulo every such prime.
        let root = (5..).map(|g| pow_mod(g, q / ROOT_ORDER, q)).find(has_full_order).expect("F_q* is cyclic");
        let bits_so_far = found.last().map_or(0.0, |last| last.bits_so_far) + (q as f64).log2();
        found.push(TransformPrime { q, root, bits_so_far });
    }
    found[index]
}

/// log₂ of the product of the first `count` primes, where `count` is positive.
pub fn bits(count: usize) -> f64 {
    nth(count - 1).bits_so_far
}

/// How many transform primes have a product above 2^bits.
pub fn count_for_bits(bits: f64) -> usize {
    let least = ((bits / 49.5).ceil() as usize).max(1);
    (least..).find(|&count| self::bits(count) > bits).expect("the range is endless")
}
