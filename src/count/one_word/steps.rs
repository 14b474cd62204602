//! Baby and giant steps for a trace t = t₀ + M·k. With Q = M·P and R = (p + 1 − t₀)·P, it solves R = k·Q.
//!
//! Abscissas match up to sign, so the baby steps 0·Q … m·Q allow giant steps of G = (2m + 1)·Q: every k is
//! g·(2m + 1) ± j with j ≤ m, and then R − g·G has the abscissa of j·Q.

use std::ops::ControlFlow;

use super::{Class, WordCurve};
use crate::curve::{Group, INFINITY_KEY, Point};
use crate::field::word::FullWord;
use crate::sea::BabySteps;

/// Up to so many baby steps, it is quickest to take them in one block, and the giant steps in another.
const MAX_IN_ONE_BLOCK: usize = 16;

/// Steps of D, taken in blocks of 2w + 1 around a centre.
struct Walk<'g> {
    group: &'g Group<FullWord>,
    /// D, 2D, …, (w + 1)·D.
    multiples: Vec<Point<u64>>,
    /// (2w + 1)·D, from one centre to the next.
    stride: Point<u64>,
    keys: Vec<u64>,
}

impl<'g> Walk<'g> {
    fn new(group: &'g Group<FullWord>, step: &Point<u64>, w: usize) -> Self {
        let multiples = group.progression(step, w + 1);
        Self { group, stride: group.add(&multiples[w - 1], &multiples[w]), multiples, keys: vec![0; 2 * w + 1] }
    }

    /// The keys of the centre plus −w·D … w·D. The centre moves on to the next block.
    fn advance(&mut self, centre: &mut Point<u64>) -> &[u64] {
        let w = self.multiples.len() - 1;
        *centre = self.group.keys_around(centre, &self.multiples[..w], &self.stride, &mut self.keys);
        &self.keys
    }
}

/// How far the giant steps are expected to go.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Extent {
    WholeInterval,
    UntilTheTrace,
}

/// Gives `visit` traces in the Hasse interval, the small ones first, until it breaks. They include all of the
/// class whose order kills the point with the abscissa x, which lies on the curve (`side` 1) or its twist (−1).
pub fn visit_candidates<B>(
    curve: WordCurve,
    class: Class,
    x: u64,
    side: i32,
    extent: Extent,
    mut visit: impl FnMut(i64) -> ControlFlow<B>,
) -> ControlFlow<B> {
    let (f, bound) = (curve.f, curve.hasse_bound());
    let (group, point) = Group::through(f, &curve.a, &x, &curve.line().cubic_at(&x));
    let r = group.multiply(&point, &curve.order(side, class.value));
    // On the twist the trace changes sign.
    let signed = if side == 1 { point } else { group.negate(&point) };
    let q = if class.modulus == 1 { signed } else { group.multiply(&signed, &[class.modulus as u64]) };

    // |k| ≤ reach. Going out to |k| = K takes K/m giant steps, so m = √K is best; the mean of |t| is 0.85√p.
    let reach = (bound / class.modulus) as usize + 1;
    let wanted = match extent {
        Extent::WholeInterval => reach.isqrt(),
        Extent::UntilTheTrace => (reach * 3 / 7).isqrt(),
    };
    // A walk of m steps takes w multiples and m/2w inversions, and an inversion costs a few multiples.
    let w = if wanted <= MAX_IN_ONE_BLOCK { wanted.div_ceil(2).max(1) } else { wanted.isqrt() + 1 };
    let block = 2 * w + 1;
    let m = block * (wanted / block).max(1);

    let mut babies = BabySteps::with_capacity(m + 1);
    babies.extend(&[INFINITY_KEY]);
    let mut walk = Walk::new(&group, &q, w);
    let mut centre = walk.multiples[w];
    for _ in 0..m / block {
        babies.extend(walk.advance(&mut centre));
    }

    // Block n ≥ 0 is around −R + n·block·G, and block n < 0 around R + |n|·block·G. They come as 0, −1, 1, −2, ….
    let giant = 2 * m + 1;
    let mut walk = Walk::new(&group, &group.multiply(&q, &[giant as u64]), w);
    // The blocks up to |n| cover every |k| ≤ (|n| + 1/2)·block·giant.
    let last = (reach + block * giant / 2) / (block * giant);
    let mut upward = group.negate(&r);
    let mut downward = if last > 0 { group.add(&r, &walk.stride) } else { None };
    for turn in 0..=2 * last {
        let (sign, centre) = if turn % 2 == 0 { (1, &mut upward) } else { (-1, &mut downward) };
        let keys = walk.advance(centre);
        for i in babies.sift(keys) {
            let g = sign * ((turn.div_ceil(2) * block + i) as i64 - w as i64);
            for j in babies.find(keys[i]).map(|j| j as i64) {
                for offset in [j, -j].into_iter().take(if j == 0 { 1 } else { 2 }) {
                    let trace = class.value + class.modulus * (g * giant as i64 + offset);
                    if trace.abs() <= bound {
                        visit(trace)?;
                    }
                }
            }
        }
    }
    ControlFlow::Continue(())
}
