//! Graeffe's steps on the processor: on limbs, on the lanes, or by plain products of polynomials.

use rug::Integer;

use super::{Squared, Squarer};
use crate::field::Field;
use crate::kernel::{Batch, Carried, Graeffe, LimbGraeffe, Residues};
use crate::poly::Poly;

/// The form whose steps are the quickest.
pub fn squarer<'f>(fraction: Squared<'f>) -> Box<dyn Squarer + 'f> {
    let (field, degree) = (fraction.denominator.field(), fraction.denominator.degree());
    let is_on_lanes = field.path().width() > 1 && field.p().is_odd();
    let scaled = |f: &Poly, radix: &Integer| f.scale(&field.element(radix)).to_batch().slice(0..degree);
    if is_on_lanes
        && fraction.numerator.is_none()
        && let Some(radix) = field.kernel().limb_radix()
        && let Some(steps) = LimbGraeffe::new(field.kernel(), &scaled(&fraction.denominator, radix))
    {
        return Box::new(steps);
    }
    let Some(plan) = is_on_lanes.then(|| Graeffe::new(field.kernel(), degree)).flatten() else {
        return Box::new(fraction);
    };
    let residues = |f: &Poly| plan.residues(&scaled(f, plan.radix()));
    let (lower_terms, numerator) = (residues(&fraction.denominator), fraction.numerator.as_ref().map(residues));
    Box::new(OnLanes { plan, lower_terms, numerator })
}

fn unscaled<'f>(field: &'f Field, a: &Batch, radix: &Integer) -> Poly<'f> {
    Poly::from_batch(field, a).scale(&(field.one() / field.element(radix)))
}

fn monic<'f>(field: &'f Field, lower_terms: &Batch, radix: &Integer) -> Poly<'f> {
    unscaled(field, lower_terms, radix) + Poly::monomial(field, lower_terms.len())
}

impl<'f> Squarer for Squared<'f> {
    fn step(&mut self, keeps_even: bool) {
        let (field, sign) =
            (self.denominator.field(), if self.denominator.degree().is_multiple_of(2) { 1 } else { -1 });
        let parts =
            |f: &Poly<'f>| [0, 1].map(|parity| Poly::new(field, f.coefficients().iter().skip(parity).step_by(2)));
        let [e, o] = parts(&self.denominator);
        if let Some(numerator) = &mut self.numerator {
            let [u, v] = parts(numerator);
            *numerator = if keeps_even { u * &e - (v * &o).shift_up(1) } else { v * &e - u * &o } * sign;
        }
        self.denominator = (e.square() - o.square().shift_up(1)) * sign;
    }

    fn squared<'a>(&self, field: &'a Field) -> Squared<'a> {
        let copy = |f: &Poly| Poly::from_limbs(field, f.coefficients().limbs.clone());
        Squared { denominator: copy(&self.denominator), numerator: self.numerator.as_ref().map(copy) }
    }
}

/// It is times the radix of the limbs.
impl Squarer for LimbGraeffe<'_> {
    fn step(&mut self, _: bool) {
        self.step();
    }

    fn squared<'f>(&self, field: &'f Field) -> Squared<'f> {
        let radix = field.kernel().limb_radix().expect("the steps are on limbs");
        Squared { denominator: monic(field, &self.lower_terms(), radix), numerator: None }
    }
}

/// Both are times the plan's radix.
struct OnLanes<'f> {
    plan: Graeffe<'f>,
    lower_terms: Residues,
    numerator: Option<Residues>,
}

impl Squarer for OnLanes<'_> {
    fn step(&mut self, keeps_even: bool) {
        let carried = self.numerator.as_mut().map(|numerator| Carried { numerator, keeps_even });
        self.plan.step(&mut self.lower_terms, carried);
    }

    fn squared<'f>(&self, field: &'f Field) -> Squared<'f> {
        let (digits, radix) = (|a: &Residues| self.plan.digits(a.clone()), self.plan.radix());
        Squared {
            denominator: monic(field, &digits(&self.lower_terms), radix),
            numerator: self.numerator.as_ref().map(|a| unscaled(field, &digits(a), radix)),
        }
    }
}
