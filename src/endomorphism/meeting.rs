//! An ideal that takes one curve to another with the same ring, by a meeting in the middle (Galbraith).
//!
//! Each side spreads over the class group in square tiles. A tile starts at a random short word, and runs along two
//! primes that belong to its side. The first side is held in a table of bounded size, and the second goes on until it
//! hits that. The long word that this gives is then shortened (Galbraith, Hess and Smart).

use rug::Integer;

use super::action::Action;
use crate::cm::{FactorBase, Word, estimated_class_number};
use crate::curve::ShortCurve;
use crate::error::{Error, Result};
use crate::isogeny::{Isogeny, Tiling, Vertex};
use crate::runtime::{Rng, parallel};

/// An entry of the table is one word: a hash, and below it this many bits for the vertex's place. So the table takes at
/// most 64 MB.
const PLACE_BITS: u32 = 23;
/// The time for a vertex over a field of 64 bits: a fixed part, and one for each coefficient of its two polynomials.
const VERTEX_SECONDS: f64 = 2e-6;
const TERM_SECONDS: f64 = 8e-9;
/// The places in the factor base of each side's primes, across and down. The second side may be the longer.
const FIRST_PRIMES: [usize; 2] = [0, 3];
const SECOND_PRIMES: [usize; 2] = [1, 2];
const MAX_SIDE: f64 = 512.0;
/// The first tiles start at words on this many primes.
const FIRST_WIDTH: usize = 10;
/// The second side gives up after this many times the tiles that it expects to need.
const PATIENCE: usize = 1000;

/// The sizes of a search, in vertices.
struct Plan {
    side: usize,
    held: f64,
    sought: f64,
}

impl Plan {
    /// A step along the border of a tile costs a hundred within it, so tiles are as large as leaves a few to a side.
    fn new(discriminant: &Integer) -> Self {
        let classes = estimated_class_number(discriminant);
        let held = classes.sqrt().min(f64::from(1 << PLACE_BITS) - MAX_SIDE.powi(2));
        Self { side: (classes.powf(0.25) / 2.0).clamp(2.0, MAX_SIDE) as usize, held, sought: classes / held }
    }

    fn tiles(&self, vertices: f64) -> usize {
        (vertices / self.side.pow(2) as f64).ceil() as usize
    }
}

/// What [`meet`] is expected to take on one thread.
pub fn meeting_seconds(p: &Integer, discriminant: &Integer) -> f64 {
    let Plan { held, sought, .. } = Plan::new(discriminant);
    let base = FactorBase::new(discriminant, p);
    let terms = |index: usize| base.primes.get(index).map_or(0.0, |prime| f64::from(prime.norm + 2).powi(2));
    let vertex = |[across, down]: [usize; 2]| VERTEX_SECONDS + TERM_SECONDS * (terms(across) + terms(down));
    (held * vertex(FIRST_PRIMES) + sought * vertex(SECOND_PRIMES))
        * (f64::from(p.significant_bits()) / 64.0).max(1.0).powf(1.5)
}

struct Side<'a, 'f> {
    action: &'a Action<'a>,
    curve: &'a ShortCurve<'f>,
    /// The places in the factor base of the primes across and down.
    primes: [usize; 2],
    tiling: Tiling<'f>,
    side: usize,
    expected_tiles: usize,
}

impl<'a, 'f> Side<'a, 'f> {
    fn new(
        action: &'a Action<'a>,
        curve: &'a ShortCurve<'f>,
        primes: [usize; 2],
        side: usize,
        expected_tiles: usize,
    ) -> Result<Self> {
        let levels = primes.map(|index| action.base.primes[index].norm as usize);
        let tiling = Tiling::new(curve.field(), levels, action.class.evaluator, action.class.stop)?;
        Ok(Self { action, curve, primes, tiling, side, expected_tiles })
    }

    /// The word of the vertex at a place, which counts through the tiles row by row. Later tiles start on more primes,
    /// so that they stay apart, and so that in the end the primes generate the group.
    fn word(&self, place: usize) -> Word {
        let (mut word, tile) = (self.action.base.empty_word(), place / self.side.pow(2));
        if tile > 0 {
            let width = FIRST_WIDTH + 2 * tile.ilog(3) as usize + tile / self.expected_tiles;
            let mut rng = Rng::from_words([tile as u64, self.primes[0] as u64]);
            word.iter_mut().take(width).for_each(|exponent| *exponent = rng.below(3) as i32 - 1);
        }
        word[self.primes[0]] += (place % self.side) as i32;
        word[self.primes[1]] += (place / self.side % self.side) as i32;
        word
    }

    /// The hash and the place of each vertex of a tile.
    fn tile(&self, tile: usize) -> Result<Vec<(u64, usize)>> {
        let first = tile * self.side.pow(2);
        let corner = self.action.apply(self.curve, &self.word(first))?;
        let border = |index: usize| -> Result<Vec<_>> {
            let steps =
                self.action.walk(&corner, std::iter::repeat_n(self.action.base.primes[index], self.side - 1))?;
            Ok(steps.iter().map(|step| step.codomain().j_invariant()).collect())
        };
        let top = [vec![corner.j_invariant()], border(self.primes[0])?].concat();
        let entry = |Vertex { key, row, column }| {
            (key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> PLACE_BITS, first + row * self.side + column)
        };
        Ok(self.tiling.fill(&top, &border(self.primes[1])?, self.action.class.stop)?.into_iter().map(entry).collect())
    }

    /// The vertices of the tiles below `end`, in order, with a tile at a time for each thread.
    fn vertices(&self, end: usize) -> impl Iterator<Item = Result<Vec<(u64, usize)>>> {
        (0..end).step_by(parallel::threads()).map(move |start| {
            let tiles: Vec<usize> = (start..end.min(start + parallel::threads())).collect();
            Ok(parallel::try_map(&tiles, |&tile| self.tile(tile))?.concat())
        })
    }
}

/// Horizontal isogenies from one curve to a model of the other. Both must have the ring of the action.
pub fn meet<'f>(action: &Action, from: &ShortCurve<'f>, to: &ShortCurve<'f>) -> Result<Vec<Isogeny<'f>>> {
    if from.isomorphism_to(to).is_some() {
        return Ok(Vec::new());
    }
    let plan = Plan::new(action.base.discriminant());
    let first = Side::new(action, from, FIRST_PRIMES, plan.side, plan.tiles(plan.held))?;
    let second = Side::new(action, to, SECOND_PRIMES, plan.side, plan.tiles(plan.sought))?;
    let mut table = Vec::with_capacity(first.expected_tiles * plan.side.pow(2));
    for vertices in first.vertices(first.expected_tiles) {
        table.extend(vertices?.into_iter().map(|(hash, place)| hash << PLACE_BITS | place as u64));
    }
    table.sort_unstable();
    for vertices in second.vertices(second.expected_tiles.saturating_mul(PATIENCE)) {
        for (hash, place) in vertices? {
            let entry = table.get(table.partition_point(|entry| entry >> PLACE_BITS < hash));
            let Some(entry) = entry.filter(|&entry| entry >> PLACE_BITS == hash) else { continue };
            let mut word = first.word((entry % (1 << PLACE_BITS)) as usize);
            word.iter_mut().zip(second.word(place)).for_each(|(exponent, back)| *exponent -= back);
            let word = action.base.shorten(&word, |word| action.seconds(word), f64::INFINITY, action.class.stop)?;
            let steps = action.walk(from, action.base.letters(&word))?;
            // Hashes can agree by chance, and a supersingular curve shares its j with a twist of the same trace.
            if steps.last().is_some_and(|last| last.codomain().isomorphism_to(to).is_some()) {
                return Ok(steps);
            }
        }
    }
    Err(Error::Internal("the walks from two curves with the same ring did not meet".into()))
}
