//! The traces at j = 0 and 1728 over a field of one word, by the formulas of Gauss and Jacobi.
//!
//! - y² = x³ + a·x has t ≡ 2x·a^((p−1)/4) mod p, where p = x² + y² and x ≡ 1 mod 4.
//! - y² = x³ + b has t ≡ −L·(4b)^((p−1)/6) mod p, where 4p = L² + 27M² and L ≡ 1 mod 3.
//!
//! If p has no such form, the curve is supersingular.

use crate::cm::represent;
use crate::integer::small::mul_mod;
use crate::kernel::word::pow_mod;

/// Above this, the residue of the trace mod p tells it.
const LEAST_PRIME: u64 = 17;

/// The trace of y² = x³ + a·x + b for reduced coefficients of which just one is 0, unless p is tiny.
pub fn automorphic_trace(p: u64, a: u64, b: u64) -> Option<i64> {
    (p >= LEAST_PRIME && (a == 0) != (b == 0)).then_some(())?;
    let (factor, unit) = match a {
        0 if p % 3 == 1 => {
            let [x, y] = represent(p, 3)?;
            let l = match y % 3 {
                0 => 2 * x,
                _ if (x - y) % 3 == 0 => x + 3 * y,
                _ => x - 3 * y,
            };
            (if l.rem_euclid(3) == 1 { -l } else { l }, pow_mod(mul_mod(4, b, p), p / 6, p))
        }
        1.. if p % 4 == 1 => {
            let odd = represent(p, 1)?.into_iter().find(|x| x % 2 == 1)?;
            (if odd % 4 == 1 { 2 * odd } else { -2 * odd }, pow_mod(a, p / 4, p))
        }
        _ => return Some(0),
    };
    let residue = mul_mod(factor.unsigned_abs(), unit, p);
    Some(factor.signum() * if residue > p / 2 { -((p - residue) as i64) } else { residue as i64 })
}
