//! Brainpool's seeds: successive blocks of 40 hex digits of π and of e, from the digit before the point on.

use rug::Integer;

use crate::curve::Seed;

const BLOCK_BITS: u32 = 160;
/// They take up the error of rounding each term.
const GUARD_BITS: u32 = 64;

/// The block at a place, of a constant below 16 whose multiple `times` gives.
fn block(place: usize, times: impl Fn(Integer) -> Integer) -> Seed {
    let bits = BLOCK_BITS * (place as u32 + 1) - 4;
    Seed::of_number(&(times(Integer::from(1) << (bits + GUARD_BITS)) >> GUARD_BITS))
}

/// The sum of a series whose term k is the one before it times `ratio(k)`, a numerator and a denominator.
fn sum(mut term: Integer, ratio: impl Fn(u32) -> [u32; 2]) -> Integer {
    let (mut sum, mut k) = (Integer::ZERO, 0);
    while !term.is_zero() {
        sum += &term;
        k += 1;
        let [numerator, denominator] = ratio(k);
        term = term * numerator / denominator;
    }
    sum
}

/// π = 2·Σ k!/(1·3⋯(2k + 1)).
pub fn seed_from_pi(place: usize) -> Seed {
    block(place, |one| sum(one * 2, |k| [k, 2 * k + 1]))
}

/// e = Σ 1/k!.
pub fn seed_from_e(place: usize) -> Seed {
    block(place, |one| sum(one, |k| [1, k]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_seeds_are_those_of_rfc_5639() {
        assert_eq!(seed_from_pi(0).to_string(), "3243F6A8885A308D313198A2E03707344A409382");
        assert_eq!(seed_from_e(0).to_string(), "2B7E151628AED2A6ABF7158809CF4F3C762E7160");
    }
}
