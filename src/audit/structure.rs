//! The structure Z/n × Z/m of the group, where n divides m, and a point of prime order.

use std::time::Instant;

use rug::Integer;
use rug::ops::Pow;

use crate::curve::{Abscissas, Chart, Curve};
use crate::field::Field;
use crate::integer::factor::Factorization;

/// Points whose orders are taken. The largest power of a prime is missed with probability at most 2^−64.
const POINTS: usize = 64;

/// n, unless a number on the way cannot be factored in time. Its primes divide q − 1, and their squares divide
/// both the order and t² − 4q.
pub fn smaller_invariant(curve: &Curve, field: &Field, order: &Integer, deadline: Instant) -> Option<Integer> {
    let factors = Factorization::new(&Integer::from(field.order() - 1).gcd(order), deadline);
    factors.is_complete().then_some(())?;
    let (long, mut n) = (curve.long(field), Integer::from(1));
    let mut rng = long.rng();
    for r in factors.primes.keys() {
        let (cofactor, valuation) = order.clone().remove_factor(r);
        // Points of order 2 give the least order that there can be.
        let mut largest = valuation.div_ceil(2);
        for _ in 0..POINTS * 4 {
            if largest < valuation
                && let Some(point) = long.point_above(&field.random(&mut rng))
            {
                let first = long.multiply(&Some(point), &cofactor);
                let chain = std::iter::successors(Some(first), |point| Some(long.multiply(point, r)));
                largest = largest.max(chain.take(valuation as usize).take_while(Option::is_some).count() as u32);
            }
        }
        n *= r.clone().pow(valuation - largest);
    }
    Some(n)
}

/// A point of a prime order, in the curve's own coordinates.
pub fn point_of_order(curve: &Curve, field: &Field, order: &Integer, prime: &Integer) -> Option<[Integer; 2]> {
    Chart::new(curve, field).base_point(order, prime).map(|point| point.own)
}
