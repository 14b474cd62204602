//! The choice of invariant and method for each level.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock};

use super::{Instance, Invariant, Shape, Site, Table, Volcano};
use crate::arith::Stop;
use crate::arith::lanes::VectorPath;
use crate::error::Result;

/// The levels below these bounds are compiled in, as `build/tables.rs` lists them.
pub const GAMMA2_LEVELS: usize = 100;
pub const WEBER_LEVELS: usize = 200;
/// Φ over Z takes fewer CRT primes than Algorithm 1, but its size is cubic in the level. This bounds it.
const MAX_TABLE_BYTES: f64 = 32e6;

/// Evaluates modular polynomials at curves.
#[derive(Default)]
pub struct Evaluator {
    forced: Option<Invariant>,
    /// The tables computed so far, if they are to serve more than one curve.
    shared: Option<Mutex<HashMap<Shape, Arc<OnceLock<Arc<Table>>>>>>,
}

impl Evaluator {
    /// With an invariant given, Algorithm 1 runs in it at every level from 5 on.
    pub fn new(forced: Option<Invariant>) -> Self {
        Self { forced, shared: None }
    }

    /// Keeps each polynomial that it computes, for the next curve.
    pub fn for_many_curves(self) -> Self {
        Self { shared: Some(Mutex::default()), ..self }
    }

    pub fn forced(&self) -> Option<Invariant> {
        self.forced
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
    fn table(&self, shape: Shape, path: VectorPath, stop: &Stop) -> Result<Option<Arc<Table>>> {
        let bytes = (shape.level * shape.row_len()) as f64 / 2.0 * shape.height_bits() / 8.0;
        if shape.level >= 5 && self.forced.is_some() || bytes > MAX_TABLE_BYTES {
            return Ok(None);
        }
        if let Some(table) = Table::compiled(shape) {
            return Ok(Some(Arc::new(table)));
        }
        let slot = match &self.shared {
            Some(shared) => {
                shared.lock().unwrap_or_else(|poisoned| poisoned.into_inner()).entry(shape).or_default().clone()
            }
            None => Arc::default(),
        };
        if let Some(table) = slot.get() {
            return Ok(Some(table.clone()));
        }
        let table = Arc::new(Volcano::new(shape, path).table(stop)?);
        Ok(Some(slot.get_or_init(|| table).clone()))
    }

    /// The modular polynomial of a prime level at a curve with j ≠ 0, 1728.
    pub fn instantiate<'f>(&self, site: &Site<'f>, level: usize, stop: &Stop) -> Result<Instance<'f>> {
        let (shape, path) = (self.shape(level), site.j().field().path());
        let powers = site.powers(shape.invariant, (level + 2).max(shape.period()), stop)?;
        match self.table(shape, path, stop)? {
            Some(table) => Ok(Instance::from_table(site.j(), table, powers)),
            None => Instance::on_the_fly(site.j(), shape, &Volcano::new(shape, path), powers, stop),
        }
    }
}
