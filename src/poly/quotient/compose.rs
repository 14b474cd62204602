//! Modular composition g(h) mod f by Brent and Kung's baby and giant steps, and its transpose, which gives the traces
//! of the powers of h (Shoup).

use super::reducer::Reducer;
use super::{Factor, QuotientRing, Residue, scaled};
use crate::field::Vector;
use crate::kernel::{self, Batch, Convolution, Spectrum, Twist, transform_len};
use crate::poly::{Poly, series};
use crate::runtime::{Stop, Stopped, memory};

/// The parts of a polynomial that are made in one pass over the powers.
const PARTS: usize = 8;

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
        // A coefficient is held twice as residues, each 4/3 of the size of its limbs.
        let row_bytes = ring.degree() * ring.field().width() * 22;
        let count = (memory::allowance(total.isqrt() * row_bytes, 4) / row_bytes).clamp(1, ring.degree());
        let factor = ring.factor(h);
        if let (Reducer::Montgomery(plan), Factor::Transformed(factor)) = (&ring.reducer, &factor) {
            let (mut powers, mut power) = (vec![plan.row(&plan.residues(&ring.one().0))], plan.residues(&h.0));
            for _ in 1..count {
                powers.push(plan.row(&power));
                plan.multiply(&mut power, factor);
            }
            let giant = Factor::Transformed(plan.transform(power));
            return Self { ring, convolution: plan.linear_basis(), powers, giant };
        }
        let len = transform_len(ring.degree());
        let convolution = Convolution::new(ring.field().kernel(), len, Twist::Cyclic, 2, terms.unwrap_or(count) as f64);
        let mut powers = vec![ring.one(), h.clone()];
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

    /// The value at h of each block of m coefficients, from the top down and not reduced mod p.
    fn parts(&self, g: &Batch) -> impl Iterator<Item = Spectrum> {
        let (scalars, powers) = (self.convolution.reduced_residues(g), self.powers.iter().collect::<Vec<_>>());
        let firsts: Vec<usize> = (0..g.len().max(1)).step_by(powers.len()).rev().collect();
        (0..firsts.len()).step_by(PARTS).flat_map(move |done| {
            self.convolution.weighted_sums(&powers, &scalars, &firsts[done..firsts.len().min(done + PARTS)])
        })
    }

    /// By Horner's rule in the giant step.
    fn evaluate_batch(&self, g: &Batch) -> Residue {
        let ring = self.ring;
        if let (Reducer::Montgomery(plan), Factor::Transformed(giant)) = (&ring.reducer, &self.giant) {
            let (g, mut sum) = (scaled(g, &ring.field().element(plan.scalar_radix())), None);
            for part in self.parts(&g) {
                sum = Some(plan.multiply_add(sum, giant, part));
            }
            return Residue(plan.digits(sum.expect("there is a first part")));
        }
        let parts = self.parts(g).map(|part| Residue(self.convolution.coefficients(part, ring.degree())));
        parts.reduce(|sum, part| ring.add(&ring.mul(&sum, &self.giant), &part)).expect("there is a first part")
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
    /// For each weight w, the series of the traces of the w·h^i with i < `len`.
    ///
    /// The traces of the w·X^i are the coefficients of (w·f′ mod f)/f as a series in 1/X, and those of the baby steps
    /// w·h^i are dot products with them. A giant step goes into w.
    pub fn power_traces<const N: usize>(
        &self,
        h: &Residue,
        weights: [&Residue; N],
        len: usize,
        stop: &Stop,
    ) -> Result<[Poly<'f>; N], Stopped> {
        let (field, f, d) = (self.field(), self.modulus(), self.degree());
        // A giant step takes about twice as long as a baby step.
        let Composer { convolution, powers, giant, .. } = Composer::for_sums_of(self, h, 2 * N * len, Some(d));
        let inverse = series::inverse(&f.reverse(d + 1), d).to_batch().slice(0..d);
        // The baby steps are held times ρ, so this is held over ρ.
        let derivative = self.factor(&Residue(self.coefficients(&Residue(self.pack(&f.derivative())))));
        let mut all = weights.map(|_| Poly::zero(field));
        for (series, weight) in all.iter_mut().zip(weights) {
            let (mut numerator, mut traces) = (weight.clone(), Vec::new());
            while traces.len() < len {
                stop.check()?;
                numerator = self.mul(&numerator, if traces.is_empty() { &derivative } else { &giant });
                let form = kernel::product(field.kernel(), &numerator.0.arrange(d, |i| (1, d - 1 - i)), &inverse, d);
                let dots = convolution.dots(&powers, &convolution.reduced_residues(&form));
                traces.extend(Vector::from_batch(field, &convolution.coefficients(dots, powers.len())).iter());
            }
            *series = Poly::new(field, traces).truncate(len);
        }
        Ok(all)
    }

    /// The monic polynomial whose roots are the values of h at the roots of f, for a degree below p.
    pub fn characteristic_polynomial(&self, h: &Residue, stop: &Stop) -> Result<Poly<'f>, Stopped> {
        let [sums] = self.power_traces(h, [&self.one()], self.degree() + 1, stop)?;
        Ok(Poly::with_power_sums(&sums, self.degree()))
    }
}
