//! A normalized isogeny of prime degree with its kernel, and what Vélu's formulas make of it.
//!
//! With h the kernel polynomial, s₁ the sum of its roots and f the cubic, the map on abscissas for an odd degree ℓ is
//! I = ℓx − 2s₁ − 2f′·h′/h − 4f·(h′/h)′, and that on ordinates is y·I′. Points of order 2 are their own negatives,
//! and count half as much as other pairs.

use rug::Integer;

use super::NormalizedImage;
use crate::curve::{ShortCurve, velu_codomain};
use crate::field::Fp;
use crate::poly::Poly;

#[derive(Clone)]
pub struct Isogeny<'f> {
    pub image: NormalizedImage<'f>,
    /// The monic polynomial whose roots are the abscissas of the kernel.
    pub kernel: Poly<'f>,
}

/// A quotient of polynomials.
pub struct Fraction<'f> {
    pub numerator: Poly<'f>,
    pub denominator: Poly<'f>,
}

/// The isogeny takes (x, y) to (`abscissa`, y·`ordinate`).
pub struct Maps<'f> {
    pub abscissa: Fraction<'f>,
    pub ordinate: Fraction<'f>,
}

/// The points of the kernel that share an abscissa.
fn weight(level: usize) -> i64 {
    if level == 2 { 1 } else { 2 }
}

impl<'f> Isogeny<'f> {
    pub fn with_kernel(curve: &ShortCurve<'f>, level: usize, kernel: Poly<'f>) -> Self {
        let top = kernel.reverse(kernel.len());
        let [e1, e2, e3] = [-top.coefficient(1), top.coefficient(2), -top.coefficient(3)];
        let (s2, s3) = (e1.square() - &e2 * 2, e1.cube() - &e1 * e2 * 3 + e3 * 3);
        let sums = [&e1, &s2, &s3].map(|sum| sum * weight(level));
        let [a, b] = velu_codomain(curve.field(), [&curve.a, &curve.b], level, &sums);
        let codomain = ShortCurve { a, b };
        Self { image: NormalizedImage { level, domain: curve.clone(), codomain, abscissa_sum: e1 }, kernel }
    }

    /// For ℓ = 2 or 3, whose kernels have one abscissa.
    pub fn with_abscissa(curve: &ShortCurve<'f>, level: usize, x: &Fp<'f>) -> Self {
        Self::with_kernel(curve, level, Poly::new(curve.field(), [-x, curve.field().one()]))
    }

    pub fn codomain(&self) -> &ShortCurve<'f> {
        &self.image.codomain
    }

    /// The j-invariant of the image, and then the kernel.
    pub fn sort_key(&self) -> Vec<Integer> {
        let values = std::iter::once(self.codomain().j_invariant()).chain(self.kernel.coefficients().iter());
        values.map(|value| value.to_integer()).collect()
    }

    /// The isogeny back, for ℓ = 2 or p > ℓ + 2. The two make multiplication by ℓ, whose normalized image has the
    /// abscissas times ℓ², and whose kernel's abscissas sum to 0.
    pub fn dual(&self) -> Self {
        let NormalizedImage { level, domain, codomain, abscissa_sum } = &self.image;
        let l = domain.field().int(*level as i64);
        let abscissa_sum = -(abscissa_sum * &l);
        if *level <= 3 {
            return Self::with_abscissa(codomain, *level, &abscissa_sum);
        }
        NormalizedImage { level: *level, domain: codomain.clone(), codomain: domain.twist(&l.square()), abscissa_sum }
            .isogeny()
    }

    /// The same isogeny between the twists by d, whose abscissas are d times as large.
    pub fn twist(&self, d: &Fp<'f>) -> Self {
        let (mut coefficients, mut power) = (Vec::new(), d.field().one());
        for c in self.kernel.coefficients().iter().rev() {
            coefficients.push(c * &power);
            power = power * d;
        }
        let kernel = Poly::new(d.field(), coefficients.into_iter().rev());
        Self::with_kernel(&self.image.domain.twist(d), self.image.level, kernel)
    }

    fn abscissa_map(&self) -> Fraction<'f> {
        let (NormalizedImage { level, domain, abscissa_sum, .. }, h) = (&self.image, &self.kernel);
        let (f, slope) = (domain.cubic(), h.derivative());
        if *level == 2 {
            // x + f′(e)/(x − e).
            let numerator = h.shift_up(1) + Poly::scalar(&f.derivative().evaluate(abscissa_sum));
            return Fraction { numerator, denominator: h.clone() };
        }
        let (linear, denominator) =
            (Poly::new(h.field(), [abscissa_sum * -2, h.field().int(*level as i64)]), h.square());
        let numerator =
            linear * &denominator - f.derivative() * 2 * &slope * h - f * 4 * (slope.derivative() * h - slope.square());
        Fraction { numerator, denominator }
    }

    pub fn maps(&self) -> Maps<'f> {
        let (abscissa, h) = (self.abscissa_map(), &self.kernel);
        let Fraction { numerator, denominator } = &abscissa;
        let ordinate = Fraction {
            numerator: numerator.derivative() * h - numerator * h.derivative() * weight(self.image.level),
            denominator: denominator * h,
        };
        Maps { abscissa, ordinate }
    }

    /// Whether the points above these abscissas, on the domain or its twist, are taken to the codomain or its twist.
    pub fn maps_points(&self, abscissas: &[Fp<'f>]) -> bool {
        let Maps { abscissa, ordinate } = self.maps();
        let value = |map: &Fraction<'f>, x| Some(map.numerator.evaluate(x) * map.denominator.evaluate(x).inverse()?);
        abscissas.iter().all(|x| match (value(&abscissa, x), value(&ordinate, x)) {
            (Some(image), Some(ratio)) => {
                self.codomain().cubic_at(&image) == self.image.domain.cubic_at(x) * ratio.square()
            }
            // The kernel goes to infinity.
            _ => true,
        })
    }

    /// The monic polynomial whose roots are the abscissas that the isogeny maps to roots of the monic `g`.
    pub fn pull_back(&self, g: &Poly<'f>) -> Poly<'f> {
        let Fraction { numerator, denominator } = self.abscissa_map();
        let (mut value, mut power) = (Poly::monomial(g.field(), 0), Poly::monomial(g.field(), 0));
        for c in g.coefficients().iter().rev().skip(1) {
            power = power * &denominator;
            value = value * &numerator + power.scale(&c);
        }
        value
    }
}
