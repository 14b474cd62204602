//! The choice of invariant and method for each level.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock};

use rug::Integer;

use super::modular_point::Powers;
use super::{Evaluation, Instance, Invariant, ModularPoint, Shape, Table, Volcano};
use crate::error::Result;
use crate::field::Fp;
use crate::field::cubic::Extended;
use crate::kernel::lanes::VectorPath;
use crate::runtime::parallel::{Progress, lock};
use crate::runtime::{Stop, memory};

/// Below this level, γ₂'s polynomial is quicker to evaluate than Weber's is to descend.
pub const GAMMA2_LEVELS: usize = 100;
/// Weber's polynomials below this level are compiled in, as `build/tables.rs` lists them.
pub const WEBER_LEVELS: usize = 460;
/// From this level on, Weber's polynomial repays its own powers if it needs no descent.
const LEAST_WEBER_LEVEL: usize = 23;
/// In larger fields the choice makes no difference.
const MAX_CHOOSING_BITS: u32 = 600;
/// Φ over Z takes fewer CRT primes than Algorithm 1, but its size is cubic in the level. This bounds it.
const MAX_TABLE_BYTES: f64 = 32e6;

/// Whether Φ over Z is small enough to be held. Larger ones are evaluated by Algorithm 1.
pub fn fits_table(shape: Shape) -> bool {
    (shape.level * shape.row_len()) as f64 / 2.0 * shape.height_bits() / 8.0 <= MAX_TABLE_BYTES
}

/// A table that one thread may be computing.
type Slot = Arc<OnceLock<Arc<Table>>>;

/// Evaluates modular polynomials at curves.
#[derive(Default)]
pub struct Evaluator {
    forced: Option<Invariant>,
    /// The tables computed so far, if they are to serve more than one curve.
    shared: Option<Mutex<HashMap<Shape, Slot>>>,
    /// The compiled tables that have been reduced, if all curves have one characteristic.
    reduced: Option<Mutex<HashMap<Shape, Arc<Table>>>>,
    /// Hears how many CRT primes of an evaluation are done, and of how many.
    progress: Option<Box<dyn Fn(usize, usize) + Send + Sync>>,
}

impl Evaluator {
    /// With an invariant given, Algorithm 1 runs in it at every level from 5 on.
    pub fn new(forced: Option<Invariant>) -> Self {
        Self { forced, ..Self::default() }
    }

    /// Keeps each polynomial that it computes, for the next curve.
    pub fn for_many_curves(self) -> Self {
        Self { shared: Some(Mutex::default()), ..self }
    }

    /// The same for curves that all have one characteristic.
    pub fn for_one_characteristic(self) -> Self {
        Self { reduced: Some(Mutex::default()), ..self.for_many_curves() }
    }

    pub fn reporting_to(self, progress: impl Fn(usize, usize) + Send + Sync + 'static) -> Self {
        Self { progress: Some(Box::new(progress)), ..self }
    }

    pub fn is_forced(&self) -> bool {
        self.forced.is_some()
    }

    pub fn shape(&self, level: usize) -> Shape {
        let invariant = match self.forced {
            _ if level < 5 => Invariant::Classical,
            Some(invariant) => invariant,
            None if level < GAMMA2_LEVELS => Invariant::Gamma2,
            None => Invariant::Weber,
        };
        Shape { invariant, level }
    }

    /// Φ over Z, unless Algorithm 1 is the better way or the one asked for.
    pub(super) fn table(
        &self,
        shape: Shape,
        path: VectorPath,
        stop: &Stop,
        progress: Progress,
    ) -> Result<Option<Arc<Table>>> {
        if shape.level >= 5 && self.forced.is_some() || !fits_table(shape) {
            return Ok(None);
        }
        if let Some(table) = Table::compiled(shape) {
            return Ok(Some(Arc::new(table)));
        }
        let slot = match &self.shared {
            Some(shared) => lock(shared).entry(shape).or_default().clone(),
            None => Arc::default(),
        };
        if let Some(table) = slot.get() {
            return Ok(Some(table.clone()));
        }
        let table = Arc::new(Volcano::new(shape, path).table(None, stop, progress)?);
        Ok(Some(slot.get_or_init(|| table).clone()))
    }

    /// The whole of Φ: over Z if it can be kept for other curves, and otherwise modulo any number.
    pub fn whole(&self, shape: Shape, modulus: &Integer, path: VectorPath, stop: &Stop) -> Result<Arc<Table>> {
        match if self.shared.is_some() { self.table(shape, path, stop, &|_, _| {})? } else { None } {
            Some(table) => Ok(table),
            None => Evaluation::new(shape, path, stop)?.table(Some(modulus)).map(Arc::new),
        }
    }

    /// The modular polynomial of a prime level at a curve with j ≠ 0, 1728.
    pub fn instantiate<'f>(&self, point: &ModularPoint<'f>, level: usize, stop: &Stop) -> Result<Instance<'f>> {
        self.instantiate_in(self.shape(level), point, stop)
    }

    /// The invariant that is the quickest at a level for this curve, for a count. With a point of order 2 that is
    /// Weber's sooner, and without one it is γ₂ for as long as a reduced table is at hand.
    pub fn quickest(&self, point: &ModularPoint, level: usize, stop: &Stop) -> Result<Invariant> {
        if !self.is_forced() && level >= LEAST_WEBER_LEVEL && point.j().field().bits() <= MAX_CHOOSING_BITS {
            if point.two_torsion(stop)?.exists() {
                return Ok(Invariant::Weber);
            }
            if self.reduced.is_some() && Table::compiled(Shape { invariant: Invariant::Gamma2, level }).is_some() {
                return Ok(Invariant::Gamma2);
            }
        }
        Ok(self.shape(level).invariant)
    }

    /// The modular polynomial at such a curve in any invariant that serves the level.
    pub fn instantiate_in<'f>(&self, shape: Shape, point: &ModularPoint<'f>, stop: &Stop) -> Result<Instance<'f>> {
        let powers = point.powers(shape.invariant, shape.powers_needed(), stop)?;
        self.instantiate_at(point.j(), shape, powers, stop, self.progress())
    }

    /// Weber's polynomial of a prime level from 5 on, at any value u of the function's 24th power.
    pub fn weber_at<'f>(&self, u: &Fp<'f>, level: usize, stop: &Stop) -> Result<Instance<'f>> {
        let shape = Shape { invariant: Invariant::Weber, level };
        let powers = Arc::new(Powers::new(Extended::rational(u.clone()), shape.powers_needed()));
        self.instantiate_at(&((u - 16).cube() / u), shape, powers, stop, self.progress())
    }

    fn progress(&self) -> Progress<'_> {
        self.progress.as_deref().map_or(&|_, _| {}, |progress| progress)
    }

    pub(super) fn instantiate_at<'f>(
        &self,
        j: &Fp<'f>,
        shape: Shape,
        powers: Arc<Powers<'f>>,
        stop: &Stop,
        progress: Progress,
    ) -> Result<Instance<'f>> {
        let path = j.field().path();
        if let Some(reduced) = self.reduced.as_ref().filter(|_| !self.is_forced())
            && let Some(table) = Table::compiled(shape)
        {
            let table = lock(reduced).entry(shape).or_insert_with(|| Arc::new(table.reduced_for(j.field()))).clone();
            return Ok(Instance::from_table(j, table, powers));
        }
        if !Volcano::is_for_card(shape, j.field())
            && let Some(table) = self.table(shape, path, stop, progress)?
        {
            return Ok(Instance::from_table(j, table, powers));
        }
        // The floor, and the polynomials that follow in the kernel.
        let held = Volcano::parents_to_hold(shape, path);
        let bytes = Volcano::floor_bytes(shape, path, held) + shape.level as f64 * 20.0 * f64::from(j.field().bits());
        memory::require(bytes, &format!("the modular polynomial of level {}", shape.level))?;
        Instance::on_the_fly(j, shape, powers, |vectors| {
            Volcano::new(shape, path).contract(vectors, held, stop, progress)
        })
    }
}
