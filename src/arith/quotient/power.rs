//! Powers in a quotient ring.

use rug::Integer;

use super::{QuotientRing, Residue};
use crate::arith::kernel::Batch;
use crate::arith::{Stop, Stopped};

impl QuotientRing<'_> {
    fn spare(&self) -> Batch {
        self.montgomery.as_ref().map_or_else(|| Batch::zeros(0, 0), |plan| plan.spare())
    }

    fn square_in_place(&self, a: &mut Residue, times_x: bool, spare: &mut Batch) {
        match &self.montgomery {
            Some(plan) => plan.square(&mut a.0, times_x, spare),
            None => *a = Residue(self.pack(&self.lift(a).square().shift_up(times_x.into()).rem(&self.modulus))),
        }
    }

    pub fn square(&self, a: &Residue) -> Residue {
        let mut square = a.clone();
        self.square_in_place(&mut square, false, &mut self.spare());
        square
    }

    /// X^e for e > 0. Multiplying by X costs nothing, so this is one square for each bit.
    pub fn pow_x(&self, exponent: &Integer, stop: &Stop) -> Result<Residue, Stopped> {
        let (mut power, mut spare) = (self.x(), self.spare());
        for bit in (0..exponent.significant_bits() - 1).rev() {
            stop.check()?;
            self.square_in_place(&mut power, exponent.get_bit(bit), &mut spare);
        }
        Ok(power)
    }

    /// a^e for e > 0, by sliding windows.
    pub fn pow(&self, a: &Residue, exponent: &Integer, stop: &Stop) -> Result<Residue, Stopped> {
        let bits = exponent.significant_bits();
        // The width that minimises table products plus window products, with the table kept small.
        let width = (1..=5u32).min_by_key(|width| (1 << (width - 1)) + bits / (width + 1)).unwrap_or(1);
        let square = self.factor(&self.square(a));
        let mut odd_powers = vec![self.factor(a)];
        for i in 1..1 << (width - 1) {
            odd_powers.push(self.factor(&self.product(&odd_powers[i - 1], &square)));
        }
        let (mut power, mut spare, mut left) = (a.clone(), self.spare(), bits - 1);
        while left > 0 {
            stop.check()?;
            let is_set = exponent.get_bit(left - 1);
            let low = if is_set { (left.saturating_sub(width)..left).find(|&bit| exponent.get_bit(bit)) } else { None };
            let low = low.unwrap_or(left - 1);
            let window = (low..left).rev().fold(0, |window, bit| 2 * window + usize::from(exponent.get_bit(bit)));
            (low..left).for_each(|_| self.square_in_place(&mut power, false, &mut spare));
            if is_set {
                power = self.mul(&power, &odd_powers[window / 2]);
            }
            left = low;
        }
        Ok(power)
    }
}
