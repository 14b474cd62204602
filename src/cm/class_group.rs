//! Whole class groups: their order, and a presentation on ideals of small norm.

use std::collections::HashSet;

use rug::Integer;

use super::QuadraticForm;
use crate::error::{Result, out_of_reach, refuse};
use crate::integer::small::{gcd, primes_from};

/// The largest |D| accepted. The class polynomial is then already far beyond any memory.
pub const MAX_DISCRIMINANT: i64 = 1 << 40;

/// A negative discriminant within the limit.
pub fn check_discriminant(d: &Integer) -> Result<i64> {
    if !d.is_negative() || d.mod_u(4) > 1 {
        refuse!("D is not a discriminant of an imaginary quadratic order: it must be negative and 0 or 1 mod 4");
    }
    let Some(d) = d.to_i64().filter(|&d| d >= -MAX_DISCRIMINANT) else {
        out_of_reach!("|D| is too large; the limit is 2^40")
    };
    Ok(d)
}

/// A reduced primitive form a·x² + b·xy + c·y² with b ≥ 0.
#[derive(Clone, Copy)]
pub struct ReducedForm {
    pub a: i64,
    pub b: i64,
    /// Whether the form with −b is reduced too, and so is another class.
    pub is_paired: bool,
}

impl ReducedForm {
    pub fn classes(&self) -> usize {
        1 + usize::from(self.is_paired)
    }
}

pub fn reduced_forms(discriminant: i64) -> Vec<ReducedForm> {
    let mut forms = Vec::new();
    for b in (discriminant & 1..=(-discriminant / 3).isqrt()).step_by(2) {
        let ac = (b * b - discriminant) / 4;
        for a in (b.max(1)..=ac.isqrt()).filter(|a| ac % a == 0) {
            if gcd(gcd(a as u64, b as u64), (ac / a) as u64) == 1 {
                forms.push(ReducedForm { a, b, is_paired: b != 0 && a != b && a * a != ac });
            }
        }
    }
    forms.sort_by_key(|form| form.a);
    forms
}

pub fn class_number(discriminant: i64) -> usize {
    reduced_forms(discriminant).iter().map(ReducedForm::classes).sum()
}

/// About h(D), from the Euler product alone.
pub fn estimated_class_number(discriminant: &Integer) -> f64 {
    let factor = |q: u64| q as f64 / (q as f64 - f64::from(discriminant.kronecker(&q.into())));
    (-discriminant.to_f64()).sqrt() * primes_from(2).take(200).map(factor).product::<f64>() / std::f64::consts::PI
}

/// That, and about the bits in the largest coefficient of H_D.
pub fn estimated_size(discriminant: i64) -> (f64, f64) {
    let (classes, root) = (estimated_class_number(&discriminant.into()), (-discriminant as f64).sqrt());
    (classes, 2.8 * std::f64::consts::PI * classes * (root.ln() + 1.0))
}

/// A minimal polycyclic presentation (Sutherland's Algorithm 2.2): the least norms that generate the group of
/// this order, each with its order relative to those before it. No norm divides `avoided` or the conductor.
pub fn polycyclic_presentation(discriminant: i64, order: usize, avoided: u64) -> Vec<(usize, usize)> {
    let (mut group, mut generators) = (HashSet::from([QuadraticForm::identity(discriminant)]), Vec::new());
    let mut norms = primes_from(2).filter(|&q| !avoided.is_multiple_of(q));
    while group.len() < order
        && let Some(norm) = norms.next()
    {
        let Some(class) = QuadraticForm::above(norm, discriminant, 1) else { continue };
        let powers: Vec<QuadraticForm> = class.powers().skip(1).take_while(|power| !group.contains(power)).collect();
        if !powers.is_empty() {
            let cosets: Vec<QuadraticForm> =
                powers.iter().flat_map(|power| group.iter().map(|class| power.compose(*class))).collect();
            group.extend(cosets);
            generators.push((norm as usize, powers.len() + 1));
        }
    }
    generators
}
