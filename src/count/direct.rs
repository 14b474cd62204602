//! Counting the points of a curve over a small field one abscissa at a time.

use crate::curve::Curve;
use crate::field::Field;

/// Over fields of fewer elements than this, the points are simply counted.
pub const DIRECT_BOUND: u32 = 1 << 13;

/// The trace by a direct count, if the field is small enough.
pub fn trace_if_small(curve: &Curve, field: &Field) -> Option<i64> {
    let q = field.order().to_u32().filter(|&q| q < DIRECT_BOUND)?;
    if field.degree() == 1 {
        return Some(direct_trace(curve, q));
    }
    let long = curve.long(field);
    Some(-(0..q).map(|x| i64::from(long.side(&field.numbered(&x.into())))).sum::<i64>())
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
