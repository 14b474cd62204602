//! Norms from Z_q to Z_p. That of an element w near 1 is exp Tr log w.

use rug::Integer;
use rug::ops::Pow;

use super::tower::Tower;
use crate::error::{Error, Result};
use crate::poly::Poly;
use crate::runtime::{Stop, Stopped};

/// The root of N(w) of a degree prime to p, for w ≡ 1 mod p, or mod 4 if p = 2.
pub fn near_one<'f>(
    tower: &Tower<'f>,
    w: &Poly<'f>,
    root: usize,
    precision: u32,
    stop: &Stop,
) -> Result<Integer, Stopped> {
    let modulus = tower.scalars(precision).p();
    let scale = Integer::from(root).invert(modulus).expect("the degree is prime to p");
    let logarithm = trace_of_logarithm(tower, w, precision, stop)? * scale % modulus;
    Ok(exponential(&logarithm, tower.scalars(1).p(), precision))
}

/// A square root of the norm of a unit u, for p odd. u^p/σu is near 1, and its norm is N(u)^(p−1). That gives the root
/// but for a root of unity, which shows mod p.
pub fn square_root<'f>(tower: &Tower<'f>, u: &Poly<'f>, precision: u32, stop: &Stop) -> Result<Integer> {
    let (ring, modulus) = (tower.ring(precision), tower.scalars(precision).p());
    let Some(root) = tower.scalars(1).element(&tower.residue(u).norm()).sqrt() else {
        return Err(Error::Internal("the canonical lift gives a norm that is not a square".into()));
    };
    let root_of_unity = root.to_integer().pow_mod(modulus, modulus).expect("the exponent is positive");
    let w = ring.mul(&ring.pth_power(u), &tower.inverse(&ring.frobenius(u), precision));
    Ok(near_one(tower, &w, 2 * (tower.p() - 1), precision, stop)? * root_of_unity % modulus)
}

/// Tr log w mod p^k. After s powers by p, w is 1 + p^(s+1)·y, and the logarithm is −Σ (−y)^i·p^((s+1)i − s)/i. About k/s
/// of those terms count, and they take 2√(k/s) products (Paterson and Stockmeyer).
fn trace_of_logarithm<'f>(tower: &Tower<'f>, w: &Poly<'f>, k: u32, stop: &Stop) -> Result<Integer, Stopped> {
    let (ring, p) = (tower.ring(k), tower.scalars(1).p());
    let per_power = f64::from(tower.p().ilog2() + tower.p().count_ones() - 1);
    let products = |s: &u32| f64::from(*s) * per_power + 2.0 * (f64::from(k) / f64::from(s + 1)).sqrt();
    let s = (0..k).min_by(|a, b| products(a).total_cmp(&products(b))).unwrap_or(0);

    // The norm mod p^k does not depend on the further digits of the modulus.
    let wide = ring.refined(ring.modulus().modulo(tower.scalars(k + s)));
    let mut power = w.modulo(wide.scalars());
    for _ in 0..s {
        stop.check()?;
        power = wide.pth_power(&power);
    }
    let y = (power - 1).divided(tower.scalars(s + 1), ring.scalars());

    let coefficient = |i: u32| {
        let (unit, valuation) = Integer::from(i).remove_factor(p);
        let inverse = unit.invert(ring.scalars().p()).expect("p has been removed");
        p.clone().pow((s + 1) * i - s - valuation) * if i % 2 == 1 { inverse } else { -inverse }
    };
    let terms = (k + s + (k + s).ilog2() + 1) / (s + 1) + 1;
    let coefficients: Vec<Integer> = [Integer::ZERO].into_iter().chain((1..=terms).map(coefficient)).collect();
    let babies = coefficients.len().isqrt() + 1;
    let powers = ring.powers(&y, babies + 1);
    let rows: Vec<Vec<Integer>> = coefficients.chunks(babies).map(<[Integer]>::to_vec).collect();
    Ok(ring.trace(&ring.horner(&ring.combinations(&powers[..babies], &rows), &powers[babies])))
}

/// exp x mod p^k, where p divides x, and 4 does if p = 2. The terms past the 2k-th vanish, and the others are summed
/// over their common denominator.
fn exponential(x: &Integer, p: &Integer, k: u32) -> Integer {
    let (unit, valuation) = Integer::from(Integer::factorial(2 * k)).remove_factor(p);
    let (modulus, wide) = (p.clone().pow(k), p.clone().pow(k + valuation));
    let (mut sum, mut weight) = (Integer::from(1), Integer::from(1));
    for i in (1..=2 * k).rev() {
        weight = weight * i % &wide;
        sum = (sum * x + &weight) % &wide;
    }
    sum / p.clone().pow(valuation) * unit.invert(&modulus).expect("p has been removed") % modulus
}
