//! Number theory on numbers that fit a word: levels, class numbers and residues of the trace.

pub use crate::flint::word::{is_prime, sqrt_mod};
pub use crate::kernel::word::{extended_gcd, inverse_mod, mul_mod, pow_mod};

pub fn gcd(mut a: u64, mut b: u64) -> u64 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}

/// The Kronecker symbol (a/p) for a prime p.
pub fn kronecker(a: i64, p: u64) -> i32 {
    if p == 2 {
        return [0, 1, 0, -1, 0, -1, 0, 1][a.rem_euclid(8) as usize];
    }
    jacobi(a.rem_euclid(p as i64) as u64, p)
}

/// The Jacobi symbol (a/n) for odd n, by halving and subtracting.
pub fn jacobi(mut a: u64, mut n: u64) -> i32 {
    // The sign is the lowest bit. (2/n) is −1 when bits 1 and 2 of n differ, and a swap changes the sign when both
    // numbers have bit 1.
    let mut flips = 0;
    while a != 0 {
        let twos = a.trailing_zeros();
        a >>= twos;
        flips ^= u64::from(twos) & (n >> 1 ^ n >> 2);
        flips ^= u64::from(a < n) & (a & n) >> 1;
        (a, n) = (a.abs_diff(n), a.min(n));
    }
    if n == 1 { 1 - 2 * (flips & 1) as i32 } else { 0 }
}

/// One bit of a natural number that is given by its limbs.
#[inline]
pub fn bit(limbs: &[u64], place: usize) -> bool {
    limbs.get(place / 64).is_some_and(|limb| limb >> (place % 64) & 1 == 1)
}

/// The significant bits of such a number.
#[inline]
pub fn bit_len(limbs: &[u64]) -> usize {
    limbs.iter().rposition(|&limb| limb != 0).map_or(0, |top| 64 * top + limbs[top].ilog2() as usize + 1)
}

/// The primes that divide n > 0 with their exponents, ascending, by trial division.
pub fn factor(mut n: u64) -> Vec<(u64, u32)> {
    let mut factors = Vec::new();
    let mut q = 2;
    while q * q <= n {
        let mut exponent = 0;
        while n.is_multiple_of(q) {
            n /= q;
            exponent += 1;
        }
        if exponent > 0 {
            factors.push((q, exponent));
        }
        q += 1 + q % 2;
    }
    if n > 1 {
        factors.push((n, 1));
    }
    factors
}

/// The primes from `start` on.
pub fn primes_from(start: u64) -> impl Iterator<Item = u64> {
    (start..).filter(|&n| is_prime(n))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn symbols_and_inverses_match_their_definitions() {
        for p in primes_from(3).take(20) {
            for a in 1..p {
                let is_square = (1..p).any(|x| x * x % p == a);
                assert_eq!(kronecker(a as i64 - 3 * p as i64, p), if is_square { 1 } else { -1 });
                assert_eq!(inverse_mod(a, p) * a % p, 1);
            }
        }
    }
}
