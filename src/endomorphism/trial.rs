//! A curve of a given trace over a word-size field, by trying random ones, one in each vector lane.
//!
//! If the trace is ±t, then (p + 1)·P and t·P have one abscissa for every point P of the curve or of its twist.
//! Few other curves pass that test at the abscissa 1, and those that do go on to the full one.

use rug::Integer;

use crate::count::on_points::is_trace;
use crate::curve::{KummerLine, ShortCurve};
use crate::field::Field;
use crate::field::word::{NarrowWord, Packed, WordField};
use crate::kernel::lanes::{Portable, with_lanes};
use crate::runtime::{Rng, Stop, Stopped};

/// The curves that a lane tries along one random line in the plane of (a, b).
const LINE_LEN: usize = 64;

/// The [a, b] that pass the test, on one line for each lane.
fn likely_curves<F: WordField>(f: F, trace: u64, rng: &mut Rng) -> Vec<[u64; 2]> {
    let mut likely = Vec::new();
    let [mut a, mut b, step_a, step_b] = [(); 4].map(|()| f.random(rng));
    f.enable(
        #[inline(always)]
        || {
            for _ in 0..LINE_LEN {
                let line = KummerLine::new(f, a, b);
                let (left, right) = (line.multiply(&f.one(), &[f.prime(0) + 1]), line.multiply(&f.one(), &[trace]));
                let gap = f.difference_of_products([&left.x, &right.z], [&right.x, &left.z]);
                let lanes = (0..F::LANES).filter(|&lane| f.residue(gap, lane) == 0);
                likely.extend(lanes.map(|lane| [f.residue(a, lane), f.residue(b, lane)]));
                (a, b) = (f.add(a, step_a), f.add(b, step_b));
            }
        },
    );
    likely
}

/// A curve with j ≠ 0, 1728 and the trace ±t, for t > 0. There must be one, and 229 < p < 2^61.
pub fn curve_of_trace<'f>(field: &'f Field, trace: u64, stop: &Stop) -> Result<ShortCurve<'f>, Stopped> {
    let p = field.p().to_u64_wrapping();
    let (mut rng, is_packed) = (Rng::new(p), field.path().width() > 1 && p >> Packed::<Portable>::BITS == 0);
    let is_right = |curve: &ShortCurve| {
        let is_general = !(curve.a.is_zero() || curve.b.is_zero() || curve.discriminant().is_zero());
        is_general && [1, -1].into_iter().any(|sign| is_trace(curve, &(Integer::from(trace) * sign)))
    };
    loop {
        stop.check()?;
        let likely = match is_packed {
            true => with_lanes!(field.path(), |l| likely_curves(Packed::new(l, &[p]), trace, &mut rng)),
            false => likely_curves(NarrowWord::new(p), trace, &mut rng),
        };
        let mut curves = likely.into_iter().map(|[a, b]| ShortCurve { a: field.int(a as i64), b: field.int(b as i64) });
        if let Some(curve) = curves.find(is_right) {
            return Ok(curve);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::count::direct_trace;
    use crate::curve::Curve;
    use crate::kernel::lanes::VectorPath;

    #[test]
    fn the_curve_has_the_directly_counted_trace_on_every_path() {
        for path in VectorPath::available() {
            let field = Field::new(&10007.into(), path);
            for trace in [1, 2, 52, 199] {
                let found = curve_of_trace(&field, trace, &Stop::default()).unwrap();
                let curve = Curve::weierstrass(10007, found.a.to_integer(), found.b.to_integer()).unwrap();
                assert_eq!(direct_trace(&curve, 10007).unsigned_abs(), trace);
            }
        }
    }
}
