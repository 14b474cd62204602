//! The final search: Atkin's match-and-sort, as baby and giant steps over the candidates for the trace.
//!
//! For a point P of the curve, (q + 1 − t₀)·P = s·G with G = m·P. A giant step g matches a baby step b when
//! g·G − (q + 1 − t₀)·P and b·G have one abscissa. A match is only a proposal, which the caller's test then tries.

mod lanes;
mod layout;
mod multiples;
mod numbering;

use std::sync::atomic::{AtomicUsize, Ordering};

use rug::Integer;

pub use layout::Layout;

use super::baby_steps::BabySteps;
use crate::curve::{Abscissas, Group, Point, ShortCurve};
use crate::field::{Arithmetic, Field, FixedDegree, Fp, with_arithmetic};
use crate::runtime::{Stop, Stopped, parallel};
use lanes::Multiples;
use layout::{Candidates, Parts};
use multiples::multiples;
use numbering::NumberedSteps;

/// After this many wrong proposals, the point's order is too small and another is drawn.
const MAX_WRONG: usize = 400;
/// Likewise with more baby steps than this at one abscissa.
const MAX_REPEATS: usize = 64;
/// Points to draw, from the curve and its twist in turn. One of the two groups always has points that serve.
const MAX_POINTS: usize = 64;

/// With fewer steps than this, the lanes do not repay the moving of points to them.
const MIN_STEPS_ON_LANES: usize = 300;

/// The keys of the chunk of steps that begins with a given number, unless a special case prevents them.
type ChunkKeys<'a> = &'a (dyn Fn(usize) -> Option<Vec<u64>> + Sync);

/// Whether a proposal is the trace.
type Test<'a> = &'a (dyn Fn(&Integer) -> bool + Sync);

/// Whether the lanes take the steps more quickly than the group law does.
pub fn is_on_lanes(field: &Field) -> bool {
    field.short_limbs().is_some() && field.width() > 1
}

/// What the steps with one point come to.
enum Matching {
    Found(Integer),
    Empty,
    SmallOrder,
    /// The lanes met a case that they do not handle.
    Special,
}

struct MatchSort<'a, 'f> {
    curve: &'a ShortCurve<'f>,
    hasse_bound: &'a Integer,
    /// t₀.
    origin: Integer,
    /// m.
    modulus: Integer,
    babies: NumberedSteps,
    giants: NumberedSteps,
    is_trace: Test<'a>,
    stop: &'a Stop,
}

/// The trace, or nothing if no candidate is right. q must exceed 229.
pub fn find_trace(
    curve: &ShortCurve,
    layout: &Layout,
    is_trace: Test,
    stop: &Stop,
) -> Result<Option<Integer>, Stopped> {
    let Candidates { origin, modulus, babies, giants } = layout.candidates();
    // Small traces are the likeliest.
    let centre = -Integer::from(&origin / &modulus).to_i128_wrapping();
    let (babies, giants) = (NumberedSteps::new(&babies, centre), NumberedSteps::new(&giants, centre));
    let match_sort =
        MatchSort { curve, hasse_bound: layout.hasse_bound(), origin, modulus, babies, giants, is_trace, stop };
    let mut rng = curve.rng();
    let mut on_lanes = is_on_lanes(curve.field()) && match_sort.babies.len() >= MIN_STEPS_ON_LANES;
    for side in [1, -1].into_iter().cycle().take(MAX_POINTS) {
        let x = curve.random_abscissa(side, &mut rng);
        match match_sort.with_abscissa(&x, side, on_lanes)? {
            Matching::Found(trace) => return Ok(Some(trace)),
            Matching::Empty => break,
            Matching::Special => on_lanes = false,
            Matching::SmallOrder => {}
        }
    }
    Ok(None)
}

impl<'f> MatchSort<'_, 'f> {
    /// The same as [`Self::with_point`], in the quickest form of the field's arithmetic.
    fn with_abscissa(&self, x: &Fp<'f>, side: i32, on_lanes: bool) -> Result<Matching, Stopped> {
        let field = self.curve.field();
        macro_rules! in_degrees {
            ($($degree:literal)*) => {$(
                if let Some(f) = FixedDegree::<$degree>::new(field) {
                    return self.with_point(f, x, side, on_lanes);
                }
            )*};
        }
        in_degrees!(2 3 4 5 6 7 8);
        with_arithmetic!(field, |f| self.with_point(f, x, side, on_lanes))
    }

    /// Searches with the point that has the abscissa x. On the twist, `side` is −1 and the trace changes sign.
    fn with_point<F: Arithmetic>(&self, f: F, x: &Fp<'f>, side: i32, on_lanes: bool) -> Result<Matching, Stopped> {
        let [a, d, x] = [&self.curve.a, &self.curve.cubic_at(x), x].map(|value| f.enter(value.limbs()));
        let (group, point) = Group::through(f, &a, &x, &d);
        let base = group.multiply_signed(&point, &(self.modulus.clone() * side));
        let shift = group.multiply_signed(&point, &(self.origin.clone() * side - f.order() - 1));

        let (babies, giants) = (&self.babies.parts, &self.giants.parts);
        if on_lanes {
            // The point itself is no small multiple of the base, and so it serves as the random one.
            let (field, minus_point) = (self.curve.field(), group.negate(&point));
            let lists = [
                Multiples { scalars: &babies.fine, offset: point.clone() },
                Multiples { scalars: &babies.coarse, offset: minus_point.clone() },
                Multiples { scalars: &giants.fine, offset: group.add(&point, &shift) },
                Multiples { scalars: &giants.coarse, offset: minus_point },
            ];
            let Some(points) = lanes::multiples(field, &group, &base, &lists) else { return Ok(Matching::Special) };
            let first = |list: usize| lists[..list].iter().map(|list| list.scalars.len()).sum();
            let [baby_firsts, giant_firsts] = [0, 2].map(|list| Parts { fine: first(list), coarse: first(list + 1) });
            return self
                .take_steps(&|start| lanes::keys(field, &self.babies, &points, &baby_firsts, start), &|start| {
                    lanes::keys(field, &self.giants, &points, &giant_firsts, start)
                });
        }
        let scalars = [&babies.fine[..], &babies.coarse, &giants.fine, &giants.coarse].concat();
        let mut points = multiples(&group, &base, &scalars).into_iter();
        let mut points_of = |parts: &Parts<Vec<i128>>| -> Parts<Vec<Point<F::Element>>> {
            let fine = points.by_ref().take(parts.fine.len()).collect();
            Parts { fine, coarse: points.by_ref().take(parts.coarse.len()).collect() }
        };
        let baby_points = points_of(babies);
        let mut giant_points = points_of(giants);
        giant_points.fine = group.sums(&giant_points.fine.iter().map(|point| [point, &shift]).collect::<Vec<_>>());

        self.take_steps(&|start| Some(group.keys_of_sums(&self.babies.summands(&baby_points, start))), &|start| {
            Some(group.keys_of_sums(&self.giants.summands(&giant_points, start)))
        })
    }

    fn take_steps(&self, baby_keys: ChunkKeys, giant_keys: ChunkKeys) -> Result<Matching, Stopped> {
        let mut baby_steps = BabySteps::with_capacity(self.babies.len());
        for starts in self.babies.chunks().chunks(16 * parallel::threads()) {
            for keys in parallel::try_map(starts, |&start| self.stop.check().map(|()| baby_keys(start)))? {
                let Some(keys) = keys else { return Ok(Matching::Special) };
                baby_steps.extend(&keys);
            }
        }
        self.take_giant_steps(&baby_steps, giant_keys)
    }

    fn take_giant_steps(&self, baby_steps: &BabySteps, keys: ChunkKeys) -> Result<Matching, Stopped> {
        let wrong = AtomicUsize::new(0);
        let ending = parallel::find_map(&self.giants.chunks(), |&start| {
            if let Err(stopped) = self.stop.check() {
                return Some(Err(stopped));
            }
            let Some(keys) = keys(start) else { return Some(Ok(Matching::Special)) };
            for i in baby_steps.sift(&keys) {
                for (repeats, baby) in baby_steps.find(keys[i]).enumerate() {
                    if repeats == MAX_REPEATS {
                        return Some(Ok(Matching::SmallOrder));
                    }
                    let (giant, baby) = (self.giants.value(start + i), self.babies.value(baby));
                    if let Some(ending) = [giant + baby, giant - baby].into_iter().find_map(|s| self.propose(s, &wrong))
                    {
                        return Some(Ok(ending));
                    }
                }
            }
            None
        });
        ending.unwrap_or(Ok(Matching::Empty))
    }

    /// Tries the trace t₀ + m·s. Nothing means that the steps go on.
    fn propose(&self, s: i128, wrong: &AtomicUsize) -> Option<Matching> {
        let trace = self.modulus.clone() * s + &self.origin;
        if *trace.as_abs() > *self.hasse_bound {
            return None;
        }
        if (self.is_trace)(&trace) {
            return Some(Matching::Found(trace));
        }
        (wrong.fetch_add(1, Ordering::Relaxed) >= MAX_WRONG).then_some(Matching::SmallOrder)
    }
}
