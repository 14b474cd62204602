//! What the card's steps cost, in the units of the processor's.
//!
//! All threads share the card, so a nanosecond of it is worth several of theirs. The rates are estimates for an H100,
//! which the benchmark `gpu_steps` can correct.

use super::Costs;
use crate::gpu::Least;

/// What a nanosecond of the card is charged: it serves 16 threads, on cores that take about 2.7 times the model's time.
const CHARGE: f64 = 6.0;
const LAUNCH: f64 = 7000.0;
/// For each coefficient and transform prime: a transform, the rest of a reduction mod p, and its share of each other prime.
const TRANSFORM: f64 = 0.006;
const REDUCTION: f64 = 0.008;
const MATRIX_TERM: f64 = 1.7e-5;
/// One term of a composition's sums.
const TABLE_TERM: f64 = 3e-4;
/// One curve of a volcano's floor, with its share of the tree, for one bit of the CRT primes.
const FLOOR_BIT: f64 = 0.02;
/// The threads keep the axes of the floors and the CRT, which cost as much as this many curves for each unit of the level.
const AXIS_CURVES: f64 = 8.0;

#[derive(Clone, Copy)]
pub(super) struct CardCosts {
    least: Least,
    charge: f64,
    primes: f64,
}

impl CardCosts {
    pub fn new(least: Least, bits: f64) -> Self {
        Self { least, charge: CHARGE, primes: 2.0 * (bits + 64.0) / 29.9 }
    }

    fn step(self, degree: usize, launches: f64, transforms: f64, reductions: f64) -> f64 {
        let each = transforms * TRANSFORM + reductions * (REDUCTION + self.primes * MATRIX_TERM);
        self.charge * (launches * LAUNCH).max(degree as f64 * self.primes * each + launches * LAUNCH / 4.0)
    }

    /// Three products of twice the length.
    pub fn ring_product(self, degree: usize) -> f64 {
        self.step(degree, 12.0, 16.0, 3.0)
    }

    pub fn graeffe_step(self, degree: usize, carries: bool) -> f64 {
        if carries { self.step(degree, 6.0, 8.0, 2.0) } else { self.step(degree, 4.0, 3.0, 1.0) }
    }

    /// The least degree at which a half-gcd has products for the card.
    pub fn least_halved(self) -> usize {
        4 * self.least.len
    }

    /// The sums of one composition.
    pub fn table_sums(self, degree: usize) -> f64 {
        self.charge * (degree * degree) as f64 * self.primes * TABLE_TERM
    }
}

impl Costs {
    /// The card, if it takes polynomials of this degree.
    pub(super) fn card_for(self, degree: usize) -> Option<CardCosts> {
        self.card.filter(|card| degree >= card.least.len)
    }

    /// So many of Euclid's steps, if the card takes them.
    pub(super) fn card_steps(self, steps: usize) -> Option<f64> {
        let card = self.card.filter(|card| card.least_halved() <= steps.min(Least::MAX_EUCLID_DEGREE))?;
        Some(steps as f64 * card.step(2 * Least::MAX_EUCLID_DEGREE, 8.0, 10.0, 2.0))
    }

    /// The floors of a level for one bit of the CRT primes, if the card takes them.
    pub(super) fn floors_on_card(self, l: u32) -> Option<f64> {
        let (card, x) = (self.card.filter(|card| l as usize >= card.least.level)?, f64::from(l));
        Some(card.charge * x * x / 24.0 * FLOOR_BIT + AXIS_CURVES * x * self.rates.floor_bit)
    }

    /// The costs of the processor alone.
    pub fn without_card(self) -> Self {
        Self { card: None, ..self }
    }

    /// The part of a cost that is the card's, which is how it grows with the charge.
    pub fn on_card(self, cost: impl Fn(Self) -> f64) -> f64 {
        const STEP: f64 = 1e-4;
        let Some(card) = self.card else { return 0.0 };
        (cost(Self { card: Some(CardCosts { charge: card.charge * (1.0 + STEP), ..card }), ..self }) - cost(self))
            / STEP
    }
}
