//! The ℓ-th power residue symbol of a unit N of F_p[ζ], as in the Jacobi sum test for primes.
//!
//! Let σ_c take ζ to ζ^c, and S = Π σ_c⁻¹(N)^round(pc/ℓ) over 0 < c < ℓ/2. Since N^p = σ_p(N), the ℓ-th power of S/S̄
//! is 1. The symbol is the w with S = ζ^w·S̄. It vanishes on ℓ-th powers and on real units, and σ_c multiplies it by c.

use rug::Integer;

use crate::kernel::Matrix;
use crate::poly::quotient::Window;
use crate::poly::{Matrices, Poly};
use crate::runtime::{Operand, Stepwise, Stopped};
use crate::sea::{Driver, Step};

/// The most bits of an exponent that one product takes care of.
const WINDOW_BITS: u32 = 5;

/// w, for a row N of ℓ coefficients modulo Z^ℓ − 1. Nothing if N is no unit.
pub fn residue_symbol(matrices: &Matrices, unit: &Matrix, driver: Driver) -> Result<Option<u64>, Stopped> {
    let (l, field) = (unit.columns(), matrices.field());
    let (quotient, remainder) = (Integer::from(field.p() / l as u32), field.p().mod_u(l as u32) as usize);
    // S is base^quotient·rest, with the exponents c in `base` and these in `rest`.
    let rounded = |c: usize| (remainder * c + l / 2) / l;
    let one = matrices.row(&Poly::monomial(field, 0), l);
    let (mut base, mut rest) = (one.clone(), one.clone());
    // The product of the conjugates from c on goes into each wherever its exponent rises with c.
    let mut tail = one;
    for c in (1..=l / 2).rev() {
        driver.stop.check()?;
        tail = matrices.polynomial_product(&tail, &matrices.collect(1, l, |_, j| unit.entry(0, j * c % l)));
        base = matrices.polynomial_product(&base, &tail);
        if rounded(c) > rounded(c - 1) {
            rest = matrices.polynomial_product(&rest, &tail);
        }
    }
    let mut power = CyclicPower::new(matrices, base, quotient);
    driver.run(Step::Symbol, &mut power)?;
    let s = matrices.poly(&matrices.polynomial_product(&power.value, &rest));
    let mut symbols = (0..l).filter(|w| (0..l).all(|i| s.coefficient(i) == s.coefficient((w + l - i) % l)));
    Ok(symbols.next().filter(|_| symbols.next().is_none()).map(|w| w as u64))
}

/// A power modulo Z^ℓ − 1 whose exponent still lacks its lowest bits.
struct CyclicPower<'a, 'f> {
    matrices: &'a Matrices<'f>,
    odd_powers: Vec<Matrix>,
    exponent: Integer,
    bits_left: u32,
    value: Matrix,
}

impl<'a, 'f> CyclicPower<'a, 'f> {
    /// For a positive exponent.
    fn new(matrices: &'a Matrices<'f>, base: Matrix, exponent: Integer) -> Self {
        let (square, mut odd_powers) = (matrices.polynomial_product(&base, &base), vec![base.clone()]);
        for i in 1..1 << (WINDOW_BITS - 1) {
            odd_powers.push(matrices.polynomial_product(&odd_powers[i - 1], &square));
        }
        Self { matrices, odd_powers, bits_left: exponent.significant_bits() - 1, exponent, value: base }
    }
}

impl Stepwise for CyclicPower<'_, '_> {
    fn steps_left(&self) -> u32 {
        self.bits_left
    }

    fn step(&mut self) {
        let window = Window::below(&self.exponent, self.bits_left, WINDOW_BITS);
        for _ in 0..window.bits {
            self.value = self.matrices.polynomial_product(&self.value, &self.value);
        }
        if window.value > 0 {
            self.value = self.matrices.polynomial_product(&self.value, &self.odd_powers[window.value / 2]);
        }
        self.bits_left -= window.bits;
    }

    fn operands(&self) -> Vec<Operand> {
        let (l, base) = (self.value.columns(), self.matrices.poly(&self.odd_powers[0]));
        vec![Operand::Number(l.into()), (&base).into(), Operand::Number(self.exponent.clone())]
    }

    fn state(&self) -> Vec<Integer> {
        self.matrices.poly(&self.value).coefficients().iter().map(|c| c.to_integer()).collect()
    }

    fn resume(&mut self, steps_left: u32, state: &[Integer]) {
        let (field, l) = (self.matrices.field(), self.value.columns());
        if steps_left <= self.bits_left && state.len() <= l {
            let value = Poly::new(field, state.iter().map(|c| field.element(c)));
            (self.value, self.bits_left) = (self.matrices.row(&value, l), steps_left);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::poly::quotient::QuotientRing;
    use crate::poly::testing::{fields, random_monic};
    use crate::runtime::{Rng, Stop};

    #[test]
    fn a_power_that_is_taken_up_again_is_that_of_the_quotient_ring() {
        let (mut rng, stop) = (Rng::new(1), Stop::default());
        for field in &fields(&[100]) {
            let (matrices, base) = (Matrices::new(field, 11).unwrap(), random_monic(field, 10, &mut rng));
            let exponent = rng.integer_below(field.p()) + 1u32;
            let [mut first, mut second] =
                [0; 2].map(|_| CyclicPower::new(&matrices, matrices.row(&base, 11), exponent.clone()));
            (0..7).for_each(|_| first.step());
            assert_eq!(first.operands(), second.operands());
            second.resume(first.steps_left(), &first.state());
            assert_eq!(second.steps_left(), first.steps_left());
            second.run(&stop).unwrap();
            let ring = QuotientRing::new(&(Poly::monomial(field, 11) - 1));
            assert_eq!(
                matrices.poly(&second.value),
                ring.lift(&ring.pow(&ring.element(&base), &exponent, &stop).unwrap())
            );
        }
    }
}
