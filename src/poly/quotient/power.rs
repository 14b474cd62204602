//! Powers in a quotient ring, taken a step at a time from the top of the exponent.

use rug::Integer;

use super::engine::Running;
use super::{Factor, QuotientRing, Residue};
use crate::poly::Poly;
use crate::runtime::{Operand, Stepwise, Stop, Stopped};

/// A power of X whose exponent has this many bits is made by one short division.
const DIRECT_BITS: u32 = 3;

enum Base {
    /// Multiplying by X costs nothing, so there is one square for each bit.
    X,
    /// Sliding windows of `width` bits, with the base's odd powers below 2^width.
    General { base: Residue, width: u32, odd_powers: Vec<Factor> },
}

/// The next bits of an exponent: a single 0, or as many as fit a width and end with a 1.
pub struct Window {
    pub bits: u32,
    pub value: usize,
}

impl Window {
    /// The window at the top of the lowest `bits_left` bits.
    pub fn below(exponent: &Integer, bits_left: u32, width: u32) -> Self {
        let top = bits_left - 1;
        let reach = if exponent.get_bit(top) { bits_left.saturating_sub(width) } else { top };
        let low = (reach..top).find(|&place| exponent.get_bit(place)).unwrap_or(top);
        let value = (low..=top).rev().fold(0, |value, place| 2 * value + usize::from(exponent.get_bit(place)));
        Self { bits: bits_left - low, value }
    }
}

/// A power whose exponent still lacks its lowest bits.
pub struct Power<'r, 'f> {
    ring: &'r QuotientRing<'f>,
    base: Base,
    exponent: &'r Integer,
    bits_left: u32,
    value: Running,
}

impl Power<'_, '_> {
    /// The power so far, which is the whole one when no step is left.
    pub fn into_residue(self) -> Residue {
        self.ring.engine.finish(self.value)
    }

    fn finish(mut self, stop: &Stop) -> Result<Residue, Stopped> {
        self.run(stop)?;
        Ok(self.into_residue())
    }
}

impl Stepwise for Power<'_, '_> {
    fn steps_left(&self) -> u32 {
        self.bits_left
    }

    fn step(&mut self) {
        let (engine, top) = (&self.ring.engine, self.bits_left - 1);
        let bit = |place: u32| self.exponent.get_bit(place);
        match &self.base {
            Base::General { width, odd_powers, .. } if bit(top) => {
                let window = Window::below(self.exponent, self.bits_left, *width);
                (0..window.bits).for_each(|_| engine.square(&mut self.value, false));
                engine.multiply(&mut self.value, &odd_powers[window.value / 2]);
                self.bits_left -= window.bits;
            }
            _ => {
                engine.square(&mut self.value, bit(top));
                self.bits_left = top;
            }
        }
    }

    fn operands(&self) -> Vec<Operand> {
        let base = match &self.base {
            Base::X => self.ring.x(),
            Base::General { base, .. } => base.clone(),
        };
        vec![self.ring.modulus().into(), (&self.ring.lift(&base)).into(), Operand::Number(self.exponent.clone())]
    }

    fn state(&self) -> Vec<Integer> {
        let value = self.ring.lift(&self.ring.engine.finish(self.ring.engine.copy(&self.value)));
        value.coefficients().iter().map(|c| c.to_integer()).collect()
    }

    fn resume(&mut self, steps_left: u32, state: &[Integer]) {
        let (ring, field) = (self.ring, self.ring.field());
        if steps_left <= self.bits_left && state.len() <= ring.degree() {
            let value =
                ring.element(&Poly::new(field, state.iter().map(|c| field.numbered(&c.clone().modulo(field.order())))));
            (self.value, self.bits_left) = (ring.engine.start(&value), steps_left);
        }
    }
}

impl<'f> QuotientRing<'f> {
    pub fn square(&self, a: &Residue) -> Residue {
        let factor = self.factor(a);
        self.product(&factor, &factor)
    }

    /// The start of X^e, for e > 0.
    pub fn power_of_x<'r>(&'r self, exponent: &'r Integer) -> Power<'r, 'f> {
        let bits_left = exponent.significant_bits().saturating_sub(DIRECT_BITS);
        let head = self.monomial(Integer::from(exponent >> bits_left).to_usize_wrapping());
        Power { ring: self, base: Base::X, exponent, bits_left, value: self.engine.start(&head) }
    }

    /// The start of a^e, for e > 0.
    pub fn power<'r>(&'r self, a: &Residue, exponent: &'r Integer) -> Power<'r, 'f> {
        // A width w takes 2^(w − 1) products for its table and one for every w + 1 bits. The table is kept small.
        let bits = exponent.significant_bits();
        let width = (1..=if self.engine.is_short(a) { 2 } else { 5u32 })
            .min_by_key(|width| (1 << (width - 1)) + bits / (width + 1))
            .unwrap_or(1);
        let mut odd_powers = vec![self.factor(a)];
        let square = self.factor(&self.product(&odd_powers[0], &odd_powers[0]));
        for i in 1..1 << (width - 1) {
            odd_powers.push(self.factor(&self.product(&odd_powers[i - 1], &square)));
        }
        let base = Base::General { base: a.clone(), width, odd_powers };
        Power { ring: self, base, exponent, bits_left: bits - 1, value: self.engine.start(a) }
    }

    pub fn pow_x(&self, exponent: &Integer, stop: &Stop) -> Result<Residue, Stopped> {
        self.power_of_x(exponent).finish(stop)
    }

    pub fn pow(&self, a: &Residue, exponent: &Integer, stop: &Stop) -> Result<Residue, Stopped> {
        self.power(a, exponent).finish(stop)
    }
}
