//! A count over a field of one word, where setting up the kernel would cost more than the whole answer.
//!
//! Schoof's algorithm gives the trace mod 4, 3 and 5 where that pays, and baby and giant steps give the rest.
//!
//! In a small field the test of `on_points` needs dozens of points, and a proof is cheaper. The steps then cross the
//! whole Hasse interval, so that the trace is among the few candidates that they leave. Points of the curve and its
//! twist strike out the others (Mestre), and the last one must pass them too.

mod automorphic;
mod schoof;
mod steps;

use std::ops::ControlFlow;

use smallvec::SmallVec;

use super::on_points::{MESTRE_BOUND, pairs_to_try, try_sides};
use super::{Method, Trace};
use crate::curve::{Curve, KummerLine, Model};
use crate::field::Arithmetic;
use crate::field::word::FullWord;
use crate::runtime::Rng;
pub(super) use automorphic::automorphic_trace;
use steps::{Extent, visit_candidates};

/// From these sizes of p on, each modulus saves more steps than it costs (benchmark `one_word`).
const BITS_FOR_FOUR: u32 = 26;
const BITS_FOR_THREE: u32 = 48;
const BITS_FOR_FIVE: u32 = 60;
/// Up to this size of p, the rest of the interval costs less than the full test on points (same benchmark).
const BITS_FOR_PROOF: u32 = 44;

/// With more candidates than this, the point's order is too small and another is drawn.
const MAX_CANDIDATES: usize = 16;
/// Points to draw, from the curve and its twist in turn. On one of the two, over a tenth of the points serve.
const MAX_POINTS: usize = 1024;
/// A pair of points strikes out a wrong trace at least half of the time.
const MAX_PAIRS: usize = 128;

/// y² = x³ + a·x + b.
#[derive(Clone, Copy)]
struct WordCurve {
    f: FullWord,
    a: u64,
    b: u64,
}

/// The trace is `value` mod `modulus`, and 0 ≤ `value` < `modulus`.
#[derive(Clone, Copy)]
struct Class {
    value: i64,
    modulus: i64,
}

impl Class {
    const ANY: Self = Self { value: 0, modulus: 1 };

    /// With the residue modulo a number prime to the modulus, if it is known.
    fn join(self, l: i64, residue: Option<i64>) -> Self {
        let mut values = (0..l).map(|k| self.value + k * self.modulus);
        let value = residue.and_then(|residue| values.find(|value| (value - residue) % l == 0));
        value.map_or(self, |value| Self { value, modulus: self.modulus * l })
    }
}

impl WordCurve {
    fn line(self) -> KummerLine<FullWord> {
        KummerLine::new(self.f, self.a, self.b)
    }

    /// x³ + a·x + b, constant first.
    fn cubic(self) -> [u64; 4] {
        [self.b, self.a, 0, self.f.one()]
    }

    fn bits(self) -> u32 {
        self.f.p().ilog2() + 1
    }

    /// ⌊2√p⌋, which is 2s or 2s + 1 for s = ⌊√p⌋; and (2s + 1)² ≤ 4p means s² + s < p.
    fn hasse_bound(self) -> i64 {
        let s = self.f.p().isqrt();
        2 * s as i64 + i64::from(s * s + s < self.f.p())
    }

    /// The limbs of the order that a trace gives the curve (`side` 1) or its twist (−1).
    fn order(self, side: i32, trace: i64) -> [u64; 2] {
        let order = i128::from(self.f.p()) + 1 - i128::from(side) * i128::from(trace);
        [order as u64, (order >> 64) as u64]
    }

    fn discriminant(self) -> u64 {
        let Self { f, a, b } = self;
        f.sub(f.times(f.mul(f.square(a), a), -4), f.times(f.square(b), 27))
    }

    fn class(self) -> Class {
        let mut class = Class::ANY;
        if self.bits() >= BITS_FOR_FOUR {
            class = class.join(4, schoof::trace_mod_four(self));
        }
        if self.bits() >= BITS_FOR_THREE {
            class = class.join(3, schoof::trace_mod_three(self));
        }
        if self.bits() >= BITS_FOR_FIVE {
            class = class.join(5, schoof::trace_mod_five(self));
        }
        class
    }

    /// The trace if it is in the class.
    fn find_trace(self, class: Class, extent: Extent) -> Option<i64> {
        let line = self.line();
        let rng = &mut Rng::from_words([self.f.p(), self.a, self.b]);
        let passes = |trace: i64, pairs: u32, rng: &mut Rng| {
            let kills = |side| line.is_killed_by(&line.random_abscissa(side, rng), &self.order(side, trace));
            try_sides(pairs, kills).is_ok()
        };
        for side in [1, -1].into_iter().cycle().take(MAX_POINTS) {
            let x = line.random_abscissa(side, rng);
            let mut candidates = SmallVec::<[i64; MAX_CANDIDATES]>::new();
            let flow = visit_candidates(self, class, x, side, extent, |trace| {
                if extent == Extent::UntilTheTrace && passes(trace, pairs_to_try(self.bits()), rng) {
                    return ControlFlow::Break(Some(trace));
                }
                if candidates.len() == MAX_CANDIDATES {
                    return ControlFlow::Break(None);
                }
                candidates.push(trace);
                ControlFlow::Continue(())
            });
            match flow {
                ControlFlow::Break(Some(trace)) => return Some(trace),
                ControlFlow::Break(None) => continue,
                ControlFlow::Continue(()) if extent == Extent::UntilTheTrace => return None,
                ControlFlow::Continue(()) => {}
            }
            for _ in 0..MAX_PAIRS {
                candidates.retain(|trace| passes(*trace, 1, rng));
                if candidates.len() <= 1 {
                    return candidates.pop();
                }
            }
        }
        None
    }
}

/// The trace of y² = x³ + a·x + b for a prime p. There is none for p ≤ 229 or a singular curve, nor for j = 0 or
/// 1728, where Cornacchia's algorithm is quicker.
pub fn trace(p: u64, a: u64, b: u64) -> Option<(i64, Method)> {
    let f = (p > MESTRE_BOUND).then(|| FullWord::new(p))?;
    let curve = WordCurve { f, a: f.word(a), b: f.word(b) };
    if curve.a == 0 || curve.b == 0 || curve.discriminant() == 0 {
        return None;
    }
    let class = curve.class();
    let extent = if curve.bits() <= BITS_FOR_PROOF { Extent::WholeInterval } else { Extent::UntilTheTrace };
    let trace = curve.find_trace(class, extent)?;
    let method = match trace {
        0 => Method::Supersingular,
        _ if class.modulus > 4 => Method::Sea,
        _ => Method::BabyGiant,
    };
    Some((trace, method))
}

/// The same for a curve in any form, if its field is a prime one of one word. y² = x³ − 27c₄x − 54c₆ is isomorphic to it.
pub fn trace_of(curve: &Curve) -> Option<Trace> {
    let p = curve.p().to_u64().filter(|_| curve.field().degree() == 1)?;
    let [a, b] = match curve.model() {
        Model::Weierstrass { a, b } => [a, b].map(|c| c.to_u64_wrapping()),
        model => {
            let invariants = model.invariants();
            [invariants.c4() * -27i32, invariants.c6() * -54i32].map(|c| c.modulo(curve.p()).to_u64_wrapping())
        }
    };
    trace(p, a, b).map(|(value, method)| Trace { value: value.into(), method })
}

#[cfg(test)]
mod tests;
