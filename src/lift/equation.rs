//! A modular equation of level p, and its root x with E(x, σx) = 0.

use rug::Integer;

use super::ring::Ring;
use super::tower::{Approximation, Tower};
use crate::field::Fp;
use crate::modpoly::Table;
use crate::poly::Poly;
use crate::runtime::{Stop, Stopped};

/// The coefficients of each power of Y, which are polynomials in X of one length.
pub struct ModularEquation(Vec<Vec<Integer>>);

pub struct Partials<'f> {
    pub by_x: Poly<'f>,
    pub by_y: Poly<'f>,
}

/// A root, with the first digits of 1/E_Y there. Each step of Newton's method starts from those of the last.
pub struct Root<'f> {
    pub x: Poly<'f>,
    inverse: Option<Approximation<'f>>,
}

impl<'f> Root<'f> {
    /// 1/E_Y, given E_Y.
    pub fn invert(&self, tower: &Tower<'f>, by_y: &Poly<'f>, precision: u32) -> Poly<'f> {
        self.inverse
            .as_ref()
            .map_or_else(|| tower.inverse(by_y, precision), |start| tower.refine(by_y, start, precision))
    }
}

/// Σ rows[b][a]·x^a·y^b, given the powers of x.
fn at_point<'f>(ring: &Ring<'f>, rows: &[Vec<Integer>], powers: &[Poly<'f>], y: &Poly<'f>) -> Poly<'f> {
    ring.horner(&ring.combinations(powers, rows), y)
}

impl ModularEquation {
    /// Φ_p, for which x is a j-invariant.
    pub fn classical(table: &Table, modulus: &Integer) -> Self {
        Self(table.matrix(modulus))
    }

    /// (X + 2Y + 8XY)² + Y + 4XY, which is the step of the arithmetic-geometric mean for the ratio 1 + 8X (Gaudry).
    pub fn of_the_mean() -> Self {
        Self([[0, 0, 1], [1, 8, 16], [4, 32, 64]].map(|row| row.map(Integer::from).into()).into())
    }

    /// X³·(1 + 6Y)³ − Y·(1 + 3Y + 9Y²), which joins the parameters of two 3-isogenous Hessian curves.
    pub fn of_hessian_curves() -> Self {
        let rows = [[0, 0, 0, 1], [-1, 0, 0, 18], [-3, 0, 0, 108], [-9, 0, 0, 216]];
        Self(rows.map(|row| row.map(Integer::from).into()).into())
    }

    pub fn partials<'f>(&self, ring: &Ring<'f>, x: &Poly<'f>, y: &Poly<'f>) -> Partials<'f> {
        let by_x = |row: &Vec<Integer>| (1..row.len()).map(|a| row[a].clone() * a).collect();
        let by_y = |b: usize| self.0[b].iter().map(|c| c.clone() * b).collect();
        let [by_x, by_y]: [Vec<Vec<Integer>>; 2] =
            [self.0.iter().map(by_x).collect(), (1..self.0.len()).map(by_y).collect()];
        // Φ_p has no term with both X^(p+1) and Y.
        let used = if by_y.iter().all(|row| row[row.len() - 1] == 0) { self.0.len() - 1 } else { self.0.len() };
        let powers = ring.powers(x, used);
        Partials { by_x: at_point(ring, &by_x, &powers, y), by_y: at_point(ring, &by_y, &powers, y) }
    }

    /// The root above an element of F_q, mod p^precision. If x is right mod p^h, then x + p^h·δ is right to twice as
    /// many digits when E/p^h + E_X·δ + E_Y·σδ = 0. By Kronecker's congruence p divides E_X, and E_Y is a unit.
    pub fn lift<'f>(
        &self,
        tower: &Tower<'f>,
        start: &Fp<'f>,
        precision: u32,
        stop: &Stop,
    ) -> Result<Root<'f>, Stopped> {
        if precision == 1 {
            return Ok(Root { x: tower.lift(start), inverse: None });
        }
        let known = precision.div_ceil(2);
        let (ring, step) = (tower.ring(precision), tower.ring(precision - known));
        let root = self.lift(tower, start, known, stop)?;
        let x = root.x.modulo(ring.scalars());
        let y = ring.frobenius(&x);
        let value = at_point(ring, &self.0, &ring.powers(&x, self.0.len()), &y);
        let value = value.divided(tower.scalars(known), step.scalars());
        let Partials { by_x, by_y } = self.partials(step, &x.modulo(step.scalars()), &y.modulo(step.scalars()));
        let inverse = root.invert(tower, &by_y, precision - known);
        let delta = tower.solve(&step.mul(&by_x, &inverse), &step.mul(&value, &inverse), precision - known, stop)?;
        let inverse = Some(Approximation { value: inverse, precision: precision - known });
        Ok(Root { x: x + delta.multiplied(tower.scalars(known), ring.scalars()), inverse })
    }
}
