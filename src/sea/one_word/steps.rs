//! Baby and giant steps for a trace t = t₀ + M·k. With Q = M·P and R = (p + 1 − t₀)·P, it solves R = k·Q.
//!
//! Abscissas match up to sign, so m baby steps allow giant steps of 2m + 1. Steps come in blocks C ± i·D around a
//! centre C, where both signs share an inverse. Any sum that has no slope ends the search.

use super::{Class, WordCurve};
use crate::arith::one_word::OneWord;

type Point = (u64, u64);

/// The affine group law of y² = x³ + a·x + b.
#[derive(Clone, Copy)]
struct Law {
    f: OneWord,
    a: u64,
}

impl Law {
    fn negate(self, (x, y): Point) -> Point {
        (x, self.f.sub(0, y))
    }

    /// The sum of a point and one with the abscissa `other`, given the slope between them.
    #[inline(always)]
    fn along(self, (x, y): Point, other: u64, slope: u64) -> Point {
        let f = self.f;
        let abscissa = f.sub(f.mul(slope, slope), f.add(x, other));
        (abscissa, f.sub(f.mul(slope, f.sub(x, abscissa)), y))
    }

    /// n·P for n > 0, in Jacobian coordinates.
    fn multiply(self, point: Point, n: u128) -> Option<Point> {
        let (f, (mut x, mut y), mut z) = (self.f, point, self.f.one);
        let (square, twice) = (|x| f.mul(x, x), |x| f.add(x, x));
        for bit in (0..n.ilog2()).rev() {
            let (xx, two_yy) = (square(x), twice(square(y)));
            let (m, s) = (f.add(f.add(twice(xx), xx), f.mul(self.a, square(square(z)))), f.mul(twice(x), two_yy));
            (x, z) = (f.sub(square(m), twice(s)), f.mul(twice(y), z));
            y = f.sub(f.mul(m, f.sub(s, x)), twice(square(two_yy)));
            if n >> bit & 1 == 1 {
                let zz = square(z);
                let (h, r) = (f.sub(f.mul(point.0, zz), x), f.sub(f.mul(f.mul(point.1, zz), z), y));
                let (v, hhh) = (f.mul(x, square(h)), f.mul(h, square(h)));
                (x, z) = (f.sub(f.sub(square(r), hhh), twice(v)), f.mul(h, z));
                y = f.sub(f.mul(r, f.sub(v, x)), f.mul(hhh, y));
            }
        }
        let inverse = f.invert(z)?;
        Some((f.mul(x, square(inverse)), f.mul(f.mul(y, inverse), square(inverse))))
    }

    /// Fills `products` with 1/(xᵢ − x) for each of the points and each of the two abscissas x. The two chains of
    /// products overlap, and share one inversion.
    fn invert_gaps(self, abscissas: [u64; 2], points: &[Point], products: &mut [[u64; 2]]) -> Option<()> {
        let (f, [first, second]) = (self.f, abscissas);
        let mut running = [f.one; 2];
        for (before, &(x, _)) in products.iter_mut().zip(points) {
            *before = running;
            running = [f.mul(running[0], f.sub(x, first)), f.mul(running[1], f.sub(x, second))];
        }
        let inverse = f.invert(f.mul(running[0], running[1]))?;
        running = [f.mul(inverse, running[1]), f.mul(inverse, running[0])];
        for (product, &(x, _)) in products.iter_mut().zip(points).rev() {
            *product = [f.mul(running[0], product[0]), f.mul(running[1], product[1])];
            running = [f.mul(running[0], f.sub(x, first)), f.mul(running[1], f.sub(x, second))];
        }
        Some(())
    }
}

/// Two centres, each with the w steps D on either side of it.
struct Walk {
    law: Law,
    /// D, 2D, …, w·D, and then the stride of the centres.
    multiples: Vec<Point>,
    products: Vec<[u64; 2]>,
    centres: [Point; 2],
}

impl Walk {
    /// The centres move by `stride`·D.
    fn new(law: Law, step: Point, w: usize, stride: usize, centres: [Point; 2]) -> Option<Self> {
        let (f, mut products, mut multiples, mut known) = (law.f, vec![[0; 2]; w + 1], vec![step; 5 * w + 2], 1);
        // Two blocks around 2k + 1 and 4k + 2 take k multiples to 5k + 2.
        while known < w {
            let first = law.multiply(step, 2 * known as u128 + 1)?;
            let (bases, (old, new)) = ([first, law.multiply(first, 2)?], multiples.split_at_mut(known));
            law.invert_gaps([bases[0].0, bases[1].0], old, &mut products)?;
            for (side, block) in new.chunks_exact_mut(2 * known + 1).take(2).enumerate() {
                let (base, y) = (bases[side], bases[side].1);
                block[known] = base;
                for (i, (&(x, other), inverses)) in old.iter().zip(&products).enumerate() {
                    block[known + i + 1] = law.along(base, x, f.mul(f.sub(other, y), inverses[side]));
                    block[known - i - 1] = law.along(base, x, f.mul(f.sub(f.sub(0, other), y), inverses[side]));
                }
            }
            known = 5 * known + 2;
        }
        multiples.truncate(w);
        multiples.push(law.multiply(step, stride as u128)?);
        Some(Self { law, multiples, products, centres })
    }

    /// Fills each block with the abscissas of its centre plus −w·D … w·D, and moves the centres on.
    fn advance(&mut self, blocks: &mut [Vec<u64>; 2]) -> Option<()> {
        let (law, f, w) = (self.law, self.law.f, self.multiples.len() - 1);
        law.invert_gaps([self.centres[0].0, self.centres[1].0], &self.multiples, &mut self.products)?;
        for side in 0..2 {
            let ((x, y), (below, above), stride) =
                (self.centres[side], blocks[side].split_at_mut(w), self.multiples[w]);
            above[0] = x;
            let sums = above[1..].iter_mut().zip(below.iter_mut().rev());
            for ((above, below), (other, inverses)) in sums.zip(self.multiples.iter().zip(&self.products)) {
                let (up, down) = (f.mul(f.sub(other.1, y), inverses[side]), f.mul(f.add(other.1, y), inverses[side]));
                let sum = f.add(other.0, x);
                (*above, *below) = (f.sub(f.mul(up, up), sum), f.sub(f.mul(down, down), sum));
            }
            self.centres[side] = law.along((x, y), stride.0, f.mul(f.sub(stride.1, y), self.products[w][side]));
        }
        Some(())
    }
}

/// Entries in a bucket of the table. At most half are in use on average; one that overflows forgets a step.
const BUCKET: usize = 8;

/// The baby steps, each as its number below 16 bits of its abscissa.
struct Table {
    buckets: Vec<[u32; BUCKET]>,
    lens: Vec<u8>,
}

impl Table {
    fn new(len: usize) -> Self {
        let buckets = (2 * len / BUCKET).next_power_of_two();
        Self { buckets: vec![[0; BUCKET]; buckets], lens: vec![0; buckets] }
    }

    #[inline(always)]
    fn place(&self, x: u64) -> (usize, u32) {
        (x as usize & (self.lens.len() - 1), x as u32 & 0xffff_0000)
    }

    #[inline(always)]
    fn insert(&mut self, x: u64, number: usize) {
        let (bucket, tag) = self.place(x);
        self.buckets[bucket][usize::from(self.lens[bucket]) % BUCKET] = tag | number as u32;
        self.lens[bucket] = self.lens[bucket].wrapping_add(1);
    }

    /// The numbers of the steps that may have this abscissa, unless there is none.
    #[inline(always)]
    fn find(&self, x: u64) -> Option<impl Iterator<Item = i64>> {
        let (bucket, tag) = self.place(x);
        let entries = &self.buckets[bucket];
        let is_hit = entries.iter().fold(false, |is_hit, entry| is_hit | (entry & 0xffff_0000 == tag));
        is_hit.then(|| entries.iter().map(move |entry| i64::from(entry ^ tag)).filter(|number| number >> 16 == 0))
    }
}

pub fn find_trace(curve: WordCurve, Class { value, modulus }: Class) -> Option<i64> {
    let (f, (x, side)) = (curve.f, curve.abscissa(&mut curve.seed(0)));
    // The point lies on this model of the curve or of its twist.
    let d = curve.cubic_at(x);
    let (law, point) = (Law { f, a: f.mul(curve.a, f.mul(d, d)) }, (f.mul(x, d), f.mul(d, d)));
    let (q, r) = (law.multiply(point, modulus as u128)?, law.multiply(point, curve.order(side, value))?);
    let q = if side == 1 { q } else { law.negate(q) };

    // The mean of |t| is 0.85√p, and the giant steps go outwards from 0.
    let reach = 2 * f.p.isqrt() as usize / modulus as usize + 2;
    let wanted = (reach * 3 / 7).isqrt();
    let (w, block) = (wanted.isqrt(), 2 * wanted.isqrt() + 1);
    let rounds = (wanted / (2 * block)).max(1);
    let (m, mut blocks) = (2 * block * rounds, [vec![0; block], vec![0; block]]);

    let mut table = Table::new(m);
    let centres = [law.multiply(q, w as u128 + 1)?, law.multiply(q, (w + 1 + block) as u128)?];
    let mut babies = Walk::new(law, q, w, 2 * block, centres)?;
    for round in 0..rounds {
        babies.advance(&mut blocks)?;
        for (first, abscissas) in (2 * block * round + 1..).step_by(block).zip(&blocks) {
            abscissas.iter().zip(first..).for_each(|(&x, number)| table.insert(x, number));
        }
    }

    // One centre starts from R and the other from −R, and both go up; the second starts a block further on.
    let giant = law.multiply(q, 2 * m as u128 + 1)?;
    let mut giants = Walk::new(law, giant, w, block, [r, r])?;
    let (stride, minus_r) = (giants.multiples[w], law.negate(r));
    let slope = f.mul(f.sub(stride.1, minus_r.1), f.invert(f.sub(stride.0, minus_r.0))?);
    giants.centres[1] = law.along(minus_r, stride.0, slope);
    for round in 0..=reach / (2 * m + 1) / block + 1 {
        giants.advance(&mut blocks)?;
        for (sign, (centre, abscissas)) in [1, -1].into_iter().zip((round..).zip(&blocks)) {
            for (i, &x) in abscissas.iter().enumerate() {
                let Some(numbers) = table.find(x) else { continue };
                let steps = ((centre * block + i) as i64 - w as i64) * (2 * m as i64 + 1);
                let mut traces = numbers.flat_map(|j| [j, -j]).map(|j| value + modulus * sign * (j - steps));
                if let Some(trace) = traces.find(|&trace| curve.is_trace(trace)) {
                    return Some(trace);
                }
            }
        }
    }
    None
}
