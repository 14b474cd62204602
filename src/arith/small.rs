//! Number theory on numbers that fit a word: levels, class numbers and residues of the trace.

pub use crate::flint::word::{is_prime, sqrt_mod};

pub fn mul_mod(a: u64, b: u64, m: u64) -> u64 {
    match a.checked_mul(b) {
        Some(product) => product % m,
        None => (u128::from(a) * u128::from(b) % u128::from(m)) as u64,
    }
}

pub fn pow_mod(mut base: u64, mut exponent: u64, m: u64) -> u64 {
    let mut power = 1 % m;
    while exponent > 0 {
        if exponent & 1 == 1 {
            power = mul_mod(power, base, m);
        }
        base = mul_mod(base, base, m);
        exponent >>= 1;
    }
    power
}

pub fn gcd(mut a: u64, mut b: u64) -> u64 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}

/// (g, x, y) with g = gcd(a, b) = a·x + b·y and g ≥ 0.
pub fn extended_gcd(a: i64, b: i64) -> (i64, i64, i64) {
    let (mut r, mut x, mut y) = ((a, b), (1, 0), (0, 1));
    while r.1 != 0 {
        let q = r.0 / r.1;
        r = (r.1, r.0 - q * r.1);
        x = (x.1, x.0 - q * x.1);
        y = (y.1, y.0 - q * y.1);
    }
    if r.0 < 0 { (-r.0, -x.0, -y.0) } else { (r.0, x.0, y.0) }
}

/// The inverse of a unit modulo m < 2^63.
pub fn inverse_mod(a: u64, m: u64) -> u64 {
    let (g, x, _) = extended_gcd((a % m) as i64, m as i64);
    assert_eq!(g, 1, "{a} is not a unit modulo {m}");
    x.rem_euclid(m as i64) as u64
}

/// The Kronecker symbol (a/p) for a prime p.
pub fn kronecker(a: i64, p: u64) -> i32 {
    if p == 2 {
        return [0, 1, 0, -1, 0, -1, 0, 1][a.rem_euclid(8) as usize];
    }
    let (mut a, mut n, mut sign) = (a.rem_euclid(p as i64) as u64, p, 1);
    while a != 0 {
        let twos = a.trailing_zeros();
        a >>= twos;
        if (twos % 2 == 1 && matches!(n % 8, 3 | 5)) != (a % 4 == 3 && n % 4 == 3) {
            sign = -sign;
        }
        (a, n) = (n % a, a);
    }
    if n == 1 { sign } else { 0 }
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
