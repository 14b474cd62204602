//! Rational subgroups of order 3, by solving the quartic ψ₃ in radicals.
//!
//! With Δ the discriminant of the curve, the roots xᵢ of ψ₃ have (x₁ + x₂)² = −(4a + ∛Δ)/3. Frobenius permutes them
//! evenly exactly when q ≡ 1 mod 3.

use rug::Integer;

use super::ShortCurve;

/// Whether one power in the field shows a rational subgroup of order 3. For q ≡ 2 mod 3 and b ≠ 0 it shows every one,
/// and for q ≡ 1 those that are the only one.
pub fn shows_subgroup_of_order_three(curve: &ShortCurve) -> bool {
    let (q, delta) = (curve.field().order(), curve.discriminant() * 16);
    if q.mod_u(3) == 1 {
        // If Δ is no cube, Frobenius turns three roots and fixes the fourth.
        return !(delta.pow(&Integer::from(q / 3)) - 1).is_zero();
    }
    // It either swaps x₁ and x₂ alone, or goes round all four and negates their sum.
    let cube_root = delta.pow(&(Integer::from(q << 1) / 3));
    ((cube_root + &curve.a * 4) * -3).legendre() == 1
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::curve::division_polynomial;
    use crate::field::Field;
    use crate::integer::small::primes_from;
    use crate::kernel::lanes::VectorPath;

    #[test]
    fn subgroups_are_shown_as_the_roots_of_the_division_polynomial_say() {
        for p in primes_from(5).take(10) {
            let field = Field::new(&p.into(), VectorPath::available()[0]);
            let elements: Vec<_> = (0..p as i64).map(|n| field.int(n)).collect();
            for a in &elements {
                for b in &elements {
                    let curve = ShortCurve { a: a.clone(), b: b.clone() };
                    if curve.discriminant().is_zero() {
                        continue;
                    }
                    let psi = division_polynomial(&curve, 3);
                    let roots = elements.iter().filter(|&x| psi.evaluate(x).is_zero()).count();
                    let expected = if p % 3 == 1 { roots == 1 } else { roots > 0 && !b.is_zero() };
                    assert_eq!(shows_subgroup_of_order_three(&curve), expected, "{curve:?} mod {p}");
                }
            }
        }
    }
}
