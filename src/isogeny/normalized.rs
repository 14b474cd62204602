//! The normalized isogeny that belongs to a root of the modular polynomial (section 3.8 of the paper).

use super::{Isogeny, bmss, elkies};
use crate::curve::ShortCurve;
use crate::field::Fp;
use crate::modpoly::Neighbour;
use crate::poly::Poly;

/// From this level on, Newton's iteration beats Elkies's quadratic recurrence (benchmark `kernel_polynomial`).
const BMSS_LEVEL: usize = 470;

/// The two curves of a normalized isogeny, and the sum of the abscissas of its kernel, each taken once.
#[derive(Clone)]
pub struct NormalizedImage<'f> {
    pub level: usize,
    pub domain: ShortCurve<'f>,
    pub codomain: ShortCurve<'f>,
    pub abscissa_sum: Fp<'f>,
}

impl<'f> NormalizedImage<'f> {
    /// Nothing if either curve has j = 0 or 1728. p must exceed ℓ + 2.
    pub fn new(domain: &ShortCurve<'f>, level: usize, neighbour: &Neighbour<'f>) -> Option<Self> {
        let (l, j) = (domain.field().int(level as i64), domain.j_invariant());
        // Primes are derivatives q·d/dq; m = j′/j and k = j′/(1728 − j) on each curve.
        let m = &domain.b * 18 * domain.a.inverse()?;
        let j_prime = &m * &j;
        let k = &j_prime * (-j + 1728).inverse()?;
        let scaled_prime = &j_prime * &neighbour.slope;
        // These are ℓ·m̃ and ℓ·k̃.
        let (m_image, k_image) =
            (&scaled_prime * neighbour.j.inverse()?, scaled_prime * (-&neighbour.j + 1728).inverse()?);
        let twelfth = &l / 12;
        let codomain = ShortCurve {
            a: &m_image * &k_image * twelfth.square() * 3,
            b: m_image.square() * &k_image * twelfth.cube() * 2,
        };
        let abscissa_sum = (j_prime * &neighbour.curvature * -6 + (k - k_image) * 3 + (m_image - m) * 4) * twelfth / 2;
        Some(Self { level, domain: domain.clone(), codomain, abscissa_sum })
    }

    /// From the two curves alone, if p > 4ℓ. The map on abscissas has the denominator h², so that is the least recurrence
    /// of its expansion.
    pub fn between(domain: &ShortCurve<'f>, codomain: ShortCurve<'f>, level: usize) -> Option<Self> {
        let field = Some(domain.field()).filter(|field| *field.p() > 4 * level)?;
        let expansion = bmss::expansion(domain, &codomain, 2 * level, &field.reciprocals(4 * level));
        let square = Poly::of_recurrence(field, (2..2 * level).map(|n| expansion.coefficient(n)));
        let abscissa_sum = square.coefficient(level - 2) / -2;
        (square.len() == level).then(|| Self { level, domain: domain.clone(), codomain, abscissa_sum })
    }

    pub fn kernel_by_elkies(&self) -> Poly<'f> {
        elkies::kernel(self)
    }

    pub fn kernel_by_bmss(&self) -> Poly<'f> {
        bmss::kernel(self)
    }

    pub fn isogeny(self) -> Isogeny<'f> {
        let kernel = if self.level < BMSS_LEVEL { self.kernel_by_elkies() } else { self.kernel_by_bmss() };
        Isogeny { image: self, kernel }
    }

    /// The power sums s_0 … s_d of the d roots of the kernel polynomial, from the expansion x + Σ h_n/x^n of the
    /// isogeny: h_n/2 = (2n + 1)·s_(n+1) + (2n − 1)·a·s_(n−1) + (2n − 2)·b·s_(n−2).
    pub(super) fn power_sums(&self, h: impl Fn(usize) -> Fp<'f>, reciprocals: &[Fp<'f>]) -> Vec<Fp<'f>> {
        let (ShortCurve { a, b }, d) = (&self.domain, self.level / 2);
        let mut s = vec![a.field().int(d as i64), self.abscissa_sum.clone()];
        for n in 1..d {
            let k = n as i64;
            let rest = a * &s[n - 1] * (2 * k - 1) + b * &s[n.saturating_sub(2)] * (2 * k - 2);
            s.push((h(n) * &reciprocals[2] - rest) * &reciprocals[2 * n + 1]);
        }
        s
    }
}
