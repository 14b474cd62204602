//! CRT primes that go through the walk together: their way into it, and the check of what comes out.

use std::sync::{Arc, OnceLock};

use rug::Integer;

use super::interpolate::Interpolated;
use super::order::{SuitableOrder, SuitablePrime};
use super::start::Start;
use super::walk::Walk;
use crate::cm::small_class_polynomial;
use crate::error::Error;
use crate::field::Vector;
use crate::field::word::WordField;
use crate::flint::limbs::rem_word;
use crate::runtime::Stopped;

/// Why a set of primes gave no result.
pub enum Setback {
    Prime(SuitablePrime),
    Fatal(Error),
}

impl From<Stopped> for Setback {
    fn from(stopped: Stopped) -> Self {
        Self::Fatal(stopped.into())
    }
}

/// An order, with the class polynomial of its field.
pub struct CrtOrder {
    pub order: SuitableOrder,
    hilbert: OnceLock<Vec<Integer>>,
}

impl From<SuitableOrder> for Arc<CrtOrder> {
    fn from(order: SuitableOrder) -> Self {
        Arc::new(CrtOrder { hilbert: OnceLock::new(), order })
    }
}

/// Primes of one order that go through the walk together.
pub struct Batch {
    pub source: Arc<CrtOrder>,
    pub primes: Vec<SuitablePrime>,
    /// The place of its first prime among all.
    pub first: usize,
    pub is_packed: bool,
}

impl Batch {
    pub fn moduli(&self) -> Vec<u64> {
        self.primes.iter().map(|prime| prime.p).collect()
    }

    pub fn walk<F: WordField>(&self, f: F) -> Result<Walk<'_, F>, Setback> {
        let CrtOrder { order, hilbert } = &*self.source;
        let hilbert = hilbert.get_or_init(|| small_class_polynomial(order.field_discriminant()));
        let start = |&prime| Start::find(order, hilbert, prime).ok_or(Setback::Prime(prime));
        let mut starts = self.primes.iter().map(start).collect::<Result<Vec<_>, _>>()?;
        starts.resize(F::LANES, starts[self.primes.len() - 1]);
        Ok(Walk::new(f, order, &starts))
    }
}

pub fn reduced<F: WordField>(f: F, limbs: &[u64]) -> F::Element {
    f.element(|lane| rem_word(limbs, f.prime(lane)))
}

pub fn reduced_vectors<F: WordField>(f: F, vectors: &[Vector]) -> Vec<Vec<F::Element>> {
    vectors.iter().map(|x| (0..x.len()).map(|k| reduced(f, x.limbs(k))).collect()).collect()
}

/// The residues modulo each prime, if they pass their check.
pub fn checked<F: WordField>(
    f: F,
    primes: &[SuitablePrime],
    Interpolated { values, sign }: Interpolated<F::Element>,
) -> Result<Vec<Vec<u64>>, Setback> {
    if let Some(lane) = (0..primes.len()).find(|&lane| f.residue(f.mul(sign, sign), lane) != 1) {
        return Err(Setback::Prime(primes[lane]));
    }
    let mut residues = vec![vec![0; values.len()]; primes.len()];
    f.enable(
        #[inline(always)]
        || {
            for (lane, residues) in residues.iter_mut().enumerate() {
                for (residue, &value) in residues.iter_mut().zip(&values) {
                    *residue = f.residue(value, lane);
                }
            }
        },
    );
    Ok(residues)
}
