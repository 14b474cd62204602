//! Modular polynomials from isogeny volcanoes, for prime levels from 5 on (Bröker, Lauter and Sutherland).
//!
//! For each CRT prime: a root of the class polynomial is a curve on the surface (`start`), Vélu's formulas
//! descend to the floor (`velu`), the class groups enumerate both (`walk`), and Φ_ℓ is interpolated
//! (`interpolate`). The explicit CRT then gives either Φ_ℓ over Z or, as in Algorithm 1, its value over F_p.

mod batch;
#[cfg(feature = "gpu")]
mod card;
mod interpolate;
mod order;
mod start;
mod step;
mod velu;
mod walk;

use std::collections::HashSet;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use rug::Integer;

use super::{Invariant, Shape, Table};
use crate::error::{Error, Result};
use crate::field::word::{NarrowWord, Packed, WordField};
use crate::field::{Field, Fp, Vector};
use crate::integer::crt::{ExplicitCrt, SPARE_BITS};
use crate::kernel::lanes::{Portable, VectorPath, with_lanes};
use crate::runtime::parallel::{self, Progress, lock};
use crate::runtime::{Stop, memory};
use batch::{Batch, CrtOrder, Setback, checked, reduced, reduced_vectors};
use interpolate::{Interpolated, Interpolator};
use order::{SuitableOrder, SuitablePrime};
pub use step::{Fraction, Registers, Stepper};

/// How often a CRT is run again, without a prime that failed or with a larger bound, before giving up.
const ATTEMPTS: usize = 6;

/// From this many parents on, an order with a smooth conductor is the quicker (benchmark `volcano`).
const SMOOTH_PARENTS: usize = 40;

/// The parents whose children the hybrid holds at a time.
pub const HYBRID_PARENTS: usize = 16;

/// The most maximal orders that share the primes of one CRT.
const MAX_ORDERS: usize = 40;

/// The integers to compute.
#[derive(Clone, Copy)]
enum Job<'a> {
    Coefficients,
    /// The vectors, and the parents whose children are held at a time.
    Contraction(&'a [Vector<'a>], usize),
    /// The points, and one more than the number of derivatives.
    Online(&'a [Fp<'a>], usize),
}

pub struct Volcano {
    shape: Shape,
    path: VectorPath,
    parents: usize,
    source: Arc<CrtOrder>,
}

impl Volcano {
    pub fn new(shape: Shape, path: VectorPath) -> Self {
        Self::with_parents(shape, path, shape.row_len())
    }

    /// With at least this many curves on the surface.
    pub fn with_parents(shape: Shape, path: VectorPath, parents: usize) -> Self {
        let find = if parents < SMOOTH_PARENTS { SuitableOrder::find } else { SuitableOrder::find_smooth };
        Self { shape, path, parents, source: find(shape.level, parents).into() }
    }

    /// Whether Algorithm 1 over a field is the work of its card, and then the quickest way at any size of Φ.
    pub fn is_for_card(shape: Shape, field: &Field) -> bool {
        shape.invariant == Invariant::Weber && field.card().is_some_and(|card| shape.level >= card.least().level)
    }

    /// The bytes of the floors that all threads hold when they keep the children of so many parents.
    pub fn floor_bytes(shape: Shape, path: VectorPath, parents: usize) -> f64 {
        (parents * shape.level) as f64 * (8 * path.width() * parallel::threads()) as f64
    }

    /// All parents, which is Algorithm 1, if their children fit in memory, and otherwise those of the hybrid.
    pub fn parents_to_hold(shape: Shape, path: VectorPath) -> usize {
        let bytes = Self::floor_bytes(shape, path, shape.row_len());
        if bytes < 1e8 || bytes < memory::available() / 2.0 { shape.row_len() } else { HYBRID_PARENTS }
    }

    /// Φ_ℓ over Z or modulo a prime.
    pub fn table(&self, modulus: Option<&Integer>, stop: &Stop, progress: Progress) -> Result<Table> {
        self.run(Job::Coefficients, modulus, stop, progress, |integers| Table::new(self.shape, integers))
    }

    /// Algorithm 1: for each vector x, the Σ_a c_ab·x[⌊a/e⌋] for all b. Only those values are ever held mod p. With
    /// few parents `held` this is the hybrid, whose memory is linear in ℓ.
    pub fn contract<'f>(
        &self,
        vectors: &[Vector<'f>],
        held: usize,
        stop: &Stop,
        progress: Progress,
    ) -> Result<Vec<Vector<'f>>> {
        // The sums are linear over Z, so each coordinate is lifted on its own.
        let (field, coordinates) =
            (vectors[0].field(), vectors.iter().flat_map(Vector::coordinates).collect::<Vec<_>>());
        let sums = self.rows(Job::Contraction(&coordinates, held), field.prime_field(), stop, progress)?;
        Ok(sums.chunks(field.degree()).map(|sums| Vector::from_coordinates(field, sums)).collect())
    }

    /// Algorithm 2: for each point x, Φ(x, Y) and its first `orders` − 1 derivatives in x. The surface must have
    /// ℓ + 2 curves.
    pub fn online<'f>(
        &self,
        points: &[Fp<'f>],
        orders: usize,
        stop: &Stop,
        progress: Progress,
    ) -> Result<Vec<Vector<'f>>> {
        self.rows(Job::Online(points, orders), points[0].field(), stop, progress)
    }

    fn rows<'f>(&self, job: Job, field: &'f Field, stop: &Stop, progress: Progress) -> Result<Vec<Vector<'f>>> {
        self.run(job, Some(field.p()), stop, progress, |integers| {
            let row = || Vector::collect(field, integers.take(self.shape.level + 2).map(|x| field.element(&x)));
            std::iter::repeat_with(row).take_while(|row| !row.is_empty()).collect()
        })
    }

    fn run<R>(
        &self,
        job: Job,
        modulus: Option<&Integer>,
        stop: &Stop,
        progress: Progress,
        collect: impl FnOnce(&mut dyn Iterator<Item = Integer>) -> R,
    ) -> Result<R> {
        let len = self.shape.level + 2;
        // The integers, and the bits by which they may exceed the coefficients.
        let (count, growth) = match job {
            Job::Coefficients => (self.shape.triangle().count(), 0.0),
            Job::Contraction(vectors, _) => {
                (vectors.len() * len, f64::from(vectors[0].field().bits() + len.ilog2() + 1))
            }
            Job::Online(points, orders) => {
                let bits = points.iter().map(|x| x.to_integer().significant_bits()).max().unwrap_or(0);
                (points.len() * orders * len, len as f64 * f64::from(bits) + 3.0 * (len as f64).log2())
            }
        };
        let (mut height, mut failed) = (self.shape.height_bits(), Vec::new());
        for _ in 0..ATTEMPTS {
            let batches = self.batches(height + growth + f64::from(SPARE_BITS + 1), &failed)?;
            let primes: Vec<u64> = batches.iter().flat_map(Batch::moduli).collect();
            let (crt, done) = (Mutex::new(ExplicitCrt::new(&primes, modulus, count)), AtomicUsize::new(0));
            let report = |more: usize| progress(done.fetch_add(more, Ordering::Relaxed) + more, primes.len());
            let outcome = self.run_batches(&batches, job, &crt, stop, &report);
            let crt = crt.into_inner().unwrap_or_else(|poisoned| poisoned.into_inner());
            match outcome.map(|()| crt.finish()) {
                Ok(Some(mut integers)) => return Ok(collect(&mut integers)),
                Ok(None) => height = 1.25 * height + 64.0,
                Err(Setback::Prime(prime)) => failed.push(prime),
                Err(Setback::Fatal(error)) => return Err(error),
            }
        }
        Err(Error::Internal(format!("the modular polynomial of level {} fails its check", self.shape.level)))
    }

    /// Primes with a product above 2^bits. From some thousands on, one order has too few primes that fit a lane,
    /// and others join it. Beyond about 25,000 none has any, and the primes take whole words.
    fn batches(&self, bits: f64, failed: &[SuitablePrime]) -> Result<Vec<Batch>> {
        let (level, packed_bits) = (self.shape.level, Packed::<Portable>::BITS);
        for is_packed in [true, false].into_iter().skip(usize::from(self.path.width() == 1)) {
            let (size, lanes) = if is_packed { (packed_bits, self.path.width()) } else { (NarrowWord::BITS, 1) };
            let bound = (1 << size) / (level as i64).pow(2);
            let others: Box<dyn Iterator<Item = SuitableOrder>> = if is_packed || self.parents < SMOOTH_PARENTS {
                Box::new(SuitableOrder::maximal(level, self.parents, bound).take(MAX_ORDERS))
            } else {
                Box::new(SuitableOrder::smooth(level, self.parents, bound))
            };
            let (mut batches, mut seen, mut missing) = (Vec::new(), HashSet::new(), bits);
            for source in [self.source.clone()].into_iter().chain(others.map(Into::into)) {
                let (mut primes, first) = (Vec::new(), seen.len());
                for prime in source.order.primes(size).filter(|prime| !failed.contains(prime) && seen.insert(prime.p)) {
                    primes.push(prime);
                    missing -= (prime.p as f64).log2();
                    if missing <= 0.0 {
                        break;
                    }
                }
                let batch = |(i, primes): (usize, &[SuitablePrime])| Batch {
                    source: source.clone(),
                    primes: primes.to_vec(),
                    first: first + i * lanes,
                    is_packed,
                };
                batches.extend(primes.chunks(lanes).enumerate().map(batch));
                if missing <= 0.0 {
                    return Ok(batches);
                }
            }
        }
        Err(Error::OutOfReach(format!("level {level} has too few CRT primes below 2^61 in this invariant")))
    }

    /// Adds the residues of all batches to the CRT, and reports each number of primes that is done.
    fn run_batches(
        &self,
        batches: &[Batch],
        job: Job,
        crt: &Mutex<ExplicitCrt>,
        stop: &Stop,
        report: &(dyn Fn(usize) + Sync),
    ) -> Result<(), Setback> {
        #[cfg(feature = "gpu")]
        if let Job::Contraction(vectors, _) = job
            && Self::is_for_card(self.shape, vectors[0].field())
            && batches.iter().all(|batch| batch.is_packed)
            && let Some(queue) = vectors[0].field().card().and_then(|card| card.queue())
        {
            return self.contract_on_card(&queue, batches, vectors, crt, stop, report);
        }
        let run = |batch: &Batch| {
            let moduli = batch.moduli();
            match batch.is_packed {
                true => with_lanes!(self.path, |l| self.run_batch(Packed::new(l, &moduli), batch, job, crt, stop))?,
                false => self.run_batch(NarrowWord::new(moduli[0]), batch, job, crt, stop)?,
            }
            report(moduli.len());
            Ok(())
        };
        parallel::try_map(batches, run).map(drop)
    }

    /// Adds the residues of one batch to the CRT.
    fn run_batch<F: WordField>(
        &self,
        f: F,
        batch: &Batch,
        job: Job,
        crt: &Mutex<ExplicitCrt>,
        stop: &Stop,
    ) -> Result<(), Setback> {
        let (Batch { primes, first, .. }, walk) = (batch, batch.walk(f)?);
        let interpolator = Interpolator { f, walk: &walk, shape: self.shape, stop };
        let residues = match job {
            Job::Coefficients => interpolator.triangle(),
            Job::Contraction(vectors, held) => interpolator
                .sums(&interpolator.weights(&reduced_vectors(f, vectors)), held)
                .map(|sums| Interpolated::of_sums(f, self.shape.level, sums)),
            Job::Online(points, orders) => {
                interpolator.online(&points.iter().map(|x| reduced(f, x.limbs())).collect::<Vec<_>>(), orders)
            }
        };
        let residues = checked(f, primes, residues?)?;
        lock(crt).add(*first, &residues);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_highest_levels_have_enough_primes() {
        for level in [150_001, 199_999] {
            let shape = Shape { invariant: Invariant::Weber, level };
            // Enough for a field of 4000 bits.
            let bits = shape.height_bits() + 4096.0;
            let batches = Volcano::new(shape, VectorPath::available()[0]).batches(bits, &[]).unwrap();
            assert!(
                batches.iter().flat_map(|batch| &batch.primes).map(|prime| (prime.p as f64).log2()).sum::<f64>()
                    >= bits
            );
        }
    }

    #[test]
    fn every_small_generator_walks_correctly_with_others() {
        let symbol = |d: i64, q: usize| crate::integer::small::kronecker(d, q as u64);
        let norms = [5, 7, 11, 13, 17, 19, 23, 47];
        for pair in
            norms.iter().flat_map(|&a| norms.map(|b| [a, b])).filter(|&[a, b]| a != b && a.min(b) < order::SMALL_NORMS)
        {
            let level = [53, 59, 61, 67, 71, 73].into_iter().find(|&l| symbol(pair[0] as i64, l) == -1).unwrap();
            let is_suitable = |&d: &i64| {
                d % 3 != 0
                    && symbol(d, level) == -1
                    && pair.map(|q| symbol(d, q)) == [1, 1]
                    && crate::cm::fundamental_part(d) == d
            };
            let mut discriminants = (150..5000).map(|k| -7 - 8 * k).filter(is_suitable);
            let order = discriminants.find_map(|d| SuitableOrder::new(level, d, pair, 5..=200)).unwrap();
            let shape = Shape { invariant: Invariant::Weber, level };
            let table = Volcano { shape, path: VectorPath::available()[0], parents: 5, source: order.into() }.table(
                None,
                &Stop::default(),
                &|_, _| {},
            );
            assert!(table.ok() == Table::compiled(shape), "generators {pair:?}");
        }
    }
}
