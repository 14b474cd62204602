//! The steps of the final search by the integer multiply-add, a step to a lane.
//!
//! The chord's formulas have no special cases, so a random point is added to every fine part and taken from every
//! coarse one. Whatever special case is left, other than a step at infinity, gives nothing, and the search is then
//! left to the group law.

use std::array::from_fn;

use super::layout::Parts;
use super::multiples::window_width;
use super::numbering::NumberedSteps;
use crate::curve::{Affine, Group, INFINITY_KEY, Point};
use crate::field::fixed_lanes::{Elements, FixedLanes, with_fixed_lanes};
use crate::field::{Arithmetic, Field, Fp, invert_all};
use crate::kernel::lanes::{Ifma, TWIN_WIDTH, vectorized};

/// Finite points, below p. Each coordinate has a row for each limb, which goes on for a vector past the last point.
pub type Points = Affine<Vec<Vec<i64>>>;

/// The multiples n·G + offset of one point, for an ascending list of n.
pub struct Multiples<'a, E> {
    pub scalars: &'a [i128],
    pub offset: Point<E>,
}

/// How each multiple is the sum of a start and one term for each window.
struct Recipe<'f> {
    /// The terms, and then the starts.
    table: Vec<Affine<Fp<'f>>>,
    /// For the start and then for each window, the place in the table for each multiple.
    summands: Vec<Vec<usize>>,
}

impl<'f> Recipe<'f> {
    /// Each list's least n goes into its start. A window of the rest with the digit d adds (d + 1)·2^place·G, so that
    /// no term is infinite, and the start takes the excess away.
    fn new<F: Arithmetic>(
        field: &'f Field,
        group: &Group<F>,
        base: &Point<F::Element>,
        lists: &[Multiples<F::Element>],
    ) -> Option<Self> {
        /// A term of the table costs as much as this many sums on the lanes.
        const TERM_COST: usize = 8;
        let scalars: Vec<u128> =
            lists.iter().flat_map(|list| list.scalars.iter().map(|n| (n - list.scalars[0]) as u128)).collect();
        let bits = scalars.iter().max().map_or(1, |n| (n | 1).ilog2() as usize + 1);
        let width = window_width(bits, scalars.len() / TERM_COST);
        let windows = bits.div_ceil(width);
        let doublings = group.doublings(base, windows * width);

        // Entry digit·windows + w is the term of window w. Setting one more bit of the digit adds 2^(place + bit)·G.
        let mut table: Vec<_> = doublings.iter().step_by(width).cloned().collect();
        for bit in 0..width {
            let pairs: Vec<_> =
                table.iter().enumerate().map(|(i, lower)| [lower, &doublings[i % windows * width + bit]]).collect();
            table.extend(group.sums(&pairs));
        }
        let excess: i128 = (0..windows).map(|w| 1 << (w * width)).sum();
        let mut summands = vec![Vec::new()];
        for list in lists {
            summands[0].extend(list.scalars.iter().map(|_| table.len()));
            table.push(group.add(&group.multiply_signed(base, &(list.scalars.first()? - excess).into()), &list.offset));
        }
        for w in 0..windows {
            summands.push(scalars.iter().map(|n| (n >> (w * width)) as usize % (1 << width) * windows + w).collect());
        }
        let plain = |x: F::Element| field.element(&group.arithmetic().leave(x));
        let table = table.into_iter().map(|point| point.map(|Affine { x, y }| Affine { x: plain(x), y: plain(y) }));
        Some(Self { table: table.collect::<Option<_>>()?, summands })
    }
}

/// The points of the lists, end to end.
pub fn multiples<F: Arithmetic>(
    field: &Field,
    group: &Group<F>,
    base: &Point<F::Element>,
    lists: &[Multiples<F::Element>],
) -> Option<Points> {
    follow(field, &Recipe::new(field, group, base, lists)?)
}

fn follow(field: &Field, recipe: &Recipe) -> Option<Points> {
    with_fixed_lanes!(field, |f| Chords(f).follow(recipe))?
}

/// The keys of the chunk of steps from `start` on. The points of the two kinds of parts begin at `firsts`.
pub fn keys(
    field: &Field,
    steps: &NumberedSteps,
    points: &Points,
    firsts: &Parts<usize>,
    start: usize,
) -> Option<Vec<u64>> {
    with_fixed_lanes!(field, |f| Chords(f).keys(steps, points, firsts, start))?
}

/// A vector of steps: the places of its first fine part and of its coarse part, and how many lanes count.
struct Block {
    fine: usize,
    coarse: usize,
    len: usize,
}

struct Chords<'a, I: Ifma, const N: usize>(&'a FixedLanes<'a, I, N>);

impl<I: Ifma, const N: usize> Chords<'_, I, N> {
    fn rows(&self, points: &[Affine<Elements<I, N>>]) -> Points {
        let f = self.0;
        let mut rows = Affine { x: vec![Vec::new(); N], y: vec![Vec::new(); N] };
        vectorized!(f, {
            for point in points.iter().chain(points.last()) {
                let (x, y) = (f.least(point.x), f.least(point.y));
                for i in 0..N {
                    rows.x[i].extend(f.twin.lanes(x[i]));
                    rows.y[i].extend(f.twin.lanes(y[i]));
                }
            }
        });
        rows
    }

    /// The vector whose limb i has the lanes `lanes(row i)`.
    #[inline(always)]
    fn load(&self, rows: &[Vec<i64>], lanes: impl Fn(&[i64]) -> [i64; TWIN_WIDTH]) -> Elements<I, N> {
        let mut vector = self.0.zero();
        for i in 0..N {
            vector[i] = self.0.twin.load(&lanes(&rows[i]));
        }
        vector
    }

    #[inline(always)]
    fn fine(&self, rows: &[Vec<i64>], block: &Block) -> Elements<I, N> {
        self.load(rows, |row| row[block.fine..].as_chunks().0[0])
    }

    #[inline(always)]
    fn coarse(&self, rows: &[Vec<i64>], block: &Block) -> Elements<I, N> {
        self.load(rows, |row| [row[block.coarse]; TWIN_WIDTH])
    }

    /// The points at up to a vector of places. The last fills the other lanes.
    #[inline(always)]
    fn select(&self, points: &Points, places: &[usize]) -> Affine<Elements<I, N>> {
        let places: [usize; TWIN_WIDTH] = from_fn(|lane| places[lane.min(places.len() - 1)]);
        let lanes = |row: &[i64]| from_fn(|lane| row[places[lane]]);
        Affine { x: self.load(&points.x, lanes), y: self.load(&points.y, lanes) }
    }

    /// Inverts the runs of some chords, unless one is zero.
    fn invert(&self, runs: &mut [Elements<I, N>]) -> Option<()> {
        invert_all(self.0, runs);
        (!self.0.is_zero(runs[0])).then_some(())
    }

    fn follow(&self, Recipe { table, summands }: &Recipe) -> Option<Points> {
        let f = self.0;
        let gather = |points: &[Affine<Fp>]| Affine {
            x: f.gather(&points.iter().map(|point| point.x.limbs()).collect::<Vec<_>>()),
            y: f.gather(&points.iter().map(|point| point.y.limbs()).collect::<Vec<_>>()),
        };
        let table = self.rows(&table.chunks(TWIN_WIDTH).map(gather).collect::<Vec<_>>());
        let mut sums = Vec::new();
        vectorized!(f, {
            for places in summands {
                let (mut terms, mut runs) = (Vec::with_capacity(sums.len()), Vec::with_capacity(sums.len()));
                for places in places.chunks(TWIN_WIDTH) {
                    terms.push(self.select(&table, places));
                }
                if sums.is_empty() {
                    sums = terms;
                    continue;
                }
                for (p, q) in sums.iter().zip(&terms) {
                    runs.push(f.sub(q.x, p.x));
                }
                self.invert(&mut runs)?;
                for ((p, q), inverse) in sums.iter_mut().zip(&terms).zip(&runs) {
                    let slope = f.mul(f.sub(q.y, p.y), inverse);
                    let x = f.sub(f.sub(f.square(slope), p.x), q.x);
                    *p = Affine { x, y: f.sub(f.mul(slope, f.sub(p.x, x)), p.y) };
                }
            }
            Some(())
        })?;
        Some(self.rows(&sums))
    }

    fn keys(&self, steps: &NumberedSteps, points: &Points, firsts: &Parts<usize>, start: usize) -> Option<Vec<u64>> {
        let (f, mut blocks) = (self.0, Vec::new());
        for piece in steps.pieces(start) {
            for fine in piece.fine.clone().step_by(TWIN_WIDTH) {
                let len = TWIN_WIDTH.min(piece.fine.end - fine);
                blocks.push(Block { fine: firsts.fine + fine, coarse: firsts.coarse + piece.coarse, len });
            }
        }
        let (mut keys, mut runs) = (Vec::with_capacity(blocks.len() * TWIN_WIDTH), Vec::with_capacity(blocks.len()));
        vectorized!(f, {
            let (mut infinite, mut done) = (Vec::new(), 0);
            for block in &blocks {
                let mut run = f.sub(self.coarse(&points.x, block), self.fine(&points.x, block));
                // A low limb of zero nearly always means a run of zero. It gives way to one that can be inverted.
                let mut low = f.twin.lanes(run[0]);
                if low.iter().fold(false, |found, &limb| found | (limb == 0)) {
                    for lane in (0..TWIN_WIDTH).filter(|&lane| f.twin.lanes(run[0])[lane] == 0) {
                        let same =
                            |rows: &[Vec<i64>]| rows.iter().all(|row| row[block.fine + lane] == row[block.coarse]);
                        if lane < block.len {
                            (same(&points.x) && !same(&points.y)).then_some(())?;
                            infinite.push(done + lane);
                        }
                        low[lane] = 1;
                    }
                    run[0] = f.twin.load(&low);
                }
                runs.push(run);
                done += block.len;
            }
            self.invert(&mut runs)?;
            for (block, inverse) in blocks.iter().zip(&runs) {
                let slope = f.mul(f.sub(self.coarse(&points.y, block), self.fine(&points.y, block)), inverse);
                let x = f.sub(f.sub(f.square(slope), self.fine(&points.x, block)), self.coarse(&points.x, block));
                keys.extend(f.twin.lanes(f.least(x)[0]).map(|limb| limb as u64));
                keys.truncate(keys.len() - (TWIN_WIDTH - block.len));
            }
            infinite.iter().for_each(|&i| keys[i] = INFINITY_KEY);
            Some(())
        })?;
        Some(keys)
    }
}
