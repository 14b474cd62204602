//! The traces of the curves over F_p with complex multiplication by a given order.

use rug::Integer;

use crate::arith::Field;

/// A solution of 4p = t² − D·v² in non-negative integers, by Cornacchia's algorithm.
fn norm_equation(field: &Field, discriminant: i64) -> Option<(Integer, Integer)> {
    let p = field.p();
    if *p == 2 {
        return (0..3)
            .flat_map(|t| [(t, 1), (t, 2)])
            .find(|(t, v)| t * t - discriminant * v * v == 8)
            .map(|(t, v)| (t.into(), v.into()));
    }
    let mut t = field.int(discriminant).sqrt()?.to_integer();
    if t.is_odd() != (discriminant & 1 == 1) {
        t = p - t;
    }
    let (mut previous, four_p) = (Integer::from(p << 1), Integer::from(p << 2));
    let bound = four_p.clone().sqrt();
    while t > bound {
        previous %= &t;
        std::mem::swap(&mut previous, &mut t);
    }
    let (square, remainder) = (four_p - t.clone().square()).div_rem(discriminant.unsigned_abs().into());
    (remainder == 0 && square.is_perfect_square()).then(|| (t, square.sqrt()))
}

/// The traces of the elements of norm p in the order of discriminant D: none, two, or for D = −4 and −3 up to
/// four and six.
pub fn traces(field: &Field, discriminant: i64) -> Vec<Integer> {
    let Some((t, v)) = norm_equation(field, discriminant) else { return Vec::new() };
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::small::primes_from;
    use crate::arith::testing::field;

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
