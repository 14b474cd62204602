//! Isogenies where the formulas in j divide by zero: at j = 0 and 1728, and where two isogenies have one image.
//!
//! Take a point (e, 0) of order 2, over a cubic extension if need be, and β = 3e² + a. The 24th power of Weber's
//! function is u = 64 − 144e²/β, and unlike j it is a local parameter at j = 0. Let the curve move along q·d/dq for a
//! time ε. Then s = log u moves by −6e·ε, or where e = 0 by −4a·ε². On the normalized image s̃ moves in the same way,
//! with ε/ℓ for ε. The modular equation F(s, s̃) = 0 holds all along, so the lowest terms of its Taylor series give the
//! motion of s̃, and that gives ẽ or ã.
//!
//! An ordinary curve has no root of multiplicity above 2, so the terms of the second order are enough for it.

use super::{Isogeny, NormalizedImage};
use crate::curve::ShortCurve;
use crate::error::Result;
use crate::field::{Field, FiniteField, Fp};
use crate::modpoly::{Evaluator, Taylor};
use crate::poly::Poly;
use crate::poly::quotient::{distinct_roots, roots_of_quadratic};
use crate::runtime::{Stop, Stopped, parallel};

/// A normalized image, with the sum of the kernel's abscissas if the terms of the second order give it.
struct Branch<'f> {
    codomain: ShortCurve<'f>,
    abscissa_sum: Option<Fp<'f>>,
}

/// A curve with a point (e, 0).
struct Marked<'f> {
    e: Fp<'f>,
    a: Fp<'f>,
}

impl<'f> Marked<'f> {
    fn curve(&self) -> ShortCurve<'f> {
        ShortCurve { a: self.a.clone(), b: -((self.e.square() + &self.a) * &self.e) }
    }

    /// Serre's derivative of log e.
    fn logarithmic_derivative(&self) -> Fp<'f> {
        &self.e * 2 + &self.a * 4 / (&self.e * 3)
    }

    /// The images at one root of the modular polynomial. Nothing if that needs terms of a higher order.
    fn branches(&self, level: usize, f: &Taylor<'f>) -> Option<Vec<Branch<'f>>> {
        let (field, gap) = (self.e.field(), -&f.image + 64);
        let (l, is_flat, image_is_flat) = (field.int(level as i64), self.e.is_zero(), gap.is_zero());
        // The leading coefficients of the motions of s and s̃.
        let motion = if is_flat { &self.a * -4 } else { &self.e * -6 };
        let (linear, square) = (&f.by_s * &motion, &f.by_ss * motion.square() / 2);
        let equation = match (is_flat, image_is_flat) {
            (true, false) => vec![linear, field.zero(), &f.by_tt / 2],
            (false, true) => vec![square, f.by_t.clone()],
            _ if f.by_t.is_zero() => vec![square, &f.by_st * &motion, &f.by_tt / 2],
            _ => vec![linear, f.by_t.clone()],
        };
        let is_simple = !is_flat && !image_is_flat && equation.len() == 2;
        equation.last().filter(|leading| !leading.is_zero())?;
        let mut branches = Vec::new();
        for image_motion in roots_of_quadratic(&Poly::new(field, equation).monic()) {
            let image = if image_is_flat {
                Self { e: field.zero(), a: &image_motion * l.square() / -4 }
            } else {
                let e = &image_motion * &l / -6;
                Self { a: e.square() * (field.int(144) / &gap - 3), e }
            };
            let abscissa_sum = is_simple.then(|| {
                // The second derivatives of s and s̃ hold E₂ of the two curves, whose difference is this sum.
                let slope = &image_motion / &motion;
                let bend = -(&f.by_ss + &f.by_st * &slope * 2 + &f.by_tt * slope.square()) / &f.by_t;
                (image.logarithmic_derivative() - (self.logarithmic_derivative() + &motion * bend / slope) * &l) / 4
            });
            branches.push(Branch { codomain: image.curve(), abscissa_sum });
        }
        Some(branches)
    }
}

/// The isogenies of those branches that are defined over the curve's own field.
fn rational<'f>(curve: &ShortCurve<'f>, level: usize, branches: Vec<Branch>) -> Option<Vec<Isogeny<'f>>> {
    let (field, mut isogenies) = (curve.field(), Vec::new());
    let lower = |x: &Fp| Some(x.to_integer()).filter(|number| number < field.p()).map(|n| field.element(&n));
    for Branch { codomain, abscissa_sum } in branches {
        let (Some(a), Some(b)) = (lower(&codomain.a), lower(&codomain.b)) else { continue };
        let codomain = ShortCurve { a, b };
        let image = match abscissa_sum.as_ref().map(lower) {
            Some(Some(abscissa_sum)) => NormalizedImage { level, domain: curve.clone(), codomain, abscissa_sum },
            Some(None) => continue,
            None => NormalizedImage::between(curve, codomain, level)?,
        };
        isogenies.push(image.isogeny());
    }
    Some(isogenies)
}

/// The rational isogenies of a prime degree ℓ ≥ 5, over a prime field with p > ℓ + 2. Nothing if a root has a
/// multiplicity above 2, or if a kernel is not determined by its image, which takes p < 4ℓ.
pub fn by_branches<'f>(
    curve: &ShortCurve<'f>,
    level: usize,
    evaluator: &Evaluator,
    stop: &Stop,
) -> Result<Option<Vec<Isogeny<'f>>>> {
    let (field, cubic) = (curve.field(), curve.cubic());
    let extension;
    // A point with e = 0 is the last choice, since it gives no sums of abscissas.
    let e = match distinct_roots(&cubic, stop)?.pop() {
        Some(e) => e,
        None => {
            let modulus = cubic.coefficients().iter().map(|c| c.to_integer());
            extension = Field::of(&FiniteField::with_modulus(field.p().clone(), modulus)?, field.path());
            extension.generator()
        }
    };
    let marked = Marked { a: e.field().embed(&curve.a), e };
    let instance = evaluator.weber_at(&marked.curve().weber_power(&marked.e), level, stop)?;
    let roots = distinct_roots(instance.polynomial(), stop)?;
    let found = parallel::try_map(&roots, |root| {
        stop.check()?;
        let branches = instance.taylor(root).and_then(|taylor| marked.branches(level, &taylor));
        Ok::<_, Stopped>(branches.and_then(|branches| rational(curve, level, branches)))
    })?;
    Ok(found.into_iter().collect::<Option<Vec<_>>>().map(|found| found.concat()))
}
