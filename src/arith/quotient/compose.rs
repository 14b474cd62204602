//! Modular composition g(h) mod f by Brent and Kung's baby and giant steps, and its transpose, which gives the traces
//! of the powers of h (Shoup).

use super::{Factor, QuotientRing, Residue};
use crate::arith::{Poly, Stop, Stopped, Vector, memory, series};
use crate::kernel::{self, Batch, Convolution, Spectrum, Twist, transform_len};

/// The powers of one residue h, at which any number of polynomials can be evaluated.
pub struct Composer<'r, 'f> {
    ring: &'r QuotientRing<'f>,
    convolution: Convolution<'f>,
    /// h^0 … h^(m−1), as residues modulo the transform primes.
    powers: Vec<Spectrum>,
    /// h^m.
    giant: Factor,
}

impl<'r, 'f> Composer<'r, 'f> {
    /// Prepares for polynomials no longer than the degree of the ring, with about `total` coefficients in all.
    pub fn new(ring: &'r QuotientRing<'f>, h: &Residue, total: usize) -> Self {
        Self::for_sums_of(ring, h, total, None)
    }

    /// The residues must hold sums of so many `terms`, by default one for each power.
    fn for_sums_of(ring: &'r QuotientRing<'f>, h: &Residue, total: usize, terms: Option<usize>) -> Self {
        // A coefficient is held once as digits and twice as residues, each 4/3 of the size of its limbs.
        let row_bytes = ring.degree() * ring.field().width() * 32;
        let count = (memory::allowance(total.isqrt() * row_bytes, 4) / row_bytes).clamp(1, ring.degree());
        let len = transform_len(ring.degree());
        let convolution = Convolution::new(ring.field().kernel(), len, Twist::Cyclic, 2, terms.unwrap_or(count) as f64);
        let mut powers = vec![ring.one(), h.clone()];
        let factor = ring.factor(h);
        // Over F_p a square is the quicker, and over an extension a product with a factor that has served before.
        let prefers_squares = ring.field().degree() == 1;
        for k in 2..=count {
            powers.push(if prefers_squares && k % 2 == 0 {
                ring.square(&powers[k / 2])
            } else {
                ring.mul(&powers[k - 1], &factor)
            });
        }
        let giant = ring.factor(&powers[count]);
        let powers = powers[..count].iter().map(|power| convolution.reduced_residues(&power.0)).collect();
        Self { ring, convolution, powers, giant }
    }

    fn evaluate_batch(&self, g: &Batch) -> Residue {
        let scalars = self.convolution.reduced_residues(g);
        let powers: Vec<&Spectrum> = self.powers.iter().collect();
        let sum = |first| self.convolution.weighted_sum(&powers, &scalars, first);
        let part = |first| Residue(self.convolution.coefficients(sum(first), self.ring.degree()));
        let parts = (0..g.len().max(1)).step_by(self.powers.len()).rev().map(part);
        parts
            .reduce(|sum, part| self.ring.add(&self.ring.mul(&sum, &self.giant), &part))
            .expect("there is a first part")
    }

    /// g(h).
    pub fn evaluate(&self, g: &Poly<'f>) -> Residue {
        self.evaluate_batch(&g.to_batch())
    }

    /// g(h), for g the reduced polynomial of a residue.
    pub fn compose(&self, g: &Residue) -> Residue {
        self.evaluate_batch(&self.ring.coefficients(g))
    }
}

impl<'f> QuotientRing<'f> {
    /// The monic polynomial whose roots are the values of h at the roots of f, for a degree d below p.
    ///
    /// It follows from the traces of h … h^d by Newton's identities. For a giant step w, the traces of the w·X^i are
    /// the coefficients of (w·f′ mod f)/f as a series in 1/X, and those of the w·h^i are dot products with them.
    pub fn characteristic_polynomial(&self, h: &Residue, stop: &Stop) -> Result<Poly<'f>, Stopped> {
        let (field, f, d) = (self.field(), self.modulus(), self.degree());
        // A giant step takes about twice as long as a baby step.
        let Composer { convolution, powers, giant, .. } = Composer::for_sums_of(self, h, 2 * d, Some(d));
        let inverse = series::inverse(&f.reverse(d + 1), d).to_batch().slice(0..d);
        // The baby steps are held times ρ, so this is held over ρ.
        let mut numerator = Residue(self.coefficients(&Residue(self.pack(&f.derivative()))));
        let mut traces = Vec::new();
        while traces.len() <= d {
            stop.check()?;
            let form = kernel::product(field.kernel(), &numerator.0.arrange(d, |i| (1, d - 1 - i)), &inverse, d);
            let dots = convolution.dots(&powers, &convolution.reduced_residues(&form));
            traces.extend(Vector::from_batch(field, &convolution.coefficients(dots, powers.len())).iter());
            numerator = self.mul(&numerator, &giant);
        }
        // The reversed polynomial has the logarithmic derivative −Σ s_(n+1)·t^n.
        let derivative = Poly::new(field, traces[1..=d].iter().map(|s| -s));
        Ok(series::exp_of_integral(&derivative, d + 1, &field.reciprocals(d + 1)).reverse(d + 1))
    }
}
