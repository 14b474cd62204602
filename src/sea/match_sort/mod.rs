//! The final search: Atkin's match-and-sort, as baby and giant steps over the candidates for the trace.
//!
//! For a point P of the curve, (p + 1 − t₀)·P = s·G with G = m·P. A giant step g matches a baby step b when
//! g·G − (p + 1 − t₀)·P and b·G have one abscissa. A match is only a proposal, which `verify` then tries.

mod layout;
mod multiples;
mod table;

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

use rug::Integer;

pub use layout::Layout;

use super::verify::is_trace;
use crate::arith::fixed::with_arithmetic;
use crate::arith::{Fp, Stop, Stopped, parallel};
use crate::curve::{Group, ShortCurve};
use layout::Steps;
use multiples::multiples;
use table::Table;

/// Additions that share an inversion. Their coordinates fit the first two levels of cache.
const CHUNK: usize = 512;
/// After this many wrong proposals, the point's order is too small and another is drawn.
const MAX_WRONG: usize = 400;
/// Points to draw, from the curve and its twist in turn. One of the two groups always has points that serve.
const MAX_POINTS: usize = 64;

/// One entry of the second list with the entries of the first whose sums with it lie in the window.
struct Run {
    second: usize,
    firsts: Range<usize>,
    /// The number of the run's first step.
    start: usize,
}

/// The steps of one side, numbered run by run.
struct Side {
    lists: [Vec<i128>; 2],
    runs: Vec<Run>,
    len: usize,
}

impl Side {
    /// The runs nearest to `centre` come first.
    fn new(steps: &Steps, centre: i128) -> Self {
        let lists = steps.split();
        let mut order: Vec<usize> = (0..lists[1].len()).collect();
        order.sort_by_key(|&i| (lists[1][i] + lists[0][lists[0].len() / 2] - centre).abs());
        let (mut runs, mut len) = (Vec::new(), 0);
        for second in order {
            let [low, high] = [steps.window.start, steps.window.end]
                .map(|end| lists[0].partition_point(|&s| s + lists[1][second] < end));
            if low < high {
                runs.push(Run { second, firsts: low..high, start: len });
                len += high - low;
            }
        }
        Self { lists, runs, len }
    }

    fn run_of(&self, number: usize) -> usize {
        self.runs.partition_point(|run| run.start <= number) - 1
    }

    fn value(&self, number: usize) -> i128 {
        let run = &self.runs[self.run_of(number)];
        self.lists[0][run.firsts.start + number - run.start] + self.lists[1][run.second]
    }

    fn chunks(&self) -> Vec<usize> {
        (0..self.len).step_by(CHUNK).collect()
    }

    /// The steps of the chunk from `start` on, as pairs of entries of lists that match the two lists of values.
    fn pairs<'p, P>(&self, [firsts, seconds]: &'p [Vec<P>; 2], start: usize) -> Vec<(&'p P, &'p P)> {
        let (end, mut pairs) = (self.len.min(start + CHUNK), Vec::with_capacity(CHUNK));
        for run in self.runs[self.run_of(start)..].iter().take_while(|run| run.start < end) {
            let part = start.saturating_sub(run.start)..run.firsts.len().min(end - run.start);
            pairs.extend(firsts[run.firsts.clone()][part].iter().map(|first| (first, &seconds[run.second])));
        }
        pairs
    }
}

enum Outcome {
    Found(Integer),
    Empty,
    SmallOrder,
}

struct Search<'a, 'f> {
    curve: &'a ShortCurve<'f>,
    layout: &'a Layout,
    origin: Integer,
    modulus: Integer,
    sides: [Side; 2],
    stop: &'a Stop,
}

/// The trace, or nothing if no candidate is right. p must exceed 229.
pub fn find_trace(curve: &ShortCurve, layout: &Layout, stop: &Stop) -> Result<Option<Integer>, Stopped> {
    let (origin, modulus, steps) = layout.steps();
    // Small traces are the likeliest.
    let centre = -Integer::from(&origin / &modulus).to_i128_wrapping();
    let sides = steps.each_ref().map(|steps| Side::new(steps, centre));
    let (search, mut rng) = (Search { curve, layout, origin, modulus, sides, stop }, curve.rng());
    for side in [1, -1].into_iter().cycle().take(MAX_POINTS) {
        match search.with_point(&curve.random_abscissa(side, &mut rng), side)? {
            Outcome::Found(trace) => return Ok(Some(trace)),
            Outcome::Empty => break,
            Outcome::SmallOrder => {}
        }
    }
    Ok(None)
}

impl<'f> Search<'_, 'f> {
    /// Searches with the point that has the abscissa x. On the twist, `side` is −1 and the trace changes sign.
    fn with_point(&self, x: &Fp<'f>, side: i32) -> Result<Outcome, Stopped> {
        let (curve, point) = self.curve.model_through(x);
        let base = curve.multiply(&point, &(self.modulus.clone() * side));
        let shift = curve.multiply(&point, &(self.origin.clone() * side - curve.field().p() - 1));
        let scalars: Vec<i128> = self.sides.iter().flat_map(|side| side.lists.concat()).collect();
        with_arithmetic!(curve.field(), |f| {
            let group = Group::new(f, &curve);
            let (mut all, shift) = (multiples(&group, &group.enter(&base), &scalars).into_iter(), group.enter(&shift));
            let mut points = self
                .sides
                .each_ref()
                .map(|side| side.lists.each_ref().map(|list| all.by_ref().take(list.len()).collect::<Vec<_>>()));
            points[1][0] = group.sums(&points[1][0].iter().map(|point| (point, &shift)).collect::<Vec<_>>());
            self.match_keys(&|side, start| group.keys_of_sums(&self.sides[side].pairs(&points[side], start)))
        })
    }

    /// `keys(side, start)` gives the keys of one chunk of baby steps (side 0) or giant steps (side 1).
    fn match_keys(&self, keys: &(dyn Fn(usize, usize) -> Vec<u64> + Sync)) -> Result<Outcome, Stopped> {
        let [babies, giants] = &self.sides;
        let mut table = Table::new(babies.len);
        for chunks in babies.chunks().chunks(64 * parallel::threads()) {
            let keys = parallel::try_map(chunks, |&start| self.stop.check().map(|()| keys(0, start)))?;
            if !keys.iter().flatten().zip(chunks[0]..).all(|(&key, number)| table.insert(key, number)) {
                return Ok(Outcome::SmallOrder);
            }
        }
        let wrong = AtomicUsize::new(0);
        let propose = |s: i128| {
            let trace = self.modulus.clone() * s + &self.origin;
            if *trace.as_abs() > *self.layout.hasse_bound() {
                return None;
            }
            if is_trace(self.curve, &trace) {
                return Some(Ok(Outcome::Found(trace)));
            }
            (wrong.fetch_add(1, Ordering::Relaxed) >= MAX_WRONG).then_some(Ok(Outcome::SmallOrder))
        };
        let outcome = parallel::find_map(&giants.chunks(), |&start| {
            if let Err(stopped) = self.stop.check() {
                return Some(Err(stopped));
            }
            let keys = keys(1, start);
            let mut matches = Vec::new();
            keys.iter().zip(start..).for_each(|(&key, giant)| table.find(key, |baby| matches.push((giant, baby))));
            let mut candidates = matches
                .into_iter()
                .flat_map(|(giant, baby)| [1, -1].map(|sign| giants.value(giant) + sign * babies.value(baby)));
            candidates.find_map(propose)
        });
        outcome.unwrap_or(Ok(Outcome::Empty))
    }
}
