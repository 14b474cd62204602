//! The traces of the curves over F_q with complex multiplication by a given order.

use std::ops::RemAssign;

use rug::Integer;

use crate::field::Field;
use crate::integer::small::sqrt_mod;

/// A square root of D modulo q = pⁿ, by Newton's method from one in the prime field. For n > 1, p must not divide D.
pub(super) fn square_root(prime_field: &Field, q: &Integer, n: usize, discriminant: i64) -> Option<Integer> {
    let mut root = prime_field.int(discriminant).sqrt()?.to_integer();
    for _ in 0..n.next_power_of_two().ilog2() {
        let inverse = Integer::from(&root << 1).invert(q).ok()?;
        root = ((root.square() + discriminant) * inverse).modulo(q);
    }
    Some(root)
}

/// The first of Euclid's remainders that does not exceed the bound, which is the heart of Cornacchia's algorithm.
fn first_remainder<T: PartialOrd + for<'a> RemAssign<&'a T>>(mut previous: T, mut remainder: T, bound: T) -> T {
    while remainder > bound {
        previous %= &remainder;
        std::mem::swap(&mut previous, &mut remainder);
    }
    remainder
}

/// [x, y] with p = x² + d·y² for a prime p of one word, where d is 1 or 3 so that every split prime has the form.
pub fn represent(p: u64, d: u64) -> Option<[i64; 2]> {
    let x = first_remainder(p, sqrt_mod(p - d, p)?, p.isqrt());
    Some([x as i64, ((p - x * x) / d).isqrt() as i64])
}

/// Cornacchia's algorithm: the solution of 4n = t² − D·v² in non-negative integers that goes with a square root of D
/// modulo 4n, if there is one. The root lies in [0, 2n).
pub(super) fn descend(n: &Integer, root: Integer, discriminant: &Integer) -> Option<(Integer, Integer)> {
    if *n == 1 {
        return Some((2.into(), 0.into()));
    }
    let four_n = Integer::from(n << 2);
    let t = first_remainder(Integer::from(n << 1), root, four_n.clone().sqrt());
    let (square, remainder) = (four_n - t.clone().square()).div_rem(discriminant.clone().abs());
    (remainder == 0 && square.is_perfect_square()).then(|| (t, square.sqrt()))
}

/// The same for the order q of a field, which must be 2 or odd. In an extension it finds only solutions with t prime to p.
fn norm_equation(field: &Field, discriminant: i64) -> Option<(Integer, Integer)> {
    let q = field.order();
    if *q == 2 {
        return (0..3)
            .flat_map(|t| [(t, 1), (t, 2)])
            .find(|(t, v)| t * t - discriminant * v * v == 8)
            .map(|(t, v)| (t.into(), v.into()));
    }
    let root = square_root(field.prime_field(), q, field.degree(), discriminant)?;
    descend(q, if root.is_odd() == (discriminant & 1 == 1) { root } else { q - root }, &discriminant.into())
}

/// The traces of (t + v√D)/2 times each unit, ascending: two, or for D = −4 and −3 up to four and six.
pub fn with_units(t: Integer, v: Integer, discriminant: i64) -> Vec<Integer> {
    let mut traces = match discriminant {
        -4 => vec![v * 2],
        -3 => vec![(v.clone() * 3 + &t) / 2, (v * 3 - &t) / 2],
        _ => Vec::new(),
    };
    traces.push(t);
    let mut traces: Vec<Integer> = traces.into_iter().flat_map(|t| [-t.clone(), t]).collect();
    traces.sort();
    traces.dedup();
    traces
}

/// The traces of the elements of norm q in the order of discriminant D.
pub fn traces(field: &Field, discriminant: i64) -> Vec<Integer> {
    norm_equation(field, discriminant).map_or_else(Vec::new, |(t, v)| with_units(t, v, discriminant))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::integer::small::primes_from;
    use crate::poly::testing::field;

    #[test]
    fn traces_match_a_direct_search() {
        for p in primes_from(2).take(120).map(|p| p as i64) {
            for d in (-100..0).filter(|d: &i64| d.rem_euclid(4) < 2) {
                let is_trace = |t: &i64| (1..60).any(|v| t * t - d * v * v == 4 * p);
                let expected: Vec<i64> = (-60..60).filter(is_trace).collect();
                assert_eq!(traces(&field(&p.to_string()), d), expected, "p = {p}, D = {d}");
            }
        }
    }
}
