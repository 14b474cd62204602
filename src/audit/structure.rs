//! The structure Z/n × Z/m of the group, where n divides m, and a point of prime order.

use std::time::Instant;

use rug::Integer;
use rug::ops::Pow;

use crate::arith::Field;
use crate::arith::factor::Factorization;
use crate::curve::{Chart, Curve};

/// Points whose orders are taken. The largest power of a prime is missed with probability at most 2^−64.
const POINTS: usize = 64;

/// n, unless a number on the way cannot be factored in time. Its primes divide p − 1, and their squares divide
/// both the order and t² − 4p.
pub fn smaller_invariant(curve: &Curve, field: &Field, order: &Integer, deadline: Instant) -> Option<Integer> {
    let p = curve.p();
    if *p <= 3 {
        // Only Z/2 × Z/2 over F_3 is not cyclic: there every affine point is its own negative.
        let is_square = *p == 3
            && *order == 4
            && tiny_points(curve).iter().all(|point| tiny_sum(curve, *point, Some(*point)).is_none());
        return Some(if is_square { 2.into() } else { 1.into() });
    }
    let factors = Factorization::new(&Integer::from(p - 1).gcd(order), deadline);
    factors.is_complete().then_some(())?;
    let (short, mut n) = (curve.short(field), Integer::from(1));
    let mut rng = short.rng();
    for q in factors.primes.keys() {
        let (cofactor, valuation) = order.clone().remove_factor(q);
        // Points of order 2 give the least order that there can be.
        let mut largest = valuation.div_ceil(2);
        for _ in 0..POINTS * 4 {
            let x = field.random(&mut rng);
            if largest < valuation && short.cubic_at(&x).legendre() == 1 {
                let (model, point) = short.model_through(&x);
                let chain = std::iter::successors(Some(model.multiply(&point, &cofactor)), |point| {
                    Some(model.multiply(point, q))
                });
                largest = largest.max(chain.take(valuation as usize).take_while(Option::is_some).count() as u32);
            }
        }
        n *= q.clone().pow(valuation - largest);
    }
    Some(n)
}

/// A point of the prime order q, in the curve's own coordinates.
pub fn point_of_order(curve: &Curve, field: &Field, order: &Integer, q: &Integer) -> Option<[Integer; 2]> {
    if *curve.p() > 3 {
        return Chart::new(curve, field).base_point(order, q).map(|point| point.own);
    }
    let multiple = |point| (0..q.to_u32().unwrap_or(0)).fold(None, |sum, _| tiny_sum(curve, point, sum));
    let is_long = curve.model().form().ends_with("weierstrass");
    tiny_points(curve)
        .into_iter()
        .find(|&point| is_long && multiple(point).is_none())
        .map(|(x, y)| [x.into(), y.into()])
}

fn tiny_coefficients(curve: &Curve) -> (i64, [i64; 5]) {
    let p = curve.p().to_u32_wrapping();
    (p.into(), curve.model().long_form().map(|a| a.mod_u(p).into()))
}

/// The affine points of the long form over F_2 or F_3.
fn tiny_points(curve: &Curve) -> Vec<(i64, i64)> {
    let (p, [a1, a2, a3, a4, a6]) = tiny_coefficients(curve);
    (0..p * p)
        .map(|n| (n / p, n % p))
        .filter(|(x, y)| ((y + a1 * x + a3) * y - ((x + a2) * x + a4) * x - a6) % p == 0)
        .collect()
}

/// Their group law. Every unit of those two fields is its own inverse.
fn tiny_sum(curve: &Curve, (x1, y1): (i64, i64), other: Option<(i64, i64)>) -> Option<(i64, i64)> {
    let ((p, [a1, a2, a3, a4, _]), Some((x2, y2))) = (tiny_coefficients(curve), other) else { return Some((x1, y1)) };
    let (rise, run) =
        if x1 == x2 { (3 * x1 * x1 + 2 * a2 * x1 + a4 - a1 * y1, y1 + y2 + a1 * x1 + a3) } else { (y2 - y1, x2 - x1) };
    let slope = rise * run;
    let x = slope * slope + a1 * slope - a2 - x1 - x2;
    (run % p != 0).then(|| (x.rem_euclid(p), (slope * (x1 - x) - y1 - a1 * x - a3).rem_euclid(p)))
}
