//! Class polynomials by the complex-analytic method: H_D = Π (X − j(τ)) over the reduced forms, or the same product for
//! a smaller invariant.

use std::sync::atomic::{AtomicUsize, Ordering};

use rug::Integer;

use super::ClassInvariant;
use super::class_group::{ReducedForm, reduced_forms};
use crate::error::{Error, Result};
use crate::flint::BallPoly;
use crate::runtime::parallel::{self, Progress};
use crate::runtime::{Stop, Stopped};

/// Enough to move any form to its reduced one, and to know the size of each root.
const ROUGH_BITS: u32 = 192;

/// A bound on log₂ of the coefficients: |j| is at most e^(π√|D|/a) + 2115 at a form with first coefficient a.
pub fn coefficient_bits(discriminant: i64, forms: &[ReducedForm]) -> f64 {
    let root_bits = |form: &ReducedForm| {
        let bits = std::f64::consts::PI * (-discriminant as f64).sqrt() / form.a as f64 / std::f64::consts::LN_2;
        (bits + (1.0 + 2116.0 * (-bits).exp2()).log2()) * form.classes() as f64
    };
    forms.iter().map(root_bits).sum()
}

struct Product<'a> {
    discriminant: i64,
    invariant: ClassInvariant,
    bits: u32,
    stop: &'a Stop,
    finished_one: &'a (dyn Fn() + Sync),
}

impl Product<'_> {
    /// The product over every `step`-th form. Such a share has small and large roots alike, so that the work is even.
    fn over(&self, forms: &[ReducedForm], step: usize) -> Result<BallPoly, Stopped> {
        self.stop.check()?;
        if forms.len() <= step {
            let root = self.invariant.conjugate(self.discriminant, forms[0]);
            let factor = BallPoly::with_root(root, forms[0].is_paired, self.bits);
            (self.finished_one)();
            return Ok(factor);
        }
        let halves = parallel::try_map(&[forms, &forms[step..]], |forms| self.over(forms, 2 * step))?;
        Ok(halves[0].times(&halves[1], self.bits))
    }
}

/// The coefficients of the class polynomial, constant first. `progress` counts the roots.
pub fn polynomial_from_roots(
    discriminant: i64,
    invariant: ClassInvariant,
    stop: &Stop,
    progress: Progress,
) -> Result<Vec<Integer>> {
    let forms = reduced_forms(discriminant);
    // The other invariants have no sharp bound, so a rough pass shows by its errors how many bits they need.
    let mut bits = match invariant {
        ClassInvariant::J => (1.005 * coefficient_bits(discriminant, &forms)) as u32 + 40,
        _ => ROUGH_BITS,
    };
    loop {
        let done = AtomicUsize::new(0);
        let finished_one = || progress(done.fetch_add(1, Ordering::Relaxed) + 1, forms.len());
        let product = Product { discriminant, invariant, bits, stop, finished_one: &finished_one }.over(&forms, 1)?;
        if let Some(coefficients) = product.integers() {
            return Ok(coefficients);
        }
        bits += match product.error_bits() {
            ..-8.0 => return Err(Error::Internal(format!("the class polynomial of {discriminant} is not integral"))),
            1e9.. => bits,
            missing => missing as u32 + 24,
        };
    }
}

/// The same for a small D, in one go on the calling thread.
pub fn small_class_polynomial(discriminant: i64) -> Vec<Integer> {
    let compute = || polynomial_from_roots(discriminant, ClassInvariant::J, &Stop::default(), &|_, _| {});
    parallel::with_threads(1, compute).expect("nothing stops it")
}
