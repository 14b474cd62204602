//! The ℓ-isogenies between surface and floor, by Vélu's formulas on x-coordinates alone.
//!
//! Abscissas serve a curve and its twist alike, so the twist with the ℓ-torsion never has to be chosen.

use super::order::SuitablePrime;
use crate::curve::{Abscissa, KummerLine, velu_codomain};
use crate::field::word::{NarrowWord, WordField};
use crate::field::{Arithmetic, invert_all};

/// Half of all abscissas lie on the right twist.
const ATTEMPTS: i64 = 64;

/// The abscissa of a point of order ℓ on the twist with `order` points.
fn torsion_abscissa(line: &KummerLine<NarrowWord>, l: u64, order: u64) -> Option<u64> {
    let f = line.arithmetic();
    let (mut cofactor, mut valuation) = (order, 0);
    while cofactor.is_multiple_of(l) {
        cofactor /= l;
        valuation += 1;
    }
    (1..=ATTEMPTS).find_map(|start| {
        let mut point = line.multiply(&f.int(start), &[cofactor]);
        for _ in 0..valuation {
            // This is 0 for the point at infinity too, and the ladder can start from neither.
            let x = Some(f.div(point.x, point.z)).filter(|&x| x != 0)?;
            point = line.multiply(&x, &[l]);
            if point.z == 0 {
                return Some(x);
            }
        }
        None
    })
}

/// The j-invariant of the quotient of the curve with invariant `j` by a rational point of order ℓ. From the
/// surface that is a child, and from the floor it is the parent.
pub fn neighbour(f: NarrowWord, prime: SuitablePrime, level: usize, j: u64) -> Option<u64> {
    let k = f.div(j, f.sub(f.int(1728), j));
    let (a, b) = (f.times(k, 3), f.twice(k));
    let line = KummerLine::new(f, a, b);
    let x = torsion_abscissa(&line, level as u64, (prime.p + 1).wrapping_add_signed(-prime.trace))?;

    // Entry n is (n + 1)·P.
    let point = Abscissa { x, z: f.one() };
    let mut kernel = vec![point, line.double(&point)];
    for n in 2..level / 2 {
        kernel.push(line.add(&kernel[n - 1], &point, &kernel[n - 2]));
    }
    let mut inverses: Vec<u64> = kernel.iter().map(|point| point.z).collect();
    invert_all(f, &mut inverses);
    // The sums of the first three powers of the abscissas, each of which has two points.
    let (mut s1, mut s2, mut s3) = (0, 0, 0);
    for (point, inverse) in kernel.iter().zip(inverses) {
        let x = f.mul(point.x, inverse);
        let square = f.square(x);
        s1 = f.add(s1, x);
        s2 = f.add(s2, square);
        s3 = f.mul_add(square, x, s3);
    }
    let [image_a, image_b] = velu_codomain(f, [&a, &b], level, &[s1, s2, s3].map(|sum| f.twice(sum)));
    let four_cubes = f.times(f.pow(image_a, 3), 4);
    Some(f.div(f.times(four_cubes, 1728), f.mul_add(f.int(27), f.square(image_b), four_cubes)))
}
