//! Affine additions of many pairs of points at once, with one inversion for all (Montgomery's trick).

use std::ops::Range;

use super::{Point, ShortCurve};
use crate::arith::kernel::{Batch, Kernel, Operand};
use crate::arith::lanes::DIGIT_BITS;
use crate::arith::{Fp, Vector};

/// Points whose coordinates are stored times the kernel's radix R.
#[derive(Clone)]
pub struct PointBatch {
    x: Batch,
    y: Batch,
    infinite: Vec<bool>,
}

impl PointBatch {
    pub fn len(&self) -> usize {
        self.infinite.len()
    }

    pub fn select(&self, indices: &[u32]) -> Self {
        let infinite = indices.iter().map(|&i| self.infinite[i as usize]).collect();
        Self { x: self.x.select(indices), y: self.y.select(indices), infinite }
    }

    pub fn negate_where(&mut self, condition: impl Fn(usize) -> bool) {
        self.y = self.y.arrange(self.len(), |i| (if condition(i) { -1 } else { 1 }, i));
    }

    pub fn copy_from(&mut self, start: usize, source: &Self, range: Range<usize>) {
        self.x.copy_from(start, &source.x, range.clone());
        self.y.copy_from(start, &source.y, range.clone());
        self.infinite[start..][..range.len()].copy_from_slice(&source.infinite[range]);
    }

    pub fn fill(&mut self, range: Range<usize>, source: &Self, index: usize) {
        self.x.fill(range.clone(), &source.x, index);
        self.y.fill(range.clone(), &source.y, index);
        self.infinite[range].fill(source.infinite[index]);
    }

    /// 49 bits that depend only on the abscissa. The same point has another key about once in 2^40 times.
    pub fn keys(&self) -> impl Iterator<Item = u64> {
        let key =
            |(&digit, &infinite): (&f64, &bool)| if infinite { 0 } else { digit as i64 as u64 % (1 << DIGIT_BITS) };
        self.x.row(0).iter().zip(&self.infinite).map(key)
    }
}

/// The group law of one curve on batches.
pub struct BatchAdder<'f> {
    curve: ShortCurve<'f>,
    kernel: &'f Kernel,
    radix: Fp<'f>,
    radix_inverse: Fp<'f>,
    one: Batch,
}

impl<'f> BatchAdder<'f> {
    pub fn new(curve: &ShortCurve<'f>) -> Self {
        let (field, kernel) = (curve.field(), curve.field().kernel());
        let radix = kernel.radix(field);
        Self { curve: curve.clone(), kernel, radix_inverse: field.one() / &radix, one: Batch::scalar(&radix), radix }
    }

    pub fn infinities(&self, len: usize) -> PointBatch {
        let zeros = || Batch::zeros(self.kernel.digits(), len);
        PointBatch { x: zeros(), y: zeros(), infinite: vec![true; len] }
    }

    pub fn pack(&self, points: &[Point<'f>]) -> PointBatch {
        let field = self.curve.field();
        let [x, y] = [false, true].map(|second| {
            let coordinate = |point: &Point<'f>| match point {
                Point::Infinity => field.zero(),
                Point::Affine(x, y) => (if second { y } else { x }) * &self.radix,
            };
            // `combine` takes every element to its one form nearest zero, which `keys` relies on.
            Batch::pack(&Vector::collect(field, points.iter().map(coordinate)))
        });
        PointBatch { x, y, infinite: points.iter().map(|point| *point == Point::Infinity).collect() }
    }

    pub fn get(&self, points: &PointBatch, index: usize) -> Point<'f> {
        let coordinate = |batch: &Batch| batch.get(self.curve.field(), index) * &self.radix_inverse;
        if points.infinite[index] {
            Point::Infinity
        } else {
            Point::Affine(coordinate(&points.x), coordinate(&points.y))
        }
    }

    fn mul(&self, a: &Batch, b: &Batch) -> Batch {
        self.kernel.products(&[(1, a.into(), b.into())], a.len())
    }

    /// The inverses of values that are not zero, by multiplying the two halves together and recursing.
    fn invert(&self, values: &Batch) -> Batch {
        let (field, len) = (self.curve.field(), values.len());
        if len == 1 {
            return Batch::scalar(&(self.radix.square() / values.get(field, 0)));
        }
        let half = len.div_ceil(2);
        let (low, mut high) = (values.slice(0..half), values.slice(half..2 * half));
        high.fill(len - half..half, &self.one, 0);
        let inverses = self.invert(&self.mul(&low, &high));
        let mut out = Batch::zeros(self.kernel.digits(), len);
        out.copy_from(0, &self.mul(&inverses, &high), 0..half);
        out.copy_from(half, &self.mul(&inverses, &low), 0..len - half);
        out
    }

    /// The sums of two batches of one length. Without `ordinates` they serve only for their keys.
    pub fn add(&self, p: &PointBatch, q: &PointBatch, ordinates: bool) -> PointBatch {
        let len = p.len();
        let difference = |a: &Batch, b: &Batch| self.kernel.combine(&[(1, Operand::from(a)), (-1, b.into())], len);
        let mut run = difference(&q.x, &p.x);
        let digits = run.row(0);
        let is_special = |&i: &usize| p.infinite[i] | q.infinite[i] || digits[i] == 0.0;
        let special: Vec<usize> = (0..len).filter(is_special).collect();
        special.iter().for_each(|&i| run.set(i, &self.one, 0));

        let slope = self.mul(&difference(&q.y, &p.y), &self.invert(&run));
        let x = self
            .kernel
            .combine(&[(1, (&self.mul(&slope, &slope)).into()), (-1, (&p.x).into()), (-1, (&q.x).into())], len);
        let y = if ordinates { difference(&self.mul(&slope, &difference(&p.x, &x)), &p.y) } else { slope };
        let mut sums = PointBatch { x, y, infinite: vec![false; len] };
        for i in special {
            match (p.infinite[i], q.infinite[i]) {
                (true, _) => sums.fill(i..i + 1, q, i),
                (_, true) => sums.fill(i..i + 1, p, i),
                _ => sums.fill(i..i + 1, &self.pack(&[self.curve.add(&self.get(p, i), &self.get(q, i))]), 0),
            }
        }
        sums
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::Rng;
    use crate::arith::testing::fields;

    #[test]
    fn batch_sums_match_single_sums_in_every_special_case() {
        for field in fields(&[9, 64, 200]) {
            let mut rng = Rng::new(11);
            let curve = ShortCurve { a: field.int(3), b: field.int(5) };
            let (curve, point) = curve.model_through(&curve.random_abscissa(1, &mut rng));
            let multiple = |n: i32| curve.multiply(&point, &n.into());
            let pairs: Vec<_> = (-3..4).flat_map(|m| (-3..4).map(move |n| (m, n))).collect();
            let (p, q): (Vec<_>, Vec<_>) = pairs.iter().map(|&(m, n)| (multiple(m), multiple(n))).unzip();
            let adder = BatchAdder::new(&curve);
            let sums = adder.add(&adder.pack(&p), &adder.pack(&q), true);
            for (i, (m, n)) in pairs.into_iter().enumerate() {
                assert_eq!(adder.get(&sums, i), multiple(m + n));
            }
            assert_eq!(curve.doublings(&point, 6), [1, 2, 4, 8, 16, 32].map(multiple));
        }
    }
}
