//! Arithmetic on single words, and sums of numbers that are held as limbs.

use rug::Integer;

/// The residue of least magnitude.
pub fn balanced(x: u64, q: u64) -> f64 {
    if x > q / 2 { -((q - x) as f64) } else { x as f64 }
}

/// The same for any integer.
pub fn balanced_residue(x: Integer, p: &Integer) -> Integer {
    let x = x.modulo(p);
    if Integer::from(&x << 1) > *p { x - p } else { x }
}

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

/// a += b if the condition holds, which no predictor could guess, so there is no branch.
#[inline(always)]
pub fn add_if(a: &mut [u64], b: &[u64], condition: bool) -> bool {
    let mask = u64::from(condition).wrapping_neg();
    a.iter_mut().zip(b).fold(false, |carry, (a, &b)| {
        let (sum, carry) = a.carrying_add(b & mask, carry);
        *a = sum;
        carry
    })
}

/// a −= b, and whether that borrowed.
#[inline(always)]
pub fn sub_borrow(a: &mut [u64], b: &[u64]) -> bool {
    a.iter_mut().zip(b).fold(false, |borrow, (a, &b)| {
        let (difference, borrow) = a.borrowing_sub(b, borrow);
        *a = difference;
        borrow
    })
}

/// The product of some words, such as the primes of a CRT.
pub fn product_of(words: &[u64]) -> Integer {
    words.iter().fold(Integer::from(1), |product, &word| product * word)
}

/// 1/n mod 2^64 for odd n. n is its own inverse mod 8, and each step of Newton's method doubles the bits.
pub fn inverse_mod_word(n: u64) -> u64 {
    (0..5).fold(n, |x, _| x.wrapping_mul(2u64.wrapping_sub(n.wrapping_mul(x))))
}
