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
use crate::arith::{Stop, Stopped, parallel};
use crate::curve::{BatchAdder, PointBatch, ShortCurve};
use layout::Steps;
use multiples::multiples;
use table::Table;

/// Additions that share an inversion. Their coordinates fit the second-level cache.
const CHUNK: usize = 1024;
/// After this many wrong proposals, the point's order is too small and another is drawn.
const MAX_WRONG: usize = 200;
/// Points to draw, from the curve and its twist in turn. One of the two groups always has points that serve.
const MAX_POINTS: usize = 64;
/// Complete searches that must find nothing before the congruences are held to be wrong. A key can differ
/// by chance, about once in 2^40.
const MAX_EMPTY: usize = 2;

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

    /// The keys of the chunk of steps from `start` on, given the points of the two lists.
    fn keys(&self, adder: &BatchAdder, points: &[PointBatch], start: usize) -> Vec<u64> {
        let end = self.len.min(start + CHUNK);
        let [mut first, mut second] = [0; 2].map(|_| adder.infinities(end - start));
        for run in self.runs[self.run_of(start)..].iter().take_while(|run| run.start < end) {
            let (from, to) = (run.start.max(start), end.min(run.start + run.firsts.len()));
            let offset = run.firsts.start + from - run.start;
            first.copy_from(from - start, &points[0], offset..offset + to - from);
            second.fill(from - start..to - start, &points[1], run.second);
        }
        adder.add(&first, &second, false).keys().collect()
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
    let (search, mut rng, mut empty) = (Search { curve, layout, origin, modulus, sides, stop }, curve.rng(), 0);
    for side in [1, -1].into_iter().cycle().take(MAX_POINTS) {
        match search.with_point(&curve.random_abscissa(side, &mut rng), side)? {
            Outcome::Found(trace) => return Ok(Some(trace)),
            Outcome::Empty if empty + 1 == MAX_EMPTY => break,
            Outcome::Empty => empty += 1,
            Outcome::SmallOrder => {}
        }
    }
    Ok(None)
}

impl<'f> Search<'_, 'f> {
    /// The points of the four lists. On the twist, `side` is −1 and the trace changes sign.
    fn list_points(&self, x: &crate::arith::Fp<'f>, side: i32) -> (BatchAdder<'f>, Vec<PointBatch>) {
        let (curve, point) = self.curve.model_through(x);
        let adder = BatchAdder::new(&curve);
        let base = curve.multiply(&point, &(self.modulus.clone() * side));
        let target = curve.multiply(&point, &(self.origin.clone() * side - curve.field().p() - 1));
        let lists: Vec<&[i128]> = self.sides.iter().flat_map(|side| &side.lists).map(Vec::as_slice).collect();
        let (all, mut start) = (multiples(&curve, &adder, &base, &lists.concat()), 0);
        let mut points = Vec::new();
        for list in lists {
            points.push(all.select(&(start..start + list.len() as u32).collect::<Vec<_>>()));
            start += list.len() as u32;
        }
        points[2] = adder.add(&points[2], &adder.pack(&[target]).select(&vec![0; points[2].len()]), true);
        (adder, points)
    }

    fn with_point(&self, x: &crate::arith::Fp<'f>, side: i32) -> Result<Outcome, Stopped> {
        let ([babies, giants], (adder, points)) = (&self.sides, self.list_points(x, side));
        let mut table = Table::new(babies.len);
        for chunks in babies.chunks().chunks(64 * parallel::threads()) {
            let keys = parallel::try_map(chunks, |&start| {
                self.stop.check().map(|()| babies.keys(&adder, &points[..2], start))
            })?;
            if !keys.iter().flatten().zip(chunks[0]..).all(|(&key, number)| table.insert(key, number)) {
                return Ok(Outcome::SmallOrder);
            }
        }
        let wrong = AtomicUsize::new(0);
        let propose = |s: i128| {
            let trace = self.modulus.clone() * s + &self.origin;
            // A match says nothing of the sign of the baby step, so this point settles that first.
            let order = Integer::from(self.curve.field().p() + 1) - trace.clone() * side;
            if *trace.as_abs() > *self.layout.hasse_bound() || !self.curve.is_killed_by(x, &order) {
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
            let keys = giants.keys(&adder, &points[2..], start);
            let mut matches =
                keys.iter().zip(start..).flat_map(|(&key, giant)| table.find(key).map(move |baby| (giant, baby)));
            matches.find_map(|(giant, baby)| {
                [1, -1].into_iter().find_map(|sign| propose(giants.value(giant) + sign * babies.value(baby)))
            })
        });
        outcome.unwrap_or(Ok(Outcome::Empty))
    }
}
