//! Class invariants: values of γ₂ or of Weber's functions that generate the same field as j, with smaller polynomials.
//!
//! By Schertz, "Weber's class invariants revisited", the conjugates are the values at forms (A, B, C) with A prime to
//! a modulus and B divisible by it: 3 for γ₂, and 32 for Weber's functions, or 96 if they are to go without a cube.

use super::class_group::ReducedForm;
use crate::field::Fp;
use crate::flint::{ModularFunction, ModularValue, Tau};
use crate::integer::small::{extended_gcd, gcd, kronecker};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ClassInvariant {
    J,
    Gamma2,
    Weber(Weber),
}

/// (±g^power/√2^halvings)^cube, at the forms of discriminant −4m.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Weber {
    /// f or f₁.
    function: ModularFunction,
    power: u32,
    halvings: u32,
    /// Whether the sign is the symbol (2/A).
    is_signed: bool,
    /// 3 if that divides D, and otherwise 1.
    cube: u32,
    /// Whether D is −m itself. It has the class group of −4m, and the invariant is the reciprocal.
    is_odd: bool,
}

impl ClassInvariant {
    pub fn gamma2(discriminant: i64) -> Option<Self> {
        (discriminant % 3 != 0).then_some(Self::Gamma2)
    }

    pub fn weber(discriminant: i64) -> Option<Self> {
        let is_odd = discriminant.rem_euclid(8) == 1;
        (is_odd || discriminant % 4 == 0).then_some(())?;
        let (function, power, halvings, is_signed) = match -discriminant / if is_odd { 1 } else { 4 } % 8 {
            1 => (ModularFunction::F, 2, 1, true),
            3 => (ModularFunction::F, 1, 0, false),
            5 => (ModularFunction::F, 4, 2, false),
            7 => (ModularFunction::F, 1, 1, true),
            2 | 6 => (ModularFunction::F1, 2, 1, true),
            4 => (ModularFunction::F1, 4, 3, true),
            _ => return None,
        };
        let cube = if discriminant % 3 == 0 { 3 } else { 1 };
        Some(Self::Weber(Weber { function, power, halvings, is_signed, cube, is_odd }))
    }

    /// The one with the smallest polynomial. Weber's are at least 6 times shorter than j's, and γ₂'s 3 times.
    pub fn smallest(discriminant: i64) -> Self {
        Self::weber(discriminant).or(Self::gamma2(discriminant)).unwrap_or(Self::J)
    }

    /// About how many times shorter the coefficients are than j's.
    pub fn gain(self) -> f64 {
        match self {
            Self::J => 1.0,
            Self::Gamma2 => 3.0,
            Self::Weber(weber) => 72.0 / f64::from(weber.power * weber.cube),
        }
    }

    /// The j-invariant that goes with a root of the class polynomial.
    pub fn j_of<'f>(self, root: &Fp<'f>) -> Option<Fp<'f>> {
        let weber = match self {
            Self::J => return Some(root.clone()),
            Self::Gamma2 => return Some(root.cube()),
            Self::Weber(weber) => weber,
        };
        let twos = if weber.is_odd { 0 } else { 12 * weber.halvings / weber.power };
        let u = root.pow_small((24 / (weber.power * weber.cube)).into()) * root.field().int(1 << twos);
        Some((&u + if weber.function == ModularFunction::F { -16 } else { 16 }).cube() * u.inverse()?)
    }

    /// The conjugate that goes with a class.
    pub fn conjugate(self, discriminant: i64, form: ReducedForm) -> ModularValue {
        let tau = Tau { discriminant, a: form.a, b: form.b };
        let plain = |function, tau| ModularValue { function, tau, power: 1, halvings: 0, sign: 1, outer_power: 1 };
        let weber = match self {
            Self::J => return plain(ModularFunction::J, tau),
            Self::Gamma2 => return plain(ModularFunction::Gamma2, with_b_divisible(with_a_prime_to(tau, 3), 3)),
            Self::Weber(weber) => weber,
        };
        let mut tau = with_a_prime_to(tau, 6);
        if weber.is_odd {
            tau = Tau { discriminant: 4 * discriminant, a: tau.a, b: 2 * tau.b };
        }
        ModularValue {
            function: weber.function,
            tau: with_b_divisible(tau, 96 / i64::from(weber.cube)),
            power: weber.power,
            halvings: weber.halvings,
            sign: if weber.is_signed { kronecker(tau.a, 2) } else { 1 },
            outer_power: weber.cube as i32 * if weber.is_odd { -1 } else { 1 },
        }
    }
}

/// An equivalent form whose first coefficient is prime to 3 or 6. A primitive form has such a value at small arguments.
fn with_a_prime_to(Tau { discriminant, a, b }: Tau, modulus: u64) -> Tau {
    let c = (b * b - discriminant) / (4 * a);
    let value = |[x, y]: [i64; 2]| a * x * x + b * x * y + c * y * y;
    let arguments = (0..6).flat_map(|y| (0..6).map(move |x| [x, y])).filter(|&[x, y]| gcd(x as u64, y as u64) == 1);
    let [x, y] = arguments
        .filter(|&point| gcd(value(point) as u64, modulus) == 1)
        .min_by_key(|&point| value(point))
        .expect("the form is primitive");
    // The matrix with the columns (x, y) and (r, s) has the determinant 1.
    let (_, s, minus_r) = extended_gcd(x, y);
    let r = -minus_r;
    Tau { discriminant, a: value([x, y]), b: 2 * a * x * r + b * (x * s + y * r) + 2 * c * y * s }
}

/// A translate whose second coefficient is divisible by the modulus.
fn with_b_divisible(tau: Tau, modulus: i64) -> Tau {
    let b = (0..modulus).map(|k| tau.b + 2 * tau.a * k).find(|b| b % modulus == 0);
    Tau { b: b.expect("the first coefficient is prime to the modulus"), ..tau }
}
