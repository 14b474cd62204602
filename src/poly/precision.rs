//! Moving a polynomial between the rings Z/p^k of one p.

use super::Poly;
use crate::field::{PrimePowerRing, Vector};
use crate::flint::limbs;
use crate::kernel::word::inverse_mod_word;

impl Poly<'_> {
    /// Makes each coefficient over `ring` from the limbs of one of these.
    fn converted<'g>(&self, ring: &'g PrimePowerRing, mut convert: impl FnMut(&mut [u64], &[u64])) -> Poly<'g> {
        let mut limbs = vec![0; self.len() * ring.width()];
        let sources = self.0.limbs.chunks_exact(self.field().width());
        limbs.chunks_exact_mut(ring.width()).zip(sources).for_each(|(target, source)| convert(target, source));
        Vector::from_limbs(ring, limbs).into()
    }

    /// The same where both rings have one limb.
    fn mapped<'g>(&self, ring: &'g PrimePowerRing, convert: impl Fn(u64) -> u64) -> Poly<'g> {
        Vector::from_limbs(ring, self.0.limbs.iter().map(|&c| convert(c)).collect()).into()
    }

    /// The same integers modulo another power of p, lower or higher.
    pub fn modulo<'g>(&self, ring: &'g PrimePowerRing) -> Poly<'g> {
        match (self.field().modulus(), ring.modulus()) {
            ([own], [modulus]) if own <= modulus => self.mapped(ring, |c| c),
            ([_], &[modulus]) if modulus.is_power_of_two() => self.mapped(ring, |c| c & (modulus - 1)),
            ([_], &[modulus]) => self.mapped(ring, |c| c % modulus),
            _ if ring.p() >= self.field().p() => self.converted(ring, copy),
            (_, modulus) => self.converted(ring, |target, source| limbs::rem(target, source, modulus)),
        }
    }

    /// The exact quotient by the modulus of `divisor`, which `ring` must hold.
    pub fn divided<'g>(&self, divisor: &PrimePowerRing, ring: &'g PrimePowerRing) -> Poly<'g> {
        let (width, divisor) = (self.field().width(), divisor.modulus());
        if width == 1 {
            // An exact division is a shift, and a product with the inverse of the odd part.
            let twos = divisor[0].trailing_zeros();
            let inverse = inverse_mod_word(divisor[0] >> twos);
            return self.mapped(ring, |c| (c >> twos).wrapping_mul(inverse));
        }
        let (mut quotient, mut rest) = (vec![0; width + 1 - divisor.len()], vec![0; divisor.len()]);
        self.converted(ring, |target, source| {
            limbs::div_rem(&mut quotient, &mut rest, source, divisor);
            copy(target, &quotient);
        })
    }

    /// The product with the modulus of `factor`, which `ring` must hold.
    pub fn multiplied<'g>(&self, factor: &PrimePowerRing, ring: &'g PrimePowerRing) -> Poly<'g> {
        let factor = factor.modulus();
        if ring.width() == 1 {
            return self.mapped(ring, |c| c * factor[0]);
        }
        let mut product = vec![0; self.field().width() + factor.len()];
        self.converted(ring, |target, source| {
            limbs::mul(&mut product, source, factor);
            copy(target, &product);
        })
    }
}

/// Copies as many limbs as both have.
fn copy(target: &mut [u64], source: &[u64]) {
    target.iter_mut().zip(source).for_each(|(target, &limb)| *target = limb);
}
