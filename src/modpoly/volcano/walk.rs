//! The enumeration of a volcano's surface and floor by the action of the class groups.
//!
//! Every curve has two values ±f, and a closed loop of isogenies may come back with the other one. Walks never
//! use a relation of the floor's class group, so their signs agree; the two relations of the surface are
//! measured, and say which sign of its parent a child belongs to.

use super::order::SuitableOrder;
use super::start::Start;
use super::step::{Fraction, Registers, Stepper};
use crate::field::invert_all;
use crate::field::word::WordField;
use crate::runtime::{Stop, Stopped};

pub struct Walk<'o, F: WordField> {
    f: F,
    order: &'o SuitableOrder,
    steppers: [Stepper<F>; 2],
    /// f on the cycle α^0, α^1, … of the surface.
    pub surface: Vec<F::Element>,
    /// The signs by which α^h differs from 1, and β from α^k, on the surface.
    pub signs: [F::Element; 2],
    /// f on the floor at the powers of α, and at those of β. All other curves are corners of squares.
    pub axes: [Vec<F::Element>; 2],
}

impl<'o, F: WordField> Walk<'o, F> {
    /// Walks the surface and the axes of the floor, given a start for each lane.
    pub fn new(f: F, order: &'o SuitableOrder, starts: &[Start]) -> Self {
        let frobenius = f.exponent_bits(|p| p);
        let steppers = order.norms.map(|norm| Stepper::new(f, norm));
        let line = |direction: usize, first: [F::Element; 2], len: usize| {
            let (mut values, mut registers) = (first.to_vec(), Registers::new(f, order.norms[direction]));
            for n in 2..len {
                let next = steppers[direction].advance(values[n - 1], values[n - 2], &frobenius, &mut registers);
                values.push(f.div(next.numerator, next.denominator));
            }
            values.truncate(len);
            values
        };
        let parents = [f.element(|lane| starts[lane].origin.parent), f.element(|lane| starts[lane].alpha.parent)];
        let mut surface = line(0, parents, order.surface_len + 1);
        // 1, −1, or 0 in a lane that has gone wrong, which the interpolation then notices.
        let sign = |residue: u64, on_surface: F::Element, lane: usize| match f.residue(on_surface, lane) {
            value if value == residue => 1,
            value if value + residue == f.prime(lane) => f.prime(lane) - 1,
            _ => 0,
        };
        let beta_sign =
            |lane: usize, direction: usize| sign(starts[lane].beta[direction].parent, surface[order.beta_log], lane);
        let direction = |lane: usize| usize::from(beta_sign(lane, 0) == 0);
        let signs = [
            f.element(|lane| sign(starts[lane].origin.parent, surface[order.surface_len], lane)),
            f.element(|lane| beta_sign(lane, direction(lane))),
        ];
        let origin = f.element(|lane| starts[lane].origin.child);
        let axes = [
            line(0, [origin, f.element(|lane| starts[lane].alpha.child)], order.floor[0]),
            line(1, [origin, f.element(|lane| starts[lane].beta[direction(lane)].child)], order.floor.len()),
        ];
        surface.pop();
        Self { f, order, steppers, surface, signs, axes }
    }

    /// Calls `visit(parent, f)` for every curve on the floor, where `parent` indexes `surface`. Up to one sign
    /// for the whole floor, f is a root of Φ_ℓ(surface[parent], Y). Only one diagonal of the staircase is held.
    pub fn floor(&self, stop: &Stop, mut visit: impl FnMut(usize, F::Element)) -> Result<(), Stopped> {
        let (f, rows, h) = (self.f, &self.order.floor, self.order.surface_len);
        let [alpha, beta] = &self.steppers;
        let signs = [f.one(), self.signs[0], self.signs[1], f.mul(self.signs[0], self.signs[1])];
        let mut registers = Registers::new(f, self.order.norms[0].max(self.order.norms[1]));
        // Cell (i, k) is α^i·β^k. This is the latest value in each row k.
        let mut latest = self.axes[1].clone();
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
                        let Fraction { numerator, denominator } = match (i, k) {
                            (_, 0) => Fraction { numerator: self.axes[0][i], denominator: f.one() },
                            (0, _) => Fraction { numerator: self.axes[1][k], denominator: f.one() },
                            _ => alpha.meet(latest[k], beta, latest[k - 1], &mut registers),
                        };
                        numerators.push(numerator);
                        denominators.push(denominator);
                    }
                    invert_all(f, &mut denominators);
                    for ((&(i, k), &numerator), &inverse) in cells.iter().zip(&numerators).zip(&denominators) {
                        latest[k] = f.mul(numerator, inverse);
                        // The parent is α^log. Each full turn of α, and each β, brings its sign once.
                        let log = i + k * self.order.beta_log;
                        visit(log % h, f.mul(latest[k], signs[log / h % 2 + 2 * (k % 2)]));
                    }
                }
                Ok(())
            },
        )
    }
}
