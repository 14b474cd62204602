//! A curve as a point on the modular curves, with the powers that every level shares.

use std::sync::{Arc, Mutex, OnceLock};

use super::{Invariant, Shape};
use crate::curve::{ShortCurve, TwoTorsion};
use crate::field::cubic::{Extended, ExtendedVector};
use crate::field::{Fp, Vector};
use crate::runtime::parallel::lock;
use crate::runtime::{Stop, Stopped};

/// The powers u^n, n·u^n and n²·u^n: those of u and of its first two derivatives with respect to log u.
pub struct Powers<'f> {
    pub u: Extended<'f>,
    pub positive: [ExtendedVector<'f>; 3],
    pub negated: [ExtendedVector<'f>; 3],
}

impl<'f> Powers<'f> {
    pub fn new(u: Extended<'f>, len: usize) -> Self {
        let plain = ExtendedVector::powers(&u, len);
        let first = plain.times_index();
        let second = first.times_index();
        let positive = [plain, first, second];
        let negate = |x: &Vector<'f>| Vector::collect(x.field(), x.iter().map(|x| -x));
        let negated = positive.each_ref().map(|powers| ExtendedVector(powers.0.iter().map(negate).collect()));
        Self { u, positive, negated }
    }
}

pub struct ModularPoint<'f> {
    curve: ShortCurve<'f>,
    j: Fp<'f>,
    two_torsion: OnceLock<TwoTorsion<'f>>,
    /// The powers of j, and of the 24th power of Weber's f.
    powers: [Mutex<Option<Arc<Powers<'f>>>>; 2],
}

impl<'f> ModularPoint<'f> {
    pub fn new(curve: &ShortCurve<'f>) -> Self {
        Self { j: curve.j_invariant(), curve: curve.clone(), two_torsion: OnceLock::new(), powers: Default::default() }
    }

    pub fn curve(&self) -> &ShortCurve<'f> {
        &self.curve
    }

    pub fn j(&self) -> &Fp<'f> {
        &self.j
    }

    pub fn two_torsion(&self, stop: &Stop) -> Result<&TwoTorsion<'f>, Stopped> {
        if let Some(known) = self.two_torsion.get() {
            return Ok(known);
        }
        let found = TwoTorsion::new(&self.curve, stop)?;
        Ok(self.two_torsion.get_or_init(|| found))
    }

    /// A root of (u − 16)³ = j·u. The three roots belong to the three points of order 2.
    fn weber_power(&self, stop: &Stop) -> Result<Extended<'f>, Stopped> {
        Ok(match self.two_torsion(stop)?.abscissa(stop)? {
            Some(e) => Extended::rational(self.curve.weber_power(e)),
            None => Extended::cubic_root(&self.j),
        })
    }

    /// The powers that one level of Weber's polynomial needs, of a root u that is adjoined formally.
    pub fn formal_powers(j: &Fp<'f>, shape: Shape) -> Arc<Powers<'f>> {
        Arc::new(Powers::new(Extended::cubic_root(j), shape.powers_needed()))
    }

    /// At least `len` powers of the value u = g^e of an invariant g.
    pub fn powers(&self, invariant: Invariant, len: usize, stop: &Stop) -> Result<Arc<Powers<'f>>, Stopped> {
        let is_weber = invariant == Invariant::Weber;
        let mut slot = lock(&self.powers[usize::from(is_weber)]);
        if let Some(powers) = slot.as_ref().filter(|powers| powers.positive[0].len() >= len) {
            return Ok(powers.clone());
        }
        let u = if is_weber { self.weber_power(stop)? } else { Extended::rational(self.j.clone()) };
        Ok(slot.insert(Arc::new(Powers::new(u, len + len / 2))).clone())
    }
}
