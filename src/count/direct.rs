//! Counting the points of a curve over a small field one abscissa at a time.

use crate::curve::{Curve, LongCurve};
use crate::field::{Field, Fp};

/// Over fields of fewer elements than this, the points are simply counted.
pub const DIRECT_BOUND: u32 = 1 << 13;

/// The trace by a direct count, if the field is small enough.
pub fn trace_if_small(curve: &Curve, field: &Field) -> Option<i64> {
    let q = field.order().to_u32().filter(|&q| q < DIRECT_BOUND)?;
    if field.degree() == 1 {
        return Some(direct_trace(curve, q));
    }
    let long = curve.long(field);
    Some(if field.p().is_odd() { trace_by_squares(&long, field, q) } else { trace_by_sides(&long, field, q) })
}

fn trace_by_sides<'f>(curve: &LongCurve<'f>, field: &'f Field, q: u32) -> i64 {
    -(0..q).map(|x| i64::from(curve.side(&field.numbered(&x.into())))).sum::<i64>()
}

/// For p odd the equation is w² = (a₁x + a₃)² + 4·cubic, so the points are the pairs w, x that give both sides one value.
fn trace_by_squares<'f>(curve: &LongCurve<'f>, field: &'f Field, q: u32) -> i64 {
    let (p, four) = (field.modulus()[0], field.int(4));
    let number = |x: Fp| x.limbs().iter().rfold(0, |number, coordinate| number * p + coordinate) as usize;
    let (mut left, mut right) = (vec![0; q as usize], vec![0; q as usize]);
    for x in (0..q).map(|x| field.numbered(&x.into())) {
        let linear = curve.linear_at(&x);
        left[number(x.square())] += 1;
        right[number(Fp::sum_of_products([[&linear, &linear], [&four, &curve.cubic_at(&x)]]))] += 1;
    }
    i64::from(q) - left.iter().zip(right).map(|(left, right)| left * right).sum::<i64>()
}

/// The trace over a small prime field, by counting the solutions of the long Weierstrass equation.
pub fn direct_trace(curve: &Curve, p: u32) -> i64 {
    let [a1, a2, a3, a4, a6] = curve.model().long_form().map(|a| u64::from(a.mod_u(p)));
    let p = u64::from(p);
    let mut roots = vec![0; p as usize];
    (0..p).for_each(|y| roots[(y * y % p) as usize] += 1);
    let solutions = |x: u64| {
        let (linear, cubic) = ((a1 * x + a3) % p, (((x + a2) * x + a4) * x + a6) % p);
        match p {
            2 => (0..2).filter(|y| (y + linear * y) % 2 == cubic).count() as i64,
            _ => roots[((linear * linear + 4 * cubic) % p) as usize],
        }
    };
    p as i64 - (0..p).map(solutions).sum::<i64>()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::lanes::VectorPath;
    use crate::poly::testing::extension;
    use crate::runtime::Rng;

    #[test]
    fn the_table_of_squares_matches_the_quadratic_character() {
        let mut rng = Rng::new(1);
        for (p, degree) in [(3u32, 2), (3, 5), (3, 8), (5, 3), (7, 4), (43, 2), (89, 2)] {
            let (field, q) = (&extension(&p.to_string(), degree, VectorPath::available()[0]), p.pow(degree as u32));
            for _ in 0..4 {
                let curve = LongCurve::new(std::array::from_fn(|_| field.random(&mut rng)));
                assert_eq!(trace_by_squares(&curve, field, q), trace_by_sides(&curve, field, q), "{p}^{degree}");
            }
        }
    }
}
