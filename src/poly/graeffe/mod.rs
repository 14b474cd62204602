//! Graeffe's root squaring: if f = e(X²) + X·o(X²), the roots of e² − X·o² are the squares of those of f.
//!
//! A sum Σ w/(X − α) over the roots α can be carried along, as its numerator over f. Since 1/(X − α) is
//! (X + α)/(X² − α²), the odd part of that sum has the weights w at the squared roots, and the even part has w·α.
//! So the steps can multiply each weight by any power of its root, one bit of the exponent at a time.

mod processor;

use rug::Integer;

use super::Poly;
use crate::field::Field;
use crate::runtime::{Operand, Stepwise, Stop, Stopped};

/// A monic polynomial, and a numerator of lower degree if one is carried.
#[derive(Clone, Debug, PartialEq)]
pub struct Squared<'f> {
    pub denominator: Poly<'f>,
    pub numerator: Option<Poly<'f>>,
}

/// A fraction on its way, in the form and the memory of some back end.
pub(super) trait Squarer {
    /// One step, which keeps the even or the odd part for any numerator.
    fn step(&mut self, keeps_even: bool);
    fn squared<'f>(&self, field: &'f Field) -> Squared<'f>;
}

fn squarer<'f>(fraction: Squared<'f>) -> Box<dyn Squarer + 'f> {
    #[cfg(feature = "gpu")]
    if let Some(on_card) = super::card::squarer(&fraction) {
        return on_card;
    }
    processor::squarer(fraction)
}

/// The roots of a polynomial, squared some number of times.
pub struct RootSquaring<'f> {
    start: Poly<'f>,
    steps: u32,
    steps_left: u32,
    /// The power of each root that is to become its weight.
    exponent: Option<Integer>,
    running: Box<dyn Squarer + 'f>,
}

impl<'f> RootSquaring<'f> {
    /// For an f that is not zero. With an exponent m below 2^steps, the numerator ends as that of Σ α^m/(X − β), where
    /// β is what has become of α.
    pub fn new(f: &Poly<'f>, steps: u32, exponent: Option<&Integer>) -> Self {
        let denominator = f.monic();
        let running = squarer(Squared { numerator: exponent.map(|_| denominator.derivative()), denominator });
        Self { start: f.clone(), steps, steps_left: steps, exponent: exponent.cloned(), running }
    }

    /// What the steps so far have made.
    pub fn squared(&self) -> Squared<'f> {
        self.running.squared(self.start.field())
    }
}

impl Stepwise for RootSquaring<'_> {
    fn steps_left(&self) -> u32 {
        self.steps_left
    }

    fn step(&mut self) {
        let keeps_even = self.exponent.as_ref().is_some_and(|m| m.get_bit(self.steps - self.steps_left));
        self.steps_left -= 1;
        self.running.step(keeps_even);
    }

    fn operands(&self) -> Vec<Operand> {
        let carried = self.exponent.clone().map(Operand::Number);
        [(&self.start).into(), Operand::Number(self.steps.into())].into_iter().chain(carried).collect()
    }

    /// The denominator, and then any numerator.
    fn state(&self) -> Vec<Integer> {
        let Squared { denominator, numerator } = self.squared();
        let polys = [Some(denominator), numerator];
        polys.iter().flatten().flat_map(|f| f.coefficients().iter()).map(|c| c.to_integer()).collect()
    }

    fn resume(&mut self, steps_left: u32, state: &[Integer]) {
        let (field, len) = (self.start.field(), self.start.len());
        let poly = |coefficients: &[Integer]| Poly::new(field, coefficients.iter().map(|c| field.element(c)));
        let Some((denominator, numerator)) = state.split_at_checked(len) else { return };
        let room = if self.exponent.is_some() { len - 1 } else { 0 };
        if steps_left <= self.steps_left && denominator[len - 1] == 1 && numerator.len() <= room {
            let numerator = self.exponent.as_ref().map(|_| poly(numerator));
            self.running = squarer(Squared { denominator: poly(denominator), numerator });
            self.steps_left = steps_left;
        }
    }
}

impl Poly<'_> {
    /// The monic polynomial whose roots are the 2^steps-th powers of the roots of this one, which is not zero.
    pub fn graeffe(&self, steps: u32, stop: &Stop) -> Result<Self, Stopped> {
        let mut squaring = RootSquaring::new(self, steps, None);
        squaring.run(stop)?;
        Ok(squaring.squared().denominator)
    }
}
