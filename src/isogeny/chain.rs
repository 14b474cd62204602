//! Chains of isogenies, each from the image of the one before.

use super::Isogeny;
use crate::curve::ShortCurve;
use crate::error::{Error, Result};
use crate::field::Fp;
use crate::runtime::Rng;

/// The random abscissas at which each step is tried.
const CHECKED_POINTS: usize = 8;

pub struct Chain<'f> {
    start: ShortCurve<'f>,
    steps: Vec<Isogeny<'f>>,
    /// The j-invariant of each step's domain.
    visited: Vec<Fp<'f>>,
}

impl<'f> Chain<'f> {
    pub fn new(start: &ShortCurve<'f>) -> Self {
        Self { start: start.clone(), steps: Vec::new(), visited: Vec::new() }
    }

    pub fn steps(&self) -> &[Isogeny<'f>] {
        &self.steps
    }

    pub fn end(&self) -> &ShortCurve<'f> {
        self.steps.last().map_or(&self.start, Isogeny::codomain)
    }

    /// Goes on by a step whose domain is the end, or any model or quadratic twist of it. A step that leads back to an
    /// earlier curve cuts the loop out.
    pub fn push(&mut self, step: &Isogeny<'f>) -> Result<()> {
        let (end, domain) = (self.end(), &step.image.domain);
        let square = domain.isomorphism_to(end).map(|u| u.square());
        let Some(d) = square.or_else(|| domain.twists_to(end).pop()) else {
            return Err(Error::Internal("a step of a chain starts from another curve".into()));
        };
        self.visited.push(domain.j_invariant());
        self.steps.push(step.twist(&d));
        let (end, j) = (self.end(), self.end().j_invariant());
        let is_back = |&i: &usize| self.visited[i] == j && self.steps[i].image.domain.isomorphism_to(end).is_some();
        if let Some(len) = (0..self.steps.len()).find(is_back) {
            self.steps.truncate(len);
            self.visited.truncate(len);
        }
        Ok(())
    }

    pub fn extend(&mut self, steps: &[Isogeny<'f>]) -> Result<()> {
        steps.iter().try_for_each(|step| self.push(step))
    }

    /// Goes on along another chain from its end to its start.
    pub fn retrace(&mut self, other: &Self) -> Result<()> {
        other.steps.iter().rev().try_for_each(|step| self.push(&step.dual()))
    }

    /// Whether each step starts where the last one ended, and takes random points to its image.
    pub fn holds(&self) -> bool {
        let (mut curve, mut rng) = (&self.start, Rng::new(0));
        for step in &self.steps {
            let abscissas: Vec<_> = (0..CHECKED_POINTS).map(|_| curve.field().random(&mut rng)).collect();
            if step.image.domain != *curve || !step.maps_points(&abscissas) {
                return false;
            }
            curve = step.codomain();
        }
        true
    }
}
