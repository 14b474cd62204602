//! The units mod m, and their action P ↦ aP on the generic point P = (X, y) of a cyclic kernel of order m.

use crate::curve::DivisionValues;
use crate::poly::quotient::{QuotientRing, Residue};

/// The units modulo a power of an odd prime, as the powers of the least generator.
pub fn units(prime: u64, modulus: u64) -> Vec<u64> {
    let powers = |g: u64| {
        let next = |power: &u64| Some(power * g % modulus).filter(|&next| next != 1);
        std::iter::successors(Some(1), next).collect::<Vec<_>>()
    };
    let mut cycles = (2..modulus).filter(|g| g % prime != 0).map(powers);
    cycles.find(|cycle| cycle.len() as u64 == modulus - modulus / prime).expect("the group is cyclic")
}

/// The automorphism P ↦ aP.
pub struct Multiple {
    /// x(aP).
    pub abscissa: Residue,
    /// y(aP)/y.
    pub ratio: Residue,
}

/// The multiples of the generic point by some units, with one inversion. Nothing if that fails.
pub fn multiples(ring: &QuotientRing, mut values: DivisionValues, units: &[u64]) -> Option<Vec<Multiple>> {
    let denominators: Vec<_> = units.iter().map(|&a| values.abscissa(a as usize).1).collect();
    let inverses = ring.inverses(&denominators.iter().map(|s| &**s).collect::<Vec<_>>())?;
    let mut multiples = Vec::new();
    for (&a, inverse) in units.iter().zip(inverses) {
        multiples.push(Multiple {
            abscissa: ring.sub(&ring.x(), &ring.mul(&inverse, &values.abscissa(a as usize).0)),
            ratio: ring.mul(&ring.square(&inverse), &values.ordinate(a as usize).0),
        });
    }
    Some(multiples)
}
