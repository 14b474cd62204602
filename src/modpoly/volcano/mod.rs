//! Modular polynomials from isogeny volcanoes, for prime levels from 5 on (Bröker, Lauter and Sutherland).
//!
//! For each CRT prime: a root of the class polynomial is a curve on the surface (`start`), Vélu's formulas
//! descend to the floor (`velu`), the class groups enumerate both (`walk`), and Φ_ℓ is interpolated
//! (`interpolate`). The explicit CRT then gives either Φ_ℓ over Z or, as in Algorithm 1, its value over F_p.

mod interpolate;
mod order;
mod start;
mod step;
mod velu;
mod walk;

use std::sync::Mutex;

use rug::Integer;

use super::{Shape, Table};
use crate::arith::crt::{ExplicitCrt, SPARE_BITS};
use crate::arith::lanes::{Portable, VectorPath, with_lanes};
use crate::arith::word::{Packed, Scalar, WordField};
use crate::arith::{Stop, Vector, parallel};
use crate::cm::hilbert_class_polynomial;
use crate::error::{Error, Result};
use crate::flint::limbs::rem_word;
use interpolate::Interpolant;
use order::{SuitableOrder, SuitablePrime};
use start::Start;
use walk::Walk;

/// How often a CRT is run again, without a prime that failed or with a larger bound, before giving up.
const ATTEMPTS: usize = 6;

/// The integers to compute.
#[derive(Clone, Copy)]
enum Job<'a> {
    Coefficients,
    Contraction(&'a [Vector<'a>]),
}

/// Why a set of primes gave no result.
enum Setback {
    Prime(SuitablePrime),
    Fatal(Error),
}

pub struct Volcano {
    shape: Shape,
    path: VectorPath,
    order: SuitableOrder,
    hilbert: Vec<Integer>,
}

impl Volcano {
    pub fn new(shape: Shape, path: VectorPath) -> Self {
        Self::on(shape, path, SuitableOrder::find(shape.level, shape.row_len()))
    }

    fn on(shape: Shape, path: VectorPath, order: SuitableOrder) -> Self {
        Self { shape, path, hilbert: hilbert_class_polynomial(order.discriminant), order }
    }

    /// Φ_ℓ over Z.
    pub fn table(&self, stop: &Stop) -> Result<Table> {
        let collect = |integers: &mut dyn Iterator<Item = Integer>| Table::new(self.shape, integers);
        self.run(Job::Coefficients, stop, collect)
    }

    /// Algorithm 1: for each vector x, the Σ_a c_ab·x[⌊a/e⌋] for all b. Only those values are ever held mod p.
    pub fn contract<'f>(&self, vectors: &[Vector<'f>], stop: &Stop) -> Result<Vec<Vector<'f>>> {
        let field = vectors[0].field();
        self.run(Job::Contraction(vectors), stop, |integers| {
            let mut results = vec![Vector::zeros(field, 0); vectors.len()];
            integers.enumerate().for_each(|(i, x)| results[i % vectors.len()].push(&field.element(&x)));
            results
        })
    }

    fn run<R>(&self, job: Job, stop: &Stop, collect: impl FnOnce(&mut dyn Iterator<Item = Integer>) -> R) -> Result<R> {
        let (count, modulus, growth) = match job {
            Job::Coefficients => (self.shape.triangle().count(), None, 0),
            Job::Contraction(vectors) => {
                let field = vectors[0].field();
                (
                    vectors.len() * (self.shape.level + 2),
                    Some(field.p()),
                    field.bits() + self.shape.row_len().ilog2() + 1,
                )
            }
        };
        let (mut height, mut failed) = (self.shape.height_bits(), Vec::new());
        for _ in 0..ATTEMPTS {
            let (primes, lanes) = self.primes(height + f64::from(growth + SPARE_BITS + 1), &failed)?;
            let crt =
                Mutex::new(ExplicitCrt::new(&primes.iter().map(|prime| prime.p).collect::<Vec<_>>(), modulus, count));
            let batches: Vec<_> = primes.chunks(lanes).enumerate().collect();
            let outcome = parallel::try_map(&batches, |&(index, batch)| {
                let moduli: Vec<u64> = batch.iter().map(|prime| prime.p).collect();
                let sink = (&crt, index * lanes);
                match lanes {
                    1 => self.run_batch(Scalar::new(moduli[0]), batch, job, sink, stop),
                    _ => with_lanes!(self.path, |l| self.run_batch(Packed::new(l, &moduli), batch, job, sink, stop)),
                }
            });
            let crt = crt.into_inner().unwrap_or_else(|poisoned| poisoned.into_inner());
            match outcome.map(|_| crt.finish()) {
                Ok(Some(mut integers)) => return Ok(collect(&mut integers)),
                Ok(None) => height = 1.25 * height + 64.0,
                Err(Setback::Prime(prime)) => failed.push(prime),
                Err(Setback::Fatal(error)) => return Err(error),
            }
        }
        Err(Error::Internal(format!("the modular polynomial of level {} fails its check", self.shape.level)))
    }

    /// Primes with a product above 2^bits, and how many go into a vector. The highest levels have too few
    /// primes that fit a lane, and use whole words.
    fn primes(&self, bits: f64, failed: &[SuitablePrime]) -> Result<(Vec<SuitablePrime>, usize)> {
        let sizes = [(Packed::<Portable>::BITS, self.path.width()), (Scalar::BITS, 1)];
        for (size, lanes) in sizes.into_iter().skip(usize::from(self.path.width() == 1)) {
            let (mut primes, mut missing) = (Vec::new(), bits);
            for prime in self.order.primes(size).filter(|prime| !failed.contains(prime)) {
                primes.push(prime);
                missing -= (prime.p as f64).log2();
                if missing <= 0.0 {
                    return Ok((primes, lanes));
                }
            }
        }
        Err(Error::OutOfReach(format!(
            "level {} has too few CRT primes below 2^61 in this invariant",
            self.shape.level
        )))
    }

    /// Adds the residues of one batch of primes to the CRT, in which the first of them has the given index.
    fn run_batch<F: WordField>(
        &self,
        f: F,
        primes: &[SuitablePrime],
        job: Job,
        (crt, first): (&Mutex<ExplicitCrt>, usize),
        stop: &Stop,
    ) -> Result<(), Setback> {
        let start = |&prime| Start::find(&self.order, &self.hilbert, prime).ok_or(Setback::Prime(prime));
        let mut starts = primes.iter().map(start).collect::<Result<Vec<_>, _>>()?;
        starts.resize(F::LANES, starts[primes.len() - 1]);
        let walk = Walk::new(f, &self.order, &starts);
        let interpolant =
            Interpolant::new(f, &walk, self.shape, stop).map_err(|stopped| Setback::Fatal(stopped.into()))?;
        if let Some(lane) = (0..primes.len()).find(|&lane| !interpolant.is_sound(lane)) {
            return Err(Setback::Prime(primes[lane]));
        }
        let values = match job {
            Job::Coefficients => interpolant.triangle(),
            Job::Contraction(vectors) => {
                let reduce =
                    |x: &Vector| (0..x.len()).map(|k| f.element(|lane| rem_word(x.limbs(k), f.prime(lane)))).collect();
                interpolant.contract(&vectors.iter().map(reduce).collect::<Vec<_>>())
            }
        };
        drop(interpolant);
        let mut crt = crt.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        f.enable(
            #[inline(always)]
            || {
                for lane in 0..primes.len() {
                    let mut residues = Vec::with_capacity(values.len());
                    for &value in &values {
                        residues.push(f.residue(value, lane));
                    }
                    crt.add(first + lane, residues.into_iter());
                }
            },
        );
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::modpoly::Invariant;

    #[test]
    fn every_small_generator_walks_correctly_with_others() {
        let symbol = |d: i64, q: usize| crate::arith::small::kronecker(d, q as u64);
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
            let table = Volcano::on(shape, VectorPath::available()[0], order).table(&Stop::default());
            assert!(table.ok() == Table::compiled(shape), "generators {pair:?}");
        }
    }
}
