//! Powers in a quotient ring, which can be saved part way and taken up again.

use std::time::{Duration, Instant};

use rug::Integer;

use super::reducer::Running;
use super::{QuotientRing, Residue};
use crate::arith::{Poly, Stop, Stopped};

/// A power whose exponent still lacks its lowest bits.
pub struct PowerState {
    pub bits_left: u32,
    pub coefficients: Vec<Integer>,
}

/// Somewhere to keep such states. `subject` spells out the modulus, base and exponent, and `shelf` groups the
/// states that go out of use together.
pub trait Vault: Sync {
    /// How long to work between saves.
    fn interval(&self) -> Duration;
    /// Whether the shelf has any state on it.
    fn holds(&self, shelf: u32) -> bool;
    fn fetch(&self, shelf: u32, subject: &str) -> Option<PowerState>;
    fn keep(&self, shelf: u32, subject: &str, state: &PowerState);
}

/// An interruption saves the work in hand if it has run for this share of the interval.
const WORTH_SAVING: u32 = 100;
/// A power of X whose exponent has this many bits is made by one short division.
const DIRECT_BITS: u32 = 3;

impl<'f> QuotientRing<'f> {
    /// Makes the powers in this ring save their state.
    pub fn saving_to(self, vault: Option<(&'f dyn Vault, u32)>) -> Self {
        Self { vault, ..self }
    }

    pub fn square(&self, a: &Residue) -> Residue {
        let factor = self.factor(a);
        self.product(&factor, &factor)
    }

    /// Goes through the exponent from the top, starting with the power by all but its lowest `left` bits. `step`
    /// takes in some of those, and says how many remain. Only a vault asks for the `base`, to name the state.
    fn run(
        &self,
        base: impl Fn() -> Residue,
        exponent: &Integer,
        (head, mut left): (Residue, u32),
        stop: &Stop,
        mut step: impl FnMut(&mut Running, u32) -> u32,
    ) -> Result<Residue, Stopped> {
        let (mut power, finish) = (self.reducer.start(&head.0), |power| Residue(self.reducer.finish(power)));
        let Some((vault, shelf)) = self.vault else {
            while left > 0 {
                stop.check()?;
                left = step(&mut power, left);
            }
            return Ok(finish(power));
        };
        let subject = || format!("{:?} {:?} {exponent}", self.modulus, self.lift(&base()));
        let saved = vault.holds(shelf).then(|| vault.fetch(shelf, &subject())).flatten();
        if let Some(state) = saved.filter(|state| state.bits_left <= left && state.coefficients.len() <= self.degree())
        {
            let poly = Poly::new(self.field(), state.coefficients.iter().map(|c| self.field().element(c)));
            (power, left) = (self.reducer.start(&self.element(&poly).0), state.bits_left);
        }
        let (interval, started) = (vault.interval(), Instant::now());
        let mut saved_at = started;
        while left > 0 {
            left = step(&mut power, left);
            // The end of a long power is saved too, since as much work may follow before the prime is done.
            let is_due = saved_at.elapsed() >= interval || left == 0 && started.elapsed() >= interval;
            if is_due || stop.check().is_err() && saved_at.elapsed() >= interval / WORTH_SAVING {
                let coefficients =
                    self.lift(&finish(power.clone())).coefficients().iter().map(|c| c.to_integer()).collect();
                vault.keep(shelf, &subject(), &PowerState { bits_left: left, coefficients });
                saved_at = Instant::now();
            }
            stop.check()?;
        }
        Ok(finish(power))
    }

    /// X^e for e > 0. Multiplying by X costs nothing, so this is one square for each bit.
    pub fn pow_x(&self, exponent: &Integer, stop: &Stop) -> Result<Residue, Stopped> {
        let left = exponent.significant_bits().saturating_sub(DIRECT_BITS);
        let head = self.monomial(Integer::from(exponent >> left).to_usize_wrapping());
        self.run(
            || self.x(),
            exponent,
            (head, left),
            stop,
            |power, left| {
                self.reducer.square(power, exponent.get_bit(left - 1));
                left - 1
            },
        )
    }

    /// a^e for e > 0, by sliding windows.
    pub fn pow(&self, a: &Residue, exponent: &Integer, stop: &Stop) -> Result<Residue, Stopped> {
        // The width that minimises table products plus window products, with the table kept small.
        let width =
            (1..=5u32).min_by_key(|width| (1 << (width - 1)) + exponent.significant_bits() / (width + 1)).unwrap_or(1);
        let mut odd_powers = vec![self.factor(a)];
        let square = self.factor(&self.product(&odd_powers[0], &odd_powers[0]));
        for i in 1..1 << (width - 1) {
            odd_powers.push(self.factor(&self.product(&odd_powers[i - 1], &square)));
        }
        self.run(
            || a.clone(),
            exponent,
            (a.clone(), exponent.significant_bits() - 1),
            stop,
            |power, left| {
                let window_end = (left.saturating_sub(width)..left)
                    .find(|&bit| exponent.get_bit(bit))
                    .filter(|_| exponent.get_bit(left - 1));
                let low = window_end.unwrap_or(left - 1);
                (low..left).for_each(|_| self.reducer.square(power, false));
                if window_end.is_some() {
                    let window =
                        (low..left).rev().fold(0, |window, bit| 2 * window + usize::from(exponent.get_bit(bit)));
                    self.reducer.multiply(power, &odd_powers[window / 2]);
                }
                low
            },
        )
    }
}
