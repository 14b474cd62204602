//! The ℓ-isogenies between surface and floor, by Vélu's formulas on x-coordinates alone.
//!
//! Abscissas serve a curve and its twist alike, so the twist with the ℓ-torsion never has to be chosen.

use super::order::SuitablePrime;
use crate::arith::word::{Inverter, Scalar, WordField};

/// Half of all abscissas lie on the right twist.
const ATTEMPTS: i64 = 64;

/// y² = x³ + a·x + b, with points as (X, Z).
struct Line {
    f: Scalar,
    a: u64,
    b: u64,
}

type Abscissa = (u64, u64);

impl Line {
    fn times_four(&self, x: u64) -> u64 {
        let double = self.f.add(x, x);
        self.f.add(double, double)
    }

    fn double(&self, (x, z): Abscissa) -> Abscissa {
        let f = self.f;
        let (xx, zz) = (f.mul(x, x), f.mul(z, z));
        let (azz, bzzz) = (f.mul(self.a, zz), f.mul(self.b, f.mul(zz, z)));
        let numerator = f.sub(f.mul(f.sub(xx, azz), f.sub(xx, azz)), self.times_four(f.mul(f.add(x, x), bzzz)));
        (numerator, self.times_four(f.mul(z, f.mul_add(x, f.add(xx, azz), bzzz))))
    }

    fn add(&self, (x1, z1): Abscissa, (x2, z2): Abscissa, difference: Abscissa) -> Abscissa {
        let f = self.f;
        let (zz, left, right) = (f.mul(z1, z2), f.mul(x1, z2), f.mul(x2, z1));
        let (s, d) = (f.sub(f.mul(x1, x2), f.mul(self.a, zz)), f.sub(left, right));
        let numerator = f.sub(f.mul(s, s), self.times_four(f.mul(f.mul(self.b, zz), f.add(left, right))));
        (f.mul(numerator, difference.1), f.mul(f.mul(d, d), difference.0))
    }

    fn multiply(&self, point: Abscissa, n: u64) -> Abscissa {
        let ladder = (0..n.ilog2()).rev().fold((point, self.double(point)), |(low, high), bit| {
            let sum = self.add(low, high, point);
            if n >> bit & 1 == 1 { (sum, self.double(high)) } else { (self.double(low), sum) }
        });
        ladder.0
    }

    /// A point of order ℓ on the twist with `order` points.
    fn torsion_point(&self, l: u64, order: u64) -> Option<Abscissa> {
        let valuation =
            (1..).take_while(|&k| l.checked_pow(k).is_some_and(|power| order.is_multiple_of(power))).count();
        (1..=ATTEMPTS).find_map(|x| {
            let start = self.multiply((self.f.int(x), self.f.one()), order / l.pow(valuation as u32));
            let chain: Vec<_> = std::iter::successors(Some(start), |&point| Some(self.multiply(point, l)))
                .take(valuation + 1)
                .collect();
            chain.windows(2).find(|pair| pair[0].1 != 0 && pair[1].1 == 0).map(|pair| pair[0])
        })
    }
}

/// The j-invariant of the quotient of the curve with invariant `j` by a rational point of order ℓ. From the
/// surface that is a child, and from the floor it is the parent.
pub fn neighbour(f: Scalar, prime: SuitablePrime, level: usize, j: u64) -> Option<u64> {
    let k = f.div(j, f.sub(f.int(1728), j));
    let line = Line { f, a: f.mul(f.int(3), k), b: f.add(k, k) };
    let point = line.torsion_point(level as u64, (prime.p + 1).wrapping_add_signed(-prime.trace))?;
    let mut kernel = vec![point, line.double(point)];
    for n in 2..level / 2 {
        kernel.push(line.add(kernel[n - 1], point, kernel[n - 2]));
    }
    let mut inverses: Vec<u64> = kernel.iter().map(|point| point.1).collect();
    Inverter::new(f).invert(&mut inverses);
    let (mut s1, mut s2, mut s3) = (0, 0, 0);
    for (point, inverse) in kernel.iter().zip(inverses) {
        let x = f.mul(point.0, inverse);
        let square = f.mul(x, x);
        (s1, s2, s3) = (f.add(s1, x), f.add(s2, square), f.mul_add(square, x, s3));
    }
    let d = kernel.len() as i64;
    let a = f.dot(0, [(f.int(1 - 10 * d), line.a), (f.int(-30), s2)]);
    let b = f.dot(0, [(f.int(1 - 28 * d), line.b), (f.int(-70), s3), (f.int(-42), f.mul(line.a, s1))]);
    let cube = line.times_four(f.pow(a, 3));
    Some(f.div(f.mul(f.int(1728), cube), f.mul_add(f.int(27), f.mul(b, b), cube)))
}
