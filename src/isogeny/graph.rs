//! The graph of ℓ-isogenies between j-invariants in F_p, and finding one's way on its volcanoes
//! (Sutherland, "Isogeny volcanoes", sections 2 and 3.1).
//!
//! On an ordinary component, a vertex above the floor has ℓ + 1 neighbours and one on it has at most 2.

use crate::error::{Error, Result};
use crate::field::{Field, Fp};
use crate::modpoly::{Evaluation, Invariant, Shape};
use crate::poly::Poly;
use crate::poly::quotient::{linear_part, roots};
use crate::runtime::Stop;

pub struct Graph<'a> {
    level: usize,
    polynomial: Evaluation<'a>,
    stop: &'a Stop,
}

/// Whether j is 0 or 1728. Such a curve is on the surface, but its neighbours include those of its other twists.
pub fn is_special(j: &Fp) -> bool {
    j.is_zero() || (j - 1728).is_zero()
}

fn lost() -> Error {
    Error::Internal("a walk on a volcano found no floor".into())
}

impl<'a> Graph<'a> {
    /// For a prime ℓ other than p.
    pub fn new(field: &Field, level: usize, stop: &'a Stop) -> Result<Self> {
        Ok(Self {
            level,
            polynomial: Evaluation::new(Shape { invariant: Invariant::Classical, level }, field.path(), stop)?,
            stop,
        })
    }

    pub fn level(&self) -> usize {
        self.level
    }

    fn polynomial_at<'f>(&self, j: &Fp<'f>) -> Result<Poly<'f>> {
        Ok(self.polynomial.at(std::slice::from_ref(j), 1, None)?.remove(0).remove(0))
    }

    /// The roots of Φ_ℓ(j, Y) with their multiplicities, less one edge back to `previous`.
    pub fn neighbours<'f>(&self, j: &Fp<'f>, previous: Option<&Fp<'f>>) -> Result<Vec<Fp<'f>>> {
        let mut polynomial = self.polynomial_at(j)?;
        if let Some(previous) = previous {
            polynomial = polynomial.div_rem(&Poly::new(j.field(), [-previous, j.field().one()])).0;
        }
        Ok(roots(&polynomial, self.stop)?)
    }

    /// Whether a vertex is on the floor. At a high level this spares finding all ℓ + 1 roots.
    pub fn is_on_floor(&self, j: &Fp) -> Result<bool> {
        if self.level > 5 && j.field().width() > 1 && linear_part(&self.polynomial_at(j)?, self.stop)?.degree() > 2 {
            return Ok(false);
        }
        Ok(self.neighbours(j, None)?.len() <= 2)
    }

    /// A shortest path to the floor, from j itself. Of any three edges one descends, and a path that has
    /// descended once and never turns back descends all the way.
    pub fn path_to_floor<'f>(&self, j: &Fp<'f>) -> Result<Vec<Fp<'f>>> {
        let mut first = self.neighbours(j, None)?;
        if first.len() <= 2 {
            return Ok(vec![j.clone()]);
        }
        // At 0 and 1728 the edges that do not descend are loops.
        first.retain(|neighbour| neighbour != j);
        let mut paths: Vec<Vec<Fp>> = first.into_iter().take(3).map(|next| vec![j.clone(), next]).collect();
        for _ in 0..=j.field().bits() {
            for path in &mut paths {
                let mut ahead = self.neighbours(&path[path.len() - 1], Some(&path[path.len() - 2]))?;
                match ahead.pop().filter(|_| !ahead.is_empty()) {
                    Some(next) => path.push(next),
                    None => return Ok(path.clone()),
                }
            }
        }
        Err(lost())
    }

    pub fn height(&self, j: &Fp) -> Result<usize> {
        Ok(self.path_to_floor(j)?.len() - 1)
    }

    /// Whether the edge from j, which is `height` above the floor, to `next` descends.
    pub fn descends<'f>(&self, j: &Fp<'f>, height: usize, next: &Fp<'f>) -> Result<bool> {
        let (mut previous, mut current) = (j.clone(), next.clone());
        for _ in 1..height {
            let Some(next) = self.neighbours(&current, Some(&previous))?.pop() else { return Ok(false) };
            (previous, current) = (current, next);
        }
        Ok(height > 0 && !is_special(next) && self.is_on_floor(&current)?)
    }

    /// The neighbour above j, which is `height` above the floor, unless j is on the surface.
    pub fn parent<'f>(&self, j: &Fp<'f>, height: usize) -> Result<Option<Fp<'f>>> {
        for next in if is_special(j) { Vec::new() } else { self.neighbours(j, None)? } {
            if !self.descends(j, height, &next)? {
                // Below the surface only one edge does not descend, and on it none ascends.
                return Ok((is_special(&next) || self.height(&next)? > height).then_some(next));
            }
        }
        Ok(None)
    }

    /// The same for a j that is known to lie below the surface, and perhaps above a known child. The one edge that is
    /// left when the others descend needs no test.
    pub fn sure_parent<'f>(&self, j: &Fp<'f>, height: usize, child: Option<&Fp<'f>>) -> Result<Fp<'f>> {
        let mut neighbours = self.neighbours(j, child)?;
        let last = neighbours.pop().ok_or_else(lost)?;
        for next in neighbours {
            if !self.descends(j, height, &next)? {
                return Ok(next);
            }
        }
        Ok(last)
    }
}
