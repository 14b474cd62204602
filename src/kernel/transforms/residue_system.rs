//! What the lanes of a convolution stand for: primes over F_p, and pairs of a point and a prime over an extension.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::{Arc, Mutex, OnceLock};

use rug::Integer;

use crate::kernel::conversions::explicit_crt::ExplicitCrt;
use crate::kernel::conversions::transpose::Groups;
use crate::kernel::extensions::interpolation::Points;
use crate::kernel::extensions::point_crt::{PointCrt, prime_counts};
use crate::kernel::lanes::Lanes;
use crate::kernel::{Batch, Kernel, MAX_FACTORS};

/// The polynomial that defines an extension, with the conversions made for it so far.
pub struct ExtensionBases {
    /// Monic, with the constant first.
    pub modulus: Vec<Integer>,
    /// Indexed by the number of factors.
    points: [OnceLock<Points>; MAX_FACTORS as usize + 1],
    /// By the factors, and the bits of the number of terms.
    by_size: Mutex<HashMap<[u32; 2], Arc<PointCrt>>>,
    /// By the primes of each point.
    by_primes: Mutex<HashMap<Vec<usize>, Arc<PointCrt>>>,
}

impl ExtensionBases {
    pub fn new(modulus: &[Integer]) -> Self {
        let (points, by_size, by_primes) = Default::default();
        Self { modulus: modulus.to_vec(), points, by_size, by_primes }
    }

    fn crt(&self, kernel: &Kernel, factors: u32, terms: f64) -> Arc<PointCrt> {
        let term_bits = terms.log2().ceil();
        let make = || {
            let points = self.points[factors as usize].get_or_init(|| Points::new(&kernel.p, &self.modulus, factors));
            let mut cache = self.by_primes.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
            let counts = prime_counts(kernel, points, factors, term_bits.exp2());
            cache.entry(counts).or_insert_with_key(|counts| Arc::new(PointCrt::new(kernel, points, counts))).clone()
        };
        let mut cache = self.by_size.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        cache.entry([factors, term_bits as u32]).or_insert_with(make).clone()
    }
}

#[derive(Clone)]
pub enum Basis<'k> {
    Primes(&'k ExplicitCrt),
    Points(Arc<PointCrt>),
}

/// Evaluates an expression with `$crt` bound to the conversions of either kind.
macro_rules! with_crt {
    ($basis:expr, |$crt:ident| $body:expr) => {
        match $basis {
            Basis::Primes($crt) => $body,
            Basis::Points($crt) => $body,
        }
    };
}

impl<'k> Basis<'k> {
    /// For sums of at most `terms` products, each of exactly `factors` elements.
    pub fn new(kernel: &'k Kernel, factors: u32, terms: f64) -> Self {
        match &kernel.extension {
            None => Self::Primes(kernel.crt(factors, terms)),
            Some(extension) => Self::Points(extension.crt(kernel, factors, terms)),
        }
    }

    #[inline(always)]
    pub fn groups(&self) -> usize {
        with_crt!(self, |crt| crt.groups())
    }

    #[inline(always)]
    pub fn cofactor_inverse<L: Lanes>(&self, l: L, group: usize) -> L::V {
        with_crt!(self, |crt| crt.cofactor_inverse(l, group))
    }

    pub fn spread<L: Lanes>(&self, l: L, kernel: &Kernel, batch: &Batch, out: &mut [L::V], stride: usize) {
        with_crt!(self, |crt| crt.spread(l, kernel, batch, out, stride))
    }

    /// The elements whose scaled residues stand at `range` in each group.
    pub fn gather<L: Lanes>(&self, l: L, kernel: &Kernel, residues: Groups<&[L::V]>, range: Range<usize>) -> Batch {
        let mut out = kernel.zeros(range.len());
        with_crt!(self, |crt| kernel.with_scratch(crt.scratch_len(L::WIDTH), |scratch| {
            crt.gather(l, kernel, residues, range, l.vectors_mut(scratch), &mut out)
        }));
        out
    }
}
