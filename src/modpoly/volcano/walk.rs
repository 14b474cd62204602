//! The enumeration of a volcano's surface and floor by the action of the class groups.
//!
//! Every curve has two values ±f, and a closed loop of isogenies may come back with the other one. Walks never
//! use a relation of the floor's class group, so their signs agree; the two relations of the surface are
//! measured, and say which sign of its parent a child belongs to.

use super::order::SuitableOrder;
use super::start::Start;
use super::step::{Registers, Stepper};
use crate::arith::word::{Inverter, WordField};
use crate::arith::{Stop, Stopped};

pub struct Walk<'o, F: WordField> {
    f: F,
    order: &'o SuitableOrder,
    pub inverter: Inverter<F>,
    steppers: [Stepper<F>; 2],
    /// The bits of p.
    frobenius: Vec<F::Element>,
    /// f on the cycle α^0, α^1, … of the surface.
    pub surface: Vec<F::Element>,
    /// The signs by which α^h differs from 1, and β from α^k, on the surface.
    signs: [F::Element; 2],
    /// f on the floor at 1, α and β.
    corner: [F::Element; 3],
}

impl<'o, F: WordField> Walk<'o, F> {
    /// Walks the surface, given a start for each lane.
    pub fn new(f: F, order: &'o SuitableOrder, starts: &[Start]) -> Self {
        let (inverter, frobenius) = (Inverter::new(f), f.exponent_bits(|p| p));
        let steppers = order.norms.map(|norm| Stepper::new(f, norm));
        let mut registers = Registers::new(f, order.norms[0]);
        let mut surface = vec![f.element(|i| starts[i].origin.parent), f.element(|i| starts[i].alpha.parent)];
        for n in 1..order.surface_len {
            let (numerator, denominator) = steppers[0].advance(surface[n], surface[n - 1], &frobenius, &mut registers);
            let mut inverse = [denominator];
            inverter.invert(&mut inverse);
            surface.push(f.mul(numerator, inverse[0]));
        }
        // 1, −1, or 0 in a lane that has gone wrong, which the interpolation then notices.
        let sign = |residue: u64, on_surface: F::Element, lane: usize| match f.residue(on_surface, lane) {
            value if value == residue => 1,
            value if value + residue == f.prime(lane) => f.prime(lane) - 1,
            _ => 0,
        };
        let beta_sign = |lane: usize, side: usize| sign(starts[lane].beta[side].parent, surface[order.beta_log], lane);
        let side = |lane: usize| usize::from(beta_sign(lane, 0) == 0);
        let signs = [
            f.element(|lane| sign(starts[lane].origin.parent, surface[order.surface_len], lane)),
            f.element(|lane| beta_sign(lane, side(lane))),
        ];
        let corner = [
            f.element(|lane| starts[lane].origin.child),
            f.element(|lane| starts[lane].alpha.child),
            f.element(|lane| starts[lane].beta[side(lane)].child),
        ];
        surface.pop();
        Self { f, order, inverter, steppers, frobenius, surface, signs, corner }
    }

    /// Calls `visit(parent, f)` for every curve on the floor, where `parent` indexes `surface`. Up to one sign
    /// for the whole floor, f is a root of Φ_ℓ(surface[parent], Y). Only one diagonal of the staircase is held.
    pub fn floor(&self, stop: &Stop, mut visit: impl FnMut(usize, F::Element)) -> Result<(), Stopped> {
        let (f, rows, h) = (self.f, &self.order.floor, self.order.surface_len);
        let [alpha, beta] = &self.steppers;
        let signs = [f.one(), self.signs[0], self.signs[1], f.mul(self.signs[0], self.signs[1])];
        let mut registers = Registers::new(f, self.order.norms[0].max(self.order.norms[1]));
        // The latest value in each row, and the last two on each axis.
        let mut latest = vec![self.corner[0]; rows.len()];
        let mut axes = [[self.corner[0]; 2]; 2];
        let (mut cells, mut numerators, mut denominators) = (Vec::new(), Vec::new(), Vec::new());
        f.enable(
            #[inline(always)]
            || {
                for diagonal in 0.. {
                    stop.check()?;
                    cells.clear();
                    cells.extend(
                        (0..rows.len().min(diagonal + 1)).map(|k| (diagonal - k, k)).filter(|&(i, k)| i < rows[k]),
                    );
                    if cells.is_empty() {
                        break;
                    }
                    numerators.clear();
                    denominators.clear();
                    for &(i, k) in &cells {
                        let (numerator, denominator) = match (i, k) {
                            (0, 0) | (1, 0) | (0, 1) => (self.corner[i + 2 * k], f.one()),
                            (_, 0) => alpha.advance(axes[0][1], axes[0][0], &self.frobenius, &mut registers),
                            (0, _) => beta.advance(axes[1][1], axes[1][0], &self.frobenius, &mut registers),
                            _ => alpha.meet(latest[k], beta, latest[k - 1], &mut registers),
                        };
                        numerators.push(numerator);
                        denominators.push(denominator);
                    }
                    self.inverter.invert(&mut denominators);
                    for ((&(i, k), &numerator), &inverse) in cells.iter().zip(&numerators).zip(&denominators) {
                        latest[k] = f.mul(numerator, inverse);
                        if i == 0 || k == 0 {
                            let axis = &mut axes[usize::from(k > 0)];
                            *axis = [axis[1], latest[k]];
                        }
                        let log = i + k * self.order.beta_log;
                        visit(log % h, f.mul(latest[k], signs[log / h % 2 + 2 * (k % 2)]));
                    }
                }
                Ok(())
            },
        )
    }
}
